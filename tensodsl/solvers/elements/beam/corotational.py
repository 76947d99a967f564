"""Beam segments that move and turn by any amount, by the corotational method (Crisfield, 1990).

Axes that turn with a segment take out its rigid-body displacement, and `law` gives the energy of the small strains
that are left.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tensodsl.geometry.beam_axes import chord_axes
from tensodsl.ir.arrays import Floats
from tensodsl.ir.structure import BentBeams, Pieces
from tensodsl.solvers.elements.beam.law import Deformation, Properties, x_cross
from tensodsl.solvers.elements.beam.rotations import Quaternion, Rotation, cross, quaternions, times
from tensodsl.solvers.elements.beam.segments import ALONG, Segments
from tensodsl.solvers.elements.beam.tangent import tangent
from tensodsl.solvers.elements.beam.tension import ONSET, moments_between
from tensodsl.solvers.elements.chords import between_ends
from tensodsl.solvers.elements.discrete_gradient import faded_ratio
from tensodsl.solvers.elements.interface import Deforming, Elements, Linearised, LinearisedResponse
from tensodsl.solvers.elements.records import BeamValues, ElementResults, InternalForces, LoadState, Stiffness
from tensodsl.solvers.elements.vectors import Loads, lengths

_BATCH = 1500  # segments whose tangents are worked out together, which keeps the arrays in the cache
_DIFFERENCE = 1e-5  # radians; a central difference is then good to about 1e-10
_SHARPEST = 1.3  # radians within one segment; its chord is then 0.15 % short
_ABSURD_STRAIN = 10.0  # a path beyond it takes thousands of steps


@dataclass(frozen=True)
class CorotationalSegments(Segments):
    span: Floats  # the chord in the reference state, which runs along local x
    turns: Floats  # (k, 2, 4) quaternions of the ends against the axes; (k, 0, 4) if no segment is bent
    preset: Floats  # (k, 6) stresses besides those of the strains
    offsets: Floats  # (k, p, 3) of the stations from the chord, in the reference state

    history = ("length", "rest_length", "stretch", "turns", "preset")

    @staticmethod
    def of(**shared: Any) -> "CorotationalSegments":
        """Straight but for their bow, from the fields of `Segments`."""
        span, places = shared["length"], np.linspace(0, 1, shared["stations"].shape[1])[:, None]
        bow = np.einsum("k,ik,kij->kj", span, x_cross(shared["curl"].T), shared["axes"])
        turns, preset = np.zeros((len(span), 0, 4)), np.zeros((len(span), 6))
        return CorotationalSegments(
            **shared, span=span, turns=turns, preset=preset, offsets=places * (1 - places) / 2 * bow[:, None]
        )

    def bent_as(self, bent: BentBeams, loads: Loads) -> Self:
        """In the shape that the record gives them, under these loads."""
        places = self.in_record
        chords, ends, stretch = bent.chords[places], bent.ends[places], bent.stretch[places]
        axes, span = chord_axes(chords, ends), lengths(chords)
        shaped = replace(
            self,
            axes=axes,
            span=span,
            turns=quaternions(axes[:, None] @ ends.mT),
            length=bent.length[places],
            stretch=stretch,
            rest_length=span - stretch,
            curl=bent.curl[places],
            preset=bent.preset[places],
        )
        return replace(shaped, offsets=replace(shaped, load=self.share_of(loads)[0]).at_rest().offsets)

    def at_rest(self) -> "CorotationalResponse":
        return self.respond(np.zeros((self.dofs.max() + 1, 3)))

    @property
    def _with_turns(self) -> Self:
        return self if self.turns.size else replace(self, turns=np.tile(np.eye(4)[0], (len(self.dofs), 2, 1)))

    def resumed(self, earlier: Sequence[Elements], displacement: Floats, load: LoadState) -> Self:
        alike = [kind for kind in earlier if isinstance(kind, CorotationalSegments)]
        if not any(kind.turns.size for kind in alike) and not self.turns.size:
            return Elements.resumed(self, alike, displacement, load)
        return Elements.resumed(self._with_turns, [kind._with_turns for kind in alike], displacement, load)

    def fitted(self, pieces: Pieces, displacement: Floats) -> Self:
        """Each end is joined to its node as that has turned, with the section square to the new chord."""
        if not (new := self.among(pieces)).any():
            return self
        segments = self._with_turns
        shape = segments.respond(displacement).shape
        bisector = shape.chord / shape.span + ALONG[:, None]
        bisector /= lengths(bisector.T)
        tilt, own = Quaternion.of(bisector[0], x_cross(bisector))[None], Quaternion(segments.turns.T)
        turns = np.where(new, own.after(shape.ends.to(tilt)).after(own).parts, own.parts).T
        growth = new * (self.stretch + shape.growth)
        segments = replace(
            segments,
            turns=turns,
            length=self.length + new * shape.growth,
            rest_length=self.rest_length + growth,
            stretch=self.stretch - growth,
        )
        return replace(segments, preset=self.preset - (new * segments.respond(displacement).stresses).T)

    def linearised(self) -> Elements:
        return LinearisedSegments(self.dofs, self, rest := self.at_rest(), rest)

    def tangent_carrying(self, forces: InternalForces) -> Stiffness:
        if forces.sections is None:
            return self.at_rest().tangent()
        more = forces.sections[self.beams[:, None], self.stations] - self.at_rest().sections[0]
        mean = (more[:, 1:] + more[:, :-1]).mean(axis=1) / 2
        added = np.column_stack([mean[:, 0], mean[:, 3:], more[:, 0, 4:] - more[:, -1, 4:]])
        return replace(self, preset=self.preset + added).at_rest().tangent()

    @cached_property
    def properties(self) -> Properties:
        given = Properties(
            self.length,
            self.span,
            self.stretch,
            self.axial_stiffness / self.rest_length,
            self.rigidity.T / self.length,
            np.concatenate([np.ones((1, len(self.length))), self.in_bending]),
            self.polar / self.length**2,
            self.curl.T,
            np.einsum("kij,kj->ik", self.axes, self.load),
            self.preset.T,
            self.turns.T,
        )
        return Properties(*map(np.ascontiguousarray, given))

    def local(self, displacement: Floats) -> Floats:
        """What a Deformation takes."""
        rows = displacement.T.take(self.dofs.T, axis=1)
        rows[:, 1] -= rows[:, 0]
        rows[:, 2:] /= self.lever
        return times(self.to_local, rows[:, 1:])

    @cached_property
    def to_local(self) -> Floats:
        """(3, 3, k): the axes, with components first."""
        return np.ascontiguousarray(self.axes.transpose(1, 2, 0))

    def on_rows(self, gradient: Floats) -> Floats:
        """(k, a, 3) from a gradient by `local`."""
        rows = times(self.to_local.swapaxes(0, 1), gradient)
        return np.concatenate([-rows[:, :1], rows[:, :1], rows[:, 1:] / self.lever], axis=1).T

    def respond(self, displacement: Floats) -> "CorotationalResponse":
        return CorotationalResponse(self, displacement)


class CorotationalResponse(Deforming):
    elements: CorotationalSegments

    def __init__(self, segments: CorotationalSegments, displacement: Floats) -> None:
        self.elements, self._displacement, self._moved = segments, displacement, segments.local(displacement)
        self.reach = segments.length
        self._given = segments.properties
        self.shape = Deformation(self._given, self._moved)
        self.stresses, self.stiffness_along = self.shape.stresses, self._given.along * self.shape.firmness
        self.axial, self.share = self.stresses[0], segments.share

    @cached_property
    def force(self) -> Floats:  # type: ignore[override]
        return self._force_shared_with(self)

    def _force_shared_with(self, other: "CorotationalResponse") -> Floats:
        """The internal force in this shape, of the mean of both stresses."""
        stresses = (self.stresses + other.stresses) / 2
        return self.elements.on_rows(self.shape.gradient(stresses, self._given.load))

    @cached_property
    def _energies(self) -> Floats:
        return self.shape.energy

    @property
    def energy(self) -> float:
        return float(self._energies.sum())

    @property
    def stiffness(self) -> Floats:
        return self.elements.nominal_stiffness

    @property
    def effort(self) -> Floats:
        turning = self._given.turning
        moduli = np.vstack([self._given.along, turning, 12 * turning[1:]])
        return np.sqrt(self._given.along * (self.stresses**2 / moduli).sum(axis=0))

    @property
    def strain(self) -> Floats:
        return self.effort / self.elements.axial_stiffness

    @property
    def out_of_range(self) -> bool:
        bend = lengths(self.shape.bend.T) + 2 * lengths(self.shape.sway.T)
        return bool(bend.max() > _SHARPEST or self.strain.max() > _ABSURD_STRAIN)

    @cached_property
    def _tangent(self) -> Floats:
        axes, lever, count = self.elements.to_local, self.elements.lever, len(self.axial)
        if count <= _BATCH:
            return tangent(self.shape, axes, lever)
        blocks = []
        for batch in (slice(start, start + _BATCH) for start in range(0, count, _BATCH)):
            given = Properties(*(values[..., batch] for values in self._given))
            blocks.append(tangent(Deformation(given, self._moved[..., batch]), axes[..., batch], lever))
        return np.concatenate(blocks)

    def tangent(self) -> Stiffness:
        return Stiffness(self._tangent)

    def geometric_stiffness(self, tension: Floats) -> Floats:
        segments, size = self.elements, self.elements.dofs.shape[1]
        blocks, turns = np.zeros((len(tension), size, size, 3, 3)), np.arange(2, size)
        blocks[:, :2, :2] = between_ends((tension / self.reach)[:, None, None] * np.eye(3))
        turning = tension * self.reach / (6 * segments.lever**2)
        blocks[:, turns, turns] = turning[:, None, None, None] * np.eye(3)
        return blocks

    def turn(self, step: Floats) -> Floats:
        rows = step[self.elements.dofs]
        ends = rows[:, 2:].reshape(len(rows), -1, 2, 3).sum(axis=1) / self.elements.lever
        chord = lengths(rows[:, 1] - rows[:, 0]) / self.reach
        return np.maximum(chord, np.maximum(lengths(ends[:, 0]), lengths(ends[:, 1])))

    @cached_property
    def _unit_pull(self) -> Floats:
        stresses = np.zeros(self.stresses.shape)
        stresses[0] = 1
        return self.elements.on_rows(self.shape.gradient(stresses, stresses[1:4]))

    def pulling(self, axial: Floats) -> Floats:
        return axial[:, None, None] * self._unit_pull

    def linear_growth(self, step: Floats) -> Floats:
        return np.einsum("kai,kai->k", self._unit_pull, step[self.elements.dofs])

    def growth_by_turning(self, step: Floats) -> Floats:
        further = Deformation(self._given, self._moved + self.elements.local(step))
        return further.stretch - self.shape.stretch - self.linear_growth(step)

    def mean_force(self, before: Self) -> Floats:
        """The mean stresses, and a small force along the step for the work that they miss."""
        segments, earlier = self.elements, before.elements
        again: CorotationalResponse = before
        if (segments.load != earlier.load).any() or (segments.stretch != earlier.stretch).any():
            again = segments.respond(before._displacement)  # energies compare only under one load
        force = (again._force_shared_with(self) + self._force_shared_with(again)) / 2
        step = (self._displacement - before._displacement)[segments.dofs]
        step[:, :2] -= step[:, :2].mean(axis=1, keepdims=True)
        excess = self._energies - again._energies - np.einsum("kai,kai->k", force, step)
        along = faded_ratio(excess, np.einsum("kai,kai->k", step, step), (1e-3 * segments.length) ** 2)
        return force + along[:, None, None] * step + (before.force - again.force) / 2

    def report(self, results: ElementResults, tolerance: Floats, acceleration: Floats | None) -> None:
        segments = self.elements
        found: CorotationalResponse = self
        if acceleration is not None:  # or the shear at a beam's end would lack the inertia of its segment
            inertia = segments.masses[:, None] * acceleration[segments.dofs[:, :2]].mean(axis=1)
            found = replace(segments, load=segments.load - inertia).respond(self._displacement)
        values = (lambda: found.sections[0]), (lambda: found.sections[1])
        results.beams.append(BeamValues(segments.in_beams, *values, deferred=False))

    def deformed(self) -> tuple[Floats, Floats, Floats]:
        """The chords (k, 3), the axes of the sections at the ends (k, 2, 3, 3), and the stretch of the chords."""
        segments, shape = self.elements, self.shape
        chords = np.einsum("ik,kij->kj", shape.chord, segments.axes)
        return chords, shape.ends.matrix.T @ segments.axes[:, None], segments.stretch + shape.growth

    @cached_property
    def _bent_line(self) -> tuple[Floats, Floats]:
        """(3, p, k) twice: the offsets of the stations from the chord, and their slopes against the middle."""
        shape, given, s = self.shape, self._given, self.elements.places[:, None]
        middle, arch = s - 0.5, s * (1 - s)
        load, curl, bend, sway = (
            part[:, None] for part in (given.load, given.curl, shape.bend, shape.bent_sway)
        )
        sagging = x_cross(shape.middle.turn_back(load)) * given.length / given.turning[:, None]
        bent = (bend + curl) * arch / 2 - 2 * sway * middle * arch - sagging * arch**2 / 24
        bent[1:] -= (
            (sagging * given.turning[:, None] / given.length)[1:] * self.elements.shear.T[:, None] * arch / 2
        )
        slope = bend * middle + 6 * sway * arch - sagging * arch * middle / 6
        return given.length * shape.middle.turn(x_cross(bent)), slope

    @property
    def offsets(self) -> Floats:
        """(k, p, 3): of the stations from the chord."""
        return self._bent_line[0].T @ self.elements.axes

    def _taut_moments(self, moments: Floats) -> Floats:
        """(3, p, k) in the middle axes. Between the ends, a tension times the error of the cubic would swamp them."""
        shape, given = self.shape, self._given
        squares = shape.per_force * shape.axial
        load = -given.length * (x_cross(shape.middle.turn_back(given.load)) + shape.axial * given.curl)[1:]
        ends, x = (moments[1:, :1], moments[1:, -1:]), np.sqrt(np.maximum(squares, ONSET))[:, None]
        exact = moments_between(*ends, load[:, None], x, self.elements.places[:, None])
        return np.concatenate([moments[:1], np.where(squares[:, None] > ONSET, exact, moments[1:])])

    @cached_property
    def sections(self) -> tuple[Floats, Floats]:
        """The section forces (k, p, 6) and the displacements (k, p, 3) at the stations."""
        segments, shape, given = self.elements, self.shape, self._given
        s, (offset, slope) = segments.places[:, None], self._bent_line
        middle, arch, load, curl = s - 0.5, s * (1 - s), given.load[:, None], given.curl[:, None]
        frame, actions = shape.middle, shape.actions(self.stresses, given.load)
        force = frame.turn(actions.force)[:, None] - load * middle
        first, second = np.split(frame.turn(actions.moments), 2, axis=1)
        moment: Floats = s * second - (1 - s) * first - arch / 2 * cross(shape.chord[:, None], load)
        moment -= cross(offset, force)
        if shape.excess and len(s) > 2:
            moment = frame.turn(self._taut_moments(frame.turn_back(moment)))
        section = frame[None].after(Rotation(slope).quaternion).after(Rotation(curl * middle).quaternion)
        chord = np.hstack([1 - s, s]) @ self._displacement[segments.dofs[:, :2]]
        return np.concatenate(
            [section.turn_back(force), section.turn_back(moment)]
        ).T, chord + self.offsets - segments.offsets


@dataclass(frozen=True)
class LinearisedSegments(Linearised):
    """For linear analysis of beams that are bent in the reference state."""

    kind: CorotationalSegments
    loaded: CorotationalResponse

    def respond(self, displacement: Floats) -> "_LinearisedSegmentsResponse":
        return _LinearisedSegmentsResponse(self, displacement)


class _LinearisedSegmentsResponse(LinearisedResponse):
    elements: LinearisedSegments

    def report(self, results: ElementResults, tolerance: Floats, acceleration: Floats | None) -> None:
        """The values at rest, and their derivative along the displacement."""
        segments, rest = self.elements.kind, self.elements.loaded.sections
        change = first_order(
            lambda at: np.concatenate(segments.respond(at).sections, axis=2), self.displacement, segments
        )
        forces, moved = rest[0] + change[:, :, :6], rest[1] + change[:, :, 6:]
        results.beams.append(BeamValues(segments.in_beams, lambda: forces, lambda: moved, deferred=False))


def first_order(values: Callable[[Floats], Floats], displacement: Floats, segments: Segments) -> Floats:
    """The part of their change in a displacement that is of first order, by central differences."""
    small = _DIFFERENCE * segments.length.min() / (np.abs(displacement).max() or 1.0)
    return (values(small * displacement) - values(-small * displacement)) / (2 * small)
