"""A spec that has been run and checked, ready for the solvers and for their results."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tensodsl.diagnostics import Diagnostic, Source, Span, SpecError
from tensodsl.ir.arrays import Floats
from tensodsl.ir.earthquakes import Spectrum
from tensodsl.ir.loading import Loading, combined, with_air
from tensodsl.ir.stages import Step
from tensodsl.ir.structure import Beams
from tensodsl.language.evaluation.context import Keeping, Reading, evaluating
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.steady_calls import SteadyCalls
from tensodsl.language.goals import queries
from tensodsl.language.interpreter import Interpreter
from tensodsl.language.load_cases import LoadCases
from tensodsl.language.model.joints.joining import join
from tensodsl.language.model.membrane_lowering import (
    require_warp,
)
from tensodsl.language.model.program import Deferred
from tensodsl.language.model.results import Rehearsal, Results
from tensodsl.language.model.validation import faults
from tensodsl.language.plans import beam_checks, lints
from tensodsl.language.plans.design_plan import DesignPlan
from tensodsl.language.plans.form_plan import FormPlan, read_form_plan, refuse_form_attributes
from tensodsl.language.plans.histories import Histories
from tensodsl.language.plans.plans import AnalysisPlan, PrestressPlan, add_buckling, add_modes
from tensodsl.language.plans.tuning import Equation, TunePlan, equations, rehearse_equations
from tensodsl.language.property_checks import PropertyChecks
from tensodsl.language.stages import StagePlan
from tensodsl.language.state_checks import StateChecks
from tensodsl.language.statements.chambers import lowered_chambers
from tensodsl.language.statements.earthquakes import StatedSpectrum
from tensodsl.language.statements.lowering import lowered, lowered_beams
from tensodsl.language.statements.making import check_making
from tensodsl.language.statements.sliding import check_runs
from tensodsl.language.statements.supports import SupportTable, add_mass
from tensodsl.language.values.arrays import Overrides
from tensodsl.language.values.combinations import Combination, LoadCase, Terms
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.values import Quantity, Value
from tensodsl.syntax import statements as s


class Spec:
    def __init__(
        self,
        source: Source,
        overrides: Overrides,
        chosen: Mapping[str, Value] | None = None,
        alike: Spec | None = None,
        keeping: Keeping | None = None,
    ) -> None:
        """Raises SpecError with every fault that can be found without solving.

        `chosen` sets variables, by key. `alike` is the same spec with the same params, whose catalogues are reused.
        """
        self.source, self.settings = source, (dict(overrides), dict(chosen or {}))
        records = alike._interpreter.records.kept if alike else {}
        self._interpreter: Interpreter = Interpreter(overrides, chosen or {}, records)
        self.evaluator, self._failures = self._interpreter.evaluator, self._interpreter.failures
        self.evaluator.keeping = keeping or self.evaluator.keeping
        self.program = self._interpreter.program
        self.model, self.options = self.evaluator.model, self.evaluator.options
        self.prestress, self.analysis = PrestressPlan(self.program), AnalysisPlan(self.program)
        self.bucklings, self.modes = self.evaluator.bucklings, self.evaluator.modes
        self.design = DesignPlan(self.program, overrides, chosen or {})
        self.form: FormPlan | None = None
        self.form_loading = Loading()
        self.tuning = TunePlan()
        self.goal_readings: list[Reading] = []
        self.failed_readings: list[Reading] = []  # those of the goals that fail
        self.histories = self.evaluator.timeline = Histories(self.evaluator, self.analysis)
        with evaluating():
            file = self._interpreter.run_file(source)
            if not self._failures.count:
                self._interpreter.settings.refuse_unknown(self.program.params, file.own)
            of_joining = self._join()
            for variable in self.program.variables:  # first, as a mass or a spring may read a section
                self._attempt(variable, self.design.add_variables)
            lints.warn_of_early_values(self.evaluator, self.design.variables, bool(self.program.forms))
            supports = self._supports = self._read_supports()
            self._read_plans()
            self.structure = lowered(self.model, supports, self.prestress.choices.get("equal", "orbit"))
            held = (
                supports.two_way(with_gaps=True).lowered() if supports.bearings else self.structure.supports
            )
            self._cases = LoadCases(self._interpreter, None if self.program.stages else held)
            self.histories.with_spectra = self._cases.spectra
            self.stages = StagePlan(self._interpreter, self._cases, supports, lambda: self.structure)
            self._faults = (
                [] if self._failures.count else of_joining + faults(self.model, self.structure, self.options)
            )
            if self.model.chambers and not self._failures.count:
                self._failures.attempt(self.span, self._enclose_chambers)
            self._require(require_warp)
            self._require(check_making)
            self._require(beam_checks.require_shear_areas)
            beam_checks.warn_of_fragile_axes(self.evaluator)
            self._read_form()
            self._checks = StateChecks(
                self._interpreter, self._cases, self.stages, self.analysis, self.form, self.span
            )
            self._properties = PropertyChecks(
                self.model, self._require, self._cases, self.stages, self.tuning, self.total
            )
            self.states = self._rehearse()
            if self.model.beams.unevenly_loaded.values.any():  # known only now that the loads have run
                self.structure = replace(self.structure, beams=lowered_beams(self.model))
            self._properties.for_states(self.states + self._checks.buckling_loads)
            self._checks.check(self.states)
            self._check_sliding()
        self._failures.raise_any(*[fault for fault in self._faults if fault.severity == "error"])
        if self.modes or any(map(self.histories.varies, self.states)):
            self.require_masses()

    @property
    def span(self) -> Span:
        return Span(self.source, 0, 0)

    @property
    def title(self) -> str:
        return self.program.title or self.source.name

    @property
    def warnings(self) -> list[Diagnostic]:
        return self.evaluator.warnings + self._faults

    def take_form(self, positions: Floats, stressed: Beams | None = None) -> None:
        """A beam that is bent keeps the axes that it has turned to. Any other gets those of its new direction."""
        self.model.found = positions
        beams = self.structure.beams and lowered_beams(self.model)
        beam_checks.warn_of_fragile_axes(self.evaluator, stressed.is_bent if stressed else None)
        if beams and stressed:
            axes = np.where(stressed.is_bent[:, None, None], stressed.axes, beams.axes)
            beams = replace(beams, axes=axes, bent=stressed.bent)
        self.structure = replace(self.structure, positions=positions, beams=beams)
        if self._supports.bearings:
            with evaluating():
                self._failures.attempt(self.span, self._measure_gaps)
            self._failures.raise_any()

    def _measure_gaps(self) -> None:
        self.structure = replace(self.structure, footing=self._supports.footing(bool(self.structure.beams)))

    def require_masses(self) -> None:
        """And the stiffness that vibration needs too."""
        self._properties.for_vibration()
        self._failures.raise_any()

    def total(self, state: Combination) -> Combination:
        """With the stage that it goes on from, and the loads of form-finding and of the stages, which stay on."""
        if stage := self.stages.of(state):
            return state.on_top_of(self.stages.standing(stage))
        return state.on_top_of(self.form.state if self.form else None)

    def loading(self, state: Combination, results: Results, time: float | None = None) -> Loading:
        with evaluating(), self.evaluator.using(known=results), self.evaluator.at_time(time):
            loading = self._cases.total(self.total(state).loads)
            if stage := self.stages.of(state):
                loading = combined([(loading, 1), (self.stages.site(stage).written, 1)])
            self._checks.warn_of_doubled_weight(state, self.total(state))
            if state not in self.states:  # named in a branch that only real results take
                self._properties.for_states([state])
                self._failures.raise_any()
            return with_air(loading, self.structure)

    def own_loading(self, state: Combination, results: Results) -> Loading:
        """Without what already acts."""
        with evaluating(), self.evaluator.using(known=results):
            return self._cases.total(state.loads)

    def steps(self, stage: LoadCase, results: Results) -> list[Step]:
        with evaluating(), self.evaluator.using(known=results):
            return self.stages.steps(stage)

    def varies_in_time(self, state: Combination) -> bool:
        return any(case in self._cases.timed for case, _ in state.terms)

    def removes(self, state: Combination) -> bool:
        """Whether its own loads take elements out."""
        return any(case in self._cases.removing for case, _ in state.terms)

    def trial_loading(self, state: Combination, results: Results, time: float) -> Loading:
        """At a time that the spec does not ask for, so a SpecError leaves no fault behind."""
        try:
            return self.loading(state, results, time)
        except SpecError:
            self._failures.clear()
            for case in self._cases.timed:
                self._cases.forget(case)
            raise

    def course(self, state: Combination, results: Results, is_trial: bool) -> Callable[[float], Loading]:
        """The load at each time of one run of a history."""
        loading, steady_calls = self.trial_loading if is_trial else self.loading, SteadyCalls()

        def at(time: float) -> Loading:
            with self.evaluator.using(steady_calls=steady_calls):
                return loading(state, results, time)

        return at

    def times_named(self, state: Combination, results: Results, time: float) -> Floats:
        """Each time that the formulas of a load compute with, in the order of their evaluation."""
        named: list[Floats] = [np.zeros(0)]
        with self.evaluator.using(times_named=named):
            self.trial_loading(state, results, time)
        return np.concatenate(named)

    def spectra(self, state: Combination, results: Results) -> dict[LoadCase, list[Spectrum]]:
        def acceleration(stated: StatedSpectrum, period: float) -> float:
            with (
                evaluating(),
                self.evaluator.using(known=results, state=None, at_hand=None, active=None, readings=None),
            ):
                try:
                    return stated.acceleration(self.evaluator, period)
                except EvaluationError as problem:
                    raise SpecError(problem.diagnostic(stated.span)) from None

        self.loading(state, results)  # a spectrum may read results
        return {
            case: [Spectrum(one.along, one.damping, partial(acceleration, one)) for one in stated]
            for case, _ in state.terms
            if (stated := self._cases.spectra.get(case))
        }

    def static_terms(self, state: Combination) -> Terms:
        """Without the loads that hold nothing but spectra."""
        return tuple(term for term in self.total(state).terms if term[0] not in self._cases.only_spectra)

    def tuning_equations(self, results: Results) -> list[Equation]:
        found: list[Equation] = []
        self.forget_results()
        with evaluating(), self.evaluator.using(known=results):
            for tune in self.program.tunes:
                self._attempt(tune, lambda evaluator, one: found.extend(equations(evaluator, one)))
        self._failures.raise_any()
        return found

    def forget_results(self) -> None:
        """The loads that read results are found again, from the next ones."""
        self.stages.forget()
        for case in self._cases.reading_results:
            self._cases.forget(case)

    def record_history(self, state: Combination, results: Results) -> None:
        with self.evaluator.using(known=results):
            self.histories.record(state)

    def answers(self, results: Results) -> tuple[list[queries.Verdict], list[queries.Shown]]:
        verdicts: list[queries.Verdict] = []
        shown: list[queries.Shown] = []
        with evaluating(), self.evaluator.using(known=results):
            read: list[tuple[Deferred[s.Goal], list[Reading]]] = [(goal, []) for goal in self.program.goals]
            for goal, readings in read:
                with self.evaluator.using(readings=readings):
                    self._attempt(goal, lambda evaluator, one: verdicts.append(queries.judge(evaluator, one)))
            failed = {verdict.span for verdict in verdicts if not verdict.ok}
            self.goal_readings = [one for _, readings in read for one in readings]
            self.failed_readings = [
                one for goal, readings in read if goal.statement.label.span in failed for one in readings
            ]
            if loaded := self._first_loaded:
                lints.warn_of_unloaded(self.evaluator, read, loaded, bool(self.form and self.form.state))
            lints.warn_of_unread_bending(self.evaluator, read, bool(self.form and self.form.elastic))
            for show in self.program.shows:
                self._attempt(show, lambda evaluator, show: shown.append(queries.show(evaluator, show)))
        self._failures.raise_any()
        return verdicts, shown

    def objective(self, results: Results) -> Quantity | None:
        readings: list[Reading] = []
        with evaluating(), self.evaluator.using(known=results, readings=readings):
            try:
                value = self.design.measure(self.evaluator)
            except EvaluationError as problem:
                raise SpecError(problem.diagnostic(self._objective_span)) from None
            if self.design.objective and (loaded := self._first_loaded):
                lints.warn_of_unloaded_objective(
                    self.evaluator, self.design.objective.statement, readings, loaded
                )
        return value

    @property
    def _first_loaded(self) -> Combination | None:
        return next((state for state in self.states if state.terms), None)

    @property
    def _objective_span(self) -> Span:
        statements = (*self.program.objectives, *self.program.variables)
        return statements[0].statement.span if statements else self.span

    def _attempt(self, deferred: Deferred[Any], action: Callable[[Any, Any], object]) -> None:
        with self.evaluator.using(frame=deferred.frame):
            self._failures.attempt(deferred.statement.span, action, self.evaluator, deferred)

    def _require(self, check: Callable[..., object], *details: object) -> bool:
        """Runs a check of the whole model. False if it finds a fault."""
        return self._failures.attempt(self.span, check, self.model, *details)

    def _join(self) -> list[Diagnostic]:
        found = join(self.model, self.options) if self.options.join and not self._failures.count else []
        if pieces := self.model.pieces:
            early = self.evaluator.early_values
            early[:] = [one._replace(members=pieces.of(one.members)) for one in early]
        return found

    def _enclose_chambers(self) -> None:
        chambers = lowered_chambers(self.evaluator, self.structure, bool(self.program.forms))
        self.structure = replace(self.structure, chambers=chambers)

    def _check_sliding(self) -> None:
        linear = [state for state, _ in self._checks.linear_uses(self.states)]
        self._failures.attempt(self.span, check_runs, self.evaluator, self.structure, linear)

    def _read_supports(self) -> SupportTable:
        table = SupportTable(self.model.count("node"), bool(self.program.forms))
        self.model.point_masses = np.zeros(self.model.count("node"))
        for restraint in self.program.restraints:
            add: Any = table.add if isinstance(restraint.statement, s.Support) else add_mass
            self._attempt(restraint, lambda evaluator, one: add(evaluator, one.statement, one.scope))  # noqa: B023
        self.model.has_point_masses = True
        return table

    def _read_plans(self) -> None:
        for objective in sorted(self.program.objectives, key=lambda one: not one.is_used):
            self._attempt(objective, self.design.add_objective)
        for prestress in self.program.prestress:
            self._attempt(prestress, self.prestress.add)
        for tune in self.program.tunes:
            self._attempt(tune, self.tuning.add)
        for analysis in sorted(self.program.analyses, key=lambda one: not one.is_used):
            self._attempt(analysis, self.analysis.add)
        for buckling in sorted(self.program.bucklings, key=lambda one: not one.is_used):
            self._attempt(buckling, add_buckling)
        for modes in self.program.modes:
            self._attempt(modes, add_modes)
        for request in self.bucklings.values():
            if request.allow_unstable:
                self.analysis.allow_unstable(request.state)

    def _read_form(self) -> None:
        if not self.program.forms:
            self._require(refuse_form_attributes)
            return
        own = [form for form in self.program.forms if not form.is_used] or self.program.forms
        if len(own) > 1:
            self._failures.add(EvaluationError("this spec has a `formfind` already"), own[1].statement.span)
        self._attempt(own[0], self._plan_form)

    def _plan_form(self, evaluator: Evaluator, deferred: Deferred[s.FormFind]) -> None:
        self.form = plan = read_form_plan(evaluator, deferred, self.structure)
        if plan.state is None:
            return
        if plan.state.stage:
            raise EvaluationError("form-finding comes before the stages, so it cannot be under one")
        if self.prestress.spans:
            raise EvaluationError(
                "`prestress` cannot scale the forces of a form that is found under a load",
                "the forces that are found are the prestress: change `q` or `force` for others",
                at=self.prestress.spans[0],
            )
        self.form_loading = self._cases.for_form(plan.state)

    def _rehearse(self) -> list[Combination]:
        """Runs loads, goals and shows on stand-in results. Gives the states to solve, in the order declared."""
        rehearsal = Rehearsal(self.model)
        rehearsal.awaits_form = bool(self.program.forms)
        with self.evaluator.using(known=rehearsal):
            for case, load in self.program.cases.items():
                self._attempt(load, lambda _, __: self._cases.loading(case))  # noqa: B023
                if rehearsal.was_read:
                    self._cases.forget(case)
                    self._cases.reading_results.add(case)
                rehearsal.was_read = False
            self.stages.rehearse(self.form.state if self.form else None)
            self.forget_results()
            rehearsal.was_read = False
            for tune in self.program.tunes:
                self._attempt(tune, rehearse_equations)
                rehearsal.was_read = False
            for query in (*self.program.goals, *self.program.shows):
                self._attempt(query, queries.judge if isinstance(query.statement, s.Goal) else queries.show)
                rehearsal.was_read = False
            self._failures.attempt(self._objective_span, self.design.measure, self.evaluator)
        found_under = {case for case, _ in self.form.state.terms} if self.form and self.form.state else set()
        planned = self.stages.states + self.analysis.states(found_under | self.stages.applied_cases)
        return list({state.name: state for state in planned + rehearsal.states}.values())
