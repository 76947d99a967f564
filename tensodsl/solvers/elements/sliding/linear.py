"""Runs without friction in linear analysis.

A run has one tension, N₀ + EA/Σl₀ times the sum of the elongations of its pieces, and goes slack as a whole.
The part of a load that acts along the pieces makes the tension rise and fall about that.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tensodsl.ir.arrays import Bools, Floats
from tensodsl.solvers.elements.interface import Elements, Response, Traits
from tensodsl.solvers.elements.records import Contact, ElementResults, LoadState, Stiffness
from tensodsl.solvers.elements.sliding.chains import Chains, on_nodes, sizes


@dataclass(frozen=True)
class LinearRuns(Chains, Elements):
    prestress: Floats  # (k,)
    across: Floats  # the geometric stiffness

    @property
    def traits(self) -> Traits:
        return Traits(unilateral=True)

    def under(self, load: LoadState) -> Self:
        stretch = self.stretch - load.thermal_strain[self.members] * self.length
        return replace(self, load=load.on_members[self.members], stretch=stretch)

    def braced(self, kept: Bools) -> Self:
        return replace(self, across=self.across * kept[:, None])

    def respond(self, displacement: Floats) -> "LinearRunResponse":
        return LinearRunResponse(self, self.relative(displacement))


class LinearRunResponse(Response):
    elements: LinearRuns

    def __init__(self, runs: LinearRuns, relative: Floats) -> None:
        self.elements, self._relative, direction = runs, relative, runs.direction
        self._elongation = np.einsum("kpi,kpi->kp", direction, relative)
        self._sideways = relative - self._elongation[..., None] * direction
        self._fall = np.einsum("kpi,kpi->kp", direction, runs.load)
        at_ends = -np.cumsum(np.pad(self._fall, ((0, 0), (1, 0))), axis=1)
        # The tension that the load along the run gives the middle of each piece, with none where it is least.
        self._hung = at_ends[:, 1:] + self._fall / 2 - at_ends.min(axis=1, keepdims=True)
        spare = runs.stretch + self._elongation - self._hung * runs.rest_length / runs.axial_stiffness
        self._stretch = spare.sum(axis=1)
        self._engaged = self._stretch >= 0
        self._tension = self._engaged * self.stiffness * self._stretch
        self.axial = self._tension[:, None] + self._hung
        self._pull = self.axial[..., None] * direction + runs.across[..., None] * self._sideways
        self.force = on_nodes(self._pull)

    @property
    def energy(self) -> float:
        sideways = np.vdot(self.elements.across, sizes(self._sideways) ** 2)
        return float((self._tension @ self._stretch + sideways) / 2 + np.vdot(self._hung, self._elongation))

    @property
    def stiffness(self) -> Floats:
        return self.elements.nominal_stiffness

    @property
    def carried(self) -> Floats:
        return sizes(self._pull).max(axis=1)

    def tangent(self) -> Stiffness:
        count = self.axial.shape[1]
        along = (self._engaged * self.stiffness)[:, None, None] * np.ones((count, count))
        return Stiffness(self.elements.straight_blocks(along, self.elements.across))

    def regime(self) -> bytes:
        return self._engaged.tobytes() + (self.elements.across != 0).tobytes()

    def idle(self, tolerance: Floats) -> Bools:
        return np.asarray(self._tension <= tolerance[self.elements.dofs].min(axis=1))

    def contact(self) -> Contact:
        return Contact(-self._stretch, self.stiffness, self._tension, np.zeros(len(self._stretch), bool))

    def unbraced(self, inflated: bool) -> Bools:
        return ~self._engaged & (self.elements.prestress != 0)

    def turn_and_strain(self) -> tuple[float, float]:
        runs = self.elements
        strain = np.abs(self.axial - runs.prestress[:, None]) / runs.axial_stiffness
        return float((sizes(self._relative) / runs.length).max()), float(strain.max())

    def report(self, results: ElementResults, tolerance: Floats, acceleration: Floats | None) -> None:
        members, slack = self.elements.members, self.idle(tolerance)[:, None]
        force = np.where(slack, self._hung, self.axial)
        results.force_range[members] = force[..., None] + np.abs(self._fall)[..., None] * [-0.5, 0.5]
        results.slack[members] = results.idle[members] = slack
