"""What an engineer must be told about ponds."""

from collections.abc import Iterator

import numpy as np

from tensodsl.diagnostics import Diagnostic, Span, warning
from tensodsl.geometry.camber import from_chord
from tensodsl.ir.states import Equilibrium
from tensodsl.ir.water import Pond
from tensodsl.language.spec import Spec
from tensodsl.language.values.options import measure
from tensodsl.solvers.system.loads import faces_of, side_members

POND_HINT = "give the surface more slope, stiffness or prestress, or drain it at that place"
_UNSEEN = 0.03  # of the depth of a pond: a sag between nodes that would add notably to its weight


def pond_place(spec: Spec, pond: Pond) -> str:
    return spec.options.place(pond.place, digits=4)


def pond_name(spec: Spec, pond: Pond) -> str:
    return f"the pond on `{spec.model.name('panel', pond.face)}`, at {pond_place(spec, pond)},"


def runaway_pond(loaded: Equilibrium) -> Pond | None:
    return next((pond for pond in loaded.ponds if pond.runs_away), None)


def pond_doubts(spec: Spec, loaded: Equilibrium, span: Span) -> Iterator[Diagnostic]:
    """A panel is flat between its corners, so its water misses what a member under it sags between them."""
    if not loaded.ponds:
        return
    structure, sags = spec.structure, loaded.sag.copy()
    if structure.beams and loaded.bending:
        sags[structure.beams.members] = np.abs(from_chord(loaded.bending.displacements)[..., 2]).max(axis=1)
    carriers, owners = side_members(structure), faces_of(structure).owners
    for pond in loaded.ponds:
        under = np.unique(carriers[np.isin(owners, pond.faces) & (carriers >= 0)])
        if len(sagging := under[sags[under] > _UNSEEN * pond.depth]):
            sag = measure(sags[sagging].max(), spec.options.displacement_unit, 3)
            yield warning(
                span,
                f"{pond_name(spec, pond)} is too light: its water follows only the corners of the panels, and leaves "
                f"out a sag of up to {sag} between the nodes of {spec.model.mention('member', sagging)}",
                "divide those members and their panels, into eight or more for each span",
            )
            return
