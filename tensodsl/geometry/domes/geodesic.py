"""Domes made by dividing the triangles of a solid and projecting the points onto a sphere."""

import numpy as np

from tensodsl.geometry.domes.truncation import Polyhedron, cut_level, cut_ragged, polar_angles
from tensodsl.geometry.meshes import Shape, unit_circle
from tensodsl.geometry.numbering import edge_keys, first_appearances
from tensodsl.geometry.polygons import Array, Polygons
from tensodsl.geometry.triangles import sides_of
from tensodsl.geometry.vectors import normalized

_ZERO = 1e-13  # what rounding leaves of a coordinate on the unit sphere


def pyramid_dome(radius: float, height: float, sides: int, frequency: int) -> Shape:
    """A pyramid in a spherical cap, projected from the centre of its base."""
    rise, ring = height / radius, 1 + np.arange(sides)
    base, slopes = _ring(sides, 1, 0), np.column_stack([0 * ring, ring, np.roll(ring, -1)])
    points, faces = _divided(Polyhedron(np.vstack([(0, 0, rise), base]), slopes), frequency)
    rays = normalized(points)
    ahead = rays[:, 2] * (rise - 1 / rise) / 2  # how far along each ray the centre of the sphere lies
    far = np.hypot(ahead, 1) + np.abs(ahead)
    points = radius * rays * np.where(ahead > 0, far, 1 / far)[:, None]
    return Shape(points, Polygons.of_rows(faces), corners=ring, node_sets={"centre": np.zeros(1, np.intp)})


def sphere(frequency: int, is_class_two: bool) -> Polyhedron:
    """Of radius 1, with its first point on top. Class II takes an even frequency."""
    solid = _icosahedron()
    points, faces = _divided(_pentakis(solid), frequency // 2) if is_class_two else _divided(solid, frequency)
    return Polyhedron(normalized(points), faces)


def dome_of_rows(radius: float, frequency: int, rows: int, level: bool) -> Shape:
    """Class I, with that many of the sphere's 3 × frequency rows of triangles."""
    whole, solid = sphere(frequency, is_class_two=False), _icosahedron()
    numbered = solid._replace(points=frequency * np.repeat([0, 1, 2, 3], [1, 5, 5, 1])[:, None])
    row = np.round(_divided(numbered, frequency).points[:, 0])
    if level:
        return _standing(cut_level(whole, polar_angles(whole.points[row == rows]).max()), radius)
    return _standing(whole._replace(faces=whole.faces[(row[whole.faces] <= rows).all(axis=1)]), radius)


def dome_of_height(radius: float, whole: Polyhedron, height: float, level: bool) -> Shape:
    angle = 2 * np.arcsin(np.sqrt(height / radius / 2))
    return _standing((cut_level if level else cut_ragged)(whole, angle), radius)


def _standing(dome: Polyhedron, radius: float) -> Shape:
    """Without the points that no face uses, and with its lowest on z = 0."""
    used, corners = np.unique(dome.faces, return_inverse=True)
    points = dome.points[used]
    points[:, 2] -= points[:, 2].min(initial=1)
    points[np.abs(points) < _ZERO] = 0
    faces = Polygons.of_rows(corners.reshape(-1, 3))
    return Shape(radius * points, faces, node_sets={"centre": np.zeros(1, np.intp)})


def _ring(count: int, radius: float, z: float, start: float = 0) -> Array:
    return radius * unit_circle(start + 2 * np.pi * np.arange(count) / count) + [0, 0, z]


def _icosahedron() -> Polyhedron:
    z = 5**-0.5
    points = np.vstack([(0, 0, 1), _ring(5, 2 * z, z), _ring(5, 2 * z, -z, np.pi / 5), (0, 0, -1)])
    upper, next_upper = 1 + np.arange(5), 1 + np.arange(1, 6) % 5
    lower, next_lower = upper + 5, next_upper + 5
    bands = [
        (np.full(5, 0), upper, next_upper),
        (upper, lower, next_upper),
        (next_upper, lower, next_lower),
        (np.full(5, 11), next_lower, lower),
    ]
    return Polyhedron(points, np.vstack([np.column_stack(band) for band in bands]))


def _pentakis(solid: Polyhedron) -> Polyhedron:
    """With a point on the sphere over each face, and each edge turned to join two of those."""
    sides = sides_of(solid.faces)
    one, other = np.argsort(edge_keys(sides), kind="stable").reshape(-1, 2).T
    left, right = len(solid.points) + one // 3, len(solid.points) + other // 3
    faces = [np.column_stack([sides[one, 0], right, left]), np.column_stack([sides[one, 1], left, right])]
    tips = normalized(solid.points[solid.faces].sum(axis=1))
    return Polyhedron(np.vstack([solid.points, tips]), np.vstack(faces))


def _divided(solid: Polyhedron, frequency: int) -> Polyhedron:
    """Each face as frequency² equal triangles. The solid's own points come first."""
    row, place = np.tril_indices(frequency + 1)
    weights = np.column_stack([frequency - row, row - place, place])
    here = np.flatnonzero(row < frequency)
    below = here + row[here] + 1
    pointing_down = np.column_stack([here, below + 1, here + 1])[place[here] < row[here]]
    cells = np.vstack([np.column_stack([here, below, below + 1]), pointing_down])

    # A point is known by the corners that it mixes and their weights, so faces share it exactly.
    keys = np.where(weights > 0, solid.faces[:, None] * (frequency + 1) + weights, 0).reshape(-1, 3)
    own = np.zeros((len(solid.points), 3), np.intp)
    own[:, 2] = np.arange(len(own)) * (frequency + 1) + frequency
    (low, middle, high), base = np.vstack([own, np.sort(keys, axis=1)]).T, len(own) * (frequency + 1)
    first, numbers = first_appearances(first_appearances(low * base + middle)[1] * base + high)
    mixed = (weights / frequency @ solid.points[solid.faces]).reshape(len(keys), -1)
    faces = numbers[len(own) :].reshape(len(solid.faces), -1)[:, cells].reshape(-1, 3)
    return Polyhedron(np.vstack([solid.points, mixed])[first], faces)
