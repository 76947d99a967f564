"""Runs a time history for the language to record, and says what is in doubt about it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from tensodsl.diagnostics import Diagnostic, NoSolution, Span, SpecError, error, warning
from tensodsl.ir.dynamics import Instant, TimePlan
from tensodsl.ir.states import Stability
from tensodsl.language.plans.histories import Recording, Watch
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.options import figure, measure
from tensodsl.pipeline.findings.idealizations import LARGE_STRAIN, Idealizations
from tensodsl.pipeline.findings.impacts import Impacts
from tensodsl.pipeline.findings.states import instabilities
from tensodsl.pipeline.findings.time_step import missed_mode, missed_pulse
from tensodsl.pipeline.motion_text import unstable_motion
from tensodsl.pipeline.refusals import explain_analysis, explain_massless, state_span
from tensodsl.pipeline.solution import Solution
from tensodsl.pipeline.spec_inputs import QUERIES, spec_inputs, traces
from tensodsl.solvers.dynamics import integrate
from tensodsl.solvers.errors import ChangingLoss, Massless, SolverError, Stalled, Undamped
from tensodsl.solvers.system.model import SystemState
from tensodsl.store.questions import Asked

_STEPS_A_PERIOD = 10
_SHARP = 0.5  # of a peak force; a half sine of fewer than about five steps has a sharper crest


def _march(
    spec: Spec, solution: Solution, state: Combination, plan: TimePlan, is_trial: bool = False
) -> Iterator[Instant]:
    """A trial leaves no findings behind."""
    return solution.store.keeping_each(integrate, plan.steps + 1, state.name)(
        solution.origin(state),
        Asked(spec.course(state, solution, is_trial), partial(_basis, spec, solution, state)),
        plan,
        Asked(lambda found: None if is_trial else solution.unstable_at.update({state.name: found})),
        settles=plan.start != "static" and not spec.stages.last and solution.settled is not None,
    )


def _basis(spec: Spec, solution: Solution, state: Combination) -> object:
    """Of the load at each time, which can take longer to evaluate than the step does to solve. It may ask for results."""
    eigen, terms = solution.eigen, [(case.number, factor) for case, factor in spec.total(state).terms]
    found = [*solution.states], [*spec.histories.recordings], [*solution.earthquakes.found]
    return (
        terms,
        spec_inputs(spec, QUERIES),
        traces(spec),
        found,
        len(eigen.bucklings),
        len(eigen.vibrations),
    )


def motion(
    spec: Spec, solution: Solution, state: Combination, progress: Callable[[str, float], None]
) -> Iterator[Instant]:
    spec.require_masses()
    plan, span = spec.analysis.settings(state).time_plan, state_span(spec, state)
    greatest = -1.0
    try:
        origin = solution.origin(state)
        footing = origin.model.phase.footing if isinstance(origin, SystemState) else origin.structure.footing
        if footing and footing.bearings:
            solution.impacts[state.name] = Impacts(solution.structure, footing.bearings)
        for instant in _march(spec, solution, state, plan):
            progress(f"time history of {state.name}", instant.time / (plan.steps * plan.step))
            if (size := float(np.abs(instant.state.reactions).sum())) >= greatest:
                greatest, solution.most_loaded[state.name] = size, instant
            if instant.time >= spec.analysis.settings(state).discard:
                used = solution.strengths.used(instant.state)
                solution.most_used[state.name] = used.at_least(solution.most_used.get(state.name, used))
            if impacts := solution.impacts.get(state.name):
                impacts.add(instant)
            yield instant
    except Massless:
        raise SpecError(explain_massless(span)) from None
    except Undamped:
        message = f"`{state.name}` starts with no natural frequency for `damping` to refer to"
        raise SpecError(error(span, message, "give `damped_between`, such as `1 Hz..5 Hz`")) from None
    except ChangingLoss:
        message = f"what `{state.name}` removes depends on `time`"
        hint = "give the time of the loss itself, as in `remove stay { at = 1 s }`"
        raise SpecError(error(span, message, hint)) from None
    except Stalled as failure:
        where = f"at {measure(failure.time, 's')}, near `{spec.model.name('node', failure.node)}`"
        hint = "try a smaller `step`, more `damping` or more `dissipation`"
        raise NoSolution(error(span, f"no convergence under `{state.name}` {where}", hint)) from None
    except SolverError as failure:
        raise NoSolution(explain_analysis(spec, state, failure)) from None


def _instability(spec: Spec, name: str, span: Span, time: float, stability: Stability) -> Diagnostic:
    return warning(
        span,
        f"under `{name}` the structure is unstable at {measure(time, 's')}{unstable_motion(spec.model, stability)}",
        "a perfect structure does not buckle in a time history, so the results may be far too low",
        "brace it, or give it a `bow` or a small load that starts that motion",
    )


def _doubts(spec: Spec, solution: Solution, recording: Recording, span: Span) -> Iterator[Diagnostic]:
    """Those that a static state would raise."""
    state, forces = recording.state, recording.statistics[Watch("member", "force")]
    limits, worst = Idealizations(spec, solution, span, state), solution.most_loaded[state.name]
    yield from limits.past_euler(forces.least)
    yield from limits.strained_cloth(worst.state)
    if solution.structure.runs:
        moved = recording.statistics[Watch("node", "displacement")]
        yield from limits.running_mass(moved.greatest - moved.least)
    yield from limits.rolling_beams(worst.state)
    yield from limits.missed_bending(worst.state, lambda: spec.loading(state, solution, worst.time))


def _plainly_too_long(spec: Spec, recording: Recording, span: Span) -> Iterator[Diagnostic]:
    name, frequency = recording.state.name, recording.damping.first_frequency
    if _STEPS_A_PERIOD * frequency * recording.settings.step > 1:
        yield warning(
            span,
            f"the time step of `{name}` is too long to follow the first mode, of {figure(frequency, 3)} Hz",
            f"make `step` at most {measure(0.05 / frequency, 's', 2)}",
        )
    forces = recording.statistics[Watch("member", "force")]
    force, slack = np.abs(forces.peak), recording.statistics[Watch("member", "slack")].greatest > 0
    sharp = forces.sharpest_crest > _SHARP * np.maximum(force, 0.2 * force.max(initial=0))
    if len(snatched := np.flatnonzero(slack & sharp)):
        yield warning(
            span,
            f"the time step of `{name}` is too long to catch the peak force in "
            f"{spec.model.mention('member', snatched)}, which can snap taut",
            "make `step` smaller",
        )


def _step_findings(spec: Spec, solution: Solution, recording: Recording, span: Span) -> Iterable[Diagnostic]:
    """The dearest test comes last, and only if the step passes the others."""
    found = [*_plainly_too_long(spec, recording, span), *missed_pulse(spec, solution, recording, span)]
    if impacts := solution.impacts.get(recording.state.name):
        found += impacts.findings(spec.model, recording.state.name, recording.settings.step, span)
    return found or missed_mode(
        spec, recording, span, partial(_march, spec, solution, recording.state, is_trial=True)
    )


def _late_losses(spec: Spec, solution: Solution, recording: Recording, span: Span) -> Iterator[Diagnostic]:
    plan, losses = recording.settings.time_plan, spec.loading(recording.state, solution, 0.0).losses
    if late := [loss.at for loss in losses if loss.at is not None and loss.at >= plan.steps * plan.step]:
        yield warning(
            span,
            f"`{recording.state.name}` ends before its loss at {measure(min(late), 's')}",
            "make `duration` longer",
        )


def history_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    for name, recording in spec.histories.recordings.items():
        span = state_span(spec, recording.state)
        yield from instabilities(spec, recording.state, recording.start, span)
        at_start = recording.start.stability
        if name in solution.unstable_at and (at_start is None or at_start.stable):
            yield _instability(spec, name, span, *solution.unstable_at[name])
        yield from _late_losses(spec, solution, recording, span)
        yield from _step_findings(spec, solution, recording, span)
        for finding in _doubts(spec, solution, recording, span):
            yield replace(finding, message=f"under `{name}` {finding.message}")
        force = np.abs(recording.statistics[Watch("member", "force")].peak)
        if len(strained := np.flatnonzero(force > LARGE_STRAIN * spec.structure.members.axial_stiffness)):
            names = spec.model.mention("member", strained)
            yield warning(span, f"under `{name}` the strain passes {LARGE_STRAIN:.0%} in {names}")
