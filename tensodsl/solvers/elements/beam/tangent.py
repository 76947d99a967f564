"""The tangent stiffness of a corotational segment: the second derivative of the energy in `law`.

It is found first by nine numbers in the middle axes: the move of the second end against the first, the spin of those
axes, and the bend. A rate is a derivative by these, an array (3, 9, k). The chain rule then leads to the rows.
A second derivative is symmetric, so a term may stand for its transpose too, and the symmetric part is taken.
"""

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.elements.beam.law import SIDES, Actions, Deformation, x_cross
from tensodsl.solvers.elements.beam.rotations import Rotation, dot, identity, skew, times
from tensodsl.solvers.elements.beam.tension import NO_EXCESS, Excess

_MOVE, _SPIN, _BEND = slice(0, 3), slice(3, 6), slice(6, 9)
_BEND_RATE = np.eye(9)[_BEND, :, None]


def tangent(shape: Deformation, axes: Floats, lever: float) -> Floats:
    """Blocks (k, a, a, 3, 3), by the rows. `axes` (3, 3, k) are those of the reference state."""
    actions, to_rotation = shape.actions(shape.stresses, shape.given.load), axes[:, :, None] / lever
    spins = times(shape.rotations.spin, to_rotation)
    if shape.is_hinged:
        spins[:, :, 2:] = shape.nodes.turn(spins[:, :, 2:])
    spins = shape.middle.turn_back(spins)
    chain = _by_rows(shape, shape.middle.turn_back(axes), spins)
    inner = _symmetric(_of_strains(shape, actions) + _of_middle_axes(shape, actions))
    size = spins.shape[2] + 2
    blocks = (chain.mT @ inner @ chain).reshape(-1, size, 3, size, 3).swapaxes(2, 3).copy()

    # A moment that is held does other work on a rotation vector as that grows, and on a hinge as its node turns.
    slopes = shape.rotations.conjugate_slope(shape.on_rotations(actions.moments))
    own = _symmetric(times(to_rotation.swapaxes(0, 1), times(slopes, to_rotation)))
    for row in range(2, size):
        blocks[:, row, row] += own[:, row - 2]
    for end in (0, 1) if shape.is_hinged else ():
        turned = times(skew(actions.moments[:, end] / 2), spins[:, :, end])
        coupling = times(spins[:, :, 2 + end].swapaxes(0, 1), turned).T
        blocks[:, 2 + end, 4 + end] += coupling
        blocks[:, 4 + end, 2 + end] += coupling.mT
    return blocks


def _symmetric(matrices: Floats) -> Floats:
    """(k, …, n, n) from (n, n, …, k)."""
    return np.ascontiguousarray((matrices + matrices.swapaxes(0, 1)).T) / 2


