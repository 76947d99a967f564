"""The ratios that goals of the form `ratio <= 1` give for each member or face."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.language.evaluation.context import evaluating
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.goals.queries import clauses, states_of
from tensodsl.language.model.program import Deferred
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_truth
from tensodsl.language.values.sets import Selection
from tensodsl.language.values.values import Compared, Quantity, Truth
from tensodsl.pipeline.steps import Outcome
from tensodsl.syntax import statements as s


class Ratio(NamedTuple):
    """The utilisation of each element by one goal in one state."""

    goal: str
    state: str | None
    over: Selection
    values: Floats


def goal_ratios(outcome: Outcome) -> list[Ratio]:
    """A verdict keeps only its worst element, so the goals are read again from the solved states."""
    evaluator = outcome.spec.evaluator
    with evaluating(), evaluator.using(known=outcome.solution):
        return [ratio for goal in outcome.spec.program.goals for ratio in _ratios(evaluator, goal)]


def _ratios(evaluator: Evaluator, goal: Deferred[s.Goal]) -> Iterator[Ratio]:
    with evaluator.using(frame=goal.frame.without_symmetry()):
        for state in states_of(evaluator, goal)[0]:
            for clause in clauses(goal.statement.condition):
                with evaluator.using(state=state, judging=True):
                    truth = evaluator.read(clause, goal.scope, as_truth)
                    ratio = _bounded_by_one(truth)
                    there = evaluator.present(ratio.over, len(ratio.over)) if ratio and ratio.over else False
                if ratio:
                    values = np.where(there, ratio.value, np.nan)
                    yield Ratio(goal.name, state.name if state else None, ratio.over, values)
                if truth.value is False and goal.statement.tolerance is None:
                    break  # it may be the guard of the next clause


def _bounded_by_one(truth: Truth) -> Quantity | None:
    if not isinstance(truth.reason, Compared) or truth.reason.operator[0] not in "<>":
        return None
    operator, left, right, _ = truth.reason
    ratio, limit = (left, right) if operator[0] == "<" else (right, left)
    over = ratio.over
    for_each = isinstance(over, Selection) and over.kind != "node" and len(over) > 0
    is_one = limit.rows is None and limit.dimension == d.NUMBER and limit.value == 1
    return ratio if for_each and is_one and (ratio.rows or 1) == len(over) else None
