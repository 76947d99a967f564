"""The results of a spec, each found when it is first asked for."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tensodsl.diagnostics import NoSolution
from tensodsl.geometry.polygons import vector_areas
from tensodsl.ir.arrays import Bools, Floats, Ints, greatest_in_size
from tensodsl.ir.chambers import GasStates
from tensodsl.ir.dynamics import Instant
from tensodsl.ir.eigen import Buckling, Modes
from tensodsl.ir.framework import Counts
from tensodsl.ir.loading import Loading
from tensodsl.ir.patterns import Pattern, PatternRequest, SewingRequest
from tensodsl.ir.stages import Phase, bare_nodes
from tensodsl.ir.states import Equilibrium, MembraneForces, Stability
from tensodsl.ir.structure import Kind
from tensodsl.language.model.envelope import Envelope
from tensodsl.language.model.membrane_results import triangle_areas
from tensodsl.language.model.results import BucklingRequest, ModesRequest, StabilityKind
from tensodsl.language.model.strength import Strengths, Utilisations
from tensodsl.language.model.stresses import greatest_along
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination, LoadCase, Terms
from tensodsl.language.values.errors import ValueProblem
from tensodsl.language.values.sets import SetKind
from tensodsl.pipeline.earthquakes import Earthquakes
from tensodsl.pipeline.eigen import EigenAnalyses
from tensodsl.pipeline.findings.impacts import Impacts
from tensodsl.pipeline.made_shape import made_shape
from tensodsl.pipeline.motion_text import unstable_motion
from tensodsl.pipeline.patterns import Workshop
from tensodsl.pipeline.reference import Reference
from tensodsl.pipeline.refusals import explain_analysis
from tensodsl.pipeline.standing import Standing
from tensodsl.pipeline.yielding import refuse_linear_past_yield, refuse_yielded_reference
from tensodsl.solvers import prestress
from tensodsl.solvers.errors import NoConvergence, SolverError, TooLarge
from tensodsl.solvers.statics import Statics
from tensodsl.solvers.statics.phases import Origin
from tensodsl.solvers.system.model import SystemState
from tensodsl.store.results import NO_STORE, Store

# Up to these numbers of members, the report has these facts without the spec asking for them.
_COUNTED_UNASKED = 600
_FACTORED_UNASKED = 5_000


class StateKey(NamedTuple):
    total: Combination  # with no name
    method: str
    settles: bool

    @property
    def is_plain(self) -> bool:
        """Whether it goes straight from the reference state to its load."""
        return not (self.settles or self.total.stage)


class Solution:
    def __init__(self, spec: Spec, reference: Reference, store: Store = NO_STORE) -> None:
        refuse_yielded_reference(spec, reference.state)
        self._spec, self.reference, self.store = spec, reference, store
        self.structure = reference.state.structure
        self.states: dict[str, Combination] = {}
        self.unstable_at: dict[str, tuple[float, Stability]] = {}  # the time, for a time history
        self.most_loaded: dict[str, Instant] = {}  # of each time history
        self.most_used: dict[str, Utilisations] = {}  # the greatest over each time history
        self.impacts: dict[str, Impacts] = {}  # of each time history on one-way supports
        self._equilibria: dict[StateKey, Equilibrium] = {}
        self.stage_ends: dict[LoadCase, SystemState] = {}
        self._absent: dict[Terms, dict[str, Bools]] = {}
        self.eigen = EigenAnalyses(spec, reference, self, lambda: self.prestressed, self.origin, store)
        self.earthquakes = Earthquakes(spec, self, self._static_part, store)
        self._workshop = Workshop(spec, reference, store)
        self._is_pin_jointed = not (self.structure.beams or self.structure.membranes)
        self._is_framework = self._is_pin_jointed and not self.structure.runs
        self._counts: Counts | None = None
        self._stable: dict[tuple[StabilityKind, StateKey | None], bool] = {}

    @cached_property
    def _statics(self) -> Statics:
        return Statics(self.reference.state)

    @cached_property
    def _sagging_statics(self) -> Statics:
        reference = self.reference
        return self._statics if reference.hung.force is reference.state.force else Statics(reference.hung)

    def _key(self, state: Combination) -> StateKey:
        settings = self._spec.analysis.settings(state)
        return StateKey(Combination(self._spec.total(state).terms), settings.method, settings.settle)

    def solve(self, state: Combination, progress: Callable[[float], None] | None = None) -> Equilibrium:
        key = self._key(state)
        if key not in self._equilibria:
            loading = self._spec.loading(state, self)
            try:
                self._equilibria[key] = self._analyse(key, loading, progress)
            except SolverError as failure:
                raise self._refusal(state, failure) from None
            if key.method == "linear":
                refuse_linear_past_yield(self._spec, state, self._equilibria[key])
        self.states.setdefault(state.name, state)
        return self._equilibria[key]

    def _refusal(self, state: Combination, failure: SolverError) -> NoSolution:
        """A path that is lost tells no cause, but a start that is unstable does."""
        refusal = explain_analysis(self._spec, state, failure)
        is_lost = isinstance(failure, NoConvergence)
        if is_lost and self.structure.beams and self.is_balanced and not self.reference_stability.stable:
            cause = f"the reference state is itself unstable{unstable_motion(self._spec.model, self.reference_stability)}"
            refusal = replace(refusal, message=f"{refusal.message}; {cause}")
        return NoSolution(refusal)

    def _statics_for(self, key: StateKey) -> tuple[Statics, bool]:
        """And whether the analysis is linear."""
        return (self._statics, True) if key.method == "linear" else (self._sagging_statics, False)

    def _analyse(
        self, key: StateKey, loading: Loading, progress: Callable[[float], None] | None
    ) -> Equilibrium:
        statics, linear = self._statics_for(key)
        if linear:
            return statics.linear(loading)
        nonlinear = self.store.keeping(statics.nonlinear)
        if not (stage := key.total.stage):
            return nonlinear(loading, progress=progress, settle=key.settles)
        start = self._stage_end(stage)
        if key.total.terms == self._spec.stages.standing(stage).terms:
            assert start.equilibrium
            return start.equilibrium
        return nonlinear(loading, progress=progress, start=start, settle=key.settles)

    def origin(self, state: Combination | None) -> Origin:
        """What the nonlinear analyses of a state go on from."""
        stage = state and self._spec.stages.of(state)
        return self._stage_end(stage) if stage else self.reference.hung

    def _stage_end(self, last: LoadCase) -> SystemState:
        spec, statics = self._spec, self._sagging_statics
        end = statics.start
        for state in spec.stages.states:
            if (stage := state.terms[0][0]) > last:
                break
            if stage not in self.stage_ends:
                try:
                    self.stage_ends[stage] = self.store.keeping(statics.staged)(end, spec.steps(stage, self))
                except SolverError as failure:
                    raise self._refusal(state, failure) from None
            end = self.stage_ends[stage]
        return end

    def absent(self, state: Combination) -> dict[str, Bools]:
        """For each kind of set. Empty if the structure is whole."""
        spec, key = self._spec, self._spec.total(state).terms
        if key not in self._absent:
            gone = spec.loading(state, self, 0.0).lost(self.structure)
            if stage := spec.stages.of(state):
                gone = gone.plus(spec.stages.site(stage).absent)
            masks = {"node": bare_nodes(self.structure, gone), "member": gone.members, "panel": gone.faces}
            self._absent[key] = masks if gone.any() else {}
        return self._absent[key]

    def envelope(self, state: Combination) -> Envelope:
        return self.earthquakes.envelope(state)

    def _static_part(self, state: Combination) -> tuple[SystemState, Equilibrium]:
        loading, key = self._spec.loading(state, self), self._key(state)
        start = self._stage_end(key.total.stage) if key.total.stage else None
        about = self.store.keeping(self._sagging_statics.reached)(loading, None, start, key.settles)
        assert about.equilibrium
        return about, self._statics.linear(loading) if key.method == "linear" else about.equilibrium

    def standing(self, state: Combination | None) -> Standing:
        """The reference state has every element, on the supports that are declared outside the stages."""
        model, absent = self._spec.model, self.absent(state) if state else {}
        present: dict[str, Bools] = {
            kind: ~absent.get(kind, np.zeros(model.count(kind), bool)) for kind in model.declarations
        }
        stage = state and self._spec.stages.of(state)
        footing = self._spec.stages.site(stage).footing if stage else Phase.whole(self.structure).footing
        return Standing(present, footing)

    def standings(self) -> dict[str, Standing]:
        """With the same keys as `with_bent_reference`."""
        return {name: self.standing(self.states.get(name)) for name in self.with_bent_reference()}

    def release(self) -> None:
        """Frees the factors that the load states share. They are made again if another is solved."""
        for name in ("_statics", "_sagging_statics"):
            if statics := vars(self).get(name):
                statics.release()

    def equilibrium(self, state: Combination | None) -> Equilibrium:
        return self._at_rest if state is None else self.solve(state)

    def equilibria(self) -> dict[str, Equilibrium]:
        return {name: self._equilibria[self._key(state)] for name, state in self.states.items()}

    def solved(self) -> list[tuple[Combination, Equilibrium]]:
        return [(self.states[name], loaded) for name, loaded in self.equilibria().items()]

    @property
    def reference_label(self) -> str:
        """For the reference state in a table of states, where a load may have the plain name."""
        return "(reference)" if "reference" in self.states else "reference"

    def with_bent_reference(self) -> dict[str, Equilibrium]:
        """The load states, after the reference state if beams are bent in it."""
        return ({self.reference_label: self._at_rest} if self.reference.bending else {}) | self.equilibria()

    def buckling(self, request: BucklingRequest) -> Buckling:
        return self.eigen.buckling(request)

    def modes(self, request: ModesRequest) -> Modes:
        return self.eigen.modes(request)

    def pattern(self, request: PatternRequest, faces: Ints) -> Pattern:
        return self._workshop.pattern(request, faces)

    def sewn(self, request: SewingRequest) -> Equilibrium:
        return self._workshop.sewn(request)

    def rest_lengths(self) -> Floats:
        return self.reference.hung.rest_length

    def weighed_lengths(self) -> Floats:
        """Those by which the members weigh: the rest length, or without a stiffness to find it, the length."""
        rest = self.rest_lengths()
        return np.where(np.isnan(rest), self.reference.length, rest)

    def camber(self, kind: SetKind) -> Floats:
        made, model = made_shape(self._spec, self.reference), self._spec.model
        if kind == "node":
            return made.node_offsets if made else np.zeros_like(model.positions)
        camber = np.zeros(model.count("member"))
        if made:
            camber[made.members] = greatest_along(made.camber)
        return camber

    @cached_property
    def strengths(self) -> Strengths:
        return Strengths(self._spec.model)

    @cached_property
    def member_masses(self) -> Floats:
        """NaN for a member whose section gives no mass."""
        return self.structure.members.mass_per_length * self.weighed_lengths()

    def masses(self) -> dict[str, float]:
        """NaN where a section gives none."""
        model = self._spec.model
        areas = np.linalg.norm(vector_areas(model.panels, model.positions), axis=1)
        if model.triangles:
            rows = model.membranes.rows(model.triangles.face)
            areas[model.membranes.faces.values] = np.bincount(rows, triangle_areas(model))
        return {
            "members": float(self.member_masses.sum()),
            "panels": float(areas @ model.panel_mass.values),
            "point_masses": float(model.point_masses.sum()),
        }

    @cached_property
    def _at_rest(self) -> Equilibrium:
        reference, force = self.reference, self.reference.state.force
        gas = None
        if chambers := self.structure.chambers:
            gas = GasStates(chambers.pressure, chambers.walls.volumes(self.structure.positions))
        return Equilibrium(
            displacements=np.zeros_like(self.structure.positions),
            reactions=reference.reactions,
            force=greatest_in_size(*reference.force_range.T),
            force_range=reference.force_range,
            bending=reference.bending,
            gas=gas,
            length=reference.length,
            sag=np.zeros_like(force),
            slack=(self.structure.members.kind == Kind.CABLE) & (force <= 0),
            applied=-(reference.reactions - reference.out_of_balance).sum(axis=0),
            residual=float(np.linalg.norm(reference.out_of_balance, axis=1).max(initial=0)),
            fabric=None if reference.state.fabric is None else MembraneForces.at_rest(reference.state.fabric),
        )

    @cached_property
    def settled(self) -> Equilibrium | None:
        """Where a reference state that is out of balance comes to rest. None if it balances, or if that is not found."""
        if self.reference.is_settled or not self.has_stiffness:
            return None
        try:
            return self.store.keeping(self._sagging_statics.nonlinear)(self.reference.state.load)
        except SolverError:
            return None

    @property
    def prestressed(self) -> Equilibrium:
        """The structure before it is loaded: settled, if it has to."""
        return self.settled or self._at_rest

    @cached_property
    def has_stiffness(self) -> bool:
        members, beams = self.structure.members, self.structure.beams
        needed = [members.axial_stiffness]
        needed += [beams.bending_stiffness, beams.torsion_stiffness] if beams else []
        needed += [self.structure.membranes.stiffness] if self.structure.membranes else []
        return not any(np.isnan(values).any() for values in needed)

    @cached_property
    def reference_stability(self) -> Stability:
        return self.store.keeping(self._statics.reference_stability)()

    def _require_framework(self) -> None:
        if not self._is_framework:
            others = "sliding cables" if self.structure.runs else "beams or membranes"
            raise ValueProblem(
                f"this describes a pin-jointed framework, and this structure has {others}",
                "ask for `stable`, with full sections",
            )

    def counts(self) -> Counts:
        self._require_framework()
        if self._counts is None:
            try:
                self._counts = self.store.keeping(prestress.count_states)(self.structure)
            except TooLarge as failure:
                raise _too_large(failure) from None
        return self._counts

    def is_stable(self, kind: StabilityKind, state: Combination | None) -> bool:
        key = kind, None if state is None else self._key(state)
        if key not in self._stable:
            try:
                self._stable[key] = bool(self._stability(kind, state))
            except TooLarge as failure:
                raise _too_large(failure) from None
        return self._stable[key]

    def _stability(self, kind: StabilityKind, state: Combination | None) -> bool:
        if state is not None:
            if kind != "stable":
                hint = "under a load, ask for `stable`"
                raise ValueProblem(f"`{kind}` describes the reference state", hint)
            loaded = self.solve(state)
            stability = loaded.stability or self.store.keeping(self._statics.linear_stability)(
                loaded, self._spec.loading(state, self)
            )
            return stability.stable and not loaded.has_snapped
        if kind != "stable" or not self.has_stiffness:
            self._require_framework()
        if kind == "super_stable":
            return self.store.keeping(prestress.is_super_stable)(self.structure, self.reference.state.force)
        if kind == "stable" and self.has_stiffness:
            # The tangent passes over a node that only slack cables reach, and as drawn that may be a mechanism.
            if not self.reference_stability.stable:
                return False
            if not self._is_pin_jointed or not self._at_rest.slack.any():
                return True
        return self.store.keeping(prestress.is_prestress_stable)(self.structure, self.reference.state.force)

    def counts_if_cheap(self) -> Counts | None:
        if 0 < len(self.reference.length) <= _COUNTED_UNASKED:
            with suppress(ValueProblem):
                return self.counts()
        return self._counts

    @property
    def is_balanced(self) -> bool:
        """Whether the reference state is in equilibrium."""
        return self._at_rest.residual <= self.reference.tolerated_imbalance

    def stability_if_cheap(self, kind: StabilityKind) -> bool | None:
        by_tangent = kind == "stable" and self.has_stiffness
        if not (self.is_balanced and (by_tangent or self._is_framework)):
            return None
        limit = _FACTORED_UNASKED if by_tangent else _COUNTED_UNASKED
        if 0 < len(self.reference.length) + len(self._spec.model.membranes) <= limit:
            with suppress(ValueProblem):
                return self.is_stable(kind, None)
        return self._stable.get((kind, None))


def _too_large(failure: TooLarge) -> ValueProblem:
    return ValueProblem(
        f"this is too large a problem to decide: {failure.size:,} against a limit of {failure.limit:,}"
    )
