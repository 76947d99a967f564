"""The `pond` statement of a load."""

import numpy as np

from tensodsl.ir.water import WATER_WEIGHT, Filling, Water
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.keywords import keywords
from tensodsl.language.statements.assignments import targets
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_number
from tensodsl.language.values.errors import ValueProblem
from tensodsl.language.values.scope import Scope
from tensodsl.syntax import statements as s

POND = {"level": d.LENGTH, "volume": d.VOLUME, "unit_weight": d.over(d.FORCE, d.VOLUME)}


def water_of(evaluator: Evaluator, statement: s.Pond, scope: Scope) -> Water:
    """Under symmetry each copy of the faces has the `volume`. Otherwise they make one surface."""
    given, values = keywords(statement.attributes, list(POND), "a `pond`"), {}
    if "level" in given and "volume" in given:
        hint = "keep one: the other follows from the deflected surface"
        raise ValueProblem(
            "a `pond` cannot have both a `level` and a `volume`", hint, at=given["volume"].span
        )
    for name, expr in given.items():
        values[name] = float(evaluator.read(expr, scope, as_number, POND[name], f"`{name}`"))
        if name != "level" and values[name] < 0:
            raise ValueProblem(f"`{name}` cannot be negative", at=expr.span)
    weight = values.pop("unit_weight", WATER_WEIGHT)
    _, copies = targets(evaluator, statement.target, scope, "panel")
    surfaces = [np.unique(faces[faces >= 0]) for faces in (copies if "volume" in values else [copies])]
    return Water({Filling(tuple(faces.tolist()), **values): weight for faces in surfaces if len(faces)})
