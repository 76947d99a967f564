"""The results of a spec with other sections or lengths, estimated from those of one that has been solved."""

from collections.abc import Callable, Container, Iterable
from contextlib import suppress

from tensodsl.diagnostics import Error
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.loading import Loading
from tensodsl.ir.states import Equilibrium
from tensodsl.language.evaluation.context import evaluating
from tensodsl.language.evaluation.failures import Failures
from tensodsl.language.goals import queries
from tensodsl.language.model.program import Deferred
from tensodsl.language.model.results import StabilityKind
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.records import Record
from tensodsl.pipeline.reference import Reference
from tensodsl.pipeline.solution import Solution, StateKey
from tensodsl.solvers.statics.reanalysis import SolvedState
from tensodsl.store.results import NO_STORE, Store
from tensodsl.syntax import statements as s


class Anchored(Solution):
    """Solves in full, and keeps the tangent of each state."""

    def __init__(self, spec: Spec, reference: Reference, store: Store = NO_STORE) -> None:
        super().__init__(spec, reference, store)
        self.anchors: dict[StateKey, SolvedState] = {}

    def _analyse(
        self, key: StateKey, loading: Loading, progress: Callable[[float], None] | None
    ) -> Equilibrium:
        if not (key.is_plain and self.reference.state.is_inflated):
            return super()._analyse(key, loading, progress)
        statics, linear = self._statics_for(key)
        anchor = self.anchors[key] = statics.solved(loading, linear)
        return anchor.equilibrium


class FirstOrder(Solution):
    """For a slight change of size or length: each state by one back-substitution."""

    def __init__(self, spec: Spec, reference: Reference, base: Anchored) -> None:
        super().__init__(spec, reference)
        self._base = base

    def _analyse(
        self, key: StateKey, loading: Loading, progress: Callable[[float], None] | None
    ) -> Equilibrium:
        if anchor := self._base.anchors.get(key):
            statics, linear = self._statics_for(key)
            return statics.reanalyse(anchor, loading, linear)
        return super()._analyse(key, loading, progress)

    def is_stable(self, kind: StabilityKind, state: Combination | None) -> bool:
        """No estimate can tell, and no design is accepted on one."""
        return True


def held_margins(
    spec: Spec, solution: Solution, sections: Iterable[tuple[Ints, Record]], goals: Container[str]
) -> dict[str, Floats]:
    """Of these goals, if those members had other sections while the form, forces and displacements stayed.

    A goal that cannot be judged is left out. The solved spec is borrowed, as building one takes far longer.
    """
    evaluator, column = spec.evaluator, spec.model.section
    everyone = spec.model.everything("member").ids
    before, margins = column.of(everyone).used(), {}

    def judge(goal: Deferred[s.Goal]) -> None:
        margins[goal.name] = queries.judge(evaluator, goal).margins

    try:
        for members, section in sections:
            column.assign(members, section)
        with evaluating(), evaluator.using(known=solution):
            for goal in spec.program.goals:
                if goal.name in goals:
                    with suppress(Error):
                        Failures(evaluator).attempt(goal.statement.span, judge, goal)
    finally:
        column.assign(everyone, before)
    return margins
