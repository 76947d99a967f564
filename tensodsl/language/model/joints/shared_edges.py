"""Checks of members that share an edge."""

from collections.abc import Iterator

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Diagnostic, error, warning
from tensodsl.geometry.numbering import edge_keys, first_appearances
from tensodsl.ir.arrays import Bools, Ints
from tensodsl.ir.structure import Kind
from tensodsl.language.model.model import Model
from tensodsl.language.values.options import Options


def shared_edges(model: Model, options: Options) -> Iterator[Diagnostic]:
    keys = edge_keys(model.ends.values)
    first, edges = first_appearances(keys)
    if len(first) == len(keys):
        return
    kinds, unmeant = model.member_kind.values, ~model.alongside.values
    alike, everyone = edges * len(Kind) + kinds, np.ones(len(keys), bool)

    def pairs(places: Ints, among: Bools, wanted: Bools = everyone) -> Iterator[tuple[int, str, str]]:
        """One for each group: a member in the place of an earlier one, its name, and words for the other."""
        members = np.flatnonzero(among)
        leaders, numbers = first_appearances(places[members])
        earlier = members[leaders[numbers]]
        rows = np.flatnonzero((earlier != members) & (wanted[members] | wanted[earlier]))
        for row in rows[first_appearances(model.owners["member"].values[members[rows]])[0][: limits.ERRORS]]:
            nodes = model.ends.values[members[row]]
            yield (
                members[row],
                f"`{model.name('member', members[row])}`",
                f"`{model.name('member', earlier[row])}` (line {model.owner('member', earlier[row]).span.line}) is also "
                f"on `{' -- '.join(model.names('node', nodes))}`, at {options.place(model.drawn[nodes].mean(axis=0))}",
            )

    for member, name, other in pairs(alike, unmeant):
        yield error(
            model.owner("member", member).span,
            f"{name} is doubled: {other}",
            "remove one; for two side by side, give one `alongside = true`",
        )
    sagging = ~np.isnan(model.stated["sag"].values) | ~np.isnan(model.stated["sag_ratio"].values)
    for member, name, other in pairs(edges, everyone, sagging):
        yield error(
            model.owner("member", member).span,
            f"a `sag` cannot tell how two members on one edge share the force: besides {name}, {other}",
            "give each its `force` or `q`",
        )
    for member, name, other in pairs(edges, unmeant & model.from_mesh.values):
        yield warning(
            model.owner("member", member).span,
            f"{name} shares its edge, and both members come from a mesh: {other}",
            "leave those edges out of one, with `without` or `inner_edges`; if both are meant, add `alongside = true`",
        )
    stiffest = np.zeros(len(first), np.intp)
    np.maximum.at(stiffest, edges, kinds)
    clad = np.isin(keys, edge_keys(model.panels.sides[~model.membranes.holds(model.panels.owners)]))
    could_carry = clad & (kinds == stiffest[edges]) & np.isin(kinds, (Kind.BEAM, Kind.CABLE))
    for member, name, other in pairs(edges, could_carry):
        yield warning(
            model.owner("member", member).span,
            f"{name} gets no load from the panel beside it, as {other}, and takes it all",
            "for two that share it, use one member with the section of both, or give each a `line` load",
        )
