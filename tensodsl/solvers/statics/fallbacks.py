"""The searches for an equilibrium at one load factor: a short one, and the strategies that follow its failure."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tensodsl.solvers.elements.membrane.foil import FoilResponse, YieldingFoil
from tensodsl.solvers.elements.membrane.triangles import MembraneElements
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.statics.newton import newton
from tensodsl.solvers.statics.patches import by_patch
from tensodsl.solvers.statics.wrinkling_interior_point import WrinklingInteriorPoint
from tensodsl.solvers.system.dofs import pinned
from tensodsl.solvers.system.equations import Equations, State
from tensodsl.solvers.system.tangent import Tangent

STEP_ITERATIONS = 20
_DIRECT_ITERATIONS = 40
_BRIEF_ITERATIONS = 60
_ITERATIONS = 500
_ESCAPES = 8  # unstable equilibria, one after another
_NUDGE = 0.02  # radians
_STIFFENING = 10.0
_SOFT_CLOTH = (0.01, 0.1, 0.3, 1.0)  # shares of its stiffness
_SOFTEST = 1e-12  # of the greatest EA; rounding would hide a softer cable


def correct(
    equations: Equations, state: State, factorized: Tangent | None = None, downhill: bool = False
) -> State:
    """A short search for the equilibrium nearby. It gives the last state reached, in balance or not."""
    if state.balanced:
        return state
    if foil := next((one for one in state.responses if isinstance(one, FoilResponse)), None):
        return _correct_foil(equations, state, foil, downhill)
    if not (guess := WrinklingInteriorPoint.of(equations, state, downhill)):
        return newton(equations, state, STEP_ITERATIONS, downhill, factorized)
    if downhill and (found := by_patch(equations, guess)):
        return found
    state = guess.run()
    # Under pressure, gathered cloth creeps downhill along motions of next to no stiffness, and that takes longer.
    return (
        state
        if guess.lost
        else newton(equations, state, _ITERATIONS if guess.crawls else _DIRECT_ITERATIONS, downhill)
    )


def correct_briefly(equations: Equations, state: State) -> State:
    """For elastic cloth, in a step that can be shortened. Slack cables can keep the interior point wandering."""
    guess = WrinklingInteriorPoint.of(equations, state, downhill=False)
    if state.balanced or not guess:
        return state
    state = guess.run(limit=_BRIEF_ITERATIONS)
    return state if guess.lost else newton(equations, state, STEP_ITERATIONS)


def _correct_foil(equations: Equations, state: State, foil: FoilResponse, downhill: bool) -> State:
    """The interior point knows only elastic cloth. It gives the first guess where Newton's method has none."""
    is_firm = foil.plastic.any() or (foil.law.taut.all() and foil.axial.all())
    if is_firm and (found := newton(equations, state, STEP_ITERATIONS, downhill)).balanced:
        return found
    kinds = tuple(kind.frozen() if isinstance(kind, YieldingFoil) else kind for kind in equations.elements)
    elastic = equations.with_elements(kinds)
    guess = correct(elastic, elastic.at(state.displacement, state.load_factor), downhill=downhill)
    equations.iterations = elastic.iterations
    state = equations.at(guess.displacement, state.load_factor)
    return newton(equations, state, _DIRECT_ITERATIONS, downhill) if guess.balanced else state


def from_soft_cloth(equations: Equations, state: State) -> State:
    """Cloth that hardly stretches is nearly a mechanism, so it starts soft and then stiffens."""
    for share in _SOFT_CLOTH:
        kinds = (
            kind.scaled(share) if isinstance(kind, MembraneElements) else kind for kind in equations.elements
        )
        soft = equations.with_elements(tuple(kinds))
        found = correct(soft, soft.at(state.displacement, state.load_factor), downhill=True)
        equations.iterations, state = soft.iterations, equations.at(found.displacement, state.load_factor)
        if not found.balanced:
            break
    return state


class _Search(NamedTuple):
    equations: Equations
    start: State
    factorized: Tangent | None
    reached: State  # by the strategy before


def _by_interior_point(search: _Search) -> State | None:
    equations = search.equations
    return correct(equations, search.start, downhill=True) if equations.traits.tension_field else None


def _by_newton(search: _Search) -> State:
    limit = _DIRECT_ITERATIONS if search.equations.traits.unilateral else _ITERATIONS
    return newton(search.equations, search.start, limit, True, search.factorized)


def _from_soft_cables(search: _Search) -> State | None:
    """Stiff slack cables come taut a few at a time, so they start soft and then stiffen."""
    equations, start, _, found = search
    if not equations.traits.unilateral:
        return None
    load = lengths(start.applied)[~pinned(equations.model.supports)].sum() or start.drive
    rigidity = max(load * (10 if equations.convex else 1000), _SOFTEST * equations.model.greatest_rigidity)
    while True:
        softened = tuple(kind.softened(rigidity) for kind in equations.elements)
        if all(soft is kind for soft, kind in zip(softened, equations.elements, strict=True)):
            return newton(equations, equations.at(found.displacement, start.load_factor), _ITERATIONS, True)
        soft = equations.with_elements(softened)
        found = newton(soft, soft.at(found.displacement, start.load_factor), _DIRECT_ITERATIONS, True)
        equations.iterations, rigidity = soft.iterations, rigidity * _STIFFENING


# Tried in turn. One that does not suit the structure gives None.
_STRATEGIES: list[Callable[[_Search], State | None]] = [_by_interior_point, _by_newton, _from_soft_cables]


def come_to_rest(equations: Equations, state: State, factorized: Tangent | None = None) -> State:
    """Goes downhill to a stable equilibrium, from wherever the structure is."""
    reached = state
    for strategy in _STRATEGIES:
        reached = strategy(_Search(equations, state, factorized, reached)) or reached
        if reached.balanced:
            break
    return reached


def leave_unstable(equations: Equations, state: State) -> State:
    """From an unstable equilibrium, along its softest mode and then downhill. It gives the last one that it found."""
    for _ in range(_ESCAPES):
        tangent = equations.tangent(state, state.doubtful_force())
        if not tangent.negatives:
            break
        mode = tangent.softest_mode
        way = (
            np.sign(mode[equations.model.translations, 2].sum()) or 1.0
        )  # upwards, as a builder would push it
        size = state.turn(mode) or np.abs(mode).max() / (np.ptp(equations.model.positions) or 1.0)
        nudged = equations.at(state.displacement + way * _NUDGE / size * mode, state.load_factor)
        if not (found := come_to_rest(equations, nudged)).balanced:
            break
        state = found
    return state
