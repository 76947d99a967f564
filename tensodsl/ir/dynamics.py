"""What a time history is asked for, and one moment of it."""

from dataclasses import dataclass
from typing import Literal

from tensodsl.ir.states import Equilibrium

Start = Literal["static", "sudden"]


@dataclass(frozen=True)
class TimePlan:
    step: float
    steps: int
    damping: float = 0.0  # the share of critical damping
    damped_between: tuple[float, float] | None = None  # Hz; the frequencies that have exactly that share
    dissipation: float | None = None  # 0 keeps energy; 1 wipes out what the step cannot resolve
    # At rest under the load of time 0, or in the reference state as that load strikes.
    start: Start = "static"


@dataclass(frozen=True)
class Damping:
    """What the integration settled on."""

    between: tuple[float, float] | None
    dissipation: float
    first_frequency: float  # about the start
    factors: tuple[float, float]  # of the mass and of the stiffness


@dataclass(frozen=True)
class Instant:
    time: float
    # With inertia and damping among its forces. Its `stability` is given only at a static start.
    state: Equilibrium
    damping: Damping
