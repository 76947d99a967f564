"""The rest lengths that meet the equations of `tune`.

Each trial solves its states in full and keeps their tangents. The slopes of the equations then take one
back-substitution for each unknown, with the results read as a goal reads them.
"""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from tensodsl.diagnostics import Diagnostic, NoSolution, SpecError, error, listed
from tensodsl.ir.arrays import Floats
from tensodsl.ir.structure import Kind
from tensodsl.language.plans.tuning import Equation
from tensodsl.language.spec import Spec
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import measure
from tensodsl.pipeline.estimates import Anchored, FirstOrder
from tensodsl.pipeline.reference import Reference, Tuning, find_reference, lengthened
from tensodsl.pipeline.solution import Solution
from tensodsl.pipeline.spec_inputs import QUERIES, kept_search
from tensodsl.pipeline.yielding import refuse_tuned_yielding
from tensodsl.solvers.numerics.least_change import Fit, least_change
from tensodsl.store.results import NO_STORE, Store

# All these are shares of a member's length.
_PROBE = 1e-7  # the change that gives a slope
_TAUT = 1e-3  # the strain that a slack cable starts from, as it has no slope
_STRIDE = 0.1  # the most that one step changes
_REACH = 0.5  # the most that tuning changes, besides taking up slack
_NEGLIGIBLE = 1e-4  # terms that so small a change could make are measured against that change

_STARTS = 3
_WEAKEST = 1e-3  # of the effect that a change has on the member itself: no weaker one is scaled up
_TOLD = 4  # equations and members in a message


def tuned_reference(spec: Spec, store: Store = NO_STORE) -> Reference:
    """The reference state, with the rest lengths of `tune` if the spec has one."""
    reference, plan = find_reference(spec, store), spec.tuning
    if not plan.spans:
        return reference
    _refuse_bent(spec, reference)
    refuse_tuned_yielding(spec, plan.spans[0])
    lengths = _Lengths(spec, reference)
    try:
        unknowns, spare, iterations = kept_search(
            spec, store, partial(_root, lengths), "tune", reference.state, unread=QUERIES
        )
        tuned = lengths.reference(unknowns)
        equations = spec.tuning_equations(Solution(spec, tuned, store))
    finally:
        spec.forget_results()
    return replace(tuned, tuning=Tuning(lengths.change(unknowns), equations, spare, iterations))


class _Lengths:
    """The unknowns are changes of length, weighted so that their norm is that over the members."""

    def __init__(self, spec: Spec, untuned: Reference) -> None:
        self.spec, self.untuned = spec, untuned
        self.members, self.shared = spec.tuning.members, spec.tuning.unknowns
        self.weights = np.sqrt(np.bincount(self.shared))
        self.rest, chord = untuned.hung.rest_length[self.members], untuned.length[self.members]
        self.sizes = self.least(chord)
        self.bounds = (
            -self.least(self.rest - (1 - _REACH) * np.minimum(self.rest, chord)),
            _REACH * self.sizes,
        )
        rigidity, length = spec.structure.members.axial_stiffness[self.members].min(), chord.mean()
        self.own_effect = {
            d.LENGTH: 1.0,
            d.NUMBER: 1 / length,
            d.FORCE: rigidity / length,
            d.MOMENT: rigidity,
        }

    def least(self, of_members: Floats) -> Floats:
        """For each unknown, the least of these lengths."""
        found = np.full(len(self.weights), np.inf)
        np.minimum.at(found, self.shared, of_members)
        return found * self.weights

    def change(self, unknowns: Floats) -> Floats:
        return (unknowns / self.weights)[self.shared]

    def reference(self, unknowns: Floats) -> Reference:
        return lengthened(self.untuned, self.members, self.change(unknowns))

    def taut(self, unknowns: Floats, chords: Floats) -> Floats:
        """With the cables short enough to span these chords. One that is infinite asks for nothing."""
        is_cable = self.spec.structure.members.kind[self.members] == Kind.CABLE
        needed = self.least(np.where(is_cable, (1 - _TAUT) * chords - self.rest, np.inf))
        return np.clip(np.minimum(unknowns, needed), *self.bounds)


