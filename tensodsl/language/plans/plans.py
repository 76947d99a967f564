"""What the `prestress`, `analyze`, `buckling` and `modes` statements ask for."""

import math
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Span
from tensodsl.ir.dynamics import Start, TimePlan
from tensodsl.ir.eigen import BucklingMethod
from tensodsl.ir.framework import PrestressMethod, PrestressTarget
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.keywords import keywords
from tensodsl.language.model.program import Deferred, Program
from tensodsl.language.model.results import BucklingRequest, ModesRequest
from tensodsl.language.statements.assignments import check_signs
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import (
    as_bounds,
    as_choice,
    as_flag,
    as_integer,
    as_number,
    as_positive,
)
from tensodsl.language.values.combinations import Combination, LoadCase, Terms, as_load, as_states
from tensodsl.language.values.errors import EvaluationError, ValueProblem, located, within_limit
from tensodsl.language.values.sets import as_selection
from tensodsl.syntax import statements as s
from tensodsl.syntax.expressions import Expr

PRESTRESS_CHOICES = {"method": get_args(PrestressMethod), "equal": ("orbit", "group", "none")}
BUCKLING: dict[str, tuple[Any, ...]] = {
    "method": (as_choice, get_args(BucklingMethod), "method"),
    "allow_unstable": (as_flag, "`allow_unstable`"),
    "imperfection": (as_positive, d.LENGTH, "`imperfection`"),
    "up_to": (as_positive, d.NUMBER, "`up_to`"),
    "held": (as_load,),
}


class PrestressPlan:
    def __init__(self, program: Program) -> None:
        self._scales_a_form = bool(program.forms)
        self.targets: list[PrestressTarget] = []
        self.spans: list[Span] = []
        self.choices: dict[str, str] = {}

    def add(self, evaluator: Evaluator, deferred: Deferred[s.Prestress]) -> None:
        statement, scope, model = deferred.statement, deferred.scope, evaluator.model
        for name, expr in keywords(statement.attributes, PRESTRESS_CHOICES, "`prestress`").items():
            choice = evaluator.read(expr, scope, as_choice, PRESTRESS_CHOICES[name], name)
            if self.choices.setdefault(name, choice) != choice:
                raise EvaluationError(
                    f'an earlier `prestress` has `{name} = "{self.choices[name]}"`', at=expr.span
                )
        with evaluator.using(frame=deferred.frame.without_symmetry()):
            members = evaluator.read(statement.target, scope, as_selection, "member").ids
            force = evaluator.read(statement.force, scope, as_number, d.FORCE, "the prestress")
        if not len(members):
            raise ValueProblem("this set has no members to prestress", at=statement.target.span)
        with located(statement.force.span):
            if not force:
                raise ValueProblem("the prestress cannot be 0", "for none, leave the statement out")
            check_signs(model, members, np.array(force))
        if len(model.membranes) and (self.targets or self.choices or not self._scales_a_form):
            raise EvaluationError(
                "with membranes, `prestress` can only scale the forces of `formfind`, by one target",
                "a membrane states its own, as in `{ prestress = 2 kN/m }`",
            )
        cut = np.flatnonzero(~np.isnan(model.stated["rest_length"].values))
        if len(cut):
            raise ValueProblem(
                f"`prestress` finds the rest lengths, but one is stated for {model.mention('member', cut)}",
                "drop one or the other",
            )
        self.targets.append(PrestressTarget(members, force))
        self.spans.append(statement.target.span)


@dataclass(frozen=True)
class Analysis:
    method: str = "nonlinear"
    allow_unstable: bool = False
    settle: bool = False
    duration: float = 0.0
    step: float = 0.0
    discard: float = 0.0
    damping: float = 0.0
    damped_between: list[float] | None = None
    dissipation: float | None = None
    start: Start = "static"

    @property
    def time_plan(self) -> TimePlan:
        between = (self.damped_between[0], self.damped_between[1]) if self.damped_between else None
        steps = math.ceil(self.duration / self.step - 1e-6)
        return TimePlan(self.step, steps, self.damping, between, self.dissipation, self.start)


ANALYSIS: dict[str, tuple[Any, ...]] = {
    "method": (as_choice, ("nonlinear", "linear", "dynamic"), "method"),
    "settle": (as_flag, "`settle`"),
    "allow_unstable": (as_flag, "`allow_unstable`"),
}
DYNAMIC: dict[str, tuple[Any, ...]] = {
    "duration": (as_positive, d.TIME, "`duration`"),
    "step": (as_positive, d.TIME, "`step`"),
    "discard": (as_number, d.TIME, "`discard`"),
    "damping": (as_number, d.NUMBER, "`damping`"),
    "damped_between": (as_bounds, d.FREQUENCY, "`damped_between`"),
    "dissipation": (as_number, d.NUMBER, "`dissipation`"),
    "start": (as_choice, get_args(Start), "start"),
}


