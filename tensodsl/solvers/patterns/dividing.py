"""Adds the fewest seams that it can find, so that every piece fits the roll."""

import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tensodsl import limits
from tensodsl.geometry.numbering import locate
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.patterns import Tailoring
from tensodsl.solvers.errors import NoPattern
from tensodsl.solvers.numerics.tolerances import NEGLIGIBLE
from tensodsl.solvers.patterns import grain
from tensodsl.solvers.patterns.flattening import flattened, is_folded
from tensodsl.solvers.patterns.geodesic_seams import Layout, SeamCutter
from tensodsl.solvers.patterns.gores import ApexGores, RingGores, Valley
from tensodsl.solvers.patterns.outlines import crosses_itself, offset
from tensodsl.solvers.patterns.strips import Strips
from tensodsl.solvers.patterns.surface import (
    GIVEN,
    NO_STRIP,
    Piece,
    Surface,
    border_owners,
    directed_keys,
    pieces,
    places_along,
)

ROUNDING = 1e-9  # of the roll's width
_BALANCINGS, _COUNTS_TRIED, _DEEPEST = 4, 8, 6
_SETTLED = -1
_SCRAP = 0.1  # of the square of the roll's width
_EVEN = 1e-3  # of the roll: strips that differ by less need no more balancing


class _Trial(NamedTuple):
    surface: Surface
    parents: Ints
    parts: list[Piece]
    fills: Floats  # the share of the useful width of the roll that each part takes

    @property
    def cost(self) -> tuple[int, int]:
        """The panels that it is likely to end with, and those that are still to be cut."""
        needed = int(np.maximum(np.ceil(self.fills), 1).sum())
        return needed, needed - len(self.fills)


def allowances(surface: Surface, piece: Piece, loop: Ints, tailoring: Tailoring) -> Floats:
    """For each side of a border: that of a seam or of an edge, unless the details give it one of its own."""
    is_seam = surface.are_seams(piece.edges(loop))
    widths = np.where(is_seam, tailoring.seam_allowance, tailoring.edge_allowance) * 1.0
    own = tailoring.details.allowances
    rows = places_along(surface, piece.points[np.append(loop, loop[0])], own)
    widths[rows >= 0] = own.sizes[rows[rows >= 0]]
    return widths


def divided(surface: Surface, tailoring: Tailoring) -> Surface:
    depths = np.zeros(len(surface.corners), np.intp)  # how often the cloth has been divided
    while (depths != _SETTLED).any():
        piece = next(pieces(surface, depths != _SETTLED))
        depth = depths[piece.triangles[0]]
        if not piece.loops:
            raise NoPattern("closed", piece.source)
        if depth > _DEEPEST:
            raise NoPattern("no_seams", piece.source)
        trial = _divide(surface, piece, tailoring, is_whole=depth == 0)
        surface, depths = trial.surface, depths[trial.parents]
        for part, fill in zip(trial.parts, trial.fills, strict=True):
            depths[part.triangles] = _SETTLED if fill <= 1 else depth + 1
    return _without_scraps(surface, tailoring)


def _without_scraps(surface: Surface, tailoring: Tailoring) -> Surface:
    """Joins each small piece to a neighbour, where the two together still fit."""
    parts = dict(enumerate(pieces(surface)))
    owners = border_owners(parts.values())
    for row in sorted(parts, key=lambda row: parts[row].mesh.area.sum()):
        scrap = parts[row]
        if scrap.mesh.area.sum() > _SCRAP * tailoring.roll_width**2:
            continue
        edges = [edge for edge in scrap.edges(scrap.loops[0]) if edge in surface.seams]
        for other in sorted({owners[b, a] for a, b in edges} - {row}):
            shared = {edge for a, b in edges if owners[b, a] == other for edge in ((a, b), (b, a))}
            if any(surface.seams[edge] == GIVEN for edge in shared):
                continue
            seams = {edge: strip for edge, strip in surface.seams.items() if edge not in shared}
            joined, both = replace(surface, seams=seams), np.hstack([scrap.triangles, parts[other].triangles])
            union = next(pieces(joined, np.isin(np.arange(len(surface.corners)), both)))
            if union.loops and _fill(joined, union, tailoring) <= 1:
                surface, parts[other] = joined, union
                owners |= dict.fromkeys(edges, other)
                break
    return surface


