"""Groups the steps of a sparse elimination into dense fronts, in levels that do not depend on each other."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tensodsl.geometry.numbering import stretches
from tensodsl.ir.arrays import Ints

# Two fronts become one if the zeros that it stores cost less than passing entries from one to the other.
_ZERO = 8  # the cost of a stored zero, beside that of an entry passed on
_CALLS = 10_000  # that of the calls for one more front
_NARROW, _WIDEST = (
    48,
    192,
)  # pivots; a wide front stores a triangle of zeros, which pays only if it touches many


@dataclass(frozen=True, eq=False)
class Fronts:
    """Freedoms are counted in the order of elimination. Front i eliminates those from pivots[i] to pivots[i + 1]."""

    order: Ints  # the dofs as given
    pivots: Ints
    rows: Ints  # of each front in turn, ascending: its pivots, then the later dofs that they touch
    starts: Ints  # of each front in `rows`
    levels: Ints  # the first front of each level


def find_fronts(filled: sparse.csc_array, sizes: Ints) -> Fronts:
    """`filled` has the pattern of the lower factor over vertices, each of which is `sizes` dofs in a row."""
    count, first = len(sizes), filled.indptr[:-1]
    columns = np.repeat(np.arange(count), np.diff(filled.indptr))
    parents = np.minimum.reduceat(np.where(filled.indices > columns, filled.indices, count), first)
    touched = np.add.reduceat(sizes[filled.indices], first) - sizes
    tops, heights = _merged(parents.tolist(), sizes.tolist(), touched.tolist())
    heads = np.flatnonzero(tops == np.arange(count))
    heads = heads[np.argsort(heights[heads], kind="stable")]
    number = np.full(count + 1, -1)
    number[heads] = np.arange(len(heads))
    number[:-1] = number[tops]
    order = np.argsort(number[:-1], kind="stable")
    ranks = np.argsort(order)
    later = (filled.indices > columns) & (tops == np.arange(count))[columns]
    keys = [number[:-1] * count + ranks, number[columns[later]] * count + ranks[filled.indices[later]]]
    fronts, vertices = np.divmod(np.sort(np.concatenate(keys)), count)
    return Fronts(
        order=dofs_of(sizes, order),
        pivots=starts_of(np.bincount(number[:-1], sizes)),
        rows=dofs_of(sizes[order], vertices),
        starts=starts_of(np.bincount(fronts, sizes[order][vertices])),
        levels=starts_of(np.bincount(heights[heads])),
    )


def _merged(parents: list[int], sizes: list[int], touched: list[int]) -> tuple[Ints, Ints]:
    """The last vertex of the front that each joins, and for those vertices the front's height in the tree."""
    count = len(parents)
    tops, heights, stored_zeros = list(range(count)), [0] * count, [0] * count
    for child, parent in enumerate(parents):
        if parent == count:
            continue
        passed, height = touched[child], heights[child] + 1
        added = sizes[child] * (sizes[parent] + touched[parent] - passed)
        zeros = stored_zeros[child] + stored_zeros[parent] + added
        has_room = sizes[child] < _NARROW or sizes[child] < min(passed / 2, _WIDEST)
        if has_room and (not added or _ZERO * zeros <= passed * passed + _CALLS):
            tops[child], height = parent, height - 1
            sizes[parent], stored_zeros[parent] = sizes[parent] + sizes[child], zeros
        if height > heights[parent]:
            heights[parent] = height
    found = np.array(tops)
    while not np.array_equal(found, higher := found[found]):
        found = higher
    return found, np.array(heights)


def starts_of(counts: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.intp)


def dofs_of(sizes: Ints, vertices: Ints) -> Ints:
    """Those of each of these vertices in turn."""
    return stretches(starts_of(sizes)[vertices], sizes[vertices])
