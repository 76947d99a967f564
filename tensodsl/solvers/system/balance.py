"""The balance of a reference state: what the supports take, and what is left over.

It needs no stiffness but that of the beams which are bent.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.states import STATIONS, Bending, FoundStations, ReferenceState
from tensodsl.ir.structure import Beams
from tensodsl.solvers.elements.beam.corotational import CorotationalSegments
from tensodsl.solvers.elements.chords import end_forces
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry
from tensodsl.solvers.elements.records import ElementResults
from tensodsl.solvers.elements.vectors import Loads, lengths, sum_at
from tensodsl.solvers.system.dofs import held_part
from tensodsl.solvers.system.layout import Layout
from tensodsl.solvers.system.loads import total_loads
from tensodsl.solvers.system.stations import beam_stations


class Balance(NamedTuple):
    reactions: Floats  # (n, 3) of supports and springs
    out_of_balance: Floats  # (n, 3)
    force_range: Floats  # (m, 2)
    bending: Bending | None = None  # if any beam is bent
    offsets: Floats | None = None  # (b, STATIONS, 3) of bent beams from the line between their nodes


def reference_balance(reference: ReferenceState) -> Balance:
    structure, beams = reference.structure, reference.structure.beams
    positions, ends, force = structure.positions, structure.members.ends, reference.force.copy()
    loads = total_loads(structure, reference.load, reference.rest_length)
    force_range = np.column_stack([force, force])
    bent = _BentPart(reference, beams, loads) if beams and beams.bent else None
    if bent:
        force[bent.members], force_range[bent.members] = 0, bent.force_range
    chords = positions.take(ends[:, 1], axis=0) - positions.take(ends[:, 0], axis=0)
    net = (bent.on_nodes if bent else loads.lumped(ends)) + reference.spring_preload
    net -= sum_at(ends, end_forces((force / lengths(chords))[:, None] * chords), len(positions))
    if structure.membranes and reference.fabric is not None:
        net += TriangleGeometry.of(structure.membranes, positions).pulls(reference.fabric)
    held = held_part(structure.supports, net)
    found = Balance(reference.spring_preload - held, net - held, force_range)
    return found._replace(bending=bent.bending, offsets=bent.offsets) if bent else found


class _BentPart:
    """The loads and the bent beams, with every other beam as a pin-ended member."""

    def __init__(self, reference: ReferenceState, beams: Beams, loads: Loads) -> None:
        which = np.flatnonzero(beams.is_bent)
        structure = replace(reference.structure, beams=beams.take(which))
        layout = Layout(replace(reference, structure=structure), linear=False)
        self.members = beams.members[which]
        frame, results, still = layout.frame, ElementResults.empty(len(layout.ends)), layout.zeros
        assert frame
        net = layout.lumped(loads._replace(nodes=layout.on_rows(loads.nodes)))
        load = layout.load_state(reference.load).with_dead(loads)
        self.offsets = np.zeros((len(beams.members), STATIONS, 3))
        for kind in frame.segments:
            assert isinstance(kind, CorotationalSegments)
            response = kind.under(load).respond(still)
            response.report(results, still[:, 0], None)
            net = net - sum_at(kind.dofs, response.force, len(net))
            self.offsets[which[kind.beams, None], kind.stations] = _from_beam_chord(kind, frame.beams)
        sections = np.zeros((len(beams.members), STATIONS, 6))
        sections[:, :, 0] = reference.force[beams.members, None]
        sections[which] = beam_stations(frame, results).section_forces
        self.on_nodes, self.force_range = net[: layout.node_count], results.force_range[self.members]
        preload = layout.spring_preload
        moments = frame.supporting(preload - layout.held_part(net + preload))
        self.bending = Bending(0 * moments, moments, FoundStations(sections, 0 * self.offsets))


def _from_beam_chord(segments: CorotationalSegments, beams: Beams) -> Floats:
    """(k, p, 3): the offsets of their stations from the line between the nodes of their beams."""
    assert beams.bent
    chords, places = beams.bent.chords, segments.in_record
    start = (np.cumsum(chords, axis=1) - chords)[places]
    points = start[:, None] + segments.places[:, None] * chords[places][:, None] + segments.offsets
    along = segments.stations / (STATIONS - 1)
    return points - along[:, :, None] * chords.sum(axis=1)[segments.beams, None]
