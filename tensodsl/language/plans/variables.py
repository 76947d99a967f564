"""What `vary` and `size` leave open."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Span
from tensodsl.ir.arrays import Ints
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.keywords import keywords
from tensodsl.language.evaluation.literals import as_text
from tensodsl.language.evaluation.properties import needed
from tensodsl.language.model.program import Deferred
from tensodsl.language.statements.settings import like, no_param_hint
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_bounds, as_choice
from tensodsl.language.values.errors import EvaluationError, ValueProblem, located, within_limit
from tensodsl.language.values.records import Record, is_record, resized
from tensodsl.language.values.sets import Selection, as_selection
from tensodsl.language.values.values import Quantity, Range, Value, Vector, flattened, items_of, noun
from tensodsl.syntax import statements as s

_MEMBER_SETS = "members", "cables", "struts", "bars", "beams"


@dataclass(frozen=True)
class Variable:
    """A design gives it one number: a real in SI, an integer, or the place of a choice, counted from 0."""

    name: str  # of the param, or of the members as a spec would write them
    span: Span
    kind: Literal["real", "integer", "choice"]
    low: float
    high: float
    start: float  # as the spec has it, or the nearest that is allowed
    dimension: d.Dimension = d.NUMBER
    unit: str = ""
    choices: list[Value] = field(default_factory=list)
    members: Ints | None = None  # if it is a size

    @property
    def key(self) -> str:
        return self.name if self.members is None else f"size {self.name}"

    def value(self, number: float) -> Value:
        if self.kind == "choice":
            return self.choices[round(number)]
        size = round(number) if self.kind == "integer" else float(number)
        return Quantity(size, self.dimension, None, self.unit)


def varied(evaluator: Evaluator, deferred: Deferred[s.Vary], params: Mapping[str, Value]) -> Variable:
    statement = deferred.statement
    name, span = statement.name.name, statement.name.span
    if name not in params:
        hint = no_param_hint(name, params, deferred.scope.is_declared(name))
        raise EvaluationError(f"there is no param `{name}` to vary", hint, at=span)
    default, values, what = params[name], evaluator.value(statement.values, deferred.scope), f"`{name}`"
    with located(statement.values.span):
        if not isinstance(values, Range):
            count, items = items_of(values)
            within_limit(count, limits.CHOICES, "choices")
            choices = [like(item, default, what) for item in items]
            return _choice(evaluator, name, span, choices, default)
        if not isinstance(default, Quantity) or isinstance(default, Vector) or default.rows is not None:
            raise EvaluationError(
                f"a range varies one number, but {what} is {noun(default)}", "give a list of its values"
            )
        dimension = default.dimension or values.last.dimension or d.NUMBER
        low, high = as_bounds(values, dimension, what)
    start = float(np.clip(round(default.value) if values.is_whole else default.value, low, high))
    unit = values.last.unit or values.first.unit or default.unit
    return Variable(name, span, "integer" if values.is_whole else "real", low, high, start, dimension, unit)


def _choice(
    evaluator: Evaluator,
    name: str,
    span: Span,
    choices: list[Value],
    present: Value,
    members: Ints | None = None,
) -> Variable:
    if not choices:
        raise ValueProblem("there is nothing to choose from")
    texts, wanted = [as_text(evaluator, choice) for choice in choices], as_text(evaluator, present)
    start = texts.index(wanted) if wanted in texts else 0
    return Variable(name, span, "choice", 0, len(choices) - 1, start, choices=choices, members=members)


def sized(evaluator: Evaluator, deferred: Deferred[s.Size], chosen: Mapping[str, Value]) -> list[Variable]:
    """Gives the members the sections that are chosen, or else those of the start."""
    statement, scope, model = deferred.statement, deferred.scope, evaluator.model
    given = keywords(statement.attributes, ["each"], "`size`")
    each = "group"
    if given:
        each = evaluator.read(given["each"], scope, as_choice, ("group", "orbit", "all"), "`each`")
    with evaluator.using(frame=deferred.frame.without_symmetry()):
        members = evaluator.read(statement.target, scope, as_selection, "member")
    if not len(members):
        raise ValueProblem("this set has no members to size", at=statement.target.span)
    orbits = model.orbit.values[model.sliding_numbers()]  # a sliding run has one section
    labels = {"group": model.owners["member"].values, "orbit": orbits}.get(each)
    keys = np.zeros(len(members), int) if labels is None else labels[members.ids]
    within_limit(len(np.unique(keys)), limits.VARIABLES, "variables")
    variables, values = [], None
    for key in np.unique(keys):
        own = members.take(keys == key)
        name = _whole_name(evaluator, deferred, own) if labels is None else _written(evaluator, own.ids)
        with located(statement.values.span), evaluator.using(frame=deferred.frame.without_symmetry()):
            if isinstance(settled := chosen.get(f"size {name}"), Record):  # a catalogue is slow to make again
                variable = Variable(
                    name, statement.span, "choice", 0, 0, 0, choices=[settled], members=own.ids
                )
            else:
                values = evaluator.value(statement.values, scope) if values is None else values
                variable = _size(evaluator, name, statement.span, own, values)
        value = chosen.get(variable.key) or variable.value(variable.start)
        section = value if isinstance(value, Record) else resized(model.sections(own), value.value)
        model.section.assign(own.ids, section)
        variables.append(variable)
    return variables


def _whole_name(evaluator: Evaluator, deferred: Deferred[s.Size], members: Selection) -> str:
    """The statement's own words, if they mean these members at the end of the spec, where a result is pasted."""
    target, owner = deferred.statement.target, deferred.scope.owner
    text = target.span.on_one_line
    if not owner.prefix or text in (*owner.names, *_MEMBER_SETS):
        with evaluator.using(frame=deferred.frame.without_symmetry()), suppress(EvaluationError):
            if np.array_equal(evaluator.read(target, owner, as_selection, "member").ids, members.ids):
                return owner.prefix + text
    return _written(evaluator, members.ids)


def _written(evaluator: Evaluator, ids: Ints) -> str:
    model, names = evaluator.model, []
    owners = model.owners["member"].values[ids]
    for owner in np.unique(owners):
        group, own = model.groups[owner], ids[owners == owner]
        names += [group.name] if len(own) == len(group.ids) else group.names(own)
    return names[0] if len(names) == 1 else f"[{', '.join(names)}]"


def _size(evaluator: Evaluator, name: str, span: Span, members: Selection, values: Value) -> Variable:
    model = evaluator.model
    if isinstance(values, Range):
        low, high = as_bounds(values, d.AREA, "a size")
        if low <= 0:
            raise ValueProblem("the least area must be more than 0")
        start = float(np.clip(needed(model, members, "area", "`size`").max(), low, high))
        return Variable(name, span, "real", low, high, start, d.AREA, values.last.unit, members=members.ids)
    catalogue = flattened(values)
    if not all(is_record(one, "section") and "area" in one.fields for one in catalogue):
        raise EvaluationError("`size` takes a range of areas, or a list of sections that have an `area`")
    catalogue.sort(key=lambda section: section.fields["area"].value)
    present = "".join(model.sections(members).labels()[:1])
    variable = _choice(evaluator, name, span, catalogue, present, members.ids)
    area = model.sections(members).numbers("area").max()
    if np.isnan(area) or catalogue[round(variable.start)].label == present:
        return variable
    misses = [abs(one.fields["area"].value - area) for one in catalogue]
    return replace(variable, start=int(np.argmin(misses)))
