"""Newton's method for an equilibrium at one load factor, with steps that each lower the energy.

Where the tangent is singular, the geometric stiffness of a pretended tension in every element keeps the step in
bounds, as the damping of Levenberg (1944) and Marquardt (1963) does. It fades as the steps get small, and it
never enters the residual. Where the tangent is indefinite and the search is to go downhill, it leaves out
compression, the least first, until it is definite. On a large model, old factors precondition conjugate gradients.
"""

from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.linalg.factorization import ZeroPivot
from tensodsl.solvers.numerics.newton import iterate
from tensodsl.solvers.statics.line_search import LineSearch
from tensodsl.solvers.system.equations import Equations, State
from tensodsl.solvers.system.tangent import Tangent

LARGEST_TURN = 0.4  # of a member in one step, in radians
_LEAST_TURN = 1e-9  # the limit falls no lower, or no step could be told from rounding
_REUSE_SIZE = 3000  # dofs from which old factors are worth reusing
_FACTORING = 25  # solves that cost as much as a factorization
_ROUGH_STEPS = 2  # the tangent still changes in these, so neither accuracy nor new factors would pay
_ONE_AT_A_TIME = 500_000  # dofs from which two sets of factors are too much memory
_ACCURACY = 1e-4  # the share by which a step may be out, where that spares an unsymmetric factorization
_ATTEMPTS = 30  # at a tension for one step
_ASTRAY = (
    20  # steps in a row that strain an element beyond what it can describe, after which there is no way back
)

_LEAN = 0.02  # of the way home: enough to break a symmetry, and far less than the error of a predictor


class Home(NamedTuple):
    """A stable equilibrium that is known, so that a search which comes to it need not find its last digits."""

    state: State
    within: float  # radians

    def is_reached(self, state: State) -> bool:
        return self.state.turn(state.displacement - self.state.displacement) <= self.within

    def leaning(self, state: State, tangent: Tangent) -> Floats:
        """A slight motion homewards, along the softest modes. A symmetric shape on a ridge has no side of its own."""
        way = self.state.displacement - state.displacement
        soft = tangent.solve(way)
        return _LEAN * state.turn(way) / (state.turn(soft) or np.inf) * soft


def newton(
    equations: Equations,
    state: State,
    limit: int,
    downhill: bool = False,
    factorized: Tangent | None = None,
    home: Home | None = None,
) -> State:
    """The last state reached. With `downhill` it leaves an unstable equilibrium behind; without, it may end at one.

    It also stops near `home`.
    """
    found = iterate(_Search(equations, state, downhill, factorized, home), state, limit)
    equations.iterations += found.iterations
    return found.state


class _Search:
    def __init__(
        self,
        equations: Equations,
        start: State,
        downhill: bool,
        factorized: Tangent | None,
        home: Home | None,
    ) -> None:
        self._equations, self._downhill, self._least_residual = equations, downhill, start.largest_residual
        self._reusable = bool(factorized) and equations.assembler.size >= _REUSE_SIZE and equations.symmetric
        self._factorized, self._home = factorized, home
        self._tension, self._relief, self._turn_limit = 0.0, 0.0, LARGEST_TURN
        self._indefinite, self._last_residual = False, start.largest_residual
        self._astray = 0
        self._reuses, self._solves_per_digit = 0, 0.0

    def converged(self, state: State) -> bool:
        return state.balanced or bool(self._home and self._home.is_reached(state))

    def update(self, start: State, step: Floats) -> State | None:
        line = LineSearch(self._equations, start, None if self._reusable else self._factorized, step)
        turn, state = start.turn(step), line.at(1.0)
        if self._indefinite or state.largest_residual < self._least_residual / 2:
            self._turn_limit = min(2 * self._turn_limit, LARGEST_TURN)
        elif line.lowers(state):
            state = line.extend(state, self._turn_limit / turn) if turn else state
            self._turn_limit = min(2 * self._turn_limit, LARGEST_TURN)
        else:
            state, length, caught = line.shorten(state)
            if not length:
                return None
            if not caught:
                self._turn_limit = max(length * turn, _LEAST_TURN)
        self._least_residual = min(self._least_residual, state.largest_residual)
        self._last_residual = start.largest_residual
        self._astray = self._astray + 1 if state.out_of_range else 0
        return state if self._astray <= _ASTRAY else None

    def correction(self, state: State) -> Floats | None:
        compressions, shortened = [2 * response.compression for response in state.deforming], 0
        self._relief, on_ridge = self._relief / 8, False
        for attempt in range(_ATTEMPTS):
            tensions = [self._tension + np.minimum(each, self._relief) for each in compressions]
            try:
                step = self._solve(self._equations.tangent(state, tensions).approximate(_ACCURACY), state)
            except ZeroPivot:  # as where cloth is slack all round a node; another search may get past it
                return None
            if self._indefinite and self._downhill:
                least, growth = 0.01 * state.largest_residual, 3 + 2 * attempt
                if any(self._relief < each.max() for each in compressions):
                    self._relief = growth * max(self._relief, least)
                else:
                    self._tension = growth * max(self._tension, least)
                on_ridge = True
                continue
            if on_ridge and self._home and self._factorized:
                step = step + self._home.leaning(state, self._factorized)
            excess = state.turn(step) / self._turn_limit
            if not np.isfinite(step).all() or (self._indefinite and excess > 2):
                return None
            if excess <= 2 or shortened > 4:
                self._tension *= min(max(excess, 0.01), 1)
                return step / max(excess, 1)
            self._tension = max(self._tension * min(excess, 10), self._tension_for(state, step / excess))
            shortened += 1
        return None

    def _tension_for(self, state: State, step: Floats) -> float:
        """The tension that alone would hold the residual to this step."""
        spread = sum(response.turn(step) ** 2 @ response.reach for response in state.deforming)
        return abs(float(np.vdot(state.residual, step))) / float(spread)

    def _solve(self, tangent: Tangent, state: State) -> Floats:
        rough = self._reuses < _ROUGH_STEPS
        worn = not rough and self._solves_per_digit * np.log10(state.error) > _FACTORING
        if self._reusable and self._factorized and not worn:
            # A step is no better than the linear model that it solves (Eisenstat and Walker, 1996).
            useful = max((state.largest_residual / self._last_residual) ** 2, 0.1 / state.error)
            accuracy = 0.3 if rough else float(np.clip(useful, 1e-3, 0.1))
            step, solves = tangent.solve_like(self._factorized, state.residual, accuracy)
            if step is not None:
                self._reuses, self._solves_per_digit = self._reuses + 1, (solves - 1) / -np.log10(accuracy)
                return step
            self._reusable = False
        if self._factorized and self._equations.assembler.size > _ONE_AT_A_TIME:
            self._factorized.release()
        self._factorized, self._solves_per_digit = tangent, 0.0
        step = tangent.solve(state.residual)
        uphill = self._downhill and np.vdot(step, state.residual) <= 0
        self._indefinite = not self._equations.convex and bool(tangent.negatives or uphill)
        self._reusable &= not self._indefinite
        return step
