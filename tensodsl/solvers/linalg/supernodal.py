"""Factors of a large symmetric matrix, by right-looking supernodal elimination with dense LAPACK.

A front is a panel [A; B] of the lower triangle. With A = R S Rᵀ, where S holds signs, it takes B A⁻¹ Bᵀ from the panels
of later fronts. It then becomes [R⁻¹; −B A⁻¹] in place, so that each pass of a solve is one product for each front.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.solvers.linalg.factorization import ZeroPivot
from tensodsl.solvers.linalg.fronts import Fronts

_STRIP = 128  # columns of an update that are made at once, so that most of its upper triangle is passed over
_KEPT_PLACES = 5_000_000  # up to so many entries of updates, it is worth the memory to keep where they go
_KEPT_FROM = 3  # the factorization that shows that more are to come; a net needs only two


def _slices(bounds: Ints) -> list[slice]:
    return [slice(*pair) for pair in pairwise(bounds.tolist())]


@dataclass(frozen=True, eq=False)
class _Touched:
    """The m later dofs that a front touches, which are the pivots of a few later fronts."""

    row_starts: Ints  # (m, few) where each has its row in the panel of each of those
    owners: Ints  # (m,) the one of those that has its column
    columns: Ints  # (m,) in that panel

    def __iter__(self) -> Iterator[Ints]:
        """Where the entries of each strip of the front's update go."""
        for first in range(0, len(self.owners), _STRIP):
            targets = self.row_starts[first:].take(self.owners[first : first + _STRIP], axis=1)
            targets += self.columns[first : first + _STRIP]
            yield targets.ravel()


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
        self._targets: list[Iterable[Ints]] = [self._touched(front) for front in numbers.tolist()]
        self._is_small, self._uses = ((sizes - self._counts) ** 2).sum() <= _KEPT_PLACES, 0

    def _row_starts(self, fronts: Ints, rows: Ints) -> Ints:
        """Where these rows begin in the panels of these fronts."""
        within = self._keys.searchsorted(fronts * len(self.ranks) + rows) - self.fronts.starts[fronts]
        return self._starts[fronts] + within * self._counts[fronts]

    def _touched(self, front: int) -> _Touched:
        first, last = self.fronts.starts[front : front + 2]
        rows = self.fronts.rows[first + self._counts[front] : last]
        owners = self._owners[rows]
        later = np.array(list(dict.fromkeys(owners.tolist())), np.intp)[:, None]
        starts = self._row_starts(later, rows)
        starts[owners < later] = self._starts[-1]  # what is above the diagonal goes past the last panel
        return _Touched(starts.T.copy(), later[:, 0].searchsorted(owners), self._columns[rows])

    def factorize(self, entries: Floats) -> "FrontFactors":
        self._uses += 1
        if self._is_small and self._uses == _KEPT_FROM:
            self._targets = [list(strips) for strips in self._targets]
        # Unlike `zeros`, `full` gets large pages of memory.
        storage, signs = np.full(self._starts[-1] + self._counts.max(), 0.0), np.ones(len(self.ranks))
        storage[self._places] = entries.take(self._lower)
        shapes = zip(_slices(self._starts), self._counts.tolist(), strict=True)
        panels = [storage[part].reshape(-1, count) for part, count in shapes]
        for panel, pivots, strips in zip(panels, self.pivots, self._targets, strict=True):
            below, signed = _eliminate(panel, signs[pivots])
            for number, targets in enumerate(strips):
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
