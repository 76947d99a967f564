"""The reference state: from `formfind` and `prestress`, or from the forces and rest lengths that members state."""

from dataclasses import dataclass, replace

import numpy as np

from tensodsl.diagnostics import NoSolution, SpecError, error
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.forms import FoundForm, StressedBeams
from tensodsl.ir.framework import Prestress, PrestressMethod
from tensodsl.ir.loading import with_air
from tensodsl.ir.states import Bending, ReferenceState
from tensodsl.ir.structure import Kind, Structure
from tensodsl.language.plans.form_plan import FormPlan
from tensodsl.language.plans.tuning import Equation
from tensodsl.language.spec import Spec
from tensodsl.pipeline.form import form_of, weightless_where_unknown
from tensodsl.pipeline.refusals import explain_prestress
from tensodsl.pipeline.sliding import evened, slipping_joints, with_runs_as_orbits
from tensodsl.solvers.errors import NoPrestress, TooLarge
from tensodsl.solvers.prestress import find_bending_prestress, find_prestress
from tensodsl.solvers.statics.sag_allowance import with_sag_allowance
from tensodsl.solvers.system.balance import reference_balance
from tensodsl.solvers.system.dofs import on_rigid_supports
from tensodsl.store.results import NO_STORE, Store

_OUT_OF_BALANCE = 1e-3  # of the largest member force
_NO_VOLUME = 1e-6  # of the cube of a chamber's size
_RESCALINGS = 12
_SCALED = 1e-7  # a form this near to its `prestress` has it
_MOST_SCALING = 10.0  # the logarithm of the greatest factor in one go


@dataclass(frozen=True)
class Tuning:
    change: Floats  # of the rest length of each tuned member
    equations: list[Equation]
    spare: int  # how many lengths the equations leave open
    iterations: int


@dataclass(frozen=True)
class Reference:
    """The structure in its found form, prestressed and not yet loaded."""

    state: ReferenceState
    hung: ReferenceState  # the same, with the rest lengths that let its loaded cables sag
    form: FoundForm | None
    prestress: Prestress | None
    length: Floats
    reactions: Floats
    out_of_balance: Floats
    force_range: Floats
    bending: Bending | None  # if beams are bent in it
    offsets: Floats | None  # (b, STATIONS, 3) of bent beams from the line between their nodes
    camber: Floats | None  # (b, STATIONS, 3) from the drawing to the shape in which preset beams are made
    tuning: Tuning | None = None

    @property
    def tolerated_imbalance(self) -> float:
        forces = [self.state.force, *([] if self.state.fabric is None else [self.reactions])]
        if chambers := self.state.structure.chambers:  # a free body has no reactions
            forces.append(
                chambers.pressure[chambers.walls.spaces, None]
                * chambers.walls.areas(self.state.structure.positions)
            )
        if self.bending and (beams := self.state.structure.beams):
            forces.append(self.bending.section_forces[:, :, 3:] / self.length[beams.members, None, None])
        return _OUT_OF_BALANCE * max(float(np.abs(one).max(initial=0)) for one in forces)

    @property
    def is_settled(self) -> bool:
        """Whether it would stay as it is. Stated forces are judged at each node, as a great one may hide a small."""
        left, structure = np.linalg.norm(self.out_of_balance, axis=1), self.state.structure
        if slipping_joints(self.state, _OUT_OF_BALANCE):
            return False
        if self.form or self.prestress or structure.membranes:
            return bool(left.max(initial=0) <= self.tolerated_imbalance)
        largest = np.zeros(len(left))
        np.maximum.at(largest, structure.members.ends, np.abs(self.state.force)[:, None])
        return not (left > _OUT_OF_BALANCE * largest).any()


def find_reference(spec: Spec, store: Store = NO_STORE) -> Reference:
    form = _form(spec, spec.form, store) if spec.form else None
    stressed = form.stressed if form else None
    if form:
        spec.take_form(form.positions, stressed.beams if stressed else None)
        _take_pressures(spec, form)
    structure, stated = spec.structure, {name: column.values for name, column in spec.model.stated.items()}
    ends, stiffness = structure.members.ends, structure.members.axial_stiffness
    first, second = (structure.positions.take(nodes, axis=0) for nodes in ends.T)
    length = np.linalg.norm(second - first, axis=1)
    known = form.force if form else np.where(np.isnan(stated["q"]), stated["force"], stated["q"] * length)
    prestress = None
    if spec.prestress.targets:
        prestress = _scaled(spec, form) if form else None
        if structure.membranes and not prestress:
            failure = NoPrestress("target", spec.prestress.targets[0].members, 0)
            raise NoSolution(explain_prestress(spec, failure))
        if not prestress:
            prestress, stressed = _prestress(spec, structure, known, store)
            if stressed:
                structure = spec.structure = replace(structure, beams=stressed.beams)
    force = prestress.force if prestress else np.nan_to_num(known)
    force, rest_length = _forces_and_rest_lengths(spec, force, length, stressed)
    fabric = _fabric(spec, form)
    if form and prestress and fabric is not None:
        fabric = fabric * np.abs(prestress.force).max() / np.abs(form.force).max()
    state = ReferenceState(
        structure,
        force,
        rest_length,
        np.zeros_like(structure.positions),
        with_air(spec.form_loading, structure),
        fabric,
    )
    # Its balance must be found even where a section gives no mass or no stiffness.
    weighed = replace(
        state,
        structure=weightless_where_unknown(structure),
        rest_length=np.where(np.isnan(rest_length), length, rest_length),
    )
    if prestress or form:
        weighed = _with_springs_preloaded(weighed)
        state = replace(state, spring_preload=weighed.spring_preload, spring_moments=weighed.spring_moments)
    hung = state
    if spec.form and spec.form.state and not np.isnan(stiffness).any():
        hung = replace(with_sag_allowance(weighed), structure=structure)
    balance = reference_balance(weighed)
    spec.model.found_deflection = _found_deflection(structure, balance.offsets)
    camber = stressed.camber if stressed else None
    reference = Reference(state, hung, form, prestress, length, *balance, camber)
    return _with_chambers_checked(spec, reference) if structure.chambers else reference


