"""What the `formfind` statement asks for, and which method that calls for."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from tensodsl.diagnostics import Span, quoted
from tensodsl.geometry.numbering import edge_keys
from tensodsl.geometry.polygons import Polygons
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.forms import ControlArch, ElasticBeams, FormMethod, HangingRun, Prescribed
from tensodsl.ir.structure import Kind, Structure
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.keywords import keywords
from tensodsl.language.model.membrane_lowering import refuse_membranes
from tensodsl.language.model.model import Model
from tensodsl.language.model.program import Deferred
from tensodsl.language.plans.form_beams import elastic_beams
from tensodsl.language.plans.form_sags import hanging_runs
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_bounds, as_choice, as_numbers
from tensodsl.language.values.combinations import Combination, as_states
from tensodsl.language.values.errors import EvaluationError, ValueProblem, located
from tensodsl.language.values.families import Indexed
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.sets import as_selection
from tensodsl.syntax import statements as s
from tensodsl.syntax.expressions import Expr

FREE_STANDING = ("kinematic", "adaptive_force_density")
_BEAMS_AS_LINKS = (*FREE_STANDING, "best_fit")  # they find the force of every member themselves
_FOR_MEMBRANES = ("updated_reference", "projected", "projected_dual")
_HANGS_CABLES = ("force_density", "prescribed", "dynamic_relaxation", "updated_reference")
OWNERS: dict[str, FormMethod] = {
    "q": "best_fit",
    "arch": "catenary_approximation",
    "rise": "catenary_approximation",
    "arch_length": "catenary_approximation",
}
_READS = {
    "force_density": ("q",),
    "catenary_approximation": ("q",),
    "adaptive_force_density": ("q",),
    "best_fit": ("q",),
    "kinematic": ("length",),
    "projected": ("force", "sag", "sag_ratio"),
    "projected_dual": (),
    "prescribed": ("q", "force", "length", "rest_length"),
    "dynamic_relaxation": ("q", "force", "length", "rest_length"),
    "updated_reference": ("q", "force", "length", "rest_length", "sag", "sag_ratio"),
}


@dataclass(frozen=True)
class FormPlan:
    span: Span
    method: FormMethod
    state: Combination | None
    prescribed: Prescribed
    standing: Ints  # the nodes of beams that prescribe nothing and have no stiffness, which stay as drawn
    elastic: ElasticBeams | None
    hanging: tuple[HangingRun, ...]
    arches: tuple[ControlArch, ...] = ()
    bounds: Floats | None = None

    @property
    def sets_the_scale(self) -> bool:
        """False where the forces that are found may be scaled at will, and the spec gives no size for them."""
        return self.method not in FREE_STANDING or not np.isnan(self.prescribed.q).all()


def read_form_plan(evaluator: Evaluator, deferred: Deferred[s.FormFind], structure: Structure) -> FormPlan:
    statement, scope, model = deferred.statement, deferred.scope, evaluator.model
    given = keywords(statement.attributes, ["method", *OWNERS], "`formfind`")
    if not model.count("member") and not len(model.membranes):
        raise ValueProblem("there are no members or membranes to find a form for")
    state = evaluator.read(statement.states, scope, _one_state) if statement.states else None
    elastic, stiff = elastic_beams(evaluator, structure), np.zeros(model.count("member"), bool)
    if elastic:
        stiff[model.beams.members.values] = elastic.bends | elastic.preset
    values = {name: column.values.copy() for name, column in model.stated.items()}
    hanging = hanging_runs(model, structure)
    for run in hanging:  # to the method it has a force density, whose size is found
        values["q"][run.members] = 1
        values["sag"][run.members] = values["sag_ratio"][run.members] = np.nan
    stated = {name: ~np.isnan(column) for name, column in values.items()}
    if "method" in given:
        method = evaluator.read(given["method"], scope, as_choice, get_args(FormMethod), "method")
    else:
        method = _implied(model, given, stated, structure, state is not None)
    if hanging and method not in _HANGS_CABLES:
        raise model.member_problem(
            hanging[0].members,
            f'the method "{method}" cannot use the `sag` of {{}}',
            "a plain cable takes a `sag` between supports, with `method` left out",
        )
    for name, expr in given.items():
        if OWNERS.get(name, method) != method:
            raise EvaluationError(f'`{name}` belongs to `method = "{OWNERS[name]}"`', at=expr.span)
    if state and statement.states and method in FREE_STANDING:
        raise EvaluationError(
            f'the method "{method}" finds a shape with no load',
            "drop `under`: the loads are solved afterwards",
            at=statement.states.span,
        )
    _check_membranes(model, method, state is not None)
    if method in _BEAMS_AS_LINKS:
        _refuse_made_shapes(model, f'the method "{method}" takes beams as hinged links, so {{}} cannot be')
        elastic, stiff = None, stiff & False
    elif elastic and method == "projected_dual":  # its surface is given, so its beams must end up as drawn
        _refuse_made_shapes(model, "the dual problem keeps the drawn shape, so {} cannot be", ("straight",))
        elastic = replace(elastic, bends=elastic.bends & False, preset=elastic.bends | elastic.preset)
    values = {name: np.where(stiff, np.nan, column) for name, column in values.items()}
    stated = {name: rows & ~stiff for name, rows in stated.items()}
    if method == "projected":
        _check_direct_problem(model, stated, structure)
    _check_members(model, method, stated, structure, stiff)
    rigid = _grounded_beams(structure) & ~_any(stated) & ~stiff & (method not in _BEAMS_AS_LINKS)
    prescribed = Prescribed(**values)
    if method not in (*FREE_STANDING, "projected", "projected_dual"):
        # What is left lies between held nodes, or is for a best fit to find.
        prescribed = replace(prescribed, q=np.where(_any(stated), prescribed.q, 0.0))
    plan = FormPlan(
        statement.span, method, state, prescribed, np.unique(structure.members.ends[rigid]), elastic, hanging
    )
    if method not in OWNERS.values():
        return plan
    with evaluator.using(frame=deferred.frame.without_symmetry()):
        if method == "best_fit":
            return replace(plan, bounds=read_bounds(evaluator, given.get("q"), scope))
        return replace(plan, arches=read_arches(evaluator, given, scope))


def refuse_form_attributes(model: Model) -> None:
    """For a spec with no `formfind`."""
    refuse_membranes(
        model, model.membranes.field.values >= 0, "only `formfind` uses the `projected` forces of {}"
    )
    _refuse_made_shapes(model, "without `formfind`, {} cannot be")
    for name, values in (
        ("`length`", model.stated["length"].values),
        ("`sag`", np.fmax(model.stated["sag"].values, model.stated["sag_ratio"].values)),
        ("range of `q`", model.q_bounds.values[:, 0]),
    ):
        if not np.isnan(values).all():
            hint = "add `formfind`; the unstressed length is `rest_length`"
            raise model.member_problem(~np.isnan(values), f"only form-finding uses the {name} of {{}}", hint)


def _refuse_made_shapes(model: Model, message: str, names: tuple[str, ...] = ("preset", "straight")) -> None:
    for name in names:
        marked = model.beams.members.values[getattr(model.beams, name).values]
        if len(marked):
            raise model.member_problem(marked, f"{message} `{name}`")


def _one_state(value: object) -> Combination:
    states = as_states(value)
    if len(states) != 1:
        raise ValueProblem("a form is found under one load", "add loads up, as in `under dead + snow`")
    return states[0]


def _any(stated: dict[str, Bools]) -> Bools:
    return np.logical_or.reduce(list(stated.values()))


def _implied(
    model: Model, given: dict[str, Expr], stated: dict[str, Bools], structure: Structure, loaded: bool
) -> FormMethod:
    if given:
        return OWNERS[next(iter(given))]
    if len(model.membranes):
        return "projected" if model.membranes.fields else "updated_reference"
    if not np.isnan(model.q_bounds.values).all():
        return "best_fit"
    used = {name for name, rows in stated.items() if rows.any()}
    kinds, bare = structure.members.kind, ~_any(stated) & ~_anchored(structure)
    if (model.beams.preset.values | model.beams.straight.values).any():
        return "prescribed"
    if not loaded and used == {"length"} and _grow_together(kinds, bare):
        return "kinematic"
    is_free = not structure.supports.supported().any()
    if not loaded and used <= {"q"} and is_free and (kinds != Kind.CABLE).any():
        return "adaptive_force_density"
    return "force_density" if used <= {"q"} else "prescribed"


def _anchored(structure: Structure) -> Bools:
    """The members that need prescribe nothing: beams that stand, and those between pinned nodes."""
    pinned = np.asarray(structure.supports.held.all(axis=1))[structure.members.ends]
    return (pinned[:, 0] & pinned[:, 1]) | _grounded_beams(structure)


def _grounded_beams(structure: Structure) -> Bools:
    """Those that reach a support through beams alone. One that hangs in cables must find its place."""
    is_beam = structure.members.kind == Kind.BEAM
    ends, reached = structure.members.ends[is_beam], structure.supports.supported()
    while (joins := reached[ends[:, 0]] != reached[ends[:, 1]]).any():
        reached[ends[joins]] = True
    return np.asarray(is_beam & reached[structure.members.ends[:, 0]])


def _grow_together(kinds: np.ndarray, bare: Bools) -> bool:
    return set(np.unique(kinds[bare])) in ({Kind.CABLE}, {Kind.STRUT})


def _check_membranes(model: Model, method: FormMethod, loaded: bool) -> None:
    table = model.membranes
    if bool(len(table)) != (method in _FOR_MEMBRANES):
        raise EvaluationError(
            f'the method "{method}" {"takes no" if len(table) else "needs"} membranes', "leave `method` out"
        )
    if method == "projected":
        hint = "for example `projected = (10, 4, 0) kN/m`"
        refuse_membranes(
            model, table.field.values < 0, "the direct problem needs the `projected` forces of {}", hint
        )
        return
    refuse_membranes(
        model, table.field.values >= 0, 'the `projected` forces of {} need `method = "projected"`'
    )
    refuse_membranes(
        model,
        ~(table.prestress.values.min(axis=1) > 0) & (method == "updated_reference" or not loaded),
        "form-finding needs a `prestress` of more than 0 for {}",
        "in the dual problem it sets the mean force" if method == "projected_dual" else "",
    )


def _check_direct_problem(model: Model, stated: dict[str, Bools], structure: Structure) -> None:
    """Its members are edge cables, or lie between nodes that stay."""
    members, supports, panels = structure.members, structure.supports, structure.panels
    is_beam = members.kind == Kind.BEAM
    stays = np.asarray((supports.held | (supports.springs.diagonal(axis1=1, axis2=2) > 0)).all(axis=1))
    stays[members.ends[is_beam & ~_any(stated)]] = True
    sides = Polygons(panels.starts, panels.corners).take(model.membranes.faces.values).sides
    keys, uses = np.unique(edge_keys(sides), return_counts=True)
    on_edge = np.isin(edge_keys(members.ends), keys[uses == 1])
    if (others := ~stays[members.ends].all(axis=1) & (is_beam | ~on_edge)).any():
        raise model.member_problem(
            others,
            "the direct problem takes only edge cables and members between pinned nodes, and not {}",
            "pin their ends, or give the membrane a `prestress` in place of `projected`",
        )
    upright = (supports.axes[:, :, 2] ** 2 * supports.held).sum(axis=1)
    if len(skew := np.flatnonzero(np.abs(upright - upright.round()) > 1e-9)):
        raise ValueProblem(
            f"the direct problem cannot use the sloping support of {model.mention('node', skew)}", "pin it"
        )


def _check_members(
    model: Model, method: FormMethod, stated: dict[str, Bools], structure: Structure, stiff: Bools
) -> None:
    reads = _READS[method]
    for name, rows in stated.items():
        if name not in reads and rows.any():
            hint = f"give it `{reads[0]}`, or leave `method` out" if reads else "it finds the forces itself"
            message = f'the method "{method}" cannot use the `{name.removesuffix("_ratio")}` of {{}}'
            raise model.member_problem(rows, message, "`sag` is for cables" if "sag" in name else hint)
    if method != "best_fit" and (ranged := ~np.isnan(model.q_bounds.values[:, 0])).any():
        raise model.member_problem(ranged, 'the range of `q` for {} needs `method = "best_fit"`')
    bare = ~_any(stated)
    lacking = bare & ~_anchored(structure) & ~stiff
    if method == "kinematic":
        if not _grow_together(structure.members.kind, lacking) or bare.all():
            raise ValueProblem(
                "the kinematic method needs a `length` for each cable and none for the struts, or the reverse",
                "the members with none grow or shrink together, as far as the others let them",
            )
    elif method not in ("best_fit", "adaptive_force_density", "projected_dual") and lacking.any():
        wanted = quoted([name for name in reads if name != "sag_ratio"], most=6)
        takes_length = "length" in reads or method == "force_density"
        hint = "`length = .length` keeps the drawn length" if takes_length else ""
        if (structure.members.kind[lacking] == Kind.BEAM).any():
            hint = "a beam whose section gives `area`, `Iy`, `Iz` and `J` need prescribe nothing, and bends as it is made"
        message = f"form-finding needs {wanted.replace(' and ', ' or ')} for {{}}"
        raise model.member_problem(lacking, message, hint)


def read_arches(evaluator: Evaluator, given: dict[str, Expr], scope: Scope) -> tuple[ControlArch, ...]:
    if "arch" not in given or ("rise" in given) == ("arch_length" in given):
        raise EvaluationError(
            "the catenary approximation needs an `arch`, and its `rise` or its `arch_length`",
            "for example `{ arch = ribs, rise = 5 m }`",
        )
    name = "rise" if "rise" in given else "arch_length"
    targets = np.atleast_1d(evaluator.read(given[name], scope, as_numbers, d.LENGTH, f"`{name}`").value)
    arch = evaluator.value(given["arch"], scope)
    several = isinstance(arch, list) or (isinstance(arch, Indexed) and len(targets) > 1)
    with located(given["arch"].span):
        sets = [as_selection(one, "member").ids for one in (arch if several else [arch])]
        if not sets or not all(map(len, sets)):
            raise ValueProblem("a control arch needs members")
        if len(shared := np.flatnonzero(np.bincount(np.concatenate(sets)) > 1)):
            raise ValueProblem(f"two control arches share {evaluator.model.mention('member', shared)}")
    with located(given[name].span):
        if len(targets) not in (1, len(sets)):
            raise ValueProblem(f"`{name}` has {len(targets)} values, and `arch` has {len(sets)}")
        if (targets <= 0).any():
            raise ValueProblem(f"`{name}` must be more than 0", "for a hanging arch it is the sag")
    return tuple(
        ControlArch(ids, rise=float(target)) if name == "rise" else ControlArch(ids, length=float(target))
        for ids, target in zip(sets, np.broadcast_to(targets, len(sets)), strict=True)
    )


def read_bounds(evaluator: Evaluator, expr: Expr | None, scope: Scope) -> Floats:
    """A member's own range outranks that of the statement, and each is cut to the sign of its kind."""
    model, bounds = evaluator.model, evaluator.model.q_bounds.values.copy()
    lacking = np.isnan(bounds[:, 0])
    if expr is not None:
        bounds[lacking] = evaluator.read(expr, scope, as_bounds, d.LINE_FORCE, "`q`")
    elif lacking.any():
        raise ValueProblem("a best fit needs bounds for `q`", "for example `{ q = -100 kN/m..-0.1 kN/m }`")
    if len(single := np.flatnonzero(~np.isnan(model.stated["q"].values))):
        evaluator.warn(
            model.owner("member", single[0]).span,
            f"a best fit finds its own `q` for {model.mention('member', single)}",
            "to fix it, give the member a range with equal ends",
        )
    kinds = model.member_kind.values
    bounds[kinds == Kind.CABLE, 0] = np.maximum(bounds[kinds == Kind.CABLE, 0], 0)
    bounds[kinds == Kind.STRUT, 1] = np.minimum(bounds[kinds == Kind.STRUT, 1], 0)
    if (empty := bounds[:, 0] > bounds[:, 1]).any():
        hint = "tension is positive; a member may have its own range"
        raise model.member_problem(empty, "the range of `q` has the wrong sign for {}", hint)
    return bounds
