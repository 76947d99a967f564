"""The loads and the balance of a trial shape, and the check that every method's answer passes."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from tensodsl.geometry.vectors import chords_between
from tensodsl.ir.arrays import Floats
from tensodsl.ir.forms import FormMethod, FormProblem, FoundForm
from tensodsl.ir.structure import signs_of
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry
from tensodsl.solvers.elements.vectors import lengths, sum_at
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.system.dofs import held_part
from tensodsl.solvers.system.loads import dead_loads, pressure_loads

FormFinder = Callable[[FormProblem], FoundForm]

TOLERANCE = 1e-8  # of the largest member force; a method aims well below it
NO_LENGTH = 1e-6  # of the mean length
_SQUASHED = 1e-3  # of its rest length, or of the drawn size: nothing is taken to be shorter
_ROUNDING = 1e-14  # of a coordinate, in the sum of the forces on a node


class EquilibriumSystem:
    """Trial shapes of one problem. `positions` is (n, 3), and `force` and `q` are (m,)."""

    def __init__(self, problem: FormProblem) -> None:
        self.problem, self.structure, self.loading = problem, problem.structure, problem.loading
        self.ends = problem.structure.members.ends
        # Loads are lumped on the nodes here, so no member need carry a panel's side.
        self._carriers = np.full(len(self.structure.panels.corners), -1)

    @cached_property
    def loads_follow(self) -> bool:
        """Whether the loads depend on the shape."""
        loading, structure = self.loading, self.structure
        spread = loading.line, loading.plan_line, loading.area, loading.plan_area, loading.pressure
        heavy = structure.members.mass_per_length.any() or structure.panels.mass_per_area.any()
        return bool(loading.gravity and heavy) or any(one is not None and one.any() for one in spread)

    @property
    def stretch_lightens(self) -> bool:
        """Whether the mass of a member of some length depends on its force."""
        members = self.structure.members
        return bool((np.isfinite(members.axial_stiffness) & (members.mass_per_length > 0)).any())

    def chords(self, positions: Floats) -> Floats:
        return chords_between(positions, self.ends)

    def lengths(self, positions: Floats) -> Floats:
        return lengths(self.chords(positions))

    def loads(self, positions: Floats, force: Floats) -> Floats:
        """(n, 3). A member weighs by its rest length, and by its length if it has no stiffness."""
        return self._loads(positions, force) if self.loads_follow else self._fixed_loads.copy()

    @cached_property
    def _fixed_loads(self) -> Floats:
        return self._loads(self.structure.positions, np.zeros(len(self.ends)))

    def _loads(self, positions: Floats, force: Floats) -> Floats:
        rest = rest_lengths(self.problem, self.lengths(positions), force)
        moved = replace(self.structure, positions=positions)
        loads = dead_loads(moved, self.loading, rest, self._carriers)
        if self.loading.pressure is not None:
            loads = loads.plus(pressure_loads(moved, self.loading.pressure, positions, self._carriers))
        return loads.lumped(self.ends)

    def pulls(self, positions: Floats, q: Floats) -> Floats:
        """(n, 3): the forces of the members on the nodes."""
        pull = q[:, None] * self.chords(positions)
        return sum_at(self.ends[:, 0], pull, len(positions)) - sum_at(self.ends[:, 1], pull, len(positions))

    def unsupported(self, forces: Floats) -> Floats:
        """(n, 3): the part of the forces on the nodes that no support takes."""
        return forces - held_part(self.structure.supports, forces)

    def checked(
        self,
        positions: Floats,
        force: Floats,
        method: FormMethod,
        iterations: int,
        fabric: Floats | None = None,
    ) -> FoundForm:
        """Raises NoForm unless the shape is in equilibrium, with no member collapsed or of the wrong sign.

        `fabric` is (t, 3): the forces of the membranes, in the axes of the cloth in this shape.
        """
        if not all(np.isfinite(one).all() for one in (positions, force, fabric) if one is not None):
            raise NoForm("no_convergence")
        length, drawn = self.lengths(positions), self.lengths(self.structure.positions)
        size = max(length.mean(), _SQUASHED * drawn.mean()) if len(length) else 0
        if len(collapsed := np.flatnonzero(length <= NO_LENGTH * size)):
            raise NoForm("collapsed", members=collapsed)
        total = self.loads(positions, force) + self.pulls(positions, force / length)
        largest, densest = np.abs(force).max(initial=0), np.abs(force / length).max(initial=0)
        if fabric is not None and self.structure.membranes:
            mesh = TriangleGeometry.of(self.structure.membranes, positions)
            total = total + mesh.pulls(fabric)
            largest, densest = max(largest, mesh.largest_pull(fabric)), max(densest, np.abs(fabric).max())
        residual = np.linalg.norm(self.unsupported(total), axis=1)
        # Far from the origin a position has fewer digits left for the direction of a short member.
        rounding = _ROUNDING * np.abs(positions).max(initial=0) * densest
        if residual.max(initial=0) > TOLERANCE * largest + rounding:
            raise out_of_balance(self.unsupported(total))
        signs = signs_of(self.structure.members.kind)
        if len(wrong := np.flatnonzero(signs * force < -TOLERANCE * largest)):
            raise NoForm("signs", members=wrong)
        force = np.where(signs * force < 0, 0.0, force)
        residual = float(residual.max(initial=0) / (largest or 1.0))
        return FoundForm(positions, force, method, iterations, residual, fabric=fabric)


def rest_lengths(problem: FormProblem, length: Floats, force: Floats, shortest: float = _SQUASHED) -> Floats:
    """Of members with these lengths and forces. None counts as squashed to less than the share `shortest`."""
    strain = np.nan_to_num(force / problem.structure.members.axial_stiffness)
    given = problem.prescribed.rest_length  # a slack cable's is more than its force tells
    return np.where(np.isfinite(given), given, length / np.maximum(1 + strain, shortest))


def out_of_balance(residual: Floats) -> NoForm:
    """Names the node with the greatest of these (n, 3) forces."""
    sizes = np.linalg.norm(residual, axis=1)
    return NoForm("no_convergence", nodes=sizes.argmax(keepdims=True), amount=float(sizes.max()))
