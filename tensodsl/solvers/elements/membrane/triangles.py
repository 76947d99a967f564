"""Triangles of cloth with a constant Green strain, measured from the reference state.

The force per width is S = S₀ + C E, which `tension_field` relieves of compression. Strains and forces are in
the basis of that module. As a `Deforming` kind, a triangle stands for a cable whose stretch is the strain along
its own force.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from tensodsl.geometry.triangles import at_corners
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.states import MembraneForces, ReferenceState
from tensodsl.ir.structure import Pieces
from tensodsl.solvers.elements.discrete_gradient import ENERGY_NOISE, Secant
from tensodsl.solvers.elements.interface import Deforming, Elements, Traits
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry, principal_forces, tensors
from tensodsl.solvers.elements.membrane.tension_field import TensionField, cone_basis
from tensodsl.solvers.elements.records import ElementResults, InternalForces, LoadState, Stiffness
from tensodsl.solvers.elements.vectors import dots, lengths
from tensodsl.solvers.numerics.columns import apply, product

_TRACE = 1e-12  # the strain of a tension that just outweighs rounding
_KEPT = 1e-9  # of its stiffness, in the linear tangent of wrinkled cloth, which is thus no mechanism
_NO_FORCE = 1e-7  # beside the greatest in the cloth
_EVEN_TENSION = np.multiply.outer(np.eye(2), np.eye(3))  # the geometric stiffness of a unit of it


@dataclass(frozen=True)
class MembraneElements(Elements):
    dofs: Ints  # (t, 3)
    axes: Floats  # (t, 2, 3) these three are those of a TriangleGeometry
    slopes: Floats
    area: Floats
    basis: Floats  # (t, 3, 3)
    narrowness: Floats  # (t, 2)
    preset: Floats  # (t, 3) the reference force
    bracing: Floats  # (t, 3) the force that gives linear cloth its geometric stiffness
    wrinkles: Bools
    masses: Floats
    triangles: Ints  # (t,) their numbers among all those of the structure
    faces: Ints
    whole_count: int  # of those, with the absent ones
    linear: bool = False  # strains are of first order

    history: ClassVar[tuple[str, ...]] = ("preset",)

    def __post_init__(self) -> None:
        for name in ("axes", "slopes", "basis", "narrowness", "preset", "bracing"):
            vars(self)[name] = np.asfortranarray(vars(self)[name])  # as in `numerics.columns`

    @staticmethod
    def of(reference: ReferenceState) -> "MembraneElements":
        structure, membranes = reference.structure, reference.structure.membranes
        assert membranes and reference.fabric is not None
        geometry = TriangleGeometry.of(membranes, structure.positions)
        basis, narrowness = cone_basis(membranes.stiffness)
        preset = np.linalg.solve(basis, reference.fabric[:, :, None])[:, :, 0]
        return MembraneElements(
            membranes.corners,
            geometry.axes,
            geometry.slopes,
            geometry.area,
            basis,
            narrowness,
            preset,
            preset,
            membranes.wrinkles,
            geometry.area * (structure.panels.mass_per_area[membranes.face] + membranes.added_mass),
            np.arange(len(preset)),
            membranes.face,
            len(preset),
        )

    @cached_property
    def traits(self) -> Traits:
        return Traits(convex=bool(self.wrinkles.all()), tension_field=True)

    @property
    def greatest_rigidity(self) -> float:
        """That of a strip as wide as a triangle."""
        return float((self.modulus * self.reach).max())

    @cached_property
    def modulus(self) -> Floats:
        """(t,): the stiffness per width, in the stiffer of warp and weft."""
        return (self.basis**2).sum(axis=2).max(axis=1)

    @cached_property
    def reach(self) -> Floats:
        return np.sqrt(self.area)

    @cached_property
    def nominal_stiffness(self) -> Floats:
        return self.modulus * self.area * (self.slopes**2).sum(axis=(1, 2))

    @property
    def identity(self) -> Ints:
        return self.triangles

    def among(self, pieces: Pieces) -> Bools:
        return pieces.faces[self.faces]

    def fitted(self, pieces: Pieces, displacement: Floats) -> Self:
        return replace(
            self, preset=self.preset - self.among(pieces)[:, None] * self.respond(displacement).trial
        )

    def in_whole(self, fabric: MembraneForces) -> MembraneForces:
        """With no force in the absent triangles."""
        if len(self.triangles) == self.whole_count:
            return fabric
        whole = [np.zeros((self.whole_count, *own.shape[1:]), own.dtype) for own in vars(fabric).values()]
        for values, own in zip(whole, vars(fabric).values(), strict=True):
            values[self.triangles] = own
        return MembraneForces(*whole)

    def gradient(self, displacement: Floats) -> Floats:
        """(t, 2, 3): the derivatives of a displacement along warp and weft."""
        moved = at_corners(displacement, self.dofs)
        return product(self.slopes[:, 1:].mT, moved[:, 1:] - moved[:, :1])

    @cached_property
    def tensor_basis(self) -> Floats:
        """(t, 2, 2, 3): the `basis`, with each force as a tensor along warp and weft."""
        return np.asfortranarray(tensors(self.basis.mT).transpose(0, 2, 3, 1))

    def strain_of(self, first: Floats, second: Floats) -> Floats:
        """(t, 3): the symmetric product of two gradients."""
        return np.einsum("tab,tabk->tk", product(first, second.mT), self.tensor_basis)

    def strain_by_turning(self, step: Floats) -> Floats:
        """(t, 3): the part of a step's strain that is of second order."""
        moved = self.gradient(step)
        return self.strain_of(moved, moved) / 2

    def per_width(self, force: Floats) -> Floats:
        """(t, 3): warp, weft and shear."""
        return apply(self.basis, force)

    def tensor(self, force: Floats) -> Floats:
        """(t, 2, 2): per width."""
        return np.einsum("tabk,tk->tab", self.tensor_basis, force)

    def between_corners(self, stiffness: Floats) -> Floats:
        """(t, 3, 3, 3, 3): the tangent, from the stiffness (t, 2, 2, 3, 3) against a gradient of the displacement."""
        return (self._slope_pairs @ stiffness.reshape(-1, 4, 9)).reshape(-1, 3, 3, 3, 3)

    @cached_property
    def _slope_pairs(self) -> Floats:
        weighted = self.area[:, None, None] * self.slopes
        return np.einsum("tca,tdb->tcdab", weighted, self.slopes, order="C").reshape(-1, 9, 4)

    def tangent_carrying(self, forces: InternalForces) -> Stiffness:
        given = forces.membranes and MembraneForces(
            *(one[self.triangles] for one in vars(forces.membranes).values())
        )
        force = np.linalg.solve(self.basis, given.forces[:, :, None])[:, :, 0] if given else self.preset
        rest = replace(self, preset=force).respond(np.zeros(forces.displacement.shape))
        elastic = rest.tangent_of(_moduli(force, given or MembraneForces.at_rest(force)), rest.law.force)
        return Stiffness(elastic + rest.geometric_stiffness(rest.least_tension))

    def under(self, load: LoadState) -> Self:
        if not load.cloth_strain.any():
            return self
        relieved = np.einsum("ti,tij->tj", load.cloth_strain[self.triangles], self.basis)
        return replace(self, preset=self.preset - relieved)

    def scaled(self, share: float) -> Self:
        """With this share of its stiffness, and the same prestress."""
        return replace(self, basis=self.basis * np.sqrt(share), preset=self.preset / np.sqrt(share))

    def linearised(self) -> "MembraneElements":
        return replace(self, linear=True)

    def braced(self, kept: Bools) -> Self:
        return replace(self, bracing=kept[:, None] * self.preset)

    def respond(self, displacement: Floats) -> "MembraneResponse":
        return MembraneResponse(self, displacement)

    def mass(self) -> Floats:
        consistent = (1 + np.eye(3))[:, :, None, None] / 12 * np.eye(3)
        return self.masses[:, None, None, None, None] * consistent


