"""The entities of a DXF's model space, with its blocks unfolded."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import listed
from tensodsl.exchange.read.blocks import BlockReader
from tensodsl.exchange.read.conventions import DXF_UNITS
from tensodsl.exchange.read.curves import as_array
from tensodsl.exchange.read.dxf_curves import traced_bulge, traced_entity
from tensodsl.exchange.read.dxf_document import cause_of, opened
from tensodsl.exchange.read.geometry import Contents, Unreadable


def read_dxf(data: bytes) -> Contents:
    reader = _Reader()
    try:
        document, damage = opened(data)
        if reader.size(document.modelspace(), ()) > limits.MEMBERS:
            raise Unreadable(f"its blocks unfold to more than {limits.MEMBERS:,} entities")
        reader.unfold(document.modelspace(), np.eye(4), "0")
    except Unreadable:
        raise
    except Exception as failure:  # on a damaged file ezdxf raises errors of almost any class
        place = f"entity {reader.place}: " if reader.place else ""
        message = f"{place}this is not a sound DXF file: {cause_of(failure)}"
        raise Unreadable(message, "save it again as DXF") from None
    contents = reader.finished()
    if b"$INSUNITS" in data.replace(b"\0", b""):  # ezdxf makes up a header that a file lacks
        contents.stated_unit = DXF_UNITS.get(document.units)
    if damage:
        doubt = f"it is damaged ({damage}) and was recovered, so entities may be missing"
        contents.doubts.append((doubt, "compare it with the drawing, or save it again as DXF"))
    if reader.clipped:
        doubt = f"what the drawing clips from a block is read too ({listed(list(reader.clipped))})"
        contents.doubts.append((doubt, "explode the block and trim it, or take off its clipping"))
    return contents


class _Reader(BlockReader):
    def __init__(self) -> None:
        super().__init__("entity {}")
        self.sizes: dict[str, int] = {}
        self.clipped: dict[str, None] = {}

    def size(self, entities: Iterable[Any], within: tuple[str, ...]) -> int:
        """Counted first, since a few nested blocks can stand for billions of lines."""
        total = 0
        for entity in entities:
            total += 1
            if entity.dxftype() == "INSERT":
                name = entity.dxf.name
                if entity.block() is None:
                    raise Unreadable(f"entity {entity.dxf.handle}: the block `{name}` is not defined")
                if name in within or len(within) > limits.BLOCK_DEPTH:
                    raise Unreadable(
                        f"the block `{name}` holds itself, or is nested over {limits.BLOCK_DEPTH} deep"
                    )
                if name not in self.sizes:
                    self.sizes[name] = self.size(entity.block(), (*within, name))
                total += (1 + self.sizes[name]) * entity.mcount
        return total

    def unfold(self, entities: Iterable[Any], matrix: Any, outer_layer: str) -> None:
        """In a block, what is on layer 0 takes the layer of the insertion."""
        from ezdxf.lldxf.encoding import decode_dxf_unicode
        from ezdxf.xclip import XClip

        for entity in entities:
            layer = decode_dxf_unicode(entity.dxf.layer) if entity.dxf.is_supported("layer") else "0"
            layer = outer_layer if layer == "0" else layer
            self.place, self.layers, self.matrix = entity.dxf.handle, (layer,), matrix
            if entity.dxf.is_supported("invisible") and entity.dxf.invisible:  # as in a dynamic block
                self.contents.skip("object", self.place, layer, "marked invisible")
            elif entity.dxftype() != "INSERT":
                self._entity(entity)
            elif entity.block().block_record.is_xref:
                self.skip("external reference")
            else:
                if XClip(entity).is_clipping_enabled:
                    self.clipped[f"`{entity.dxf.name}`, entity {self.place}"] = None
                for one in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    self.unfold(entity.block(), np.array(list(one.matrix44().rows())) @ matrix, layer)

    def _entity(self, entity: Any) -> None:
        kind = entity.dxftype()
        if kind == "LINE":
            self._run([entity.dxf.start, entity.dxf.end])
        elif kind == "POINT":
            self.add_marks(as_array([entity.dxf.location]))
        elif kind in ("3DFACE", "SOLID"):
            self._face(entity.wcs_vertices())
        elif kind == "LWPOLYLINE":
            bulges = [bulge for (bulge,) in entity.get_points("b")]
            self._run(list(entity.vertices_in_wcs()), entity.closed, bulges, entity.dxf.extrusion)
        elif kind == "POLYLINE":
            self._polyline(entity)
        elif kind == "MESH":
            self._mesh(entity)
        elif kind == "SPLINE" and entity.dxf.degree == 1 and len(entity.control_points):
            self._run(list(entity.control_points), entity.closed)
        elif kind in ("ARC", "CIRCLE", "ELLIPSE", "SPLINE"):
            self.add_curve(kind, partial(traced_entity, entity))
        else:
            self.skip(kind)

    def _polyline(self, entity: Any) -> None:
        if entity.dxf.flags & (entity.CURVE_FIT_VERTICES_ADDED | entity.SPLINE_FIT_VERTICES_ADDED):
            self.skip("smoothed POLYLINE")
        elif entity.is_poly_face_mesh:
            points = [vertex.dxf.location for vertex in entity.vertices if not vertex.is_face_record]
            for record in (vertex for vertex in entity.vertices if vertex.is_face_record):
                numbers = [abs(record.dxf.get(f"vtx{k}", 0)) for k in range(4)]  # negative: a hidden side
                self._face([points[number - 1] for number in numbers if number])
        elif entity.is_polygon_mesh:
            m, n, at = entity.dxf.m_count, entity.dxf.n_count, list(entity.points())
            for i in range(m - (not entity.is_m_closed)):
                for j in range(n - (not entity.is_n_closed)):
                    cell = ((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1))
                    self._face([at[a % m * n + b % n] for a, b in cell])
        else:
            bulges = [vertex.dxf.bulge for vertex in entity.vertices]
            self._run(list(entity.points_in_wcs()), entity.is_closed, bulges, entity.dxf.extrusion)

    def _mesh(self, entity: Any) -> None:
        if entity.dxf.subdivision_levels:
            self.skip("smoothed MESH")
            return
        points = list(entity.vertices)
        for face in entity.faces:
            self._face([points[number] for number in face])
        if not len(entity.faces):
            for edge in entity.edges:
                self._run([points[number] for number in edge])

    def _run(
        self, points: list[Any], is_closed: bool = False, bulges: Sequence[float] = (), extrusion: Any = None
    ) -> None:
        if len(points) < 2:
            self.skip("one-point polyline")
            return
        stops = list(self.add_points(as_array(points)))
        if is_closed and tuple(points[0]) != tuple(points[-1]):
            stops.append(stops[0])
        for k in range(len(stops) - 1):
            if bulges and abs(bulges[k]) > 1e-9:
                ends = as_array([points[k], points[(k + 1) % len(points)]])
                self.add_curve("polyline arc", partial(traced_bulge, ends, bulges[k], extrusion))
            else:
                self.add_lines(stops[k : k + 2])

    def _face(self, points: list[Any]) -> None:
        if len(points) < 3:
            self._run(points)
        else:
            self.add_faces([self.add_points(as_array(points))])
