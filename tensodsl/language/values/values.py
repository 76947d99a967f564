"""Numbers, vectors and truth values. Each is one value, or an array with a row for each element of a set."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Span
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.errors import EvaluationError, ValueProblem, within_limit

Value = Any  # any class that says what it is through `noun`, a str, or a list of values

LARGEST_WHOLE = 2**53
NUMBERS = frozenset((int, float))  # the types of one number, for which Python is quicker than NumPy


class Quantity:
    __slots__ = ("dimension", "over", "unit", "value")

    def __init__(
        self, value: Any, dimension: d.Dimension | None = d.NUMBER, over: Value = None, unit: str = ""
    ):
        self.value = value  # in SI
        self.dimension = dimension  # None for a literal 0, which fits any
        self.over = over  # the set that the rows belong to
        self.unit = unit  # as the spec wrote it, for display

    @property
    def rows(self) -> int | None:
        """None for a single value."""
        return len(self.value) if isinstance(self.value, np.ndarray) else None

    @property
    def is_whole(self) -> bool:
        return self.value.dtype.kind == "i" if isinstance(self.value, np.ndarray) else type(self.value) is int

    @property
    def noun(self) -> str:
        return d.describe(self.dimension or d.NUMBER)

    def row(self, index: Any) -> Quantity:
        picked = self.value[index]
        over = self.over.take(index) if self.over is not None and np.ndim(index) else None
        return type(self)(picked if np.ndim(picked) else picked.item(), self.dimension, over, self.unit)


class Vector(Quantity):
    __slots__ = ()

    @property
    def rows(self) -> int | None:
        return len(self.value) if self.value.ndim > 1 else None

    @property
    def noun(self) -> str:
        is_plain = self.dimension in (None, d.NUMBER)
        return "a vector" if is_plain else f"a vector of which each part is {super().noun}"

    def component(self, axis: int) -> Quantity:
        if not 0 <= axis < self.value.shape[-1]:
            raise ValueProblem(f"this vector has parts 1 to {self.value.shape[-1]}, and no part {axis + 1}")
        return Quantity(plain(self.value[..., axis]), self.dimension, self.over, self.unit)


class Compared(NamedTuple):
    operator: str
    left: Quantity
    right: Quantity
    span: Span

    @property
    def awaits_tolerance(self) -> bool:
        return self.operator in ("==", "!=") and not (self.left.is_whole and self.right.is_whole)


class Joined(NamedTuple):
    operator: str  # and, or, not, all, any
    parts: tuple[Truth, ...]


@dataclass(slots=True)
class Truth:
    """The value of a condition, for one row or many."""

    value: Any
    over: Value = None
    reason: Compared | Joined | None = None  # lets a goal apply `within` and find its margin
    degree: Any = 0.0  # how much so in each row, as the depth of a pond: lets a goal name the worst
    terms: int = field(default=1, init=False)

    noun = "a condition"

    def __post_init__(self) -> None:
        # A goal walks every term, and a recursion can double them at each call.
        if isinstance(self.reason, Joined):
            self.terms = sum([part.terms for part in self.reason.parts])
            within_limit(self.terms, limits.LIST_ITEMS, "terms in one condition")

    @property
    def rows(self) -> int | None:
        return len(self.value) if isinstance(self.value, np.ndarray) else None

    @property
    def awaits_tolerance(self) -> bool:
        """Whether it rests on `==` or `!=` between real numbers."""
        if isinstance(self.reason, Joined):
            return any(part.awaits_tolerance for part in self.reason.parts)
        return self.reason is not None and self.reason.awaits_tolerance

    def row(self, index: Any) -> Truth:
        return Truth(plain(self.value[index]))


@dataclass(frozen=True, slots=True)
class Range:
    first: Quantity
    last: Quantity

    noun = "a range"

    @property
    def is_whole(self) -> bool:
        return all(end.is_whole and end.dimension in (None, d.NUMBER) for end in (self.first, self.last))

    def numbers(self) -> range:
        if not self.is_whole:
            raise EvaluationError(
                "only a range of integers has items",
                "count with integers and scale inside, or use `round` or `linspace`",
            )
        return range(self.first.value, self.last.value + 1)


class Collection:
    """A value that `for` can walk: one that is not a plain list or an array."""

    __slots__ = ()

    def __len__(self) -> int:
        raise NotImplementedError

    def __iter__(self) -> Iterator[Value]:
        raise NotImplementedError


def plain(value: Any) -> Any:
    """An array as it is, and a NumPy scalar as a Python one."""
    return value.item() if isinstance(value, (np.generic, np.ndarray)) and not value.ndim else value


def is_finite(value: Value) -> bool:
    """Only numbers can fail to be."""
    if not isinstance(value, Quantity):
        return True
    if type(value.value) in NUMBERS:
        return math.isfinite(value.value)
    return np.count_nonzero(finite := np.isfinite(value.value)) == finite.size


def whole_if_exact(values: Any) -> Any:
    """Values that are already rounded, as integers if they fit."""
    values = np.asarray(values)
    return plain(values.astype(np.int64) if np.all(np.abs(values) < LARGEST_WHOLE) else values)


def noun(value: Value) -> str:
    if isinstance(value, str):
        return "text"
    return "a list" if isinstance(value, list) else value.noun


def items_of(value: Value) -> tuple[int, Iterator[Value]]:
    """How many items a loop over it has, and those items."""
    if isinstance(value, Range):
        numbers = value.numbers()
        return len(numbers), map(Quantity, numbers)
    if isinstance(value, list | Collection):
        return len(value), iter(value)
    if isinstance(value, Quantity | Truth) and value.rows is not None:
        return value.rows, map(value.row, range(value.rows))
    raise EvaluationError(f"expected a list, a range or a set, but this is {noun(value)}")


def flattened(value: Value, nested: type | tuple[type, ...] = list) -> list[Value]:
    if not isinstance(value, nested):
        return [value]
    flat, pending, visited = [], [value], 0
    while pending:
        item = pending.pop()
        if isinstance(item, nested):
            inner = list(item)  # type: ignore[call-overload]
            visited += len(inner)
            within_limit(visited, limits.LIST_ITEMS, "list items")
            pending += reversed(inner)
        else:
            flat.append(item)
    return flat


def shared_rows(*values: Quantity | Truth) -> Value:
    """Checks that arrays pair up row by row, and gives the set that the result belongs to."""
    longest: Quantity | Truth | None = None
    for value in values:
        rows = value.rows
        if rows is None:
            continue
        if longest is None or (longest.over is None if rows == longest.rows else longest.rows == 1):
            longest = value
        elif rows not in (1, longest.rows):
            raise ValueProblem(
                f"cannot pair {longest.rows:,} values with {rows:,}",
                "reduce one side with `min`, `max`, `sum` or `all`, or use the same set on both",
            )
    return None if longest is None else longest.over
