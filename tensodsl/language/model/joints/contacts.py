"""Finds the nodes that touch a member or the side of a face, as drawn, and are not joined to it."""

import numpy as np

from tensodsl.geometry.proximity import Near, nodes_near, pass_near, points_about
from tensodsl.geometry.tolerances import SAME
from tensodsl.geometry.vectors import lengths_between, normalized
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.language.model.model import Model

# Parts touch if their gap is within both limits. Layers of laths and pairs of cables stand further apart.
_WIDEST_GAP = 0.0101  # m
_GAP_SHARE = 0.01  # of the shortest member or side there
_ROUNDING = 1e-4  # of a member, and at most 1 mm: what typed coordinates leave between it and a node on it
_MOST_ROUNDING = 1e-3  # m
IN_LINE = np.cos(0.01)  # two directions are one if the cosine between them is more
_INNER = 4  # edges meet at an inner node of a generated mesh, at least


def lengths_of(model: Model, ends: Ints) -> Floats:
    return lengths_between(model.drawn, ends)


class Contacts:
    """The links are the members, and then the given sides of faces."""

    def __init__(self, model: Model, sides: Ints) -> None:
        self.links = np.vstack([model.ends.values, sides]) if len(sides) else model.ends.values
        near = Near.joined([_search(model, self.links, *among) for among in _searches(model, self.links)])
        length = lengths_of(model, self.links[near.segment])
        exact = np.maximum(model.index.tolerance, np.minimum(_ROUNDING * length, _MOST_ROUNDING))
        reach = _reach(np.minimum(length, _shortest_at(model, near.point)))
        kept = near.gap <= np.maximum(reach, exact)
        self.near, reach = near.take(kept), reach[kept]
        self.end: Ints = self.links[self.near.segment, (self.near.along > 0.5).astype(int)]  # the nearer
        self.to_end = lengths_of(model, np.column_stack([self.near.point, self.end]))
        self.at_end: Bools = (self.to_end <= reach) | (self.near.along % 1 == 0)
        self.lies_on: Bools = ~self.at_end & (self.near.gap <= exact[kept])


def _reach(lengths: Floats) -> Floats:
    return np.minimum(_GAP_SHARE * lengths, _WIDEST_GAP)


def _search(model: Model, links: Ints, nodes: Ints, rows: Ints) -> Near:
    if not len(nodes) or not len(rows):
        return Near.joined([])
    if len(rows) > len(nodes):
        widest = max(_WIDEST_GAP, model.index.tolerance)
        rows = rows[pass_near(model.drawn, nodes, links.take(rows, axis=0), widest)]
    reach = np.maximum(_reach(lengths_of(model, links[rows])), model.index.tolerance)
    near = nodes_near(model.drawn, nodes, links[rows], reach)
    return near._replace(segment=rows[near.segment])


def _searches(model: Model, links: Ints) -> list[tuple[Ints, Ints]]:
    """Nodes, and the links to try them on. A generated mesh can touch itself only at its rim, which saves the most."""
    count, owners = model.count("node"), model.owners["node"].values
    nodes, declared = np.arange(count), model.declarations["node"]
    generated = [number for number, one in enumerate(declared) if one.is_generated]
    if not generated:
        return [(nodes, np.arange(len(links)))]
    largest = max(generated, key=lambda number: declared[number].copies.size)
    in_mesh = owners == largest
    for other in declared[largest + 1 :]:
        if other.keyword == "mesh":  # a coarser one may have all its nodes in this one
            in_mesh[other.copies] = False
    own = np.zeros(len(links), bool)
    own[: model.count("member")] = model.from_mesh.values
    if not in_mesh.all():
        own &= in_mesh[links[:, 0]] & in_mesh[links[:, 1]]
    edges = links if own.all() else links[own]
    on_rim = in_mesh & (np.bincount(edges.ravel(), minlength=count) < _INNER)
    at_rim = on_rim[links]
    searches = [(nodes, ~own), (nodes[on_rim], own & (at_rim[:, 0] | at_rim[:, 1])), (nodes[~in_mesh], own)]
    return [(tried, np.flatnonzero(marked)) for tried, marked in searches if len(tried)]


def _shortest_at(model: Model, nodes: Ints) -> Floats:
    """The length of the shortest member or side of a face at each."""
    if not len(nodes):
        return np.zeros(0)
    links, shortest = np.vstack([model.ends.values, model.panels.sides]), np.full(model.count("node"), np.inf)
    links = links[np.isin(links, nodes).any(axis=1)]
    np.minimum.at(shortest, links.ravel(), lengths_of(model, links).repeat(2))
    return shortest[nodes]


def on_cloth(model: Model, nodes: Ints) -> tuple[Ints, Ints]:
    """Those of the nodes that touch a face of a membrane, and that face."""
    if not len(nodes) or model.triangles is None:
        return nodes[:0], nodes[:0]
    points, corners = model.drawn[nodes], model.drawn[model.triangles.corners]
    centres = corners.mean(axis=1)
    radii = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1)
    node, triangle = points_about(points, centres, radii + _reach(radii))
    rays = corners[triangle] - points[node, None]
    fans = np.cross(rays, np.roll(rays, -1, axis=1))
    normals = normalized(fans.sum(axis=1))
    inside = np.einsum("kci,ki->kc", fans, normals).min(axis=1) >= -SAME * radii[triangle] ** 2
    inside &= np.abs((rays[:, 0] * normals).sum(axis=1)) <= _reach(radii[triangle])
    return nodes[node[inside]], model.triangles.face[triangle[inside]]
