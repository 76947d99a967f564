"""Pressure on panels and membranes, which follows their deformed area and normal.

Corner i of a face takes p/4 (xᵢ − c) × (xᵢ₊₁ − xᵢ₋₁), where c is its centre. The derivative of that is the load
stiffness (Hibbitt, 1979), which is unsymmetric where the surface has a free edge.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tensodsl.geometry.polygons import Polygons
from tensodsl.geometry.triangles import doubled_areas
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.solvers.elements.face_loads import on_corners, passed_on, side_areas
from tensodsl.solvers.elements.interface import FollowerLoad
from tensodsl.solvers.elements.records import LoadState, Stiffness
from tensodsl.solvers.elements.vectors import Loads


@dataclass(frozen=True)
class Pressure(FollowerLoad):
    """On polygons with one number of corners."""

    faces: Ints  # (k,)
    share: Floats | float  # of the pressure on its face
    carriers: Ints | None  # (k a,) the member under each side, or −1; None for the triangles of a membrane
    tributary: Bools | None  # (k,)
    positions: Floats
    member_count: int

    def intensity_of(self, load: LoadState) -> Floats:
        return self.share * load.pressure[self.faces]

    def on(self, faces: Bools) -> Self:
        """Only on these faces of the structure, if it is on cloth. It is yet to be put `under` a load."""
        if self.carriers is not None:
            return self
        kept, share = faces[self.faces], np.broadcast_to(self.share, len(self.faces))
        return replace(self, dofs=self.dofs[kept], faces=self.faces[kept], share=share[kept])

    @cached_property
    def _polygons(self) -> Polygons:
        return Polygons.of_rows(self.dofs)

    def _moved(self, displacement: Floats) -> Floats:
        points = displacement.copy()
        points[: len(self.positions)] += self.positions
        return points

    def applied(self, displacement: Floats) -> Loads:
        points = self._moved(displacement)
        if self.carriers is None:
            pushes = self.intensity[:, None] * doubled_areas(points, self.dofs) / 2
            return Loads(on_corners(self.dofs, pushes, len(points)), np.zeros((self.member_count, 3)))
        pushes = self.intensity.repeat(self.dofs.shape[1])[:, None] * side_areas(self._polygons, points)
        drawn = self._moved(0 * displacement)  # the sides share a face as they do in the reference state
        return passed_on(self._polygons, drawn, pushes, self.carriers, self.member_count, self.tributary)

    def load_stiffness(self, displacement: Floats) -> Stiffness:
        return Stiffness(load_stiffness(self._moved(displacement)[self.dofs], self.intensity))


def crossing(vectors: Floats) -> Floats:
    """(…, 3, 3): the matrices that take the cross product with these vectors from the left."""
    units = np.cross(np.eye(3), np.eye(3)[:, None]).reshape(3, 9)
    return (vectors.reshape(-1, 3) @ units).reshape(*vectors.shape, 3)


def load_stiffness(corners: Floats, pressure: Floats) -> Floats:
    """(k, a, a, 3, 3) for corners (k, a, 3). The centre moves as their mean, which is exact only for a triangle."""
    count = corners.shape[1]
    if count == 3:  # each corner takes a third of the push, so their three rows are the same
        opposite = corners.take([2, 0, 1], axis=1) - corners.take([1, 2, 0], axis=1)
        row = crossing(opposite * (-pressure[:, None, None] / 6))
        return np.broadcast_to(row[:, None], (len(row), 3, 3, 3, 3))
    same = np.eye(count)
    neighbours = np.roll(same, 1, axis=1) - np.roll(same, -1, axis=1)
    arms = (corners - corners.mean(axis=1, keepdims=True)) * (pressure[:, None, None] / 4)
    across = neighbours @ arms
    axial = (same - 1 / count)[:, :, None] * across[:, :, None] - neighbours[:, :, None] * arms[:, :, None]
    return crossing(axial)
