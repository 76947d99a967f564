"""Chambers that are to reach a rise or a volume, and free bodies that are to have their pressure.

Each has one unknown, found by Broyden's method on logarithms. It is the volume, which grows steadily with the rise,
or with beams that bend or a method that holds no volume, the pressure.
"""

from dataclasses import replace

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.forms import FormProblem, FoundForm
from tensodsl.ir.loading import with_air
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.shared.equilibrium import FormFinder
from tensodsl.solvers.numerics.broyden import limited_step, updated_slopes
from tensodsl.solvers.numerics.tolerances import TINY

_ITERATIONS = 30
_MET = 1e-5
_STRIDE = 1.0  # the most that one step changes a logarithm
_RESCALINGS = 8


def solve_with_chambers(problem: FormProblem, solve: FormFinder, holds_volumes: bool) -> FoundForm:
    """The load of the problem lacks the chambers' pressures. The form tells what they are."""
    aims, chambers, cloth = problem.aims, problem.structure.chambers, problem.structure.membranes
    assert aims and chambers
    both = ~np.isnan(aims.pressure) & ~np.isnan(np.fmax(aims.rise, aims.volume))
    scales = np.ones(len(both))
    for _ in range(_RESCALINGS):
        form = _Search(problem, solve, holds_volumes).run()
        assert form.pressures is not None
        ratios = np.where(both, aims.pressure / np.where(both, form.pressures, 1), 1.0)
        if np.abs(ratios - 1).max() <= 10 * _MET:
            return replace(form, prestress_scales=scales)
        if (ratios <= 0).any():
            break
        # Where only cloth resists the pressure, the two scale together.
        assert cloth and problem.fabric is not None
        of_faces = np.ones(len(problem.structure.panels.mass_per_area))
        scaled = both[chambers.walls.spaces]
        of_faces[chambers.faces[scaled]] = ratios[chambers.walls.spaces[scaled]]
        problem = replace(problem, fabric=problem.fabric * of_faces[cloth.face, None])
        scales = scales * ratios
    raise NoForm("chamber", members=np.flatnonzero(both))


class _Search:
    def __init__(self, problem: FormProblem, solve: FormFinder, holds_volumes: bool) -> None:
        aims, chambers = problem.aims, problem.structure.chambers
        assert aims and chambers
        self._problem, self._solve, self._aims, self._chambers = problem, solve, aims, chambers
        self._holds_volumes, walls = holds_volumes, chambers.walls
        self._nodes = [np.unique(walls.corners[walls.spaces == space]) for space in range(walls.count)]
        self._rims = [self._rim(nodes) for nodes in self._nodes]
        is_free = np.array([len(rim) < 3 for rim in self._rims]) & holds_volumes
        self._aimed: Bools = ~np.isnan(np.fmax(aims.rise, aims.volume))
        self._sought = np.flatnonzero(self._aimed | is_free).tolist()

    def _rim(self, nodes: Ints) -> Ints:
        """The nodes that supports hold. If those are too few to fix a plane, also the nodes of members."""
        structure = self._problem.structure
        supported = nodes[structure.supports.supported()[nodes]]
        if len(supported) > 2:
            return supported
        return np.union1d(supported, np.intersect1d(nodes, structure.members.ends))

    def run(self) -> FoundForm:
        unknowns = np.log([self._first_guess(chamber) for chamber in self._sought])
        form, misses = self._attempt(unknowns)
        slopes = np.diag(np.where(self._aimed[self._sought], 1.0, -1 / 3))  # of a sphere, p is as V^(−1/3)
        for _ in range(_ITERATIONS):
            if np.abs(misses).max(initial=0) <= _MET:
                return form
            step = limited_step(slopes, misses, _STRIDE)
            try:
                form, missed = self._attempt(unknowns + step)
            except NoForm:
                step /= 4
                form, missed = self._attempt(unknowns + step)
            slopes = updated_slopes(slopes, step, missed - misses)
            unknowns, misses = unknowns + step, missed
        raise NoForm("chamber", members=np.array(self._sought)[np.abs(misses) > _MET])

    def _first_guess(self, chamber: int) -> float:
        """For a shallow cap."""
        problem, walls, rise = self._problem, self._chambers.walls, self._aims.rise[chamber]
        drawn, volume = problem.structure.positions, self._aims.volume[chamber]
        area = lengths(walls.areas(drawn)[walls.spaces == chamber]).sum()
        if self._holds_volumes and np.isnan(volume):
            held = walls.volumes(drawn)[chamber]
            if np.isnan(rise):
                return float(held)
            drawn_rise = self._rise(chamber, drawn)
            return float(held * rise / drawn_rise if drawn_rise > 0.1 * rise else area * rise / 2)
        if self._holds_volumes:
            return float(volume)
        assert problem.fabric is not None
        return float(2 * np.pi * problem.fabric.mean() * np.fmin(rise, 2 * volume / area) / area)

    def _rise(self, chamber: int, positions: Floats) -> float:
        """The greatest distance from the plane that best fits the rim."""
        rim = positions[self._rims[chamber]]
        if len(rim) < 3:
            raise NoForm("chamber_rim", members=np.array([chamber]))
        normal = np.linalg.svd(rim - rim.mean(axis=0), full_matrices=False)[2][2]
        return float(np.abs((positions[self._nodes[chamber]] - rim.mean(axis=0)) @ normal).max())

    def _attempt(self, unknowns: Floats) -> tuple[FoundForm, Floats]:
        problem, aims, sought = self._problem, self._aims, self._sought
        pressures, volumes = aims.pressure.copy(), np.full(len(aims.pressure), np.nan)
        pressures[sought] = 0
        (volumes if self._holds_volumes else pressures)[sought] = np.exp(unknowns)
        loading = with_air(problem.loading, problem.structure, pressures)
        form = self._solve(
            replace(problem, loading=loading, volumes=None if np.isnan(volumes).all() else volumes)
        )
        form = replace(form, pressures=pressures if form.pressures is None else pressures + form.pressures)
        return form, np.log(np.maximum([self._share(chamber, form) for chamber in sought], TINY))

    def _share(self, chamber: int, form: FoundForm) -> float:
        """The rise, volume or pressure that the form has, over that which is asked."""
        aims = self._aims
        if not np.isnan(aims.rise[chamber]):
            return float(self._rise(chamber, form.positions) / aims.rise[chamber])
        if not np.isnan(aims.volume[chamber]):
            return float(self._chambers.walls.volumes(form.positions)[chamber] / aims.volume[chamber])
        assert form.pressures is not None
        return float(form.pressures[chamber] / aims.pressure[chamber]) if aims.pressure[chamber] else 0.0