def _moduli(force: Floats, fabric: MembraneForces) -> Floats:
    """(t, 3, 3): wrinkled cloth counts only with its stiffness along the wrinkles."""
    unit = force / np.where(fabric.wrinkled, lengths(force), np.inf)[:, None]
    taut = ~(fabric.wrinkled | fabric.slack)
    return taut[:, None, None] * np.eye(3) + unit[:, :, None] * unit[:, None]


def _sizes(gradients: Floats) -> Floats:
    return np.sqrt(np.einsum("tai,tai->t", gradients, gradients))


class MembraneResponse(Deforming):
    elements: MembraneElements

    def __init__(self, cloth: MembraneElements, displacement: Floats) -> None:
        self.elements, self._moved = cloth, cloth.gradient(displacement)
        self.reach = cloth.reach
        self._threads = cloth.axes if cloth.linear else cloth.axes + self._moved
        self.trial = cloth.preset + cloth.strain_of((cloth.axes + self._threads) / 2, self._moved)
        self.law = TensionField(self.trial, cloth.narrowness, cloth.wrinkles)
        self.force = self.force_of(self.law.force)
        if cloth.linear:
            self.force += self._on_corners(cloth.bracing, self._moved)
        self._size = lengths(self.law.force)
        self.axial = self._size * self.reach * np.sqrt(cloth.modulus)
        self.stiffness_along = cloth.modulus

    @property
    def stiffness(self) -> Floats:
        return self.elements.nominal_stiffness

    @property
    def carried(self) -> Floats:
        return self.axial

    def _on_corners(self, force: Floats, threads: Floats) -> Floats:
        cloth = self.elements
        return product(cloth.slopes, product(cloth.tensor(cloth.area[:, None] * force), threads))

    def force_of(self, force: Floats) -> Floats:
        """(t, 3, 3): the internal force at the corners, were this the force of the cloth."""
        return self._on_corners(force, self._threads)

    def strain_by(self, step: Floats) -> Floats:
        """(t, 3): to first order."""
        return self.elements.strain_of(self._threads, self.elements.gradient(step))

    @cached_property
    def energy(self) -> float:
        cloth, squares = self.elements, self._size**2
        if cloth.linear:
            squares = squares + (cloth.bracing * cloth.strain_of(self._moved, self._moved)).sum(axis=1)
        return float(cloth.area @ squares) / 2

    def moduli(self) -> Floats:
        """(t, 3, 3): the derivative of the force by the strain."""
        return self.law.tangent()

    def tangent(self) -> Stiffness:
        if not self.elements.linear:
            return Stiffness(self.tangent_of(self.moduli(), self.law.force))
        kept = 0 if self.law.taut.all() else _KEPT * np.eye(3)
        return Stiffness(self.tangent_of(self.moduli() + kept, self.elements.bracing))

    def tangent_of(self, moduli: Floats, force: Floats, acting: Floats | None = None) -> Floats:
        """Were these (t, 3, 3) the tangent of the law, and this the force. It may be `acting` along other threads."""
        cloth, rates = self.elements, self._strain_rates(self._threads)
        forces = np.einsum("tkl,tlbj->tkbj", moduli, rates)
        rates = rates if acting is None else self._strain_rates(acting)
        stiffness, geometric = np.einsum("tkai,tkbj->tabij", rates, forces), cloth.tensor(force)
        for axis in range(3):
            stiffness[..., axis, axis] += geometric
        return cloth.between_corners(stiffness)

    def _strain_rates(self, threads: Floats) -> Floats:
        """(t, 3, 2, 3): the derivative of the strain by the gradient of the displacement."""
        return np.einsum("tabk,tbi->tkai", self.elements.tensor_basis, threads)

    @cached_property
    def effort(self) -> Floats:
        """The compression. Tension alone cannot snap."""
        least = principal_forces(self.elements.per_width(self.law.force))[1]
        return np.maximum(-least, 0) * self.reach * ~self.elements.wrinkles

    @property
    def compression(self) -> Floats:
        return self.effort

    @property
    def strain(self) -> Floats:
        return self._size / np.sqrt(self.elements.modulus)

    def turn(self, step: Floats) -> Floats:
        return _sizes(self.elements.gradient(step))

    @cached_property
    def _unit(self) -> Floats:
        """(t, 3): the force of a unit of `axial`, or 0 where the cloth is slack."""
        return self.law.force / np.where(self.axial > 0, self.axial, np.inf)[:, None]

    def _growth(self, strain: Floats) -> Floats:
        return self.elements.area * np.einsum("ti,ti->t", self._unit, strain)

    def linear_growth(self, step: Floats) -> Floats:
        return self._growth(self.strain_by(step))

    def growth_by_turning(self, step: Floats) -> Floats:
        return self._growth(self.elements.strain_by_turning(step))

    def pulling(self, axial: Floats) -> Floats:
        return self.force_of(axial[:, None] * self._unit)

    @property
    def least_tension(self) -> Floats:
        """With it, cloth that has none is no mechanism."""
        return 4 * _TRACE * self.stiffness * self.reach

    def geometric_stiffness(self, tension: Floats) -> Floats:
        return self.elements.between_corners(np.multiply.outer(tension / self.reach, _EVEN_TENSION))

    def regime(self) -> bytes | None:
        return self.elements.bracing.any(axis=1).tobytes() if self.law.taut.all() else None

    def unbraced(self, inflated: bool) -> Bools:
        """Where pressure is the prestress, wrinkles mean that the load has undone it."""
        return ~self.law.taut & (inflated | ~self.law.wrinkled)

    def turn_and_strain(self) -> tuple[float, float]:
        return float(_sizes(self._moved).max()), float(self.strain.max())

    def mean_force(self, before: Self) -> Floats:
        taut = before.law.taut.all() and self.law.taut.all()
        force = (before.law.force + self.law.force) / 2 if taut else self._wrinkling_mean(before).force
        return self._on_corners(force, (self._threads + before._threads) / 2)

    def step_tangent(self, before: Self, mean: float, last: float, rough: bool) -> Stiffness:
        """To first order in the turn."""
        secant, own = self._wrinkling_mean(before), self.moduli()
        moduli, weight = mean * secant.tangent(own) + last * own, mean / 2 + last
        force = weight * before.law.force if rough else mean / 2 * secant.force + last * self.law.force
        acting = self._threads + mean / (4 * weight) * (before._threads - self._threads)
        return Stiffness(self.tangent_of(moduli, force, acting))

    def _wrinkling_mean(self, before: Self) -> Secant:
        first, last = before.law.force, self.law.force
        excess = (dots(last, before.trial - first) - dots(first, self.trial - last)) / 2
        noise = ENERGY_NOISE * lengths(first + last) * lengths(self.trial)
        return Secant(first, last, self.trial - before.trial, excess, noise)

    def report(self, results: ElementResults, tolerance: Floats, acceleration: Floats | None) -> None:
        results.membranes = self.elements.in_whole(self.fabric())

    def fabric(self) -> MembraneForces:
        """A direction has lost its tension only if the wrinkles are more than rounding."""
        cloth = self.elements
        least = _NO_FORCE * np.maximum(self._size, lengths(cloth.preset)).max(initial=0)
        slack = cloth.wrinkles & (self._size <= least)
        wrinkled = ~slack & (lengths(self.trial - self.law.force) > least)
        return MembraneForces(self._true_forces() * ~slack[:, None], wrinkled, slack)

    def _true_forces(self) -> Floats:
        warp, weft, shear = self.elements.per_width(self.law.force).T
        first, second = self._threads[:, 0], self._threads[:, 1]
        # A wrinkled triangle may be gathered to no width at all.
        along = np.maximum(lengths(first), 1e-9)
        skew = np.einsum("ti,ti->t", first, second) / along
        across = np.maximum(lengths(np.cross(first, second)) / along, 1e-9)
        pushed = [
            along**2 * warp + 2 * along * skew * shear + skew**2 * weft,
            across**2 * weft,
            across * (along * shear + skew * weft),
        ]
        return np.column_stack(pushed) / (along * across)[:, None]
