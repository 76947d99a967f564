"""Factors of a large symmetric matrix, by right-looking supernodal elimination with dense LAPACK.

A front is a panel [A; B] of the lower triangle. With A = R S Rᵀ, where S holds signs, it takes B A⁻¹ Bᵀ from the panels
of later fronts. It then becomes [R⁻¹; −B A⁻¹] in place, so that each pass of a solve is one product for each front.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.solvers.linalg.factor_layout import STRIP, FactorLayout, slices
from tensodsl.solvers.linalg.factorization import ZeroPivot
from tensodsl.solvers.linalg.fronts import Fronts

_KEPT_PLACES = 5_000_000  # up to so many entries of updates, it is worth the memory to keep where they go
_KEPT_FROM = 3  # the factorization that shows that more are to come; a net needs only two


class Supernodal:
    """What all matrices of one pattern share."""

    def __init__(self, pattern: sparse.csc_array, fronts: Fronts) -> None:
        self.fronts, self.ranks, self.pivots = fronts, np.argsort(fronts.order), slices(fronts.pivots)
        rows, columns = self.ranks[pattern.indices], self.ranks.repeat(np.diff(pattern.indptr))
        self._layout, self._lower = FactorLayout(fronts), np.flatnonzero(rows >= columns)
        self._places = self._layout.places(rows[self._lower], columns[self._lower])
        self._updates: list[Iterable[Ints]] = list(self._layout.updates())
        self._uses = 0

    def factorize(self, entries: Floats) -> "FrontFactors":
        self._uses += 1
        if self._uses == _KEPT_FROM and self._layout.updated <= _KEPT_PLACES:
            self._updates = [list(strips) for strips in self._updates]
        (whole, panels), signs = self._layout.zeros(), np.ones(len(self.ranks))
        whole[self._places] = entries.take(self._lower)
        for panel, pivots, strips in zip(panels, self.pivots, self._updates, strict=True):
            below, signed = _eliminate(panel, signs[pivots])
            for number, places in enumerate(strips):
                first = number * STRIP
                np.add.at(whole, places, (below[first:] @ signed[first : first + STRIP].T).ravel())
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
            steps = zip(panels[first:last], plan.pivots[first:last], slices(starts - starts[0]), strict=True)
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
