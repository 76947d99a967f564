"""Textbook formulas for cables, beams and triangles of cloth. They share no code with the solvers."""

import numpy as np
from scipy.integrate import cumulative_simpson, simpson
from scipy.spatial.transform import Rotation


def sizes(vectors):
    return np.linalg.norm(vectors, axis=-1)


def units(vectors):
    return vectors / np.maximum(sizes(vectors), 1e-300)[..., None]


def dots(first, second):
    return (first * second).sum(axis=-1)


def catenary(chord, load, tension, rest_length, rigidity):
    """The pull of an elastic catenary on its first node, and the chord's length that suits its greatest tension.

    Irvine's equation for the rise gives the tension at the lower end, and the two tensions give their parts along
    and across the load. His equation for the span is left over, as the test.
    """
    weight, up = sizes(load), -units(load)
    rise = dots(chord, up)
    reach, work = rigidity + tension, 2 * rigidity * weight * np.abs(rise) / rest_length
    drop = work / (reach + np.sqrt(reach**2 - work))  # of the tension, from the upper end to the lower
    upper = drop * (2 * tension - drop) / (2 * weight) + weight / 2
    lower, level = upper - weight, np.sqrt(np.maximum(tension**2 - upper**2, 1e-60))
    # asinh(upper / level) − asinh(lower / level), in a form that keeps its digits for a light cable
    foot = np.where(lower > 0, lower + tension - drop, level**2 / (tension - drop + np.abs(lower)))
    span = level * rest_length * (1 / rigidity + np.log1p((weight + drop) / foot) / weight)
    across = units(chord - rise[:, None] * up)
    return level[:, None] * across + np.where(rise > 0, lower, -upper)[:, None] * up, np.hypot(span, rise)


def section_turns(section_forces, length, rigidities):
    """(b, 9, 3): how far torque and bending turn the section at each station from the chord, about the local axes."""
    curvature = section_forces[:, :, 3:] / rigidities[:, None] * length[:, None, None]
    turns = cumulative_simpson(curvature, dx=1 / 8, axis=1, initial=0)
    return turns - simpson(turns, dx=1 / 8, axis=1)[:, None]


def turned(rotations):
    """(…, 3, 3) from rotation vectors."""
    return Rotation.from_rotvec(rotations.reshape(-1, 3)).as_matrix().reshape(*rotations.shape, 3)


def vector_areas(corners):
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def cloth_axes(corners, warp):
    """(t, 2, 3): the warp laid on each triangle, and the direction square to it."""
    normal = units(vector_areas(corners))
    along = units(warp - dots(warp, normal)[:, None] * normal)
    return np.stack([along, np.cross(normal, along)], axis=1)


def threads(reference, deformed, warp):
    """(t, 2, 3): what a unit length of warp and of weft has become."""
    before, after = (corners[:, 1:] - corners[:, :1] for corners in (reference, deformed))
    return np.linalg.solve(before @ cloth_axes(reference, warp).mT, after)


def tensors(warp, weft, shear):
    return np.stack([warp, shear, shear, weft], axis=-1).reshape(-1, 2, 2)


def cloth_pulls(corners, axes, forces):
    """(t, 3, 3): each corner takes half of what crosses the side that faces it. `forces` are tensors along `axes`."""
    facing = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    outward = np.cross(facing, np.cross(axes[:, 0], axes[:, 1])[:, None])
    return outward @ axes.mT @ forces @ axes / 2