def _by_rows(shape: Deformation, move: Floats, spins: Floats) -> Floats:
    """(k, 9, 3 a): the derivative of the nine numbers, from the spins (3, 3, a − 2, k) that the rotations give."""
    count, slopes = spins.shape[2], shape.slopes
    bend = times(slopes.bend_by_spin, spins) * np.tile(SIDES, (count // 2, 1))
    chain = np.zeros((move.shape[-1], 9, count + 2, 3))
    parts = chain.transpose(1, 3, 2, 0)
    parts[_MOVE, :, :2] = SIDES * move[:, :, None]
    parts[_SPIN, :, 2:], parts[_BEND, :, 2:] = spins / 2 - times(slopes.lag_by_bend, bend), bend
    return chain.reshape(len(chain), 9, -1)


def _of_strains(shape: Deformation, actions: Actions) -> Floats:
    """(9, 9, k): of the strains and the load. Each array that has the name of a quantity is its rate."""
    given, axial, lean, along = shape.given, shape.axial, actions.lean, shape.direction
    excess, length, turning = shape.excess or NO_EXCESS, given.length, given.turning[1:]
    span, direction, fixed = np.zeros((9, len(axial))), *np.zeros((2, 3, 9, len(axial)))
    span[_MOVE] = along
    direction[:, _MOVE] = identity(1 / shape.span) - along[:, None] * (along / shape.span)
    direction[:, _SPIN], fixed[:, _SPIN] = skew(along), x_cross(skew(actions.load))
    helix = identity(shape.bend[0] / 24)
    helix[:, 0] += shape.bend / 24
    sway = x_cross(direction)
    sway[:, _BEND] = -x_cross(helix)
    curvature = times(skew(shape.bend), sway)
    curvature[:, _BEND] += np.eye(3)[:, :, None] - skew(shape.sway)
    stretch = span + dot(shape.slopes.stretch_by_sway, sway)
    stretch[_BEND] += shape.slopes.stretch_by_bend
    if shape.tension:
        stretch += _straightening(shape, shape.tension.slopes, curvature[1:], sway[1:], fixed[1:])

    share, pull = given.in_bending[1:], axial * shape.span - dot(lean, along)
    rates = np.concatenate([stretch[None], curvature, sway[1:], direction])
    moduli = [
        given.along * shape.firmness,
        given.turning[0],
        *(turning * (1 + excess.bend)),
        *(12 * turning * share * (1 + share * excess.sway) + axial * length / 5 * share**2),
        *(pull, pull, pull),
    ]
    whole = np.einsum("iak,ibk->abk", rates, np.array(moduli)[:, None] * rates)

    # The stresses, times the second derivatives of the strains.
    whole[_MOVE] -= (2 * along / shape.span)[:, None] * dot(lean, direction)
    whole[_BEND] += 2 * fixed - times(skew(2 * shape.stresses[1:4]), sway)
    bowing = whole[_BEND, _BEND]
    bowing[0] -= lean / 12
    bowing[0, 0] += axial * length * given.polar
    bowing[1:, 1:] += identity(axial * length / 12)[1:, 1:]
    if shape.tension:
        whole[_BEND][1:] += 2 * excess.end_moment[:, None] * fixed[1:]
        whole -= np.einsum("ik,iak,ibk->abk", excess.sag / (5 * turning), fixed[1:], fixed[1:])
    return whole


def _straightening(
    shape: Deformation, slopes: Excess, curvature: Floats, sway: Floats, fixed: Floats
) -> Floats:
    """The rate of the stretch that strong tension adds, from the rates about y and z."""
    given, moments, by_force = (
        shape.given,
        shape.fixed_end_moments,
        Excess(*shape.per_force * np.array(slopes)),
    )
    turning = given.turning[1:]
    return (
        dot(by_force.bend * turning * shape.curvature[1:], curvature)
        + dot(by_force.sway * 12 * turning * (given.in_bending * shape.bent_sway)[1:], sway)
        + dot(by_force.end_moment * moments, _BEND_RATE[1:])
        + dot(by_force.end_moment * shape.bend[1:] - by_force.sag * moments / (5 * turning), fixed)
    )


def _of_middle_axes(shape: Deformation, actions: Actions) -> Floats:
    """(9, 9, k): of the chord and the load, which stay as the axes turn, and of the ends, which do not quite follow."""
    whole, pulling = np.zeros((9, 9, len(shape.span))), skew(actions.force)
    whole[_SPIN, _MOVE] = 2 * pulling
    whole[_SPIN, _SPIN] = times(pulling, skew(shape.span * shape.direction))
    whole[_SPIN, _SPIN] -= times(skew(x_cross(actions.offset)), skew(actions.load))
    halves = Rotation(SIDES / 2 * shape.bend[:, None])  # from the middle to each end
    whole[_SPIN, _BEND] = times(skew(SIDES / 2 * actions.moments), halves.spin).sum(axis=2)
    whole[_BEND, _BEND] = halves.conjugate_slope(actions.moments / -4).sum(axis=2)
    return whole
