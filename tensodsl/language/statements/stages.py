"""The statements inside a `stage` block, recorded as actions in the order written."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Span
from tensodsl.ir.stages import Jacks
from tensodsl.ir.structure import Pieces
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.keywords import keywords
from tensodsl.language.statements.assignments import check_signs, targets
from tensodsl.language.statements.loads import LoadCollector, pieces_of
from tensodsl.language.statements.supports import SupportTable
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_flag, numbers_for_each
from tensodsl.language.values.combinations import Combination, as_states
from tensodsl.language.values.errors import EvaluationError, located, within_limit
from tensodsl.language.values.scope import Scope
from tensodsl.syntax import statements as s

ADDING = ("fitted",)


class Loads(NamedTuple):
    """Written in the stage itself."""

    span: Span
    collector: LoadCollector


class Apply(NamedTuple):
    span: Span
    load: Combination


class Add(NamedTuple):
    span: Span
    pieces: Pieces
    fitted: bool


class Remove(NamedTuple):
    span: Span
    pieces: Pieces


class Jack(NamedTuple):
    span: Span
    jacks: Jacks


class Support(NamedTuple):
    span: Span
    table: SupportTable


class Release(NamedTuple):
    span: Span
    table: SupportTable


Action = Loads | Apply | Add | Remove | Jack | Support | Release


@dataclass
class StageRecorder:
    actions: list[Action]
    awaits_form: bool

    def record(self, evaluator: Evaluator, statement: s.Statement, scope: Scope) -> None:
        hint = "give one statement the whole set, in place of a loop"
        within_limit(len(self.actions) + 1, limits.STAGE_ACTIONS, "statements in one stage", hint)
        match statement:
            case s.Apply():
                self.actions += [
                    Apply(statement.span, load) for load in _applied(evaluator, statement, scope)
                ]
            case s.Add():
                given = keywords(statement.attributes, ADDING, "`add`")
                fitted = bool(given) and evaluator.read(given["fitted"], scope, as_flag, "`fitted`")
                self.actions.append(
                    Add(statement.span, pieces_of(evaluator, statement.target, scope), fitted)
                )
            case s.Remove():
                if statement.attributes:
                    hint = "for a sudden loss, put it in a `load`, and solve that as a time history"
                    raise EvaluationError("in a stage, `remove` takes no attributes", hint)
                self.actions.append(Remove(statement.span, pieces_of(evaluator, statement.target, scope)))
            case s.Jack():
                self.actions.append(Jack(statement.span, _jacks(evaluator, statement, scope)))
            case s.Support():
                table = SupportTable(evaluator.model.count("node"), self.awaits_form)
                table.add(evaluator, statement, scope)
                self.actions.append(
                    (Release if isinstance(statement, s.Release) else Support)(statement.span, table)
                )
            case s.ResponseSpectrum():
                hint = "put it in a `load`, which goes on from the last stage"
                raise EvaluationError("a stage cannot take a `response_spectrum`", hint)
            case _:
                self._loads_at(statement.span).record(evaluator, statement, scope)

    def _loads_at(self, span: Span) -> LoadCollector:
        """The turns of a loop share one action."""
        if not (self.actions and isinstance(last := self.actions[-1], Loads) and last.span == span):
            self.actions.append(last := Loads(span, LoadCollector(None)))
        return last.collector


def _applied(evaluator: Evaluator, statement: s.Apply, scope: Scope) -> list[Combination]:
    loads = evaluator.read(statement.load, scope, as_states)
    if any(load.stage for load in loads):
        hint = "each stage goes on from the one before by itself"
        raise EvaluationError(
            "`apply` takes a load or a combo, and not a stage", hint, at=statement.load.span
        )
    if len(evaluator.frame.operations) > 1:
        raise EvaluationError("`apply` cannot stand in a symmetry block", "put the symmetry inside the load")
    return loads


def _jacks(evaluator: Evaluator, statement: s.Jack, scope: Scope) -> Jacks:
    target, copies = targets(evaluator, statement.target, scope, "member")
    with evaluator.for_each(target), located(statement.force.span):
        value = evaluator.value(statement.force, scope)
        forces = np.broadcast_to(
            numbers_for_each(value, d.FORCE, len(target), "the force of `jack`"), copies.shape
        )
        members, first = np.unique(copies[copies >= 0], return_index=True)
        check_signs(evaluator.model, members, forces[copies >= 0][first])
    return Jacks(members, forces[copies >= 0][first])
