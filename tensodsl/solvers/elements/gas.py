"""The gas in chambers, which keeps p V / T constant in absolute pressure.

The nominal pressure is a load like any other, so this adds only the change Δp = P₀ (τ V₀ / V − 1), where P₀ is the
absolute pressure at the sealed volume V₀, and τ the ratio of the temperatures. With g the gradient of V, the force
is −Δp g. The tangent is the load stiffness of Δp, which is sparse, plus (P₀ τ V₀ / V²) g gᵀ for each chamber.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.chambers import Chambers, GasStates
from tensodsl.ir.structure import Pieces
from tensodsl.solvers.elements.interface import Elements, Response, Traits
from tensodsl.solvers.elements.pressure import load_stiffness
from tensodsl.solvers.elements.records import ElementResults, InternalForces, LoadState, LowRank, Stiffness
from tensodsl.solvers.elements.vectors import dots, lengths

# Of the sealed volume. Below that the law goes on in a straight line, so that any trial step has a value.
_SQUEEZED = 0.05


class _Filling(NamedTuple):
    """Of each chamber."""

    volume: Floats  # at which it was sealed; NaN while it is open, or a blower holds its pressure
    is_open: Bools
    warming: Floats | float = 0.0  # τ − 1


@dataclass(frozen=True)
class Gas(Elements):
    dofs: Ints  # (t, 3) the triangles of the walls
    chambers: Chambers
    positions: Floats
    filling: _Filling
    ground: Floats | float = 0.0  # (e, 3) how far that has moved under each side of an opening
    linear: bool = False

    traits = Traits(convex=True)

    @staticmethod
    def of(chambers: Chambers, positions: Floats, is_inflated: bool) -> "Gas":
        """If the reference state is not the inflated one, they are left to be `sealed`."""
        volumes = np.where(chambers.sealed & is_inflated, chambers.walls.volumes(positions), np.nan)
        return Gas(
            chambers.walls.corners, chambers, positions, _Filling(volumes, np.zeros(len(volumes), bool))
        )

    @property
    def links(self) -> Ints:
        return self.dofs[:0, :2]

    @property
    def nominal_stiffness(self) -> Floats:
        return np.zeros(len(self.dofs))

    @property
    def awaits_sealing(self) -> Bools:
        return self.chambers.sealed & ~self.filling.is_open & np.isnan(self.filling.volume)

    def sealed(self, displacement: Floats) -> Self:
        """Those that await it, with their nominal pressure at this displacement and temperature."""
        held = self.respond(displacement).volumes / (1 + self.filling.warming)
        return self._sealed_at(np.where(self.awaits_sealing, held, self.filling.volume))

    def _sealed_at(self, volumes: Floats) -> Self:
        return replace(self, filling=self.filling._replace(volume=volumes))

    def under(self, load: LoadState) -> Self:
        ground = load.imposed[self.chambers.walls.rims[:, 0]]
        return replace(self, filling=self.filling._replace(warming=load.warming), ground=ground)

    def without(self, pieces: Pieces) -> Self:
        is_open = self.chambers.opened_by(pieces.faces)
        return replace(self, filling=_Filling(np.where(is_open, np.nan, self.filling.volume), is_open))

    def resumed(self, earlier: Sequence[Elements], displacement: Floats, load: LoadState) -> Self:
        before = next(kind.filling.volume for kind in earlier if isinstance(kind, Gas))
        return self._sealed_at(np.where(self.filling.is_open, np.nan, before))

    def linearised(self) -> Self:
        return replace(self.sealed(0 * self.positions), linear=True)

    def is_taut(self, pulled: Bools) -> bool:
        return False

    def tangent_carrying(self, forces: InternalForces) -> Stiffness:
        change = self.linearised().respond(forces.displacement).change
        return self.at_rest().tangent_under(change)

    def at_rest(self) -> "GasResponse":
        return self.respond(0 * self.positions)

    @cached_property
    def _cap_shares(self) -> Floats:
        """(e, 3): the part of its opening that the first node of each side sweeps along."""
        walls = self.chambers.walls
        whole = walls.opening_areas(self.positions)
        return (whole / np.bincount(walls.openings)[:, None])[walls.openings]

    def volumes(self, moved: Floats) -> Floats:
        """The ground closes an opening, and does not follow a rim that lifts on springs."""
        walls = self.chambers.walls
        volumes = walls.volumes(self.positions + moved)
        if not len(walls.rims):
            return volumes
        lifted = dots(self._cap_shares, moved[walls.rims[:, 0]] - self.ground)
        return volumes - np.bincount(walls.opening_spaces[walls.openings], lifted, walls.count)

    def respond(self, displacement: Floats) -> "GasResponse":
        return GasResponse(self, displacement[: len(self.positions)])


class GasResponse(Response):
    elements: Gas

    def __init__(self, gas: Gas, moved: Floats) -> None:
        self.elements, walls, (sealed_at, _, warming) = gas, gas.chambers.walls, gas.filling
        self._points = gas.positions if gas.linear else gas.positions + moved
        self._gradient = (walls.areas(self._points) / 3)[:, None].repeat(3, axis=1)
        if gas.linear:
            swept = np.einsum("tai,tai->t", self._gradient, moved[gas.dofs])
            self.volumes = gas.volumes(0 * moved) + np.bincount(walls.spaces, swept, walls.count)
        else:
            self.volumes = gas.volumes(moved)
        is_sealed = ~np.isnan(sealed_at)
        self._absolute = is_sealed * (gas.chambers.pressure + gas.chambers.atmosphere)
        self._sealed_at = np.where(is_sealed, sealed_at, 1.0)
        # The law is exact at the ratio `_near` of the volumes, and straight from there.
        self._ratio, self._heat = np.where(is_sealed, self.volumes / self._sealed_at, 1.0), 1 + warming
        self._near = np.ones(walls.count) if gas.linear else np.maximum(self._ratio, _SQUEEZED)
        slope = self._absolute * (1 if gas.linear else self._heat) / self._near**2
        self._change_near = self._absolute * (self._heat / self._near - 1)
        self.change = self._change_near - slope * (self._ratio - self._near)
        self._moduli = slope / self._sealed_at
        self.force = -self.change[walls.spaces, None, None] * self._gradient

    @property
    def energy(self) -> float:
        growth = self._near - 1
        exact = self._absolute * (growth - self._heat * np.log1p(growth))
        return float(
            self._sealed_at @ (exact - (self.change + self._change_near) / 2 * (self._ratio - self._near))
        )

    @property
    def stiffness(self) -> Floats:
        return np.zeros(len(self.force))

    @property
    def carried(self) -> Floats:
        """With a share of the atmosphere's, as the volume is known only to rounding."""
        pressures = np.abs(self.change) + 1e-3 * self._absolute
        return pressures[self.elements.chambers.walls.spaces] * lengths(self._gradient[:, 0])

    def tangent(self) -> Stiffness:
        return self.tangent_under(self.change * (not self.elements.linear))

    def tangent_under(self, change: Floats) -> Stiffness:
        """The load stiffness is symmetric once it is summed over a closed surface, or one whose rim is held."""
        walls = self.elements.chambers.walls
        blocks = load_stiffness(self._points[walls.corners], walls.shares * change[walls.spaces])
        low_rank = LowRank(self._gradient, walls.spaces, self._moduli) if self._moduli.any() else None
        return Stiffness((blocks + blocks.transpose(0, 2, 1, 4, 3)) / 2, low_rank)

    def report(self, results: ElementResults, tolerance: Floats, acceleration: Floats | None) -> None:
        gas = self.elements
        results.gas = GasStates((gas.chambers.pressure + self.change) * ~gas.filling.is_open, self.volumes)
