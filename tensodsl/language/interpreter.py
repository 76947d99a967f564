"""Runs statements in order: names, control flow, files and parts. Others are handed on or deferred."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from tensodsl import limits
from tensodsl.diagnostics import Source
from tensodsl.language import parts
from tensodsl.language.builtins import builtin_scope
from tensodsl.language.builtins.groups import as_group
from tensodsl.language.evaluation import imports
from tensodsl.language.evaluation.aliases import aliased
from tensodsl.language.evaluation.bound_records import BoundRecords
from tensodsl.language.evaluation.context import EarlyValue
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.failures import Failures
from tensodsl.language.evaluation.functions import Closure, Namespace
from tensodsl.language.evaluation.labels import NewName
from tensodsl.language.evaluation.literals import as_text
from tensodsl.language.model.program import Deferred, Program
from tensodsl.language.statements import assignments, declarations
from tensodsl.language.statements.chambers import declare_chamber
from tensodsl.language.statements.loads import LoadCollector
from tensodsl.language.statements.settings import Settings
from tensodsl.language.statements.stages import StageRecorder
from tensodsl.language.values.arrays import Overrides
from tensodsl.language.values.coercion import as_flag, expect
from tensodsl.language.values.combinations import Combination, LoadCase, as_states
from tensodsl.language.values.errors import (
    AlreadyReported,
    EvaluationError,
    FatalProblem,
    located,
    within_limit,
)
from tensodsl.language.values.families import Indexed
from tensodsl.language.values.records import is_record
from tensodsl.language.values.scope import Failed, Scope
from tensodsl.language.values.values import Value, noun
from tensodsl.syntax import expressions as e
from tensodsl.syntax import statements as s
from tensodsl.syntax.parser import LANGUAGE_VERSION, parse

_TOP_LEVEL = (s.Version, s.Title, s.Options, s.Use)
_LOADS = (s.Load, s.SelfWeight, s.Pond, s.Remove, s.GroundAcceleration, s.ResponseSpectrum)
_STAGING = (s.Apply, s.Add, s.Jack, s.Release)
_ANYWHERE = (s.Binding, s.Definition, s.Loop, s.Branch, s.Symmetry, s.Place)
_IN_LOAD = (*_LOADS, *_ANYWHERE)
_IN_STAGE = (*_IN_LOAD, *_STAGING, s.Support)
_RESTRICTED = {*_TOP_LEVEL, *_LOADS, *_STAGING, s.Binding}  # even outside loads and stages


class Interpreter:
    def __init__(
        self, overrides: Overrides, chosen: Mapping[str, Value], records: Mapping[int, Value] | None = None
    ) -> None:
        """`records` are those of an earlier run with the same params."""
        self.records = BoundRecords(records or {})
        self.evaluator = Evaluator()
        self.failures = Failures(self.evaluator)
        self.program = Program()
        self.settings = Settings(overrides, chosen)
        self._builtins = builtin_scope()
        self._open_files: list[imports.FileScopes] = []
        self._finished_files: dict[Path | None, imports.FileScopes] = {}
        self._collector: LoadCollector | StageRecorder | None = None

    def run_file(self, source: Source, prefix: str = "") -> imports.FileScopes:
        file = imports.FileScopes(source, self._builtins, prefix)
        statements = parse(source)
        self._open_files.append(file)
        self._block(statements, file.own)
        self._finished_files[source.path] = self._open_files.pop()
        return file

    def run_load(self, case: Deferred[s.LoadCase], collector: LoadCollector | StageRecorder) -> None:
        outer, self._collector = self._collector, collector
        with self.evaluator.using(
            frame=case.frame, state=None, at_hand=None, read_at_hand=set(), active=None, judging=False,
            in_load=True, calls=[], normal_was_read=False, along=None,
        ):  # fmt: skip
            self._block(case.statement.body, Scope(case.scope, prefix=f"{case.name}."))
        self._collector = outer

    def _block(self, statements: Sequence[s.Statement], scope: Scope, stop_at_error: bool = False) -> None:
        evaluator = self.evaluator
        evaluator.depth += 1
        try:
            if evaluator.depth > limits.NESTING:
                raise evaluator.too_deep()
            for statement in statements:
                if not self.failures.attempt(statement.span, self._run, statement, scope):
                    if stop_at_error:
                        raise AlreadyReported
                    _mark_failed(statement, scope)
        finally:
            evaluator.depth -= 1

    def _run(self, statement: s.Statement, scope: Scope) -> None:
        if self._collector is not None or type(statement) in _RESTRICTED:
            self._check_place(statement, scope)
        if self._collector is not None and not isinstance(statement, _ANYWHERE):
            self._collector.record(self.evaluator, statement, scope)
        else:
            _RULES[type(statement)](self, statement, scope)

    def _check_place(self, statement: s.Statement, scope: Scope) -> None:
        is_param = isinstance(statement, s.Binding) and statement.keyword == "param"
        only_at_top = is_param or isinstance(statement, _TOP_LEVEL)
        if only_at_top and not any(scope is file.own for file in self._open_files):
            raise EvaluationError(
                f"`{statement.span.text}` cannot stand inside a block", "move it to the top level of the file"
            )
        in_stage = isinstance(self._collector, StageRecorder)
        if isinstance(statement, _STAGING) and not in_stage:
            raise _misplaced(statement, "stage")
        if self._collector is None:
            if isinstance(statement, _LOADS):
                raise _misplaced(statement, "load")
        elif not isinstance(statement, _IN_STAGE if in_stage else _IN_LOAD):
            block = "stage" if in_stage else "load"
            raise EvaluationError(
                f"`{statement.span.text}` cannot stand inside a {block}",
                f"move it out of the `{block}` block",
            )

    @property
    def _in_used_file(self) -> bool:
        return len(self._open_files) > 1

    def _deferred(self, statement: Any, scope: Scope, name: str = "") -> Deferred[Any]:
        return Deferred(statement, scope, self.evaluator.frame, name, self._in_used_file)

    def _aliased(self, value: Value) -> Value:
        return aliased(self.evaluator.model, value, self.evaluator.frame)

    def _version(self, statement: s.Version, scope: Scope) -> None:
        before = statement.span.source.text[: statement.span.start]
        if any(line.partition("#")[0].strip(" \t;") for line in before.split("\n")):
            raise EvaluationError("`tns` must be the first statement")
        if float(statement.number.text) != LANGUAGE_VERSION:
            raise EvaluationError(
                f"there is no language version {statement.number.text}", f"write `tns {LANGUAGE_VERSION}`"
            )

    def _title(self, statement: s.Title, scope: Scope) -> None:
        if not self._in_used_file:
            if self.program.title:
                raise EvaluationError("this spec has a title already")
            self.program.title = statement.text

    def _use(self, statement: s.Use, scope: Scope) -> None:
        source = imports.source_of(statement)
        paths = [file.source.path for file in self._open_files]
        if source.path in paths:
            cycle = [file.source.name for file in self._open_files[paths.index(source.path) :]]
            raise FatalProblem(
                f"import cycle: {' uses '.join([*cycle, cycle[0]])}",
                "move what they share into a third file",
                at=statement.target.span,
            )
        alias = statement.alias
        used = self._finished_files.get(source.path)
        used = used or self.run_file(source, scope.prefix + (f"{alias.name}." if alias else ""))
        if alias is None:
            self._open_files[-1].take_in(used)
        else:
            scope.define(alias.name, Namespace(f"the module `{alias.name}`", used.exported()), alias.span)

    def _binding(self, statement: s.Binding, scope: Scope) -> None:
        name, keyword = statement.name, statement.keyword
        if keyword == "param":
            value = self.settings.param(self.evaluator, statement, scope)
            self.program.params[name.name] = as_text(self.evaluator, value)
            self.program.param_values[name.name] = value
        else:
            self.evaluator.provisional.clear()
            find = self.evaluator.value if self._collector else partial(self.records.value, self.evaluator)
            value = find(statement.value, scope)
            for read in self.evaluator.provisional:
                hint = f"to follow the design, write `fn {name.name}() = …`"
                self.evaluator.early_values.append(EarlyValue(name.name, name.span, hint, *read))
        if keyword in ("material", "section"):
            if not is_record(value, keyword):
                raise EvaluationError(
                    f"expected a {keyword}, but this is {noun(value)}", at=statement.value.span
                )
            value = value.named(name.name)
        scope.define(name.name, self._aliased(value), name.span)

    def _definition(self, statement: s.Definition, scope: Scope) -> None:
        seen = Scope(None)
        for parameter in statement.parameters:
            seen.define(parameter.name.name, parameter, parameter.name.span)
        scope.define(statement.name.name, Closure(statement, scope), statement.name.span)

    def _loop(self, statement: s.Loop, scope: Scope) -> None:
        failures = self.failures.count
        for item in self.evaluator.loop(statement.over, scope):
            self._block(statement.body, Scope(scope, {statement.variable.name: self._aliased(item)}))
            if self.failures.count > failures:
                break

    def _branch(self, statement: s.Branch, scope: Scope) -> None:
        taken = self.evaluator.read(statement.condition, scope, as_flag)
        self._block(statement.then if taken else statement.otherwise, Scope(scope))

    def _symmetry(self, statement: s.Symmetry, scope: Scope) -> None:
        evaluator = self.evaluator
        with located(statement.group.span):
            frame = evaluator.frame.inside(as_group(evaluator, evaluator.value(statement.group, scope)))
        with evaluator.using(frame=frame):
            self._block(statement.body, Scope(scope))

    def _place(self, statement: s.Place, scope: Scope) -> None:
        evaluator, call = self.evaluator, statement.part
        name = NewName.of(evaluator, statement.label, scope)
        named = call.function if isinstance(call, e.Call) else call
        part = evaluator.read(named, scope, expect, Closure, "a part")
        body = part.definition.body
        if not isinstance(body, list):
            raise EvaluationError(f"`{part.name}` is a function, not a part", at=named.span)
        arguments = evaluator.arguments(call.arguments, scope) if isinstance(call, e.Call) else []
        frame = evaluator.frame.placed(parts.placement(evaluator, statement, scope))
        contents = parts.Contents(evaluator.model)
        # In a load a part declares nothing, so there the built-in sets stay those of the whole model.
        own_sets = Scope(part.scope, contents.sets if self._collector is None else {})
        inner = Scope(own_sets, prefix=f"{name.full}.")
        in_library = part.in_stdlib
        with located(call.span):
            if in_library:
                enter = partial(parts.enter_library_part, evaluator, part, arguments, inner)
                evaluator.traced(part.name, call.span, enter, is_function=False)
            else:
                evaluator.enter(part, arguments, inner)
        inner.names.update({key: self._aliased(value) for key, value in inner.names.items()})
        build = partial(self._block, body, inner, stop_at_error=in_library)
        with evaluator.using(frame=frame):
            evaluator.traced(part.name, call.span, build, is_function=False)
        contents.close()
        names = {key: value for key, value in inner.names.items() if not (in_library and key[0] == "_")}
        name.bind(Namespace(f"the part `{name.full}`", contents.sets | names))

    def _load_case(self, statement: s.LoadCase, scope: Scope) -> None:
        name, program = NewName.of(self.evaluator, statement.label, scope), self.program
        number = len(program.cases) + len(program.stages)
        case = LoadCase(number, self._state_name(name), isinstance(statement, s.Stage))
        within_limit(len(program.stages) + case.is_stage, limits.STAGES, "stages")
        name.bind(Combination(((case, 1.0),), case.name, statement.label.span))
        declared = program.stages if case.is_stage else program.cases
        declared[case] = self._deferred(statement, scope, case.name)

    def _combo(self, statement: s.Combo, scope: Scope) -> None:
        """A list gives one combo for each distinct item, under an index."""
        name = NewName.of(self.evaluator, statement.label, scope)
        with located(statement.value.span):
            value = self.evaluator.value(statement.value, scope)
            states = list({(state.terms, state.zeroed): state for state in as_states(value)}.values())
            if not states:
                raise EvaluationError("this list has no loads")
        for number, state in enumerate(states, start=1):
            own = replace(name, key=(*name.key, number)) if isinstance(value, list | Indexed) else name
            self.program.combos.append(state.named(self._state_name(own), statement.label.span))
            own.bind(self.program.combos[-1])

    def _state_name(self, name: NewName) -> str:
        count = len(self.program.cases) + len(self.program.stages) + len(self.program.combos) + 1
        within_limit(count, limits.LOAD_STATES, "loads and combos")
        return self.program.unique("load", name.full, name.label.span)

    def _query(self, statement: s.Goal | s.Show, scope: Scope) -> None:
        kind, label = statement.span.text, statement.label
        name = self.program.unique(kind, NewName.of(self.evaluator, label, scope).full, label.span)
        queries = self.program.goals if kind == "goal" else self.program.shows
        queries.append(self._deferred(statement, scope, name))


def _misplaced(statement: s.Statement, block: str) -> EvaluationError:
    return EvaluationError(
        f"`{statement.span.text}` belongs inside a {block}", f"wrap it in `{block} name {{ … }}`"
    )


def _mark_failed(statement: s.Statement, scope: Scope) -> None:
    pending = [statement]
    if isinstance(statement, s.Binding | s.Definition):
        scope.names.setdefault(statement.name.name, Failed)
    while pending:
        match pending.pop():
            case s.Loop(body=body) | s.Symmetry(body=body):
                pending += body
            case s.Branch(then=then, otherwise=otherwise):
                pending += then + otherwise
            case s.Node() | s.Mesh() | s.Element() | s.Place() | s.LoadCase() | s.Combo() as declaring:
                scope.owner.names.setdefault(declaring.label.name, Failed)


def _element(interpreter: Interpreter, statement: s.Element, scope: Scope) -> None:
    declare = declare_chamber if statement.kind == "chamber" else declarations.declare_element
    declare(interpreter.evaluator, statement, scope)


def _handed_to(run: Callable[[Evaluator, Any, Scope], None]) -> Callable[[Interpreter, Any, Scope], None]:
    return lambda self, statement, scope: run(self.evaluator, statement, scope)


def _deferred_to(queue: str) -> Callable[[Interpreter, Any, Scope], None]:
    def defer(interpreter: Interpreter, statement: Any, scope: Scope) -> None:
        getattr(interpreter.program, queue).append(interpreter._deferred(statement, scope))

    return defer


_RULES: dict[type, Callable[[Interpreter, Any, Scope], None]] = {
    s.Version: Interpreter._version,
    s.Title: Interpreter._title,
    s.Options: lambda self, options, scope: self.settings.options(
        self.evaluator, options, scope, self._in_used_file
    ),
    s.Use: Interpreter._use,
    s.Binding: Interpreter._binding,
    s.Definition: Interpreter._definition,
    s.Loop: Interpreter._loop,
    s.Branch: Interpreter._branch,
    s.Symmetry: Interpreter._symmetry,
    s.Place: Interpreter._place,
    s.Node: _handed_to(declarations.declare_node),
    s.Mesh: _handed_to(declarations.declare_mesh),
    s.Element: _element,
    s.Set: _handed_to(assignments.set_attributes),
    s.Support: _deferred_to("restraints"),
    s.Mass: _deferred_to("restraints"),
    s.FormFind: _deferred_to("forms"),
    s.Prestress: _deferred_to("prestress"),
    s.Tune: _deferred_to("tunes"),
    s.Analyze: _deferred_to("analyses"),
    s.Buckling: _deferred_to("bucklings"),
    s.Modes: _deferred_to("modes"),
    s.LoadCase: Interpreter._load_case,
    s.Stage: Interpreter._load_case,
    s.Combo: Interpreter._combo,
    s.Goal: Interpreter._query,
    s.Show: Interpreter._query,
    s.Vary: _deferred_to("variables"),
    s.Size: _deferred_to("variables"),
    s.Objective: _deferred_to("objectives"),
}
