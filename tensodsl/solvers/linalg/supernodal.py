"""Factors of a large symmetric matrix, by right-looking supernodal elimination with dense LAPACK.

A front is a panel [A; B] of the lower triangle. With A = R S Rᵀ, where S holds signs, it takes B A⁻¹ Bᵀ from the panels
of later fronts. It then becomes [R⁻¹; −B A⁻¹] in place, so that each pass of a solve is one product for each front.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.solvers.linalg.factorization import ZeroPivot
from tensodsl.solvers.linalg.fronts import Fronts

_STRIP = 64  # columns of an update that are made at once, so that most of its upper triangle is passed over
_KEPT_PLACES = 5_000_000  # up to so many entries of updates, it is worth the memory to keep where they go


def _slices(bounds: Ints) -> list[slice]:
    return [slice(*pair) for pair in pairwise(bounds.tolist())]


class Supernodal:
    """What all matrices of one pattern share. The panels lie one after another in a flat array, each row by row."""

    def __init__(self, pattern: sparse.csc_array, fronts: Fronts) -> None:
        self.fronts, self.ranks = fronts, np.argsort(fronts.order)
        self.pivots, self._counts, sizes = (
            _slices(fronts.pivots),
            np.diff(fronts.pivots),
            np.diff(fronts.starts),
        )
        self._starts, numbers = np.concatenate([[0], np.cumsum(self._counts * sizes)]), np.arange(len(sizes))
        self._owners = numbers.repeat(self._counts)
        self._columns = np.arange(len(self.ranks)) - fronts.pivots[self._owners]  # of each dof, in its panel
        self._keys = numbers.repeat(sizes) * len(self.ranks) + fronts.rows
        rows, columns = self.ranks[pattern.indices], self.ranks.repeat(np.diff(pattern.indptr))
        self._lower = np.flatnonzero(rows >= columns)
        rows, columns = rows[self._lower], columns[self._lower]
        self._places = self._row_starts(self._owners[columns], rows) + self._columns[columns]
        self._kept: dict[int, list[Ints]] = {}
        self._keeps = ((sizes - self._counts) ** 2).sum() <= _KEPT_PLACES

    def _row_starts(self, fronts: Ints, rows: Ints) -> Ints:
        """Where these rows begin in the panels of these fronts."""
        within = np.searchsorted(self._keys, fronts * len(self.ranks) + rows) - self.fronts.starts[fronts]
        return self._starts[fronts] + within * self._counts[fronts]

    def _targets(self, front: int) -> Iterator[Ints]:
        """Where each strip of a front's update goes. What is above the diagonal goes past the last panel."""
        touched = self.fronts.rows[
            self.fronts.starts[front] + self._counts[front] : self.fronts.starts[front + 1]
        ]
        owners = self._owners[touched]
        later = owners[np.flatnonzero(np.diff(owners, prepend=-1))]
        starts = np.where(
            owners[:, None] >= later, self._row_starts(later, touched[:, None]), self._starts[-1]
        )
        which, columns = np.searchsorted(later, owners), self._columns[touched]
        for first in range(0, len(touched), _STRIP):
            strip = slice(first, first + _STRIP)
            yield (starts[first:].take(which[strip], axis=1) + columns[strip]).ravel()

    def factorize(self, entries: Floats) -> "FrontFactors":
        storage, signs = np.zeros(self._starts[-1] + self._counts.max()), np.ones(len(self.ranks))
        storage[self._places] = entries.take(self._lower)
        shapes = zip(_slices(self._starts), self._counts.tolist(), strict=True)
        panels = [storage[part].reshape(-1, count) for part, count in shapes]
        for front, (panel, pivots) in enumerate(zip(panels, self.pivots, strict=True)):
            below, signed = _eliminate(panel, signs[pivots])
            if self._keeps and front not in self._kept:
                self._kept[front] = list(self._targets(front))
            for number, targets in enumerate(self._kept[front] if self._keeps else self._targets(front)):
                first = number * _STRIP
                np.add.at(storage, targets, (below[first:] @ signed[first : first + _STRIP].T).ravel())
        return FrontFactors(self, panels, signs)


def _eliminate(panel: Floats, signs: Floats) -> tuple[Floats, Floats]:
    """Finishes the panel and fills in the signs. It gives B R⁻ᵀ, and that times −S. LAPACK sees all transposed."""
    count = len(signs)
    pivots, rest = panel[:count], panel[count:]
    root, indefinite = lapack.dpotrf(pivots.T)
    if indefinite:
        return _eliminate_indefinite(pivots, rest, signs)
    below = blas.dtrsm(1.0, root, rest, 1)
    pivots.T[:] = inverse = lapack.dtrtri(root, 0, 0, 1)[0]
    signed = -below
    np.matmul(signed, inverse.T, out=rest)
    return below, signed


def _eliminate_indefinite(pivots: Floats, rest: Floats, signs: Floats) -> tuple[Floats, Floats]:
    scales = np.sqrt(np.abs(pivots.diagonal()))
    scales[scales == 0] = 1
    values, vectors = np.linalg.eigh(pivots / np.outer(scales, scales))
    if not values.all():
        raise ZeroPivot
    signs[:], pivots[:] = np.sign(values), (vectors / np.sqrt(np.abs(values))).T / scales
    below = rest @ pivots.T
    signed = below * -signs
    np.matmul(signed, pivots, out=rest)
    return below, signed


class FrontFactors:
    def __init__(self, plan: Supernodal, panels: list[Floats], signs: Floats) -> None:
        fronts = plan.fronts
        self._order, self._ranks, self._signs = fronts.order, plan.ranks, signs
        self.negatives = int(np.count_nonzero(signs < 0))
        self._levels = []
        for first, last in pairwise(fronts.levels.tolist()):
            starts = fronts.starts[first : last + 1]
            steps = zip(panels[first:last], plan.pivots[first:last], _slices(starts - starts[0]), strict=True)
            pivots = slice(fronts.pivots[first], fronts.pivots[last])
            self._levels.append((pivots, fronts.rows[starts[0] : starts[-1]], list(steps)))

    def solve(self, right: Floats) -> Floats:
        if not right.size:
            return right
        found = right[self._order].astype(float, copy=False)
        columns = found.reshape(len(found), -1).T
        for pivots, rows, steps in self._levels:
            changes = np.concatenate([panel.dot(found[own]) for panel, own, _ in steps])
            found[pivots] = 0
            for column, change in zip(columns, changes.reshape(len(rows), -1).T, strict=True):
                np.add.at(column, rows, change)
        columns *= self._signs
        for pivots, rows, steps in reversed(self._levels):
            known = found[rows]
            found[pivots] = np.concatenate([panel.T.dot(known[touched]) for panel, _, touched in steps])
        return found[self._ranks]
