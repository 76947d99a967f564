"""Warns of cloth that passes through other cloth, a member or the ground, since no analysis has contact."""

from collections.abc import Iterator

import numpy as np

from tensodsl.diagnostics import Diagnostic, warning
from tensodsl.geometry.polygons import vector_areas
from tensodsl.geometry.vectors import normalized
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.states import Equilibrium
from tensodsl.ir.structure import Membranes, Pieces
from tensodsl.language.spec import Spec
from tensodsl.language.values.sets import SetKind
from tensodsl.pipeline.findings.shared import under
from tensodsl.pipeline.solution import Solution
from tensodsl.solvers.numerics.crossings import passed_through, pierced
from tensodsl.solvers.system.dofs import connected_parts

_SMOOTH = np.cos(np.radians(60))  # faces of one membrane that meet at less are one sheet
_ABOVE = 0.05  # of its size: cloth that rises so far above the lowest support may stand on the ground
_SUNK = 0.005  # of its size
_NO_CONTACT = "there is no contact in the analysis, so the forces of both are wrong from there on"
_SEALED = "; a `chamber` gives the pressure that keeps the layers of a cushion apart"

Clash = tuple[int, str, str]  # a face, what it passes through, and a hint


def clash_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    """One for each pair of a membrane and what it meets, with the states in which it does."""
    if not (cloth := solution.structure.membranes):
        return
    search, model = _Search(spec, solution, cloth), spec.model
    states = {"": solution.equilibrium(None), **solution.equilibria()}
    states |= {name: instant.state for name, instant in solution.most_loaded.items()}
    found: dict[tuple[str, str], tuple[int, str, list[str]]] = {}
    for name, state in states.items():
        for face, other, hint in search.clashes(state, is_reference=not name):
            names = found.setdefault((model.owner("panel", face).name, other), (face, hint, []))[2]
            if name not in names:
                names.append(name)
    for (skin, other), (face, hint, names) in found.items():
        when = under(names) if names[0] else "in the reference state"
        place = spec.options.place(model.positions[model.panels.take(np.array([face])).corners].mean(axis=0))
        yield warning(
            model.owner("panel", face).span, f"{when} `{skin}` passes through {other}, near {place}", hint
        )


