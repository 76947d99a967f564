"""The nodes along a membrane's sides, rings, holes and lines, and the size of triangle that they ask for."""

from dataclasses import dataclass

import numpy as np

from tensodsl.geometry.curves import blocks, cross, distances_along, enclosed, nearest, step_lengths
from tensodsl.geometry.mesher.outlines import Feature, Piece, Unmeshable
from tensodsl.geometry.meshes import steps_along
from tensodsl.geometry.numbering import edge_keys, first_appearances
from tensodsl.geometry.polygons import Array
from tensodsl.geometry.tolerances import NEGLIGIBLE, NOISE, SAME
from tensodsl.geometry.vectors import angles_between
from tensodsl.geometry.welding import weld

_GROWTH = 0.3  # of the size, for each unit of distance from a small feature
_TURN = 2 * np.pi / 24  # that a curve makes from one edge to the next, on average, at most
_NARROWEST = 0.05  # share of the size down to which a narrow gap is followed
_FEW_PAIRS = 20_000  # of points and sources, which are quicker to measure than to sort


@dataclass(frozen=True)
class Sizes:
    size: float
    axes: Array  # along which distance counts: not across the surface if a hole's height is still unknown
    sources: Array  # (k, 3), in those axes
    small: Array  # (k,) the size at each source

    def at(self, points: Array) -> Array:
        return self._among((self.axes @ points.T).T, np.arange(len(self.small)))

    def _among(self, points: Array, near: Array) -> Array:
        """Many points are halved, and each half keeps only the sources that can set a size in it."""
        if len(points) < 2 or len(points) * len(near) <= _FEW_PAIRS:
            distances = np.sqrt(((points.T[:, :, None] - self.sources[near].T[:, None]) ** 2).sum(axis=0))
            return (self.small[near] + _GROWTH * distances).min(axis=1, initial=self.size)
        found, order = np.empty(len(points)), np.argsort(points[:, np.ptp(points, axis=0).argmax()])
        for half in np.array_split(order, 2):
            centre = points[half].mean(axis=0)
            doubt = 2 * _GROWTH * np.linalg.norm(points[half] - centre, axis=1).max() + SAME * self.size
            asked = self.small[near] + _GROWTH * np.linalg.norm(self.sources[near] - centre, axis=1)
            found[half] = self._among(points[half], near[asked <= asked.min(initial=self.size) + doubt])
        return found


@dataclass(frozen=True)
class Skeleton:
    points: Array  # (n, 3)
    edges: Array  # (e, 2)
    owners: Array  # (e,) into `features`
    features: list[Feature]
    sizes: Sizes

    def edges_of(self, feature: Feature) -> Array:
        return self.edges[self.owners == self.features.index(feature)]

    @property
    def inner(self) -> Array:
        """(e,): whether there is cloth on both sides."""
        return np.array([feature.has_cloth_on_both_sides for feature in self.features])[self.owners]

    @property
    def placed(self) -> Array:
        """The nodes whose height is given. Those of a hole take the height of the surface."""
        is_hole = np.array([feature.kind == "hole" for feature in self.features])
        return np.unique(self.edges[~is_hole[self.owners]])


def skeleton_of(pieces: list[Piece], features: list[Feature], axes: Array, size: float) -> Skeleton:
    """Evenly spaced along each piece, but for one that comes near something much smaller."""
    even = [_spaced(piece, _lengths(piece), _count(piece, size)) for piece in pieces]
    sizes = _sizes(pieces, even, axes, size)
    runs = [_graded(piece, run, sizes) for piece, run in zip(pieces, even, strict=True)]
    points, counts = np.concatenate(runs), np.array([len(run) for run in runs])
    shortest = min(step_lengths(run).min() for run in runs)
    first, numbers = weld(points, NEGLIGIBLE * shortest + NOISE * np.abs(points).max())
    edges = np.concatenate([steps_along(run) for run in np.split(numbers, np.cumsum(counts)[:-1])])
    owners = np.repeat([features.index(piece.feature) for piece in pieces], counts - 1)
    skeleton = Skeleton(points[first], edges, owners, features, sizes)
    plan = (skeleton.points - skeleton.points[0]) @ axes[:2].T
    _check_apart(skeleton, plan)
    _check_inside(skeleton, plan)
    return skeleton


def _lengths(piece: Piece) -> Array:
    return distances_along(piece.curve.points)


def _count(piece: Piece, size: float) -> int:
    steps = np.diff(piece.curve.points, axis=0)
    turns = angles_between(steps[:-1], steps[1:])
    count = int(np.ceil(max(_lengths(piece)[-1] / size - 0.2501, turns.sum() / _TURN - 0.01, 1)))
    # A closed curve keeps the mirrors of a rectangle, and any other gets a node at its middle.
    multiple = 4 if np.array_equal(*piece.ends) else 2 if count > 2 else 1
    return count + -count % multiple


def _spaced(piece: Piece, measure: Array, count: int) -> Array:
    places = np.interp(np.linspace(0, measure[-1], count + 1), measure, np.linspace(0, 1, len(measure)))
    return np.vstack([piece.ends[0], piece.curve.at(places)[1:-1], piece.ends[1]])


