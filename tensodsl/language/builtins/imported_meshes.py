"""`read_mesh` and `table_mesh`: meshes from drawings, and from tables of nodes and members."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tensodsl.diagnostics import printable
from tensodsl.exchange.read.compas import read_compas
from tensodsl.exchange.read.conventions import sign_of_y_up
from tensodsl.exchange.read.curves import divide_curves, drop_curves
from tensodsl.exchange.read.dxf import read_dxf
from tensodsl.exchange.read.facets import read_ply, read_stl
from tensodsl.exchange.read.geometry import Contents, Items, Unreadable
from tensodsl.exchange.read.obj import read_obj
from tensodsl.exchange.read.outlines import Linework
from tensodsl.exchange.read.rhino import read_3dm
from tensodsl.exchange.read.welding import Welded, welded
from tensodsl.geometry.welding import weld as weld_points
from tensodsl.ir.arrays import Floats
from tensodsl.language.evaluation.context import Context
from tensodsl.language.evaluation.meshes import UndeclaredMesh
from tensodsl.language.model import node_tables
from tensodsl.language.model.columns import kept_rows
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_choice, as_flag, as_positive, expect
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.records import Texts
from tensodsl.language.values.tables import Table
from tensodsl.language.values.values import Quantity, Truth, Value, Vector, flattened
from tensodsl.sources import read_bytes

_READERS: dict[str, Callable[[bytes], Contents]] = {
    ".obj": read_obj, ".dxf": read_dxf, ".3dm": read_3dm, ".stl": read_stl, ".ply": read_ply, ".json": read_compas,
}  # fmt: skip
_NO = Truth(False)
_SAME_UNIT = 1e-5  # a US survey foot passes for a foot


def read_mesh(
    context: Context,
    path: Value,
    unit: Value = None,
    weld: Value = None,
    up: Value = None,
    layers: Value = None,
    keep_unused: Value = _NO,
    quiet: Value = _NO,
    curves: Value = None,
) -> UndeclaredMesh:
    name = expect(path, str, "a file's path in double quotes")
    names = None if layers is None else [expect(item, str, "a layer's name") for item in flattened(layers)]
    tolerance = _tolerance(context, weld)
    with _reading(name):
        contents = _contents(context, name, names)
        scale = _scale(name, contents, unit)

        def placed(points: Floats) -> Floats:
            with np.errstate(over="ignore"):
                return _upright(points * scale, "z" if up is None else up)

        contents.points, straight, strokes = placed(contents.points), contents.lines.copy(), []
        if curves is None:
            drop_curves(contents, contents.curves)
        else:
            strokes = divide_curves(
                contents, placed, as_positive(curves, d.LENGTH, "`curves`"), tolerance, names
            )
        result = welded(contents, tolerance, names, as_flag(keep_unused, "`keep_unused`"))
    if contents.stated_unit and not math.isclose(contents.stated_unit[1], scale, rel_tol=_SAME_UNIT):
        size = np.ptp(result.shape.points, axis=0).max()
        result.changes.append(
            f"its header says {contents.stated_unit[0]}, but it is read in units of {scale:g} m, and so is {size:.4g} m across"
        )
    if up is None and (sign := sign_of_y_up(contents, result.shape)):
        doubt = f"y seems to be up, as {sign}, but it is read with z up"
        contents.doubts.append((doubt, 'write `up = "y"` to turn it, or `up = "z"` if it is right'))
    for doubt, hint in contents.doubts:
        context.warn(context.site, printable(f"in {name}: {doubt}"), hint)
    mesh = _reported(context, name, result, _columns(contents), quiet)
    return replace(mesh, linework=Linework(contents.points, straight, strokes, tolerance, names))


def _contents(context: Context, name: str, layers: list[str] | None) -> Contents:
    reader = _READERS.get(Path(name).suffix.lower())
    if reader is None:
        raise EvaluationError(
            f"cannot read a mesh from {name}: its name must end in .obj, .dxf, .3dm, .stl, .ply or .json",
            "export it as OBJ or DXF; for tables, use `read_table` and `table_mesh`",
        )
    data = read_bytes(Path(context.site.source.name).parent / name, context.site)
    return read_compas(data, layers) if reader is read_compas else reader(data)


def _scale(name: str, contents: Contents, unit: Value) -> float:
    """Only Rhino's unit is trusted, as one draws in it. Other programs write a default."""
    if unit is not None:
        return as_positive(unit, d.LENGTH, "`unit`")
    if contents.stated_unit and name.lower().endswith(".3dm"):
        return contents.stated_unit[1]
    raise _needs_unit(name, contents)


