"""Schedules, coordinates and reactions, and the tables that a spec shows, as columns for CSV."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from tensodsl.diagnostics import one_of
from tensodsl.geometry.vectors import normalized
from tensodsl.ir.arrays import Ints
from tensodsl.ir.structure import Kind, Structure
from tensodsl.language.goals.shown import Displayed
from tensodsl.language.model.model import Model
from tensodsl.language.model.result_fields import CSV, REACTIONS, REFERENCE, Output, Owner, results
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import unit_size
from tensodsl.language.values.sets import Selection
from tensodsl.language.values.values import flattened
from tensodsl.pipeline.made_shape import made_shape
from tensodsl.pipeline.schedules.cables import CORNER
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.csv_table import Column
from tensodsl.report.export.scene import CannotExport, Export
from tensodsl.report.schedules.tables import SCHEDULES, Schedule, Schedules, numbers, vectors
from tensodsl.report.sections.stages import StageResults, stage_results
from tensodsl.solvers.system.dofs import connected_parts


def named_table(export: Export, name: str) -> Schedule:
    """A spec's own table goes before a built-in one of the same name."""
    wanted = export.state and export.state.name
    shown = shown_tables(export.outcome)
    if name in shown:
        states = shown[name]
        if wanted in states or (wanted is None and len(states) == 1):
            return Schedule(name, shown_columns(states.get(wanted) or next(iter(states.values()))), [])
        choices = " or ".join(f"--state {state}" if state else "no --state" for state in states)
        raise CannotExport(f"the spec shows `{name}` for other states: use {choices}")
    if name in SCHEDULES:
        return _schedule(export, name)
    if name not in BUILT_IN:
        raise CannotExport(f"there is no table `{name}`: {one_of(name, [*BUILT_IN, *SCHEDULES, *shown])}")
    return Schedule(name, BUILT_IN[name](export), [])


def _schedule(export: Export, name: str) -> Schedule:
    if export.state and name in ("anchors", "hubs", "hub_kinds"):
        raise CannotExport(f"the table `{name}` is the same for every state: leave out --state")
    schedule = SCHEDULES[name](Schedules(export.outcome, export.unit, export.state))
    if not schedule.row_count:
        raise CannotExport(f"the table `{name}` would be empty, as the structure has none")
    return schedule


def shown_tables(outcome: Outcome) -> dict[str, dict[str | None, Displayed]]:
    """By name, and then by state."""
    shown: dict[str, dict[str | None, Displayed]] = {}
    for one in outcome.shown:
        for state, value in one.by_state.items():
            for path, table in _tables_in(one.name, value):
                shown.setdefault(path, {})[state] = table
    return shown


def _tables_in(name: str, value: Displayed) -> Iterator[tuple[str, Displayed]]:
    if value.columns:
        yield name, value
    for field, part in value.fields:
        yield from _tables_in(f"{name}.{field}", part)


def shown_columns(table: Displayed) -> list[Column]:
    return [
        Column(
            name, unit, [_whole(text, row[name], unit) for text, row in zip(cells, table.data, strict=True)]
        )
        if isinstance(cells, list)
        else numbers(name, unit, cells)
        for name, cells, _, unit in table.columns
    ]


def _whole(text: str, data: Any, unit: str) -> str:
    """The report cuts a long list in a cell short."""
    if not text.endswith((" in all)", " in all)]", " values)")) or isinstance(data, str | dict):
        return text
    items = flattened(data if isinstance(data, list) else np.ravel(data).tolist())
    words = [f"{item / unit_size(unit):.12g}" if isinstance(item, float) else str(item) for item in items]
    return ", ".join(words) + ("" if unit or isinstance(items[0], str) else " (SI)")


def _results(export: Export, table: Output, ids: Ints, *owners: Owner) -> list[Column]:
    spec, outputs, columns = export.outcome.spec, table if export.state else table | REFERENCE, []
    for field, values in results(spec.model, export.equilibrium, outputs, *owners).items():
        unit = export.unit if field.dimension == d.LENGTH else field.unit(spec.options)
        cells = field.spread(spec.model, values)[ids]
        columns += vectors(field.parts, unit, cells) if field.parts else [numbers(field.name, unit, cells)]
    return columns


def _about(model: Model, members: Ints) -> list[Column]:
    owners, names = model.owners["member"].values[members].tolist(), list(model.named_groups())
    return [
        Column("group", "", [names[owner] for owner in owners]),
        Column("kind", "", [model.groups[owner].keyword for owner in owners]),
        Column("section", "", model.sections(Selection("member", members)).label_of_each()),
    ]


def _members(export: Export) -> list[Column]:
    spec, solution = export.outcome.spec, export.outcome.solution
    model, ids = spec.model, export.standing.ids("member")
    found = {column.name: column for column in _results(export, CSV, ids, "member", "beam")}
    return [
        Column("member", "", model.names("member", ids)),
        *_about(model, ids),
        Column("start", "", model.names("node", model.ends.values[ids, 0])),
        Column("end", "", model.names("node", model.ends.values[ids, 1])),
        found.pop("length"),
        numbers("rest_length", export.unit, solution.rest_lengths()[ids]),
        numbers("mass", spec.options.mass_unit, solution.member_masses[ids]),
        *found.values(),
    ]


def _at_nodes(export: Export, table: Output, ids: Ints) -> list[Column]:
    model = export.outcome.spec.model
    places = vectors("", export.unit, model.positions[ids])
    return [Column("node", "", model.names("node", ids)), *places, *_results(export, table, ids, "node")]


