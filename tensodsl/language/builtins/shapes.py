"""Mesh generators, openings, and runs of edges."""

from dataclasses import replace

import numpy as np

from tensodsl import limits
from tensodsl.geometry import meshes
from tensodsl.geometry.openings import cut_out
from tensodsl.geometry.polygons import centroids
from tensodsl.language.evaluation.context import Context
from tensodsl.language.evaluation.functions import points_given_by
from tensodsl.language.evaluation.meshes import UndeclaredMesh
from tensodsl.language.model.columns import kept_rows
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import (
    as_flag,
    as_integer,
    as_numbers,
    as_positive,
    expect,
    flags_for_each,
    for_each,
)
from tensodsl.language.values.errors import ValueProblem, within_limit
from tensodsl.language.values.sets import Edges, nodes_in_order
from tensodsl.language.values.values import Quantity, Value, Vector


def grid(context: Context, f: Value, nu: Value, nv: Value) -> UndeclaredMesh:
    along, across = as_integer(nu, "`nu`", least=1), as_integer(nv, "`nv`", least=1)
    within_limit((along + 1.0) * (across + 1), limits.NODES, "nodes")
    points = points_given_by(context, f, *meshes.grid_parameters(along, across))
    return UndeclaredMesh(meshes.grid(points, along, across))


def polar_grid(
    context: Context, radius: Value, rings: Value, sectors: Value, height: Value = None
) -> UndeclaredMesh:
    """Flat, unless `height(x, y)` lifts it."""
    circles, radials = as_integer(rings, "`rings`", least=1), as_integer(sectors, "`sectors`", least=3)
    within_limit(float(circles) * radials + 1, limits.NODES, "nodes")
    shape = meshes.polar_grid(as_positive(radius, d.LENGTH, "`radius`"), circles, radials)
    if height is None:
        return UndeclaredMesh(shape)
    x, y, _ = shape.points.T
    z = as_numbers(context.call(height, Quantity(x, d.LENGTH), Quantity(y, d.LENGTH)), d.LENGTH, "the height")
    return UndeclaredMesh(replace(shape, points=np.column_stack([x, y, for_each(z, len(x), "the height")])))


def with_opening(context: Context, mesh: Value, inside: Value) -> UndeclaredMesh:
    """Without the faces at whose centroids `inside` holds."""
    hint = "cut it as it is declared: `mesh name = with_opening(grid(…), inside)`"
    whole = expect(mesh, UndeclaredMesh, "a mesh that is not declared yet", hint)
    shape, count = whole.shape, len(whole.shape.faces.sizes)
    middles = np.vstack([centroids(shape.faces, shape.points), shape.points[shape.lines].mean(axis=1)])
    given = context.call(inside, Vector(middles, d.LENGTH))
    taken = flags_for_each(given, len(middles), "the condition of an opening")
    if taken.all():
        raise ValueProblem(
            "this opening takes the whole mesh", "the condition must hold only inside the opening"
        )
    if not taken.any():
        message = "this opening takes nothing, since no face has its centroid in it"
        context.warn(context.site, message, "make the opening larger, or the mesh finer")
    cut = cut_out(shape, taken[:count], taken[count:], context.options.merge_distance)
    columns = kept_rows(whole.columns, cut.kept)
    lost = np.concatenate([whole.lost_sides, cut.lost_sides])
    return replace(whole, shape=cut.shape, columns=columns, lost_sides=lost, linework=None)


def path(nodes: Value, closed: Value = None) -> Edges:
    stops = nodes_in_order(nodes)
    if len(stops) < 2:
        raise ValueProblem("a path needs at least two nodes")
    if closed is not None and as_flag(closed, "`closed`"):
        stops = np.append(stops, stops[0])
    return Edges(np.column_stack([stops[:-1], stops[1:]]), stops[None])


NAMES: dict[str, Value] = {"grid": grid, "polar_grid": polar_grid, "with_opening": with_opening, "path": path}
