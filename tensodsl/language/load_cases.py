"""The loading of each case, found when it is first needed. One that reads `time` is found at each step."""

from tensodsl.diagnostics import SpecError, error
from tensodsl.ir.loading import Loading, combined
from tensodsl.ir.structure import Supports
from tensodsl.language.evaluation.properties import needed
from tensodsl.language.interpreter import Interpreter
from tensodsl.language.model.results import Rehearsal
from tensodsl.language.plans.earthquakes import misplaced_spectra
from tensodsl.language.plans.form_loads import refuse_for_form
from tensodsl.language.statements.earthquakes import StatedSpectrum
from tensodsl.language.statements.loads import LoadCollector
from tensodsl.language.values.combinations import Combination, LoadCase, Terms
from tensodsl.language.values.errors import EvaluationError


class LoadCases:
    def __init__(self, interpreter: Interpreter, supports: Supports | None) -> None:
        self._interpreter, self._supports = interpreter, supports
        self._known: dict[LoadCase, Loading | None] = {}
        self.weighty: set[LoadCase] = set()
        self.reading_results: set[LoadCase] = set()
        self.timed: set[LoadCase] = set()
        self.removing: set[LoadCase] = set()
        self.accelerating: set[LoadCase] = set()
        self.spectra: dict[LoadCase, list[StatedSpectrum]] = {}
        self.only_spectra: set[LoadCase] = set()

    def total(self, terms: Terms) -> Loading:
        return combined([(self.loading(case), factor) for case, factor in terms])

    def for_form(self, state: Combination) -> Loading:
        """The load of form-finding, which comes before any result."""
        evaluator = self._interpreter.evaluator
        model, rehearsal = evaluator.model, Rehearsal(evaluator.model)
        with evaluator.using(known=rehearsal):
            loading = self.total(state.terms)
        if rehearsal.was_read:
            raise EvaluationError("a load that form-finding uses cannot read results or `time`")
        for problem in misplaced_spectra(self.spectra, state, "`formfind`"):
            raise problem
        refuse_for_form(loading)
        if loading.gravity:
            needed(model, model.everything("member").take(model.section.given), "mass", "`self_weight`")
        return loading

    def forget(self, case: LoadCase) -> None:
        self._known.pop(case, None)

    def loading(self, case: LoadCase) -> Loading:
        if case in self._known:
            loading = self._known[case]
            if loading is None:
                span = self._interpreter.program.cases[case].statement.label.span
                raise SpecError(error(span, f"the load `{case.name}` depends on its own results"))
            return loading
        interpreter, collector = self._interpreter, LoadCollector(self._supports)
        evaluator, self._known[case] = interpreter.evaluator, None
        with evaluator.using(time_was_read=False, instant=None):
            interpreter.run_load(interpreter.program.cases[case], collector)
            is_timed = evaluator.time_was_read
        if not isinstance(evaluator.known, Rehearsal):
            interpreter.failures.raise_any()
        self._known[case] = loading = collector.loading
        if loading.gravity:
            self.weighty.add(case)
        if loading.ground is not None:
            self.accelerating.add(case)
        self._keep_spectra(case, collector.spectra)
        self.only_spectra.discard(case)
        if collector.has_only_spectra:
            self.only_spectra.add(case)
        if loading.losses:
            self.removing.add(case)
        if is_timed:
            self.timed.add(case)
            self.forget(case)
        return loading

    def _keep_spectra(self, case: LoadCase, spectra: list[StatedSpectrum]) -> None:
        """The rehearsal settles which states are solved by spectra."""
        if spectra and isinstance(self._interpreter.evaluator.known, Rehearsal):
            self.spectra[case] = spectra
        elif len(spectra) != len(self.spectra.get(case, ())):
            span = (spectra or self.spectra[case])[0].span
            raise SpecError(
                error(span, "results and `time` cannot decide whether a `response_spectrum` acts")
            )
        elif spectra:
            self.spectra[case] = spectra
