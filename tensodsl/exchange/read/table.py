"""Reads a CSV file or a workbook as named columns. What is in doubt is an error, never a guess."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from tensodsl.diagnostics import one_of, plural
from tensodsl.exchange.read.cells import Row, Sheet, TableError, text_sheet, without_split_braces
from tensodsl.exchange.read.cells_numbers import is_number
from tensodsl.exchange.read.cells_workbook import is_workbook, workbook_sheet
from tensodsl.exchange.read.table_header import IsUnit, Layout, field_name, label_and_unit, layout, unit_in
from tensodsl.exchange.read.table_values import ABSENT, Column, decimal_marks, numbers, settle_kind, words

_TOTAL = re.compile(
    r"(?i)(?:(?:grand|sub)[ -]?)?(?:total[es]?|totaal|sum|summe|somme|suma|gesamt|average|mean|σ|∑)\b(?![-.]\w)"
)


@dataclass(frozen=True)
class Options:
    columns: Sequence[str] | None = None
    sheet: str | int | None = None
    header: int | None = None  # 0 for none
    rows: range | None = None
    separator: str | None = None
    decimal: str | None = None
    decimals: Mapping[str, str] = field(default_factory=dict)  # of single columns
    encoding: str | None = None
    text: Sequence[str] = ()
    numeric: Sequence[str] = ()
    may_be_blank: Sequence[str] = ()


class Data(NamedTuple):
    values: dict[str, Any]  # an array of floats or of text for each column
    units: dict[str, list[str]]
    warnings: tuple[str, ...]


def read_table(data: bytes, options: Options, is_unit: IsUnit) -> Data:
    sheet = without_split_braces(_sheet(data, options))
    parts = _layout(sheet, options, is_unit)
    columns = _named(_columns(parts, is_unit), parts, options)
    for name in options.text:
        columns[column_called(name, list(columns))].is_text = True
    for name in options.numeric:
        columns[column_called(name, list(columns))].is_numeric = True
    for name in options.may_be_blank:
        columns[column_called(name, list(columns))].may_be_blank = True
    stated = dict.fromkeys(columns, options.decimal) if options.decimal else {}
    stated |= {column_called(name, list(columns)): mark for name, mark in options.decimals.items()}
    for column in columns.values():
        column.is_numeric |= bool(column.units) and any(cell != "" for cell in column.cells)
        settle_kind(column, stated.get(column.name))
    numeric = [column for column in columns.values() if column.is_numeric]
    marks = decimal_marks([one for one in numeric if one.name not in stated], sheet.separator, stated)
    values = {
        name: numbers(one, marks[name]) if one.is_numeric else words(one) for name, one in columns.items()
    }
    if options.rows is None:
        _refuse_sums(parts.body, [values[column.name] for column in numeric])
    return Data(values, {name: column.units for name, column in columns.items()}, sheet.warnings)


def column_called(name: str, names: Sequence[str]) -> str:
    found = _match(name, names)
    if found is None:
        raise TableError(f"it has no column `{name}`", one_of(name, names))
    return found


def _match(name: str, names: Sequence[str]) -> str | None:
    return next((one for one in (field_name(name, keep_case=True), field_name(name)) if one in names), None)


def _sheet(data: bytes, options: Options) -> Sheet:
    if is_workbook(data):
        return workbook_sheet(data, options.sheet)
    if options.sheet is not None:
        raise TableError("this is a text file, which has no sheets", "leave out `sheet`")
    width = len(options.columns) if options.columns else None
    return text_sheet(data, options.encoding, options.separator, options.decimal, width)


def _layout(sheet: Sheet, options: Options, is_unit: IsUnit) -> Layout:
    wanted = options.rows
    rows = [row for row in sheet.rows if wanted is None or row.number < wanted.stop]
    if not rows:
        raise TableError("it is empty" if wanted is None else "it has nothing in those `rows`")
    parts = layout(sheet._replace(rows=rows), options.header, is_unit)
    _fill_merged(parts.body, sheet)
    if wanted is not None:
        parts = parts._replace(body=[row for row in parts.body if row.number in wanted])
    if not parts.body:
        raise TableError("it has no rows of data", "if the first row is data, write `header = false`")
    if wanted is None:
        _refuse_labelled_totals(parts.body)
    return parts


def _fill_merged(body: list[Row], sheet: Sheet) -> None:
    """Only in the data: a merged title must not look like a header, nor a merged header like a unit."""
    row_numbers = [row.number for row in body]
    for rows, columns in sheet.merges:
        covered = body[bisect_left(row_numbers, rows.start) : bisect_left(row_numbers, rows.stop)]
        if covered and covered[0].number == rows.start and columns.start < len(covered[0].cells):
            value, merged = covered[0].cells[columns.start], slice(columns.start, columns.stop)
            for row in covered:
                row.cells[merged] = [value] * len(row.cells[merged])


def _refuse_labelled_totals(body: list[Row]) -> None:
    for place, row in enumerate(body[1:], 1):
        label = row.cells[0] or row.filled[0]
        if isinstance(label, str) and _TOTAL.match(label):
            raise _totals(body, place, f"starts with `{label}`")


def _totals(body: list[Row], place: int, sign: str) -> TableError:
    first, before, last = body[0].number, body[place - 1].number, body[-1].number
    return TableError(
        f"row {body[place].number} {sign}, so it looks like a row of totals",
        f"write `rows = {first}..{before}` to stop above it, or `rows = {first}..{last}` to keep it",
    )


def _refuse_sums(body: list[Row], columns: list[Any]) -> None:
    """A last row of totals with no label."""
    if len(body) > 2 and len(body[-1].filled) < len(body[-2].filled):
        sums = [np.isclose(one[-1], np.nansum(one[:-1]), 1e-3, 0) for one in columns if abs(one[-1]) > 0]
        if sums and all(sums):
            raise _totals(body, len(body) - 1, "is the sum of those above")


def _columns(parts: Layout, is_unit: IsUnit) -> list[Column]:
    """Under their labels, which are not yet names. A column with neither a label nor a cell is left out."""
    header, units, body = parts
    width = len(header.cells) if header else Counter(len(row.cells) for row in body).most_common(1)[0][0]
    for row in body:
        if len(row.cells) > width and any(cell != "" for cell in row.cells[width:]):
            raise TableError(
                f"row {row.number} has {len(row.cells)} cells, but the table has {plural(width, 'column')}",
                "put quotes round a cell that holds the separator, or give `separator`, `header` or `rows`",
            )
    row_numbers = [row.number for row in body]
    across = list(zip_longest(*(row.cells[:width] for row in body), fillvalue=ABSENT))
    across += [(ABSENT,) * len(body)] * (width - len(across))
    columns = []
    for place, cells in enumerate(across):
        label, unit = label_and_unit(header.cells[place], is_unit) if header else ("", "")
        below = unit_in(units.cells[place]) if units and place < len(units.cells) else ""
        stated = [one for one in (unit, below) if one and field_name(one) not in ("unit", "units")]
        if label or any(cell not in ("", ABSENT) for cell in cells):
            columns.append(Column(label, list(cells), row_numbers, stated))
    return columns


def _names(labels: Sequence[str]) -> list[str]:
    """In lower case, unless only the case tells two apart, as with `D` and `d`."""
    counts = Counter(map(field_name, labels))
    return [
        field_name(label, keep_case=counts[field_name(label)] > 1) or f"column_{place}"
        for place, label in enumerate(labels, 1)
    ]


def _named(columns: list[Column], parts: Layout, options: Options) -> dict[str, Column]:
    names = _names([column.name for column in columns])
    pairs = list(zip(names, columns, strict=True))
    if options.columns is not None:
        found = [_match(name, names) if parts.header else None for name in options.columns]
        if all(found):
            pairs = [pair for name in dict.fromkeys(found) for pair in pairs if pair[0] == name]
        else:
            _check_renaming(names, found, parts, options)
            renamed = zip(options.columns, _names(options.columns), columns, strict=True)
            pairs = [(name, column) for given, name, column in renamed if given]
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise TableError(
                f"{count} columns are called `{name}`", "give each a name of its own with `columns`"
            )
    for name, column in pairs:
        column.name = name
    return dict(pairs)


def _check_renaming(names: list[str], found: list[str | None], parts: Layout, options: Options) -> None:
    given = options.columns or ()
    same_places = (old in (None, new) for old, new in zip(found, names, strict=True))
    moved = len(given) != len(names) or not all(same_places)
    if moved and parts.header:
        lacking = given[found.index(None)]
        raise TableError(
            f"its header, row {parts.header.number}, has no column `{lacking}`",
            one_of(lacking, names),
            f"or list new names for its {plural(len(names), 'column')}, in their order",
        )
    if moved:
        raise TableError(
            f"it has no header and {plural(len(names), 'column')}, but `columns` names {len(given)}",
            'name each one, with "" for one to leave out',
        )
    is_guessed = options.header is None and not any(found)
    if parts.header and is_guessed and not any(map(is_number, parts.body[0].cells)):
        row = parts.header.number
        raise TableError(f"row {row} may be a header or data", f"write `header = {row}` or `header = false`")
