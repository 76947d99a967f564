"""The way in to the store: a solver is called through it, and runs only if its result is not there."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, ParamSpec, TypeVar

import numpy as np

from tensodsl.cache import private_cache_folder
from tensodsl.store.packing import Key, NotPlain, packed, unpacked
from tensodsl.store.program import SWITCH, is_as_loaded, program_digest
from tensodsl.store.questions import Asked
from tensodsl.store.shelf import Shelf

P = ParamSpec("P")
T = TypeVar("T")


class Store:
    """For one run. With no shelf it keeps nothing. A failure is never kept."""

    def __init__(self, shelf: Shelf | None = None) -> None:
        self._shelf, self._program = shelf, program_digest() if shelf else ""
        self.recalled = 0  # results that were not solved

    @property
    def is_open(self) -> bool:
        return self._shelf is not None

    def keeping(self, solver: Callable[P, T]) -> Callable[P, T]:
        """For a function of nothing but its arguments, or a method of a record. Only `progress=` is not in the key."""

        def kept(*arguments: P.args, **options: P.kwargs) -> T:
            return self.result(partial(solver, *arguments, **options), _call(solver, arguments, options))

        return kept if self._shelf else solver

    def keeping_each(
        self, solver: Callable[P, Iterator[T]], count: int, name: str
    ) -> Callable[P, Iterator[T]]:
        """Likewise, if it yields `count` results of like size. The `name` parts calls that differ only in answers."""

        def kept(*arguments: P.args, **options: P.kwargs) -> Iterator[T]:
            if not (entry := self._entry(name, _call(solver, arguments, options))):
                yield from solver(*arguments, **options)
            elif parts := entry.recall():
                self.recalled += 1
                yield from parts
            else:
                with entry.listening():
                    for number, found in enumerate(solver(*arguments, **options), 1):
                        entry.add(found, to_come=count - number)
                        yield found
                entry.save()

        return kept if self._shelf else solver

    def result(
        self, solve: Callable[[], T], *inputs: object, keeps: Callable[[T], bool] = lambda _: True
    ) -> T:
        """The `inputs` must be all that `solve` depends on, with a name for what it does."""
        if not (entry := self._entry(*inputs)):
            return solve()
        if parts := entry.recall():
            self.recalled += 1
            return next(parts)
        with entry.listening():
            found = solve()
        if keeps(found):
            entry.add(found)
            entry.save()
        return found

    def _entry(self, *inputs: object) -> "_Entry | None":
        with suppress(NotPlain):
            if self._shelf and is_as_loaded():
                return _Entry(self._shelf, Key(self._program, inputs))
        return None


NO_STORE = Store()


def users_store(is_wanted: bool = True) -> Store:
    """The one in the user's cache, unless the environment turns it off or there is no private folder for it."""
    if is_wanted and os.environ.get(SWITCH) != "0" and (folder := private_cache_folder("results")):
        with suppress(OSError):
            return Store(Shelf(folder))
    return NO_STORE


def _call(solver: Callable[..., object], arguments: tuple[object, ...], options: dict[str, object]) -> object:
    assert "<" not in solver.__qualname__, "a closure has inputs that no key would hold"
    keyed = {name: value for name, value in options.items() if name != "progress"}
    return solver.__module__, solver.__qualname__, getattr(solver, "__self__", None), arguments, keyed


class _Entry:
    """The parts of one result, after the questions that its solver asked and the digests of their answers."""

    def __init__(self, shelf: Shelf, key: Key) -> None:
        self._shelf, self._key = shelf, key
        self._asked = [one for one in key.records if isinstance(one, Asked)]
        self._bases = list(map(_basis_digest, self._asked))
        self._questions: list[tuple[int, bytes, str]] = []
        self._parts: list[bytes] = []
        self._size, self._largest, self._is_whole = 0, shelf.largest, True

    def recall(self) -> Iterator[Any] | None:
        """Up to the first answer that differs, these are the very questions that the solver would ask."""
        if (data := self._shelf.get(self._key.digest)) is None:
            return None
        bases, questions, parts = unpacked(data)
        is_sure = [old is not None and old == new for old, new in zip(bases, self._bases, strict=True)]
        if not all(is_sure[place] or self._answers_alike(place, *rest) for place, *rest in questions):
            return None
        if self._steady_bases() != bases:
            self._questions, self._parts = questions, parts
            self.save()
        return (unpacked(part, self._key.records) for part in parts)

    def _answers_alike(self, place: int, arguments: bytes, answer: str) -> bool:
        with suppress(NotPlain), np.errstate(all="ignore"):
            return Key(self._asked[place].function(*unpacked(arguments))).digest == answer
        return False

    def _steady_bases(self) -> list[str | None]:
        """Those that the questions have left as they were."""
        pairs = zip(self._bases, map(_basis_digest, self._asked), strict=True)
        return [before if before == after else None for before, after in pairs]

    @contextmanager
    def listening(self) -> Iterator[None]:
        for place, asked in enumerate(self._asked):
            asked.listener = partial(self._note, place)
        try:
            yield
        finally:
            for asked in self._asked:
                asked.listener = None

    def _note(self, place: int, arguments: tuple[Any, ...], function: Callable[..., Any]) -> Any:
        """A question that gets no plain answer spoils the entry, even if the solver goes on."""
        was_whole, self._is_whole = self._is_whole, False
        answer = function(*arguments)
        if was_whole:
            with suppress(NotPlain):
                self._questions.append((place, packed(arguments), Key(answer).digest))
                self._is_whole = True
        return answer

    def add(self, part: object, to_come: int = 0) -> None:
        """It gives up as soon as the parts that are to come would make it too large."""
        was_whole, self._is_whole = self._is_whole, False
        if was_whole:
            with suppress(NotPlain):
                self._parts.append(data := packed(part, self._key.records))
                self._size += len(data)
                self._is_whole = self._size + to_come * len(data) <= self._largest

    def save(self) -> None:
        if self._is_whole and is_as_loaded():
            self._shelf.put(self._key.digest, packed((self._steady_bases(), self._questions, self._parts)))


def _basis_digest(asked: Asked[Any]) -> str | None:
    with suppress(NotPlain):
        return Key(asked.basis()).digest if asked.basis else None
    return None
