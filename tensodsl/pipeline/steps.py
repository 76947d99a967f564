"""The steps from a checked spec to its outcome."""

from collections.abc import Callable
from dataclasses import dataclass

from tensodsl.diagnostics import Diagnostic, NoSolution, Span
from tensodsl.language.goals.queries import Shown, Verdict
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.values import Quantity
from tensodsl.pipeline.dynamics import history_findings, motion
from tensodsl.pipeline.findings import structure
from tensodsl.pipeline.findings.beams import form_beam_findings
from tensodsl.pipeline.findings.clashes import clash_findings
from tensodsl.pipeline.findings.earthquakes import earthquake_findings
from tensodsl.pipeline.findings.limits import buckling_findings, shear_findings, vibration_findings
from tensodsl.pipeline.findings.loads import load_findings
from tensodsl.pipeline.findings.stages import stage_findings
from tensodsl.pipeline.findings.states import state_findings
from tensodsl.pipeline.findings.strength import strength_findings
from tensodsl.pipeline.losses import fatal_loss
from tensodsl.pipeline.reference import Reference
from tensodsl.pipeline.schedules.cables import fitting_findings
from tensodsl.pipeline.solution import Solution
from tensodsl.pipeline.tuning import tuned_reference
from tensodsl.pipeline.yielding import yield_warnings
from tensodsl.store.results import NO_STORE, Store

Progress = Callable[[str, float], None]  # what is being done, and the share of the work that is done

# If so many losses fail before any is solved, the cause is hardly the loss, and each further try is slow.
_HOPELESS = 5

_FINDINGS = (
    structure.form_findings,
    form_beam_findings,
    structure.membrane_findings,
    structure.panel_findings,
    load_findings,
    structure.reference_findings,
    structure.sliding_findings,
    structure.prestress_findings,
    state_findings,
    stage_findings,
    fitting_findings,
    clash_findings,
    strength_findings,
    lambda spec, solution: yield_warnings(spec, solution.solved()),
    structure.spectra_findings,
    shear_findings,
    buckling_findings,
    vibration_findings,
    history_findings,
    earthquake_findings,
)


@dataclass(frozen=True)
class Outcome:
    """All that a run has found."""

    spec: Spec
    solution: Solution
    verdicts: list[Verdict]
    shown: list[Shown]
    diagnostics: list[Diagnostic]
    objective: Quantity | None

    @property
    def title(self) -> str:
        return self.spec.title

    @property
    def unsourced(self) -> dict[str, Span]:
        """Each value with no source behind it that the run has used, and where it first did."""
        return self.spec.evaluator.unsourced

    @property
    def errors(self) -> list[str]:
        return [one.message for one in self.diagnostics if one.severity == "error"]

    @property
    def failed_goals(self) -> list[str]:
        return [one.name for one in self.verdicts if not one.ok]

    @property
    def ok(self) -> bool:
        return not self.errors and not self.failed_goals


def solve(
    spec: Spec,
    progress: Progress = lambda doing, done: None,
    kind: Callable[[Spec, Reference, Store], Solution] = Solution,
    store: Store = NO_STORE,
) -> Outcome:
    """Runs every analysis and checks every goal. Raises NoSolution."""
    solution = None
    try:
        progress("finding the reference state", 0)
        solution = kind(spec, tuned_reference(spec, store), store)
        spec.histories.motion = lambda state: motion(spec, solution, state, progress)
        _solve_states(spec, solution, progress)
        solution.release()
        for number, request in enumerate(spec.bucklings.values()):
            doing = f"buckling under {request.state.name}"
            solution.eigen.buckling(request, _step_progress(progress, doing, number, len(spec.bucklings)))
        for number, modes in enumerate(spec.modes.values()):
            progress("finding the modes", number / len(spec.modes))
            solution.modes(modes)
        progress("checking the goals", 1)
        verdicts, shown = spec.answers(solution)
        objective = spec.objective(solution)
    except NoSolution as failure:
        # Beams that fell over in the form are the likely cause of what fails later.
        of_form = form_beam_findings(spec, solution) if solution else ()
        failure.args = failure.diagnostics = (*spec.warnings, *of_form, *failure.diagnostics)
        raise
    found = [one for find in _FINDINGS for one in find(spec, solution)]
    return Outcome(spec, solution, verdicts, shown, [*spec.warnings, *found], objective)


def _solve_states(spec: Spec, solution: Solution, progress: Progress) -> None:
    """After a loss that leaves no solution, it goes on with the others."""
    collapses: list[tuple[Combination, NoSolution]] = []
    has_survived = False
    for number, state in enumerate(spec.states):
        if len(collapses) == _HOPELESS and not has_survived:
            raise fatal_loss(spec, solution, collapses, is_complete=False)
        try:
            if spec.histories.is_dynamic(state):
                spec.record_history(state, solution)
            elif spec.histories.is_spectral(state):
                progress(f"response spectrum of {state.name}", number / len(spec.states))
                solution.envelope(state)
            else:
                doing = f"solving {state.name}"
                solution.solve(state, _step_progress(progress, doing, number, len(spec.states)))
        except NoSolution as failure:
            if not spec.removes(state):
                raise
            collapses.append((state, failure))
        else:
            has_survived |= spec.removes(state)
    if collapses:
        raise fatal_loss(spec, solution, collapses, is_complete=True)


def _step_progress(progress: Progress, doing: str, number: int, count: int) -> Callable[[float], None]:
    progress(doing, number / count)
    return lambda done: progress(doing, (number + done) / count)
