"""Finds the form that a spec asks for, or says in the spec's names why there is none."""

from dataclasses import replace

import numpy as np

from tensodsl.diagnostics import Diagnostic, NoSolution, SpecError, error, quoted
from tensodsl.ir.forms import FormMethod, FormProblem, FoundForm
from tensodsl.ir.structure import Structure
from tensodsl.language.plans.form_plan import FREE_STANDING, FormPlan
from tensodsl.language.plans.form_symmetry import whole_symmetry
from tensodsl.language.spec import Spec
from tensodsl.language.statements.chambers import chamber_aims
from tensodsl.language.values.options import figure, measure
from tensodsl.pipeline.refusals import group_names
from tensodsl.solvers.errors import NoForm, TooLarge
from tensodsl.solvers.system.dofs import on_rigid_supports
from tensodsl.store.questions import Asked
from tensodsl.store.results import Store


def weightless_where_unknown(structure: Structure) -> Structure:
    masses = np.nan_to_num(structure.members.mass_per_length)
    return replace(structure, members=replace(structure.members, mass_per_length=masses))


def form_of(spec: Spec, plan: FormPlan, store: Store, scale: float = 1.0) -> FoundForm:
    """With `scale` times the prestress and the forces that the spec prescribes."""
    structure = on_rigid_supports(weightless_where_unknown(spec.structure))
    structure.supports.held[plan.standing] = True
    symmetry = None
    if plan.method in FREE_STANDING:
        symmetry = whole_symmetry(spec.model, structure.supports if plan.method == "kinematic" else None)
    given = replace(plan.prescribed, q=scale * plan.prescribed.q, force=scale * plan.prescribed.force)
    problem = FormProblem(
        structure,
        given,
        spec.form_loading,
        symmetry,
        plan.arches,
        plan.bounds,
        elastic=plan.elastic,
        hanging=plan.hanging,
        aims=chamber_aims(spec.model) if structure.chambers else None,
    )
    if structure.membranes:
        table = spec.model.membranes
        if len(table.fields) > 1 and np.ptp(table.field.values):
            message = "the direct problem takes one `projected` field for all the membranes"
            raise SpecError(error(plan.span, message))
        asked = scale * table.prestress.values[table.rows(structure.membranes.face)]
        field = Asked(table.fields[table.field.values[0]]) if table.fields else None
        problem = replace(problem, fabric=asked, field=field)
    try:
        return store.keeping(_find_form)(problem, plan.method)
    except NoForm as failure:
        raise NoSolution(_explain(spec, plan, failure)) from None
    except TooLarge as failure:
        message = f"this is too large for the method: {failure.size:,} against a limit of {failure.limit:,}"
        hint = "prescribe forces and lengths, which needs no dense matrix"
        raise NoSolution(error(plan.span, message, hint)) from None


def _find_form(problem: FormProblem, method: FormMethod) -> FoundForm:
    from tensodsl.solvers.formfinding import find_form  # a tenth of the start-up of a run that finds no form

    return find_form(problem, method)


