"""A structure as elements on rows: what all its load states share."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.stages import Phase, Step
from tensodsl.ir.states import Equilibrium, ReferenceState
from tensodsl.ir.structure import Supports
from tensodsl.ir.water import Filling
from tensodsl.solvers.elements.bearings import OneWaySupports
from tensodsl.solvers.elements.gas import Gas
from tensodsl.solvers.elements.interface import Elements, FollowerLoad, Response, Traits
from tensodsl.solvers.elements.records import LoadState, Stiffness
from tensodsl.solvers.elements.vectors import Loads
from tensodsl.solvers.system.assembly import Assembler
from tensodsl.solvers.system.dofs import connected_parts, held_part, pinned, rigid_body_modes
from tensodsl.solvers.system.free_rotations import FreeRotation
from tensodsl.solvers.system.kinds import KINDS, Maker
from tensodsl.solvers.system.layout import Layout
from tensodsl.solvers.system.loads import cladding_masses
from tensodsl.solvers.system.ponds import pond_load
from tensodsl.solvers.system.rigid_body_modes import FreePart, free_parts, restrain, unattached, unit_motion
from tensodsl.solvers.system.tangent import Tangent


class Model(Layout):
    """`elements` resist a displacement, and `followers` are the loads that can change with it.

    `makers` take the place of the usual kinds, as in form-finding.
    """

    def __init__(
        self,
        reference: ReferenceState,
        linear: bool = False,
        makers: Sequence[Maker] = (),
        phase: Phase | None = None,
    ) -> None:
        if not makers and reference.structure.footing:
            phase = phase or Phase.whole(reference.structure)
        super().__init__(reference, linear, phase)
        made = (kind.without(self.gone) for make in makers or KINDS for kind in make(self))
        kinds = [kind for kind in made if len(kind.dofs)]
        self.followers = tuple(kind for kind in kinds if isinstance(kind, FollowerLoad))
        resisting = [kind for kind in kinds if not isinstance(kind, FollowerLoad)]
        self.elements = tuple(kind.linearised() if linear else kind for kind in resisting)
        self.traits = Traits.of(resisting)
        # The greatest EA of a member, or of a strip of cloth.
        self.greatest_rigidity = max((kind.greatest_rigidity for kind in resisting), default=0.0)
        self.reference_load = self.load_state(reference.load)
        nominal = np.zeros(self.row_count)
        for kind in resisting:
            if not kind.traits.grounded:
                nominal += self.at_rows(kind.dofs, kind.nominal_stiffness)
        self.nominal = np.where(nominal > 0, nominal, 1.0)  # the stiffness of each row, were all taut
        self._assemblers: dict[tuple[int, ...], Assembler] = {}
        self._reference_tangents: dict[bytes, Tangent] = {}
        self._ponds: dict[Filling, FollowerLoad | None] = {}
        self.fuller: Model | None = None  # an earlier phase on the same supports, with all these elements

    @cached_property
    def linearised(self) -> "Model":
        """Without beams it has the same rows, and shares the assembler and the factors of the reference state."""
        if self.linear:
            return self
        if self.frame:
            return Model(self.reference, linear=True, phase=self.phase)
        model = copy(self)
        model.linear, model.elements = True, tuple(kind.linearised() for kind in self.elements)
        return model

    def in_phase(self, phase: Phase, seats: Floats) -> "Model":
        model = Model(self.reference, self.linear, phase=phase)
        model.locked, model.seats = self.locked * ~model.gone.members, seats
        model.made_length = np.where(model.gone.members, model.made_length, self.made_length)
        if phase.footing is self.phase.footing and not self.gone.less(model.gone).any():
            is_alike = all(map(np.array_equal, *(vars(one.supports).values() for one in (self, model))))
            model.fuller = (self.fuller or self) if is_alike else None
        return model

    def shortened(self, members: Ints, shares: Floats) -> "Model":
        """With these shares of their rest lengths drawn in, and locked."""
        model = copy(self)
        model.locked = self.locked - np.bincount(members, shares, len(self.ends))
        return model

    def holding(self, rows: Bools) -> "Model":
        model = copy(self)
        model.supports = replace(self.supports, held=self.supports.held | rows[:, None])
        model._assemblers, model._reference_tangents, model.fuller = {}, {}, None
        vars(model).pop("_holds", None)
        return model

    @property
    def used_rows(self) -> Bools:
        """(rows,): those that an element of the structure itself has."""
        used = np.zeros(self.row_count, bool)
        for kind in self.elements:
            used[kind.dofs] |= not (kind.traits.grounded or isinstance(kind, Gas))
        return used

    @property
    def start(self) -> "SystemState":
        """The reference state."""
        return SystemState(self, self.zeros, self.rotations(self.zeros), self.elements, self.reference_load)

    def acting(self, *loads: LoadState) -> tuple[FollowerLoad, ...]:
        """The followers that have a part in any of these loads."""
        for filling in (filling for load in loads for filling in load.water.weights):
            if filling not in self._ponds:
                self._ponds[filling] = pond_load(self, filling)
        kinds = (*self.followers, *filter(None, self._ponds.values()))
        return tuple(kind for kind in kinds if any(kind.intensity_of(one).any() for one in loads))

    def assembler(self, followers: Sequence[FollowerLoad] = ()) -> Assembler:
        """For the elements and then these followers."""
        key = tuple(map(id, followers))
        if key not in self._assemblers:
            dofs, fuller = [kind.dofs for kind in (*self.elements, *followers)], self.fuller
            shared = (
                fuller.assembler(fuller.followers if followers else ()).narrowed(dofs) if fuller else None
            )
            self._assemblers[key] = shared or Assembler(self.supports, dofs, self.node_count)
        return self._assemblers[key]

    def applied(self, load: LoadState, displacement: Floats) -> Loads:
        """The dead loads and the followers."""
        total = load.dead
        for kind in self.acting(load):
            total = total.plus(kind.under(load).applied(displacement))
        return total

    def mass(self, assembler: Assembler) -> Floats:
        """Blocks of the mass matrix: consistent for the elements, and lumped for all that is on the nodes."""
        blocks = assembler.assemble([kind.mass() for kind in self.elements])
        lumped = self.structure.point_masses + cladding_masses(self.structure, self.carriers)[0]
        blocks[assembler.own_blocks[: self.node_count]] += lumped[:, None, None] * np.eye(3)
        return blocks

    def reference_tangent(self, parts: list[FreePart]) -> Tangent:
        """With straight members. One factorization serves every load that leaves the same parts at rest."""
        driven = [part for part in parts if part.push is not None]
        key = b"|".join(part.nodes.tobytes() + part.neutral.tobytes() for part in driven)
        if key not in self._reference_tangents:
            self.release()
            stiffnesses = [kind.respond(self.zeros).tangent() for kind in self.elements]
            self._reference_tangents[key] = self.tangent(stiffnesses, parts, unloaded=True)
        return self._reference_tangents[key]

    def tangent(
        self,
        stiffnesses: Sequence[Stiffness],
        parts: list[FreePart],
        followers: Sequence[FollowerLoad] = (),
        unloaded: bool = False,
    ) -> Tangent:
        assembler = self.assembler(followers)
        restraint = restrain(assembler, parts, unloaded)
        return Tangent(assembler, assembler.stiffness(stiffnesses), self.nominal, restraint)

    def release(self) -> None:
        self._reference_tangents.clear()

    def links(self, idle: Bools | None = None) -> Ints:
        """(k, 2): the pairs of nodes that elements join, but for the idle members."""
        members = self.ends[~(self.gone.members if idle is None else self.gone.members | idle)]
        return np.vstack([members, *(kind.links for kind in self.elements)])

    @cached_property
    def node_supports(self) -> Supports:
        """With the stiffness of every grounded element as a spring."""
        springs = np.zeros((self.row_count, 3, 3))
        for kind in self.elements:
            if isinstance(kind, OneWaySupports):
                np.add.at(springs, kind.dofs[:, 0], kind.closed)
            elif kind.traits.grounded:
                np.add.at(springs, kind.dofs[:, 0], kind.respond(self.zeros).tangent().blocks[:, 0, 0])
        return replace(self.structure.supports, springs=springs[: self.node_count])

    def lifted(self, responses: Sequence[Response]) -> "Model":
        """Its free parts are those that the supports leave free in this state, with some one-way ones open."""
        model, springs = copy(self), np.zeros((self.row_count, 3, 3))
        for one in responses:
            if one.elements.traits.grounded:
                np.add.at(springs, one.elements.dofs[:, 0], one.tangent().blocks[:, 0, 0])
        model.node_supports = replace(self.structure.supports, springs=springs[: self.node_count])
        return model

    def parts_at(
        self, positions: Floats, links: Ints, dead: Floats, load: Floats, moments: Floats | None = None
    ) -> list[FreePart]:
        """`rigid_body_modes.free_parts` on these supports. Arrays are over the nodes."""
        if not (frame := self.frame):
            return free_parts(positions, links, self.node_supports, dead, load)
        on_beams = None if moments is None else moments * frame.joined[:, None]
        return free_parts(positions, links, self.node_supports, dead, load, frame.locks(positions), on_beams)

    def parts_under(self, load: LoadState, displacement: Floats) -> list[FreePart]:
        dead, whole = self.on_nodes(load.dead), self.on_nodes(self.applied(load, displacement))
        return self.parts_at(self.moved(displacement), self.links(), dead, whole, load.moments)

    def refuse_free_rotations(self, moments: Floats) -> None:
        if not moments.any():
            return
        if not self.frame:
            raise FreeRotation(unit_motion(moments))
        self.frame.free_rotations.refuse_driven(moments, held_part(self.frame.turning_supports, moments))

    @cached_property
    def _parts(self) -> Ints:
        return connected_parts(self.node_count, self.links())

    @cached_property
    def _is_held(self) -> bool:
        """Whether the supports leave no part free, whatever the load."""
        if (fuller := self.fuller) and not self.frame and np.array_equal(self._parts, fuller._parts):
            return fuller._is_held
        locks, links = self.frame.locks(self.positions) if self.frame else None, self.links()
        if (unattached(self.node_count, links) & ~pinned(self.node_supports)).any():
            return False
        return not rigid_body_modes(self.positions, links, self.node_supports, locks)

    def free_parts(self, load: LoadState, displacement: Floats) -> list[FreePart]:
        """Raises FreeRotation or Unsupported if the load drives a node or a part that cannot swing to rest."""
        self.refuse_free_rotations(load.moments)
        parts = [] if self._is_held else self.parts_under(load, displacement)
        for part in parts:
            if (part.slides or part.revolves) and part.push is not None:
                raise part.refusal(self.node_count)
        return parts


@dataclass(frozen=True)
class SystemState:
    """All that an analysis needs to go on from where another ended."""

    model: Model
    displacement: Floats  # (rows, 3) from the reference state
    rotations: Floats | None  # (n, 3) of the nodes of a frame, counting whole turns
    elements: tuple[Elements, ...]  # with their history
    load: LoadState
    drive: float = 0.0  # the greatest force that has moved it, which sets the tolerance
    equilibrium: Equilibrium | None = None  # its results; None for the reference state
    steps: tuple[Step, ...] = ()  # of the stages that led to it

    @property
    def is_reference(self) -> bool:
        return self.elements is self.model.elements and self.load is self.model.reference_load

    def after(self, earlier: "SystemState") -> "SystemState":
        """With the snaps, the loss of stability and the work on the way to an earlier state in its results."""
        own, before = self.equilibrium, earlier.equilibrium
        if not (own and before):
            return self
        return replace(
            self,
            equilibrium=replace(
                own,
                steps=own.steps + before.steps,
                iterations=own.iterations + before.iterations,
                snapped_at=own.snapped_at if before.snapped_at is None else before.snapped_at,
                unstable_at=own.unstable_at if before.unstable_at is None else before.unstable_at,
            ),
        )
