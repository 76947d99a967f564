"""Arithmetic, comparison and `if … then … else`, element by element."""

import math
import operator as python
from functools import lru_cache
from typing import Any

import numpy as np

from tensodsl.diagnostics import Span
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_numbers, as_numeric, common_dimension, single
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.families import Indexed
from tensodsl.language.values.records import Record, Records, Texts
from tensodsl.language.values.values import (
    LARGEST_WHOLE,
    NUMBERS,
    Compared,
    Quantity,
    Truth,
    Value,
    Vector,
    flattened,
    noun,
    plain,
    shared_rows,
    whole_if_exact,
)

# Rounding must not decide a comparison: 0.1 m + 0.2 m <= 0.3 m holds.
_ROUNDING = 1e-12
_NUMERIC = Quantity, list
_PYTHON = {"+": python.add, "-": python.sub, "*": python.mul, "/": python.truediv, "^": math.pow}
_NUMPY = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


class Operand:
    """A value with arithmetic of its own, such as a load case."""

    def operate(self, operator: str, left: Value, right: Value) -> Value:
        raise NotImplementedError


def arithmetic(operator: str, left: Value, right: Value) -> Value:
    if are_numbers(left, right):
        return arithmetic_of_numbers(operator, left, right)
    if not (isinstance(left, Quantity) and isinstance(right, Quantity)):
        if operator in "+-" and (sums := _sums_of_loads(operator, left, right)):
            return sums
        for side in (left, right):
            if isinstance(side, Operand):
                return side.operate(operator, left, right)
        if operator in "*/" and isinstance(right, Quantity) and (loads := _operands(left)):
            return [arithmetic(operator, load, right) for load in loads]
        if operator in "*/" and isinstance(left, Quantity) and (loads := _operands(right)):
            return [arithmetic(operator, left, load) for load in loads]
        are_text = isinstance(left, str) and isinstance(right, str)
        if operator == "+" and are_text and len(left + right) < 10_000:
            return left + right
        left, right = as_numeric(left), as_numeric(right)
    over, (dimension, unit) = shared_rows(left, right), _measure(operator, left, right)
    if isinstance(left, Vector) or isinstance(right, Vector):
        return Vector(_NUMPY[operator](_spread(left), _spread(right), dtype=float), dimension, over, unit)
    return Quantity(_compute(operator, left, right), dimension, over, unit)


def are_numbers(left: Value, right: Value) -> bool:
    """Whether each is a single number, as most are in a loop."""
    return (
        type(left) is Quantity is type(right) and type(left.value) in NUMBERS and type(right.value) in NUMBERS
    )


def arithmetic_of_numbers(operator: str, left: Quantity, right: Quantity) -> Quantity:
    a, b = left.value, right.value
    dimension, unit = _measure_of_numbers(
        operator, left.dimension, left.unit, right.dimension, right.unit, b if operator == "^" else 1
    )
    are_whole = type(a) is int is type(b)
    if are_whole and operator in "+-*" and abs(exact := _PYTHON[operator](a, b)) < LARGEST_WHOLE:
        return Quantity(exact, dimension, None, unit)
    try:
        result = _PYTHON[operator](float(a), b)
    except (ArithmeticError, ValueError):  # where NumPy gives inf or NaN, which the evaluator refuses by name
        result = float(_NUMPY[operator](a, b, dtype=float))
    stays_whole = are_whole and result.is_integer() and abs(result) < LARGEST_WHOLE
    return Quantity(int(result) if stays_whole else result, dimension, None, unit)


def _measure(operator: str, left: Quantity, right: Quantity) -> tuple[d.Dimension | None, str]:
    """The dimension of the result, and the unit to show it in."""
    if operator == "^":
        return _power_dimension(as_numbers(left), as_numbers(right, d.NUMBER, "an exponent")), ""
    if operator in "*/":
        return _product_dimension(operator, left, right), _scaled_unit(operator, left, right)
    _require_alike(left, right, "add" if operator == "+" else "subtract")
    action = "add {} and {}" if operator == "+" else "subtract {1} from {0}"
    unit = left.unit if left.unit == right.unit else (left.unit or right.unit).replace("%", "")
    return common_dimension((left, right), action), unit


