"""A mesh as a value: before the `mesh` statement declares its nodes, and after."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tensodsl.diagnostics import nearest, one_of
from tensodsl.exchange.read.outlines import Linework
from tensodsl.geometry.meshes import Shape, edges_and_uses, without_repeated_corners
from tensodsl.geometry.numbering import distinct, edge_keys, face_keys, first_appearances
from tensodsl.geometry.openings import RIM
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.language.evaluation.functions import Builtin
from tensodsl.language.model.columns import Columns
from tensodsl.language.model.images import copied_faces
from tensodsl.language.values.coercion import expect
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.families import FrameDependent
from tensodsl.language.values.placement import Frame
from tensodsl.language.values.sets import Edges, Faces, Selection, nth_copy
from tensodsl.language.values.values import Value

ATTRIBUTES = (
    "nodes", "inner_nodes", "boundary", "corners", "edges", "inner_edges", "boundary_edges", "faces", "lines",
    "points", "loose_nodes",
)  # fmt: skip


@dataclass(frozen=True)
class UndeclaredMesh:
    shape: Shape
    columns: dict[str, Columns] = field(default_factory=dict)  # of its "node", "edge" and "face" rows
    is_imported: bool = False
    lost_sides: Floats = field(default_factory=lambda: np.zeros((0, 2, 3)))  # the edges that openings took
    linework: Linework | None = None  # if it is a drawing

    noun = "a mesh that is not declared yet (write `mesh name = …`)"

    def attribute(self, name: str) -> Value:
        if self.linework and name == "layer":
            return Builtin(name, self._layer)
        if self.linework and name in self.shape.layers:
            return self._layer(name)
        raise EvaluationError(f"{self.noun} has no attribute `{name}`")

    def _layer(self, name: Value) -> DrawnLayer:
        assert self.linework
        return DrawnLayer(self.linework.on(_layer_called(name, self.shape)))


@dataclass(frozen=True)
class DrawnLayer:
    """The lines and curves of a layer, which are no nodes of the structure."""

    linework: Linework

    noun = "a layer of a drawing that is not declared (for its nodes and edges, write `mesh name = read_mesh(…)`)"


def _layer_called(name: Value, shape: Shape) -> str:
    """Letter case counts only between layers that differ in nothing else."""
    word = expect(name, str, "a layer's name in double quotes")
    alike = [known for known in shape.layers if known.casefold() == word.casefold()]
    fits = [word] if word in shape.layers else alike
    if len(fits) != 1:
        raise EvaluationError(f"this mesh has nothing on a layer `{word}`", one_of(word, shape.layers))
    return fits[0]


@dataclass(eq=False)
class Mesh(FrameDependent):
    shape: Shape
    copies: Ints  # (copies, points): the node at each point of the shape
    mirrored: Bools  # (copies,)
    frame: Frame
    _views: dict[int, Mesh] = field(default_factory=dict)

    noun = "a mesh"

    def seen_from(self, frame: Frame) -> Mesh:
        count = self.frame.copies_seen_from(frame)
        if count < len(self.copies) and count not in self._views:
            self._views[count] = Mesh(self.shape, self.copies[:count], self.mirrored[:count], frame)
        return self._views.get(count, self)

    def copy(self, number: int) -> Mesh:
        row = nth_copy(self.copies, number)
        return Mesh(self.shape, row, self.mirrored[(self.copies == row).all(axis=1)][:1], self.frame)

    def attribute(self, name: str) -> Value:
        if name in self.shape.node_sets:
            return Selection.of_copies("node", self.copies[:, self.shape.node_sets[name]])
        if name in self.shape.edge_sets:
            return self._welded(self.shape.edge_sets[name])
        if name in self.shape.edge_lists:
            return [self._welded(edges) for edges in self.shape.edge_lists[name]]
        if name in ATTRIBUTES:
            return getattr(self, name)
        if name == "layer":
            return Builtin(name, self._layer)
        if name == "layers":
            return list(self.shape.layers)
        if name in self.shape.layers:
            return self._layer(name)
        known = [*ATTRIBUTES, *self.shape.node_sets, *self.shape.edge_sets, *self.shape.edge_lists]
        similar = nearest(name, self.shape.layers)
        hint = f'for the layer, write `.layer("{similar}")`' if similar else ""
        raise EvaluationError(f"this mesh has no `{name}`", one_of(name, known), hint)

    def _layer(self, name: Value) -> Mesh:
        shape, used = self.shape.on(self.shape.layers[_layer_called(name, self.shape)])
        return Mesh(shape, self.copies[:, used], self.mirrored, self.frame)

    def _welded(self, edges: Ints) -> Edges:
        pairs = self.copies[:, edges].reshape(-1, 2)
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        return Edges(pairs[first_appearances(edge_keys(pairs))[0]], from_mesh=True)

    @cached_property
    def nodes(self) -> Selection:
        return Selection.of_copies("node", self.copies)

    @cached_property
    def faces(self) -> Faces:
        faces = copied_faces(self.shape.faces, self.copies[:, self.shape.faces.corners])
        if len(self.copies) == 1 and not self.mirrored[0]:
            return Faces(without_repeated_corners(faces))
        faces = without_repeated_corners(faces.flipped(np.repeat(self.mirrored, len(self.shape.faces.sizes))))
        return Faces(faces.take(first_appearances(face_keys(faces))[0]))

    @cached_property
    def _edges_and_uses(self) -> tuple[Ints, Ints]:
        """The lines come first, in the order of their file."""
        if not len(self.shape.lines):
            return edges_and_uses(self.faces.polygons)
        pairs = np.concatenate([self.lines.pairs, self.faces.polygons.sides])
        first, numbers = first_appearances(edge_keys(pairs))
        return pairs[first], np.bincount(numbers[len(self.lines) :], minlength=len(first))

    @cached_property
    def lines(self) -> Edges:
        return self._welded(self.shape.lines)

    @property
    def points(self) -> Selection:
        return Selection.of_copies("node", self.copies[:, self.shape.marks])

    @property
    def loose_nodes(self) -> Selection:
        return self.nodes.take(~np.isin(self.nodes.ids, self.edges.pairs))

    @property
    def edges(self) -> Edges:
        return Edges(self._edges_and_uses[0], from_mesh=True)

    @cached_property
    def _is_outer(self) -> Bools:
        """The rim of an opening is not, or `support dome.boundary` would hold a door frame in the air."""
        pairs, uses = self._edges_and_uses
        rim = self.shape.edge_sets.get(RIM)
        if rim is None:
            return uses == 1
        return (uses == 1) & ~np.isin(edge_keys(pairs), edge_keys(self.copies[:, rim]))

    @property
    def boundary_edges(self) -> Edges:
        return self.edges.take(self._is_outer)

    @property
    def inner_edges(self) -> Edges:
        return self.edges.take(~self._is_outer)

    @cached_property
    def _on_boundary(self) -> Bools:
        return np.isin(self.nodes.ids, self.boundary_edges.pairs)

    @property
    def boundary(self) -> Selection:
        return self.nodes.take(self._on_boundary)

    @property
    def inner_nodes(self) -> Selection:
        return self.nodes.take(~self._on_boundary)

    @property
    def corners(self) -> Selection:
        """Where copies meet, their corners join into a seam and are corners no more."""
        ids = self.copies[:, self.shape.corners].ravel()
        if len(self.copies) > 1:
            ids = ids[np.isin(ids, np.flatnonzero(np.bincount(self.faces.polygons.corners) == 1))]
        return Selection("node", distinct(ids))
