"""`membrane_mesh`, from an outline, rings, holes and lines to triangles, and the curves that it takes."""

import numpy as np

from tensodsl import limits
from tensodsl.geometry import curves
from tensodsl.geometry.mesher.filling import Filling
from tensodsl.geometry.mesher.membranes import membrane
from tensodsl.geometry.mesher.outlines import Feature, Kind, TooFine, Unmeshable
from tensodsl.geometry.mesher.triangulation import widest_angles
from tensodsl.geometry.meshes import Shape
from tensodsl.ir.arrays import Floats
from tensodsl.language.evaluation.context import Context
from tensodsl.language.evaluation.curves import DrawnCurve, as_points, course, is_one_curve
from tensodsl.language.evaluation.functions import by_name
from tensodsl.language.evaluation.meshes import DrawnLayer, Mesh, UndeclaredMesh
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_direction, as_flag, as_positive, as_vector
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.sets import Edges
from tensodsl.language.values.values import Quantity, Value

_WIDEST = 165  # degrees
_KINDS: tuple[Kind, ...] = ("ring", "hole", "line")
_SEEN = "it is meshed as seen from above, or square to a steep outline: `view = …` gives another direction"


def circle(radius: Value, centre: Value = None, normal: Value = None, filled: Value = None) -> DrawnCurve:
    curve = curves.circle(
        as_positive(radius, d.LENGTH, "`radius`"),
        np.zeros(3) if centre is None else as_vector(centre, d.LENGTH, "`centre`"),
        np.eye(3)[2] if normal is None else as_direction(normal, "`normal`"),
    )
    return DrawnCurve(curve, filled is not None and as_flag(filled, "`filled`"))


def arc(context: Context, start: Value, through: Value, end: Value) -> DrawnCurve:
    named = ((start, "`start`"), (through, "`through`"), (end, "`end`"))
    points = np.array([as_vector(point, d.LENGTH, what) for point, what in named])
    if np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1).min() <= context.options.merge_distance:
        raise ValueProblem("an arc needs three different points")
    curve = curves.arc(*points)
    if curve.is_straight and (points[0] - points[1]) @ (points[2] - points[1]) > 0:
        raise ValueProblem("these three points are in one line, and `through` is not between the others")
    return DrawnCurve(curve)


def spline(context: Context, points: Value) -> DrawnCurve:
    through, tolerance = as_points(points, "a spline").copy(), context.options.merge_distance
    if len(through) < 3:
        raise ValueProblem(f"a spline needs at least 3 points, but has {len(through)}")
    if len(short := np.flatnonzero(np.linalg.norm(np.diff(through, axis=0), axis=1) <= tolerance)):
        raise ValueProblem(f"point {short[0] + 1} of the spline is at the same place as the next")
    if np.linalg.norm(through[-1] - through[0]) <= tolerance:
        through[-1] = through[0]
    return DrawnCurve(curves.spline(through))


def membrane_mesh(
    context: Context,
    outline: Value,
    size: Value,
    rings: Value = None,
    holes: Value = None,
    lines: Value = None,
    view: Value = None,
) -> UndeclaredMesh:
    if type(outline) is Quantity:
        outline = circle(Quantity(as_positive(outline, d.LENGTH, "the radius of a round outline"), d.LENGTH))
    if (drawn := _drawn(outline, "the outline", closed=True)) is not None:
        if len(drawn) > 1:
            raise ValueProblem(
                f"the drawing of the outline has {len(drawn)} closed loops, and an outline is one",
                "put rings and holes on layers of their own",
            )
        outline = drawn[0]
    sides = course(context, outline, "the outline", closed=True)
    features = [Feature("side", number, [side]) for number, side in enumerate(sides)]
    for kind, given in zip(_KINDS, (rings, holes, lines), strict=True):
        features += [_feature(context, kind, *item) for item in enumerate(_each(given, kind))]
    if (count := sum(len(feature.curves) for feature in features)) > limits.OUTLINE_PIECES:
        raise ValueProblem(
            f"this mesh has {count:,} sides and other pieces, over the limit of {limits.OUTLINE_PIECES:,}",
            "`spline(points)` makes one curve of many points",
        )
    length = as_positive(size, d.LENGTH, "`size`")
    direction = None if view is None else as_direction(view, "`view`")
    try:
        shape = membrane(features, length, limits.MESHED_NODES, direction, context.keeping(Filling.mesh))
    except TooFine:
        raise ValueProblem(
            f"a `size` of {length:g} m is too small for this outline: a mesh has at most {limits.MESHED_NODES:,} nodes",
            "`size` is the length of a triangle's side: a twentieth of the span is a good start",
        ) from None
    except Unmeshable as failure:
        raise _explained(failure) from None
    context.spend(len(shape.points))
    _warn_of_slivers(context, shape)
    return UndeclaredMesh(shape)


