"""Arrays that grow together at their ends, in constant time for each row."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tensodsl.geometry.polygons import Array


class Column:
    def __init__(self, table: "GrowingTable", room: Array, blank: float) -> None:
        self._table, self._room, self._blank = table, room, blank

    @property
    def values(self) -> Array:
        return self._room[: self._table.count]

    def __len__(self) -> int:
        return self._table.count

    def __setitem__(self, rows: Array | slice | int, values: ArrayLike) -> None:
        self._room[rows] = values

    def _rebuild(self, rows: Array | slice, capacity: int) -> None:
        kept = self._room[rows]
        self._room = np.full((capacity, *kept.shape[1:]), self._blank, kept.dtype)
        self._room[: len(kept)] = kept


class GrowingTable:
    """Spare rows are blank already, so a new row costs nothing in the columns that it leaves so."""

    def __init__(self) -> None:
        self.count = self._capacity = 0
        self._columns: list[Column] = []

    def column(self, dtype: type[Any], *row_shape: int, blank: float = 0) -> Column:
        self._columns.append(Column(self, np.full((self._capacity, *row_shape), blank, dtype), blank))
        return self._columns[-1]

    def add(self, count: int) -> slice:
        """Gives the new rows."""
        start, end = self.count, self.count + count
        if end > self._capacity:
            self._rebuild(slice(start), max(end, 2 * start, 32))
        self.count = end
        return slice(start, end)

    def keep(self, rows: Array) -> None:
        """Only these rows, in this order. One may come more than once."""
        self._rebuild(rows, len(rows))
        self.count = len(rows)

    def _rebuild(self, rows: Array | slice, capacity: int) -> None:
        for column in self._columns:
            column._rebuild(rows, capacity)
        self._capacity = capacity
