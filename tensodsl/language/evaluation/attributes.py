"""What `.name` gives on each kind of set."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

import numpy as np

from tensodsl.diagnostics import one_of
from tensodsl.geometry.meshes import edges_and_uses
from tensodsl.geometry.numbering import distinct
from tensodsl.geometry.polygons import centroids, vector_areas
from tensodsl.geometry.remembering import remembering
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.structure import Kind
from tensodsl.language.evaluation import properties
from tensodsl.language.evaluation.context import Context, VariesInTime
from tensodsl.language.model.columns import Data
from tensodsl.language.model.membrane_results import triangle_areas
from tensodsl.language.model.model import Model
from tensodsl.language.model.result_fields import GOALS, Owner, ResultField, Solved, fields_in
from tensodsl.language.model.unbraced import unbraced_lengths
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.records import Records, Texts
from tensodsl.language.values.sets import Edges, Elements, Selection
from tensodsl.language.values.values import Quantity, Truth, Value, Vector

Reader = Callable[[Context, Any], Value]

# An imported column of such a name comes before the attribute.
_AFTER_COLUMNS = {"plastic_strain", "unbraced_length", "camber", "material", "thickness"}
_NODE_COLUMNS = {("node", "nodes"), ("node", "mass")}


def read_result(field: ResultField, context: Context, elements: Selection) -> Value:
    """In the state that is being read. A vector is in the axes of the part or copy at hand."""
    model, ids = context.model, elements.ids
    if field.owner == "membrane" and not field.of_panels:
        _membrane_rows(model, elements)
    if field.needs:
        properties.needed(model, elements.take(context.rows_that_matter(len(ids))), field.needs, "")
    solved = Solved(model, context.equilibrium, ids)
    values = field.read(solved) if len(ids) or field.parts else np.zeros(0)
    if field.dimension is None:
        return Truth(values > 0, elements, degree=0.0 if values.dtype == bool else values)
    unit = context.options.displacement_unit if field.is_movement else ""
    if field.parts:
        sense = np.sign(np.linalg.det(context.frame.operations[0])) if field.is_rotational else 1
        return Vector(sense * context.frame.local_vectors(values), field.dimension, elements, unit)
    if (unknown := context.that_matter(np.isnan(values))).any():
        _refuse_unknown(model, field, elements.take(unknown))
    return Quantity(values, field.dimension, elements, unit)


def _refuse_unknown(model: Model, field: ResultField, elements: Selection) -> NoReturn:
    who = model.mention(field.kind, elements.ids)
    if field.name == "utilisation":
        hint = "give it `warp_strength` and `weft_strength`, or `fy`"
        raise ValueProblem(f"the material of {who} has no strength", hint)
    if field.name == "plastic_strain":
        hint = "cables, struts, bars and foil yield if their material has `hardening`; read it only of those"
        raise ValueProblem(f"there is no `plastic_strain` in {who}, which cannot yield", hint)
    if field.owner == "beam":
        for name in ("area", "Sy", "Sz", "St"):
            properties.needed(model, elements, name, "")
    raise ValueProblem(f"`{field.name}` is not known for {who}")


_centroids = remembering(centroids)


def _position(context: Context, elements: Elements) -> Vector:
    model = context.model
    if isinstance(elements, Selection) and elements.kind == "node":
        points = context.positions[elements.ids]
    elif elements.kind in ("edge", "member"):
        ends, share = context.positions[model.pairs(elements)], context.share
        points = ends.mean(axis=1) if share is None else ends[:, 0] + share * (ends[:, 1] - ends[:, 0])
    else:
        points = _centroids(model.outlines(elements), context.positions)
    return Vector(context.frame.local_points(points), d.LENGTH, elements)


def _radius(context: Context, elements: Elements) -> Quantity:
    x, y, _ = _position(context, elements).value.T
    return Quantity(np.hypot(x, y), d.LENGTH, elements)


def _angle(context: Context, elements: Elements) -> Quantity:
    x, y, _ = _position(context, elements).value.T
    return Quantity(np.arctan2(y + 0.0, x), d.ANGLE, elements)


def _parts(prefix: str, vector: Reader) -> dict[str, Reader]:
    def part(axis: int) -> Reader:
        return lambda context, elements: vector(context, elements).component(axis)

    return {prefix + name: part(axis) for axis, name in enumerate("xyz")}


def _camber(context: Context, elements: Selection) -> Value:
    values, unit = context.results.camber(elements.kind)[elements.ids], context.options.displacement_unit
    if elements.kind == "node":
        return Vector(context.frame.local_vectors(values), d.LENGTH, elements, unit)
    return Quantity(values, d.LENGTH, elements, unit)


def _results(*owners: Owner) -> dict[str, Reader]:
    readers: dict[str, Reader] = {}
    for field in fields_in(GOALS, *owners):
        read = partial(read_result, field)
        readers |= {field.name: read, **(_parts(field.parts, read) if field.parts else {})}
    return readers


def _chords(context: Context, edges: Elements) -> Floats:
    pairs, positions = context.model.pairs(edges), context.positions
    return positions[pairs[:, 1]] - positions[pairs[:, 0]]


def _reference_length(context: Context, edges: Elements) -> Quantity:
    return Quantity(np.linalg.norm(_chords(context, edges), axis=1), d.LENGTH, edges)


def _unbraced_length(context: Context, members: Selection) -> Quantity:
    return Quantity(unbraced_lengths(context.model, context.positions)[members.ids], d.LENGTH, members)


def _length(context: Context, members: Selection) -> Value:
    """The reference length needs no solve."""
    return (_reference_length if context.state is None else _MEMBER_RESULTS["length"])(context, members)


def _unit_vectors(context: Context, vectors: Floats, over: Elements) -> Vector:
    directions = vectors / np.linalg.norm(vectors, axis=1)[:, None]
    return Vector(context.frame.local_vectors(directions), d.NUMBER, over)


def _kind(context: Context, members: Selection) -> Texts:
    words = np.array([kind.name.lower() for kind in Kind])
    return Texts(words[context.model.member_kind.values[members.ids]], members)


def _vector_areas(context: Context, faces: Elements) -> Floats:
    return vector_areas(context.model.outlines(faces), context.positions)


def _normal(context: Context, faces: Elements) -> Vector:
    context.normal_was_read = True
    return _unit_vectors(context, _vector_areas(context, faces), faces)


def _area(context: Context, faces: Elements) -> Quantity:
    areas, model = np.linalg.norm(_vector_areas(context, faces), axis=1), context.model
    if model.triangles and isinstance(faces, Selection):
        # The triangles of a warped face have more area than its outline.
        whole = np.bincount(model.triangles.face, triangle_areas(model), model.count("panel"))
        areas = np.where(model.membranes.holds(faces.ids), whole[faces.ids], areas)
    return Quantity(areas, d.AREA, faces)


def _panel_mass(context: Context, panels: Selection) -> Quantity:
    per_area = context.model.panel_mass.values[panels.ids]
    return Quantity(per_area * _area(context, panels).value, d.MASS, panels)


def _point_mass(context: Context, nodes: Selection) -> Quantity:
    if not context.model.has_point_masses:
        raise EvaluationError(
            "the `mass` of a node is not known until every `mass` and `support` has been read",
            "read it in a load, a goal or a show, or in a `fn` that they call",
        )
    return Quantity(context.model.point_masses[nodes.ids], d.MASS, nodes)


def _membrane_rows(model: Model, faces: Selection) -> Ints:
    if len(others := faces.ids[~model.membranes.holds(faces.ids)]):
        raise EvaluationError(f"this belongs to membranes, and not to {model.mention('panel', others)}")
    return model.membranes.rows(faces.ids)


def _material(context: Context, faces: Selection) -> Records:
    rows = _membrane_rows(context.model, faces)
    return replace(context.model.membranes.materials.take(rows), over=faces)


def _thickness(context: Context, faces: Selection) -> Quantity:
    rows = _membrane_rows(context.model, faces)
    return Quantity(context.model.membranes.thickness.values[rows], d.LENGTH, faces, "mm")


_PLACE: dict[str, Reader] = {
    **_parts("", _position),
    "position": _position,
    "radius": _radius,
    "angle": _angle,
}
_EDGE: dict[str, Reader] = {
    **_PLACE,
    "length": _reference_length,
    "direction": lambda c, edges: _unit_vectors(c, _chords(c, edges), edges),
    "nodes": lambda c, edges: Selection("node", distinct(c.model.pairs(edges).ravel())),
    "start": lambda c, edges: Selection("node", c.model.pairs(edges)[:, 0]),
    "end": lambda c, edges: Selection("node", c.model.pairs(edges)[:, 1]),
}
_FACE: dict[str, Reader] = {
    **_PLACE,
    "area": _area,
    "plan_area": lambda c, faces: Quantity(np.abs(_vector_areas(c, faces)[:, 2]), d.AREA, faces),
    "normal": _normal,
    "nodes": lambda c, faces: Selection("node", distinct(c.model.outlines(faces).corners)),
    "edges": lambda c, faces: Edges(edges_and_uses(c.model.outlines(faces))[0], from_mesh=len(faces) > 1),
}
_MEMBER_RESULTS = _results("member", "beam")
READERS: dict[str, dict[str, Reader]] = {
    "node": {
        **_PLACE,
        **_results("node"),
        "nodes": lambda c, nodes: nodes,
        "camber": _camber,
        "mass": _point_mass,
    },
    "edge": _EDGE,
    "member": {
        **_EDGE,
        **_MEMBER_RESULTS,
        "kind": _kind,
        "section": lambda c, members: c.model.sections(members),
        "length": _length,
        "reference_length": _reference_length,
        "unbraced_length": _unbraced_length,
        "rest_length": properties.rest_length,
        "camber": _camber,
        "mass": properties.member_mass,
    },
    "face": _FACE,
    "panel": {
        **_FACE,
        **_results("membrane"),
        "mass": _panel_mass,
        "material": _material,
        "thickness": _thickness,
    },
    "chamber": _results("chamber"),
}


def column(context: Context, data: Data, name: str) -> Value:
    return data.column(name, context.rows_that_matter(len(data.elements)))


def _means_column(context: Context, data: Data, name: str) -> bool:
    """A built-in attribute comes first, unless it has no value yet, as in `{ q = .q }`."""
    reader = READERS[data.elements.kind].get(name)
    if reader is None or name in _AFTER_COLUMNS or (data.elements.kind, name) in _NODE_COLUMNS:
        return True
    if context.known is not None or name in _parts("", _position) or not (origin := data.origin(name)):
        return False
    try:
        value = reader(context, data.elements)
    except EvaluationError:
        return True
    if isinstance(value, Records) and not any(value.used().table):
        return True
    context.warn(
        origin,
        f"this mesh has a column `{name}`, but `.{name}` of {data.elements.kind}s is the built-in attribute",
        f"write `.data.{name}` for the column, or rename it",
    )
    return False


def element_attribute(context: Context, elements: Elements, name: str, over_time: bool = True) -> Value:
    """Under a time history, a result is the worst that it gets."""
    readers, data = READERS[elements.kind], Data(context.model, elements)
    columns = data.names
    if name == "data" and columns:
        return data
    if name in columns and _means_column(context, data, name):
        return column(context, data, name)
    if name not in readers:
        others = [kind for kind in ("member", "node", "panel") if name in READERS[kind]]
        hint = f"`{name}` belongs to {others[0]}s" if others else one_of(name, [*readers, *columns])
        if elements.kind == "member" and name in properties.SECTION_PATHS:
            hint = f"write `{properties.SECTION_PATHS[name]}`"
        kinds = "panels and membranes" if elements.kind == "panel" else elements.kind + "s"
        raise EvaluationError(f"{kinds} have no attribute `{name}`", hint)
    if context.known is None and name in ("section", "reference_length") and isinstance(elements, Selection):
        context.provisional.append((name, elements.ids))
    try:
        return readers[name](context, elements)
    except VariesInTime:
        if not (over_time and context.timeline and isinstance(elements, Selection)):
            raise
        return context.timeline.worst(elements, name)
