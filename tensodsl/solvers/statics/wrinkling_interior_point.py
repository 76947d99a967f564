"""Brings cloth near its equilibrium by a primal-dual interior-point method on second-order cones.

Newton's method finds wrinkles a few triangles at a time, and has no stiffness to go by in slack cloth. Here the
forces S and the wrinkle strains W are unknowns of their own, each strictly inside its cone, so that every
triangle has some tension and some wrinkles. Their product is driven to zero, with the scaling of Nesterov and
Todd (1997) and the predictor and corrector of Mehrotra (1992). A triangle that would leave its cone takes a shorter
step than the rest. The result is only a guess: the exact law decides whether it is in balance.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.elements.interface import Response
from tensodsl.solvers.elements.membrane.triangles import MembraneResponse
from tensodsl.solvers.elements.records import Stiffness
from tensodsl.solvers.elements.vectors import lengths, sum_at
from tensodsl.solvers.numerics import cones
from tensodsl.solvers.numerics.columns import apply, chosen, filled, stacked
from tensodsl.solvers.numerics.cones import AXIS, dot
from tensodsl.solvers.numerics.newton import iterate
from tensodsl.solvers.system.equations import Equations, State
from tensodsl.solvers.system.tangent import Tangent

_ITERATIONS = 200
_SETBACKS = 5
_STIFFENINGS = 20
_TO_SURFACE = 0.98
_LAGGING = 0.2  # the share of the triangles that may take a shorter step than the rest
_LARGEST_TURN = 0.7
_TURNING_MARGIN = 1.5  # the wrinkles that are kept, over those that would just take up the strain of turning
_STALLED = 0.05  # of a whole step
_NEAR, _NEAR_IF_TAUT = 1e3, 1e6  # times the tolerance; with no wrinkles, Newton's method is then quicker
_NO_GAP, _STALLED_GAP = 1e-12, 1e-9  # the product of forces and wrinkles, over that of the forces
_CRAWLING_GAP, _PATIENCE = 1e-3, 25  # a gap below this that so many iterations do not halve
_ALL_SLACK = 1e-26  # of the first product, where the forces vanish too
_SHAKE = 0.1  # of the forces that drive a step
_STEP_ACCURACY = 0.05  # the share by which a step may be out


class _Step(NamedTuple):
    displacement: Floats
    force: Floats
    wrinkle: Floats


class WrinklingInteriorPoint:
    """Forces and wrinkle strains are scaled so that their cones are round. `downhill` is as for `newton`."""

    @classmethod
    def of(cls, equations: Equations, state: State, downhill: bool) -> "WrinklingInteriorPoint | None":
        """None without cloth."""
        places = [i for i, response in enumerate(state.responses) if isinstance(response, MembraneResponse)]
        return cls(equations, state, places[0], downhill) if places else None

    def __init__(self, equations: Equations, state: State, place: int, downhill: bool) -> None:
        self._equations, self._place, self._downhill = equations, place, downhill
        self._tension, self._setbacks, self._stalled, self._start = 0.0, 0, False, state
        self._gaps: list[float] = []
        self._until, self._is_shaken = 0.0, False
        self._move_to(state)
        self._cloth = cloth = self._response.elements
        law = self._response.law
        self._wrinkles = cloth.wrinkles
        self._widths = np.sqrt(stacked(np.ones(len(cloth.area)), *cloth.narrowness.T))
        margin = np.outer(AXIS, self._first_strain() * np.sqrt(cloth.modulus)).T
        self._force = law.force * self._widths + margin
        self._wrinkle = ((law.force - self._response.trial) / self._widths + margin) * self._wrinkles[:, None]
        self._first_gap = self._gap(self._force, self._wrinkle)

    def _move_to(self, state: State) -> None:
        self._state, self._response = state, cast(MembraneResponse, state.responses[self._place])

    def _first_strain(self) -> float:
        """About that of a flat sheet under the forces that are out of balance."""
        cloth = self._cloth
        span = np.sqrt(cloth.area.sum())
        load = lengths(self._state.residual).sum() / (span * np.median(cloth.modulus))
        return float(np.clip(0.1 * load ** (2 / 3), 1e-12, 0.05))

    def _gap(self, force: Floats, wrinkle: Floats) -> float:
        return float(self._cloth.area @ dot(force, wrinkle) / self._cloth.area.sum())

    def run(self, until: float = 0.0, shaken: bool = False, limit: int = _ITERATIONS) -> State:
        """It pauses at a gap of `until`. If `shaken`, unstable cloth is pushed unevenly, so that it loses its symmetry."""
        self._until, self._is_shaken = until, shaken
        with suppress(ArithmeticError, np.linalg.LinAlgError):  # rounding has put a point on its cone
            iterate(self, self._state, limit)
        return self._state

    def converged(self, state: State) -> bool:
        if state is self._start:
            return False
        return state.balanced or self._gaps[-1] < self._until or self._spent() or self.lost or self.crawls

    @property
    def lost(self) -> bool:
        """It wanders, as it does where no equilibrium is near."""
        return self._setbacks > _SETBACKS

    @property
    def crawls(self) -> bool:
        """It has come near, and only its pretended tension keeps it from going on."""
        gaps = self._gaps[-_PATIENCE:]
        return len(gaps) == _PATIENCE and self._tension > 0 and gaps[0] / 2 < gaps[-1] < _CRAWLING_GAP

    def _spent(self) -> bool:
        level = self._gap(self._force, self._force)
        if not self._wrinkles.any():
            return self._state.error < _NEAR
        if self._state.error < _NEAR_IF_TAUT and self._response.law.taut.all():
            return True
        enough = _STALLED_GAP if self._stalled else _NO_GAP
        return self._gap(self._force, self._wrinkle) < max(enough * level, _ALL_SLACK * self._first_gap)

    def correction(self, state: State) -> _Step:
        scale, inverse = cones.scaling(self._coned(self._force), self._coned(self._wrinkle))
        moduli = self._moduli_of(inverse)
        tangent = self._tangent(moduli)
        step = self._corrected(partial(self._direction, tangent, moduli), scale, inverse)
        rooms = self._rooms(step)
        size = min(_TO_SURFACE * self._room(step, rooms), 1.0)
        self._stalled = size < _STALLED
        if not self._downhill and tangent.negatives and (size < 0.5 or self._equations.tensile):
            self._setbacks += 1
        for_force, for_wrinkle = np.minimum(size, _TO_SURFACE * rooms)[:, :, None]
        return _Step(size * step.displacement, for_force * step.force, for_wrinkle * step.wrinkle)

    def _coned(self, values: Floats) -> Floats:
        """Those of the triangles that can wrinkle."""
        return values if self._wrinkles.all() else chosen(values, self._wrinkles)

    def update(self, state: State, step: _Step) -> State:
        self._force, self._wrinkle = self._force + step.force, self._wrinkle + step.wrinkle
        self._move_to(self._equations.at(state.displacement + step.displacement, state.load_factor))
        self._equations.iterations += 1
        self._gaps.append(
            self._gap(self._force, self._wrinkle) / (self._gap(self._force, self._force) or 1.0)
        )
        return self._state

    def _corrected(
        self, direction: Callable[[Floats, Floats], _Step], scale: Floats, inverse: Floats
    ) -> _Step:
        """A bold step to no gap at all shows what gap to aim for, and the terms of second order."""
        coned = self._coned
        bold = direction(-self._wrinkle, 0 * self._force)
        size, gap = min(self._room(bold, self._rooms(bold)), 1.0), self._gap(self._force, self._wrinkle)
        left = self._gap(self._force + size * bold.force, self._wrinkle + size * bold.wrinkle)
        turning = self._cloth.strain_by_turning(size * bold.displacement)
        # While the cloth still turns, it keeps wrinkles enough to take up the strain of that.
        needed = min(_TURNING_MARGIN * self._gap(self._force / self._widths, turning), gap)
        target = max(gap * np.clip(left / (gap or 1.0), 0.03, 1) ** 2, needed)
        crossed = cones.product(apply(scale, coned(bold.force)), apply(inverse, coned(bold.wrinkle)))
        middle, aim = apply(scale, coned(self._force)), -self._wrinkle
        aim[self._wrinkles] += apply(scale, cones.quotient(target * AXIS - size * crossed, middle))
        return direction(aim, turning)

    def _moduli_of(self, inverse: Floats) -> Floats:
        """(t, 3, 3): of the cloth and its wrinkles in series."""
        in_series = cones.in_series(inverse / self._coned(self._widths)[:, :, None])
        if self._wrinkles.all():
            return in_series
        moduli = filled(len(self._wrinkles), np.eye(3))
        moduli[self._wrinkles] = in_series
        return moduli

    def _tangent(self, moduli: Floats) -> Tangent:
        equations, state = self._equations, self._state
        blocks = self._response.tangent_of(moduli, self._force / self._widths)
        own: dict[Response, Stiffness] = {self._response: Stiffness(blocks)}
        if equations.convex or not self._downhill:
            return equations.tangent(state, instead=own).approximate(_STEP_ACCURACY)
        self._tension /= 4
        for _ in range(_STIFFENINGS):
            tensions = [np.full(len(one.axial), self._tension) for one in state.deforming]
            tangent = equations.tangent(state, tensions, own).approximate(_STEP_ACCURACY)
            if not tangent.negatives:
                break
            self._tension = 4 * max(self._tension, 0.01 * state.largest_residual)
        return tangent

    def _direction(self, tangent: Tangent, moduli: Floats, aim: Floats, turning: Floats) -> _Step:
        """`aim` is the change that the wrinkle strains are to have if the forces have none."""
        response, state, widths = self._response, self._state, self._widths
        force = self._force / widths
        misfit = response.trial + turning - force + widths * (self._wrinkle + aim)
        change = apply(moduli, misfit)
        excess = response.force_of(force + change - response.law.force)
        driving = state.residual - sum_at(self._cloth.dofs, excess, len(state.net))
        if self._is_shaken and self._tension:
            driving *= np.random.default_rng(0).normal(1, _SHAKE, driving.shape)
        displacement = tangent.solve(driving)
        strain = response.strain_by(displacement)
        change += apply(moduli, strain)
        wrinkle = aim + (change - misfit - strain) / widths
        return _Step(displacement, change * widths, wrinkle * self._wrinkles[:, None])

    def _rooms(self, step: _Step) -> Floats:
        """(2, t): how many of these steps take the force, and the wrinkle, of each triangle to its cone."""
        pairs = (self._force, step.force), (self._wrinkle, step.wrinkle)
        rooms = np.full((2, len(self._wrinkles)), np.inf)
        rooms[:, self._wrinkles] = [cones.room(self._coned(at), self._coned(by)) for at, by in pairs]
        return rooms

    def _room(self, step: _Step, rooms: Floats) -> float:
        """While all goes well, a few triangles that would leave their cones do not hold up the rest."""
        is_steady = all(later < earlier for earlier, later in pairwise(self._gaps))
        goes_well = is_steady and not (self._tension or self._setbacks)
        lagging = int(_LAGGING * np.count_nonzero(self._wrinkles)) if goes_well else 0
        inside = float(np.partition(rooms, lagging)[:, lagging].min())
        return min(inside, _LARGEST_TURN / (self._state.turn(step.displacement) or 1e-30))
