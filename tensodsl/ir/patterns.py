"""A surface that is to be made of flat cloth, and the panels that make it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints

ALIKE = 1e-3  # m: about what a cutting table can hold


class Places(NamedTuple):
    """Edges and nodes of the cloth, each with a width or a radius."""

    pairs: Ints = np.zeros((0, 2), np.intp)  # a node is both ends of its pair
    sizes: Floats = np.zeros(0)

    @property
    def is_node(self) -> Bools:
        return self.pairs[:, 0] == self.pairs[:, 1]


class ChosenSeam(NamedTuple):
    """With neither a direction nor a second point, it runs along the warp."""

    point: Floats
    direction: Floats | None = None
    second_point: Floats | None = None


class Details(NamedTuple):
    """What a workshop needs besides plain panels."""

    seams: Sequence[ChosenSeam] = ()
    max_length: float = math.inf
    easing: Places = Places()
    allowances: Places = Places()
    cut_outs: Places = Places()
    patches: Places = Places()
    pockets: Places = Places()
    stiffness: Floats | None = None  # (t, 3, 3) by which to weigh the strains of flattening
    alike_within: float = ALIKE


class Tailoring(NamedTuple):
    roll_width: float
    compensation: tuple[float, float] = (0.0, 0.0)  # the share by which warp and weft are cut short
    seam_allowance: float = 0.0  # on each of the two panels
    edge_allowance: float = 0.0
    details: Details = Details()

    @property
    def scale(self) -> Floats:
        """What the compensation leaves of a length along the warp, and along the weft."""
        return 1 - np.array(self.compensation)


@dataclass(frozen=True)
class PatternRequest:
    points: Floats  # (n, 3)
    corners: Ints  # (t, 3) anticlockwise from the outside
    warp: Floats  # (t, 3) NaN where it is free
    seams: Ints  # (s, 2) edges that must be seams
    tailoring: Tailoring


@dataclass(frozen=True)
class Side:
    """One panel's side of a seam."""

    line: Floats  # (k, 2) with the panel on its left
    seam: int  # the other side has the same number, and runs the other way
    neighbour: int
    leads: bool  # true of one side of each seam


@dataclass(frozen=True)
class PanelMesh:
    """Where each point of a panel goes."""

    points: Floats  # (k, 3) on the surface
    flat: Floats  # (k, 2) as cut
    corners: Ints  # (t, 3)
    source: Ints  # (t,) the triangle of the request that each is part of
    loops: list[Ints]  # the points of each seam line, before any cut-out

    @property
    def areas(self) -> Floats:
        """(t,) as cut."""
        return np.linalg.det(np.diff(self.flat[self.corners], axis=1)) / 2


@dataclass(frozen=True)
class FlatPanel:
    """Compensated, seen from the outside, and in its place on the roll: x is along the roll and the warp."""

    seam_lines: list[Floats]  # closed: the outline anticlockwise, then any holes clockwise
    cut_lines: list[Floats]  # likewise, with the allowances
    sides: list[Side]
    centre: Floats  # (2,) a point well inside
    clearance: float  # from there to the nearest seam line
    length: float  # within the cut line, as are the width and the area
    width: float
    area: float
    surface_area: float
    strain: float  # the principal strain of greatest size, before compensation
    mean_strain: float  # by area
    off_warp: float  # the mean angle between the roll and the warp that was asked for
    mesh: PanelMesh
    edges: Sequence[Floats] = ()  # the rest of its seam lines, from corner to corner


class Fitting(NamedTuple):
    """A piece that is welded onto panels."""

    kind: Literal["patch", "pocket"]
    cut_lines: list[Floats]  # as for a panel
    panels: list[int]
    position: Floats  # (3,) on the surface
    seat: Floats | None  # the outline of a patch where it lies on its panel


class Likeness(NamedTuple):
    first: int  # the first panel of this shape
    is_mirrored: bool


class Annotations(NamedTuple):
    """What a drawing shows besides the pieces."""

    key_plan: bool = False
    dimensions: bool = False


@dataclass(frozen=True)
class Pattern:
    panels: list[FlatPanel]
    roll_width: float
    roll_length: float
    seam_length: float
    seam_mismatch: float  # the greatest difference between the two sides of a seam
    fittings: Sequence[Fitting] = ()
    likenesses: Sequence[Likeness] = ()  # of each panel
    annotations: Annotations = field(default_factory=Annotations)


class SewingRequest(NamedTuple):
    pattern: Pattern
    faces: Ints  # (t,) that of each triangle of the pattern's request
    permanent_strain: tuple[float, float]  # by which warp and weft grow for good once they are stressed