class _Trial:
    def __init__(self, lengths: _Lengths, unknowns: Floats) -> None:
        self._lengths, self.unknowns, self.change = lengths, unknowns, lengths.change(unknowns)
        self.solution = Anchored(lengths.spec, lengths.reference(unknowns))
        self.equations = lengths.spec.tuning_equations(self.solution)
        self.misses = _misses(self.equations)

    def slopes(self) -> Floats:
        lengths = self._lengths
        spec, slopes = lengths.spec, np.empty((len(self.misses), len(self.unknowns)))
        for column, size in enumerate(lengths.sizes):
            probed = self.unknowns.copy()
            probed[column] -= _PROBE * size
            nearby = FirstOrder(spec, lengths.reference(probed), self.solution)
            slopes[:, column] = (self.misses - self._alike(spec.tuning_equations(nearby))) / (_PROBE * size)
        return slopes

    def _alike(self, equations: list[Equation]) -> Floats:
        if [len(one.left) for one in equations] != [len(one.left) for one in self.equations]:
            message = "the number of these equations changes with the lengths"
            raise SpecError(
                error(self._lengths.spec.tuning.spans[0], message, "choose their sets by position or name")
            )
        return _misses(equations)

    def scales(self, slopes: Floats) -> tuple[Floats, Floats]:
        """Equations of one dimension share both, so that their nearest fit is that of least squares."""
        lengths, scale, size = self._lengths, np.empty(len(slopes)), np.empty(len(slopes))
        terms = np.concatenate([np.maximum(np.abs(one.left), np.abs(one.right)) for one in self.equations])
        terms = np.maximum(terms, np.abs(slopes) @ np.abs(self.unknowns))
        for dimension in {one.dimension for one in self.equations if len(one.left)}:
            rows = np.concatenate(
                [np.full(len(one.left), one.dimension == dimension) for one in self.equations]
            )
            weakest = _WEAKEST * lengths.own_effect.get(dimension, 0)
            scale[rows] = steepest = max(np.linalg.norm(slopes[rows], axis=1).max(), weakest) or 1.0
            size[rows] = max(terms[rows].max(), _NEGLIGIBLE * steepest * lengths.sizes.mean())
        return scale, size

    def moved(self, step: Floats) -> "_Trial | None":
        lengths = self._lengths
        step = step / max(1, np.abs(step / lengths.sizes).max() / _STRIDE)
        return self._at(np.clip(self.unknowns + step, *lengths.bounds))

    def taken_up(self) -> "_Trial | None":
        """With its slack cables taut. None if it has none."""
        return self._at(self._lengths.taut(self.unknowns, self.slack_chords))

    @cached_property
    def slack_chords(self) -> Floats:
        """The least chord of each tuned member in the states where it is slack, or infinity."""
        members = self._lengths.members
        chords = [
            np.where(one.slack, one.length, np.inf)[members] for one in self.solution.equilibria().values()
        ]
        return np.asarray(np.min([np.full(len(members), np.inf), *chords], axis=0))

    def _at(self, unknowns: Floats) -> "_Trial | None":
        if np.array_equal(unknowns, self.unknowns):
            return None
        try:
            trial = _Trial(self._lengths, unknowns)
        except NoSolution:
            return None
        self._alike(trial.equations)
        return trial


def _misses(equations: list[Equation]) -> Floats:
    return np.concatenate([one.misses for one in equations])


def _root(lengths: _Lengths) -> tuple[Floats, int, int]:
    """The unknowns, how many of them are spare, and the iterations."""
    if not (fit := _search(lengths)).is_root:
        raise NoSolution(_explain(lengths.spec, fit))
    return fit.trial.unknowns, fit.spare, fit.iterations


def _search(lengths: _Lengths) -> Fit[_Trial]:
    unchanged = np.zeros(len(lengths.sizes))
    try:
        trial = _Trial(lengths, unchanged)
    except NoSolution:  # it may stand only once its cables are taut
        trial = _Trial(lengths, lengths.taut(unchanged, lengths.untuned.length[lengths.members]))
    best = least_change((trial.misses.any() and trial.taken_up()) or trial)
    for _ in range(_STARTS - 1):
        if best.is_root or not (again := best.trial.taken_up()):
            break
        fit = least_change(again)
        if not fit.is_root and fit.distance >= best.distance:
            break
        best = fit
    return best


def _refuse_bent(spec: Spec, reference: Reference) -> None:
    beams = reference.state.structure.beams
    if beams and len(bent := np.intersect1d(beams.members[beams.is_bent], spec.tuning.members)):
        message = (
            f"`tune` cannot change {spec.model.mention('member', bent)}, which is bent in the reference state"
        )
        raise SpecError(error(spec.tuning.spans[0], message, "tune cables, struts or bars"))


def _explain(spec: Spec, fit: Fit[_Trial]) -> Diagnostic:
    trial, model, members = fit.trial, spec.model, spec.tuning.members
    excess = np.split(
        np.abs(trial.misses) / fit.tolerance, np.cumsum([len(one.left) for one in trial.equations])[:-1]
    )
    missed = [(one, own) for one, own in zip(trial.equations, excess, strict=True) if (own > 1).any()]
    missed.sort(key=lambda pair: -pair[1].max())
    hints = [_nearest(spec, one, int(own.argmax())) for one, own in missed[:_TOLD]]
    changes = [
        f"`{model.name('member', members[row])}` by {measure(trial.change[row], spec.options.displacement_unit)}"
        for row in np.argsort(-np.abs(trial.change), kind="stable")
    ]
    hints.append(f"that fit changes the length of {listed(changes, most=_TOLD)}")
    if len(slack := members[np.isfinite(trial.slack_chords)]):
        hints.append(f"it leaves {model.mention('member', slack)} slack, and a cable cannot push")
    elif (free := len(trial.unknowns) - fit.spare) < len(trial.misses):
        hints.append(
            f"these lengths can set {free} of the {len(trial.misses)} values: tune more members, or ask for less"
        )
    return error(missed[0][0].span, "no rest lengths are found that meet the equations of `tune`", *hints)


def _nearest(spec: Spec, equation: Equation, row: int) -> str:
    unit, over = spec.options.unit_for(equation.dimension), equation.over
    if equation.dimension == d.LENGTH:
        unit = spec.options.displacement_unit
    place = f" at `{spec.model.element_name(over, row * len(over) // len(equation.left))}`" if over else ""
    return (
        f"for `{equation.text}` under `{equation.state.name}`, the nearest fit has "
        f"{measure(equation.left[row], unit)} against {measure(equation.right[row], unit)}{place}"
    )
