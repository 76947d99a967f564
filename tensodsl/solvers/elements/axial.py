"""Pin-ended members: bars and struts, straight cables, and cables that sag under their load.

A straight member carries N = EA (l − l₀)/l₀ along its chord, however far it turns, and a cable none once
l < l₀. Its tangent is EA/l₀ along the chord and N/l across it. A loaded cable is an elastic catenary.
"""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import ClassVar, Self

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Pieces
from tensodsl.solvers.elements.catenary import Catenaries
from tensodsl.solvers.elements.chords import Chords, end_forces, straight_force_range, straight_tangent
from tensodsl.solvers.elements.discrete_gradient import ENERGY_NOISE, Secant
from tensodsl.solvers.elements.interface import Deforming, Elements, Traits
from tensodsl.solvers.elements.linear_axial import LinearAxialMembers
from tensodsl.solvers.elements.records import Contact, ElementResults, InternalForces, LoadState, Stiffness
from tensodsl.solvers.elements.vectors import dots, lengths
from tensodsl.solvers.numerics.tolerances import TINY

_WEIGHTLESS = 1e-30  # a load this small, over EA, changes no digit of any force
_NO_LENGTH = 1e-30  # of the rest length; it stands for a chord of none, which has no direction
_SOFTEST = 1000  # times its prestress: the least EA of a softened cable, which so keeps a small strain


@dataclass(frozen=True)
class AxialMembers(Chords, Elements):
    history: ClassVar[tuple[str, ...]] = ("rest_length", "stretch")

    @cached_property
    def traits(self) -> Traits:
        return Traits(convex=bool(self.cable.all()), unilateral=bool(self.cable.any()))

    @cached_property
    def sagging(self) -> Bools:
        return self.cable & (lengths(self.load) > _WEIGHTLESS * self.axial_stiffness)

    @cached_property
    def hanging(self) -> Ints:
        """The numbers of those that sag."""
        return np.flatnonzero(self.sagging)

    @property
    def greatest_rigidity(self) -> float:
        return float(self.axial_stiffness.max())

    @property
    def _prestress(self) -> Floats:
        return self.nominal_stiffness * np.where(self.cable, np.maximum(self.stretch, 0), self.stretch)

    def respond(self, displacement: Floats) -> "AxialResponse":
        return AxialResponse(self, self.relative(displacement))

    def under(self, load: LoadState) -> Self:
        along, strain = self.own(load.on_members), self.own(load.thermal_strain)
        return self.loaded(along, strain) if along.any() or strain.any() or self.load.any() else self

    def loaded(self, load: Floats, thermal_strain: Floats) -> Self:
        growth = self.rest_length * thermal_strain
        return replace(self, load=load, rest_length=self.rest_length + growth, stretch=self.stretch - growth)

    def fitted(self, pieces: Pieces, displacement: Floats) -> Self:
        misfit = self.among(pieces) * self.respond(displacement).stretch
        return replace(self, rest_length=self.rest_length + misfit, stretch=self.stretch - misfit)

    def linearised(self) -> LinearAxialMembers:
        chords = vars(Chords.taken_from(self))
        return LinearAxialMembers(**chords, prestress=self._prestress, across=self._prestress / self.length)

    def mass(self) -> Floats:
        consistent = np.array([[2.0, 1.0], [1.0, 2.0]])[:, :, None, None] / 6 * np.eye(3)
        return self.masses[:, None, None, None, None] * consistent

    def tangent_carrying(self, forces: InternalForces) -> Stiffness:
        force = self.own(forces.axial)
        along = ~(self.cable & (force <= 0)) * self.nominal_stiffness
        return Stiffness(straight_tangent(self.chord / self.length[:, None], along, force / self.length))

    def is_taut(self, pulled: Bools) -> bool:
        """Tension stiffens a member against every motion of its ends."""
        return bool((self.cable | pulled[self.members]).all())

    def softened(self, rigidity: float) -> Self:
        if not (self.axial_stiffness[self.cable] > rigidity).any():
            return self
        force = self._prestress * self.cable
        most = np.where(self.cable, rigidity + _SOFTEST * force, np.inf)
        stiffness = np.minimum(self.axial_stiffness, most)
        rest = np.where(force > 0, self.length / (1 + force / stiffness), self.rest_length)
        stretch = np.where(force > 0, force / stiffness * rest, self.stretch)
        return replace(self, axial_stiffness=stiffness, rest_length=rest, stretch=stretch)


