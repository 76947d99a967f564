"""Gas between faces."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Enclosure:
    """One or more spaces, numbered from 0. A fan closes each opening.

    Corners run anticlockwise when seen from outside.
    """

    corners: Ints  # (t, 3)
    shares: Floats  # (t,) of its face that each triangle stands for, as triangulations may overlie
    spaces: Ints  # (t,)
    rims: Ints  # (e, 2) the sides of the openings, as their faces run along them
    openings: Ints  # (e,) numbered from 0
    opening_spaces: Ints  # (o,)
    count: int

    def areas(self, points: Floats) -> Floats:
        """(t, 3): outward."""
        a, b, c = points[self.corners.T]
        return np.asarray(self.shares[:, None] * np.cross(b - a, c - a) / 2)

    def caps(self, points: Floats) -> tuple[Floats, Floats]:
        """The centre (o, 3) of each opening, and the outward area (e, 3) of its fan at each side."""
        sides = np.bincount(self.openings)[:, None]
        centres = _sums(self.openings, points[self.rims[:, 0]]) / sides
        first, second = points[self.rims.T] - centres[self.openings]
        return centres, np.cross(second, first) / 2

    def opening_areas(self, points: Floats) -> Floats:
        """(o, 3): outward."""
        return _sums(self.openings, self.caps(points)[1])

    def volumes(self, points: Floats) -> Floats:
        """By the divergence theorem."""
        points = points - points[self.corners[0, 0]]
        of_faces = np.einsum("ti,ti->t", points[self.corners[:, 0]], self.areas(points))
        volumes = np.bincount(self.spaces, of_faces, self.count)
        if len(self.rims):
            centres, fans = self.caps(points)
            of_caps = np.einsum("ei,ei->e", centres[self.openings], fans)
            volumes = volumes + np.bincount(self.opening_spaces[self.openings], of_caps, self.count)
        return np.asarray(volumes / 3)


def _sums(places: Ints, vectors: Floats) -> Floats:
    return np.column_stack([np.bincount(places, part) for part in vectors.T])


@dataclass(frozen=True)
class Chambers:
    """Their nominal pressures are part of every total load, so analysis adds only what the gas law changes."""

    walls: Enclosure
    faces: Ints  # (t,) of each triangle of the walls
    signs: Floats  # (t,) 1 where the normal of the face points out of the chamber, and else −1
    pressure: Floats  # (c,) above the atmosphere, in the reference state
    atmosphere: Floats
    temperature: Floats
    sealed: Bools  # else a blower holds the pressure

    def on_faces(self, pressures: Floats, face_count: int) -> Floats:
        """(f,): along their normals, from that in each chamber."""
        _, once = np.unique(self.walls.spaces * face_count + self.faces, return_index=True)
        along_normals = self.signs * pressures[self.walls.spaces]
        return np.bincount(self.faces[once], along_normals[once], face_count) + 0.0

    def opened_by(self, faces: Bools) -> Bools:
        """(c,): those that lack a wall without these faces."""
        return np.bincount(self.walls.spaces, faces[self.faces], self.walls.count) > 0


class GasStates(NamedTuple):
    """Of each chamber."""

    pressure: Floats  # above the atmosphere
    volume: Floats


@dataclass(frozen=True)
class ChamberAims:
    """What form-finding is to reach. Each is (c,), with NaN where it is not given."""

    pressure: Floats  # given with a rise or a volume, the prestress is found; else the pressure is
    rise: Floats
    volume: Floats
