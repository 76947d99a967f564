"""`and`, `or`, `if` and `where`. Over a set, a branch is checked only for the elements that take it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tensodsl.language.values import operators
from tensodsl.language.values.coercion import as_truth
from tensodsl.language.values.errors import ValueProblem, located
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.sets import as_elements
from tensodsl.language.values.values import (
    Joined,
    Quantity,
    Truth,
    Value,
    plain,
    shared_rows,
)
from tensodsl.syntax import expressions as e

if TYPE_CHECKING:
    from tensodsl.language.evaluation.evaluator import Evaluator


def logical(evaluator: Evaluator, expr: e.Logical, scope: Scope) -> Value:
    left = evaluator.read(expr.left, scope, as_truth)
    undecided = left.value if expr.operator == "and" else left.value ^ True
    if evaluator.is_guessing or (evaluator.judging and left.awaits_tolerance):
        right = evaluator.read(expr.right, scope, as_truth)
    elif left.rows is None:
        if not undecided:
            return left
        right = evaluator.read(expr.right, scope, as_truth)
    else:
        right = _where_taken(evaluator, Truth(undecided, left.over), expr.right, scope)
        with located(expr.right.span):
            right = left if right is None else as_truth(right)
    over = shared_rows(left, right)
    holds = left.value & right.value if expr.operator == "and" else left.value | right.value
    return Truth(plain(holds), over, Joined(expr.operator, (left, right)))


def _where_taken(evaluator: Evaluator, taken: Truth, expr: e.Expr, scope: Scope) -> Value | None:
    """A branch, checked only in the rows that take it. None if no row does."""
    rows = evaluator.that_matter(taken.value)
    if len(rows) and not rows.any():
        return None
    with evaluator.using(active=Truth(rows, taken.over)):
        return evaluator.value(expr, scope)


def conditional(evaluator: Evaluator, expr: e.Conditional, scope: Scope) -> Value:
    condition = evaluator.condition(expr.condition, scope)
    if condition.rows in (None, 1):
        return evaluator.value(expr.then if condition.value else expr.otherwise, scope)
    then = _where_taken(evaluator, condition, expr.then, scope)
    otherwise = _where_taken(evaluator, Truth(~condition.value, condition.over), expr.otherwise, scope)
    if then is None and otherwise is None:
        return Quantity(0, None)
    # A branch that no element takes has no value, so the other stands in for it.
    sides = (otherwise if then is None else then), (then if otherwise is None else otherwise)
    return evaluator.finite(operators.choose(condition, *sides), "this value is not defined")


def where(evaluator: Evaluator, expr: e.Where, scope: Scope) -> Value:
    elements = evaluator.read(expr.source, scope, as_elements)
    with evaluator.for_each(elements), evaluator.using(active=None, along=None):
        condition = evaluator.condition(expr.condition, scope)
        if condition.rows in (None, 1) and evaluator.read_at_hand and len(elements) > 1:
            evaluator.warn(
                expr.condition.span,
                f"this condition has one value for the whole set, so it picks every {elements.kind} or none",
                "`any`, `all`, `count` and `==` on sets give one value; `or`, `and` and `among` give one for each",
            )
    if condition.rows not in (None, 1, len(elements)):
        message = f"this condition has {condition.rows:,} values for {len(elements):,} elements"
        raise ValueProblem(message, at=expr.condition.span)
    picked = elements.take(np.flatnonzero(np.broadcast_to(condition.value, len(elements))))
    return evaluator.at_midpoints(expr.span, picked)
