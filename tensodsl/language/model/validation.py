"""Faults of the structure as a whole, which no single statement can see."""

from collections.abc import Iterator

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Diagnostic, error, warning
from tensodsl.geometry.numbering import face_keys, first_appearances
from tensodsl.ir.arrays import Ints
from tensodsl.ir.structure import Structure
from tensodsl.language.model.joints.contacts import Contacts
from tensodsl.language.model.joints.shared_edges import shared_edges
from tensodsl.language.model.joints.unjoined import unjoined
from tensodsl.language.model.model import Model
from tensodsl.language.model.plasticity import unused_hardening
from tensodsl.language.values.options import Options


def faults(model: Model, structure: Structure, options: Options) -> list[Diagnostic]:
    found = [
        *shared_edges(model, options),
        *_doubled_panels(model),
        *_unattached(model, structure),
        *unjoined(model, options, structure.supports.supported()),
    ]
    refused = {one.span for one in found if one.severity == "error"}
    found = [one for one in found if one.severity == "error" or one.span not in refused]
    once = list({(one.span, one.severity): one for one in reversed(found)}.values())[::-1]
    return [*once, *unused_hardening(model)]


def _doubled_panels(model: Model) -> Iterator[Diagnostic]:
    keys = face_keys(model.panels)
    first, numbers = first_appearances(keys)
    repeats = np.flatnonzero(first[numbers] != np.arange(len(keys)))
    for later in repeats[first_appearances(model.owners["panel"].values[repeats])[0][: limits.ERRORS]]:
        earlier = first[numbers[later]]
        nodes = model.panels.take(np.array([later])).corners
        yield error(
            model.owner("panel", later).span,
            f"`{model.name('panel', later)}` is doubled: `{model.name('panel', earlier)}` "
            f"(line {model.owner('panel', earlier).span.line}) is also on `{' -- '.join(model.names('node', nodes))}`",
            "remove one; for two side by side, give one the sum of their masses",
        )


def _unattached(model: Model, structure: Structure) -> Iterator[Diagnostic]:
    """Only a warning while there are no members, so that a spec may be tried out with nodes alone."""
    attached = structure.supports.supported()
    attached[model.ends.values] = attached[model.panels.corners] = True
    loose, is_built = np.flatnonzero(~attached), model.count("member") or len(model.membranes)
    for owner in model.owners_of("node", loose)[: limits.ERRORS if is_built else 1]:
        nodes = np.intersect1d(loose, owner.ids)
        verb = "is" if len(nodes) in (1, len(owner.ids)) else "are"
        yield (error if is_built else warning)(
            owner.span,
            f"{model.mention('node', nodes)} {verb} attached to nothing",
            "join it to a member, support it, or remove it; for a bare position use `let`",
            *_on_member_hint(model, nodes),
        )


def _on_member_hint(model: Model, nodes: Ints) -> list[str]:
    contacts = Contacts(model, model.ends.values[:0])
    near = contacts.near.take(contacts.lies_on & np.isin(contacts.near.point, nodes))
    return [
        f"`{model.name('node', node)}` lies on `{model.name('member', member)}`: "
        "`options { join = true }` joins them"
        for node, member in zip(near.point[:1], near.segment[:1], strict=True)
    ]
