"""Which members continue one another, as the pieces of one rod or one cable do."""

import numpy as np

from tensodsl.geometry.numbering import least_connected
from tensodsl.geometry.polygons import Array
from tensodsl.geometry.vectors import normalized

_STRAIGHT_ON = np.cos(np.radians(60))  # at a crossing, a run turns by less
_AT_A_TIME = 64  # members at a node that are compared with the rest, as a hub may have thousands


def splices(positions: Array, ends: Array, chains: Array, groups: Array) -> Array:
    """(k, 2): the pairs of ends at which a run goes on, each as 2 × member + end.

    Members with one number in `chains` were written as a chain, in this order. The others, with −1, go on within
    their group: where just two meet, and straight on at a crossing.
    """
    return np.vstack(
        [_of_chains(ends, chains), _of_loose(positions, ends, np.flatnonzero(chains < 0), groups)]
    )


def _of_chains(ends: Array, chains: Array) -> Array:
    members = np.flatnonzero(chains >= 0)
    members = members[np.argsort(chains[members], kind="stable")]
    numbers, following = chains[members], np.roll(members, -1)
    last = np.flatnonzero(np.diff(numbers, append=-1))
    following[last] = members[np.searchsorted(numbers, numbers[last])]  # a chain may close
    joined = ends[members, 1] == ends[following, 0]
    return np.column_stack([2 * members + 1, 2 * following])[joined]


def _of_loose(positions: Array, ends: Array, members: Array, groups: Array) -> Array:
    tips = (2 * members[:, None] + np.arange(2)).ravel()
    keys = groups[tips // 2] * len(positions) + ends.ravel()[tips]
    tips, keys = tips[np.argsort(keys, kind="stable")], np.sort(keys)
    outward = normalized(positions[ends.ravel()[tips ^ 1]] - positions[ends.ravel()[tips]])
    starts, sizes = np.unique(keys, return_index=True, return_counts=True)[1:]
    found = [np.zeros((0, 2), np.intp)]
    for size in np.unique(sizes[sizes > 1]):
        meeting = starts[sizes == size, None] + np.arange(size)
        best = _most_opposed(outward[meeting])
        onward = -np.vecdot(outward[meeting], outward[np.take_along_axis(meeting, best, axis=1)])
        mutual = (np.take_along_axis(best, best, axis=1) == np.arange(size)) & (best > np.arange(size))
        mutual &= (size == 2) | (onward > _STRAIGHT_ON)
        found.append(tips[np.stack([meeting, np.take_along_axis(meeting, best, axis=1)], axis=2)[mutual]])
    return np.vstack(found)


def _most_opposed(directions: Array) -> Array:
    """(k, n): for each of the n directions (k, n, 3) at a node, the other that is most nearly its opposite."""
    places, found = np.arange(directions.shape[1]), []
    for first in range(0, len(places), _AT_A_TIME):
        some = places[first : first + _AT_A_TIME]
        cosines = directions[:, some] @ directions.mT
        cosines[:, some - first, some] = 2
        found.append(cosines.argmin(axis=2))
    return np.hstack(found)


def run_numbers(count: int, spliced: Array) -> Array:
    """(count,): for each member, the least of the members of its run."""
    return least_connected(count, spliced // 2)


def ordered_runs(spliced: Array) -> list[Array]:
    """For each run of several members, the ends at which it enters them, in order, as 2 × member + end."""
    onward = {int(tip): int(other) for pair in spliced for tip, other in (pair, pair[::-1])}
    open_ends = sorted(tip ^ 1 for tip in onward if tip ^ 1 not in onward)
    runs, passed = [], set()
    for start in [*open_ends, *sorted(onward)]:  # what is left after the open runs is in loops
        tip, tips = start, []
        while tip >= 0 and tip // 2 not in passed:
            passed.add(tip // 2)
            tips.append(tip)
            tip = onward.get(tip ^ 1, -1)
        if tips:
            runs.append(np.array(tips))
    return runs
