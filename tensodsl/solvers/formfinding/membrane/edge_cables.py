"""Members of given force, and runs of cable that find the force which gives them a sag."""

import numpy as np

from tensodsl.geometry.numbering import edge_keys, locate
from tensodsl.geometry.vectors import lengths_between
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.forms import FormProblem
from tensodsl.ir.structure import Structure
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry
from tensodsl.solvers.elements.vectors import dots, lengths
from tensodsl.solvers.errors import FormFault, NoForm
from tensodsl.solvers.numerics.tolerances import NOISE, SAME, TINY
from tensodsl.solvers.system.dofs import connected_parts, pinned

_BEGUN = 0.3  # of its sag: until then a run keeps its first force
_CHANGE = 0.4  # the most that one step changes the logarithm of a force
_RANGE = 1e4  # of the first force, either way


class EdgeCables:
    """A run is a chain of members with a force or a sag, from one support or junction to the next."""

    def __init__(self, problem: FormProblem, mesh: TriangleGeometry, asked: Floats) -> None:
        given, structure = problem.prescribed, problem.structure
        self._ends, none = structure.members.ends, np.full(len(given.q), np.nan)
        sags = np.column_stack([none if one is None else one for one in (given.sag, given.sag_ratio)])
        self.sagging: Bools = np.asarray(np.isfinite(sags).any(axis=1))
        self.force = np.nan_to_num(given.force)
        self.forced = self.sagging | (self.force != 0)
        self.active = self.forced | (np.nan_to_num(given.q) != 0)
        self.active |= np.isfinite(np.fmax(given.length, given.rest_length))
        parts = connected_parts(mesh.node_count, self._ends[self.active])
        anchored = np.isin(parts, parts[structure.supports.held.any(axis=1)])
        self.loops = self.forced & ~anchored[self._ends[:, 0]]
        across, self.sheared = cloth_beside(self._ends, mesh, asked, structure.positions)
        self.sheared &= self.forced
        self._across = across
        self._trace(problem, np.nan_to_num(sags))
        chord = lengths_between(structure.positions, self._feet)
        sag = self._sags[:, 0] + self._sags[:, 1] * chord
        pull = np.bincount(self._run, across[self.sagging]) / np.bincount(self._run)
        fixed = pinned(structure.supports)[self._feet].all(axis=1)
        self._refuse((sag <= 0) | (pull == 0) | (chord == 0) | (fixed & (2 * sag >= chord)))
        self._first = pull * (chord**2 / (8 * sag) + sag / 2)  # that of a circle in flat cloth
        self.force[self.sagging] = self._first[self._run]

    def _trace(self, problem: FormProblem, sags: Floats) -> None:
        count, ends = len(problem.structure.positions), self._ends[self.sagging]
        held = problem.structure.supports.held.sum(axis=1)
        passes = (np.bincount(ends.ravel(), minlength=count) == 2) & (held < 3)
        passes &= np.bincount(self._ends[self.active].ravel(), minlength=count) == 2
        passes[ends[held[ends] > held[ends[:, ::-1]]]] = False
        low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
        np.minimum.at(low, ends, sags[self.sagging, None])
        np.maximum.at(high, ends, sags[self.sagging, None])
        passes &= np.isclose(low, high, rtol=SAME, atol=0).all(axis=1)
        _, first, self._run = np.unique(_runs(ends, passes), return_index=True, return_inverse=True)
        self._sags, runs = sags[self.sagging][first], np.column_stack([self._run, self._run])
        self._inner, self._inner_run = ends[passes[ends]], runs[passes[ends]]
        foot_counts = np.bincount(runs[~passes[ends]], minlength=len(first))
        self._refuse(foot_counts != 2)
        self._refuse(np.bincount(self._run) < 2, "sag_straight")
        self._feet = ends[~passes[ends]][np.argsort(runs[~passes[ends]], kind="stable")].reshape(-1, 2)

    def _refuse(self, runs: Bools, reason: FormFault = "sag") -> None:
        if runs.any():
            raise NoForm(reason, members=np.flatnonzero(self.sagging)[runs[self._run]])

    def misses(self, positions: Floats) -> tuple[Floats, Ints, Floats]:
        """Each run's sag over that asked, less 1; the three nodes that it depends on; and its gradient there."""
        start, end = positions[self._feet.T]
        chord = lengths(end - start)
        along, run = (end - start) / chord[:, None], self._inner_run
        arms = positions[self._inner] - start[run]
        station = dots(arms, along[run])
        offsets = arms - station[:, None] * along[run]
        order = np.lexsort((-lengths(offsets), run))
        deepest = order[np.searchsorted(run[order], np.arange(len(chord)))]
        sag, asked = lengths(offsets[deepest]), self._sags[:, 0] + self._sags[:, 1] * chord
        out = offsets[deepest] / np.maximum(sag, TINY)[:, None]
        share, longer = (station[deepest] / chord)[:, None], (self._sags[:, 1] * sag / asked)[:, None] * along
        slopes = np.stack([out, (share - 1) * out + longer, -share * out - longer], axis=1)
        nodes = np.column_stack([self._inner[deepest], self._feet])
        return sag / asked - 1, nodes, slopes / asked[:, None, None]

    def too_weak(self, structure: Structure) -> Ints:
        """The runs of given force T whose radius T / n is less than half their chord, as drawn."""
        members = np.flatnonzero((self.force > 0) & ~self.sagging & ~self.loops & (self._across > 0))
        ends, count = self._ends[members], len(structure.positions)
        passes = np.bincount(self._ends[self.active].ravel(), minlength=count) == 2
        passes &= ~structure.supports.supported()
        runs, weak = _runs(ends, passes), np.zeros(len(members), bool)
        for run in np.unique(runs):
            own = runs == run
            if len(feet := ends[own][~passes[ends[own]]]) == 2:
                chord = lengths_between(structure.positions, feet[None])
                weak[own] = (self.force[members[own]] < self._across[members[own]] * chord / 2).all()
        return members[weak]

    def of_each_run(self) -> list[Floats]:
        """The member forces of one run at a time."""
        runs = np.full(len(self.force), -1)
        runs[self.sagging] = self._run
        return [self.force * (runs == run) for run in range(len(self._feet))]

    def changes(self, positions: Floats, step: Floats, responses: Floats) -> Floats:
        """The change in the logarithm of each force that meets the sags. `responses` (r, n, 3) are those to a unit one."""
        miss, nodes, slopes = self.misses(positions)
        matrix = np.einsum("rai,srai->rs", slopes, responses[:, nodes])
        foreseen = miss + np.einsum("rai,rai->r", slopes, step[nodes])
        ready = np.flatnonzero((miss > _BEGUN - 1) | (np.abs(foreseen - miss) < 0.5 * (1 + miss)))
        change = np.zeros(len(miss))
        change[ready] = np.linalg.lstsq(matrix[np.ix_(ready, ready)], -foreseen[ready], rcond=NOISE)[0]
        return np.clip(change, -_CHANGE, _CHANGE)

    def scale(self, changes: Floats) -> None:
        self.force[self.sagging] *= np.exp(changes)[self._run]
        departure = np.abs(np.log(self.force[self.sagging] / self._first[self._run]))
        self._refuse(np.bincount(self._run, departure > np.log(_RANGE)) > 0)

    def missing(self, positions: Floats, tolerance: float) -> Ints:
        """The members of the runs that miss their sag by more than this share."""
        return np.flatnonzero(self.sagging)[(np.abs(self.misses(positions)[0]) > tolerance)[self._run]]