def _forces_and_rest_lengths(
    spec: Spec, force: Floats, length: Floats, stressed: StressedBeams | None
) -> tuple[Floats, Floats]:
    """A member that states its rest length has the force that follows from it. Any other is cut to its force."""
    members, stated = spec.structure.members, spec.model.stated["rest_length"].values
    stiffness, is_stated = members.axial_stiffness, ~np.isnan(stated)
    _refuse_crushed(spec, force, stiffness)
    rest_length = np.where(force == 0, length, length / (1 + force / stiffness))
    if stressed:
        is_bent = stressed.beams.is_bent
        bent = stressed.beams.members[is_bent]
        rest_length[bent], is_stated[bent] = stressed.rest_length[is_bent], False
    rest_length = np.where(is_stated, stated, rest_length)
    force = np.where(is_stated, stiffness * (length - rest_length) / rest_length, force)
    force = np.where(members.kind == Kind.CABLE, np.maximum(force, 0), force)
    if spec.form:
        return force, rest_length
    return evened(spec.structure, force, rest_length, np.flatnonzero(is_stated))


def _take_pressures(spec: Spec, form: FoundForm) -> None:
    """And the prestress, of chambers that form-finding has set."""
    if not (chambers := spec.structure.chambers) or form.pressures is None or form.prestress_scales is None:
        return
    spec.structure = replace(spec.structure, chambers=replace(chambers, pressure=form.pressures))
    table = spec.model.membranes
    for chamber, scale in zip(spec.model.chambers, form.prestress_scales, strict=True):
        table.prestress.values[table.rows(chamber.faces[table.holds(chamber.faces)])] *= scale


def _has_linear_analysis(spec: Spec) -> bool:
    """An imperfection is a mode of linear buckling."""
    return any(spec.analysis.settings(state).method == "linear" for state in spec.states) or any(
        request.method == "linear" or request.imperfection for request in spec.bucklings.values()
    )


def _with_chambers_checked(spec: Spec, reference: Reference) -> Reference:
    structure = reference.state.structure
    assert structure.chambers
    areas = np.linalg.norm(structure.chambers.walls.areas(structure.positions), axis=1)
    least = _NO_VOLUME * np.bincount(structure.chambers.walls.spaces, areas) ** 1.5
    is_empty = structure.chambers.walls.volumes(structure.positions) <= least
    if not reference.is_settled:
        if len(empty := np.flatnonzero(is_empty & structure.chambers.sealed)) and _has_linear_analysis(spec):
            message = f"{spec.model.mention('chamber', empty)} holds no gas as drawn, and linear analysis cannot blow it up"
            hint = "draw it blown up, or find that shape with `formfind`"
            raise NoSolution(error(spec.model.owner("chamber", empty[0]).span, message, hint))
        state = replace(reference.state, is_inflated=False)
        return replace(reference, state=state, hung=replace(reference.hung, is_inflated=False))
    if len(empty := np.flatnonzero(is_empty)):
        message = f"{spec.model.mention('chamber', empty)} holds no gas: its walls are flat, or pass through each other"
        hint = "give it more pressure than the chambers beside it, or give an inner layer more prestress than the outer"
        raise NoSolution(error(spec.model.owner("chamber", empty[0]).span, message, hint))
    return reference


def lengthened(reference: Reference, members: Ints, change: Floats) -> Reference:
    """With that much more rest length in these members. The nodes stay, so it is out of balance."""
    all_members, length = reference.state.structure.members, reference.length[members]

    def changed(state: ReferenceState) -> ReferenceState:
        force, rest = state.force.copy(), state.rest_length.copy()
        rest[members] += change
        elastic = all_members.axial_stiffness[members] * (length - rest[members]) / rest[members]
        force[members] = np.where(all_members.kind[members] == Kind.CABLE, np.maximum(elastic, 0), elastic)
        force, rest = evened(state.structure, force, rest, members)
        return replace(state, force=force, rest_length=rest)

    state = changed(reference.state)
    hung = state if reference.hung.force is reference.state.force else changed(reference.hung)
    balance = reference_balance(replace(state, structure=weightless_where_unknown(state.structure)))
    return replace(reference, state=state, hung=hung, **balance._asdict())


