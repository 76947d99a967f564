"""Arrays of vectors, one for each row or element, and forces on nodes and members."""

from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats, Ints


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("mi,mi->m", vectors, vectors))


def dots(first: Floats, second: Floats) -> Floats:
    return np.einsum("mi,mi->m", first, second)


def sum_at(places: Ints, vectors: Floats, count: int) -> Floats:
    """(count, 3): the sum of the vectors at each place."""
    sums, places = np.empty((count, 3)), places.ravel()
    for axis, parts in enumerate(vectors.reshape(-1, 3).T):
        sums[:, axis] = np.bincount(places, parts, count)
    return sums


def at_rows(dofs: Ints, values: Floats, count: int) -> Floats:
    """(count,): the sum of a value over the elements at each row."""
    return np.bincount(dofs.ravel(), np.repeat(values, dofs.shape[1]), count) + 0.0


EVEN = np.zeros(())  # the uneven part of loads that have none


class Loads(NamedTuple):
    nodes: Floats  # (n, 3), or on all rows of a model
    members: Floats  # (m, 3) the total on each member
    uneven: Floats = EVEN  # (m, 8, 2, 3) how it departs from an even spread, as in `ir.loading.line_profile`

    def plus(self, other: "Loads") -> "Loads":
        return Loads(self.nodes + other.nodes, self.members + other.members, self.uneven + other.uneven)

    def on_pieces(
        self, members: Ints | slice, count: int = 1, index: Ints | int = 0
    ) -> tuple[Floats, Floats]:
        """The load (k, 3) on one of `count` equal pieces of each of these members, and its parts (k, 2, 3) at the ends."""
        total, moved = self.members[members] / count, np.zeros(())
        if self.uneven.ndim:
            uneven = self.uneven[members]
            size = uneven.shape[1] // count  # the number of eighths in a piece
            eighths = uneven.reshape(len(uneven), count, size, 2, 3)[np.arange(len(uneven)), index]
            arms = np.arange(size) - (size - 1) / 2  # from the middle of the piece
            total = total + eighths[:, :, 0].sum(axis=1)
            moved = (arms @ eighths[:, :, 0] + eighths[:, :, 1].sum(axis=1)) / size
        return total, np.stack([total / 2 - moved, total / 2 + moved], axis=1)

    def lumped(self, ends: Ints) -> Floats:
        """Like `nodes`, with each member's load shared between its ends by the lever rule."""
        if not (self.members.any() or self.uneven.ndim):
            return self.nodes
        return self.nodes + sum_at(ends, self.on_pieces(slice(None))[1], len(self.nodes))
