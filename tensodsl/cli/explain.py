"""`tns explain`"""

import argparse

from rich.console import Console

from tensodsl.cli.output import print_diagnostics, report_failure
from tensodsl.cli.progress import progress_bar
from tensodsl.diagnostics import Error, SpecError, error, one_of
from tensodsl.language.goals.working import Question
from tensodsl.language.model.program import Deferred
from tensodsl.language.spec import Spec
from tensodsl.report.model import Cell, Report
from tensodsl.report.sections.working import goal_workings, working_section
from tensodsl.report.terminal.render import print_report
from tensodsl.sources import bundled, read_source
from tensodsl.store.results import users_store
from tensodsl.study.optimum import solved
from tensodsl.syntax import statements as s


@bundled()
def execute(options: argparse.Namespace) -> int:
    try:
        with progress_bar("solving"):
            store = users_store(options.store)
            spec = Spec(read_source(options.spec), dict(options.set), keeping=store.keeping)
            _goal(spec, options.goal)  # before the work, so that none is lost to a slip in the name
            outcome, _ = solved(spec, dict(options.set), store=store)
        question = Question(options.detail, options.state, options.element, every_clause=options.detail)
        found = goal_workings(outcome, _goal(outcome.spec, options.goal), question)
    except Error as failure:
        return report_failure(failure, None)
    holds = options.goal not in outcome.failed_goals
    ok = holds and not outcome.errors
    verdict = f"the goal {options.goal} {'holds' if holds else 'fails'}"
    verdict += ", but the run has errors" if holds and not ok else ""
    word = Cell("PASS", "good") if ok else Cell("FAIL", "bad")
    print_report(
        Report(outcome.title, word, verdict, [working_section(outcome, options.goal, found, options.detail)]),
        Console(),
    )
    print_diagnostics(outcome.diagnostics)
    return 0 if ok else 1


def _goal(spec: Spec, name: str) -> Deferred[s.Goal]:
    goals = {goal.name: goal for goal in spec.program.goals}
    if name not in goals:
        hint = one_of(name, goals) if goals else "it has no goals at all"
        raise SpecError(error(spec.span, f"the spec has no goal `{name}`", hint))
    return goals[name]
