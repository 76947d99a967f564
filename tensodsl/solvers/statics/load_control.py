"""Follows the equilibrium from the start to the whole load, with the load factor as the measure of a step."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.statics.continuation import (
    PathFollower,
    Step,
)
from tensodsl.solvers.statics.fallbacks import (
    STEP_ITERATIONS,
    correct,
    from_soft_cloth,
    leave_unstable,
)
from tensodsl.solvers.statics.linkage import swung_nodes
from tensodsl.solvers.statics.load_step import (
    Point,
    as_predicted,
    corrected,
    descended,
    has_snapped,
    is_reversible,
    may_hide_instability,
    on_same_branch,
    predict,
    reshaped,
)
from tensodsl.solvers.statics.newton import LARGEST_TURN, newton
from tensodsl.solvers.statics.problem import StaticProblem
from tensodsl.solvers.system.conditioning import IllConditioned, harmless_margin
from tensodsl.solvers.system.equations import State
from tensodsl.solvers.system.rotation_wrapping import continued, wrapped
from tensodsl.solvers.system.tangent import Tangent

_SMALLEST_STEP = 1e-3  # beside the load factor reached; a limit point is found to this accuracy
_SMALLEST_CLOTH_STEP = 1e-2  # as each try costs a whole search
_LARGEST_JUMP = 0.03  # the smallest step grows to this after many jumps, so that they cannot stall the path
_HISTORY_STEP = 0.05  # the longest where elements have a history, which a step takes for a straight line
_WATCHFUL_STEP = 0.05  # the longest in which a structure may be unstable and then be caught by a cable
_SETTLING_STEP = 0.2  # beside the load factor reached, the longest that ends in an unstable state to be left
_SETTLING_JUMP = 0.02  # the smallest step where a snap need not be placed exactly
_COLLAPSING_JUMP = 0.25  # it doubles up to this with each jump after a snap, as only the first is reported
_MANY_BEAMS = 200  # a run of fewer does not feel the margin for rounding
_TOO_MANY_BEAMS = 500  # and one of fewer than this is always clear of rounding itself
_POLISHINGS, _POLISHED, _ROUGH = (
    8,
    1e-6,
    0.05,
)  # corrections, and the shares of the displacement that they lie between
_PATIENCE = 200  # iterations on a path from an unstable form
_MODERATE = 1.0  # radians


@dataclass
class Path:
    problem: StaticProblem  # with the history of the end
    end: State
    rotations: Floats | None  # of the nodes of a frame, counting whole turns
    steps: int = 0
    snapped_at: float | None = None
    unstable_at: float | None = None  # the first load factor short of the whole load
    swung: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    moderate: State | None = None  # the last state in which no moment had turned its node far
    tangent: Tangent | None = None  # at the end, if the last step needed it


def follow(problem: StaticProblem, progress: Callable[[float], None] = lambda load_factor: None) -> Path:
    """`progress` is told each load factor that has been carried."""
    if end := _in_one_step(problem):
        end = leave_unstable(problem, end) if problem.settles and problem.inflated else end
        progress(1.0)
        return Path(problem, end, problem.start.rotations, steps=1)
    follower = _LoadControl(problem)
    while follower.here.state.load_factor < 1:
        if (step := follower.advance()) is None:
            raise problem.failure(follower.here.state, 1.0)
        follower.move_to(step)
        progress(follower.here.state.load_factor)
    return _polished(follower.path, follower.here) if _has_many_beams(problem) else follower.path


def _has_many_beams(problem: StaticProblem, many: int = _MANY_BEAMS) -> bool:
    return bool(problem.model.frame and len(problem.model.frame.ends) > many)


def _polished(path: Path, end: Point) -> Path:
    """A long run bends so easily that a residual at the level of rounding still leaves it a little short."""
    state, size = end.state, np.abs(end.state.displacement).max()
    for _ in range(_POLISHINGS if not end.equations.traits.path_dependent else 0):
        step = end.tangent.solve(state.residual)
        if not _POLISHED * size < np.abs(step).max() < _ROUGH * size:
            break
        state = end.equations.at(state.displacement + step, 1.0)
        path.end = state if state.balanced else path.end
    return path


def _in_one_step(problem: StaticProblem) -> State | None:
    """Cloth and cables can snap only where pressure holds up a shape, and a load is left to snap it."""
    if problem.tensile and problem.traits.tension_field:
        end = correct(problem, problem.reloaded(problem.origin, 1.0), downhill=not problem.inflated)
        end = end if end.balanced or problem.inflated else from_soft_cloth(problem, end)
        if end.balanced and not (problem.inflated and end.applied.any() and reshaped(problem.origin, end)):
            return end
    if not problem.convex:
        return None
    here, intact = _origin(problem), problem.model.fuller
    if intact and not (problem.parts or problem.start.steps):  # the losses of a sweep share one factorization
        here.tangent.borrow(intact.reference_tangent([]))
    return descended(here, predict(here, 1.0)).state


class _LoadControl(PathFollower[Point]):
    def __init__(self, problem: StaticProblem) -> None:
        here = _origin(problem)
        if not here.state.balanced:
            ahead = predict(here, 0.0)
            there = corrected(here, ahead)
            there = there if there and on_same_branch(here, there) else descended(here, ahead)
            here = _unloaded(problem, there.state)
        self.here, self.path = here, Path(problem, here.state, problem.start.rotations)
        self._finest = _SMALLEST_CLOTH_STEP if problem.traits.tension_field else _SMALLEST_STEP
        self._smallest = self._finest
        self._longest = _HISTORY_STEP if problem.traits.path_dependent else 1.0
        self._size, self._growth, self._settling_jump = 1.0, 2.0, _SETTLING_JUMP

    def _first_size(self) -> float:
        return min(self._size, self._longest)

    def _attempt(self, size: float) -> Point | None:
        here, reached = self.here, self.here.state.load_factor
        if here.equations.iterations > _PATIENCE and self._starts_buckled:
            raise here.equations.failure(here.state, 1.0)
        self._ahead = ahead = predict(here, 1.0 if reached + 1.2 * size >= 1 else reached + size)
        self._size = ahead.loaded.load_factor - reached
        first = _first_load_factor(here.equations, ahead.free and not reached)
        self._least = max(self._smallest * reached, first)
        if here.equations.settles and not here.equations.traits.yields:
            self._least = max(self._least, self._settling_jump if reached else _SMALLEST_STEP)
        self._last_try = self._size <= 1.25 * self._least
        # Later on, a free motion is that of nodes on slack cables, which the search can bring to rest.
        usable = reached > 0 or (not ahead.free and here.state.turn(ahead.step) <= LARGEST_TURN)
        self._there = there = corrected(here, ahead, not self._last_try) if self._last_try or usable else None
        if not there or (not self._last_try and self._is_too_long(there)):
            return None
        # The dearest tests come last.
        is_smooth = as_predicted(here, ahead, there) or is_reversible(here, there)
        return there if is_smooth and on_same_branch(here, there) else None

    def _is_too_long(self, there: Point) -> bool:
        problem, reached = self.here.equations, self.here.state.load_factor
        if problem.traits.yields and there.state.out_of_range:
            return True  # so as to close in on the load at which a member gives way
        # It buckles in the mode that first loses its stiffness, so that point is closed in on.
        if problem.settles and self._size > _SETTLING_STEP * reached and self._is_unstable(there):
            return True
        return self._size > _WATCHFUL_STEP and may_hide_instability(self.here, there)

    @cached_property
    def _starts_buckled(self) -> bool:
        """Cloth on beams that are unstable in its form cannot be built, and its path may crawl for minutes."""
        problem = self.here.equations
        model, beams = problem.model, problem.model.structure.beams
        if not (beams and beams.bent and problem.traits.tension_field):
            return False
        is_plain = not (problem.settles or problem.inflated or model.gone.any())
        return is_plain and bool(model.reference_tangent(problem.parts).negatives)

    def _is_unstable(self, point: Point) -> bool:
        """Slack cloth under pressure, and a moment that has turned far, have negative pivots that are no instability."""
        path = self.path
        moderate = path.rotations is None or not path.steps or path.moderate is path.end
        return moderate and not point.equations.traits.tension_field and bool(point.tangent.negatives)

    def _shorter(self, size: float) -> float | None:
        if self._attempts == 1 and _has_many_beams(self.here.equations):
            self._unprop()
        if self._last_try:
            return None
        started, self._growth = self.here.state.load_factor > 0, 1.0
        if self._ahead.free and not started:
            return self._least
        return max(self._size / (2 if started or self._size == 1 else 4), self._least)

    def _unprop(self) -> None:
        """The usual margin for rounding props a long run, so that its path would crawl. One too long is refused."""
        here, problem = self.here, self.here.equations
        try:
            margin = harmless_margin(here.tangent, problem.model)
        except IllConditioned:
            if _has_many_beams(problem, _TOO_MANY_BEAMS):
                raise
            return
        if margin < 1:
            problem.margin, here.tangent = margin, here.tangent.with_margin(margin)
            self._ahead = predict(here, self._ahead.loaded.load_factor)

    def _adapt(self, size: float, shortened: bool) -> None:
        self._smallest = max(self._smallest / 2, self._finest)

    def _jump(self) -> Step[Point]:
        here, ahead, there = self.here, self._ahead, self._there
        self._smallest = min(2 * self._smallest, _LARGEST_JUMP)
        if there and as_predicted(here, ahead, there):
            return Step(there)
        if not there or not on_same_branch(here, there):
            there = descended(here, ahead)
            if self.path.snapped_at is not None and not here.equations.traits.path_dependent:
                self._settling_jump = min(2 * self._settling_jump, _COLLAPSING_JUMP)
        back = predict(there, here.state.load_factor)
        if not here.state.load_factor:
            self.path.swung = swung_nodes(here.equations.model, here.state, there.state, back.step)
            if len(self.path.swung):
                return Step(there)
        return Step(there, self.path.snapped_at is None and has_snapped(here, there, back))

    def _settled(self, point: Point) -> Point:
        if (
            not point.tangent.negatives
            or (state := leave_unstable(point.equations, point.state)) is point.state
        ):
            return point
        if self.path.unstable_at is None:
            self.path.unstable_at = state.load_factor
        return Point(point.equations, state)

    def move_to(self, step: Step[Point]) -> None:
        path, point = self.path, step.there
        if point.equations.settles and (point.state.load_factor == 1 or self._is_unstable(point)):
            point = self._settled(point)
        problem, state = point.equations, point.state
        if step.snapped:
            path.snapped_at = (path.end.load_factor + state.load_factor) / 2
        state.refuse_faults(path.end.load_factor)
        if state.out_of_range:
            raise problem.failure(path.end, state.load_factor)
        if (frame := problem.model.frame) and path.rotations is not None:
            path.rotations = continued(path.rotations, state.displacement[frame.rotation_rows] / frame.lever)
            if (lengths(path.rotations)[problem.end.moments.any(axis=1)] < _MODERATE).all():
                path.moderate = state
            if (shorter := wrapped(frame, state.displacement)) is not None:
                start = problem.at(shorter, state.load_factor)
                point = Point(problem, newton(problem, start, STEP_ITERATIONS))
                if not point.state.balanced:
                    raise problem.failure(path.end, state.load_factor)
        # Slack cloth under pressure, and a moment that has turned far, have negative pivots that are no instability.
        judged = not problem.traits.tension_field and (path.moderate is state or path.rotations is None)
        if judged and path.unstable_at is None and state.load_factor < 1 and point.tangent.negatives:
            path.unstable_at = state.load_factor
        point.commit()
        path.problem, path.end, path.steps = point.equations, point.state, path.steps + 1
        path.tangent, self.here = vars(point).get("tangent"), point
        self._size, self._growth = self._size * self._growth, min(2 * self._growth, 8)


def _origin(problem: StaticProblem) -> Point:
    start = problem.start
    if not start.is_reference or problem.inflated or start.load.on_members.any():
        return _unloaded(problem, problem.origin)
    point = Point(problem, problem.origin)
    point.tangent = problem.model.reference_tangent(problem.parts)
    return point


def _unloaded(problem: StaticProblem, state: State) -> Point:
    point, parts = Point(problem, state), problem.free_parts(state, 1.0)
    point.tangent = problem.model.tangent(state.stiffnesses(), parts, problem.followers, unloaded=True)
    return point


def _first_load_factor(problem: StaticProblem, free: bool) -> float:
    """One that strains next to nothing, yet gives a mechanism more stiffness than rounding hides."""
    unit_strain = problem.model.greatest_rigidity / (problem.drive or 1.0)
    if free:
        return max(float(np.clip(1e-8 * unit_strain, 1e-7, 1e-3)), min(1e-10 * unit_strain, 0.1))
    return float(np.clip(1e-10 * unit_strain, 1e-9, 1e-3))
