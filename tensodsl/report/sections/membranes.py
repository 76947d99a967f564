"""Membranes, group by group: the prestress reached, and the extremes under load."""

from collections.abc import Iterator

import numpy as np

from tensodsl.ir.arrays import Ints
from tensodsl.language.model.membrane_results import MembraneResults
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import figure, measure, unit_size
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Block, Cell, Note, Section, Style, Table
from tensodsl.report.sections.columns import NumberColumn
from tensodsl.report.sections.members import group_rows


def membrane_sections(outcome: Outcome, style: Style) -> Iterator[Section]:
    model, unit = outcome.spec.model, outcome.spec.options.unit_for(d.LINE_FORCE)
    if model.triangles:
        groups, count = group_rows(model, style, "membrane")
        rows = {group.name: model.membranes.rows(group.ids) for group in groups}
        blocks = [_prestress(outcome, rows, unit), *style.left_out(count)]
        yield Section(f"Membrane prestress in {unit}", blocks)
        yield Section(f"Membranes under load, in {unit}", _loaded(outcome, rows, unit, style))


def _prestress(outcome: Outcome, groups: dict[str, Ints], unit: str) -> Table:
    model, options, form = outcome.spec.model, outcome.spec.options, outcome.spec.form
    faces = MembraneResults(model, outcome.solution.prestressed)
    asked = model.membranes.prestress.values
    if outcome.solution.reference.prestress or (form and form.method == "projected_dual"):
        asked = np.full(asked.shape, np.nan)
    warp, weft, n1, n2 = (faces.force(name) for name in ("n_warp", "n_weft", "n1", "n2"))
    column = NumberColumn([n1.max()], unit, 3)

    rows: list[list[str | Cell]] = [
        [
            name,
            figure(faces.area[own].sum() / unit_size(options.unit_for(d.AREA))),
            *(column.span(values[own]) for values in (asked[:, 0], warp, asked[:, 1], weft)),
            column.span(np.append(n2[own], n1[own])),
        ]
        for name, own in groups.items()
    ]
    headers = ["Group", f"Area, {options.unit_for(d.AREA)}", "Asked", "Warp", "Asked", "Weft", "Principal"]
    return Table(headers, "lrrrrrr", rows)


def _loaded(outcome: Outcome, groups: dict[str, Ints], unit: str, style: Style) -> list[Block]:
    model, options = outcome.spec.model, outcome.spec.options
    equilibria = outcome.solution.equilibria()
    states = {name: MembraneResults(model, state) for name, state in equilibria.items()}
    if not states:
        return []
    column = NumberColumn([faces.force("n1").max() for faces in states.values()], unit, 3)
    found: list[tuple[float, list[str | Cell]]] = []
    ponds = []
    for state, faces in states.items():
        warp, weft, n1, n2 = (faces.force(name) for name in ("n_warp", "n_weft", "n1", "n2"))
        utilisation = faces.utilisation
        there = outcome.solution.standing(outcome.solution.states[state]).present["panel"]
        for name, whole in groups.items():
            if not len(own := whole[there[model.membranes.faces.values[whole]]]):
                continue
            used, wrinkled = utilisation[own].max(), faces.wrinkled_area[own].sum() / faces.area[own].sum()
            forces = map(column, (warp[own].max(), weft[own].max(), n1[own].max(), n2[own].min()))
            wrinkles = Cell(f"{figure(100 * wrinkled, 2)} %" if wrinkled else "", "caution")
            strength = "" if np.isnan(used) else f"{figure(100 * used, 3)} %"
            found.append((n1[own].max(), [name, state, *forces, wrinkles, strength]))
        if faces.pond_depth.any() and not equilibria[state].water:
            deepest = model.name("panel", model.membranes.faces.values[faces.pond_depth.argmax()])
            area = measure(faces.area[faces.pond_depth > 0].sum(), options.unit_for(d.AREA), 3)
            depth = measure(faces.pond_depth.max(), options.displacement_unit, 3)
            ponds.append(Note(f"Under {state} water would pond on {area}, {depth} deep at {deepest}."))
    kept = sorted(range(len(found)), key=lambda row: -found[row][0])[: style.most_rows]
    if len(found) <= style.most_rows or outcome.spec.stages.last:
        kept.sort()
    headers = ["Group", "State", "Warp", "Weft", "n1", "Least n2", "Wrinkled", "Of strength"]
    table = Table(headers, "lLrrrrrr", [found[row][1] for row in kept])
    if not any(faces.pond_depth.any() for faces in states.values()):
        ponds.append(Note("Water runs off in every state."))
    return [table, *style.left_out(len(found)), *ponds[: style.most_rows]]
