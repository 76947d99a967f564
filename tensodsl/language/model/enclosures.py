"""From faces to an enclosure, and which way is out."""

import numpy as np

from tensodsl.geometry.numbering import edge_keys, least_connected
from tensodsl.geometry.polygons import Array, Polygons, overlaid_fans
from tensodsl.geometry.winding import consistent_winding, shared_sides
from tensodsl.ir.chambers import Enclosure

_FLAT = 1e-6  # of the cube of its size: a surface that holds less is flat


def enclosure_of(faces: Polygons, spaces: Array) -> tuple[Enclosure, Array]:
    """Of faces that look outward, each in one space. And the face of each triangle."""
    slots, shares = overlaid_fans(faces)
    corners, owners = faces.corners[slots], faces.owners[slots[:, 0]]
    count, reach = int(spaces.max()) + 1, faces.corners.max() + 1
    # Spaces may share nodes, so each has its own numbers for them.
    apart = Polygons(faces.starts, faces.corners + reach * spaces[faces.owners])
    free = shared_sides(apart)[1]
    nodes, ends = np.unique(apart.sides[free], return_inverse=True)
    ends = ends.reshape(-1, 2)
    loops = least_connected(len(nodes), ends)[ends[:, 0]] if len(free) else free
    _, first, openings = np.unique(loops, return_index=True, return_inverse=True)
    opening_spaces = spaces[faces.owners[free[first]]]
    walls = Enclosure(corners, shares, spaces[owners], faces.sides[free], openings, opening_spaces, count)
    return walls, owners


def branches(faces: Polygons) -> Array:
    """The sides (k, 2) at which three or more faces meet."""
    _, first, counts = np.unique(edge_keys(faces.sides), return_index=True, return_counts=True)
    return np.asarray(faces.sides[first[counts > 2]])


def looking_inward(faces: Polygons, points: Array) -> tuple[Array, Array]:
    """For each face, whether its normal points into the space, and the number of its connected surface.

    The space lies below a flat surface, and outside one that lies within another.
    """
    surfaces, flipped, _ = consistent_winding(faces)
    surfaces = np.unique(surfaces, return_inverse=True)[1]
    each = enclosure_of(faces.flipped(flipped), surfaces)[0]
    volumes, areas = each.volumes(points), each.areas(points)
    sizes = np.bincount(each.spaces, np.linalg.norm(areas, axis=1)) ** 1.5
    inward = np.where(np.abs(volumes) > _FLAT * sizes, volumes, np.bincount(each.spaces, areas[:, 2])) < 0
    for surface in range(each.count if each.count > 1 else 0):
        own = points[each.corners[each.spaces == surface]].mean(axis=1)
        around = np.abs(_windings(each, points, own[len(own) // 2])) > 0.5
        inward[surface] ^= bool(np.delete(around, surface).sum() % 2)
    return flipped ^ inward[surfaces], surfaces


def _windings(enclosure: Enclosure, points: Array, at: Array) -> Array:
    """The solid angle of each space about a point, over 4π (Van Oosterom and Strackee, 1983)."""
    corners, shares, spaces = points[enclosure.corners], enclosure.shares, enclosure.spaces
    if len(enclosure.rims):
        centres = enclosure.caps(points)[0][enclosure.openings, None]
        corners = np.vstack([corners, np.hstack([centres, points[enclosure.rims[:, ::-1]]])])
        shares = np.append(shares, np.ones(len(centres)))
        spaces = np.append(spaces, enclosure.opening_spaces[enclosure.openings])
    arms = corners - at
    arms /= np.maximum(np.linalg.norm(arms, axis=2, keepdims=True), 1e-300)
    cosines = np.einsum("tai,tai->t", arms, np.roll(arms, 1, axis=1))
    return np.asarray(
        np.bincount(spaces, shares * np.arctan2(np.linalg.det(arms), 1 + cosines)) / (2 * np.pi)
    )
