"""Turns a value into what a place in the language asks for, or says why it cannot be."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import one_of
from tensodsl.ir.arrays import Bools, Floats
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.errors import DimensionProblem, EvaluationError, ValueProblem, within_limit
from tensodsl.language.values.values import Quantity, Range, Truth, Value, Vector, flattened, noun

T = TypeVar("T")

_BY_GRAVITY = {d.FORCE: d.MASS, d.LINE_FORCE: d.LINE_MASS, d.STRESS: d.AREA_MASS}


def expect(value: Value, kind: type[T], wanted: str, *hints: str) -> T:
    if not isinstance(value, kind):
        raise EvaluationError(f"expected {wanted}, but this is {noun(value)}", *hints)
    return value


def dimension_hint(found: d.Dimension, wanted: d.Dimension) -> str:
    if wanted == d.NUMBER:
        return ""
    if found == d.NUMBER:
        return f"give the plain number a unit, such as `{d.usual_unit(wanted)}`"
    if _BY_GRAVITY.get(wanted) == found or _BY_GRAVITY.get(found) == wanted:
        return "`kg`, `t` and `lb` are masses; their weights are `kgf`, `tf` and `lbf`"
    if d.over(found, wanted) == d.ANGLE:
        return "an angle is a dimension here: divide by `1 rad`"
    return ""


def common_dimension(quantities: Sequence[Quantity], action: str) -> d.Dimension | None:
    """`action` has a place for each of two dimensions that clash."""
    common = None
    for quantity in quantities:
        if common is None:
            common = quantity.dimension
        elif quantity.dimension not in (None, common):
            assert quantity.dimension is not None
            hint = dimension_hint(quantity.dimension, common) or dimension_hint(common, quantity.dimension)
            clashing = d.describe(common), d.describe(quantity.dimension)
            raise DimensionProblem("cannot " + action.format(*clashing), hint)
    return common


def as_numeric(value: Value) -> Quantity:
    """A number or a vector; a list or a range of them becomes an array."""
    if isinstance(value, Quantity):
        return value
    if isinstance(value, Range):
        numbers = value.numbers()
        within_limit(len(numbers), limits.LIST_ITEMS, "list items")
        return Quantity(np.arange(numbers.start, numbers.stop))
    items = [item if isinstance(item, Quantity | Range) else _refuse(item) for item in flattened(value)]
    return concatenated([as_numeric(item) for item in items])


def _refuse(value: Value) -> Quantity:
    hint = "read a number from it, such as `.z`, `.position` or `.force`" if hasattr(value, "take") else ""
    return expect(value, Quantity, "a number", hint)


def concatenated(items: Sequence[Quantity]) -> Quantity:
    if not items:
        return Quantity(np.zeros(0), None)
    dimension = common_dimension(items, "mix {} and {} in one list")
    arrays = [np.asarray(item.value)[None] if item.rows is None else item.value for item in items]
    if len({array.shape[1:] for array in arrays}) > 1:
        raise EvaluationError("the items of this list must all be numbers, or all vectors of one size")
    within_limit(sum(map(len, arrays)), 10 * limits.LIST_ITEMS, "values")
    unit = next((item.unit for item in items if item.unit), "")
    return type(items[0])(np.concatenate(arrays), dimension, None, unit)


def as_numbers(value: Value, dimension: d.Dimension | None = None, what: str = "this") -> Quantity:
    quantity = as_numeric(value)
    if isinstance(quantity, Vector):
        wanted = d.describe(dimension) if dimension else "a number"
        raise EvaluationError(
            f"{what} must be {wanted}, not a vector", "take a part such as `.z`, or its `norm`"
        )
    return _of_dimension(quantity, dimension, what)


def as_vectors(value: Value, dimension: d.Dimension | None = None, what: str = "this") -> Quantity:
    quantity = as_numeric(value)
    if not isinstance(quantity, Vector) and quantity.dimension is None and quantity.rows is None:
        return Vector(np.zeros(3), None)
    if not isinstance(quantity, Vector):
        raise EvaluationError(
            f"{what} must be a vector, but is {quantity.noun}",
            "give it a direction, as in `… * down`, or write its parts as `(x, y, z)`",
        )
    if quantity.value.shape[-1] != 3:
        raise EvaluationError(f"{what} must have three parts (x, y, z), but has {quantity.value.shape[-1]}")
    return _of_dimension(quantity, dimension, what)


def _of_dimension(quantity: Quantity, wanted: d.Dimension | None, what: str) -> Quantity:
    found = quantity.dimension
    if wanted is not None and found is not None and found != wanted:
        raise DimensionProblem(
            f"{what} must be {d.describe(wanted)}, but is {d.describe(found)}", dimension_hint(found, wanted)
        )
    return quantity


def single(quantity: Quantity | Truth, what: str = "this") -> Any:
    if quantity.rows is None:
        return quantity.value
    if quantity.rows != 1:
        hint = "reduce it with `min`, `max` or `mean`, or pick one copy with `@1`"
        if isinstance(quantity, Truth):
            hint = "reduce it with `all` or `any`"
        raise ValueProblem(f"{what} must be one value, but has {quantity.rows:,}", hint)
    return quantity.row(0).value


def for_each(quantity: Quantity, count: int, what: str) -> Floats:
    """With one row for each of `count` elements."""
    if quantity.rows not in (None, 1, count):
        raise ValueProblem(f"{what} has {quantity.rows:,} values for {count:,} elements")
    values = np.empty((count, 3) if isinstance(quantity, Vector) else count)
    values[:] = quantity.value
    return values


def numbers_for_each(value: Value, dimension: d.Dimension, count: int, what: str) -> Floats:
    return for_each(as_numbers(value, dimension, what), count, what)


def vectors_for_each(value: Value, dimension: d.Dimension | None, count: int, what: str) -> Floats:
    return for_each(as_vectors(value, dimension, what), count, what)


def as_number(value: Value, dimension: d.Dimension, what: str = "this") -> float:
    return float(single(as_numbers(value, dimension, what), what))


def as_positive(value: Value, dimension: d.Dimension, what: str) -> float:
    number = as_number(value, dimension, what)
    if number <= 0:
        raise ValueProblem(f"{what} must be more than 0")
    return number


def as_bounds(value: Value, dimension: d.Dimension, what: str) -> list[float]:
    """The ends of a range, the lesser first."""
    bounds = expect(value, Range, f"a range for {what}, written as `least..greatest`")
    return sorted(as_number(end, dimension, what) for end in (bounds.first, bounds.last))


def is_count(value: Value) -> bool:
    """Whether it is one whole number as it stands, as the variable of a loop is."""
    return type(value) is Quantity and type(value.value) is int and value.dimension in (d.NUMBER, None)


def as_integer(value: Value, what: str = "this", least: int | None = None) -> int:
    if is_count(value):
        number: int = value.value
    else:
        real = as_number(value, d.NUMBER, what)
        if abs(real - round(real)) > 1e-9:
            raise ValueProblem(
                f"{what} must be a whole number, but is {real:g}", "use `round`, `floor` or `ceil`"
            )
        number = round(real)
    if least is not None and number < least:
        raise ValueProblem(f"{what} must be at least {least}, but is {number}")
    return number


def as_vector(value: Value, dimension: d.Dimension | None, what: str = "this") -> Floats:
    return np.asarray(single(as_vectors(value, dimension, what), what), float)


def as_direction(value: Value, what: str) -> Floats:
    vector = as_vector(value, None, what)
    if not vector.any():
        raise ValueProblem(f"{what} is zero, so it has no direction")
    vector = vector / np.abs(vector).max()
    return vector / np.linalg.norm(vector)


def as_truth(value: Value) -> Truth:
    if isinstance(value, Truth):
        return value
    if isinstance(value, list):
        parts = [np.atleast_1d(as_truth(item).value) for item in flattened(value)]
        return Truth(np.concatenate([np.zeros(0, bool), *parts]))
    return expect(value, Truth, "a condition", "compare it with `<`, `<=`, `>`, `>=` or `==`")


def as_flag(value: Value, what: str = "this condition") -> bool:
    return bool(single(expect(value, Truth, "a condition, `true` or `false`"), what))


def flags_for_each(value: Value, count: int, what: str) -> Bools:
    flags = expect(value, Truth, "a condition, `true` or `false`")
    return for_each(Quantity(np.atleast_1d(flags.value).astype(float), d.NUMBER), count, what) != 0


def as_choice(value: Value, choices: Sequence[str], what: str) -> str:
    word = expect(value, str, "text in double quotes", one_of("", [f'"{choice}"' for choice in choices]))
    if word not in choices:
        raise EvaluationError(f"unknown {what} `{word}`", one_of(word, choices))
    return word
