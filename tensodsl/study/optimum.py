"""Optimizes a spec that has variables, and solves the winner in full."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tensodsl.diagnostics import Error, error, plural
from tensodsl.ir.designs import Design, Improvement, SearchEnd
from tensodsl.language.plans.design_plan import SearchMethod
from tensodsl.language.plans.variables import Variable
from tensodsl.language.spec import Spec
from tensodsl.language.values.arrays import Overrides
from tensodsl.language.values.options import unit_size
from tensodsl.language.values.values import Quantity
from tensodsl.pipeline.spec_inputs import kept_search
from tensodsl.pipeline.steps import Outcome, Progress, solve
from tensodsl.solvers.optimization.exhaustive import count_designs
from tensodsl.store.results import NO_STORE, Store
from tensodsl.study.candidates import Candidates
from tensodsl.study.checkpoint import Checkpoint
from tensodsl.study.fixed_ranges import far_from_start, refuse_moving_ranges
from tensodsl.study.methods import method_for, search
from tensodsl.study.parallel import evaluator
from tensodsl.study.score_cache import Entry, ScoreCache
from tensodsl.syntax.statements import Title

_BATCH = 256
_DIGITS = 5, 6, 7, 8, 10, 12
_ROUNDING_COST = 2e-6  # of the objective


@dataclass(frozen=True)
class Optimum:
    """The best design that was found, which may still fail a goal."""

    candidates: Candidates
    method: SearchMethod
    start: Entry
    design: Design
    outcome: Outcome
    history: list[Improvement]
    solved: int
    replayed: int  # of those, from a checkpoint
    failures: Counter[str]  # the designs with no solution, by cause
    interrupted: bool


class _Satisfied(Exception):
    """With no objective, the first design that meets the goals ends the search."""


def optimize(
    candidates: Candidates,
    progress: Progress = lambda doing, done: None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint_path: Path | None = None,
    store: Store = NO_STORE,
) -> Optimum:
    """Ctrl-C ends the search with the best so far. Raises the start's error if no design can be solved."""
    method, start = method_for(candidates), tuple(candidates.space.start.tolist())
    refuse_moving_ranges(candidates, far_from_start(candidates))
    checkpoint = Checkpoint(checkpoint_path, candidates) if checkpoint_path else None
    run = _Run(candidates, method, progress, checkpoint)
    # A checkpoint must be written, and a cluster runs its own copy of the code, so neither search is stored.
    end = kept_search(
        candidates.written,
        NO_STORE if checkpoint or scheduler else store,
        partial(run.to_end, start, jobs, scheduler),
        "optimize",
        unread=(Title,),
        keeps=lambda end: math.isfinite(end.score.violation) and not end.interrupted,
    )
    refuse_moving_ranges(candidates, end.design)
    outcome = _winner(candidates, end, progress, store)
    if checkpoint:
        outcome.diagnostics.extend(checkpoint.warnings)
    return Optimum(
        candidates=candidates,
        method=method,
        start=Entry(start, end.start),
        design=end.design,
        outcome=outcome,
        history=end.history,
        solved=end.solved,
        replayed=end.replayed,
        failures=Counter(end.failures),
        interrupted=end.interrupted,
    )


def solved(
    spec: Spec,
    params: Overrides,
    progress: Progress = lambda doing, done: None,
    jobs: int = 1,
    scheduler: str | None = None,
    store: Store = NO_STORE,
) -> tuple[Outcome, Optimum | None]:
    """At its optimum, if it has variables. For a caller that can use only a finished result."""
    if not spec.design.variables:
        return solve(spec, progress, store=store), None
    optimum = optimize(Candidates(spec.source, params), progress, jobs, scheduler, store=store)
    if optimum.interrupted:  # the best so far must not pass for the optimum
        raise KeyboardInterrupt
    return optimum.outcome, optimum


