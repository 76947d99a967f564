"""The rows and the elements that beams add to a model.

After the n nodes come their n rotations, then the positions and the rotations of points inside beams, then a
row for each released end, and last one held row that stands for no hinge.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.states import STATIONS, ReferenceState
from tensodsl.ir.structure import Pieces, Structure, Supports, held_projections
from tensodsl.solvers.elements.beam.corotational import CorotationalSegments
from tensodsl.solvers.elements.beam.linear import LinearSegments
from tensodsl.solvers.elements.beam.segments import Segments
from tensodsl.solvers.elements.chords import Chords
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.system.dofs import connected_parts, no_supports, with_springs_held
from tensodsl.solvers.system.free_rotations import find_free_rotations
from tensodsl.solvers.system.loads import cladding_masses, links_of, total_loads
from tensodsl.solvers.system.subdivision import bowed_segments, is_taut, polar_gyration, segment_counts

_IN_LINE = 1e-3


class Frame:
    def __init__(
        self,
        reference: ReferenceState,
        standing: Structure,
        gone: Pieces,
        chords: Chords,
        carriers: Ints,
        linear: bool,
    ) -> None:
        """`standing` has the supports and masses of one phase. The rows are the same in all."""
        structure, beams, count = reference.structure, standing.beams, len(standing.positions)
        assert beams
        self.beams, self.ends = beams, chords.dofs[beams.members]
        self.turning_supports = standing.rotation_supports or no_supports(count)
        self.rotation_rows = np.arange(count, 2 * count)
        span = chords.length[beams.members]
        self._counts = segment_counts(reference, beams, span, linear)
        if beams.bent:
            self._counts = np.where(beams.is_bent, beams.bent.counts, self._counts)
            self._load = total_loads(structure, reference.load, reference.rest_length)
        taut = linear & is_taut(reference, beams, span / self._counts)
        self._exact = beams.is_bent | taut | (not linear)  # they need the corotational law
        self._polar = polar_gyration(structure, beams, span)
        self.lever = float(np.exp(np.log(span / self._counts).mean()))
        self._supported = supported = held_projections(with_springs_held(self.turning_supports))
        there = np.flatnonzero(~gone.members[beams.members])
        self.free_rotations = find_free_rotations(beams.take(there), self.ends[there], supported)
        self.joined = (
            np.bincount(self.ends[there].ravel(), ~beams.released[there].all(axis=2).ravel(), count) > 0
        )
        self._locks = supported * self.joined[:, None, None]
        self._lines = _free_lines(
            structure.positions,
            links_of(structure, gone),
            self.ends[there],
            beams.axes[there, 0],
            self._locks,
        )

        self._inner = np.repeat(np.arange(len(span)), self._counts - 1)  # the beam of each inner point
        self._first_inner = 2 * count + np.cumsum(self._counts - 1) - (self._counts - 1)
        self._released = np.nonzero(beams.released.any(axis=2))
        inner_count, joints = len(self._inner), len(self._released[0])
        self.row_count = 2 * count + 2 * inner_count + joints + 1
        self._joint_rows = np.full(self.ends.shape, self.row_count - 1)
        self._joint_rows[self._released] = 2 * count + 2 * inner_count + np.arange(joints)
        inside = beams.members[np.concatenate([self._inner, self._inner, self._released[0]])]
        self.beam_of_row = np.concatenate([np.full(2 * count, -1), inside, [-1]])
        rows = np.arange(self.row_count)
        self.translations = (rows < count) | ((rows >= 2 * count) & (rows < 2 * count + inner_count))
        self.supports = self._supports(standing.supports)
        self.supports.held[(self.beam_of_row >= 0) & gone.members[self.beam_of_row]] = True
        self._masses, self._gyration = chords.masses[beams.members], beams.gyration
        if not linear:
            self._add_inertia(cladding_masses(standing, carriers)[1][beams.members])
        self.segments = [kind for whole in self._segments(chords) if len((kind := whole.without(gone)).dofs)]

    def _add_inertia(self, cladding: Floats) -> None:
        """Cladding lies on the axis, and adds no inertia against twisting.

        A beam that is free to spin is held at one point, so with inertia it would twist falsely about that.
        """
        own, self._masses = self._masses, self._masses + cladding
        spinning = self.free_rotations.spinning(self.beams, self.ends)
        share = np.divide(own, self._masses, out=np.ones(len(own)), where=cladding > 0)
        self._gyration = self._gyration * ~spinning * share

    def _supports(self, of_nodes: Supports) -> Supports:
        beams, rows = self.beams, no_supports(self.row_count)
        turning = with_springs_held(replace(self.turning_supports, springs=self.free_rotations.holds))
        springs = self.turning_supports.springs / self.lever**2
        nodes = slice(2 * len(springs))
        rows.axes[nodes] = np.concatenate([of_nodes.axes, turning.axes])
        rows.held[nodes] = np.concatenate([of_nodes.held, turning.held])
        rows.springs[nodes] = np.concatenate([of_nodes.springs, springs])
        joints = self._joint_rows[self._released]
        rows.axes[joints], rows.held[joints] = beams.end_axes[self._released], ~beams.released[self._released]
        rows.held[-1] = True
        # A beam that neither end holds against spinning is held in the middle, if it has a point there.
        spinning = np.flatnonzero(beams.released[:, :, 0].all(axis=1))
        middles = self._first_inner + len(self._inner) + self._counts // 2 - 1
        holds = np.where(self._counts > 1, middles, self._joint_rows[:, 0])[spinning]
        rows.axes[holds], rows.held[holds, 0] = beams.axes[spinning], True
        return rows

    def _rows(self, beam: Ints, index: Ints) -> Ints:
        """(k, 6): the rows of segments, by their beam and their place in it."""
        points = index[:, None] + np.arange(2)
        at_end = points == np.outer(self._counts[beam], [0, 1])
        inner, joints = self._first_inner[beam, None] + points - 1, self._joint_rows[beam]
        # An end that is free about every axis has a rotation of its own, and so needs no hinge.
        ball = self.beams.released[beam].all(axis=2)
        turning = np.where(ball, joints, self.rotation_rows[self.ends[beam]])
        hinges = np.where(at_end & ~ball, joints, self.row_count - 1)
        rotations = np.where(at_end, turning, inner + len(self._inner))
        return np.hstack([np.where(at_end, self.ends[beam], inner), rotations, hinges])

    def _segments(self, chords: Chords) -> list[Segments]:
        """One record for each number of segments to a beam and for each law, without hinges and with them."""
        kinds = []
        laws = self._exact.astype(int) + self.beams.is_bent
        for count, law in product(np.unique(self._counts), np.unique(laws)):
            which = np.flatnonzero((self._counts == count) & (laws == law))
            beam, index = np.repeat(which, count), np.tile(np.arange(count), len(which))
            rows = self._rows(beam, index)
            hinged = (rows[:, 4:] < self.row_count - 1).any(axis=1)
            for chosen, size in ((~hinged, 4), (hinged, 6)):
                if chosen.any():
                    kinds.append(
                        self._kind(chords, rows[chosen, :size], beam[chosen], index[chosen], int(count))
                    )
        return kinds

    def _kind(self, chords: Chords, rows: Ints, beam: Ints, index: Ints, count: int) -> Segments:
        beams, members, steps = self.beams, self.beams.members[beam], (STATIONS - 1) // count
        span = chords.length[members]
        between = index / count, (index + 1) / count
        axes, length, curl = bowed_segments(beams.axes[beam], span, beams.bow[beam], *between)
        bent = beams.bent if beams.is_bent[beam[0]] else None
        shear = np.zeros((len(beam), 2)) if beams.shear_flexibility is None else beams.shear_flexibility[beam]
        segments = (CorotationalSegments if self._exact[beam[0]] else LinearSegments).of(
            dofs=rows,
            members=members,
            beams=beam,
            stations=steps * index[:, None] + np.arange(steps + 1),
            axes=axes,
            length=length,
            rest_length=chords.rest_length[members] * length / span,
            stretch=chords.stretch[members] * length / span,
            axial_stiffness=chords.axial_stiffness[members],
            rigidity=np.column_stack([beams.torsion_stiffness, beams.bending_stiffness])[beam],
            shear=shear,
            polar=self._polar[beam],
            curl=curl,
            masses=self._masses[beam] / count,
            gyration=self._gyration[beam],
            load=np.zeros((len(beam), 3)),
            lever=self.lever,
            share=1 / count,
        )
        if bent and isinstance(segments, CorotationalSegments):
            return segments.bent_as(bent, self._load)
        return segments

    def supporting(self, reactions: Floats) -> Floats:
        """(n, 3): the moments of the rotation supports, from the reactions on all rows, those of spins too."""
        return np.einsum("nij,nj->ni", self._supported, self.lever * reactions[self.rotation_rows])

    def locks(self, positions: Floats) -> Floats:
        """(n, 3, 3): the rows of each matrix are axes about which its node keeps a whole part from turning."""
        locks, chords = self._locks.copy(), positions[self._lines[:, 1]] - positions[self._lines[:, 0]]
        squares = np.maximum(lengths(chords) ** 2, 1e-300)
        locks[self._lines[:, 0]] += np.einsum("ki,kj->kij", chords, chords) / squares[:, None, None]
        return locks


def _free_lines(positions: Floats, links: Ints, ends: Ints, along: Floats, locks: Floats) -> Ints:
    """(k, 2): the ends of one beam in each straight part that no support keeps from spinning."""
    if not len(ends):
        return ends
    parts = connected_parts(len(positions), links)
    with_beams, first = np.unique(parts[ends[:, 0]], return_index=True)
    guide = np.zeros(parts.max() + 1, np.intp)
    guide[with_beams] = first
    arms, axes = positions - positions[ends[guide[parts], 0]], along[guide[parts]]
    stops = lengths(np.cross(arms, axes)) > _IN_LINE * lengths(arms)
    stops |= lengths(np.einsum("nij,nj->ni", locks, axes)) > _IN_LINE
    return ends[first[np.bincount(parts, stops)[with_beams] == 0]]
