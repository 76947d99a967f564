"""Buckling and vibration, each found once."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from tensodsl.diagnostics import Diagnostic, NoSolution, Span, SpecError, error, warning
from tensodsl.ir.arrays import Floats
from tensodsl.ir.eigen import Buckling, BucklingProblem, Modes
from tensodsl.ir.loading import Loading
from tensodsl.ir.states import Equilibrium
from tensodsl.ir.structure import Kind
from tensodsl.language.model.results import BucklingRequest, ModesRequest, Results
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination, Terms
from tensodsl.language.values.options import figure
from tensodsl.pipeline.reference import Reference
from tensodsl.pipeline.refusals import explain_analysis, explain_conditioning, explain_massless
from tensodsl.solvers.buckling import find_buckling
from tensodsl.solvers.errors import Massless, SolverError
from tensodsl.solvers.modal import find_modes
from tensodsl.solvers.modal.matrices import Matrices, matrices_about
from tensodsl.solvers.statics.phases import Origin
from tensodsl.solvers.system.conditioning import IllConditioned
from tensodsl.store.results import Store


class EigenAnalyses:
    def __init__(
        self,
        spec: Spec,
        reference: Reference,
        results: Results,
        prestressed: Callable[[], Equilibrium],
        origin: Callable[[Combination | None], Origin],
        store: Store,
    ) -> None:
        self._prestressed, self._origin, self._store = prestressed, origin, store
        self._spec, self._reference, self._results = spec, reference, results
        self.bucklings: dict[Terms, tuple[BucklingRequest, Buckling]] = {}
        self.vibrations: dict[Terms | None, tuple[ModesRequest, Modes]] = {}

    def buckling_problem(self, request: BucklingRequest) -> BucklingProblem:
        spec, state = self._spec, request.state
        return BucklingProblem(
            held=spec.loading(request.standing, self._results),
            scaled=spec.own_loading(state, self._results),
            method=request.method,
            euler_loads=self.euler_loads,
            past_bifurcation=request.allow_unstable,
            imperfection=request.imperfection,
            largest_factor=request.up_to,
        )

    def buckling(self, request: BucklingRequest, progress: Callable[[float], None] | None = None) -> Buckling:
        state = request.state
        if state.terms not in self.bucklings:
            problem = self.buckling_problem(request)
            self._refuse_ponds_on_panels(request, problem)
            reference = self._reference.state if request.method == "linear" else self._origin(state)
            try:
                found = self._store.keeping(find_buckling)(reference, problem, progress=progress)
                self.bucklings[state.terms] = request, found
            except SolverError as failure:
                raise NoSolution(self._explain(request.span, "the buckling factor", state, failure)) from None
        return self.bucklings[state.terms][1]

    def _refuse_ponds_on_panels(self, request: BucklingRequest, problem: BucklingProblem) -> None:
        """A roof of beams sags ever faster under its pond, and has no critical point to find."""
        model, fillings = self._spec.model, problem.held.water.weights | problem.scaled.water.weights
        faces = np.array([face for filling in fillings for face in filling.faces], np.intp)
        if len(panels := np.unique(faces[~model.membranes.holds(faces)])):
            raise SpecError(
                error(
                    request.span,
                    f"`buckling` cannot tell when the `pond` on {model.mention('panel', panels)} grows without end",
                    f"check a factored state instead, as in `goal safe: stable under 2 * ({request.state.name})`",
                )
            )

    @cached_property
    def euler_loads(self) -> Floats:
        model = self._spec.model
        sections = model.sections(model.everything("member"))
        inertia = np.minimum(sections.numbers("Iy"), sections.numbers("Iz"))
        stiffness = sections.materials.numbers("E") * inertia
        pinned = np.isin(model.member_kind.values, (Kind.STRUT, Kind.BAR))
        return np.where(pinned, np.pi**2 * stiffness / self._reference.length**2, np.nan)

    def cable_findings(self) -> Iterator[Diagnostic]:
        """One for each statement whose modes pass over that of a cable, about the slowest in any of its states."""
        slowest: dict[Span, tuple[float, int, int]] = {}
        for request, modes in self.vibrations.values():
            cable = self._slowest_cable(request)
            if cable and cable[0] < modes.frequencies.max(initial=0):
                found = *cable, int(np.count_nonzero(modes.frequencies <= cable[0])) + 1
                slowest[request.span] = min(found, slowest.get(request.span, found))
        for span, (frequency, member, number) in slowest.items():
            name = self._spec.model.name("member", member)
            yield warning(
                span,
                f"the modes leave out how cables vibrate between their nodes: the slowest, `{name}`, "
                f"does so at about {figure(frequency, 3)} Hz, which is below mode {number}",
                "to have that among the modes, divide the cable with nodes along it",
            )

    def _slowest_cable(self, request: ModesRequest) -> tuple[float, int] | None:
        """The lowest frequency of a taut cable as a string between its nodes, and which cable has it."""
        members = self._spec.structure.members
        state = self._results.equilibrium(request.state) if request.state else self._prestressed()
        tension = state.force_range.mean(axis=1)
        taut = np.flatnonzero((members.kind == Kind.CABLE) & (tension > 0) & (members.mass_per_length > 0))
        if not len(taut):
            return None
        frequencies = np.sqrt(tension[taut] / members.mass_per_length[taut]) / (2 * state.length[taut])
        return float(frequencies.min()), int(taut[frequencies.argmin()])

    def modes(self, request: ModesRequest) -> Modes:
        spec, state = self._spec, request.state
        key = state.terms if state else None
        if key not in self.vibrations or self.vibrations[key][0].count < request.count:
            spec.require_masses()
            loading, settle = self._about(state)
            try:
                found = self._store.keeping(find_modes)(self._origin(state), loading, request.count, settle)
                self.vibrations[key] = request, found
            except Massless:
                raise SpecError(explain_massless(request.span)) from None
            except SolverError as failure:
                state = state or Combination((), span=request.span)
                raise NoSolution(self._explain(request.span, "the frequencies", state, failure)) from None
        return self.vibrations[key][1]

    def matrices(self, state: Combination | None, has_mass: bool) -> Matrices:
        try:
            return matrices_about(self._origin(state), *self._about(state), has_mass)
        except SolverError as failure:
            state = state or Combination((), span=self._spec.span)
            raise NoSolution(explain_analysis(self._spec, state, failure)) from None

    def _about(self, state: Combination | None) -> tuple[Loading | None, bool]:
        """The load, and whether the structure may settle under it."""
        if state is None:
            return None if self._reference.is_settled else self._reference.state.load, False
        return self._spec.loading(state, self._results), self._spec.analysis.settings(state).settle

    def _explain(self, span: Span, wanted: str, state: Combination, failure: SolverError) -> Diagnostic:
        if not isinstance(failure, IllConditioned):
            return explain_analysis(self._spec, state, failure)
        return explain_conditioning(self._spec, span, wanted, failure)
