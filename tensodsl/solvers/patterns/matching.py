"""Pairs the two sides of each seam, and makes them equally long."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tensodsl.geometry.curves import step_lengths
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.patterns import Places, Tailoring
from tensodsl.solvers.patterns.easing import is_eased
from tensodsl.solvers.patterns.flattening import relaxed, run_lengths
from tensodsl.solvers.patterns.surface import CORNER, Edge, Piece, Surface, border_owners, places_along

# Of the longest seam: two junctions that all but coincide leave a seam too short to adjust.
_NEGLIGIBLE = 1e-4


class Run(NamedTuple):
    """One side of a seam, from one junction to the next."""

    points: Ints
    seam: int
    neighbour: int
    leads: bool


def seam_runs(surface: Surface, parts: list[Piece]) -> list[list[Run]]:
    owners = border_owners(parts)
    borders = Counter(node for edge in {tuple(sorted(edge)) for edge in owners} for node in edge)
    numbers: dict[Edge, int] = {}
    runs: list[list[Run]] = [[] for _ in parts]
    for part, own in zip(parts, runs, strict=True):
        for loop in part.loops:
            nodes = part.nodes[loop]
            stops = [place for place, node in enumerate(nodes) if borders[node] != 2] or [int(nodes.argmin())]
            for first, last in pairwise([*stops, stops[0] + len(loop)]):
                points = loop[np.arange(first, last + 1) % len(loop)]
                a, b, y, z = part.nodes[points[[0, 1, -2, -1]]].tolist()
                if (a, b) in surface.seams:
                    seam = numbers.setdefault(min((a, b), (z, y)), len(numbers))
                    own.append(Run(points, seam, owners[b, a], (a, b) < (z, y)))
    return runs


def side_lengths(flats: list[Floats], runs: list[list[Run]], scale: Floats) -> Floats:
    """(seams, 2)"""
    points = [[run.points for run in own] for own in runs]
    lengths = [run_lengths(flat, own, scale)[0] for flat, own in zip(flats, points, strict=True)]
    order = np.argsort([run.seam for own in runs for run in own])
    return np.concatenate(lengths)[order].reshape(-1, 2)


def free_runs(surface: Surface, piece: Piece, easing: Places) -> list[Ints]:
    """The borders that are no seams, parted at corners and where easing ends."""
    runs = []
    for loop in piece.loops:
        is_seam = surface.are_seams(piece.edges(loop))
        is_eased = places_along(surface, piece.points[np.append(loop, loop[0])], easing) >= 0
        is_stop = np.abs(np.pi - piece.angles[loop]) > CORNER
        is_stop |= (is_seam != np.roll(is_seam, 1)) | (is_eased != np.roll(is_eased, 1))
        stops = np.flatnonzero(is_stop).tolist() or [0]
        spans = pairwise([*stops, stops[0] + len(loop)])
        runs += [loop[np.arange(first, last + 1) % len(loop)] for first, last in spans if not is_seam[first]]
    return runs


def matched(
    surface: Surface, parts: list[Piece], flats: list[Floats], runs: list[list[Run]], tailoring: Tailoring
) -> list[Floats]:
    """Once compensated, each side of a seam has the mean length of the two, and an eased edge its full length.

    They get them by a smooth pull along them.
    """
    scale, easing = tailoring.scale, tailoring.details.easing
    means, fitted = side_lengths(flats, runs, scale).mean(axis=1), []
    for part, flat, own in zip(parts, flats, runs, strict=True):
        wanted = [
            (run.points, means[run.seam]) for run in own if not is_eased(surface, part, run.points, easing)
        ]
        borders = [run.points for run in own] + free_runs(surface, part, easing)
        eased = [run for run in borders if is_eased(surface, part, run, easing)]
        wanted += [(run, step_lengths(part.points[run]).sum()) for run in eased]
        long = [(run, length) for run, length in wanted if length > _NEGLIGIBLE * means.max(initial=0)]
        fit = [run for run, _ in long], scale, np.array([length for _, length in long])
        fitted.append(relaxed(part, flat, fit) if long else flat)
    return fitted
