"""Directions at joints: the tangent of a curve at its end, and the angles of the members at a hub."""

from typing import NamedTuple

import numpy as np

from tensodsl.geometry.domes.kinds import alike_cycles, near_classes, ranked
from tensodsl.geometry.polygons import Array, Polygons
from tensodsl.geometry.vectors import angles_between, normalized

_STEEPEST = np.radians(35)  # from a shell's tangent plane; the icosahedron has 31.7°, and a cube 35.3°
_FLAT = 1e-6  # the sine of an angle that is none
_ALIKE = np.radians(0.05)


def end_tangents(first: Array, second: Array) -> Array:
    """At the origin, of the circles that go on through these two points. Inversion makes each a line."""
    return normalized(_inverted(first) - _inverted(second))


def _inverted(points: Array) -> Array:
    return points / np.vecdot(points, points)[:, None]


class Hubs(NamedTuple):
    """The arrays have a row for each corner of `stars`."""

    stars: Polygons  # the spokes of each hub, anticlockwise about its axis
    axes: Array
    axial: Array  # from the plane that is square to the axis, and positive away from the axis' head
    around: Array  # to the next spoke, about the axis
    between: Array  # to the next spoke, in the plane of the two

    def kinds(self) -> tuple[Array, Array]:
        """The kind of each hub, and its rows from the spoke at which all of that kind read alike."""
        stars = self.stars
        classes = ranked(near_classes(self.around, _ALIKE), near_classes(self.axial, _ALIKE))
        found = alike_cycles(stars._replace(corners=classes))
        places = (np.arange(len(classes)) - found.starts[stars.owners]) % stars.sizes[stars.owners]
        return found.kinds, np.lexsort([places, stars.owners])


def shell_hubs(nodes: Array, spokes: Array) -> Hubs:
    """`spokes` are vectors from these nodes. A hub has three or more, which lie near to one plane."""
    order = np.argsort(nodes, kind="stable")
    stars = Polygons.of_sizes(np.unique(nodes, return_counts=True)[1], order)
    axes, directions = _axes(stars, spokes[order]), normalized(spokes)
    is_steep = np.abs(np.vecdot(directions[order], axes[stars.owners])) > np.sin(_STEEPEST)
    kept = np.flatnonzero((stars.sizes > 2) & (stars.total(is_steep.astype(int)) == 0))
    stars = stars.take(kept)
    axes, own = axes[kept][stars.owners], directions[stars.corners]
    lean = np.vecdot(own, axes)
    flat = own - lean[:, None] * axes
    first = flat[stars.starts[stars.owners]]
    bearing = np.arctan2(np.vecdot(np.cross(first, flat), axes), np.vecdot(first, flat))
    turn = np.lexsort([bearing, stars.owners])
    following = turn[stars._replace(corners=np.arange(len(turn))).sides[:, 1]]
    return Hubs(
        stars._replace(corners=stars.corners[turn]),
        axes,
        -np.arcsin(lean[turn]),
        (bearing[following] - bearing[turn]) % (2 * np.pi),
        angles_between(own[turn], own[following]),
    )


def _axes(stars: Polygons, spokes: Array) -> Array:
    """The normal of the sphere through each hub and nearest its neighbours, which inversion makes a plane.

    It points away from the spokes, or up where they lean both ways.
    """
    points = _inverted(spokes)
    offsets = points - (stars.total(points) / stars.sizes[:, None])[stars.owners]
    normals = np.linalg.eigh(stars.total(offsets[:, :, None] * offsets[:, None, :]))[1][:, :, 0]
    lean = np.vecdot(normalized(spokes), normals[stars.owners])
    above, below = (stars.total((sign * lean > _FLAT).astype(int)) > 0 for sign in (1, -1))
    is_reversed = np.where(above != below, above, normals @ (1e-6, 1e-3, 1) < 0)
    return np.where(is_reversed[:, None], -normals, normals)
