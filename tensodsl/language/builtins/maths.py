"""Functions of numbers and vectors, element by element."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from tensodsl import limits
from tensodsl.language.evaluation.functions import by_name
from tensodsl.language.evaluation.literals import span_of, vector
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import (
    as_integer,
    as_numbers,
    as_numeric,
    as_vectors,
    common_dimension,
    expect,
)
from tensodsl.language.values.errors import EvaluationError, ValueProblem, within_limit
from tensodsl.language.values.operators import arithmetic
from tensodsl.language.values.values import Quantity, Truth, Value, Vector, plain, shared_rows, whole_if_exact

Elementwise = Callable[[Any], Any]

_ROUNDING = 1e-12
_SNAP = 1e-14


def _of_plain(function: Elementwise, gives: d.Dimension = d.NUMBER) -> Callable[[Value], Quantity]:
    def apply(x: Value) -> Quantity:
        quantity = as_numbers(x, d.NUMBER, "the argument")
        return Quantity(plain(function(np.asarray(quantity.value, float))), gives, quantity.over)

    return apply


def _of_angle(function: Elementwise) -> Callable[[Value], Quantity]:
    def apply(angle: Value) -> Quantity:
        quantity = as_numbers(angle)
        if quantity.dimension not in (None, d.NUMBER):
            as_numbers(quantity, d.ANGLE, "the argument")
        return Quantity(plain(function(np.asarray(quantity.value, float))), d.NUMBER, quantity.over)

    return apply


def _exact(function: Elementwise) -> Elementwise:
    """π is not a float, so sin(180 deg) would be 1e-16 and put a node just off its plane."""

    def apply(angle: Any) -> Any:
        result = function(angle)
        return np.where(np.abs(result) < 4e-16 * np.minimum(np.abs(angle), 100), 0.0, result)

    return apply


sin, cos = _of_angle(_exact(np.sin)), _of_angle(_exact(np.cos))


def _clipped(function: Elementwise) -> Elementwise:
    return lambda x: function(np.where(np.abs(x) < 1 + _ROUNDING, np.clip(x, -1, 1), x))


def _rounding(function: Elementwise) -> Callable[..., Quantity]:
    def apply(x: Value, step: Value = None) -> Value:
        if step is not None:
            step = absolute(step)  # a negative one would swap `floor` and `ceil`
            return arithmetic("*", apply(arithmetic("/", x, step)), step)
        quantity = as_numbers(x)
        if quantity.dimension not in (None, d.NUMBER):
            raise EvaluationError(
                f"{quantity.noun} has no whole part of its own",
                f"give the step as well, such as `1 {d.usual_unit(quantity.dimension)}`",
            )
        # 0.3 / 0.1 is 2.9999999999999996, and its floor is meant to be 3.
        halves = np.round(2 * np.asarray(quantity.value, float)) / 2
        snapped = np.where(np.abs(quantity.value - halves) <= _SNAP * np.abs(halves), halves, quantity.value)
        return Quantity(whole_if_exact(function(snapped)), d.NUMBER, quantity.over)

    return apply


_nearest = _rounding(lambda x: np.sign(x) * np.floor(np.abs(x) + 0.5))


def rounded(x: Value, step: Value = None) -> Quantity:
    """Elsewhere `round(x, 2)` means two decimals, so here it must not quietly mean an even number."""
    if step is not None and as_numbers(step).is_whole:
        raise EvaluationError(
            "the second value of `round` is a step, not a count of decimals",
            "write `0.01` for two decimals, `5.0` for a multiple of five, or a step with a unit",
        )
    return _nearest(x, step)


def sqrt(x: Value) -> Quantity:
    quantity = as_numbers(x)
    dimension = quantity.dimension and d.power(quantity.dimension, 0.5)
    return Quantity(plain(np.sqrt(quantity.value)), dimension, quantity.over)


def absolute(x: Value) -> Quantity:
    quantity = as_numbers(x, what="the argument of `abs`")
    return Quantity(abs(quantity.value), quantity.dimension, quantity.over, quantity.unit)


def sign(x: Value) -> Quantity:
    quantity = as_numbers(x)
    return Quantity(whole_if_exact(np.sign(quantity.value)), d.NUMBER, quantity.over)


def paired(function: Callable[[Any, Any], Any], name: str, *values: Value) -> Quantity:
    """Folds a function over values of one dimension, row by row."""
    quantities = [as_numbers(value) for value in values]
    dimension = common_dimension(quantities, f"take the `{name}` of {{}} and {{}}")
    over = shared_rows(*quantities)
    unit = next((quantity.unit for quantity in quantities if quantity.unit), "")
    folded = reduce(function, (quantity.value for quantity in quantities))
    return Quantity(plain(folded), dimension, over, unit)


def hypot(*values: Value) -> Quantity:
    return paired(np.hypot, "hypot", Quantity(0, None), *values)


def atan2(y: Value, x: Value) -> Quantity:
    angle = paired(lambda a, b: np.arctan2(a + 0.0, b + 0.0), "atan2", y, x)  # -0.0 would give -180 deg
    return Quantity(angle.value, d.ANGLE, angle.over)


def mod(x: Value, divisor: Value) -> Quantity:
    return paired(_remainder, "mod", x, divisor)


def _remainder(x: Any, divisor: Any) -> Any:
    rest = np.mod(x, divisor, dtype=float)
    if np.result_type(x, divisor).kind == "i":
        return whole_if_exact(rest)
    # 0.3 is meant to be a multiple of 0.1, though the floats leave 0.09999999999999998.
    nearest = np.minimum(np.abs(rest), np.abs(divisor - rest))
    return np.where(nearest <= _SNAP * np.abs(x), 0.0, rest)


def linspace(first: Value, last: Value, count: Value) -> Quantity:
    ends, points = span_of(first, last), as_integer(count, "`count`", least=2)
    within_limit(points, limits.LIST_ITEMS, "list items")
    values = np.linspace(ends.first.value, ends.last.value, points)
    return Quantity(values, ends.first.dimension, None, ends.last.unit)


def interpolate(x: Value, xs: Value, ys: Value) -> Quantity:
    """Straight lines between the points of a table, and its end values beyond them."""
    at, known, values = as_numbers(x), as_numbers(xs), as_numbers(ys)
    common_dimension((at, known), "look up {} in a table of which each entry is {}")
    if not known.rows or known.rows != values.rows or np.any(np.diff(known.value) <= 0):
        raise ValueProblem("`xs` must be a rising list, and `ys` a list of the same length")
    found = np.interp(at.value, known.value, values.value)
    return Quantity(plain(found), values.dimension, at.over, values.unit)


def _product_dimension(a: Quantity, b: Quantity) -> d.Dimension | None:
    return a.dimension and b.dimension and d.times(a.dimension, b.dimension)


def norm(v: Value) -> Quantity:
    given = expect(as_numeric(v), Vector, "a vector")
    return Quantity(plain(np.linalg.norm(given.value, axis=-1)), given.dimension, given.over, given.unit)


def unit(v: Value) -> Value:
    return arithmetic("/", v, norm(v))


def dot(a: Value, b: Value) -> Quantity:
    first, second = as_vectors(a, what="`a`"), as_vectors(b, what="`b`")
    over = shared_rows(first, second)
    return Quantity(plain((first.value * second.value).sum(axis=-1)), _product_dimension(first, second), over)


def cross(a: Value, b: Value) -> Vector:
    first, second = as_vectors(a, what="`a`"), as_vectors(b, what="`b`")
    over = shared_rows(first, second)
    return Vector(np.cross(first.value, second.value), _product_dimension(first, second), over)


def distance(a: Value, b: Value) -> Quantity:
    return norm(arithmetic("-", a, b))


def polar(radius: Value, angle: Value, z: Value = None) -> Vector:
    turn = as_numbers(angle, d.ANGLE, "`angle`")
    parts = [arithmetic("*", as_numbers(radius), part(turn)) for part in (cos, sin)]
    return vector([*parts, Quantity(0, None) if z is None else z])


NAMES: dict[str, Value] = {
    **by_name(sqrt, sign, hypot, mod, atan2, linspace, interpolate, norm, unit, dot, cross, distance, polar),
    "sin": sin,
    "cos": cos,
    "pi": Quantity(np.pi),
    "true": Truth(True),
    "false": Truth(False),
    "abs": absolute,
    "tan": _of_angle(lambda angle: _exact(np.sin)(angle) / _exact(np.cos)(angle)),
    "asin": _of_plain(_clipped(np.arcsin), d.ANGLE),
    "acos": _of_plain(_clipped(np.arccos), d.ANGLE),
    "atan": _of_plain(np.arctan, d.ANGLE),
    "sinh": _of_plain(np.sinh),
    "cosh": _of_plain(np.cosh),
    "tanh": _of_plain(np.tanh),
    "asinh": _of_plain(np.arcsinh),
    "acosh": _of_plain(np.arccosh),
    "exp": _of_plain(np.exp),
    "ln": _of_plain(np.log),
    "log10": _of_plain(np.log10),
    "floor": _rounding(np.floor),
    "ceil": _rounding(np.ceil),
    "round": rounded,
    "up": Vector(np.array([0.0, 0.0, 1.0])),
    "down": Vector(np.array([0.0, 0.0, -1.0])),
}
