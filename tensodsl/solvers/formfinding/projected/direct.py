"""The direct problem of Viglialoro and Murcia (Viglialoro, 2006): the surface that has given projected forces.

With N the forces per width of the plan, div N = 0 and the height obeys Pucher's (1934) equation −div(N ∇z) = p.
It is solved with linear triangles.
"""

import numpy as np
from scipy import sparse

from tensodsl.geometry.triangles import doubled_areas
from tensodsl.ir.arrays import Bools, Floats
from tensodsl.ir.forms import FormProblem, FoundForm, StressField
from tensodsl.ir.structure import held_projections
from tensodsl.solvers.elements.membrane.geometry import tensors
from tensodsl.solvers.elements.vectors import sum_at
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.projected.cables import cable_plan, edge_runs
from tensodsl.solvers.formfinding.projected.field import checked_means, require_tension
from tensodsl.solvers.formfinding.projected.plan import (
    UNIT_TENSORS,
    Plan,
    assembled,
    block_diagonal,
    turned_left,
)
from tensodsl.solvers.formfinding.shared.equilibrium import TOLERANCE, EquilibriumSystem
from tensodsl.solvers.linalg.factorization import Form, factorize
from tensodsl.solvers.numerics.tolerances import NEGLIGIBLE, NO_STIFFNESS, NOISE, SAME
from tensodsl.solvers.system.dofs import connected_parts, free_basis

_ITERATIONS = 300
_LARGEST_CHANGE = 0.5  # of a triangle's forces; a mesh that needs more does not stand for the field
_FOLDED = 1e-4  # of its drawn area
_BALANCED = 1e-13  # a residual that is only rounding


def solve(problem: FormProblem) -> FoundForm:
    structure, field, system = problem.structure, problem.field, EquilibriumSystem(problem)
    assert structure.membranes is not None and field is not None
    drawn, held = Plan(structure.membranes, structure.positions), held_projections(structure.supports)
    holds_in_plan = held[:, 0, 0] + held[:, 1, 1]
    try:
        plan, q = _with_edge_cables(problem, drawn, field, holds_in_plan)
    except NoForm:
        checked_means(field, drawn)  # a faulty field is the likelier cause
        raise
    forces = _balanced(system, plan, checked_means(field, plan), q)
    chords = np.linalg.norm(system.chords(plan.positions)[:, :2], axis=1)
    ties = (q == 0) & (chords > 0) & np.isfinite(problem.prescribed.force)
    q[ties] = problem.prescribed.force[ties] / chords[ties]
    positions, iterations = _heights(system, plan, forces, q, held[:, 2, 2] > SAME)
    force, fabric = q * system.lengths(positions), Plan(plan.membranes, positions).true_forces(forces)
    sideways = np.linalg.norm(system.unsupported(system.loads(positions, force))[:, :2], axis=1)
    if sideways.max() > TOLERANCE * forces.max() * plan.size:
        raise NoForm("forces", nodes=sideways.argmax(keepdims=True), amount=float(sideways.max()))
    return system.checked(positions, force, "projected", iterations, fabric=fabric)


def _with_edge_cables(
    problem: FormProblem, drawn: Plan, field: StressField, holds: Floats
) -> tuple[Plan, Floats]:
    """The plan with each cable in its place, and the force densities. `holds` counts held axes in plan."""
    q, target = np.zeros(len(problem.structure.members.ends)), drawn.positions.copy()
    runs = edge_runs(problem, drawn, holds > 1.5)
    if not runs:
        return drawn, q
    for run in runs:
        if (holds[run.nodes[1:-1]] > SAME).any():
            raise NoForm("sag", members=run.members)
        points, q[run.members] = cable_plan(run, field, drawn.positions)
        target[run.nodes[1:-1], :2] = points[1:-1]
    inner = np.isin(np.arange(len(target)), drawn.corners) & (holds <= SAME)
    inner[drawn.outline] = False
    for steps in (1, 20):
        plan, folded = _followed(drawn, target, inner, steps)
        if not folded.any():
            return plan, q
    near = [run.members for run in runs if np.isin(run.nodes, drawn.corners[folded]).any()]
    raise NoForm("sag", members=np.concatenate(near or [run.members for run in runs]))


