"""Members as straight lines between their ends: what every kind of member shares."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.states import ReferenceState
from tensodsl.ir.structure import Kind, Pieces
from tensodsl.solvers.elements.vectors import dots, lengths
from tensodsl.solvers.numerics.tolerances import ROUNDING

_ON_ENDS = np.hstack([-np.eye(3), np.eye(3)])  # a product is far quicker than to interleave short rows


@dataclass(frozen=True)
class Chords:
    members: Ints
    dofs: Ints  # (m, 2)
    cable: Bools
    chord: Floats  # (m, 3) in the reference state
    length: Floats  # of that chord
    rest_length: Floats
    stretch: Floats  # length − rest_length, kept apart so that a small strain keeps its digits
    axial_stiffness: Floats
    masses: Floats
    load: Floats  # (m, 3) along each

    @classmethod
    def of(cls, reference: ReferenceState) -> Self:
        members, positions = reference.structure.members, reference.structure.positions
        chord = positions[members.ends[:, 1]] - positions[members.ends[:, 0]]
        cable, length, rest = members.kind == Kind.CABLE, lengths(chord), reference.rest_length
        slack = cable & (reference.force <= 0) & (rest > length * (1 + ROUNDING))
        stretch = np.where(slack, length - rest, reference.force * rest / members.axial_stiffness)
        given = members.axial_stiffness, members.mass_per_length * rest, np.zeros(chord.shape)
        return cls(np.arange(len(length)), members.ends, cable, chord, length, rest, stretch, *given)

    @classmethod
    def taken_from(cls, chords: "Chords", which: Ints | slice = slice(None)) -> Self:
        return cls(*(getattr(chords, field.name)[which] for field in fields(Chords)))

    @property
    def links(self) -> Ints:
        return self.dofs[:0]

    @property
    def nominal_stiffness(self) -> Floats:
        return self.axial_stiffness / self.rest_length

    @property
    def identity(self) -> Ints:
        return self.members

    def among(self, pieces: Pieces) -> Bools:
        return pieces.members[self.members]

    def own(self, of_members: Floats) -> Floats:
        """Its rows of an array over all members."""
        return of_members if len(of_members) == len(self.members) else of_members.take(self.members, axis=0)

    def relative(self, displacement: Floats) -> Floats:
        """(m, 3): the displacement of each second end against the first."""
        first, second = displacement.take(self.dofs.T, axis=0)
        return second - first


def between_ends(matrices: Floats) -> Floats:
    """(m, 2, 2, 3, 3) from the stiffness (m, 3, 3) of one end against the other."""
    opposite = -matrices
    return np.stack([matrices, opposite, opposite, matrices], axis=1).reshape(-1, 2, 2, 3, 3)


def straight_tangent(direction: Floats, along: Floats, across: Floats) -> Floats:
    """(m, 3, 3) from the stiffness along each member and across it."""
    matrices = np.einsum("mi,mj->mij", (along - across)[:, None] * direction, direction)
    matrices.reshape(-1, 9)[:, ::4] += across[:, None]
    return matrices


def end_forces(pull: Floats) -> Floats:
    return (pull @ _ON_ENDS).reshape(-1, 2, 3)


def straight_force_range(force: Floats, direction: Floats, load: Floats) -> Floats:
    """(m, 2): the axial part of a member's load makes its force vary about that at mid-length."""
    return force[:, None] + np.outer(np.abs(dots(direction, load)), [-0.5, 0.5])
