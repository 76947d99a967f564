"""Plain cables of given sag, with any method that takes force densities.

Each run has one unknown, its pull H across the load. A member whose drawn length across the load is a gets q = H / a,
so its nodes move only along the load. The sag is nearly as 1 / H, from which Broyden's method starts.
"""

from dataclasses import replace

import numpy as np
from numpy.linalg import norm

from tensodsl.geometry.vectors import chords_between, lengths_between
from tensodsl.ir.arrays import Floats
from tensodsl.ir.forms import FormProblem, FoundForm, HangingRun
from tensodsl.ir.states import ReferenceState
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.shared.equilibrium import FormFinder
from tensodsl.solvers.numerics.broyden import limited_step, updated_slopes
from tensodsl.solvers.numerics.tolerances import TINY
from tensodsl.solvers.statics.sag_allowance import hung_sags
from tensodsl.solvers.system.loads import total_loads

_ITERATIONS = 60
_MET = 1e-7  # of the sag
_NEARLY = 1e-4  # of the sag; this does where the method's own tolerance lets it come no nearer
_STRIDE = 1.0  # the most that one step changes the logarithm of a pull
_RANGE = np.log(1e5)  # of the first pull, either way
_FIRST_PULLS = (1, 4, 1 / 4, 16)  # times the estimate, until one has a form
_HALVINGS = 5
_PLUMB = 1e-6  # the sine of an angle below which a chord lies along the load
_SHORTEST = 0.05  # of its length, the least that a member counts for across the load
_STATIONS = np.linspace(0, 1, 201)[:, None]  # along a member; they find the deepest point to 1 part in 40,000


def solve_with_sags(problem: FormProblem, solve: FormFinder) -> FoundForm:
    spans = [_Span(problem, run) for run in problem.hanging]

    def attempt(logarithms: Floats) -> tuple[FoundForm, Floats]:
        q = problem.prescribed.q.copy()
        for span, factor in zip(spans, np.exp(logarithms), strict=True):
            q[span.run.members] = factor * span.first_q
        form = solve(replace(problem, prescribed=replace(problem.prescribed, q=q)))
        sags = _member_sags(problem, form)
        return form, np.array([span.miss(form.positions, sags) for span in spans])

    def first_found(tries: list[Floats]) -> tuple[Floats, FoundForm, Floats]:
        failures = []
        for logarithms in tries:
            try:
                return logarithms, *attempt(logarithms)
            except NoForm as failure:
                failures.append(failure)
        raise failures[0]

    pulls, form, misses = first_found([np.full(len(spans), np.log(factor)) for factor in _FIRST_PULLS])
    slopes: Floats = -np.eye(len(spans))
    for _ in range(_ITERATIONS):
        if np.abs(misses).max() <= _MET or np.abs(pulls).max() > _RANGE:
            break
        step = limited_step(slopes, misses, _STRIDE)
        after, form, missed = first_found([pulls + step / 2**halving for halving in range(_HALVINGS)])
        step, change, pulls, misses = after - pulls, missed - misses, after, missed
        if not step.any() or np.abs(change).max() < np.abs(misses).max() <= _NEARLY:
            break
        slopes = updated_slopes(slopes, step, change)
    if unmet := [span.run.members for span, miss in zip(spans, misses, strict=True) if abs(miss) > _NEARLY]:
        raise NoForm("sag_unmet", members=np.concatenate(unmet))
    return form


class _Span:
    """One run, with the direction of its load and a first estimate of its force densities."""

    def __init__(self, problem: FormProblem, run: HangingRun) -> None:
        positions = problem.structure.positions
        ends = problem.structure.members.ends
        given = problem.prescribed
        self.run, self._ends = run, ends[run.members]
        chords = chords_between(positions, ends)
        loads = total_loads(problem.structure, problem.loading, lengths(chords))
        inner = np.setdiff1d(self._ends, run.feet)
        own = loads.members[run.members].sum(axis=0) + loads.nodes[inner].sum(axis=0)
        hangers = np.setdiff1d(np.flatnonzero(np.isin(ends, inner).any(axis=1)), run.members)
        whole = (loads.members.sum(axis=0) + loads.nodes.sum(axis=0)) * bool(len(hangers))
        chord = np.diff(positions[run.feet], axis=0)[0]
        across = [
            load for load in (own, whole) if norm(np.cross(load, chord)) > _PLUMB * norm(load) * norm(chord)
        ]
        self._down = across[0] / norm(across[0]) if across else np.zeros(3)
        pulled = np.nansum(np.abs(np.fmax(given.force, given.q * lengths(chords))[hangers]))
        load = norm(own) * bool(across) + (pulled or norm(whole) / len(problem.hanging))
        if not (load and (across or len(hangers))):
            raise NoForm("sag_unloaded", members=run.members)
        level = self._level(chord)
        widths = np.maximum(np.abs(chords @ level), _SHORTEST * lengths(chords))[run.members]
        self.first_q = load * (chord @ level) / (8 * self._wanted(chord)) / widths

    def _level(self, chord: Floats) -> Floats:
        """The direction of the chord, without its part along the load."""
        level = chord - (chord @ self._down) * self._down
        return np.asarray(level / norm(level))

    def _wanted(self, chord: Floats) -> float:
        return float(self.run.sag + self.run.sag_ratio * norm(chord))

    def miss(self, positions: Floats, member_sags: Floats) -> float:
        """The logarithm of its sag over that asked. Between its nodes each member hangs by its own sag."""
        start, end = positions[self.run.feet]
        chord, arms = end - start, positions[self._ends.T] - start
        level = self._level(chord)
        first, last = arms - (arms @ level / (chord @ level))[..., None] * chord
        along, bulge = _STATIONS[..., None], 4 * member_sags[self.run.members, None] * self._down
        offsets = first + along * (last - first) + along * (1 - along) * bulge
        return float(np.log(max(norm(offsets, axis=-1).max(), TINY) / self._wanted(chord)))


def _member_sags(problem: FormProblem, form: FoundForm) -> Floats:
    """Of the catenaries that analysis will hang between the nodes, or of parabolas if a stiffness is not given."""
    structure = replace(problem.structure, positions=form.positions)
    members, stiffness = structure.members, structure.members.axial_stiffness
    length = lengths_between(form.positions, members.ends)
    force, runs = np.zeros(len(length)), np.concatenate([run.members for run in problem.hanging])
    force[runs] = form.force[runs]
    if np.isnan(stiffness).any():
        load = lengths(total_loads(structure, problem.loading, length).members)
        return np.divide(load * length, 8 * force, out=np.zeros(len(length)), where=force > 0)
    rest, no_springs = length / (1 + force / stiffness), np.zeros(form.positions.shape)
    return hung_sags(ReferenceState(structure, force, rest, no_springs, problem.loading), runs)
