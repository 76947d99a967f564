"""Which way round the corners of neighbouring faces run. Two that agree pass their shared side in opposite ways."""

import numpy as np

from tensodsl.geometry.numbering import edge_keys, least_connected
from tensodsl.geometry.polygons import Array, Polygons


def shared_sides(faces: Polygons) -> tuple[Array, Array]:
    """(k, 2): the pairs of sides where just two faces meet. And the sides that no other face has."""
    keys = edge_keys(faces.sides)
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sizes = np.diff(starts, append=len(keys))
    twice = starts[sizes == 2]
    return np.column_stack([order[twice], order[twice + 1]]), order[starts[sizes == 1]]


def disagree(faces: Polygons, pairs: Array) -> Array:
    """For each pair of sides, whether their faces are wound opposite ways."""
    return np.asarray(faces.corners[pairs[:, 0]] == faces.corners[pairs[:, 1]])


def consistent_winding(faces: Polygons) -> tuple[Array, Array, Array]:
    """For each face: its connected surface, whether to flip it, and whether that surface has only one side."""
    pairs, count = shared_sides(faces)[0], len(faces.sizes)
    # Each face has a front, 2 × face, and a back. Those that continue one another make one side of a surface.
    fronts = 2 * faces.owners[pairs]
    fronts[:, 1] += disagree(faces, pairs)
    front, back = least_connected(2 * count, np.vstack([fronts, fronts ^ 1])).reshape(-1, 2).T
    return np.minimum(front, back) // 2, front > back, front == back
