"""The ways in which a node can move without changing the shape: within the cloth, or along its cable or edge.

Prestress does not resist these motions, so the mesh and not equilibrium has to settle them.
"""

import numpy as np
from scipy import sparse

from tensodsl.geometry.numbering import edge_keys
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.forms import FormProblem
from tensodsl.ir.structure import Membranes, held_projections
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry
from tensodsl.solvers.elements.vectors import lengths, sum_at
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.numerics.tolerances import TINY
from tensodsl.solvers.system.assembly import Assembler
from tensodsl.solvers.system.dofs import pinned
from tensodsl.solvers.system.loads import faces_of

_FREE = 0.75  # the squared cosine of the angle within which a support lets a node slide


class TangentialMotion:
    """`forced` are the members that pull alike at any length, and `active` all that carry force."""

    def __init__(self, problem: FormProblem, membranes: Membranes, forced: Bools, active: Bools) -> None:
        structure, self._corners = problem.structure, membranes.corners
        count, ends = len(structure.positions), structure.members.ends
        sides = faces_of(structure).take(np.unique(membranes.face)).sides
        _, first, layers = np.unique(edge_keys(sides), return_index=True, return_counts=True)
        self.in_cloth = _degrees(self._corners, count) > 0
        members, rim = _degrees(ends[active], count), sides[first[layers != 2]]
        self.free_edges = sides[first[layers == 1]]
        self.borders = np.vstack([rim, ends[active & self.in_cloth[ends].all(axis=1)]])
        loose = (_degrees(self.free_edges, count) > 0) & ~structure.supports.held.any(axis=1)
        if len(bare := np.flatnonzero(loose & (members == 0))):
            raise NoForm("unsupported", nodes=bare, triangles=self.triangles_at(bare))
        moving = self.in_cloth & ~pinned(structure.supports)
        self.inner = self.in_cloth & (members == 0) & (_degrees(rim, count) == 0)
        self._within = moving & self.inner
        on_cable = moving & (members == 2) & (_degrees(ends[forced], count) == 2)
        on_rim = moving & (members == 0) & (_degrees(rim, count) == 2)
        self._lines = np.vstack([_triples(ends[forced], on_cable), _triples(rim, on_rim)])
        self._guided = np.flatnonzero(moving & structure.supports.held.any(axis=1))
        self._free = np.eye(3) - held_projections(structure.supports)[self._guided]
        self._signs = _numbering(TriangleGeometry.of(membranes, structure.positions))

    def triangles_at(self, nodes: Ints) -> Ints:
        return np.flatnonzero(np.isin(self._corners, nodes).any(axis=1))

    def normals(self, mesh: TriangleGeometry) -> Floats:
        """(n, 3), and zero outside the cloth."""
        areas = (self._signs * mesh.area[:, None])[:, :, None] * mesh.normal[:, None]
        return _unit(sum_at(self._corners, areas, mesh.node_count))

    def facing(self, mesh: TriangleGeometry) -> Floats:
        """(t, 3): the cosine of the angle between each triangle and the mean plane at its corners."""
        return self._signs * np.einsum("tai,ti->ta", self.normals(mesh)[self._corners], mesh.normal)

    def folded(self, mesh: TriangleGeometry) -> Bools:
        """(t,): the triangles that face against their neighbours."""
        return np.asarray(((self.facing(mesh) < -0.2) & self._within[self._corners]).any(axis=1))

    def basis(self, mesh: TriangleGeometry, positions: Floats, assembler: Assembler) -> sparse.csr_array:
        """Orthonormal columns on the free dofs, in the assembler's order."""
        ways, normal = np.zeros((mesh.node_count, 2, 3)), self.normals(mesh)[self._within]
        first = _unit(np.cross(normal, np.eye(3)[np.abs(normal).argmin(axis=1)]))
        ways[self._within] = np.stack([first, np.cross(normal, first)], axis=1)
        before, at, after = positions[self._lines.T]
        ways[self._lines[:, 1], 0] = _unit(_unit(at - before) + _unit(after - at))
        allowed = ways[self._guided] @ self._free
        shares, axes = np.linalg.eigh(allowed.mT @ allowed)
        ways[self._guided] = (axes * (shares > _FREE)[:, None]).mT[:, 1:]
        order = assembler.nodes[np.diff(assembler.nodes, prepend=-1) != 0]
        places, which = np.nonzero(ways[order].any(axis=2))
        nodes = order[places]
        where = (3 * nodes[:, None] + np.arange(3)).ravel(), np.arange(len(nodes)).repeat(3)
        whole = sparse.csr_array((ways[nodes, which].ravel(), where), shape=(3 * mesh.node_count, len(nodes)))
        return sparse.csr_array(assembler.basis.T @ whole)


def _degrees(rows: Ints, count: int) -> Ints:
    return np.bincount(rows.ravel(), minlength=count)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(lengths(vectors), TINY)[:, None]


def _triples(links: Ints, chosen: Bools) -> Ints:
    """(k, 3): each chosen node, which has two links, between its neighbours."""
    both = np.vstack([links, links[:, ::-1]])
    both = both[chosen[both[:, 0]]]
    pairs = both[np.argsort(both[:, 0], kind="stable")].reshape(-1, 2, 2)
    return np.column_stack([pairs[:, 0, 1], pairs[:, 0, 0], pairs[:, 1, 1]])


def _numbering(mesh: TriangleGeometry) -> Floats:
    """(t, 3): −1 where a triangle is numbered the other way round than those at that corner."""
    spread = np.zeros((mesh.node_count, 3, 3))
    np.add.at(spread, mesh.corners, (mesh.normal[:, :, None] * mesh.normal[:, None])[:, None])
    main = np.linalg.eigh(spread)[1][:, :, 2]
    return np.where(np.einsum("tai,ti->ta", main[mesh.corners], mesh.normal) < 0, -1.0, 1.0)
