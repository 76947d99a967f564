"""From values at scattered points to faces, by moving least squares (Lancaster and Salkauskas, 1981).

Each face fits a plane to its nearest taps, with weights that grow without bound towards a tap. So a tap keeps
its own value and an even slope is found exactly. The result stays between the values of those taps.
"""

from typing import Any, NamedTuple

import numpy as np

from tensodsl.geometry.polygons import Array

_NEIGHBOURS = 12
_FACING = 0.3  # the cosine between a tap and a face, below which the tap is round a corner
_FLAT = 1e-4  # of the taps' spread: with less than this across a row of them, no slope is taken that way
_ON_TAP = 1e-12  # of the distance to the furthest neighbour, squared
_SPACINGS = 2  # the distance to a tap, over the spacing there, that counts as far
_SPACING_RANK = 4  # the neighbour whose distance is the spacing
_CROWD = 13  # so many cannot all face apart
_ACROSS = 0.95  # the cosine between the normal and the line from a tap to one that is on the other side


def _tree(points: Array) -> Any:
    from scipy.spatial import KDTree

    return KDTree(points)


def _nearest(points: Array, to: Array, count: int) -> tuple[Array, Array]:
    """(k, count): distances and numbers, or as many as there are."""
    return _tree(points).query(to, np.arange(min(count, len(points))) + 1)


class Stencil(NamedTuple):
    """How each face reads the taps."""

    taps: Array  # (f, k)
    weights: Array  # (f, k); all 0 for a face that no tap serves
    used: Array  # (f, k)
    distance: Array  # (f,) to the nearest that is used, or infinite
    usual_reach: Array  # (f,)

    def read(self, values: Array) -> Array:
        near = values[self.taps]
        least = np.where(self.used, near, np.inf).min(axis=1)
        most = np.where(self.used, near, -np.inf).max(axis=1)
        return np.clip((self.weights * near).sum(axis=1), least, most)


def stencil(centres: Array, normals: Array, points: Array, facing: Array | None) -> Stencil:
    """With `facing`, the unit normals at the taps, only those on the side that `normals` point to count."""
    chosen = np.arange(len(points))
    if facing is not None:
        behind = np.einsum("ti,ti->t", facing, normals[_nearest(centres, points, 1)[1][:, 0]]) < -_FACING
        chosen = chosen if behind.all() else chosen[~behind]
    distances, near = _nearest(points[chosen], centres, _NEIGHBOURS)
    taps = chosen[near]
    used = (
        np.ones(taps.shape, bool)
        if facing is None
        else np.einsum("fki,fi->fk", facing[taps], normals) > _FACING
    )
    spacing = _nearest(points[chosen], points[chosen], _SPACING_RANK + 1)[0][:, -1]
    offsets = points[taps] - centres[:, None]
    offsets -= np.einsum("fki,fi->fk", offsets, normals)[:, :, None] * normals[:, None]
    scale = np.where(distances[:, -1:] > 0, distances[:, -1:], 1.0)
    weights = _weights(offsets / scale[:, :, None], used / ((distances / scale) ** 2 + _ON_TAP) ** 2)
    return Stencil(
        taps, weights, used, np.where(used, distances, np.inf).min(axis=1), _SPACINGS * spacing[near[:, 0]]
    )


def _weights(offsets: Array, closeness: Array) -> Array:
    """The weighted mean, carried along the fitted slope from the taps' weighted centre to the face."""
    total = closeness.sum(axis=1, keepdims=True)
    shares = closeness / np.where(total > 0, total, 1)
    centre = np.einsum("fk,fki->fi", shares, offsets)
    apart = offsets - centre[:, None]
    spread = (shares[:, :, None] * apart).mT @ apart
    way = np.linalg.pinv(spread, rcond=_FLAT, hermitian=True) @ centre[:, :, None]
    return shares * (1 - (apart @ way)[:, :, 0])


def twins(points: Array, facing: Array | None, within: float) -> Array:
    """(k, 2): taps at one place and on one side. If there is a crowd at one place, only a few pairs of it."""
    cells = np.floor((points - points.min(axis=0)) / (within / 2 or 1.0))
    _, places, counts = np.unique(cells, axis=0, return_inverse=True, return_counts=True)
    crowd = np.flatnonzero(places.ravel() == counts.argmax())
    taps = crowd[:_CROWD] if len(crowd) >= _CROWD else np.arange(len(points))
    pairs = taps[_tree(points[taps]).query_pairs(within, output_type="ndarray")]
    if facing is not None:
        pairs = pairs[np.einsum("ki,ki->k", *facing[pairs.T]) > _FACING]
    return pairs[np.lexsort(pairs.T[::-1])]


def back_to_back(centres: Array, normals: Array, points: Array) -> Array:
    """The taps whose nearest neighbour lies straight across the surface."""
    if len(points) < 2:
        return np.zeros(0, np.intp)
    distances, near = _nearest(points, points, 2)
    across = np.einsum(
        "ti,ti->t", points[near[:, 1]] - points, normals[_nearest(centres, points, 1)[1][:, 0]]
    )
    return np.flatnonzero(np.abs(across) > _ACROSS * distances[:, 1])
