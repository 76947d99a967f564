"""Finds the wrinkles of a large cloth on the patch that has them, with the rest held, in turn with steps of the whole.

The shape takes a few iterations, and the wrinkles many more: wrinkled cloth has no stiffness across its wrinkles, so on
a fine mesh pressure folds it into lobes a few faces wide. This is nonlinear elimination (Lanzkron, Rose and Wilkes, 1996).
"""

import numpy as np

from tensodsl.ir.arrays import Bools
from tensodsl.ir.structure import Pieces
from tensodsl.solvers.elements.membrane.triangles import MembraneElements, MembraneResponse
from tensodsl.solvers.elements.pressure import Pressure
from tensodsl.solvers.statics.newton import newton
from tensodsl.solvers.statics.wrinkling_interior_point import WrinklingInteriorPoint
from tensodsl.solvers.system.equations import Equations, State

_LARGE = 12_000  # dofs from which a patch repays its set-up
_LARGEST_SHARE = 0.25  # of the dofs
_SHAPED_GAP = 1e-5  # the gap of the interior point at which the shape is known, and about where it wrinkles
_RINGS = 4  # of taut faces round the wrinkles, into which those may spread
_TURNS, _ITERATIONS = 8, 40


def by_patch(equations: Equations, whole: WrinklingInteriorPoint) -> State | None:
    """An equilibrium, found downhill. None if the wrinkles are no small part of a large cloth, or if this fails."""
    if equations.assembler.size < _LARGE or equations.parts:
        return None
    state = whole.run(until=_SHAPED_GAP)
    patch = _near_wrinkles(state)
    if state.balanced or not 0 < patch[equations.assembler.nodes].mean() <= _LARGEST_SHARE:
        return None
    part = _confined(equations, patch)
    for turn in range(_TURNS):
        found = part.at(state.displacement, state.load_factor)
        found = newton(part, found, _ITERATIONS, downhill=True) if turn else found
        if not found.balanced and (guess := WrinklingInteriorPoint.of(part, found, downhill=True)):
            found = newton(part, guess.run(shaken=True), _ITERATIONS, downhill=True)
        state = newton(equations, equations.at(found.displacement, state.load_factor), 1, downhill=True)
        if state.balanced:
            return state
    return None


def _near_wrinkles(state: State) -> Bools:
    """(rows,)"""
    cloth = next(one for one in state.responses if isinstance(one, MembraneResponse))
    corners, rows = cloth.elements.dofs, np.zeros(len(state.net), bool)
    rows[corners[~cloth.law.taut]] = True
    for _ in range(_RINGS):
        rows[corners[rows[corners].any(axis=1)]] = True
    return rows


def _confined(equations: Equations, rows: Bools) -> Equations:
    """With all other rows held, and without the cloth that touches none of these."""
    structure = equations.model.structure
    touched = np.logical_or.reduceat(rows[structure.panels.corners], structure.panels.starts[:-1])
    rest = Pieces.none(structure)._replace(faces=~touched)
    elements = (
        kind.without(rest) if isinstance(kind, MembraneElements) else kind for kind in equations.elements
    )
    followers = (kind.on(touched) if isinstance(kind, Pressure) else kind for kind in equations.followers)
    return equations.holding(~rows, tuple(elements), tuple(followers))
