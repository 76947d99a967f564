"""The structure as drawn: nodes, supports, members and panels."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.chambers import Chambers


class Kind(IntEnum):
    CABLE = 0
    STRUT = 1
    BAR = 2
    BEAM = 3


_SIGNS = np.array([1.0, -1.0, 0.0, 0.0])  # for each kind


def signs_of(kind: Ints) -> Floats:
    """Of the force that members can carry: 1 for a cable, −1 for a strut and 0 for any other."""
    return _SIGNS[kind]


@dataclass(frozen=True)
class Supports:
    axes: Floats  # (n, 3, 3) orthonormal rows; the identity except at skew supports
    held: Bools  # (n, 3) along each row of `axes`
    springs: Floats  # (n, 3, 3) stiffness to the ground, in global axes

    def supported(self) -> Bools:
        """(n,): the nodes with a held axis or a spring. NumPy's `any` is slow along short rows."""
        found = self.held[:, 0] | self.held[:, 1] | self.held[:, 2]
        return found | self.springs.any(axis=(1, 2)) if self.springs.any() else found


def held_projections(supports: Supports, nodes: Ints | slice = slice(None)) -> Floats:
    """(n, 3, 3): on the held axes of each node, or of these."""
    axes = supports.axes[nodes]
    return (axes * supports.held[nodes][:, :, None]).mT @ axes


def principal_springs(springs: Floats) -> tuple[Floats, Floats]:
    """Of (..., 3, 3) springs: three directions as rows, and the stiffness along each, which is 0 if it is rounding."""
    sizes, axes = np.linalg.eigh(springs)
    return axes.mT, sizes * (sizes > 1e-12 * sizes[..., -1:])


@dataclass(frozen=True)
class Bearings:
    """Supports that only push."""

    numbers: Ints  # (k,) each keeps its own through the stages
    nodes: Ints
    directions: Floats  # (k, 3) in which they push
    gaps: Floats  # from the reference state; NaN for one that touches its node when it is put in
    stiffness: Floats  # infinite for a rigid one

    def take(self, which: Bools) -> "Bearings":
        return Bearings(**{name: values[which] for name, values in vars(self).items()})


@dataclass(frozen=True)
class Footing:
    """All that holds a structure in analysis."""

    movements: Supports
    rotations: Supports | None
    bearings: Bearings | None = None

    def supported(self, closed: Bools | None = None) -> Bools:
        """(n,): the nodes at which a movement or a rotation is held or sprung, or a `closed` bearing pushes."""
        held = self.movements.supported() | (self.rotations.supported() if self.rotations else False)
        if self.bearings:
            held[self.bearings.nodes if closed is None else self.bearings.nodes[closed]] = True
        return held


class Pieces(NamedTuple):
    """Some of the members and faces of a structure."""

    members: Bools  # (m,)
    faces: Bools  # (f,)

    @staticmethod
    def none(structure: "Structure") -> "Pieces":
        counts = len(structure.members.ends), len(structure.panels.mass_per_area)
        return Pieces(*(np.zeros(count, bool) for count in counts))

    def plus(self, others: "Pieces") -> "Pieces":
        return Pieces(self.members | others.members, self.faces | others.faces)

    def less(self, others: "Pieces") -> "Pieces":
        return Pieces(self.members & ~others.members, self.faces & ~others.faces)

    def any(self) -> bool:
        return bool(self.members.any() or self.faces.any())

    def equals(self, others: "Pieces") -> bool:
        return all(map(np.array_equal, self, others))


class Plasticity(NamedTuple):
    """A row for each member, or for each triangle of cloth."""

    strength: Floats  # the force, or force per width, at first yield; infinite for one that stays elastic
    hardening: Floats  # the share of its stiffness that it has after that

    @property
    def yields(self) -> Bools:
        return np.isfinite(self.strength)


@dataclass(frozen=True)
class Members:
    """A property that the spec does not give is NaN. The caller checks those that a step needs."""

    ends: Ints  # (m, 2)
    kind: Ints  # (m,) a Kind
    group: Ints  # (m,)
    orbit: Ints  # (m,) numbered from 0 without gaps; shared by the symmetric copies of one member
    axial_stiffness: Floats  # (m,) EA
    mass_per_length: Floats  # (m,) per unstressed length


class SlidingRun(NamedTuple):
    """One cable that slides through its inner nodes."""

    members: Ints  # (p,) its pieces, in order
    nodes: Ints  # (p + 1,) a loop ends with its first
    friction: Floats  # (p,) at the node before each piece


@dataclass(frozen=True)
class BentBeams:
    """The beams that carry moments in the reference state, as the segments that analysis divides them into.

    Arrays are over all the beams, and most then over 8 places for segments, of which the first `counts` are used.
    """

    counts: Ints  # (b,) 0 for a beam that is straight and has only an axial force
    made_straight: Bools  # (b,) bending-active
    at_ends: Floats  # (b, 2, 3, 3) the axes of the section at each end of a beam
    chords: Floats  # (b, 8, 3)
    ends: Floats  # (b, 8, 2, 3, 3) the axes of the section at each end of a segment
    length: Floats  # (b, 8) as made
    stretch: Floats  # (b, 8) the chord less the rest length
    curl: Floats  # (b, 8, 3) the unstressed bend that a bow gives
    preset: Floats  # (b, 8, 6) stresses at no strain, in a beam that is made so as to end up as drawn

    def take(self, which: Ints) -> "BentBeams":
        return BentBeams(**{name: values[which] for name, values in vars(self).items()})

    def blank(self, count: int) -> "BentBeams":
        """For that many beams that are not bent."""
        return BentBeams(
            **{name: np.zeros((count, *one.shape[1:]), one.dtype) for name, one in vars(self).items()}
        )

    def put(self, which: Ints, others: "BentBeams") -> "BentBeams":
        arrays = {name: values.copy() for name, values in vars(self).items()}
        for name, values in vars(others).items():
            arrays[name][which] = values
        return BentBeams(**arrays)


