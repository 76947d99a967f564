"""A tangent stiffness that can be solved with, and asked for its inertia, even where it is singular.

A shift at the level of rounding makes it regular. By Sylvester's law of inertia, the negative pivots of its
factors count its negative eigenvalues, which are the unstable modes.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, cg, eigsh

from tensodsl.ir.arrays import Bools, Floats
from tensodsl.solvers.elements.records import Stiffness
from tensodsl.solvers.linalg.factorization import Factors, ZeroPivot
from tensodsl.solvers.linalg.low_rank import SparsePlusLowRank, after_change
from tensodsl.solvers.linalg.superposition import Superposition
from tensodsl.solvers.numerics.tolerances import NO_STIFFNESS, ROUNDING
from tensodsl.solvers.system.assembly import Assembled, Assembler
from tensodsl.solvers.system.rigid_body_modes import Restraint

LEAST_SURE = 0.05  # the least margin that is still clear of rounding
_PIN = 1e6  # the stiffness of a pin, beside that of its node
_TRACE = 1e-6  # a part of a motion this small is no imperfection
_DENSE = 60  # dofs up to which a dense eigensolver is the faster one
_REUSE_ITERATIONS = 20  # cost about as much as a factorization


class Tangent:
    """Factorized with `margin` times the rounding level added to its diagonal. Vectors are (n, 3)."""

    def __init__(
        self,
        assembler: Assembler,
        stiffness: Assembled,
        nominal: Floats,
        restraint: Restraint,
        margin: float = 1.0,
    ) -> None:
        """`nominal` (n,) is the stiffness of each node's members, were they all taut."""
        self.assembler, self._stiffness, self.restraint = assembler, stiffness, restraint
        self._nominal, self._margin, self._accuracy = nominal, margin, 0.0

    def like(self, parts: Sequence[Stiffness]) -> "Tangent":
        """Of the same elements, with other stiffnesses."""
        stiffness = self.assembler.stiffness(parts)
        return Tangent(self.assembler, stiffness, self._nominal, self.restraint, self._margin)

    def with_margin(self, margin: float) -> "Tangent":
        return Tangent(self.assembler, self._stiffness, self._nominal, self.restraint, margin)

    def approximate(self, accuracy: float) -> "Tangent":
        """For the steps of an iteration, which may be out by this share. Its `negatives` are still exact."""
        if self._stiffness.moduli.size or self.restraint.pins.size or self.restraint.ignored is not None:
            return self  # these take differences of solutions, which would magnify the error
        rough = copy(self)
        rough._accuracy = accuracy
        return rough

    def symmetrized(self) -> "Tangent":
        """With the symmetric part as its `matrix`. It solves, and counts pivots, with the whole."""
        whole = self.matrix.sparse
        mirrored = sparse.csc_array(whole.T)
        mirrored.sort_indices()
        rounding = 10 * ROUNDING * np.abs(whole.data).max(initial=0)
        if np.abs(whole.data - mirrored.data).max(initial=0) <= rounding:
            return self
        part = copy(self)
        part.matrix = replace(self.matrix, sparse=self.assembler.filled((whole.data + mirrored.data) / 2))
        return part

    def times(self, displacement: Floats) -> Floats:
        """The forces that a displacement calls up, on held dofs too."""
        blocks, vectors, moduli, duals = self._stiffness
        coupled = vectors @ (moduli * (displacement.ravel() @ (vectors if duals is None else duals)))
        return self.assembler.times(blocks, displacement) + coupled.reshape(-1, 3)

    @cached_property
    def _whole(self) -> SparsePlusLowRank:
        return self.assembler.on_free_dofs(self._stiffness)

    @cached_property
    def matrix(self) -> SparsePlusLowRank:
        return self._whole

    @cached_property
    def _scale(self) -> Floats:
        assembler, own = self.assembler, np.abs(self._stiffness.blocks[self.assembler.own_blocks])
        at_nodes = np.minimum(own.reshape(-1, 9).T.copy().max(axis=0), self._nominal)
        scale = np.maximum(np.abs(self._whole.sparse.data[assembler.diagonal]), at_nodes[assembler.nodes])
        return np.where(scale > 0, scale, self._nominal[assembler.nodes])

    @cached_property
    def shift(self) -> Floats:
        return self._margin * NO_STIFFNESS * self._scale

    def _factorize(self, shift: Floats) -> Factors:
        entries, diagonal, pins = self._whole.sparse.data.copy(), self.assembler.diagonal, self.restraint.pins
        entries[diagonal[pins]] += _PIN * self._scale[pins]
        for nudge in (1.0, 0.3, 1e3):
            entries[diagonal] += nudge * shift
            try:
                return self._whole.updated(self.assembler.factorize(entries, self._accuracy))
            except ZeroPivot:
                continue
        raise ZeroPivot

    @cached_property
    def _factors(self) -> Factors:
        return self._factorize(self.shift)

    def borrow(self, other: "Tangent") -> None:
        """Updates the factors of a symmetric one with the same pattern, if that differs in only a few rows."""
        mine, theirs = self._whole, other._whole
        if self.assembler.basis is other.assembler.basis and not (mine.moduli.size or theirs.moduli.size):
            change = self.assembler.filled(mine.sparse.data - theirs.sparse.data)
            if factors := after_change(lambda: other._factors, change):
                self._factors = factors

    def release(self) -> None:
        """Frees the factors. They are made again if they are needed."""
        vars(self).pop("_factors", None)

    @cached_property
    def rigid_body_modes(self) -> sparse.csc_array | Floats:
        """The motions that the restraint removes, on all rows: those that follow when its pins are moved."""
        removed, pins = self.restraint.removed, self.restraint.pins
        if removed is None or self.assembler.only_nodes:
            return np.zeros((self.assembler.size, 0)) if removed is None else removed
        pushes = np.zeros((self.assembler.size, len(pins)))
        pushes[pins, np.arange(len(pins))] = _PIN * self._scale[pins]
        motions = self._factors.solve(pushes)
        return motions @ np.linalg.pinv(removed.T @ motions)

    def without_rigid_body_modes(self, free: Floats) -> Floats:
        removed = self.restraint.removed
        return free if removed is None else free - self.rigid_body_modes @ (removed.T @ free)

    def without_resultant(self, forces: Floats) -> Floats:
        """Less what would drive the removed motions."""
        removed = self.restraint.removed
        return forces if removed is None else forces - removed @ (self.rigid_body_modes.T @ forces)

    def solve_free(self, right: Floats) -> Floats:
        if not len(right):
            return right
        return self.without_rigid_body_modes(self._factors.solve(self.without_resultant(right)))

    def solve(self, forces: Floats) -> Floats:
        return self.assembler.expand(self.solve_free(self.assembler.reduce(forces)))

    def solve_like(self, similar: "Tangent", forces: Floats, accuracy: float) -> tuple[Floats | None, int]:
        """By conjugate gradients with the factors of a similar tangent, if that is quick. And the solves it took."""
        assembler, solves = self.assembler, 0
        right, shape = assembler.reduce(forces), (assembler.size, assembler.size)

        def precondition(residual: Floats) -> Floats:
            nonlocal solves
            solves += 1
            return similar.solve_free(residual)

        stiffness, inverse = (
            LinearOperator(shape, each, dtype=float) for each in (self._whole.__matmul__, precondition)
        )
        free, failed = cg(stiffness, right, rtol=accuracy, maxiter=_REUSE_ITERATIONS, M=inverse)
        return None if failed or free @ right <= 0 else assembler.expand(free), solves

    def meets_no_stiffness(self, motion: Floats, forces: Floats) -> bool:
        """Whether it was mostly the shift that held back the solution for these forces."""
        free = self.assembler.reduce(motion)
        return bool(free @ (self.shift * free) > 0.1 * abs(np.vdot(motion, forces)))

    def is_unstiff(self, mode: Floats) -> bool:
        """Whether a motion has no more stiffness than rounding could give it."""
        free = self.assembler.reduce(mode)
        least = max(0.1, LEAST_SURE / self._margin) * free @ (self.shift * free)
        return bool(free @ (self.matrix @ free) <= least)

    def _fade(self, free: Floats) -> Floats:
        """The part with no stiffness. Each pass keeps it, and shrinks the rest by the shift over its stiffness."""
        least = 1e-12 * np.abs(free).max(initial=0)
        for _ in range(40 if least else 0):
            before, free = free, self._factors.solve(self.shift * free)
            size = np.abs(free).max()
            if size <= least:
                break
            if np.abs(free - before).max() < 0.02 * size:
                return self._factors.solve(self.shift * free)
        return np.zeros(len(free))

    @cached_property
    def open_nodes(self) -> Bools:
        """(n,): the nodes that some motion without stiffness moves."""
        weights = np.sqrt(self._scale)
        moved = np.abs(self._fade(np.random.default_rng(0).standard_normal(len(weights)) / weights)) * weights
        moving = self.assembler.nodes[moved > 1e-6 * moved.max(initial=0)]
        return np.isin(np.arange(len(self.assembler.own_blocks)), moving)

    @cached_property
    def _earlier(self) -> Superposition:
        return Superposition(self.assembler.size)

    def split(self, forces: Floats) -> tuple[Floats, Floats, Floats]:
        """The motion that stiffness resists, the way a mechanism is driven, and the forces that drive it."""
        without_rigid_body_modes, expand = self.without_rigid_body_modes, self.assembler.expand
        right = self.without_resultant(self.assembler.reduce(forces))
        if not self.open_nodes.any():
            none = np.zeros(forces.shape)
            free = self._earlier.solve(right, self._factors.solve)
            return expand(without_rigid_body_modes(free)), none, none
        free = self._factors.solve(right)
        play = self._fade(free)
        free = free - play - self._fade(free - play)
        moved, driven = (expand(without_rigid_body_modes(one)) for one in (free, play))
        return moved, driven, expand(self.shift * play)

    def follows_unstable_mode(self, motion: Floats) -> bool:
        """Whether a motion has a part along the softest mode, or one that a few solves bring out."""
        mode = self.softest_mode
        if abs(np.vdot(mode, motion)) > _TRACE * np.linalg.norm(mode) * np.linalg.norm(motion):
            return True
        if self.negatives < 2 or self.restraint.ignored is not None:
            return False
        basis, free = np.zeros((self.assembler.size, 0)), self.assembler.reduce(motion)
        for _ in range(4):
            new = free - basis @ (basis.T @ free)
            if np.linalg.norm(new) <= _TRACE * np.linalg.norm(free):
                break
            basis = np.column_stack([basis, new / np.linalg.norm(new)])
            free = self.solve_free(basis[:, -1])
        stiffness = basis.T @ (self.matrix @ basis + self.shift[:, None] * basis)
        return bool((np.linalg.eigvalsh(stiffness + stiffness.T) < 0).any())

    @cached_property
    def negatives(self) -> int:
        """The number of negative eigenvalues, rigid motions aside."""
        if not self.assembler.size:
            return 0
        ignored = self.restraint.ignored
        if ignored is None:
            return self._factors.negatives
        flexibilities = np.linalg.eigvalsh(ignored.T @ self._factors.solve(ignored))
        return max(self._factors.negatives - int(np.count_nonzero(flexibilities < 0)), 0)

    @cached_property
    def softest_mode(self) -> Floats:
        """The eigenvector of the lowest eigenvalue, rigid motions aside."""
        free = self._softest_dense() if self.assembler.size <= _DENSE else self._softest_sparse()
        free = self.without_rigid_body_modes(free)
        return self.assembler.expand(free * np.sign(free[np.argmax(np.abs(free))]))

    def _softest_dense(self) -> Floats:
        held = np.zeros((len(self.restraint.pins), self.assembler.size))
        held[np.arange(len(held)), self.restraint.pins] = 1
        if self.restraint.ignored is not None:
            held = np.vstack([held, self.restraint.ignored.T])
        basis = linalg.null_space(held) if len(held) else np.eye(self.assembler.size)
        reduced = basis.T @ (self.matrix @ basis)
        return basis @ np.linalg.eigh(reduced + reduced.T)[1][:, 0]

    def _softest_sparse(self) -> Floats:
        factors, ignored = self._just_definite(), self.restraint.ignored

        def inverse(right: Floats) -> Floats:
            free = factors.solve(right)
            if ignored is None:
                return free
            return free - responses @ np.linalg.solve(ignored.T @ responses, ignored.T @ free)

        responses = factors.solve(ignored) if ignored is not None else np.zeros(0)
        start = inverse(np.random.default_rng(0).standard_normal(self.assembler.size))
        operator = LinearOperator(self.matrix.sparse.shape, inverse, dtype=float)
        try:
            return eigsh(operator, k=1, which="LA", v0=start, tol=1e-8, maxiter=30)[1][:, 0]
        except ArpackError:  # many modes are about as soft, and any mix of them will do
            for _ in range(30):
                start = inverse(start / np.linalg.norm(start))
            return start

    def _just_definite(self) -> Factors:
        """With a shift that is within a factor of about 30 of the least that makes the matrix definite."""
        least = 10 * np.abs(self.shift)
        low, high = float(least.min()), 1.1 * float(self.matrix.norm() + self._scale.max())
        best = None
        while high > 30 * low:
            middle = np.sqrt(low * high)
            factors = self._factorize(least + middle)
            if factors.negatives:
                low = middle
            else:
                high, best = middle, factors
        return best or self._factorize(least + high)


class JudgedTangent(Tangent):
    """Solves with the tangent of elements that slip with friction, whose pivots tell nothing but its determinant.

    Its `matrix` and its stability are those of a symmetric one that stands in for it.
    """

    def __init__(self, true: Tangent, judge: Tangent) -> None:
        super().__init__(true.assembler, true._stiffness, true._nominal, true.restraint, true._margin)
        self._true, self._judge = true, judge

    def with_margin(self, margin: float) -> Tangent:
        return JudgedTangent(self._true.with_margin(margin), self._judge.with_margin(margin))

    def symmetrized(self) -> Tangent:
        return JudgedTangent(self._true, self._judge.symmetrized())

    @cached_property
    def matrix(self) -> SparsePlusLowRank:
        return self._judge.matrix

    @cached_property
    def negatives(self) -> int:
        return self._judge.negatives or self._factors.negatives % 2

    @cached_property
    def softest_mode(self) -> Floats:
        return self._judge.softest_mode
