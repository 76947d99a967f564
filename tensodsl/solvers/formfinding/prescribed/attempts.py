"""Which equilibria to look for, which of them to take, and the checks on it."""

from collections.abc import Callable, Sequence

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.forms import FormMethod, FormProblem, FoundForm
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.prescribed.corrector import corrected
from tensodsl.solvers.formfinding.prescribed.infeasibility import refuse_evident
from tensodsl.solvers.formfinding.prescribed.trial import TrialShape
from tensodsl.solvers.formfinding.shared.equilibrium import EquilibriumSystem
from tensodsl.solvers.formfinding.shared.given_lengths import refuse_unmet
from tensodsl.solvers.formfinding.shared.least_forces import least_like
from tensodsl.solvers.formfinding.shared.network import Network
from tensodsl.solvers.numerics.tolerances import SAME

Attempt = Callable[[Network, int], TrialShape]  # in a sense: 1 as given, and −1 inverted
_NEAR = 0.05  # of the mean length: no other equilibrium is sought after one this near the drawing
_FLAT = 1e-5  # the least extent of a shape over its largest
_NO_FORCE = 1e-11  # of the greatest force or EA: what the iteration leaves of zero


def search(
    problem: FormProblem, method: FormMethod, minimum: Attempt, saddles: Sequence[Attempt] = ()
) -> FoundForm:
    """Tries the minimum of the energy, and unless that is the only equilibrium, the others in turn."""
    if not len(problem.structure.members.ends):
        return EquilibriumSystem(problem).checked(problem.structure.positions, np.zeros(0), method, 0)
    network = Network(problem)
    refuse_evident(network)
    sense = -1 if network.pushes.any() and not network.pulls.any() else 1
    attempts = [(minimum, sense)]
    if not _has_one_minimum(network):
        attempts += [*((saddle, 1) for saddle in saddles), (minimum, -sense)]
    return _nearest(network, method, attempts)


def _has_one_minimum(network: Network) -> bool:
    """Whether the energy is convex, or becomes so when the problem is inverted."""
    if network.pushes.any():
        return bool(network.pushes.all() and not network.pulls.any() and not network.stiffest)
    return bool(network.pulls.all())


def _nearest(network: Network, method: FormMethod, attempts: Sequence[tuple[Attempt, int]]) -> FoundForm:
    """A free-standing structure takes the first form, which is stable, and so does a shell of struts."""
    first_will_do = network.free_standing or network.pushes.all()
    drawn = network.structure.positions
    near = _NEAR * network.system.lengths(drawn).mean()
    forms, refusals = [], []
    for attempt, sense in attempts:
        try:
            forms.append(_finished(attempt(network, sense), method))
        except NoForm as refusal:
            refusals.append(refusal)
        except ArithmeticError:
            refusals.append(NoForm("no_convergence"))
        if forms and (first_will_do or np.abs(forms[-1].positions - drawn).max() < near):
            break
    if not forms:
        raise refusals[0]
    return min(forms, key=lambda form: float(np.linalg.norm(form.positions - drawn)))


def _finished(trial: TrialShape, method: FormMethod) -> FoundForm:
    network = trial.network
    force, given = _forces(trial), network.given
    change = np.abs(force - trial.members.forces(trial.positions, penalty=False)).max()
    if network.system.loading.gravity and trial.members.sense > 0 and change > SAME * np.abs(force).max():
        force = _forces(
            corrected(trial, force)
        )  # the least forces make other rest lengths, and so another weight
    positions = network.structure.positions + (trial.positions - network.drawn)
    stretched = given.rest_length * (1 + force / network.structure.members.axial_stiffness)
    slack = trial.members.may_slacken & (force == 0)
    stretched[slack] = np.minimum(stretched, network.system.lengths(positions))[slack]
    refuse_unmet(network.system, positions, np.where(trial.members.elastic, stretched, given.length))
    form = network.system.checked(positions, force, method, trial.iterations)
    if network.free_standing and _is_flat(trial.positions) and not _is_flat(network.drawn):
        raise NoForm("flat")
    return form


def _is_flat(positions: Floats) -> bool:
    extents = np.linalg.svd(positions - positions.mean(axis=0), compute_uv=False)
    return bool(len(extents) < 3 or extents[2] <= _FLAT * extents[0])


def _forces(trial: TrialShape) -> Floats:
    network, members = trial.network, trial.members
    force = members.forces(trial.positions, penalty=False)
    if not (network.total_load or network.given_force):
        strained = np.abs(force[members.elastic]).max(initial=0) > _NO_FORCE * network.stiffest
        force = force * strained
    force = least_like(network, trial.positions, force, members.signs, _NO_FORCE * np.abs(force).max())
    return members.sense * force + 0.0
