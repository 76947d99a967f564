"""The law of a cloth that carries no compression, for any anisotropy.

Forces are written in a basis where the stiffness is the identity. Those without compression then fill the cone
y₀² ≥ b₁y₁² + b₂y₂², and the force of a strain is the point of that cone nearest to its elastic force. Half its
square is the relaxed energy of tension-field theory, which is convex.
"""

from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Bools, Floats
from tensodsl.solvers.numerics.columns import chosen, stacked

_DETERMINANT = np.array([[0, 0.5, 0], [0.5, 0, 0], [0, 0, -1]])  # a quadratic form of warp, weft and shear
_ITERATIONS = 60


def cone_basis(stiffness: Floats) -> tuple[Floats, Floats]:
    """The basis (t, 3, 3), whose columns are forces, and the b (t, 2) of its cone."""
    root = np.linalg.cholesky(stiffness)
    values, vectors = np.linalg.eigh(root.transpose(0, 2, 1) @ _DETERMINANT @ root)
    basis = root @ vectors[:, :, ::-1]
    return basis * np.sign(basis[:, :1, :1] + basis[:, 1:2, :1]), -values[:, 1::-1] / values[:, 2:]


class TensionField:
    """`trial` (t, 3) is the force that the cloth would have if it could not wrinkle."""

    def __init__(self, trial: Floats, narrowness: Floats, wrinkles: Bools) -> None:
        squares = trial[:, 1:] ** 2
        self.taut = ~wrinkles | (trial[:, 0] >= np.sqrt((squares * narrowness).sum(axis=1)))
        self.wrinkled = ~self.taut & (-trial[:, 0] < np.sqrt((squares / narrowness).sum(axis=1)))
        beyond = chosen(trial, self.wrinkled)
        self._sizes = np.abs(beyond).max(axis=1, keepdims=True)
        self._rim = _nearest(beyond / self._sizes, chosen(narrowness, self.wrinkled))
        self.force = trial * self.taut[:, None]
        self.force[self.wrinkled] = self._sizes * self._rim.force

    def tangent(self) -> Floats:
        """(t, 3, 3): the derivative of the force by the trial force."""
        matrices = (np.eye(3)[:, :, None] * self.taut).T
        matrices[self.wrinkled] = self._rim.tangent()
        return matrices


class _Rim(NamedTuple):
    """The point t (r, w₁, w₂) of the cone's surface. It is nearest to z if (2t − 1) r = z₀."""

    t: Floats
    b: Floats
    divisors: Floats  # t + (1 − t) b
    w: Floats  # z₁ and z₂ over the divisors
    r: Floats
    r_rate: Floats  # by t

    @staticmethod
    def at(t: Floats, trial: Floats, b: Floats) -> "_Rim":
        divisors = t[:, None] + (1 - t[:, None]) * b
        w = trial[:, 1:] / divisors
        r = np.sqrt((b * w * w).sum(axis=1))
        return _Rim(t, b, divisors, w, r, (b * w * w * (b - 1) / divisors).sum(axis=1) / r)

    @property
    def force(self) -> Floats:
        return self.t[:, None] * stacked(self.r, *self.w.T)

    def tangent(self) -> Floats:
        t, lean = self.t[:, None], self.b * self.w / self.r[:, None]
        t_rates = stacked(np.ones(len(t)), *((1 - 2 * t) * lean / self.divisors).T)
        t_rates /= (2 * self.r + (2 * self.t - 1) * self.r_rate)[:, None]
        rows = (self.w * self.b / self.divisors)[:, :, None] * t_rates[:, None]
        rows[:, [0, 1], [1, 2]] += t / self.divisors
        return np.concatenate([np.einsum("ti,tij->tj", lean, rows)[:, None], rows], axis=1)


def _nearest(trial: Floats, b: Floats) -> _Rim:
    """1/r is concave in t, so Newton's method never overshoots from this start. Isotropy needs one step."""
    rim = _Rim.at((trial[:, 0] > 0) * 1.0, trial, b)
    for _ in range(_ITERATIONS):
        ratio = trial[:, 0] / rim.r
        step = (ratio + 1 - 2 * rim.t) / (2 + ratio * rim.r_rate / rim.r)
        rim = _Rim.at(np.clip(rim.t + step, 0, 1), trial, b)
        if np.abs(step).max(initial=0) < 1e-11:
            break
    return rim
