"""Parts that can move as rigid bodies: what a load does to them, and how to solve without that motion."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Supports
from tensodsl.solvers.errors import Unsupported
from tensodsl.solvers.system.assembly import Assembler
from tensodsl.solvers.system.dofs import RigidBodyModes, pinned, rigid_body_modes

_BALANCED = 1e-10  # a resultant this small, beside the loads that make it, is rounding


@dataclass(frozen=True)
class FreePart:
    nodes: Ints
    supported: bool
    slides: bool  # it can translate, so it does not hang from a pin or a hinge line
    revolves: bool  # moments turn it, and no other load can ever stop it
    push: Floats | None  # (3k,) the rigid motion that the load drives
    neutral: Floats  # (3k, count) motions on which the load does no work, however far they go
    turning: Floats  # (3k, count) the others

    def let_go(self) -> "FreePart":
        """With every rigid motion taken as neutral."""
        return replace(self, neutral=np.hstack([self.neutral, self.turning]), turning=self.turning[:, :0])

    def refusal(self, node_count: int) -> Unsupported:
        assert self.push is not None
        motion = np.zeros((node_count, 3))
        motion[self.nodes] = self.push.reshape(-1, 3)
        return Unsupported(self.nodes, self.supported, unit_motion(motion))


def unit_motion(motion: Floats) -> Floats:
    """With a largest movement of 1."""
    return motion / (np.linalg.norm(motion, axis=1).max() or 1.0)


def unattached(node_count: int, ends: Ints) -> Bools:
    return np.bincount(ends.ravel(), minlength=node_count) == 0


def free_parts(
    positions: Floats,
    ends: Ints,
    supports: Supports,
    dead: Floats,
    load: Floats,
    locks: Floats | None = None,
    moments: Floats | None = None,
) -> list[FreePart]:
    """`load` is all the force on the nodes, and `dead` the part of it that keeps its direction.

    A node with no member is left out unless it is loaded. `locks` are as for `rigid_body_modes`.
    """
    idle = (unattached(len(positions), ends) & ~load.any(axis=1)).reshape(-1, 1)
    found = rigid_body_modes(positions, ends, replace(supports, held=supports.held | idle), locks)
    supported, moving = supports.supported(), ~pinned(supports)[:, None]
    loads = np.stack([dead * moving, load * moving, np.zeros(load.shape) if moments is None else moments])
    return [
        _classify(rigid, positions[rigid.nodes], bool(supported[rigid.nodes].any()), loads[:, rigid.nodes])
        for rigid in found
    ]


def _classify(rigid: RigidBodyModes, points: Floats, supported: bool, loads: Floats) -> FreePart:
    motions, (dead, load, moments) = rigid.motions, loads
    spins = _spins(points, motions)
    size = np.linalg.norm(load) + np.linalg.norm(moments) / (np.linalg.norm(points - points[0]) or 1.0) or 1.0
    work = (motions.T @ load.ravel() + moments.sum(axis=0) @ rigid.rotations) / size
    # A rotation leaves the work of dead loads unchanged only if its axis is parallel to every one of them.
    directions = np.asarray(np.linalg.qr(dead / (np.abs(dead).max() or 1.0), mode="r"))
    changes = np.cross(directions[:, None], spins.T).transpose(0, 2, 1).reshape(-1, motions.shape[1])
    driven = np.linalg.norm(work) > _BALANCED
    _, sizes, combinations = np.linalg.svd(np.vstack([changes, work * driven]))
    rank = np.count_nonzero(sizes > _BALANCED)
    return FreePart(
        rigid.nodes,
        supported,
        bool(np.linalg.matrix_rank(spins, tol=1e-8) < motions.shape[1]),
        bool(moments.any() and rank > np.linalg.matrix_rank(changes, tol=_BALANCED)),
        motions @ work if driven else None,
        motions @ combinations[rank:].T,
        motions @ combinations[:rank].T,
    )


def _spins(points: Floats, motions: Floats) -> Floats:
    """(3, count): the rotation in each rigid motion, in units that make it about 1."""
    arms = points - points.mean(axis=0)
    arms /= np.linalg.norm(arms) or 1.0
    turns = np.cross(np.eye(3)[:, None], arms).reshape(3, -1).T
    return np.linalg.lstsq(turns, motions, rcond=1e-8)[0]


@dataclass(frozen=True)
class Restraint:
    """Rigid motions to keep out of a tangent, on the free dofs.

    They are given by what they do to the nodes. The tangent finds what goes with that on any further rows.
    """

    pins: Ints  # dofs that hold the removed motions and nothing else
    removed: sparse.csc_array | None = None  # orthonormal columns; no solution has any part of them
    ignored: Floats | None = None  # rotations of unsupported parts: solved for, but no matter of stability


def restrain(assembler: Assembler, parts: Sequence[FreePart], unloaded: bool = False) -> Restraint:
    """Until it is loaded, a part has no stiffness against turning either."""
    removed, ignored = [], []
    for part in parts:
        motions = part.neutral
        if unloaded and part.push is None:
            motions = np.hstack([part.neutral, part.turning])
        elif not part.supported and part.turning.size:
            ignored.append(_on_free_dofs(assembler, part.nodes, part.turning))
        if motions.size:
            removed.append(_on_free_dofs(assembler, part.nodes, motions))
    return Restraint(
        np.concatenate([np.zeros(0, np.intp), *map(_best_pins, removed)]),
        sparse.hstack(removed, format="csc") if removed else None,
        sparse.hstack(ignored).toarray() if ignored else None,
    )


def _on_free_dofs(assembler: Assembler, nodes: Ints, motions: Floats) -> sparse.csc_array:
    rows = (3 * nodes[:, None] + np.arange(3)).ravel()
    return sparse.csc_array(assembler.basis[rows].T @ sparse.csr_array(motions))


def _best_pins(motions: sparse.csc_array) -> Ints:
    rows = np.unique(motions.indices)
    return rows[linalg.qr(motions[rows].toarray().T, mode="r", pivoting=True)[1][: motions.shape[1]]]


def nodes_of(parts: Sequence[FreePart]) -> Ints:
    return np.sort(np.concatenate([np.zeros(0, np.intp), *(part.nodes for part in parts)]))
