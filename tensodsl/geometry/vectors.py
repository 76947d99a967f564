"""Arrays of vectors, and the chords between pairs of points."""

import numpy as np

from tensodsl.geometry.polygons import Array


def normalized(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def angles_between(first: Array, second: Array) -> Array:
    return np.arctan2(np.linalg.norm(np.cross(first, second), axis=1), np.vecdot(first, second))


def chords_between(points: Array, ends: Array) -> Array:
    """From the first to the second of each (k, 2) pair of points."""
    return points.take(ends[:, 1], axis=0) - points.take(ends[:, 0], axis=0)


def lengths_between(points: Array, ends: Array) -> Array:
    chords = chords_between(points, ends)
    return np.sqrt(np.einsum("mi,mi->m", chords, chords))