@lru_cache(maxsize=1024)
def _measure_of_numbers(
    operator: str,
    first: d.Dimension | None,
    first_unit: str,
    second: d.Dimension | None,
    second_unit: str,
    exponent: float,
) -> tuple[d.Dimension | None, str]:
    return _measure(
        operator, Quantity(1, first, None, first_unit), Quantity(exponent, second, None, second_unit)
    )


def _sums_of_loads(operator: str, left: Value, right: Value) -> list[Value]:
    """One for each load of a list or family, if the other side is a single load."""
    if isinstance(left, Operand) and isinstance(right, Operand):
        return []
    firsts, seconds = _operands(left), _operands(right)
    if firsts and seconds and not (isinstance(left, Operand) or isinstance(right, Operand)):
        hint = f"for every pair, write `[a {operator} others for a in loads]`"
        raise EvaluationError("two lists of loads could be combined in pairs or each with each", hint)
    return [arithmetic(operator, first, second) for first in firsts for second in seconds]


def _operands(value: Value) -> list[Value]:
    """The items of a list or family of loads, and none of any other value."""
    items = flattened(value, (list, Indexed))
    return items if all(isinstance(item, Operand) for item in items) else []


def _compute(operator: str, left: Quantity, right: Quantity) -> Any:
    # In floats, so that nothing wraps round or grows without end; the evaluator refuses inf and NaN.
    result = _NUMPY[operator](left.value, right.value, dtype=float)
    stays_whole = left.is_whole and right.is_whole and np.all(result == np.floor(result))
    return whole_if_exact(result) if stays_whole else plain(result)


def _spread(quantity: Quantity) -> Any:
    return (
        quantity.value if isinstance(quantity, Vector) or quantity.rows is None else quantity.value[:, None]
    )


def _require_alike(left: Quantity, right: Quantity, verb: str) -> None:
    number = right if isinstance(left, Vector) else left
    if isinstance(left, Vector) and isinstance(right, Vector):
        if left.value.shape[-1] != right.value.shape[-1]:
            sizes = f"{left.value.shape[-1]} and {right.value.shape[-1]}"
            raise EvaluationError(f"cannot {verb} vectors of {sizes} parts")
    elif type(left) is not type(right) and number.dimension is not None:
        raise EvaluationError(
            f"cannot {verb} a vector and a number", "give the number a direction, as in `… * up`"
        )


def _product_dimension(operator: str, left: Quantity, right: Quantity) -> d.Dimension | None:
    if isinstance(right, Vector) and operator == "/":
        raise EvaluationError("cannot divide by a vector", "divide by its `norm`")
    if isinstance(left, Vector) and isinstance(right, Vector):
        raise EvaluationError("cannot multiply two vectors with `*`", "use `dot` or `cross`")
    if left.dimension is None or right.dimension is None:
        return None
    return (d.times if operator == "*" else d.over)(left.dimension, right.dimension)


def _scaled_unit(operator: str, left: Quantity, right: Quantity) -> str:
    for scaled, factor in ((left, right), (right, left))[: 2 if operator == "*" else 1]:
        if scaled.unit and factor.dimension == d.NUMBER and (scaled.unit != "%" or factor.rows is None):
            return "" if scaled.unit == factor.unit else scaled.unit
    return ""


def _power_dimension(base: Quantity, exponent: Quantity) -> d.Dimension | None:
    if base.dimension is None:
        return None if np.all(np.asarray(exponent.value) > 0) else d.NUMBER
    if base.dimension == d.NUMBER:
        return d.NUMBER
    return d.power(base.dimension, single(exponent, f"the exponent of {base.noun}"))


def compare(operator: str, left: Value, right: Value, span: Span) -> Truth:
    over = None
    if not (are_numbers(left, right) and left.dimension == right.dimension):
        if operator in ("==", "!=") and not (isinstance(left, _NUMERIC) and isinstance(right, _NUMERIC)):
            same = _same(left, right)
            return same if operator == "==" else Truth(plain(np.logical_not(same.value)), same.over)
        left, right = as_numeric(left), as_numeric(right)
        _require_comparable(operator, left, right)
        over = shared_rows(left, right)
    return Truth(holds(operator, left, right), over, Compared(operator, left, right, span))


