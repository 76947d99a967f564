"""Runs of cable that slide through their inner nodes, with or without friction.

Each piece is a straight cable or an elastic catenary, whose rest length changes as cable slips in and out.
At each displacement Newton's method finds the slips that keep the law of `capstan`, from those of the last
commit. They are then condensed out of the tangent, so the model gains no rows.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from tensodsl.ir.arrays import Bools, Floats
from tensodsl.ir.structure import Pieces
from tensodsl.solvers.elements.axial import AxialMembers
from tensodsl.solvers.elements.chords import straight_tangent
from tensodsl.solvers.elements.interface import Deforming, Elements, Response, Traits
from tensodsl.solvers.elements.records import Contact, ElementResults, InternalForces, LoadState, Stiffness
from tensodsl.solvers.elements.sliding.capstan import Joints, Slip, fed
from tensodsl.solvers.elements.sliding.chains import Chains, between_nodes, on_diagonal, on_nodes, sizes
from tensodsl.solvers.elements.sliding.linear import LinearRuns
from tensodsl.solvers.elements.sliding.spans import Spans
from tensodsl.solvers.errors import SlidesAway
from tensodsl.solvers.numerics.tolerances import NEGLIGIBLE, ROUNDING, SAME, TINY

_ITERATIONS = 60
_LAST_STEP = 1e-7  # of the tension: a change this small leaves an error of its square
_SURE = 1e-11  # of the tension: by this much a joint must pass its grip to slip
_GONE = 1e-3  # of its length in the reference state: a piece this short has run out
_CALMING = 0.1  # of tension over length: the least stiffness against slip of a piece in an unstable run
_ADRIFT = 1e-3  # of its tension: the drag that a loop without friction may leave to its clamp


@dataclass(frozen=True)
class SlidingRuns(Chains, Elements):
    slid: Floats  # the rest length that each piece had gained at the last commit
    mass_per_length: Floats  # (k,)
    weight: Floats  # (k, 3) of a unit of rest length

    history = ("rest_length", "stretch", "slid")

    @staticmethod
    def unmoved(chains: Chains) -> "SlidingRuns":
        per_length = np.nan_to_num(chains.masses / chains.rest_length)[:, 0]
        slid, weight = np.zeros(chains.length.shape), np.zeros((len(per_length), 3))
        return SlidingRuns.taken_from(chains, slid, per_length, weight)

    @cached_property
    def traits(self) -> Traits:
        """None is convex: a heavy rope that hangs over a pulley runs off to one side."""
        rubs = bool(self.friction.any())
        return Traits(symmetric=not rubs, path_dependent=rubs, unilateral=True)

    @cached_property
    def clamped(self) -> Bools:
        """A loop without friction has a clamp too, as nothing else says how far it has run round."""
        first = np.arange(self.friction.shape[1]) == 0
        return np.outer(~self.is_loop | ~self.friction.any(axis=1), first)

    def pieces(self, slid: Floats | float = 0.0, cable: Bools | bool = True) -> AxialMembers:
        """As members of their own, with that much more rest length."""
        more = np.broadcast_to(slid, self.length.shape)
        arrays: list[Any] = [
            self.members,
            np.stack([self.dofs[:, :-1], self.dofs[:, 1:]], axis=2),
            np.broadcast_to(cable, more.shape),
            self.chord,
            self.length,
            self.rest_length + more,
            self.stretch - more,
            self.axial_stiffness,
            self.masses,
            self.load + more[..., None] * self.weight[:, None],
        ]
        return AxialMembers(*(one.reshape(-1, *one.shape[2:]) for one in arrays))

    @property
    def greatest_rigidity(self) -> float:
        return float(self.axial_stiffness.max())

    def respond(self, displacement: Floats) -> "SlidingResponse":
        return SlidingResponse(self, displacement)

    def under(self, load: LoadState) -> Self:
        """Cable that is drawn in by a winch no longer hangs in its piece, though its weight stays at the ends."""
        growth = self.rest_length * load.thermal_strain[self.members]
        weight = np.outer(self.mass_per_length * load.gravity, [0, 0, -1])
        along = load.on_members[self.members] + growth[..., None] * weight[:, None]
        rest, stretch = self.rest_length + growth, self.stretch - growth
        return replace(self, load=along, weight=weight, rest_length=rest, stretch=stretch)

    def commit(self, response: Response) -> Self:
        assert isinstance(response, SlidingResponse)
        return replace(self, slid=response.slid)

    def fitted(self, pieces: Pieces, displacement: Floats) -> Self:
        stretch = self.per_run(self.pieces(self.slid).respond(displacement).stretch)
        misfit = self.among(pieces)[:, None] * stretch
        return replace(self, rest_length=self.rest_length + misfit, stretch=self.stretch - misfit)

    def linearised(self) -> LinearRuns:
        prestress = self.nominal_stiffness * np.maximum(self.stretch.sum(axis=1), 0)
        return LinearRuns.taken_from(self, prestress, prestress[:, None] / self.length)

    def mass(self) -> Floats:
        """Each piece keeps the mass that it has in the reference state, and that moves with its nodes."""
        count = self.dofs.shape[1]
        ends = np.stack([np.eye(count)[:-1], np.eye(count)[1:]], axis=1)
        shares = np.einsum("pea,ef,pfb->pab", ends, [[2, 1], [1, 2]], ends, optimize=True) / 6
        return np.tensordot(self.masses, shares, 1)[..., None, None] * np.eye(3)

    def tangent_carrying(self, forces: InternalForces) -> Stiffness:
        """The pieces between two joints that have a grip act as one spring."""
        force, direction = forces.axial[self.members], self.direction
        turns = sizes(direction - np.roll(direction, 1, axis=1)) > SAME
        grips = ((self.friction > 0) & turns) | (self.clamped & ~self.is_loop[:, None])
        spring = np.cumsum(grips, axis=1) % np.maximum(grips.sum(axis=1, keepdims=True), 1)
        together = spring[:, :, None] == spring[:, None]
        flexibility = together @ (self.rest_length / self.axial_stiffness)[..., None]
        taut = (force.max(axis=1) > 0)[:, None, None]
        return Stiffness(self.straight_blocks(taut * together / flexibility, force / self.length))

    def softened(self, rigidity: float) -> Self:
        whole = self.pieces(self.slid)
        if (soft := whole.softened(rigidity)) is whole:
            return self
        stiffness = self.per_run(soft.axial_stiffness)
        change = self.per_run(soft.rest_length - whole.rest_length)
        rest, stretch = self.rest_length + change, self.stretch - change
        return replace(self, axial_stiffness=stiffness, rest_length=rest, stretch=stretch)


class _Trial(NamedTuple):
    slip: Slip
    spans: Spans
    joints: Joints
    tension: Floats  # (k, 1) the greatest of each run


class SlidingResponse(Deforming):
    elements: SlidingRuns

    def __init__(self, runs: SlidingRuns, displacement: Floats) -> None:
        self.elements, self._relative = runs, runs.relative(displacement)
        chord = runs.chord + self._relative
        self._length = np.maximum(sizes(chord), _GONE**2 * runs.length)
        growth = np.einsum("kpi,kpi->kp", runs.chord + chord, self._relative) / (self._length + runs.length)
        self._spare = runs.stretch + growth - runs.slid  # the stretch of each piece, were none to slip
        self._stretch, self._loaded = self._spare.sum(axis=1), np.asarray(runs.load.any(axis=(1, 2)))
        self._taut = self._loaded | (self._stretch >= 0)
        self._found, self._converged = self._find_slips(chord / self._length[..., None])
        self._spans, self.slid = self._found.spans, runs.slid + fed(self._found.slip.amount)
        self._forces = runs.per_run(self._spans.axial)
        self.reach = runs.per_run(self._spans.reach).sum(axis=1)
        self.axial = np.average(self._forces, axis=1, weights=self._length)
        weight_moved = _halves(self.slid)[..., None] * runs.weight[:, None]
        self.force = on_nodes(runs.per_run(self._spans.pull)) - weight_moved
        middles = np.cumsum(chord, axis=1) - chord / 2
        # The work that a unit of cable does as it falls from the start of the run to each piece.
        self._depth = np.einsum("kpi,ki->kp", middles, runs.weight)

    def _first_guess(self, direction: Floats) -> Slip:
        """Exact for a weightless run without friction. Spare cable goes where a shallow sag would take it.

        A run with friction starts with no slip, if that leaves its pieces alike: all taut, or all sagging.
        """
        runs = self.elements
        shares = self._length
        if (sags := self._loaded & (self._stretch < 0)).any():
            bulge = self._length * sizes(np.cross(runs.load, direction)) ** 2
            shares = np.where((sags & bulge.any(axis=1))[:, None], bulge, shares)
        gain = self._spare - self._stretch[:, None] * shares / shares.sum(axis=1, keepdims=True)
        amount = gain - np.cumsum(gain, axis=1)
        amount -= amount.mean(axis=1, keepdims=True) * ~runs.clamped[:, :1]
        alike = (self._loaded & (self._spare < 0).all(axis=1)) | (self._spare > 0).all(axis=1)
        may_stick = runs.friction.any(axis=1) & alike & (2 * self._spare < self._length).all(axis=1)
        return Slip(amount * ~may_stick[:, None], ~runs.clamped, np.sign(amount))

    def _trial(self, slip: Slip) -> _Trial:
        """In a taut run a straight piece may push for a while, as that draws the search to the answer."""
        runs = self.elements
        slid = runs.slid + fed(slip.amount)
        members = runs.pieces(slid)
        members = replace(members, cable=members.sagging | ~self._taut.repeat(slid.shape[1]))
        spans = Spans(members, self._relative.reshape(-1, 3), runs.weight.repeat(slid.shape[1], axis=0))
        tension = np.abs(runs.per_run(spans.ends.tension)).max(axis=(1, 2))[:, None]
        reach = np.abs(slid) + np.abs(runs.stretch) + np.abs(self._spare) + np.abs(slip.amount)
        rounding = 4 * ROUNDING * runs.per_run(spans.stiffness_along).max(axis=1) * reach.max(axis=1)
        clamped = runs.clamped | ~self._taut[:, None]
        joints = Joints(spans.ends, runs.friction, clamped, _SURE * tension + rounding[:, None])
        return _Trial(slip, spans, joints, tension)

    def _find_slips(self, direction: Floats) -> tuple[_Trial, bool]:
        trial = self._trial(self._first_guess(direction))
        if not (self._loaded.any() or self.elements.friction.any()):
            return trial, True
        for _ in range(_ITERATIONS):
            now, joints = trial.slip, trial.joints
            rest = self.elements.per_run(trial.spans.elements.rest_length)
            viscosity = _viscosity(joints.easing, _CALMING * trial.tension / rest)
            slip = joints.slip(now, viscosity * self._taut[:, None])
            step = (slip.amount - now.amount) * self._taut[:, None]
            change = np.abs(fed(step)) * (np.abs(joints.easing) + trial.tension / rest)
            if (change <= joints.noise / 8).all():
                return trial._replace(slip=slip._replace(amount=now.amount)), True
            overshoot = np.maximum(2 * (-fed(step) / rest).max(axis=1, keepdims=True), 1)
            trial = self._trial(slip._replace(amount=now.amount + step / overshoot))
            # The tension of a plumb piece has a kink, at which its slope understates the change.
            change = np.maximum(change, np.abs(trial.joints.drag - joints.drag) / 2)
            if (change <= _LAST_STEP * trial.tension + joints.noise).all():
                return trial, True
        return trial, False

    @property
    def out_of_range(self) -> bool:
        return bool((self._length < _GONE * self.elements.length).any())

    @property
    def fault(self) -> SlidesAway | None:
        runs, (slip, _, joints, tension) = self.elements, self._found
        if (gone := self._length < _GONE * runs.length).any():
            return SlidesAway("run_out", runs.members[gone])
        driven = np.where(
            runs.clamped[:, 0],
            abs(joints.drag[:, 0]) > _ADRIFT * tension[:, 0],
            abs(slip.sense.mean(axis=1)) == 1,
        )
        if (circles := runs.is_loop & driven).any():
            return SlidesAway("circles", runs.members[circles].ravel())
        if (deep := joints.runs_away(slip) & self._loaded).any() or not self._converged:
            return SlidesAway("too_deep", runs.members[deep if deep.any() else self._taut].ravel())
        return None

    @property
    def energy(self) -> float:
        return self._spans.energy - float(np.vdot(self.slid, self._depth))

    @cached_property
    def _draw(self) -> Floats:
        return self.elements.per_run(self._spans.draw) + self._depth

    def dissipated(self, before: Self) -> float:
        """With no more tension than at the start, as friction would magnify the false stretch of a trial step."""
        first, last = before._found.tension, self._found.tension
        draw = (before._draw + self._draw * np.minimum(first, last) / (last + TINY)) / 2
        return float(np.vdot(draw - draw.mean(axis=1, keepdims=True), self.slid - before.slid))

    def _slopes(self, sense: Floats) -> tuple[Floats, Floats]:
        """The derivatives by the chords of the pulls (k, p, p, 3, 3) and of the rest lengths (k, p, p, 3)."""
        feed = self._found.joints.feed_slopes(self._found.slip.moving & self._taut[:, None], sense)
        own = self.elements.per_run(self._spans.pull_slopes)
        return on_diagonal(own[..., :3]) + np.einsum("kai,kabj->kabij", own[..., 3], feed), feed

    def _blocks(self, pulls: Floats, feed: Floats) -> Floats:
        weights = np.einsum("ki,kabj->kabij", self.elements.weight, _halves(feed))
        return on_nodes(on_nodes(pulls) - weights, axis=2)

    @cached_property
    def _true_slopes(self) -> tuple[Floats, Floats]:
        return self._slopes(self._found.slip.sense)

    def tangent(self) -> Stiffness:
        return Stiffness(self._blocks(*self._true_slopes))

    def judged_tangent(self) -> Stiffness | None:
        """With the force of friction held as it is at the joints that slip."""
        if not (sense := self._found.slip.sense * self.elements.friction).any():
            return None
        blocks = self._blocks(*self._slopes(0 * sense))
        return Stiffness((blocks + blocks.transpose(0, 2, 1, 4, 3)) / 2)

    @property
    def stiffness(self) -> Floats:
        return self.elements.per_run(self._spans.stiffness).max(axis=1)

    @cached_property
    def stiffness_along(self) -> Floats:  # type: ignore[override]
        each = self.elements.per_run(self._spans.stiffness_along)
        return self._taut / (1 / np.where(each > 0, each, 1)).sum(axis=1)

    @property
    def carried(self) -> Floats:
        return self._found.tension[:, 0]

    def idle(self, tolerance: Floats) -> Bools:
        return ~self._loaded & (self.carried <= tolerance[self.elements.dofs].min(axis=1))

    def contact(self) -> Contact:
        return Contact(-self._stretch, self.elements.nominal_stiffness, self.axial, self._loaded)

    # How it takes a step

    @property
    def effort(self) -> Floats:
        return np.zeros(len(self.axial))

    strain = compression = effort

    def strain_since(self, before: Self) -> float:
        return self._spans.strain_since(before._spans)

    def turn(self, step: Floats) -> Floats:
        runs = self.elements
        reach = np.maximum(runs.per_run(self._spans.reach), _GONE * runs.length / 4)
        return (sizes(runs.relative(step)) / reach).max(axis=1)

    def linear_growth(self, step: Floats) -> Floats:
        return self.elements.per_run(self._spans.linear_growth(step)).sum(axis=1)

    def growth_by_turning(self, step: Floats) -> Floats:
        return self.elements.per_run(self._spans.growth_by_turning(step)).sum(axis=1)

    def pulling(self, axial: Floats) -> Floats:
        """Friction shares them out unevenly, as it does the forces of an even strain."""
        along, shares = self.elements.per_run(self._spans.direction), np.ones(self.slid.shape)
        if self._found.slip.sense.any() and self.elements.traits.path_dependent:
            rates = np.einsum(
                "kai,kabij,kbj->ka", along, self._true_slopes[0], along * self._length[..., None]
            )
            mean = np.average(rates, axis=1, weights=self._length)[:, None]
            shares = np.divide(rates, mean, out=shares, where=mean > 0)
        return on_nodes((axial[:, None] * shares)[..., None] * along)

    def geometric_stiffness(self, tension: Floats) -> Floats:
        each = self._spans.geometric_stiffness(np.repeat(tension, self.slid.shape[1]))
        return between_nodes(on_diagonal(self.elements.per_run(each)))

    # Over a time step

    def _mean(self, before: Self) -> tuple[Floats, Floats, Floats]:
        """The share (k, 1) of the step in which each run is taut, and the mean forces and directions of its pieces."""
        first, last = before._stretch, self._stretch
        crosses = before._taut != self._taut
        crosses &= ~(before._loaded | self._loaded)
        share = np.divide(
            np.maximum(first, last), np.abs(last - first), out=np.ones(len(last)), where=crosses
        )
        chords = 2 * self.elements.chord + before._relative + self._relative
        direction = chords / (before._length + self._length)[..., None]
        return share[:, None], share[:, None] * (before._forces + self._forces) / 2, direction

    def _along_chords(self) -> Floats:
        return self._forces[..., None] * self.elements.per_run(self._spans.direction)

    def mean_force(self, before: Self) -> Floats:
        _, axial, direction = self._mean(before)
        correction = axial[..., None] * direction - (before._along_chords() + self._along_chords()) / 2
        return (before.force + self.force) / 2 + on_nodes(correction)

    def step_tangent(self, before: Self, mean: float, last: float, rough: bool) -> Stiffness:
        runs, (pulls, feed), (share, axial, direction) = self.elements, self._true_slopes, self._mean(before)
        now = runs.per_run(self._spans.direction)
        by_force = (share * (2 - share))[..., None] * direction - now
        correction = np.einsum("kai,kabj->kabij", by_force / 2, np.einsum("kai,kabij->kabj", now, pulls))
        density = (before._forces if rough else axial) / (before._length + self._length)
        turning = density[..., None, None] * (np.eye(3) - direction[..., None] * now[:, :, None])
        across = (self._forces / self._length).ravel() / 2
        turning -= runs.per_run(straight_tangent(self._spans.direction, 0 * across, across))
        whole = (mean / 2 + last) * self._blocks(pulls, feed)
        return Stiffness(whole + mean * between_nodes(correction + on_diagonal(turning)))

    def report(self, results: ElementResults, tolerance: Floats, acceleration: Floats | None) -> None:
        cables = replace(self._spans.elements, cable=np.ones(self.slid.size, bool))
        Spans(cables, self._spans.relative, cables.load).report(results, tolerance, acceleration)


def _halves(of_pieces: Floats) -> Floats:
    """(k, p + 1, …): half of each at either end."""
    none = np.zeros_like(of_pieces[:, :1])
    return (np.concatenate([none, of_pieces], axis=1) + np.concatenate([of_pieces, none], axis=1)) / 2


def _viscosity(easing: Floats, least: Floats) -> Floats:
    """(k, p): none for a run that is stable against slip, and otherwise enough to make each piece so.

    A piece that sags deeply gains tension with more cable. The others can make up for one such, but not for two.
    """
    deep = np.count_nonzero(easing <= 0, axis=1)
    flexibility = (1 / np.where(easing == 0, NEGLIGIBLE, easing)).sum(axis=1)
    stable = (deep == 0) | ((deep == 1) & (flexibility < 0))
    return np.maximum(least - easing, 0) * ~stable[:, None]
