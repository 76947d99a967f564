"""Natural frequencies and mode shapes: K φ = ω² M φ, with the tangent stiffness of an equilibrium."""

from functools import reduce

import numpy as np
from scipy import linalg, sparse

from tensodsl.ir.arrays import Floats
from tensodsl.ir.eigen import Modes
from tensodsl.ir.loading import Loading
from tensodsl.ir.water import NO_WATER
from tensodsl.solvers.elements.pond import PondLoad
from tensodsl.solvers.elements.vectors import Loads
from tensodsl.solvers.errors import Massless, NoPonding
from tensodsl.solvers.linalg.eigenpairs import Pencil
from tensodsl.solvers.linalg.factorization import Factors
from tensodsl.solvers.numerics.tolerances import NO_STIFFNESS
from tensodsl.solvers.statics.load_control import follow
from tensodsl.solvers.statics.load_states import within_range
from tensodsl.solvers.statics.phases import Origin, beginning
from tensodsl.solvers.statics.problem import FixedLoad, StaticProblem
from tensodsl.solvers.system.conditioning import UNFELT, harmless_margin
from tensodsl.solvers.system.equations import Equations, State
from tensodsl.solvers.system.mode_shapes import first_of_greatest, mode_shape
from tensodsl.solvers.system.model import SystemState
from tensodsl.solvers.system.rigid_body_modes import FreePart
from tensodsl.solvers.system.tangent import LEAST_SURE

_GRAVITY = 9.80665  # m/s², from the weight of water to its mass
_SPARE = 5  # modes past the last, to complete a repeated frequency
_REPEATED = 1e-8  # eigenvalues this near are one
_TRACE_MASS = 1e-6  # stands in for none, where a motion without mass is unstable
_RESIDUAL = 1e-5  # of the forces of a mode, beyond which it is refused


def find_modes(origin: Origin, loading: Loading | None, count: int, settle: bool = False) -> Modes:
    """About the reference state, or the nonlinear equilibrium under a total load."""
    with within_range(origin):
        start, problem, state = equilibrium_under(origin, loading, settle)
        parts = problem.free_parts(state)
        if start.model.phase.footing.bearings:  # one that is open holds nothing
            load = problem.load_at(state.load_factor)
            parts = start.model.lifted(state.responses).parts_under(load, state.displacement)
        if problem.end.water or start.load.water:
            return _with_still_water(problem, state, parts).modes(count)
        return Vibration(problem, state, parts).modes(count)


def equilibrium_under(
    origin: Origin, loading: Loading | None, settle: bool
) -> tuple[SystemState, StaticProblem, State]:
    """Where it starts, its equations, and where it ends. With no loading it stays at the start."""
    start = beginning(origin, loading or Loading())
    problem = StaticProblem(start, loading or start.model.reference.load, settle)
    if loading is None:
        return start, problem, problem.origin
    path = follow(problem)
    return start, path.problem, path.problem.at(path.end.displacement, 1.0)


def _with_still_water(problem: StaticProblem, state: State, parts: list[FreePart]) -> "Vibration":
    """Water has no time to flow. It keeps its place and its weight, and its mass moves up and down with the surface."""
    model, ponds = problem.model, [kind for kind in state.followers if isinstance(kind, PondLoad)]
    water = reduce(Loads.plus, [kind.applied(state.displacement) for kind in ponds])
    load = problem.end.with_dead(problem.end.dead.plus(water))._replace(water=NO_WATER)
    still = FixedLoad(model, problem.elements, load)
    still.drive, masses = problem.drive, np.maximum(-model.on_nodes(water)[:, 2], 0) / _GRAVITY
    return Vibration(still, still.at(state.displacement, 1.0), parts, masses)


