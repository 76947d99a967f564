"""Answers the `goal` and `show` statements from results."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from tensodsl.diagnostics import Span
from tensodsl.ir.arrays import Floats
from tensodsl.language.evaluation.attributes import READERS
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.goals import verdicts
from tensodsl.language.goals.shown import Displayed, displayed
from tensodsl.language.model.program import Deferred
from tensodsl.language.model.results import Rehearsal
from tensodsl.language.values.coercion import as_numbers, as_truth
from tensodsl.language.values.combinations import Combination, as_states
from tensodsl.language.values.errors import ValueProblem, located
from tensodsl.language.values.placement import WORLD
from tensodsl.language.values.sets import Elements
from tensodsl.language.values.values import Compared, Joined, Truth
from tensodsl.syntax import expressions as e
from tensodsl.syntax import statements as s


@dataclass(frozen=True)
class Verdict:
    name: str
    span: Span
    ok: bool
    clause: str  # the text of the part of the goal that is nearest to failing
    state: str | None
    element: str | None
    evidence: verdicts.Evidence | None
    failing: int  # of `checked` elements, in that clause and state
    checked: int
    # Of every clause, state and element.
    margins: Floats = field(default_factory=lambda: np.zeros(0), compare=False)
    place: str = field(default="", compare=False)  # the coordinates of the element, if it fails


@dataclass(frozen=True)
class Shown:
    name: str
    by_state: dict[str | None, Displayed]
    under_several: bool


def states_of(
    evaluator: Evaluator, query: Deferred[s.Goal | s.Show | s.Objective | s.Tune]
) -> tuple[Sequence[Combination | None], bool]:
    expr = query.statement.states
    if expr is None:
        return [None], False
    value = evaluator.value(expr, query.scope)
    with located(expr.span):
        if not (states := as_states(value)):
            raise ValueProblem("this list has no load states")
    if isinstance(evaluator.known, Rehearsal):  # a state that is named is solved, even if nothing reads it
        evaluator.known.states += [
            state if state.span else replace(state, span=expr.span) for state in states
        ]
    return states, not isinstance(value, Combination)


def clauses(condition: e.Expr) -> Iterator[e.Expr]:
    """The sides of each outer `and`, which may be over different sets."""
    pending = [condition]
    while pending:
        expr = pending.pop()
        if isinstance(expr, e.Logical) and expr.operator == "and":
            pending += [expr.right, expr.left]
        elif isinstance(expr, e.Group):
            pending.append(expr.inner)
        else:
            yield expr


def _loosened(truths: dict[e.Expr, Truth]) -> list[e.Expr]:
    """The clauses that take `within` in a goal with no `==` on real numbers.

    Only bare comparisons: a deeper one may have cut an `and` short. Counts stay exact beside real numbers.
    """
    if any(truth.awaits_tolerance for truth in truths.values()):
        return []
    is_count = {
        clause: truth.reason.left.is_whole and truth.reason.right.is_whole
        for clause, truth in truths.items()
        if isinstance(clause, e.Comparison) and isinstance(truth.reason, Compared)
    }
    return [clause for clause in is_count if not is_count[clause]] or list(is_count)


def _at_extremes(evaluator: Evaluator, goal: Deferred[s.Goal], clause: e.Expr) -> list[Truth]:
    """A limit can be passed by the smaller swing of a time history, as when a support lifts."""
    truths = []
    for extreme in ("least", "greatest"):
        # A formula that suits the peak may have no value at rest, as a strength over a force has none.
        with evaluator.using(extreme=extreme), suppress(ValueProblem):
            truths.append(evaluator.read(clause, goal.scope, as_truth))
    return [truth for truth in truths if truth.rows != 0]


def _is_of_nothing(truth: Truth) -> bool:
    reason = truth.reason
    return truth.rows == 0 or (isinstance(reason, Joined) and all(map(_is_of_nothing, reason.parts)))


def checks(evaluator: Evaluator, goal: Deferred[s.Goal]) -> Iterator[tuple[e.Expr, Truth, verdicts.Check]]:
    statement = goal.statement
    truths: dict[e.Expr, Truth] = {}
    others: dict[e.Expr, list[Truth]] = {}
    for clause in clauses(statement.condition):
        before = evaluator.extremes_read
        truth = truths[clause] = evaluator.read(clause, goal.scope, as_truth)
        if evaluator.extremes_read > before and not truth.awaits_tolerance:
            others[clause] = _at_extremes(evaluator, goal, clause)
        if (
            truth.value is False
            and statement.tolerance is None
            and not evaluator.is_guessing
            and evaluator.present(truth.over, 1).all()
        ):
            break  # it may be the guard of the next clause
    tolerance, loosened = None, _loosened(truths)
    if statement.tolerance is not None:
        size = evaluator.read(statement.tolerance, goal.scope, as_numbers, None, "a tolerance")
        tolerance = verdicts.Tolerance(size, statement.tolerance.span, for_all=False)
    for clause, truth in truths.items():
        if _is_of_nothing(truth) and np.all(truth.value):
            evaluator.warn(clause.span, f"the goal `{goal.name}` holds here only because the set is empty")
            truth = Truth(True)
        for one in (truth, *others.get(clause, ())):
            allowed = tolerance and tolerance._replace(for_all=clause in loosened)
            yield clause, one, verdicts.check(one, allowed, evaluator.present).of_present


def judge(evaluator: Evaluator, goal: Deferred[s.Goal]) -> Verdict:
    found, margins = [], []
    judged: dict[e.Expr, bool] = {}
    with evaluator.using(frame=goal.frame.without_symmetry()):
        for state in states_of(evaluator, goal)[0]:
            with evaluator.using(state=state, judging=True):
                for clause, _, check in checks(evaluator, goal):
                    judged[clause] = judged.get(clause, False) or bool(len(check.holds))
                    if not len(check.holds):
                        check = verdicts.check(Truth(True), None, evaluator.present)
                    row = check.worst
                    margins.append(check.score)
                    element, evidence = check.witness(row)
                    verdict = Verdict(
                        name=goal.name,
                        span=goal.statement.label.span,
                        ok=bool(check.holds[row]),
                        clause=clause.span.on_one_line,
                        state=state.name if state else None,
                        element=None,
                        evidence=evidence,
                        failing=int((~check.holds).sum()),
                        checked=len(check.holds),
                    )
                    found.append((float(check.score[row]), -check.severity[row], element, verdict))
    for clause in (clause for clause, is_judged in judged.items() if not is_judged):
        evaluator.warn(clause.span, f"the goal `{goal.name}` holds here only because its elements are absent")
    score, _, element, verdict = min(found, key=lambda one: (one[-1].ok, *one[:2]))
    verdict = replace(verdict, margins=np.concatenate(margins))
    if score == math.inf and len(found) > 1:  # no clause or state is nearer to failing than another
        whole = goal.statement.condition.span.on_one_line
        return replace(verdict, clause=whole, state=None, evidence=None)
    if element is None or score == math.inf or isinstance(evaluator.known, Rehearsal):
        return verdict
    where = "" if verdict.ok else place(evaluator, *element)
    return replace(verdict, element=evaluator.model.element_name(*element), place=where)


def place(evaluator: Evaluator, elements: Elements, row: int) -> str:
    """The coordinates of a node, or of the middle of a member or a face, in the reference state."""
    if "position" not in READERS[elements.kind]:  # a chamber has none
        return ""
    with evaluator.using(frame=WORLD):
        position = READERS[elements.kind]["position"](evaluator, elements.take(np.array([row])))
    return evaluator.options.place(position.value[0].round(3))


def show(evaluator: Evaluator, query: Deferred[s.Show]) -> Shown:
    by_state, expr, display = {}, query.statement.value, partial(displayed, evaluator)
    with evaluator.using(frame=query.frame.without_symmetry()):
        states, several = states_of(evaluator, query)
        for state in states:
            with evaluator.using(state=state):
                by_state[state.name if state else None] = evaluator.read(expr, query.scope, display)
    return Shown(query.name, by_state, several)
