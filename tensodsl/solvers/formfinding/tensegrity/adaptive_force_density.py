"""The adaptive force density method, after Zhang and Ohsaki (2006): first the force densities, then their shape.

A free-standing form in d dimensions satisfies D x = 0, so its force density matrix D = Cᵀ Q C needs d + 1 zero
eigenvalues. Here Newton steps on q bring them to zero, and the shape is the null vector nearest the drawing.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.forms import FormProblem, FoundForm, Symmetry
from tensodsl.ir.structure import held_projections, signs_of
from tensodsl.solvers.elements.incidence import incidence
from tensodsl.solvers.errors import NoForm, TooLarge
from tensodsl.solvers.formfinding.shared import symmetric
from tensodsl.solvers.formfinding.shared.equilibrium import EquilibriumSystem
from tensodsl.solvers.formfinding.tensegrity import shared
from tensodsl.solvers.formfinding.tensegrity.nullity import OrbitDensities
from tensodsl.solvers.numerics.tolerances import NEGLIGIBLE, NO_RANK

NODE_LIMIT = 500  # in one connected part

# How far a shape strays from the drawing, as `shared.stray` measures it.
_ALIKE = 0.35  # about what a rough sketch is off by
_UNLIKE = 0.9
_FAR = 0.8  # beyond it, the shape nearest the drawing is a squashed one that nobody meant
_EXACT = 1e-6  # an eigenvalue that given force densities leave, when they are typed to seven digits
_WORK, _STARTS = 1000, 12  # further starts × nodes, which bounds the time, and the most of them
_NULL = 1e-11  # an eigenvalue that the search has brought to zero, with the largest q at 1
_NEGATIVE = 1e-9  # an eigenvalue this far below zero is no rounding


def solve(problem: FormProblem) -> FoundForm:
    structure, system = problem.structure, EquilibriumSystem(problem)
    positions, force = structure.positions.copy(), np.zeros(len(system.ends))
    iterations = 0
    for nodes, members in shared.joined_parts(structure):
        if len(nodes) > NODE_LIMIT:
            raise TooLarge(len(nodes), NODE_LIMIT)
        part = _Part(problem, nodes, members)
        try:
            found = part.best()
        except NoForm as fault:
            raise replace(fault, members=members[fault.members]) from None
        positions[nodes], force[members] = part.centre + part.size * found.shape, part.forces(found)
        iterations = max(iterations, found.iterations)
    return system.checked(positions, force, "adaptive_force_density", iterations)


def shape_of_topology(problem: FormProblem) -> Floats:
    """(n, 3): a semidefinite form in three dimensions, where the drawing lies and about as large."""
    positions = problem.structure.positions.copy()
    for nodes, members in shared.joined_parts(problem.structure):
        part = _Part(problem, nodes, members)
        if (found := part.from_topology(3)) is None:
            raise NoForm("flat")
        positions[nodes] = part.centre + part.size * _evened(found.shape, part.drawn)
    return positions


@dataclass(frozen=True)
class _Candidate:
    q: Floats  # of each orbit
    shape: Floats
    iterations: int
    is_indefinite: bool
    stray: float
    handicap: float = 1.0


class _Part:
    """One connected part, centred and of unit size."""

    def __init__(self, problem: FormProblem, nodes: Ints, members: Ints) -> None:
        structure = problem.structure
        self.kind, self.given = structure.members.kind[members], problem.prescribed.q[members]
        self.symmetry = symmetric.of_part(symmetric.symmetry_of(problem), nodes)
        self.held = held_projections(structure.supports)[nodes]
        self.centre = structure.positions[nodes].mean(axis=0)
        arms = structure.positions[nodes] - self.centre
        self.size = float(np.abs(arms).max())
        self.drawn = symmetric.symmetrized(self.symmetry, arms / self.size)
        self.axes, self.dimension = shared.principal_axes(self.drawn)
        ends = np.searchsorted(nodes, structure.members.ends[members])
        orbit = symmetric.merged_orbits(self.symmetry, ends, structure.members.orbit[members])
        signs = np.sign(np.bincount(orbit, signs_of(self.kind)))
        self.densities = OrbitDensities(incidence(ends, len(nodes)), orbit, signs)
        self.is_given = bool(np.nan_to_num(self.given).any())

    def best(self) -> _Candidate:
        """The form of the most dimensions, and of no fewer than the drawing has."""
        signs = self.densities.signs
        if abs(signs.sum()) == len(signs):
            raise NoForm("signs", members=np.arange(len(self.kind)))
        start = self.densities.start(self.given, self.drawn)
        for dimension in range(3, self.dimension, -1):
            found = self._as_given(start, dimension) or self._attempt(start, dimension)
            if isinstance(found, _Candidate):
                return found
        exact = self._as_given(start, self.dimension)
        if exact and (exact.stray < _ALIKE or self._is_only_form(exact)):
            return exact
        lowest = self._attempt(start, self.dimension)
        if self.is_given and isinstance(lowest, _Candidate):
            if lowest.stray < _ALIKE:
                return lowest
            # This one is nearest the given force densities, so another must meet the drawing much better.
            lowest = replace(lowest, handicap=0.7)
        tried = [lowest, self._attempt(start, self.dimension, follow_drawing=True)]
        if self.is_given and not any(isinstance(one, _Candidate) and one.stray < _UNLIKE for one in tried):
            unprompted = self.densities.start(np.zeros_like(self.given), self.drawn)
            tried += [self._attempt(unprompted, self.dimension, follow) for follow in (False, True)]
        candidates = [one for one in tried if isinstance(one, _Candidate)]
        if exact and all(one.stray > _ALIKE for one in candidates):
            return exact
        if all(_is_doubtful(one) for one in candidates):
            further = (self.from_topology(dimension) for dimension in range(3, self.dimension - 1, -1))
            if semidefinite := next(filter(None, further), None):
                return semidefinite
        if candidates:
            return min(candidates, key=_rank)
        raise self._why_none(start, [one for one in tried if isinstance(one, NoForm)])

    def from_topology(self, dimension: int) -> _Candidate | None:
        """The first semidefinite form from force densities that owe nothing to the drawing."""
        for start in self._further_starts():
            found = self._attempt(start, dimension)
            if isinstance(found, _Candidate) and not found.is_indefinite:
                return found
        return None

    def _further_starts(self) -> Iterator[Floats]:
        """Equal force densities, and then ever more scattered ones. A bar takes either sign."""
        signs, random = self.densities.signs, np.random.default_rng(0)
        for scatter in np.linspace(0, 1, _STARTS)[: _WORK // len(self.drawn)]:
            either = np.where(signs != 0, signs, random.choice([-1, 1], len(signs)))
            yield either * np.exp(scatter * random.standard_normal(len(signs))) * np.where(either < 0, 0.5, 1)

    def _as_given(self, start: Floats, dimension: int) -> _Candidate | None:
        """The form of force densities that have the nullity already, whatever the drawing is like."""
        if not np.nan_to_num(self.given).all():
            return None
        values, vectors = np.linalg.eigh(self.densities.matrix(start))
        null = vectors[:, np.abs(values) < _EXACT]
        if null.shape[1] <= dimension:
            return None
        with suppress(NoForm):
            shape = _nearest_shape(null, self.drawn, self.symmetry, self.held, dimension)
            points = shape @ shared.principal_axes(shape)[0][:dimension].T
            q, iterations = self.densities.near_shape(start, points)
            return self._candidate(q, dimension, iterations)
        return None

    def _is_only_form(self, found: _Candidate) -> bool:
        """Whether its force densities are semidefinite, with one shape in which no two nodes meet."""
        values = np.linalg.eigvalsh(self.densities.matrix(found.q))
        gaps = np.linalg.norm(found.shape[:, None] - found.shape, axis=2) + np.eye(len(values))
        return bool(np.count_nonzero(values < _NULL) == self.dimension + 1 and gaps.min() > NEGLIGIBLE)

    def forces(self, found: _Candidate) -> Floats:
        q = found.q[self.densities.orbit]
        force = q * self.size * np.linalg.norm(self.densities.links @ found.shape, axis=1)
        known = np.nan_to_num(self.given) != 0
        if np.abs(q[known]).max(initial=0) < NO_RANK:
            return shared.at_default_level(force, self.kind)
        return force * (np.abs(q[known]) @ np.abs(self.given[known]) / (q[known] @ q[known]))

    def _attempt(self, start: Floats, dimension: int, follow_drawing: bool = False) -> _Candidate | NoForm:
        try:
            if follow_drawing:
                q, iterations = self.densities.near_shape(start, self.drawn @ self.axes[:dimension].T)
            else:
                q, iterations = self.densities.with_lowest_zero(start, self._types(dimension))
            return self._candidate(q, dimension, iterations)
        except NoForm as fault:
            return fault

    def _types(self, dimension: int) -> list[tuple[Floats, int]]:
        span, images = self.axes[:dimension], self.symmetry.images
        turns = span @ self.symmetry.operations[:, :3, :3] @ span.T
        if not np.allclose(turns @ turns.swapaxes(1, 2), np.eye(dimension)):  # the group has no such span
            raise NoForm("flat")
        return symmetric.symmetry_types(images, turns)

    def _candidate(self, q: Floats, dimension: int, iterations: int) -> _Candidate:
        values, vectors = np.linalg.eigh(self.densities.matrix(q))
        null = vectors[:, np.abs(values) < _NULL]
        shape = _nearest_shape(null, self.drawn, self.symmetry, self.held, dimension)
        stray = shared.stray(null, self.drawn)
        if stray > _FAR and not self.held.any():
            shape = _evened(shape, self.drawn)
        length = np.linalg.norm(self.densities.links @ shape, axis=1)
        if len(collapsed := np.flatnonzero(length < NEGLIGIBLE * length.mean())):
            raise NoForm("collapsed", members=collapsed)
        return _Candidate(q, shape, iterations, bool(values[0] < -_NEGATIVE), stray)

    def _why_none(self, start: Floats, faults: list[NoForm]) -> NoForm:
        if self.dimension > 1:
            with suppress(NoForm):
                self.densities.with_lowest_zero(start, self._types(self.dimension - 1))
                return NoForm("flat")
        return min(faults, key=lambda fault: fault.reason == "no_convergence")


def _is_doubtful(found: _Candidate) -> bool:
    """Whether it is neither semidefinite nor the form that is drawn."""
    return found.is_indefinite and found.stray > shared.RESEMBLES


def _evened(shape: Floats, drawn: Floats) -> Floats:
    """The affine image with equal principal second moments, whose sum is the drawing's."""
    left, _, right = np.linalg.svd(shape - shape.mean(axis=0), full_matrices=False)
    dimension = shared.dimension_of(shape)
    return left[:, :dimension] @ right[:dimension] * (np.linalg.norm(drawn) / np.sqrt(dimension))


