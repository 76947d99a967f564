"""Assembly by the direct stiffness method, into a sparse pattern that is worked out once."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property, reduce
from operator import iadd
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.structure import Supports
from tensodsl.solvers.elements.records import Stiffness
from tensodsl.solvers.elements.vectors import sum_at
from tensodsl.solvers.linalg.factorization import Factors
from tensodsl.solvers.linalg.factorizer import Factorizer, Numbering
from tensodsl.solvers.linalg.low_rank import SparsePlusLowRank
from tensodsl.solvers.system.dofs import along_axes


class Assembled(NamedTuple):
    """A stiffness on all rows: its sparse part, and the U and C of its part U C Uᵀ."""

    blocks: Floats
    vectors: Floats  # (3 rows, r)
    moduli: Floats  # (r,)
    duals: Floats | None = None  # V, if that part is the unsymmetric U C Vᵀ


class Assembler:
    """Sums element matrices into 3 × 3 blocks, and takes from those the matrix on the free dofs.

    The free dofs are numbered in an order that keeps the factors sparse.
    """

    def __init__(self, supports: Supports, dofs: Sequence[Ints], node_count: int | None = None) -> None:
        """`node_count` tells how many of the rows are nodes, if not all are."""
        count = len(supports.held)
        self._dofs = dofs
        self.only_nodes = node_count in (None, count)
        keys: list[Ints] = [np.arange(count, dtype=np.int64) * (count + 1)]
        keys += [_block_keys(rows, count) for rows in dofs]
        self._keys, slots = np.unique(np.concatenate(keys), return_inverse=True)
        self.own_blocks, *self._slots = np.split(slots, np.cumsum([len(part) for part in keys[:-1]]))
        self._adders: dict[tuple[int, int, bool], sparse.csc_array] = {}
        self._rows, self._columns = np.divmod(self._keys, max(count, 1))
        self._starts = np.searchsorted(self._rows, np.arange(count + 1))
        self._axes = supports.axes
        skew = (supports.axes != np.eye(3)).any(axis=(1, 2))
        self._skew = np.flatnonzero(skew[self._rows] | skew[self._columns])
        self._number(supports)

    def narrowed(self, dofs: Sequence[Ints]) -> "Assembler | None":
        """For other elements on the same supports, with this pattern and order. None if they do not fit into it."""
        keys = [_block_keys(rows, len(self._axes)) for rows in dofs]
        slots = [np.searchsorted(self._keys, part) for part in keys]
        if not all(map(np.array_equal, map(self._keys.take, slots), keys)):
            return None
        other = copy(self)
        other._dofs, other._slots, other._adders, other._factorizer = dofs, slots, {}, self._factorizer
        return other

    def _number(self, supports: Supports) -> None:
        free = ~supports.held
        moving = np.flatnonzero(free.any(axis=1))
        places = np.full(len(free), -1)
        places[moving] = np.arange(len(moving))
        blocks = np.flatnonzero((places[self._rows] >= 0) & (places[self._columns] >= 0))
        links = places[np.column_stack([self._rows[blocks], self._columns[blocks]])]
        self._numbering = Numbering(links, free[moving].sum(axis=1))
        ordered = moving[self._numbering.order]
        ranks, axes = np.nonzero(free[ordered])
        self.size, self.nodes = len(axes), ordered[ranks]  # the node of each free dof
        self._transposed = along_axes(supports, self.nodes, axes)
        self.basis = sparse.csr_array(self._transposed.T)
        labels = _labels(blocks, self._numbering.links, len(moving))
        if self.size < labels.shape[0]:
            labels = labels[3 * ranks + axes][:, 3 * ranks + axes]
        self._entries = labels.data - 1
        self._layout = labels.indices.astype(np.intc, copy=False), labels.indptr.astype(np.intc, copy=False)
        self.diagonal = self.filled(np.arange(labels.nnz)).diagonal()

    def whole(self, blocks: Floats | Ints) -> sparse.bsr_array:
        size = 3 * len(self._axes)
        return sparse.bsr_array((blocks, self._columns, self._starts), shape=(size, size))

    def assemble(self, matrices: Sequence[Floats]) -> Floats:
        """From (k, a, a, 3, 3) for each set of dofs in turn. Later sets may be left out.

        For two-ended elements, the stiffness (k, 3, 3) of one end against the other will do.
        """
        sums = [self._summed(index, part) for index, part in enumerate(matrices) if len(part)]
        return (reduce(iadd, sums) if sums else np.zeros((len(self._rows), 9))).reshape(-1, 3, 3)

    def stiffness(self, parts: Sequence[Stiffness]) -> Assembled:
        """From that of each set of dofs in turn. Later sets may be left out."""
        count = len(self._axes)
        vectors: list[Floats] = [np.zeros((3 * count, 0))]
        moduli: list[Floats] = [np.zeros(0)]
        duals, symmetric = vectors.copy(), True
        for dofs, (_, low_rank) in zip(self._dofs, parts, strict=False):
            if low_rank:
                places, rank = dofs + count * low_rank.columns[:, None], len(low_rank.moduli)
                vectors.append(sum_at(places, low_rank.vectors, count * rank).reshape(rank, -1).T)
                moduli.append(low_rank.moduli)
                duals.append(vectors[-1])
                if low_rank.duals is not None:
                    duals[-1] = sum_at(places, low_rank.duals, count * rank).reshape(rank, -1).T
                    symmetric = False
        blocks = self.assemble([part.blocks for part in parts])
        return Assembled(
            blocks, np.hstack(vectors), np.concatenate(moduli), None if symmetric else np.hstack(duals)
        )

    def symmetric_part(self, blocks: Floats) -> Floats:
        return (blocks + blocks.take(self._mirrored, axis=0).mT) / 2

    @cached_property
    def _mirrored(self) -> Ints:
        """Where each block has its opposite across the diagonal."""
        return np.argsort(self._columns, kind="stable")

    def on_free_dofs(self, stiffness: Assembled) -> SparsePlusLowRank:
        blocks, vectors, moduli, duals = stiffness
        duals = None if duals is None else self._transposed @ duals
        return SparsePlusLowRank(self.matrix(blocks), self._transposed @ vectors, moduli, duals)

    def _summed(self, index: int, matrices: Floats) -> Floats:
        """Rows that are broadcast from one, as those of pressure are, are not written out."""
        are_alike = matrices.ndim > 3 and not matrices.strides[1]
        blocks = (matrices[:, 0] if are_alike else matrices).reshape(-1, 9)
        key = index, len(blocks), are_alike
        if key not in self._adders:
            slots = self._slots[index]
            slots = slots.reshape(matrices.shape[:3]).mT.ravel() if are_alike else slots
            signs = (
                np.tile([1.0, -1, -1, 1], len(blocks))
                if matrices.ndim == 3 and len(slots) > len(blocks)
                else np.ones(len(slots))
            )
            starts = np.arange(0, len(slots) + 1, len(slots) // len(blocks))
            self._adders[key] = sparse.csc_array((signs, slots, starts), (len(self._rows), len(blocks)))
        return self._adders[key] @ blocks

    def times(self, blocks: Floats, displacement: Floats) -> Floats:
        """(n, 3): the forces that a displacement calls up, on held dofs too."""
        return (self.whole(blocks) @ displacement.ravel()).reshape(-1, 3)

    def matrix(self, blocks: Floats) -> sparse.csc_array:
        return self.filled(self.entries(blocks))

    def entries(self, blocks: Floats) -> Floats:
        if len(self._skew):
            left, right = self._axes[self._rows[self._skew]], self._axes[self._columns[self._skew]]
            blocks = blocks.copy()
            blocks[self._skew] = left @ blocks[self._skew] @ right.transpose(0, 2, 1)
        return blocks.take(self._entries)

    def entries_of(self, matrix: sparse.csc_array) -> Floats:
        """Of a matrix on the free dofs that has none outside the pattern."""
        rows, starts = self._layout
        columns = np.repeat(np.arange(self.size, dtype=np.intc), np.diff(starts))
        return matrix[rows, columns] if len(rows) else np.zeros(0)

    def filled(self, entries: Floats | Ints) -> sparse.csc_array:
        matrix = sparse.csc_array((entries, *self._layout), shape=(self.size, self.size))
        matrix.has_canonical_format = True
        return matrix

    @cached_property
    def _factorizer(self) -> Factorizer:
        return Factorizer(self.filled(self._entries), self._numbering)

    def factorize(self, entries: Floats, accuracy: float = 0.0) -> Factors:
        return self._factorizer.factorize(entries, accuracy)

    def reduce(self, vectors: Floats) -> Floats:
        return self._transposed @ vectors.ravel()

    def expand(self, free: Floats) -> Floats:
        return (self.basis @ free).reshape(-1, 3)


def _block_keys(rows: Ints, count: int) -> Ints:
    """A number for each pair of rows that an element couples."""
    return (rows[:, :, None].astype(np.int64) * count + rows[:, None]).ravel()


def _labels(blocks: Ints, links: Ints, count: int) -> sparse.csr_array:
    """The transpose of a matrix whose entries tell where in the blocks they come from, counted from 1."""
    rows, columns = links.T.astype(np.intc)
    by_column = sparse.csr_array((blocks, (columns, rows)), (count, count))
    labels = 9 * by_column.data[:, None, None] + np.arange(1, 10).reshape(3, 3).T
    return sparse.bsr_array((labels, by_column.indices, by_column.indptr), (3 * count, 3 * count)).tocsr()
