"""The strains and forces of a corotational beam segment, in its reference axes, with components first.

The strains are measured in the axes midway between the ends, so neither end is favoured. They keep every term
of second order for a cubic deflection: the shortening of the chord by bending, which makes the segment a
beam-column, its shortening by twist (Wagner, 1929), and the coupling of twist with bending.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.elements.beam.rotations import Quaternion, Rotation, cross, dot, halfway, skew, times
from tensodsl.solvers.elements.beam.tension import ONSET, Excess, Tension, in_tension

SIDES = np.array([[-1.0], [1.0]])  # of the middle, for the first end and the second
_IDENTITY = np.eye(3)[:, :, None]


class Properties(NamedTuple):
    """Each ends in an axis over the segments."""

    length: Floats  # as made
    span: Floats  # its chord in the reference state
    stretch: Floats
    along: Floats  # EA / l₀
    turning: Floats  # (3,) rigidity / l
    in_bending: Floats  # (3,) the share of a sway that is no shear
    polar: Floats  # (Iy + Iz) / A l²
    curl: Floats  # (3,)
    load: Floats  # (3,)
    preset: Floats  # (6,) stresses at no strain
    turns: Floats  # (4, 2) quaternions of the ends against the reference axes; (4, 0) for none


def x_cross(vectors: Floats) -> Floats:
    result = np.zeros(vectors.shape)
    result[1], result[2] = -vectors[2], vectors[1]
    return result


class Slopes(NamedTuple):
    """Derivatives that the force and the tangent share."""

    stretch_by_bend: Floats
    stretch_by_sway: Floats
    bend_by_spin: Floats  # (3, 3) by that of the second end against the first
    lag_by_bend: Floats  # (3, 3) of the spin of the middle axes behind the mean of the ends


class Actions(NamedTuple):
    """In the middle axes."""

    force: Floats  # on the second end
    moments: Floats  # (3, 2) on both ends
    lean: Floats  # what does its work on the direction of the chord
    load: Floats  # times l / 12
    offset: Floats  # what the end moments of that load do their work on


class Deformation:
    """`moved` (3, 3 or 5, k) is the motion of the second end against the first, then the rotation vectors."""

    def __init__(self, given: Properties, moved: Floats) -> None:
        self.given, length, relative = given, given.length, moved[:, 0]
        self.rotations, self.is_hinged = Rotation(moved[:, 1:]), moved.shape[1] > 3
        turned = self.rotations.quaternion
        self.nodes = turned[:2]
        ends = self.nodes.after(turned[2:]) if self.is_hinged else self.nodes
        self.ends = ends.after(Quaternion(given.turns)) if given.turns.size else ends
        self.middle, self.bend = halfway(self.ends[0], self.ends[1])
        self.chord = np.array([given.span + relative[0], relative[1], relative[2]])
        self.span = np.sqrt(dot(self.chord, self.chord))
        self.direction = self.middle.turn_back(self.chord) / self.span
        # The chord of a helix leans from its middle tangent without any sway.
        self.sway = x_cross(self.direction - self.bend[0] / 24 * self.bend)
        self.curvature = self.bend + cross(self.bend, self.sway)
        self.growth = (2 * given.span * relative[0] + dot(relative, relative)) / (self.span + given.span)
        self.bent_sway = given.in_bending * self.sway
        bowing = (
            dot(self.bend[1:], self.bend[1:] + 2 * given.curl[1:]) / 24
            + dot(self.bent_sway, self.bent_sway) / 10
        )
        self.stretch = given.stretch + self.growth + length * (bowing + given.polar * self.bend[0] ** 2 / 2)
        self._cubic_axial = given.preset[0] + given.along * self.stretch
        self.per_force = length / (4 * given.turning[1:])  # the x² of `tension`, over the axial force

    @cached_property
    def tension(self) -> Tension | None:
        """None if the cubic serves for every segment."""
        if not (self.per_force * self._cubic_axial).max() > ONSET:
            return None
        return in_tension(self._cubic_axial, self.given.along, self.per_force, self._weights)

    @cached_property
    def _weights(self) -> Excess:
        turning, fixed = self.given.turning[1:], self.fixed_end_moments
        bend, sway = turning * self.curvature[1:] ** 2 / 2, 6 * turning * self.bent_sway[1:] ** 2
        return Excess(bend, sway, fixed * self.bend[1:], -(fixed**2) / (10 * turning))

    @property
    def fixed_end_moments(self) -> Floats:
        """(2,): those of the load, about y and z."""
        return x_cross(self.middle.turn_back(self.given.load))[1:] * self.given.length / 12

    @property
    def axial(self) -> Floats:
        return self.tension.force if self.tension else self._cubic_axial

    @property
    def excess(self) -> Excess | None:
        return self.tension.excess if self.tension else None

    @property
    def firmness(self) -> Floats | float:
        """The share of EA that is left while tension pulls it straight."""
        return self.tension.firmness if self.tension else 1.0

    @property
    def strains(self) -> Floats:
        return np.concatenate([self.stretch[None], self.curvature, self.sway[1:]])

    @cached_property
    def stresses(self) -> Floats:
        given, stresses = self.given, self._cubic_stresses
        if self.excess:
            stresses = stresses.copy()
            stresses[0] = self.axial
            stresses[2:4] += given.turning[1:] * self.curvature[1:] * self.excess.bend
            stresses[4:] += 12 * (given.turning * given.in_bending * self.bent_sway)[1:] * self.excess.sway
        return stresses

    @cached_property
    def _cubic_stresses(self) -> Floats:
        given = self.given
        moments = given.turning * self.curvature, 12 * given.turning[1:] * self.bent_sway[1:]
        return given.preset + np.concatenate([(given.along * self.stretch)[None], *moments])

    @property
    def energy(self) -> Floats:
        """With the potential of the load along it."""
        energy = dot(self._cubic_stresses + self.given.preset, self.strains) / 2 + self._load_potential
        if self.excess:
            energy += np.multiply(self._weights, self.excess).sum(axis=(0, 1))
            energy -= (self.axial - self._cubic_axial) ** 2 / (2 * self.given.along)
        return energy

    @property
    def _load_potential(self) -> Floats:
        """Less that of the load lumped on the ends."""
        mean_offset = self.middle.turn(x_cross(self.bend + self.given.curl)) - x_cross(self.given.curl)
        return -self.given.length / 12 * dot(self.given.load, mean_offset)

    @cached_property
    def slopes(self) -> Slopes:
        given, bend, half = self.given, self.bend, Rotation(self.bend / 2)
        stretch_by_bend = given.length / 12 * (bend + given.curl)
        stretch_by_bend[0] = given.length * given.polar * bend[0]
        around = skew(half.vector)
        factor = half.remainder / (1 - half.remainder * half.square)
        return Slopes(
            stretch_by_bend,
            given.length / 5 * given.in_bending * self.bent_sway,
            _IDENTITY - factor * times(around, around),
            half.sine**2 * around,
        )

    def actions(self, stresses: Floats, load: Floats) -> Actions:
        bend, direction, slopes = self.bend, self.direction, self.slopes
        axial, moments, offset = stresses[0], stresses[1:4], bend + self.given.curl
        # `x_cross` passes over the first component, so the last three stresses serve for the two of the sway.
        lean = -x_cross(stresses[3:] + axial * slopes.stretch_by_sway + cross(moments, bend))
        load = self.middle.turn_back(load) * (self.given.length / 12)
        fixed = x_cross(load)
        on_bend = moments + cross(self.sway, moments) + axial * slopes.stretch_by_bend + fixed
        if self.excess:
            _, _, end_moment, sag = self.excess
            on_bend[1:] += end_moment * fixed[1:]
            offset[1:] += end_moment * bend[1:] - sag * fixed[1:] / (5 * self.given.turning[1:])
        on_bend -= bend[0] / 24 * lean
        on_bend[0] -= dot(lean, bend) / 24
        force = axial * direction + (lean - dot(lean, direction) * direction) / self.span
        on_middle = cross(lean, direction) + cross(load, x_cross(offset))
        opposed = times(slopes.bend_by_spin, on_bend + times(slopes.lag_by_bend, on_middle))
        return Actions(force, on_middle[:, None] / 2 + SIDES * opposed[:, None], lean, load, offset)

    def on_rotations(self, moments: Floats) -> Floats:
        """(3, 2 or 4): the end moments about the axes that each rotation vector is given in."""
        moments = self.middle.turn(moments)
        return np.concatenate([moments, self.nodes.turn_back(moments)], axis=1) if self.is_hinged else moments

    def gradient(self, stresses: Floats, load: Floats) -> Floats:
        """Of the energy, by `moved`."""
        force, moments, *_ = self.actions(stresses, load)
        on_rotations = self.rotations.conjugate(self.on_rotations(moments))
        return np.concatenate([self.middle.turn(force)[:, None], on_rotations], axis=1)
