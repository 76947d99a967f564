"""The local axes of beams."""

import numpy as np

from tensodsl.geometry.polygons import Array
from tensodsl.geometry.vectors import normalized

PLUMB = 1e-3  # rad; a column typed to a few decimals must not turn with its error
_UPRIGHT = np.sin(np.radians(5))  # a beam that leans less is taken for a column by whoever draws it


def beam_axes(chords: Array, frames: Array, roll: Array, local_z: Array | None = None) -> Array:
    """(b, 3, 3) rows x, y, z. `frames` (b, 3, 3) turn the axes that each beam was written in to the world's.

    Before the roll, z points along `local_z` as far as it can. Where that is 0, z points up, and a vertical beam has
    the y of its frame.
    """
    along = normalized(chords)
    x = np.einsum("bji,bj->bi", frames, along)
    level = np.where(np.hypot(x[:, :1], x[:, 1:2]) < PLUMB, [0.0, 1.0, 0.0], np.cross([0.0, 0.0, 1.0], x))
    if local_z is not None:
        given = np.cross(np.einsum("bji,bj->bi", frames, local_z), x)
        level = np.where(np.linalg.norm(given, axis=1, keepdims=True) < PLUMB, level, given)
    z = normalized(np.cross(x, level))
    z = np.cos(roll)[:, None] * z + np.sin(roll)[:, None] * np.cross(x, z)
    z = np.einsum("bij,bj->bi", frames, z)
    return np.stack([along, np.cross(z, along), z], axis=1)


def turn_by_lean(chords: Array, frames: Array) -> Array:
    """(b,): the angle by which the default axes of a nearly plumb beam are turned from those of a plumb one."""
    x, y, _ = np.abs(np.einsum("bji,bj->ib", frames, normalized(chords)))
    lean = np.hypot(x, y)
    return np.where((lean >= PLUMB) & (lean < _UPRIGHT), np.arctan2(y, x), 0.0)


def chord_axes(chords: Array, ends: Array) -> Array:
    """(b, 3, 3): x along each chord, and y as near as may be to those of the sections (b, 2, 3, 3) at its ends."""
    x = normalized(chords)
    z = normalized(np.cross(x, ends[:, :, 1].sum(axis=1)))
    return np.stack([x, np.cross(z, x), z], axis=1)
