"""Response spectra, each found once."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from operator import attrgetter

from tensodsl.diagnostics import NoSolution, SpecError, error
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.earthquakes import ShakenLoad, Shaking, SpectralResponse, Spectrum
from tensodsl.ir.states import Equilibrium
from tensodsl.language.model.envelope import Envelope
from tensodsl.language.model.results import Results
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination, LoadCase
from tensodsl.pipeline.motion_text import describe_motion
from tensodsl.pipeline.refusals import explain_analysis, explain_massless, state_span
from tensodsl.solvers.dynamics.response_spectrum import SpectralAnalysis, Unrestrained
from tensodsl.solvers.errors import Massless, SolverError
from tensodsl.solvers.system.model import SystemState
from tensodsl.store.questions import Asked
from tensodsl.store.results import Store

# Gives the nonlinear equilibrium under all of a state but its spectra, and the results of the state's own method.
StaticPart = Callable[[Combination], tuple[SystemState, Equilibrium]]


class _Shaken:
    """One equilibrium. Its modes are found only if the store lacks a response."""

    def __init__(self, about: SystemState, store: Store) -> None:
        self._about, self._store = about, store

    @cached_property
    def _analysis(self) -> SpectralAnalysis:
        return SpectralAnalysis(self._about)

    def shakings(self, load: str, spectra: list[Spectrum]) -> list[Shaking]:
        asked = [replace(one, acceleration=Asked(one.acceleration)) for one in spectra]
        return self._store.result(
            lambda: list(map(self._analysis.respond, asked)), "shakings", load, self._about, asked
        )

    def contacts(self) -> tuple[Bools, Ints, Floats]:
        """The slack cables, the nodes on one-way supports, and their gaps."""
        read = attrgetter("idle", "bearing_nodes", "gaps")
        return self._store.result(lambda: read(self._analysis.motions), "contacts", self._about)


class Earthquakes:
    def __init__(self, spec: Spec, results: Results, static_part: StaticPart, store: Store) -> None:
        self._spec, self._results, self._static_part, self._store = spec, results, static_part, store
        self.found: dict[str, tuple[Combination, Envelope]] = {}
        self._shared: dict[
            tuple[object, ...], tuple[_Shaken, Equilibrium, dict[LoadCase, list[Shaking]]]
        ] = {}

    def envelope(self, state: Combination) -> Envelope:
        spec, span = self._spec, state_span(self._spec, state)
        if state.name not in self.found:
            spec.require_masses()
            try:
                self.found[state.name] = state, Envelope(spec.model, self._response(state))
            except Massless:
                raise SpecError(explain_massless(span)) from None
            except Unrestrained as failure:
                message = (
                    f"under `{state.name}` the ground drives a motion with no stiffness, and so with no period: "
                    f"{describe_motion(spec.model, failure.motion)}"
                )
                hint = "brace or prestress it, or put the load that stiffens it in the same combo"
                raise NoSolution(error(span, message, hint)) from None
            except SolverError as failure:
                raise NoSolution(explain_analysis(spec, state, failure)) from None
        return self.found[state.name][1]

    def _response(self, state: Combination) -> SpectralResponse:
        """States that differ only in their spectra share their modes."""
        spec = self._spec
        spectra = spec.spectra(state, self._results)
        settings = spec.analysis.settings(state)
        key = spec.static_terms(state), settings.method, settings.settle
        if key not in self._shared:
            about, static = self._static_part(state)
            self._shared[key] = _Shaken(about, self._store), static, {}
        shaken, static, shakings = self._shared[key]
        for case in spectra.keys() - shakings.keys():
            shakings[case] = shaken.shakings(case.name, spectra[case])
        loads = [
            ShakenLoad(case.name, factor, shakings[case]) for case, factor in state.terms if case in spectra
        ]
        return SpectralResponse(static, loads, *shaken.contacts())
