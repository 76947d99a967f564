"""Marches through time, and says what each instant is like."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce

from tensodsl.ir.arrays import Floats
from tensodsl.ir.dynamics import Damping, Instant, TimePlan
from tensodsl.ir.loading import Loading, Loss
from tensodsl.ir.states import Equilibrium
from tensodsl.ir.structure import Pieces
from tensodsl.solvers.dynamics.buckling import Instability, WorstConfigurations
from tensodsl.solvers.dynamics.configuration import Configuration, LoadAtTime
from tensodsl.solvers.dynamics.damping import Rayleigh
from tensodsl.solvers.dynamics.generalized_alpha import BACKWARD_EULER, Step, StepState, Trial, Weights
from tensodsl.solvers.dynamics.inertia import Inertia
from tensodsl.solvers.dynamics.iteration import LARGEST_TURN, Iteration, Predictor
from tensodsl.solvers.dynamics.losses import Remains, turning_points
from tensodsl.solvers.errors import ChangingLoss, NoPonding, SolverError, Stalled
from tensodsl.solvers.statics.load_states import within_range
from tensodsl.solvers.statics.nonlinear import solve
from tensodsl.solvers.statics.phases import Origin, beginning
from tensodsl.solvers.system.model import SystemState

_DISSIPATION = 0.2  # takes under 0.001 % of critical damping from a mode with 20 steps to its period
_MOST_CUTS = 10
_NO_TIME = 1e-5  # of a step


def integrate(
    origin: Origin,
    load_at: Callable[[float], Loading],
    plan: TimePlan,
    unstable: Callable[[Instability], None] = lambda found: None,
    settles: bool = False,
) -> Iterator[Instant]:
    """Time 0, and then the end of each step. `load_at` gives the total load. `unstable` may be told at the end.

    `settles` says that the reference state is out of balance, and has an equilibrium for the damping to refer to.
    """
    load_at = partial(_dry, load_at)
    loading = load_at(0.0)
    with within_range(origin):
        start = beginning(origin, loading)
        march = _March(start, load_at, loading, plan, start.model.reference.load if settles else None)
    yield Instant(0.0, march.start, march.damping)
    recent, worst = [march.last.configuration.loaded] * 2 + [march.load_at(plan.step)], WorstConfigurations()
    for number in range(1, plan.steps + 1):
        loaded = recent[-1]
        # The load is not asked for past the end, so the last acceleration of the supports is the one before.
        if number < plan.steps:
            recent = [*recent[1:], march.load_at((number + 1) * plan.step)]
        first, middle, last = (one.load.imposed for one in recent)
        state = march.advance(loaded, (first - 2 * middle + last) / plan.step**2)
        if march.is_held:  # compression turns a free part over, which is no buckling
            worst.add(march.last.configuration)
        yield Instant(loaded.time, state, march.damping)
    with within_range(origin):
        if found := worst.instability():
            unstable(found)


def _dry(load_at: Callable[[float], Loading], time: float) -> Loading:
    if (loading := load_at(time)).water:
        raise NoPonding("a time history")
    return loading


class _March:
    def __init__(
        self,
        origin: SystemState,
        load_at: Callable[[float], Loading],
        loading: Loading,
        plan: TimePlan,
        settling: Loading | None,
    ) -> None:
        model = origin.model
        self._reference, self._load_at, self._span = model.reference, load_at, plan.step
        self._losses = loading.losses
        self._ahead = deque(turning_points(loading.losses, plan.steps * plan.step))
        self._inertia, self._iteration, self._predictor = Inertia(model), Iteration(), Predictor(model.zeros)
        loaded = LoadAtTime(model, loading, 0.0)
        start = solve(origin, loading) if plan.start == "static" else replace(origin, equilibrium=None)
        static, self._remains = start.equilibrium, Remains(model, start.elements)
        displacement = start.displacement - model.held_part(start.displacement) + loaded.settlement
        configuration = loaded.with_elements(start.elements).displaced(displacement)
        about = configuration
        if settling is not None and not static:
            settled = solve(origin, settling)
            about = loaded.with_elements(settled.elements).displaced(settled.displacement + displacement)
        damaged = self._damaged(about)
        inertia = self._inertia if damaged is about else Inertia(damaged.loaded.model)
        if damaged is not about and plan.damping and not plan.damped_between:
            rayleigh = Rayleigh(_at_rest(damaged), inertia, plan).on(about, self._inertia)
        else:
            rayleigh = Rayleigh(about, self._inertia, plan)
        self._rayleigh, dissipation = rayleigh, plan.dissipation
        if dissipation is None:  # what has no mass would otherwise keep each error, and swing by it for ever
            has_massless = self._inertia.has_massless or inertia.has_massless
            dissipation = _DISSIPATION if plan.damping or has_massless else 0.0
        self._weights = Weights.of(dissipation)
        factors = float(rayleigh.of_mass), float(rayleigh.of_stiffness)
        self.damping = Damping(rayleigh.between, dissipation, rayleigh.first_frequency, factors)
        self.last = StepState.at_rest(configuration, model.zeros)
        if static is None:
            self._strike()
        self.start = static or self.last.results(self._inertia, model.zeros, 0, self._iteration.count)

    @property
    def is_held(self) -> bool:
        return not self._rayleigh.parts

    def _damaged(self, now: Configuration) -> Configuration:
        """Without all that the history will lose."""
        if not (losses := [loss.pieces for _, loss in self._ahead if loss]):
            return now
        remains = self._remains.after(Loss(reduce(Pieces.plus, losses)), now)
        return remains.loaded(now.loaded.loading, 0.0).displaced(now.state.displacement)

    def _lose(self, loss: Loss) -> None:
        before = self.last.configuration
        self._remains = self._remains.after(loss, before)
        now = self._on_remains(before.loaded).displaced(before.state.displacement)
        self._remains.refuse_dropped_load(now)
        self._inertia = Inertia(self._remains.model)
        self._rayleigh = self._rayleigh.on(now, self._inertia)
        self.last = self.last.continued(now, self._inertia, self._rayleigh, _NO_TIME * self._span)

    def _strike(self) -> None:
        """What has no mass finds its balance at once, unless damping slows it."""
        configuration, inertia = self.last.configuration, self._inertia
        if inertia.has_massless and not self._rayleigh.of_stiffness:
            span = _NO_TIME * self._span
            step = Step(self.last, configuration.loaded, span, BACKWARD_EULER, inertia, self._rayleigh)
            trial = self._iteration.solve(step, configuration.state.displacement)
            if trial is None:
                raise self._stalled(step)
            configuration = trial.configuration
        self.last = self.last.continued(configuration, inertia, self._rayleigh, _NO_TIME * self._span)

    def load_at(self, time: float) -> LoadAtTime:
        loading = self._load_at(time)
        losses = loading.losses
        if len(losses) != len(self._losses) or not all(map(Loss.equals, losses, self._losses)):
            raise ChangingLoss
        with within_range(self._reference):
            return self._remains.loaded(loading, time)

    def _on_remains(self, loaded: LoadAtTime) -> LoadAtTime:
        """A load is found ahead of its time, and elements may have gone since."""
        if loaded.model is self._remains.model:
            return loaded.with_elements(self._remains.elements)
        return self._remains.loaded(loaded.loading, loaded.time)

    def advance(self, loaded: LoadAtTime, shaking: Floats) -> Equilibrium:
        """`shaking` is the acceleration that is imposed on the supports."""
        before, self._iteration.count = self.last.configuration.state.displacement, 0
        guess, span, steps = self._predictor.next(), self._span, 0
        while self._ahead and loaded.time - self._ahead[0][0] > _NO_TIME * self._span:
            time = self._ahead[0][0]
            if (part := span - (loaded.time - time)) > _NO_TIME * self._span:
                steps += self._reach(self.load_at(time), part, part / self._span * guess)
                span -= part
            self._turn(time)
        steps += self._reach(loaded, span, span / self._span * guess)
        with within_range(self._reference):
            self._predictor.add(self.last.configuration.state.displacement - before)
            shaking = self._remains.model.held_part(shaking)
            found = self.last.results(self._inertia, shaking, steps, self._iteration.count)
            return self._remains.with_fading_forces(found, loaded.time)

    def _turn(self, time: float) -> None:
        """Takes all the losses of this time."""
        before = self._remains
        with within_range(self._reference):
            while self._ahead and self._ahead[0][0] == time:
                if loss := self._ahead.popleft()[1]:
                    self._lose(loss)
            if self._remains is not before:
                self._strike()

    def _reach(self, loaded: LoadAtTime, span: float, guess: Floats, cuts: int = 0) -> int:
        """Returns the number of steps that it took."""
        model, start = self._remains.model, self.last.configuration.state.displacement
        with within_range(self._reference):
            loaded = self._on_remains(loaded)
            step = Step(self.last, loaded, span, self._weights, self._inertia, self._rayleigh)
            guess = start + guess - model.held_part(start + guess) + loaded.settlement
            trial = self._iteration.solve(step, guess)
            before = self.last.configuration.state
            if trial and before.turn(trial.configuration.state.displacement - start) <= LARGEST_TURN:
                self._accept(step, trial)
                return 1
        if cuts == _MOST_CUTS:
            if not trial:
                raise self._stalled(step)
            self._accept(step, trial)  # a jump of what has no mass
            return 1
        steps = self._reach(self.load_at(loaded.time - span / 2), span / 2, model.zeros, cuts + 1)
        first_half = self.last.configuration.state.displacement - start
        return steps + self._reach(loaded, span / 2, first_half, cuts + 1)

    def _accept(self, step: Step, trial: Trial) -> None:
        trial.configuration.state.refuse_faults(time=step.loaded.time)
        self._remains.refuse_dropped_load(trial.configuration)
        elements = step.loaded.committed(trial.configuration.state).elements
        self.last, self._remains = step.end(trial), replace(self._remains, elements=elements)

    def _stalled(self, step: Step) -> Stalled:
        last = self._iteration.last
        residual = step.assembler.expand(last.residual) if last else self.last.configuration.state.residual
        return Stalled(step.loaded.time, self._remains.model.failure(0.0, residual).node)


def _at_rest(now: Configuration) -> Configuration:
    """Where a damaged structure comes to rest. As it is, if it falls."""
    loaded = now.loaded
    with suppress(SolverError):
        start = SystemState(
            loaded.model,
            now.state.displacement,
            loaded.model.rotations(now.state.displacement),
            loaded.elements,
            loaded.load,
        )
        end = solve(start, loaded.loading, settle=True)
        return loaded.with_elements(end.elements).displaced(end.displacement)
    return now
