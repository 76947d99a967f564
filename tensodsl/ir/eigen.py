"""Buckling and vibration: what is asked for, and what is found."""

from dataclasses import dataclass
from typing import Literal

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.loading import Loading

BucklingMethod = Literal["nonlinear", "linear"]


@dataclass(frozen=True)
class ModeShape:
    """A mode, with a largest movement of 1, at a node or along a beam."""

    nodes: Floats  # (n, 3)
    bent: Ints | None = None  # the beams, as members, if it is mostly their bending or twist between nodes
    is_twist: bool = False  # those beams turn about their axes, and hardly move


@dataclass(frozen=True)
class BucklingProblem:
    """The total load is `held` plus a factor times `scaled`. The prestress is held."""

    held: Loading
    scaled: Loading
    method: BucklingMethod
    euler_loads: Floats  # (m,) positive for a strut or bar whose section gives one; else NaN
    past_bifurcation: bool = False  # to find the member factor
    imperfection: float = 0.0  # the largest offset of an unstressed imperfection in the first mode's shape
    largest_factor: float | None = None  # where to stop looking


@dataclass(frozen=True)
class Buckling:
    factor: float | None  # of the first critical point; None if there is none up to `reached`
    kind: Literal["limit", "bifurcation"] | None
    mode: ModeShape | None
    member_factor: float | None  # None if no pinned member reaches its Euler load on the path followed
    member: int | None
    reached: float  # the greatest factor on the path
    ended_by: Literal["found", "factor", "strain", "no_convergence"]
    path_factors: Floats  # (k,)
    path_displacements: Floats  # (k,) of the point that moves most, along the way that it mostly moves
    path_node: int | None  # that point, if it is a node
    path_member: int | None  # or the beam that it lies on


@dataclass(frozen=True)
class Modes:
    frequencies: Floats  # (k,) in Hz, rising; negative where the state is unstable, 0 for a mechanism
    shapes: list[ModeShape]
    mass_shares: Floats  # (k, 3) the effective mass of each along x, y and z, over the whole mass
    rigid_motions: int  # left out of the list
