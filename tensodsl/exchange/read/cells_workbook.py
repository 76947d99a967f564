"""The cells of one sheet of a workbook."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from tensodsl import limits
from tensodsl.diagnostics import one_of
from tensodsl.exchange.read.cells import Cell, FaultyCell, Merge, Row, Sheet, TableError, tidied

# Of a cell that holds something, and not only a format.
_PLACE = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>\s*<(?!/)""")
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?\bref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_MAY_HAVE_FAULTS = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_sheet(data: bytes, wanted: str | int | None) -> Sheet:
    try:
        return _sheet(data, wanted)
    except (TableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as failure:  # a panic in calamine is not an Exception
        raise TableError(
            "this is not an xlsx workbook, or it is damaged or locked", "save it again as xlsx or CSV"
        ) from failure


def _sheet(data: bytes, wanted: str | int | None) -> Sheet:
    from python_calamine import CalamineWorkbook

    parts = _sheet_parts(data)
    name = _chosen(parts, wanted)
    _check_extent(parts[name])
    grid = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(name).to_python(False)
    cells = [[value if type(value) is float else _cell(value) for value in row] for row in grid]
    for row, column, fault in _faults(parts[name]):
        cells += [[] for _ in range(row - len(cells))]
        cells[row - 1] += [""] * (column - len(cells[row - 1]))
        cells[row - 1][column - 1] = fault
    width = max(map(len, cells), default=0)
    rows = (Row(number, row + [""] * (width - len(row))) for number, row in enumerate(cells, 1))
    return Sheet([row for row in rows if row.cells.count("") < width], merges=tuple(_merges(parts[name])))


def _merges(part: bytes) -> Iterator[Merge]:
    for left, top, right, bottom in _MERGE.findall(part):
        columns = range(_column_number(left.decode()) - 1, _column_number(right.decode()))
        yield Merge(range(int(top), int(bottom) + 1), columns)


def _sheet_parts(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise TableError(
                f"it unpacks to more than {limits.WORKBOOK_BYTES:,} bytes", "save the one sheet as CSV"
            )
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        paths = {link.get("Id"): posixpath.join("/xl", link.attrib["Target"])[1:] for link in links}
        return {
            sheet.attrib["name"]: archive.read(paths[link])
            for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }


def _chosen(parts: dict[str, bytes], wanted: str | int | None) -> str:
    names = list(parts)
    if wanted is None:
        used = [name for name in names if re.search(rb"<(?:\w+:)?(?:v|is)[ >]", parts[name])] or names[:1]
        if len(used) > 1:
            raise TableError(
                f"it has several sheets: {', '.join(used)}", f'choose one, as in `sheet = "{used[0]}"`'
            )
        return used[0]
    asked = wanted.strip().casefold() if isinstance(wanted, str) else wanted
    for number, name in enumerate(names, 1):
        if asked in (number, name.strip().casefold()):
            return name
    raise TableError(f"it has no sheet `{wanted}`", one_of(str(wanted), names))


def _check_extent(part: bytes) -> None:
    """calamine fills the whole rectangle, so one stray cell far away would exhaust the memory."""
    if places := _PLACE.findall(part):
        last = max({letters.decode() for letters, _ in places}, key=_column_number)
        rows = max(int(digits) for _, digits in places)
        if rows * _column_number(last) > limits.WORKBOOK_CELLS:
            raise TableError(
                f"the sheet reaches to row {rows} and column {last}, over the limit of {limits.WORKBOOK_CELLS:,} cells",
                "delete the stray cells",
            )


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _cell(value: Any) -> Cell:
    if isinstance(value, str | bool):
        return "" if value == "" else tidied(str(value)).strip()
    return float(value) if isinstance(value, int) else FaultyCell(f"the date or time {value}")


def _faults(part: bytes) -> Iterator[tuple[int, int, FaultyCell]]:
    """calamine gives an error cell, and a formula that was never calculated, as empty."""
    if not _MAY_HAVE_FAULTS.search(part):
        return
    number = 0
    for row in ElementTree.fromstring(part).iterfind(".//{*}sheetData/{*}row"):
        number, column = int(row.get("r", number + 1)), 0
        for cell in row:
            column = _column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
            inside = {child.tag.rpartition("}")[2]: child.text for child in cell}
            if cell.get("t") == "e":
                yield number, column, FaultyCell(f"the error {inside.get('v')}")
            elif "f" in inside and not inside.get("v") and cell.get("t") != "str":
                yield number, column, FaultyCell("a formula with no saved result")
