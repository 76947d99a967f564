"""Traces the curves of a drawing, and divides them into straight lines."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from tensodsl import limits
from tensodsl.exchange.read.geometry import Contents, Smooth, Stroke, Unreadable, is_on
from tensodsl.geometry.curves import blocks, distances_along, nearest, spline, step_lengths
from tensodsl.geometry.polygons import Array
from tensodsl.geometry.tolerances import SAME
from tensodsl.geometry.vectors import angles_between

TRACE = np.linspace(0, 1, 257)  # a cubic through so many points of a circle is true to 1e-8 of its radius
_STEPS_IN_A_SPAN = 32
_LEAST_SPANS = len(TRACE) // _STEPS_IN_A_SPAN  # that an arc or a smooth piece counts as
_KINK = np.radians(1)
_BESIDE = 1e-5  # of a span: where the direction next to a knot is taken
_FARTHEST = 1e100


def as_array(points: Any) -> Array:
    return np.array([tuple(point) for point in points], float).reshape(-1, 3)


def traced_spline(at: Callable[[Array], Array], knots: Sequence[float]) -> list[Array]:
    """Close points along each smooth piece of a curve, which can have a kink only at a knot."""
    stops = np.unique(knots)
    spans, inner = np.diff(stops), stops[1:-1]
    _check_spans(len(spans))
    back = at(inner) - at(inner - _BESIDE * spans[:-1])
    on = at(inner + _BESIDE * spans[1:]) - at(inner)
    turns = angles_between(back, on)
    _check_spans(_LEAST_SPANS * int(np.count_nonzero(turns > _KINK)))
    pieces = []
    for first, last in pairwise([0, *(np.flatnonzero(turns > _KINK) + 1), len(spans)]):
        steps = max(_STEPS_IN_A_SPAN, len(TRACE) // (last - first))
        numbers = np.linspace(first, last, steps * (last - first) + 1)
        pieces.append(at(np.interp(numbers, np.arange(len(stops)), stops)))
    return pieces


def _check_spans(count: int) -> None:
    if count > limits.CURVE_SPANS:
        hint = "choose its `layers`, or rebuild its splines with fewer points"
        raise Unreadable(f"its curves have more than {limits.CURVE_SPANS:,} spans", hint)


def drop_curves(contents: Contents, curves: list[Smooth]) -> None:
    for curve in curves:
        contents.skip(
            curve.noun, curve.place, "".join(curve.layers[:1]), "that a mesh cannot hold without `curves`"
        )


def divide_curves(
    contents: Contents,
    placed: Callable[[Array], Array],
    longest: float,
    tolerance: float,
    layers: Sequence[str] | None,
) -> list[Stroke]:
    """Adds them to the lines, and gives them undivided. `placed` takes points of the file to those of `contents`."""
    drop_curves(contents, [curve for curve in contents.curves if not is_on(curve.layers, layers)])
    curves, pieces, spans = [curve for curve in contents.curves if is_on(curve.layers, layers)], [], 0
    _check_spans(_LEAST_SPANS * len(curves))
    for curve in curves:
        for points in _traced(contents, curve, placed, tolerance):
            pieces.append((curve, points))
            _check_spans(spans := spans + len(points) // _STEPS_IN_A_SPAN)
    if sum(step_lengths(points).sum() for _, points in pieces) > longest * limits.NODES:
        raise Unreadable(
            f"its curves make more than {limits.NODES:,} lines of {longest:g} m",
            "check `unit`, or raise `curves`",
        )
    ends = np.concatenate([_vertices(contents, layers), *(points[[0, -1]] for _, points in pieces)])
    ends = np.unique(ends, axis=0)  # in the order of x
    added, places = [contents.points], list(contents.point_places)
    for curve, points in pieces:
        added.append(_divided(points, _junctions(points, ends, tolerance), longest))
        contents.lines.add_run(range(len(places), len(places) + len(added[-1])), curve.place, curve.layers)
        places += [curve.place] * len(added[-1])
    contents.points, contents.point_places = np.concatenate(added), places
    return [Stroke(points, curve.layers) for curve, points in pieces]


def _traced(
    contents: Contents, curve: Smooth, placed: Callable[[Array], Array], tolerance: float
) -> Iterator[Array]:
    fault = f"{contents.place.format(curve.place)}: this {curve.noun} is not sound"
    try:
        with np.errstate(all="ignore"):
            pieces = [placed(points) for points in curve.traced()]
    except Unreadable:
        raise
    except Exception:  # the libraries raise errors of almost any class
        raise Unreadable(fault, "draw it again") from None
    for points in pieces:
        if not (np.abs(points) < _FARTHEST).all():
            raise Unreadable(fault, "draw it again")
        steps = step_lengths(points)
        if steps.sum() > tolerance:
            yield points[np.append(True, steps > SAME * steps.sum())]
        else:
            contents.skip(curve.noun, curve.place, "".join(curve.layers[:1]), "of no length")


def _vertices(contents: Contents, layers: Sequence[str] | None) -> Array:
    rows: list[Any] = []
    for items in (contents.marks, contents.lines, contents.faces):
        is_read = np.array([is_on(names, layers) for names in items.layers], bool)
        rows.append(np.array(items.corners, np.intp)[np.repeat(is_read, items.sizes)])
    return contents.points[np.concatenate(rows)]


def _junctions(points: Array, ends: Array, tolerance: float) -> list[tuple[float, Array]]:
    """The ends of other things that lie on the curve, each with its share of the length, and the curve's own."""
    steps = step_lengths(points)
    reach = tolerance + steps.max()
    low, high = points.min(axis=0) - reach, points.max(axis=0) + reach
    near = ends[slice(*np.searchsorted(ends[:, 0], [low[0], high[0]]))]
    near = near[((near >= low) & (near <= high)).all(axis=1)]
    along, curve = distances_along(points), spline(points)
    found, taken = [(0.0, points[0]), (1.0, points[-1])], points[[0, -1]]
    for rows in blocks(len(near), len(steps)):
        gaps, shares = nearest(near[rows], points[:-1], points[1:])
        step = gaps.argmin(axis=1)
        places = (along[step] + steps[step] * shares[np.arange(len(step)), step]) / along[-1]
        on = np.linalg.norm(curve.at(places) - near[rows], axis=1) <= tolerance + 1e-3 * steps[step]
        for place, point in zip(places[on], near[rows][on], strict=True):
            if np.linalg.norm(taken - point, axis=1).min() > tolerance:
                found.append((place, point))
                taken = np.vstack([taken, point])
    return sorted(found, key=lambda one: one[0])


def _divided(points: Array, junctions: list[tuple[float, Array]], longest: float) -> Array:
    """Evenly between junctions. No line stands for more than a third of the curve, so that a loop stays one."""
    curve, parts = spline(points), [points[:1]]
    count = max(3, step_lengths(points).sum() / longest)
    for (start, _), (end, point) in pairwise(junctions):
        places = np.linspace(start, end, int(np.ceil((end - start) * count)) + 1)
        parts += [curve.at(places[1:-1]), point[None]]
    return np.concatenate(parts)
