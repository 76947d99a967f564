"""What `tune` has found: each change of length, and the equations that are met."""

from typing import Any

import numpy as np

from tensodsl.diagnostics import plural
from tensodsl.ir.arrays import Floats
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import Options, measure
from tensodsl.pipeline.reference import Tuning
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Block, Note, Section, Style
from tensodsl.report.sections.columns import NumberColumn

_MOST_STATES = 3  # columns of forces
_RESOLUTION = 1e-4  # m, of a rest length


def tuning_section(outcome: Outcome, style: Style) -> Section:
    if not (tuning := outcome.solution.reference.tuning):
        return Section("Tuning")
    blocks = [*_lengths(outcome, tuning, style), *_equations(outcome.spec.options, tuning, style)]
    if tuning.spare:
        spare = plural(tuning.spare, "length")
        blocks.append(Note(f"The equations leave {spare} open, so the least change found is taken."))
    return Section("Tuning, negative is shorter", blocks)


def _lengths(outcome: Outcome, tuning: Tuning, style: Style) -> list[Block]:
    spec, solved = outcome.spec, outcome.solution.equilibria()
    members, options = spec.tuning.members, spec.options
    states = [name for name in dict.fromkeys(one.state.name for one in tuning.equations) if name in solved]
    forces = {name: solved[name].force[members] for name in states[:_MOST_STATES]}
    columns = {"Member": spec.model.names("member", members)}

    def add(label: str, values: Floats, unit: str, resolution: float | None = None) -> None:
        columns[f"{label}, {unit}"] = list(map(NumberColumn(values, unit, resolution=resolution), values))

    add("Change", tuning.change, options.displacement_unit)
    add("Rest length", outcome.solution.rest_lengths()[members], options.length_unit, _RESOLUTION)
    for name, values in forces.items():
        add(f"Force under {name}", values, options.force_unit_for(list(forces.values())))
    return style.table(list(columns), "l".ljust(len(columns), "r"), list(zip(*columns.values(), strict=True)))


def _equations(options: Options, tuning: Tuning, style: Style) -> list[Block]:
    rows = []
    for one in tuning.equations:
        units = {d.LENGTH: options.displacement_unit, d.FORCE: options.force_unit_for(one.left)}
        unit = units.get(one.dimension) or options.unit_for(one.dimension)
        miss = measure(np.abs(one.misses).max(initial=0), unit, 1)
        rows.append([one.text, one.state.name, f"{len(one.left):,}", miss])
    return style.table(["Equation", "under", "Count", "Met to"], "LLrr", rows)


def tuning_data(outcome: Outcome) -> dict[str, Any] | None:
    if not (tuning := outcome.solution.reference.tuning):
        return None
    return {
        "members": outcome.spec.tuning.members,
        "changes": tuning.change,
        "open_lengths": tuning.spare,
        "iterations": tuning.iterations,
        "equations": [
            {"equation": one.text, "state": one.state.name, "values": one.left, "targets": one.right}
            for one in tuning.equations
        ],
    }
