"""Designs as an optimizer sees them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Bools, Floats

Design = tuple[float, ...]  # a number for each variable


@dataclass(frozen=True)
class Space:
    low: Floats
    high: Floats
    whole: Bools  # integers and choices
    start: Floats


@dataclass(frozen=True)
class Score:
    objective: float  # to be minimized; infinite for a design that has no solution
    violation: float  # 0 exactly if every goal holds and every state is stable; infinite with no solution
    # By goal, for each clause, state and element; ±∞ for one that only holds or fails.
    margins: dict[str, Floats]
    failure: str = ""  # why there is no solution, or what is unstable

    @property
    def rank(self) -> tuple[float, float]:
        """The lesser is the better."""
        return self.violation, self.objective


class Improvement(NamedTuple):
    solved: int  # designs until then
    objective: float
    violation: float


class SearchEnd(NamedTuple):
    design: Design  # the winner
    score: Score
    start: Score
    history: list[Improvement]
    solved: int
    replayed: int  # of those, from a checkpoint
    failures: list[str]  # the cause, for each design that has no solution
    interrupted: bool


Evaluate = Callable[[Sequence[Design]], list[Score]]  # a batch may be solved side by side


def with_number(design: Design, variable: int, number: float) -> Design:
    return (*design[:variable], float(number), *design[variable + 1 :])


def all_margins(score: Score) -> Floats:
    return np.concatenate([np.zeros(0), *score.margins.values()])
