"""The geometry of constant-strain triangles (Turner, Clough, Martin and Topp, 1956).

The linear shape function of corner a has the gradient ∇Nₐ = n × sₐ / 2A, where sₐ is the side that faces it.
Forces per width S give that corner the internal force A S ∇Nₐ.
"""

from functools import cached_property
from typing import Self

import numpy as np

from tensodsl.geometry.triangles import at_corners, cloth_axes, doubled_areas
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.structure import Membranes
from tensodsl.solvers.elements.vectors import lengths, sum_at
from tensodsl.solvers.numerics.columns import product


class TriangleGeometry:
    """Triangles in one shape. `share` is the part of the cloth's thickness that each stands for."""

    def __init__(self, positions: Floats, corners: Ints, warp: Floats, share: Floats | float = 1.0) -> None:
        self.corners, self.node_count = corners, len(positions)
        axes, doubled = cloth_axes(positions, corners, warp), lengths(doubled_areas(positions, corners))
        self.axes, self.normal = axes[:, :2], axes[:, 2]  # (t, 2, 3) warp and weft, and (t, 3)
        self.area: Floats = share * doubled / 2
        before, after = (at_corners(positions, np.roll(corners, turn, axis=1)) for turn in (1, -1))
        self.opposite = before - after  # (t, 3, 3) the side that faces each corner
        # (t, 3, 2): the gradient of each corner's shape function, along warp and weft
        self.slopes: Floats = product(self.opposite, self.axes.mT)[:, :, ::-1] / doubled[:, None, None]
        self.slopes[:, :, 0] *= -1

    @classmethod
    def of(cls, membranes: Membranes, positions: Floats) -> Self:
        return cls(positions, membranes.corners, membranes.warp, membranes.share)

    @cached_property
    def gradients(self) -> Floats:
        """(t, 3, 3): the `slopes` as vectors in space."""
        return product(self.slopes, self.axes)

    def gradient_of(self, field: Floats) -> Floats:
        """(t, 2, k): the derivatives along warp and weft of values (n, k) at the nodes."""
        return product(self.slopes.mT, at_corners(field, self.corners))

    def internal_forces(self, forces: Floats) -> Floats:
        """(t, 3, 3): at each corner, from forces per width (t, 3)."""
        return product(self._weighted(forces), self.axes)

    def pulls(self, forces: Floats) -> Floats:
        """(n, 3): the forces of the cloth on the nodes."""
        return -sum_at(self.corners, self.internal_forces(forces), self.node_count)

    def largest_pull(self, forces: Floats) -> float:
        """About the greatest force of one triangle on a node."""
        return float((np.abs(forces, order="F").max(axis=1) * np.sqrt(self.area)).max())

    def force_densities(self, forces: Floats) -> Floats:
        """(t, 3, 3): the force density matrix of each triangle, which is its geometric stiffness."""
        return product(self._weighted(forces), self.slopes.mT)

    def _weighted(self, forces: Floats) -> Floats:
        return product(self.slopes, np.asfortranarray(tensors(self.area[:, None] * forces)))


def tensors(forces: Floats) -> Floats:
    """(…, 2, 2) from the two direct forces and the shear (…, 3)."""
    return forces[..., [0, 2, 2, 1]].reshape(*forces.shape[:-1], 2, 2)


def principal_forces(forces: Floats) -> tuple[Floats, Floats]:
    """The greater and the lesser."""
    first, second, shear = forces[..., 0], forces[..., 1], forces[..., 2]
    mean, radius = (first + second) / 2, np.hypot((first - second) / 2, shear)
    return mean + radius, mean - radius
