"""What each beam does in the form, and the shape in which to make those that are preset."""

import numpy as np

from tensodsl.diagnostics import listed
from tensodsl.pipeline.made_shape import Role, beam_roles, made_shape
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Cell, Note, Section, Style, Table
from tensodsl.report.sections.columns import NumberColumn
from tensodsl.report.sections.members import group_rows, without_indices

_ROLES: dict[Role, tuple[str, str]] = {
    "bends": ("Bending", "made as drawn, and bent by the form"),
    "straight": ("Straight", "made straight, and bent into place"),
    "preset": ("Preset", "made so as to end up as drawn"),
    "link": ("Links", "hinged links, made to the shape that is found"),
    "held": ("Held", "held as drawn, without the forces of the form"),
}
_RESOLUTION = 1e-5  # m


def role_facts(outcome: Outcome) -> list[tuple[str, str]]:
    model, facts = outcome.spec.model, []
    for role, members in beam_roles(outcome.spec, outcome.solution.reference).items():
        owners = np.unique(model.owners["member"].values[members])
        names = [model.groups[owner].name for owner in owners]
        if np.isin(model.owners["member"].values, owners).sum() > len(members):  # only part of a group
            who = model.mention("member", members, plain=True)
        else:
            who = listed(names if len(names) <= 4 else list(dict.fromkeys(map(without_indices, names))))
        facts.append((_ROLES[role][0], f"{who}: {_ROLES[role][1]}"))
    return facts


def made_shape_section(outcome: Outcome, style: Style) -> Section:
    model, unit = outcome.spec.model, outcome.spec.options.displacement_unit
    if not (made := made_shape(outcome.spec, outcome.solution.reference)):
        return Section("Shape to make")
    size = NumberColumn([np.abs(made.offsets).max()], unit, resolution=_RESOLUTION)
    groups, count = group_rows(model, style, "beam")
    rows: list[list[str | Cell]] = []
    for name, _, ids in groups:
        if not (own := np.isin(made.members, ids)).any():
            continue
        nodes = np.unique(model.ends.values[made.members[own]])
        distances = np.linalg.norm(made.node_offsets[nodes], axis=1)
        furthest = nodes[np.argmax(distances >= distances.max() - _RESOLUTION)]
        offset = map(size, made.node_offsets[furthest])
        rows.append([name, size(made.camber[own].max()), model.name("node", furthest), *offset])
    table = Table(["Group", "Camber", "Furthest node", "dx", "dy", "dz"], "lrlrrr", rows)
    note = Note(
        "Offsets are from the drawing. `tns export SPEC OUT.csv --table camber` gives the whole shape."
    )
    return Section(f"Shape to make, unstressed, in {unit}", [table, *style.left_out(count), note])