def _rank(found: _Candidate) -> tuple[bool, bool, bool, float]:
    """A semidefinite form comes first, unless it is another structure than the drawn one."""
    return _is_doubtful(found), found.stray > _UNLIKE, found.is_indefinite, found.handicap * found.stray


def _nearest_shape(null: Floats, drawn: Floats, symmetry: Symmetry, held: Floats, dimension: int) -> Floats:
    """The symmetric shape, in the null space of a force density matrix, that is nearest the drawing.

    `null` (n, k) is orthonormal, `drawn` (n, 3) is centred, and `held` (n, 3, 3) comes before the rest.
    """
    basis = symmetric.symmetric_basis(symmetry)
    within, shares, _ = np.linalg.svd(basis.T @ np.kron(null, np.eye(3)), full_matrices=False)
    shapes = basis @ within[:, shares > 0.5]
    on_held = (held @ shapes.reshape(len(drawn), 3, -1)).reshape(shapes.shape)
    loads, sizes, ways = np.linalg.svd(on_held, full_matrices=False)
    felt = sizes > NO_RANK
    shape = shapes @ ways[felt].T @ (loads[:, felt].T @ drawn.ravel() / sizes[felt])
    free = shapes @ ways[~felt].T
    shape = (shape + free @ (free.T @ drawn.ravel())).reshape(-1, 3)
    for _ in range(dimension - shared.dimension_of(drawn)):
        shape = _lifted(shape, free)
    if shared.dimension_of(shape) < dimension or np.linalg.norm(shape) < NEGLIGIBLE * np.linalg.norm(drawn):
        raise NoForm("flat")
    return shape


def _lifted(shape: Floats, free: Floats) -> Floats:
    """A flat drawing gives no depth, so the shape gets as much as it has width, from the `free` motions."""
    axes, spanned = shared.principal_axes(shape)
    affine = linalg.orth(np.column_stack([np.ones(len(shape)), shape @ axes[:spanned].T]))
    across = np.einsum("ai,nik->nak", axes[spanned:], free.reshape(len(shape), 3, -1))
    across = across - np.tensordot(affine @ affine.T, across, axes=1)
    _, sizes, ways = np.linalg.svd(across.reshape(len(shape) * (3 - spanned), -1), full_matrices=False)
    if sizes.max(initial=0) < NEGLIGIBLE:
        raise NoForm("flat")
    lift = free @ ways[0]
    lift *= -np.sign(lift[np.argmax(np.abs(lift) > 0.5 * np.abs(lift).max())])  # the first nodes go below
    return shape + lift.reshape(-1, 3) * np.linalg.norm(shape) / np.sqrt(max(spanned, 1))
