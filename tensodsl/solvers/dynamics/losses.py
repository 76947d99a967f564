"""The structure as it loses elements in the course of a time history.

An element goes at once, with its stiffness, its mass, its damping and its load. If the loss takes time, the forces
that it then puts on the rest stay behind as a load, which fades linearly.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, greatest_in_size
from tensodsl.ir.loading import Loading, Loss
from tensodsl.ir.states import Equilibrium
from tensodsl.solvers.dynamics.configuration import Configuration, LoadAtTime
from tensodsl.solvers.elements.interface import Elements
from tensodsl.solvers.errors import Unsupported
from tensodsl.solvers.statics.phases import in_phase
from tensodsl.solvers.system.model import Model, SystemState
from tensodsl.solvers.system.results import element_results
from tensodsl.solvers.system.rigid_body_modes import unit_motion


class _Fading(NamedTuple):
    end: float
    during: float
    on_rows: Floats  # (rows, 3)
    force_range: Floats  # (m, 2) of the members that go

    def share(self, time: float) -> float:
        return min(max((self.end - time) / self.during, 0.0), 1.0)


@dataclass(frozen=True)
class Remains:
    """What stands between one loss and the next."""

    model: Model
    elements: tuple[Elements, ...]  # with their history
    fading: tuple[_Fading, ...] = ()
    # (rows, 3, 3) onto the axes that are held only because nothing is left there
    unheld: Floats | None = None

    def loaded(self, loading: Loading, time: float) -> LoadAtTime:
        left = sum((one.share(time) * one.on_rows for one in self.fading), self.model.zeros)
        if self.unheld is not None:
            left -= np.einsum("nij,nj->ni", self.unheld, left)
        return LoadAtTime(self.model, loading, time, left).with_elements(self.elements)

    def after(self, loss: Loss, now: Configuration) -> "Remains":
        loaded, displacement = now.loaded, now.state.displacement
        phase = replace(self.model.phase, lost=self.model.phase.lost.plus(loss.pieces))
        state = SystemState(self.model, displacement, None, self.elements, loaded.load)
        if (damaged := in_phase(state, phase)) is state:
            return self
        free, model = damaged.model, damaged.model.holding(_stripped(damaged.model))
        axes = [np.tile(axis, (model.row_count, 1)) for axis in np.eye(3)]
        unheld = np.stack([model.held_part(axis) - free.held_part(axis) for axis in axes], axis=2)
        remains = Remains(model, damaged.elements, self.fading, unheld)
        if not loss.during:
            return remains
        left = now.state.net - remains.loaded(loaded.loading, loaded.time).displaced(displacement).state.net
        going = model.gone.less(self.model.gone).members
        forces = np.where(going[:, None], element_results(now.state).force_range, 0.0)
        return replace(
            remains, fading=(*self.fading, _Fading(loaded.time + loss.during, loss.during, left, forces))
        )

    def refuse_dropped_load(self, now: Configuration) -> None:
        """A load on a node with no element and no mass has nothing to act on."""
        if self.unheld is None:
            return
        dropped = np.einsum("nij,nj->ni", self.unheld, now.state.applied)[: self.model.node_count]
        if len(nodes := np.flatnonzero(np.linalg.norm(dropped, axis=1) > now.state.tolerance.max())):
            raise Unsupported(nodes, False, unit_motion(dropped))

    def with_fading_forces(self, found: Equilibrium, time: float) -> Equilibrium:
        if not self.fading:
            return found
        force_range = sum((one.share(time) * one.force_range for one in self.fading), found.force_range)
        return replace(found, force_range=force_range, force=greatest_in_size(*force_range.T))


def _stripped(model: Model) -> Bools:
    """(rows,): the nodes with no element, no spring and no mass. They stay where they are."""
    assembler = model.assembler()
    bare = ~(model.used_rows | model.mass(assembler)[assembler.own_blocks].any(axis=(1, 2)))
    bare[model.node_count :] = False
    return bare & ~model.supports.springs.any(axis=(1, 2))


def turning_points(losses: Iterable[Loss], end: float) -> list[tuple[float, Loss | None]]:
    """The times at which a step must end, in order: where a loss starts, and with None, where one is complete."""
    starts = [(loss.at, loss) for loss in losses if loss.at is not None and loss.at < end]
    ends = [(time + loss.during, None) for time, loss in starts if loss.during]
    return sorted([*starts, *ends], key=lambda point: point[0])
