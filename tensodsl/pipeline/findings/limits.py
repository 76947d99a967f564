"""Warns where a spec relies on a result at a limit of its method."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tensodsl.diagnostics import Diagnostic, warning
from tensodsl.geometry.vectors import chords_between
from tensodsl.ir.eigen import Buckling
from tensodsl.ir.loading import combined
from tensodsl.ir.states import Equilibrium
from tensodsl.language.evaluation.slips import MOVEMENTS
from tensodsl.language.model.membrane_results import triangle_areas
from tensodsl.language.model.results import BucklingRequest
from tensodsl.language.spec import Spec
from tensodsl.language.values.options import figure, measure
from tensodsl.pipeline.findings.strength import OF_STRENGTH
from tensodsl.pipeline.solution import Solution
from tensodsl.solvers.buckling import find_buckling
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.errors import SolverError
from tensodsl.solvers.statics import Statics

_AIR = 1.225  # kg/m³
_MOST_MOVED = 4  # states that are looked at for shear
_NOTABLE = 0.1  # an error of this share of a result is told
_WELL_BELOW = 0.8  # of the linear buckling factor
_ROUNDING = 1e-4  # of the greatest section force, by which a state that does not move differs from rest
_SIMPSON = np.array([1, 4, 2, 4, 2, 4, 2, 4, 1]) / 24  # the weights of the stations along a beam
_FAR_TURNED = 0.5  # rad


def vibration_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    model, table, vibrations = spec.model, spec.model.membranes, solution.eigen.vibrations.values()
    if not (vibrations or spec.histories.recordings):
        return
    if model.triangles and len(faces := table.faces.values[np.isnan(table.added_mass.values)]):
        # A disc of the same area that moves across its plane carries 8 ρ a³ / 3 of air.
        air = 8 * _AIR * np.sqrt(triangle_areas(model).sum() / np.pi) / (3 * np.pi)
        if air > 2 * _NOTABLE * model.panel_mass.values[faces].mean():
            yield warning(
                model.owner("panel", faces[0]).span,
                f"the air that moves with {model.mention('panel', faces)} is left out, so its frequencies are too high",
                f"give it an `added_mass`: a flat disc of this area has {measure(air, 'kg/m^2', 2)}",
                "to leave the air out, write `added_mass = 0`",
            )
    for request, _ in vibrations:
        bending = (
            solution.equilibrium(request.state).bending
            if request.state and solution.structure.beams
            else None
        )
        if bending and len(turned := np.flatnonzero(lengths(bending.rotations) > _FAR_TURNED)):
            yield warning(
                request.span,
                f"the beams turn by more than {_FAR_TURNED} rad at {model.mention('node', turned)}, "
                "but keep the mass matrix of their reference direction, so the frequencies are approximate",
                "divide those beams further, and see that the frequencies stay the same",
            )


def shear_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    """Shear would add to the movement under the load in the same proportion as it adds to the strain energy."""
    structure, model = solution.structure, spec.model
    if not (beams := structure.beams) or not any(one.span.text in MOVEMENTS for one in spec.goal_readings):
        return
    sections = model.sections(model.everything("member").take(beams.members))
    names = ("Asy", "shear_area_y"), ("Asz", "shear_area_z")
    areas = np.column_stack(
        [np.fmin.reduce([sections.numbers(one) for one in (*pair, "area")]) for pair in names]
    )
    in_shear = np.nan_to_num(1 / (areas * (beams.torsion_stiffness / sections.numbers("J"))[:, None]))
    if beams.shear_flexibility is not None:
        in_shear[beams.shear_flexibility.any(axis=1)] = 0
    in_bending = 1 / np.column_stack([beams.torsion_stiffness, beams.bending_stiffness])
    length, at_rest = solution.reference.length, solution.equilibrium(None)
    moved = sorted(solution.equilibria().items(), key=lambda item: -np.abs(item[1].displacements).max())
    for name, state in moved[:_MOST_MOVED]:
        assert state.bending
        forces = state.bending.section_forces - (at_rest.bending.section_forces if at_rest.bending else 0)
        if state.absent:
            forces = forces * ~state.absent.members[beams.members, None, None]
        squares = np.einsum("s,bsf->bf", _SIMPSON, forces**2) * length[beams.members, None]
        stretching = (state.force - at_rest.force) ** 2 @ (length / structure.members.axial_stiffness)
        found = stretching + (squares[:, 3:] * in_bending).sum()
        missing = (squares[:, 1:3] * in_shear).sum(axis=1)
        if (
            missing.sum() > _NOTABLE * found
            and np.abs(forces[:, :, 1:3]).max() > _ROUNDING * np.abs(state.bending.section_forces).max()
        ):
            deep = beams.members[missing > missing.max() / 2]
            yield warning(
                model.owner("member", deep[0]).span,
                f"under `{name}` the shear in {model.mention('member', deep)} would add about "
                f"{figure(100 * missing.sum() / found, 2)} % to the movement that is found",
                "give those beams `shear_deformation = true`",
            )
            return


def buckling_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    """Both tests start from the linear state at the critical load, which knows no stages."""
    is_strength_read = any(one.span.text in OF_STRENGTH for one in spec.goal_readings)
    may_yield = spec.program.goals and not is_strength_read and solution.strengths.has_yield_stress.any()
    for request, found in solution.eigen.bucklings.values():
        factor = min((one for one in (found.factor, found.member_factor) if one is not None), default=0)
        if spec.stages.last or not factor or not (may_yield or request.method == "linear"):
            continue
        problem = solution.eigen.buckling_problem(request)
        with suppress(SolverError):
            load = combined([(problem.held, 1), (problem.scaled, factor)])
            critical = solution.store.keeping(Statics(solution.reference.state).linear)(load)
            if request.method == "linear" and _changes_shape(solution, critical):
                yield from _snaps_sooner(solution, request, found)
            if may_yield:
                yield from _yields_sooner(spec, request, critical, factor)


def _changes_shape(solution: Solution, critical: Equilibrium) -> bool:
    """Whether the compressed members turn enough to shorten their spans by a notable share of their strain."""
    members, length = solution.structure.members, solution.reference.length
    first, second = critical.displacements[members.ends.T]
    chords = chords_between(solution.structure.positions, members.ends)
    turn, push = lengths(np.cross(second - first, chords)) / length**2, np.maximum(-critical.force, 0)
    return bool((push * length) @ (turn**2 / 2 - _NOTABLE**2 * push / members.axial_stiffness) > 0)


def _snaps_sooner(solution: Solution, request: BucklingRequest, linear: Buckling) -> Iterator[Diagnostic]:
    if not linear.factor:
        return
    problem = solution.eigen.buckling_problem(request)
    problem = replace(problem, method="nonlinear", largest_factor=_WELL_BELOW * linear.factor)
    if factor := solution.store.keeping(find_buckling)(solution.reference.hung, problem).factor:
        yield warning(
            request.span,
            f"the linear buckling factor of {figure(linear.factor)} is too high: the shape changes under "
            f"{request.title}, and the structure loses its stability at {figure(factor)}",
            'use the default, `method = "nonlinear"`',
        )


def _yields_sooner(
    spec: Spec, request: BucklingRequest, critical: Equilibrium, factor: float
) -> Iterator[Diagnostic]:
    sections = spec.model.sections(spec.model.everything("member"))
    squash_loads = sections.numbers("area") * sections.materials.numbers("fy")
    if spec.structure.plasticity and request.method != "linear":
        squash_loads[spec.structure.plasticity.yields] = np.inf
    if len(squashed := np.flatnonzero(-critical.force > squash_loads)):
        yield warning(
            request.span,
            f"the buckling factor of {figure(factor)} is that of an elastic structure, but the compression in "
            f"{spec.model.mention('member', squashed)} passes the yield stress before that, and no goal checks strength",
            "set a goal on a code's check of compression, which allows for yielding",
        )
