"""The work that runs a spec, and so may take any time. A worker process does it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tensodsl.diagnostics import Diagnostic, Error, plural
from tensodsl.editor.drafts import Buffers, bundle_of, parsable_part
from tensodsl.editor.faults import checked_spec
from tensodsl.editor.vocabulary import MESH_ATTRIBUTES
from tensodsl.language.evaluation import access
from tensodsl.language.evaluation.attributes import READERS
from tensodsl.language.evaluation.context import Context, evaluating
from tensodsl.language.evaluation.functions import Closure, Namespace
from tensodsl.language.evaluation.meshes import Mesh
from tensodsl.language.goals.shown import displayed
from tensodsl.language.interpreter import Interpreter
from tensodsl.language.values.errors import AlreadyReported, EvaluationError
from tensodsl.language.values.families import Indexed
from tensodsl.language.values.records import Record
from tensodsl.language.values.sets import Elements, gathered
from tensodsl.language.values.tables import Named
from tensodsl.language.values.values import Quantity, Value, Vector, noun
from tensodsl.sources import bundled, read_source


class ValueSummary(NamedTuple):
    """A name's value as hover shows it, and what may follow it after a dot."""

    text: str
    attributes: list[str]


def diagnose(path: Path, buffers: Buffers) -> list[Diagnostic]:
    """What `tns check` finds."""
    with bundled(bundle_of(buffers)):
        try:
            return checked_spec(read_source(path), {}).warnings
        except Error as failure:
            return list(failure.diagnostics)


def evaluate(path: Path, buffers: Buffers) -> dict[str, ValueSummary]:
    """Each name at the top level that has a value in spite of any errors, with `name.inner` for meshes and modules."""
    interpreter = Interpreter({}, {})
    with bundled(bundle_of(buffers)), evaluating():
        try:
            scope = interpreter.run_file(parsable_part(read_source(path))[0]).own
        except Error:
            return {}
        entries = {name: scope.find(name) for name in scope.visible() if scope.is_declared(name)}
        return dict(_known(interpreter.evaluator, entries))


def _known(
    context: Context, entries: dict[str, Value], prefix: str = ""
) -> Iterator[tuple[str, ValueSummary]]:
    for name, entry in entries.items():
        with suppress(EvaluationError, AlreadyReported):
            value = access.resolved(context, name, entry)
            if isinstance(value, Closure):
                continue
            if isinstance(value, Indexed | list):
                value = gathered(value) or value
            yield prefix + name, ValueSummary(_text(context, value), _attributes(value))
            if isinstance(value, Namespace):
                yield from _known(context, value.names, f"{prefix}{name}.")
            elif isinstance(value, Mesh):
                inner = {word: value.attribute(word) for word in _attributes(value)}
                yield from _known(context, inner, f"{prefix}{name}.")


def _text(context: Context, value: Value) -> str:
    if isinstance(value, Elements):
        if value.kind == "node" and len(value) == 1:
            return f"a node drawn at {displayed(context, access.attribute(context, value, 'position')).text}"
        return plural(len(value), value.kind)
    if isinstance(value, Mesh):
        return f"a mesh of {plural(len(value.nodes), 'node')} and {plural(len(value.faces), 'face')}"
    if isinstance(value, Record):
        return ", ".join(f"{name} = {displayed(context, one).text}" for name, one in value.fields.items())
    try:
        text = displayed(context, value).text
    except EvaluationError:
        return noun(value)
    return f"{text} ({value.noun})" if isinstance(value, Quantity) else text


def _attributes(value: Value) -> list[str]:
    match value:
        case Elements():
            return list(READERS[value.kind])
        case Record() | Named():
            return list(value.fields)
        case Mesh():
            shape = value.shape
            return [*MESH_ATTRIBUTES, *shape.node_sets, *shape.edge_sets, *shape.edge_lists]
        case Vector():
            return list("xyz")
        case [first, *_]:
            return _attributes(first)
    return []
