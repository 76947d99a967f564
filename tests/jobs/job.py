"""A job as plain numbers in SI units. The spec is written from it, and the answer is checked against it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

GRAVITY, ATMOSPHERE, GAS_TEMPERATURE = 9.80665, 101325.0, 293.15
STEEL_EXPANSION, POISSON = 12e-6, 0.3


class Quantity(NamedTuple):
    value: float
    dimension: str


class Section(NamedTuple):
    """A steel tube, or with no wall a rope of that solid diameter."""

    diameter: float
    wall: float | None
    modulus: float
    density: float = 7850.0

    @property
    def bore(self):
        return self.diameter - 2 * self.wall if self.wall else 0.0

    @property
    def area(self):
        return np.pi / 4 * (self.diameter**2 - self.bore**2)

    @property
    def inertia(self):
        return np.pi / 64 * (self.diameter**4 - self.bore**4)

    def euler_load(self, length):
        return np.pi**2 * self.modulus * self.inertia / length**2


class Fabric(NamedTuple):
    """Stiffnesses are per width, and the mass is per area."""

    warp: float
    weft: float
    shear: float
    nu: float
    mass: float
    expansion: float

    @property
    def compliance(self):
        across = -self.nu / self.warp
        return np.array([[1 / self.warp, across, 0], [across, 1 / self.weft, 0], [0, 0, 1 / self.shear]])


@dataclass
class Members:
    name: str
    kind: str
    ends: np.ndarray
    section: Section
    attributes: dict


@dataclass
class Faces:
    """Triangles of cloth, or with no fabric of cladding."""

    name: str
    corners: np.ndarray
    fabric: Fabric | None = None
    prestress: tuple = ()
    warp: np.ndarray | None = None  # None where it is radial about the centre of the job
    gas_side: int = 0  # 1 with a chamber under it, and −1 with one over it

    @property
    def mass(self):
        return self.fabric.mass if self.fabric else 5.0


class Chamber(NamedTuple):
    pressure: float
    sealed: bool


class Spread(NamedTuple):
    """A load per area, which changes evenly across the plan."""

    level: float  # at the centre of the job
    slope: np.ndarray


class Stage(NamedTuple):
    """The first applies the self weight. Each may then add groups, and shorten or jack one."""

    name: str
    add: tuple = ()
    shorten: tuple = ()  # a group and a length
    jack: tuple = ()  # a group and its force, over that which it has in the stage before


class Flaw(NamedTuple):
    """Why a job cannot stand, and a pattern that the message must match."""

    name: str
    message: str


@dataclass
class Job:
    kind: str
    points: np.ndarray = field(default_factory=lambda: np.zeros((0, 3)))
    members: list = field(default_factory=list)
    faces: list = field(default_factory=list)  # snow and wind act on the first
    supports: list = field(default_factory=list)  # nodes and their axes
    chamber: Chamber | None = None
    prestress: tuple = ()  # a group and its force; without, the form is found
    found_under_weight: bool = False
    snow: Spread | None = None
    wind: Spread | None = None
    heat: float = 0.0
    gas_heat: float = 0.0
    stages: list = field(default_factory=list)
    combos: dict = field(default_factory=dict)  # the factor of each load, by name
    flaw: Flaw | None = None
    centre: np.ndarray = field(default_factory=lambda: np.zeros(3))

    def nodes(self, points):
        """Their numbers. A point where there is no node gets a new one."""
        return np.array([self.node(point) for point in points])

    def node(self, point):
        found = np.flatnonzero(np.linalg.norm(self.points - point, axis=1) < 1e-6)
        if not len(found):
            self.points = np.vstack([self.points, point])
        return found[0] if len(found) else len(self.points) - 1

    def add(self, kind, name, ends, section, **attributes):
        self.members.append(Members(name, kind, np.reshape(ends, (-1, 2)), section, attributes))

    def support(self, nodes, axes):
        self.supports.append((np.atleast_1d(nodes), axes))

    def names(self, prefix):
        return tuple(group.name for group in self.members if group.name.startswith(prefix))

    def of_members(self, read):
        """(m, …): what `read` gives for the group of each member."""
        return np.array([read(group) for group in self.members for _ in group.ends])

    @property
    def ends(self):
        return np.vstack([group.ends for group in self.members])

    @property
    def cloths(self):
        return [faces for faces in self.faces if faces.fabric]
