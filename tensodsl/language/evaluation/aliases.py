"""Sets that get a second name: by `let`, by a loop, or as the argument of a part."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tensodsl.geometry.numbering import edge_keys, face_keys, first_appearances
from tensodsl.geometry.operations import mirrors
from tensodsl.geometry.polygons import Polygons
from tensodsl.ir.arrays import Floats
from tensodsl.language.evaluation.meshes import Mesh
from tensodsl.language.model.images import face_images, node_images, set_images, written_images
from tensodsl.language.model.joints.pieces import SplitMembers
from tensodsl.language.model.model import Model
from tensodsl.language.values.families import FrameDependent, Indexed
from tensodsl.language.values.placement import Frame
from tensodsl.language.values.sets import Edges, Faces, Selection
from tensodsl.language.values.tables import Fields
from tensodsl.language.values.values import Quantity, Value, flattened

_SETS = Selection, Edges, Faces, Indexed, Mesh


@dataclass(frozen=True, eq=False)
class Alias(FrameDependent):
    """Like a declared name, it means all its copies and pieces to a goal, so that none goes unchecked."""

    model: Model
    value: Value
    frame: Frame
    is_before_join: bool

    def seen_from(self, frame: Frame) -> Value:
        count = self.frame.copies_seen_from(frame)
        value = self.value if count == 1 else self._copied(self.value, self.frame.copying[:count], frame)
        return _in_pieces(value, self.model.pieces) if self.is_before_join and self.model.pieces else value

    def _copied(self, value: Value, operations: Floats, viewer: Frame) -> Value:
        match value:
            case list():
                return [self._copied(item, operations, viewer) for item in value]
            case Indexed():
                return replace(value, frame=viewer)
            case Selection() if len(value):
                images = written_images if self.is_before_join else set_images
                every = Selection.of_copies(value.kind, images(self.model, value, operations))
                return every if len(every) > len(value) else value
            case Fields():
                fields = {name: self._copied(one, operations, viewer) for name, one in value.fields.items()}
                return Fields(fields, value.respell)
            case Edges() if len(value):
                return _edge_images(self.model, value, operations)
            case Faces() if len(value):
                return Faces(_outline_images(self.model, value.polygons, operations))
            case Mesh():
                copies = node_images(self.model, value.copies.ravel(), operations)
                copies = copies.reshape(-1, value.copies.shape[1])
                mirrored = (mirrors(operations)[:, None] ^ value.mirrored).ravel()
                whole = (copies >= 0).all(axis=1)
                return Mesh(value.shape, copies[whole], mirrored[whole], viewer)
        return value


def _in_pieces(value: Value, pieces: SplitMembers) -> Value:
    match value:
        case list():
            return [_in_pieces(item, pieces) for item in value]
        case Fields():
            return Fields(
                {name: _in_pieces(one, pieces) for name, one in value.fields.items()}, value.respell
            )
        case Selection(kind="member"):
            return pieces.of_set(value)
    return value


def _edge_images(model: Model, edges: Edges, operations: Floats) -> Edges:
    pairs = node_images(model, edges.pairs.ravel(), operations).reshape(-1, 2)
    kept = np.flatnonzero(pairs.min(axis=1) >= 0)
    kept = kept[first_appearances(edge_keys(pairs[kept]))[0]]
    pairs = pairs[kept]
    if edges.stops is None:
        return Edges(pairs, chains=edges.chains_of_copies(kept), from_mesh=edges.meshed[kept % len(edges)])
    runs = _outline_images(model, Polygons.of_rows(edges.stops), operations)
    return Edges(pairs, runs.corners.reshape(-1, edges.stops.shape[1]))


def _outline_images(model: Model, outlines: Polygons, operations: Floats) -> Polygons:
    """Each once, without those past the end of a repeat. A mirrored one keeps its outside."""
    every = face_images(model, outlines, operations)
    every = every.take(np.flatnonzero(every.total((every.corners < 0).astype(int)) == 0))
    return every.take(first_appearances(face_keys(every))[0])


def aliased(model: Model, value: Value, frame: Frame) -> Value:
    if isinstance(value, Quantity):
        return value
    is_before_join = model.pieces is None
    if len(frame.operations) > 1:
        may_change = _holds(value, lambda item: isinstance(item, _SETS))
    else:
        may_change = is_before_join and model.count("member") > 0 and _holds(value, _is_of_members)
    return Alias(model, value, frame, is_before_join) if may_change else value


def _is_of_members(value: Value) -> bool:
    return isinstance(value, Selection) and value.kind == "member"


def _holds(value: Value, wanted: Callable[[Value], bool]) -> bool:
    return any(
        _holds(list(item.fields.values()), wanted) if isinstance(item, Fields) else wanted(item)
        for item in flattened(value)
    )