@dataclass(frozen=True)
class Beams:
    """What the members that bend have besides. Local x runs from the first end to the second."""

    members: Ints  # (b,)
    axes: Floats  # (b, 3, 3) the rows are local x, y and z
    bending_stiffness: Floats  # (b, 2) EIy and EIz
    torsion_stiffness: Floats  # (b,) GJ
    gyration: Floats  # (b,) (Iy + Iz) / A: times the mass, it is the inertia about the axis
    released: Bools  # (b, 2, 3) each end is free to turn about local x, y, z
    bow: Floats  # (b, 2) along local y and z: the unstressed offset at mid-length of a half sine wave
    bent: BentBeams | None = None
    # (b, 2) 1 / G Asz and 1 / G Asy, which go with EIy and EIz; 0 for none
    shear_flexibility: Floats | None = None
    warping_stiffness: Floats | None = None  # (b,) E Cw, which only raises the load of torsional buckling
    unevenly_loaded: Bools | None = None  # (b,) a load varies along it, so it is always divided in full

    @property
    def is_bent(self) -> Bools:
        return self.bent.counts > 0 if self.bent else np.zeros(len(self.members), bool)

    @property
    def end_axes(self) -> Floats:
        """(b, 2, 3, 3)"""
        straight = np.stack([self.axes, self.axes], axis=1)
        if not self.bent:
            return straight
        return np.where(self.is_bent[:, None, None, None], self.bent.at_ends, straight)

    def have_stiffness(self, members: Members) -> Bools:
        """(b,): whether EA, GJ and both EI are known."""
        needed = members.axial_stiffness[self.members], self.torsion_stiffness, *self.bending_stiffness.T
        return np.asarray(np.isfinite(needed).all(axis=0))

    def take(self, which: Ints) -> "Beams":
        arrays = {name: one[which] for name, one in vars(self).items() if isinstance(one, np.ndarray)}
        return Beams(**arrays, bent=self.bent and self.bent.take(which))


@dataclass(frozen=True)
class Panels:
    """Cladding. Face i has the nodes corners[starts[i]:starts[i + 1]], anticlockwise about its normal."""

    starts: Ints  # (f + 1,)
    corners: Ints
    mass_per_area: Floats  # (f,)
    tributary: Bools | None = None  # (f,) its load on a side is a triangle or a trapezoid, and not even


@dataclass(frozen=True)
class Membranes:
    """Triangles of cloth. Their faces are among the Panels, which carry their loads and mass.

    Forces are per width, in the order warp, weft, shear, in the axes of `geometry.triangles.cloth_axes`.
    """

    corners: Ints  # (t, 3)
    face: Ints  # (t,)
    share: Floats  # (t,) of the cloth that it stands for: a half where two triangulations overlie
    warp: Floats  # (t, 3) the direction that is laid on each triangle of the reference state
    stiffness: Floats  # (t, 3, 3) against the strains of warp and weft and the shear angle; NaN if unknown
    wrinkles: Bools  # (t,) it carries no compression
    added_mass: Floats | float = 0.0  # (t,) per area: it has inertia, and no weight
    plasticity: Plasticity | None = None


@dataclass(frozen=True)
class Structure:
    positions: Floats  # (n, 3)
    point_masses: Floats  # (n,)
    supports: Supports
    members: Members
    panels: Panels
    beams: Beams | None = None
    rotation_supports: Supports | None = None  # given with the beams
    membranes: Membranes | None = None
    plasticity: Plasticity | None = None  # of the members
    chambers: Chambers | None = None
    footing: Footing | None = None  # given with bearings; `supports` then has those with no gap as two-way
    runs: tuple[SlidingRun, ...] = ()

    @property
    def sliding(self) -> Ints:
        """The members that are pieces of runs."""
        return np.concatenate([np.zeros(0, np.intp), *(run.members for run in self.runs)])

    @property
    def has_history(self) -> bool:
        """Whether the order of its loads matters, as it does with friction or yielding."""
        yields = self.plasticity or (self.membranes and self.membranes.plasticity)
        return bool(yields) or any(run.friction.any() for run in self.runs)

    def with_whole_runs(self, pieces: Pieces) -> Pieces:
        """And the rest of each run that has a piece among them."""
        members = pieces.members.copy()
        for run in self.runs:
            members[run.members] = members[run.members].any()
        return pieces._replace(members=members)

    def over_runs(self, values: Floats) -> Floats:
        """(m,): for a piece of a run the sum over that run, and for any other member its own value."""
        sums = values.copy()
        for run in self.runs:
            sums[run.members] = values[run.members].sum()
        return sums
