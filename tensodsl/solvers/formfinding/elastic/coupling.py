"""Couples any method of form-finding to elastic beams, by a partitioned iteration.

The method finds the form with the nodes of the beams held. Then the beams, with all that is prescribed, find their
equilibrium under the force densities of that form. The two take turns, with Anderson's mixing, until the second
moves nothing. Force densities, forces and lengths need no second turn, as the beams' step meets them itself.
Preset beams stay held throughout, and take what reaches them at the end.
"""

from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from tensodsl.geometry.vectors import angles_between, chords_between, lengths_between
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.forms import FormMethod, FormProblem, FoundForm, StressedBeams
from tensodsl.ir.loading import Loading
from tensodsl.ir.states import ReferenceState
from tensodsl.ir.structure import Beams, Kind, Structure, Supports, signs_of
from tensodsl.solvers.elements.vectors import Loads
from tensodsl.solvers.errors import Mechanism, NoConvergence, NoForm, Unsupported
from tensodsl.solvers.formfinding.elastic.frame import ElasticFrame
from tensodsl.solvers.formfinding.shared.equilibrium import NO_LENGTH, TOLERANCE, FormFinder, rest_lengths
from tensodsl.solvers.linalg.threads import one_thread
from tensodsl.solvers.numerics.anderson import mixing_weights
from tensodsl.solvers.statics.preset import preset_beams
from tensodsl.solvers.system.balance import reference_balance
from tensodsl.solvers.system.dofs import connected_parts, pinned
from tensodsl.solvers.system.loads import total_loads

_MET_BY_THE_BEAMS = "force_density", "prescribed", "dynamic_relaxation"
_TURNS = 40
_MEMORY = 6  # turns that are mixed
# The last movement, over the size of the structure: the aim, and what serves where progress is slow or has ended.
_AIM, _ENOUGH, _WANDERING = 1e-8, 1e-5, 3e-4
_TOPPLED, _FALLEN = 0.2, 0.5  # radians from the drawing, of a mast and of a beam
_PATIENCE = 2  # turns that do no better


def solve_with_beams(problem: FormProblem, name: FormMethod, method: FormFinder) -> FoundForm:
    beams, elastic = problem.structure.beams, problem.elastic
    assert beams and elastic
    bends, preset = np.flatnonzero(elastic.bends), np.flatnonzero(elastic.preset)
    on_preset = _holding(problem, beams.take(preset)) if len(preset) else problem
    try:
        with one_thread:
            form = _bent(on_preset, bends, name, method) if len(bends) else method(on_preset)
            if len(preset):
                made = _with_preset(problem, form, preset, form.force)
                form = _with_preset(problem, form, preset, made.force) if problem.loading.gravity else made
    except Unsupported as drift:
        raise NoForm("unsupported", nodes=drift.nodes) from None
    _refuse_unsound(problem.structure, form)
    return form


def _holding(problem: FormProblem, beams: Beams) -> FormProblem:
    """With the nodes of these beams held."""
    structure = problem.structure
    ends = structure.members.ends[beams.members]
    turning = structure.rotation_supports and _held(
        structure.rotation_supports, ends[~beams.released.any(axis=2)]
    )
    return _pinning(replace(problem, structure=replace(structure, rotation_supports=turning)), ends)


def _pinning(problem: FormProblem, nodes: Ints) -> FormProblem:
    """A member of given length between pinned nodes then carries nothing."""
    structure, given = problem.structure, problem.prescribed
    ends = structure.members.ends
    supports = _held(structure.supports, nodes)
    idle = (
        np.isfinite(given.length)
        & pinned(supports)[ends].all(axis=1)
        & ~pinned(structure.supports)[ends].all(axis=1)
    )
    given = replace(given, length=np.where(idle, np.nan, given.length), q=np.where(idle, 0, given.q))
    return replace(problem, structure=replace(structure, supports=supports), prescribed=given)


def _held(supports: Supports, nodes: Ints) -> Supports:
    held = supports.held.copy()
    held[nodes] = True
    return replace(supports, held=held)


