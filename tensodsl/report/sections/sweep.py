"""The rows of a sweep, as a report and as CSV."""

from collections import Counter
from collections.abc import Sequence

from tensodsl.diagnostics import plural, printable
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.options import figure, measure, unit_size
from tensodsl.language.values.units import parse_unit
from tensodsl.report.csv_table import CSV_DIGITS, Column
from tensodsl.report.model import Block, Cell, Note, Report, Section, Table
from tensodsl.study.sweep import Entry, Number, Row, Sweep, entry

_MOST_PRINTED = 500
_DIGITS = 6


def sweep_columns(sweep: Sweep, rows: Sequence[Row], front: set[int] | None) -> list[Column]:
    """The notes come last."""
    points, columns = sweep.points(), []
    for number, axis in enumerate(sweep.axes):
        columns.append(_column(axis.name, [entry(axis.shown[point[number]]) for point in points]))
    columns.append(Column("verdict", "", [row.verdict for row in rows]))
    if front is not None:
        columns.append(Column("front", "", ["yes" if place in front else "" for place in range(len(rows))]))
    columns.append(_column("mass", [row.mass for row in rows]))
    columns.append(Column("failed goals", "", [", ".join(row.failed) for row in rows]))
    taken = {"note", *(column.name for column in columns)}
    for name, state in dict.fromkeys(key for row in rows for key in row.shown):
        label = f"{name} under {state}" if state else f"shown {name}" if name in taken else name
        columns.append(_column(label, [row.shown.get((name, state)) for row in rows]))
    return [*columns, Column("note", "", [row.note for row in rows])]


def _column(name: str, entries: Sequence[Entry | None]) -> Column:
    """In the unit of its first number. If dimensions differ from row to row, each cell states its own."""
    units = list(dict.fromkeys(one.unit for one in entries if isinstance(one, Number) and one.value))
    units = units or [max((one.unit for one in entries if isinstance(one, Number)), default="")]
    if len(set(map(_dimension, units))) > 1:
        cells = [measure(*one, CSV_DIGITS) if isinstance(one, Number) else one for one in entries]
        return Column(name, "", cells)
    size = unit_size(units[0])
    return Column(name, units[0], [one.value / size if isinstance(one, Number) else one for one in entries])


def _dimension(unit: str) -> object:
    try:
        return parse_unit(unit or "%").dimension
    except EvaluationError:
        return unit


def sweep_report(sweep: Sweep, rows: Sequence[Row], front: set[int] | None, with_rows: bool) -> Report:
    counts = Counter(row.verdict for row in rows)
    tally = ", ".join(f"{count:,} {word}" for word, count in counts.items())
    verdict = f"{plural(len(rows), 'row')}: {tally}"
    if front is not None:
        verdict += f"; {len(front):,} on the trade-off front"
    word = Cell("PASS", "good") if counts["pass"] else Cell("FAIL", "bad")
    title = sweep.written.title
    return Report(title, word, verdict, _sections(sweep, rows, front) if with_rows else [])


def _sections(sweep: Sweep, rows: Sequence[Row], front: set[int] | None) -> list[Section]:
    columns = sweep_columns(sweep, rows, front)[:-1]
    places = sorted(sorted(range(len(rows)), key=lambda place: place not in (front or ()))[:_MOST_PRINTED])
    alignment = "".join("r" if any(isinstance(cell, float) for cell in one.cells) else "l" for one in columns)
    cells = [[str(place + 1), *(_text(one.cells[place]) for one in columns)] for place in places]
    blocks: list[Block] = [Table(["row", *(one.header for one in columns)], "r" + alignment, cells)]
    if len(rows) > len(places):
        blocks.append(Note(f"{len(rows) - len(places):,} more rows: see --csv."))
    noted: dict[str, list[str]] = {}
    for place in places:
        if rows[place].note:
            noted.setdefault(printable(rows[place].note), []).append(str(place + 1))
    notes = [
        Note(f"{'Row' if len(numbers) == 1 else 'Rows'} {', '.join(numbers)}: {note}")
        for note, numbers in noted.items()
    ]
    return [Section("Sweep", blocks), *([Section("Notes", notes)] if notes else [])]


def _text(cell: float | str | None) -> str:
    return figure(cell, _DIGITS) if isinstance(cell, int | float) else cell or ""


def report_width(report: Report) -> int:
    """At which no row of its table is folded."""
    tables = [block for section in report.sections for block in section.blocks if isinstance(block, Table)]
    columns = [column for table in tables for column in zip(table.headers, *table.rows, strict=True)]
    return sum(max(len(str(cell)) for cell in column) + 2 for column in columns)