def _warn_of_slivers(context: Context, shape: Shape) -> None:
    triangles = shape.faces.corners.reshape(-1, 3)
    angles = np.degrees(widest_angles(shape.points / np.ptp(shape.points, axis=0).max(), triangles))
    if angles.max() > _WIDEST:
        where = _near(shape.points[triangles[angles.argmax()]].mean(axis=0))
        context.warn(
            context.site,
            f"this mesh has a triangle with an angle of {angles.max():.0f}°{where}, where its forces will be poor",
            "widen a ring that is small for its height, move close features apart, or try a smaller `size`",
        )


def _near(point: Floats | None) -> str:
    return "" if point is None else " near ({:g}, {:g}, {:g}) m".format(*point.round(3) + 0.0)


def _each(given: Value, kind: Kind) -> list[Value]:
    items = [] if given is None else [given] if is_one_curve(given) else given
    return [run for item in items for run in _drawn(item, f"the {kind}s", closed=kind != "line") or [item]]


def _drawn(value: Value, what: str, closed: bool) -> list[list[DrawnCurve]] | None:
    """The runs of a drawing or of its layer, or None for any other value."""
    if isinstance(value, Mesh | Edges):
        raise EvaluationError(
            f"{what} cannot be taken from a declared mesh, whose nodes are part of the structure",
            'write `let plan = read_mesh(…)`, and give `plan.layer("…")`',
        )
    if not (isinstance(value, UndeclaredMesh | DrawnLayer) and value.linework):
        return None
    runs = value.linework.runs()
    hint = "`read_mesh` reads arcs and splines only with `curves`, and closes gaps up to `weld`"
    if not runs:
        raise ValueProblem(f"the drawing of {what} has no lines or curves", hint)
    for run in runs:
        if closed and not run.is_closed:
            raise ValueProblem(
                f"the drawing of {what} ends or branches{_near(run.curves[-1].points[-1])}", hint
            )
    return [[DrawnCurve(curve) for curve in run.curves] for run in runs]


def _feature(context: Context, kind: Kind, number: int, value: Value) -> Feature:
    is_filled = isinstance(value, DrawnCurve) and value.is_filled
    if is_filled and kind == "hole":
        raise EvaluationError(f"hole {number + 1} is filled", "list it under `rings`")
    pieces = course(context, value, f"{kind} {number + 1}", closed=kind != "line")
    return Feature(kind, number, pieces, has_cloth_on_both_sides=is_filled or kind == "line")


def _explained(failure: Unmeshable) -> ValueProblem:
    names = [f"{feature.kind} {feature.number + 1}" for feature in failure.features]
    near = _near(failure.near)
    if failure.reason == "flat":
        return ValueProblem("the outline encloses no area", "its corners must not all be in one line")
    if failure.reason == "crossing":
        in_order = all(feature.kind == "side" for feature in failure.features)
        return ValueProblem(
            f"{names[0]} crosses or touches {names[1] if names[1:] else 'itself'}{near}",
            "list the corners and curves in order round the outline"
            if in_order
            else "only a line may meet another line, a side, a ring or a hole, and not run along it",
            _SEEN,
        )
    if failure.reason == "outside":
        where = f"inside the opening of {names[1]}" if names[1:] else "outside the outline"
        return ValueProblem(f"{names[0]} lies {where}, wholly or in part", _SEEN)
    if failure.reason == "apart":
        return ValueProblem(
            f"{names[1]} passes over or under {names[0]}{near}, and one surface cannot hold both",
            "give them the same height there",
        )
    return ValueProblem("this outline is too narrow or too steep to mesh", "try a smaller `size`", _SEEN)


NAMES = by_name(circle, arc, spline, membrane_mesh)
