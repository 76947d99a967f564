"""The attributes that only a beam takes."""

import numpy as np

from tensodsl.diagnostics import one_of
from tensodsl.geometry.beam_axes import PLUMB
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Kind
from tensodsl.language.model.model import Model
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import expect, flags_for_each, numbers_for_each
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.values import Value, Vector

_ENDS = {"release": [0, 1], "release_start": [0], "release_end": [1]}
_RELEASES = {"rx": [0], "ry": [1], "rz": [2], "pinned": [1, 2], "none": []}
BEAM_ATTRIBUTES = (*_ENDS, "roll", "bow", "preset", "straight", "local_z", "shear_deformation")


def store_beam_attribute(model: Model, name: str, value: Value, count: int, ids: Ints, columns: Ints) -> None:
    """`columns` says which of the `count` values each of the members takes."""
    model.require_kind(ids, Kind.BEAM, name)
    table, rows, what = model.beams, model.beams.rows(ids), f"`{name}`"
    if name in _ENDS:
        table.released.values[rows[:, None], _ENDS[name]] = _released(value)
    elif name in ("preset", "straight", "shear_deformation"):
        getattr(table, name).values[rows] = flags_for_each(value, count, what)[columns]
    elif name == "roll":
        table.roll.values[rows] = numbers_for_each(value, d.ANGLE, count, what)[columns]
    else:
        is_pair = isinstance(value, Vector) and value.value.shape[-1] == 2
        parts = {0: value.component(0), 1: value.component(1)} if is_pair else {2: value}
        table.bow.values[rows] = 0
        for axis, part in parts.items():
            table.bow.values[rows, axis] = numbers_for_each(part, d.LENGTH, count, what)[columns]


def store_local_z(model: Model, ids: Ints, vectors: Floats) -> None:
    """`vectors` are in the world's axes."""
    model.require_kind(ids, Kind.BEAM, "local_z")
    first, second = model.drawn[model.ends.values[ids].T]
    sizes = np.linalg.norm(vectors, axis=1)
    across = np.linalg.norm(np.cross(second - first, vectors), axis=1)
    if len(aligned := ids[across <= PLUMB * sizes * np.linalg.norm(second - first, axis=1)]):
        raise ValueProblem(
            f"`local_z` is zero or lies along {model.mention('member', np.unique(aligned))}",
            "give a vector across the beam, in the direction of the section's depth",
        )
    model.beams.local_z.values[model.beams.rows(ids)] = vectors / sizes[:, None]


def _released(value: Value) -> Bools:
    released = np.zeros(3, bool)
    for word in expect(value, str, 'text such as "pinned" or "ry rz"').replace(",", " ").split():
        if word not in _RELEASES:
            raise EvaluationError(f"unknown release `{word}`", one_of(word, _RELEASES))
        released[_RELEASES[word]] = True
    return released
