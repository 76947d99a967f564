"""The statements inside a `load` block, and the sum of load cases into one total load."""

from typing import Any, NamedTuple

import numpy as np

from tensodsl import limits
from tensodsl.geometry.operations import mirrors, turn_vectors
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.loading import Loading, Loss
from tensodsl.ir.structure import Pieces, Supports, held_projections
from tensodsl.language.evaluation.along import Along
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.keywords import keywords
from tensodsl.language.evaluation.properties import needed
from tensodsl.language.model.images import selection_copies
from tensodsl.language.model.model import Model
from tensodsl.language.statements.assignments import merged_values, targets
from tensodsl.language.statements.chambers import warming
from tensodsl.language.statements.cloth_loads import cloth_amounts
from tensodsl.language.statements.earthquakes import StatedSpectrum, ground_acceleration, response_spectrum
from tensodsl.language.statements.line_loads import line_variation
from tensodsl.language.statements.ponds import water_of
from tensodsl.language.statements.pressure_sides import PressureSides
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_choice, as_number, numbers_for_each, vectors_for_each
from tensodsl.language.values.errors import EvaluationError, ValueProblem, located, within_limit
from tensodsl.language.values.families import Indexed
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.sets import Selection, SetKind, as_selection, gathered
from tensodsl.language.values.values import flattened
from tensodsl.syntax import statements as s
from tensodsl.syntax.expressions import Expr


class _LoadKind(NamedTuple):
    acts_on: SetKind
    dimension: d.Dimension
    is_vector: bool
    field: str
    plan_field: str = ""


_KINDS = {
    "point": _LoadKind("node", d.FORCE, True, "point"),
    "moment": _LoadKind("node", d.MOMENT, True, "moment"),
    "line": _LoadKind("member", d.LINE_FORCE, True, "line", "plan_line"),
    "area": _LoadKind("panel", d.STRESS, True, "area", "plan_area"),
    "pressure": _LoadKind("panel", d.STRESS, False, "pressure"),
    "temperature": _LoadKind("member", d.TEMPERATURE, False, "thermal_strain"),
    "displace": _LoadKind("node", d.LENGTH, True, "imposed"),
    "shorten": _LoadKind("member", d.LENGTH, False, "shortening"),
    "creep": _LoadKind("panel", d.NUMBER, False, "creep"),
}
_HEAT = {
    "panel": _LoadKind("panel", d.TEMPERATURE, False, "cloth_strain"),
    "chamber": _LoadKind("chamber", d.TEMPERATURE, False, "warming"),
}
LOSS = ("at", "during")


