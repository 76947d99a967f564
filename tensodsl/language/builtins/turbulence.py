"""Turbulent wind, for the loads of a time history. Its fields are kept from one step to the next."""

from collections import deque
from collections.abc import Hashable
from weakref import WeakKeyDictionary

import numpy as np

from tensodsl.geometry.operations import move_points, turn_vectors
from tensodsl.geometry.wind.spectra import SPECTRA, Spectrum, share_below
from tensodsl.geometry.wind.turbulence import Turbulence, Wind
from tensodsl.ir.arrays import Floats
from tensodsl.language.evaluation.context import Context
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import (
    as_choice,
    as_direction,
    as_integer,
    as_numbers,
    as_positive,
    as_vector,
    as_vectors,
    for_each,
)
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.options import measure
from tensodsl.language.values.values import Quantity, Value, plain, shared_rows

# Davenport's constants for each component: along the wind, across it and vertically.
_DECAY = {"along": (3.0, 10.0, 10.0), "across": (3.0, 6.5, 6.5), "vertical": (0.5, 6.5, 3.0)}
_FASTEST = 1e4  # Hz
_MOST_LOST = 0.1  # of the variance, above the band
_Fields = dict[Hashable, Turbulence]


class _Pass:
    """One run forwards in time. A step that is tried again starts another, which takes over the fields."""

    def __init__(self, time: float, earlier: _Fields) -> None:
        self.times = deque([time], maxlen=3)
        self.fields: _Fields = {}
        self._earlier = earlier
        self._first_calls: dict[Hashable, float] = {}
        self._patterns: dict[tuple[int, ...], Floats] = {}

    def check_sampling(self, up_to: float) -> None:
        """One long gap alone may be a spell in which the load did not ask."""
        if len(self.times) < 3:
            return
        first, second, third = self.times
        step = min(second - first, third - second)
        if 2 * up_to * step > 1 + 1e-6:
            raise ValueProblem(
                f"a time step of {measure(step, 's')} cannot follow gusts of {measure(up_to, 'Hz')}",
                f"make `step` at most {measure(0.25 / up_to, 's')}, or `up_to` at most {measure(0.25 / step, 'Hz')}",
            )

    def field(self, context: Context, wind: Wind, axes: Floats, points: Floats, scales: Floats) -> Turbulence:
        first_call = self._first_calls.setdefault((context.site, *context.calls), self.times[-1])
        key = (wind, axes.tobytes(), points.tobytes(), scales.tobytes())
        if key not in self.fields:
            if first_call != self.times[-1]:
                raise ValueProblem(
                    "of the arguments of `gust`, only `intensity` may change in time",
                    "to build the wind up, multiply the result: `min(time / 2 s, 1) * gust(…)`",
                )
            self._check_pattern(context, wind, axes)
            known = self._earlier.pop(key, None)
            self.fields[key] = known or Turbulence(wind, points @ axes.T, scales)
        return self.fields[key]

    def _check_pattern(self, context: Context, wind: Wind, axes: Floats) -> None:
        pattern = np.array([wind.speed, *wind.decay, *axes[0]])
        if not np.allclose(self._patterns.setdefault(wind.seed, pattern), pattern, rtol=1e-9, atol=1e-12):
            context.warn(
                context.site,
                "these gusts are not in step with others that have the same seed",
                "give every call the same `reference_speed`, `direction` and `decay`",
                "for an independent wind, give it another `seed`",
            )


_PASSES: WeakKeyDictionary[Context, _Pass] = WeakKeyDictionary()


def fluctuations(context: Context, wind: Wind, axes: Floats, points: Floats, time_scales: Floats) -> Floats:
    """In standard deviations, now. The rows of `axes` point along the wind, across it and up."""
    time, current = context.read_time(), _PASSES.get(context)
    if context.holds_gusts:
        return np.ones(len(points))
    if current is None or time < current.times[-1]:
        current = _PASSES[context] = _Pass(time, current.fields if current else {})
    elif time > current.times[-1] * (1 + 1e-12):
        current.times.append(time)
    current.check_sampling(wind.up_to)
    return current.field(context, wind, axes, points, time_scales).at(time)


def _spectrum(spectrum: Value, component: Value) -> Spectrum:
    along, transverse = SPECTRA[as_choice(spectrum, list(SPECTRA), "spectrum")]
    return along if as_choice(component, list(_DECAY), "component") == "along" else transverse


def _checked(
    context: Context, value: Value, dimension: d.Dimension, what: str, zero: bool = True
) -> Quantity:
    """Rows that an `if` leaves out may hold anything, and become 1."""
    given = as_numbers(value, dimension, what)
    numbers = np.asarray(given.value, float)
    good = np.isfinite(numbers) & (numbers >= 0 if zero else numbers > 0)
    if context.that_matter(~good).any():
        raise ValueProblem(f"{what} cannot be negative" if zero else f"{what} must be more than 0")
    return Quantity(plain(np.where(good, numbers, 1.0)), dimension, given.over, given.unit)


