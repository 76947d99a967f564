"""Materials and sections, alone or as the property of each member of a set."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tensodsl.diagnostics import listed, one_of
from tensodsl.geometry.column import GrowingTable
from tensodsl.geometry.numbering import without_gaps
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_numbers, expect
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.values import Quantity, Truth, Value, noun

FIELDS: dict[str, dict[str, d.Dimension | str]] = {
    "material": {
        "E": d.STRESS, "G": d.STRESS, "nu": d.NUMBER, "density": d.DENSITY, "fy": d.STRESS, "fu": d.STRESS,
        "alpha": d.EXPANSION, "area_mass": d.AREA_MASS, "warp_strength": d.LINE_FORCE, "weft_strength": d.LINE_FORCE,
        "warp_stiffness": d.LINE_FORCE, "weft_stiffness": d.LINE_FORCE, "shear_stiffness": d.LINE_FORCE,
        "hardening": d.NUMBER,
    },
    "section": {
        "material": "material", "area": d.AREA, "mass": d.LINE_MASS, "breaking_load": d.FORCE,
        "Iy": d.SECOND_MOMENT, "Iz": d.SECOND_MOMENT, "J": d.SECOND_MOMENT,
        "Sy": d.VOLUME, "Sz": d.VOLUME, "Zy": d.VOLUME, "Zz": d.VOLUME, "shape": "text",
        "St": d.VOLUME, "shear_area_y": d.AREA, "shear_area_z": d.AREA,
        "Asy": d.AREA, "Asz": d.AREA, "Cw": d.WARPING,
        "diameter": d.LENGTH, "width": d.LENGTH, "depth": d.LENGTH, "wall": d.LENGTH, "flange": d.LENGTH,
        "corner_radius": d.LENGTH, "finish": "text",
    },
}  # fmt: skip
_MAY_BE_ZERO = ("density", "mass", "area_mass", "Cw", "hardening")
_NU = "`nu` must be more than -1 and at most 0.5, or in a fabric below the root of warp over weft stiffness"
_ANY_SIGN = ("alpha", "nu")
_FOLLOWS_FROM = {"mass": {"area", "material"}, "G": {"E", "nu"}}
_LARGEST_SCALE = 1e30
_POWERS = {
    d.LENGTH: 0.5,
    d.AREA: 1,
    d.LINE_MASS: 1,
    d.FORCE: 1,
    d.VOLUME: 1.5,
    d.SECOND_MOMENT: 2,
    d.WARPING: 3,
}


@dataclass(frozen=True, eq=False)
class Record:
    kind: str
    fields: dict[str, Value]
    label: str = ""
    is_declared: bool = False  # the label is its name, not the call that made it

    @property
    def noun(self) -> str:
        return f"a {self.kind}"

    @property
    def title(self) -> str:
        return f"{self.kind} `{self.label}`" if self.label else f"the {self.kind}"

    @cached_property
    def lengths(self) -> list[tuple[str, int]]:
        """Of the properties that have a value for each element, its material's included."""
        material = self.fields["material"].fields if "material" in self.fields else {}
        return [
            (name, field.rows)
            for name, field in (*self.fields.items(), *material.items())
            if isinstance(field, Quantity) and field.rows is not None and field.rows != 1
        ]

    def named(self, label: str) -> Record:
        return replace(self, label=label, is_declared=True)

    def equals(self, other: Value) -> Truth | None:
        return Truth(self.is_same_as(other)) if isinstance(other, Record) else None

    def is_same_as(self, other: Record) -> bool:
        """One is another name for the other, or both have one name and the same properties.

        That holds for a record that is made again, as each design of an optimization makes it.
        """
        if self.fields is other.fields:
            return True
        is_alike = (self.label, self.fields.keys()) == (other.label, other.fields.keys())
        return is_alike and all(_are_equal(one, other.fields[name]) for name, one in self.fields.items())


def _are_equal(first: Value, second: Value) -> bool:
    """Of one property in two records."""
    if isinstance(first, Record):
        return first.is_same_as(second)
    return np.array_equal(first.value, second.value) if isinstance(first, Quantity) else first == second


def field_kind(kind: str, name: str) -> d.Dimension | str:
    if name not in FIELDS[kind]:
        elsewhere = "it belongs to the material" if name in FIELDS["material"] else ""
        raise EvaluationError(f"a {kind} has no property `{name}`", elsewhere or one_of(name, FIELDS[kind]))
    return FIELDS[kind][name]


