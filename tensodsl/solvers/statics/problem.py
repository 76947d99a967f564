"""The way from one state to another load: the load factor goes from 0 to 1."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.loading import Loading
from tensodsl.solvers.elements.interface import Elements, Response
from tensodsl.solvers.elements.records import LoadState, Stiffness
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.errors import Collapse, GivesWay, GrowingPond, NoConvergence, Unheld
from tensodsl.solvers.system.dofs import held_part, pinned, with_springs_held
from tensodsl.solvers.system.equations import Equations, State, Tensions
from tensodsl.solvers.system.model import Model, SystemState
from tensodsl.solvers.system.ponds import standing_water
from tensodsl.solvers.system.tangent import Tangent

_ASKEW = 1e-5  # of an imposed movement: a smaller part across its support is rounding
_FALLEN = 0.25  # of the size of the structure


class StaticProblem(Equations):
    def __init__(self, start: SystemState, loading: Loading, settles: bool = False) -> None:
        """If it `settles`, the path leaves an unstable equilibrium for a stable one."""
        model, self.settles = start.model, settles
        self.margin = 1.0  # for rounding, in its tangents
        self.start, self.end = start, model.load_state(loading)
        super().__init__(model, start.elements, model.acting(start.load, self.end))
        if settles or start.steps:  # without stages the supports never change, and the spec is checked
            _refuse_unheld(model, self.end.imposed - start.load.imposed)
        self.parts = model.free_parts(self.end, start.displacement)
        self.settling = model.held_part(self.end.imposed - start.load.imposed)
        self.growing = float(np.abs(self.end.thermal_strain - start.load.thermal_strain).max(initial=0))
        self.inflated = bool(start.load.pressure.any())
        self._first = start.load._replace(pressure=start.load.pressure * ~model.gone.faces)
        origin = self.at(start.displacement, 0.0)
        whole = super().reloaded(origin, 1.0)
        change = lengths(whole.applied - origin.applied)[~pinned(model.supports)].max(initial=0)
        self.is_winched = bool(self.growing and all(map(np.array_equal, self.end.dead, start.load.dead)))
        self.drive = max(whole.largest_residual, change, start.drive)
        self.origin, self._whole = (replace(one, drive=self.drive) for one in (origin, whole))
        # What the start lacks of balance is propped, and the prop is let go as the load comes on.
        # A prop would turn a free part, so a structure with one finds its balance before it is loaded.
        if not self.parts:
            self._first = self._first._replace(on_rows=start.load.on_rows - origin.residual)
            self.origin = self.origin.propped()

    def reloaded(self, state: State, load_factor: float) -> State:
        is_known = state is self.origin and load_factor == 1 and self.elements is self.start.elements
        return self._whole if is_known else super().reloaded(state, load_factor)

    def load_at(self, load_factor: float) -> LoadState:
        if load_factor in (0, 1):
            return self.end if load_factor else self._first
        return self._first.plus(self.end.plus(self._first, -1), load_factor)

    def tangent(
        self,
        state: State,
        tensions: Tensions | None = None,
        instead: Mapping[Response, Stiffness] | None = None,
    ) -> Tangent:
        usual = super().tangent(state, tensions, instead)
        return usual if self.margin == 1 else usual.with_margin(self.margin)

    def failure(self, reached: State, load_factor: float, fallen: State | None = None) -> NoConvergence:
        """`fallen` is where a search downhill from there gave up."""
        beyond = self.at(reached.displacement, load_factor)
        found = self.model.failure(reached.load_factor, beyond.residual)
        if (water := standing_water(self.model, beyond.followers, beyond.displacement)) and water.ponds:
            return GrowingPond(**vars(found), pond=water.ponds[0])
        members = np.concatenate([np.zeros(0, np.intp), *(one.giving_way() for one in reached.responses)])
        if len(members):
            return Collapse(**vars(found), members=members)
        motion = ((fallen or reached).displacement - reached.displacement)[: self.model.node_count]
        has_fallen = lengths(motion).max() > _FALLEN * np.ptp(self.model.positions, axis=0).max()
        return GivesWay(**vars(found), motion=motion) if has_fallen else found


def _refuse_unheld(model: Model, imposed: Floats) -> None:
    if (movements := imposed[: model.node_count]).any():
        loose = movements - held_part(with_springs_held(model.node_supports), movements)
        if len(nodes := np.flatnonzero(lengths(loose) > _ASKEW * lengths(movements).max())):
            raise Unheld(nodes)


class FixedLoad(Equations):
    """One load, whatever the load factor."""

    def __init__(self, model: Model, elements: tuple[Elements, ...], load: LoadState) -> None:
        super().__init__(model, elements, model.acting(load))
        self.load = load

    def load_at(self, load_factor: float) -> LoadState:
        return self.load