def _explain(spec: Spec, plan: FormPlan, failure: NoForm) -> Diagnostic:
    model, options = spec.model, spec.options
    if failure.reason in ("chamber", "chamber_rim"):
        return _explain_chamber(spec, failure)
    nodes = model.mention("node", failure.nodes) if len(failure.nodes) else "some nodes"
    members = model.mention("member", failure.members) if len(failure.members) else "the members"
    groups = group_names(spec, failure.members)
    known = failure.amount is not None and np.isfinite(failure.amount)
    length, force = measure(failure.amount or 0, options.length_unit), options.force_text(failure.amount or 0)
    left = f": {force} is left out of balance" if known else ""
    faces = model.triangles.face[failure.triangles] if model.triangles else failure.triangles
    skin = quoted(one.name for one in model.owners_of("panel", faces)) or "the membrane"
    near = f" near `{model.name('panel', faces[0])}`" if len(faces) else ""
    share = f"{figure(100 * (failure.amount or 0), 2)} %"
    cause, *hints = {
        "neck": (
            f"no surface has this prestress: the neck of {skin} collapses{near}",
            "widen the ring, bring the rings or supports closer, or raise the prestress along the meridians "
            "against that round the hoops",
        ),
        "burst": (
            f"the prestress of {skin} cannot hold the pressure or load: the surface grows without end",
            "raise the `prestress`, or lower the pressure; a sphere of radius R needs pR/2",
        ),
        "sag": (
            f"the edge cables {groups or members} cannot hold the membrane with this sag or force",
            "a cable needs a force of at least the prestress times half its chord, and a sag below half its chord",
            "two cables that meet at a corner must not curve across each other: raise the force, or lessen the sag",
            "with `sag`, each run of cables goes from one support or junction to the next",
        ),
        "sag_straight": (
            f"the edge cables {members} cannot sag, as each is one straight member from a support or junction to the next",
            "make the mesh finer, so that each run has a node within it; or give these cables a `force`",
        ),
        "hinged_ring": (
            f"the ring {groups or members} is a hinged chain, and folds between the points that hold it",
            "make it of beams that have a section and prescribe nothing, so that it bends; or hang every node of it",
            "a beam with a `length`, a `force` or a `q` is a hinged link while the form is found",
        ),
        "hoop": (
            f"the hoop {groups or members} finds no place where its force balances the cloth and the members on it"
            + (f": as drawn it needs about {force}" if known else ""),
            "change its `force`, or give it `length = .length` and let its force be found",
            "to keep the force, hold the hoop with radial cables of `length = .length`",
        ),
        "topples": (
            f"nothing keeps {members} from toppling or dropping",
            "stay each free end of a mast in three directions, with cables of `length = .length`",
            "a flying mast stands only on stays that rise from its foot",
        ),
        "forces_topple": (
            f"the prescribed forces of {members} do not balance, and topple the struts at {nodes}",
            "give them `length = .length` in place of `force`, and their forces are found",
        ),
        "sag_unloaded": (
            f"no load acts across {groups or members}, so no force gives it a `sag`",
            "name a load that has its weight, as in `formfind under dead`, or prescribe a `force`",
        ),
        "sag_unmet": (
            f"no force gives {groups or members} this `sag`",
            "hangers of given length may fix the sag already; a single member can sag by up to about half its chord",
        ),
        "field": (
            f"the projected forces of {skin} are not in equilibrium{near}"
            + (f": {share} is lacking" if known else ""),
            "they need ∂Nxx/∂x + ∂Nxy/∂y = 0 and ∂Nxy/∂x + ∂Nyy/∂y = 0, as the second derivatives of an Airy function have",
        ),
        "not_tension": (
            f"the projected forces of {skin} are not tension in every direction{near}",
            "they need Nxx > 0 and Nxx Nyy > Nxy²; the order is (Nxx, Nyy, Nxy)",
        ),
        "no_plan": (
            f"{skin} is vertical or overlaps itself in plan{near}",
            "state its `prestress` in place of projected forces",
        ),
        "no_stresses": (
            f"no tension holds {skin} in this shape"
            + (f": at best {share} is out of balance" if known else ""),
            "with no load, the surface must be a saddle everywhere, and an edge cable must curve within it",
        ),
        "outgrown": (
            f"the self-weight or other load at {nodes} outgrows the force densities: each longer shape weighs more again",
            "raise the size of `q`, or lighten the members and panels",
        ),
        "cancel": (
            f"the force densities cancel at {nodes}, so nothing sets a position there",
            "change a `q` there, or prescribe a `length`",
        ),
        "singular": (
            f"the force densities cancel as a whole, and leave the position of {nodes} open",
            'change a `q`; for a free-standing tensegrity use `method = "adaptive_force_density"`',
        ),
        "unsupported": (
            f"the part with {nodes} has no support, or none in some direction",
            "hold it along x, y and z, or join it to a part that is held",
        ),
        "lengths": (
            f"the lengths of {groups or members} cannot meet"
            + (f": the misfit is {length}" if known else ""),
            "check them against each other and against any supports, which stay where they are drawn",
        ),
        "forces": (
            f"the prescribed forces cannot balance at {nodes}{left}",
            "every edge needs supports or a cable, and the load must be vertical"
            if plan.method == "projected"
            else "raise the forces, or prescribe `q` or `length` for some members there",
        ),
        "collapsed": (
            f"equilibrium would collapse {members} to no length",
            "balance the pull there with another member, a load or a support, or prescribe a `length`",
        ),
        "flat": (
            "the tensegrity collapses flat",
            "check the lengths and which nodes the members join, and draw it nearer to the shape that you expect",
        ),
        "unbounded": (
            f"nothing stops {groups or members} from growing or shrinking without end",
            "add cables with a `length`",
        ),
        "signs": (
            f"the equilibrium needs a cable in compression or a strut in tension, at {members}",
            "change what is prescribed, or declare as `bar` what may take either sign",
        ),
        "no_arch": (
            f"the control arch {members} is not a chain of members that spans between two ends and carries a load",
            "name all the members of one arch, or all the radials of a dome",
        ),
        "arch_target": (
            f"the control arch {members} cannot reach its target"
            + (f": the nearest is {length}" if known else ""),
            "change the target, or the `q` of the other members: a smaller size lets the arch rise further",
        ),
        "beams_give_way": (
            f"{groups or members} cannot carry the forces of the form, and bend or buckle without end",
            "give them a stiffer section, brace or guy them, or lower the prestress",
        ),
        "beams_swing": (
            f"nothing keeps {groups or members} from swinging as a mechanism",
            "clamp the foot with `fixed`, or add guys",
        ),
        "preset_swings": (
            f"{groups or members} cannot hold the forces of the form where they are drawn, as they would swing or drift",
            "clamp them, or hold them with members of `length = .length`; without `preset` they find their own place",
        ),
        "no_convergence": (
            f"no convergence{left}" + (f" at {nodes}" if len(failure.nodes) else ""),
            "draw it nearer to the shape that you expect, and check the sizes of the forces and loads",
        ),
    }[failure.reason]
    if failure.reason == "unsupported" and len(faces):
        cause = f"nothing holds the edge of {skin} at {nodes}"
        hints = ["support that edge, or lay a cable with a `force` or a `sag` along it"]
    return error(plan.span, f"no form is found: {cause}", *hints)


def _explain_chamber(spec: Spec, failure: NoForm) -> Diagnostic:
    span = spec.model.owner("chamber", failure.members[0]).span
    names = spec.model.mention("chamber", failure.members)
    if failure.reason == "chamber_rim":
        return error(
            span, f"no form is found: {names} has no rim to measure a `rise` from", "give it a `volume`"
        )
    hint = "draw it nearer to that shape; a free sphere of prestress n has the radius 2n/p"
    return error(
        span, f"no form is found: {names} cannot reach the rise, volume or pressure that is asked", hint
    )
