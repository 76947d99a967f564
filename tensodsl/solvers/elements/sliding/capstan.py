"""Stick and slip at the joints of runs, to first order about given rest lengths.

Where a cable turns by θ with the friction μ, the tensions on the two sides differ by no more than the factor
e^(μθ) of Euler and Eytelwein. That is, their difference, the drag, is at most tanh(μθ/2) times their sum, the grip.

Joint j lies before piece j. Its slip is the rest length that has passed into that piece from the one before.
Joint 0 closes a loop, and is a clamp in any other run. Shapes are for k runs of p pieces.
"""

from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Bools, Floats
from tensodsl.solvers.elements.sliding.chains import sizes
from tensodsl.solvers.elements.sliding.spans import Ends
from tensodsl.solvers.numerics.tolerances import NOISE

_CREEP = 1e-10  # of a joint's stiffness: it keeps a loop that slips at every joint from running round
_ALL_AT_ONCE = 3  # rounds for each piece in which any number of joints may change; then only one does


class Slip(NamedTuple):
    """(k, p) each."""

    amount: Floats
    moving: Bools
    sense: Floats  # in which friction is overcome: 1, −1, or 0 where there is none to overcome


def fed(slips: Floats) -> Floats:
    """(k, p, …): the rest length that these slips add to each piece."""
    return slips - np.concatenate([slips[:, 1:], slips[:, :1]], axis=1)


def _behind(of_pieces: Floats) -> Floats:
    """(k, p, …): for each joint, the value of the piece before it."""
    return np.concatenate([of_pieces[:, -1:], of_pieces[:, :-1]], axis=1)


class Joints:
    def __init__(self, ends: Ends, friction: Floats, clamped: Bools, noise: Floats) -> None:
        """`noise` (k, 1) is the force that rounding leaves in doubt."""
        shaped = [values.reshape(*friction.shape, *values.shape[1:]) for values in ends]
        # The axis of two has the side ahead of each joint, and then the side behind it.
        tension, direction, tension_slopes, direction_slopes = (
            np.concatenate([values[:, :, :1], _behind(values[:, :, 1:])], axis=2) for values in shaped
        )
        cosine = np.einsum("kpi,kpi->kp", direction[:, :, 0], direction[:, :, 1])
        sine = sizes(direction[:, :, 0] - cosine[..., None] * direction[:, :, 1])
        closing = np.einsum("kpei,kpeiz->kpez", direction[:, :, ::-1], direction_slopes)
        turn_slopes = -closing / np.where(sine > NOISE, sine, np.inf)[..., None, None]
        share, total = np.tanh(friction * np.arctan2(sine, cosine) / 2), tension.sum(axis=2)
        self.drag, self.grip = tension[:, :, 0] - tension[:, :, 1], share * total
        self._drag_slopes = tension_slopes * [[1], [-1]]
        self._grip_slopes = share[..., None, None] * tension_slopes
        # In terms of the lesser tension, which is the same where the joint slips and is tamer far from that.
        by_turn = friction * (1 + share) * np.maximum(tension.min(axis=2), 0)
        self._grip_slopes += by_turn[..., None, None] * turn_slopes
        self.easing = -shaped[2][..., 3].mean(axis=2)  # how fast more cable lowers the tension of each piece
        stiffness = np.abs(self.easing) + _behind(np.abs(self.easing))
        self._stiffness = np.where(stiffness > 0, stiffness, 1.0)
        self._clamped, self.noise = clamped, noise

    def slip(self, now: Slip, viscosity: Floats) -> Slip:
        """Those that keep the law, by Murty's (1974) exchange of the joints that break it.

        `viscosity` (k, p) resists any change in the rest length of a piece from that of `now`.
        """
        free = ~self._clamped & (self.grip <= self.noise)
        sense = np.where(free | self._clamped, 0, now.sense)
        viscous = np.stack([-viscosity, _behind(viscosity)], axis=2)
        drag_rates = _by_slips(self._drag_slopes[..., 3] + viscous)
        grip_rates = _by_slips(self._grip_slopes[..., 3])
        count = sense.shape[1]
        for exchange in range((_ALL_AT_ONCE + count) * count):
            moving = free | (sense != 0)
            matrix = self._of_moving(drag_rates - sense[..., None] * grip_rates, moving)
            right = np.where(moving, sense * self.grip - self.drag, now.amount * self._stiffness)
            change = np.linalg.solve(matrix, right[..., None])
            found = Slip(np.where(moving, now.amount + change[..., 0], 0), moving, sense)
            drag, grip = self.drag + (drag_rates @ change)[..., 0], self.grip + (grip_rates @ change)[..., 0]
            stops = (sense != 0) & (sense * found.amount * self._stiffness < self.noise / 8)
            starts = ~(moving | self._clamped) & (np.abs(drag) > grip + self.noise)
            if not (wrong := stops | starts).any():
                break
            if exchange >= _ALL_AT_ONCE * count:
                wrong &= np.cumsum(wrong, axis=1) == 1
            sense = np.where(wrong, np.sign(drag) * starts, sense)
        return found

    def _of_moving(self, rates: Floats, moving: Bools) -> Floats:
        """(k, p, p): with a row that only holds its slip for each joint that sticks."""
        own = np.where(moving, _CREEP * moving.all(axis=1, keepdims=True), 1) * self._stiffness
        return rates * moving[..., None] - own[..., None] * np.eye(moving.shape[1])

    def _law(self, moving: Bools, sense: Floats) -> tuple[Floats, Floats]:
        """The slopes (k, p, 2, 4) of the law at the joints that move, and its derivative (k, p, p) by the slips."""
        slopes = (self._drag_slopes - sense[..., None, None] * self._grip_slopes) * moving[..., None, None]
        return slopes, self._of_moving(_by_slips(slopes[..., 3]), moving)

    def feed_slopes(self, moving: Bools, sense: Floats) -> Floats:
        """(k, p, p, 3): the derivative of each rest length by each chord, while these joints go on slipping."""
        slopes, matrix = self._law(moving, sense)
        by_chords = _by_pieces(slopes[..., :3])
        slips = np.linalg.solve(matrix, -by_chords.reshape(*moving.shape, -1))
        return fed(slips).reshape(by_chords.shape)

    def runs_away(self, slip: Slip) -> Bools:
        """(k,): whether a little more slip would draw more cable after it."""
        if (self.easing > 0).all():
            return np.zeros(len(self.easing), bool)
        return np.asarray(np.linalg.eigvals(self._law(slip.moving, slip.sense)[1]).real.max(axis=1) > 0)


def _by_pieces(slopes: Floats) -> Floats:
    """(k, p, p, …) by all the pieces, from (k, p, 2, …) by those ahead of and behind each joint."""
    joints = np.arange(count := slopes.shape[1])
    whole = np.zeros((len(slopes), count, count, *slopes.shape[3:]))
    whole[:, joints, joints], whole[:, joints, joints - 1] = slopes[:, :, 0], slopes[:, :, 1]
    return whole


def _by_slips(slopes: Floats) -> Floats:
    """(k, p, p) from the derivatives (k, p, 2) by the rest lengths on the two sides."""
    whole = _by_pieces(slopes)
    return whole - _behind(whole.mT).mT
