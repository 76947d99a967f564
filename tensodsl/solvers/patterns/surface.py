"""A triangulated surface with seams, and the pieces into which they part it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tensodsl.geometry.curves import nearest
from tensodsl.geometry.numbering import locate
from tensodsl.geometry.triangles import sides_of
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.patterns import Places
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry
from tensodsl.solvers.system.dofs import connected_parts

Edge = tuple[int, int]  # directed, with its triangle on the left
NO_STRIP, GIVEN = -1, -2  # in place of a strip: on a seam that was cut earlier, or that was asked for
CORNER = math.radians(40)  # a border that turns by more has a corner
_ON_EDGE = 1e-6  # of its length


@dataclass(frozen=True)
class Surface:
    points: Floats
    corners: Ints
    source: Ints  # (t,) the triangle of the request that each is part of
    warp: Floats  # (t, 3) NaN until it is chosen
    seams: dict[Edge, int]  # both ways; the strip on that side, for the seams that were cut last

    def are_seams(self, edges: list[Edge]) -> Bools:
        return np.array([edge in self.seams for edge in edges])


@dataclass(frozen=True)
class Piece:
    """A node on a seam has a point for each side."""

    triangles: Ints  # of the surface
    nodes: Ints  # of the surface, for each point
    points: Floats
    corners: Ints
    warp: Floats
    source: Ints
    loops: list[Ints]  # the boundaries, the longest first, with the cloth on their left
    stiffness: Floats | None = None  # (t, 3, 3) against the strains of flattening; None for isotropic
    stretch: Floats | None = None  # (t, 2, 2) that it is meant to have when flat

    @cached_property
    def mesh(self) -> TriangleGeometry:
        return TriangleGeometry(self.points, self.corners, np.nan_to_num(self.warp))

    @cached_property
    def local(self) -> Floats:
        """(t, 3, 2) the corners along warp and weft."""
        at = self.points[self.corners]
        return np.einsum("tki,tai->tka", at - at[:, :1], self.mesh.axes)

    @cached_property
    def corner_angles(self) -> Floats:
        at = self.local @ np.array([1, 1j])
        return np.angle((np.roll(at, -2, axis=1) - at) / (np.roll(at, -1, axis=1) - at))

    @cached_property
    def angles(self) -> Floats:
        """Of the cloth round each point."""
        return np.bincount(self.corners.ravel(), self.corner_angles.ravel()).astype(float)

    def edges(self, loop: Ints) -> list[Edge]:
        nodes = self.nodes[loop].tolist()
        return list(zip(nodes, nodes[1:] + nodes[:1], strict=True))


def directed_keys(pairs: Ints) -> Ints:
    return pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1]


def border_owners(parts: Iterable[Piece]) -> dict[Edge, int]:
    """For each edge of a border, the number of the piece on its left."""
    return {edge: row for row, part in enumerate(parts) for loop in part.loops for edge in part.edges(loop)}


def loop_lengths(points: Floats) -> Floats:
    return np.linalg.norm(np.roll(points, -1, axis=0) - points, axis=1)


def places_along(surface: Surface, run: Floats, places: Places) -> Ints:
    """For each step of a run of points, the edge among `places` that it lies on, or −1."""
    if not len(places.sizes):
        return np.full(len(run) - 1, -1)
    starts, ends = surface.points[places.pairs.T]
    is_on = nearest(run, starts, ends)[0] < _ON_EDGE * np.linalg.norm(ends - starts, axis=1)
    both = is_on[:-1] & is_on[1:]
    return np.where(both.any(axis=1), both.argmax(axis=1), -1)


def pieces(surface: Surface, among: Bools | None = None) -> Iterator[Piece]:
    triangles = np.arange(len(surface.corners)) if among is None else np.flatnonzero(among)
    sides = sides_of(surface.corners[triangles])
    keys, seams = directed_keys(sides), np.array(list(surface.seams), np.intp).reshape(-1, 2)
    twins = locate(directed_keys(sides[:, ::-1]), keys)
    is_joined = (twins >= 0) & ~np.isin(keys, directed_keys(seams))
    joined, twins = np.flatnonzero(is_joined), twins[is_joined]
    after_twins = twins - twins % 3 + (twins + 1) % 3
    fans = connected_parts(len(sides), np.column_stack([joined, after_twins])).reshape(-1, 3)
    parts = connected_parts(len(triangles), np.column_stack([joined, twins]) // 3)
    for part in range(parts.max(initial=-1) + 1):
        rows = np.flatnonzero(parts == part)
        own = triangles[rows]
        _, first, corners = np.unique(fans[rows].ravel(), return_index=True, return_inverse=True)
        nodes, corners = surface.corners[own].ravel()[first], corners.reshape(-1, 3)
        points = surface.points[nodes]
        loops = _loops(sides_of(corners)[~is_joined.reshape(-1, 3)[rows].ravel()], points)
        yield Piece(own, nodes, points, corners, surface.warp[own], surface.source[own], loops)


def _loops(sides: Ints, points: Floats) -> list[Ints]:
    following, loops = dict(sides.tolist()), []
    while following:
        loop = [next(iter(following))]
        while (point := following.pop(loop[-1])) != loop[0]:
            loop.append(point)
        loops.append(np.array(loop))
    return sorted(loops, key=lambda loop: -loop_lengths(points[loop]).sum())
