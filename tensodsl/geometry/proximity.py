"""Finds the points that lie near segments, however mixed the lengths of those are. It needs no SciPy.

The points are sorted along Morton's curve, so that each cell of an octree, at any level, is one stretch of the list.
A segment looks into the few cells of its own size that it meets. Where those are crowded it is halved, and looks again.
"""

from typing import NamedTuple

import numpy as np

from tensodsl.geometry.numbering import stretches
from tensodsl.geometry.polygons import Array
from tensodsl.geometry.tolerances import TINY

_LEVELS = 20  # three times as many bits fit in one integer
_CROWD = 24  # more points than this are dearer to measure than to look again
_FEW_PAIRS = 4096  # are quicker to measure than to sort
_BATCH = 1 << 15  # segments at a time, which bounds the memory
_CORNERS = np.indices((2, 2, 2)).reshape(3, 8).T
_SPREADS = (
    (32, 0x1F00000000FFFF), (16, 0x1F0000FF0000FF), (8, 0x100F00F00F00F00F), (4, 0x10C30C30C30C30C3),
    (2, 0x1249249249249249),
)  # fmt: skip


class Near(NamedTuple):
    """Pairs of a point and a segment."""

    point: Array
    segment: Array
    along: Array  # where the segment is nearest, from 0 at its start to 1 at its end
    gap: Array

    def take(self, rows: Array) -> "Near":
        return Near(*(column[rows] for column in self))

    @staticmethod
    def joined(parts: list["Near"]) -> "Near":
        nothing = Near(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0), np.zeros(0))
        return Near(*map(np.concatenate, zip(nothing, *parts, strict=True)))


def nodes_near(positions: Array, nodes: Array, ends: Array, reach: Array) -> Near:
    """Each of these nodes that is within the `reach` of a segment, and is not one of its `ends`."""
    if not len(nodes) or not len(ends):
        return Near.joined([])
    points, found = positions[nodes], []
    tree = _Octree(points) if len(nodes) * len(ends) > _FEW_PAIRS else None
    for first in range(0, len(ends), _BATCH):
        own, within = ends[first : first + _BATCH], reach[first : first + _BATCH]
        starts, stops = positions[own[:, 0]], positions[own[:, 1]]
        if tree is None:
            point, segment = np.indices((len(nodes), len(own))).reshape(2, -1)
        else:
            point, segment = tree.candidates(starts, stops, within)
        other = (nodes[point] != own[segment, 0]) & (nodes[point] != own[segment, 1])
        point, segment = point[other], segment[other]
        along, gap = _nearest(points[point] - starts[segment], (stops - starts)[segment])
        found.append(Near(nodes[point], segment + first, along, gap).take(gap <= within[segment]))
    near = Near.joined(found)
    return near.take(np.unique(near.segment * len(positions) + near.point, return_index=True)[1])


def pass_near(positions: Array, nodes: Array, ends: Array, reach: float) -> Array:
    """A quick sieve: false for a segment that lies wholly beyond one side of the box round the nodes."""
    points, beyond = positions[nodes], np.zeros(len(positions), np.uint8)
    for values, low, high in zip(positions.T, points.min(axis=0), points.max(axis=0), strict=True):
        beyond = beyond << 2 | (values < low - reach).view(np.uint8) << 1 | (values > high + reach)
    return np.asarray(beyond[ends[:, 0]] & beyond[ends[:, 1]] == 0)


def points_about(points: Array, centres: Array, radii: Array) -> tuple[Array, Array]:
    """Pairs of a point and a ball, among which are all those where the point is inside."""
    return _Octree(points).candidates(centres, centres, radii)


def _nearest(offsets: Array, chords: Array) -> tuple[Array, Array]:
    along = np.einsum("ij,ij->i", offsets, chords) / (np.einsum("ij,ij->i", chords, chords) + TINY)
    along = np.clip(along, 0, 1)
    aside = offsets - along[:, None] * chords
    return along, np.sqrt(np.einsum("ij,ij->i", aside, aside))


def _morton(cells: Array) -> Array:
    """The bits of the three numbers in each row, interleaved."""
    for shift, mask in _SPREADS:
        cells = (cells | cells << shift) & mask
    return cells[:, 0] | cells[:, 1] << 1 | cells[:, 2] << 2


class _Octree:
    def __init__(self, points: Array) -> None:
        self._low, self._high = points.min(axis=0), points.max(axis=0)
        self._step = float((self._high - self._low).max() or 1.0) / ((1 << _LEVELS) - 1)
        keys = _morton(self._cells(points))
        self._order = np.argsort(keys)
        self._keys = keys[self._order]

    def _cells(self, points: Array) -> Array:
        return ((np.clip(points, self._low, self._high) - self._low) / self._step).astype(np.int64)

    def candidates(self, starts: Array, stops: Array, reach: Array) -> tuple[Array, Array]:
        """Pairs of a point and a segment, some more than once. No pair within reach is left out."""
        segment, points, segments = np.arange(len(starts)), [], []
        while len(segment):
            margin = reach[segment, None]
            low, high = np.minimum(starts, stops) - margin, np.maximum(starts, stops) + margin
            piece, first, size = self._in_boxes(low, high)
            crowded = np.bincount(piece, size, len(segment)) > _CROWD
            crowded &= np.abs(stops - starts).max(axis=1) > np.maximum(margin[:, 0], self._step)
            done = ~crowded[piece]
            points.append(self._order[stretches(first[done], size[done])])
            segments.append(np.repeat(segment[piece[done]], size[done]))
            starts, stops, segment = starts[crowded], stops[crowded], np.tile(segment[crowded], 2)
            middles = (starts + stops) / 2
            starts, stops = np.vstack([starts, middles]), np.vstack([middles, stops])
        return np.concatenate(points), np.concatenate(segments)

    def _in_boxes(self, low: Array, high: Array) -> tuple[Array, Array, Array]:
        """Up to eight cells that cover each box: the box, and the start and size of the cell's stretch."""
        boxes = np.flatnonzero(((low <= self._high) & (high >= self._low)).all(axis=1))
        first, last = self._cells(low[boxes]), self._cells(high[boxes])
        level = np.frexp((last - first).max(axis=1))[1].astype(np.int64)[:, None]
        first, last = first >> level, last >> level
        straddled = (last - first) @ np.array([4, 2, 1])
        box, corner = np.nonzero(np.arange(8) & ~straddled[:, None] == 0)
        keys = _morton(first[box] + _CORNERS[corner])
        start, stop = (self._keys.searchsorted((keys + end) << 3 * level[box, 0]) for end in (0, 1))
        return boxes[box], start, stop - start
