"""The columns that an imported mesh brings, read as attributes of its nodes, edges and faces.

They are found by the nodes of an element, so members and panels have those of the edges and faces under them.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tensodsl.diagnostics import Span, one_of
from tensodsl.geometry.meshes import Shape
from tensodsl.geometry.numbering import edge_keys, face_keys
from tensodsl.ir.arrays import Ints
from tensodsl.language.model.images import copied_faces
from tensodsl.language.model.model import Model
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.records import Texts
from tensodsl.language.values.sets import Elements, Selection
from tensodsl.language.values.tables import Fields, cells_of, of_columns
from tensodsl.language.values.values import Quantity, Truth, Value

Columns = Mapping[str, Value]  # each has a value for each row; in a list, None is a gap

_BASE = {"member": "edge", "panel": "face"}


@dataclass(frozen=True, eq=False)
class ImportedColumns:
    """Those of one mesh, for one kind of its elements."""

    span: Span
    columns: Columns
    keys: Ints  # sorted
    rows: Ints

    def rows_of(self, keys: Ints) -> Ints:
        places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[places] == keys, self.rows[places], -1)


def attach(model: Model, span: Span, shape: Shape, copies: Ints, columns: Mapping[str, Columns]) -> None:
    for kind, named in columns.items():
        if kind == "face":
            keys = face_keys(copied_faces(shape.faces, copies[:, shape.faces.corners]))
        else:
            keys = (copies if kind == "node" else edge_keys(copies[:, shape.lines])).ravel()
        if named and len(keys):
            order = np.argsort(keys, kind="stable")
            source = ImportedColumns(span, named, keys[order], order % (len(keys) // len(copies)))
            model.imported.setdefault(kind, []).append(source)


def picked(column: Value, rows: Ints, over: Value = None) -> Value:
    if isinstance(column, Quantity):
        return type(column)(column.value[rows], column.dimension, over, column.unit)
    if isinstance(column, Truth):
        return Truth(column.value[rows], over)
    if isinstance(column, Texts):
        return Texts(column.words[rows], over)
    return [column[row] for row in rows]


def kept_rows(columns: Mapping[str, Columns], rows: Mapping[str, Ints]) -> dict[str, Columns]:
    """The columns of a mesh's nodes, edges and faces, once only these rows of each are left."""
    return {
        kind: {name: picked(column, rows[kind]) for name, column in named.items()}
        for kind, named in columns.items()
    }


@dataclass(frozen=True, eq=False)
class Data:
    """What `.data` gives: the columns of a set, even those named like a built-in attribute."""

    model: Model
    elements: Elements

    noun = "the columns of a set (pick one, as in `.data.name`)"

    @property
    def _sources(self) -> list[ImportedColumns]:
        return self.model.imported.get(_BASE.get(self.elements.kind, self.elements.kind), [])

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for source in self._sources for name in source.columns))

    def _keys(self) -> Ints:
        elements = self.elements
        if isinstance(elements, Selection) and elements.kind == "node":
            return elements.ids
        return self.model.written_keys(elements)

    def _found(self, name: str) -> list[tuple[ImportedColumns, Ints]]:
        return [(source, source.rows_of(self._keys())) for source in self._sources if name in source.columns]

    def origin(self, name: str) -> Span | None:
        """The mesh that gives this column to any of the elements."""
        return next((source.span for source, rows in self._found(name) if (rows >= 0).any()), None)

    def column(self, name: str, needed: Value = True) -> Value:
        """Rows that are not `needed` may have gaps."""
        found = self._found(name)
        if not found:
            raise EvaluationError(
                f"these {self.elements.kind}s have no column `{name}`", one_of(name, self.names)
            )
        giving = [(source, rows) for source, rows in found if (rows >= 0).any()] or found
        source, rows = giving[0]
        if (rows >= 0).all() and not isinstance(source.columns[name], list):
            return picked(source.columns[name], rows, self.elements)
        cells: list[Value] = [None] * len(self.elements)
        for source, rows in giving[::-1]:
            places = np.flatnonzero(rows >= 0)
            for place, cell in zip(places, cells_of(picked(source.columns[name], rows[places])), strict=True):
                cells[place] = cell
        return self._joined(name, cells, needed)

    def _joined(self, name: str, cells: list[Value], needed: Value) -> Value:
        gaps = np.array([cell is None for cell in cells], bool)
        if (lacking := gaps & needed).any():
            element = self.model.element_name(self.elements, int(lacking.argmax()))
            raise ValueProblem(f"`{element}` has no value in the column `{name}`")
        stand_in = next((cell for cell in cells if cell is not None), Quantity(0, None))
        filled = [stand_in if cell is None else cell for cell in cells]
        return picked(of_columns(Fields({name: filled})).fields[name], np.arange(len(cells)), self.elements)
