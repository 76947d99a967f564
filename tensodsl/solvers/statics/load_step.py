"""One step of load control: its predictor, its corrector, and the tests of whether a snap lies within it."""

from dataclasses import dataclass

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.statics import continuation
from tensodsl.solvers.statics.continuation import (
    energy_noise,
    prediction_test,
    released_energy,
)
from tensodsl.solvers.statics.fallbacks import (
    STEP_ITERATIONS,
    come_to_rest,
    correct,
    correct_briefly,
)
from tensodsl.solvers.statics.line_search import curved
from tensodsl.solvers.statics.newton import LARGEST_TURN, Home, newton
from tensodsl.solvers.statics.problem import StaticProblem
from tensodsl.solvers.system.equations import State
from tensodsl.solvers.system.tangent import Tangent

_CLOTH_TURN = 0.25  # radians, in the mean over the cloth, within which no snap can lie
_SLIGHT = 1e-8  # a strain that slackens no cable which matters
_LEEWAY, _SETTLING_LEEWAY = 0.02, 0.25  # radians, by which a prediction may miss
_REVERSIBLE_STEP = 0.1  # the longest under changing forces in which a snap and its return may go unseen
_SHORT_STEP, _SHORT_TURN, _SHORT_ITERATIONS = 0.3, 0.1, 8  # of the load, in radians, and their number
_RETURNED = 1e-3  # of the way out

Point = continuation.Point[StaticProblem]


@dataclass(frozen=True)
class Predictor:
    """What the tangent at a point makes of a change in the load."""

    loaded: State  # the point's displacement under the new load
    step: Floats
    free: bool  # the change drives a motion that has no stiffness


def predict(point: Point, load_factor: float) -> Predictor:
    problem, tangent = point.equations, point.tangent
    settlement = (load_factor - point.state.load_factor) * problem.settling
    is_moved = settlement.any()
    loaded = (
        problem.at(point.state.displacement, load_factor)
        if is_moved
        else problem.reloaded(point.state, load_factor)
    )
    forces = loaded.residual
    if problem.growing and problem.traits.unilateral:
        forces = _to_first_order(point, load_factor)
    if is_moved:
        forces = forces - tangent.times(settlement)
    elif loaded.balanced:
        return Predictor(loaded, settlement, False)
    step = tangent.solve(forces)
    return Predictor(loaded, step + settlement, tangent.meets_no_stiffness(step, forces))


def _to_first_order(point: Point, load_factor: float) -> Floats:
    """The residual at another load factor. Paid out at once, a cable would go slack, and push nothing along."""
    problem, state = point.equations, point.state
    change = load_factor - state.load_factor
    share = min(_SLIGHT / (abs(change) * problem.growing), 1.0) if change else 1.0
    nearby = problem.at(state.displacement, state.load_factor + share * change)
    return state.residual + (nearby.residual - state.residual) / share


def _first_guess(point: Point, ahead: Predictor) -> tuple[State, Tangent | None]:
    """And factors that may serve the search from it. Slack cloth has no tangent to go by."""
    problem, load_factor, step = point.equations, ahead.loaded.load_factor, ahead.step
    if problem.traits.tension_field:
        return problem.reloaded(point.state, load_factor), None
    problem.iterations += 1
    if ahead.free or point.state.turn(step) > LARGEST_TURN:
        return problem.reloaded(point.state, load_factor), None if ahead.free else point.tangent
    if not problem.convex:
        step = curved(ahead.loaded, point.tangent, step)
    return problem.at(point.state.displacement + step, load_factor), point.tangent


def corrected(here: Point, ahead: Predictor, may_shorten: bool = False) -> Point | None:
    problem, traits = here.equations, here.equations.traits
    if traits.tension_field and not (problem.tensile or traits.path_dependent):
        state = _cloth_on_steel(here, ahead, may_shorten)
    else:
        state = correct(problem, *_first_guess(here, ahead))
    return Point(problem, state) if state.balanced else None


def _cloth_on_steel(here: Point, ahead: Predictor, may_shorten: bool) -> State:
    """The steel keeps the steps short. Few wrinkles come or go in one, so Newton's method is worth a try."""
    problem, load_factor = here.equations, ahead.loaded.load_factor
    is_short = here.state.load_factor > 0 or load_factor < _SHORT_STEP
    if is_short and not ahead.free and here.state.turn(ahead.step) < _SHORT_TURN:
        guess = problem.at(here.state.displacement + ahead.step, load_factor)
        if (state := newton(problem, guess, _SHORT_ITERATIONS)).balanced:
            return state
    return (correct_briefly if may_shorten else correct)(problem, problem.reloaded(here.state, load_factor))


