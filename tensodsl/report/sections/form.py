"""How the form was found, and its force densities, forces and lengths by group."""

import numpy as np

from tensodsl.diagnostics import plural
from tensodsl.ir.arrays import Floats
from tensodsl.ir.forms import FoundForm
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import measure
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Block, Facts, Section, Style, Table
from tensodsl.report.sections.columns import NumberColumn
from tensodsl.report.sections.form_beams import role_facts
from tensodsl.report.sections.members import group_rows

_METHODS = {
    "prescribed": "prescribed forces and lengths",
    "projected": "projected forces, direct problem",
    "projected_dual": "projected forces, dual problem",
}


def distances(outcome: Outcome) -> dict[str, float]:
    """From the drawn nodes to the found ones."""
    model = outcome.spec.model
    moved = np.linalg.norm(model.positions - model.drawn, axis=1)
    return {"largest_distance": float(moved.max()), "rms_distance": float(np.sqrt(np.mean(moved**2)))}


def form_section(outcome: Outcome, style: Style) -> Section:
    spec, reference = outcome.spec, outcome.solution.reference
    form, plan, options = reference.form, spec.form, spec.options
    if form is None or plan is None:
        return Section("Form")
    method = _METHODS.get(form.method, form.method.replace("_", " "))
    facts = [("Method", f"{method}, {plural(form.iterations, 'iteration')}, residual {form.residual:.1e}")]
    if plan.state:
        facts.append(("Under", f"{plan.state.name}, which stays on in each load state that does not name it"))
    unit = options.displacement_unit if form.method == "best_fit" else options.length_unit
    largest, rms = (measure(round(one, 10), unit, 3) for one in distances(outcome).values())
    label = "Off target" if form.method == "best_fit" else "Moved"
    facts.append((label, f"{largest} at most, {rms} root mean square"))
    if form.is_unique:
        facts.append(("Forces", "the only ones that hold this shape, but for their scale"))
    elif form.is_unique is not None:
        facts.append(("Forces", "one of many that hold this shape: the most even"))
    if not plan.sets_the_scale and not reference.prestress:
        facts.append(("Forces", "in proportion only; `prestress` sets their size"))
    facts += role_facts(outcome)
    force, length = reference.state.force, reference.length
    columns = {
        "q": (force / length, options.unit_for(d.LINE_FORCE)),
        "Force": (force, options.force_unit_for(force)),
        "Length": (length, options.length_unit),
    }
    rows, count = group_rows(spec.model, style)
    table = [[row.name, row.kind] for row in rows]
    for values, unit in columns.values():
        column = NumberColumn([np.abs(values).max(initial=0)], unit)
        for cells, row in zip(table, rows, strict=True):
            cells.append(column.span(values[row.ids]))
    headers = ["Group", "Kind", *(f"{name}, {unit}" for name, (_, unit) in columns.items())]
    groups = [Table(headers, "llrrr", table), *style.left_out(count)] if table else []
    return Section("Form", [Facts(facts), *_steps(outcome, form, style), *groups])


def _steps(outcome: Outcome, form: FoundForm, style: Style) -> list[Block]:
    if not form.steps:
        return []
    options = outcome.spec.options
    units = {"q": options.unit_for(d.LINE_FORCE), "rise": options.length_unit, "length": options.length_unit}

    def cells(name: str) -> list[str]:
        values: Floats = np.array([getattr(step, name) for step in form.steps])
        column = NumberColumn([np.abs(values).max()], units[name], 4 if values.shape[1] > 1 else 6)
        if values.shape[1] > 3 and not style.detail:
            return [column.span(row) for row in values]
        return [", ".join(map(column, row)) for row in values]

    rows = [[str(number), *row] for number, row in enumerate(zip(*map(cells, units), strict=True), 1)]
    headers = ["Step", *(f"Arch {name}, {unit}" for name, unit in units.items())]
    return [Table(headers, "rLLL", rows[-style.most_rows :]), *style.left_out(len(rows))]
