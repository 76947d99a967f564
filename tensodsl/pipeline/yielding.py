"""Tells what has yielded, and refuses the steps that cannot follow yielding."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tensodsl.diagnostics import Diagnostic, NoSolution, Span, SpecError, error, quoted, warning
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.states import Equilibrium, ReferenceState
from tensodsl.ir.structure import Kind, Structure
from tensodsl.language.model.membrane_results import MembraneResults, von_mises
from tensodsl.language.plans.histories import Watch
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.options import figure
from tensodsl.language.values.sets import SetKind
from tensodsl.pipeline.refusals import state_span

_MARGIN = 1e-6  # of the yield force: a force that was prescribed to be just that is found no more exactly
_LARGE = 0.1  # a plastic strain
_UNEVEN = 0.02  # of the yield force


class Yielded(NamedTuple):
    """The members or the faces that have yielded in a state. In a time history, at their greatest."""

    state: Combination
    kind: SetKind
    ids: Ints
    strain: Floats

    @property
    def worst(self) -> int:
        """A place in `ids`."""
        return int(np.argmax(np.abs(self.strain) >= (1 - _MARGIN) * np.abs(self.strain).max()))


def yielded(spec: Spec, solved: list[tuple[Combination, Equilibrium]]) -> list[Yielded]:
    model, faces, found = spec.model, spec.model.membranes.faces.values, []

    def add(state: Combination, kind: SetKind, strain: Floats) -> None:
        if len(rows := np.flatnonzero(np.nan_to_num(strain))):
            ids = faces[rows] if kind == "panel" else rows
            found.append(Yielded(state, kind, ids, strain[rows]))

    for state, loaded in solved:
        if loaded.plastic_strain is not None:
            add(state, "member", loaded.plastic_strain)
        if loaded.foil_strain is not None:
            add(state, "panel", MembraneResults(model, loaded).plastic_strain)
    for recording in spec.histories.recordings.values():
        watched = recording.statistics
        if strains := watched.get(Watch("member", "plastic_strain")):
            add(recording.state, "member", strains.peak)
        if strains := watched.get(Watch("panel", "plastic_strain")):
            add(recording.state, "panel", strains.peak)
    return found


def yield_warnings(spec: Spec, solved: list[tuple[Combination, Equilibrium]]) -> Iterator[Diagnostic]:
    """Each is told once, for all the states that have it."""
    found = yielded(spec, solved)
    for kind in ("member", "panel"):
        if own := [one for one in found if one.kind == kind]:
            yield _about_yielded(spec, own)
    for state, loaded in solved:
        yield from _past_yield_at_an_end(spec, state, loaded)
    names = spec.model.mention_both(*able_to_yield(spec.structure))
    for request in spec.bucklings.values() if names else ():
        if request.method == "linear":
            yield warning(
                request.span,
                f"linear buckling takes {names} as elastic, so the factor is too high if yielding comes first",
                'use the default, `method = "nonlinear"`',
            )


def _about_yielded(spec: Spec, found: list[Yielded]) -> Diagnostic:
    model, worst = spec.model, max(found, key=lambda one: abs(one.strain[one.worst]))
    strain, states = abs(worst.strain[worst.worst]), quoted([one.state.name for one in found], most=6)
    who = model.mention(worst.kind, np.unique(np.concatenate([one.ids for one in found])))
    return warning(
        state_span(spec, worst.state),
        f"under {states} there is yielding in {who}: the plastic strain reaches {figure(100 * strain, 3)} % "
        f"in `{model.name(worst.kind, worst.ids[worst.worst])}`",
        "a goal on `plastic_strain` can limit it",
        "nothing breaks in the analysis: check that the material can stretch so far"
        if strain > _LARGE
        else "",
    )


def _past_yield_at_an_end(spec: Spec, state: Combination, loaded: Equilibrium) -> Iterator[Diagnostic]:
    """A member flows by its mean force, so one end may carry more than the law allows."""
    if not (plasticity := spec.structure.plasticity):
        return
    relative = np.abs(_less_hardening(spec.structure, loaded)) * (np.ptp(loaded.force_range, axis=1) > 0)
    if len(members := np.flatnonzero(relative > (1 + _UNEVEN) * plasticity.strength)):
        yield warning(
            state_span(spec, state),
            f"under `{state.name}` the force at one end of {spec.model.mention('member', members)} is past "
            "yield, as a member yields only when its mean force gets there",
            "divide it with nodes along it",
        )


def _less_hardening(structure: Structure, loaded: Equilibrium) -> Floats:
    """(m,): the force from the middle of the elastic range, which hardening has moved."""
    plasticity, members = structure.plasticity, structure.members
    if not plasticity or loaded.plastic_strain is None:
        return loaded.force
    modulus = members.axial_stiffness * plasticity.hardening / (1 - plasticity.hardening)
    relative = loaded.force - modulus * loaded.plastic_strain
    return np.where(members.kind == Kind.CABLE, np.maximum(relative, 0), relative)


def refuse_yielded_reference(spec: Spec, reference: ReferenceState) -> None:
    """Rest lengths and cutting patterns are elastic, and so are form-finding and `prestress`."""
    members, faces = _past_yield(reference.structure, reference.force, reference.fabric)
    if names := spec.model.mention_both(members, faces):
        owner = (
            spec.model.owner("member", members[0]) if len(members) else spec.model.owner("panel", faces[0])
        )
        raise NoSolution(
            error(
                owner.span,
                f"the prestress is past yield in {names}, and the reference state must be elastic",
                "lower the prestress, or give it more material",
                "to stretch a member past yield, use `shorten` or `jack` in a stage" if len(members) else "",
            )
        )


def refuse_linear_past_yield(spec: Spec, state: Combination, loaded: Equilibrium) -> None:
    fabric = loaded.fabric.forces if loaded.fabric else None
    if names := spec.model.mention_both(*_past_yield(spec.structure, loaded.force, fabric)):
        raise NoSolution(
            error(
                state_span(spec, state),
                f"under `{state.name}` the force is past yield in {names}, and linear analysis is elastic",
                'use the default, `method = "nonlinear"`',
            )
        )


def refuse_tuned_yielding(spec: Spec, span: Span) -> None:
    """A tuned length leaves a force in the drawing that the member never has, and which might yield it."""
    members = np.intersect1d(spec.tuning.members, able_to_yield(spec.structure)[0])
    if len(members):
        message = f"`tune` cannot find the length of {spec.model.mention('member', members)}, which can yield"
        hint = "tune it without `hardening`, and then make that change of length with `shorten` in a stage"
        raise SpecError(error(span, message, hint))


def _past_yield(structure: Structure, force: Floats, fabric: Floats | None) -> tuple[Ints, Ints]:
    """Members and faces."""
    members = faces = np.zeros(0, np.intp)
    if structure.plasticity:
        members = np.flatnonzero(np.abs(force) > (1 + _MARGIN) * structure.plasticity.strength)
    if (cloth := structure.membranes) and cloth.plasticity and fabric is not None:
        faces = np.unique(cloth.face[von_mises(fabric) > (1 + _MARGIN) * cloth.plasticity.strength])
    return members, faces


def able_to_yield(structure: Structure) -> tuple[Ints, Ints]:
    members = faces = np.zeros(0, np.intp)
    if structure.plasticity:
        members = np.flatnonzero(structure.plasticity.yields)
    if (cloth := structure.membranes) and cloth.plasticity:
        faces = np.unique(cloth.face[cloth.plasticity.yields])
    return members, faces