def _divide(surface: Surface, piece: Piece, tailoring: Tailoring, is_whole: bool) -> _Trial:
    rings = grain.necks(piece)
    if (is_whole or rings) and (found := grain.gores(piece)):
        return _fewest(_with_warp(surface, piece, found[1]), piece, found[0], tailoring)
    if rings:
        layout = Valley(piece, rings) if len(rings) > 1 else RingGores(piece, rings[0])
        opened = _trial(surface, piece, layout, np.ones(1), tailoring)
        return opened._replace(fills=np.where(np.isnan(piece.warp).any(), 2, opened.fills))
    if is_whole and (apex := grain.apexes(piece, by_shape=True)):
        return _trial(surface, piece, ApexGores(piece, int(apex[0][0])), np.array([0.5, 1]), tailoring)
    piece = grain.with_warp(piece)
    surface = _with_warp(surface, piece, piece.warp)
    if (fill := _fill(surface, piece, tailoring)) <= 1:
        return _Trial(surface, np.arange(len(surface.corners)), [piece], np.array([fill]))
    return _fewest(surface, piece, Strips(piece, flattened(piece)), tailoring)


def _with_warp(surface: Surface, piece: Piece, warp: Floats) -> Surface:
    whole = surface.warp.copy()
    whole[piece.triangles] = warp
    return replace(surface, warp=whole)


def _fewest(surface: Surface, piece: Piece, layout: Layout, tailoring: Tailoring) -> _Trial:
    """For each number of strips in turn, moves the seams to even out the widths."""
    guess = layout.span * tailoring.scale[1] / _useful(tailoring)
    count, trials = max(layout.fewest, math.ceil(guess)), list[_Trial]()
    for _ in range(_COUNTS_TRIED):
        if count > limits.PATTERN_PANELS:
            raise NoPattern("too_many", piece.source)
        shares = np.ones(count)
        for _ in range(_BALANCINGS):
            trials.append(_trial(surface, piece, layout, np.cumsum(shares) / shares.sum(), tailoring))
            fills = _strip_fills(trials[-1], count)
            if trials[-1].fills.max() <= 1 or fills.mean() > 1.03 or np.ptp(fills) < _EVEN:
                break
            shares *= np.clip(fills.mean() / fills, 0.5, 2) ** 0.7  # a full step overshoots
        best = min(trials, key=lambda trial: trial.cost)
        count = max(count + 1, math.ceil(0.97 * min(fills.sum(), count * np.median(fills))))
        if best.fills.max() <= 1 or count > best.cost[0]:
            break
    return best


def _trial(surface: Surface, piece: Piece, layout: Layout, stations: Floats, tailoring: Tailoring) -> _Trial:
    cutter = SeamCutter(surface)
    layout.cut(cutter, stations)
    cut, parents = cutter.surface(), np.array(cutter.parents)
    parts = list(pieces(cut, np.isin(parents, piece.triangles)))
    return _Trial(cut, parents, parts, np.array([_fill(cut, part, tailoring) for part in parts]))


def _strip_fills(trial: _Trial, count: int) -> Floats:
    fills = np.zeros(count)
    for part, fill in zip(trial.parts, trial.fills, strict=True):
        strips = Counter(trial.surface.seams.get(edge, NO_STRIP) for edge in part.edges(part.loops[0]))
        del strips[NO_STRIP], strips[GIVEN]
        for strip, _ in strips.most_common(1):
            fills[strip] = max(fills[strip], fill)
    return np.where(fills > 0, fills, min(trial.fills.mean(), 1))


def _useful(tailoring: Tailoring) -> float:
    return tailoring.roll_width * (1 + ROUNDING) - 2 * tailoring.seam_allowance


def _fill(surface: Surface, piece: Piece, tailoring: Tailoring) -> float:
    """A piece that cannot lie flat counts as two."""
    if grain.necks(piece):
        return 2
    flat, rim = flattened(piece), piece.loops[0]
    line = flat[rim] * tailoring.scale
    is_sound = not (is_folded(piece, flat) or crosses_itself(line) or _has_slit(piece, line, tailoring))
    outline = offset(line, allowances(surface, piece, rim, tailoring)) if is_sound else None
    width = float(np.ptp((line if outline is None else outline)[:, 1]))
    fill = (width - 2 * tailoring.seam_allowance) / _useful(tailoring)
    return max(fill, 2) if outline is None else fill


def _has_slit(piece: Piece, line: Floats, tailoring: Tailoring) -> bool:
    """Whether it is sewn to itself where there is no room for the allowances."""
    edges = np.array(piece.edges(piece.loops[0]))
    twins = locate(directed_keys(edges[:, ::-1]), directed_keys(edges))
    middles = (line + np.roll(line, -1, axis=0)) / 2
    gaps = np.linalg.norm(middles - middles[twins], axis=1)[twins >= 0]
    return bool((gaps < 2 * tailoring.seam_allowance + NEGLIGIBLE * tailoring.roll_width).any())
