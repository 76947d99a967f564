"""A section or material of a list, as an expression that gives it back."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from tensodsl.diagnostics import Error
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.records import Record
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.values import Quantity, Value
from tensodsl.syntax import expressions as e
from tensodsl.syntax.parser import parse_setting


def spelled(evaluator: Evaluator, record: Record, among: e.Expr, scope: Scope) -> str:
    """Its label may not do: that rounds numbers and leaves out the names of arguments. So each text is tried."""
    with np.errstate(all="ignore"):
        for text in (record.label, *_entries(evaluator, record, among, scope)):
            with suppress(Error, EvaluationError):
                if is_same(evaluator.value(parse_setting("choice", text), scope), record):
                    return text
    return f"<the {record.kind} {record.label}>"


def _entries(evaluator: Evaluator, record: Record, among: e.Expr, scope: Scope) -> Iterator[str]:
    if isinstance(among, e.List):
        for item in among.items:
            yield from _entries(evaluator, record, item, scope)
        return
    text = among.span.on_one_line
    for indices in _places(evaluator.value(among, scope), record):
        yield text + indices
        yield f"({text}){indices}"


def _places(value: Value, record: Record) -> Iterator[str]:
    if isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from (f"[{number}]{inner}" for inner in _places(item, record))
    elif is_same(value, record):
        yield ""


def is_same(first: Value, second: Value) -> bool:
    """Of numbers, text, sections, materials and lists of them. Other values are told apart only by their kind."""
    if isinstance(first, Record) and isinstance(second, Record):
        ours, theirs = first.fields, second.fields
        return ours.keys() == theirs.keys() and all(is_same(ours[name], theirs[name]) for name in ours)
    if isinstance(first, Quantity) and isinstance(second, Quantity):
        return np.array_equal(first.value, second.value)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(is_same, first, second))
    return type(first) is type(second) and (not isinstance(first, str) or first == second)