class AxialResponse(Deforming):
    elements: AxialMembers

    def __init__(self, members: AxialMembers, relative: Floats) -> None:
        self.elements, self.relative = members, relative
        chord = members.chord + relative
        self.length = np.maximum(lengths(chord), _NO_LENGTH * members.rest_length)
        self.reach = np.maximum(self.length, members.rest_length)
        self.direction = chord / self.length[:, None]
        growth = dots(members.chord + chord, relative) / (self.length + members.length)
        self.stretch = members.stretch + growth
        self._along = (~members.cable | (self.stretch >= 0)) * members.nominal_stiffness
        self.axial = self._along * self.stretch  # along the chord, at mid-length
        self._across = self.axial / self.length
        self._pull = self.axial[:, None] * self.direction
        self._curves = self._hang(chord) if len(members.hanging) else None
        self.force = end_forces(self._pull)

    def _hang(self, chord: Floats) -> Catenaries:
        members, which = self.elements, self.elements.hanging
        given = chord, self.stretch, members.rest_length, members.axial_stiffness, members.load
        curves = Catenaries.hang(*(values.take(which, axis=0) for values in given))
        self._pull[which], self._across[which] = curves.pull, curves.force_density
        self.axial = dots(self._pull, self.direction)
        return curves

    @cached_property
    def _energies(self) -> Floats:
        energies = self.axial * self.stretch / 2
        if self._curves:
            energies[self.elements.hanging] = self._curves.energy
        return energies

    @property
    def energy(self) -> float:
        return float(self._energies.sum())

    @cached_property
    def _matrices(self) -> Floats:
        """(m, 3, 3): the derivative of the pull by the chord."""
        matrices = straight_tangent(self.direction, self._along, self._across)
        if self._curves:
            matrices[self.elements.hanging] = self._curves.tangent
        return matrices

    def tangent(self) -> Stiffness:
        return Stiffness(self._matrices)

    @property
    def stiffness(self) -> Floats:
        return self._with_hanging(self._curves.trace) if self._curves else self._along

    @cached_property
    def stiffness_along(self) -> Floats:  # type: ignore[override]
        if not self._curves:
            return self._along
        return self._with_hanging(
            self._curves.stiffness_along(self.direction.take(self.elements.hanging, axis=0))
        )

    def _with_hanging(self, stiffness: Floats) -> Floats:
        """That of the straight members along themselves, and this for the cables that sag."""
        found = self._along.copy()
        found[self.elements.hanging] = stiffness
        return found

    @property
    def carried(self) -> Floats:
        return lengths(self._pull) if self._curves else np.abs(self.axial)

    def idle(self, tolerance: Floats) -> Bools:
        members = self.elements
        unstressed = np.abs(self.axial) <= np.minimum(*tolerance[members.dofs.T])
        return members.cable & ~members.sagging & unstressed

    def contact(self) -> Contact:
        members = self.elements
        whole = -self.stretch, members.nominal_stiffness, self.axial, members.sagging
        return Contact(*(values[members.cable] for values in whole))  # type: ignore[arg-type]

    # How it takes a step

    @property
    def effort(self) -> Floats:
        return np.abs(self.axial) * ~self.elements.cable

    def effort_along(self, step: Floats) -> Floats:
        """A bar that snaps into its mirror image has no force at either end of the step."""
        squeezed = -self.stiffness_along * self.linear_growth(step)
        return np.maximum(self.effort, squeezed * ~self.elements.cable)

    @property
    def compression(self) -> Floats:
        return np.maximum(-self.axial, 0) * ~self.elements.cable

    @property
    def strain(self) -> Floats:
        return self.effort / self.elements.axial_stiffness

    def strain_since(self, before: Self) -> float:
        change = np.abs(self._force_range() - before._force_range())
        return float((change / self.elements.axial_stiffness[:, None]).max())

    def turn(self, step: Floats) -> Floats:
        return lengths(self.elements.relative(step)) / self.reach

    def linear_growth(self, step: Floats) -> Floats:
        return dots(self.direction, self.elements.relative(step))

    def growth_by_turning(self, step: Floats) -> Floats:
        relative = self.elements.relative(step)
        along = dots(self.direction, relative)
        aside = lengths(relative - along[:, None] * self.direction)
        return aside**2 / (np.hypot(self.length + along, aside) + np.abs(self.length + along))

    def pulling(self, axial: Floats) -> Floats:
        return end_forces(axial[:, None] * self.direction)

    def geometric_stiffness(self, tension: Floats) -> Floats:
        return (tension / self.reach)[:, None, None] * np.eye(3)

    # Over a time step

    def mean_force(self, before: Self) -> Floats:
        axial, _, direction = self._straight_mean(before)
        pull, curved = axial[:, None] * direction, before.elements.sagging | self.elements.sagging
        if curved.any():
            pull[curved] = self._hanging_mean(before).force[curved]
        return end_forces(pull)

    def step_tangent(self, before: Self, mean: float, last: float, rough: bool) -> Stiffness:
        axial, rate, direction = self._straight_mean(before)
        density = (before.axial if rough else axial) / (before.length + self.length)
        matrices = np.einsum("m,mi,mj->mij", rate - density, direction, self.direction)
        matrices += density[:, None, None] * np.eye(3)
        curved = before.elements.sagging | self.elements.sagging
        if curved.any():
            matrices[curved] = self._hanging_mean(before).tangent(self._matrices)[curved]
        return Stiffness(mean * matrices + last * self._matrices)

    def _straight_mean(self, before: Self) -> tuple[Floats, Floats, Floats]:
        """The mean axial force, its derivative by the last length, and the direction it acts in."""
        members, first, last = self.elements, before.stretch, self.stretch
        stiffness = (members.nominal_stiffness + before.elements.nominal_stiffness) / 2
        chords = 2 * members.chord + before.relative + self.relative
        direction = chords / (before.length + self.length)[:, None]
        if not (members.cable & (np.minimum(first, last) < 0)).any():
            return stiffness * (first + last) / 2, stiffness / 2, direction
        taut = [np.where(members.cable, np.maximum(stretch, 0), stretch) for stretch in (first, last)]
        engaged = ~members.cable | (last >= 0)
        share = np.divide(taut[1] - taut[0], last - first, out=engaged * 1.0, where=last != first)
        rate = np.where(engaged, share * (2 - share), share**2) * stiffness / 2
        return stiffness * share * (taut[0] + taut[1]) / 2, rate, direction

    def _hanging_mean(self, before: "AxialResponse") -> Secant:
        members, again = self.elements, before
        if (members.load != before.elements.load).any() or (members.stretch != before.elements.stretch).any():
            again = AxialResponse(members, before.relative)  # energies compare only under one load
        first, last, step = again._pull, self._pull, self.relative - before.relative
        excess = self._energies - again._energies - dots(first + last, step) / 2
        size = np.abs(self._energies) + (lengths(members.load) + 1e-4 * self.carried) * self.reach
        secant = Secant(first, last, step, excess, ENERGY_NOISE * size)
        secant.force += (before._pull - first) / 2
        return secant

    # Its results

    def report(self, results: ElementResults, tolerance: Floats, acceleration: Floats | None) -> None:
        members, which = self.elements, self.elements.members
        results.slack[which] = members.cable & (self.stretch <= 0)
        if acceleration is None:
            results.idle[which] = idle = self.idle(tolerance)
            results.force_range[which] = np.where(idle[:, None], 0.0, self._force_range())
            results.slack |= results.idle
        else:
            results.force_range[which] = self._force_range_in_motion(acceleration)
        if self._curves:
            results.sag[which[members.hanging]] = self._curves.sag

    def _force_range(self) -> Floats:
        extremes = straight_force_range(self.axial, self.direction, self.elements.load)
        if self._curves:
            extremes[self.elements.hanging] = self._curves.tension_range
        return extremes

    def _force_range_in_motion(self, acceleration: Floats) -> Floats:
        """Each end also carries its consistent share of the member's inertia, as far as that is along it."""
        members, which = self.elements, self.elements.hanging
        first, second = acceleration.take(members.dofs.T, axis=0) * (members.masses / 6)[:, None]
        half, inertia = members.load / 2, first + second
        ends = []
        for load, own in ((half, -first - inertia), (-half, second + inertia)):
            pull, along = self._pull + load, self.direction
            if self._curves:
                along = np.where(members.sagging[:, None], pull / (lengths(pull) + TINY)[:, None], along)
            ends.append(dots(pull + own, along))
        between = self.axial.copy()
        if self._curves:
            # The tension is least where the cable runs square to its load, if it does so anywhere.
            level = np.abs(dots(self._pull, half)) < dots(half, half)
            between[which] = np.where(level[which], self._curves.tension_range[:, 0], self.carried[which])
        extremes = np.column_stack([reduce(pick, ends, between) for pick in (np.minimum, np.maximum)])
        pulls = members.sagging | (self.stretch > 0)
        return np.where(members.cable[:, None], np.maximum(extremes, 0) * pulls[:, None], extremes)
