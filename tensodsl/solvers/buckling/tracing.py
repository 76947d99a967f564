"""Follows the nonlinear path to its first critical point, and to the first member's Euler load."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain

import numpy as np

from tensodsl.ir.eigen import BucklingProblem
from tensodsl.solvers.buckling.arc_length import ArcLength, Outlook
from tensodsl.solvers.buckling.critical import (
    ROUNDED,
    Critical,
    locate_critical,
    locate_member,
    rounded_bifurcation,
)
from tensodsl.solvers.buckling.findings import BOUNDLESS, Ending, Findings
from tensodsl.solvers.buckling.measures import (
    deformation,
    euler_shares,
    greatest_rotation,
)
from tensodsl.solvers.buckling.scaled_load import PathPoint, ScaledLoad
from tensodsl.solvers.buckling.start import find_start
from tensodsl.solvers.statics.continuation import Step
from tensodsl.solvers.system.conditioning import refuse_propped
from tensodsl.solvers.system.mode_shapes import first_of_greatest
from tensodsl.solvers.system.model import SystemState

_STEPS_PAST_LIMIT = 12
_STEP_PAST_LIMIT = 0.06
_STEP_PAST_BIFURCATION = 0.25


class Tracer:
    def __init__(
        self, start: SystemState, problem: BucklingProblem, progress: Callable[[float], None]
    ) -> None:
        self._problem, self._progress, self._bounded = problem, progress, problem.largest_factor is None
        self._largest = BOUNDLESS if problem.largest_factor is None else problem.largest_factor
        self._start = find_start(ScaledLoad(start, problem.held, problem.scaled), self._largest)
        self._found = Findings([self._start.origin.place])
        self._suspects: list[Outlook] = []

    def trace(self) -> Findings:
        start, found = self._start, self._found
        if self._member_buckles(start.origin):
            self._note_member(0.0, start.origin)
        if start.snapped or not start.first.stable:
            mode = start.first.stiffness.softest_mode
            found.critical = Critical(0.0, "limit" if start.snapped else "bifurcation", mode)
        if not self._finished() and self._largest > 0:
            self._follower = ArcLength(start.origin, start.first, self._largest, self._bounded)
            if start.first is not start.origin:
                self._record(start.origin, start.first)
            found.ended_by = self._follow()
            self._reconsider()
        elif found.critical is None:
            found.ended_by = "factor"
        return found

    def _finished(self) -> bool:
        found, problem = self._found, self._problem
        if found.critical is None:
            return False
        searching = problem.past_bifurcation and found.member is None and (problem.euler_loads > 0).any()
        return found.critical.kind == "limit" or not searching

    def _follow(self) -> Ending:
        follower, found = self._follower, self._found
        while not self._finished():
            used = deformation(self._start.origin, follower.here) if self._bounded else 0
            self._progress(min(max(used, 1 - 0.95 ** len(found.path)), 1.0))
            if follower.here.factor >= self._largest:
                return "factor"
            # A rotation vector is singular at a full turn, which would pass for a critical point.
            here = follower.here
            if used >= 1 or greatest_rotation(here.equations.model, here.place.displacement) > np.pi:
                return "found" if self._collapses(here) else "strain"
            if found.critical:
                follower.longest = _STEP_PAST_BIFURCATION
            if (step := follower.advance()) is None or any(one.fault for one in step.there.state.responses):
                return "no_convergence"
            if found.critical is None:
                self._seek_critical(step)
            elif not self._go_on(step):
                break
        return "found"

    def _collapses(self, here: PathPoint) -> bool:
        """Members that flow with no hardening leave the path level, and so with no peak to find."""
        found = self._found
        if (
            found.critical
            or len(found.path) < 2
            or not any(len(one.giving_way()) for one in here.state.responses)
        ):
            return False
        found.critical = Critical(here.factor, "limit", found.path[-1].minus(found.path[-2]).displacement)
        return True

    def _seek_critical(self, step: Step[PathPoint]) -> None:
        follower, here, there = self._follower, self._follower.here, step.there
        if follower.outlook and follower.outlook.factor <= (1 + ROUNDED) * here.factor:
            self._suspects.append(follower.outlook)
        if step.snapped:
            mode = follower.outlook.mode if follower.outlook else here.stiffness.softest_mode
            self._found.critical = Critical(here.factor, "limit", mode)
        elif there.stable:
            self._record(here, there)
            follower.move_to(there)
        elif located := locate_critical(follower.scale, here, there):
            self._pass_critical(*located, there)
        else:
            follower.shorten(there)

    def _pass_critical(self, last: PathPoint, critical: Critical, there: PathPoint) -> None:
        follower, start, equations = self._follower, self._start, last.equations
        idle = start.origin.stiffness.is_unstiff(critical.mode)
        if idle and last.factor < 10 * start.trace:
            critical = replace(critical, factor=0.0)  # only rounding held it until now
        else:  # the load may stiffen a motion before it makes it fail
            passed = chain([start.origin, last], (PathPoint(equations, place) for place in self._found.path))
            refuse_propped(equations.model, critical.mode, (point.stiffness for point in passed))
        self._found.critical = critical
        self._record(follower.here, last)
        if critical.kind == "limit":
            follower.move_to(there, heading=-1.0)
            self._show_peak(critical)
        elif not self._finished():
            self._go_on(Step(there), last)

    def _go_on(self, step: Step[PathPoint], last: PathPoint | None = None) -> bool:
        """Past a bifurcation, as long as the factor rises."""
        follower = self._follower
        before = last or follower.here
        follower.move_to(step.there)
        if step.snapped or not step.there.state.balanced:
            return False
        self._record(before, step.there)
        return follower.rising

    def _show_peak(self, critical: Critical) -> None:
        follower = self._follower
        follower.longest = _STEP_PAST_LIMIT
        for _ in range(_STEPS_PAST_LIMIT):
            here = follower.here
            if here.factor > critical.factor * (1 + 1e-6):
                return
            if here.state.balanced:
                self._found.path.append(here.place)
            if here.factor < 0.6 * critical.factor or (step := follower.advance()) is None or step.snapped:
                return
            follower.move_to(step.there)

    def _member_buckles(self, point: PathPoint) -> bool:
        loads = self._problem.euler_loads
        return bool((loads > 0).any() and (euler_shares(point.results.force_range, loads) >= 1).any())

    def _note_member(self, factor: float, point: PathPoint) -> None:
        member = first_of_greatest(euler_shares(point.results.force_range, self._problem.euler_loads))
        self._found.member = factor, member

    def _record(self, before: PathPoint, there: PathPoint) -> None:
        if self._found.member is None and self._member_buckles(there):
            self._note_member(*locate_member(self._follower.scale, self._problem.euler_loads, before, there))
        if there.place is not self._found.path[-1]:
            self._found.path.append(there.place)

    def _reconsider(self) -> None:
        """Looks again where the stiffness all but ran out. An imperfection that was asked for is no rounding."""
        found, tried = self._found, 0.0
        for outlook in self._suspects if not self._problem.imperfection else ():
            if found.critical and found.critical.factor <= (1 + ROUNDED) * outlook.factor:
                return
            if outlook.factor > tried:
                tried = (1 + ROUNDED) * outlook.factor
                if critical := rounded_bifurcation(self._start.first, found.path, outlook):
                    found.critical, found.ended_by = critical, "found"
                    beyond = found.member and found.member[0] > critical.factor
                    if beyond and not self._problem.past_bifurcation:
                        found.member = None
                    return
