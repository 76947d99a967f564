"""What form-finding is asked for, and what it finds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.chambers import ChamberAims
from tensodsl.ir.loading import Loading
from tensodsl.ir.structure import Beams, Structure

FormMethod = Literal[
    "force_density",
    "prescribed",
    "dynamic_relaxation",
    "kinematic",
    "adaptive_force_density",
    "catenary_approximation",
    "best_fit",
    "updated_reference",
    "projected",
    "projected_dual",
]
# From (k, 2) points in plan to (k, 3) projected forces Nxx, Nyy, Nxy.
StressField = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Prescribed:
    """Each is (m,), with NaN where it is not given. A member has at most one."""

    q: Floats
    force: Floats
    length: Floats
    rest_length: Floats  # only where the member has a stiffness
    sag: Floats | None = None  # of the run of edge cables that the member is part of, from that run's chord
    sag_ratio: Floats | None = None  # the same over the length of that chord


@dataclass(frozen=True)
class Symmetry:
    """A group that maps the drawn nodes, the members and what they prescribe onto themselves."""

    operations: Floats  # (k, 4, 4), the identity first
    images: Ints  # (k, n) the node that each operation takes each node to


@dataclass(frozen=True)
class ControlArch:
    """One chain of members between supports, or several that are steered as one. It has one target."""

    members: Ints
    rise: float | None = None
    length: float | None = None


@dataclass(frozen=True)
class HangingRun:
    """Plain cables from one end of a span to the other. One of `sag` and `sag_ratio` is 0."""

    members: Ints
    feet: Ints  # (2,) the nodes at its ends
    sag: float
    sag_ratio: float


@dataclass(frozen=True)
class ElasticBeams:
    """The beams whose stiffness takes part in the form. Arrays are over all beams."""

    bends: Bools  # made as drawn or straight, and found bent
    preset: Bools  # made so as to end up as drawn
    straight: Bools  # those of `bends` whose run is straight when unstressed
    rest_length: Floats  # NaN for the drawn length
    splices: Ints  # (k, 2) the pairs of ends at which a straight run goes on, each as 2 × beam + end


@dataclass(frozen=True)
class FormProblem:
    structure: Structure  # as drawn, with no springs; a member of unknown mass weighs nothing
    prescribed: Prescribed
    loading: Loading  # its lengths and areas are those of the shape that is found
    symmetry: Symmetry | None = None
    arches: tuple[ControlArch, ...] = ()
    bounds: Floats | None = None  # (m, 2) the least and the greatest force density of a best fit
    fabric: Floats | None = None  # (t, 2) the warp and weft forces asked of the membranes
    field: StressField | None = None
    elastic: ElasticBeams | None = None
    hanging: tuple[HangingRun, ...] = ()  # their force densities are to be found
    aims: ChamberAims | None = None  # given with chambers
    volumes: Floats | None = None  # (c,) that they are held to; NaN for one whose pressure is in the load


@dataclass(frozen=True)
class ArchStep:
    """One solved shape of the catenary approximation. Each array has an entry for each control arch."""

    q: Floats  # the mean force density
    rise: Floats
    length: Floats


@dataclass(frozen=True)
class StressedBeams:
    """Beams that carry moments in the reference state."""

    beams: Beams  # all of them; the axes hold for those that are bent
    rest_length: Floats  # (b,) as made; NaN for one that is not bent
    # (b, STATIONS, 3) from the drawing to the shape to make; 0 but for preset beams
    camber: Floats | None = None

    def joined(self, which: Ints, preset: "StressedBeams") -> "StressedBeams":
        """With these of its beams as the preset ones."""
        own, count, rest_length = preset.beams.bent, len(self.rest_length), self.rest_length.copy()
        assert own and preset.camber is not None
        camber = np.zeros((count, *preset.camber.shape[1:]))
        rest_length[which], camber[which] = preset.rest_length, preset.camber
        bent = (self.beams.bent or own.blank(count)).put(which, own)
        return StressedBeams(replace(self.beams, bent=bent), rest_length, camber)


@dataclass(frozen=True)
class FoundForm:
    positions: Floats  # (n, 3)
    force: Floats  # (m,)
    method: FormMethod
    iterations: int
    residual: float  # the largest force out of balance at a node, over the largest member force
    steps: tuple[ArchStep, ...] = ()
    fabric: Floats | None = None  # (t, 3) the forces of the membranes, which the residual takes in
    # of the dual problem: whether the shape fixes the forces, but for their scale
    is_unique: bool | None = None
    stressed: StressedBeams | None = None
    pressures: Floats | None = None  # (c,) of the chambers
    prestress_scales: Floats | None = None  # (c,) of the cloth of each, where that was found