def _time_scales(speed: Floats, length: Floats) -> Floats:
    return np.asarray(length / np.maximum(speed, 1e-9))


def _axes(context: Context, direction: Value) -> Floats:
    """Along the wind, across it and up, in world axes."""
    along = np.array([1.0, 0.0, 0.0]) if direction is None else as_direction(direction, "`direction`")
    x, y, z = turn_vectors(context.frame.operations[0], along[None])[0]
    if abs(z) > 1e-9:
        raise ValueProblem("the `direction` of the wind must be horizontal")
    return np.array([[x, y, 0.0], [-y, x, 0.0], [0.0, 0.0, 1.0]])


def _decay(decay: Value, component: str) -> tuple[float, ...]:
    if decay is None:
        return _DECAY[component]
    constants = as_vector(decay, d.NUMBER, "`decay`")
    if (constants < 0).any():
        raise ValueProblem("no part of `decay` can be negative")
    return tuple(constants.tolist())


def _band(up_to: Value) -> float:
    highest = as_positive(up_to, d.FREQUENCY, "`up_to`")
    if highest > _FASTEST:
        raise ValueProblem(f"`up_to` must be at most {_FASTEST:,.0f} Hz")
    return highest


def _reference_speed(given: Value, speeds: Floats) -> float:
    if given is not None:
        return as_positive(given, d.SPEED, "`reference_speed`")
    return float(speeds.mean()) if speeds.any() else 1.0


def _warn_of_losses(context: Context, wind: Wind, time_scales: Floats) -> None:
    lost = 1 - share_below(wind.spectrum, wind.up_to * time_scales.min(initial=1e9))
    if lost > _MOST_LOST:
        message = f"{lost:.0%} of the variance of these gusts lies above `up_to`, and is left out"
        context.warn(context.site, message, "raise `up_to`, and shorten the time step to suit", topic="band")


def gust(
    context: Context,
    position: Value,
    mean_speed: Value,
    intensity: Value,
    length_scale: Value,
    up_to: Value,
    seed: Value = None,
    spectrum: Value = "von_karman",
    component: Value = "along",
    direction: Value = None,
    decay: Value = None,
    reference_speed: Value = None,
) -> Quantity:
    if not context.in_load:
        raise EvaluationError(
            "`gust` belongs inside a load", "to name it, write `fn name(position) = gust(…)`"
        )
    context.read_time()
    if len(context.frame.operations) > 1:
        raise EvaluationError("gusts are not symmetric", "put this load outside the `symmetry` block")
    given = (
        as_vectors(position, d.LENGTH, "`position`"),
        _checked(context, mean_speed, d.SPEED, "`mean_speed`"),
        _checked(context, intensity, d.NUMBER, "`intensity`"),
        _checked(context, length_scale, d.LENGTH, "`length_scale`", zero=False),
    )
    over, rows = shared_rows(*given), {one.rows for one in given if one.rows is not None}
    count = max(rows - {1}, default=1)
    points, speeds, intensities, lengths = (for_each(one, count, "this") for one in given)
    if context.that_matter(intensities > 1).any():
        raise ValueProblem("`intensity` must be at most 1", "write it as a share, such as `18 %`")
    wind = Wind(
        _spectrum(spectrum, component),
        (1 if seed is None else as_integer(seed, "`seed`", least=0), list(_DECAY).index(component)),
        _band(up_to),
        _reference_speed(reference_speed, speeds),
        _decay(decay, component),
    )
    axes, time_scales = _axes(context, direction), _time_scales(speeds, lengths)
    values = speeds * (component == "along")
    if not context.is_guessing:
        _warn_of_losses(context, wind, time_scales)
        points = move_points(context.frame.operations[0], points)
        values = values + speeds * intensities * fluctuations(context, wind, axes, points, time_scales)
    return Quantity(values if rows else values.item(), d.SPEED, over, given[1].unit)


def gust_share(
    context: Context,
    mean_speed: Value,
    length_scale: Value,
    above: Value,
    spectrum: Value = "von_karman",
    component: Value = "along",
) -> Quantity:
    """The share of the variance that lies above a frequency."""
    speed = _checked(context, mean_speed, d.SPEED, "`mean_speed`")
    length = _checked(context, length_scale, d.LENGTH, "`length_scale`", zero=False)
    frequency = _checked(context, above, d.FREQUENCY, "`above`")
    over = shared_rows(speed, length, frequency)
    n = frequency.value * _time_scales(speed.value, length.value)
    return Quantity(plain(1 - share_below(_spectrum(spectrum, component), n)), d.NUMBER, over, "%")


NAMES: dict[str, Value] = {"gust": gust, "gust_share": gust_share}
