"""A finding that several states share is told once."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from tensodsl.diagnostics import Diagnostic, quoted

_MOST_STATES = 6  # that a message names


def wording(finding: Diagnostic) -> tuple[object, ...]:
    """Equal for two findings that differ only in the line that they point to."""
    return finding.severity, finding.message, finding.hints


def under(states: Iterable[str]) -> str:
    return f"under {quoted(states, most=_MOST_STATES)}"


def told_once(findings: Iterable[tuple[str, Diagnostic]]) -> Iterator[Diagnostic]:
    """Each comes with the name of its state. It points to the first state that has it."""
    shared: dict[object, tuple[Diagnostic, list[str]]] = {}
    for state, finding in findings:
        shared.setdefault(wording(finding), (finding, []))[1].append(state)
    for finding, states in shared.values():
        yield replace(finding, message=f"{under(states)} {finding.message}")
