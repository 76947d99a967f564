"""What the `tune` statements ask for: which lengths are open, and the equations that fix them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Span
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.keywords import keywords
from tensodsl.language.goals.queries import clauses, states_of
from tensodsl.language.model.program import Deferred
from tensodsl.language.model.results import Rehearsal
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_choice, as_truth
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.errors import EvaluationError, ValueProblem, within_limit
from tensodsl.language.values.sets import Elements, as_selection
from tensodsl.language.values.values import Compared, Joined, Truth, Vector
from tensodsl.syntax import statements as s

_SHARING = ("member", "group", "orbit", "all")
_UNLOADED = Combination(())


@dataclass(frozen=True)
class Equation:
    """One `==` in one state, with a row for each element. The rows of a vector are its components."""

    span: Span
    state: Combination
    left: Floats
    right: Floats
    dimension: d.Dimension
    over: Elements | None

    @property
    def text(self) -> str:
        return self.span.on_one_line

    @property
    def misses(self) -> Floats:
        return self.left - self.right


@dataclass
class TunePlan:
    """Members with one number in `unknowns` share one change of length."""

    members: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    unknowns: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    spans: list[Span] = field(default_factory=list)

    def add(self, evaluator: Evaluator, deferred: Deferred[s.Tune]) -> None:
        statement, scope, model = deferred.statement, deferred.scope, evaluator.model
        given, each = keywords(statement.attributes, ["each"], "`tune`"), "member"
        if given:
            each = evaluator.read(given["each"], scope, as_choice, _SHARING, "`each`")
        with evaluator.using(frame=deferred.frame.without_symmetry()):
            ids = np.unique(evaluator.read(statement.target, scope, as_selection, "member").ids)
        if not len(ids):
            raise ValueProblem("this set has no members to tune", at=statement.target.span)
        labels = {
            "member": ids,
            "group": model.owners["member"].values[ids],
            "orbit": model.orbit.values[ids],
        }
        self._join(ids, labels.get(each, np.zeros_like(ids)))
        self._join(self.members, model.sliding_numbers()[self.members])  # a run has one length to find
        within_limit(int(self.unknowns.max()) + 1, limits.TUNED_LENGTHS, "lengths to tune")
        self.spans.append(statement.span)

    def _join(self, ids: Ints, labels: Ints) -> None:
        """A member may be in several statements. What shares a change in any of them shares it in all."""
        members = np.union1d(self.members, ids)
        unknowns = len(self.members) + np.arange(len(members))
        unknowns[np.searchsorted(members, self.members)] = self.unknowns
        rows = np.searchsorted(members, ids)
        for label in np.unique(labels):
            shared = unknowns[rows[labels == label]]
            unknowns[np.isin(unknowns, shared)] = shared[0]
        self.members, self.unknowns = members, np.unique(unknowns, return_inverse=True)[1]


def rehearse_equations(evaluator: Evaluator, deferred: Deferred[s.Tune]) -> None:
    """On stand-in results, which also notes the states to solve."""
    rehearsal, timeline = evaluator.known, evaluator.timeline
    assert isinstance(rehearsal, Rehearsal) and timeline
    before = len(rehearsal.states)
    equations(evaluator, deferred)
    for state in filter(timeline.is_dynamic, rehearsal.states[before:]):
        raise EvaluationError(f"`tune` needs a static state, and `{state.name}` is a time history")
    for state in filter(timeline.is_spectral, rehearsal.states[before:]):
        raise EvaluationError(f"`tune` needs a static state, and `{state.name}` has a `response_spectrum`")


def equations(evaluator: Evaluator, deferred: Deferred[s.Tune]) -> list[Equation]:
    """With no `under`, they are for the structure once it has settled."""
    found = []
    with evaluator.using(frame=deferred.frame.without_symmetry()):
        for named in states_of(evaluator, deferred)[0]:
            state = named or _UNLOADED
            with evaluator.using(state=state, judging=True):
                for clause in clauses(deferred.statement.condition):
                    truth = evaluator.read(clause, deferred.scope, as_truth)
                    found += [_equation(one, clause.span, state) for one in _equalities(truth, clause.span)]
    if not any(len(one.left) for one in found):
        raise ValueProblem("these equations are over an empty set", at=deferred.statement.condition.span)
    return found


def _equalities(truth: Truth, span: Span) -> Iterator[Compared]:
    reason = truth.reason
    if isinstance(reason, Joined) and reason.operator in ("and", "all"):
        for part in reason.parts:
            yield from _equalities(part, span)
    elif isinstance(reason, Compared) and reason.operator == "==":
        yield reason
    else:
        hint = "write `a == b and c == d`, and put limits in a `goal`"
        raise EvaluationError("`tune` takes only equations between numbers", hint, at=span)


def _equation(compared: Compared, span: Span, state: Combination) -> Equation:
    sides = compared.left, compared.right
    values = [np.asarray(side.value, float) for side in sides]
    if any(isinstance(side, Vector) for side in sides):
        values = [
            one if isinstance(side, Vector) else one[..., None]
            for side, one in zip(sides, values, strict=True)
        ]
    left, right = (one.ravel() for one in np.broadcast_arrays(*values))
    over = next((side.over for side in sides if side.over is not None), None)
    return Equation(span, state, left, right, sides[0].dimension or sides[1].dimension or d.NUMBER, over)