class Vibration:
    def __init__(
        self, problem: Equations, state: State, parts: list[FreePart], water: Floats | None = None
    ) -> None:
        """`water` (n,) is a mass that moves only along z."""
        if any(isinstance(kind, PondLoad) and kind.intensity for kind in state.followers):
            raise NoPonding("a response spectrum")
        self._model, self._assembler = model, assembler = problem.model, problem.assembler
        blocks = model.mass(assembler)
        if water is not None:
            blocks[assembler.own_blocks[: model.node_count], 2, 2] += water
        self._mass = assembler.matrix(blocks)
        if not (self._mass.diagonal() > 0).any():
            raise Massless
        self._pulls, self._whole_mass = self._inertia_forces(blocks)
        # With no support, every rigid motion is left out, though a load may resist some of them.
        parts = [part if part.supported else part.let_go() for part in parts]
        # Idle cables are slack, as in the check of stability.
        tangent = model.tangent(state.stiffnesses(without_idle=True), parts, problem.followers)
        doubted = state.stiffnesses(state.doubtful_force() if state.balanced else None, without_idle=True)
        self._doubt = tangent.like(doubted).matrix - tangent.matrix
        self._tangent = tangent = tangent.symmetrized()
        self._stiffness, self._floor = tangent.matrix, tangent.shift
        rigid = tangent.rigid_body_modes
        self.rigid = rigid if isinstance(rigid, np.ndarray) else rigid.toarray()
        tangent.release()

    def frequencies(self, count: int) -> tuple[Floats, Floats]:
        """The lowest of the motions that have mass, with 0 for those that are unstable; and their mass shares."""
        modes = self._lowest(count, 1.0)[0]
        values = self._eigenvalues(modes)
        order = np.argsort(values, kind="stable")
        return np.sqrt(np.maximum(values[order], 0)) / (2 * np.pi), self._mass_shares(modes[:, order])

    def _mass_shares(self, modes: Floats) -> Floats:
        return (modes.T @ self._pulls) ** 2 / self._whole_mass

    def modes(self, count: int) -> Modes:
        modes, massless_negatives = self._unpropped(count + _SPARE)
        values, modes = self._sorted(modes)
        if massless_negatives:
            falling, rates = self._massless(min(massless_negatives, count), values.min(initial=0))
            modes, values = np.hstack([falling, modes]), np.concatenate([rates, values])
        modes, values = modes[:, :count], values[:count]
        return Modes(
            frequencies=np.sign(values) * np.sqrt(np.abs(values)) / (2 * np.pi),
            shapes=[mode_shape(self._model, self._assembler.expand(mode)) for mode in modes.T],
            mass_shares=self._mass_shares(modes),
            rigid_motions=self.rigid.shape[1],
        )

    def eigenpairs(self, count: int) -> tuple[Floats, Floats]:
        """The lowest ω², rising, and their modes on the free dofs, of unit modal mass. Fewer if there are no more."""
        return self._sorted(self._unpropped(count)[0])

    def _sorted(self, modes: Floats) -> tuple[Floats, Floats]:
        values = self._eigenvalues(modes)
        self._check(modes, values)
        order = np.argsort(values, kind="stable")
        return values[order], _aligned(modes[:, order], values[order], self._pulls)

    def _unpropped(self, count: int) -> tuple[Floats, int]:
        """With a margin that the modes do not feel. Without beams the usual one nearly always serves."""
        if not self._model.traits.bends:
            found = modes, _ = self._lowest(count, 1.0)
            values = np.abs(self._eigenvalues(modes))
            if not (values < UNFELT * self._floor @ modes**2).any():
                return found
            margin = harmless_margin(self._tangent, self._model)
            return found if margin == 1 else self._lowest(count, margin)
        return self._lowest(count, harmless_margin(self._tangent, self._model))

    def _lowest(self, count: int, margin: float) -> tuple[Floats, int]:
        """The modes, and how many unstable motions have no mass."""

        def shifted(value: float) -> Factors:
            entries = self._stiffness.sparse.data - value * self._mass.data
            entries[self._assembler.diagonal] += margin * self._floor
            return self._assembler.factorize(entries)

        pencil = Pencil(self._stiffness, self._mass, margin * self._floor, self.rigid, shifted)
        return pencil.lowest(count), pencil.massless_negatives

    def _eigenvalues(self, modes: Floats) -> Floats:
        """0 where rounding, or the error of the equilibrium, could account for the stiffness."""
        values = np.einsum("ik,ik->k", modes, self._stiffness @ modes)
        noise = LEAST_SURE * self._floor @ modes**2 + np.einsum("ik,ik->k", modes, self._doubt @ modes)
        return np.where(np.abs(values) <= noise, 0.0, values)

    def _check(self, modes: Floats, values: Floats) -> None:
        inertia, scale = self._mass @ modes, np.sqrt(self._floor)[:, None]
        left = self._stiffness @ modes - values * inertia
        held = np.hstack([self._mass @ self.rigid, self.rigid]) / scale
        left = left / scale - held @ np.linalg.lstsq(held, left / scale)[0]
        sizes = scale * np.abs(modes) / NO_STIFFNESS + np.abs(values * inertia) / scale
        if (np.linalg.norm(left, axis=0) > _RESIDUAL * np.linalg.norm(sizes, axis=0)).any():
            raise ArithmeticError

    def _inertia_forces(self, blocks: Floats) -> tuple[Floats, float]:
        """(free, 3): the inertia forces of a unit acceleration along each axis; and the whole mass."""
        moving = self._model.translations[:, None]
        forces = [self._assembler.times(blocks, moving * axis) for axis in np.eye(3)]
        whole = float((moving * forces[0])[:, 0].sum())
        return np.column_stack([self._assembler.reduce(force) for force in forces]), whole

    def _massless(self, count: int, lowest: float) -> tuple[Floats, Floats]:
        """Unstable motions that have no mass to slow them. They get a trace of it."""
        masses = self._mass.diagonal()
        light = np.flatnonzero(masses <= 0)
        stiffness = self._stiffness.restricted(light)
        trace = _TRACE_MASS * masses.max() * sparse.eye_array(len(light), format="csc")
        found = Pencil(stiffness, trace, self._floor[light], np.zeros((len(light), 0))).lowest(count)
        modes = np.zeros((len(masses), found.shape[1]))
        modes[light] = found
        return modes, np.minimum(np.einsum("ik,ik->k", found, stiffness @ found), lowest)


def _aligned(modes: Floats, values: Floats, pulls: Floats) -> Floats:
    """Any mix of the modes of one frequency is a mode. These move the most mass along x, then y, then z."""
    apart = np.diff(values) > _REPEATED * np.abs(values[1:])
    modes = modes.copy()
    for group in np.split(np.arange(len(values)), np.flatnonzero(apart) + 1):
        rest = modes[:, group]
        for place in group[:-1]:
            along = rest.T @ pulls
            moved = np.linalg.norm(along, axis=0) > 1e-6 * np.sqrt(np.abs(pulls).sum(axis=0).max())
            mix = along[:, moved.argmax()] if moved.any() else rest[first_of_greatest((rest**2).sum(axis=1))]
            rest = rest @ linalg.qr(mix[:, None])[0]
            modes[:, place], rest = rest[:, 0], rest[:, 1:]
        modes[:, group[-1:]] = rest
    return modes
