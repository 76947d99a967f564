"""From the actions of the stages to the steps that the solver takes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Span, SpecError, error
from tensodsl.ir.loading import Loading, combined, with_air
from tensodsl.ir.stages import Jacks, Phase, Step, bare_nodes
from tensodsl.ir.structure import Footing, Pieces, Structure
from tensodsl.language.interpreter import Interpreter
from tensodsl.language.load_cases import LoadCases
from tensodsl.language.model.model import Model
from tensodsl.language.model.results import Rehearsal
from tensodsl.language.plans.earthquakes import misplaced_spectra
from tensodsl.language.statements.stages import (
    Action,
    Add,
    Apply,
    Jack,
    Loads,
    Release,
    Remove,
    StageRecorder,
    Support,
)
from tensodsl.language.statements.supports import SupportTable
from tensodsl.language.values.combinations import Combination, LoadCase
from tensodsl.language.values.errors import EvaluationError, ValueProblem, located, within_limit

_MORE_THAN_ONCE = 1.999  # times gravity


@dataclass(frozen=True)
class Site:
    """How things stand after an action."""

    supports: SupportTable
    footing: Footing
    absent: Pieces
    applied: Combination  # with the load of form-finding
    written: Loading  # the sum of the loads that stand in the stages themselves


class StagePlan:
    """A stage is run when it is first needed, as it may read the results of those before it.

    Which loads act and which elements stand is settled by the rehearsal, as that decides what is solved.
    """

    def __init__(
        self,
        interpreter: Interpreter,
        cases: LoadCases,
        supports: SupportTable,
        structure: Callable[[], Structure],
    ) -> None:
        self._interpreter, self._cases = interpreter, cases
        self._supports, self._structure = supports, structure
        self._evaluator, self._declared = interpreter.evaluator, interpreter.program.stages
        self._rehearsed: dict[LoadCase, list[Action]] = {}
        self._outlines: dict[LoadCase, Site] = {}
        self._run: dict[LoadCase, tuple[list[Step], Site] | None] = {}
        self._standing, self._step_count = Combination(()), 0
        self.last = next(reversed(self._declared), None)

    @property
    def states(self) -> list[Combination]:
        return [Combination(((stage, 1.0),), stage.name, self._span(stage)) for stage in self._declared]

    @property
    def applied_cases(self) -> set[LoadCase]:
        loads = [
            one.load for actions in self._rehearsed.values() for one in actions if isinstance(one, Apply)
        ]
        return {case for load in loads for case in load.cases}

    @property
    def additions(self) -> list[Add]:
        return [one for actions in self._rehearsed.values() for one in actions if isinstance(one, Add)]

    def of(self, state: Combination) -> LoadCase | None:
        """The stage that a state goes on from."""
        return state.stage or self.last

    def before(self, stage: LoadCase) -> LoadCase | None:
        return next((other for other in reversed(self._declared) if other < stage), None)

    def standing(self, stage: LoadCase) -> Combination:
        """The stage, and the loads that are on at its end."""
        applied = self._outlines[stage].applied if stage in self._outlines else self._standing
        return replace(applied, terms=tuple(sorted([*applied.terms, (stage, 1.0)])))

    @property
    def has_weight(self) -> bool:
        """Whether `self_weight` is written in a stage itself."""
        return any(site.written.gravity for site in self._outlines.values())

    @property
    def accelerates(self) -> bool:
        """Likewise `ground_acceleration`."""
        return any(site.written.ground is not None for site in self._outlines.values())

    def rehearse(self, standing: Combination | None) -> None:
        self._standing, failures = standing or Combination(()), self._interpreter.failures
        self._rehearsed = {stage: self._actions(stage) for stage in self._declared}
        site, self._step_count = self._first_site(), 0
        for stage, actions in self._rehearsed.items():
            if failures.count or not failures.attempt(self._span(stage), self._outline, stage, site, actions):
                break
            site = self._outlines[stage]

    def _outline(self, stage: LoadCase, site: Site, actions: list[Action]) -> None:
        self._step_count += sum(1 for _ in self._groups(site, actions))
        hint = "each `apply`, and each change from one kind of statement to another, is a step"
        within_limit(self._step_count, limits.STAGE_STEPS, "steps of stages", hint)
        self._outlines[stage] = self._walk(site, actions)[1]

    def steps(self, stage: LoadCase) -> list[Step]:
        return self._found(stage)[0]

    def site(self, stage: LoadCase) -> Site:
        return self._found(stage)[1]

    def forget(self) -> None:
        self._run.clear()

    def _found(self, stage: LoadCase) -> tuple[list[Step], Site]:
        if stage not in self._run:
            earlier = [self.site(other) for other in self._declared if other < stage]
            self._run[stage] = None
            actions, failures = self._actions(stage), self._interpreter.failures
            failures.raise_any()
            site = earlier[-1] if earlier else self._first_site()
            failures.attempt(self._span(stage), self._take, stage, site, actions)
            failures.raise_any()
        if (found := self._run[stage]) is None:
            raise SpecError(
                error(
                    self._span(stage),
                    f"the stage `{stage.name}` depends on its own results",
                    "a state that names no stage goes on from the last: name an earlier one, as in `first + snow`",
                )
            )
        return found

    def _take(self, stage: LoadCase, site: Site, actions: list[Action]) -> None:
        steps, site = self._walk(site, actions)
        outline = self._outlines[stage]
        if site.applied.terms != outline.applied.terms or not site.absent.equals(outline.absent):
            raise EvaluationError(
                "what a stage adds, removes or applies cannot depend on results, or on the form that is found",
                "name the set with `let`, outside the stage",
            )
        self._run[stage] = steps, site

    def _span(self, stage: LoadCase) -> Span:
        return self._interpreter.program.span_of(stage)

    def _actions(self, stage: LoadCase) -> list[Action]:
        recorder, evaluator = StageRecorder([], bool(self._interpreter.program.forms)), self._evaluator
        with evaluator.using(time_was_read=False, instant=None, time=None):
            self._interpreter.run_load(self._declared[stage], recorder)
            if evaluator.time_was_read:
                problem = EvaluationError("a stage is static, and cannot read `time`")
                self._interpreter.failures.add(problem, self._span(stage))
        if isinstance(evaluator.known, Rehearsal):
            evaluator.known.was_read = False
        return recorder.actions

    @property
    def absent_at_first(self) -> Pieces:
        """The elements whose first mention is `add`."""
        absent = mentioned = Pieces.none(self._structure())
        for action in (action for actions in self._rehearsed.values() for action in actions):
            if isinstance(action, Add | Remove):
                absent = absent.plus(action.pieces.less(mentioned)) if isinstance(action, Add) else absent
                mentioned = mentioned.plus(action.pieces)
        return absent

    def _first_site(self) -> Site:
        footing = Phase.whole(self._structure()).footing
        return Site(self._supports, footing, self.absent_at_first, self._standing, Loading())

    def _walk(self, site: Site, actions: list[Action]) -> tuple[list[Step], Site]:
        # The reference state, less what is absent, must first come to rest before anything can be fitted to it.
        steps = [self._step(site)] if not actions or _is_fitting(actions[0]) else []
        for group in self._groups(site, actions):
            for action in group:
                with located(action.span):
                    site = self._after(site, action)
            jacks = [action.jacks for action in group if isinstance(action, Jack)]
            together = reduce(_together, jacks) if jacks else None
            steps.append(replace(self._step(site), fitted=_is_fitting(group[0]), jacks=together))
        return steps, site

    def _groups(self, site: Site, actions: list[Action]) -> Iterator[list[Action]]:
        """Like actions in a row are one step. So are new elements and the supports that they are put on."""
        group: list[Action] = []
        absent = earlier = site.absent
        for action in actions:
            if group and not self._joins(group[0], action, earlier):
                yield group
                group, earlier = [], absent
            group.append(action)
            absent = _absent_after(absent, action)
        if group:
            yield group

    def _joins(self, first: Action, action: Action, absent: Pieces) -> bool:
        if isinstance(first, Add) and isinstance(action, Add):
            return first.fitted == action.fitted
        if isinstance(first, Add) and isinstance(action, Support):
            return bool(bare_nodes(self._structure(), absent)[action.table.nodes].all())
        if isinstance(action, Apply) or (isinstance(action, Loads) and self._structure().has_history):
            return False
        return type(first) is type(action)

    def _step(self, site: Site) -> Step:
        with self._evaluator.using(time=None):
            loading = combined([(self._cases.total(site.applied.terms), 1), (site.written, 1)])
        return Step(site.footing, site.absent, with_air(loading, self._structure()))

    def _after(self, site: Site, action: Action) -> Site:
        model = self._evaluator.model
        match action:
            case Loads():
                written = combined([(site.written, 1), (action.collector.loading, 1)])
                return self._with_weight_checked(site, replace(site, written=written), action.span)
            case Apply():
                if timed := [case for case in action.load.cases if case in self._cases.timed]:
                    raise EvaluationError(f"`{timed[0].name}` varies in time, and a stage is static")
                for problem in misplaced_spectra(self._cases.spectra, action.load, "a stage"):
                    raise problem
                applied = action.load.operate("+", site.applied, action.load)
                return self._with_weight_checked(site, replace(site, applied=applied), action.span)
            case Add():
                _refuse_any(model, action.pieces.less(site.absent), "cannot add {}: it is there already")
            case Remove():
                there = action.pieces.less(site.absent)
                _refuse_any(model, action.pieces.less(there), "cannot remove {}: it is not there")
            case Jack():
                if len(missing := action.jacks.members[site.absent.members[action.jacks.members]]):
                    raise ValueProblem(
                        f"cannot jack {model.mention('member', missing)}: it is not there", "`add` it first"
                    )
            case Support() | Release():
                return self._resupported(site, action)
        return replace(site, absent=_absent_after(site.absent, action))

    def _resupported(self, site: Site, action: Support | Release) -> Site:
        if isinstance(action, Support):
            table = site.supports.plus(action.table)
        else:
            table = site.supports.less(action.table)
            if len(action.table.nodes) and table.is_like(site.supports):
                self._evaluator.warn(
                    action.span, "no support holds these nodes along these axes, so none is released"
                )
        return replace(site, supports=table, footing=table.footing(bool(self._structure().beams)))

    def _with_weight_checked(self, before: Site, after: Site, span: Span) -> Site:
        earlier, now = (
            self._step(site).loading.gravity / (self._evaluator.options.gravity or 1)
            for site in (before, after)
        )
        if earlier and now > max(earlier, _MORE_THAN_ONCE):
            self._evaluator.warn(
                span,
                f"self-weight is on already, and from here it acts {now:g} times",
                "a load stays on, from form-finding and from stage to stage, and acts on what is added later",
            )
        return after


def _is_fitting(action: Action) -> bool:
    return isinstance(action, Add) and action.fitted


def _absent_after(absent: Pieces, action: Action) -> Pieces:
    if isinstance(action, Add):
        return absent.less(action.pieces)
    return absent.plus(action.pieces) if isinstance(action, Remove) else absent


def _together(first: Jacks, second: Jacks) -> Jacks:
    """The later force counts, for a member that both have."""
    members, kept = np.unique(np.concatenate([second.members, first.members]), return_index=True)
    return Jacks(members, np.concatenate([second.forces, first.forces])[kept])


def _refuse_any(model: Model, pieces: Pieces, message: str) -> None:
    if pieces.members.any():
        raise ValueProblem(message.format(model.mention("member", np.flatnonzero(pieces.members))))
    if pieces.faces.any():
        raise ValueProblem(message.format(model.mention("panel", np.flatnonzero(pieces.faces))))
