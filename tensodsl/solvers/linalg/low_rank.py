"""A sparse matrix plus a few outer products, K + U C Uᵀ, which is never formed.

It is solved with the factors of K by Woodbury's identity (1950), and its negative eigenvalues are counted by
Haynsworth's additivity of inertia (1968).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.solvers.linalg.factorization import Factors

_FEW_ROWS = 24  # each costs a solve, and a factorization about as many
_CONDITION = 1e6  # the most by which an update may magnify rounding


@dataclass(frozen=True)
class SparsePlusLowRank:
    sparse: sparse.csc_array
    vectors: Floats  # (n, r) U
    moduli: Floats  # (r,) the diagonal of C
    duals: Floats | None = None  # (n, r) V, if it is the unsymmetric K + U C Vᵀ

    @property
    def _right(self) -> Floats:
        return self.vectors if self.duals is None else self.duals

    def __matmul__(self, right: Floats) -> Floats:
        product = self.sparse @ right
        if not self.moduli.size:
            return product
        return product + (self.vectors * self.moduli) @ (self._right.T @ right)

    def __sub__(self, other: Self) -> Self:
        vectors, moduli = np.hstack([self.vectors, other.vectors]), np.append(self.moduli, -other.moduli)
        duals = None if self.duals is other.duals is None else np.hstack([self._right, other._right])
        return replace(self, sparse=self.sparse - other.sparse, vectors=vectors, moduli=moduli, duals=duals)

    def norm(self) -> float:
        """At least the size of every eigenvalue."""
        sizes = np.linalg.norm(self.vectors, axis=0) * np.linalg.norm(self._right, axis=0)
        return float(abs(self.sparse).sum(axis=0).max() + sizes @ np.abs(self.moduli))

    def restricted(self, rows: Ints) -> Self:
        part, duals = (
            sparse.csc_array(self.sparse[rows][:, rows]),
            None if self.duals is None else self.duals[rows],
        )
        return replace(self, sparse=part, vectors=self.vectors[rows], duals=duals)

    def plus(self, matrix: "sparse.sparray") -> Self:
        return replace(self, sparse=sparse.csc_array(self.sparse + matrix))

    def updated(self, factors: Factors) -> Factors:
        """From those of its sparse part, or of that with something added."""
        return _Woodbury(factors, self.vectors, self.moduli, self.duals) if self.moduli.any() else factors


def after_change(factors: Callable[[], Factors], change: sparse.csc_array) -> Factors | None:
    """Those of a symmetric matrix once it has changed. None if many rows change, or if it is left nearly singular."""
    rows = np.unique(change.indices[change.data != 0])
    if not 0 < len(rows) <= _FEW_ROWS:
        return None
    moduli, shapes = np.linalg.eigh(change[:, rows].toarray()[rows])
    vectors = np.zeros((change.shape[0], len(rows)))
    vectors[rows] = shapes
    moduli[np.abs(moduli) < np.abs(moduli).max() / _CONDITION**2] = 0
    updated = _Woodbury(factors(), vectors, moduli, None)
    return updated if updated.is_sound else None


class _Woodbury:
    def __init__(self, factors: Factors, vectors: Floats, moduli: Floats, duals: Floats | None) -> None:
        self._factors, self._signs = factors, np.sign(moduli[moduli != 0])
        self._vectors = (vectors * np.sqrt(np.abs(moduli)))[:, moduli != 0]
        self._symmetric = duals is None
        self._duals = self._vectors if duals is None else (duals * np.sqrt(np.abs(moduli)))[:, moduli != 0]
        self._responses = factors.solve(self._vectors)
        self._capacitance = np.diag(self._signs) + self._duals.T @ self._responses

    @property
    def is_sound(self) -> bool:
        sizes = np.linalg.svd(self._capacitance, compute_uv=False)
        return bool(sizes.min() > 1 / _CONDITION and sizes.max() < _CONDITION)

    def solve(self, right: Floats) -> Floats:
        plain = self._factors.solve(right)
        return plain - self._responses @ np.linalg.solve(self._capacitance, self._duals.T @ plain)

    @property
    def negatives(self) -> int:
        """Without symmetry only the sign of the determinant is sure: a term may take stability as well as give it."""
        small = self._capacitance
        values = np.linalg.eigvalsh(small + small.T) if self._symmetric else np.linalg.eigvals(small).real
        count = self._factors.negatives + int(
            np.count_nonzero(values > 0) - np.count_nonzero(self._signs > 0)
        )
        return count if self._symmetric else abs(count)
