"""Each load with its intensity, its resultant and a picture; and the combinations."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Bools, Floats
from tensodsl.ir.loading import Loading
from tensodsl.language.goals.notation import written
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.combinations import Combination, LoadCase
from tensodsl.language.values.options import fitting_unit, measure, unit_size
from tensodsl.language.values.sets import Selection, SetKind
from tensodsl.language.values.values import Quantity
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.calculation.drawings import outline
from tensodsl.report.calculation.properties import direction_text, span_text
from tensodsl.report.model import Block, Facts, Note, Section, Shading, Style, Table
from tensodsl.report.sections.columns import NumberColumn
from tensodsl.solvers.system.loads import total_loads
from tensodsl.syntax import statements as s

_QUOTED = 6  # statements of one load
_ROUNDING = 1e-9


class _Kind(NamedTuple):
    label: str
    acts_on: SetKind
    dimension: d.Dimension
    remark: str = ""


_KINDS = {
    "point": _Kind("Point load", "node", d.FORCE),
    "moment": _Kind("Moment", "node", d.MOMENT),
    "line": _Kind("Line load", "member", d.LINE_FORCE),
    "plan_line": _Kind("Line load, on plan", "member", d.LINE_FORCE),
    "area": _Kind("Area load", "panel", d.STRESS),
    "plan_area": _Kind("Area load, on plan", "panel", d.STRESS),
    "pressure": _Kind("Pressure", "panel", d.STRESS, " along the normal"),
    "thermal_strain": _Kind("Temperature", "member", d.TEMPERATURE),
    "imposed": _Kind("Movement", "node", d.LENGTH),
    "shortening": _Kind("Shortening", "member", d.LENGTH),
    "cloth_strain": _Kind("Temperature", "panel", d.NUMBER, " of free strain"),
    "creep": _Kind("Creep", "panel", d.NUMBER, " of the prestress"),
}
_IN_WORDS = {
    "uneven_line": "The line load varies along members, and its mean on each is given.",
    "uneven_plan_line": "The line load on plan varies along members, and its mean on each is given.",
    "warming": "It changes the temperature of the gas in a chamber.",
    "water": "It has water, whose weight depends on the deformed shape and is not in the resultant.",
}


def load_sections(outcome: Outcome, style: Style) -> Iterator[Section]:
    spec = outcome.spec
    acting = {
        case for state in spec.states for case, _ in spec.total(state).terms
    } | spec.stages.applied_cases
    states = [spec.form.state if spec.form else None, *(one.state for one in spec.modes.values())]
    states += [state for one in spec.bucklings.values() for state in (one.state, one.held)]
    acting |= {case for state in states if state for case, _ in state.terms}
    for case in list(spec.program.cases)[: style.most_rows]:
        yield Section(
            f"Load {case.name}", _case(outcome, case) if case in acting else [Note("No state has it.")]
        )
    yield Section("More loads", style.left_out(len(spec.program.cases)))
    before = None
    for stage in list(spec.program.stages)[: style.most_rows]:
        loading = spec.stages.site(stage).written
        if (facts := list(_intensities(outcome, loading))) and facts != before:
            yield Section(
                f"Loads written in the stages, up to {stage.name}", _described(outcome, loading, [])
            )
        before = facts
    yield Section("Combinations", _combinations(outcome, style))


def _case(outcome: Outcome, case: LoadCase) -> list[Block]:
    spec, state = outcome.spec, Combination(((case, 1.0),))
    statement = spec.program.cases[case].statement
    loads = [one for one in statement.body if isinstance(one, s.Load)]
    quoted = [f"{one.kind} {written(one.target.span)}: {written(one.value.span)}" for one in loads[:_QUOTED]]
    span = statement.label.span
    facts = [("Written at", f"{span.source.name}:{span.line}"), *(("", text) for text in quoted)]
    if spec.varies_in_time(state):
        return [Facts(facts), Note("It varies in time, so it has no one intensity or resultant.")]
    spectra = (
        [Note("It has a response spectrum: see the results.")] if spec.histories.is_spectral(state) else []
    )
    return [*_described(outcome, spec.own_loading(state, outcome.solution), facts), *spectra]


def _described(outcome: Outcome, loading: Loading, facts: list[tuple[str, str]]) -> list[Block]:
    solution, options = outcome.solution, outcome.spec.options
    structure = solution.structure
    facts = [*facts, *_intensities(outcome, loading)]
    if not len(structure.positions):
        return [Facts(facts)]
    loads = total_loads(structure, loading, solution.weighed_lengths())
    forces = np.nan_to_num(loads.nodes)  # a member with no section weighs nothing in form-finding
    for ends in structure.members.ends.T:
        np.add.at(forces, ends, np.nan_to_num(loads.members) / 2)
    blocks: list[Block] = []
    if forces.any():
        size = np.linalg.norm(forces, axis=1).sum()
        unit = options.force_unit_for(size)
        total = ", ".join(map(NumberColumn([size], unit), forces.sum(axis=0)))
        facts.append(("Resultant", f"({total}) {unit} along x, y and z, on the reference shape"))
    shading = _shading(outcome, loading)
    if forces.any() or shading:
        caption = "The arrows are the load's share at each node." if forces.any() else ""
        blocks.append(replace(outline(outcome, caption), arrows=forces, shading=shading, height=0.4))
    told = {"gravity", "ground", "losses", *_KINDS}
    others = [
        one.name for one in fields(loading) if one.name not in told and _is_set(getattr(loading, one.name))
    ]
    notes = [Note(_IN_WORDS.get(name, f"It also has {name.replace('_', ' ')}.")) for name in others]
    return [Facts(facts), *notes, *blocks]


def _is_set(value: object) -> bool:
    return bool(value.any() if isinstance(value, np.ndarray) else value)


def _fields(outcome: Outcome, loading: Loading) -> Iterator[tuple[_Kind, Floats, Floats, str]]:
    """Each kind that acts: its values, their sizes with NaN where it does not act, and its unit."""
    model, options = outcome.spec.model, outcome.spec.options
    for name, kind in _KINDS.items():
        if _is_set(values := getattr(loading, name)):
            if name == "thermal_strain":
                alpha = model.sections(Selection("member", np.arange(len(values)))).materials.numbers("alpha")
                values = np.divide(values, alpha, out=np.zeros(len(values)), where=values != 0)
            sizes = np.linalg.norm(values, axis=1) if values.ndim > 1 else values
            unit = fitting_unit(options, Quantity(sizes, kind.dimension)) or "%"
            yield kind, values, np.where(sizes != 0, sizes, np.nan), "kPa" if unit in ("Pa", "MPa") else unit


def _intensities(outcome: Outcome, loading: Loading) -> Iterator[tuple[str, str]]:
    if loading.gravity:
        yield "Self-weight", f"every mass, under {measure(loading.gravity, 'm/s^2', 6)}"
    if loading.ground is not None and loading.ground.any():
        size = measure(float(np.linalg.norm(loading.ground)), "m/s^2")
        yield "Ground acceleration", f"{size} along {direction_text(loading.ground)}"
    for loss in loading.losses:
        gone: dict[SetKind, Bools] = {"member": loss.pieces.members, "panel": loss.pieces.faces}
        for set_kind, mask in gone.items():
            if mask.any():
                yield "Taken out", outcome.spec.model.mention(set_kind, np.flatnonzero(mask), plain=True)
    for kind, values, sizes, unit in _fields(outcome, loading):
        ids, way = np.flatnonzero(~np.isnan(sizes)), kind.remark
        if values.ndim > 1:
            directions = values[ids] / sizes[ids, None]
            is_parallel = np.ptp(directions, axis=0).max() < _ROUNDING
            way = f" along {direction_text(directions[0])}" if is_parallel else " in several directions"
        names = outcome.spec.model.mention(kind.acts_on, ids, plain=True)
        yield kind.label, f"{span_text(sizes, unit)} {unit}{way}, on {names}"


def _shading(outcome: Outcome, loading: Loading) -> Shading | None:
    """Of the first kind that acts on faces, or else on members."""
    found = [one for one in _fields(outcome, loading) if one[0].acts_on != "node"]
    if not found:
        return None
    kind, _, sizes, unit = min(found, key=lambda one: one[0].acts_on != "panel")
    return Shading(kind.acts_on == "panel", sizes / unit_size(unit), f"{kind.label}, {unit}")


def _combinations(outcome: Outcome, style: Style) -> list[Block]:
    spec, solved = outcome.spec, outcome.solution.equilibria()
    states = {state.name: state for state in spec.states} | outcome.solution.states
    if not states:
        return []
    largest = max((np.abs(state.applied).max() for state in solved.values()), default=0)
    unit = spec.options.force_unit_for(largest)
    force = NumberColumn([largest], unit)
    rows = [
        [name, spec.total(state).formula, *(map(force, solved[name].applied) if name in solved else "---")]
        for name, state in list(states.items())[: style.most_rows]
    ]
    headers = ["State", "Loads and factors", *(f"F{axis}, {unit}" for axis in "xyz")]
    note = Note("F is the total load that acts in the solved state.")
    return [Table(headers, "lLrrr", rows), *style.left_out(len(states)), note]
