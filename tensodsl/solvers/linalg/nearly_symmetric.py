"""Solves with an unsymmetric matrix by the factors of its symmetric part, and iterative refinement.

If that part is positive definite, so is that of each leading block. Every such block then has a positive
determinant, so no pivot of the whole matrix is negative.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.linalg.factorization import Factors, factorize

_SLOW = 0.3  # a correction this large beside the one before shows that the matrix is far from symmetric


@dataclass(eq=False)
class NearlySymmetric:
    matrix: sparse.csc_array
    definite: Factors  # of its symmetric part
    accuracy: float  # what is left to correct is no more than this, beside the solution
    negatives: int = 0
    _exact: Factors | None = None
    _contraction: float = 1.0  # the greatest ratio of a correction to the one before, once one has been made

    def solve(self, right: Floats) -> Floats:
        if not self._exact and (refined := self._refined(right)) is not None:
            return refined
        self._exact = self._exact or factorize(self.matrix)
        return self._exact.solve(right)

    def _refined(self, right: Floats) -> Floats | None:
        solution = self.definite.solve(right)
        size, ratios = np.abs(solution).max(), []
        while self._contraction * size > self.accuracy * np.abs(solution).max():
            correction = self.definite.solve(right - self.matrix @ solution)
            solution, before, size = solution + correction, size, np.abs(correction).max()
            ratios.append(size / before)
            self._contraction = max(ratios)
            if not self._contraction < _SLOW:
                return None
        return solution
