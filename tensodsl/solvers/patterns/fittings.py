"""Corner cut-outs, and the pieces that are welded onto panels: patches and pocket strips."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tensodsl.geometry.curves import nearest, signed_area, step_lengths
from tensodsl.geometry.triangles import sides_of
from tensodsl.geometry.vectors import lengths_between, normalized
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.patterns import Fitting, FlatPanel, PanelMesh, Places, Tailoring
from tensodsl.solvers.errors import NoPattern
from tensodsl.solvers.patterns.discs import circle, inside_disc, is_within, outside_disc
from tensodsl.solvers.patterns.outlines import crosses_itself, distances
from tensodsl.solvers.patterns.surface import CORNER, Surface, places_along
from tensodsl.solvers.system.dofs import connected_parts

_SCRAP = 0.01  # of the square of its radius: a smaller patch is not worth cutting


def cut_out(surface: Surface, mesh: PanelMesh, cuts: list[Floats], cut_outs: Places) -> list[Floats]:
    """The cut lines of a panel, without the cloth that is near these nodes."""
    outline, *holes = cuts
    cloth = mesh.flat[mesh.corners].mean(axis=1)
    for _, centre, radius in _discs(surface, mesh, cut_outs):
        cloth = cloth[np.linalg.norm(cloth - centre, axis=1) > radius]
        if not len(cloth) or any(distances(centre[None], hole).min() < radius for hole in holes):
            raise NoPattern("cut_out", mesh.source)
        if (trimmed := outside_disc(outline, centre, radius)) is not None:
            if crosses_itself(trimmed) or not is_within(cloth, trimmed).all():
                raise NoPattern("cut_out", mesh.source)
            outline = trimmed
        elif is_within(centre[None], outline)[0]:
            if distances(centre[None], mesh.flat[mesh.loops[0]]).min() < radius:
                raise NoPattern("small_cut_out", mesh.source)
            holes.append(circle(centre, radius)[::-1])
    return [outline, *holes]


def _discs(surface: Surface, mesh: PanelMesh, places: Places) -> Iterator[tuple[Floats, Floats, float]]:
    """Each node that is within its radius of the panel: its position, its place in the panel's plane, that radius."""
    sides = sides_of(mesh.corners)
    for point, radius in zip(surface.points[places.pairs[:, 0]], places.sizes.tolist(), strict=True):
        (away,), (shares,) = nearest(point[None], *mesh.points[sides.T])
        if away.min() < radius:
            # Of the nearest triangles the largest, since a sliver is a poor guide to what lies beyond it.
            side = int((np.isclose(away, away.min()) * mesh.areas.repeat(3)).argmax())
            corners, ends = mesh.corners[side // 3], np.array([1 - shares[side], shares[side]])
            in_space, in_plane = (np.diff(points[corners], axis=0) for points in (mesh.points, mesh.flat))
            beyond = (point - ends @ mesh.points[sides[side]]) @ (np.linalg.pinv(in_space) @ in_plane)
            yield point, ends @ mesh.flat[sides[side]] + beyond, radius


def patches(surface: Surface, panels: list[FlatPanel], tailoring: Tailoring) -> Iterator[Fitting]:
    """One for each panel near each node. It has the shape and the threads of the cloth beneath it."""
    for number, panel in enumerate(panels):
        mesh = panel.mesh
        rim, *holes = (mesh.flat[loop] for loop in mesh.loops)
        for point, centre, radius in _discs(surface, mesh, tailoring.details.patches):
            if (outline := inside_disc(rim, centre, radius)) is None:
                continue
            if crosses_itself(outline) or any(distances(centre[None], hole).min() < radius for hole in holes):
                raise NoPattern("patch", mesh.source)
            lines = less_cut_outs(surface, mesh, outline, tailoring.details.cut_outs)
            if lines and np.ptp(lines[0][:, 1]) > tailoring.roll_width:
                raise NoPattern("patch", mesh.source)
            if sum(map(signed_area, lines)) > _SCRAP * radius**2:
                yield Fitting("patch", lines, [number], point, lines[0])


def less_cut_outs(surface: Surface, mesh: PanelMesh, outline: Floats, cut_outs: Places) -> list[Floats]:
    """What is left of an outline on that panel, and its holes. Empty if nothing is."""
    holes = []
    for _, centre, radius in _discs(surface, mesh, cut_outs):
        if (trimmed := outside_disc(outline, centre, radius)) is not None:
            outline = trimmed
        elif math.dist(outline[0], centre) < radius:
            return []
        elif is_within(centre[None], outline)[0]:
            holes.append(circle(centre, radius)[::-1])
    return [outline, *holes]


def pocket_strips(surface: Surface, panels: list[FlatPanel], tailoring: Tailoring) -> Iterator[Fitting]:
    """Straight, and as long as the panels are cut along each run of edges, from one corner or cut-out to the next."""
    details, overlap = tailoring.details, tailoring.seam_allowance
    pockets, cut_outs = details.pockets, details.cut_outs
    if not len(pockets.sizes):
        return
    lengths, touched = _lengths_as_cut(surface, panels, pockets)
    chains = _chains(surface.points, pockets, cut_outs.pairs[:, 0])
    radii = np.zeros(len(surface.points))
    radii[cut_outs.pairs[:, 0]] = cut_outs.sizes
    for rows in (np.flatnonzero(chains == chain) for chain in range(chains.max() + 1)):
        length, width = lengths[rows].sum() - radii[pockets.pairs[rows]].sum(), pockets.sizes[rows[0]]
        on = np.flatnonzero(touched[rows].any(axis=0)).tolist()
        if length <= 0:
            raise NoPattern("cut_out", panels[on[0]].mesh.source)
        is_ring = len(np.unique(pockets.pairs[rows])) == len(rows)
        length += 2 * overlap * is_ring
        count = max(1, math.ceil((length - 2 * overlap) / (details.max_length - 2 * overlap)))
        middles = surface.points[pockets.pairs[rows]].mean(axis=1)
        middle = middles[np.linalg.norm(middles - middles.mean(axis=0), axis=1).argmin()]
        each = (length + 2 * overlap * (count - 1)) / count
        outline = np.array([[0, 0], [each, 0], [each, width], [0, width]])
        yield from [Fitting("pocket", [outline], on, middle, None)] * count


def _lengths_as_cut(surface: Surface, panels: list[FlatPanel], edges: Places) -> tuple[Floats, Floats]:
    """Of each edge, and (edges, panels) the length of it that each panel has on the surface."""
    flat, true = np.zeros(len(edges.sizes)), np.zeros((len(edges.sizes), len(panels)))
    for number, panel in enumerate(panels):
        for run in (np.append(loop, loop[0]) for loop in panel.mesh.loops):
            rows = places_along(surface, panel.mesh.points[run], edges)
            np.add.at(flat, rows[rows >= 0], step_lengths(panel.mesh.flat[run])[rows >= 0])
            np.add.at(true[:, number], rows[rows >= 0], step_lengths(panel.mesh.points[run])[rows >= 0])
    whole = lengths_between(surface.points, edges.pairs)
    return flat * whole / true.sum(axis=1), true


def _chains(points: Floats, edges: Places, stops: Ints) -> Ints:
    """A number for each edge, shared by those of one size that follow on from each other with no corner."""
    ends, others = edges.pairs.ravel(), edges.pairs[:, ::-1].ravel()
    leaving, uses = normalized(points[others] - points[ends]), np.bincount(ends)
    links = [
        (a // 2, b // 2)
        for a, b in pairwise(np.argsort(ends, kind="stable").tolist())
        if ends[a] == ends[b]
        and uses[ends[a]] == 2
        and ends[a] not in stops
        and edges.sizes[a // 2] == edges.sizes[b // 2]
        and -leaving[a] @ leaving[b] > math.cos(CORNER)
    ]
    return connected_parts(len(edges.sizes), np.array(links, np.intp).reshape(-1, 2))
