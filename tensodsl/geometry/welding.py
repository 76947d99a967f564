"""Finds coincident points by sorting them along one skew direction.

Points within the tolerance of each other are within it along any direction, and a skew one spreads a regular
grid out evenly. This needs no SciPy, and takes points one at a time or a million at once.
"""

import math

import numpy as np

from tensodsl.geometry.column import GrowingTable
from tensodsl.geometry.numbering import first_appearances
from tensodsl.geometry.polygons import Array

_SKEW = np.array([1.0, math.pi / 2, math.sqrt(math.e) / 2])
_SKEW /= np.linalg.norm(_SKEW)
_SKEW_X, _SKEW_Y, _SKEW_Z = _SKEW.tolist()
_FEW = 16  # up to this many points are quicker one by one


def _first_match(queries: Array, points: Array, order: Array, keys: Array, tolerance: float) -> Array:
    """For each query the first of `points` in sorted order that is within tolerance, or −1."""
    wanted = queries @ _SKEW
    cursor = np.searchsorted(keys, wanted - tolerance)
    stop = np.searchsorted(keys, wanted + tolerance, side="right")
    found = np.full(len(queries), -1)
    pending = np.flatnonzero(cursor < stop)
    while len(pending):
        candidates = order[cursor[pending]]
        gaps = points.take(candidates, axis=0) - queries.take(pending, axis=0)
        near = np.einsum("ij,ij->i", gaps, gaps) <= tolerance**2
        found[pending[near]] = candidates[near]
        cursor[pending] += 1
        pending = pending[~near & (cursor[pending] < stop[pending])]
    return found


def weld(points: Array, tolerance: float) -> tuple[Array, Array]:
    """Where each distinct point first stands, and for each point its number among those."""
    keys = points @ _SKEW
    order = np.argsort(keys)
    keys = keys[order]
    close = np.diff(keys) <= 2 * tolerance
    crowded = order[np.append(close, False) | np.append(False, close)] if len(close) else order
    leader = np.full(len(points), -1)
    leader[crowded] = _first_match(points.take(crowded, axis=0), points, order, keys, tolerance)
    leader = np.where(leader < 0, np.arange(len(points)), leader)
    while not np.array_equal(leader, leader[leader]):
        leader = leader[leader]
    return first_appearances(leader)


def _key(point: list[float]) -> float:
    x, y, z = point
    return x * _SKEW_X + y * _SKEW_Y + z * _SKEW_Z


class PointIndex:
    """Distinct points, numbered as they are added."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self._table = GrowingTable()
        self._points = self._table.column(float, 3)
        self._order: Array = np.zeros(0, np.intp)
        self._keys: Array = np.zeros(0)
        self._recent: dict[int, list[int]] = {}  # not yet sorted in, by cell along the skew direction

    def __len__(self) -> int:
        return self._table.count

    @property
    def points(self) -> Array:
        return self._points.values

    def find(self, points: Array) -> Array:
        """The number of each point, or −1."""
        if len(points) <= _FEW:
            return np.array([self._find_one(point, _key(point)) for point in points.tolist()], np.intp)
        self._sort_in()
        return _first_match(points, self.points, self._order, self._keys, self.tolerance)

    def add(self, points: Array) -> Array:
        if len(points) <= _FEW:
            return np.array([self._add_one(point) for point in points.tolist()], np.intp)
        numbers = self.find(points)
        new = numbers < 0
        first, among_new = weld(points[new], self.tolerance)
        numbers[new] = len(self) + among_new
        self._points[self._table.add(len(first))] = points[new][first]
        self._sort_in()
        return numbers

    def _find_one(self, point: list[float], key: float) -> int:
        cell, recent = math.floor(key / self.tolerance), self._recent
        candidates = [*recent.get(cell - 1, ()), *recent.get(cell, ()), *recent.get(cell + 1, ())]
        if len(self._keys):
            low, high = self._keys.searchsorted((key - self.tolerance, key + self.tolerance))
            candidates += self._order[low : high + 1].tolist()
        for number in candidates:
            if math.dist(self.points[number], point) <= self.tolerance:
                return number
        return -1

    def _add_one(self, point: list[float]) -> int:
        key = _key(point)
        number = self._find_one(point, key)
        if number < 0:
            number = self._table.add(1).start
            self._points[number] = point
            self._recent.setdefault(math.floor(key / self.tolerance), []).append(number)
        return number

    def _sort_in(self) -> None:
        start = len(self._order)
        if start < len(self):
            keys = self.points[start:] @ _SKEW
            order = np.argsort(keys)
            places = np.searchsorted(self._keys, keys[order])
            self._keys = np.insert(self._keys, places, keys[order])
            self._order = np.insert(self._order, places, start + order)
            self._recent.clear()
