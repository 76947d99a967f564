"""The equilibrium of elastic beams together with all that is prescribed, by the nonlinear statics of analysis.

Cloth, and members whose force a method of form-finding has found, act with their force densities. A given length
is a very stiff bar whose rest length is corrected in each pass, which is the augmented Lagrangian method
(Hestenes, 1969). Each pass starts from the shape of the last, an updated Lagrangian formulation, so the loads
follow the shape and the end is an equilibrium of the model that analysis will make.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from tensodsl.geometry.vectors import chords_between, lengths_between
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.forms import FormProblem
from tensodsl.ir.states import ReferenceState
from tensodsl.ir.structure import Kind
from tensodsl.solvers.elements.chords import Chords
from tensodsl.solvers.elements.interface import Elements
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.errors import Mechanism, NoConvergence, NoForm
from tensodsl.solvers.formfinding.elastic.members import Pulls, Ties
from tensodsl.solvers.formfinding.shared.equilibrium import TOLERANCE, out_of_balance, rest_lengths
from tensodsl.solvers.formfinding.shared.given_lengths import unmet_lengths
from tensodsl.solvers.numerics.tolerances import EQUILIBRIUM, ROUNDING, SAME
from tensodsl.solvers.statics.fallbacks import STEP_ITERATIONS, come_to_rest, leave_unstable
from tensodsl.solvers.statics.load_control import follow
from tensodsl.solvers.statics.newton import newton
from tensodsl.solvers.statics.problem import StaticProblem
from tensodsl.solvers.system.bent_beams import rebased, straightened
from tensodsl.solvers.system.equations import State
from tensodsl.solvers.system.kinds import beam_segments, pressures
from tensodsl.solvers.system.layout import Layout
from tensodsl.solvers.system.model import Model
from tensodsl.solvers.system.results import element_results
from tensodsl.solvers.system.stations import beam_stations

_PASSES = 60
_BALANCED = TOLERANCE / EQUILIBRIUM / 2  # half the tolerance of a form, as a multiple of that of analysis
_RIGID = 1e3  # the EA of a given length, over the greatest of the beams
_RIGID_RANGE = 1e5, 1e9  # the same over the size of the forces: enough to hold, and not to hide the rest
_SLIGHT = 1e-4  # a change of rest length that Newton's method takes in one go
_FIRST_GROWTHS = 1e-7 * 4.0 ** np.arange(10)  # strains, up to any at which a rod could still be straight
_BLAMED = 0.3  # of the greatest movement
_SIDES = np.array([[0, 1], [1, 2], [2, 0]])


class ElasticFrame:
    """`positions`, `force`, `fabric` and `beams` are an equilibrium after each `settle`."""

    def __init__(self, problem: FormProblem, which: Ints) -> None:
        """`which` are the beams that bend. Any other is a member that prescribes what it carries."""
        structure, given, elastic = problem.structure, problem.prescribed, problem.elastic
        assert structure.beams and elastic
        self._problem, self.beams, self.iterations = problem, structure.beams.take(which), 0
        self.positions, self._ends = structure.positions, structure.members.ends
        self._target = np.fmax(given.length, given.rest_length)
        self._rigid, self._tied = np.isfinite(given.length), np.flatnonzero(np.isfinite(self._target))
        self.force: Floats = np.zeros(len(self._ends))
        self.given_force, self.q = np.nan_to_num(given.force), np.nan_to_num(given.q)
        self.fabric: Floats | None = None
        self._cloth_links: Ints = self._ends[:0]
        self._cloth_q: Floats = np.zeros(0)
        # Beams start at their drawn length, and grow to their own as the forces come on.
        self.rest_length = self.length[self.beams.members]
        self._made = np.where(
            np.isnan(elastic.rest_length[which]), self.rest_length, elastic.rest_length[which]
        )
        self._active, self._started, self._scale = bool(elastic.straight[which].any()), False, 1.0
        if self._active:
            model = Model(self._reference(), makers=[beam_segments])
            beams = rebased(self.beams, [kind.respond(model.zeros) for kind in model.elements])
            splices = 2 * np.searchsorted(which, elastic.splices // 2) + elastic.splices % 2
            self.beams = straightened(beams, elastic.straight[which], splices)

    @property
    def length(self) -> Floats:
        return lengths_between(self.positions, self._ends)

    @property
    def _rounding(self) -> float:
        """Of a length. A stiff tie would turn it into a force that no pass could balance."""
        return 10 * ROUNDING * float(np.abs(self.positions).max())

    def carry_cloth(self, positions: Floats, fabric: Floats) -> None:
        """A triangle pulls on its corners as three members along its sides would."""
        membranes = self._problem.structure.membranes
        assert membranes
        densities = TriangleGeometry.of(membranes, positions).force_densities(fabric)
        self._cloth_links = membranes.corners[:, _SIDES].reshape(-1, 2)
        self._cloth_q = -densities[:, _SIDES[:, 0], _SIDES[:, 1]].ravel()

    def settle(self) -> None:
        """Raises NoForm."""
        if self._active and not self._started:
            self._start_rods()
        misfit = np.inf
        for number in range(_PASSES):
            problem = self._next_pass()
            if number and (state := problem.at(problem.model.zeros, 1.0)).error <= _BALANCED:
                return self._finish(problem.model, state)
            state = self._solved(problem)
            self._adopt(problem, leave_unstable(problem, state) if self._active else state)
            misfits = np.abs(self.length - self._target)[self._rigid & ~self._slack()]
            before, misfit = misfit, float(misfits.max(initial=0))
            if misfit > max(0.9 * before, SAME * self.length.max(), self._rounding):
                raise unmet_lengths(np.nan_to_num(np.abs(self.length - self._target)) * self._rigid)
        raise out_of_balance(problem.at(problem.model.zeros, 1.0).residual[: len(self.positions)])

    def _start_rods(self) -> None:
        """Rods that grew before they had a smooth curve would crumple. Flat ones grow only until they buckle."""
        self._started, problem = True, self._next_pass(most_growth=0)
        self._adopt(problem, self._solved(problem))
        for growth in _FIRST_GROWTHS:
            problem = self._next_pass(growth)
            state = self._solved(problem)
            self._adopt(problem, risen := leave_unstable(problem, state))
            if risen is not state or state.turn(state.displacement) > growth / 2:
                return  # they bow, and do not only shorten

    def _reference(self) -> ReferenceState:
        """Its rest lengths are those that the members weigh by."""
        structure = replace(self._problem.structure, positions=self.positions, beams=self.beams)
        rest = rest_lengths(self._problem, self.length, self.force, shortest=0.5)
        rest[self.beams.members] = self.rest_length
        return ReferenceState(structure, 0 * self.force, rest, 0 * self.positions, self._problem.loading)

    def _next_pass(self, most_growth: float = np.inf) -> StaticProblem:
        """Its load is that of the form, and a growth of each rest length to what it should be."""
        reference, tied, growth = self._reference(), self._tied, np.zeros(len(self._ends))
        pulls = self._pulls()
        carried = np.abs(np.append(pulls.force + pulls.q * pulls.length, self.force))
        bending = self.beams.bending_stiffness.min() / self.length.sum() ** 2
        self._scale = max(float(carried.max()), bending)
        ties = self._ties(reference)
        now = np.where(self._rigid[tied], ties.length, ties.rest_length)
        growth[tied] = (self._target[tied] - now) * (np.abs(self._target[tied] - now) > self._rounding) / now
        growth[self.beams.members] = self._made / self.rest_length - 1

        def prescribed(layout: Layout) -> Iterator[Elements]:
            yield from (ties, pulls)

        model = Model(reference, makers=[prescribed, beam_segments, pressures])
        # The drive is that of the whole form, or a late pass would be held to the tolerance of its small step.
        start = replace(model.start, drive=self._scale)
        return StaticProblem(
            start, replace(reference.load, thermal_strain=growth.clip(-most_growth, most_growth))
        )

    def _pulls(self) -> Pulls:
        pulling = (self.given_force != 0) | (self.q != 0)
        links, none = np.vstack([self._ends[pulling], self._cloth_links]), 0 * self._cloth_q
        chords = chords_between(self.positions, links)
        return Pulls(
            links,
            chords,
            np.append(self.given_force[pulling], none),
            np.append(self.q[pulling], self._cloth_q),
        )

    def _ties(self, reference: ReferenceState) -> Ties:
        """With the rest lengths that give them their present forces."""
        stiffness, tied = reference.structure.members.axial_stiffness, self._tied
        rigid = np.clip(_RIGID * stiffness[self.beams.members].max(), *np.multiply(_RIGID_RANGE, self._scale))
        ties = Ties.taken_from(Chords.of(reference), tied)
        stiffness = np.where(self._rigid, rigid, stiffness)[tied]
        rest = ties.length / (1 + self.force[tied] / stiffness)
        return replace(
            ties, axial_stiffness=stiffness, rest_length=rest, stretch=self.force[tied] / stiffness * rest
        )

    def _solved(self, problem: StaticProblem) -> State:
        """A form need be no minimum of the energy, as a mast on guys of given force shows. A bent rod must be."""
        start = problem.at(problem.model.zeros, 1.0)
        grows = np.abs(problem.end.thermal_strain).max() > _SLIGHT
        nearby = partial(newton, problem, start, STEP_ITERATIONS)
        downhill = partial(come_to_rest, problem, start)
        first: list[Callable[[], State]] = [] if grows else [downhill if self._active else nearby]
        strategies: list[Callable[[], State]] = [*first, lambda: follow(problem).end, downhill]
        for strategy in strategies:
            try:
                with suppress(NoConvergence, ArithmeticError):
                    if (state := strategy()).balanced and not state.out_of_range:
                        return state
            except Mechanism as swing:
                raise NoForm("beams_swing", members=self.moved_most(swing.motion)) from None
        raise NoForm("beams_give_way", members=self.moved_most(problem.tangent(start).solve(start.residual)))

    def moved_most(self, motion: Floats) -> Ints:
        moved = lengths(motion)[self._ends[self.beams.members]].max(axis=1)
        return self.beams.members[moved >= _BLAMED * moved.max()]

    def _adopt(self, problem: StaticProblem, state: State) -> None:
        self.positions = self.positions + state.displacement[: len(self.positions)]
        self.beams = rebased(self.beams, state.responses)
        self.rest_length = self.rest_length * (1 + problem.end.thermal_strain[self.beams.members])
        self.iterations += problem.iterations
        self.force = self.given_force + self.q * self.length
        if len(self._tied):
            self.force[self._tied] = state.deforming[0].axial

    def _slack(self) -> Bools:
        return (self._problem.structure.members.kind == Kind.CABLE) & (self.force <= 0)

    def _finish(self, model: Model, state: State) -> None:
        short = self._rigid & self._slack() & (self.length < (1 - TOLERANCE) * self._target)
        if short.any():
            raise NoForm("signs", members=np.flatnonzero(short))
        assert model.frame
        sections = beam_stations(model.frame, element_results(state)).section_forces
        self.force[self.beams.members] = sections[:, :, 0].mean(axis=1)
        self.residual = state.largest_residual / float(state.level.max() or 1.0)
        if membranes := model.structure.membranes:
            mesh, links = TriangleGeometry.of(membranes, self.positions), self._cloth_links.reshape(-1, 3, 2)
            sides = (self.positions[links[:, :, 1]] - self.positions[links[:, :, 0]]) @ mesh.axes.mT
            tensors = (self._cloth_q.reshape(-1, 3, 1) * sides).mT @ sides / mesh.area[:, None, None]
            self.fabric = tensors[:, [0, 1, 0], [0, 1, 1]]
