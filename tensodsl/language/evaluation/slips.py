"""Expressions whose value is not what they seem to say."""

import re

import numpy as np

from tensodsl.diagnostics import Span
from tensodsl.language.evaluation.context import Context
from tensodsl.language.evaluation.functions import Builtin, Closure
from tensodsl.language.model.results import Rehearsal
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.families import Indexed
from tensodsl.language.values.operators import arithmetic
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.sets import Selection
from tensodsl.language.values.values import Quantity, Value, flattened
from tensodsl.syntax.expressions import Arithmetic, Name

ADDING = "sum", "mean", "sum_each", "mean_each"
MOVEMENTS = {"displacement", "ux", "uy", "uz", "rotation", "rx", "ry", "rz", "deflection", "sag"}


def refuse_difference_of_nodes(expr: Arithmetic, left: Value, right: Value) -> None:
    if isinstance(left, Quantity) or isinstance(right, Quantity):
        return
    items = flattened([left, right], (list, Indexed))
    if items and all(isinstance(item, Selection) and item.kind == "node" for item in items):
        raise EvaluationError(
            "nodes cannot be subtracted",
            f"to join them, write `{expr.left.span.text} -- {expr.right.span.text}`",
            "for the vector between them, subtract their `.position`; to leave some out, use `without`",
        )


def refuse_call_in_unit(unit: Name, scope: Scope) -> None:
    """In `10 N*sin(a)` the unit runs on to the bracket."""
    parts = re.fullmatch(r"(.+)([*/])(\w+)", unit.name)
    if parts and isinstance(scope.find(parts[3]), Builtin | Closure):
        raise EvaluationError(
            f"`{parts[3]}` is read as a part of the unit `{unit.name}`",
            f"a space ends a unit: write `{' '.join(parts.groups())}(…)`",
            at=unit.span,
        )


def warn_of_no_movement(context: Context, name: Span, value: Value) -> None:
    """For a result that a load reads with no `under`."""
    if name.text in MOVEMENTS and isinstance(value, Quantity) and not np.any(value.value):
        context.warn(
            name,
            f"`{name.text}` is 0 here: a load reads the reference state, and does not follow the movement that it causes",
            f"to read another state, name it, as in `(.{name.text} under dead)`",
            "for a spring, give the support a stiffness such as `kz`; for contact, write `support …: z { one_way = true }`",
        )


def warn_of_added_peaks(context: Context, span: Span) -> None:
    if not span.source.in_stdlib:
        context.warn(
            span,
            "this adds or subtracts the peaks of a time history, which come at different times, "
            "so its own peak may be greater or less",
            'for its true course, combine histories, as in `max(abs(history(a, "uz").value - history(b, "uz").value))`',
            '`sum(supports.reaction_z)`, of one result of one set, is exact; `statistics(a, "uz").peak` is a peak by itself',
        )


def added_in_time(context: Context, function: str, values: Value, span: Span) -> Value | None:
    """The true extreme of a sum or a mean, if it is of one result of one set."""
    if isinstance(values, Quantity) and (values.rows or 0) <= 1:
        return None
    if context.timeline and (total := context.timeline.summed(values)) is not None:
        return total if function == "sum" else arithmetic("/", total, Quantity(values.rows))
    warn_of_added_peaks(context, span)
    return None


def warn_of_weightless_water(context: Context, span: Span, depth: Value) -> None:
    faces = getattr(depth, "over", None)
    if isinstance(context.known, Rehearsal) or not isinstance(faces, Selection):
        return
    if not (water := context.equilibrium.water) or np.isnan(water.depths[faces.ids]).any():
        context.warn(
            span,
            "`pond_depth` leaves out the weight of the water in a state with no `pond` on these faces, "
            "and a real pond can be many times as deep",
            "add `pond faces` to a load of that state",
        )
