"""A triangle mesh of a chosen size on a smooth surface through sides, rings and lines."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tensodsl.geometry.curves import axes_across, step_lengths
from tensodsl.geometry.mesher import triangulation
from tensodsl.geometry.mesher.filling import Filling
from tensodsl.geometry.mesher.outlines import Feature, TooFine, Unmeshable, pieces_of
from tensodsl.geometry.mesher.skeleton import Sizes, Skeleton, skeleton_of
from tensodsl.geometry.meshes import Shape
from tensodsl.geometry.numbering import edge_keys
from tensodsl.geometry.polygons import Array, Polygons
from tensodsl.geometry.tolerances import NEGLIGIBLE, SAME
from tensodsl.geometry.triangles import sides_of

_UP = np.array([0.0, 0.0, 1.0])
_NODES_PER_AREA = 2 / np.sqrt(3)  # of equilateral triangles with sides of 1
_MEETING = 1e-4  # of the outline's extent: things that are this close meet
_HAIRLINE = 1e-4  # of the length of the outline: with a finer mesh, the nodes along it count too


Fill = Callable[[Filling], tuple[Array, Array]]  # nearly all of the work, which a caller may recall


@dataclass(frozen=True)
class _LocalSizes:
    """In the axes of the view, with the mesh size as the unit of length."""

    sizes: Sizes
    origin: Array
    axes: Array

    def __call__(self, points: Array) -> Array:
        size = self.sizes.size
        return self.sizes.at(self.origin + size * points @ self.axes) / size


def membrane(
    features: list[Feature],
    size: float,
    most_nodes: int,
    view: Array | None = None,
    fill: Fill = Filling.mesh,
) -> Shape:
    """`features` starts with the sides in order, and ends with the lines. Normals point towards `view`."""
    outline = np.concatenate([curve.points for one in features if one.kind == "side" for curve in one.curves])
    extent = float(np.linalg.norm(outline - outline[0], axis=1).max())
    size = min(size, extent)
    area = np.cross(outline - outline[0], np.roll(outline, -1, axis=0) - outline[0]).sum(axis=0) / 2
    length = float(sum(step_lengths(curve.points).sum() for feature in features for curve in feature.curves))
    along_lines = 10 * length if size < _HAIRLINE * length else 0
    nodes = (_NODES_PER_AREA * float(np.linalg.norm(area)) / size + along_lines) / size
    if nodes > most_nodes:
        raise TooFine(nodes)
    failures = []
    for normal in _views(features, area, extent) if view is None else [view]:
        axes = axes_across(normal)
        try:
            pieces = pieces_of(features, axes, _MEETING * extent)
            return _filled(skeleton_of(pieces, features, axes, size), axes, most_nodes, fill)
        except Unmeshable as failure:
            failures.append(failure)
    raise failures[0]


def _views(features: list[Feature], area: Array, extent: float) -> list[Array]:
    """The directions from which to try to see the whole surface: from above, or square to the outline."""
    if np.linalg.norm(area) <= SAME * extent**2:
        corners = np.array([one.curves[0].points[len(one.curves[0].points) // 2] for one in features])
        spreads, directions = np.linalg.svd(corners - corners.mean(axis=0))[1:]
        if len(spreads) < 2 or spreads[1] <= NEGLIGIBLE * extent:
            raise Unmeshable("flat")
        return [directions[2]]  # its loops cancel, so it crosses itself: find where
    own = area / np.linalg.norm(area)
    if abs(own[2]) <= SAME:
        return [own]
    own *= np.sign(own[2])
    is_polygon = all(feature.kind == "side" and feature.curves[0].is_straight for feature in features)
    return [own, _UP] if is_polygon or own[2] < np.sqrt(0.5) else [_UP, own]


def _filled(skeleton: Skeleton, axes: Array, most_nodes: int, fill: Fill) -> Shape:
    size, placed = skeleton.sizes.size, skeleton.placed
    origin = skeleton.points[placed].mean(axis=0)
    fixed = (skeleton.points - origin) @ axes.T / size
    fixed[np.setdiff1d(np.arange(len(fixed)), placed), 2] = 0
    sizes = _LocalSizes(skeleton.sizes, origin, axes)
    try:
        local, triangles = fill(Filling(fixed, skeleton.edges, skeleton.inner, placed, sizes, most_nodes))
    except RuntimeError:  # the triangulator's own check, of edges that rounding makes cross
        raise Unmeshable("folded") from None
    _check(skeleton, local, triangles)
    points = origin + size * local @ axes
    points[placed] = skeleton.points[placed]
    lists: dict[str, list[Array]] = {}
    for feature in skeleton.features:
        lists.setdefault(feature.kind, []).append(skeleton.edges_of(feature))
    corners = np.array([side[0, 0] for side in lists["side"]])
    return Shape(
        points,
        Polygons.of_rows(triangles),
        corners=corners if len(corners) > 1 else corners[:0],
        edge_sets={kind + "s": np.concatenate(edges) for kind, edges in lists.items()},
        edge_lists=lists,
    )


def _check(skeleton: Skeleton, points: Array, triangles: Array) -> None:
    """Every triangle faces the viewer, and the cloth ends at the sides and openings and nowhere else."""
    keys, uses = np.unique(edge_keys(sides_of(triangles)), return_counts=True)
    wanted = edge_keys(skeleton.edges)
    if not (
        (triangulation.plan_areas(points, triangles) > 0).all()
        and np.array_equal(keys[uses == 1], np.sort(wanted[~skeleton.inner]))
        and np.isin(wanted, keys).all()
    ):
        raise Unmeshable("folded")
