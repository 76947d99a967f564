"""The way in to buckling."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.eigen import Buckling, BucklingProblem
from tensodsl.ir.loading import combined
from tensodsl.solvers.buckling.critical import Critical
from tensodsl.solvers.buckling.findings import Findings
from tensodsl.solvers.buckling.imperfection import with_imperfection
from tensodsl.solvers.buckling.linear import LinearBuckling
from tensodsl.solvers.buckling.tracing import Tracer
from tensodsl.solvers.errors import SolverError
from tensodsl.solvers.statics.load_states import within_range
from tensodsl.solvers.statics.phases import Origin, beginning, inflated
from tensodsl.solvers.statics.stages import after_steps
from tensodsl.solvers.system.mode_shapes import unit_mode
from tensodsl.solvers.system.model import Model, SystemState

_STRONGER = 1.01  # times the perfect snap load, which one sign of any small imperfection lowers
_HALVINGS = 6


def find_buckling(
    origin: Origin, problem: BucklingProblem, progress: Callable[[float], None] | None = None
) -> Buckling:
    """`progress` is told a share that rises to 1."""
    searches, tell = 3 if problem.imperfection else 1, progress or (lambda share: None)

    whole = combined([(problem.held, 1), (problem.scaled, 1)])

    def search(start: SystemState, asked: BucklingProblem, number: int) -> Findings:
        if asked.method == "linear":
            found = LinearBuckling(start.model, asked).solve()
        else:
            found = Tracer(start, asked, lambda share: tell(min((number + share) / searches, 1))).trace()
        tell(min((number + 1) / searches, 1))
        return found

    def bent(offset: Floats, first: int) -> Buckling:
        """It is out of true from the outset, so it goes through the stages again."""
        starts = [inflated(Model(with_imperfection(model, sign * offset)).start) for sign in (1, -1)]
        starts = [
            beginning(after_steps(each, start.steps) if start.steps else each, whole) for each in starts
        ]
        results = [
            search(each, problem, number).result(each.model) for number, each in enumerate(starts, first)
        ]
        return _worse(*results)

    with within_range(origin):
        start = beginning(origin, whole)
        model = start.model
        if not problem.imperfection:
            return search(start, problem, 0).result(model)
        perfect = replace(problem, imperfection=0.0, past_bifurcation=False, largest_factor=None)
        as_drawn = search(start, perfect, 0)
        critical = as_drawn.critical or _by_eigenvalue(model, perfect)
        if critical is None:
            return search(start, problem, 2).result(model)
        offset = problem.imperfection * unit_mode(model, critical.mode)
        found = bent(offset, 1)
        if as_drawn.critical and critical.kind == "limit" and _stands_to(found) > _STRONGER * critical.factor:
            return _worst_smaller(as_drawn.result(model), lambda share: bent(share * offset, searches))
        return found


def _stands_to(result: Buckling) -> float:
    return result.reached if result.factor is None else result.factor


def _worst_smaller(perfect: Buckling, bent_by: Callable[[float], Buckling]) -> Buckling:
    """An imperfection above the rise leaves one sign with no snap and the other stronger. A smaller one is worse.

    Closes in on the share of it at which the snap is lost.
    """
    worst, low, high = perfect, 0.0, 1.0
    for _ in range(_HALVINGS):
        share = (low + high) / 2
        found = bent_by(share)
        if _stands_to(found) < _stands_to(perfect):
            worst, low = _worse(worst, found), share
        else:
            high = share
    return worst


def _by_eigenvalue(model: Model, problem: BucklingProblem) -> Critical | None:
    """A structure that is already bowed may have no critical point, and still a mode to be bent in."""
    try:
        return LinearBuckling(model, problem).solve().critical
    except SolverError:
        return None


def _worse(first: Buckling, second: Buckling) -> Buckling:
    """The one that fails sooner, with the lower member factor of the two."""

    def sooner(one: float | None, other: float | None) -> bool:
        return one is not None and one < (1 - 1e-5) * (np.inf if other is None else other)

    def fails_at(result: Buckling) -> float | None:
        return _stands_to(result) if result.ended_by == "no_convergence" else result.factor

    worse = second if sooner(fails_at(second), fails_at(first)) else first
    weaker = second if sooner(second.member_factor, first.member_factor) else first
    return replace(worse, member_factor=weaker.member_factor, member=weaker.member)
