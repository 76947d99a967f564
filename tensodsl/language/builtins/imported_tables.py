"""`read_table`: a CSV file or a workbook as a table, with units."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from tensodsl.diagnostics import printable
from tensodsl.exchange.read import table as reader
from tensodsl.exchange.read.cells import TableError
from tensodsl.exchange.read.table_header import field_name
from tensodsl.language.evaluation.context import Context
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_choice, as_integer, as_number, as_numbers, expect, single
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.records import Texts
from tensodsl.language.values.tables import Fields, Table
from tensodsl.language.values.units import UNITS, parse_unit
from tensodsl.language.values.values import Quantity, Range, Truth, Value, flattened, whole_if_exact
from tensodsl.sources import read_bytes

_SEPARATORS = {",": ",", ";": ";", "|": "|", ":": ":", "tab": "\t", "space": " ", "none": ""}
_HEADER_UNITS = {
    "knm": "kN*m", "kips": "kip", "lbs": "lb", "degrees": "deg", "radians": "rad", "sec": "s",
    "inch": "in", "inches": "in", "feet": "ft", "metres": "m", "meters": "m",
} | {name.lower(): name for name in UNITS if name.lower() not in ("nm", "mn", "mg", "mhz")}  # fmt: skip


def read_table(
    context: Context,
    path: Value,
    units: Value = None,
    columns: Value = None,
    sheet: Value = None,
    header: Value = None,
    rows: Value = None,
    text: Value = None,
    missing: Value = None,
    decimal: Value = None,
    separator: Value = None,
    encoding: Value = None,
) -> Table:
    name = expect(path, str, "a path in double quotes")
    given = {key: _given_unit(key, unit) for key, unit in _by_column(units, "units").items()}
    fills = _by_column(missing, "missing")
    marks = decimal.fields if isinstance(decimal, Fields) else {}
    options = reader.Options(
        columns=None if columns is None else _column_names(columns),
        sheet=sheet if sheet is None or isinstance(sheet, str) else as_integer(sheet, "`sheet`", 1),
        header=_header_row(header),
        rows=None if rows is None else expect(rows, Range, "a range of rows, such as `2..40`").numbers(),
        separator=None if separator is None else _separator(separator),
        decimal=None if decimal is None or marks else _decimal_mark(decimal),
        decimals={column: _decimal_mark(mark) for column, mark in marks.items()},
        encoding=None if encoding is None else expect(encoding, str, "an encoding in double quotes"),
        text=[
            *([] if text is None else _column_names(text)),
            *(k for k in fills if isinstance(fills[k], str)),
        ],
        numeric=[*given, *(key for key in fills if not isinstance(fills[key], str))],
        may_be_blank=list(fills),
    )
    content = read_bytes(Path(context.site.source.name).parent / name, context.site)
    try:
        data = reader.read_table(content, options, lambda word: _stated_unit(word) is not None)
        table = _table(data, given, fills)
    except TableError as fault:
        raise EvaluationError(printable(f"{name}: {fault.message}"), *map(printable, fault.hints)) from None
    for warning in data.warnings:
        context.warn(context.site, f"{name}: {warning}; if they are wrong, give its `encoding`", topic=name)
    return table


def _by_column(value: Value, what: str) -> dict[str, Value]:
    return {} if value is None else expect(value, Fields, f"`{what} = record(column = …)`").fields


def _separator(value: Value) -> str:
    return _SEPARATORS[as_choice(value, [*_SEPARATORS], "separator")]


def _decimal_mark(value: Value) -> str:
    return as_choice(value, (".", ","), "decimal mark")


def _column_names(value: Value) -> list[str]:
    names = [expect(name, str, "a column's name in double quotes") for name in flattened(value)]
    if not any(names):
        raise EvaluationError("this list names no column")
    return names


def _header_row(header: Value) -> int | None:
    if isinstance(header, Truth):
        if single(header):
            raise EvaluationError("`header` is the number of its row, or `false`", "write `header = 1`")
        return 0
    return None if header is None else as_integer(header, "`header`", 0)


def _given_unit(name: str, value: Value) -> Quantity:
    if isinstance(value, str):
        unit = parse_unit(value)
        return Quantity(unit.size, unit.dimension, None, value)
    quantity = as_numbers(value, None, f"the unit of `{name}`")
    size = single(quantity, f"the unit of `{name}`")
    if not 1e-100 < size < 1e100:
        raise EvaluationError(f"the unit of `{name}` must be a size such as `1 mm`, but is {size:g}")
    return Quantity(size, quantity.dimension, None, quantity.unit)


def _stated_unit(word: str) -> Quantity | None:
    """A file may have `KN`, `mm2`, `kN m` or `kN-m`. Case is mended only where one unit is meant: not in `mn`."""
    word = re.sub(r"(?<=[a-zA-Z])[ .-](?=[a-zA-Z])", "*", word).replace(" ", "")
    word = re.sub(r"(?<=[a-zA-Z])(?=[234]\b)", "^", word).replace("Nm", "N*m")
    word = re.sub(
        r"[a-zA-Z]+",
        lambda one: one[0] if one[0] in UNITS else _HEADER_UNITS.get(one[0].lower(), one[0]),
        word,
    )
    try:
        return _given_unit("", word)
    except EvaluationError:
        return None


def _table(data: reader.Data, given: dict[str, Quantity], fills: dict[str, Value]) -> Table:
    names = list(data.values)
    given = {reader.column_called(name, names): unit for name, unit in given.items()}
    fills = {reader.column_called(name, names): fill for name, fill in fills.items()}
    fields: dict[str, Value] = {}
    for name, values in data.values.items():
        if values.dtype.kind == "f":
            unit = _unit(name, data.units[name], given.get(name))
            fields[name] = _numbers(name, values, unit, fills.get(name))
        elif name in given:
            raise TableError(f"column `{name}` is text, so it takes no unit")
        else:
            fields[name] = _words(values, fills.get(name))
    return Table(fields, field_name)


def _unit(name: str, stated: list[str], given: Quantity | None) -> Quantity | None:
    unit = given
    for word in stated:
        found = _stated_unit(word)
        if found is None:
            if given is None:
                raise TableError(
                    f"column `{name}` has the unknown unit `{word}`", f"write `units = record({name} = …)`"
                )
        elif unit is None:
            unit = found
        elif found.dimension != unit.dimension or not math.isclose(found.value, unit.value):
            other = f"the row below says `{word}`" if given is None else "`units` gives another unit"
            raise TableError(
                f"the file has column `{name}` in `{stated[0] if given is None else word}`, but {other}",
                "correct the wrong one, or remove it",
            )
    return unit


def _numbers(name: str, values: Any, unit: Quantity | None, fill: Value) -> Quantity:
    scale = unit or Quantity(1)
    values = values * scale.value
    if fill is not None:
        values[np.isnan(values)] = as_number(fill, scale.dimension or d.NUMBER, f"`missing` for `{name}`")
    if unit is None and np.all(values == np.round(values)):
        values = whole_if_exact(values)
    return Quantity(values, scale.dimension, None, scale.unit)


def _words(values: Any, fill: Value) -> Texts | Truth:
    if isinstance(fill, str):
        values = np.where(values == "", fill, values)
    if {word.lower() for word in set(values.tolist())} <= {"true", "false"}:
        return Truth(np.char.lower(values) == "true")
    return Texts(values)


NAMES: dict[str, Value] = {"read_table": read_table}
