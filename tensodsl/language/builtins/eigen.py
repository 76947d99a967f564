"""Buckling factors and natural frequencies. One that no statement asks for is found when it is read."""

from dataclasses import replace

import numpy as np

from tensodsl import limits
from tensodsl.ir.eigen import Buckling
from tensodsl.ir.structure import Kind
from tensodsl.language.evaluation import properties
from tensodsl.language.evaluation.context import Context
from tensodsl.language.evaluation.functions import Computed
from tensodsl.language.model.results import BucklingRequest, ModesRequest
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_integer
from tensodsl.language.values.errors import EvaluationError, ValueProblem, within_limit
from tensodsl.language.values.options import figure
from tensodsl.language.values.values import Quantity, Value


def _buckling(context: Context) -> tuple[BucklingRequest, Buckling]:
    state, asked = context.state, context.bucklings
    if state is not None:
        request = asked.get(state.terms) or BucklingRequest(state, state.span or context.site)
    elif len(asked) == 1:
        (request,) = asked.values()
    else:
        raise EvaluationError("a buckling factor belongs to one load", "say which with `under`")
    return request, context.results.buckling(request)


def _at_least(
    context: Context, request: BucklingRequest, found: Buckling, lacking: str, hint: str = ""
) -> Quantity:
    context.warn(
        request.span,
        f"{lacking} up to {figure(found.reached)} times `{request.state.name}`, where the search ended: "
        "that is the factor which the spec reads",
        hint,
    )
    return Quantity(found.reached)


def _global_factor(context: Context) -> Quantity:
    request, found = _buckling(context)
    if found.factor is None:
        return _at_least(
            context, request, found, "there is no critical point", "it is no capacity: check the stresses too"
        )
    return Quantity(found.factor)


def _member_factor(context: Context) -> Quantity:
    model = context.model
    pinned = model.everything("member").take(np.isin(model.member_kind.values, (Kind.STRUT, Kind.BAR)))
    if not len(pinned):
        raise ValueProblem(
            "there is no strut or bar", "the buckling of a beam is part of `global_buckling_factor`"
        )
    for name in ("Iy", "Iz"):
        properties.needed(model, pinned, name, "`member_buckling_factor`")
    request, found = _buckling(context)
    if found.member_factor is not None:
        return Quantity(found.member_factor)
    goes_on = found.kind == "bifurcation" and not request.allow_unstable
    hint = "with `allow_unstable = true` the path goes on past the bifurcation" if goes_on else ""
    return _at_least(context, request, found, "no strut or bar reaches its Euler load", hint)


def natural_frequency(context: Context, k: Value) -> Quantity:
    number, state = as_integer(k, "the number of a mode", least=1), context.state
    within_limit(number, limits.MODES, "modes")
    request = context.modes.get(state.terms if state else None) or ModesRequest(state, context.site, number)
    if state is None and context.modes and None not in context.modes and not context.in_load:
        context.warn(
            context.site, "this frequency is that of the reference state", "for a loaded state add `under`"
        )
    frequencies = context.results.modes(replace(request, count=max(request.count, number))).frequencies
    if number > len(frequencies):
        raise ValueProblem(f"there is no mode {number}: the structure has {len(frequencies)}")
    return Quantity(float(frequencies[number - 1]), d.FREQUENCY)


NAMES: dict[str, Value] = {
    "global_buckling_factor": Computed(_global_factor),
    "member_buckling_factor": Computed(_member_factor),
    "natural_frequency": natural_frequency,
}
