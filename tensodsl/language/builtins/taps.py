"""The results of a wind tunnel or of CFD, carried from scattered points to faces."""

import numpy as np

from tensodsl.diagnostics import plural
from tensodsl.geometry.wind.taps import Stencil, back_to_back, stencil, twins
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.language.evaluation.attributes import READERS
from tensodsl.language.evaluation.context import Context
from tensodsl.language.evaluation.curves import as_points
from tensodsl.language.evaluation.functions import by_name
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import (
    as_choice,
    as_numbers,
    as_positive,
    as_vectors,
    flags_for_each,
    for_each,
)
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.options import measure
from tensodsl.language.values.sets import Elements, Selection, as_elements
from tensodsl.language.values.values import Quantity, Value

_SIDES = {"front": {"front": 1}, "back": {"back": 1}, "net": {"back": 1, "front": -1}}
_FURTHEST = 0.25  # of the size of the surface: no tap reaches further by default, however sparse they are
_SAME_PLACE = 1e-7  # of the spread of the taps
_FACING_HINT = "for the two sides of a canopy, give each tap the way it is `facing`"


def from_taps(
    context: Context,
    faces: Value,
    at: Value,
    values: Value,
    facing: Value = None,
    side: Value = None,
    reach: Value = None,
    only: Value = None,
) -> Value:
    """A list of columns, as one for each direction of the wind, gives a list."""
    surface = as_elements(faces)
    if surface.kind not in ("face", "panel"):
        raise EvaluationError(f"`from_taps` needs faces, panels or membranes, but is given {surface.noun}")
    points = as_points(at, "`at`")
    taps = np.arange(len(points))
    if only is not None:
        taps = taps[flags_for_each(only, len(points), "`only`")]
    if not len(taps):
        raise ValueProblem("there are no taps" if only is None else "`only` holds for none of the taps")
    several = isinstance(values, list) and bool(values) and all(map(_is_column, values))
    columns = [_column(one, len(points)) for one in (values if several else [values])]
    directions = None if facing is None else _directions(facing, len(points))[taps]
    if side is not None and directions is None:
        raise EvaluationError("`side` needs the way that each tap is `facing`")
    signs = _SIDES[as_choice(side or "net", list(_SIDES), "side")] if facing is not None else {"front": 1}
    limit = None if reach is None else as_positive(reach, d.LENGTH, "`reach`")
    centres, normals = (
        READERS[surface.kind][name](context, surface).value for name in ("position", "normal")
    )
    sides: dict[str, Stencil] = {}
    if len(surface) and not context.is_guessing:
        _check_sides(context, centres, normals, points[taps], directions, taps + 1)
        for name in signs:
            sides[name] = stencil(centres, -normals if name == "back" else normals, points[taps], directions)
            _check_reach(
                context, surface, sides[name], "on" if facing is None else f"on the {name} of", limit
            )

    def read(column: Floats) -> Floats:
        parts = [signs[name] * one.read(column) for name, one in sides.items()]
        return np.sum(parts, axis=0) if parts else np.ones(len(surface))

    found = [Quantity(read(one.value[taps]), one.dimension, surface, one.unit) for one in columns]
    return found if several else found[0]


def _is_column(value: Value) -> bool:
    return isinstance(value, list) or (isinstance(value, Quantity) and value.rows is not None)


def _column(value: Value, count: int) -> Quantity:
    column = as_numbers(value, None, "`values`")
    if (column.rows or 1) != count:
        raise ValueProblem(f"there are {plural(column.rows or 1, 'value')} for {plural(count, 'tap')}")
    return Quantity(np.array(column.value, float, ndmin=1), column.dimension, None, column.unit)


def _directions(facing: Value, count: int) -> Floats:
    vectors = for_each(as_vectors(facing, None, "`facing`"), count, "`facing`")
    sizes = np.linalg.norm(vectors, axis=1)
    if not sizes.all():
        raise ValueProblem(f"`facing` must have a direction, but is zero at tap {sizes.argmin() + 1}")
    return vectors / sizes[:, None]


def _check_sides(
    context: Context, centres: Floats, normals: Floats, points: Floats, facing: Floats | None, numbers: Ints
) -> None:
    if len(pairs := twins(points, facing, _SAME_PLACE * np.ptp(points, axis=0).max())):
        raise ValueProblem(
            f"taps {numbers[pairs[0, 0]]} and {numbers[pairs[0, 1]]} are at one place"
            + ("" if facing is None else ", on one side"),
            _FACING_HINT if facing is None else "",
            "if the table has rows for several directions of the wind, take those of one with `only`",
        )
    if facing is None and len(paired := back_to_back(centres, normals, points)):
        message = f"tap {numbers[paired[0]]} has another straight across the surface, and the values of both are mixed"
        context.warn(context.site, message, _FACING_HINT, topic="back to back")


def _check_reach(
    context: Context, surface: Elements, found: Stencil, place: str, reach: float | None
) -> None:
    def named(rows: Bools) -> str:
        if isinstance(surface, Selection):
            return context.model.mention(surface.kind, surface.ids[rows])
        return plural(int(rows.sum()), "face")

    if (bare := np.isinf(found.distance)).any():
        raise ValueProblem(
            f"there is no tap {place} {named(bare)}",
            'the front is the side that `.normal` points to; for one side alone, give `side = "front"` or `"back"`',
        )
    corners = context.positions[context.model.outlines(surface).corners]
    usual = np.minimum(found.usual_reach, _FURTHEST * np.linalg.norm(np.ptp(corners, axis=0)))
    if (far := found.distance > (reach or usual)).any():
        furthest = measure(found.distance[far].max(), context.options.length_unit, 3)
        context.warn(
            context.site,
            f"the nearest tap is up to {furthest} away, so the value {place} {named(far)} is a guess",
            "check the scale, the origin and the axes of the taps; `reach` says how far a tap may serve",
            topic=f"far {place}",
        )


NAMES = by_name(from_taps)