class _Search:
    def __init__(self, spec: Spec, solution: Solution, cloth: Membranes) -> None:
        self._model, self._cloth, self._structure = spec.model, cloth, solution.structure
        self._positions = solution.structure.positions
        self._sheets = self._sheet_of_faces()[cloth.face]
        self._face_at = np.full(len(self._positions), -1)
        self._face_at[cloth.corners] = cloth.face[:, None]
        self._size = float(np.ptp(self._positions[self._face_at >= 0], axis=0).max())
        self._ground = self._ground_level()

    def _sheet_of_faces(self) -> Ints:
        """A number for each face, shared across a smooth part of one membrane. No sheet is tested against itself."""
        model = self._model
        pairs, owners = model.panels.owners[model.shared_sides[0]], model.owners["panel"].values
        first, second = normalized(vector_areas(model.panels, self._positions))[pairs.T]
        corners = model.panels.corners[model.shared_sides[0]]
        cosines = np.einsum("ki,ki->k", first, second) * np.where(corners[:, 0] == corners[:, 1], -1, 1)
        return connected_parts(
            len(owners), pairs[(cosines > _SMOOTH) & (owners[pairs[:, 0]] == owners[pairs[:, 1]])]
        )

    def _ground_level(self) -> float:
        """That of the lowest support, if the cloth stands above it. Else −∞.

        A support of the cloth itself may be high on a wall, so it counts only at z = 0 or under an air hall.
        """
        heights, in_cloth, chambers = self._positions[:, 2], self._face_at >= 0, self._structure.chambers
        supported, margin = self._structure.supports.supported(), _SUNK * self._size
        level = heights[supported].min(initial=np.inf)
        is_ground = abs(level) < margin or not (supported & in_cloth & (heights < level + margin)).any()
        is_ground |= bool(chambers and len(chambers.walls.rims))
        lowest, highest = heights[in_cloth].min() - level, heights[in_cloth].max() - level
        stands = is_ground and lowest >= -margin and highest > _ABOVE * self._size
        if (footing := self._structure.footing) and (bearings := footing.bearings):
            floors = (heights[bearings.nodes] - bearings.gaps)[
                (bearings.directions[:, 2] > 0.999) & (bearings.gaps > 0)
            ]
            if len(floors):
                return float(floors.min())
        return float(level) if stands else -np.inf

    def clashes(self, state: Equilibrium, is_reference: bool) -> Iterator[Clash]:
        gone, moved = state.absent or Pieces.none(self._structure), self._positions + state.displacements
        there, ends = ~gone.faces[self._cloth.face], self._structure.members.ends
        in_cloth = np.isin(np.arange(len(moved)), self._cloth.corners[there])
        in_use = in_cloth | np.isin(np.arange(len(moved)), ends[~gone.members])
        for sheet in np.unique(self._sheets[there]):
            rows = np.flatnonzero(there & (self._sheets == sheet))
            own = np.isin(np.arange(len(moved)), self._cloth.corners[rows])
            yield from self._members_through(moved, rows, own, ~gone.members)
            if is_reference:
                yield from self._cloth_through(rows, own)
            else:
                yield from self._nodes_through(moved, rows, own, in_use, ~gone.members)
        if len(sunk := np.flatnonzero(in_cloth & (moved[:, 2] < self._ground - _SUNK * self._size))):
            hint = (
                "if that is the ground, `support nodes: z { one_way = true, gap = .z }` stops the cloth there"
            )
            yield self._face_at[sunk[moved[sunk, 2].argmin()]], "the level of the lowest support", hint

    def _near(self, moved: Floats, own: Bools, groups: Ints, tried: Bools) -> Ints:
        """Those of the `tried` groups of nodes whose box meets that of a sheet's own, before or after they moved."""
        if not len(which := np.flatnonzero(tried)):
            return which
        both = np.stack([self._positions, moved])
        low, high, theirs = (
            both[:, own].min(axis=(0, 1)),
            both[:, own].max(axis=(0, 1)),
            both[:, groups[which]],
        )
        return which[((theirs.max(axis=(0, 2)) >= low) & (theirs.min(axis=(0, 2)) <= high)).all(axis=1)]

    def _members_through(self, moved: Floats, rows: Ints, own: Bools, present: Bools) -> Iterator[Clash]:
        ends = self._structure.members.ends
        members = self._near(moved, own, ends, present & ~own[ends].all(axis=1))
        if len(members):
            lines, triangles = pierced(moved, ends[members], self._cloth.corners[rows])
            yield from self._named("member", members[lines], self._cloth.face[rows[triangles]])

    def _cloth_through(self, rows: Ints, own: Bools) -> Iterator[Clash]:
        sides, points = self._cloth.corners[:, [0, 1, 1, 2]].reshape(-1, 2), self._positions
        later = (self._sheets > self._sheets[rows[0]]).repeat(2)
        others = self._near(points, own, sides, later & ~own[sides].any(axis=1))
        if len(others):
            lines, triangles = pierced(points, sides[others], self._cloth.corners[rows])
            yield from self._named(
                "panel", self._cloth.face[others[lines] // 2], self._cloth.face[rows[triangles]]
            )

    def _nodes_through(
        self, moved: Floats, rows: Ints, own: Bools, in_use: Bools, present: Bools
    ) -> Iterator[Clash]:
        nodes = self._near(moved, own, np.arange(len(moved))[:, None], in_use & ~own)
        if not len(nodes):
            return
        nodes, triangles = passed_through(self._positions, moved, nodes, self._cloth.corners[rows])
        faces, member_at = self._face_at[nodes], np.full(len(moved), -1)
        member_at[self._structure.members.ends[present]] = np.flatnonzero(present)[:, None]
        # The earlier face of each pair is named first, so that two layers are told once.
        earlier, later = np.sort([faces, self._cloth.face[rows[triangles]]], axis=0)[:, faces >= 0]
        yield from self._named("panel", later, earlier)
        yield from self._named(
            "member", member_at[nodes[faces < 0]], self._cloth.face[rows[triangles[faces < 0]]]
        )

    def _named(self, kind: SetKind, ids: Ints, faces: Ints) -> Iterator[Clash]:
        hint = _NO_CONTACT + _SEALED * (kind == "panel" and not self._structure.chambers)
        _, first = np.unique(self._model.owners[kind].values[ids], return_index=True)
        for row in first:
            yield faces[row], f"`{self._model.owner(kind, ids[row]).name}`", hint
