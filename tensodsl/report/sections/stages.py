"""The stages in their order, the strokes of their jacks, and the state of one-way supports."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats, Ints, first_largest
from tensodsl.ir.states import Equilibrium
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.options import measure
from tensodsl.language.values.sets import SetKind
from tensodsl.pipeline.standing import Standing
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Block, Cell, Note, Section, Style, Table
from tensodsl.report.sections.columns import NumberColumn
from tensodsl.report.sections.members import merged_groups
from tensodsl.report.sections.states import stability_cell

_NOISE = 1e-9  # of the greatest force


class Strokes(NamedTuple):
    """Of the members that one stage jacks or shortens."""

    members: Ints
    strokes: Floats  # positive if it draws the member in
    jacked_to: Floats  # NaN for a member that is only shortened
    forces: Floats  # at the end of the stage


class StageResults(NamedTuple):
    name: str
    state: Equilibrium
    standing: Standing
    moved: Floats  # (n,) how far each node has moved in this stage
    strokes: Strokes

    def extreme(self, sign: int) -> tuple[float, int] | None:
        """The greatest tension (1) or compression (−1), and the member that has it."""
        sizes = sign * self.state.force_range[:, int(sign > 0)]
        if not (sizes > _NOISE * np.abs(self.state.force).max(initial=0)).any():
            return None
        member = first_largest(sizes)
        return sign * float(sizes[member]), member


def stage_results(outcome: Outcome) -> Iterator[StageResults]:
    spec, solution = outcome.spec, outcome.solution
    places: Floats = np.zeros(spec.model.positions.shape)
    shortened: Floats = np.zeros(spec.model.count("member"))
    for stage in spec.stages.states:
        state, standing = solution.equilibrium(stage), solution.standing(stage)
        moved = np.linalg.norm(state.displacements - places, axis=1) * standing.present["node"]
        shortening = spec.loading(stage, solution).shortening
        shortening = standing.present["member"] * (0.0 if shortening is None else shortening)
        strokes = _strokes(outcome, stage, state, (shortening - shortened) * standing.present["member"])
        yield StageResults(stage.name, state, standing, moved, strokes)
        places, shortened = state.displacements, shortening


def _strokes(outcome: Outcome, stage: Combination, state: Equilibrium, shortening: Floats) -> Strokes:
    assert stage.stage and state.strokes is not None
    jacked_to = np.full(len(shortening), np.nan)
    for step in outcome.spec.steps(stage.stage, outcome.solution):
        if step.jacks:
            jacked_to[step.jacks.members] = step.jacks.forces
    members = np.flatnonzero((shortening != 0) | ~np.isnan(jacked_to))
    return Strokes(members, (state.strokes + shortening)[members], jacked_to[members], state.force[members])


def stage_data(outcome: Outcome) -> list[dict[str, Any]]:
    return [{"name": one.name, "jacks": one.strokes._asdict()} for one in stage_results(outcome)]


def stage_sections(outcome: Outcome, style: Style) -> Iterator[Section]:
    if stages := list(stage_results(outcome)):
        yield _stage_section(outcome, stages, style)
        yield _jack_section(outcome, stages, style)
    yield _bearing_section(outcome, style)


def _named(outcome: Outcome, kind: SetKind, ids: Ints) -> str:
    return outcome.spec.model.mention(kind, ids, 3, plain=True) if len(ids) else ""


def _stage_section(outcome: Outcome, stages: list[StageResults], style: Style) -> Section:
    model, options = outcome.spec.model, outcome.spec.options
    totals = [np.linalg.norm(one.standing.movements(one.state), axis=1) for one in stages]
    peaks = [np.abs(one.state.force).max(initial=0) for one in stages]
    unit = options.force_unit_for(peaks)
    force = NumberColumn(peaks, unit)
    movement = NumberColumn([sizes.max(initial=0) for sizes in totals], options.displacement_unit)
    # Of too many, the last is kept, then the unstable ones, and then those with the greatest forces.
    ranks = [(one is not stages[-1], one.state.is_stable is not False) for one in stages]
    kept = sorted(range(len(stages)), key=lambda row: (*ranks[row], -peaks[row]))[: style.most_rows]
    rows: list[list[str | Cell]] = []
    for stage, sizes in ((stages[row], totals[row]) for row in sorted(kept)):
        cells: list[str | Cell] = [stage.name]
        for found in (stage.extreme(1), stage.extreme(-1)):
            cells += [force(found[0]), model.name("member", found[1])] if found else ["", ""]
        where = model.name("node", first_largest(sizes)) if sizes.any() else ""
        slack = np.count_nonzero(stage.state.slack)
        cells += [movement(stage.moved.max(initial=0)), movement(sizes.max(initial=0)), where]
        rows.append([*cells, Cell(f"{slack:,}" if slack else "", "caution"), stability_cell(stage.state)])
    headers = ["Stage", "Tension", "in", "Compression", "in", "Moves", "|u|", "at", "Slack", ""]
    note = Note("Moves is the largest movement in the stage, and |u| the largest from the reference state.")
    blocks: list[Block] = [Table(headers, "lrLrLrrLrl", rows), *style.left_out(len(stages)), note]
    return Section(f"Stages, at the end of each, in {unit} and {options.displacement_unit}", blocks)


def _jack_section(outcome: Outcome, stages: list[StageResults], style: Style) -> Section:
    options, groups = outcome.spec.options, merged_groups(outcome.spec.model, style)
    found = [stage.strokes for stage in stages]
    every_force = np.concatenate([[*one.forces, *one.jacked_to] for one in found])
    unit = options.force_unit_for(every_force)
    force = NumberColumn(every_force, unit)
    stroke = NumberColumn(np.concatenate([one.strokes for one in found]), options.displacement_unit)

    rows: list[list[str | Cell]] = []
    for stage, (members, strokes, jacked_to, forces) in zip(stages, found, strict=True):
        for name, _, ids in groups:
            if (own := np.isin(members, ids)).any():
                spans = stroke.span(strokes[own]), force.span(jacked_to[own]), force.span(forces[own])
                rows.append([stage.name, name, f"{own.sum():,}", *spans])
    headers = ["Stage", "Group", "Count", "Stroke", "Jacked to", "Force at end"]
    heading = f"Jacks in {options.displacement_unit} and {unit}; a positive stroke shortens"
    return Section(heading, style.table(headers, "llrrrr", rows))


def _bearing_section(outcome: Outcome, style: Style) -> Section:
    solution, unit = outcome.solution, outcome.spec.options.displacement_unit
    rows: list[list[str | Cell]] = []
    for name, state in solution.equilibria().items():
        standing = solution.standing(solution.states[name])
        if not (bearings := standing.footing.bearings) or state.clearances is None:
            continue
        closed, there = standing.closed(state), standing.present["node"][bearings.nodes]
        had_gap = bearings.gaps > outcome.spec.options.merge_distance
        lifted = there & ~closed & ~had_gap
        rows.append(
            [
                name,
                f"{closed.sum():,} of {there.sum():,}",
                _named(outcome, "node", np.unique(bearings.nodes[closed & had_gap])),
                Cell(_named(outcome, "node", np.unique(bearings.nodes[lifted])), "caution"),
                measure(state.clearances[lifted].max(), unit, 3) if lifted.any() else "",
            ]
        )
    headers = ["State", "In contact", "Gap closed at", "Lifted at", "by up to"]
    return Section("One-way supports", style.table(headers, "lrLLr", rows))
