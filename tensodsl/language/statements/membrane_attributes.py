"""The attributes of membranes."""

import numpy as np

from tensodsl.diagnostics import Span, SpecError
from tensodsl.geometry.operations import turn_vectors
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.forms import StressField
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.functions import Closure
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_flag, as_vectors, numbers_for_each, vectors_for_each
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.values import Quantity, Value, Vector

MEMBRANE_ATTRIBUTES = ("material", "thickness", "prestress", "warp", "wrinkling", "projected", "added_mass")


def as_warp_and_weft(value: Value, dimension: d.Dimension, count: int, what: str) -> Floats:
    """(count, 2), from one value for both or a pair."""
    if isinstance(value, Vector) and value.value.shape[-1] != 2:
        raise EvaluationError(f"{what} is one value, or the pair `(warp, weft)`")
    parts = [value.component(0), value.component(1)] if isinstance(value, Vector) else [value, value]
    return np.column_stack([numbers_for_each(part, dimension, count, what) for part in parts])


def store_membrane_attribute(
    evaluator: Evaluator, name: str, value: Value, span: Span, copies: Ints, places: tuple[Ints, Ints]
) -> None:
    """`places` are the copies and the columns of `copies` to store, in order."""
    model, what, count, columns = evaluator.model, f"`{name}`", copies.shape[1], places[1]
    table, ids = model.membranes, copies[places]
    if len(others := ids[~table.holds(ids)]):
        raise EvaluationError(
            f"{what} belongs to membranes, and not to {model.mention('panel', np.unique(others))}"
        )
    rows = table.rows(ids)
    if name == "material":
        table.material.assign(rows, value, (count, columns))
    elif name == "wrinkling":
        table.wrinkles.values[rows] = as_flag(value, what)
    elif name == "projected":
        table.field.values[rows] = len(table.fields)
        table.fields.append(_field(evaluator, value, span))
    elif name == "warp":
        vectors = vectors_for_each(value, None, count, what)
        if not vectors.any(axis=1).all():
            raise ValueProblem("`warp` must have a direction, but is zero")
        table.warp.values[rows] = turn_vectors(evaluator.frame.operations, vectors)[places]
    elif name == "added_mass":
        table.added_mass.values[rows] = numbers_for_each(value, d.AREA_MASS, count, what)[columns]
        if (table.added_mass.values[rows] < 0).any():
            raise ValueProblem("`added_mass` cannot be negative")
    elif name == "thickness":
        table.thickness.values[rows] = numbers_for_each(value, d.LENGTH, count, what)[columns]
        if (table.thickness.values[rows] <= 0).any():
            raise ValueProblem("`thickness` must be more than 0")
    else:
        table.prestress.values[rows] = as_warp_and_weft(value, d.LINE_FORCE, count, what)[columns]
        if (table.prestress.values[rows] < 0).any():
            raise ValueProblem("a membrane cannot carry compression", "tension is positive")


def _field(evaluator: Evaluator, value: Value, span: Span) -> StressField:
    """From `(Nxx, Nyy, Nxy)`, or a function of x and y that gives that."""
    what = "`projected`, the forces (Nxx, Nyy, Nxy),"

    def field(plan: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                x, y = (Quantity(part.copy(), d.LENGTH) for part in plan.T)
                forces = evaluator.call(value, x, y) if isinstance(value, Closure) else value
                return vectors_for_each(forces, d.LINE_FORCE, len(plan), what)
        except EvaluationError as problem:
            raise SpecError(problem.diagnostic(span)) from None

    if not isinstance(value, Closure) and as_vectors(value, d.LINE_FORCE, what).rows is not None:
        raise EvaluationError(
            "a field that varies is a function of x and y", "write `fn field(x, y) = (…, …, …)`"
        )
    return field
