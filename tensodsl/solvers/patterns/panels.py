"""From a surface to checked panels on a roll."""

from dataclasses import replace

import numpy as np

from tensodsl.geometry.curves import signed_area
from tensodsl.geometry.numbering import locate
from tensodsl.geometry.triangles import doubled_areas, sides_of
from tensodsl.ir.arrays import Floats
from tensodsl.ir.patterns import Fitting, FlatPanel, PanelMesh, Pattern, PatternRequest, Side, Tailoring
from tensodsl.solvers.errors import NoPattern
from tensodsl.solvers.linalg.factorization import ZeroPivot
from tensodsl.solvers.patterns.chosen_seams import with_chosen_seams, with_cross_seams
from tensodsl.solvers.patterns.dividing import ROUNDING, allowances, divided
from tensodsl.solvers.patterns.easing import easing_stretch
from tensodsl.solvers.patterns.fittings import cut_out, less_cut_outs, patches, pocket_strips
from tensodsl.solvers.patterns.flattening import flattened, is_folded, strains, warp_angles
from tensodsl.solvers.patterns.geodesic_seams import SeamCutter
from tensodsl.solvers.patterns.likeness import likenesses
from tensodsl.solvers.patterns.matching import Run, free_runs, matched, seam_runs, side_lengths
from tensodsl.solvers.patterns.nesting import nested
from tensodsl.solvers.patterns.outlines import crosses_itself, distances, offset
from tensodsl.solvers.patterns.surface import GIVEN, Piece, Surface, directed_keys, pieces

_ATTEMPTS = 6
_MATCHED = 1e-5  # of the longest seam
_CENTRES_TRIED = 300
_NARROWING = 1e-3  # of the roll: the least by which the next try is narrower
_SHORTENING = 1.05  # the least factor by which the next try is shorter
_SLIVER = 1e-10  # twice the area of a triangle with no width, over its longest side squared


def cutting_pattern(request: PatternRequest) -> Pattern:
    tailoring, whole = request.tailoring, seamed_surface(request)
    width = roll = tailoring.roll_width
    length = longest = tailoring.details.max_length
    for _ in range(_ATTEMPTS):
        trial = tailoring._replace(roll_width=width, details=tailoring.details._replace(max_length=length))
        try:
            with np.errstate(divide="raise", invalid="raise", over="raise"):
                surface = with_cross_seams(divided(whole, trial), trial)
                panels, lengths = _panels(surface, tailoring)
        except (ZeroPivot, FloatingPointError, np.linalg.LinAlgError):
            break  # a piece collapsed as it was laid flat
        mismatch = float(np.ptp(lengths, axis=1).max(initial=0))
        excess = max(panel.width for panel in panels) - roll
        fits_roll = excess <= 2 * ROUNDING * roll and mismatch <= _MATCHED * lengths.max(initial=0)
        overrun = max(panel.length for panel in panels) / longest
        if fits_roll and overrun <= 1 + 2 * ROUNDING:
            panels, fittings, used = _on_roll(surface, panels, tailoring)
            alike = likenesses(panels, tailoring.details.alike_within)
            return Pattern(panels, roll, used, float(lengths.sum() / 2), mismatch, fittings, alike)
        if not fits_roll:
            width -= max(2 * excess, _NARROWING * roll)  # matching the seams has widened a panel
        if overrun > 1:
            length /= max(overrun, _SHORTENING)  # a cross seam is askew, or a corner has a long mitre
        if min(width, length) <= 2 * tailoring.seam_allowance:
            break
    raise NoPattern("no_seams", np.arange(len(request.corners)))


def _on_roll(
    surface: Surface, panels: list[FlatPanel], tailoring: Tailoring
) -> tuple[list[FlatPanel], list[Fitting], float]:
    """With their fittings, and the length of roll that all take."""
    fittings = [*patches(surface, panels, tailoring), *pocket_strips(surface, panels, tailoring)]
    outlines = [panel.cut_lines[0] for panel in panels] + [fitting.cut_lines[0] for fitting in fittings]
    places = nested(outlines, tailoring.roll_width)
    used = max(
        float((sign * line + shift)[:, 0].max()) for line, (sign, shift) in zip(outlines, places, strict=True)
    )
    for row, (fitting, (sign, shift)) in enumerate(zip(fittings, places[len(panels) :], strict=True)):
        panel_sign, panel_shift = places[fitting.panels[0]]
        fittings[row] = fitting._replace(
            cut_lines=[sign * line + shift for line in fitting.cut_lines],
            seat=None if fitting.seat is None else panel_sign * fitting.seat + panel_shift,
        )
    return [_moved(panel, *place) for panel, place in zip(panels, places, strict=False)], fittings, used


