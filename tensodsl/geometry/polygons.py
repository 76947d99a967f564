"""Faces with any number of corners: face i is corners[starts[i]:starts[i + 1]]."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Polygons(NamedTuple):
    starts: Array
    corners: Array

    @staticmethod
    def of_sizes(sizes: Array, corners: Array) -> Polygons:
        return Polygons(np.concatenate([[0], np.cumsum(sizes)]).astype(np.intp), corners)

    @staticmethod
    def of_rows(rows: Array) -> Polygons:
        return Polygons.of_sizes(np.full(len(rows), rows.shape[1]), rows.ravel())

    @staticmethod
    def joined(parts: Sequence[Polygons]) -> Polygons:
        nothing = np.zeros(0, np.intp)
        return Polygons.of_sizes(
            np.concatenate([nothing, *(part.sizes for part in parts)]),
            np.concatenate([nothing, *(part.corners for part in parts)]),
        )

    @property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @property
    def owners(self) -> Array:
        """The face of each corner."""
        return np.repeat(np.arange(len(self.starts) - 1), self.sizes)

    @property
    def sides(self) -> Array:
        """(corners, 2): each corner with the one that follows it."""
        sides = np.empty((len(self.corners), 2), self.corners.dtype)
        sides[:, 0], sides[:-1, 1] = self.corners, self.corners[1:]
        sides[self.starts[1:] - 1, 1] = self.corners[self.starts[:-1]]
        return sides

    def take(self, faces: Array) -> Polygons:
        sizes = self.sizes[faces]
        shifts = self.starts[:-1][faces] - (np.cumsum(sizes) - sizes)
        return Polygons.of_sizes(sizes, self.corners[np.repeat(shifts, sizes) + np.arange(sizes.sum())])

    def flipped(self, which: Array) -> Polygons:
        """With the corners of the marked faces in reverse order."""
        owners, places = self.owners, np.arange(len(self.corners))
        mirrored = self.starts[owners] + self.starts[owners + 1] - 1 - places
        return Polygons(self.starts, self.corners[np.where(which[owners], mirrored, places)])

    def total(self, per_corner: Array) -> Array:
        """Sums a value over the corners of each face."""
        return np.add.reduceat(per_corner, self.starts[:-1], axis=0)


def fan_areas(faces: Polygons, points: Array, centres: Array) -> Array:
    """(corners, 3): the vector area of the triangle between each side and its face's centre."""
    sides, apex = faces.sides, centres[faces.owners]
    return np.cross(points[sides[:, 0]] - apex, points[sides[:, 1]] - apex) / 2


def corner_means(faces: Polygons, points: Array) -> Array:
    return faces.total(points[faces.corners]) / faces.sizes[:, None]


def vector_areas(faces: Polygons, points: Array) -> Array:
    """(faces, 3): area times normal. A warped face counts as its projection on its mean plane."""
    return faces.total(fan_areas(faces, points, corner_means(faces, points)))


def centroids(faces: Polygons, points: Array) -> Array:
    means = corner_means(faces, points)
    fans = fan_areas(faces, points, means)
    weights = np.einsum("ij,ij->i", fans, faces.total(fans)[faces.owners])
    offsets = (points[faces.sides].sum(axis=1) - 2 * means[faces.owners]) / 3
    totals = faces.total(weights)
    return means + faces.total(weights[:, None] * offsets) / np.where(totals > 0, totals, 1)[:, None]


def overlaid_fans(faces: Polygons) -> tuple[Array, Array]:
    """Triangles (t, 3), as places among the corners, and their shares. A fan from each corner favours none."""
    slots, shares = [np.zeros((0, 3), np.intp)], [np.zeros(0)]
    for size in np.unique(faces.sizes):
        fans = size if size > 4 else size - 2  # the others would repeat these
        fan = np.array([(0, corner, corner + 1) for corner in range(1, size - 1)])
        pattern = (fan + np.arange(fans)[:, None, None]) % size
        slots.append((faces.starts[:-1][faces.sizes == size, None, None, None] + pattern).reshape(-1, 3))
        shares.append(np.full(len(slots[-1]), 1 / fans))
    return np.vstack(slots), np.concatenate(shares)
