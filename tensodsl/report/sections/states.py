"""Each load state's displacements, slack cables and stability, and the reactions."""

from collections.abc import Iterator

import numpy as np

from tensodsl.diagnostics import plural
from tensodsl.ir.arrays import Ints, first_largest
from tensodsl.ir.stages import Phase
from tensodsl.ir.states import Equilibrium
from tensodsl.ir.structure import Structure
from tensodsl.language.model.model import Model
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import measure
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Cell, Facts, Section, Style, Table
from tensodsl.report.sections.columns import NumberColumn
from tensodsl.report.sections.members import governing, group_rows, without_indices


def supported_nodes(structure: Structure) -> Ints:
    """Those at which a movement or a rotation is held or sprung, outside the stages."""
    return np.flatnonzero(Phase.whole(structure).footing.supported())


def stability_cell(state: Equilibrium) -> Cell:
    if state.stability is None:
        return Cell("linear")
    if state.has_settled:
        return Cell("settled", "caution")
    if state.has_snapped:
        return Cell("SNAPS", "bad")
    return Cell("stable") if state.stability.stable else Cell("UNSTABLE", "bad")


def state_section(outcome: Outcome, style: Style) -> Section:
    solution, unit = outcome.solution, outcome.spec.options.displacement_unit
    loaded = [one for one in solution.equilibria().items() if not solution.states[one[0]].is_stage]
    if not loaded or not len(solution.structure.positions):
        return Section("Load states")
    if len(loaded) > style.most_rows:
        loaded.sort(key=lambda one: (one[1].is_stable is not False, -np.abs(one[1].displacements).max()))
    movement = NumberColumn([np.abs(state.displacements).max() for _, state in loaded], unit)
    rows: list[list[str | Cell]] = []
    for name, state in loaded[: style.most_rows]:
        movements = solution.standing(solution.states[name]).movements(state)
        sizes = np.linalg.norm(movements, axis=1)
        formula = outcome.spec.total(solution.states[name]).formula
        node = first_largest(sizes)
        vertical = movements[first_largest(np.abs(movements[:, 2])), 2]
        slack = np.count_nonzero(state.slack)
        loads = "" if formula == name else formula
        where = outcome.spec.model.name("node", node) if sizes[node] else ""
        caution = Cell(f"{slack:,}" if slack else "", "caution")
        rows.append(
            [name, loads, movement(vertical), movement(sizes[node]), where, caution, stability_cell(state)]
        )
    table = Table(["State", "Loads", "uz", "|u|", "at", "Slack", ""], "lLrrlrl", rows)
    heading = f"Load states, with the largest displacements in {unit}"
    return Section(heading, [table, *style.left_out(len(loaded))])


def _support_rows(model: Model, nodes: Ints, style: Style) -> tuple[list[tuple[str, Ints]], int]:
    """Each row's name and places in `nodes`, and how many rows there are.

    Too many go under their names without indices, so that the greatest reaction is not cut off.
    """
    if style.detail:
        shown = enumerate(nodes[: style.most_rows])
        return [(model.name("node", node), np.array([place])) for place, node in shown], len(nodes)
    owners, owner_of = np.unique(model.owners["node"].values[nodes], return_inverse=True)
    names = [model.declarations["node"][owner].name for owner in owners]
    if len(names) > style.most_rows:
        names = [without_indices(name) for name in names]
    labels, name_of = list(dict.fromkeys(names)), np.array(names)[owner_of]
    return [(name, np.flatnonzero(name_of == name)) for name in labels[: style.most_rows]], len(labels)


def reaction_section(outcome: Outcome, style: Style) -> Section:
    solution, model = outcome.solution, outcome.spec.model
    states = solution.with_bent_reference() or {
        "settled" if solution.settled else "reference": solution.prestressed
    }
    held = [solution.standing(solution.states.get(name)).supported for name in states]
    nodes = np.unique(np.concatenate(held))
    reactions = np.array([state.reactions[nodes] for state in states.values()])
    moments = np.linalg.norm([state.reaction_moments[nodes] for state in states.values()], axis=2)
    moment_unit = outcome.spec.options.unit_for(d.MOMENT)
    moment = NumberColumn([moments.max(initial=0)], moment_unit)
    if not reactions.any() and not moments.any():
        return Section("Reactions")
    unit = outcome.spec.options.force_unit_for(reactions)
    force, names = NumberColumn([np.abs(reactions).max()], unit), list(states)
    reactions[~np.array([np.isin(nodes, some) for some in held])] = np.nan
    shown, count = _support_rows(model, nodes, style)
    rows: list[list[str | Cell]] = []
    for name, chosen in shown:
        own = reactions[:, chosen]
        cells: list[str | Cell] = [name]
        for values, largest in (
            (own[..., 2], False),
            (own[..., 2], True),
            (np.hypot(own[..., 0], own[..., 1]), True),
        ):
            value, state = governing(values, names, largest)
            cells += [force(value), state if len(names) > 1 else ""]
        rows.append([*cells, moment(moments[:, chosen].max()) if moments.any() else ""])
    headers = ["Support", "Min z", "under", "Max z", "under", "Shear", "under", "Moment"]
    units = f"{unit} and {moment_unit}" if moments.any() else unit
    blocks = [Table(headers, "lrLrLrLr", rows), *style.left_out(count)]
    return Section(f"Reactions in {units}, at any one node", blocks)


def state_details(outcome: Outcome, style: Style) -> Iterator[Section]:
    if not style.detail:
        return
    model, options = outcome.spec.model, outcome.spec.options
    forces = [state.force for state in outcome.solution.equilibria().values()]
    unit, sag_unit = options.force_unit_for(forces), options.displacement_unit
    groups, count = group_rows(model, style)
    headers = ["Group", f"Least, {unit}", f"Greatest, {unit}", f"Sag, {sag_unit}", "Slack"]
    for name, state in list(outcome.solution.equilibria().items())[: style.most_rows]:
        largest = np.abs(state.force).max(initial=0)
        total, force = NumberColumn([*state.applied, largest], unit, 5), NumberColumn([largest], unit)
        effort = f"{plural(state.iterations, 'iteration')} in {plural(state.steps, 'load step')}"
        facts = [
            ("Total load", f"({', '.join(map(total, state.applied))}) {unit}"),
            ("Total reaction", f"({', '.join(map(total, state.reactions.sum(axis=0)))}) {unit}"),
            ("Solution", f"{effort}, residual {measure(state.residual, 'N', 2)}"),
        ]
        sag = NumberColumn([state.sag.max(initial=0)], sag_unit)
        there = outcome.solution.standing(outcome.solution.states[name]).present["member"]
        rows: list[list[str | Cell]] = [
            [
                group,
                force(state.force_range[ids, 0].min()),
                force(state.force_range[ids, 1].max()),
                sag(state.sag[ids].max()) if state.sag[ids].any() else "",
                Cell(model.mention("member", ids[state.slack[ids]], 3, plain=True), "caution"),
            ]
            for group, _, whole in groups
            if len(ids := whole[there[whole]])
        ]
        yield Section(f"Under {name}", [Facts(facts), Table(headers, "lrrrL", rows), *style.left_out(count)])
