"""Finds the strokes that give jacked members their forces, by Newton's method on whole equilibria.

The slopes come from the tangent, and are corrected along each step by Broyden's (1965) update, as friction and
yielding make the tangent depend on which way a jack moves.
"""

from dataclasses import replace

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.loading import Loading
from tensodsl.ir.stages import Jacks
from tensodsl.solvers.errors import NoConvergence, OutOfReach, SlidesAway
from tensodsl.solvers.numerics.broyden import updated_slopes
from tensodsl.solvers.statics.nonlinear import solve
from tensodsl.solvers.statics.problem import FixedLoad
from tensodsl.solvers.system.equations import State
from tensodsl.solvers.system.model import SystemState
from tensodsl.solvers.system.results import element_results, equilibrium_of

_TRIALS = 60
_HALVINGS = 6
_TOLERANCE = 1e-6  # of the greatest force of a jack
_PROBE = 1e-8  # the strain that gives a slope
_STRIDE = 0.1  # of its length, the most that one trial shortens a member
_SHORTER = 0.999  # of a step that failed, the most that the next may be
_REACH = 0.9  # of its length, the most that a jack draws in
_NO_EFFECT = 1e-7  # of EA / l; a jack with a lesser slope only moves the structure


def jacked(start: SystemState, loading: Loading, jacks: Jacks) -> SystemState:
    """`start` is in equilibrium under this load. The model of the result has the strokes locked in."""
    return _Jacking(start, loading, jacks).run()


class _Jacking:
    """A stroke is a share of the rest length, and positive if it shortens."""

    def __init__(self, start: SystemState, loading: Loading, jacks: Jacks) -> None:
        self._start, self._loading, (self._members, self._forces) = start, loading, jacks
        self._rigidity = start.model.chords.axial_stiffness[jacks.members]
        self._cables = start.model.chords.cable[jacks.members]
        greatest = np.abs([self._forces, self._forces - self._misses(start)]).max()
        self._tolerance = _TOLERANCE * greatest + 1e-13 * self._rigidity

    def run(self) -> SystemState:
        state, strokes, last = self._start, np.zeros(len(self._members)), None
        for _ in range(_TRIALS):
            if (np.abs(misses := self._misses(state)) <= self._tolerance).all():
                return state
            if (step := self._taking_up_slack(state, strokes)).any():
                found = self._moved(state, strokes + step)
            else:
                step, found = self._newton_step(state, strokes, misses, last)
            if found is None:
                break
            last = step, misses - self._misses(found)
            state, strokes = found, strokes + step
        raise OutOfReach(self._members, self._forces, self._forces - self._misses(state))

    def _misses(self, state: SystemState) -> Floats:
        assert state.equilibrium
        return self._forces - state.equilibrium.force[self._members]

    def _taking_up_slack(self, state: SystemState, strokes: Floats) -> Floats:
        """A slack cable has no slope. It is drawn to its force, were its ends to stay, or by twice its stroke so far."""
        assert state.equilibrium
        members, made, strain = self._members, state.model.made_length, self._forces / self._rigidity
        over_runs = state.model.structure.over_runs
        grown, length = over_runs(made * (1 + state.load.thermal_strain)), over_runs(state.equilibrium.length)
        slack = (grown[members] - length[members] / (1 + strain)) / self._drawn_in(np.ones(len(members)))
        idle = self._cables & (state.equilibrium.force[members] <= 0) & (self._forces > 0)
        return np.where(idle, np.where(slack > 0, slack, np.minimum(np.abs(strokes) + strain, _STRIDE)), 0)

    def _drawn_in(self, strokes: Floats) -> Floats:
        """(j,): the length that these strokes take from each jacked member, or from the run that it is a piece of."""
        model = self._start.model
        shares = np.bincount(self._members, strokes, len(model.ends))
        return model.structure.over_runs(shares * model.made_length)[self._members]

    def _newton_step(
        self, state: SystemState, strokes: Floats, misses: Floats, last: tuple[Floats, Floats] | None
    ) -> tuple[Floats, SystemState | None]:
        slopes = self._slopes(state)
        if last and state.model.traits.path_dependent:
            slopes = updated_slopes(slopes, *last)
        step = self._correction(slopes, misses)
        for _ in range(_HALVINGS if step.any() else 0):
            found = self._moved(state, strokes + step)
            if found and np.linalg.norm(self._misses(found)) < np.linalg.norm(misses):
                return step, found
            # A cable stiffens as it is drawn in, so the slopes of a trial that went too far are the better guide.
            back = step + self._correction(self._slopes(found), self._misses(found)) if found else step
            step = back if 0 < back @ step < _SHORTER * (step @ step) else step / 3
        return step, None

    def _correction(self, slopes: Floats, misses: Floats) -> Floats:
        left, sizes, right = np.linalg.svd(slopes / self._rigidity[:, None])
        step = (misses / self._rigidity @ left / np.where(sizes > _NO_EFFECT, sizes, np.inf)) @ right
        return step / max(1, np.abs(step).max() / _STRIDE)

    def _moved(self, last: SystemState, strokes: Floats) -> SystemState | None:
        """With a history, each trial starts afresh, so that one which went too far leaves no trace."""
        whole = self._start.model.made_length * (1 + self._start.load.thermal_strain)
        if (
            self._drawn_in(strokes) > _REACH * self._start.model.structure.over_runs(whole)[self._members]
        ).any():
            return None
        model = self._start.model.shortened(self._members, strokes)
        origin = self._start if model.traits.path_dependent else last
        try:
            return solve(replace(origin, model=model), self._loading, settle=True).after(origin)
        except (NoConvergence, SlidesAway):
            return None

    def _slopes(self, state: SystemState) -> Floats:
        """(j, j): of the forces by the strokes."""
        model, load = state.model, state.load

        def forces(at: State) -> Floats:
            return equilibrium_of(model, at, element_results(at), state.rotations).force[self._members]

        equations = FixedLoad(model, state.elements, load)
        here = equations.at(state.displacement, 1.0)
        tangent, before, columns = equations.tangent(here, here.doubtful_force()), forces(here), []
        for member in self._members:
            strain = load.thermal_strain.copy()
            strain[member] -= _PROBE
            probed = FixedLoad(model, state.elements, load._replace(thermal_strain=strain))
            moved = tangent.solve(probed.at(here.displacement, 1.0).residual - here.residual)
            columns.append((forces(probed.at(here.displacement + moved, 1.0)) - before) / _PROBE)
        return np.column_stack(columns)
