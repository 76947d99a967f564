"""The values that each `--over` gives its param."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tensodsl.diagnostics import Source, Span
from tensodsl.language.evaluation.context import evaluating
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.goals.shown import Displayed, displayed
from tensodsl.language.interpreter import Interpreter
from tensodsl.language.statements.settings import like, no_param_hint
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_bounds, as_integer, as_number
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.options import unit_size
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.values import Quantity, Range, Value, items_of, noun
from tensodsl.syntax.parser import parse_setting

MOST_ROWS = 100_000

_SPACING = re.compile(r",\s*(count|step)\s*=([^=]*)$")


@dataclass(frozen=True)
class Axis:
    """A swept param and its values."""

    name: str
    values: list[Value]
    shown: list[Displayed]


def read_axes(source: Source, overrides: Mapping[str, str], over: Sequence[tuple[str, str]]) -> list[Axis]:
    """The values may use the spec's names, as they are before any param is swept."""
    interpreter, axes = Interpreter(overrides, {}), dict[str, Axis]()
    evaluator, params = interpreter.evaluator, interpreter.program.param_values

    def add(name: str, text: str) -> None:
        if name not in params:
            hint = no_param_hint(name, params, name in scope.names)
            raise EvaluationError(f"the spec has no param `{name}`", hint)
        if name in overrides or name in axes:
            raise EvaluationError(f"`{name}` is given twice", "give each param one --over or one --set")
        values = _values(evaluator, scope, name, text, params[name])
        _bound(len(values) * math.prod(len(axis.values) for axis in axes.values()))
        values = [like(value, params[name], f"`{name}`") for value in values]
        axes[name] = Axis(name, values, [displayed(evaluator, value) for value in values])

    with evaluating():
        scope = interpreter.run_file(source).own
        for name, text in over:
            line = Source("--over", f"{name}={text}")
            interpreter.failures.attempt(Span(line, 0, len(line.text)), add, name, text)
    interpreter.failures.raise_any()
    return list(axes.values())


def _values(evaluator: Evaluator, scope: Scope, name: str, text: str, default: Value) -> list[Value]:
    def read(text: str) -> Value:
        return evaluator.value(parse_setting(name, text, "--over"), scope)

    if isinstance(default, str) and not text.startswith(('"', "[")):
        return [word.strip() for word in text.split(",")]
    if spacing := _SPACING.search(text):
        ends = read(text[: spacing.start()])
        if not isinstance(ends, Range):
            raise EvaluationError(f"`{spacing[1]}` follows a range, as in 1m..2m, but this is {noun(ends)}")
        return _spaced(ends, spacing[1], read(spacing[2]))
    values = read(f"[{text}]")
    if len(values) == 1 and _depth(values[0]) > _depth(default):
        if isinstance(values[0], Range) and not values[0].is_whole:
            raise EvaluationError(
                "a range of real numbers needs a count or a step", f"write {name}={text},count=5"
            )
        count, items = items_of(values[0])
        _bound(count)
        values = list(items)
    if not values:
        raise EvaluationError(f"this gives `{name}` no values", "a range runs upwards")
    return values


def _depth(value: Value) -> int:
    """Tells a list of values from one value of a param that is itself a list."""
    if isinstance(value, list):
        return 1 + (_depth(value[0]) if value else 0)
    return int(isinstance(value, Range) or getattr(value, "rows", None) is not None)


def _spaced(ends: Range, how: str, spacing: Value) -> list[Value]:
    dimension, unit = ends.last.dimension or d.NUMBER, ends.last.unit or ends.first.unit
    first, last = as_bounds(ends, dimension, "the range")
    if not (ends.first.value < ends.last.value and math.isfinite(last - first)):
        raise EvaluationError("this range must run upwards, between finite ends")
    if how == "count":
        count = as_integer(spacing, "`count`", 2)
        step = (last - first) / (count - 1)
    else:
        step = as_number(spacing, dimension, "`step`")
        if not 0 < step < math.inf:
            raise EvaluationError("`step` must be more than 0")
        count = math.floor(min((last - first) / step, 1e18) + 1e-9) + 1
    _bound(count)
    if ends.is_whole and step == round(step):
        return [Quantity(round(first) + place * round(step)) for place in range(count)]
    # Each is the number that one would type: 0.3, not 0.1 + 0.2.
    size = unit_size(unit)
    decimals = 13 - math.floor(math.log10(max(abs(first), abs(last), 1e-290) / size))
    typed = (round((first + place * step) / size, decimals) for place in range(count))
    return [Quantity(number * size, dimension, None, unit) for number in typed]


def _bound(rows: int) -> None:
    if rows > MOST_ROWS:
        message = f"this grid has {rows:,} rows, and the limit is {MOST_ROWS:,}"
        raise EvaluationError(message, "take fewer values")
