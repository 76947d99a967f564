"""The working of a goal, as a checker follows it: the inputs, each formula, and the conclusion."""

from tensodsl.diagnostics import SpecError
from tensodsl.language.evaluation.context import evaluating
from tensodsl.language.goals.steps import Step
from tensodsl.language.goals.working import Question, Working, workings
from tensodsl.language.model.program import Deferred
from tensodsl.language.values.errors import EvaluationError
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Block, Equation, Equations, Facts, Note, Section, Table
from tensodsl.syntax import statements as s

_MOST_STEPS = 200
_LINE = 72  # a step that is no longer than this takes one line


def goal_workings(outcome: Outcome, goal: Deferred[s.Goal], question: Question) -> list[Working]:
    evaluator = outcome.spec.evaluator
    with evaluating(), evaluator.using(known=outcome.solution):
        try:
            return workings(evaluator, goal, question)
        except EvaluationError as problem:
            raise SpecError(problem.diagnostic(goal.statement.label.span)) from None


def working_section(outcome: Outcome, name: str, found: list[Working], detail: bool) -> Section:
    blocks = [block for working in found for block in _blocks(outcome, working, detail)]
    return Section(f"Working of {name}", blocks or [Note("It has no element to check.")])


def _blocks(outcome: Outcome, working: Working, detail: bool) -> list[Block]:
    state = "the reference state"
    if working.state:
        name, formula = working.state.name, outcome.spec.total(working.state).formula
        state = name if formula == name else f"{name} = {formula}"
    facts = [("Check", working.clause), ("Element", working.element), ("State", state)]
    inputs = [[one.symbol, one.value, one.origin] for one in working.inputs]
    blocks: list[Block] = [Facts([fact for fact in facts if fact[1]])]
    blocks += [Table(["Input", "Value", "From"], "lLL", inputs)] if inputs else []
    steps = working.steps if detail else working.steps[-_MOST_STEPS:]
    if left_out := len(working.steps) - len(steps):
        blocks.append(Note(f"{left_out:,} earlier steps: see `tns explain --detail`."))
    blocks.append(Equations([*map(_equation, steps), _conclusion(working)]))
    if working.has_folded:
        blocks.append(
            Note("A term in braces does not change the result. `tns explain --detail` works it out.")
        )
    return blocks


def _equation(step: Step) -> Equation:
    sides = [f"= {side}" for side in dict.fromkeys([step.formula, step.numbers, step.value])]
    lines = [" ".join(sides)]
    if len(sides) == 3 and len(step.symbol + lines[0]) > _LINE:
        lines = [sides[0], " ".join(sides[1:])]
    return Equation(step.symbol, lines + [f"as {reason}" for reason in step.reasons], _source(step))


def _source(step: Step) -> str:
    """A line of the standard library is cited only with its remark, which names the clause."""
    if step.remark:
        return f"{step.remark} ({step.place})"
    return "" if step.place.startswith("std/") else step.place


def _conclusion(working: Working) -> Equation:
    step, within = working.conclusion, working.tolerance and f" within {working.tolerance}"
    lines = list(dict.fromkeys([step.formula + within, step.numbers + within]))
    lines += [f"as {reason}" for reason in step.reasons]
    return Equation("Holds:" if working.ok else "FAILS:", lines, "", "good" if working.ok else "bad")
