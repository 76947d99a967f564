"""Numbers the dofs of a graph, and factorizes its matrices by the quickest method that suits each."""

import os
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from tensodsl.geometry.numbering import first_appearances
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.solvers.linalg.cholesky import Band, Cholmod
from tensodsl.solvers.linalg.factorization import Factors, elimination_order, factorize, order_and_fill
from tensodsl.solvers.linalg.fronts import Fronts, dofs_of, find_fronts
from tensodsl.solvers.linalg.nearly_symmetric import NearlySymmetric
from tensodsl.solvers.linalg.supernodal import Supernodal
from tensodsl.solvers.linalg.threads import one_thread

_ASYMMETRY = 2e-14  # beside the diagonal, this much is rounding
# A band with more entries than these for each of the matrix is slower than SuperLU, and than supernodes.
_BAND_FILL, _LARGE_BAND_FILL = 12, 8
_LARGE = 5000  # dofs from which CHOLMOD repays its import, and fronts their planning


class Numbering:
    """An order for the vertices of a graph, each of which is some dofs in a row."""

    def __init__(self, links: Ints, sizes: Ints) -> None:
        """`links` are given both ways, and from each vertex to itself. `sizes` count the dofs of each."""
        self.large, self._filled = sizes.sum() >= _LARGE, None
        if self.large:
            first, groups = _twins(links, len(sizes))
            of_first = first[groups[links[:, 0]]] == links[:, 0]
            order, self._filled = order_and_fill(len(first), groups[links[of_first]])
            self._group_sizes = np.bincount(groups, sizes).astype(np.intp)[order]
            self.order: Ints = np.argsort(np.argsort(order)[groups], kind="stable")
        else:
            self.order = elimination_order(len(sizes), links)
        self.links, self.sizes = np.argsort(self.order)[links], sizes[self.order]  # in that order

    def fronts(self) -> Fronts | None:
        """Only once, as it lets go of the pattern of the factor."""
        filled, self._filled = self._filled, None
        return None if filled is None else find_fronts(filled, self._group_sizes)


def _twins(links: Ints, count: int) -> tuple[Ints, Ints]:
    """Groups the vertices that have the same links, as do the two of a node in a frame."""
    weights = np.random.default_rng(0).integers(2**63, size=count, dtype=np.uint64)
    sums = np.zeros(count, np.uint64)
    np.add.at(sums, links[:, 0], weights[links[:, 1]])
    return first_appearances(sums)


class Factorizer:
    """For matrices with the pattern of this one, which has its whole diagonal and follows the numbering."""

    def __init__(self, pattern: sparse.csc_array, numbering: Numbering) -> None:
        self._numbering, self._matrix, self._transposed = numbering, pattern, pattern.T
        self._band = self._narrow_band() if pattern.nnz else None
        self._probe = 1.5 + np.sin(np.arange(pattern.shape[0]) ** 1.5) / 2

    def factorize(self, entries: Floats, accuracy: float = 0.0) -> Factors:
        """With an `accuracy`, solutions may be out by that share, where that saves time."""
        self._matrix.data = self._transposed.data = entries
        if (self._band or self._numbering.large) and self._is_symmetric():
            return self._symmetric(entries) or factorize(self._matrix)
        if accuracy and self._numbering.large:
            part = self._symmetric((entries + entries[self._mirrored]) / 2, only_definite=True)
            if part and not part.negatives:
                return NearlySymmetric(self._filled(entries), part, accuracy)
        return factorize(self._matrix)

    def _symmetric(self, entries: Floats, only_definite: bool = False) -> Factors | None:
        cholesky = self._band or self._cholmod
        if cholesky and (factors := cholesky.factorize(entries)):
            return factors
        if self._band or (cholesky and only_definite) or not self._supernodal:
            return None
        with one_thread:
            return self._supernodal.factorize(entries)

    def _filled(self, entries: Floats | Ints) -> sparse.csc_array:
        return sparse.csc_array((entries, self._matrix.indices, self._matrix.indptr), self._matrix.shape)

    @cached_property
    def _mirrored(self) -> Ints:
        """Where each entry has its opposite across the diagonal."""
        return self._filled(np.arange(self._matrix.nnz)).tocsr().data

    def _narrow_band(self) -> Band | None:
        (first, second), sizes = self._numbering.links.T, self._numbering.sizes
        graph = sparse.csr_array((np.ones(len(first), bool), (first, second)))
        order = reverse_cuthill_mckee(graph, symmetric_mode=True)
        ends = np.cumsum(sizes[order])[np.argsort(order)]
        width = int((ends[first] - ends[second] + sizes[second]).max()) - 1
        fill = _LARGE_BAND_FILL if self._numbering.large else _BAND_FILL
        narrow = self._matrix.shape[0] * width <= fill * self._matrix.nnz
        return Band(self._matrix, dofs_of(sizes, order)) if narrow else None

    @cached_property
    def _cholmod(self) -> Cholmod | None:
        try:
            return None if os.environ.get("TNS_FAST") == "0" else Cholmod(self._matrix)
        except ImportError:
            return None

    @cached_property
    def _supernodal(self) -> Supernodal | None:
        fronts = self._numbering.fronts()
        return Supernodal(self._matrix, fronts) if fronts else None

    def _is_symmetric(self) -> bool:
        """Whether the matrix and its transpose do the same to a vector that has no order in it."""
        roots = np.sqrt(np.abs(self._matrix.diagonal()))
        if not roots.all():
            return False
        probe = self._probe / roots
        return bool((np.abs(self._matrix @ probe - self._transposed @ probe) <= _ASYMMETRY * roots).all())