class LoadCollector:
    def __init__(self, supports: Supports | None) -> None:
        """Without `supports`, which may change, it is left to the solver to check what `displace` moves."""
        self._supports = supports
        self._fields: dict[str, Any] = {}
        self._sides = PressureSides()
        self.spectra: list[StatedSpectrum] = []

    @property
    def loading(self) -> Loading:
        return Loading(**self._fields)

    @property
    def has_only_spectra(self) -> bool:
        return bool(self.spectra) and not self._fields

    def record(self, evaluator: Evaluator, statement: s.Statement, scope: Scope) -> None:
        if isinstance(statement, s.Load):
            self._add(evaluator, statement, scope)
        elif isinstance(statement, s.Pond):
            self._fields["water"] = self.loading.water + water_of(evaluator, statement, scope)
            within_limit(len(self._fields["water"].weights), limits.PONDS, "ponds in one load")
        elif isinstance(statement, s.Remove):
            self._fields["losses"] = (*self._fields.get("losses", ()), _loss(evaluator, statement, scope))
            hint = "one `remove` takes a whole set"
            within_limit(len(self._fields["losses"]), limits.LOSSES, "losses in one load", hint)
        elif isinstance(statement, s.GroundAcceleration):
            ground = ground_acceleration(evaluator, statement, scope)
            self._fields["ground"] = self._fields.get("ground", 0) + ground
        elif isinstance(statement, s.ResponseSpectrum):
            self.spectra.append(response_spectrum(evaluator, statement, scope))
            within_limit(len(self.spectra), limits.SPECTRA, "spectra in one load")
        else:
            self._add_self_weight(evaluator)

    def _add_self_weight(self, evaluator: Evaluator) -> None:
        if "gravity" in self._fields:
            raise EvaluationError(
                "this load has its `self_weight` already", "to scale it, use a factor in a `combo`"
            )
        self._fields["gravity"] = evaluator.options.gravity

    def _add(self, evaluator: Evaluator, statement: s.Load, scope: Scope) -> None:
        kind, model = _KINDS[statement.kind], evaluator.model
        if statement.kind == "temperature":
            heated = gathered(evaluator.value(statement.target, scope))
            kind = kind if heated is None else _HEAT.get(heated.kind, kind)
        known = ["on"] if kind.plan_field else []
        given = keywords(statement.attributes, known, f"a `{statement.kind}` load")
        on = evaluator.read(given["on"], scope, as_choice, ("true", "plan"), "measure") if given else "true"
        target, copies = targets(evaluator, statement.target, scope, kind.acts_on)
        along, variation = Along(target) if statement.kind == "line" else None, None
        with evaluator.for_each(target), evaluator.using(along=along), located(statement.value.span):
            what = f"the value of `{statement.kind}`"
            value, operations = evaluator.value(statement.value, scope), evaluator.frame.operations
            if kind.is_vector:
                every = turn_vectors(operations, vectors_for_each(value, kind.dimension, len(target), what))
            else:
                values = numbers_for_each(value, kind.dimension, len(target), what)
                every = np.broadcast_to(values, copies.shape)
            if statement.kind == "moment":  # a mirror reverses the sense of turning
                every = every * np.where(mirrors(operations), -1, 1)[:, None, None]
                _check_rigid(model, target.ids)
            ids, values = merged_values(evaluator, statement.target, kind.acts_on, copies, every)
            if along:
                variation = line_variation(evaluator, statement.value, scope, along, copies, every)
            if kind.field in ("cloth_strain", "creep"):
                values = cloth_amounts(model, statement.kind, ids, values)
            elif kind.field == "warming":
                values = warming(model, ids, values)
            elif statement.kind == "temperature":
                values = values * needed(model, Selection("member", ids), "alpha", "a temperature load")
            # Signs that come from the normal follow the faces.
            if statement.kind == "pressure" and not evaluator.normal_was_read:
                self._sides.add(evaluator, statement.target.span, ids, values)
            evaluator.normal_was_read = False
            if statement.kind == "displace" and self._supports:
                _check_held(evaluator, self._supports, ids, values)
        field = kind.plan_field if on == "plan" else kind.field
        if variation:
            values, uneven = variation
            self._add_to(f"uneven_{field}", model.count("member"), ids, uneven)
        self._add_to(field, model.count(kind.acts_on), ids, values)

    def _add_to(self, field: str, count: int, ids: Ints, values: Floats) -> None:
        if field not in self._fields:
            self._fields[field] = np.zeros((count, *values.shape[1:]))
        np.add.at(self._fields[field], ids, values)


def pieces_of(evaluator: Evaluator, expr: Expr, scope: Scope) -> Pieces:
    """Members and faces, which one list may mix, with their copies."""
    model = evaluator.model
    pieces = Pieces(np.zeros(model.count("member"), bool), np.zeros(model.count("panel"), bool))
    with located(expr.span):
        for part in flattened(evaluator.value(expr, scope), (list, Indexed)):
            chosen = as_selection(part, "member", "panel")
            copies = selection_copies(model, chosen, evaluator.frame)
            (pieces.members if chosen.kind == "member" else pieces.faces)[copies[copies >= 0]] = True
    if not pieces.any():
        evaluator.warn(expr.span, "this set is empty, so the statement does nothing")
    return pieces


def _loss(evaluator: Evaluator, statement: s.Remove, scope: Scope) -> Loss:
    given, times = keywords(statement.attributes, LOSS, "`remove`"), {}
    if given and "at" not in given:
        raise EvaluationError("`during` needs the time that the loss starts", "add `at = 0 s`")
    for name, expr in given.items():
        times[name] = evaluator.read(expr, scope, as_number, d.TIME, f"`{name}`")
        if times[name] < 0:
            raise ValueProblem(f"`{name}` cannot be negative", at=expr.span)
    if times:
        evaluator.need_time()
    return Loss(pieces_of(evaluator, statement.target, scope), **times)


def _check_held(evaluator: Evaluator, supports: Supports, nodes: Ints, movements: Floats) -> None:
    restraint, springs = held_projections(supports, nodes), supports.springs[nodes]
    restraint += springs / np.maximum(np.einsum("nii->n", springs), 1e-300)[:, None, None]
    held_part = restraint @ np.linalg.pinv(restraint, rcond=1e-13, hermitian=True) @ movements[..., None]
    free_part = movements - held_part[..., 0]
    loose = np.linalg.norm(free_part, axis=1) > 1e-6 * np.linalg.norm(movements, axis=1)
    if loose.any():
        raise ValueProblem(
            f"no support holds {evaluator.model.mention('node', nodes[loose])} in this direction",
            "`displace` moves a support: add one along each axis that moves",
        )


def _check_rigid(model: Model, nodes: Ints) -> None:
    if len(pinned := np.setdiff1d(nodes, model.ends.values[model.beams.members.values])):
        raise ValueProblem(
            f"no beam meets {model.mention('node', pinned)}, and pinned members cannot carry a `moment`",
            "apply it as a pair of `point` loads",
        )
