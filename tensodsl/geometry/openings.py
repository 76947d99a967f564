"""Openings in a mesh: whole faces are taken out, with the edges and points that only they had."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tensodsl.geometry.meshes import Layer, Shape, edges_and_uses, without_repeated_corners
from tensodsl.geometry.numbering import edge_keys, renumbering
from tensodsl.geometry.polygons import Array, Polygons
from tensodsl.geometry.welding import weld

RIM = "opening_edges"


class Cut(NamedTuple):
    shape: Shape
    kept: dict[str, Array]  # the rows that stay, of each "node", "edge" and "face"
    lost_sides: Array  # (k, 2, 3) the ends of the edges that went with the faces


def cut_out(shape: Shape, faces_inside: Array, lines_inside: Array, tolerance: float) -> Cut:
    """A line along a face stays or goes with its faces, and any other by `lines_inside`."""
    first, numbers = weld(shape.points, tolerance)
    same = first[numbers]  # so that faces meet across the seam of a closed grid
    whole = Polygons(shape.faces.starts, same[shape.faces.corners])
    faces, lines = whole.take(np.flatnonzero(~faces_inside)), same[shape.lines]
    gone = edges_and_uses(without_repeated_corners(whole.take(np.flatnonzero(faces_inside))))[0]
    on_rim = _among(gone, faces.sides)
    lines_go = ~_among(lines, faces.sides) & (lines_inside | _among(lines, gone))
    lost = np.concatenate([gone[~on_rim], lines[lines_go]])

    stays = same == np.arange(len(same))
    stays[lost] = False
    stays[faces.corners] = stays[lines[~lines_go]] = True
    place = renumbering(stays)[same]

    def edges(pairs: Array) -> Array:
        return place[pairs[~_among(same[pairs], lost) & (place[pairs] >= 0).all(axis=1)]]

    rim = np.concatenate([edges(shape.edge_sets.get(RIM, gone[:0])), place[gone[on_rim]]])
    rows = place, renumbering(~lines_go), renumbering(~faces_inside)
    cut = replace(
        shape,
        points=shape.points[stays],
        faces=Polygons(faces.starts, place[faces.corners]),
        lines=place[lines[~lines_go]],
        corners=_left(place, shape.corners),
        marks=_left(place, shape.marks),
        node_sets={name: _left(place, ids) for name, ids in shape.node_sets.items()}
        | {"opening": np.unique(rim)},
        edge_sets={name: edges(pairs) for name, pairs in shape.edge_sets.items()} | {RIM: rim},
        edge_lists={name: list(map(edges, sets)) for name, sets in shape.edge_lists.items()},
        layers={name: Layer(*map(_left, rows, layer)) for name, layer in shape.layers.items()},
    )
    kept = {"node": stays, "edge": ~lines_go, "face": ~faces_inside}
    return Cut(cut, {kind: np.flatnonzero(mask) for kind, mask in kept.items()}, shape.points[gone[~on_rim]])


def _among(pairs: Array, others: Array) -> Array:
    return np.isin(edge_keys(pairs), edge_keys(others))


def _left(places: Array, rows: Array) -> Array:
    """The new places of those rows that stay."""
    return places[rows][places[rows] >= 0]
