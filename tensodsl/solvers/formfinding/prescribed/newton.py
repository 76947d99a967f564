"""Force densities, forces, lengths and rest lengths in any mix, by Newton's method.

It solves A(x) N = p(x) for the positions x, together with the condition of each member of given length for its
force N, which is a Lagrange multiplier. A descent of the energy brings the shape near enough to start from.
"""

import numpy as np

from tensodsl.ir.forms import FormProblem, FoundForm
from tensodsl.solvers.formfinding.prescribed.attempts import search
from tensodsl.solvers.formfinding.prescribed.corrector import corrected
from tensodsl.solvers.formfinding.prescribed.descent import Descent
from tensodsl.solvers.formfinding.prescribed.multipliers import relax
from tensodsl.solvers.formfinding.prescribed.trial import TrialShape
from tensodsl.solvers.formfinding.shared.equilibrium import NO_LENGTH
from tensodsl.solvers.formfinding.shared.least_forces import LeastForces
from tensodsl.solvers.formfinding.shared.network import Network


def solve(problem: FormProblem) -> FoundForm:
    return search(problem, "prescribed", _minimum, [_saddle])


def _minimum(network: Network, sense: int) -> TrialShape:
    near = TrialShape(network, sense)
    near.members.stay_elastic()
    relax(near, Descent(near))
    near.refuse_collapse(NO_LENGTH)
    # Newton's method needs no minimum, and only the upright problem has the true elasticity.
    trial = TrialShape(network, 1)
    trial.positions, trial.iterations = near.positions, near.iterations
    trial.members.follow(trial.positions, np.zeros(trial.positions.shape))
    return corrected(trial, sense * near.members.forces(near.positions))


def _saddle(network: Network, sense: int) -> TrialShape:
    """An equilibrium near the drawing, such as a mast on guys of given force, need not be a minimum."""
    trial = TrialShape(network, sense)
    residual = trial.balance(trial.positions, penalty=False).residual
    return corrected(trial, LeastForces(network, trial.positions, trial.members.tied).nearest(residual))