def checked_field(kind: str, name: str, value: Value, that_matter: Callable[[Bools], Bools]) -> Value:
    wanted = field_kind(kind, name)
    if wanted == "text":
        return expect(value, str, "text in double quotes")
    if isinstance(wanted, str):
        if not is_record(value, wanted):
            raise EvaluationError(f"`{name}` must be a {wanted}, but is {noun(value)}")
        return value
    quantity = as_numbers(value, wanted, f"`{name}`")
    if name == "nu" and np.any(that_matter((quantity.value <= -1) | (quantity.value > 2))):
        raise ValueProblem(_NU)
    if name == "hardening" and np.any(that_matter(quantity.value >= 1)):
        raise ValueProblem("`hardening` is a share of the stiffness, and must be less than 100 %")
    too_small = quantity.value < 0 if name in _MAY_BE_ZERO else quantity.value <= 0
    if name not in _ANY_SIGN and np.count_nonzero(that_matter(too_small)):
        raise ValueProblem(f"`{name}` must be {'at least' if name in _MAY_BE_ZERO else 'more than'} 0")
    return Quantity(quantity.value, wanted, None, quantity.unit)


def amended_fields(original: Record, changes: dict[str, Value]) -> dict[str, Value]:
    """Less the properties that follow from a changed one, which `make_record` finds again."""
    stale = {name for name, sources in _FOLLOWS_FROM.items() if sources & changes.keys()}
    return {name: value for name, value in original.fields.items() if name not in stale} | changes


def make_record(kind: str, fields: dict[str, Value]) -> Record:
    """From checked fields, with the properties that follow from them."""
    fields = dict(fields)
    inherited = fields["material"].fields if "material" in fields else {}
    given = [*fields.values(), *inherited.values()]
    if len({value.rows for value in given if isinstance(value, Quantity)} - {None, 1}) > 1:
        raise ValueProblem(f"the properties of this {kind} have different numbers of values")
    if "nu" in fields:
        nu, warp, weft = fields["nu"].value, fields.get("warp_stiffness"), fields.get("weft_stiffness")
        if np.any(nu**2 * weft.value >= warp.value if warp and weft else nu > 0.5):
            raise ValueProblem(_NU)
    if "hardening" in fields and fields.keys() & {"warp_stiffness", "weft_stiffness"}:
        raise ValueProblem(
            "a woven fabric cannot have `hardening`", "a foil yields: give it `E`, `nu` and `fy`"
        )
    if "hardening" in fields and "fy" not in fields:
        raise ValueProblem("a material with `hardening` needs `fy`, the stress at which it yields")
    density = inherited.get("density")
    if "mass" not in fields and "area" in fields and density is not None:
        fields["mass"] = Quantity(fields["area"].value * density.value, d.LINE_MASS)
    if "G" not in fields and "E" in fields and "nu" in fields:
        fields["G"] = Quantity(fields["E"].value / (2 * (1 + fields["nu"].value)), d.STRESS)
    for name in ("mass", "G"):
        if name in fields and np.ndim(fields[name].value) == 0 and np.isinf(fields[name].value):
            raise ValueProblem(f"`{name}` is too large")
    return Record(kind, fields)


