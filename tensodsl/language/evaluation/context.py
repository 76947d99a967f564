"""Everything around an expression that its value may depend on, other than names, and the limits on its work."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple, Protocol

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Call, Diagnostic, Source, Span, warning
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.states import Equilibrium
from tensodsl.language.evaluation.along import Along
from tensodsl.language.evaluation.steady_calls import SteadyCalls
from tensodsl.language.model.model import Model
from tensodsl.language.model.results import BucklingRequest, ModesRequest, Rehearsal, Results
from tensodsl.language.values.combinations import Combination, Terms
from tensodsl.language.values.dimensions import TIME
from tensodsl.language.values.errors import EvaluationError, FatalProblem
from tensodsl.language.values.options import Options
from tensodsl.language.values.placement import WORLD, Frame
from tensodsl.language.values.sets import Elements, Selection
from tensodsl.language.values.values import Quantity, Range, Truth, Value, flattened

DYNAMIC_HINT = 'solve it with `analyze state { method = "dynamic", duration = 10 s, step = 0.01 s }`'
_FRAMES_PER_LEVEL = 8
_ITEMS_A_STEP = 20
_ROWS_A_STEP = 1_000


@contextmanager
def evaluating() -> Iterator[None]:
    """The evaluator counts its own nesting and checks its own numbers."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _FRAMES_PER_LEVEL * limits.NESTING))
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        sys.setrecursionlimit(limit)


class VariesInTime(EvaluationError):
    """A result was read under a time history or a response spectrum, where it has no one value."""


class Reading(NamedTuple):
    """A result that an attribute gave."""

    span: Span  # of the attribute's name
    value: Value
    is_loaded: bool


class EarlyValue(NamedTuple):
    """A `let` or a stated force that was found from an attribute which a later step may change."""

    name: str
    span: Span
    hint: str
    attribute: str
    members: Ints


class Timeline(Protocol):
    """The results of time histories, as expressions read them."""

    def is_dynamic(self, state: Combination | None) -> bool: ...
    def is_spectral(self, state: Combination | None) -> bool: ...
    def varies(self, state: Combination | None) -> bool: ...
    def sample(self, elements: Selection, name: str) -> Value: ...
    def statistic(self, elements: Selection, name: str, which: str) -> Floats: ...
    def worst(self, elements: Selection, name: str) -> Value: ...
    def summed(self, result: Value) -> Quantity | None: ...
    def series(self, element: Selection, name: str) -> tuple[Floats, Floats]: ...


class _Changed:
    """Changes attributes within a block. A class, as `contextmanager` is slow for so common a use."""

    def __init__(self, attributes: dict[str, Any], changes: dict[str, Any]) -> None:
        self._attributes, self._others = attributes, changes

    def __enter__(self) -> None:
        attributes, others = self._attributes, self._others
        for name in others:
            attributes[name], others[name] = others[name], attributes[name]

    def __exit__(self, kind: object, problem: object, traceback: object) -> None:
        self._attributes.update(self._others)


# Makes a costly function of plain records recall its results from earlier runs.
Keeping = Callable[[Callable[..., Any]], Callable[..., Any]]


