"""Sorts lengths, faces and joints into the kinds that a workshop would make."""

from typing import NamedTuple

import numpy as np

from tensodsl.geometry.polygons import Array, Polygons, corner_means, fan_areas
from tensodsl.geometry.tolerances import NEGLIGIBLE, SAME
from tensodsl.geometry.vectors import lengths_between, normalized

_OPEN = np.radians(130)  # a gap between tubes that is wider than this is the edge of the surface


class Cycles(NamedTuple):
    """Closed sequences, of which two are alike if one is the other started elsewhere."""

    kinds: Array  # of each cycle; the shortest cycles come first
    starts: Array  # the item at which each cycle reads lowest


def near_classes(values: Array, tolerance: float) -> Array:
    """Numbers the values from the least, so that no two of a class differ by more than the tolerance."""
    ordered = np.unique(values)
    reach = tolerance + SAME * np.abs(ordered).max(initial=0)
    following = np.searchsorted(ordered, ordered + reach, side="right")
    firsts, place = [], 0
    while place < len(ordered):
        firsts.append(place)
        place = following[place]
    return np.searchsorted(ordered[firsts], values, side="right") - 1


def ranked(*columns: Array) -> Array:
    """Numbers the distinct rows, in order of the first column, then the second…"""
    ranks = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        values, numbers = np.unique(column, return_inverse=True)
        ranks = np.unique(ranks * len(values) + numbers, return_inverse=True)[1]
    return ranks


def alike_cycles(cycles: Polygons) -> Cycles:
    """Ranks what follows each item, twice as far at each pass."""
    ranks = ranked(cycles.sizes[cycles.owners], cycles.corners)
    ahead = cycles._replace(corners=np.arange(len(ranks))).sides[:, 1]
    for _ in range(int(cycles.sizes.max()).bit_length()):
        ranks, ahead = ranked(ranks, ranks[ahead]), ahead[ahead]
    starts = np.lexsort([ranks, cycles.owners])[cycles.starts[:-1]]
    return Cycles(ranked(ranks[starts]), starts)


def read_from(cycles: Polygons, cycle: int, start: int) -> Array:
    """The places of a cycle's items, from one of them."""
    first, end = cycles.starts[cycle : cycle + 2]
    return np.roll(np.arange(first, end), first - start)


def side_lengths(faces: Polygons, points: Array) -> Array:
    return lengths_between(points, faces.sides)


def face_kinds(faces: Polygons, points: Array, tolerance: float) -> tuple[Cycles, Array]:
    """Faces that are congruent with the same side out, and the kind of each one's mirror image, or −1."""
    count = len(faces.sizes)
    images = faces.flipped(np.ones(count, bool))
    both = Polygons.joined([faces, images._replace(corners=images.corners + len(points))])
    found = alike_cycles(both._replace(corners=_corner_kinds(both, np.vstack([points, -points]), tolerance)))
    present, kinds = np.unique(found.kinds[:count], return_inverse=True)
    numbers = np.full(found.kinds.max() + 1, -1)
    numbers[present] = np.arange(len(present))
    return Cycles(kinds, found.starts[:count]), numbers[found.kinds[count:]]


def _corner_kinds(faces: Polygons, points: Array, tolerance: float) -> Array:
    """Sides fix a triangle. Other faces need each corner's place about the centre too."""
    centres, owners = corner_means(faces, points), faces.owners
    fans = fan_areas(faces, points, centres)
    areas = faces.total(fans)[owners]
    sizes = np.linalg.norm(areas, axis=1)
    normals = areas / np.where(sizes > 0, sizes, 1)[:, None]
    spokes = (points[faces.corners] - centres[owners]) * (faces.sizes > 3)[owners, None]
    reach = np.linalg.norm(spokes, axis=1)
    warp = np.einsum("ij,ij->i", spokes, normals) + reach.max()  # shifted, to share the rounding of lengths
    turns_back = np.einsum("ij,ij->i", fans, normals) < -SAME * sizes
    measures = (side_lengths(faces, points), reach, warp)
    return ranked(*(near_classes(measure, tolerance) for measure in measures), turns_back)


def hubs(ends: Array, points: Array) -> tuple[Polygons, Array]:
    """The edges at each node that has any, anticlockwise from outside, and which of them follow an open gap."""
    nodes, others = ends.ravel(), ends[:, ::-1].ravel()
    order = np.argsort(nodes, kind="stable")
    stars = Polygons.of_sizes(np.unique(nodes, return_counts=True)[1], order // 2)
    directions = normalized((points[others] - points[nodes])[order])
    across, axis = (vectors[stars.owners] for vectors in _hub_axes(stars, directions))
    angles = np.arctan2((directions * np.cross(axis, across)).sum(axis=1), (directions * across).sum(axis=1))
    around = np.lexsort([angles, stars.owners])
    before, after = stars._replace(corners=np.arange(len(around))).sides.T
    is_open = np.zeros(len(around), bool)
    is_open[after] = (angles[around][after] - angles[around][before]) % (2 * np.pi) > _OPEN
    return stars._replace(corners=stars.corners[around]), is_open | (stars.sizes < 3)[stars.owners]


def _hub_axes(stars: Polygons, directions: Array) -> tuple[Array, Array]:
    """A direction across each hub, and the axis of the cone nearest its edges: away from them, or else up."""
    means = stars.total(directions) / stars.sizes[:, None]
    offsets = directions - means[stars.owners]
    axes = np.linalg.eigh(stars.total(offsets[:, :, None] * offsets[:, None, :]))[1]
    normals = axes[:, :, 0]
    lean = -(means * normals).sum(axis=1)
    outwards = np.where(np.abs(lean) > NEGLIGIBLE, lean, normals @ (1e-6, 1e-3, 1))
    return axes[:, :, 2], np.where(outwards[:, None] < 0, -normals, normals)
