"""The schedules, as sections of the report."""

from collections.abc import Iterator

import numpy as np

from tensodsl.language.values.options import Options, unit_size
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.csv_table import Column
from tensodsl.report.model import Block, Note, Section, Style, Table
from tensodsl.report.schedules.tables import SCHEDULES, Schedule, Schedules, numbers
from tensodsl.report.sections.columns import NumberColumn

_LENGTH_RESOLUTION = 1e-4  # m
_ANGLE_RESOLUTION = np.radians(0.01)
_MAKING = ("marking load", "warmer by", "marked", "start deduction", "end deduction", "cut")


def schedule_sections(outcome: Outcome, style: Style) -> Iterator[Section]:
    options, most = outcome.spec.options, style.most_rows
    unit = options.length_unit
    schedules = Schedules(outcome, unit)
    for name, make in SCHEDULES.items():
        if name == "hubs" or not (schedule := make(schedules)).row_count:  # `hub_kinds` has the same angles
            continue
        parts = _parts(name, schedule._replace(columns=_with_fitting_force_unit(schedule.columns, options)))
        blocks: list[Block] = [_table(columns, unit, most) for columns in parts]
        if schedule.row_count > most:
            blocks.append(
                Note(f"{schedule.row_count - most:,} more rows: see the workbook, or --table {name}.")
            )
        notes = Note(" ".join([*schedule.notes, *schedule.limits]))
        yield Section(f"Schedule of {schedule.title.lower()}", [*blocks, notes])


def _with_fitting_force_unit(columns: list[Column], options: Options) -> list[Column]:
    """A file keeps the spec's unit, whatever its numbers. The report has small forces in N."""
    size = unit_size(options.force_unit)
    forces = {
        one.name: size * np.array(one.cells, float) for one in columns if one.unit == options.force_unit
    }
    unit = options.force_unit_for(list(forces.values()))
    return [numbers(one.name, unit, forces[one.name]) if one.name in forces else one for one in columns]


def _parts(name: str, schedule: Schedule) -> list[list[Column]]:
    """A schedule that is too wide for a page is two tables."""
    first, *columns = schedule.columns
    if name == "cables":
        making = [one for one in columns if one.name in _MAKING]
        is_given = any(any(one.cells) for one in making if one.name not in ("marked", "cut"))
        installed = [first, *(one for one in columns if one.name not in _MAKING)]
        return [installed, [first, *making]] if is_given else [installed]
    if name == "anchors":
        rows = np.sort(np.unique(np.array(first.cells), return_index=True)[1])
        places = [one._replace(cells=[one.cells[row] for row in rows]) for one in (first, *columns[:3])]
        return [places, [first, *(one for one in columns[3:] if one.name[0] != "M" or any(one.cells))]]
    return [schedule.columns]


def _table(columns: list[Column], length_unit: str, most: int) -> Table:
    """Columns of one unit share their decimals, so that rounding noise in one of them prints as zero."""
    texts, alignment = [], ""
    for column in columns:
        if not isinstance(column.cells[0], float):
            texts.append(list(map(str, column.cells[:most])))
            alignment += "r" if isinstance(column.cells[0], int) else "L" if alignment else "l"
            continue
        size = unit_size(column.unit)
        alike = [one.cells for one in columns if one.unit == column.unit and isinstance(one.cells[0], float)]
        resolution = {length_unit: _LENGTH_RESOLUTION, "deg": _ANGLE_RESOLUTION}.get(column.unit)
        number = NumberColumn(np.array(alike, float).ravel() * size, column.unit, resolution=resolution)
        texts.append([number(value * size) for value in np.array(column.cells[:most], float)])
        alignment += "r"
    headers = [one.name[0].upper() + one.name[1:] if len(one.name) > 2 else one.name for one in columns]
    headers = [
        f"{text}, {one.unit}" if one.unit else text for text, one in zip(headers, columns, strict=True)
    ]
    return Table(headers, alignment, list(zip(*texts, strict=True)))
