"""The forces of members of given length in a fixed shape: the least ‖N‖ with A N = p and the right signs.

They are the stretches Aᵀu of a truss of unit springs, in which a spring of the wrong sign goes slack.
"""

import numpy as np

from tensodsl.ir.arrays import Bools, Floats
from tensodsl.solvers.elements.chords import between_ends, end_forces, straight_tangent
from tensodsl.solvers.elements.vectors import dots, lengths, sum_at
from tensodsl.solvers.formfinding.shared.network import Network
from tensodsl.solvers.linalg.factorization import Factorization, factorize
from tensodsl.solvers.numerics.line_search import step_length
from tensodsl.solvers.numerics.newton import iterate
from tensodsl.solvers.numerics.tolerances import TINY

_SHIFT = 1e-12  # keeps mechanisms from making the matrix singular
_LOOSE_SHIFT = 1e-4  # the same, where loads act along the mechanisms
_SLACK = 1e-8  # the stiffness of a slack spring
_STEPS = 40


class LeastForces:
    """The truss of unit springs: one in place of each member whose force is `unknown`."""

    def __init__(self, network: Network, positions: Floats, unknown: Bools) -> None:
        self._assembler, self._system = network.assembler, network.system
        chords = self._system.chords(positions)
        self._direction = chords * (unknown / np.maximum(lengths(chords), TINY))[:, None]

    def carried(self, force: Floats) -> Floats:
        """The loads on the free dofs that these forces balance."""
        ends, count = end_forces(force[:, None] * self._direction), len(self._system.structure.positions)
        return self._assembler.reduce(sum_at(self._system.ends, ends, count))

    def nearest(self, loads: Floats) -> Floats:
        """Least squares, for a shape that cannot quite carry these (n, 3) loads."""
        factors = self.factorize(np.ones(len(self._direction), bool), _LOOSE_SHIFT)
        return self.stretch(factors.solve(self._assembler.reduce(loads)))

    def stretch(self, free: Floats) -> Floats:
        return dots(self._direction, self._system.chords(self._assembler.expand(free)))

    def factorize(self, engaged: Bools, shift: float) -> Factorization:
        springs = straight_tangent(self._direction, np.where(engaged, 1, _SLACK), np.zeros(len(engaged)))
        matrix = self._assembler.matrix(self._assembler.assemble([between_ends(springs)]))
        matrix.data[self._assembler.diagonal] += shift
        return factorize(matrix)


def least_like(network: Network, positions: Floats, force: Floats, signs: Floats, tolerance: float) -> Floats:
    """Redundant lengths leave a self-stress open. This picks the least forces of these signs, if it finds any."""
    rigid = np.isfinite(network.given.length)
    if not rigid.any():
        return force
    springs = _OneWaySprings(LeastForces(network, positions, rigid), force * rigid, signs, tolerance)
    stretch, converged, _ = iterate(springs, np.zeros(len(force)), _STEPS)
    return np.where(rigid & converged, springs.forces(stretch), force)


class _OneWaySprings:
    """Newton's method on the stretches, until the springs balance what `force` does."""

    def __init__(self, truss: LeastForces, force: Floats, signs: Floats, tolerance: float) -> None:
        self._truss, self._force, self._signs, self._tolerance = truss, force, signs, tolerance
        self._loads = truss.carried(force)
        self._engaged: Bools | None = None

    def forces(self, stretch: Floats) -> Floats:
        return np.where(self._signs * stretch < 0, 0.0, stretch)

    def converged(self, stretch: Floats) -> bool:
        self._residual = self._loads - self._truss.carried(self.forces(stretch))
        return bool(np.abs(self._residual).max(initial=0) <= self._tolerance)

    def correction(self, stretch: Floats) -> Floats:
        engaged = self._signs * stretch >= 0
        if self._engaged is None or (engaged != self._engaged).any():
            self._engaged, self._factors = engaged, self._truss.factorize(engaged, _SHIFT)
        return self._truss.stretch(self._factors.solve(self._residual))

    def update(self, stretch: Floats, change: Floats) -> Floats:
        def fall(alpha: float) -> float:
            return float((self._force - self.forces(stretch + alpha * change)) @ change)

        return stretch + step_length(fall, fall(0)) * change