def _bent(problem: FormProblem, which: Ints, name: FormMethod, method: FormFinder) -> FoundForm:
    beams = problem.structure.beams
    assert beams
    frame = ElasticFrame(problem, which)
    held = _holding(problem, frame.beams)
    if name in _MET_BY_THE_BEAMS:
        form = FoundForm(frame.positions, frame.force, name, 0, 0.0)
        with suppress(NoForm):  # it is only a start, and the beams may give what it lacks
            form = method(held)
            frame.positions, frame.force = form.positions, form.force * np.isfinite(problem.prescribed.length)
        frame.settle()
    else:
        try:
            form, frame = _in_turns(frame, held, method)
        except NoForm as fault:
            raise _true_cause(fault, problem, frame.positions) from None
    assert frame.beams.bent
    axes, rest_length = beams.axes.copy(), np.full(len(beams.members), np.nan)
    axes[which], rest_length[which] = frame.beams.axes, frame.rest_length
    bent = frame.beams.bent.blank(len(axes)).put(which, frame.beams.bent)
    return replace(
        form,
        positions=frame.positions,
        force=frame.force,
        fabric=frame.fabric,
        iterations=form.iterations + frame.iterations,
        residual=frame.residual,
        stressed=StressedBeams(replace(beams, axes=axes, bent=bent), rest_length),
    )


def _in_turns(frame: ElasticFrame, held: FormProblem, method: FormFinder) -> tuple[FoundForm, ElasticFrame]:
    """Each turn ends in an equilibrium, whose cloth is off its prestress by as much as the beams' step strained it.

    A hanging ring can turn within its cloth, where the prestress hardly resists. The turns then wander, and the best counts.
    """

    def form_at(positions: Floats) -> FoundForm:
        return method(replace(later, structure=replace(later.structure, positions=positions)))

    form, found = method(held), _found_by_method(held)
    later = _pinning(held, _rigging(held.structure, found))
    frame.positions, frame.force = form.positions, form.force * np.isfinite(held.prescribed.length)
    nodes = np.unique(held.structure.members.ends[frame.beams.members])
    size = np.ptp(form.positions, axis=0).max()
    moves: list[Floats] = []
    shapes: list[Floats] = []
    iterations, last, least, best, best_turn = 0, np.inf, np.inf, (form, frame), 0
    for turn in range(_TURNS):
        length = lengths_between(form.positions, held.structure.members.ends)
        frame.given_force, frame.q = frame.given_force * ~found, np.where(found, form.force / length, frame.q)
        if form.fabric is not None:
            frame.carry_cloth(form.positions, form.fabric)
        frame.settle()
        move, iterations = frame.positions - form.positions, iterations + form.iterations
        before, last = last, float(np.abs(move).max() / size)
        if last <= (_ENOUGH if last > before / 2 else _AIM):
            return replace(form, iterations=iterations), frame
        if last < least:
            least, best, best_turn = last, (form, copy(frame)), turn
        elif least <= _WANDERING and turn >= best_turn + _PATIENCE:
            return replace(best[0], iterations=iterations), best[1]
        moves, shapes = [*moves, move[nodes].ravel()][-_MEMORY:], [*shapes, frame.positions][-_MEMORY:]
        try:
            weights = mixing_weights(moves) if len(moves) > 1 else np.zeros(0)
            form = form_at(frame.positions - np.tensordot(weights, np.diff(shapes, axis=0), 1))
        except NoForm:
            form, moves, shapes = form_at(frame.positions), [], []
    raise NoForm("beams_give_way", members=frame.moved_most(move))


def _true_cause(fault: NoForm, problem: FormProblem, positions: Floats) -> NoForm:
    """A mast or an arch that falls over takes the cloth with it, so the failure looks like the cloth's own."""
    structure, beams, elastic = problem.structure, problem.structure.beams, problem.elastic
    assert beams and elastic
    ends = structure.members.ends
    turns = angles_between(chords_between(structure.positions, ends), chords_between(positions, ends))
    if len(masts := np.flatnonzero((structure.members.kind == Kind.STRUT) & (turns > _TOPPLED))):
        return NoForm("topples", members=masts)
    rigid = beams.members[elastic.bends & ~elastic.straight]
    if fault.reason.startswith("beams") or not len(fallen := rigid[turns[rigid] > _FALLEN]):
        return fault
    is_clamped = structure.rotation_supports and structure.rotation_supports.held[ends[rigid]].any()
    return NoForm("beams_give_way" if is_clamped else "beams_swing", members=fallen)


