"""Keeps a Board up with the files of a spec, and with the params that the page sets."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NoReturn

from tensodsl.cli.view.board import Board
from tensodsl.cli.view.tasks import Job, View, drawn, solved
from tensodsl.cli.watch import POLL, Changes
from tensodsl.sources import Bundle
from tensodsl.workers import Pool, WorkerError

_PATIENCE = 4  # polls; a solve that ends sooner is shown without a flash of the drawing before it
_GRACE = 0.5  # s that an outdated task has to end, since a new worker is slow to start


class _Outdated(Exception):
    """A file or a param has changed."""


class _Worker:
    """Runs only the latest task."""

    def __init__(self) -> None:
        self._pool = Pool(1)
        self._latest: Future[View] | None = None

    def start(self, task: Callable[[Job], View], job: Job) -> Future[View]:
        if self._latest and wait([self._latest], _GRACE).not_done:
            self.close()
            self._pool = Pool(1)
        self._latest = self._pool.submit(task, job)
        return self._latest

    def close(self) -> None:
        self._pool.close()


class Follower:
    def __init__(self, path: Path, overrides: dict[str, str], board: Board, uses_store: bool = False) -> None:
        self._path, self._overrides, self._board, self._uses_store = path, overrides, board, uses_store
        self._drawer, self._solver = _Worker(), _Worker()
        self._saved: View | None = None  # the spec with no value from the page
        self._written: dict[str, str] = {}
        self._settings: Mapping[str, str] = {}
        self._watch_afresh()

    def follow(self) -> NoReturn:
        while True:
            with suppress(_Outdated):
                try:
                    self._update()
                except WorkerError as failure:
                    cause = str(failure) or "its process ended, perhaps for want of memory"
                    self._board.post(
                        word="ERROR", tone="bad", verdict=f"The run has failed: {cause}", isStale=True
                    )
                self._await(Future())

    def close(self) -> None:
        self._drawer.close()
        self._solver.close()

    def _update(self) -> None:
        self._board.announce_work()
        self._settings = self._board.settings
        drawing = self._saved = self._saved or self._read()
        # The page may set any expression, so with its values only the files of the saved spec can be read.
        files = Bundle(dict(self._files.files), sealed=bool(self._settings))
        job = Job(self._path, {**self._overrides, **self._settings}, files, self._uses_store)
        if self._settings:
            drawing = self._result(self._drawer.start(drawn, job))
        if drawing.has_failed:
            return self._show(drawing)
        solving = self._solver.start(solved, job)
        if not self._await(solving, _PATIENCE):
            self._show(drawing)
        self._show(self._result(solving))

    def _read(self) -> View:
        """A param that has been edited or removed in the spec loses its value from the page."""
        saved = self._result(
            self._drawer.start(drawn, Job(self._path, self._overrides, self._files, self._uses_store))
        )
        written = {param["name"]: param["written"] for param in saved.params}
        if saved.has_failed:  # the error may hide some params
            written = self._written | written
        self._board.set({name: None for name, text in self._written.items() if written.get(name) != text})
        self._board.post(params=saved.params)
        self._written, self._settings = written, self._board.settings
        return saved

    def _show(self, view: View) -> None:
        self._board.post(view.frame, **view.status)

    def _result(self, task: Future[View]) -> View:
        self._await(task)
        view = task.result()
        self._files.files.update(view.files.files)
        return view

    def _await(self, task: Future[View], polls: int | None = None) -> bool:
        """False if the polls run out first. Raises _Outdated."""
        for _ in count() if polls is None else range(polls):
            is_done = wait([task], POLL).done
            if self._changes.poll():
                self._watch_afresh()
                raise _Outdated
            if self._board.settings is not self._settings:
                raise _Outdated
            if is_done:
                return True
        return False

    def _watch_afresh(self) -> None:
        self._saved, self._files = None, Bundle()
        self._files.fetch(self._path)
        self._changes = Changes(self._files)
