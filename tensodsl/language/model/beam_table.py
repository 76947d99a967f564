"""What a beam has that other members lack."""

import numpy as np

from tensodsl.geometry.beam_axes import beam_axes
from tensodsl.geometry.column import GrowingTable
from tensodsl.ir.arrays import Floats, Ints


class BeamTable:
    def __init__(self) -> None:
        table = self._table = GrowingTable()
        self.members = table.column(np.intp)
        self.frames = table.column(float, 3, 3)  # of the copy that each beam is
        self.roll = table.column(float)
        self.local_z = table.column(float, 3)  # in the world's axes; 0 for the default
        self.shear_deformation, self.unevenly_loaded = table.column(bool), table.column(bool)
        self.released = table.column(bool, 2, 3)
        self.bow = table.column(float, 3)  # along local y, local z and the weak direction
        self.preset, self.straight = table.column(bool), table.column(bool)

    def add(self, members: Ints, frames: Floats) -> None:
        new = self._table.add(len(members))
        self.members[new], self.frames[new] = members, frames

    def repeat(self, members: Ints) -> None:
        """For a new list of members, each a copy of the given one."""
        beams = np.flatnonzero(np.isin(members, self.members.values))
        self._table.keep(self.rows(members[beams]))
        self.members.values[:] = beams

    def rows(self, members: Ints) -> Ints:
        return np.searchsorted(self.members.values, members)

    def axes(self, ends: Ints, positions: Floats) -> Floats:
        first, second = positions[ends[self.members.values].T]
        return beam_axes(second - first, self.frames.values, self.roll.values, self.local_z.values)

    def bows(self, weak_along_y: np.ndarray) -> Floats:
        """(b, 2). A mirrored copy's y runs the other way."""
        y, z, weak = self.bow.values.T
        handedness = np.sign(np.linalg.det(self.frames.values))
        return np.column_stack([(y + weak * weak_along_y) * handedness, z + weak * ~weak_along_y])
