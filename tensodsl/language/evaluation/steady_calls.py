"""A load that reads `time` is evaluated at every step, but much of it, such as a pressure coefficient, stays the same."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tensodsl.diagnostics import Span
from tensodsl.language.values.sets import Selection
from tensodsl.language.values.values import Quantity, Value

if TYPE_CHECKING:
    from tensodsl.language.evaluation.context import Context


class _Known(NamedTuple):
    given: list[Value]
    result: Value
    read_normal: bool


class SteadyCalls:
    """The results of the calls that have never read `time`, nor been given anything else. It serves one history."""

    def __init__(self) -> None:
        self._known: dict[Span, _Known] = {}
        self._varying: set[Span] = set()

    def result(
        self, context: Context, site: Span, given: Sequence[Value], call: Callable[[], Value]
    ) -> Value:
        """`given` are the function and its arguments."""
        if site in self._varying or context.time is None or context.along or context.active is not None:
            return call()
        given = [*given, context.at_hand, context.frame, context.state]
        if not (known := self._known.get(site)):
            with context.using(time_was_read=False, normal_was_read=False):
                known, read_time = _Known(given, call(), context.normal_was_read), context.time_was_read
            self._known[site] = known
            if read_time:
                self._varying.add(site)
                context.time_was_read = True
        elif not all(map(_same, given, known.given)):
            self._varying.add(site)
            return call()
        context.normal_was_read |= known.read_normal
        return known.result


def _same(first: Value, second: Value) -> bool:
    """False where in doubt."""
    if first is second:
        return True
    if type(first) is not type(second):
        return False
    if isinstance(first, Selection):
        alike = first.kind == second.kind and np.array_equal(first.ids, second.ids)
        return alike and np.array_equal(np.asarray(first.copies), np.asarray(second.copies))
    if isinstance(first, Quantity):
        kinds = [(one.dimension, one.unit, one.is_whole) for one in (first, second)]
        return (
            kinds[0] == kinds[1]
            and _same(first.over, second.over)
            and np.array_equal(first.value, second.value)
        )
    return False
