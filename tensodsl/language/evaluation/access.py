"""The postfix operators: `value.name`, `value[index]` and `value@copy`."""

import numpy as np

from tensodsl.diagnostics import did_you_mean, one_of
from tensodsl.geometry.numbering import distinct
from tensodsl.language.evaluation.attributes import column, element_attribute
from tensodsl.language.evaluation.context import Context
from tensodsl.language.evaluation.functions import Computed, Namespace
from tensodsl.language.evaluation.meshes import Mesh, UndeclaredMesh
from tensodsl.language.evaluation.properties import record_field
from tensodsl.language.model.columns import Data
from tensodsl.language.model.model import Model
from tensodsl.language.values.coercion import as_integer, as_numbers, as_numeric, expect, is_count
from tensodsl.language.values.dimensions import NUMBER
from tensodsl.language.values.errors import AlreadyReported, EvaluationError, ValueProblem
from tensodsl.language.values.families import FrameDependent, Indexed, Key
from tensodsl.language.values.records import Record, Records, Texts
from tensodsl.language.values.scope import Ambiguous, Failed
from tensodsl.language.values.sets import Elements, Selection, gathered
from tensodsl.language.values.tables import Fields, Named, Table, cell, rows_of
from tensodsl.language.values.values import Quantity, Range, Value, Vector, items_of, noun


def resolved(context: Context, name: str, entry: Value) -> Value:
    """The value of a name, from what its scope holds."""
    if isinstance(entry, FrameDependent):
        return entry.seen_from(context.frame)
    if isinstance(entry, Computed):
        return entry.read(context)
    if entry is Failed:
        raise AlreadyReported
    if isinstance(entry, Ambiguous):
        raise EvaluationError(
            f"`{name}` comes from both {entry.files[0]} and {entry.files[1]}", "`use` one of them `as` a name"
        )
    return entry


def attribute(context: Context, source: Value, name: str) -> Value:
    if isinstance(source, list | Indexed):
        elements = gathered(source)
        if elements is None:
            return [attribute(context, item, name) for item in source]
        source = elements
    match source:
        case Elements():
            return element_attribute(context, source, name)
        case Record() | Records():
            return record_field(context, source, name)
        case Named():
            return source.field(name)
        case Data():
            return column(context, source, name)
        case Mesh() | UndeclaredMesh():
            return source.attribute(name)
        case Namespace() if name in source.names:
            return resolved(context, name, source.names[name])
        case Namespace():
            raise EvaluationError(f"{source.noun} has no `{name}`", one_of(name, source.names))
        case Vector() if name in ("x", "y", "z"):
            return source.component("xyz".index(name))
    hint = did_you_mean(name, "xyz") if isinstance(source, Vector) else ""
    raise EvaluationError(f"{noun(source)} has no attribute `{name}`", hint)


def _one_key(indices: list[Value], model: Model) -> Key:
    """Empty if an index has several values."""
    key: Key = ()
    for index in indices:
        if not is_count(index):
            return () if any(map(_is_several, indices)) else tuple(as_label(one, model) for one in indices)
        key += (index.value,)
    return key


def as_label(value: Value, model: Model) -> int | str:
    """An index of a family. An element, or all of one declaration, stands for its name."""
    if is_count(value):
        return value.value
    if not isinstance(value, Selection):
        return as_index(value)
    if len(value) == 1:
        return model.name(value.kind, int(value.ids[0]))
    owners = model.owners_of(value.kind, value.ids)
    if len(owners) != 1 or len(owners[0].ids) != len(value):
        raise ValueProblem("a set is an index only if it is one element, or one whole declaration")
    return owners[0].name


def as_index(value: Value) -> int | str:
    if isinstance(value, Texts) and rows_of(value) == 1:
        return str(value.words[0])
    return value if isinstance(value, str) else as_integer(value, "an index")


def indexed(context: Context, source: Value, indices: list[Value]) -> Value:
    if isinstance(source, Indexed) and (key := _one_key(indices, context.model)):
        return source.at(key)
    first, rest = indices[0], indices[1:]
    if isinstance(source, Selection) and source.kind == "member":
        _warn_of_pieces(context, source)
    if isinstance(first, str | Texts) and isinstance(source, Fields | list) and not rest:
        return _by_name(context, source, first)
    if _is_several(first):
        if isinstance(source, Elements | Quantity) and not rest and _length(source) is not None:
            places = _places(context, first, _length(source) or 0)
            return source.take(places) if isinstance(source, Elements) else source.row(places)
        for_each_row = isinstance(first, Quantity) or context.active is not None
        if for_each_row and isinstance(source, list) and not rest:
            return _lookup(context, source, as_numbers(first, NUMBER, "an index"))
        count, items = items_of(first)
        context.spend(count)
        return [indexed(context, source, [item, *rest]) for item in items]
    if isinstance(source, Indexed):
        item = source.at((as_label(first, context.model),))
    else:
        item = _item(source, as_integer(first, "an index"))
    return indexed(context, item, rest) if rest else item


