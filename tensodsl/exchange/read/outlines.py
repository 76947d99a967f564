"""Joins the lines and curves of a drawing end to end, in whatever order and direction they were drawn."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tensodsl.exchange.read.geometry import Items, Stroke, is_on
from tensodsl.geometry.curves import Curve, distances_along, nearest, spline, straight
from tensodsl.geometry.polygons import Array
from tensodsl.geometry.welding import weld


class Run(NamedTuple):
    curves: list[Curve]  # one for each line or curve that was drawn
    is_closed: bool


@dataclass(frozen=True, eq=False)
class Linework:
    points: Array
    lines: Items  # those that were drawn straight
    curves: list[Stroke]
    tolerance: float
    layers: list[str] | None

    def on(self, layer: str) -> "Linework":
        return replace(self, layers=[layer])

    def runs(self) -> list[Run]:
        """A run starts with the first of its pieces in the file, if it is closed. It ends where others branch."""
        pairs = self.points[self.lines.corners].reshape(-1, 2, 3)
        every = [*map(Stroke, pairs, self.lines.layers), *self.curves]
        drawn = [stroke.points for stroke in every if is_on(stroke.layers, self.layers)]
        if not drawn:
            return []
        tips = np.concatenate([points[[0, -1]] for points in drawn])
        first, numbers = weld(tips, self.tolerance)
        pieces: list[_Piece] = []
        meeting: dict[int, list[_Piece]] = defaultdict(list)
        for points, (start, end) in zip(drawn, numbers.reshape(-1, 2).tolist(), strict=True):
            piece = _Piece(start, end, _curve(points, tips[first[[start, end]]], self.tolerance))
            has_length = start != end or not piece.curve.is_straight
            if has_length and not any(piece.repeats(other, self.tolerance) for other in meeting[start]):
                pieces.append(piece)
                meeting[start].append(piece)
                meeting[end].append(piece)
        return _joined(pieces, meeting)


class _Piece(NamedTuple):
    start: int
    end: int
    curve: Curve

    def repeats(self, other: "_Piece", tolerance: float) -> bool:
        if {self.start, self.end} != {other.start, other.end}:
            return False
        middles = [piece.curve.at(np.array([0.5])) for piece in (self, other)]
        return bool(np.linalg.norm(middles[0] - middles[1]) <= tolerance)


def _curve(points: Array, ends: Array, tolerance: float) -> Curve:
    """With the gaps that welding closed spread along it."""
    if nearest(points, ends[:1], ends[1:])[0].max() <= tolerance:
        return straight(*ends)
    along = distances_along(points)[:, None]
    shifts = ends - points[[0, -1]]
    moved = points + shifts[0] + along / along[-1] * (shifts[1] - shifts[0])
    moved[[0, -1]] = ends
    return spline(moved)


def _joined(pieces: list[_Piece], meeting: dict[int, list[_Piece]]) -> list[Run]:
    left = set(pieces)

    def onward(node: int) -> tuple[list[Curve], int]:
        curves = []
        while len(meeting[node]) == 2 and (
            piece := next((one for one in meeting[node] if one in left), None)
        ):
            left.remove(piece)
            curves.append(piece.curve if piece.start == node else piece.curve.reversed())
            node = piece.end if piece.start == node else piece.start
        return curves, node

    runs = []
    for piece in (piece for piece in pieces if piece in left):
        left.remove(piece)
        (after, last), (before, first) = onward(piece.end), onward(piece.start)
        runs.append(Run([*(curve.reversed() for curve in before[::-1]), piece.curve, *after], first == last))
    return runs