def _require_comparable(operator: str, left: Quantity, right: Quantity) -> None:
    _require_alike(left, right, "compare")
    common_dimension((left, right), "compare {} with {}")
    if operator not in ("==", "!=") and (isinstance(left, Vector) or isinstance(right, Vector)):
        raise EvaluationError("vectors have no order", "compare a part such as `.z`, or the `norm`")


def excess(left: Quantity, right: Quantity) -> Any:
    """Left less right, or for vectors the distance between them."""
    if isinstance(left, Vector) or isinstance(right, Vector):
        return np.linalg.norm(_spread(left) - _spread(right), axis=-1)
    return left.value - right.value


def holds(operator: str, left: Quantity, right: Quantity, tolerance: Any = 0.0) -> Any:
    difference = excess(left, right)
    noise = 0.0 if left.is_whole and right.is_whole else _ROUNDING * _scale(left, right)
    if operator in ("==", "!="):
        difference = abs(difference)
    elif operator in (">", ">="):
        difference = -difference
    if operator in ("<", ">"):
        return plain(difference < tolerance - noise)
    return plain(difference > tolerance + noise if operator == "!=" else difference <= tolerance + noise)


def _scale(left: Quantity, right: Quantity) -> Any:
    """What rounding is measured by: each pair's own size, but against zero the largest of the set."""
    a, b = (
        np.abs(side.value).max(axis=-1) if isinstance(side, Vector) else abs(side.value)
        for side in (left, right)
    )
    if left.rows is None and right.rows is None:
        return max(a, b)
    sizes = np.maximum(a, b)
    return np.where((a == 0) | (b == 0), sizes.max(initial=0, where=np.isfinite(sizes)), sizes)


def _same(left: Value, right: Value) -> Truth:
    if isinstance(left, str) and isinstance(right, str):
        return Truth(left == right)
    if isinstance(left, Truth) and isinstance(right, Truth):
        over = shared_rows(left, right)
        return Truth(plain(np.equal(left.value, right.value)), over)
    for one, other in ((left, right), (right, left)):
        if hasattr(one, "equals") and (same := one.equals(other)) is not None:
            return same
    raise EvaluationError(f"cannot compare {noun(left)} with {noun(right)}")


def choose(condition: Truth, then: Value, otherwise: Value) -> Value:
    chosen = condition.value
    if isinstance(then, Truth) and isinstance(otherwise, Truth):
        over = shared_rows(condition, then, otherwise)
        return Truth(np.where(chosen, then.value, otherwise.value), over)
    if isinstance(then, Record | Records):
        first, second = (Records.spread(side, then.kind, len(chosen)) for side in (then, otherwise))
        return first.where(chosen, second, condition.over)
    if isinstance(then, str | Texts) and isinstance(otherwise, str | Texts):
        words = [side if isinstance(side, str) else side.words for side in (then, otherwise)]
        return Texts(np.where(chosen, *words), condition.over)
    if not (isinstance(then, _NUMERIC) and isinstance(otherwise, _NUMERIC)):
        raise EvaluationError(
            f"cannot choose between {noun(then)} and {noun(otherwise)} for each element",
            "pick elements with `where`",
        )
    sides = as_numeric(then), as_numeric(otherwise)
    dimension = common_dimension(sides, "choose between {} and {}")
    over, unit = shared_rows(condition, *sides), sides[0].unit or sides[1].unit
    vectors = [side for side in sides if isinstance(side, Vector)]
    if not vectors:
        return Quantity(np.where(chosen, sides[0].value, sides[1].value), dimension, over, unit)
    parts = vectors[0].value.shape[-1]
    if any(
        side.value.shape[-1] != parts if side in vectors else side.dimension is not None for side in sides
    ):
        raise EvaluationError(f"one branch is a vector of {parts} parts, and the other is not")
    values = [side.value if side in vectors else 0.0 for side in sides]
    return Vector(np.where(chosen[:, None], *values), dimension, over, unit)
