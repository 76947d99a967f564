"""What a cubic leaves out of a beam in strong tension, whose bending gathers near its ends.

With x = (l/2) √(N/EI), the exact stiffnesses of a beam-column (Livesley and Chandler, 1956) are x coth x for a
bend and x² / 3 (x coth x − 1) for a sway, against 1 + x²/3 and 1 + x²/15 for the cubic. An even load has
3 (x coth x − 1) / x² times its usual end moments. The differences are added to the energy as functions of N, and N
is the force at which that energy is stationary.
"""

from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats

ONSET = 0.02  # of x²; below it the cubic is right to 1e-5, and is used alone
_ITERATIONS = 30
_CONVERGED = 1e-9  # of the force; one more step leaves the square of that
_SERIES = 1.0  # of x², below which the closed form would lose digits
# 15 (1 − 3 (x coth x − 1) / x²) / x² in powers of x², from the Bernoulli numbers
_TERMS = 45 * np.array([1 / 45, -2 / 945, 1 / 4725, -2 / 93555, 1382 / 638512875, -4 / 18243225, 3617 / 162820783125,
                        -87734 / 38979295480125, 349222 / 1531329465290625, -310732 / 13447856940643125,
                        472728182 / 201919571963756521875, -2631724 / 11094481976030578125])  # fmt: skip


class Excess(NamedTuple):
    """Exact less cubic, each over its value with no axial force."""

    bend: Floats
    sway: Floats
    end_moment: Floats
    sag: Floats  # of the load between clamped ends


NO_EXCESS = Excess(*np.zeros((4, 2, 1)))


class Tension(NamedTuple):
    force: Floats
    excess: Excess  # each (2, k), about y and z
    slopes: Excess  # by x²
    firmness: Floats  # the derivative of the force by that of the cubic law


def _excess(square: Floats) -> tuple[Excess, Excess]:
    """At these x², and its derivative by them. It fades in smoothly from the onset."""
    acts = square > ONSET
    square = np.where(acts, square, 1.0)
    z, rate = acts * (square - ONSET) ** 2 / square, acts * (1 - (ONSET / square) ** 2)
    large = z > _SERIES
    near, far = np.where(large, 0, z), np.where(large, z, 1)
    fading = np.exp(-2 * np.sqrt(far))
    coth = np.sqrt(far) * (1 + fading) / (1 - fading)  # x coth x
    moment, slope = 3 * (coth - 1) / far, 3 * (2 + far - coth - coth**2) / (2 * far**2)
    sag = np.where(large, 15 * (1 - moment) / far, np.polyval(_TERMS[::-1], near))
    sag_slope = np.where(large, -(15 * slope + sag) / far, np.polyval(np.polyder(_TERMS[::-1]), near))
    lost, lost_slope = z * sag / 15, (sag + z * sag_slope) / 15
    values = -z * lost / 3, lost / (1 - lost) - z / 15, -lost, sag - 1
    slopes = -(lost + z * lost_slope) / 3, lost_slope / (1 - lost) ** 2 - 1 / 15, -lost_slope, sag_slope
    return Excess(*values), Excess(*(rate * one for one in slopes))


def in_tension(cubic: Floats, along: Floats, per_force: Floats, weights: Excess) -> Tension:
    """`cubic` is the force by the cubic law, `along` is EA/l₀ and `per_force` is x²/N.

    The energy that is added is the sum of the excess times the `weights`.
    """
    force, small = cubic, 1e-6 * (np.abs(cubic) + ONSET / per_force.max(axis=0))
    for _ in range(_ITERATIONS):
        tried = np.array([force - small, force, force + small])
        slopes = _excess(per_force * tried[:, None])[1]
        below, misfit, above = (
            tried - cubic - along * (per_force * sum(map(np.multiply, weights, slopes))).sum(axis=1)
        )
        rate = 2 * small / (above - below)
        step = misfit * rate
        force = np.where(force - step > force / 4, force - step, np.where(force > 0, force / 4, force))
        if (np.abs(step) <= _CONVERGED * np.abs(force)).all():
            break
    return Tension(force, *_excess(per_force * force), rate)


def moments_between(first: Floats, last: Floats, load: Floats, x: Floats, s: Floats) -> Floats:
    """The exact moment at the shares `s` of the length, from those at the ends and 8 times that of the load."""

    def fading(share: Floats) -> Floats:  # sinh(2 x share) / sinh(2 x)
        return np.exp(2 * x * (share - 1)) * np.expm1(-4 * x * share) / np.expm1(-4 * x)

    start, end = fading(1 - s), fading(s)
    return first * start + last * end + load * (1 - start - end) / (4 * x**2)