def _warn_of_pieces(context: Context, members: Selection) -> None:
    """Among the pieces of one member, an index can mean nothing else."""
    model = context.model
    if model.pieces and 1 < len(distinct(model.pieces.whole[members.ids])) < len(members):
        context.warn(
            model.owner("member", members.ids[0]).span,
            f"`join` has split {model.mention('member', members.ids)}, so an index in a load or a goal counts pieces",
            "for a member as written, name it with `let`, as in `let first = frame[1]`; pick a piece with `where`",
            topic="index of pieces",
        )


def _is_several(index: Value) -> bool:
    return index.rows not in (None, 1) if isinstance(index, Quantity) else isinstance(index, list | Range)


def _length(source: Value) -> int | None:
    if isinstance(source, Range):
        return len(source.numbers())
    return len(source) if isinstance(source, Table) else rows_of(source)


def _out_of_range(number: int, length: int) -> ValueProblem:
    extent = f"the items run from 1 to {length}" if length else "there are none"
    return ValueProblem(f"there is no item {number}: {extent}")


def _places(context: Context, indices: Value, length: int) -> np.ndarray:
    numbers = as_numbers(indices, NUMBER, "an index").value
    if length:
        numbers = np.where(context.rows_that_matter(len(numbers)), numbers, 1)
    if np.any(numbers != np.round(numbers)):
        raise ValueProblem("an index must be a whole number", "use `round`, `floor` or `ceil`")
    outside = numbers[(numbers < 1) | (numbers > length)]
    if len(outside):
        raise _out_of_range(int(outside[0]), length)
    return numbers.astype(np.intp) - 1


def _lookup(context: Context, table: list[Value], indices: Quantity) -> Value:
    """An item of a list for each element of a set."""
    places = _places(context, indices, len(table))
    if all(isinstance(item, Record) and item.kind == table[0].kind for item in table) and table:
        return Records(table[0].kind, list(table), places, np.arange(len(places)), indices.over)
    if all(isinstance(item, Quantity) and item.rows is None for item in table):
        picked = as_numeric(table).row(places)
        picked.over = indices.over
        return picked
    return [table[place] for place in places]


def _by_name(context: Context, source: Fields | list[Value], names: str | Texts) -> Value:
    """A field of a record, or a section of a list, for each element of a set."""
    if isinstance(source, Fields):
        known, items = list(source.fields), list(source.fields.values())
    else:
        items = [
            expect(item, Record, "a list of sections or materials to pick from by name") for item in source
        ]
        known = [item.label for item in items]
    words = np.array([names]) if isinstance(names, str) else names.words
    different, which = np.unique(words, return_inverse=True)
    counts = np.array([known.count(word) for word in different], int)[which]
    for row in np.flatnonzero((counts != 1) & context.rows_that_matter(len(words)))[:1]:
        word = str(words[row])
        if counts[row]:
            raise ValueProblem(f"this list has {counts[row]} items named `{word}`")
        raise ValueProblem(f"there is no item named `{word}`", one_of(word, known))
    places = np.array([known.index(word) if word in known else 0 for word in different], np.intp)[which]
    if isinstance(names, str):
        return items[places[0]]
    return _lookup(context, items, Quantity(places + 1, NUMBER, names.over))


def _item(source: Value, number: int) -> Value:
    length = _length(source)
    if isinstance(source, Vector) and length is None:
        return source.component(number - 1)
    if length is None:
        raise EvaluationError(f"{noun(source)} has no items to index")
    if not 1 <= number <= length:
        raise _out_of_range(number, length)
    if isinstance(source, Range):
        return Quantity(source.numbers()[number - 1])
    if isinstance(source, Elements):
        return source.take(np.array([number - 1]))
    return cell(source, number - 1)


def copy(source: Value, number: int) -> Value:
    if isinstance(source, Selection | Mesh):
        return source.copy(number)
    if isinstance(source, list | Indexed):
        return [copy(item, number) for item in source]
    hint = "pick the copy of one of its names, as in `part.name@2`" if isinstance(source, Namespace) else ""
    raise EvaluationError(f"{noun(source)} has no copies", hint)
