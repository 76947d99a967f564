"""Further starts for a tensegrity whose sketch leads to no form, or to a doubtful one.

The searches are local, so a tangled sketch can end in a false extreme. A form whose force density matrix is positive
semidefinite is the least energy of all shapes (Connelly, 1982), and no other start can better it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.forms import FormMethod, FormProblem, FoundForm
from tensodsl.ir.structure import held_projections
from tensodsl.solvers.elements.incidence import incidence
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.shared import symmetric
from tensodsl.solvers.formfinding.shared.equilibrium import EquilibriumSystem, FormFinder
from tensodsl.solvers.formfinding.shared.network import Network
from tensodsl.solvers.formfinding.tensegrity import adaptive_force_density, shared

_Strategy = Callable[[FormProblem, np.random.Generator], Floats]
_WORK = 240  # starts × nodes, which bounds the time that a refusal takes
_CONFIRMED = 3  # starts that end in the same refusal, after which it stands
_NEGATIVE = 1e-7  # of the greatest eigenvalue: beyond the error of any method


def _from_topology(problem: FormProblem, _: np.random.Generator) -> Floats:
    return adaptive_force_density.shape_of_topology(problem)


def _shaken(problem: FormProblem, random: np.random.Generator) -> Floats:
    return problem.structure.positions + 0.5 * _scatter(problem, random)


def _scattered(problem: FormProblem, random: np.random.Generator) -> Floats:
    return problem.structure.positions.mean(axis=0) + _scatter(problem, random)


def _scatter(problem: FormProblem, random: np.random.Generator) -> Floats:
    """As wide as the sketch, and with its declared symmetry."""
    drawn = problem.structure.positions
    noise = symmetric.symmetrized(symmetric.symmetry_of(problem), random.standard_normal(drawn.shape))
    return noise * float(np.sqrt(drawn.var(axis=0).mean()))


_ALL: tuple[_Strategy, ...] = (_from_topology, _shaken, *[_scattered] * 6)
_STRATEGIES: dict[FormMethod, tuple[_Strategy, ...]] = {
    "kinematic": _ALL,
    "prescribed": _ALL,
    "dynamic_relaxation": (_from_topology,),  # each start that fails takes all its steps
}


def solve_from_any_start(problem: FormProblem, name: FormMethod, method: FormFinder) -> FoundForm:
    """The sketch's own form if it resembles the sketch. Else the first semidefinite one, or else the first."""
    strategies = _STRATEGIES.get(name, ())[: _WORK // max(len(problem.structure.positions), 1)]
    if not strategies or not (name == "kinematic" or _is_self_stressed(problem)):
        return method(problem)
    forms: list[FoundForm] = []
    refusals: list[NoForm] = []
    for seed, strategy in enumerate((None, *strategies)):
        try:
            form = _from_start(problem, strategy, seed, method) if strategy else method(problem)
        except NoForm as refusal:
            refusals.append(refusal)
            if not forms and sum(one.reason == refusal.reason for one in refusals) >= _CONFIRMED:
                break
            continue
        if _is_semidefinite(problem, form) or (not strategy and _resembles_sketch(problem, form)):
            return form
        forms.append(form)
    if not forms:
        raise refusals[0]
    return forms[0]


def _is_self_stressed(problem: FormProblem) -> bool:
    """Whether members pull against members, with no support and no load."""
    if problem.structure.supports.held.any() or not len(problem.structure.members.ends):
        return False
    network = Network(problem)
    return bool(network.unloaded and network.pulls.any() and not network.pulls.all())


def _from_start(problem: FormProblem, strategy: _Strategy, seed: int, method: FormFinder) -> FoundForm:
    """Supports stay as drawn, and each part is laid over its sketch."""
    structure = problem.structure
    drawn, parts = structure.positions, shared.joined_parts(structure)
    joined = np.isin(np.arange(len(drawn)), structure.members.ends)[:, None]
    system = EquilibriumSystem(problem)
    try:
        start = drawn + system.unsupported(strategy(problem, np.random.default_rng(seed)) - drawn) * joined
        form = method(replace(problem, structure=replace(structure, positions=start)))
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise NoForm("no_convergence") from error
    positions, held = form.positions.copy(), held_projections(structure.supports)
    for nodes, _ in parts:
        positions[nodes] = shared.laid_over(positions[nodes], drawn[nodes], held[nodes])
    return replace(form, positions=drawn + system.unsupported(positions - drawn))


def _resembles_sketch(problem: FormProblem, form: FoundForm) -> bool:
    return shared.stray(form.positions, problem.structure.positions) < shared.RESEMBLES


def _is_semidefinite(problem: FormProblem, form: FoundForm) -> bool:
    links = incidence(problem.structure.members.ends, len(form.positions))
    matrix = shared.density_matrix(links, form.force / lengths(links @ form.positions))
    values = np.linalg.eigvalsh(matrix.toarray())
    return bool(values[0] >= -_NEGATIVE * values[-1])
