"""The beams of a structure, with the bars that prop them, as a linear frame that takes what reaches its nodes."""

from functools import cached_property

import numpy as np
from scipy import sparse

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.structure import Structure
from tensodsl.solvers.elements.incidence import incidence
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.prestress.projection import Projection, row_order
from tensodsl.solvers.statics.preset import RIGID_PROP
from tensodsl.solvers.system.dofs import connected_parts, free_basis

_FIRST_PROBES = 12  # twice the motions of a rigid body
_MOVES = 1e-5  # a projected probe has a size near 1 along a motion, and only rounding across it
_REFINEMENTS = 6  # of a solution with shifted factors
_DEPTH = 3.0  # of a section, over its polar radius of gyration


class Skeleton:
    """Its strains are the elongations of `members`, and then the twists and bends that no release frees."""

    def __init__(self, structure: Structure, props: Ints) -> None:
        """The springs of the structure must be held."""
        beams, turning, count = structure.beams, structure.rotation_supports, len(structure.positions)
        assert beams and turning
        self.members, self._beams = np.concatenate([beams.members, props]), beams
        self._ends = ends = structure.members.ends[self.members]
        self.has_node = np.isin(np.arange(count), ends)
        chords = incidence(ends, count) @ structure.positions
        self._length = length = lengths(chords)
        axial = structure.members.axial_stiffness[beams.members]
        axial = np.append(axial, np.full(len(props), RIGID_PROP * axial.max()))

        # A row has the weights of the move and the turn of each end. Turns are times a length, to be of like size.
        stretch = np.zeros((len(ends), 2, 2, 3))
        stretch[:, 0] = np.array([[-1], [1]]) * (chords / length[:, None])[:, None]
        bends, stiffness, self._bent = self._bends()
        rows = np.concatenate([stretch, bends])
        rows[:, 1] /= length.mean()
        self._owners = np.append(np.arange(len(ends)), self._bent)
        self._roots = np.sqrt(np.append(axial / length, stiffness))
        nodes = ends[self._owners][:, None, :, None] + count * np.arange(2)[:, None, None]
        places = np.repeat(np.arange(len(rows)), 12), (3 * nodes + np.arange(3)).ravel()
        strains = sparse.csr_array((rows.ravel(), places), shape=(len(rows), 6 * count))

        free = sparse.block_diag([free_basis(structure.supports), free_basis(turning)], format="csc")
        used = np.flatnonzero(abs(strains @ free).sum(axis=0) > 0)
        self._dof_nodes = np.nonzero(~np.vstack([structure.supports.held, turning.held]))[0] % count
        # A move that strains nothing is still one of the skeleton's motions.
        moves = np.flatnonzero(self.has_node[self._dof_nodes[: (~structure.supports.held).sum()]])
        used = np.union1d(used, moves)
        self._strains, self._dof_nodes = sparse.csr_array(strains @ free[:, used]), self._dof_nodes[used]
        self._moves = sparse.csr_array(free[: 3 * count, used])

    def _bends(self) -> tuple[Floats, Floats, Ints]:
        """The rows, their stiffnesses and their beams. Each row is an angle times the length, and works alone."""
        beams, length = self._beams, self._length[: len(self._beams.members)]
        joined = ~beams.released
        whole = joined[:, 0] & joined[:, 1]
        # The local axis, the shares of the two ends, the stiffness times L³, and where it acts.
        kinds = [(0, (-1, 1), beams.torsion_stiffness, whole[:, 0])]
        for axis, rigidity in enumerate(beams.bending_stiffness.T, 1):
            kinds += [(axis, (-1, 1), rigidity, whole[:, axis]), (axis, (1, 1), 3 * rigidity, whole[:, axis])]
            for end, shares in enumerate([(1, 0), (0, 1)]):
                kinds.append((axis, shares, 3 * rigidity, joined[:, end, axis] & ~whole[:, axis]))
        rows = np.zeros((len(kinds), len(length), 2, 2, 3))
        for row, (axis, shares, _, _) in zip(rows, kinds, strict=True):
            about = beams.axes[:, axis]
            row[:, 0] = sum(shares) * np.array([[1], [-1]]) * np.cross(about, beams.axes[:, 0])[:, None]
            row[:, 1] = np.array(shares)[:, None] * (length[:, None] * about)[:, None]
        acts, stiffness = np.array([kind[3] for kind in kinds]), np.array([kind[2] for kind in kinds])
        return rows[acts], (stiffness / length**3)[acts], np.nonzero(acts)[1]

    @cached_property
    def motions(self) -> tuple[sparse.csr_array, Ints]:
        """(3n, k): orthonormal moves of its nodes that strain nothing; and for each, a node of the part that moves."""
        project = Projection(self._strains[row_order(self._strains, self._owners)])
        parts = np.repeat(connected_parts(len(self.has_node), self._ends), 3)
        probes, rng = _FIRST_PROBES, np.random.default_rng(0)
        while True:
            moves = self._moves @ project(rng.standard_normal((self._strains.shape[1], probes)))
            blocks, rows = [], []
            for part in np.unique(parts[3 * self._ends[:, 0]]):
                rows.append(np.flatnonzero(parts == part))
                vectors, sizes, _ = np.linalg.svd(moves[rows[-1]], full_matrices=False)
                blocks.append(vectors[:, sizes > _MOVES])
            counts = [block.shape[1] for block in blocks]
            if 2 * max(counts) <= probes:
                break
            probes *= 4
        spread = sparse.eye_array(len(parts), format="csc")[:, np.concatenate(rows)]
        nodes = np.repeat([own[0] // 3 for own in rows], counts)
        return sparse.csr_array(spread @ sparse.block_diag(blocks)), nodes

    def carried(self, loads: Floats) -> Floats:
        """(3n, k): the part of the loads that is on its nodes and drives none of its motions."""
        motions = self.motions[0]
        return loads * np.repeat(self.has_node, 3)[:, None] - motions @ (motions.T @ loads)

    def respond(self, loads: Floats) -> tuple[Floats, Floats]:
        """The axial forces of `members`; and the moments, each as the forces of a couple as deep as its section."""
        weighted = sparse.csr_array(self._strains.T * self._roots)
        sizes = np.sqrt(weighted.power(2).sum(axis=1))
        scale = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 0)[:, None]
        wanted = scale * (self._moves.T @ self.carried(loads))
        stress = np.zeros((len(self._roots), loads.shape[1]))
        if len(wanted):
            order = row_order(weighted, self._dof_nodes)
            balance = sparse.csr_array(weighted.multiply(scale))[order]
            solve = Projection(balance).solve
            for _ in range(_REFINEMENTS):
                stress += balance.T @ solve(wanted[order] - balance @ stress)
        axial, moments = np.split(self._roots[:, None] * stress, [len(self.members)])
        length_over_depth = self._length[self._bent] / _DEPTH / np.sqrt(self._beams.gyration[self._bent])
        return axial, moments * length_over_depth[:, None]
