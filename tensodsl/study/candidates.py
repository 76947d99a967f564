"""One spec with its variables set: built, solved and scored."""

import math

import numpy as np

from tensodsl.diagnostics import Error, Source
from tensodsl.ir.designs import Design, Score, Space
from tensodsl.language.spec import Spec
from tensodsl.language.values.arrays import Overrides
from tensodsl.pipeline.steps import Outcome, solve


class Candidates:
    """Builds and scores a spec for any values of its design variables."""

    def __init__(self, source: Source, overrides: Overrides) -> None:
        """Raises SpecError if the spec is wrong as it is written."""
        self.source, self.overrides = source, dict(overrides)
        self.written = Spec(source, overrides)
        self.variables = variables = self.written.design.variables
        low, high, start = (
            np.array([getattr(one, name) for one in variables], float) for name in ("low", "high", "start")
        )
        self.space = Space(low, high, np.array([one.kind != "real" for one in variables], bool), start)

    def has(self, design: Design) -> bool:
        """Whether it has a number for each variable, within the range of each integer and list."""
        return len(design) == len(self.variables) and all(
            one.kind == "real" or one.low <= number <= one.high
            for one, number in zip(self.variables, design, strict=True)
        )

    def build(self, design: Design) -> Spec:
        chosen = {one.key: one.value(number) for one, number in zip(self.variables, design, strict=True)}
        only_sizes = all(one.members is not None for one in self.variables)
        return Spec(self.source, self.overrides, chosen, self.written if only_sizes else None)

    def score(self, design: Design) -> Score:
        try:
            return score_of(solve(self.build(design)))
        except Error as failure:
            return score_of_failure(failure)


def score_of_failure(failure: Error) -> Score:
    return Score(math.inf, math.inf, {}, cause_of(failure))


def cause_of(failure: Error) -> str:
    return next(one.message for one in failure.diagnostics if one.severity == "error")


def score_of(outcome: Outcome) -> Score:
    """A goal that fails counts by its worst margin, up to 1 and then ever more slowly. An unstable state counts 1."""
    violation = float(len(outcome.errors))
    for verdict in outcome.verdicts:
        if not verdict.ok:
            worst = -float(verdict.margins.min())
            if math.isfinite(worst):
                violation += math.log1p(max(worst, 1e-12))
            else:
                violation += 1 + verdict.failing / verdict.checked
    objective = outcome.spec.design.sense * outcome.objective.value if outcome.objective else 0.0
    margins = {one.name: one.margins for one in outcome.verdicts}
    return Score(objective, violation, margins, "".join(outcome.errors[:1]))
