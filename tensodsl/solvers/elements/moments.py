"""Moments about fixed axes. They have no potential (Ziegler, 1968), so their load stiffness is unsymmetric."""

from dataclasses import dataclass

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.elements.beam.rotations import Rotation
from tensodsl.solvers.elements.interface import FollowerLoad
from tensodsl.solvers.elements.records import LoadState, Stiffness
from tensodsl.solvers.elements.vectors import Loads


@dataclass(frozen=True)
class Moments(FollowerLoad):
    """One on the rotation of each node."""

    lever: float
    member_count: int

    def intensity_of(self, load: LoadState) -> Floats:
        return load.moments

    def applied(self, displacement: Floats) -> Loads:
        on_rows, rows = np.zeros(displacement.shape), self.dofs[:, 0]
        on_rows[rows] = Rotation(displacement[rows].T / self.lever).conjugate(self.intensity.T).T / self.lever
        return Loads(on_rows, np.zeros((self.member_count, 3)))

    def load_stiffness(self, displacement: Floats) -> Stiffness:
        rotations = displacement[self.dofs[:, 0]] / self.lever
        return Stiffness(moment_stiffness(rotations, self.intensity / self.lever**2))


def moment_stiffness(rotations: Floats, moments: Floats) -> Floats:
    """(k, 1, 1, 3, 3): minus the derivative of what moments (k, 3) put on rotation vectors (k, 3)."""
    return -Rotation(rotations.T).conjugate_slope(moments.T).transpose(2, 0, 1)[:, None, None]