@dataclass(eq=False)
class Records:
    """A record for each element of a set. A record whose fields are arrays serves each with its own row."""

    kind: str
    table: list[Record | None]
    which: Ints
    row: Ints
    over: Value = None

    @staticmethod
    def spread(value: Value, kind: str, count: int) -> Records:
        if isinstance(value, Records) and value.kind == kind and len(value.which) in (1, count):
            return value.take(np.arange(count) % len(value.which))
        if isinstance(value, list) and len(value) == count and all(is_record(item, kind) for item in value):
            return Records(kind, list(value), np.arange(count), np.zeros(count, np.intp))
        if not is_record(value, kind):
            raise EvaluationError(f"expected a {kind}, but this is {noun(value)}")
        for name, rows in value.lengths:
            if rows != count:
                raise ValueProblem(f"`{name}` has {rows:,} values for {count:,} elements")
        return Records(kind, [value], np.zeros(count, np.intp), np.arange(count))

    @property
    def noun(self) -> str:
        return f"the {self.kind}s of a set"

    def take(self, rows: Any) -> Records:
        return Records(self.kind, self.table, self.which[rows], self.row[rows])

    def where(self, chosen: Bools, other: Records, over: Value) -> Records:
        which = np.where(chosen, self.which, other.which + len(self.table))
        row = np.where(chosen, self.row, other.row)
        return Records(self.kind, self.table + other.table, which, row, over)

    @cached_property
    def _compact(self) -> tuple[list[Record | None], Ints]:
        """`table` and `which`, without the records that no element has."""
        used, which = without_gaps(self.which, len(self.table))
        return [self.table[index] for index in used.tolist()], which

    def used(self) -> Records:
        return Records(self.kind, *self._compact, self.row, self.over)

    def _fields(self, name: str) -> tuple[list[Value], Ints]:
        """The property in each record, or None, and the record of each element."""
        table, which = self._compact
        return [record and record.fields.get(name) for record in table], which

    def having(self, name: str) -> Bools:
        fields, which = self._fields(name)
        return np.array([field is not None for field in fields], bool)[which]

    @cached_property
    def materials(self) -> Records:
        return Records("material", *self._fields("material"), self.row, self.over)

    def texts(self, name: str) -> Texts:
        fields, which = self._fields(name)
        return Texts(np.array([text or "" for text in fields], str)[which], self.over)

    def numbers(self, name: str) -> Floats:
        """NaN where the property is not given."""
        fields, which = self._fields(name)
        values = [np.nan if field is None else field.value for field in fields]
        if np.ndarray not in map(type, values):
            return np.array(values, float)[which]
        columns = [np.atleast_1d(value) for value in values]
        sizes = np.array([len(column) for column in columns], np.intp)
        places = (np.cumsum(sizes) - sizes)[which] + np.where(sizes[which] > 1, self.row, 0)
        return np.concatenate([np.zeros(0), *columns])[places]

    def labels(self) -> list[str]:
        return list(dict.fromkeys(record.label for record in self.used().table if record and record.label))

    def label_of_each(self, unnamed: str = "") -> list[str]:
        """For each element. It is empty for one that has no record."""
        table, which = self._compact
        labels = [(record.label or unnamed) if record else "" for record in table]
        return [labels[index] for index in which.tolist()]

    def lacking(self, name: str, rows: Ints) -> str:
        """Why these rows have no such property."""
        records = self.take(rows).used().table
        titles = list(dict.fromkeys(record.title for record in records if record))
        if not titles:
            return f"no {self.kind}"
        return f"no `{name}` in {listed(titles, most=2)}"

    def equals(self, other: Value) -> Truth | None:
        if not isinstance(other, Record):
            return None
        same = np.array([record is not None and record.is_same_as(other) for record in self.table], bool)
        return Truth(same[self.which], self.over)


class RecordColumn:
    """A record, or none, for each element."""

    def __init__(self, elements: GrowingTable, kind: str) -> None:
        self._kind = kind
        self._table: list[Record | None] = [None]
        self._places: dict[Record | None, int] = {None: 0}
        self._entries = elements.column(np.intp, 2)  # the place in the table, and the row of that record

    @property
    def given(self) -> Bools:
        return self._entries.values[:, 0] > 0

    def assign(self, ids: Ints, value: Value, written: tuple[int, Ints] | None = None) -> None:
        """If the value is `written` for other elements: their count, and which of them each id takes after."""
        if is_record(value, self._kind) and not value.lengths:
            self._entries[ids] = self._place(value), 0
            return
        count, rows = written or (len(ids), slice(None))
        records = Records.spread(value, self._kind, count).take(rows)
        places = np.array([self._place(record) for record in records.table], np.intp)
        self._entries[ids] = np.column_stack([places[records.which], records.row])

    def _place(self, record: Record | None) -> int:
        if record not in self._places:
            self._places[record] = len(self._table)
            self._table.append(record)
        return self._places[record]

    def of(self, ids: Ints, over: Value = None) -> Records:
        which, row = self._entries.values.take(ids, axis=0).T
        return Records(self._kind, self._table, which, row, over)


@dataclass(frozen=True, eq=False)
class Texts:
    """A word for each element of a set."""

    words: Any
    over: Value = None

    noun = "text"

    def equals(self, other: Value) -> Truth | None:
        return Truth(self.words == other, self.over) if isinstance(other, str) else None


def is_record(value: Value, kind: str) -> bool:
    return isinstance(value, Record) and value.kind == kind


def resized_record(section: Record | None, area: float) -> Record:
    if section is None or "area" not in section.fields:
        raise ValueProblem("only a section with an `area` can be resized")
    scale = area / section.fields["area"].value
    if not 1 / _LARGEST_SCALE <= scale <= _LARGEST_SCALE:
        raise ValueProblem(f"an area of {area:g} m^2 is too far from that of the section to resize it")
    fields = {
        name: Quantity(one.value * scale ** _POWERS[one.dimension], one.dimension, None, one.unit)
        if isinstance(one, Quantity) and one.dimension in _POWERS
        else one
        for name, one in section.fields.items()
    }
    return Record("section", fields, f"{section.label.removesuffix(' resized')} resized".lstrip())


def resized(sections: Records, area: float) -> Records:
    used = sections.used()
    return replace(used, table=[resized_record(section, area) for section in used.table])
