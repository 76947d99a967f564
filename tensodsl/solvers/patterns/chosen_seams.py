"""Geodesic seams through given points: those that the user chooses, and those across long panels."""

import math
from collections.abc import Iterable

import numpy as np

from tensodsl import limits
from tensodsl.geometry.curves import nearest
from tensodsl.geometry.triangles import doubled_areas, sides_of
from tensodsl.geometry.vectors import normalized
from tensodsl.ir.arrays import Floats
from tensodsl.ir.patterns import ChosenSeam, Tailoring
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry
from tensodsl.solvers.errors import NoPattern
from tensodsl.solvers.patterns.dividing import ROUNDING, allowances
from tensodsl.solvers.patterns.flattening import flattened, gradients
from tensodsl.solvers.patterns.geodesic_seams import SNAP, SeamCutter
from tensodsl.solvers.patterns.surface import GIVEN, Piece, Surface, pieces

_ON_CLOTH = 0.1  # of the cloth's size: a point may be this far off, as the form is not known beforehand
_ASIDE = 0.05  # rad: the angle by which a direction may miss the cloth round a node
_ACROSS = 0.1  # the least share of a direction that must lie in the cloth
_LEGS, _SHOTS = 60, 6
_RATES = 0.2, 5.0  # bounds on how fast the miss changes with the aim; it is 1 in a plane


def with_chosen_seams(surface: Surface, seams: Iterable[ChosenSeam], origin: Floats | float = 0.0) -> Surface:
    """The points of the surface are measured from `origin`."""
    for seam in seams:
        surface, node = _with_point(surface, seam.point - origin)
        triangle = np.flatnonzero((surface.corners == node).any(axis=1))[0]
        source = surface.source[[triangle]]
        direction = surface.warp[triangle] if seam.direction is None else seam.direction
        if seam.second_point is not None:
            surface = _joined(*_with_point(surface, seam.second_point - origin), node)
        elif np.isnan(direction).any():
            raise NoPattern("no_direction", source)
        else:
            for way in (direction, -direction):
                surface, _ = _cut_from(surface, node, way)
        if not any(node in edge for edge in surface.seams):
            raise NoPattern("idle_point", source)
    return surface


def _joined(surface: Surface, node: int, goal: int) -> Surface:
    """By a geodesic, which goes on beyond both nodes to a border.

    The nodes of a saddle-shaped mesh cast shadows that no geodesic enters. If the goal lies in one, the seam is
    aimed again from half way.
    """
    source = surface.source[(surface.corners == node).any(axis=1)][:1]
    for _ in range(_LEGS):
        if node == goal:
            cutter = SeamCutter(surface)
            cutter.finish_seams()
            return cutter.surface()
        direction, steps = _aim(surface, node, goal)
        surface, path = _cut_from(surface, node, direction, steps)
        if len(path) == 1:
            break
        node = path[-1]
    raise NoPattern("no_geodesic", source)


def _aim(surface: Surface, node: int, goal: int) -> tuple[Floats, int]:
    """The direction in which a cut comes nearest to the goal, by the secant method, and how many edges to follow it."""
    target, normals = surface.points[goal], [_normal(surface, one) for one in (node, goal)]
    left = np.cross(normals[0], target - surface.points[node])
    ahead = np.cross(left, normals[0])
    turn, rate, tried = 0.0, 1.0, list[tuple[float, float]]()
    best = math.inf, ahead, 1
    for _ in range(_SHOTS):
        direction = math.cos(turn) * ahead + math.sin(turn) * left
        cut, path = _cut_from(surface, node, direction)
        if goal in path:
            return direction, path.index(goal)
        if len(path) == 1:
            break
        line = cut.points[path]
        step = int(nearest(target[None], line[:-1], line[1:])[0].argmin())
        aside = normalized(np.cross(normals[1], line[step + 1] - line[step])) @ (target - line[step])
        miss = float(aside / math.dist(target, line[0]))
        if abs(miss) < best[0]:
            best = abs(miss), direction, step // 2 + 1
        if tried and turn != tried[-1][0]:
            rate = float(np.clip((tried[-1][1] - miss) / (turn - tried[-1][0]), *_RATES))
        tried.append((turn, miss))
        turn += miss / rate
    return best[1:]


def _normal(surface: Surface, node: int) -> Floats:
    return normalized(
        doubled_areas(surface.points, surface.corners[(surface.corners == node).any(axis=1)]).sum(axis=0)
    )


