"""Why there is no solution. Each error carries indices, which the caller turns into names."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.water import Pond


class SolverError(Exception):
    pass


@dataclass
class Unsupported(SolverError):
    """The load drives a whole part as a rigid body."""

    nodes: Ints
    has_supports: bool  # True if the part has supports, but too few
    motion: Floats  # (n, 3)


@dataclass
class Mechanism(SolverError):
    """The load drives a motion that strains no member."""

    motion: Floats  # (n, 3)


@dataclass
class NoConvergence(SolverError):
    reached: float  # the share of the load that was carried
    node: int  # where the force out of balance is largest
    residual: float


@dataclass
class GrowingPond(NoConvergence):
    """The path ends with water on the structure."""

    pond: Pond  # the largest, at the last equilibrium


@dataclass
class GivesWay(NoConvergence):
    """From the last equilibrium the structure moves far, and finds no rest."""

    motion: Floats  # (n, 3)


@dataclass
class NoPonding(SolverError):
    """The load has water, which this analysis cannot follow."""

    analysis: str


@dataclass
class OutOfReach(SolverError):
    """No strokes are found that give jacked members their forces."""

    members: Ints
    wanted: Floats
    reached: Floats


@dataclass
class Unheld(SolverError):
    """A load displaces nodes along axes that no support holds at the time."""

    nodes: Ints


@dataclass
class NoLength(SolverError):
    """A load takes the whole rest length of members."""

    members: Ints


@dataclass
class Collapse(NoConvergence):
    """Members yield, and neither hardening nor the rest of the structure takes up the load."""

    members: Ints


@dataclass
class SlidesAway(SolverError):
    """A run has a piece with no length left, or sags too deeply to be stable, or is a loop that is driven round."""

    reason: Literal["run_out", "too_deep", "circles"]
    members: Ints
    reached: float | None = None  # the share of the load that was carried
    time: float | None = None  # in a time history


@dataclass
class NoPrestress(SolverError):
    """`members` are the ones that block a prestress; `target` is the one at fault, if any is."""

    reason: Literal[
        "no_self_stress", "not_symmetric", "signs", "target", "guess", "only_beams", "no_section", "no_camber"
    ]
    members: Ints
    target: int | None = None
    nearest_residual: float | None = None  # how near the geometry comes to having a self-stress


@dataclass
class TooLarge(SolverError):
    """The question needs a dense decomposition beyond the stated size."""

    size: int
    limit: int


FormFault = Literal[
    "outgrown",  # nodes: where the load grows faster than the forces that carry it
    "cancel",  # nodes: whose force densities add up to nothing
    "singular",  # nodes: those that the force densities together leave open
    "unsupported",  # nodes: a part that no support holds in some direction
    "lengths",  # members: whose lengths cannot all be met; amount: the largest misfit
    "forces",  # nodes: where the prescribed forces cannot balance; amount: what is left over
    "collapsed",  # members: that shrink to no length
    "flat",  # a tensegrity that has no shape but a flat one
    "unbounded",  # members: that nothing stops from growing or shrinking
    "signs",  # members: cables that would push or struts that would pull
    "no_arch",  # members: a control arch that is no chain between supports; amount: its number
    "arch_target",  # members: the control arch that cannot reach its target; amount: the nearest it came
    "neck",  # triangles: that shrink to nothing or fold, as no surface has this prestress
    "burst",  # triangles: whose prestress cannot hold the pressure or load
    "sag_unloaded",  # members: a plain cable with no load across it
    "sag_straight",  # members: edge cables that are each a whole run, with no node to sag
    "sag_unmet",  # members: plain cables that no force gives their sag
    "sag",  # members: edge cables that cannot have this sag or force, or are no run between two ends
    "hinged_ring",  # members: a ring round an opening that folds between the points that hold it
    "hoop",  # members: a ring whose given force balances nowhere; amount: the force that suits the drawing
    "topples",  # members: struts that fall over
    "forces_topple",  # members: whose given forces pull struts over; nodes: the ends of those
    "field",  # triangles: where the projected forces are not in equilibrium; amount: the share that is lacking
    "not_tension",  # triangles: where the projected forces are not positive definite
    "no_plan",  # triangles: that are vertical, or overlap in plan
    "no_stresses",  # triangles: where no tension balances the shape; amount: the least relative residual
    "chamber",  # members: chambers that cannot reach their aim
    "chamber_rim",  # members: a chamber with no rim to measure a rise from
    "beams_give_way",  # members: beams that cannot carry the forces of the form
    "beams_swing",  # members: beams that the forces turn or carry off as a mechanism
    "preset_swings",  # members: preset beams that cannot hold the forces where they are drawn
    "no_convergence",  # nodes: the worst; amount: the force out of balance there
]


@dataclass
class NoForm(SolverError):
    reason: FormFault
    nodes: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    members: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    amount: float | None = None
    triangles: Ints = field(default_factory=lambda: np.zeros(0, np.intp))


PatternFault = Literal[
    "degenerate",  # triangles with no area
    "sides",  # neighbours face opposite ways, or three meet at an edge
    "closed",  # no edge to start a seam from
    "too_many",  # more panels than the limit
    "no_seams",  # no geodesics were found that leave panels which lie flat and fit
    "outline",  # the allowances give no simple cut line
    "far_point",  # a point for a seam is not near the cloth
    "no_direction",  # it has no direction, and the cloth no warp
    "idle_point",  # no cloth lies that way from it
    "no_geodesic",  # the way to its second point leaves the cloth
    "cut_out",  # it parts a panel, takes all of it, or meets a hole
    "small_cut_out",  # it does not reach past the allowance
    "patch",  # it has no simple outline, meets a hole, or does not fit the roll
]


@dataclass
class NoPattern(SolverError):
    """Why a surface has no cutting pattern."""

    reason: PatternFault
    triangles: Ints


@dataclass
class Massless(SolverError):
    """Nothing that can move has a mass."""


@dataclass
class ChangingLoss(SolverError):
    """What the load of a time history removes is not the same at all times."""


@dataclass
class Undamped(SolverError):
    """Damping is a share of the critical, but the start has no frequency to take that from."""


@dataclass
class Stalled(SolverError):
    """A time step does not converge, however it is cut."""

    time: float
    node: int  # where the force out of balance is largest
