"""Geometrically nonlinear statics: from one state to the equilibrium under another load."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from tensodsl.ir.loading import Loading
from tensodsl.ir.states import Equilibrium, Stability
from tensodsl.solvers.elements.records import ElementResults
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.statics.fallbacks import leave_unstable
from tensodsl.solvers.statics.load_control import Path, follow
from tensodsl.solvers.statics.problem import StaticProblem
from tensodsl.solvers.statics.reanalysis import SolvedState
from tensodsl.solvers.statics.runaway import with_runaway
from tensodsl.solvers.statics.stability import STABLE, Play, find_play, judge
from tensodsl.solvers.system.equations import State
from tensodsl.solvers.system.model import Model, SystemState
from tensodsl.solvers.system.results import element_results, equilibrium_of
from tensodsl.solvers.system.rigid_body_modes import nodes_of
from tensodsl.solvers.system.rotation_wrapping import continued

_SAME_SHAPE = 0.05  # of the mean displacement
_SURELY_PULLED = 100  # times the tolerance


def solve(
    start: SystemState,
    loading: Loading,
    progress: Callable[[float], None] = lambda load_factor: None,
    settle: bool = False,
) -> SystemState:
    """`loading` is the total load. `progress` is told each share of the change that has been carried."""
    path, equilibrium = _judged(follow(StaticProblem(start, loading, settle), progress))
    problem, end = path.problem, path.end
    reached = replace(
        start,
        displacement=end.displacement,
        rotations=path.rotations,
        elements=problem.elements,
        load=problem.end,
    )
    return replace(reached, drive=end.drive, equilibrium=equilibrium)


def _judged(path: Path) -> tuple[Path, Equilibrium]:
    equilibrium = _equilibrium(path)
    if equilibrium.stability and equilibrium.stability.unstable_modes and (regathered := _regathered(path)):
        return regathered, _equilibrium(regathered)
    return path, equilibrium


def _regathered(path: Path) -> Path | None:
    """Gathered cloth may rest on a ridge between two ways to lie. Where those are all but one shape, it takes one."""
    problem, end = path.problem, path.end
    if not (problem.tensile and problem.traits.tension_field):
        return None
    other = leave_unstable(problem, end)
    moved, whole = (lengths(one).mean() for one in (other.displacement - end.displacement, end.displacement))
    return replace(path, end=other, tangent=None) if 0 < moved < _SAME_SHAPE * whole else None


def solve_for_reanalysis(start: SystemState, loading: Loading) -> SolvedState:
    path, equilibrium = _judged(follow(problem := StaticProblem(start, loading)))
    end, tangent = path.end, path.tangent or problem.tangent(path.end, path.end.doubtful_force())
    return SolvedState(equilibrium, end.displacement - problem.settling, end.residual, tangent)


def reanalyse(model: Model, loading: Loading, solved: SolvedState) -> Equilibrium:
    """To first order, from the solution of a structure that is nearly the same."""
    problem, like = StaticProblem(model.start, loading), solved.equilibrium
    displacement = solved.corrected(problem.settling, lambda trial: problem.at(trial, 1.0).residual)
    rotations = model.rotations(displacement)
    if rotations is not None and like.bending:
        rotations = continued(like.bending.rotations, rotations)
    end = problem.at(displacement, 1.0)
    path = Path(problem, end, rotations, snapped_at=like.snapped_at, swung=like.swung)
    return _equilibrium(path, like)


def _equilibrium(path: Path, like: Equilibrium | None = None) -> Equilibrium:
    """With `like`, its stability stands and none is checked."""
    problem, model, state = path.problem, path.problem.model, path.end
    results, parts = element_results(state), problem.free_parts(state)
    found = equilibrium_of(model, state, results, path.rotations)
    if like:
        stability, loose = like.stability, like.loose
    else:
        positions, load = model.moved(state.displacement), problem.nodal_load(state)
        play = find_play(model, positions, results.idle, load, parts)
        found = with_runaway(problem, state, replace(found, stability=_stability(path, results, play)), play)
        stability, loose = found.stability, play.loose
    return replace(
        found,
        steps=path.steps,
        iterations=problem.iterations,
        stability=stability,
        snapped_at=path.snapped_at,
        unstable_at=path.unstable_at,
        adrift=nodes_of([part for part in parts if part.neutral.size and len(part.nodes) > 1]),
        loose=loose,
        swung=path.swung,
        settled=problem.settles,
    )


def _stability(path: Path, results: ElementResults, play: Play) -> Stability:
    """The symmetric part of the tangent stands for a moment that follows its node by half of each turn.

    After a large turn that is no likeness of a moment about a fixed axis, and the whole tangent decides.
    """
    problem, state, moderate = path.problem, path.end, path.moderate
    least = _SURELY_PULLED * np.maximum(*state.tolerance[problem.model.ends.T])
    pulled = results.force_range.mean(axis=1) > least
    if not problem.followers and all(kind.is_taut(pulled) for kind in problem.elements):
        return STABLE
    verdict = _symmetric_stability(problem, state, play)
    if not (verdict.unstable_modes and moderate and moderate.load_factor < state.load_factor):
        return verdict
    if problem.tangent(state, state.doubtful_force()).negatives:
        return verdict
    return STABLE if _symmetric_stability(problem, moderate, play).stable else verdict


def _symmetric_stability(problem: StaticProblem, state: State, play: Play) -> Stability:
    more = state.doubtful_force()
    # Cloth without tension is no instability, so it has the benefit of the doubt in both bounds.
    pairs = zip(state.deforming, more, strict=True)
    less = [doubt if response.elements.traits.tension_field else -doubt for response, doubt in pairs]
    softest, stiffest = (
        partial(state.stiffnesses, tensions, True, state.judged) for tensions in (less, more)
    )
    return judge(problem.model, problem.assembler, softest(), play, stiffest)
