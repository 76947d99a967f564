"""Whether an edge cable, a mast or a ring round an opening, and not the cloth, is why there is no form.

One that gives way takes the cloth with it, so the failure looks like the cloth's own. The test is to hold it where it
is drawn: if the cloth then has a form, it is at fault.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.forms import FormProblem, FoundForm
from tensodsl.ir.structure import Kind
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.membrane.surface import Surface
from tensodsl.solvers.formfinding.shared.equilibrium import FormFinder
from tensodsl.solvers.system.dofs import pinned

_SYMPTOMS = "neck", "sag", "collapsed", "no_convergence"
_ACROSS = 0.3  # of the pull on a ring: with more across its plane, no hoop force keeps it round
_TOPPLED = 0.2  # of its length: a strut with an end this far from the drawing is under suspicion


def true_cause(fault: NoForm, problem: FormProblem, reached: Surface, solve: FormFinder) -> NoForm:
    """`reached` is the shape in which the search ended."""
    if fault.reason == "neck" and len(weak := reached.cables.too_weak(problem.structure)):
        return NoForm("sag", members=weak)
    if fault.reason in (*_SYMPTOMS, "signs", "lengths") and len(struts := _suspects(fault, reached)):
        with suppress(NoForm, ArithmeticError):
            solve(_holding(problem, struts))
            return _blamed_for_toppling(problem, struts)
    return _ring_or(fault, problem, solve) if fault.reason in _SYMPTOMS else fault


def _suspects(fault: NoForm, reached: Surface) -> Ints:
    """The struts that have strayed, or at one end of which every cable has gone slack."""
    system = reached.system
    moved = lengths(reached.positions - reached.drawn)[system.ends].max(axis=1)
    strayed = moved > _TOPPLED * system.lengths(reached.drawn)
    is_strut = system.structure.members.kind == Kind.STRUT
    slack = np.isin(np.arange(len(is_strut)), fault.members) & ~is_strut & (fault.reason == "signs")
    loose = np.setdiff1d(system.ends[slack], system.ends[~slack & ~is_strut])
    loose = loose[~system.structure.supports.supported()[loose]]
    return np.flatnonzero(is_strut & (strayed | np.isin(system.ends, loose).any(axis=1)))


def _blamed_for_toppling(problem: FormProblem, struts: Ints) -> NoForm:
    """A member of given force pulls no harder as it is drawn out, so it rights no mast."""
    ends = problem.structure.members.ends
    tips = np.setdiff1d(ends[struts], np.flatnonzero(pinned(problem.structure.supports)))
    forced = np.isfinite(problem.prescribed.force) & np.isin(ends, tips).any(axis=1)
    if forced.any():
        return NoForm("forces_topple", nodes=tips, members=np.flatnonzero(forced))
    return NoForm("topples", members=struts)


def _ring_or(fault: NoForm, problem: FormProblem, solve: FormFinder) -> NoForm:
    drawn = Surface(problem)
    rings = [ring for ring in drawn.rings if _is_hoop(drawn, ring) or _is_chain(drawn, ring)]
    # One ring at a time finds the culprit among several, unless more than one gives way.
    for suspects in [[ring] for ring in rings] + [rings] * (len(rings) > 1):
        try:
            form = solve(_holding(problem, np.concatenate(suspects)))
        except (NoForm, ArithmeticError):
            continue
        return _blamed(drawn, suspects, form)
    return fault


def _is_hoop(drawn: Surface, ring: Ints) -> bool:
    return bool(np.isfinite(drawn.system.problem.prescribed.force[ring]).all())


def _is_chain(drawn: Surface, ring: Ints) -> bool:
    """Whether it is held at some of its nodes only. Cables with a sag are meant to curve between those."""
    return 0 < len(_hinges(drawn, ring)) < len(ring) and not drawn.cables.sagging[ring].any()


def _hinges(drawn: Surface, ring: Ints) -> Ints:
    """The nodes of the ring that no support and no other member holds."""
    ends, nodes = drawn.system.ends, np.unique(drawn.system.ends[ring])
    members = np.bincount(ends[drawn.cables.active].ravel())[nodes]
    return nodes[(members == 2) & ~drawn.system.structure.supports.supported()[nodes]]


def _holding(problem: FormProblem, members: Ints) -> FormProblem:
    """With the nodes of these members held. No length or sag then binds a member between held nodes."""
    structure, given = problem.structure, problem.prescribed
    held = structure.supports.held.copy()
    held[structure.members.ends[members]] = True
    supports = replace(structure.supports, held=held)
    idle = pinned(supports)[structure.members.ends].all(axis=1) & np.isnan(given.force)

    def unless_idle(values: Floats | None) -> Floats:
        return np.where(idle, np.nan, np.nan if values is None else values)

    given = replace(
        given,
        q=np.where(idle, 0, given.q),
        length=unless_idle(given.length),
        rest_length=unless_idle(given.rest_length),
        sag=unless_idle(given.sag),
        sag_ratio=unless_idle(given.sag_ratio),
    )
    return replace(problem, structure=replace(structure, supports=supports), prescribed=given)


def _blamed(drawn: Surface, rings: list[Ints], held: FoundForm) -> NoForm:
    system, positions = drawn.system, held.positions
    assert held.fabric is not None
    members, length = np.concatenate(rings), system.lengths(positions)
    in_ring = np.isin(np.arange(len(length)), members)
    pull = system.loads(positions, held.force) + system.pulls(positions, held.force * ~in_ring / length)
    pull += TriangleGeometry.of(drawn.membranes, positions).pulls(held.fabric)
    if chains := [ring for ring in rings if not _is_hoop(drawn, ring) or _is_pulled_askew(drawn, ring, pull)]:
        return NoForm("hinged_ring", members=np.concatenate(chains))
    unit = system.unsupported(system.pulls(positions, in_ring / length))
    needed = -float(np.vdot(unit, pull) / np.vdot(unit, unit))
    return NoForm("hoop", members=members, amount=needed if len(rings) == 1 and needed > 0 else None)


def _is_pulled_askew(drawn: Surface, ring: Ints, pull: Floats) -> bool:
    """Whether the ring would have to span between its hangers."""
    points, at_hinges = drawn.drawn[np.unique(drawn.system.ends[ring])], pull[_hinges(drawn, ring)]
    normal = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][2]
    return _is_chain(drawn, ring) and bool(
        np.abs(at_hinges @ normal).sum() > _ACROSS * lengths(at_hinges).sum()
    )
