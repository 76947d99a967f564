"""Warns of what is loaded past its strength, where no goal that fails tells of it."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from tensodsl.diagnostics import Diagnostic, plural, warning
from tensodsl.geometry.polygons import centroids
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.language.model.model import Model
from tensodsl.language.model.result_fields import RESULT_FIELDS
from tensodsl.language.model.strength import Utilisations
from tensodsl.language.spec import Spec
from tensodsl.language.values.options import figure
from tensodsl.language.values.sets import Selection, SetKind
from tensodsl.pipeline.solution import Solution
from tensodsl.pipeline.yielding import able_to_yield

_PAST = 1.005  # a design that is sized to its very strength is not past it
_OF_SHAPE = {
    "length",
    "sag",
    "deflection",
    "slack",
    "slack_area",
    "wrinkled",
    "wrinkled_area",
    "ponds",
    "pond_depth",
}
OF_STRENGTH = {field.name for field in RESULT_FIELDS} - _OF_SHAPE


def strength_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    """One for each kind of failure, about the worst element in any state."""
    model, strengths = spec.model, solution.strengths
    used = {"in the reference state": strengths.used(solution.prestressed)}
    used |= {f"under `{name}`": strengths.used(state) for name, state in solution.equilibria().items()}
    used |= {f"under `{name}`": shares for name, shares in solution.most_used.items()}
    for name, (_, envelope) in solution.earthquakes.found.items():
        extremes = map(strengths.used, (*envelope.member_extremes, *envelope.cloth_extremes))
        used[f"under `{name}`"] = reduce(Utilisations.at_least, extremes)
    members, faces = np.arange(model.count("member")), model.membranes.faces.values
    failures: tuple[tuple[SetKind, Ints, str, str], ...] = (
        ("member", members, "breaking load", "`force`"),
        ("member", members, "yield stress", "`safety_factor`, or on a code's check"),
        ("panel", faces, "strength", "`utilisation`"),
    )
    able = dict(zip(("member", "panel"), able_to_yield(solution.structure), strict=True))
    for number, (kind, ids, limit, result) in enumerate(failures):
        shares = np.nan_to_num([one[number] for one in used.values()])
        shares[:, np.isin(ids, _faulted(spec, kind))] = 0
        if not (past := (shares > _PAST).any(axis=0)).any():
            continue
        # The first of those that tie but for rounding, so that symmetric copies give a steady answer.
        state, row = np.argwhere(shares >= (1 - 1e-7) * shares.max())[0]
        worst, others = int(ids[row]), int(past.sum()) - 1
        if limit == "yield stress" and not strengths.has_yield_stress[worst]:
            limit, result = "ultimate stress", "`von_mises`"
        rest = f", with {plural(others, 'more member' if kind == 'member' else 'more face')} past theirs"
        place = spec.options.place(_middle(model, kind, worst), digits=4)
        yield warning(
            model.owner(kind, worst).span,
            f"{list(used)[state]} `{model.name(kind, worst)}`, at {place}, "
            f"carries {figure(shares[state, row], 3)} times its {limit}{rest if others else ''}; "
            f"the results take it as {'whole' if worst in able[kind] else 'elastic and whole'}",
            f"make it stronger, and set a goal on its {result}",
        )


def _faulted(spec: Spec, kind: SetKind) -> Ints:
    """The elements whose forces or stresses a goal reads, and fails."""
    sets = [getattr(one.value, "over", None) for one in spec.failed_readings if one.span.text in OF_STRENGTH]
    ids = [one.ids for one in sets if isinstance(one, Selection) and one.kind == kind]
    return np.concatenate([np.zeros(0, np.intp), *ids])


def _middle(model: Model, kind: SetKind, element: int) -> Floats:
    if kind == "member":
        return model.positions[model.ends.values[element]].mean(axis=0)
    return centroids(model.panels.take(np.array([element])), model.positions)[0]