def seamed_surface(request: PatternRequest) -> Surface:
    """With the seams that were asked for."""
    corners, sides = request.corners, sides_of(request.corners)
    origin = request.points[corners[0, 0]]
    points = request.points - origin
    longest = (np.diff(points[sides], axis=1) ** 2).sum(axis=2).reshape(-1, 3).max(axis=1)
    if (thin := np.linalg.norm(doubled_areas(points, corners), axis=1) <= _SLIVER * longest).any():
        raise NoPattern("degenerate", np.flatnonzero(thin))
    keys = directed_keys(sides)
    if (repeated := locate(keys, keys) != np.arange(len(keys))).any():
        raise NoPattern("sides", np.flatnonzero(repeated) // 3)
    both_ways = np.concatenate([request.seams, request.seams[:, ::-1]])
    inner = np.isin(directed_keys(both_ways), keys) & np.isin(directed_keys(both_ways[:, ::-1]), keys)
    seams = dict.fromkeys(map(tuple, both_ways[inner].tolist()), GIVEN)
    cutter = SeamCutter(Surface(points, corners, np.arange(len(corners)), request.warp, seams))
    cutter.finish_seams()
    return with_chosen_seams(cutter.surface(), request.tailoring.details.seams, origin)


def _panels(surface: Surface, tailoring: Tailoring) -> tuple[list[FlatPanel], Floats]:
    """With the lengths of the two sides of each seam."""
    parts = _in_sewing_order(surface, [_as_cloth(surface, part, tailoring) for part in pieces(surface)])
    runs, scale = seam_runs(surface, parts), tailoring.scale
    flats = matched(surface, parts, [flattened(part) for part in parts], runs, tailoring)
    panels = [_panel(surface, *each, tailoring) for each in zip(parts, flats, runs, strict=True)]
    return panels, side_lengths(flats, runs, scale)


def _as_cloth(surface: Surface, piece: Piece, tailoring: Tailoring) -> Piece:
    stiffness = tailoring.details.stiffness
    own = None if stiffness is None else stiffness[piece.source]
    return replace(piece, stiffness=own, stretch=easing_stretch(surface, piece, tailoring))


def _in_sewing_order(surface: Surface, parts: list[Piece]) -> list[Piece]:
    """From an outermost panel, each followed by a neighbour where it can be."""
    neighbours = [{run.neighbour for run in own} for own in seam_runs(surface, parts)]
    left, order = set(range(len(parts))), list[int]()
    while left:
        near = next((found for last in reversed(order) if (found := neighbours[last] & left)), left)
        order.append(min(near, key=lambda part: (len(neighbours[part] & left), part)))
        left.remove(order[-1])
    return [parts[row] for row in order]


def _panel(surface: Surface, piece: Piece, flat: Floats, runs: list[Run], tailoring: Tailoring) -> FlatPanel:
    cloth = flat * tailoring.scale
    loops = sorted(piece.loops, key=lambda loop: -signed_area(cloth[loop]))
    lines: list[Floats] = [cloth[loop] for loop in loops]
    if is_folded(piece, flat) or any(map(crosses_itself, lines)):
        raise NoPattern("no_seams", piece.source)
    offsets = [offset(cloth[loop], allowances(surface, piece, loop, tailoring)) for loop in loops]
    if any(line is None for line in offsets):
        raise NoPattern("outline", piece.source)
    cuts = [line for line in offsets if line is not None and len(line)]
    mesh = PanelMesh(piece.points, cloth, piece.corners, piece.source, loops)
    cuts = cut_out(surface, mesh, cuts, tailoring.details.cut_outs)
    length, width = np.ptp(cuts[0], axis=0).tolist()
    strain = strains(piece, flat)
    return FlatPanel(
        less_cut_outs(surface, mesh, lines[0], tailoring.details.cut_outs)[:1] + lines[1:],
        cuts,
        [Side(cloth[run.points], run.seam, run.neighbour, run.leads) for run in runs],
        *_centre(cloth[piece.corners].mean(axis=1), lines),
        length=length,
        width=width,
        area=sum(map(signed_area, cuts)),
        surface_area=float(piece.mesh.area.sum()),
        strain=float(strain.max()),
        mean_strain=float(np.average(strain, weights=piece.mesh.area)),
        off_warp=float(np.average(np.abs(warp_angles(piece, flat)), weights=piece.mesh.area)),
        mesh=mesh,
        edges=[cloth[run] for run in free_runs(surface, piece, tailoring.details.easing)],
    )


def _centre(inside: Floats, lines: list[Floats]) -> tuple[Floats, float]:
    """Of the points with nearly the most room round them, the nearest to the middle."""
    inside = inside[:: 1 + len(inside) // _CENTRES_TRIED]
    room = np.min([distances(inside, line).min(axis=1) for line in lines], axis=0)
    middle = (lines[0].min(axis=0) + lines[0].max(axis=0)) / 2
    best = np.where(room >= 0.8 * room.max(), np.linalg.norm(inside - middle, axis=1), np.inf).argmin()
    return inside[best], float(room[best])


def _moved(panel: FlatPanel, sign: int, shift: Floats) -> FlatPanel:
    return replace(
        panel,
        seam_lines=[sign * line + shift for line in panel.seam_lines],
        cut_lines=[sign * line + shift for line in panel.cut_lines],
        sides=[replace(side, line=sign * side.line + shift) for side in panel.sides],
        edges=[sign * line + shift for line in panel.edges],
        centre=sign * panel.centre + shift,
        mesh=replace(panel.mesh, flat=sign * panel.mesh.flat + shift),
    )
