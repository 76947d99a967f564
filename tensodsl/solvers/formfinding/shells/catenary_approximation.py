"""The catenary approximation (Cañete-Güeto, Fernández-Ruiz and Hernández-Montes, 2014).

It scales the force densities of each control arch until that has the wanted rise or length. The unknowns are the
logarithms of the scale factors, and an arch's miss is the logarithm of the factor that a catenary would need. So
a step with a unit Jacobian is the published update. Later steps learn the Jacobian (Broyden, 1965).
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.forms import ArchStep, FormProblem, FoundForm
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.force_density.densities import Densities
from tensodsl.solvers.formfinding.force_density.newton_krylov import settle
from tensodsl.solvers.formfinding.shared.equilibrium import EquilibriumSystem
from tensodsl.solvers.formfinding.shells.arches import spans_of
from tensodsl.solvers.formfinding.shells.catenary_curve import density_for_length, density_for_rise
from tensodsl.solvers.numerics.broyden import updated_slopes
from tensodsl.solvers.numerics.tolerances import NEGLIGIBLE, ROUNDING
from tensodsl.solvers.system.dofs import pinned

_TOLERANCE = 1e-9  # of the target
_STEPS, _CUTS, _PATIENCE = 60, 8, 5
_LONGEST_STEP = 3.0
_NUDGE = 1e-6  # for forward differences
_SINGULAR = 1e-7  # of the greatest singular value: the differences cannot tell a smaller one from zero
_LEAST_DAMPING = 1e-100  # for a Jacobian of zeros


@dataclass(frozen=True)
class _Trial:
    scales: Floats  # logarithms
    q: Floats
    positions: Floats
    step: ArchStep


def solve(problem: FormProblem) -> FoundForm:
    arches = _Arches(problem)
    trials = _Search(arches).run()
    last, system = trials[-1], arches.system
    force = last.q * system.lengths(last.positions)
    found = system.checked(last.positions, force, "catenary_approximation", len(trials))
    return replace(found, steps=tuple(trial.step for trial in trials))


class _Arches:
    def __init__(self, problem: FormProblem) -> None:
        if not problem.arches:
            raise NoForm("no_arch", amount=0)
        self.system, self.densities = EquilibriumSystem(problem), Densities(problem.structure)
        self.members = [np.unique(arch.members) for arch in problem.arches]
        self.spans = [spans_of(problem, number) for number in range(len(problem.arches))]
        self.by_rise = np.array([arch.rise is not None for arch in problem.arches])
        targets = [arch.length if arch.rise is None else arch.rise for arch in problem.arches]
        self.targets = np.array(targets, float)

    def trial(self, scales: Floats) -> _Trial:
        q = self.system.problem.prescribed.q.copy()
        for members, scale in zip(self.members, scales, strict=True):
            q[members] *= np.exp(scale)
        positions, _ = settle(self.system, self.densities.factorize(q), q)
        step = ArchStep(
            q=np.array([q[members].mean() for members in self.members]),
            rise=np.array([max(span.rise(positions) for span in spans) for spans in self.spans]),
            length=np.array([max(span.length(positions) for span in spans) for spans in self.spans]),
        )
        return _Trial(scales, q, positions, step)

    def first(self) -> _Trial:
        """With the given force densities, or greater ones if those have no shape."""
        ones = np.ones(len(self.members))
        try:
            return self.trial(0 * ones)
        except NoForm:
            for scale in (0.7, 2, 4, 7, 11, 16, 22):
                with suppress(NoForm):
                    return self.trial(scale * ones)
            raise

    def reached(self, trial: _Trial) -> Floats:
        return np.where(self.by_rise, trial.step.rise, trial.step.length)

    def errors(self, trial: _Trial) -> Floats:
        return np.abs(self.reached(trial) / self.targets - 1)

    def out_of_reach(self, trial: _Trial, number: int) -> NoForm:
        return NoForm("arch_target", members=self.members[number], amount=float(self.reached(trial)[number]))


class _Search:
    def __init__(self, arches: _Arches) -> None:
        self.arches, self.start = arches, arches.first()
        if len(senseless := np.flatnonzero(~(np.isfinite(arches.targets) & (arches.targets > 0)))):
            raise arches.out_of_reach(self.start, senseless[0])
        positions = self.start.positions
        widest = [max(spans, key=lambda span: span.width(positions)) for spans in arches.spans]
        self.segments = np.array([max(span.segments, 2) for span in widest])
        self.widths = np.maximum([span.width(positions) for span in widest], arches.targets / 100)
        # Feet that move, or ribs that stop at an opening, allow a length below the width. The catenary only
        # guides the steps, so a narrower one serves.
        fixed = pinned(arches.system.structure.supports)
        firm = np.array([fixed[span.nodes[span.feet]].all() and len(span.crown) == 1 for span in widest])
        narrow = ~arches.by_rise & ~(firm & (self.widths < arches.targets))
        self.widths[narrow] = np.minimum(self.widths, arches.targets)[narrow] / 2
        self.wanted = self._catenary(arches.targets)

    def run(self) -> list[_Trial]:
        """Broyden's method. Where it is slow or fails, the Jacobian is measured afresh."""
        jacobian: Floats = -np.eye(len(self.widths))
        trials, fresh = [self.start], False
        for _ in range(_STEPS):
            last = trials[-1]
            if self.arches.errors(last).max() <= _TOLERANCE:
                return trials
            miss = self._miss(last)
            trial = self._step(last, jacobian, _CUTS if fresh else 2)
            if (trial is None and fresh) or self._has_stalled(trials):
                break
            if trial is not None:
                trials.append(trial)
                moved, left = trial.scales - last.scales, self._miss(trial)
                if np.linalg.norm(left) < 0.5 * np.linalg.norm(miss):
                    jacobian = updated_slopes(jacobian, moved, left - miss)
                    fresh = False
                    continue
            jacobian, fresh = self._jacobian(trials[-1]), True
        errors = self.arches.errors(trials[-1])
        if errors.max() <= 100 * _TOLERANCE:  # as near as rounding lets it come
            return trials
        raise self.arches.out_of_reach(trials[-1], int(errors.argmax()))

    def _has_stalled(self, trials: list[_Trial]) -> bool:
        if len(trials) <= _PATIENCE:
            return False
        before, now = (np.linalg.norm(self._miss(trials[at])) for at in (-1 - _PATIENCE, -1))
        return bool(now > 0.98 * before)

    def _catenary(self, sizes: Floats) -> Floats:
        curve = sizes, self.widths, self.segments
        return np.log(np.where(self.arches.by_rise, density_for_rise(*curve), density_for_length(*curve)))

    def _miss(self, trial: _Trial) -> Floats:
        reached = self.arches.reached(trial)
        # A very deep catenary hardly changes its force density, which would leave no slope to follow.
        far_too_deep = np.log(np.maximum(reached / (10 * self.arches.targets), 1))
        return self.wanted - self._catenary(reached) + far_too_deep

    def _jacobian(self, trial: _Trial) -> Floats:
        """Each arch is nudged to greater force densities, which is away from the limit of existence."""
        miss, columns = self._miss(trial), np.zeros((len(self.widths),) * 2)
        for number, nudge in enumerate(_NUDGE * np.eye(len(miss))):
            with suppress(NoForm):
                columns[:, number] = (self._miss(self.arches.trial(trial.scales + nudge)) - miss) / _NUDGE
        return columns

    def _step(self, last: _Trial, jacobian: Floats, cuts: int) -> _Trial | None:
        """A shape that is nearer the targets. A step that is too long, or has no shape, is damped."""
        miss, reach = self._miss(last), _LONGEST_STEP
        for _ in range(cuts):
            step = _damped_step(jacobian, miss, reach)
            with suppress(NoForm):
                trial = self.arches.trial(last.scales + step)
                if np.linalg.norm(self._miss(trial)) < (1 - NEGLIGIBLE) * np.linalg.norm(miss):
                    return trial
            reach = np.abs(step).max() / 3
        return None


def _damped_step(jacobian: Floats, miss: Floats, reach: float) -> Floats:
    """Levenberg's step within reach. Arches that cross at their crowns make the Jacobian singular."""
    left, sizes, right = np.linalg.svd(jacobian)
    sizes = np.where(sizes > _SINGULAR * sizes[0], sizes, 0)
    damping = ROUNDING * sizes[0] ** 2 + _LEAST_DAMPING
    while np.abs(step := -(sizes * (miss @ left) / (sizes**2 + damping)) @ right).max() > reach:
        damping *= 1.5
    return step
