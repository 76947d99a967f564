"""Judges the condition of a goal: applies `within`, and finds the worst element and its margin."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from tensodsl.diagnostics import Span
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import for_each
from tensodsl.language.values.errors import EvaluationError, ValueProblem, located
from tensodsl.language.values.operators import excess, holds
from tensodsl.language.values.sets import Elements
from tensodsl.language.values.values import Compared, Joined, Quantity, Truth, Vector

OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True)
class Evidence:
    """The comparison at one element, in SI. `room` is how far the value may move before it fails."""

    value: Quantity
    operator: str
    limit: Quantity
    tolerance: float
    room: float | None
    margin: float | None  # `room` as a share of the limit, or of the tolerance for `==`


class Witness(NamedTuple):
    """The element that decides a goal, and the comparison there."""

    element: tuple[Elements, int] | None
    evidence: Evidence | None


@dataclass(frozen=True)
class Check:
    """A condition judged row by row."""

    holds: Bools
    score: Floats  # ranks the rows; ±∞ where a condition has no margin
    witness: Callable[[int], Witness]
    severity: Floats  # ranks the rows that fail with no margin
    present: Bools | bool = True  # the rows of elements that are part of the structure

    @property
    def worst(self) -> int:
        rows = np.flatnonzero(~self.holds) if not self.holds.all() else np.arange(len(self.holds))
        scores = self.score[rows]
        # The first of those that tie but for rounding, so that symmetric copies give a steady answer.
        least = scores.min()
        if least == -np.inf:
            scores = np.where(scores == least, -self.severity[rows], np.inf)
            least = scores.min()
        rounding = 1e-7 * abs(least) + 1e-12 if np.isfinite(least) else 0
        return int(rows[np.argmax(scores <= least + rounding)])

    def only(self, rows: Ints | list[int]) -> Check:
        return Check(
            self.holds[rows], self.score[rows], lambda row: self.witness(rows[row]), self.severity[rows]
        )

    @property
    def of_present(self) -> Check:
        return self if np.all(self.present) else self.only(np.flatnonzero(self.present))


Presence = Callable[[Elements | None, int], Bools]


class Tolerance(NamedTuple):
    size: Quantity
    span: Span
    for_all: bool  # it loosens any comparison, and not only `==` on real numbers


def check(truth: Truth, tolerance: Tolerance | None, present: Presence, negated: bool = False) -> Check:
    reason = truth.reason
    if isinstance(reason, Compared):
        compared, over = _compared(reason, tolerance, negated), reason.left.over or reason.right.over
        return replace(compared, present=present(over, len(compared.holds)))
    if not isinstance(reason, Joined):
        rows = np.atleast_1d(truth.value) != negated
        score, severity = np.where(rows, np.inf, -np.inf), np.where(rows, 0.0, truth.degree)
        return Check(
            rows,
            score,
            lambda row: Witness(_element(truth.over, row), None),
            severity,
            present(truth.over, len(rows)),
        )
    if reason.operator == "not":
        return check(reason.parts[0], tolerance, present, not negated)
    parts = [check(part, tolerance, present, negated) for part in reason.parts]
    needs_all = (reason.operator in ("and", "all")) != negated
    if reason.operator in ("all", "any"):
        parts = [part.of_present for part in parts]
        parts = [part.only([part.worst if needs_all else _best(part)]) for part in parts if len(part.holds)]
        parts = parts or [check(Truth(needs_all), None, present)]
    return reduce(lambda first, second: _joined(first, second, needs_all), parts)


def _best(part: Check) -> int:
    return int(np.lexsort((part.score, part.holds))[-1])


def _joined(first: Check, second: Check, needs_both: bool) -> Check:
    holds_1, holds_2, score_1, score_2 = np.broadcast_arrays(
        first.holds, second.holds, first.score, second.score
    )
    first_is_worse = np.where(holds_1 == holds_2, score_1 <= score_2, holds_2)
    by_first = np.where(first.present == second.present, first_is_worse == needs_both, first.present)

    def witness(row: int) -> Witness:
        part = first if by_first[row] else second
        return part.witness(row % len(part.holds))

    holding, score = np.where(by_first, holds_1, holds_2), np.where(by_first, score_1, score_2)
    severity = np.where(by_first, first.severity, second.severity)
    return Check(holding, score, witness, severity, np.where(by_first, first.present, second.present))


def _element(over: Elements | None, row: int) -> tuple[Elements, int] | None:
    return (over, row % len(over)) if over is not None and len(over) else None


def _compared(compared: Compared, tolerance: Tolerance | None, negated: bool) -> Check:
    operator, value, limit, _ = compared
    allowed = _allowed(compared, tolerance)
    rows = np.atleast_1d(holds(operator, value, limit, allowed)) != negated
    if negated:
        operator, allowed = OPPOSITE[operator], allowed if operator in ("==", "!=") else -allowed
    if value.over is None and value.rows is None and (limit.over is not None or limit.rows is not None):
        operator, value, limit = _MIRRORED[operator], limit, value
    gap = excess(value, limit)
    if operator in ("==", "!="):
        room, scale = (allowed - abs(gap)) * (1 if operator == "==" else -1), allowed
    else:
        room, scale = allowed + (gap if operator[0] == ">" else -gap), _size(limit)
    room, scale, allowed = (np.full(rows.shape, part, float) for part in (room, scale, allowed))
    exact = (scale == 0) & (operator in ("==", "!="))
    score = np.where(exact, np.where(rows, np.inf, -np.inf), room / np.where(scale > 0, scale, 1))
    dimension = value.dimension or limit.dimension

    def witness(row: int) -> Witness:
        left, right = (side if side.rows is None else side.row(row % side.rows) for side in (value, limit))
        evidence = Evidence(
            type(left)(left.value, dimension, None, left.unit),
            operator,
            type(right)(right.value, dimension, None, right.unit),
            float(allowed[row]),
            None if exact[row] else float(room[row]),
            float(score[row]) if scale[row] > 0 else None,
        )
        return Witness(_element(value.over if value.over is not None else limit.over, row), evidence)

    return Check(rows, np.where(np.isnan(score), -np.inf, score), witness, np.zeros(len(rows)))


def _size(quantity: Quantity) -> Floats:
    return np.linalg.norm(quantity.value, axis=-1) if isinstance(quantity, Vector) else np.abs(quantity.value)


def _allowed(compared: Compared, tolerance: Tolerance | None) -> Floats | float:
    if tolerance is None and compared.awaits_tolerance:
        raise EvaluationError(
            f"`{compared.operator}` on real numbers needs `within`",
            "add a tolerance, such as `within 0.1 %`",
            at=compared.span,
        )
    if tolerance is None or not (compared.awaits_tolerance or tolerance.for_all):
        return 0.0
    size, dimension = tolerance.size, compared.left.dimension or compared.right.dimension or d.NUMBER
    with located(tolerance.span):
        if np.any(size.value < 0):
            raise ValueProblem("a tolerance cannot be negative")
        rows = max(compared.left.rows or 1, compared.right.rows or 1)
        amount = size.value if size.rows is None else for_each(size, rows, "the tolerance")
        if size.unit == "%":
            if not np.any(compared.right.value) and compared.right.rows is None:
                raise ValueProblem(
                    "a tolerance in % of zero is no tolerance",
                    f"give an absolute one, in `{d.usual_unit(dimension) or 'plain numbers'}`",
                )
            return amount * _size(compared.right)
        if size.dimension not in (None, dimension):
            raise EvaluationError(
                f"the tolerance is {size.noun}, but each side is {d.describe(dimension)}",
                "give it in their unit, or in %",
            )
    return amount
