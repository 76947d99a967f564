"""Curves in space, and the tests between straight pieces in a plane."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tensodsl.geometry.meshes import unit_circle
from tensodsl.geometry.polygons import Array
from tensodsl.geometry.tolerances import SAME, TINY

_SAMPLES = 480  # straight pieces that stand for a curve while it is measured


@dataclass(frozen=True, eq=False)
class Curve:
    at: Callable[[Array], Array]  # the points at places from 0 to 1
    is_straight: bool = False

    @cached_property
    def places(self) -> Array:
        return np.linspace(0, 1, 2 if self.is_straight else _SAMPLES + 1)

    @cached_property
    def points(self) -> Array:
        return self.at(self.places)

    def reversed(self) -> "Curve":
        return Curve(lambda places: self.at(1 - places), self.is_straight)


def straight(start: Array, end: Array) -> Curve:
    return Curve(lambda places: np.outer(1 - places, start) + np.outer(places, end), is_straight=True)


def axes_across(normal: Array) -> Array:
    """(3, 3): two unit vectors in the plane and then its normal. The first is as near to x as it can be."""
    guide = np.eye(3)[0 if abs(normal[0]) < 0.9 else 1]
    first = guide - (guide @ normal) * normal
    first /= np.linalg.norm(first)
    return np.array([first, np.cross(normal, first), normal])


def circle(radius: float, centre: Array, normal: Array) -> Curve:
    axes = axes_across(normal)
    return Curve(lambda places: centre + radius * unit_circle(2 * np.pi * places) @ axes)


def arc(start: Array, through: Array, end: Array) -> Curve:
    """Of the circle through three distinct points; straight if they are in line."""
    back, on = start - through, end - through
    normal = np.cross(on, back)
    if np.linalg.norm(normal) <= SAME * np.linalg.norm(back) * np.linalg.norm(on):
        return straight(start, end)
    half = np.arctan2(np.linalg.norm(normal), -back @ on)  # of the angle at the centre
    chord = end - start
    outward = np.cross(chord, normal / np.linalg.norm(normal))

    def at(places: Array) -> Array:
        turn, reach = half * (1 - places), np.sin(half * places) / np.sin(half)
        return start + np.outer(reach * np.cos(turn), chord) + np.outer(reach * np.sin(turn), outward)

    return Curve(at)


def spline(points: Array) -> Curve:
    """Cubic between the points, with the slope of the parabola through each three. It may close."""
    steps = step_lengths(points)
    knots = np.append(0, np.cumsum(steps)) / steps.sum()
    if np.array_equal(points[0], points[-1]):
        wrapped = np.concatenate([knots[-2:-1] - 1, knots, knots[1:2] + 1])
        slopes = np.gradient(np.vstack([points[-2], points, points[1]]), wrapped, axis=0)[1:-1]
    else:
        slopes = np.gradient(points, knots, axis=0, edge_order=2)

    def at(places: Array) -> Array:
        span = np.clip(np.searchsorted(knots, places) - 1, 0, len(steps) - 1)
        width = np.diff(knots)[span, None]
        t = (places - knots[span])[:, None] / width
        eased = t * t * (3 - 2 * t)
        bend = width * t * (1 - t) * ((1 - t) * slopes[span] - t * slopes[span + 1])
        return (1 - eased) * points[span] + eased * points[span + 1] + bend

    return Curve(at)


def step_lengths(points: Array) -> Array:
    return np.linalg.norm(np.diff(points, axis=0), axis=1)


def distances_along(points: Array) -> Array:
    """From the first point of a line to each of its points."""
    return np.append(0, np.cumsum(step_lengths(points)))


def cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def signed_area(line: Array) -> float:
    """Within a closed line in the plane. It is positive if that runs anticlockwise."""
    return float(cross(line - line[0], np.roll(line, -1, axis=0) - line).sum() / 2)


def blocks(rows: int, columns: int) -> Iterator[slice]:
    """Runs of rows, so that a table of all pairs never takes much memory."""
    step = max(1, 500_000 // max(columns, 1))
    return (slice(start, start + step) for start in range(0, max(rows, 1), step))


def nearest(points: Array, starts: Array, ends: Array) -> tuple[Array, Array]:
    """(points, pieces): the distance to each piece, and the share along it of the nearest point."""
    along, offsets = ends - starts, points[:, None] - starts
    squares = (along**2).sum(axis=1)
    shares = np.clip(np.einsum("psi,si->ps", offsets, along) / np.where(squares > 0, squares, 1), 0, 1)
    return np.linalg.norm(offsets - shares[..., None] * along, axis=2), shares


def crossings(first: Array, second: Array) -> tuple[Array, Array]:
    """Where two runs of points meet, as a fractional index into each."""
    one, other = np.diff(first, axis=0)[:, None], np.diff(second, axis=0)
    offsets, turn = second[:-1] - first[:-1, None], cross(one, other)
    skew = np.abs(turn) > SAME * np.linalg.norm(one, axis=2) * np.linalg.norm(other, axis=1) + TINY
    shares = np.array([cross(offsets, other), cross(offsets, one)]) / np.where(skew, turn, 1)
    rows, columns = np.nonzero(skew & (np.abs(shares - 0.5) <= 0.5 + SAME).all(axis=0))
    return rows + shares[0, rows, columns], columns + shares[1, rows, columns]


def enclosed(points: Array, starts: Array, ends: Array) -> Array:
    """Whether each point is inside the closed run of pieces."""
    inside = np.zeros(len(points), bool)
    for rows in blocks(len(points), len(starts)):
        first, second = starts - points[rows, None], ends - points[rows, None]
        passes = (first[..., 1] > 0) != (second[..., 1] > 0)
        inside[rows] = (passes & ((cross(first, second) > 0) == (second[..., 1] > 0))).sum(axis=1) % 2
    return inside
