"""Cuts straightest geodesics into a surface.

A cut leaves each point with equal angles of cloth to its left and its right (Polthier and Schmies, 1998),
and splits each edge that it crosses. So it is straight wherever its triangles are unfolded.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from tensodsl.geometry.triangles import sides_of
from tensodsl.ir.arrays import Floats
from tensodsl.solvers.patterns.surface import GIVEN, NO_STRIP, Edge, Surface

SNAP = 1e-3  # an angle, or a share of an edge: a cut this near a node goes through it, and leaves no sliver


class SeamCutter:
    def __init__(self, surface: Surface) -> None:
        self._surface = surface
        self._points: list[list[float]] = surface.points.tolist()
        self._corners: list[list[int]] = surface.corners.tolist()
        self.parents = list(range(len(self._corners)))
        sides = zip(*sides_of(surface.corners).T.tolist(), strict=True)
        self._left: dict[Edge, int] = dict(zip(sides, np.repeat(self.parents, 3).tolist(), strict=True))
        self._seams = {edge: min(strip, NO_STRIP) for edge, strip in surface.seams.items()}
        self._splits: dict[Edge, tuple[int, float]] = {}

    def surface(self) -> Surface:
        source, warp = self._surface.source[self.parents], self._surface.warp[self.parents]
        return Surface(np.array(self._points), np.array(self._corners), source, warp, self._seams)

    def position(self, node: int) -> list[float]:
        return self._points[node]

    def parent(self, edge: Edge) -> int:
        """The triangle of the uncut surface on the left of its end."""
        return self.parents[self._left[self._last_part(edge)]]

    def is_border(self, edge: Edge) -> bool:
        return edge in self._seams or edge not in self._left or edge[::-1] not in self._left

    def meets_a_cut(self, edge: Edge) -> bool:
        """Whether it ends on a seam that this cutter made."""
        last = list(self._fan(self._last_part(edge)[::-1]))[-1][1]
        return self._seams.get((edge[1], last), NO_STRIP) > NO_STRIP

    def _last_part(self, edge: Edge) -> Edge:
        return self.start_on(edge[::-1], 0)[::-1]

    def start_on(self, edge: Edge, share: float) -> Edge:
        """The rest of an edge of the uncut surface, from a node at that share of it."""
        a, b = edge
        while (a, b) in self._splits:
            middle, at = self._splits[a, b]
            if share < at * (1 - SNAP):
                b, share = middle, share / at
            else:
                a, share = middle, (share - at) / (1 - at)
        return (a, b) if share < SNAP else (self._split(a, b, min(share, 1 - SNAP)), b)

    def cut(self, start: Edge, angle: float, strips: tuple[int, int], steps: int = 0) -> list[Edge]:
        """From the first node of `start`, at an angle anticlockwise from it, as far as a border.

        `strips` are noted for the left and the right of the cut. With `steps`, it ends after that many edges.
        """
        return self._follow(*self._step(start, angle), strips, steps)

    def _follow(self, step: Edge | None, turn: float, strips: tuple[int, int], steps: int = 0) -> list[Edge]:
        path: list[Edge] = []
        for _ in range(4 * len(self._corners)):
            if step is None or self.is_border(step):
                break
            path.append(step)
            back = step[::-1]
            around = self.angle_round(back)
            self._seams[step], self._seams[back] = strips
            if len(path) == steps:
                break
            step, turn = self._step(back, around / 2 + turn) if around else (None, 0)
        return path

    def cut_both_ways(
        self, start: Edge, angle: float, strips: tuple[int, int]
    ) -> tuple[list[Edge], list[Edge]]:
        around = self.angle_round(start)
        back, turn = self._step(start, (angle + around / 2) % around) if around else (None, 0)
        ahead = self.cut(self.start_on(start, 0), angle, strips)
        return ahead, self._follow(back and self.start_on(back, 0), turn, strips[::-1])

    def finish_seams(self) -> None:
        """A seam that ended in the cloth would leave a slit with no room for allowances."""
        uses = Counter(end for _, end in self._seams)
        for edge in [edge for edge in self._seams if uses[edge[1]] == 1]:
            back = self._last_part(edge)[::-1]
            if (around := self.angle_round(back)) is not None:  # it has met no border, so it goes straight on
                self.cut(back, around / 2, (GIVEN, GIVEN))

    def angle_round(self, start: Edge) -> float | None:
        """None if a border other than `start` meets its first node."""
        fan = list(self._fan(start))
        return sum(angle for _, _, angle in fan) if fan and fan[-1][1] == start[1] else None

    def _fan(self, start: Edge) -> Iterator[tuple[int, int, float]]:
        """The far corners and the angle of each triangle round a node, anticlockwise as far as a border."""
        node, b = start
        while (node, b) in self._left:
            c = sum(self._corners[self._left[node, b]]) - node - b
            yield b, c, self._angle(node, b, c)
            if c == start[1] or (node, c) in self._seams:
                return
            b = c

    def _angle(self, node: int, b: int, c: int) -> float:
        (x, y, z), (xb, yb, zb), (xc, yc, zc) = self._points[node], self._points[b], self._points[c]
        xb, yb, zb, xc, yc, zc = xb - x, yb - y, zb - z, xc - x, yc - y, zc - z
        sine = math.hypot(yb * zc - zb * yc, zb * xc - xb * zc, xb * yc - yb * xc)
        return math.atan2(sine, xb * xc + yb * yc + zb * zc)

    def _step(self, start: Edge, angle: float) -> tuple[Edge | None, float]:
        """With the turn to the left that restores the heading, if it went aside to a node."""
        node = start[0]
        for b, c, wedge in self._fan(start):
            if angle < SNAP:
                return (node, b), 0
            if angle < wedge - SNAP:
                before = math.dist(self._points[node], self._points[b]) * math.sin(angle)
                after = math.dist(self._points[node], self._points[c]) * math.sin(wedge - angle)
                share = before / (before + after)
                if SNAP < share < 1 - SNAP:
                    return (node, self._split(b, c, share)), 0
                return ((node, b), angle) if share < 0.5 else ((node, c), angle - wedge)
            if angle < wedge + SNAP:
                return (node, c), 0
            angle -= wedge
        return None, 0

    def _split(self, a: int, b: int, share: float) -> int:
        middle, points = len(self._points), self._points
        points.append([p + share * (q - p) for p, q in zip(points[a], points[b], strict=True)])
        for start, end, at in ((a, b, share), (b, a, 1 - share)):
            self._splits[start, end] = middle, at
            if (start, end) in self._seams:
                self._seams[start, middle] = self._seams[middle, end] = self._seams.pop((start, end))
            if (start, end) in self._left:
                old, new = self._left.pop((start, end)), len(self._corners)
                apex = sum(self._corners[old]) - a - b
                self._corners[old] = [start, middle, apex]
                self._corners.append([middle, end, apex])
                self.parents.append(self.parents[old])
                self._left[start, middle] = self._left[middle, apex] = old
                self._left[middle, end] = self._left[end, apex] = self._left[apex, middle] = new
        return middle


class Layout(Protocol):
    """Where seams start."""

    fewest: int
    span: float  # a low guess at the sum of the widths of the strips

    def cut(self, cutter: SeamCutter, stations: Floats) -> None:
        """Seam k lies after strip k, at that share of the span. The last station is 1."""
