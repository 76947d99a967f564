"""The bending of beams, group by group."""

import numpy as np

from tensodsl.ir.arrays import first_largest
from tensodsl.ir.states import Equilibrium
from tensodsl.language.model.result_fields import JSON, results
from tensodsl.language.model.stresses import UNSTRESSED, MemberStresses
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import figure, measure
from tensodsl.language.values.sets import Selection
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Cell, Note, Section, Style, Table
from tensodsl.report.sections.columns import NumberColumn
from tensodsl.report.sections.members import governing, group_rows


def beam_section(outcome: Outcome, style: Style) -> Section:
    model, options, loaded = outcome.spec.model, outcome.spec.options, outcome.solution.with_bent_reference()
    if not loaded or not len(model.beams.members):
        return Section("Beams")
    by_state = [results(model, state, JSON, "beam") for state in loaded.values()]
    found = {field.name: np.array([one[field] for one in by_state]) for field in by_state[0]}
    moment, stress = options.unit_for(d.MOMENT), options.stress_unit
    force = options.force_unit_for(found["shear"])
    units = {"moment": moment, "torsion": moment, "shear": force, "von_mises": stress}
    columns = {name: NumberColumn(found[name].max(axis=0), unit) for name, unit in units.items()}
    columns["torsion"] = NumberColumn([found["moment"].max(), found["torsion"].max()], moment)
    groups, count = group_rows(model, style, "beam")
    there = np.array([standing.present["member"] for standing in outcome.solution.standings().values()])
    rows: list[list[str | Cell]] = []
    for name, _, ids in groups:
        own = {key: values[:, model.beams.rows(ids)] for key, values in found.items()}
        safety = own["safety_factor"].min()
        deciding = own["moment" if np.isnan(own["von_mises"]).any() else "von_mises"]
        greatest = [column(own[key].max()) for key, column in columns.items()]
        factor = Cell(figure(safety, 3) if safety < UNSTRESSED else "-", "bad" if safety < 1 else "plain")
        if under := governing(np.where(there[:, ids], deciding, np.nan), list(loaded), True)[1]:
            rows.append([name, *greatest, factor, under])
    headers = ["Group", "Moment", "Torsion", "Shear", "Von Mises", "Safety", "under"]
    heading = f"Beams, greatest along them in {moment}, {force} and {stress}"
    table = Table(headers, "lrrrrrL", rows)
    return Section(heading, [table, *style.left_out(count), *_deflection(outcome, loaded)])


def _deflection(outcome: Outcome, loaded: dict[str, Equilibrium]) -> list[Note]:
    """Told where the table of load states, which has only the nodes, misses the largest movement."""
    model, options = outcome.spec.model, outcome.spec.options
    beams = Selection("member", model.beams.members.values)
    offsets = np.array([MemberStresses(model, beams, state).deflection() for state in loaded.values()])
    at_nodes = max(np.linalg.norm(state.displacements, axis=1).max() for state in loaded.values())
    if model.found_deflection is not None:
        at_nodes = max(at_nodes, np.linalg.norm(model.positions - model.drawn, axis=1).max())
    if offsets.max() <= max(at_nodes, options.merge_distance):
        return []
    state, row = divmod(first_largest(offsets.ravel()), len(beams))
    name, size = model.name("member", beams.ids[row]), measure(offsets.max(), options.displacement_unit)
    under = list(loaded)[state]
    where = "In the reference state" if under == outcome.solution.reference_label else f"Under {under}"
    return [Note(f"{where}, {name} deflects by {size} between its nodes: more than any node moves.")]
