"""What can be wrong with the choice of load states, as far as that shows without solving."""

from dataclasses import dataclass

from tensodsl.diagnostics import Span, quoted
from tensodsl.language.evaluation.context import DYNAMIC_HINT
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.interpreter import Interpreter
from tensodsl.language.load_cases import LoadCases
from tensodsl.language.plans.earthquakes import misplaced_spectra
from tensodsl.language.plans.form_plan import FormPlan
from tensodsl.language.plans.plans import AnalysisPlan
from tensodsl.language.stages import StagePlan
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.errors import EvaluationError


@dataclass(frozen=True)
class StateChecks:
    interpreter: Interpreter
    cases: LoadCases
    stages: StagePlan
    analysis: AnalysisPlan
    form: FormPlan | None
    span: Span  # of the whole spec

    def check(self, states: list[Combination]) -> None:
        """Of the states that are to be solved."""
        self._warn_of_skipped_combos(states)
        self._warn_of_unused_loads(states)
        for state in states:
            self._refuse_static_in_time(state)
        self._refuse_linear_after_stages(states)
        self._refuse_misplaced_spectra(states)

    @property
    def _evaluator(self) -> Evaluator:
        return self.interpreter.evaluator

    def _is_dynamic(self, state: Combination) -> bool:
        return self.analysis.settings(state).method == "dynamic"

    def _refuse_static_in_time(self, state: Combination) -> None:
        timed = [case for case, _ in state.terms if case in self.cases.timed]
        if timed and not self._is_dynamic(state):
            problem = EvaluationError(
                f"`{timed[0].name}` varies in time, but `{state.name}` is solved as a static state",
                DYNAMIC_HINT,
            )
            self.interpreter.failures.add(problem, state.span or self.span)

    def linear_uses(self, states: list[Combination]) -> list[tuple[Combination, Span | None]]:
        """Each load that linear analysis or linear buckling is asked of, and where."""
        uses = [(state, state.span) for state in states if self.analysis.settings(state).method == "linear"]
        requests = self._evaluator.bucklings.values()
        return uses + [(one.state, one.span) for one in requests if one.method == "linear"]

    def _refuse_linear_after_stages(self, states: list[Combination]) -> None:
        if self.stages.last and (linear := self.linear_uses(states)):
            problem = EvaluationError(
                "linear analysis cannot go on from a stage", 'leave out `method = "linear"`'
            )
            self.interpreter.failures.add(problem, linear[0][1] or self.span)

    def _refuse_misplaced_spectra(self, states: list[Combination]) -> None:
        uses = [(state, "a time history", state.span) for state in states if self._is_dynamic(state)]
        for request in self._evaluator.bucklings.values():
            uses += [(load, "`buckling`", request.span) for load in (request.state, request.held) if load]
        uses += [(one.state, "`modes`", one.span) for one in self._evaluator.modes.values() if one.state]
        for state, use, span in uses:
            for problem in misplaced_spectra(self.cases.spectra, state, use):
                self.interpreter.failures.add(problem, span or self.span)

    def _warn_of_skipped_combos(self, states: list[Combination]) -> None:
        solved = {state.terms for state in states}
        if skipped := [combo for combo in self.interpreter.program.combos if combo.terms not in solved]:
            self._evaluator.warn(
                skipped[0].span or self.span,
                f"`analyze` leaves {quoted(combo.name for combo in skipped)} unsolved and unchecked",
                "a bare `analyze` solves every combo as well",
            )

    def _warn_of_unused_loads(self, states: list[Combination]) -> None:
        """A used spec may offer loads to choose from, so only the spec's own count."""
        used = [
            *states,
            *self.interpreter.program.combos,
            self.form and self.form.state,
            *self.buckling_loads,
        ]
        used += [request.state for request in self._evaluator.modes.values()]
        named = {case for state in used if state for case in state.cases} | self.stages.applied_cases
        unused = [
            load
            for case, load in self.interpreter.program.cases.items()
            if case not in named and not load.is_used
        ]
        if unused and not self.interpreter.failures.count:
            self._evaluator.warn(
                unused[0].statement.label.span,
                f"no state that is solved has the load {quoted(load.name for load in unused)}",
                "put it in a `combo`, or name it in `analyze`",
            )

    def warn_of_doubled_weight(self, state: Combination, total: Combination) -> None:
        named = {case for case, _ in state.terms}
        standing = [case for case, _ in total.terms if case in self.cases.weighty - named]
        if not named & self.cases.weighty:
            return
        if standing:
            name, after = standing[0].name, "the stages" if self.stages.last else "form-finding"
            self._evaluator.warn(
                self.form.span if self.form else self.interpreter.program.span_of(standing[0]),
                f"self-weight acts twice under `{state.name}`, since `{name}` stays on after {after}",
                f"use `{name}` in the combo, or take it off with `0 * {name}`",
                topic="weight twice",
            )
        elif (stage := self.stages.of(state)) and self.stages.site(stage).written.gravity:
            self._evaluator.warn(
                self.interpreter.program.span_of(stage),
                f"self-weight acts twice under `{state.name}`, since a stage has its own `self_weight`",
                "`apply` the load in the stage, in place of that",
                topic="weight twice",
            )

    @property
    def buckling_loads(self) -> list[Combination]:
        return [load for one in self._evaluator.bucklings.values() for load in (one.state, one.held) if load]
