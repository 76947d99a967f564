"""Functions and parts as values, and the matching of arguments to parameters."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from tensodsl.diagnostics import Span, listed, one_of, plural
from tensodsl.ir.arrays import Floats
from tensodsl.language.evaluation.context import Context
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import vectors_for_each
from tensodsl.language.values.errors import EvaluationError, located
from tensodsl.language.values.records import amended_fields, checked_field, is_record
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.values import Quantity, Value
from tensodsl.syntax.statements import Definition


class Argument(NamedTuple):
    value: Value
    span: Span | None = None
    name: str | None = None


@dataclass(frozen=True, eq=False)
class Closure:
    definition: Definition
    scope: Scope

    @property
    def name(self) -> str:
        return self.definition.name.name

    @property
    def is_part(self) -> bool:
        return isinstance(self.definition.body, list)

    @property
    def noun(self) -> str:
        if self.is_part:
            return f"the part `{self.name}`"
        return f"the function `{self.name}` (call it with `(…)`)"

    @property
    def in_stdlib(self) -> bool:
        return self.definition.span.source.in_stdlib

    @cached_property
    def _names(self) -> tuple[list[str], list[str]]:
        """Of all the parameters, and of those with no default."""
        parameters = self.definition.parameters
        return [one.name.name for one in parameters], [one.name.name for one in parameters if not one.default]

    def bind(self, arguments: Sequence[Argument]) -> dict[str, Value]:
        return match_arguments(self.name, *self._names, arguments)

    def given_dimensions(self, arguments: Sequence[Argument]) -> str:
        """A hint that tells what each numeric argument of a call is."""
        given = [
            f"`{name}` is {value.noun}"
            for name, value in self.bind(arguments).items()
            if isinstance(value, Quantity) and value.dimension is not None
        ]
        return f"in this call of `{self.name}`, {listed(given, most=len(given))}" if given else ""


class _Signature(NamedTuple):
    takes_context: bool
    takes_any_number: bool
    python_names: dict[str, str]  # by the name that a spec writes
    required: list[str]


@dataclass(frozen=True, eq=False)
class Builtin:
    """A Python function of values. A first parameter named `context` is filled in by the evaluator."""

    name: str
    function: Callable[..., Value]

    @property
    def noun(self) -> str:
        return f"the function `{self.name}` (call it with `(…)`)"

    @cached_property
    def _signature(self) -> _Signature:
        parameters = dict(inspect.signature(self.function).parameters)
        takes_context = parameters.pop("context", None) is not None
        named = {name.removesuffix("_"): one for name, one in parameters.items()}  # as in `class_`
        return _Signature(
            takes_context,
            any(one.kind is one.VAR_POSITIONAL for one in named.values()),
            {name: one.name for name, one in named.items()},
            [name for name, one in named.items() if one.default is one.empty],
        )

    def call(self, context: Context, arguments: Sequence[Argument]) -> Value:
        takes_context, takes_any_number, python_names, required = self._signature
        leading = [context] if takes_context else []
        if takes_any_number:
            if not arguments or any(argument.name for argument in arguments):
                raise EvaluationError(f"`{self.name}` takes one or more values, without names")
            return self.function(*leading, *(argument.value for argument in arguments))
        bound = match_arguments(self.name, list(python_names), required, arguments)
        return self.function(*leading, **{python_names[name]: value for name, value in bound.items()})


class RecordMaker(Builtin):
    """`material(…)` and `section(…)`, whose arguments are the properties, after any record to start from."""

    def call(self, context: Context, arguments: Sequence[Argument]) -> Value:
        fields: dict[str, Value] = {}
        original = None
        if arguments and arguments[0].name is None and is_record(arguments[0].value, self.name):
            original, arguments = arguments[0].value, arguments[1:]
        for argument in arguments:
            with located(argument.span or context.site):
                if argument.name is None:
                    raise EvaluationError(
                        f"each property of a {self.name} needs its name", "write `name = value`"
                    )
                if argument.name in fields:
                    raise EvaluationError(f"`{argument.name}` is given twice")
                fields[argument.name] = checked_field(
                    self.name, argument.name, argument.value, context.that_matter
                )
        return self.function(self.name, amended_fields(original, fields) if original else fields)


class FieldsMaker(Builtin):
    """`record(…)`, whose arguments are the fields."""

    def call(self, context: Context, arguments: Sequence[Argument]) -> Value:
        if not arguments or not all(argument.name for argument in arguments):
            raise EvaluationError(
                f"`{self.name}` takes one or more values with names", "write `name = value`"
            )
        names = [argument.name or "" for argument in arguments]
        return self.function(match_arguments(self.name, names, (), arguments))


@dataclass(frozen=True)
class Computed:
    """A name such as `nodes` or `total_mass`, whose value is found each time that it is read."""

    read: Callable[[Context], Value]


@dataclass(frozen=True, eq=False)
class Namespace:
    """A placed part, or a module used under a name."""

    noun: str
    names: dict[str, Value]


def by_name(*functions: Callable[..., Value]) -> dict[str, Value]:
    """Built-in functions that a spec calls by their Python names."""
    return {function.__name__: function for function in functions}


def points_given_by(context: Context, function: Value, *parameters: Floats) -> Floats:
    """(n, 3), from one call of a spec's function on whole arrays."""
    points = context.call(function, *map(Quantity, parameters))
    return vectors_for_each(points, d.LENGTH, len(parameters[0]), "the point that the function gives")


def match_arguments(
    function: str, names: Sequence[str], required: Sequence[str], arguments: Sequence[Argument]
) -> dict[str, Value]:
    bound: dict[str, Value] = {}
    for place, argument in enumerate(arguments):
        if argument.name is None and place >= len(names):
            message = f"`{function}` takes {plural(len(names), 'argument')}, but is given {len(arguments)}"
            raise EvaluationError(message, _usage(function, names))
        if argument.name is None and place and arguments[place - 1].name:
            raise EvaluationError("an argument without a name cannot follow a named one", at=argument.span)
        name = argument.name or names[place]
        if name not in names:
            raise EvaluationError(
                f"`{function}` has no parameter `{name}`", one_of(name, names), at=argument.span
            )
        if name in bound:
            raise EvaluationError(f"`{name}` is given twice", at=argument.span)
        bound[name] = argument.value
    for name in required:
        if name not in bound:
            raise EvaluationError(f"`{function}` needs a value for `{name}`", _usage(function, names))
    return bound


def _usage(function: str, names: Sequence[str]) -> str:
    return f"it is `{function}({', '.join(names)})`"
