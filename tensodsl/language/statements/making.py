"""The attributes that say how a cable is made. The schedules read them, and no analysis does."""

import numpy as np

from tensodsl.ir.arrays import Ints
from tensodsl.ir.structure import Kind
from tensodsl.language.evaluation.properties import needed, require_stiffness
from tensodsl.language.model.model import Model
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import flags_for_each, numbers_for_each
from tensodsl.language.values.errors import ValueProblem
from tensodsl.language.values.sets import Selection
from tensodsl.language.values.values import Value

_TEMPERATURES = ("marking_temperature", "reference_temperature")
_DEDUCTIONS = ("deduction_start", "deduction_end")
_DIMENSIONS = {
    **dict.fromkeys(("deduction", *_DEDUCTIONS), d.LENGTH),
    "marking_load": d.FORCE,
    **dict.fromkeys(_TEMPERATURES, d.TEMPERATURE),
}
MAKING_ATTRIBUTES = ("continuous", *_DIMENSIONS)
_WIDEST_DIFFERENCE = 150  # K; beyond it, one temperature is in kelvin and the other in degrees Celsius


def store_making_attribute(
    model: Model, name: str, value: Value, count: int, ids: Ints, columns: Ints
) -> None:
    """`columns` says which of the `count` values each of the members takes."""
    hint = "for tubes, `tube_schedule` takes a `deduction`" if name.startswith("deduction") else ""
    model.require_kind(ids, Kind.CABLE, name, hint)
    if name == "continuous":
        model.making[name].values[ids] = flags_for_each(value, count, "`continuous`")[columns]
        return
    values = numbers_for_each(value, _DIMENSIONS[name], count, f"`{name}`")[columns]
    if name not in _TEMPERATURES and (values < 0).any():
        raise ValueProblem(f"`{name}` cannot be negative")
    if name != "deduction":
        model.making[name].values[ids] = values
        return
    for end in _DEDUCTIONS:
        model.making[end].values[ids] = values


def check_making(model: Model) -> None:
    given = {name: column.values for name, column in model.making.items()}
    marking, reference = (given[name] for name in _TEMPERATURES)
    if (alone := np.isnan(marking) != np.isnan(reference)).any():
        raise model.member_problem(
            alone,
            "{} needs both `marking_temperature` and `reference_temperature`, as their difference counts",
            "the reference temperature is the one at which the structure has its form and prestress",
        )
    if (apart := np.abs(marking - reference) > _WIDEST_DIFFERENCE).any():
        message = f"the two temperatures of {{}} are more than {_WIDEST_DIFFERENCE} K apart"
        raise model.member_problem(apart, message, "write both in °C")
    if (parted := (given["continuous"] == 0) & model.sliding.values).any():
        message = "a sliding cable is in one piece, and {} has `continuous = false`"
        raise model.member_problem(parted, message, "leave out one of the two")
    if len(warmed := np.flatnonzero(np.abs(marking - reference) > 0)):
        needed(model, Selection("member", warmed), "alpha", "a `marking_temperature`")
    if len(loaded := np.flatnonzero(given["marking_load"] > 0)):
        require_stiffness(model, Selection("member", loaded), "a `marking_load`")
        strength = model.sections(model.everything("member")).numbers("breaking_load")
        if (broken := given["marking_load"] >= strength).any():
            raise model.member_problem(broken, "the `marking_load` of {} reaches its `breaking_load`")
