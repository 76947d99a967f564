"""Evaluates expressions. One over a set runs once, on whole arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Span
from tensodsl.language.evaluation import access, conditions, literals, slips
from tensodsl.language.evaluation.along import PLACE, RANDOM_FIELDS, REDUCTIONS
from tensodsl.language.evaluation.context import Context, Reading
from tensodsl.language.evaluation.functions import Argument, Builtin, Closure, Computed, RecordMaker
from tensodsl.language.evaluation.unknown_names import unknown_name
from tensodsl.language.values import operators
from tensodsl.language.values.coercion import as_integer, as_truth, expect
from tensodsl.language.values.combinations import Combination, as_states
from tensodsl.language.values.errors import DimensionProblem, EvaluationError, ValueProblem, located
from tensodsl.language.values.records import Record, make_record
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.sets import (
    Elements,
    Selection,
    gathered,
    nodes_in_order,
    run_through,
)
from tensodsl.language.values.values import (
    Joined,
    Quantity,
    Truth,
    Value,
    is_finite,
    items_of,
    noun,
    plain,
)
from tensodsl.syntax import expressions as e


class Evaluator(Context):
    def __init__(self) -> None:
        super().__init__()
        self._loop_weight = 1

    def value(self, expr: e.Expr, scope: Scope) -> Value:
        self.depth += 1
        try:
            if self.depth > limits.NESTING:
                raise self.too_deep()
            return _RULES[type(expr)](self, expr, scope)
        except EvaluationError as problem:
            problem.span = problem.span or expr.span
            raise
        finally:
            self.depth -= 1

    def _values(self, exprs: Sequence[e.Expr], scope: Scope) -> list[Value]:
        values = []
        for expr in exprs:  # a comprehension would be one more call
            values.append(self.value(expr, scope))
        return values

    def read(self, expr: e.Expr, scope: Scope, convert: Callable[..., Any], *details: Any) -> Any:
        """The value in the form that its place asks for, with any error pointing at the expression."""
        value = self.value(expr, scope)
        try:
            return convert(value, *details)
        except EvaluationError as problem:
            problem.span = problem.span or expr.span
            raise

    def loop(self, over: e.Expr, scope: Scope) -> Iterator[Value]:
        """Refuses at once a nest of loops that is bound to run far past the limit."""
        count, items = self.read(over, scope, _loop_items)
        weight = self._loop_weight
        with located(over.span):
            self.spend(limits.STEPS + 1 if count * weight > 4 * limits.STEPS else count)
        try:
            self._loop_weight = weight * count
            yield from items
        finally:
            self._loop_weight = weight

    def condition(self, expr: e.Expr, scope: Scope) -> Truth:
        judging, self.judging = self.judging, False
        try:
            return self.read(expr, scope, as_truth)
        finally:
            self.judging = judging

    def arguments(self, given: Sequence[e.Expr | e.Keyword], scope: Scope) -> list[Argument]:
        return [
            Argument(self.value(item.value, scope), item.name.span, item.name.name)
            if isinstance(item, e.Keyword)
            else Argument(self.value(item, scope), item.span)
            for item in given
        ]

    def enter(self, closure: Closure, arguments: Sequence[Argument], scope: Scope) -> Scope:
        """Fills a new scope with the parameters."""
        scope.names.update(closure.bind(arguments))
        return self._with_defaults(closure, scope)

    def _with_defaults(self, closure: Closure, scope: Scope) -> Scope:
        """A default may use the parameters before it."""
        for parameter in closure.definition.parameters:
            if parameter.default is not None and parameter.name.name not in scope.names:
                scope.names[parameter.name.name] = self.value(parameter.default, scope)
        return scope

    def call(self, function: Value, *arguments: Value) -> Value:
        return self._apply(function, [Argument(value) for value in arguments], self.site)

    def _apply(self, function: Value, arguments: list[Argument], span: Span) -> Value:
        if isinstance(function, Builtin):
            self.site = span
            if self.times_named is not None:
                self.note_times(*(argument.value for argument in arguments))
            if self._loop_weight > 1 and function.name != "count":
                self.spend_on(*(argument.value for argument in arguments))
            if self.along and function.name in RANDOM_FIELDS:
                result = self.along.held((span, *self.calls), lambda: function.call(self, arguments))
            else:
                result = function.call(self, arguments)
            if self.along and function.name in REDUCTIONS and any(_has_rows(one.value) for one in arguments):
                result = result if _has_rows(result) else self.at_midpoints(span, result)
            return self.finite(result, f"`{function.name}` is not defined for this value")
        closure = expect(function, Closure, "a function")
        body = closure.definition.body
        if isinstance(body, list):
            raise EvaluationError(f"`{closure.name}` is a part", f"write `place name = {closure.name}(…)`")
        scope = Scope(closure.scope, closure.bind(arguments))
        try:
            result = self.traced(
                closure.name, span, lambda: self.value(body, self._with_defaults(closure, scope))
            )
        except DimensionProblem as problem:
            if closure.in_stdlib and not span.source.in_stdlib:  # the user does not see its body
                problem.hints += (closure.given_dimensions(arguments),)
            raise
        if isinstance(result, Record) and not result.is_declared:
            return replace(result, label=literals.call_text(self, closure.name, arguments))
        return result

    def at_midpoints(self, span: Span, value: Value) -> Value:
        """What picks or sums up elements does not vary along a member."""
        return self.along.held((span, *self.calls), lambda: value) if self.along else value

    def finite(self, result: Value, complaint: str) -> Value:
        """The result, unless it is infinite or NaN in a row that matters."""
        if not is_finite(result) and not self.is_guessing:
            bad = ~np.isfinite(result.value)
            bad = self.that_matter(bad.any(axis=-1) if bad.ndim > (result.rows is not None) else bad)
            if bad.any():
                if result.over is not None:
                    complaint += f", at `{self.model.element_name(result.over, int(bad.argmax()))}`"
                raise ValueProblem(complaint)
        return result

    def _name(self, expr: e.Name, scope: Scope) -> Value:
        entry = scope.find(expr.name)
        if entry is None:
            raise unknown_name(self, expr, scope)
        return entry if type(entry) is Quantity else access.resolved(self, expr.name, entry)

    def _arithmetic(self, expr: e.Arithmetic, scope: Scope) -> Value:
        operator = expr.operator
        if operator == "^" and isinstance(expr.left, e.WithUnit):
            raise EvaluationError(
                "this power could belong to the unit or to the whole quantity",
                f"write `({expr.left.span.text})^…`, or a unit such as `m^2`, with no spaces and a whole power",
            )
        at_first = self.extremes_read
        left = self.value(expr.left, scope)
        between = self.extremes_read
        right = self.value(expr.right, scope)
        if at_first < between < self.extremes_read and operator in "+-":
            slips.warn_of_added_peaks(self, expr.span)
        if self.times_named is not None:
            self.note_times(left, right)
        if operators.are_numbers(left, right):
            result = operators.arithmetic_of_numbers(operator, left, right)
        else:
            if operator == "-":
                slips.refuse_difference_of_nodes(expr, left, right)
            if self._loop_weight > 1:
                self.spend_on(left, right)
            result = operators.arithmetic(operator, left, right)
        if is_finite(result):
            return result
        return self.finite(result, _NOT_FINITE.get(operator, "this number is too large"))

    def _prefix(self, expr: e.Prefix, scope: Scope) -> Value:
        if expr.operator == "not":
            operand = self.read(expr.operand, scope, as_truth)
            return Truth(plain(np.logical_not(operand.value)), operand.over, Joined("not", (operand,)))
        sign = Quantity(-1 if expr.operator == "-" else 1)
        return operators.arithmetic("*", sign, self.value(expr.operand, scope))

    def _comparison(self, expr: e.Comparison, scope: Scope) -> Value:
        left, right = self.value(expr.left, scope), self.value(expr.right, scope)
        self.note_times(left, right)
        truth = operators.compare(expr.operator, left, right, expr.span)
        return self.at_midpoints(expr.span, truth) if expr.operator in ("==", "!=") else truth

    def _call(self, expr: e.Call, scope: Scope) -> Value:
        if isinstance(expr.function, e.WithUnit):
            slips.refuse_call_in_unit(expr.function.unit, scope)
        function = self.value(expr.function, scope)
        if not isinstance(function, Builtin | Closure):
            raise EvaluationError(
                f"`{expr.function.span.text}` is {noun(function)}, not a function", at=expr.function.span
            )
        before = self.extremes_read
        arguments = self.arguments(expr.arguments, scope)
        if self.steady_calls and isinstance(function, Closure):
            given = [function, *(argument.value for argument in arguments)]
            call = partial(self._apply, function, arguments, expr.span)
            return self.steady_calls.result(self, expr.span, given, call)
        result = self._apply(function, arguments, expr.span)
        if self.extremes_read > before and isinstance(function, Builtin) and function.name in slips.ADDING:
            return slips.added_in_time(self, function.name, arguments[0].value, expr.span) or result
        return result

    def _attribute(self, expr: e.Attribute, scope: Scope) -> Value:
        source = self.at_hand if expr.source is None else self.value(expr.source, scope)
        if source is None:
            raise EvaluationError(
                f"there is no element at hand for `{expr.span.text}`",
                "it belongs in `where`, in attributes or in a load",
            )
        with located(expr.name.span):
            before = self.equilibria_read
            if self.along and expr.name.name in PLACE:
                share = self.along.share_for(gathered(source), expr.span.text, expr.source is not None)
                with self.using(share=share):
                    value = access.attribute(self, source, expr.name.name)
            else:
                value = access.attribute(self, source, expr.name.name)
            if self.equilibria_read > before:
                self._note_result(expr.name, value)
            if expr.source is None:
                self.read_at_hand.add(value if isinstance(value, Elements) else source)
            return self.finite(value, f"`{expr.name.name}` is not defined")

    def _note_result(self, attribute: e.Name, value: Value) -> None:
        """Keeps what a goal reads, and warns of a result that is not what it seems."""
        if self.in_load:
            if self.state is None:
                slips.warn_of_no_movement(self, attribute.span, value)
        elif self.readings is not None:
            self.readings.append(Reading(attribute.span, value, bool(self.state and self.state.terms)))
            if attribute.name == "pond_depth":
                slips.warn_of_weightless_water(self, attribute.span, value)

    def _index(self, expr: e.Index, scope: Scope) -> Value:
        source, indices = self.value(expr.source, scope), self._values(expr.indices, scope)
        if self.along:
            indices = self.at_midpoints(expr.span, indices)
        item = access.indexed(self, source, indices)
        return self.finite(item, "this item is not defined") if isinstance(item, Quantity) else item

    def _copy(self, expr: e.Copy, scope: Scope) -> Value:
        source = self.value(expr.source, scope)
        return access.copy(source, self.read(expr.number, scope, as_integer, "a copy number"))

    def _chain(self, expr: e.Chain, scope: Scope) -> Value:
        return run_through([self.read(stop, scope, _stop) for stop in expr.stops])

    def _under(self, expr: e.Under, scope: Scope) -> Value:
        states: list[Combination] = self.read(expr.states, scope, as_states)
        values = []
        for state in states:
            with self.using(state=state):
                values.append(self.value(expr.inner, scope))
        return values[0] if len(values) == 1 else values

    def _comprehension(self, expr: e.Comprehension, scope: Scope) -> Value:
        return [
            self.value(expr.item, Scope(scope, {expr.variable.name: item}))
            for item in self.loop(expr.over, scope)
        ]

    def _working(self, expr: e.Working, scope: Scope) -> Value:
        declared = Scope(None, dict(scope.names))  # the parameters
        for step in expr.steps:
            before, name = self.extremes_read, step.name
            value = self.value(step.value, scope)
            declared.define(name.name, value, name.span)
            scope = Scope(scope, {name.name: _as_peak(value) if self.extremes_read > before else value})
            scope.spans[name.name] = name.span
        return self.value(expr.value, scope)

    def _record(self, expr: e.RecordLiteral, scope: Scope) -> Value:
        return RecordMaker(expr.kind, make_record).call(self, self.arguments(expr.fields, scope))


def _as_peak(value: Value) -> Computed:
    """A name for the peak of a time history counts as one wherever it is read, so that a sum of two is told."""

    def read(context: Context) -> Value:
        context.extremes_read += 1
        return value

    return Computed(read)


def _has_rows(value: Value) -> bool:
    """Whether it has a value for each element of a set."""
    return getattr(value, "rows", None) is not None


def _stop(value: Value) -> Any:
    if isinstance(value, Selection) and value.kind == "node":
        return value.ids
    if isinstance(value, Quantity):
        raise EvaluationError(
            f"`--` joins nodes, but this is {value.noun}", "to subtract a negative, write `a - -b`"
        )
    return nodes_in_order(value)


def _loop_items(value: Value) -> tuple[int, Iterator[Value]]:
    """A load stands for a list of one, so that a function can take either."""
    return items_of([value] if isinstance(value, Combination) else value)


_NOT_FINITE = {"/": "division by zero", "^": "this power has no finite real value"}
_RULES: dict[type, Callable[[Evaluator, Any, Scope], Value]] = {
    e.Name: Evaluator._name,
    e.Number: lambda ev, x, scope: literals.number(x.value),
    e.String: lambda ev, x, scope: x.value,
    e.WithUnit: lambda ev, x, scope: literals.with_unit(ev, ev.value(x.value, scope), x.unit, scope),
    e.Group: lambda ev, x, scope: ev.value(x.inner, scope),
    e.Vector: lambda ev, x, scope: literals.vector(ev._values(x.items, scope)),
    e.List: lambda ev, x, scope: ev._values(x.items, scope),
    e.Range: lambda ev, x, scope: literals.span_of(ev.value(x.first, scope), ev.value(x.last, scope)),
    e.Under: Evaluator._under,
    e.Comprehension: Evaluator._comprehension,
    e.Chain: Evaluator._chain,
    e.Prefix: Evaluator._prefix,
    e.Arithmetic: Evaluator._arithmetic,
    e.Comparison: Evaluator._comparison,
    e.Logical: conditions.logical,
    e.Conditional: conditions.conditional,
    e.Working: Evaluator._working,
    e.Where: conditions.where,
    e.Call: Evaluator._call,
    e.Index: Evaluator._index,
    e.Attribute: Evaluator._attribute,
    e.Copy: Evaluator._copy,
    e.RecordLiteral: Evaluator._record,
}
