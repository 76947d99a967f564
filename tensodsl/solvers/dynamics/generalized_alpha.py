"""One time step of M ü + C u̇ + f(u) = p, by the generalized-α method for displacement and velocity.

Jansen, Whiting and Hulbert (2000) give its weights. Here the internal force is a mix of its mean over the step
and its last value. With no dissipation that is the midpoint rule which keeps energy, and with the most it is
the backward difference formula of second order.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.states import Equilibrium
from tensodsl.solvers.dynamics.configuration import Configuration, LoadAtTime
from tensodsl.solvers.dynamics.damping import Rayleigh
from tensodsl.solvers.dynamics.inertia import Inertia
from tensodsl.solvers.elements.vectors import lengths, sum_at
from tensodsl.solvers.linalg.low_rank import SparsePlusLowRank
from tensodsl.solvers.system.equations import State
from tensodsl.solvers.system.results import element_results, equilibrium_of

_ROUNDING = 4e-15
_SHIFT = 1e-12  # of the stiffness of a node, which holds one that is slack and has no mass


class Weights(NamedTuple):
    late: float  # where in the step the forces balance
    lead: float  # how far a rate there goes from the first rate to the mean of the step
    tolerance: float

    @staticmethod
    def of(dissipation: float) -> "Weights":
        return Weights(1 / (2 - dissipation), 1 + dissipation / 2, 2e-5 if dissipation else 1e-8)


BACKWARD_EULER = Weights(1.0, 1.0, 1e-8)


@dataclass(frozen=True)
class StepState:
    """All that a step starts from. Arrays are (rows, 3) unless they say otherwise."""

    configuration: Configuration
    velocity: Floats
    rates: Floats  # (5, rows, 3) of displacement, velocity, displacement against the supports, internal and spring force
    drag: Floats  # (2, rows, 3) the damping force, and its part in springs, where the last step balanced
    drag_time: float
    drag_rate: Floats
    drive: float = 0.0  # the largest force that has changed the motion
    residual: float = 0.0

    @staticmethod
    def at_rest(configuration: Configuration, acceleration: Floats) -> "StepState":
        rates = np.zeros((5, *acceleration.shape))
        rates[1] = acceleration
        return StepState(configuration, rates[0], rates, rates[3:], configuration.loaded.time, rates[3:])

    def continued(self, now: Configuration, inertia: Inertia, damping: Rayleigh, span: float) -> "StepState":
        """With the same velocity, after a jump in the forces. `span` is short enough for a rate over it."""
        old, new = self.configuration.loaded.model, now.loaded.model
        velocity, *moving = (
            one + old.held_part(one) - new.held_part(one) for one in (self.velocity, *self.rates[[0, 2]])
        )
        ahead = now.loaded.displaced(now.state.displacement + span * moving[0])
        rates = np.array([moving[0], new.zeros, moving[1], *(ahead.damped - now.damped) / span])
        drag = damping.force(rates[2:], damping.relief(now, new.zeros))
        rates[1] = inertia.acceleration(now.state.net - drag[0])
        return StepState(now, velocity, rates, drag, now.loaded.time, 0 * drag, self.drive)

    def results(self, inertia: Inertia, shaking: Floats, steps: int, iterations: int) -> Equilibrium:
        """`shaking` is the acceleration of the supports."""
        loaded, state = self.configuration.loaded, self.configuration.state
        drag, spring_drag = self.drag + (loaded.time - self.drag_time) * self.drag_rate
        net = state.net - drag - inertia.times(shaking)
        acceleration = inertia.acceleration(net)
        reactions = -loaded.model.held_part(net - inertia.times(acceleration)) - state.grounded - spring_drag
        results = element_results(state, shaking + acceleration)
        rotations = loaded.model.rotations(state.displacement)
        found = equilibrium_of(loaded.model, state, results, rotations, reactions)
        return replace(found, residual=self.residual, steps=steps, iterations=iterations)


class Trial(NamedTuple):
    configuration: Configuration
    residual: Floats  # on the free dofs
    rates: Floats  # as in `StepState`, where the forces balance
    drag: Floats
    balanced: bool = False
    tolerance: float = 0.0  # the greatest of any dof, if it was found
    drive: float = 0.0


class Step:
    def __init__(
        self,
        start: StepState,
        loaded: LoadAtTime,
        span: float,
        weights: Weights,
        inertia: Inertia,
        damping: Rayleigh,
    ) -> None:
        self.start, self.loaded, self.span, self.assembler = start, loaded, span, loaded.assembler
        self._weights, self._inertia, self._damping = weights, inertia, damping
        ahead = weights.late * span * start.rates[0]
        self._relief = damping.relief(start.configuration, ahead)
        self._rate = weights.lead / span
        self._of_mass = self._rate * (self._rate / weights.late + damping.of_mass)
        # The rates are linear in the move. These are theirs if there is none.
        self._unmoved = (1 - weights.lead) * start.rates
        self._unmoved[1] += self._rate / weights.late * (self._unmoved[0] - start.velocity)
        self._unmoved[2] -= self._rate * damping.carried(start.configuration.loaded, loaded)

    def trial(self, displacement: Floats, limit: float = np.inf) -> Trial:
        """A residual above the `limit` counts as out of balance, which saves finding its tolerance."""
        late, first, last = self._weights.late, self.start.configuration, self.loaded.displaced(displacement)
        moved = displacement - first.state.displacement
        rates = np.array([moved, self._rate / late * moved, moved, *(last.damped - first.damped)])
        rates *= self._rate
        rates += self._unmoved
        drag, inertia = self._damping.force(rates[2:], self._relief), self._inertia.times(rates[1])
        internal = (2 * late - 1) * last.internal
        if late < 1:
            internal += (2 - 2 * late) * mean_force(first.state, last.state)
        load = first.state.applied + late * (last.state.applied - first.state.applied)
        residual = self.assembler.reduce(load - internal - inertia - drag[0])
        if (sizes := np.abs(residual)).max() > limit:
            return Trial(last, residual, rates, drag)
        pushes = lengths(inertia) + lengths(last.state.applied - first.state.applied)
        pushes += lengths(last.internal - first.internal)
        drive = max(self.start.drive, float(pushes[self.assembler.nodes].max()))
        tolerance = self._tolerance(last, pushes, drive)[self.assembler.nodes]
        return Trial(last, residual, rates, drag, bool((sizes <= tolerance).all()), tolerance.max(), drive)

    def _tolerance(self, last: Configuration, pushes: Floats, drive: float) -> Floats:
        """(rows,): small beside what drives the motion and what meets at the node, as far as rounding allows."""
        level, sizes = last.state.level + pushes, lengths(last.state.displacement)
        highest, model = level.max(), self.loaded.model
        stiff = 10 * level + 1e-2 * highest + model.nominal * sizes.max()
        if model.traits.bears:  # a closed support is far stiffer than the members at its node
            stiff = np.maximum(stiff, last.state.rounding())
        rounding = stiff * (1 + self._rate * self._damping.of_stiffness)
        rounding += self._of_mass * self._inertia.of_rows * (sizes + self.span * lengths(self.start.velocity))
        wanted = self._weights.tolerance * np.minimum(drive, level + 1e-2 * max(highest, drive))
        return wanted + _ROUNDING * rounding + 1e-150

    def matrix(self, trial: Trial, rough: bool) -> SparsePlusLowRank:
        """Near the derivative of the residual, with the sign of a stiffness."""
        late, viscous = self._weights.late, self._rate * self._damping.of_stiffness
        first, state, assembler = self.start.configuration.state, trial.configuration.state, self.assembler
        mean, last = 2 - 2 * late, 2 * late - 1
        pairs = zip(first.responses, state.responses, strict=True)
        parts = [
            after.step_tangent(before, mean, last + viscous * (not after.elements.traits.bears), rough)
            for before, after in pairs
        ]
        parts += [kind.load_stiffness(state.displacement).times(late) for kind in state.followers]
        matrix = assembler.on_free_dofs(assembler.stiffness(parts))
        matrix.sparse.data[assembler.diagonal] += _SHIFT * self.loaded.model.nominal[assembler.nodes]
        return matrix.plus(self._of_mass * self._inertia.on(assembler))

    def end(self, trial: Trial) -> StepState:
        start, (late, lead, _) = self.start, self._weights
        changes = (trial.rates - start.rates) / lead  # the mean rates over the step, less the first ones
        velocity = start.velocity + self.span * (start.rates[1] + changes[1])
        # The midpoint rule has no use for rates at the ends, which would swing from step to step.
        rates = start.rates + changes / (late if late > 0.5 else 1)
        time = start.configuration.loaded.time + late * self.span
        drag_rate = (trial.drag - start.drag) / (time - start.drag_time)
        residual = float(np.abs(trial.residual).max())
        damping = trial.drag, time, drag_rate
        return StepState(trial.configuration, velocity, rates, *damping, trial.drive, residual)


def mean_force(first: State, last: State) -> Floats:
    """(rows, 3): the internal force over a step, whose work is the change in strain energy."""
    pairs, total = zip(first.responses, last.responses, strict=True), np.zeros(first.displacement.shape)
    forces = (sum_at(after.elements.dofs, after.mean_force(before), len(total)) for before, after in pairs)
    return sum(forces, total)
