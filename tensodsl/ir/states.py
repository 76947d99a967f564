"""The reference state, and the equilibrium that a load leads to."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.chambers import GasStates
from tensodsl.ir.loading import Loading
from tensodsl.ir.structure import Pieces, Structure
from tensodsl.ir.water import Pond, StandingWater


@dataclass(frozen=True)
class ReferenceState:
    """Members between the structure's positions, straight but for its bent beams. It need not be in balance."""

    structure: Structure
    force: Floats  # (m,) EA (l − l₀) / l₀, and 0 in a slack cable
    rest_length: Floats  # (m,)
    spring_preload: Floats  # (n, 3) the force of the springs on their nodes
    load: Loading  # what already acts in this state
    fabric: Floats | None = None  # (t, 3) the forces of the membranes; given with them
    spring_moments: Floats | None = None  # (n, 3) the preload of the rotation springs
    is_inflated: bool = True  # else its chambers are sealed once their pressure has brought it to rest


@dataclass(frozen=True)
class Stability:
    """The verdict on a tangent stiffness, leaving out rigid-body motions that no support prevents."""

    stable: bool
    unstable_modes: int  # negative eigenvalues; 0 where the state is unstable only by having no stiffness
    mode: Floats | None  # (n, 3) the softest motion of an unstable state, with a largest movement of 1
    bent: Ints | None = None  # the beams, as members, if that motion is mostly their bending between nodes
    is_twist: bool = False  # those beams turn about their axes, and hardly move


STATIONS = 9  # evenly spaced along a beam, with both ends


class Stations(Protocol):
    """The values along the beams. They may be worked out on first use, which cannot fail."""

    @property
    def section_forces(self) -> Floats: ...

    @property
    def displacements(self) -> Floats: ...


class FoundStations(NamedTuple):
    section_forces: Floats
    displacements: Floats


@dataclass(frozen=True)
class Bending:
    """What a state has besides, if the structure has beams.

    A section force is that of the part beyond a station on the part before it, in the section's own axes:
    N, Vy, Vz, T, My, Mz. Over each two steps between stations it is close to a parabola, and exactly one in
    linear analysis.
    """

    rotations: Floats  # (n, 3) rotation vectors; 0 at a node that no beam is joined to rigidly
    reaction_moments: Floats  # (n, 3)
    stations: Stations

    @property
    def section_forces(self) -> Floats:
        """(b, STATIONS, 6)"""
        return self.stations.section_forces

    @property
    def displacements(self) -> Floats:
        """(b, STATIONS, 3) in global axes."""
        return self.stations.displacements


@dataclass(frozen=True)
class MembraneForces:
    forces: Floats  # (t, 3) per deformed width, along the deformed warp and across it
    wrinkled: Bools  # (t,) with tension in one direction only
    slack: Bools  # (t,) with none

    @staticmethod
    def at_rest(forces: Floats) -> "MembraneForces":
        never = np.zeros(len(forces), bool)
        return MembraneForces(forces, never, never)


def _nobody() -> Ints:
    return np.zeros(0, np.intp)


@dataclass(frozen=True)
class Equilibrium:
    displacements: Floats  # (n, 3)
    reactions: Floats  # (n, 3) of supports and springs, on the structure
    force: Floats  # (m,) the axial force of greatest size along each member
    force_range: Floats  # (m, 2) the least and the greatest axial force along it
    length: Floats  # (m,) the chord
    sag: Floats  # (m,) the greatest offset of a cable from its chord, measured along its load
    slack: Bools  # (m,) a cable whose rest length is at least its chord
    applied: Floats  # (3,) the resultant of the load
    residual: float  # the largest force out of balance at a node
    steps: int = 0
    iterations: int = 0
    stability: Stability | None = None  # None after linear analysis
    snapped_at: float | None = None  # the share of the load at which the structure snapped through
    unstable_at: float | None = None  # a share of the load at which it was unstable on the way
    adrift: Ints = field(default_factory=_nobody)  # nodes with a rigid motion that this load does not drive
    loose: Ints = field(default_factory=_nobody)  # other nodes whose position this equilibrium leaves open
    swung: Ints = field(default_factory=_nobody)  # nodes that moved freely before they took the load
    bending: Bending | None = None
    fabric: MembraneForces | None = None
    plastic_strain: Floats | None = None  # (m,) given if members can yield
    foil_strain: Floats | None = None  # (t,) the equivalent plastic strain, given if foil can yield
    water: StandingWater | None = None  # None if the load has no `pond`
    settled: bool = False  # it was let go on from a snap or from `unstable_at`, so neither is a failure
    absent: Pieces | None = None  # they have no force
    gas: GasStates | None = None
    strokes: Floats | None = None  # (m,) by which the jacks of a stage drew its members in
    clearances: Floats | None = None  # from each one-way support to its node; at most 0 where it bears

    @property
    def ponds(self) -> tuple[Pond, ...]:
        return self.water.ponds if self.water else ()

    @property
    def has_snapped(self) -> bool:
        """Whether it snapped through, and the spec does not let it settle."""
        return self.snapped_at is not None and not self.settled

    @property
    def is_stable(self) -> bool | None:
        """None after linear analysis, which does not check it."""
        return None if self.stability is None else self.stability.stable and not self.has_snapped

    @property
    def has_settled(self) -> bool:
        """Whether it went on from a snap, or from buckling, to a stable shape."""
        was_unstable = self.snapped_at is not None or self.unstable_at is not None
        return self.settled and was_unstable and bool(self.is_stable)

    @property
    def reaction_moments(self) -> Floats:
        """(n, 3): zero if there are no beams."""
        return self.bending.reaction_moments if self.bending else np.zeros(self.reactions.shape)