def _followed(drawn: Plan, target: Floats, inner: Bools, steps: int) -> tuple[Plan, Bools]:
    """The inner nodes follow the edges harmonically. Also gives the triangles that fold on the way.

    With several steps, a triangle stiffens as it shrinks.
    """
    plan = drawn
    for remaining in range(steps, 0, -1):
        laplacian = plan.stiffness(np.outer((drawn.area / plan.area) ** 2, [1, 1, 0]))[inner]
        move = (target - plan.positions) * ~inner[:, None] / remaining
        move[inner] = factorize(laplacian[:, inner], Form.SYMMETRIC).solve(-(laplacian @ move))
        areas = doubled_areas(plan.positions + move, plan.corners)[:, 2]
        if (folded := areas <= _FOLDED * drawn.area).any():
            break
        plan = Plan(plan.membranes, plan.positions + move)
    return plan, folded


def _balanced(system: EquilibriumSystem, plan: Plan, forces: Floats, q: Floats) -> Floats:
    """The forces that balance every node in plan with the least relative change."""
    in_plan = sparse.diags_array(np.tile([1.0, 1.0, 0.0], len(plan.positions)))
    free = in_plan @ free_basis(system.structure.supports)
    matrix = free.T @ plan.equilibrium()
    residual = free.T @ system.pulls(plan.positions, q).ravel() - matrix @ forces.ravel()
    if np.abs(residual).max(initial=0) <= _BALANCED * forces.max() * plan.size:
        return forces
    _require_held_edges(system, plan, q)
    given = tensors(forces)[:, None]
    yielding = (given @ (UNIT_TENSORS / [[1, 2], [2, 1]]) @ given)[:, :, [0, 1, 0], [0, 1, 1]]
    spread = block_diagonal(yielding / plan.area[:, None, None]) @ matrix.T
    normal = matrix @ spread
    # The shift fills the rows of the heights, and of any motion that strains nothing.
    diagonal = normal.diagonal()
    shift = sparse.diags_array(NO_STIFFNESS * diagonal + diagonal.max() * (diagonal == 0))
    factors = factorize(normal + shift, Form.SYMMETRIC)
    change = np.zeros(forces.size)
    for _ in range(3):
        change += spread @ factors.solve(residual - matrix @ change)
    share = np.abs(change.reshape(-1, 3)).max(axis=1) / forces.max(axis=1)
    if share.max() > _LARGEST_CHANGE:
        raise NoForm("field", triangles=share.argmax(keepdims=True), amount=float(share.max()))
    forces = forces + change.reshape(-1, 3)
    require_tension(forces[:, None])
    return forces


def _require_held_edges(system: EquilibriumSystem, plan: Plan, q: Floats) -> None:
    """An edge with no cable needs supports that take all its pull, which no correction may hide."""
    bare = np.setdiff1d(plan.outline, system.ends[q > 0])
    sides = plan.positions[plan.outline[:, 1], :2] - plan.positions[plan.outline[:, 0], :2]
    assert system.problem.field is not None
    at = system.problem.field(plan.positions[plan.outline, :2].mean(axis=1))
    halves = np.einsum("sab,sb->sa", tensors(at), turned_left(sides)) / 2
    pulls = sum_at(plan.outline, np.pad(np.repeat(halves, 2, axis=0), [(0, 0), (0, 1)]), len(plan.positions))
    residual = np.linalg.norm(system.unsupported(pulls)[bare], axis=1)
    if len(loose := bare[residual > NEGLIGIBLE * np.abs(halves).max()]):
        raise NoForm("forces", nodes=loose, amount=float(residual.max()))


def _heights(
    system: EquilibriumSystem, plan: Plan, forces: Floats, q: Floats, given: Bools
) -> tuple[Floats, int]:
    """Solves the weak form, again and again where the load depends on the shape."""
    positions, ends, count = plan.positions.copy(), system.ends, len(given)
    parts = connected_parts(count, np.vstack([plan.sides, ends[q != 0]]))
    if len(adrift := np.flatnonzero(~np.isin(parts, parts[given]))):
        raise NoForm("unsupported", nodes=adrift)
    cables = assembled(q[:, None, None] * [[1, -1], [-1, 1]], ends, ends, (count, count))
    matrix = (plan.stiffness(forces) + cables)[~given]
    factors, datum = factorize(matrix[:, ~given], Form.SYMMETRIC), positions[given, 2].mean()
    loads: Floats = np.zeros(count)  # none at first, so that the drawn heights play no part
    for iteration in range(1, _ITERATIONS + 1):
        step = factors.solve(loads[~given] - matrix @ (positions[:, 2] - datum))
        positions[~given, 2] += step
        before, loads = loads, system.loads(positions, q * system.lengths(positions))[:, 2]
        if np.abs(loads - before).max() <= NOISE * np.abs(loads).max():
            return positions, iteration
        if np.abs(step).max(initial=0) > 1e6 * plan.size:
            break
    raise NoForm("outgrown", nodes=np.array([np.abs(loads - before).argmax()]))
