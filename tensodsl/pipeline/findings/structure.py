"""What an engineer must be told about the form, the reference state, buckling and vibration."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tensodsl.diagnostics import Diagnostic, plural, warning
from tensodsl.geometry.triangles import cloth_axes
from tensodsl.geometry.vectors import normalized
from tensodsl.ir.arrays import first_largest
from tensodsl.ir.structure import Kind
from tensodsl.language.model.membrane_results import MembraneResults
from tensodsl.language.spec import Spec
from tensodsl.language.values.options import figure, measure
from tensodsl.pipeline.findings.idealizations import Idealizations
from tensodsl.pipeline.motion_text import unstable_motion
from tensodsl.pipeline.sliding import slipping_joints
from tensodsl.pipeline.solution import Solution
from tensodsl.solvers.system.dofs import held_part
from tensodsl.solvers.system.loads import bypassed_members

_OFF_TARGET = 0.1
_STEEP_WARP = 0.05
_SLIPS = 0.01  # of the tension of a run, by which it passes the grip at a node


def form_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    plan, model = spec.form, spec.model
    if plan is None:
        return
    if solution.states and not plan.sets_the_scale and not solution.reference.prestress:
        yield warning(
            plan.span,
            "nothing sets the size of the prestress, so the loads are solved with 1 kN in the most loaded cable",
            "add `prestress group: force`",
        )
    shift = np.linalg.norm(held_part(spec.structure.supports, model.positions - model.drawn), axis=1)
    if len(moved := np.flatnonzero(shift > spec.options.merge_distance)):
        yield warning(
            plan.span,
            f"the supports of {model.mention('node', moved)} move with the free-standing form, "
            f"by up to {measure(shift.max(), spec.options.length_unit, 3)}",
        )


def membrane_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    model, table = spec.model, spec.model.membranes
    if model.triangles is None:
        return
    warp = normalized(model.triangles.warp)
    laid = np.einsum("ti,ti->t", cloth_axes(model.positions, model.triangles.corners, warp)[:, 0], warp)
    is_steep = table.needs_warp()[table.rows(model.triangles.face)] & (laid < _STEEP_WARP)
    if len(faces := np.unique(model.triangles.face[is_steep])):
        yield warning(
            model.owner("panel", faces[0]).span,
            f"the `warp` of {model.mention('panel', faces)} is nearly normal to it, and sets no clear direction",
        )
    if spec.form and spec.form.method == "updated_reference" and not solution.reference.prestress:
        results = MembraneResults(model, solution.equilibrium(None))
        reached = np.column_stack([results.force("n_warp"), results.force("n_weft")])
        off = np.abs(reached / table.prestress.values - 1).max(axis=1)
        if (share := results.area[off > _OFF_TARGET].sum() / results.area.sum()) > _OFF_TARGET:
            worst = table.faces.values[off.argmax()]
            yield warning(
                model.owner("panel", worst).span,
                f"the prestress is more than {_OFF_TARGET:.0%} off what is asked on {share:.0%} of the membrane, "
                f"and {off.max():.0%} off at `{model.name('panel', worst)}`",
                "the forces that are reported do balance; unequal warp and weft are seldom possible all over a curved surface",
            )


def panel_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    if not spec.states:
        return
    model, (faces, members) = spec.model, bypassed_members(solution.structure)
    if len(faces):
        yield warning(
            model.owner("panel", faces[0]).span,
            f"no load passes from {model.mention('panel', faces)} to {model.mention('member', members)}, "
            "as a side that spans several members loads only its two corners",
            "make each node on that side a corner of the panel, or divide the panel there",
        )


def reference_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    model, reference = spec.model, solution.reference
    force, left = reference.state.force, np.linalg.norm(reference.out_of_balance, axis=1)
    if spec.form:
        left[spec.form.standing] = 0
    fabric = reference.state.fabric
    is_stressed = force.any() or (fabric is not None and fabric.any())
    is_limp = not (is_stressed or reference.state.is_inflated)  # and is yet to be blown up
    if left.max(initial=0) > reference.tolerated_imbalance and not (reference.tuning or is_limp):
        node = first_largest(left)
        yield warning(
            model.owner("node", node).span,
            f"the prestress is not in equilibrium as drawn: {spec.options.force_text(left[node])} "
            f"is out of balance at `{model.name('node', node)}`",
            "each load state settles first, which changes these forces and adds to its displacements",
            "`formfind` finds the shape in which a membrane's prestress balances"
            if model.triangles and not spec.form
            else "`prestress` finds forces that balance, if there are any",
        )
    stretched = force > 1e-9 * solution.structure.members.axial_stiffness
    stretched[spec.tuning.members] = False  # as drawn, their force means nothing
    if len(struts := np.flatnonzero(stretched & (model.member_kind.values == Kind.STRUT))):
        yield warning(
            model.owner("member", struts[0]).span,
            f"the rest length leaves {model.mention('member', struts)} in tension as drawn",
            "a strut must be prestressed in compression; a `bar` takes either sign",
        )
    if (force < 0).any() and solution.is_balanced:
        first = int(np.argmax(-force > solution.eigen.euler_loads))
        for finding in Idealizations(spec, solution, model.owner("member", first).span).past_euler(force):
            yield replace(finding, message=f"in the reference state {finding.message}")
    for index in reference.prestress.uneven_targets if reference.prestress else ():
        span, forces = spec.prestress.spans[index], force[spec.prestress.targets[index].members]
        unit = spec.options.force_unit_for(forces)
        yield warning(
            span,
            f"the members of `{span.text}` cannot share one force: they run from "
            f"{measure(forces.min(), unit)} to {measure(forces.max(), unit)}, and the largest has the one asked for",
        )


def sliding_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    """One for each statement, about its worst joint."""
    model, told = spec.model, set()
    for joint in [] if solution.reference.tuning else slipping_joints(solution.reference.state, _SLIPS):
        if (owner := model.owner("member", joint.member)) not in told:
            told.add(owner)
            unit = spec.options.force_unit_for([joint.behind, joint.ahead])
            yield warning(
                owner.span,
                f"`{owner.name}` will slip from the reference state: at `{model.name('node', joint.node)}` it has "
                f"{measure(joint.behind, unit)} on one side and {measure(joint.ahead, unit)} on the other",
                "each load state lets it slip first, which changes these forces and adds to its displacements",
                "give the whole run one `force`",
            )


def prestress_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    model, prestress = spec.model, solution.reference.prestress
    if prestress is None:
        return
    if prestress.bends and solution.has_stiffness and not (verdict := solution.reference_stability).stable:
        yield warning(
            spec.prestress.spans[0],
            f"the prestress is in equilibrium, but it is unstable{unstable_motion(model, verdict)}",
            "brace it, give the beams a stiffer section, or lower the prestress",
        )
    for better in prestress.better_targets:
        span, asked = spec.prestress.spans[better.target], spec.prestress.targets[better.target].force
        unit = spec.options.force_unit_for([asked, *better.forces])
        low, high = (measure(one, unit, 3) for one in better.forces)
        now, then = (measure(one, unit, 3) for one in (abs(prestress.force[better.weakest]), better.least))
        kind = "cable" if prestress.force[better.weakest] > 0 else "strut"
        yield warning(
            span,
            f"asking one force of all of `{span.text}` leaves only {now} in `{model.name('member', better.weakest)}`, "
            f"where every {kind} could have {then}",
            f"ask it of one member, as `prestress {model.name('member', better.member)}: {measure(asked, unit)}`, "
            f"and `{span.text}` runs from {low} to {high}",
        )


def spectra_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    """Of buckling and vibration. A critical load is not told again for a state that has been found unstable."""
    unstable = {
        solution.states[name].terms for name, one in solution.equilibria().items() if one.is_stable is False
    }
    for terms, (request, found) in solution.eigen.bucklings.items():
        overall = None if terms in unstable and not request.held else found.factor
        for what, factor in (("the structure", overall), ("a strut or bar", found.member_factor)):
            if factor is not None and factor < 1:
                yield warning(
                    request.span, f"{what} buckles at {figure(100 * factor, 3)} % of {request.title}"
                )
        if found.factor is None and found.ended_by == "no_convergence":
            message = f"no equilibrium is found beyond {figure(found.reached)} times {request.title}"
            yield warning(request.span, message)
    yield from solution.eigen.cable_findings()
    for asked, modes in solution.eigen.vibrations.values():
        if count := int((modes.frequencies <= 0).sum()):
            yield warning(
                asked.span,
                f"{plural(count, 'mode')} of vibration found no stiffness: the state is unstable or a mechanism",
            )
