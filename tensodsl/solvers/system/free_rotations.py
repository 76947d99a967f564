"""Rotations of nodes that nothing resists, though no node moves: they are held, unless a moment drives them."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Beams, Structure, held_projections
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.errors import Mechanism
from tensodsl.solvers.linalg.factorization import elimination_order, factorize
from tensodsl.solvers.system.dofs import connected_parts, with_springs_held
from tensodsl.solvers.system.rigid_body_modes import unit_motion

_STRAIGHT = 1e-8  # the square of a kink too small to stop a chain of beams from spinning
_FIRM = 1e-3  # a node that is held this well about every axis has no part in a free rotation
_DRIVEN = 2e-4  # of the moments on a spin; a smaller part may come from such a kink
_SPINS = 1e-6  # of a free rotation; a smaller part along a beam is rounding
_PASSES = 6


class FreeRotation(Mechanism):
    """A moment drives a rotation that nothing resists. `motion` holds rotation vectors."""


@dataclass(frozen=True)
class FreeRotations:
    modes: sparse.csc_array  # (3n, count) orthonormal columns
    holds: Floats  # (n, 3, 3) projections on axes that, once held, leave no spin and restrain nothing else

    def part_of(self, rotations: Floats) -> Floats:
        if not self.modes.shape[1]:
            return np.zeros(rotations.shape)
        return (self.modes @ (self.modes.T @ rotations.ravel())).reshape(-1, 3)

    def spinning(self, beams: Beams, ends: Ints) -> Bools:
        """(b,): the beams that nothing keeps from turning about their own axes."""
        turns = (self.modes @ np.random.default_rng(0).uniform(1, 2, self.modes.shape[1])).reshape(-1, 3)
        spins = np.abs(np.einsum("bei,bei->be", turns[ends], _spin_axes(beams)[:, :, 0])) > _SPINS
        return (spins | beams.released[:, :, 0]).all(axis=1)

    def refuse_driven(self, moments: Floats, supported: Floats) -> None:
        """`supported` is the part of the moments that goes straight into supports."""
        work, sizes = self.modes.T @ moments.ravel(), lengths(moments - supported) + 1e-9 * lengths(moments)
        driven = np.abs(work) > _DRIVEN * (abs(self.modes).T @ np.repeat(sizes, 3))
        if driven.any():
            raise FreeRotation(unit_motion((self.modes @ (work * driven)).reshape(-1, 3)))


def find_free_rotations(beams: Beams, ends: Ints, supported: Floats) -> FreeRotations:
    """`ends` (b, 2) are those of the beams, and `supported` (n, 3, 3) projects on the axes with a support."""
    count = len(supported)
    own, joined = supported.copy(), ~beams.released
    sections = _spin_axes(beams)
    bent = joined[:, :, 1:, None] * sections[:, :, 1:]
    np.add.at(own, ends, bent.transpose(0, 1, 3, 2) @ bent)
    if (np.linalg.eigvalsh(own)[:, 0] >= _FIRM).all():  # bending alone holds every node
        return FreeRotations(sparse.csc_array((3 * count, 0)), np.zeros(own.shape))
    twisting = joined[:, :, 0].all(axis=1)
    ends, axes = ends[twisting], sections[twisting, :, 0]
    whole = own.copy()
    np.add.at(whole, ends, _projections(axes))
    sizes, directions = np.linalg.eigh(whole)
    alone, columns = np.nonzero(sizes < _STRAIGHT)
    lone = directions[alone, :, columns]
    holds, modes = np.zeros(own.shape), [_columns(count, alone[:, None], lone[:, None])]
    np.add.at(holds, alone, _projections(lone))
    twists = _columns(count, ends, axes * np.array([[-1], [1]]))
    blocks = sparse.bsr_array((own + holds, np.arange(count), np.arange(count + 1)), shape=(3 * count,) * 2)
    doubtful = np.flatnonzero(np.linalg.eigvalsh(own + holds)[:, 0] < _FIRM)
    for nodes, shared in _null_spaces(sparse.csr_array(blocks + twists @ twists.T), doubtful, ends):
        modes.append(_columns(count, np.tile(nodes, (shared.shape[2], 1)), shared.transpose(2, 0, 1)))
        places, axes = _best_holds(shared)
        np.add.at(holds, nodes[places], _projections(axes))
    return FreeRotations(sparse.hstack(modes, format="csc"), holds)


def spinning_beams(structure: Structure) -> Ints:
    """The beams, as members, that nothing keeps from turning about their own axes."""
    beams, supports = structure.beams, structure.rotation_supports
    if beams is None or supports is None:
        return np.zeros(0, np.intp)
    ends = structure.members.ends[beams.members]
    found = find_free_rotations(beams, ends, held_projections(with_springs_held(supports)))
    return beams.members[found.spinning(beams, ends)]


def _spin_axes(beams: Beams) -> Floats:
    """(b, 2, 3, 3). A round rod spins freely about its own line however it is bent, but a bent lath does not."""
    if not beams.bent:
        return beams.end_axes
    lath = beams.bent.made_straight & ~np.isclose(*beams.bending_stiffness.T)
    return np.where(lath[:, None, None, None], beams.axes[:, None], beams.end_axes)


def _projections(axes: Floats) -> Floats:
    return np.einsum("...i,...j->...ij", axes, axes)


def _columns(count: int, nodes: Ints, vectors: Floats) -> sparse.csc_array:
    """Column j has the vectors[j] at the nodes[j]."""
    rows, starts = 3 * nodes[:, :, None] + np.arange(3), 3 * nodes.shape[1] * np.arange(len(nodes) + 1)
    return sparse.csc_array((vectors.ravel(), rows.ravel(), starts), shape=(3 * count, len(nodes)))


def _null_spaces(matrix: sparse.csr_array, nodes: Ints, ends: Ints) -> list[tuple[Ints, Floats]]:
    """For each group of these nodes that can spin together: the nodes (k,), and a basis (k, 3, count)."""
    links = np.searchsorted(nodes, ends[np.isin(ends, nodes).all(axis=1)])
    if not len(links):
        return []
    order = elimination_order(len(nodes), np.vstack([links, links[:, ::-1]]))
    nodes, groups = nodes[order], connected_parts(len(nodes), links)[order]
    rows = (3 * nodes[:, None] + np.arange(3)).ravel()
    matrix, shift = matrix[rows][:, rows], _STRAIGHT * sparse.eye_array(len(rows))
    counts = np.bincount(np.repeat(groups, 3), factorize(matrix - shift).pivots < 0)
    if not counts.any():
        return []
    factors = factorize(matrix + shift)
    block: Floats = np.random.default_rng(0).standard_normal((len(rows), int(counts.max())))
    for _ in range(_PASSES):
        block = _STRAIGHT * factors.solve(block)
    spaces: list[tuple[Ints, Floats]] = []
    for group in np.flatnonzero(counts):
        within, size = groups == group, int(counts[group])
        basis = linalg.qr(block[np.repeat(within, 3), :size], mode="economic")[0]
        spaces.append((nodes[within], basis.reshape(-1, 3, size)))
    return spaces


def _best_holds(modes: Floats) -> tuple[Ints, Floats]:
    """As many places and axes as there are modes. Each axis is one that its node spins about."""
    axes = np.linalg.eigh(modes @ modes.transpose(0, 2, 1))[1].transpose(0, 2, 1)
    turned = (axes @ modes).reshape(-1, modes.shape[2])
    chosen = linalg.qr(turned.T, mode="r", pivoting=True)[1][: modes.shape[2]]
    return chosen // 3, axes.reshape(-1, 3)[chosen]
