"""The record of bent beams: from the state of a model, and for runs that are straight when unstressed."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tensodsl.geometry.beam_axes import chord_axes
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.states import STATIONS
from tensodsl.ir.structure import Beams, BentBeams
from tensodsl.solvers.elements.beam.corotational import CorotationalResponse
from tensodsl.solvers.elements.interface import Response
from tensodsl.solvers.elements.vectors import dots, lengths


def rebased(beams: Beams, responses: Iterable[Response]) -> Beams:
    """With the shape of these responses as their reference state. Each segment keeps its strains."""
    count, slots = len(beams.members), STATIONS - 1
    made_straight = beams.bent.made_straight if beams.bent else np.zeros(count, bool)
    shapes = (3,), (2, 3, 3), (), (), (3,), (6,)
    arrays = (np.zeros((count, slots, *shape)) for shape in shapes)
    bent = BentBeams(np.zeros(count, np.intp), made_straight, beams.end_axes, *arrays)
    for response in responses:
        if isinstance(response, CorotationalResponse):
            segments = response.elements
            places, (chords, ends, stretch) = segments.in_record, response.deformed()
            before = segments.at_rest().deformed()[1]
            for end, station in enumerate((0, slots)):
                outer = segments.stations[:, -end] == station
                bent.at_ends[segments.beams[outer], end] @= before[outer, end].mT @ ends[outer, end]
            bent.counts[segments.beams] = round(1 / segments.share)
            bent.chords[places], bent.ends[places], bent.stretch[places] = chords, ends, stretch
            bent.length[places], bent.curl[places] = segments.rest_length, segments.curl
            bent.preset[places] = segments.preset
    return replace(beams, axes=chord_axes(bent.chords.sum(axis=1), bent.at_ends), bent=bent)


def straightened(beams: Beams, straight: Bools, splices: Ints) -> Beams:
    """Gives the two ends at each splice one section, midway between theirs. The run is then straight if let go."""
    assert beams.bent
    at_ends, ends = beams.bent.at_ends.copy(), beams.bent.ends.copy()
    beam, end = np.divmod(splices, 2)
    first, second = at_ends[beam[:, 0], end[:, 0]], at_ends[beam[:, 1], end[:, 1]]
    along = np.where(end[:, 0] == end[:, 1], -1.0, 1.0)[:, None]  # where they run opposite ways
    tangent = first[:, 0] + along * second[:, 0]
    first, second = _turned_to(first, tangent), _turned_to(second, along * tangent)
    # A section that is turned by 180° is the same section.
    across = np.where(dots(first[:, 1], second[:, 1]) < 0, -1.0, 1.0)[:, None]
    y = first[:, 1] + across * second[:, 1]
    for side, (x, own_y) in enumerate([(tangent, y), (along * tangent, across * y)]):
        which, at = beam[:, side], end[:, side]
        axes = chord_axes(x, np.stack([x, own_y, x], axis=1)[:, None])
        ends[which, at * (beams.bent.counts[which] - 1), at] @= at_ends[which, at].mT @ axes
        at_ends[which, at] = axes
    return replace(beams, bent=replace(beams.bent, made_straight=straight, at_ends=at_ends, ends=ends))


def _turned_to(axes: Floats, direction: Floats) -> Floats:
    """(k, 3, 3): by the least rotation that takes x to that direction. It is two reflections."""
    direction = direction / lengths(direction)[:, None]
    for normal in (axes[:, 0] + direction, direction):
        axes = axes - 2 * (axes @ normal[:, :, None]) * (normal / dots(normal, normal)[:, None])[:, None]
    return axes
