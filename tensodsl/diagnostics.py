"""Messages that point into a spec, and the errors that carry them."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

_QUOTED_WIDTH = 100
_TRACE_SHOWN = 4


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    name: str
    text: str
    path: Path | None = None
    in_stdlib: bool = False


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def on_one_line(self) -> str:
        return " ".join(self.text.split())

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    def to(self, last: Span) -> Span:
        return Span(self.source, self.start, last.end)


class Call(NamedTuple):
    span: Span
    name: str


@dataclass(frozen=True)
class Diagnostic:
    severity: Literal["error", "warning"]
    span: Span
    message: str
    hints: tuple[str, ...] = ()
    trace: tuple[Call, ...] = ()  # innermost first

    @property
    def file(self) -> str:
        return self.span.source.name

    @property
    def line(self) -> int:
        return self.span.line

    @property
    def column(self) -> int:
        return self.span.column

    def within(self, calls: Sequence[Call]) -> Diagnostic:
        """With its call trace, and moved out of the stdlib to the user's own line."""
        span, trace = self.span, list(calls)
        while span.source.in_stdlib and trace:
            span = trace.pop(0).span
        return replace(self, span=span, trace=tuple(trace))

    def __str__(self) -> str:
        lines = [f"{self.span.place}: {self.severity}: {self.message}", *_quote(self.span)]
        calls = list(dict.fromkeys(self.trace))[:_TRACE_SHOWN]
        lines += [f"  in `{call.name}`, called at {call.span.place}" for call in calls]
        lines += [f"  hint: {hint}" for hint in self.hints]
        return "\n".join(printable(line) for line in lines)


def printable(text: str) -> str:
    """Without the control characters that would steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def reason(failure: OSError) -> str:
    """The system's own words, to end a message with."""
    return (failure.strerror or str(failure)).lower()


def _quote(span: Span) -> list[str]:
    text = span.source.text
    if not text:
        return []
    first = max(span.start - span.column + 1, span.start - _QUOTED_WIDTH * 2 // 3)
    line = text[first : first + _QUOTED_WIDTH].partition("\n")[0]
    indent = span.start - first
    carets = "^" * max(1, min(span.end - span.start, len(line) - indent))
    number = str(span.line)
    return [f"  {number} | {line}".rstrip(), f"  {' ' * len(number)} | {' ' * indent}{carets}"]


def error(span: Span, message: str, *hints: str) -> Diagnostic:
    return Diagnostic("error", span, message, tuple(filter(None, hints)))


def warning(span: Span, message: str, *hints: str) -> Diagnostic:
    return Diagnostic("warning", span, message, tuple(filter(None, hints)))


class Error(Exception):
    """A run that gave no result."""

    exit_code: ClassVar[int]

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class SpecError(Error):
    """The spec, a file it reads or a parameter is wrong."""

    exit_code = 2


class NoSolution(Error):
    """The spec is sound, but the structure has no feasible prestress or no equilibrium."""

    exit_code = 3


def refusal(name: str, text: str, message: str, *hints: str) -> SpecError:
    """An error that lies in no spec, but in a flag or a file of that name. `text` is the flag's value, if any."""
    return SpecError(error(Span(Source(name, text), 0, len(text)), message, *hints))


def nearest(word: str, known: Iterable[str]) -> str | None:
    names = sorted(set(known))
    same_letters = [name for name in names if name.lower() == word.lower()]
    if same_letters:
        return same_letters[0]
    # difflib scores two swapped letters of a short word poorly.
    swapped = [
        name for name in names if len(name) > 2 and name[0] == word[:1] and sorted(name) == sorted(word)
    ]
    return next(iter(swapped or difflib.get_close_matches(word, names, n=1, cutoff=0.6)), None)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    match = nearest(word, known)
    return f"did you mean `{match}`?" if match else ""


def one_of(word: str, known: Iterable[str]) -> str:
    """The nearest match, or else all the choices."""
    names = list(known)
    return did_you_mean(word, names) or (f"choose from {', '.join(names)}" if names else "")


def listed(names: Sequence[str], total: int | None = None, most: int = 4) -> str:
    """ "a, b and c", or "a, b and 7 more" where `total` counts those not named."""
    shown = list(names[:most])
    rest = (len(names) if total is None else total) - len(shown)
    if rest > 0:
        shown.append(f"{rest:,} more")
    return " and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


def quoted(names: Iterable[str], total: int | None = None, most: int = 4) -> str:
    """As `listed`, with each name set as code."""
    return listed([f"`{name}`" for name in names], total, most)


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"
