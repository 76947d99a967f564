"""Turns the records of the solvers into digests, and into bytes and back.

One walk serves both, field by field, so a new field needs no work here. It gives a tree of JSON values and plain arrays.
"""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from functools import cache, cached_property
from importlib import import_module
from typing import Any

import numpy as np

from tensodsl.ir.states import Bending, FoundStations
from tensodsl.solvers.system.model import Model
from tensodsl.store.questions import Asked

_HOMES = (
    "tensodsl.ir.",
    "tensodsl.geometry.",
    "tensodsl.solvers.",
)  # no class from elsewhere is ever built from a file
_PLAIN = frozenset({type(None), bool, int, float, str})
_PLAIN_DTYPES = "biufcU"
_LENGTH_BYTES = 8


class NotPlain(Exception):
    """A value holds something that the walk does not know. To pass over that could give a stale result."""


class Key:
    """The digest of some values. A result may refer to their `records`, which then keep their identity."""

    def __init__(self, *values: object) -> None:
        self.records: list[object] = []
        self._arrays: dict[int, tuple[object, str]] = {}  # each is held, so that no other takes its id
        self.digest = hashlib.sha256(json.dumps(self._tree(values)).encode()).hexdigest()

    def _tree(self, value: Any) -> Any:
        if isinstance(value, Asked):
            self.records.append(value)
            return ["asked"]
        kind: Any = type(value)
        if kind is Model or _field_names(kind) is not None:
            self.records.append(value)
        return _branch(value, self._tree, self._array)

    def _array(self, array: Any) -> str:
        if id(array) not in self._arrays:
            self._arrays[id(array)] = array, hashlib.sha256(np.ascontiguousarray(array).data).hexdigest()
        return self._arrays[id(array)][1]


def packed(value: object, given: Sequence[object] = ()) -> bytes:
    """A record that is one of the `given` is only named by its place there."""
    places, data = {id(record): place for place, record in enumerate(given)}, bytearray()

    def tree(value: Any) -> Any:
        return ["given", places[id(value)]] if id(value) in places else _branch(value, tree, appended)

    def appended(array: Any) -> tuple[int, list[int]]:
        """In the order of its memory, as that decides how later sums are rounded."""
        start, axes = len(data), sorted(range(array.ndim), key=lambda axis: -abs(array.strides[axis]))
        data.extend(array.transpose(axes).tobytes())
        return start, axes

    head = json.dumps(tree(value), separators=(",", ":")).encode()
    return b"".join([len(head).to_bytes(_LENGTH_BYTES), head, data])


def unpacked(whole: bytes | memoryview, given: Sequence[object] = ()) -> Any:
    end = _LENGTH_BYTES + int.from_bytes(whole[:_LENGTH_BYTES])
    data = memoryview(whole)[end:]

    def array(dtype: str, shape: list[int], place: tuple[int, list[int]]) -> Any:
        start, axes = place
        stored = np.ndarray([shape[axis] for axis in axes], _plain(np.dtype(dtype)), data, start).copy()
        return stored if axes == sorted(axes) else stored.transpose(np.argsort(axes))

    def value(tree: Any) -> Any:
        if type(tree) is not list:
            return tree
        kind, *parts = tree
        if kind in ("array", "number"):
            return array(*parts) if kind == "array" else array(*parts)[()]
        if kind == "given":
            return given[parts[0]]
        return _builder(kind)([value(part) for part in parts])

    return value(json.loads(bytes(whole[_LENGTH_BYTES:end])))


def _branch(value: Any, tree: Callable[[Any], Any], leaf: Callable[[Any], Any]) -> Any:
    """One level of the walk. Types must match exactly, as a subclass may hold more."""
    kind: Any = type(value)
    if kind in _PLAIN:
        return value
    if kind is np.ndarray or isinstance(value, np.generic):
        array = np.asarray(value)
        return [
            "array" if kind is np.ndarray else "number",
            _plain(array.dtype).str,
            array.shape,
            leaf(array),
        ]
    if kind is bytes:
        return ["bytes", tree(np.frombuffer(value, np.uint8))]
    if kind in (tuple, list, dict):
        return [kind.__name__, *map(tree, value.items() if kind is dict else value)]
    if kind is Model:
        arrays = {name: one for name, one in _own(value).items() if isinstance(one, np.ndarray)}
        return ["model", *map(tree, (value.reference, value.linear, value.phase, arrays))]
    if kind is Bending:  # its stations may be waiting to be worked out
        value = Bending(
            **vars(value) | {"stations": FoundStations(value.section_forces, value.displacements)}
        )
    names = _field_names(kind)
    if names is None or not _own(value).keys() <= set(names):
        raise NotPlain(kind)
    return [f"{kind.__module__}:{kind.__qualname__}", *(tree(getattr(value, name)) for name in names)]


def _plain(dtype: np.dtype[Any]) -> np.dtype[Any]:
    if dtype.kind not in _PLAIN_DTYPES:
        raise NotPlain(dtype)
    return dtype


def _own(value: object) -> dict[str, Any]:
    """Its attributes, but for those that follow from the others."""
    kind: Any = type(value)
    derived = _derived_names(kind)
    return {name: one for name, one in getattr(value, "__dict__", {}).items() if name not in derived}


@cache
def _derived_names(kind: Any) -> set[str]:
    return {name for name in dir(kind) if isinstance(getattr(kind, name, None), cached_property)}


@cache
def _field_names(kind: Any) -> tuple[str, ...] | None:
    """None if it is no record of the solvers."""
    if not (isinstance(kind, type) and kind.__module__.startswith(_HOMES)) or "." in kind.__qualname__:
        return None
    return (
        tuple(field.name for field in fields(kind)) if is_dataclass(kind) else getattr(kind, "_fields", None)
    )


def _model(parts: list[Any]) -> Model:
    """Its elements follow from the reference state and the phase, and its arrays hold what the stages have left."""
    reference, linear, phase, arrays = parts
    model = Model(reference, linear, phase=phase)
    vars(model).update(arrays)
    return model


_BUILDERS: dict[str, Callable[[list[Any]], object]] = {
    "tuple": tuple,
    "list": list,
    "dict": dict,
    "bytes": lambda parts: parts[0].tobytes(),
    "model": _model,
}


@cache
def _builder(name: str) -> Callable[[list[Any]], object]:
    if name in _BUILDERS:
        return _BUILDERS[name]
    module, _, class_name = name.partition(":")
    kind: Any = getattr(import_module(module), class_name, None) if module.startswith(_HOMES) else None
    if (names := _field_names(kind)) is None:
        raise NotPlain(name)

    def record(parts: list[Any]) -> object:
        built = object.__new__(kind)
        for field, part in zip(names, parts, strict=True):
            object.__setattr__(built, field, part)
        return built

    return record if is_dataclass(kind) else kind._make