def _runs(ends: Ints, passes: Bools) -> Ints:
    """A number for each member, which it shares with those that it meets at the nodes that a run `passes`."""
    labels = np.where(passes[ends], ends, len(passes) + np.arange(ends.size).reshape(-1, 2))
    return connected_parts(len(passes) + ends.size, labels)[labels[:, 0]]


def cloth_beside(
    ends: Ints, mesh: TriangleGeometry, asked: Floats, positions: Floats
) -> tuple[Floats, Bools]:
    """The force per length with which the cloth pulls across each member, and whether warp and weft differ there."""
    sides = np.stack([np.roll(mesh.corners, 1, axis=1), np.roll(mesh.corners, -1, axis=1)], axis=2)
    member = locate(edge_keys(sides), edge_keys(ends))
    triangle, corner = np.nonzero(member >= 0)
    member, slopes = member[triangle, corner], mesh.slopes[triangle, corner]
    length = lengths_between(positions, ends[member])
    size = np.linalg.norm(slopes, axis=1)
    share = 2 * mesh.area[triangle] * size / length
    pull = share * (asked[triangle, :2] * slopes**2).sum(axis=1) / size**2
    uneven = asked[triangle, 0] != asked[triangle, 1]
    return np.bincount(member, pull, len(ends)).astype(float), np.bincount(member, uneven, len(ends)) > 0
