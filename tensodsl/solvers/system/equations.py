"""The equations of equilibrium, r(u, λ) = p(u, λ) − f(u) = 0, for a displacement u and a load factor λ.

p is the load and f the internal force. The tangent stiffness is K = −∂r/∂u. Each analysis says how its load
depends on λ.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple, Self

import numpy as np

from tensodsl.ir.arrays import Bools, Floats
from tensodsl.solvers.elements.interface import Deforming, Elements, FollowerLoad, Response
from tensodsl.solvers.elements.records import Contact, LoadState, Stiffness
from tensodsl.solvers.elements.vectors import Loads, at_rows, lengths, sum_at
from tensodsl.solvers.numerics.tolerances import EQUILIBRIUM, ROUNDING
from tensodsl.solvers.system.model import Model
from tensodsl.solvers.system.rigid_body_modes import FreePart
from tensodsl.solvers.system.tangent import JudgedTangent, Tangent

_WORST_TOLERANCE = 1e-4  # of the greatest force, whatever rounding would excuse
_LEAST_LEVEL = 1e-4  # of the greatest force: a node with less is held to the tolerance of that
_NO_FORCE = 1e-150  # the tolerance where there is no force at all; its square is still a number

Tensions = Sequence[Floats]  # a force in each element of each `Deforming` kind


@dataclass(frozen=True)
class State:
    """A displacement at a load factor, in equilibrium or not. Arrays are over the rows."""

    load_factor: float
    displacement: Floats
    responses: list[Response]  # in the order of the model's elements
    followers: list[FollowerLoad]  # under this load
    on_members: Floats  # (m, 3) the load along them
    applied: Floats  # (rows, 3) the whole load, lumped
    net: Floats  # (rows, 3) load less internal force
    residual: Floats  # (rows, 3) the part of it that no support takes
    drive: float  # the greatest force that has moved it

    @cached_property
    def level(self) -> Floats:
        """(rows,): the size of the forces that meet at each."""
        carried = (at_rows(one.elements.dofs, one.carried, len(self.net)) for one in self.responses)
        return sum(carried, lengths(self.applied))

    def rounding(self) -> Floats:
        """(rows,): stiffness times displacement, whose last digit no solution can get right."""
        moved, total = lengths(self.displacement), np.zeros(len(self.net))
        for response in self.responses if moved.any() else ():
            dofs = response.elements.dofs
            total += at_rows(dofs, response.stiffness * moved.take(dofs.T).sum(axis=0), len(total))
        return total

    @cached_property
    def tolerance(self) -> Floats:
        """(rows,): small beside the drive and the forces at each row, but no less than rounding allows."""
        level, drive, highest = self.level, self.drive, self.level.max(initial=0)
        if not np.isfinite(highest + drive):
            raise OverflowError
        wanted = EQUILIBRIUM * np.minimum(drive, level + _LEAST_LEVEL * highest)
        rounding = ROUNDING * (10 * level + self.rounding() + drive + highest / 100)
        return wanted + np.minimum(rounding, _WORST_TOLERANCE * max(drive, highest)) + _NO_FORCE

    @cached_property
    def error(self) -> float:
        """The largest residual over its tolerance."""
        return float((lengths(self.residual) / self.tolerance).max(initial=0))

    @property
    def balanced(self) -> bool:
        return self.error <= 1

    @cached_property
    def largest_residual(self) -> float:
        return float(lengths(self.residual).max(initial=0))

    @cached_property
    def deforming(self) -> list[Deforming]:
        return [response for response in self.responses if isinstance(response, Deforming)]

    @property
    def out_of_range(self) -> bool:
        return any(response.out_of_range for response in self.deforming)

    @cached_property
    def strain_energy(self) -> float:
        return sum(response.energy for response in self.responses)

    @cached_property
    def energy_rounding(self) -> float:
        spans = sum(np.abs(response.axial) @ response.reach for response in self.deforming)
        return (
            10 * ROUNDING * float(abs(self.strain_energy) + spans + self.level @ lengths(self.displacement))
        )

    @cached_property
    def contact(self) -> Contact:
        return contact_of(self.responses)

    @cached_property
    def grounded(self) -> Floats:
        """(rows, 3): the part of the internal force that goes to the ground."""
        parts = [one for one in self.responses if one.elements.traits.grounded]
        forces = (sum_at(one.elements.dofs, one.force, len(self.net)) for one in parts)
        return sum(forces, np.zeros(self.net.shape))

    @cached_property
    def judged(self) -> dict[Response, Stiffness]:
        """The tangents that take the place of the true ones in a test of stability."""
        return {one: tangent for one in self.responses if (tangent := one.judged_tangent())}

    def propped(self) -> "State":
        """With a further load that takes up the residual."""
        applied, net = self.applied - self.residual, self.net - self.residual
        return replace(self, applied=applied, net=net, residual=np.zeros(net.shape))

    def refuse_faults(self, reached: float | None = None, time: float | None = None) -> None:
        for fault in filter(None, (response.fault for response in self.responses)):
            raise replace(fault, reached=reached, time=time)

    def turn(self, step: Floats) -> float:
        """The most that a step turns or strains an element."""
        return max((float(response.turn(step).max()) for response in self.deforming), default=0.0)

    def doubtful_force(self) -> Tensions:
        """How much of each element's force may be an error of the solution."""
        sizes = lengths(self.residual)
        return [4 * sizes.take(one.elements.dofs.T).max(axis=0) + one.least_tension for one in self.deforming]

    def stiffnesses(
        self,
        tensions: Tensions | None = None,
        without_idle: bool = False,
        instead: Mapping[Response, Stiffness] | None = None,
    ) -> list[Stiffness]:
        """The tangents of the elements and then of the followers. `instead` has some that are already known.

        `tensions` stiffen the elements against all motion, as if they carried that much more.
        """
        added, found = dict(zip(self.deforming, tensions or [], strict=False)), []
        for response in self.responses:
            own = (instead or {}).get(response) or response.tangent()
            if isinstance(response, Deforming) and np.any(added.get(response)):
                own = own.with_blocks(own.blocks + response.geometric_stiffness(added[response]))
            if without_idle and (idle := response.idle(self.tolerance)) is not None and idle.any():
                own = own.without(idle)
            found.append(own)
        return found + [kind.load_stiffness(self.displacement) for kind in self.followers]


