"""Tells whether the step of a time history is short enough for its load, and for the motion that this causes."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import fields, replace
from functools import cache

import numpy as np

from tensodsl.diagnostics import Diagnostic, Span, SpecError, warning
from tensodsl.ir.arrays import Floats
from tensodsl.ir.dynamics import Instant, TimePlan
from tensodsl.ir.loading import Loading
from tensodsl.language.plans.histories import Recording, Watch
from tensodsl.language.spec import Spec
from tensodsl.language.values.options import measure
from tensodsl.language.values.statistics import Statistics
from tensodsl.pipeline.solution import Solution
from tensodsl.solvers.errors import SolverError

_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples keep in time with no period
_SPREAD = 24  # times at which any load is tried
_MOST_MARKS = 1_000  # times that the load itself names
_SUSPECTS = 8
# A crest is too sharp if, so many steps to both sides of it, the load has fallen by this share of its whole swing.
# These catch a pulse of under four steps, a wave of under eight, and a small pulse of about one.
_TOO_SHARP = ((2.03, 0.5), (_GOLDEN, 0.15))
_FINEST = 1e-6  # of a step
_NOTABLE = 0.2  # of the greatest value of its kind
_DETUNED = 0.25  # of the width of a resonance: an error of period that takes 3 % from its peak
_COARSE = 0.38  # (ω Δt)², with ten steps to a period
_CHANGED = 0.05  # of a peak


def _round_down(step: float) -> str:
    decade = 10.0 ** math.floor(math.log10(step))
    return measure(decade * max(digit for digit in (1, 2, 5) if digit * decade <= step * (1 + 1e-9)), "s")


@cache
def _weights(count: int) -> Floats:
    return np.random.default_rng(0).standard_normal(count)


def _gauges(loading: Loading) -> Floats:
    """One number for each kind of load. The weights are uneven, so that opposed loads do not cancel."""
    parts = [getattr(loading, field.name) for field in fields(Loading)]
    is_numeric = [isinstance(part, float | np.ndarray) for part in parts]
    flat = [np.ravel(part if numeric else 0.0) for part, numeric in zip(parts, is_numeric, strict=True)]
    return np.array([part @ _weights(len(part)) for part in flat])


class _LoadCourse:
    """A load, sampled between the steps: at the times that its own formulas name, and at some others."""

    def __init__(self, spec: Spec, solution: Solution, recording: Recording) -> None:
        self._spec, self._solution, self._state = spec, solution, recording.state
        self._plan = recording.settings.time_plan
        self._end, self._nudge = self._plan.steps * self._plan.step, _FINEST * self._plan.step
        self._known: dict[float, Floats] = {}
        spread = self._end * (_GOLDEN * np.arange(_SPREAD) % 1)
        marks = self._marks(spread)
        times = np.unique(np.concatenate([spread, marks, (marks[1:] + marks[:-1])[: 4 * _SPREAD] / 2]))
        values = np.array([self._at(time) for time in times])
        swing = np.ptp(values, axis=0)
        self._swing = np.where(swing > 1e-9 * np.abs(values).max(axis=0), swing, np.inf)
        around = np.pad(values, ((1, 1), (0, 0)), mode="reflect")
        standing_out = np.abs((2 * values - around[:-2] - around[2:]) / self._swing).max(axis=1)
        self._suspects = times[np.argsort(-standing_out, kind="stable")[:_SUSPECTS]]

    def _at(self, time: float) -> Floats:
        time = min(max(time, 0.0), self._end)
        if time not in self._known:
            self._known[time] = _gauges(self._spec.trial_loading(self._state, self._solution, time))
        return self._known[time]

    def _marks(self, spread: Floats) -> Floats:
        """Each is just past a time that the load names, where a branch may name more."""
        marks, named = np.zeros(1), cache(self._named)
        for _ in range(3):
            tried = np.append(marks[:_SPREAD] + self._nudge, spread[1:3])
            marks = np.unique(np.concatenate([marks, *map(named, tried)]))
            marks = marks[(marks >= 0) & (marks < self._end)]
        return marks[:: math.ceil(len(marks) / _MOST_MARKS)] + self._nudge

    def _named(self, time: float) -> Floats:
        """One that runs with the clock, as `time - .x / speed` does, names the moment at which it is zero."""
        time = min(time, self._end - self._nudge)
        now, next_ = (
            self._spec.times_named(self._state, self._solution, time + self._nudge * k) for k in (0, 1)
        )
        if now.shape == next_.shape:
            rate = np.round((next_ - now) / self._nudge, 2)
            now = np.concatenate([now[rate == 0], time - now[rate == 1], time + now[rate == -1]])
        grain = self._nudge / 4  # so that rounding does not make many times of one
        return np.round(now / grain) * grain

    def sharp_crest(self, step: float) -> float | None:
        """The time of a crest or a trough that this step is too long for."""
        for time in self._suspects:
            for reach, share in _TOO_SHARP:
                after = self._at(time) - self._at(time + reach * step)
                is_struck = self._plan.start == "sudden" and time < reach * step
                before = after if is_struck else self._at(time) - self._at(time - reach * step)
                fall = np.minimum(np.abs(before), np.abs(after)) * (before * after > 0)
                if (fall > share * self._swing).any():
                    return float(time)
        return None


def missed_pulse(spec: Spec, solution: Solution, recording: Recording, span: Span) -> list[Diagnostic]:
    if not spec.varies_in_time(recording.state):
        return []
    # A load may have values only at the steps. Gusts check the step themselves.
    with suppress(SpecError), spec.evaluator.using(holds_gusts=True):
        course, step = _LoadCourse(spec, solution, recording), recording.settings.step
        if (time := course.sharp_crest(step)) is None:
            return []
        while step > _FINEST * recording.settings.step and course.sharp_crest(step) is not None:
            step /= 2
        return [
            warning(
                span,
                f"the time step of `{recording.state.name}` is too long to follow its load, "
                f"which has a short pulse or a fast swing at {measure(round(time, 6), 's', 3)}",
                f"make `step` at most {_round_down(step / 8)}",
            )
        ]
    return []


def _sharpness(statistics: Statistics, beside: float) -> float:
    """(ω Δt)² of the fastest notable swing, taken as a sine. A swing that is small against `beside` does not count."""
    amplitude = (statistics.greatest - statistics.least) / 2
    least = max(_NOTABLE * amplitude.max(initial=0), _CHANGED * np.abs(statistics.peak).max(initial=beside))
    notable = amplitude > least
    return float((statistics.sharpest_crest[notable] / amplitude[notable]).max(initial=0))


def _could_change(statistics: Statistics, width: float) -> bool:
    """Whether any peak could change notably, if each swing lay on the flank of a resonance of this width.

    A swing of size a has a crest of a (ω Δt)². Its error of period changes it by at most a twelfth of that over
    the width, and an eighth of it may hide between two steps.
    """
    change = statistics.sharpest_crest * (1 / (12 * width) + 1 / 8)
    return bool((change > _CHANGED * _scale(np.abs(statistics.peak))).any())


def _scale(peaks: Floats) -> Floats:
    """What a change in each peak is measured against."""
    return np.maximum(peaks, _NOTABLE * peaks.max(initial=0))


def missed_mode(
    spec: Spec, recording: Recording, span: Span, march: Callable[[TimePlan], Iterable[Instant]]
) -> Iterator[Diagnostic]:
    """A step lengthens each period by (ω Δt)² / 12, which can take a mode out of resonance.

    Where the motion is fast enough for that, the history is run again with half the step.
    """
    plan, options = recording.settings.time_plan, spec.options
    watches = Watch("node", "displacement"), Watch("member", "force")
    # A frame that sways has axial forces of second order, which ripple and mean nothing beside its reactions.
    borne = float(np.abs(recording.statistics[Watch("node", "reaction")].peak).max(initial=0))
    movement, force = (recording.statistics[watch] for watch in watches)
    if not (sharpness := max(_sharpness(movement, 0), _sharpness(force, _NOTABLE * borne))):
        return
    width = plan.damping + 1 / (math.sqrt(sharpness) * plan.steps)  # a short history widens a resonance
    harmless = min(12 * _DETUNED * width, _COARSE)
    narrowest = math.sqrt(math.prod(recording.damping.factors)) + 1 / (2 * plan.steps)  # at any frequency
    if sharpness <= harmless or not (_could_change(movement, narrowest) or _could_change(force, narrowest)):
        return
    peaks = [np.zeros_like(recording.statistics[watch].least) for watch in watches]
    try:
        for instant in march(replace(plan, step=plan.step / 2, steps=2 * plan.steps)):
            if instant.time >= recording.settings.discard - _FINEST * plan.step:
                for peak, values in zip(
                    peaks, (instant.state.displacements, instant.state.force), strict=True
                ):
                    np.maximum(peak, np.abs(values), out=peak)
    except (SolverError, SpecError):
        return
    units = options.displacement_unit, options.force_unit_for(force.peak)
    for watch, finer, unit in zip(watches, peaks, units, strict=True):
        found = np.abs(recording.statistics[watch].peak)
        scale = np.maximum(found, _scale(finer))
        change = np.abs(finer - found) / np.where(scale > 0, scale, np.inf)
        if change.max(initial=0) > _CHANGED:
            place = np.unravel_index(change.argmax(), change.shape)
            yield warning(
                span,
                f"the time step of `{recording.state.name}` is too long for a mode that the load excites: "
                f"half the step changes the peak {watch.name} of `{spec.model.name(watch.kind, int(place[0]))}` "
                f"from {measure(found[place], unit, 3)} to {measure(finer[place], unit, 3)}",
                f"make `step` at most {_round_down(plan.step * math.sqrt(harmless / sharpness) / 2)}",
            )
            return
