"""Where the entries of a sparse factor lie: each front has a panel, stored row by row, and all share one flat array."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tensodsl.geometry.numbering import stretches
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.solvers.linalg.fronts import Fronts, starts_of

STRIP = 128  # columns of an update that are made at once, so that most of its upper triangle is passed over


def slices(bounds: Ints) -> list[slice]:
    return [slice(*pair) for pair in pairwise(bounds.tolist())]


@dataclass(frozen=True, eq=False)
class Update:
    """Where a front's update goes. It is square, over m later dofs, which are the pivots of a few later fronts."""

    row_starts: Ints  # (m, few) where each dof has its row in the panel of each of those
    owners: Ints  # (m,) the one of those that has its column
    columns: Ints  # (m,) in that panel

    def __iter__(self) -> Iterator[Ints]:
        """The places of the entries of each strip."""
        for first in range(0, len(self.owners), STRIP):
            places = self.row_starts[first:].take(self.owners[first : first + STRIP], axis=1)
            places += self.columns[first : first + STRIP]
            yield places.ravel()


class FactorLayout:
    """Dofs are counted in the order of elimination."""

    def __init__(self, fronts: Fronts) -> None:
        self._fronts, self._widths, heights = fronts, np.diff(fronts.pivots), np.diff(fronts.starts)
        self._starts, numbers = starts_of(self._widths * heights), np.arange(len(heights))
        self._owners = numbers.repeat(self._widths)  # the front that eliminates each dof
        self._columns = np.arange(len(self._owners)) - fronts.pivots[self._owners]
        self._of_rows = numbers.repeat(heights)
        self._keys = self._of_rows * len(self._owners) + fronts.rows
        self.updated = int(((heights - self._widths) ** 2).sum())  # entries of all the updates

    def zeros(self) -> tuple[Floats, list[Floats]]:
        """The flat array, and the panels in it. Spare places at its end take what is above the diagonal."""
        whole = np.full(self._starts[-1] + self._widths.max(), 0.0)  # unlike `zeros`, this gets large pages
        shapes = zip(slices(self._starts), self._widths.tolist(), strict=True)
        return whole, [whole[part].reshape(-1, width) for part, width in shapes]

    def places(self, rows: Ints, columns: Ints) -> Ints:
        """Of entries of the lower triangle."""
        return self._row_starts(self._owners[columns], rows) + self._columns[columns]

    def _row_starts(self, fronts: Ints, rows: Ints) -> Ints:
        within = self._keys.searchsorted(fronts * len(self._owners) + rows) - self._fronts.starts[fronts]
        return self._starts[fronts] + within * self._widths[fronts]

    def updates(self) -> Iterator[Update]:
        """Of each front. Every later dof of a front is looked up in the panel of each of their owners."""
        is_later, count = self._owners[self._fronts.rows] > self._of_rows, len(self._widths)
        fronts, dofs = self._of_rows[is_later], self._fronts.rows[is_later]
        owners = self._owners[dofs]
        is_new_owner = np.diff(fronts * count + owners, prepend=-1) != 0
        sizes, few = np.bincount(fronts, minlength=count), np.bincount(fronts[is_new_owner], minlength=count)
        first_owner, lookups = starts_of(few)[fronts], few[fronts]
        panels = owners[is_new_owner][stretches(first_owner, lookups)]
        row_starts = self._row_starts(panels, dofs.repeat(lookups))
        row_starts[owners.repeat(lookups) < panels] = self._starts[-1]
        which, columns = np.cumsum(is_new_owner) - 1 - first_owner, self._columns[dofs]
        owns, tables = slices(starts_of(sizes)), slices(starts_of(sizes * few))
        for own, table, width in zip(owns, tables, few.tolist(), strict=True):
            yield Update(row_starts[table].reshape(-1, max(width, 1)), which[own], columns[own])
