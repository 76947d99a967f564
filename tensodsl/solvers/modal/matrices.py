"""The equilibrium, stiffness and mass matrices of a state, for use outside the solvers."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tensodsl.geometry.vectors import normalized
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.loading import Loading
from tensodsl.ir.structure import Structure
from tensodsl.solvers.modal.vibration import equilibrium_under
from tensodsl.solvers.statics.load_states import within_range
from tensodsl.solvers.statics.phases import Origin
from tensodsl.solvers.system.dofs import free_basis


@dataclass(frozen=True, eq=False)
class Matrices:
    """On the degrees of freedom that no support holds, in metres and radians."""

    equilibrium: sparse.csr_array  # (dofs, members): times the tensions, the loads that they balance
    stiffness: sparse.csr_array | None  # the tangent; None where a section gives no stiffness
    mass: sparse.csr_array | None  # None where a section gives no stiffness or no mass
    nodes: Ints  # (dofs,) −1 for a point within a beam, or a hinge
    directions: Floats  # (dofs, 3)
    is_rotation: Bools  # (dofs,)


def framework_matrices(structure: Structure) -> Matrices:
    """What the geometry alone gives."""
    supports, ends = structure.supports, structure.members.ends
    nodes, axes = np.nonzero(~supports.held)
    equilibrium = _equilibrium(free_basis(supports), structure.positions, ends, np.ones(len(ends), bool))
    return Matrices(equilibrium, None, None, nodes, supports.axes[nodes, axes], np.zeros(len(nodes), bool))


def matrices_about(origin: Origin, loading: Loading | None, settle: bool, has_mass: bool) -> Matrices:
    """About the state that `find_modes` takes."""
    with within_range(origin):
        _, problem, state = equilibrium_under(origin, loading, settle)
        model, assembler = problem.model, problem.assembler
        blocks, vectors, moduli, duals = assembler.stiffness(state.stiffnesses(without_idle=True))
        coupling = (
            sparse.csr_array(vectors * moduli) @ sparse.csr_array(vectors if duals is None else duals).T
        )
        rows, axes = np.nonzero(~model.supports.held)
        turns, count = ~model.translations[rows], model.node_count
        lever = model.frame.lever if model.frame else 1.0  # the solvers hold each rotation times this
        basis = free_basis(model.supports) @ sparse.diags_array(np.where(turns, lever, 1.0))

        def reduced(matrix: sparse.sparray) -> sparse.csr_array:
            return sparse.csr_array(basis.T @ matrix @ basis)

        return Matrices(
            _equilibrium(basis, model.moved(state.displacement), model.ends, ~model.gone.members),
            reduced(assembler.whole(blocks) + coupling),
            reduced(assembler.whole(model.mass(assembler))) if has_mass else None,
            np.where(rows < 2 * count, rows % count, -1),
            model.supports.axes[rows, axes],
            turns,
        )


def _equilibrium(basis: sparse.csr_array, positions: Floats, ends: Ints, present: Bools) -> sparse.csr_array:
    along = normalized(positions[ends[:, 1]] - positions[ends[:, 0]]) * present[:, None]
    places = (3 * ends[:, :, None] + np.arange(3)).ravel(), np.arange(len(ends)).repeat(6)
    whole = sparse.csr_array((np.hstack([-along, along]).ravel(), places), (basis.shape[0], len(ends)))
    return sparse.csr_array(basis.T @ whole)
