"""Dimensioned and labelled drawings of the structure, and plots of its forces."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tensodsl.ir.arrays import Floats, extent_of
from tensodsl.ir.structure import Kind
from tensodsl.language.model.membrane_results import MembraneResults
from tensodsl.language.model.result_fields import JSON, results
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import unit_size
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Block, Note, Picture, Section, Shading, View
from tensodsl.report.sections.members import without_indices
from tensodsl.report.sections.states import supported_nodes

_MOST_LABELS, _MOST_NODES = 40, 20
_ROUNDING = 1e-6  # of the size of the structure, or in N


def outline(outcome: Outcome, caption: str) -> Picture:
    """The structure in its reference state, seen from above a corner. A plane one is seen square."""
    structure = outcome.solution.structure
    extent = extent_of(structure.positions)
    flat = extent <= _ROUNDING * extent.max()
    return Picture(
        caption=caption,
        view="front" if flat[1] else "side" if flat[0] else "corner",
        positions=structure.positions / unit_size(outcome.spec.options.length_unit),
        members=structure.members.ends,
        is_stiff=structure.members.kind != Kind.CABLE,
        faces=outcome.spec.model.panels,
        supports=supported_nodes(structure),
    )


def drawing_section(outcome: Outcome) -> Section:
    if not outcome.spec.model.count("node"):
        return Section("Drawings")
    whole, unit = outline(outcome, "The groups of members and faces."), outcome.spec.options.length_unit
    blocks: list[Block] = [
        replace(whole, labels=list(_group_labels(outcome, whole.positions))[:_MOST_LABELS])
    ]
    extent, nodes = extent_of(whole.positions), _named_nodes(outcome)
    wide = extent > _ROUNDING * extent.max()
    labels = [(whole.positions[node], name) for name, node in nodes.items()]
    measured = replace(whole, labels=labels, dimensioned=np.array(list(nodes.values()), int))
    for view, caption in _telling_views(*wide):
        blocks.append(replace(measured, view=view, caption=f"{caption}. Dimensions in {unit}."))
    return Section("Drawings", blocks)


def _telling_views(along_x: bool, along_y: bool, along_z: bool) -> Iterator[tuple[View, str]]:
    """From the axes along which the structure extends. A view in which it is only a line is left out, if another serves."""
    if along_x and along_y:
        yield "plan", "Plan, with x across"
        if not along_z:
            return
    if along_x or not along_y:
        yield "front", "Elevation, with x across"
    if along_y:
        yield "side", "Elevation, with y across"


def _named_nodes(outcome: Outcome) -> dict[str, int]:
    """The first node of each declaration, but for meshes. Of too many, only the first of each family."""
    model = outcome.spec.model
    named = [one for one in model.declarations["node"] if len(one.ids) and not one.name.endswith(".nodes")]
    firsts: dict[str, int] = {}
    for one in named:
        firsts.setdefault(
            without_indices(one.name) if len(named) > _MOST_NODES else one.name, int(one.ids[0])
        )
    return {model.name("node", node): node for node in list(firsts.values())[:_MOST_NODES]}


def _group_labels(outcome: Outcome, positions: Floats) -> Iterator[tuple[Floats, str]]:
    """Each at one of its own elements, taken from different parts of the groups so that the labels spread."""
    model = outcome.spec.model
    groups = [one for one in (*model.declarations["member"], *model.declarations["panel"]) if len(one.ids)]
    named = {without_indices(one.name) if len(groups) > _MOST_LABELS else one.name: one for one in groups}
    for number, (name, group) in enumerate(named.items()):
        element = group.ids[[int(len(group.ids) * (number + 0.5) / len(named))]]
        nodes = (
            model.ends.values[element][0] if group.kind == "member" else model.panels.take(element).corners
        )
        yield positions[nodes].mean(axis=0), name


def force_section(outcome: Outcome) -> Section:
    if not outcome.spec.model.count("node"):
        return Section("Plots of forces")
    blocks: list[Block] = [
        replace(outline(outcome, caption), shading=shading, height=0.55)
        for caption, shading in _shadings(outcome)
    ]
    if blocks and (outcome.spec.histories.recordings or outcome.solution.earthquakes.found):
        blocks.insert(0, Note("These plots leave out time histories and response spectra."))
    return Section("Plots of forces", blocks)


def _shadings(outcome: Outcome) -> Iterator[tuple[str, Shading]]:
    solution, model, options = outcome.solution, outcome.spec.model, outcome.spec.options
    loaded, standings = solution.equilibria(), solution.standings()
    axial = {"The prestress.": solution.prestressed.force}
    if loaded:
        ranges = np.array([standings[name].known("member", one.force_range) for name, one in loaded.items()])
        axial["The greatest force in any load state."] = np.fmax.reduce(ranges[..., 1])
        axial["The least force in any load state."] = np.fmin.reduce(ranges[..., 0])
    for caption, forces in axial.items():
        if (np.abs(forces) > _ROUNDING).any():
            unit = options.force_unit_for(forces)
            yield caption, Shading(False, forces / unit_size(unit), f"Axial force, {unit}, tension positive")
    if model.triangles:
        unit, values = options.unit_for(d.LINE_FORCE), np.full(model.count("panel"), np.nan)
        forces = np.array(
            [MembraneResults(model, one).force("n1") for one in loaded.values() or [solution.prestressed]]
        )
        values[model.membranes.faces.values] = np.fmax.reduce(forces) / unit_size(unit)
        caption = f"The greatest principal force in {'any load' if loaded else 'the reference'} state."
        yield caption, Shading(True, values, f"Membrane force n1, {unit}")
    if len(beams := model.beams.members.values) and (bent := solution.with_bent_reference()):
        unit, values = options.unit_for(d.MOMENT), np.full(model.count("member"), np.nan)
        by_state = [results(model, state, JSON, "beam") for state in bent.values()]
        moments = [own for found in by_state for field, own in found.items() if field.name == "moment"]
        values[beams] = np.fmax.reduce(moments) / unit_size(unit)
        yield (
            "The greatest moment along each beam, in any state.",
            Shading(False, values, f"Bending moment, {unit}"),
        )