def _runs(export: Export) -> list[Column]:
    spec, solution, state = export.outcome.spec, export.outcome.solution, export.equilibrium
    cables = np.flatnonzero(
        (solution.structure.members.kind == Kind.CABLE) & export.standing.present["member"]
    )
    if not len(cables):
        raise CannotExport(
            "the table `runs` lists cables, and the spec has none" + " in that state" * bool(export.state)
        )
    labels = _about(spec.model, cables)
    alike = np.unique(np.array([column.cells for column in labels]), axis=1, return_inverse=True)[1].ravel()
    run, tips = _cable_runs(spec.model, solution.structure, cables, alike)
    greatest = np.full(len(tips), -np.inf)
    np.maximum.at(greatest, run, state.force[cables])
    return [
        *_about(spec.model, cables[np.unique(run, return_index=True)[1]]),
        Column("start", "", spec.model.names("node", tips[:, 0])),
        Column("end", "", spec.model.names("node", tips[:, 1])),
        numbers("members", "", np.bincount(run)),
        numbers("length", export.unit, np.bincount(run, state.length[cables])),
        numbers("rest_length", export.unit, np.bincount(run, solution.rest_lengths()[cables])),
        numbers("mass", spec.options.mass_unit, np.bincount(run, solution.member_masses[cables])),
        numbers("greatest force", spec.options.force_unit, greatest),
    ]


def _cable_runs(model: Model, structure: Structure, cables: Ints, alike: Ints) -> tuple[Ints, Ints]:
    """The run of each cable, and the two end nodes of each run. A ring starts and ends at one node."""
    ends, points, slides = structure.members.ends[cables], structure.positions, model.sliding.values[cables]
    nodes = ends.ravel()
    _, joint, counts = np.unique(
        np.repeat(alike, 2) * len(points) + nodes, return_inverse=True, return_counts=True
    )
    through = np.flatnonzero((counts[joint] == 2) & ~structure.supports.held[nodes].all(axis=1))
    pairs = through[np.argsort(joint[through], kind="stable")].reshape(-1, 2)
    back, ahead = normalized(points[nodes[pairs.T ^ 1]] - points[nodes[pairs.T]])
    clamped = pairs[(np.vecdot(back, ahead) < -CORNER) & ~slides[pairs // 2].any(axis=1)]
    members, sides = np.divmod(model.splices(cables[slides]), 2)
    pairs = np.vstack([clamped, 2 * np.searchsorted(cables, members) + sides])
    run = connected_parts(len(cables), pairs // 2)
    tips = ends[np.unique(run, return_index=True)[1]][:, [0, 0]]
    free = np.setdiff1d(np.arange(len(nodes)), pairs)
    free = free[np.argsort(run[free // 2], kind="stable")].reshape(-1, 2)
    tips[run[free[:, 0] // 2]] = nodes[free]
    return run, tips


def _camber(export: Export) -> list[Column]:
    spec = export.outcome.spec
    if not (made := made_shape(spec, export.outcome.solution.reference)):
        raise CannotExport("the table `camber` lists preset beams, and the spec has none")
    count, unit = made.camber.shape[1], spec.options.displacement_unit
    nodes = np.full(made.camber.shape, "", object)
    for end in (0, -1):
        nodes[:, end] = spec.model.names("node", spec.model.ends.values[made.members, end])
    return [
        Column("member", "", spec.model.names("member", np.repeat(made.members, count))),
        numbers("along", "", np.tile(np.linspace(0, 1, count), len(made.members))),
        Column("node", "", nodes.ravel().tolist()),
        *vectors("", export.unit, made.points.reshape(-1, 3)),
        *vectors("d", unit, made.offsets.reshape(-1, 3)),
        numbers("camber", unit, made.camber.ravel()),
    ]


def _staged(export: Export, table: str) -> list[StageResults]:
    if not (stages := list(stage_results(export.outcome))):
        raise CannotExport(f"the table `{table}` lists stages, and the spec has none")
    if export.state:
        raise CannotExport(f"the table `{table}` lists every stage: leave out --state")
    return stages


def _stages(export: Export) -> list[Column]:
    stages, model, options = _staged(export, "stages"), export.outcome.spec.model, export.outcome.spec.options
    columns = [Column("stage", "", [one.name for one in stages])]
    for word, sign in (("tension", 1), ("compression", -1)):
        found = [one.extreme(sign) for one in stages]
        columns += [
            numbers(word, options.force_unit, np.array([one[0] if one else np.nan for one in found])),
            Column(f"{word} in", "", [model.name("member", one[1]) if one else "" for one in found]),
        ]
    totals = np.linalg.norm([one.standing.movements(one.state) for one in stages], axis=2)
    return [
        *columns,
        numbers("movement", export.unit, np.array([one.moved.max() for one in stages])),
        numbers("displacement", export.unit, totals.max(axis=1)),
        numbers("slack", "", np.array([one.state.slack.sum() for one in stages])),
    ]


def _jacks(export: Export) -> list[Column]:
    stages, spec = _staged(export, "jacks"), export.outcome.spec
    members, strokes, jacked_to, forces = map(
        np.concatenate, zip(*(one.strokes for one in stages), strict=True)
    )
    return [
        Column("stage", "", [one.name for one in stages for _ in one.strokes.members]),
        Column("member", "", spec.model.names("member", members)),
        numbers("stroke", export.unit, strokes),
        numbers("jacked to", spec.options.force_unit, jacked_to),
        numbers("force", spec.options.force_unit, forces),
    ]


BUILT_IN: dict[str, Callable[[Export], list[Column]]] = {
    "members": _members,
    "nodes": lambda export: _at_nodes(export, CSV, export.standing.ids("node")),
    "reactions": lambda export: _at_nodes(export, REACTIONS, export.supported),
    "runs": _runs,
    "camber": _camber,
    "stages": _stages,
    "jacks": _jacks,
}