def with_cross_seams(surface: Surface, tailoring: Tailoring) -> Surface:
    """Each piece that is too long is cut along the weft into the fewest equal lengths."""
    longest, shrunk = tailoring.details.max_length * (1 + ROUNDING), tailoring.scale[0]
    if math.isinf(longest):
        return surface
    stations = []
    for piece in pieces(surface):
        flat, rim = flattened(piece), piece.loops[0]
        ends = rim[[flat[rim, 0].argmin(), flat[rim, 0].argmax()]]
        beside = allowances(surface, piece, rim, tailoring)
        hems = np.maximum(beside, np.roll(beside, 1))[np.isin(rim, ends)].sum()
        (first, last), overlap = flat[ends, 0], 2 * tailoring.seam_allowance
        count = math.ceil(((last - first) * shrunk + hems - overlap) / (longest - overlap))
        if count > limits.PATTERN_PANELS:
            raise NoPattern("too_many", piece.source)
        stations += [_station(piece, flat, x) for x in np.linspace(first, last, max(count, 1) + 1)[1:-1]]
    return with_chosen_seams(surface, stations)


def _station(piece: Piece, flat: Floats, x: float) -> ChosenSeam:
    """Along the weft, through a point at that x which is well inside the piece."""
    sides = sides_of(piece.corners)
    first, second = flat[sides, 0].T
    crossing = np.flatnonzero((first < x) != (second < x))
    shares = ((x - first[crossing]) / (second - first)[crossing])[:, None]
    starts, ends = piece.points[sides[crossing].T]
    chords = (starts + shares * (ends - starts)).reshape(-1, 2, 3)  # across each triangle
    row = int(np.linalg.norm(chords[:, 1] - chords[:, 0], axis=1).argmax())
    triangle = crossing[2 * row] // 3
    weft = np.linalg.inv(gradients(piece, flat)[triangle])[:, 1] @ piece.mesh.axes[triangle]
    return ChosenSeam(chords[row].mean(axis=0), weft)


def _nearest_place(surface: Surface, point: Floats) -> tuple[int, Floats, float]:
    """The triangle, the weights of its corners, and the distance."""
    at = surface.points[surface.corners]
    mesh = TriangleGeometry(surface.points, surface.corners, at[:, 1] - at[:, 0])
    offsets = point - at.mean(axis=1)
    weights = 1 / 3 + np.einsum("tki,ti->tk", mesh.gradients, offsets)
    above = np.where((weights >= 0).all(axis=1), np.abs((mesh.normal * offsets).sum(axis=1)), np.inf)
    (beside,), (shares,) = nearest(point[None], *surface.points[sides_of(surface.corners).T])
    if above.min() <= beside.min():
        return int(above.argmin()), weights[above.argmin()], float(above.min())
    side = int(beside.argmin())
    return side // 3, np.roll([1 - shares[side], shares[side], 0], side % 3), float(beside[side])


def _with_point(surface: Surface, point: Floats) -> tuple[Surface, int]:
    """With a node at the nearest place."""
    triangle, weights, distance = _nearest_place(surface, point)
    if distance > _ON_CLOTH * np.ptp(surface.points[surface.corners.ravel()], axis=0).max():
        raise NoPattern("far_point", surface.source[[triangle]])
    corners = surface.corners[triangle]
    if weights.max() > 1 - 4 * SNAP:
        return surface, int(corners[weights.argmax()])
    if weights.min() < SNAP:
        a, b = (weights.argmin() + np.array([1, 2])) % 3
        cutter, share = SeamCutter(surface), float(weights[b] / (weights[a] + weights[b]))
        node, _ = cutter.start_on((int(corners[a]), int(corners[b])), share)
        return cutter.surface(), node
    node, rows = len(surface.points), np.append(np.arange(len(surface.corners)), [triangle, triangle])
    split = surface.corners[rows]
    split[[triangle, -2, -1], [0, 1, 2]] = node
    points = np.vstack([surface.points, weights @ surface.points[corners]])
    return Surface(points, split, surface.source[rows], surface.warp[rows], surface.seams), node


def _cut_from(surface: Surface, node: int, direction: Floats, steps: int = 0) -> tuple[Surface, list[int]]:
    """With the nodes along the cut. It is unchanged if there is no cloth that way."""
    rows, places = np.nonzero(surface.corners == node)
    fan = surface.corners[rows[:, None], (places[:, None] + np.arange(3)) % 3]
    first, second = (surface.points[fan[:, k]] - surface.points[node] for k in (1, 2))
    axes = TriangleGeometry(surface.points, fan, first).axes
    plane = axes[:, 0] + 1j * axes[:, 1]
    heading, wedges = plane @ direction, np.angle((plane * second).sum(axis=1))
    angles = np.angle(heading * np.exp(-0.5j * wedges)) + wedges / 2
    aside = np.maximum(-angles, angles - wedges)
    aside[np.abs(heading) <= _ACROSS * np.linalg.norm(direction)] = np.inf
    best = int(aside.argmin())
    if aside[best] > _ASIDE:
        return surface, [node]
    cutter = SeamCutter(surface)
    angle = float(np.clip(angles[best], 0, wedges[best]))
    path = cutter.cut((node, int(fan[best, 1])), angle, (GIVEN, GIVEN), steps)
    return cutter.surface(), [node, *(end for _, end in path)]