class Context:
    def __init__(self) -> None:
        self.options = Options()
        self.keeping: Keeping = lambda function: function
        self.model = Model(self.options.merge_distance)
        self.normal_was_read = False  # since the last statement of a load
        self.frame: Frame = WORLD
        self.at_hand: Elements | None = None
        self.read_at_hand: set[Elements] = set()  # once `.x` is read: that set, or the one `.start` gave
        self.along: Along | None = None  # in the value of a `line` load
        self.share: float | None = None  # of a member's length, at which its place is being read
        self.active: Truth | None = None  # the rows for which the branch being evaluated is taken
        self.judging = False  # in a goal, whose `within` may yet change what `==` gives
        self.state: Combination | None = None
        self.in_load = False
        self.time: float | None = None  # at which a load is being found
        self.time_was_read = False
        self.steady_calls: SteadyCalls | None = None  # of the time history that is running
        self.times_named: list[Floats] | None = None  # gathered, to find where a load changes
        self.holds_gusts = False  # at one standard deviation, so that a pulse stands out from them
        self.timeline: Timeline | None = None
        self.extreme = "peak"  # the statistic that a result stands for under a time history
        self.extremes_read = 0
        self.equilibria_read = 0
        self.readings: list[Reading] | None = None  # of the goal that is being judged
        self.provisional: list[tuple[str, Ints]] = []  # member attributes that were read before any solve
        self.early_values: list[EarlyValue] = []
        self.instant: Equilibrium | None = None  # of the time history that is being recorded
        self.bucklings: dict[Terms, BucklingRequest] = {}
        self.modes: dict[Terms | None, ModesRequest] = {}
        self.known: Results | None = None
        self.calls: list[Call] = []
        self.site = Span(Source("", ""), 0, 0)  # the call of the built-in function that is running
        self.unsourced: dict[str, Span] = {}  # each value that has no source, and its first use
        self.depth = 0
        self._calls_left = limits.CALLS
        self._recursions_left = limits.RECURSIVE_CALLS
        self._running: Counter[str] = Counter()
        self._open_functions = 0
        self._steps = 0
        self._warnings: dict[tuple[Span, str], Diagnostic] = {}

    def using(self, **changes: Any) -> AbstractContextManager[None]:
        return _Changed(vars(self), changes)

    def afresh(self) -> AbstractContextManager[None]:
        """With the whole allowance of loop steps, to go over what has been evaluated once."""
        return self.using(_steps=0)

    def for_each(self, elements: Elements) -> AbstractContextManager[None]:
        """Puts these at hand."""
        return self.using(at_hand=elements, read_at_hand=set())

    def call(self, function: Value, *arguments: Value) -> Value:
        raise NotImplementedError

    @property
    def results(self) -> Results:
        if self.known is None:
            raise EvaluationError(
                "results are not known until the structure is solved",
                "read them in a `goal`, a `show` or a load; to name one, write `fn name() = …` in place of `let`",
            )
        return self.known

    @property
    def equilibrium(self) -> Equilibrium:
        self.equilibria_read += 1
        if self.instant is not None:
            return self.instant
        self.require_static()
        return self.results.equilibrium(self.state)

    def present(self, over: Elements | None, rows: int) -> Bools:
        """For each row of a value over a set, whether its element is part of the structure in this state."""
        if isinstance(over, Selection) and len(over) and self.state is not None and self.known:
            absent = self.known.absent(self.state).get(over.kind)
            if absent is not None:
                return np.resize(~absent[over.ids], rows)
        return np.ones(rows, bool)

    def require_static(self) -> None:
        if self.timeline and self.timeline.is_dynamic(self.state):
            raise VariesInTime("this belongs to a static state, and not to a time history")
        if self.timeline and self.timeline.is_spectral(self.state):
            raise VariesInTime("this belongs to a static state, and not to a response spectrum")

    def read_time(self) -> float:
        self.need_time()
        if isinstance(self.known, Rehearsal):
            self.known.was_read = True
            return 0.0
        assert self.time is not None
        return self.time

    def need_time(self) -> None:
        """So that only a time history can have the load that is being run."""
        if not self.in_load:
            raise EvaluationError(
                "`time` belongs inside a load", "to name a value that varies, write `fn name() = …`"
            )
        self.time_was_read = True
        if self.time is None and not isinstance(self.known, Rehearsal):
            raise EvaluationError("this load varies in time, but its state is static", DYNAMIC_HINT)

    def note_times(self, *values: Value) -> None:
        if self.times_named is not None:
            times = [
                one for one in flattened(list(values)) if type(one) is Quantity and one.dimension == TIME
            ]
            self.times_named += [np.ravel(one.value) for one in times]

    def at_time(self, time: float | None) -> AbstractContextManager[None]:
        """Each time step has the whole allowance of loop steps that is left."""
        return self.using(time=time, **({} if time is None else {"_steps": self._steps}))

    @property
    def positions(self) -> Floats:
        if isinstance(self.known, Rehearsal) and self.known.awaits_form:
            self.known.was_read = True
        return self.model.positions

    @property
    def is_guessing(self) -> bool:
        """Whether the numbers in hand may come from stand-in results."""
        return isinstance(self.known, Rehearsal) and self.known.was_read

    def that_matter(self, rows: Bools) -> Bools:
        """Less the rows for which this branch of an `if`, `and` or `or` is not taken."""
        active = self.active
        if active is None or np.shape(rows) != np.shape(active.value):
            return rows
        return rows & active.value

    def rows_that_matter(self, count: int) -> Bools:
        """Of that many rows, those for which this branch is taken."""
        return self.that_matter(np.ones(count, bool))

    def too_deep(self) -> FatalProblem:
        names = [call.name for call in self.calls]
        if names and names.count(names[-1]) > 2:
            message = f"`{names[-1]}` calls itself {names.count(names[-1])} deep, past the limit on nesting"
            return FatalProblem(message, "give the recursion an `if` that ends it")
        return FatalProblem(
            f"this is nested more than {limits.NESTING:,} deep", "split it up with `let`, or use `sum`"
        )

    def traced(self, name: str, span: Span, run: Callable[[], Value], is_function: bool = True) -> Value:
        if not self._open_functions:
            self._calls_left, self._recursions_left = limits.CALLS, limits.RECURSIVE_CALLS
        self._calls_left -= 1
        self._recursions_left -= self._running[name] > 0
        if self._calls_left < 0 or self._recursions_left < 0:
            limit = limits.CALLS if self._calls_left < 0 else limits.RECURSIVE_CALLS
            raise FatalProblem(
                f"`{name}` leads to more than {limit:,} calls", "a recursion that branches grows very fast"
            )
        self._running[name] += 1
        self.spend(1)
        self.calls.append(Call(span, name))
        self._open_functions += is_function
        try:
            return run()
        except EvaluationError as problem:
            if problem.span is not None and problem.span != span:
                problem.trace.append(self.calls[-1])
            raise
        finally:
            self.calls.pop()
            self._running[name] -= 1
            self._open_functions -= is_function

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > limits.STEPS:
            raise FatalProblem(
                f"this spec takes more than {limits.STEPS:,} loop steps and calls",
                "build large models with `grid`, `symmetry` or sets, which take no steps",
            )

    def spend_on(self, *values: Value) -> None:
        """Work on a long array or list inside a loop counts as the steps that would take as long."""
        for value in values:
            if isinstance(value, Quantity):
                if isinstance(value.value, np.ndarray):
                    self.spend(value.value.size // _ROWS_A_STEP)
            elif isinstance(value, list):
                self.spend(len(value) // _ITEMS_A_STEP)
            elif isinstance(value, Range) and value.is_whole:
                self.spend(min(len(value.numbers()), limits.LIST_ITEMS) // _ROWS_A_STEP)

    def warn(self, span: Span, message: str, *hints: str, topic: str = "") -> None:
        """Once for each place and topic."""
        if not self.is_guessing:
            found = warning(span, message, *hints).within(self.calls[::-1])
            self._warnings.setdefault((found.span, topic or message), found)

    @property
    def remarks(self) -> int:
        """How much has been noted for the report so far."""
        return len(self._warnings) + len(self.unsourced) + len(self.provisional)

    @property
    def warnings(self) -> list[Diagnostic]:
        return list(self._warnings.values())
