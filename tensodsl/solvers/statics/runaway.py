"""Whether an equilibrium is one of a pond that grows without end."""

from dataclasses import replace

import numpy as np

from tensodsl.ir.states import Equilibrium, Stability
from tensodsl.ir.water import Pond
from tensodsl.solvers.elements.pond import PondLoad
from tensodsl.solvers.elements.records import InternalForces
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.numerics.tolerances import EQUILIBRIUM
from tensodsl.solvers.statics.stability import Play, internal_forces, judge
from tensodsl.solvers.system.equations import Equations, State
from tensodsl.solvers.system.loads import faces_of, is_cladding
from tensodsl.solvers.system.model import Model

_HELD = 0.0025  # of EA θ²: a hundredth of the tension in a span that sags between fixed ends


def with_runaway(problem: Equations, state: State, found: Equilibrium, play: Play) -> Equilibrium:
    """Marks the pond, if the structure is unstable with the load stiffness of water and stable without it.

    A roof of beams or bars is judged in its unloaded shape too. Past its critical unit weight it does come to
    rest, but only by curling up round the water, which is no state to design for.
    """
    if not (found.water and found.ponds and found.stability):
        return found
    model, ponds = problem.model, found.ponds
    stiffnesses = state.stiffnesses(state.doubtful_force(), without_idle=True)
    if found.stability.stable:
        if not any(_is_on_stiff_roof(model, pond) for pond in ponds):
            return found
        forces = _without_curling(model, internal_forces(model, found, EQUILIBRIUM))
        stiffnesses[: len(problem.elements)] = [kind.tangent_carrying(forces) for kind in problem.elements]
    verdict = judge(model, problem.assembler, stiffnesses, play)
    if verdict.stable:
        return found
    kinds = zip((*problem.elements, *state.followers), stiffnesses, strict=True)
    dry = [part.times(0) if isinstance(kind, PondLoad) else part for kind, part in kinds]
    if not judge(model, problem.assembler, dry, play).stable:
        return found
    worst = max(ponds, key=lambda pond: _movement_under(model, pond, verdict))
    if found.stability.stable and not _is_on_stiff_roof(model, worst):
        return found
    marked = tuple(pond._replace(runs_away=pond is worst) for pond in ponds)
    return replace(found, stability=verdict, water=found.water._replace(ponds=marked))


def _without_curling(model: Model, forces: InternalForces) -> InternalForces:
    """Tension that supports hold is catenary action, and counts. A beam that draws them in has only a trace of it."""
    chords = model.chords
    turn = (lengths(chords.relative(forces.displacement)) / chords.length).max(initial=0)
    gained = forces.axial - model.reference.force
    held = gained > _HELD * model.structure.members.axial_stiffness * turn**2
    excess, sections = np.where(held | chords.cable, 0, np.maximum(gained, 0)), forces.sections
    if sections is not None and (beams := model.structure.beams):
        sections = sections - excess[beams.members, None, None] * np.eye(6)[0]
    return forces._replace(axial=forces.axial - excess, sections=sections)


def _is_on_stiff_roof(model: Model, pond: Pond) -> bool:
    """Cloth and cables are meant to stiffen as they sag."""
    nodes = faces_of(model.structure).take(pond.faces).corners
    on_cables = np.isin(nodes, model.ends[model.chords.cable]).all()
    return bool(is_cladding(model.structure)[pond.faces].all() and not on_cables)


def _movement_under(model: Model, pond: Pond, verdict: Stability) -> float:
    assert verdict.mode is not None
    return float(np.abs(verdict.mode[faces_of(model.structure).take(pond.faces).corners, 2]).max())
