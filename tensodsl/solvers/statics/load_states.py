"""The way in to static analysis."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tensodsl.ir.loading import Loading
from tensodsl.ir.stages import Step
from tensodsl.ir.states import Equilibrium, ReferenceState, Stability
from tensodsl.solvers.elements.records import InternalForces
from tensodsl.solvers.errors import NoConvergence
from tensodsl.solvers.linalg.threads import one_thread
from tensodsl.solvers.numerics.tolerances import EQUILIBRIUM
from tensodsl.solvers.statics.linear import LinearProblem
from tensodsl.solvers.statics.nonlinear import reanalyse, solve, solve_for_reanalysis
from tensodsl.solvers.statics.phases import Origin, beginning, inflated
from tensodsl.solvers.statics.reanalysis import SolvedState
from tensodsl.solvers.statics.stability import internal_forces, straight_stability
from tensodsl.solvers.statics.stages import after_steps
from tensodsl.solvers.system.model import Model, SystemState


@dataclass(frozen=True, eq=False)
class Statics:
    """Solves load states of one structure. They share the set-up, and an earlier one changes only rounding."""

    _reference: ReferenceState

    @cached_property
    def _model(self) -> Model:
        return Model(self._reference)

    @cached_property
    def _linear_model(self) -> Model:
        has_beams = self._reference.structure.beams
        return Model(self._reference, linear=True) if has_beams else self._model.linearised

    @cached_property
    def start(self) -> SystemState:
        with within_range(self._reference):
            return inflated(self._model.start)

    def nonlinear(
        self,
        loading: Loading,
        progress: Callable[[float], None] | None = None,
        start: SystemState | None = None,
        settle: bool = False,
    ) -> Equilibrium:
        """`loading` is the total load. `progress` is told each share of it that has been carried."""
        found = self.reached(loading, progress, start, settle).equilibrium
        assert found
        return found

    def reached(
        self,
        loading: Loading,
        progress: Callable[[float], None] | None = None,
        start: SystemState | None = None,
        settle: bool = False,
    ) -> SystemState:
        """Like `nonlinear`, for an analysis that goes on from there."""
        with within_range(self._reference):
            origin = beginning(start or self.start, loading)
            return solve(origin, loading, progress or (lambda load_factor: None), settle)

    def staged(self, start: SystemState, steps: Sequence[Step]) -> SystemState:
        with within_range(self._reference):
            return after_steps(start, steps)

    def linear(self, loading: Loading) -> Equilibrium:
        return self.solved(loading, linear=True).equilibrium

    def solved(self, loading: Loading, linear: bool) -> SolvedState:
        """Solves in full, and keeps the tangent."""
        with within_range(self._reference):
            if linear:
                return LinearProblem(beginning(self._linear_model.start, loading).model, loading).solve()
            return solve_for_reanalysis(beginning(self._model.start, loading), loading)

    def reanalyse(self, solved: SolvedState, loading: Loading, linear: bool) -> Equilibrium:
        """To first order from the state of a like structure, or in full if that yielded, rubs or is divided otherwise."""
        with within_range(self._reference):
            model = beginning((self._linear_model if linear else self._model).start, loading).model
            like = solved.equilibrium
            has_yielded = any(
                one is not None and one.any() for one in (like.plastic_strain, like.foil_strain)
            )
            rubs = any(run.friction.any() for run in model.structure.runs)
            if has_yielded or rubs or model.row_count != len(solved.displacement):
                return self.solved(loading, linear).equilibrium
            if linear:
                return LinearProblem(model, loading).reanalyse(solved)
            return reanalyse(model, loading, solved)

    def release(self) -> None:
        for name in ("_model", "_linear_model"):
            if model := vars(self).get(name):
                model.release()

    def reference_stability(self) -> Stability:
        with within_range(self._reference):
            model = self._model
            load = model.on_nodes(model.applied(model.reference_load, model.zeros))
            return straight_stability(model, InternalForces(model.zeros, model.reference.force), load)

    def linear_stability(self, equilibrium: Equilibrium, loading: Loading | None = None) -> Stability:
        """Of the reference geometry with the forces of that state, and the load stiffness of its pressure."""
        with within_range(self._reference):
            model = beginning(self._model.start, loading or Loading()).model
            forces, applied = internal_forces(model, equilibrium, EQUILIBRIUM), equilibrium.applied
            # The load only tells which rigid rotations it leaves neutral, and its resultant shows that.
            rounding = EQUILIBRIUM * np.abs(forces.axial).max(initial=0)
            resultant = applied * (np.linalg.norm(applied) > rounding)
            load, acting = (
                np.tile(resultant, (model.node_count, 1)),
                model.load_state(loading) if loading else None,
            )
            return straight_stability(model, forces, load, acting)


@contextmanager
def within_range(origin: Origin) -> Iterator[None]:
    """Numbers too large or small to compute with end in a refusal, and never in a NaN."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"), one_thread:
            yield
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        reference = origin.model.reference if isinstance(origin, SystemState) else origin
        node = int(np.argmin(reference.structure.supports.held.all(axis=1)))
        raise NoConvergence(0.0, node, float("inf")) from error
