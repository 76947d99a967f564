"""Where water would stand on a surface."""

import heapq
from typing import NamedTuple

import numpy as np

from tensodsl.geometry.meshes import edges_and_uses
from tensodsl.geometry.numbering import edge_keys, first_appearances, least_connected
from tensodsl.geometry.polygons import Array, Polygons, corner_means, vector_areas
from tensodsl.geometry.remembering import remembering
from tensodsl.geometry.vectors import chords_between

_LEVEL = 1e-9  # a smaller slope is rounding
_UPRIGHT = 1e-6  # the plan of a wall, as a share of its height


@remembering
def undersides(faces: Polygons, points: Array) -> Array:
    """(f,): the faces of each layer that has cloth over it all round its rim, as the lower ones of a cushion have."""
    sides, owners = faces.sides, faces.owners
    edge = first_appearances(edge_keys(sides))[1]
    uses = np.bincount(edge)
    start, end = points[sides.min(axis=1)], points[sides.max(axis=1)]
    normal = np.cross(end - start, corner_means(faces, points)[owners] - start)
    upright = np.abs(normal[:, 2]) <= _UPRIGHT * np.linalg.norm(normal, axis=1)
    # Faces that leave an edge to the same side in plan lie one over another.
    stack = np.where(upright, 2 * len(uses) + np.arange(len(edge)), 2 * edge + (normal[:, 2] > 0))
    stacked = np.bincount(stack)[stack] > 1
    if not stacked.any():
        return np.zeros(len(faces.sizes), bool)
    slope = np.cross(normal, end - start)[:, 2] / np.where(upright, 1, np.abs(normal[:, 2]))
    order = np.lexsort((-slope, stack))
    cover = owners[order[np.searchsorted(stack[order], stack)]]
    rim = stacked | (uses[edge] != 2)
    neighbours = owners[~rim][np.argsort(edge[~rim])].reshape(-1, 2)
    layer = least_connected(len(faces.sizes), neighbours)
    plan = np.bincount(layer, np.abs(vector_areas(faces, points)[:, 2]))
    # The overhanging wall of a pocket is too small to cover its floor.
    bare = (cover == owners) | (plan[layer[cover]] < 0.99 * plan[layer[owners]])
    return np.isin(layer, layer[owners[rim]]) & ~np.isin(layer, layer[owners[rim & bare]])


class Drainage(NamedTuple):
    """The ways along which water runs over a surface, and the nodes of its free edges, where it runs off."""

    links: Array  # (k, 2) each edge both ways, in the order of the first node
    outlets: Array

    @staticmethod
    def of(faces: Polygons, divided: Polygons | None = None) -> "Drainage":
        """Water runs along the edges of the faces, or of the pieces that they are `divided` into."""
        edges, uses = edges_and_uses(faces)
        ways = edges if divided is None else edges_and_uses(divided)[0]
        links = np.concatenate([ways, ways[:, ::-1]])
        return Drainage(links[np.argsort(links[:, 0], kind="stable")], np.unique(edges[uses == 1]))

    def steepest_links(self, points: Array) -> Array:
        """(k, 2): from each node that has a lower neighbour, the way that falls most steeply."""
        ways = chords_between(points, self.links)
        rise = ways[:, 2] / np.linalg.norm(ways, axis=1)
        order = np.lexsort((rise, self.links[:, 0]))
        first = order[np.unique(self.links[order, 0], return_index=True)[1]]
        return self.links[first[rise[first] < -_LEVEL]]

    def spill_nodes(self, heights: Array) -> Array:
        """(n,): the node whose height the water over each node has when every hollow is full; itself if it is dry.

        A surface with no edge drains at its lowest node.
        """
        links, outlets = self
        drains = np.zeros(len(heights), bool)
        drains[outlets] = drains[links[heights[links[:, 1]] < heights[links[:, 0]], 0]] = True
        if drains[links[:, 0]].all():  # from every node a way leads down to an edge
            return np.arange(len(heights))
        starts = np.searchsorted(links[:, 0], np.arange(len(heights) + 1)).tolist()
        neighbours, nodes = links[:, 1].tolist(), np.unique(links[:, 0])
        level, spill, reached = heights.tolist(), list(range(len(heights))), [False] * len(heights)
        for sources in (outlets.tolist(), *nodes[np.argsort(heights[nodes]), None].tolist()):
            queue = sorted((level[node], node) for node in sources if not reached[node])
            for node in sources:
                reached[node] = True
            while queue:
                height, node = heapq.heappop(queue)
                for other in neighbours[starts[node] : starts[node + 1]]:
                    if not reached[other]:
                        reached[other] = True
                        if level[other] < height:
                            level[other], spill[other] = height, spill[node]
                        heapq.heappush(queue, (level[other], other))
        return np.array(spill)


@remembering
def _drainage(faces: Polygons) -> Drainage:
    return Drainage.of(faces)


def pond_depths(faces: Polygons, heights: Array) -> Array:
    """(n,): the depth of water over each node when every hollow is full."""
    return heights[_drainage(faces).spill_nodes(heights)] - heights


def wet_products(depths: Array) -> Array:
    """(t, 3, 3): ∫ Nᵢ Nⱼ over the part of a triangle of unit area where a depth, given at its corners, is positive."""
    whole, wet = (1 + np.eye(3)) / 12, depths > 0
    count = wet.sum(axis=1)
    products = (count >= 2)[:, None, None] * whole
    # The shore cuts off one corner, which is all that is wet or all that is dry.
    cut = np.flatnonzero(count % 3)
    odd = wet[cut] == (count[cut] == 1)[:, None]
    apex = depths[cut][odd][:, None]
    reach = np.where(odd, 1, apex / np.where(odd, 1, apex - depths[cut]))
    corners = reach[:, :, None] * np.eye(3) + (1 - reach)[:, :, None] * odd[:, None]
    size = np.where(count[cut] == 1, 1, -1) * reach.prod(axis=1)
    products[cut] += size[:, None, None] * (corners.mT @ whole @ corners)
    return products
