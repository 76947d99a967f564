"""Faces as triangles, and the axes of the cloth in each."""

from typing import NamedTuple

import numpy as np

from tensodsl.geometry.polygons import Array, Polygons, vector_areas
from tensodsl.geometry.tolerances import NEGLIGIBLE, SAME
from tensodsl.geometry.vectors import chords_between, normalized

# The weights of a triangle's corners at three points, whose mean value is exact for a quadratic.
GAUSS_POINTS = (1 + 3 * np.eye(3)) / 6
_QUAD_SPLITS = np.array([[[0, 1, 2], [0, 2, 3]], [[1, 2, 3], [1, 3, 0]]])


class Triangles(NamedTuple):
    corners: Array  # (t, 3)
    face: Array  # (t,)
    share: Array  # (t,) of the cloth's thickness


def sides_of(corners: Array) -> Array:
    """(3t, 2): side k of a triangle starts at its corner k."""
    return corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def at_corners(values: Array, corners: Array) -> Array:
    """`values[corners]`, with the triangles next to each other in memory: arithmetic on them is then much faster."""
    return values.T.take(corners.T, axis=1).T


def doubled_areas(points: Array, corners: Array) -> Array:
    """(..., 3): twice the area, along the normal."""
    first, second, third = np.moveaxis(at_corners(points, corners), -2, 0)
    return _cross(second - first, third - first)


def _cross(first: Array, second: Array) -> Array:
    """Unlike NumPy's, it keeps the order of `at_corners`."""
    (a, b, c), (d, e, f) = first.T, second.T
    return np.array([b * f - c * e, c * d - a * f, a * e - b * d]).T


def triangulated(faces: Polygons, points: Array, overlaid: bool = True) -> Triangles:
    """A convex quadrilateral is cut along both diagonals, with half the cloth in each, so that neither is favoured.

    Without `overlaid` it is cut along the shorter one.
    """
    normals, sizes = vector_areas(faces, points), faces.sizes
    plain, quads = np.flatnonzero(sizes == 3), np.flatnonzero(sizes == 4)
    splits = faces.take(quads).corners.reshape(-1, 4)[:, _QUAD_SPLITS]
    facing = np.einsum("qsti,qi->qst", doubled_areas(points, splits), normals[quads]).min(axis=2)
    is_better = np.arange(2) == facing.argmax(axis=1)[:, None]
    sound = is_better | (facing > 0.02 * (normals[quads] ** 2).sum(axis=1, keepdims=True))
    if not overlaid:
        diagonals = np.linalg.norm(points[splits[:, :, 0, 0]] - points[splits[:, :, 0, 2]], axis=2)
        sound = np.arange(2) == np.where(sound, diagonals * [1, 1 + SAME], np.inf).argmin(axis=1)[:, None]
    which = np.repeat(np.nonzero(sound)[0], 2)
    parts = [
        (faces.take(plain).corners.reshape(-1, 3), plain, np.ones(len(plain))),
        (splits[sound].reshape(-1, 3), quads[which], 1 / sound.sum(axis=1)[which]),
    ]
    for face in np.flatnonzero(sizes > 4):
        ears = _ears(faces.corners[faces.starts[face] : faces.starts[face + 1]], points, normals[face])
        parts.append((ears, np.full(len(ears), face), np.ones(len(ears))))
    corners, owners, shares = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(owners, kind="stable")
    return Triangles(corners[order], owners[order], shares[order])


def _ears(ring: Array, points: Array, normal: Array) -> Array:
    """Cuts off the best shaped corner that has no other corner inside it, until one triangle is left."""
    found = []
    while len(ring) > 3:
        ears = np.column_stack([np.roll(ring, 1), ring, np.roll(ring, -1)])
        at = points[ears]
        sides = np.roll(at, -1, axis=1) - at
        quality = doubled_areas(points, ears) @ normal / (sides**2).sum(axis=(1, 2))
        inward = np.einsum("esi,espi->esp", np.cross(normal, sides), points[ring] - at[:, :, None])
        covers = (inward > -SAME * np.abs(inward).max()).all(axis=1) & (ring != ears[:, :, None]).all(axis=1)
        best = int(np.where(covers.any(axis=1), -np.inf, quality).argmax())
        found.append(ears[best])
        ring = np.delete(ring, best)
    return np.array([*found, ring])


def cloth_axes(points: Array, corners: Array, warp: Array) -> Array:
    """(t, 3, 3): the rows are the warp, the weft and the normal.

    The warp is the given direction laid on the triangle, or its first side where that direction is the normal.
    """
    normal, warp = normalized(doubled_areas(points, corners)), np.asfortranarray(warp)
    laid = warp - np.einsum("ti,ti->t", warp, normal)[:, None] * normal
    along_normal = np.linalg.norm(laid, axis=1) <= NEGLIGIBLE * np.linalg.norm(warp, axis=1)
    laid[along_normal] = chords_between(points, corners[along_normal])
    laid = normalized(laid)
    return np.stack([laid.T, _cross(normal, laid).T, normal.T], axis=1).T