def _rigging(structure: Structure, found: Bools) -> Ints:
    """The nodes that only the held beams join to what the method finds, such as the head of a mast over a ring.

    The beams' step places them. A mixed shape misses their lengths slightly, and the method would refuse it.
    """
    ends, free = structure.members.ends, ~pinned(structure.supports)
    parts = connected_parts(len(free), ends[free[ends].all(axis=1)])
    sought = np.append(ends[found], structure.membranes.corners if structure.membranes else ends[:0])
    return np.flatnonzero(~np.isin(parts, parts[sought]))


def _found_by_method(held: FormProblem) -> Bools:
    """(m,): the members whose force the method finds or corrects. The beams' step meets what the others prescribe."""
    given, structure = held.prescribed, held.structure
    ends, in_cloth = structure.members.ends, np.zeros(len(structure.positions), bool)
    if structure.membranes:
        in_cloth[structure.membranes.corners] = True
    # The methods for shells scale the force densities, whereas those for cloth keep them.
    kept = np.isfinite(given.force) | (np.isfinite(given.q) & in_cloth.any())
    own = np.isfinite(np.fmax(given.length, given.rest_length)) | (kept & ~in_cloth[ends].all(axis=1))
    return ~own & ~pinned(structure.supports)[ends].all(axis=1)


def _with_preset(problem: FormProblem, form: FoundForm, which: Ints, force: Floats) -> FoundForm:
    """The preset beams take what the rest of the form leaves out of balance at their nodes.

    Members weigh by the rest length that `force` gives them.
    """
    structure, given, beams = problem.structure, problem.prescribed, problem.structure.beams
    assert beams
    own, ends = beams.take(which), structure.members.ends
    held = _holding(problem, own)
    props = np.flatnonzero(np.isfinite(given.length) & np.isnan(held.prescribed.length))
    length = lengths_between(form.positions, ends)
    if len(unmet := props[np.abs(length - given.length)[props] > TOLERANCE * length[props]]):
        raise NoForm("lengths", members=unmet, amount=float(np.abs(length - given.length)[unmet].max()))
    rest = rest_lengths(problem, length, force)
    stressed = form.stressed or StressedBeams(beams, np.full(len(beams.members), np.nan))
    rest[beams.members] = np.where(np.isnan(stressed.rest_length), rest[beams.members], stressed.rest_length)
    found = replace(held.structure, positions=form.positions, beams=stressed.beams)
    balance = reference_balance(
        ReferenceState(found, form.force, rest, 0 * form.positions, problem.loading, form.fabric)
    )
    loads, is_own = total_loads(found, problem.loading, rest), np.isin(np.arange(len(ends)), own.members)
    along = loads.members * is_own[:, None]
    uneven = loads.uneven * is_own[:, None, None, None] if loads.uneven.ndim else loads.uneven
    at_own = np.isin(np.arange(len(form.positions)), ends[own.members])[:, None]
    point = -balance.reactions * at_own - Loads(0 * form.positions, along, uneven).lumped(ends)
    moment = -balance.bending.reaction_moments * at_own if balance.bending else None
    profile = uneven / length[:, None, None, None] if uneven.ndim else None
    loading = Loading(point=point, moment=moment, line=along / length[:, None], uneven_line=profile)
    try:
        made, taken = preset_beams(replace(structure, positions=form.positions, beams=own), loading, props)
    except (Mechanism, Unsupported):
        raise NoForm("preset_swings", members=own.members) from None
    except NoConvergence:
        raise NoForm("beams_give_way", members=own.members) from None
    return replace(form, force=form.force + taken, stressed=stressed.joined(which, made))


def _refuse_unsound(structure: Structure, form: FoundForm) -> None:
    length = lengths_between(form.positions, structure.members.ends)
    if len(collapsed := np.flatnonzero(length <= NO_LENGTH * length.mean())):
        raise NoForm("collapsed", members=collapsed)
    signed = signs_of(structure.members.kind) * form.force
    if len(wrong := np.flatnonzero(signed < -TOLERANCE * np.abs(form.force).max())):
        raise NoForm("signs", members=wrong)