def contact_of(responses: Sequence[Response]) -> Contact:
    """Of all their elements that can go slack."""
    none = Contact(np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0, bool))
    each = filter(None, (response.contact() for response in responses))
    return Contact._make(map(np.concatenate, zip(none, *each, strict=True)))


class _Loaded(NamedTuple):
    """What stays the same at one load factor."""

    load_factor: float
    load: LoadState
    followers: list[FollowerLoad]
    elements: list[Elements]
    lumped: Floats


class Equations(ABC):
    """`parts` can move as rigid bodies, and `settling` is how far a unit of the load factor moves the supports."""

    def __init__(
        self, model: Model, elements: tuple[Elements, ...], followers: tuple[FollowerLoad, ...]
    ) -> None:
        self.model, self.traits, self.elements, self.followers = model, model.traits, elements, followers
        self.assembler = model.assembler(followers)
        self.symmetric = self.traits.symmetric and not followers
        self.tensile = self.traits.convex and not self.traits.path_dependent
        # Cables, cloth and springs under dead load have one equilibrium, whatever the path.
        self.convex = self.tensile and not followers
        self.parts: list[FreePart] = []
        self.settling, self.drive, self.iterations = model.zeros, 0.0, 0
        self._last: _Loaded | None = None

    @abstractmethod
    def load_at(self, load_factor: float) -> LoadState: ...

    def drive_at(self, load_factor: float) -> float:
        return self.drive

    def with_elements(self, elements: tuple[Elements, ...]) -> Self:
        if elements is self.elements:
            return self
        other = copy(self)
        other.elements, other._last = elements, None
        return other

    def holding(
        self, rows: Bools, elements: tuple[Elements, ...], followers: tuple[FollowerLoad, ...]
    ) -> Self:
        """Under the same load, with these rows held where they are. Only what acts on the others need be given."""
        other, model = copy(self), self.model.holding(rows)
        other.model, other.followers, other._last = model, followers, None
        other.elements = model.elements = elements
        other.assembler = model.assembler(followers)
        return other

    def committed(self, state: State) -> Self:
        """For the steps that go on from an equilibrium."""
        if not self.traits.path_dependent:
            return self
        pairs = zip(self.elements, state.responses, strict=True)
        return self.with_elements(tuple(kind.commit(response) for kind, response in pairs))

    def _loaded(self, load_factor: float) -> _Loaded:
        if not self._last or self._last.load_factor != load_factor:
            load = self.load_at(load_factor)
            followers, elements = [kind.under(load) for kind in self.followers], self._under(load)
            self._last = _Loaded(load_factor, load, followers, elements, self.model.lumped(load.dead))
        return self._last

    def _under(self, load: LoadState) -> list[Elements]:
        return [kind.under(load) for kind in self.elements]

    def at(self, displacement: Floats, load_factor: float, followed: Floats | None = None) -> State:
        """`followed` is the displacement that the followers act in, if it is to be another."""
        model, (_, load, followers, elements, applied) = self.model, self._loaded(load_factor)
        if followers:
            following = _total(followers, displacement if followed is None else followed)
            applied = applied + model.lumped(following)
            if following.members.any():
                load = load.with_dead(load.dead.plus(following))
                elements = self._under(load)
        responses = [kind.respond(displacement) for kind in elements]
        net = applied
        for response in responses:
            net = net - sum_at(response.elements.dofs, response.force, len(net))
        found = responses, followers, load.on_members, applied, net, self._residual(net)
        return State(load_factor, displacement, *found, self.drive_at(load_factor))

    def _residual(self, net: Floats) -> Floats:
        return net - self.model.held_part(net)

    def reloaded(self, state: State, load_factor: float) -> State:
        """At another load factor, with only the supports moved."""
        return self.at(state.displacement + (load_factor - state.load_factor) * self.settling, load_factor)

    def energy_change(self, first: State, second: State) -> float:
        """At one load factor. Followers have no potential, so they do their work along the straight way."""
        way, applied = second.displacement - first.displacement, first.applied
        if first.followers:
            halfway = self.model.lumped(_total(first.followers, first.displacement + way / 2))
            halfway = halfway + self._loaded(first.load_factor).lumped
            applied = (first.applied + 4 * halfway + second.applied) / 6  # Simpson's rule
            if (first.on_members != second.on_members).any():  # energies compare only under one load
                second = self.at(second.displacement, second.load_factor, followed=first.displacement)
        lost = sum(
            after.dissipated(before) for before, after in zip(first.responses, second.responses, strict=True)
        )
        return second.strain_energy - first.strain_energy + lost - float(np.vdot(applied, way))

    def nodal_load(self, state: State) -> Floats:
        """(n, 3): the forces of a state, all lumped on the nodes."""
        return self.model.on_nodes(self.model.applied(self.load_at(state.load_factor), state.displacement))

    def free_parts(self, state: State, load_factor: float | None = None) -> list[FreePart]:
        """In the geometry of a state, under its own load or another."""
        if not self.parts:
            return []
        load = self.load_at(state.load_factor if load_factor is None else load_factor)
        return self.model.parts_under(load, state.displacement)

    def tangent(
        self,
        state: State,
        tensions: Tensions | None = None,
        instead: Mapping[Response, Stiffness] | None = None,
    ) -> Tangent:
        stiffnesses = state.stiffnesses(tensions, instead=instead)
        tangent = self.model.tangent(stiffnesses, self.free_parts(state), self.followers)
        if not state.judged:
            return tangent
        judged = state.stiffnesses(tensions, instead={**state.judged, **(instead or {})})
        return JudgedTangent(tangent, tangent.like(judged))


def _total(followers: Sequence[FollowerLoad], displacement: Floats) -> Loads:
    return reduce(Loads.plus, (kind.applied(displacement) for kind in followers))
