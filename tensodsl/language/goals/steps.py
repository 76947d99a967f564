"""Turns a trace into a hand calculation for one element: inputs, and steps that each name a value."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial, reduce

import numpy as np

from tensodsl.diagnostics import Span
from tensodsl.language.evaluation.context import Context
from tensodsl.language.evaluation.literals import as_text
from tensodsl.language.goals import notation as n
from tensodsl.language.goals.notation import Term, Text
from tensodsl.language.goals.rows import (
    Row,
    at_row,
    count_rows,
    is_literal,
    list_items,
    only_fails,
    row_of,
    size_at,
)
from tensodsl.language.goals.trace import Evaluated, Trace
from tensodsl.language.goals.verdicts import OPPOSITE
from tensodsl.language.values.options import fitting_unit
from tensodsl.language.values.records import Record, Records
from tensodsl.language.values.sets import Elements, gathered
from tensodsl.language.values.values import Quantity, Truth, Value
from tensodsl.syntax import expressions as e

_LISTED, _LISTED_IN_DETAIL = 8, 500
_LOOKING_UP = ("interpolate", "among")  # each row of their first argument meets the whole of the others
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Input:
    symbol: str
    value: str
    origin: str


@dataclass(frozen=True)
class Step:
    symbol: str
    formula: str
    numbers: str
    value: str
    reasons: tuple[str, ...] = ()  # why this branch of the formula applies
    remark: str = ""
    place: str = ""


class Calculation:
    """Unless `detail` asks for them, it leaves out guards, and the working of terms that do not govern."""

    def __init__(self, context: Context, trace: Trace, detail: bool) -> None:
        self._context, self._trace, self._detail = context, trace, detail
        # From each line with the symbol that it asks for, to that line with the symbol that it gets.
        self._lines: dict[Input | Step, Input | Step] = {}
        self._symbols: set[str] = set()
        self._terms: dict[tuple[Evaluated, Row, str], Term] = {}
        self._reasons: list[str] = []
        self._uses: Counter[str] = Counter()
        # Each follows parameters back, and would do so again at each use of one.
        self._is_constant, self._calls_a_function = cache(self._find_constant), cache(self._find_function)
        self._governing: tuple[Elements, int] | None = None
        self._folding = False  # within a term that does not change the result
        self.has_folded = False

    @property
    def inputs(self) -> list[Input]:
        return [line for line in self._lines.values() if isinstance(line, Input)]

    @property
    def steps(self) -> list[Step]:
        return [line for line in self._lines.values() if isinstance(line, Step)]

    def conclusion(self, root: Evaluated, row: int, element: tuple[Elements, int] | None) -> Step:
        self._governing = element
        own = row % rows if (rows := count_rows(root.value)) else None
        term = self._term(root, own)
        reasons = tuple(dict.fromkeys(self._reasons))
        return Step("", term.symbols.words, term.numbers.words, self._text(root.value, own), reasons)

    def _term(self, one: Evaluated, row: Row) -> Term:
        row = 0 if count_rows(one.value) == 1 else row
        if row is None and count_rows(one.value) is not None:
            return Term(Text(n.written(one.expr.span)), Text(self._text(one.value, None)))
        if is_literal(one):
            return Term.plain(n.written(one.expr.span))
        if inner := self._inner(one, row):
            return self._below(one, row, inner)
        match expr := one.expr:
            case e.Name():
                return self._name(one, row, expr.name)
            case e.Call():
                return self._call(one, row) if one.closure else self._builtin(one, row)
            case e.Attribute():
                return self._attribute(one, row, expr.name.name)
            case e.Binary():
                return self._operation(one, row, expr.operator)
            case e.Prefix():
                return n.prefix(expr.operator, self._below(one, row, one.parts[0]))
            case e.WithUnit():
                return n.affixed("", self._below(one, row, one.parts[0]), f" {expr.unit.name}")
            case e.Vector():
                return n.enclosed("(", [self._below(one, row, part) for part in one.parts], ")")
            case e.Index() if picked := self._picked(one, row):
                return picked
        if (items := list_items(one)) and len(items) <= self._most:
            return n.enclosed("[", [self._term(item, None) for item in items], "]")
        return self._input(one, row, n.written(expr.span), _place(expr.span))

    def _below(self, one: Evaluated, row: Row, part: Evaluated) -> Term:
        return self._term(part, row_of(part, one, row))

    def _inner(self, one: Evaluated, row: Row) -> Evaluated | None:
        """The part whose value it only hands on. The reason for a branch is noted on the way."""
        expr = one.expr
        if isinstance(expr, e.Group | e.Working) or (isinstance(expr, e.Under) and len(one.parts) == 2):
            return one.parts[-1]
        if one.builtin == "warn_if":
            return dict(one.arguments).get("value") or one.arguments[2][1]
        if isinstance(expr, e.Arithmetic) and expr.operator == "+" and self._is_constant(one.parts[1]):
            return one.parts[0] if size_at(one.parts[1], None) == 0 else None  # adding 0 only tests a unit
        if not isinstance(expr, e.Conditional):
            return None
        condition, own = one.parts[0], row_of(one.parts[0], one, row)
        if own is None and count_rows(condition.value) is not None:
            return None
        holds = at_row(condition.value, own).value
        taken, other = (expr.then, expr.otherwise) if holds else (expr.otherwise, expr.then)
        if self._detail or not (self._folding or only_fails(other)):
            self._reasons += list(self._facts(condition, own))
        return one.part(taken)

    def _facts(self, one: Evaluated, row: Row) -> Iterator[str]:
        """The comparisons that decide a condition, each written so that it is true."""
        expr, is_true = one.expr, at_row(one.value, row).value
        passed = self._trace.passed(one)
        if isinstance(expr, e.Logical):
            alike = [p for p in one.parts if at_row(p.value, row_of(p, one, row)).value == is_true]
            for part in alike if is_true == (expr.operator == "and") else alike[:1]:
                yield from self._facts(part, row_of(part, one, row))
        elif isinstance(expr, e.Comparison):
            is_numeric = isinstance(one.parts[0].value, Quantity)
            if self._detail or (not self._is_constant(one) if is_numeric else is_true):
                operator = expr.operator if is_true else OPPOSITE[expr.operator]
                if not is_numeric:
                    yield f" {operator} ".join(n.written(side.expr.span) for side in one.parts)
                    return
                term = n.binary(operator, *(self._below(one, row, side) for side in one.parts))
                yield ", that is ".join(dict.fromkeys([term.symbols.words, term.numbers.words]))
        elif passed and not self._is_constant(one):
            yield from self._facts(passed[1], row)
        elif inner := (one.parts[-1] if one.closure or isinstance(expr, e.Prefix) else self._inner(one, row)):
            yield from self._facts(inner, row_of(inner, one, row))
        elif self._detail or not (one.builtin == "has" or self._is_constant(one)):
            yield f"{n.written(expr.span)} is {'true' if is_true else 'false'}"

    def _find_constant(self, one: Evaluated) -> bool:
        """Whether it is made only of numbers and words that are written out, as an option of a check is."""
        if passed := self._trace.passed(one):
            return self._is_constant(passed[1])
        if one.closure and (given := self._guarded(one, None)):
            return self._is_constant(given)
        is_operation = isinstance(one.expr, e.Binary | e.Prefix | e.Group)
        return is_literal(one) or (is_operation and all(map(self._is_constant, one.parts)))

    def _name(self, one: Evaluated, row: Row, name: str) -> Term:
        if (passed := self._trace.passed(one)) is None:
            span = next(scope for scope in one.scope.chain() if name in scope.names).spans.get(name)
            return self._input(one, row, name, _place(span) if span else "")
        call, given = passed
        if call.closure is None:
            span = given.expr.span
            if is_literal(given):
                return self._input(one, row, name, _place(span))
            return self._step(given, row, name, lambda: self._term(given, row), span, n.remark(span))
        if is_literal(given) and not call.closure.name.startswith("_"):
            how = "given to" if call.argument(name) else "the default of"
            return self._input(one, row, name, f"{how} {call.closure.name}")
        if is_literal(given):
            return self._term(given, row)
        return self._step(given, row, name, lambda: self._term(given, row), given.expr.span)

    def _call(self, one: Evaluated, row: Row) -> Term:
        assert one.closure
        body, name = one.parts[-1], one.closure.definition.name

        def worked() -> Term:
            return self._below(one, row, body)

        if given := self._guarded(one, row):
            return self._below(one, row, given)
        return self._step(one, row, name.name, worked, name.span, n.remark(name.span))

    def _guarded(self, call: Evaluated, row: Row) -> Evaluated | None:
        """The argument that a function gives back as it is, once it has checked it."""
        one = call.parts[-1]
        while True:
            expr = one.expr
            if isinstance(expr, e.Conditional) and any(map(only_fails, (expr.then, expr.otherwise))):
                one = one.parts[-1]
            elif not isinstance(expr, e.Conditional) and (inner := self._inner(one, row)):
                one = inner
            elif one.closure and (given := self._guarded(one, row)):
                one = given
            else:
                passed = self._trace.passed(one)
                return passed[1] if passed and passed[0] is call else None

    def _step(
        self, one: Evaluated, row: Row, name: str, worked: Callable[[], Term], span: Span, remark: str = ""
    ) -> Term:
        if (one, row, name) not in self._terms:
            if self._folding and self._calls_a_function(one):
                self.has_folded = True
                return Term(Text(f"{{{name.lstrip('_')}}}"), n.number(self._text(one.value, row)))
            outer, self._reasons = self._reasons, []
            term = worked()
            reasons, self._reasons = tuple(dict.fromkeys(self._reasons)), outer
            formula, symbol = term.symbols.words, name.lstrip("_")
            if formula not in self._symbols or reasons or (remark and formula != symbol):
                value = self._text(one.value, row)
                term = self._enter(
                    Step(symbol, formula, term.numbers.words, value, reasons, remark, _place(span))
                )
            self._terms[one, row, name] = term
        return self._terms[one, row, name]

    def _input(self, one: Evaluated, row: Row, name: str, origin: str) -> Term:
        value = self._text(one.value, row)
        if not origin or not isinstance(one.value, Quantity | Truth | list):
            return Term(Text(name), n.number(value))
        return self._enter(Input(name.lstrip("_"), value, origin))

    def _enter(self, line: Input | Step) -> Term:
        """A symbol stands for one value, so a name that is taken gets a number."""
        if line not in self._lines:
            symbol = line.symbol
            while symbol in self._symbols:
                self._uses[line.symbol] += 1
                symbol = f"{line.symbol}_{self._uses[line.symbol] + 1}"
            self._symbols.add(symbol)
            self._lines[line] = replace(line, symbol=symbol)
        return Term(Text(self._lines[line].symbol), n.number(line.value))

    def _attribute(self, one: Evaluated, row: Row, name: str) -> Term:
        if not one.parts:
            return self._input(one, row, name, _place(one.expr.span))
        owner, own = one.parts[0], row_of(one.parts[0], one, row)
        if field := self._field(owner, own, name):
            at = row_of(field, one, row)
            return self._step(field, at, name, lambda: self._term(field, at), field.expr.span)
        if isinstance(owner.value, Quantity):
            return n.affixed("", self._term(owner, own), f".{name}")
        elements = gathered(owner.value) if not isinstance(owner.value, Record | Records) else None
        if elements is None:
            is_record = isinstance(owner.value, Record | Records)
            origin = f"{owner.value.kind} {self._text(owner.value, own)}" if is_record else ""
            return self._input(one, row, name, origin or self._as_given(owner))
        origin = self._text(elements, row if len(elements) == count_rows(one.value) else None)
        state = f"under {one.state.name}" if one.state else "in the reference state"
        return self._input(one, row, name, f"{origin}, solved {state}" if one.is_result else origin)

    def _as_given(self, one: Evaluated) -> str:
        while passed := self._trace.passed(one):
            one = passed[1]
        return n.written(one.expr.span).lstrip("_")

    def _field(self, one: Evaluated, row: Row, name: str) -> Evaluated | None:
        """The expression that gave a field its value, if this evaluation made the record."""
        if one.builtin == "record":
            return dict(one.arguments).get(name)
        passed = self._trace.passed(one)
        inner = passed[1] if passed else one.parts[-1] if one.closure else self._inner(one, row)
        return inner and self._field(inner, row_of(inner, one, row), name)

    def _picked(self, one: Evaluated, row: Row) -> Term | None:
        """An item of a list that is written out, as in a table of a code, or a row of an array."""
        source, index = one.parts[0], one.parts[-1]
        number = at_row(index.value, row_of(index, one, row))
        if len(one.parts) != 2 or type(number) is not Quantity or number.rows:
            return None
        if isinstance(source.value, Quantity) and source.value.rows:
            return self._term(source, int(number.value) - 1)
        if not isinstance(source.expr, e.List):
            return None
        symbols = f"{n.written(source.expr.span)}[{self._below(one, row, index).symbols.words}]"
        return Term(Text(symbols), self._below(one, row, source.parts[int(number.value) - 1]).numbers)

    def _operation(self, one: Evaluated, row: Row, operator: str) -> Term:
        """What only multiplies or divides 0 does not change the result."""
        zeros = [
            part
            for part in one.parts
            if operator in ("*", "/") and size_at(part, row_of(part, one, row)) == 0
        ]
        sides = [
            self._folded(part, row_of(part, one, row))
            if zeros and part is not zeros[0]
            else self._below(one, row, part)
            for part in one.parts
        ]
        return reduce(partial(n.binary, operator), sides)

    def _builtin(self, one: Evaluated, row: Row) -> Term:
        name, terms = one.builtin, []
        if name in ("min", "max") and type(one.value) is Quantity:
            terms = list(self._candidates(one, row))
        elif name in ("all", "any") and isinstance((part := one.parts[-1]).value, Truth) and part.value.rows:
            terms = [self._term(part, self._deciding_row(part.value, name == "any"))]
        else:
            for place, (key, part) in enumerate(one.arguments):
                is_whole = name.endswith("_each") or (place > 0 and name in _LOOKING_UP)
                terms.append(
                    n.affixed(key and f"{key} = ", self._below(one, None if is_whole else row, part))
                )
        return n.enclosed(f"{name}(", terms, ")")

    def _deciding_row(self, truth: Truth, wanted: bool) -> int:
        if self._governing and self._governing[0] is truth.over:
            return self._governing[1]
        return int(np.argmax(truth.value == wanted))

    def _candidates(self, extreme: Evaluated, row: Row) -> Iterator[Term]:
        """The terms of `min` or `max`. One that runs over a set is worked for the element that is picked."""
        wanted = size_at(extreme, row)
        for one in [item for _, part in extreme.arguments for item in list_items(part) or [part]]:
            own = row_of(one, extreme, row)
            if own is None and type(one.value) is Quantity and one.value.rows:
                pick, word = (np.argmax, "greatest") if extreme.builtin == "max" else (np.argmin, "least")
                own, text = int(pick(one.value.value)), n.written(one.expr.span)
                self._reasons.append(f"this is the {word} of the {one.value.rows:,} values of {text}")
            if math.isclose(size_at(one, own), wanted, rel_tol=_ROUNDING):
                wanted = math.nan  # of those that tie, the first is enough
                yield self._term(one, own)
            else:
                yield self._folded(one, own)

    def _folded(self, one: Evaluated, row: Row) -> Term:
        if self._detail or not self._calls_a_function(one):
            return self._term(one, row)
        if size_at(one, row) == 0:
            return Term.plain("0")
        before = self._folding, self._reasons
        self._folding, self._reasons = True, []
        term = self._term(one, row)
        self._folding, self._reasons = before
        return term

    def _find_function(self, one: Evaluated) -> bool:
        passed = self._trace.passed(one)
        return bool(one.closure) or any(map(self._calls_a_function, [passed[1]] if passed else one.parts))

    @property
    def _most(self) -> int:
        return _LISTED_IN_DETAIL if self._detail else _LISTED

    def _text(self, value: Value, row: Row) -> str:
        rows = count_rows(value)
        row = 0 if rows == 1 else row
        if isinstance(value, Quantity) and rows and row is None:
            value = type(value)(
                value.value, value.dimension, None, fitting_unit(self._context.options, value)
            )
        if isinstance(value, list) or (rows and row is None):
            count = rows or len(value)
            shown = range(min(count, self._most))
            texts = [self._text(value, at) if rows else self._text(value[at], None) for at in shown]
            return f"[{', '.join(texts)}{f', … {count:,} in all' if count > self._most else ''}]"
        if isinstance(value, Elements) and row is not None:
            return self._context.model.element_name(value, row)
        value = at_row(value, row)
        if isinstance(value, Quantity) and value.rows is None:
            return n.quantity_text(self._context.options, value)
        return f'"{value}"' if isinstance(value, str) else as_text(self._context, value)


def _place(span: Span) -> str:
    return f"{span.source.name}:{span.line}"
