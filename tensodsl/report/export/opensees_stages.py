"""The actions that lead to a state, as further tables of an OpenSeesPy script.

They say only what is done. The script finds for itself where fitted members and new supports take hold.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tensodsl.diagnostics import printable
from tensodsl.exchange.write.opensees import Constant
from tensodsl.ir.arrays import Floats
from tensodsl.ir.loading import Loading
from tensodsl.ir.stages import Phase
from tensodsl.ir.structure import Bearings, Supports, principal_springs
from tensodsl.pipeline.form import weightless_where_unknown
from tensodsl.report.export.opensees_tables import RIGID, WEAK, joined, rows, spin_holds
from tensodsl.report.export.scene import Export
from tensodsl.solvers.elements.vectors import Loads, dots
from tensodsl.solvers.system.dofs import with_springs_held
from tensodsl.solvers.system.layout import Layout
from tensodsl.solvers.system.loads import pressure_loads

NO_ACTIONS = [Constant("ACTIONS", "The whole structure takes its load at once", [])]


class Action(NamedTuple):
    name: str
    layout: Layout
    loading: Loading
    fitted: bool
    locked: Floats  # (m,) what the jacks have drawn in so far


def needs_actions(export: Export, loading: Loading) -> bool:
    structure = export.outcome.solution.structure
    is_special = export.outcome.spec.stages.last or structure.footing or loading.lost(structure).any()
    return bool(export.state and is_special)


class Erection:
    """The first action is the reference state, and the last leads to the state that is exported."""

    def __init__(self, export: Export, loading: Loading, shape: Floats) -> None:
        """Pressure is taken on the `shape`."""
        solution = export.outcome.solution
        self._export, self._shape, self._structure = export, shape, solution.structure
        self._reference = replace(
            solution.reference.hung, structure=weightless_where_unknown(self._structure)
        )
        self._stiffness = {"along": self._structure.members.axial_stiffness / solution.reference.length}
        if beams := self._structure.beams:
            self._stiffness["about"] = (
                beams.bending_stiffness / solution.reference.length[beams.members, None]
            )
        self.actions = list(self._actions(loading))

    def _actions(self, loading: Loading) -> Iterator[Action]:
        spec, solution, state = self._export.outcome.spec, self._export.outcome.solution, self._export.state
        assert state
        phase = Phase.whole(self._structure)
        locked = np.zeros(len(self._structure.members.ends))
        last = spec.stages.of(state)

        def action(name: str, loading: Loading, fitted: bool = False) -> Action:
            layout = Layout(
                self._reference, True, replace(phase, absent=phase.absent.plus(loading.lost(self._structure)))
            )
            return Action(printable(name), layout, loading, fitted, locked)

        yield action("the reference state", self._reference.load)
        taken = 0
        for stage, end in sorted(solution.stage_ends.items()):
            for step in end.steps[taken:] if last and stage <= last else ():
                phase = replace(phase, footing=step.footing, absent=step.absent)
                locked = locked * ~step.absent.members + (0 if step.strokes is None else step.strokes)
                yield action(stage.name, step.loading, step.fitted)
            taken = len(end.steps)
        if not state.is_stage:
            yield action(state.name, loading)

    def loads(self, action: Action) -> Loads:
        layout, load = action.layout, action.layout.load_state(action.loading)
        loads = Loads(load.on_rows[: layout.node_count], load.on_members, load.uneven)
        if not load.pressure.any():
            return loads
        return loads.plus(pressure_loads(layout.structure, load.pressure, self._shape, layout.carriers))

    def constants(self) -> list[Constant]:
        actions, members, loads, moved, supports = [], [], [], [], []
        for number, action in enumerate(self.actions, 1):
            layout, load, acting = action.layout, action.layout.load_state(action.loading), self.loads(action)
            actions.append(
                (number, action.name, (np.flatnonzero(layout.gone.members) + 1).tolist(), action.fitted)
            )
            growth = load.thermal_strain * self._reference.rest_length - action.locked
            on_nodes = np.hstack([acting.nodes, load.moments]) if self._structure.beams else acting.nodes
            members += _numbered(number, _unless_zero(growth, acting.members))
            loads += _numbered(number, _unless_zero(on_nodes))
            moved += _numbered(number, _unless_zero(load.imposed[: layout.node_count]))
            supports += _numbered(number, self._supports(layout, number == 1))
        return [
            Constant(
                "ACTIONS",
                "action, stage, the members that are then absent, whether new ones are fitted",
                actions,
            ),
            Constant(
                "ACTION_MEMBERS",
                "action, member, growth of its rest length by heat, shortening and jacks, total load along it",
                members,
            ),
            Constant("ACTION_LOADS", "action, node, total force (and moment)", loads),
            Constant("ACTION_MOVES", "action, node, total movement of its supports", moved),
            Constant(
                "ACTION_SUPPORTS",
                "action, node, along or about, direction, kind, stiffness, the movement at which it has no force\n"
                "With None, it takes hold of the node where that is. A node with nothing on it is held too.",
                supports,
            ),
            Constant(
                "WEAK",
                "The springs that stop every node from drifting, and from spinning",
                [WEAK * float(stiffness.min()) for stiffness in self._stiffness.values()],
            ),
        ]

    def _supports(self, layout: Layout, is_first: bool) -> list[Any]:
        structure, preload = layout.structure, self._reference.spring_preload
        found = self._two_way("along", structure.supports, preload if is_first else None)
        if bearings := layout.phase.footing.bearings:
            found += self._one_way(bearings, is_first)
        if (beams := structure.beams) and (rotations := structure.rotation_supports):
            beams = beams.take(np.flatnonzero(~layout.gone.members[beams.members]))
            holds = with_springs_held(replace(rotations, springs=spin_holds(replace(structure, beams=beams))))
            held = holds.held | ~joined(structure, beams)[:, None]
            found += self._two_way("about", Supports(holds.axes, held, rotations.springs), None)
        return found

    def _two_way(self, motion: str, supports: Supports, preload: Floats | None) -> list[Any]:
        found = []
        for kind, directions, stiffness in (
            ("held", supports.axes, supports.held * RIGID * self._stiffness[motion].max()),
            ("spring", *principal_springs(supports.springs)),
        ):
            nodes, which = np.nonzero(stiffness)
            along, size, count = directions[nodes, which], stiffness[nodes, which], len(nodes)
            # The script knows a support by its direction, which must not flip from one action to the next.
            along = along * np.sign(along[np.arange(count), np.abs(along).argmax(axis=1)])[:, None]
            seats = (
                dots(along, preload[nodes]) / size
                if preload is not None and kind == "spring"
                else [None] * count
            )
            found += rows(nodes, [motion] * count, _tuples(along), [kind] * count, size, seats)
        return found

    def _one_way(self, bearings: Bearings, is_first: bool) -> list[Any]:
        stiffness = np.minimum(bearings.stiffness, RIGID * self._stiffness["along"].max())
        seats = -bearings.gaps
        if is_first:
            borne = dots(
                self._export.outcome.solution.reference.reactions[bearings.nodes], bearings.directions
            )
            seats = np.where(np.isnan(seats), np.maximum(borne, 0) / stiffness, seats)
        kinds = [f"one-way {number + 1}" for number in bearings.numbers]
        given = [None if np.isnan(seat) else seat for seat in (seats + 0).tolist()]
        return rows(
            bearings.nodes, ["along"] * len(kinds), _tuples(bearings.directions), kinds, stiffness, given
        )


def _tuples(vectors: Floats) -> list[Any]:
    return list(map(tuple, (vectors + 0).tolist()))


def _unless_zero(*columns: Floats) -> list[Any]:
    ids = np.flatnonzero(np.column_stack(columns).any(axis=1))
    return rows(ids, *(column[ids] for column in columns))


def _numbered(action: int, table: list[Any]) -> list[Any]:
    return [(action, *row) for row in table]