def _sizes(pieces: list[Piece], runs: list[Array], axes: Array, size: float) -> Sizes:
    """Small where edges are short, and where two pieces that do not meet come close."""
    flat = np.diag([1.0, 1.0, not any(piece.feature.kind == "hole" for piece in pieces)]) @ axes
    starts, ends = (np.concatenate([run[rows] for run in runs]) for rows in (slice(-1), slice(1, None)))
    owners = np.repeat(np.arange(len(runs)), [len(run) - 1 for run in runs])
    tips = weld(np.concatenate([piece.ends for piece in pieces]), SAME * size)[1].reshape(-1, 2)
    starts, ends, small = starts @ flat.T, ends @ flat.T, []
    low, high = np.minimum(starts, ends), np.maximum(starts, ends)
    for run, own in zip(runs, tips, strict=True):
        plan, spacing = run @ flat.T, step_lengths(run).mean()
        near = ((low <= plan.max(axis=0) + spacing) & (high >= plan.min(axis=0) - spacing)).all(axis=1)
        near[near] = ~np.isin(tips[owners[near]], own).any(axis=1)
        parts = (nearest(plan[rows], starts[near], ends[near])[0] for rows in blocks(len(run), near.sum()))
        gaps = np.concatenate([part.min(axis=1, initial=np.inf) for part in parts])
        small.append(np.minimum(spacing, np.maximum(1.5 * gaps, _NARROWEST * size)))
    wanted = np.concatenate(small)
    is_source = wanted < 0.7 * size
    return Sizes(size, flat, (np.concatenate(runs) @ flat.T)[is_source], wanted[is_source])


def _graded(piece: Piece, even: Array, sizes: Sizes) -> Array:
    curve, spacing = piece.curve, step_lengths(even).mean()
    points = curve.at(np.linspace(0, 1, 40 * len(even))) if curve.is_straight else curve.points
    wanted = np.minimum(sizes.at((points[1:] + points[:-1]) / 2), spacing)
    if wanted.min() > 0.6 * spacing:
        return even
    measure = np.append(0, np.cumsum(step_lengths(points) / wanted))
    return _spaced(piece, measure, max(round(measure[-1]), len(even) - 1))


def _check_apart(skeleton: Skeleton, plan: Array) -> None:
    """No two edges may cross or touch, but at a node that they share."""
    edges, margin = skeleton.edges, SAME * np.ptp(plan)
    first, numbers = first_appearances(edge_keys(edges))
    doubled = np.flatnonzero(first[numbers] != np.arange(len(edges)))
    clashes = [np.column_stack([first[numbers[doubled]], doubled])]
    low, high = plan[edges].min(axis=1) - margin, plan[edges].max(axis=1) + margin
    for rows in blocks(len(edges), len(edges)):
        pairs = np.argwhere(((low[rows, None] <= high) & (high[rows, None] >= low)).all(axis=2))
        pairs[:, 0] += rows.start
        one, other = edges[pairs[:, 0]], edges[pairs[:, 1]]
        along, offsets = np.diff(plan[one], axis=1), plan[other] - plan[one[:, :1]]
        beside, back = cross(along, offsets), cross(np.diff(offsets, axis=1), plan[one] - plan[other[:, :1]])
        shared = (other[:, :, None] == one[:, None]).any(axis=2)
        length, ahead = np.linalg.norm(along, axis=2), (along * offsets).sum(axis=2)
        between = np.abs(ahead - length**2 / 2) <= length * (length / 2 + margin)
        on = between & (np.abs(beside) <= margin * length)
        floor = (margin * length[:, 0]) ** 2
        through = (beside.prod(axis=1) < -floor) & (back.prod(axis=1) < -floor) & ~shared.any(axis=1)
        clashes.append(pairs[through | (on & ~shared).any(axis=1) | (length[:, 0] <= margin)])
    if len(found := np.concatenate(clashes)):
        features = [skeleton.features[owner] for owner in np.unique(skeleton.owners[found[0]])]
        raise Unmeshable("crossing", *features, near=skeleton.points[edges[found[0]]].mean(axis=(0, 1)))


def _check_inside(skeleton: Skeleton, plan: Array) -> None:
    is_side = np.array([feature.kind == "side" for feature in skeleton.features])[skeleton.owners]
    edges, owners = skeleton.edges[~is_side], skeleton.owners[~is_side]
    middles = plan[edges].mean(axis=1)
    if not (inside := enclosed(middles, *plan[skeleton.edges[is_side].T])).all():
        raise Unmeshable("outside", skeleton.features[owners[inside.argmin()]])
    for number, feature in enumerate(skeleton.features):
        if feature.kind != "side" and not feature.has_cloth_on_both_sides:
            ring = plan[skeleton.edges_of(feature).T]
            within = ((middles >= ring.min(axis=(0, 1))) & (middles <= ring.max(axis=(0, 1)))).all(axis=1)
            within[within] = enclosed(middles[within], *ring) & (owners[within] != number)
            if within.any():
                raise Unmeshable("outside", skeleton.features[owners[within.argmax()]], feature)