def _columns(contents: Contents) -> dict[str, dict[str, Value]]:
    columns = {
        kind: {name: _column(cells) for name, cells in named.items()}
        for kind, named in contents.columns.items()
    }
    for kind, items in (("edge", contents.lines), ("face", contents.faces)):
        if any(items.layers):
            first_layers = [names[0] if names else "" for names in items.layers]
            columns.setdefault(kind, {}).setdefault("layer", Texts(np.array(first_layers, str)))
    return columns


def table_mesh(
    context: Context,
    nodes: Value,
    members: Value,
    unit: Value = None,
    id_: Value = None,
    position: Value = None,
    ends: Value = None,
    count_from: Value = None,
    weld: Value = None,
    up: Value = "z",
    keep_unused: Value = _NO,
    quiet: Value = _NO,
) -> UndeclaredMesh:
    for table, what in ((nodes, "nodes"), (members, "members")):
        if not len(expect(table, Table, f"a table of {what}", "make one with `read_table` or `table`")):
            raise ValueProblem(f"the table of {what} has no rows")
    axes = node_tables.position_columns(nodes, position)
    scale = None if unit is None else as_positive(unit, d.LENGTH, "`unit`")
    points = node_tables.points_of(nodes, axes, scale)
    pairs, count = node_tables.connections(nodes, members, axes, id_, ends, count_from), len(members)
    lines = Items(pairs.ravel().tolist(), [2] * count, list(range(1, count + 1)), [()] * count)
    contents = Contents("row {}", _upright(points, up), range(1, len(nodes) + 1), lines=lines)
    tolerance = _tolerance(context, weld)
    with _reading("the table of nodes"):
        result = welded(contents, tolerance, None, as_flag(keep_unused, "`keep_unused`"))
    if weld is None and (repeat := node_tables.first_repeat(*weld_points(points, tolerance))):
        raise ValueProblem(
            "rows {} and {} of the nodes are at the same point".format(*repeat),
            "move one, or give `weld` to make them one node, with the columns of the first",
        )
    return _reported(context, "these tables", result, {"node": nodes.fields, "edge": members.fields}, quiet)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except Unreadable as failure:
        raise ValueProblem(f"cannot read {name}: {failure.message}", *failure.hints) from None


def _needs_unit(name: str, contents: Contents) -> EvaluationError:
    finite = contents.points[(np.abs(contents.points) < 1e300).all(axis=1)]
    size = f"it is {np.ptp(finite, axis=0).max():.4g} units across" if len(finite) else ""
    stated = contents.stated_unit
    header = f"its header says {stated[0]}, but headers are often wrong" if stated else ""
    return EvaluationError(
        f"`read_mesh` needs the length of one unit of {name}, such as `unit = 1 m`", size, header
    )


def _tolerance(context: Context, weld: Value) -> float:
    """Nodes within the merge distance would be one node anyway."""
    return max(context.options.merge_distance, 0 if weld is None else as_positive(weld, d.LENGTH, "`weld`"))


def _upright(points: Floats, up: Value) -> Floats:
    """A quarter turn about x, so that nothing is mirrored."""
    is_y_up = as_choice(up, ("y", "z"), "upward axis") == "y"
    return points[:, [0, 2, 1]] * [1, -1, 1] + 0.0 if is_y_up else points


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float) and abs(cell) < (2**63 if type(cell) is int else np.inf)


def _cell(cell: Any) -> Value:
    """None for what the language has no value for."""
    if isinstance(cell, list) and len(cell) == 3 and all(map(_is_number, cell)):
        return Vector(np.array(cell, float))
    if isinstance(cell, bool):
        return Truth(cell)
    return Quantity(cell) if _is_number(cell) else cell if isinstance(cell, str) else None


def _column(cells: list[Any]) -> Value:
    if all(map(_is_number, cells)):
        return Quantity(np.array(cells))
    if all(isinstance(cell, bool) for cell in cells):
        return Truth(np.array(cells))
    return list(map(_cell, cells))


def _reported(
    context: Context, name: str, result: Welded, columns: dict[str, Any], quiet: Value
) -> UndeclaredMesh:
    if not as_flag(quiet, "`quiet`") and result.changes:
        hint = "if that is as you meant, add `quiet = true`"
        context.warn(context.site, f"in {name}: {'; '.join(result.changes)}", hint)
    context.spend(len(result.shape.points) // 100)
    return UndeclaredMesh(result.shape, kept_rows(columns, result.rows), is_imported=True)


NAMES: dict[str, Value] = {"read_mesh": read_mesh, "table_mesh": table_mesh}
