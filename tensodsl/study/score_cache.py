"""Every design that a search has solved."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from tensodsl.ir.designs import Design, Evaluate, Improvement, Score


class Entry(NamedTuple):
    design: Design
    score: Score


class ScoreCache:
    """An `Evaluate` that solves no design twice.

    A `saved` score of an earlier run stays unknown until it is asked for, so that the search takes the same path again.
    """

    def __init__(
        self,
        evaluate: Evaluate,
        watch: Callable[["ScoreCache"], None] = lambda score_cache: None,
        saved: Mapping[Design, Score] | None = None,
        batch: int = 1_000,
    ) -> None:
        """`watch` is called after each new design. An interruption loses at most `batch` designs."""
        self._evaluate, self._watch, self._batch = evaluate, watch, batch
        self._saved = dict(saved or {})
        self.scores: dict[Design, Score] = {}
        self.best: Entry | None = None
        self.history: list[Improvement] = []
        self.replayed = 0

    def __call__(self, designs: Sequence[Design]) -> list[Score]:
        return self._scores(designs, with_margins=True)

    def ranks(self, designs: Sequence[Design]) -> list[Score]:
        """For a method that only compares. Margins fill the memory, so only those of a new best are kept."""
        return self._scores(designs, with_margins=False)

    def known(self, design: Design) -> Score | None:
        return self.scores.get(_key(design))

    def record(self, design: Design, score: Score) -> None:
        """Takes in a design that was solved elsewhere. Its first score stands."""
        design = _key(design)
        if design in self.scores:
            return
        self.scores[design] = score
        self.replayed += design in self._saved
        if self._improves(score):
            self.best = Entry(design, score)
            self.history.append(Improvement(len(self.scores), score.objective, score.violation))
        self._watch(self)

    def to_save(self) -> dict[Design, Score]:
        return self._saved | self.scores

    def _improves(self, score: Score) -> bool:
        return self.best is None or score.rank < self.best.score.rank

    def _scores(self, designs: Sequence[Design], with_margins: bool) -> list[Score]:
        keys = [_key(design) for design in designs]
        new = [key for key in dict.fromkeys(keys) if key not in self.scores]
        for first in range(0, len(new), self._batch):
            batch = new[first : first + self._batch]
            unsolved = [key for key in batch if key not in self._saved]
            solved = dict(zip(unsolved, self._evaluate(unsolved) if unsolved else [], strict=True))
            for key in batch:
                score = solved.get(key) or self._saved[key]
                keeps_margins = with_margins or self._improves(score)
                self.record(key, score if keeps_margins else replace(score, margins={}))
        return [self.scores[key] for key in keys]


def _key(design: Design) -> Design:
    return tuple(float(number) + 0.0 for number in design)
