"""The points, curves and meshes of a Rhino model, with its blocks unfolded."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from tensodsl import limits
from tensodsl.exchange.read.blocks import BlockReader
from tensodsl.exchange.read.conventions import unit_called
from tensodsl.exchange.read.curves import traced_spline
from tensodsl.exchange.read.geometry import Contents, Unreadable
from tensodsl.exchange.rhino import library
from tensodsl.geometry.polygons import Array


def read_3dm(data: bytes) -> Contents:
    try:
        rhino = library()
    except ImportError as failure:
        raise Unreadable(str(failure)) from None
    model = rhino.File3dm.FromByteArray(data) if data.startswith(b"3D Geometry File Format") else None
    if model is None:
        raise Unreadable("this is not a sound Rhino file", "save it again as .3dm")
    reader = _Reader(model)
    own = (one for one in model.Objects if not one.Attributes.IsInstanceDefinitionObject)
    drawn = [one for one in own if one.Attributes.ActiveSpace != rhino.ActiveSpace.PageSpace]
    if reader.size(drawn, 0) > limits.MEMBERS:
        raise Unreadable(f"its blocks unfold to more than {limits.MEMBERS:,} objects")
    reader.unfold(drawn, np.eye(4), ())
    contents = reader.finished()
    contents.stated_unit = unit_called(model.Settings.ModelUnitSystem.name)
    return contents


def _as_array(points: Iterable[Any]) -> Array:
    return np.array([(point.X, point.Y, point.Z) for point in points], float).reshape(-1, 3)


def _traced(curve: Any) -> list[Array]:
    nurbs = curve.ToNurbsCurve()
    knots = np.clip(list(nurbs.Knots), nurbs.Domain.T0, nurbs.Domain.T1)
    return traced_spline(lambda places: _as_array(map(nurbs.PointAt, places)), knots)


class _Reader(BlockReader):
    def __init__(self, model: Any) -> None:
        super().__init__("object {}")
        self.model = model
        self.sizes: dict[Any, int] = {}
        self.objects = {one.Attributes.Id: one for one in model.Objects}
        self.paths = {layer.Index: layer.FullPath for layer in model.Layers}

    def size(self, objects: list[Any], depth: int) -> int:
        """Counted first, since a few nested blocks can stand for billions of lines."""
        if depth > limits.BLOCK_DEPTH:
            raise Unreadable(f"a block holds itself, or is nested over {limits.BLOCK_DEPTH} deep")
        total = len(objects)
        for geometry in (one.Geometry for one in objects):
            if type(geometry).__name__ == "InstanceReference":
                if (key := geometry.ParentIdefId) not in self.sizes:
                    self.sizes[key] = self.size(self._inside(geometry), depth + 1)
                total += self.sizes[key]
        return total

    def _inside(self, insertion: Any) -> list[Any]:
        block = self.model.InstanceDefinitions.FindId(insertion.ParentIdefId)
        return [self.objects[key] for key in block.GetObjectIds() if key in self.objects] if block else []

    def unfold(self, objects: Iterable[Any], matrix: Array, within: tuple[str, ...]) -> None:
        """`within` has the layer of each insertion around them: what is in a block is on those too."""
        for one in objects:
            path, geometry = self.paths.get(one.Attributes.LayerIndex, "Default"), one.Geometry
            self.place, self.matrix = str(one.Attributes.Id), matrix
            self.layers = tuple(dict.fromkeys((path, path.rpartition("::")[2], *within)))
            if one.Attributes.Mode.name == "Hidden" or not one.Attributes.Visible:
                self.contents.skip("hidden object", self.place, path, "of the model")
            elif type(geometry).__name__ != "InstanceReference":
                self._geometry(geometry)
            elif inside := self._inside(geometry):
                own = np.array([[getattr(geometry.Xform, f"M{i}{j}") for i in range(4)] for j in range(4)])
                self.unfold(inside, own @ matrix, (*within, path))
            else:
                self.skip("linked block")

    def _geometry(self, geometry: Any) -> None:
        kind = type(geometry).__name__
        if kind in ("Point", "PointCloud"):
            self.add_marks(_as_array([geometry.Location] if kind == "Point" else geometry.GetPoints()))
        elif kind == "Mesh":
            self._mesh(geometry)
        elif kind == "PolyCurve":
            for number in range(geometry.SegmentCount):
                self._geometry(geometry.SegmentCurve(number))
        elif kind.endswith("Curve"):
            self._curve(geometry)
        else:
            self.skip(kind)

    def _curve(self, curve: Any) -> None:
        if curve.Degree == 1 and (polyline := curve.TryGetPolyline()):
            self.add_lines(self.add_points(_as_array(polyline)))
        elif curve.IsLinear():
            self.add_lines(self.add_points(_as_array([curve.PointAtStart, curve.PointAtEnd])))
        else:
            self.add_curve("curve", partial(_traced, curve.Duplicate()))

    def _mesh(self, mesh: Any) -> None:
        vertices, faces = mesh.Vertices, mesh.Faces
        rows = self.add_points(_as_array(map(vertices.Point3dAt, range(len(vertices)))))
        corners = (
            dict.fromkeys(faces[number]) for number in range(len(faces))
        )  # a triangle repeats its last
        self.add_faces([[rows[corner] for corner in face] for face in corners])
