"""Newton's method on the positions and the forces of given lengths, from a shape that is near its equilibrium."""

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.formfinding.prescribed.trial import TrialShape
from tensodsl.solvers.numerics.newton import iterate

_BALANCE, _MISFIT = 1e-11, 1e-10  # of forces and of lengths, well inside the final check
_NEARLY = 1e-6  # in balance to this, a failure is the fault of the lengths
_DAMPING = 1e-9, 1e-3  # its range; it keeps a node that is free to slide where it is
_STEPS = 50
_STRIDE = 0.5  # the most that one step changes a chord, over its length


def corrected(trial: TrialShape, force: Floats) -> TrialShape:
    scale = float(np.abs(force).max())
    trial.members.start_from(force, max(scale, trial.network.given_force) or trial.network.force_scale)
    newton = _Newton()
    if iterate(newton, trial, _STEPS).converged:
        return trial
    lengths_at_fault = newton.excess < _NEARLY and newton.misfit > _MISFIT
    raise trial.unmet() if lengths_at_fault else trial.unbalanced(penalty=False)


class _Newton:
    def converged(self, trial: TrialShape) -> bool:
        balance = trial.balance(trial.positions, penalty=False)
        self.excess, self.misfit = balance.excess(trial.positions) / balance.largest, trial.misfit()
        return self.excess <= _BALANCE and self.misfit <= _MISFIT

    def correction(self, trial: TrialShape) -> Floats:
        damping = float(np.clip(0.01 * max(self.excess, self.misfit), *_DAMPING))
        factors = trial.factorize(damping) or trial.factorize(1e3 * damping)
        if factors is None:
            raise trial.unbalanced(penalty=False)
        residual = trial.balance(trial.positions, trial.loads(trial.positions, False)).residual
        return trial.with_following_loads(factors, trial.step(factors, residual))

    def update(self, trial: TrialShape, step: Floats) -> TrialShape:
        trial.advance(trial.shortened(step, _STRIDE))
        trial.members.adopt()
        return trial
