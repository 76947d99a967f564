"""Triangles over a plane, with a height at each node: their connection, smoothing and harmonic height."""

from typing import Any

import numpy as np

from tensodsl.geometry.curves import cross
from tensodsl.geometry.numbering import edge_keys, locate
from tensodsl.geometry.polygons import Array
from tensodsl.geometry.tolerances import NEGLIGIBLE, NOISE

_WORST_FIRST = 4  # a triangle's say in smoothing is its distortion to this power
_STEP = 0.3  # of the way to where its triangles want a node, in one sweep
_SLIVER = 1e-3  # of the area of the pair: a flip may leave no smaller triangle


def _facing_sides(triangles: Array) -> Array:
    """(3t, 2): the side that faces each corner."""
    return triangles[:, [[1, 2], [2, 0], [0, 1]]].reshape(-1, 2)


def edges_of(triangles: Array) -> Array:
    keys = np.unique(edge_keys(_facing_sides(triangles)))
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def plan_areas(points: Array, triangles: Array) -> Array:
    first = points[triangles[..., 0]]
    return cross(points[triangles[..., 1]] - first, points[triangles[..., 2]] - first) / 2


def connected(points: Array, edges: Array, inner: Array) -> Array:
    """The Delaunay triangles in plan that keep `edges` and lie inside those that are not `inner`."""
    import pythoncdt as cdt

    mesh: Any = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    mesh.insert_vertices(np.ascontiguousarray(points[:, :2]))
    # An edge that is given twice leads in and out again, so it bounds nothing.
    mesh.insert_edges(np.concatenate([edges, edges[inner]]).astype(np.uint32))
    mesh.erase_outer_triangles_and_holes()
    return mesh.triangles_array()["vertices"].astype(np.intp)


def _cotangents(points: Array, triangles: Array) -> Array:
    """(3t,): of the angle at each corner."""
    at = points[triangles]
    ahead, behind = at[:, [1, 2, 0]] - at, at[:, [2, 0, 1]] - at
    doubled = np.linalg.norm(np.cross(ahead[:, 0], behind[:, 0]), axis=1, keepdims=True)
    return (np.einsum("tci,tci->tc", ahead, behind) / np.maximum(doubled, NOISE)).ravel()


def widest_angles(points: Array, triangles: Array) -> Array:
    return np.arctan2(1, _cotangents(points, triangles).reshape(-1, 3).min(axis=1))


def flipped(points: Array, triangles: Array, kept: Array) -> Array:
    """Swaps diagonals until the triangles are Delaunay on the surface, and not only in plan."""
    triangles, kept_keys = triangles.copy(), edge_keys(kept)
    for _ in range(30):
        sides = _facing_sides(triangles)
        keys = edge_keys(sides)
        order = np.argsort(keys, kind="stable")
        twins = np.flatnonzero(np.diff(keys[order]) == 0)
        pairs = np.column_stack([order[twins], order[twins + 1]])
        gains = -_cotangents(points, triangles)[pairs].sum(axis=1)
        pairs = pairs[gains > NEGLIGIBLE][np.argsort(-gains[gains > NEGLIGIBLE], kind="stable")]
        new = np.column_stack([triangles.ravel()[pairs], sides[pairs[:, 0]]])[:, [[0, 2, 1], [0, 1, 3]]]
        areas = plan_areas(points, new)
        sound = (areas.min(axis=1) > _SLIVER * areas.sum(axis=1)) & (locate(keys[pairs[:, 0]], kept_keys) < 0)
        if not sound.any():
            break
        chosen = first_claims(pairs[sound] // 3, len(triangles))
        triangles[pairs[sound][chosen] // 3] = new[sound][chosen]
    return triangles


def first_claims(claims: Array, count: int) -> Array:
    """Which rows name only things that no earlier row names."""
    rows, first = np.arange(len(claims)), np.full(count, len(claims))
    np.minimum.at(first, claims, rows[:, None])
    return (first[claims] == rows[:, None]).all(axis=1)


def harmonic(points: Array, triangles: Array, placed: Array, tolerance: float) -> Array:
    """The heights that solve Laplace's equation in plan, by conjugate gradients from the present ones."""
    ends, count = _facing_sides(triangles).T, len(points)
    weights, free = _cotangents(points * [1, 1, 0], triangles), np.ones(count)
    free[placed] = 0

    def pull(heights: Array) -> Array:
        flow = weights * (heights[ends[0]] - heights[ends[1]])
        return free * (np.bincount(ends[0], flow, count) - np.bincount(ends[1], flow, count))

    diagonal = np.bincount(ends.ravel(), np.tile(weights, 2), count)
    heights, residual = points[:, 2].copy(), -pull(points[:, 2])
    step = residual / diagonal
    error = residual @ step
    for _ in range(count + 100):
        if error <= tolerance**2:
            break
        pulled = pull(step)
        length = error / (step @ pulled)
        heights += length * step
        residual -= length * pulled
        error, before = residual @ (residual / diagonal), error
        step = residual / diagonal + error / before * step
    return heights


def relaxed(points: Array, triangles: Array, fixed: int, sweeps: int) -> Array:
    """Slides each node after the first `fixed` along the surface, to where its triangles are more nearly equilateral."""
    corners, count = triangles.ravel(), len(points)

    def total(per_corner: Array) -> Array:
        parts = per_corner.reshape(len(corners), -1).T
        return np.column_stack([np.bincount(corners, part, count) for part in parts])

    for _ in range(sweeps):
        at = points[triangles]
        facing = at[:, [2, 0, 1]] - at[:, [1, 2, 0]]
        normals = np.cross(facing[:, 0], facing[:, 1])
        doubled = np.maximum(np.linalg.norm(normals, axis=1), NOISE)
        distortion = np.minimum((facing**2).sum(axis=(1, 2)) / (2 * np.sqrt(3) * doubled), 3)
        weights = np.repeat(distortion**_WORST_FIRST, 3).reshape(-1, 3, 1)
        inward = np.cross((normals / doubled[:, None])[:, None], facing)
        apexes = at[:, [1, 2, 0]] + facing / 2 + np.sqrt(3) / 2 * inward
        moves = _STEP * total(weights * (apexes - at)) / total(weights)
        across = total(np.repeat(normals, 3, axis=0))
        moves -= across * ((moves * across).sum(axis=1) / (across**2).sum(axis=1))[:, None]
        moves[:fixed] = 0
        points = points + _without_folds(points, triangles, moves)
    return points


def _without_folds(points: Array, triangles: Array, moves: Array) -> Array:
    least = 0.2 * plan_areas(points, triangles)
    while moves[stopped := triangles[plan_areas(points + moves, triangles) < least]].any():
        moves[stopped] = 0
    return moves
