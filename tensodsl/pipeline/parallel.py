"""Solves the nonlinear states of one spec in several processes.

This process takes the states from the first, and its forks from the last. It solves again whatever fails in a fork, so
that results and errors are those of a serial run.
"""

import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, closing, suppress
from functools import partial

from tensodsl.ir.loading import Loading
from tensodsl.ir.states import Equilibrium
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.pipeline.reference import Reference
from tensodsl.pipeline.solution import Solution, StateKey
from tensodsl.pipeline.steps import Outcome, Progress, solve
from tensodsl.store.results import NO_STORE, Store
from tensodsl.workers import Pool, WorkerError, forks_that_fit

_WORTH_FORKING = 0.1  # s of work


def solve_in_parallel(spec: Spec, progress: Progress, jobs: int, store: Store = NO_STORE) -> Outcome:
    with ExitStack() as cleanup:
        return solve(spec, progress, partial(_ParallelSolution, jobs=jobs, cleanup=cleanup), store)


class _ParallelSolution(Solution):
    """It forks once a state is solved: the forks inherit its set-up, and it tells how long one takes."""

    def __init__(self, spec: Spec, reference: Reference, store: Store, jobs: int, cleanup: ExitStack) -> None:
        super().__init__(spec, reference, store)
        self._jobs, self._cleanup = jobs, cleanup
        self._futures: dict[StateKey, Future[Equilibrium]] = {}

    def solve(self, state: Combination, progress: Callable[[float], None] | None = None) -> Equilibrium:
        start, recalled = time.perf_counter(), self.store.recalled
        found = super().solve(state, progress)
        is_built = len(self.stage_ends) == len(self._spec.program.stages)
        # Without progress, a load or a goal has asked, and is still being worked out.
        if (
            progress
            and not self._futures
            and self._jobs > 1
            and self._key(state).method == "nonlinear"
            and is_built
            and self.store.recalled == recalled
        ):
            self._fork(time.perf_counter() - start)
        return found

    def _fork(self, seconds_each: float) -> None:
        spec = self._spec
        states = {self._key(state): state for state in spec.states if not spec.histories.varies(state)}
        left = [key for key in states if key.method == "nonlinear" and key not in self._equilibria]

        def task(number: int) -> Equilibrium:
            return self.solve(states[left[number]])

        is_worth_it = seconds_each * len(left) > _WORTH_FORKING
        if is_worth_it and (size := forks_that_fit(min(self._jobs, len(left)) - 1)):
            pool = self._cleanup.enter_context(closing(Pool(size, fork_for=task)))
            self._futures = {left[number]: pool.submit(task, number) for number in reversed(range(len(left)))}

    def _analyse(
        self, key: StateKey, loading: Loading, progress: Callable[[float], None] | None
    ) -> Equilibrium:
        if (future := self._futures.get(key)) and not future.cancel():
            with suppress(WorkerError):
                return future.result()
        return super()._analyse(key, loading, progress)
