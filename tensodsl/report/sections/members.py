"""Forces and the cut list, group by group."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tensodsl.diagnostics import listed
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.language.model.model import Model
from tensodsl.language.values.sets import Selection
from tensodsl.pipeline.schedules.cables import Cabling, fitted_members
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Block, Cell, Note, Section, Style, Table
from tensodsl.report.sections.columns import NumberColumn

_CUT_RESOLUTION = 1e-4  # m


class Row(NamedTuple):
    name: str
    kind: str
    ids: Ints


@lru_cache(maxsize=1024)
def without_indices(name: str) -> str:
    return re.sub(r"\[[^\]]*\]", "", name)


def group_rows(model: Model, style: Style, only: str = "") -> tuple[list[Row], int]:
    """The rows to show, and how many there are."""
    rows = merged_groups(model, style, only)
    return rows[: style.most_rows], len(rows)


def merged_groups(model: Model, style: Style, only: str = "") -> list[Row]:
    """Too many groups go under their names without indices."""
    groups = [
        group
        for group in model.declarations["panel" if only == "membrane" else "member"]
        if group.copies.size and only in ("", group.keyword)
    ]
    merged: dict[tuple[str, str], list[Ints]] = {}
    for group in groups:
        name = group.name if len(groups) <= style.most_rows else without_indices(group.stem)
        merged.setdefault((name, group.keyword), []).append(group.ids)
    return [Row(name, kind, np.concatenate(parts)) for (name, kind), parts in merged.items()]


def governing(values: Floats, names: list[str], pick_largest: bool) -> tuple[float, str]:
    """The extreme of some values for each state, and the first state that has it but for rounding.

    NaN stands for an element that is absent.
    """
    pick = np.fmax if pick_largest else np.fmin
    values = pick.reduce(values.reshape(len(names), -1), axis=1)
    if np.isnan(extreme := pick.reduce(values)):
        return np.nan, ""
    return float(extreme), names[int(np.argmax(np.abs(values - extreme) <= 1e-9 * np.nanmax(np.abs(values))))]


def force_section(outcome: Outcome, style: Style) -> Section:
    rows, count = group_rows(outcome.spec.model, style)
    loaded = outcome.solution.equilibria()
    settled, names = outcome.solution.settled, list(loaded)
    prestress = settled.force if settled else outcome.solution.reference.state.force
    if not rows or not (loaded or settled or (prestress.any() and not outcome.spec.form)):
        return Section("Forces")
    largest = [np.abs(forces).max() for forces in (prestress, *(state.force for state in loaded.values()))]
    unit = outcome.spec.options.force_unit_for(largest)
    force = NumberColumn(largest, unit)
    standings = outcome.solution.standings()
    ranges = np.array([standings[name].known("member", one.force_range) for name, one in loaded.items()])
    table: list[list[str | Cell]] = []
    for name, kind, ids in rows:
        cells: list[str | Cell] = [name, kind, force.span(prestress[ids])]
        for side in (0, 1) if loaded else ():
            value, state = governing(ranges[:, ids, side], names, bool(side))
            cells += [force(value), state]
        slack = np.any([state.slack[ids] for state in loaded.values()], axis=0).sum()
        table.append([*cells, Cell(f"{slack:,} slack" if slack else "", "caution")])
    headers = [
        "Group",
        "Kind",
        "Settled prestress" if settled else "Prestress",
        *(["Least", "under", "Greatest", "under"] if loaded else []),
        "",
    ]
    alignment = "llr" + ("rLrL" if loaded else "") + "l"
    blocks = [Table(headers, alignment, table), *style.left_out(count)]
    return Section(f"Forces in {unit}, tension positive", blocks)


def cut_list(outcome: Outcome, style: Style) -> Section:
    model, options, solution = outcome.spec.model, outcome.spec.options, outcome.solution
    rest, (rows, count) = solution.rest_lengths(), group_rows(model, style)
    if not rows:
        return Section("Cut list")
    unknown = np.isnan(rest)
    whole = Cabling(outcome.spec).numbers  # a cable goes under its first member
    lengths = np.bincount(whole, np.where(unknown, solution.reference.length, rest)).astype(float)
    masses, unknown = np.bincount(whole, solution.member_masses), np.bincount(whole, unknown) > 0
    rows = [row._replace(ids=row.ids[whole[row.ids] == row.ids]) for row in rows]
    if style.detail:
        rows = [part for row in rows for part in _by_length(row, lengths)]
        rows, count = rows[: style.most_rows], max(count, len(rows))
    length = NumberColumn([lengths.max()], options.length_unit, resolution=_CUT_RESOLUTION)
    totals = [float(masses[row.ids].sum()) for row in rows]
    mass = NumberColumn(totals, options.mass_unit)
    table: list[list[str | Cell]] = [
        [
            name,
            listed(model.sections(Selection("member", ids)).labels(), most=1),
            f"{len(ids):,}",
            length.span(lengths[ids]) + ("*" if unknown[ids].any() else ""),
            mass(total),
        ]
        for (name, _, ids), total in zip(rows, totals, strict=True)
    ]
    headers = ["Group", "Section", "Count", f"Length, {options.length_unit}", f"Mass, {options.mass_unit}"]
    blocks: list[Block] = [Table(headers, "lLrrr", table)]
    if unknown.any():
        blocks.append(Note("* The stressed length: the unstressed one needs a section with an area and E."))
    if (whole != np.arange(len(whole))).any():
        blocks.append(Note("A cable that runs on through nodes counts as one, with its whole length."))
    if (fitted := np.flatnonzero(fitted_members(outcome.spec))).size:
        names = model.mention("member", fitted, plain=True)
        blocks.append(Note(f"Not for cutting, as a stage makes them to fit: {names}."))
    return Section("Cut list, unstressed between nodes", [*blocks, *style.left_out(count)])


def _by_length(row: Row, lengths: Floats) -> list[Row]:
    steps = np.round(lengths[row.ids] / _CUT_RESOLUTION + 1e-4)
    order = np.argsort(-steps, kind="stable")
    starts = np.flatnonzero(np.diff(steps[order])) + 1
    return [row._replace(ids=ids) for ids in np.split(row.ids[order], starts)]
