"""Says in words which nodes a motion moves most, and how."""

import numpy as np

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.states import Stability
from tensodsl.language.model.model import Model
from tensodsl.language.values.sets import Selection

_MOSTLY = 0.75  # of the squared motion


def unstable_motion(model: Model, stability: Stability) -> str:
    """The end of a message: a colon and a clause, or nothing if the motion is not known."""
    if stability.mode is None:
        return ""
    return f": {describe_buckling(model, stability.mode, stability.bent, stability.is_twist)}"


def describe_buckling(model: Model, motion: Floats, bent: Ints | None, is_twist: bool) -> str:
    if not is_twist or bent is None or not len(bent):
        return describe_mode(model, motion, bent)
    words = f"torsional buckling of {model.mention('member', bent, most=3)}"
    if model.sections(Selection("member", bent)).having("Cw").all():
        return words
    return f"{words}, which comes too early if the section resists warping, as an I does: give it `Cw`"


def describe_mode(model: Model, motion: Floats, bent: Ints | None, most: int = 3) -> str:
    if bent is not None and len(bent):
        who = model.mention("member", bent, most=most)
        return f"{who} {'bend or twist' if ' and ' in who else 'bends or twists'} between nodes"
    return describe_motion(model, motion, most)


def describe_motion(model: Model, motion: Floats, most: int = 3) -> str:
    """Reads as a clause: "`foot[1]` moves most, twisting about the vertical axis"."""
    sizes = np.linalg.norm(motion, axis=1)
    if not sizes.any():
        return "the nodes turn without moving"
    movers = np.flatnonzero(sizes >= 0.9 * sizes.max())
    movers = movers[np.argsort(-np.round(sizes[movers] / sizes.max(), 6), kind="stable")]
    who = model.mention("node", movers, most=most)
    return f"{who} {'move' if ' and ' in who else 'moves'} most, {_manner(model.positions, motion, int(movers[0]))}"


def _manner(positions: Floats, motion: Floats, leader: int) -> str:
    sizes = np.linalg.norm(motion, axis=1, keepdims=True)
    is_large = sizes > 0.5 * sizes.max()
    if is_large.mean() < 0.05:  # the many small movements would outvote the few named
        motion = motion * is_large
    total = (motion**2).sum()
    along = (motion**2).sum(axis=0) / total
    if along.max() > 0.95:
        return ("along x", "along y", "vertically")[int(along.argmax())]
    arms = (positions - positions.mean(axis=0)) * [1, 1, 0]
    outward = arms / np.maximum(np.linalg.norm(arms, axis=1), 1e-9 * np.abs(arms).max() + 1e-300)[:, None]
    radial = (motion * outward).sum(axis=1)
    tangential = np.cross(outward, motion)[:, 2]
    moving = np.linalg.norm(motion, axis=1) > 0.3 * np.linalg.norm(motion[leader])
    if moving.sum() > 2 and (tangential**2).sum() > _MOSTLY * total:
        strongest = np.abs(tangential) >= 0.9 * np.abs(tangential).max()
        if abs(np.sign(tangential[strongest]).sum()) == strongest.sum():
            return "twisting about the vertical axis"
        return "sideways round the vertical axis, some one way and some the other"
    if moving.sum() > 2 and (radial**2).sum() > _MOSTLY * total:
        return "radially"
    if along[2] > _MOSTLY:
        return "mostly vertically"
    direction = motion[leader] / np.linalg.norm(motion[leader])
    direction *= np.sign(direction[np.abs(direction).argmax()])
    return f"along ({', '.join(f'{part + 0.0:g}' for part in np.round(direction, 2))})"
