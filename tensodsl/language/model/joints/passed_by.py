"""Warnings for members that plainly aim at something, and yet take no load from it."""

from collections.abc import Iterator

import numpy as np

from tensodsl.diagnostics import Diagnostic, warning
from tensodsl.geometry.numbering import edge_keys, locate
from tensodsl.geometry.polygons import Polygons
from tensodsl.geometry.proximity import nodes_near
from tensodsl.geometry.vectors import chords_between, normalized
from tensodsl.ir.arrays import Bools, Ints
from tensodsl.language.model.joints.contacts import IN_LINE, lengths_of
from tensodsl.language.model.model import Model
from tensodsl.language.values.options import Options, measure

# A free end that points at a member was meant to reach it, if the gap is within both limits.
_WIDEST_SHORTFALL = 0.1  # m
_SHORTFALL_SHARE = 0.02  # of each of the two members
_STRAIGHT_AHEAD = np.cos(np.radians(50))  # a raking prop meets its girder at a slant


def short_ends(model: Model, options: Options, loose: Bools) -> Iterator[Diagnostic]:
    """`loose` marks the nodes that have one member and nothing else."""
    if not loose.any():
        return
    points, ends = model.drawn, model.ends.values
    reach = np.minimum(_SHORTFALL_SHARE * lengths_of(model, ends), _WIDEST_SHORTFALL)
    near = nodes_near(points, np.flatnonzero(loose), ends, reach)
    own, end = np.divmod(locate(near.point, ends.ravel()), 2)
    first, second = points[ends[near.segment].T]
    towards = first + near.along[:, None] * (second - first) - points[near.point]
    ahead = (normalized(points[near.point] - points[ends[own, 1 - end]]) * towards).sum(axis=1)
    for row in np.flatnonzero((near.gap <= reach[own]) & (ahead > _STRAIGHT_AHEAD * near.gap))[:1]:
        yield warning(
            model.owner("member", own[row]).span,
            f"`{model.name('member', own[row])}` ends free at {options.place(points[near.point[row]])}, "
            f"{measure(near.gap[row], 'mm', 2)} short of `{model.name('member', near.segment[row])}`",
            f"if they are meant to meet, move that end to {options.place(points[near.point[row]] + towards[row])}, "
            "and write `options { join = true }`",
        )


def idle_joists(model: Model, options: Options) -> Iterator[Diagnostic]:
    """A beam from within one side of a panel to within the opposite side. A brace has an end at a true corner."""
    panels, points, beams = model.panels, model.drawn, model.beams.members.values
    if not len(beams):
        return
    faces = np.flatnonzero(panels.sizes >= 6)
    faces = faces[~model.membranes.holds(faces)]
    if not len(faces):
        return
    outlines = panels.take(faces)
    onward = normalized(chords_between(points, outlines.sides))
    corner, following = Polygons(outlines.starts, np.arange(len(onward))).sides.T
    within = following[(onward[corner] * onward[following]).sum(axis=1) > IN_LINE]
    beams = beams[locate(edge_keys(model.ends.values[beams]), edge_keys(panels.sides)) < 0]
    ends = model.pieces.ends[model.pieces.whole] if model.pieces else model.ends.values
    start, beam = _matches(outlines.corners[within], ends[beams, 0])
    keys, start = outlines.owners * len(points) + outlines.corners, within[start]
    stop = locate(outlines.owners[start] * len(points) + ends[beams[beam], 1], keys[within])
    opposite = (stop >= 0) & ((onward[start] * onward[within[stop]]).sum(axis=1) < -IN_LINE)
    for row in np.flatnonzero(opposite)[:1]:
        member, face = beams[beam[row]], faces[outlines.owners[start[row]]]
        yield warning(
            model.owner("panel", face).span,
            f"`{model.name('member', member)}` runs across `{model.name('panel', face)}` at "
            f"{options.place(points[ends[member]].mean(axis=0))}, but a panel loads only its sides",
            "if the beam carries it, divide the panel along the beam",
        )


def _matches(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """Every pair of places at which the two lists have the same number."""
    counts = np.bincount(second, minlength=first.max(initial=0) + 1)
    places = Polygons.of_sizes(counts, np.argsort(second)).take(first)
    return places.owners, places.corners