class _Run:
    """Runs a search. At each design it shows progress, writes the checkpoint, and may stop."""

    def __init__(
        self, candidates: Candidates, method: SearchMethod, progress: Progress, checkpoint: Checkpoint | None
    ) -> None:
        self._method: SearchMethod = method
        self._candidates, self._progress, self._checkpoint = candidates, progress, checkpoint
        self._spec, plan = candidates.written, candidates.written.design
        self._total = count_designs(candidates.space) if method == "exhaustive" else math.nan
        self._may_stop = plan.objective is None and all(one.members is None for one in plan.variables)

    def to_end(self, start: Design, jobs: int, scheduler: str | None) -> SearchEnd:
        saved = self._checkpoint.read() if self._checkpoint else {}
        with evaluator(self._candidates, jobs, scheduler) as evaluate:
            batch = 1 if jobs == 1 and scheduler is None else _BATCH
            score_cache = ScoreCache(evaluate, self.watch, saved, batch)
            design, interrupted = self._best_design(score_cache)
        scores = score_cache.scores
        return SearchEnd(
            design=design,
            score=scores[design],
            start=scores[start],
            history=score_cache.history,
            solved=len(scores),
            replayed=score_cache.replayed,
            failures=[one.failure for one in scores.values() if math.isinf(one.violation)],
            interrupted=interrupted,
        )

    def _best_design(self, score_cache: ScoreCache) -> tuple[Design, bool]:
        """The winner, and whether the search was interrupted."""
        try:
            with suppress(_Satisfied):
                search(self._method, self._candidates, score_cache, self._spec.design.search)
            self._may_stop = False
            return _rounded(self._candidates, score_cache), False
        except KeyboardInterrupt:
            if score_cache.best is None or math.isinf(score_cache.best.score.violation):
                raise
            return score_cache.best.design, True
        finally:
            if self._checkpoint:
                self._checkpoint.write(score_cache)

    def watch(self, score_cache: ScoreCache) -> None:
        assert score_cache.best
        best, count = score_cache.best.score, len(score_cache.scores)
        found = "none feasible yet" if best.violation else f"best {self._objective(best.objective)}"
        self._progress(f"{self._method}: {plural(count, 'design')}, {found}", count / self._total)
        if self._checkpoint:
            self._checkpoint.write_if_due(score_cache)
        if self._may_stop and not best.violation:
            raise _Satisfied

    def _objective(self, score: float) -> str:
        like = self._spec.design.measured or Quantity(0.0, None)
        value = Quantity(self._spec.design.sense * score, like.dimension, None, like.unit)
        return self._spec.options.text(value, digits=6)


def _rounded(candidates: Candidates, score_cache: ScoreCache) -> Design:
    """The best design in few digits, so that the one which is reported is the one which is pasted."""
    assert score_cache.best
    best, score = score_cache.best
    for digits in _DIGITS if math.isfinite(score.violation) else ():
        design = tuple(_in_digits(*pair, digits) for pair in zip(candidates.variables, best, strict=True))
        (found,) = score_cache([design])
        is_as_good = found.objective <= score.objective + _ROUNDING_COST * abs(score.objective)
        if is_as_good and found.violation <= score.violation * (1 + _ROUNDING_COST):
            return design
    return best


def _in_digits(variable: Variable, number: float, digits: int) -> float:
    if variable.kind != "real":
        return number
    size = unit_size(variable.unit)
    return min(max(float(f"{number / size:.{digits}g}") * size, variable.low), variable.high)


def _winner(candidates: Candidates, end: SearchEnd, progress: Progress, store: Store) -> Outcome:
    try:
        return solve(candidates.build(end.design), progress, store=store)
    except Error as failure:
        if math.isfinite(end.score.violation):
            raise
        message = f"no design has a solution, of {end.solved:,} tried"
        summary = error(candidates.variables[0].span, message, "the error above is that of the start")
        raise type(failure)(*failure.diagnostics, summary) from None