def _check_times(settings: Analysis, given: dict[str, Expr]) -> None:
    if not (settings.duration and settings.step):
        raise EvaluationError("a time history needs a `duration` and a `step`")
    within_limit(settings.duration / settings.step, limits.TIME_STEPS, "time steps")
    for name, is_sound, rule in (
        ("step", settings.step <= settings.duration, "at most the `duration`"),
        ("discard", 0 <= settings.discard < settings.duration, "from 0 to less than the `duration`"),
        ("damping", 0 <= settings.damping <= 1, "from 0 to 100 %, as in `2 %`"),
        ("dissipation", 0 <= (settings.dissipation or 0) <= 1, "from 0 to 1"),
        ("damped_between", min(settings.damped_between or [1]) > 0, "above 0 Hz"),
    ):
        if not is_sound:
            raise ValueProblem(f"`{name}` must be {rule}", at=given[name].span)


class AnalysisPlan:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._general = Analysis()
        self._special: dict[Terms, list[tuple[str, dict[str, Any]]]] = {}
        self._named: list[Combination] = []
        self._wants_default = False

    def add(self, evaluator: Evaluator, deferred: Deferred[s.Analyze]) -> None:
        statement, scope = deferred.statement, deferred.scope
        readers = ANALYSIS | DYNAMIC
        given = keywords(statement.attributes, readers, "`analyze`")
        changes = {name: evaluator.read(expr, scope, *readers[name]) for name, expr in given.items()}
        if changes.get("method") == "dynamic":
            _check_times(Analysis(**changes), given)
        elif stray := [name for name in given if name in DYNAMIC]:
            raise EvaluationError(f'`{stray[0]}` belongs to `method = "dynamic"`', at=given[stray[0]].span)
        if statement.states is None:
            self._general, self._wants_default = replace(self._general, **changes), True
            return
        for state in evaluator.read(statement.states, scope, as_states):
            if state.is_stage and changes.get("method", "nonlinear") != "nonlinear":
                hint = f"go on from it with a load, as in `{state.name} + wind`"
                raise EvaluationError(f"`{state.name}` is a stage, and so is static and nonlinear", hint)
            self._named.append(state if state.span else replace(state, span=statement.states.span))
            self._special.setdefault(state.terms, []).append((state.label, changes))

    def allow_unstable(self, state: Combination) -> None:
        self._special.setdefault(state.terms, []).append((state.label, {"allow_unstable": True}))

    def settings(self, state: Combination) -> Analysis:
        """Two names for one total load keep their own settings; a bare formula goes with either."""
        settings = self._general
        for label, changes in self._special.get(state.terms, ()):
            if label == state.label or not (label and state.label):
                settings = replace(settings, **changes)
        return Analysis(allow_unstable=settings.allow_unstable, settle=True) if state.is_stage else settings

    def states(self, used: set[LoadCase]) -> list[Combination]:
        """`used` are the loads of form-finding and of the stages."""
        program = self._program
        default = program.combos or [
            Combination(((case, 1.0),), case.name, deferred.statement.label.span)
            for case, deferred in program.cases.items()
            if case not in used
        ]
        return (default if self._wants_default or not program.analyses else []) + self._named


def add_buckling(evaluator: Evaluator, deferred: Deferred[s.Buckling]) -> None:
    statement, scope, asked = deferred.statement, deferred.scope, evaluator.bucklings
    given = keywords(statement.attributes, BUCKLING, "`buckling`")
    settings = {name: evaluator.read(expr, scope, *BUCKLING[name]) for name, expr in given.items()}
    if settings.get("method") == "linear" and "imperfection" in given:
        raise EvaluationError("linear buckling takes no `imperfection`", at=given["imperfection"].span)
    if "held" in settings and settings["held"].stage:
        hint = "add it to the load that rises, as in `buckling built + snow`"
        raise EvaluationError("`held` takes a load, and not a stage", hint, at=given["held"].span)
    for state in evaluator.read(statement.states, scope, as_states):
        if not state.loads:
            hint = f"name the load that rises, as in `{state.name} + snow`" if state.stage else ""
            raise ValueProblem("there is no load to scale", hint, at=statement.states.span)
        if "held" in settings and (both := dict(state.terms).keys() & dict(settings["held"].terms).keys()):
            evaluator.warn(
                given["held"].span,
                f"`{min(both).name}` is held, and also rises as a part of `{state.name}`, so it acts twice",
                "name only the load that rises, as in `buckling wind { held = dead }`",
            )
        if state.terms in asked and asked[state.terms].span.source is statement.span.source:
            raise EvaluationError(
                f"there is a `buckling` of `{state.name}` already", "to compare two, use a `param`"
            )
        asked[state.terms] = BucklingRequest(state, statement.span, **settings)


def add_modes(evaluator: Evaluator, deferred: Deferred[s.Modes]) -> None:
    statement, scope = deferred.statement, deferred.scope
    keywords(statement.attributes, (), "`modes`")
    count = evaluator.read(statement.count, scope, as_integer, "the number of modes", 1)
    with located(statement.count.span):
        within_limit(count, limits.MODES, "modes")
    for state in evaluator.read(statement.states, scope, as_states) if statement.states else [None]:
        evaluator.modes[state.terms if state else None] = ModesRequest(state, statement.span, count)
