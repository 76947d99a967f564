"""Arrays and tables that Python gives as params. Their numbers are in SI units, of the dimension of the default."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tensodsl import limits
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.errors import EvaluationError, within_limit
from tensodsl.language.values.records import Texts
from tensodsl.language.values.tables import Table
from tensodsl.language.values.values import Quantity, Truth, Value, Vector, flattened, noun, whole_if_exact

Array = NDArray[Any]
Override = str | Array | dict[str, Array]  # the text of an expression, an array of numbers, or columns
Overrides = Mapping[str, Override]


def from_arrays(given: Array | dict[str, Array], default: Value, name: str) -> Value:
    if isinstance(given, dict):
        return _table(given, default, name)
    if isinstance(default, Table):
        raise EvaluationError(f"`{name}` must be a table, but is an array", "give a dict of its columns")
    numbers = _numbers(given, default, f"`{name}`")
    return _listed(numbers) if isinstance(default, list) else numbers


def _table(columns: dict[str, Array], default: Value, name: str) -> Table:
    if not isinstance(default, Table):
        raise EvaluationError(f"`{name}` must be {noun(default)}, but is a table")
    if odd := sorted(columns.keys() ^ default.fields.keys()):
        tables = "the given table", "its default"
        has, lacks = tables if odd[0] in columns else reversed(tables)
        message = f"for `{name}`, {has} has a column `{odd[0]}`, but {lacks} does not"
        raise EvaluationError(
            message, "the default gives each column its dimension, so the two need the same columns"
        )
    if len({one.shape[:1] for one in columns.values()}) > 1 or not all(one.ndim for one in columns.values()):
        raise EvaluationError(f"each column of `{name}` must have one value for each row")
    return Table({key: _column(columns[key], one, f"`{name}.{key}`") for key, one in default.fields.items()})


def _column(array: Array, default: Value, what: str) -> Value:
    if isinstance(default, Texts) and all(isinstance(word, str) for word in array):
        return Texts(array.astype(str))
    if isinstance(default, Truth) and array.dtype == bool and array.ndim == 1:
        return Truth(array)
    if not isinstance(default, Quantity) or array.dtype.kind not in "iuf":
        raise EvaluationError(f"{what} must be {noun(default)} in each row, as in its default")
    return _numbers(array, default, what)


def _numbers(array: Array, default: Value, what: str) -> Quantity:
    within_limit(len(array), limits.LIST_ITEMS, f"rows in {what}")
    if not (finite := np.isfinite(array)).all():
        raise EvaluationError(f"{what} has no finite number at index {np.argwhere(~finite)[0].tolist()}")
    samples = [one for one in flattened(default) if isinstance(one, Quantity)]
    if len(dimensions := {one.dimension for one in samples} - {None}) > 1:
        raise EvaluationError(f"the default of {what} mixes dimensions, so an array cannot stand for it")
    dimension = next(iter(dimensions), None) or d.NUMBER
    unit, values = next((one.unit for one in samples if one.unit), ""), array.astype(float)
    parts = samples[0].value.shape[-1:] if samples and isinstance(samples[0], Vector) else ()
    rows = array.shape[: array.ndim - len(parts)]
    is_list = isinstance(default, list)
    if array.shape[len(rows) :] != parts or (not rows if is_list else len(rows) > 1):
        wanted = f"(rows, {parts[0]})" if parts else "(rows,)"
        raise EvaluationError(f"{what} needs an array of shape {wanted}, but has {array.shape}")
    if parts:
        return Vector(values, dimension, None, unit)
    is_count = array.dtype.kind in "iu" and dimension == d.NUMBER
    return Quantity(whole_if_exact(values) if is_count else values, dimension, None, unit)


def _listed(numbers: Quantity) -> Value:
    """As if it were written out, in lists within lists."""
    kind, depth = type(numbers), int(isinstance(numbers, Vector))

    def written(part: Any) -> Value:
        if part.ndim > depth:
            return [written(row) for row in part]
        is_zero = numbers.dimension == d.NUMBER and not part.any()  # a literal 0 fits any dimension
        return kind(
            part if depth else part.item(), None if is_zero else numbers.dimension, None, numbers.unit
        )

    return written(numbers.value)