def descended(here: Point, ahead: Predictor) -> Point:
    state = come_to_rest(here.equations, *_first_guess(here, ahead))
    if not state.balanced:
        state.refuse_faults(here.state.load_factor)
        raise here.equations.failure(here.state, ahead.loaded.load_factor, state)
    return Point(here.equations, state)


def as_predicted(here: Point, ahead: Predictor, there: Point) -> bool:
    """Whether both tangents predict the turn of every loaded strut, bar and piece of a beam."""
    problem, first, second = here.equations, here.state, there.state
    if problem.inflated and reshaped(first, second):
        return False
    leeway = _SETTLING_LEEWAY if problem.settles else _LEEWAY
    if not (
        harmless := prediction_test(first, second, lambda turn: np.minimum(turn / 2, leeway), ahead.step)
    ):
        return True

    def predicts(step: Floats) -> bool:
        if harmless(error := step - (second.displacement - first.displacement)):
            return True
        # Loads across a free beam leave its attitude to terms of second order, which no tangent predicts.
        if not problem.traits.bends or all(part.supported for part in problem.parts):
            return False
        rigid = problem.model.reference_tangent(problem.parts)
        return harmless(rigid.assembler.expand(rigid.without_rigid_body_modes(rigid.assembler.reduce(error))))

    return predicts(ahead.step) and predicts(-predict(there, first.load_factor).step)


def is_reversible(here: Point, there: Point) -> bool:
    """Whether a settling structure comes back under the earlier load.

    Its path has a kink wherever a cable comes taut or a node leaves the ground, and no tangent predicts those.
    """
    problem, first, second = here.equations, here.state, there.state
    longest = 1.0 if problem.is_winched else _REVERSIBLE_STEP
    if not problem.settles or second.load_factor - first.load_factor > longest or there.tangent.negatives:
        return False
    guess, factorized = _first_guess(there, predict(there, first.load_factor))
    home = Home(first, _RETURNED * first.turn(second.displacement - first.displacement))
    if problem.traits.tension_field or problem.traits.path_dependent or here.tangent.negatives:
        back = correct(problem, guess, factorized, downhill=True)
        return back.balanced and home.is_reached(back)
    return home.is_reached(newton(problem, guess, STEP_ITERATIONS, True, factorized, home))


def may_hide_instability(here: Point, there: Point) -> bool:
    """Whether a stable end would be unstable without the elements that came taut in the step.

    Otherwise the tangent is nearly linear in a step that is as predicted, and so is stable all along it.
    """
    problem, first, second = here.equations, here.state, there.state
    if (
        problem.tensile
        or problem.traits.tension_field
        or not ((first.contact.gap > 0) & (second.contact.gap < 0)).any()
    ):
        return False
    weakened = {}
    for before, after in zip(first.responses, second.responses, strict=True):
        if (idle := before.idle(first.tolerance)) is not None:
            weakened[after] = after.tangent().without(idle)
    return not there.tangent.negatives and bool(problem.tangent(second, there.doubt, weakened).negatives)


def on_same_branch(here: Point, there: Point) -> bool:
    """Stability may be lost at a bifurcation, whose mode the path does not follow.

    If the step did move along the mode, it may have crossed to the unstable branch of an imperfect structure.
    """
    if not there.tangent.negatives or here.tangent.negatives:
        return True
    return not there.tangent.follows_unstable_mode(there.state.displacement - here.state.displacement)


def has_snapped(here: Point, there: Point, back: Predictor) -> bool:
    """Whether, under the earlier load, the far side has less energy or an equilibrium of its own."""
    problem, before, after = here.equations, here.state, there.state
    rebounded = problem.at(after.displacement + back.step, before.load_factor)
    noise = energy_noise(before, after)
    if released_energy(problem, before, after) or problem.energy_change(before, rebounded) < -noise:
        return True
    if not before.load_factor or problem.traits.tension_field or problem.traits.path_dependent:
        return False
    other = newton(problem, problem.reloaded(after, before.load_factor), STEP_ITERATIONS)
    if not other.balanced or abs(problem.energy_change(before, other)) <= noise:
        return False
    return not (
        problem.settles and Point(problem, other).tangent.negatives
    )  # that is the branch which it left


def reshaped(first: State, second: State) -> bool:
    """Whether the cloth as a whole turned so far that a snap may lie between."""
    moved = second.displacement - first.displacement
    cloths = [one for one in first.deforming if one.elements.traits.tension_field]
    return any(np.average(one.turn(moved) ** 2, weights=one.reach**2) > _CLOTH_TURN**2 for one in cloths)
