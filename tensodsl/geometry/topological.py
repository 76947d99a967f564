"""Rings joined by radials, of which only the supports are placed: closed for a dome, open for a vault."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tensodsl.geometry.curves import step_lengths
from tensodsl.geometry.meshes import Shape, steps_along, unit_circle, without_repeated_corners
from tensodsl.geometry.polygons import Array, Polygons, centroids, vector_areas
from tensodsl.geometry.tolerances import NOISE, SAME


class Folded(ValueError):
    """The faces would overlap in plan, or have no area."""


@dataclass(frozen=True)
class Line:
    """A line of supports. A place on it is a number that grows by 1 along each side."""

    at: Callable[[Array], Array]
    lengths: Array  # of its sides; a smooth line has one

    @staticmethod
    def through(corners: Array) -> "Line":
        def at(places: Array) -> Array:
            return np.column_stack([np.interp(places, np.arange(len(corners)), part) for part in corners.T])

        return Line(at, step_lengths(corners))

    @staticmethod
    def circle(radius: float) -> "Line":
        return Line(lambda places: radius * unit_circle(2 * np.pi * places), np.ones(1))

    def places(self, segments: int) -> Array:
        """From end to end, with every corner among them if there are enough."""
        sides = len(self.lengths)
        if segments <= sides:
            return np.arange(segments + 1) * sides / segments
        shares = _shared_out(segments, self.lengths)
        within = np.arange(segments) - np.repeat(np.cumsum(shares) - shares, shares)
        return np.append(np.repeat(np.arange(sides), shares) + within / np.repeat(shares, shares), sides)


def dome(outline: Line, counts: Sequence[int], centre: Array | None = None) -> Shape:
    """`counts` runs from the outline inwards, and leaves out the node at the centre."""
    places = [outline.places(count) for count in counts]
    starts = np.cumsum([0, *counts])
    rings = [start + np.arange(count + 1) % count for start, count in zip(starts, counts, strict=False)]
    bands, radials = _joined([*rings, starts[-1:]], [*places, np.zeros(1)])
    full_size = [outline.at(ring[:-1]) for ring in places]
    rim = Polygons.of_rows(rings[0][None, :-1])
    sense = np.sign(vector_areas(rim, full_size[0])[0, 2])
    points = _drawn_inwards(full_size, _middle(rim, full_size[0]) if centre is None else centre, bands, sense)
    corners = _matches(places[0], np.arange(len(outline.lengths) + 1))
    straight = np.array([_matches(ring, places[0][:-1]) for ring in places])
    meridians = (straight + starts[:-1, None]).T[(straight >= 0).all(axis=0)]
    hoops = [steps_along(ring) for ring in rings]
    return Shape(
        points,
        _facing_up(Polygons.joined(bands), points),
        corners=corners[:-1] if len(corners) > 2 else corners[:0],
        node_sets={"centre": starts[-1:]},
        edge_sets={
            "radials": np.concatenate(radials),
            "rings": np.concatenate(hoops),
            "inner_rings": np.concatenate(hoops)[counts[0] :],
        },
        edge_lists={
            "ring": hoops,
            "band": radials,
            "side": [steps_along(rings[0][first : last + 1]) for first, last in pairwise(corners)],
            "meridian": [steps_along(np.append(stops, starts[-1])) for stops in meridians],
        },
    )


def vault(left: Line, right: Line, counts: Sequence[int]) -> Shape:
    """`counts` has the nodes of each arch, with both its feet."""
    feet = [line.at(line.places(len(counts) - 1)) for line in (left, right)]
    places = [np.linspace(0, 1, count) for count in counts]
    starts = np.cumsum([0, *counts])
    arches = [np.arange(first, last) for first, last in pairwise(starts)]
    across = np.concatenate(places)[:, None]
    points = (1 - across) * np.repeat(feet[0], counts, axis=0) + across * np.repeat(feet[1], counts, axis=0)
    if (np.linalg.norm(feet[0] - feet[1], axis=1) <= SAME * np.ptp(points, axis=0).max()).any():
        raise Folded
    bands, radials = _joined(arches, places)
    ends = np.column_stack([starts[:-1], starts[1:] - 1])
    return Shape(
        points,
        _facing_up(Polygons.joined(bands), points),
        corners=ends[[0, 0, -1, -1], [0, 1, 1, 0]],
        node_sets={
            "centre": np.concatenate([arch[(len(arch) - 1) // 2 : len(arch) // 2 + 1] for arch in arches]),
            "left": ends[:, 0],
            "right": ends[:, 1],
            "springings": ends.T.ravel(),
        },
        edge_sets={
            "radials": np.concatenate(radials),
            "rings": np.concatenate([steps_along(arch) for arch in arches]),
            "inner_radials": np.concatenate([band[1:-1] for band in radials]),
        },
        edge_lists={
            "arch": [steps_along(arch) for arch in arches],
            "band": [band[1:-1] for band in radials],
            "side": [steps_along(line) for line in ends.T],
        },
    )


def _shared_out(segments: int, lengths: Array) -> Array:
    """How many each side gets. Equal sides get equal numbers for as long as that is possible."""
    order = np.argsort(lengths)
    kinds = np.empty(len(lengths), np.intp)
    kinds[order] = np.cumsum(np.diff(lengths[order], prepend=0) > SAME * lengths.sum())
    shares = 1 + np.floor((segments - len(lengths)) * lengths / lengths.sum() + SAME).astype(np.intp)
    alike = np.bincount(kinds)[kinds]
    while left := segments - shares.sum():
        fits = alike <= left
        sides = np.flatnonzero(kinds == kinds[np.argmax(lengths / shares * (fits if fits.any() else 1))])
        taken = min(left, len(sides))
        shares[sides[np.arange(taken) * len(sides) // taken]] += 1
    return shares


def _matches(places: Array, wanted: Array) -> Array:
    """Where each wanted place stands among the rising `places`, or −1."""
    found = np.searchsorted(places, wanted - SAME)
    return np.where(places[found] < wanted + SAME, found, -1)


def _joined(rows: list[Array], places: list[Array]) -> tuple[list[Polygons], list[Array]]:
    """The faces and the radials between each row of nodes and the next."""
    faces, radials = [], []
    for (first, second), (along_first, along_second) in zip(pairwise(rows), pairwise(places), strict=True):
        # Edges are passed in the order of their middles, which is the same from either end and so keeps
        # every mirror. Two that are level make a quadrilateral, and any other makes a triangle.
        middles = [(along[:-1] + along[1:]) / 2 for along in (along_first, along_second)]
        stops = np.sort(np.concatenate([[0.0], *middles]))
        stops = stops[np.diff(stops, append=np.inf) > SAME]
        passed = [np.searchsorted(middle, stops, side="right") for middle in middles]
        rungs = np.column_stack([first[passed[0]], second[passed[1]]])
        cells = np.column_stack([rungs[:-1, 0], rungs[1:], rungs[:-1, 1]])
        faces.append(without_repeated_corners(Polygons.of_rows(cells)))
        radials.append(rungs[:-1] if first[0] == first[-1] else rungs)
    return faces, radials


def _middle(rim: Polygons, points: Array) -> Array:
    """The centroid of the plan, at the mean height."""
    middle = centroids(rim, points * [1, 1, 0])[0] + [0, 0, points[:, 2].mean()]
    return np.where(np.abs(middle) < NOISE * np.abs(points).max(), 0.0, middle)


def _drawn_inwards(full_size: list[Array], centre: Array, bands: list[Polygons], sense: float) -> Array:
    """Evenly spaced rings, but for one that has to shrink to fit inside a coarser one."""
    points = np.concatenate([*full_size, centre[None]])
    scale, start = 1.0, len(full_size[0])
    for number, (ring, band) in enumerate(zip(full_size[1:], bands, strict=False), 1):
        scale *= 1 - 1 / (len(full_size) - number + 1)
        for _ in range(30):
            points[start : start + len(ring)] = centre + scale * (ring - centre)
            if (sense * _turns(band, points) > 0.01).all():
                break
            scale *= 0.9
        start += len(ring)
    return points


def _turns(faces: Polygons, points: Array) -> Array:
    """The plan area of each face over that of a rectangle on its longest and shortest sides."""
    sides = np.linalg.norm(np.diff(points[faces.sides], axis=1)[:, 0, :2], axis=1)
    box = np.maximum.reduceat(sides, faces.starts[:-1]) * np.minimum.reduceat(sides, faces.starts[:-1])
    return np.divide(vector_areas(faces, points)[:, 2], box, out=np.zeros(len(box)), where=box > 0)


def _facing_up(faces: Polygons, points: Array) -> Polygons:
    turns = _turns(faces, points)
    if not ((turns > SAME).all() or (turns < -SAME).all()):
        raise Folded
    return faces.flipped(turns < 0)
