"""Curves as values, and runs of points and curves."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tensodsl.geometry.curves import Curve, straight
from tensodsl.geometry.tolerances import FARTHEST
from tensodsl.ir.arrays import Floats
from tensodsl.language.evaluation.context import Context
from tensodsl.language.evaluation.functions import Builtin, Closure, points_given_by
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_vectors
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.values import Quantity, Value, Vector, flattened, noun


@dataclass(frozen=True)
class DrawnCurve:
    curve: Curve
    is_filled: bool = False

    noun = "a curve"


def is_one_curve(value: Value) -> bool:
    """As against a list of them: a list with a lone point in it is a run through its items."""
    return not isinstance(value, list) or any(
        isinstance(item, Vector) and item.rows in (None, 1) for item in value
    )


def as_points(value: Value, what: str) -> Floats:
    points = as_vectors(value, d.LENGTH, f"each point of {what}").value
    return _within_reach(np.asarray(points, float).reshape(-1, 3), what)


def _within_reach(points: Floats, what: str) -> Floats:
    if not (np.abs(points) < FARTHEST).all():
        raise ValueProblem(f"a point of {what} lies more than {FARTHEST / 1000:,.0f} km from the origin")
    return points


def course(context: Context, value: Value, what: str, closed: bool) -> list[Curve]:
    """The curves of a list in order, with a straight one wherever an item does not start at the end of the last."""
    items = [item for part in flattened(value) for item in _items(context, part, what)]
    tolerance = context.options.merge_distance
    ends = [item.points[[0, -1]] if isinstance(item, Curve) else np.array([item, item]) for item in items]

    def meet(first: Floats, second: Floats) -> bool:
        return bool(np.linalg.norm(first - second) <= tolerance)

    for place, item in enumerate(items):
        before, after = ends[place - 1][1], ends[(place + 1) % len(items)][0]
        if isinstance(item, Curve):
            _within_reach(item.points, what)
            if meet(item.points.min(axis=0), item.points.max(axis=0)):
                raise ValueProblem(f"a curve of {what} has no length")
            start, end = ends[place]
            backwards = (place and meet(end, before)) or (
                place + 1 < len(items) and meet(start, after) and not meet(end, ends[place + 1][1])
            )
            if backwards and not meet(start, before) and not meet(end, after):
                items[place], ends[place] = item.reversed(), ends[place][::-1]
        elif place and not isinstance(items[place - 1], Curve) and meet(item, before):
            raise ValueProblem(f"point {place} of {what} is at the same place as the next")
    curves = []
    for place, item in enumerate(items):
        curves += [item] if isinstance(item, Curve) else []
        end, start = ends[place][1], ends[(place + 1) % len(items)][0]
        if (closed or place + 1 < len(items)) and not meet(end, start):
            curves.append(straight(end, start))
    least_points, least_sides = (3, 3) if closed else (2, 1)
    if all(curve.is_straight for curve in curves) and len(curves) < least_sides:
        raise ValueProblem(f"{what} needs at least {least_points} different points, or a curve")
    return curves


def _items(context: Context, value: Value, what: str) -> list[Curve | Floats]:
    if isinstance(value, DrawnCurve):
        return [value.curve]
    if isinstance(value, Closure | Builtin):
        return [Curve(partial(points_given_by, context, value))]
    if not isinstance(value, Quantity):
        hint = "take the `.position` of a node" if hasattr(value, "take") else ""
        raise EvaluationError(f"{what} must be made of points and curves, but has {noun(value)}", hint)
    return list(as_points(value, what))
