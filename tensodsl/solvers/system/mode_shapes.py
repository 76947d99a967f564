"""From a displacement of every row to the shape of a mode."""

import numpy as np

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.eigen import ModeShape
from tensodsl.ir.states import STATIONS
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.system.layout import Layout

_TAKES_PART = 0.3  # of the largest bending in a mode
_PURE_TWIST = 10  # times the largest movement
_ALIKE = 1e-6  # symmetric copies differ by less


def movements(layout: Layout, mode: Floats) -> Floats:
    return lengths(mode) * layout.translations


def unit_mode(layout: Layout, mode: Floats) -> Floats:
    """With a largest movement of 1, and its largest component positive. A pure twist has its own measure."""
    size, leading = float(movements(layout, mode).max()), mode[layout.translations].ravel()
    if (bending := bent_in(layout, mode)[1]) > _PURE_TWIST * size:
        size, leading = bending, mode.ravel()
    return mode * np.sign(leading[first_of_greatest(np.abs(leading))]) / (size or 1.0) + 0.0


def mode_shape(layout: Layout, mode: Floats) -> ModeShape:
    bent, size = bent_in(layout, mode)
    return ModeShape(unit_mode(layout, mode)[: layout.node_count], bent, is_twist(layout, mode, size))


def is_twist(layout: Layout, mode: Floats, size: float) -> bool:
    """`size` is from `bent_in`."""
    return bool(size > _PURE_TWIST * movements(layout, mode).max())


def bent_in(layout: Layout, mode: Floats) -> tuple[Ints | None, float]:
    """The members that a mode bends or twists by more than it moves any node, and its largest movement."""
    moved, frame = float(lengths(mode[: layout.node_count]).max()), layout.frame
    if not frame:
        return None, moved
    offsets = np.zeros(len(frame.ends))
    for segments in frame.segments:
        rows, ends = mode[segments.dofs], mode[frame.ends[segments.beams]]
        share = segments.stations[:, :1] / (STATIONS - 1)
        aside = lengths(rows[:, 0] - (1 - share) * ends[:, 0] - share * ends[:, 1])
        turns = rows[:, 2:].reshape(len(rows), -1, 2, 3).sum(axis=1)
        own = lengths(turns[:, 1] - turns[:, 0]) * segments.length / (8 * frame.lever)
        np.maximum.at(offsets, segments.beams, aside + own)
    if offsets.max() <= moved:
        return None, moved
    return frame.beams.members[offsets > _TAKES_PART * offsets.max()], float(offsets.max())


def first_of_greatest(values: Floats) -> int:
    """Rounding must not decide between symmetric copies."""
    return int(np.argmax(values >= values.max() - _ALIKE * abs(values.max())))
