"""Which ways the nodes can move, and which of those motions move a whole part rigidly."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Structure, Supports, held_projections

_FLAT = 1e-8  # points this near a line, for their spread, are on it


def no_supports(count: int) -> Supports:
    return Supports(np.tile(np.eye(3), (count, 1, 1)), np.zeros((count, 3), bool), np.zeros((count, 3, 3)))


def pinned(supports: Supports) -> Bools:
    return supports.held[:, 0] & supports.held[:, 1] & supports.held[:, 2]


def held_part(supports: Supports, vectors: Floats) -> Floats:
    """(n, 3): the part of each node's vector that lies along its held axes."""
    nodes = np.flatnonzero(supports.held[:, 0] | supports.held[:, 1] | supports.held[:, 2])
    axes, part = supports.axes[nodes], np.zeros(vectors.shape)
    along = np.einsum("nij,nj->ni", axes, vectors[nodes]) * supports.held[nodes]
    part[nodes] = np.einsum("nij,ni->nj", axes, along)
    return part


def free_basis(supports: Supports) -> sparse.csr_array:
    """(3n, free): orthonormal columns that span the motions which no support holds."""
    return sparse.csr_array(along_axes(supports, *np.nonzero(~supports.held)).T)


def along_axes(supports: Supports, nodes: Ints, axes: Ints) -> sparse.csr_array:
    """(k, 3n): each row takes the part of a motion along one axis of one node."""
    columns, starts = 3 * nodes[:, None] + np.arange(3), np.arange(0, 3 * len(nodes) + 1, 3)
    entries = supports.axes[nodes, axes].ravel(), columns.ravel(), starts
    rows = sparse.csr_array(entries, (len(nodes), supports.held.size))
    rows.eliminate_zeros()
    return rows


def on_rigid_supports(structure: Structure) -> Structure:
    """With every spring made rigid, against movement and against rotation."""
    turning = structure.rotation_supports and with_springs_held(structure.rotation_supports)
    return replace(structure, supports=with_springs_held(structure.supports), rotation_supports=turning)


def with_springs_held(supports: Supports) -> Supports:
    """The same supports with every spring made rigid."""
    sprung = np.flatnonzero(supports.springs.any(axis=(1, 2)))
    axes, held = supports.axes.copy(), supports.held.copy()
    springs = supports.springs[sprung]
    restraint = springs / np.trace(springs, axis1=1, axis2=2)[:, None, None]
    restraint += held_projections(supports, sprung)
    strengths, directions = np.linalg.eigh(restraint)
    axes[sprung], held[sprung] = directions.transpose(0, 2, 1), strengths > 1e-13
    return replace(supports, axes=axes, held=held, springs=np.zeros(supports.springs.shape))


@dataclass(frozen=True)
class RigidBodyModes:
    """A connected part, and the rigid-body motions that its supports and springs leave free."""

    nodes: Ints  # (k,)
    motions: Floats  # (3k, count) orthonormal columns
    rotations: Floats  # (3, count) the rotation in each


def connected_parts(node_count: int, ends: Ints) -> Ints:
    """(n,): the number of the part that each node belongs to."""
    links = sparse.coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(node_count, node_count))
    return connected_components(links, directed=False)[1]


def rigid_body_modes(
    positions: Floats, ends: Ints, supports: Supports, locks: Floats | None = None
) -> list[RigidBodyModes]:
    """Every part that can move as a rigid body. A node with no member is a part of its own.

    The rows of `locks` (n, 3, 3) are axes about which a node keeps its part from turning.
    """
    supports = with_springs_held(supports)
    parts = connected_parts(len(positions), ends)
    order = np.argsort(parts, kind="stable")
    bounds = np.concatenate([[0], np.cumsum(np.bincount(parts))])
    found = []
    for part in np.unique(parts[~supports.held.all(axis=1)]):
        nodes = order[bounds[part] : bounds[part + 1]]
        locked = np.zeros((0, 3)) if locks is None else locks[nodes][locks[nodes].any(axis=2)]
        at, row = np.nonzero(supports.held[nodes])
        motions, rotations = _unblocked(positions[nodes], at, supports.axes[nodes[at], row], locked)
        if motions.shape[1]:
            found.append(RigidBodyModes(nodes, motions, rotations))
    return found


def _unblocked(points: Floats, at: Ints, axes: Floats, locked: Floats) -> tuple[Floats, Floats]:
    """The rigid motions, and their rotations, with points held along axes and no turn about the locked ones."""
    arms = points - points.mean(axis=0)
    size = np.abs(arms).max() or 1.0
    columns = [np.tile(axis, len(points)) for axis in np.eye(3)]
    columns += [np.cross(axis, arms / size).ravel() for axis in np.eye(3)]
    motions: Floats = np.column_stack(columns)
    turns: Floats = np.eye(6)[3:]
    if not len(locked):  # with locks, even a spin that moves no point counts
        motions, turns = _orthonormal(motions, turns, np.sqrt(len(points)))
    blocked = np.einsum("hi,hik->hk", axes, motions.reshape(len(points), 3, -1)[at])
    blocked = np.vstack([blocked, locked @ turns])
    if len(blocked):
        _, sizes, directions = np.linalg.svd(np.linalg.qr(blocked, mode="r"))
        free = directions[np.count_nonzero(sizes > _FLAT * sizes[0]) :].T
        motions, turns = motions @ free, turns @ free
    if len(locked):
        motions, turns = _orthonormal(motions, turns, np.sqrt(len(points)))
    return motions, turns / size


def _orthonormal(motions: Floats, turns: Floats, scale: float) -> tuple[Floats, Floats]:
    """A basis without the motions that move nothing, such as the spin of a line, and the turns that go with it."""
    basis, sizes, mixes = np.linalg.svd(motions, full_matrices=False)
    kept = sizes > _FLAT * scale
    return basis[:, kept], turns @ mixes[kept].T / sizes[kept]