def _form(spec: Spec, plan: FormPlan, store: Store) -> FoundForm:
    """The forces of a form on beams that bend do not scale, so it is found again until it has its `prestress`."""
    form, scale, last = form_of(spec, plan, store), 1.0, None
    if not (form.stressed and spec.prestress.targets):
        return form
    for _ in range(_RESCALINGS):
        if not (wanted := _scaled(spec, form)):
            return replace(form, stressed=None)  # `prestress` finds other forces in this shape
        lacking = np.log(np.abs(wanted.force).max() / np.abs(form.force).max())
        if abs(lacking) < _SCALED:
            return form
        secant = last[0] / (last[1] - lacking) if last and last[1] != lacking else 1
        change = lacking * secant
        last, scale = (change, lacking), scale * np.exp(np.clip(change, -_MOST_SCALING, _MOST_SCALING))
        form = form_of(spec, plan, store, scale)
    raise NoSolution(explain_prestress(spec, NoPrestress("target", spec.prestress.targets[0].members, 0)))


def _found_deflection(structure: Structure, offsets: Floats | None) -> Floats | None:
    """A bow is no deflection, and nor is the curve into which a straight rod is meant to be bent."""
    beams = structure.beams
    if not (beams and beams.bent) or offsets is None:
        return None
    half_wave = np.sin(np.linspace(0, np.pi, offsets.shape[1]))[:, None]
    bows = np.einsum("bk,bki->bi", beams.bow, beams.axes[:, 1:])[:, None] * half_wave
    return (offsets - bows) * (beams.is_bent & ~beams.bent.made_straight)[:, None, None]


def _fabric(spec: Spec, form: FoundForm | None) -> Floats | None:
    table, triangles = spec.model.membranes, spec.structure.membranes
    if form or triangles is None:
        return form.fabric if form else None
    return np.pad(np.nan_to_num(table.prestress.values[table.rows(triangles.face)]), ((0, 0), (0, 1)))


def _scaled(spec: Spec, form: FoundForm) -> Prestress | None:
    """With no load, the forces that were found are a self-stress, so one target only scales them."""
    if len(spec.prestress.targets) > 1 or spec.prestress.choices:
        return None
    (target,) = spec.prestress.targets
    forces = form.force[target.members]
    largest = forces[np.abs(forces).argmax()]
    if largest * np.sign(target.force) <= 1e-6 * np.abs(form.force).max():
        return None
    uneven = (0,) if np.ptp(forces) > 1e-6 * abs(largest) else ()
    return Prestress(form.force * (target.force / largest), "linear_adjustment", None, form.residual, uneven)


def _prestress(
    spec: Spec, structure: Structure, stated: Floats, store: Store
) -> tuple[Prestress, StressedBeams | None]:
    """Stated forces are a guess, which calls for linear adjustment unless the spec names a method."""
    guess = None if np.isnan(stated).all() else stated
    named = spec.prestress.choices.get("method", "double_svd" if guess is None else "linear_adjustment")
    method: PrestressMethod = "double_svd" if named == "double_svd" else "linear_adjustment"
    structure = with_runs_as_orbits(structure)
    try:
        try:
            return store.keeping(find_prestress)(structure, spec.prestress.targets, method, guess), None
        except NoPrestress:
            if not structure.beams:
                raise
        return store.keeping(find_bending_prestress)(structure, spec.prestress.targets, method, guess)
    except (NoPrestress, TooLarge) as failure:
        raise NoSolution(explain_prestress(spec, failure)) from None


def _with_springs_preloaded(state: ReferenceState) -> ReferenceState:
    """A prestress is found on rigid supports, so each spring starts with the force that it has to give."""
    structure, turning = state.structure, state.structure.rotation_supports
    if not (structure.supports.springs.any() or (turning and turning.springs.any())):
        return state
    rigid = on_rigid_supports(structure)
    on_rigid, on_held = (reference_balance(replace(state, structure=one)) for one in (rigid, structure))
    if on_rigid.bending and on_held.bending:
        state = replace(
            state, spring_moments=on_rigid.bending.reaction_moments - on_held.bending.reaction_moments
        )
    return replace(state, spring_preload=on_rigid.reactions - on_held.reactions)


def _refuse_crushed(spec: Spec, force: Floats, stiffness: Floats) -> None:
    if len(crushed := np.flatnonzero(force <= -stiffness)):
        span, names = spec.model.owner("member", crushed[0]).span, spec.model.mention("member", crushed)
        message = f"no rest length gives {names} this prestress: the compression exceeds EA"
        raise SpecError(error(span, message, "check the units of the force, the area and E"))
