"""Names with indices, such as `top[i]` and `joint[row, column]`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from tensodsl.diagnostics import Span, listed
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.placement import Frame
from tensodsl.language.values.values import Collection, Value

Key = tuple[int | str, ...]


class FrameDependent:
    """What a name is bound to when its meaning depends on the symmetry blocks around its use."""

    __slots__ = ()

    def seen_from(self, frame: Frame) -> Value:
        raise NotImplementedError


def seen_from(entry: Value, frame: Frame) -> Value:
    return entry.seen_from(frame) if isinstance(entry, FrameDependent) else entry


def indexed_name(name: str, key: Key) -> str:
    return f"{name}[{', '.join(map(str, key))}]" if key else name


@dataclass(eq=False)
class Family(FrameDependent):
    name: str
    indices: int
    entries: dict[Key, Value] = field(default_factory=dict)
    spans: dict[Key, Span] = field(default_factory=dict)
    _last_seen: Indexed | None = None

    def add(self, key: Key, entry: Value, span: Span) -> None:
        if len(key) != self.indices:
            raise EvaluationError(
                f"`{self.name}` has {self.indices} {'index' if self.indices == 1 else 'indices'} elsewhere, and {len(key)} here",
                at=span,
            )
        if key in self.entries:
            earlier = self.spans[key]
            where = "at an earlier step of the loop" if earlier == span else f"on line {earlier.line}"
            raise EvaluationError(
                f"`{indexed_name(self.name, key)}` is already declared {where}",
                "give each its own index",
                at=span,
            )
        self.entries[key], self.spans[key] = entry, span

    def seen_from(self, frame: Frame) -> Indexed:
        if self._last_seen is None or self._last_seen.frame is not frame:
            self._last_seen = Indexed(self, frame)
        return self._last_seen


@dataclass(frozen=True, eq=False)
class Indexed(Collection):
    """A family as a value: a list of its entries that is indexed by their labels."""

    family: Family
    frame: Frame
    start: Key = ()

    @property
    def noun(self) -> str:
        return f"the whole family `{self.family.name}`"

    def _keys(self) -> list[Key]:
        return [key for key in self.family.entries if key[: len(self.start)] == self.start]

    def __len__(self) -> int:
        return len(self._keys())

    def __iter__(self) -> Iterator[Value]:
        return (seen_from(self.family.entries[key], self.frame) for key in self._keys())

    def at(self, more: Key) -> Value:
        key, family = self.start + more, self.family
        if (entry := family.entries.get(key)) is not None:
            return seen_from(entry, self.frame)
        if len(key) < family.indices and len(rest := Indexed(family, self.frame, key)):
            return rest
        names = [indexed_name(family.name, known) for known in family.entries]
        known = listed(names) if len(names) <= 4 else f"{names[0]} to {names[-1]}"
        raise ValueProblem(f"there is no `{indexed_name(family.name, key)}`", f"declared so far: {known}")
