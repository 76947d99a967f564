"""Numbers, units, vectors and ranges as a spec writes them, and values written back as text."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tensodsl.language.evaluation.context import Context
from tensodsl.language.evaluation.functions import Argument
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_numbers, as_numeric, common_dimension, single
from tensodsl.language.values.errors import EvaluationError, ValueProblem, located
from tensodsl.language.values.records import Record
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.units import Unit, UnknownUnit, parse_unit, spaced
from tensodsl.language.values.values import (
    Quantity,
    Range,
    Truth,
    Value,
    Vector,
    flattened,
    is_finite,
    noun,
    shared_rows,
)
from tensodsl.syntax.expressions import Name

_LISTED = 6
_LISTED_DEPTH = 3


@lru_cache(maxsize=1024, typed=True)
def number(value: float) -> Quantity:
    if math.isinf(value):
        raise ValueProblem("this number is too large")
    return Quantity(value, d.NUMBER if value else None)


def with_unit(context: Context, value: Value, word: Name, scope: Scope) -> Value:
    try:
        unit = parse_unit(word.name)
    except EvaluationError as problem:
        explained = problem.explained(scope.is_declared) if isinstance(problem, UnknownUnit) else problem
        with located(word.span):
            raise explained from None
    for name in unit.names[1:]:
        if scope.is_declared(name) and not word.span.source.in_stdlib:
            context.warn(
                word.span,
                f"`{name}` in `{word.name}` is read as a unit, but is also a name here",
                f"for the name, write `{spaced(word.name, name)}`; to end this warning, rename it",
            )
    if isinstance(value, list):
        flattened(value)  # refuses a list that doubles itself without end
    return _in_unit(value, unit, word.name)


def _in_unit(value: Value, unit: Unit, word: str) -> Value:
    if isinstance(value, list):
        return [_in_unit(item, unit, word) for item in value]
    if isinstance(value, Range):
        return Range(_in_unit(value.first, unit, word), _in_unit(value.last, unit, word))
    quantity = as_numeric(value)
    if quantity.dimension not in (None, d.NUMBER):
        raise EvaluationError(
            f"this is already {quantity.noun}, so it cannot take the unit `{word}`",
            f"drop one unit, or multiply by `1 {word}`",
        )
    scaled = type(quantity)(quantity.value * float(unit.size), unit.dimension, quantity.over, word)
    if (
        unit.size > 1
        and not is_finite(scaled)
        and np.any(np.isinf(scaled.value) & np.isfinite(quantity.value))
    ):
        raise ValueProblem("this number is too large")
    return scaled


def vector(items: list[Value]) -> Vector:
    parts = [
        one if type(one) is Quantity else as_numbers(one, None, "each part of a vector") for one in items
    ]
    dimension = common_dimension(parts, "mix {} and {} in one vector")
    values, unit = [part.value for part in parts], next(filter(None, [part.unit for part in parts]), "")
    if np.ndarray not in map(type, values):
        return Vector(np.array(values, float), dimension, None, unit)
    over = shared_rows(*parts)
    return Vector(np.column_stack(np.broadcast_arrays(*values)).astype(float), dimension, over, unit)


def span_of(first: Value, last: Value) -> Range:
    ends = [as_numbers(end, what="the end of a range") for end in (first, last)]
    dimension = common_dimension(ends, "run a range from {} to {}") or d.NUMBER
    return Range(*(Quantity(single(end, "the end of a range"), dimension, None, end.unit) for end in ends))


def as_text(context: Context, value: Value, depth: int = 0) -> str:
    if isinstance(value, Quantity | Truth) and value.rows is not None:
        rows = [as_text(context, value.row(row)) for row in range(min(value.rows, _LISTED))]
        return rows[0] if value.rows == 1 else _bracketed(rows, value.rows)
    match value:
        case Quantity():
            return context.options.text(value, digits=6)
        case Truth():
            return "true" if value.value else "false"
        case list():
            items = value[:_LISTED] if depth < _LISTED_DEPTH else []
            return _bracketed([as_text(context, item, depth + 1) for item in items], len(value))
        case Range():
            return f"{as_text(context, value.first)}..{as_text(context, value.last)}"
        case Record() if value.label:
            return value.label
    return value if isinstance(value, str) else getattr(value, "name", None) or noun(value)


def _bracketed(texts: list[str], count: int) -> str:
    return f"[{', '.join(texts + ['…'] * (count > len(texts)))}]"


def call_text(context: Context, function: str, arguments: Sequence[Argument]) -> str:
    texts = [(f"{one.name} = " if one.name else "") + as_text(context, one.value) for one in arguments]
    return f"{function}({', '.join(texts)})"
