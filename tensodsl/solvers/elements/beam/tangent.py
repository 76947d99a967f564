"""The tangent stiffness of a corotational segment: the second derivative of the energy in `law`.

A rate is the derivative of a vector by the n numbers of `moved`. It is an array (3, n, k), in the middle axes unless it
says otherwise. The second variation of the energy is a sum of products of two rates, which are gathered in pairs.
The sum is symmetric, so a pair may stand for its transpose too.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.elements.beam.law import SIDES, Actions, Deformation, x_cross
from tensodsl.solvers.elements.beam.rotations import Rotation, dot, skew, times
from tensodsl.solvers.elements.beam.tension import NO_EXCESS, Excess

_Pairs = Iterator[tuple[Floats, Floats]]


class _Rates(NamedTuple):
    move: Floats  # of the second end against the first
    ends: tuple[Floats, Floats]  # their spins
    spin: Floats  # of the middle axes
    bend: Floats


def tangent(shape: Deformation) -> Floats:
    """(k, n, n), by the rows of `moved` and then their components."""
    actions = shape.actions(shape.stresses, shape.given.load)
    spins = _spins(shape)
    rates = _rates(shape, spins)
    pairs = [*_of_strains(shape, actions, rates), *_of_middle(shape, actions, rates)]
    if shape.is_hinged:
        pairs += [(spins[2 + end], times(skew(actions.moments[:, end]), spins[end])) for end in (0, 1)]
    left, right = (np.concatenate(side) for side in zip(*pairs, strict=True))
    whole = np.einsum("iak,ibk->abk", left, right)
    slopes = shape.rotations.conjugate_slope(shape.on_rotations(actions.moments))
    for row in range(len(spins)):
        own = slice(3 * row + 3, 3 * row + 6)
        whole[own, own] += slopes[:, :, row]
    return (whole + whole.swapaxes(0, 1)).T / 2


def _in_row(matrices: Floats, row: int, shape: Deformation) -> Floats:
    """The rate of these matrices times one row of `moved`."""
    rate = np.zeros((3, 3 + 3 * shape.rotations.vector.shape[1], matrices.shape[-1]))
    rate[:, 3 * row : 3 * row + 3] = matrices
    return rate


def _spins(shape: Deformation) -> list[Floats]:
    """Of the two nodes, and then of any hinges."""
    spins = shape.rotations.spin
    if shape.is_hinged:
        spins[:, :, 2:] = shape.nodes.turn(spins[:, :, 2:])
    spins = shape.middle.turn_back(spins)
    return [_in_row(spins[:, :, row], row + 1, shape) for row in range(spins.shape[2])]


def _rates(shape: Deformation, spins: list[Floats]) -> _Rates:
    first, second = (spins[0] + spins[2], spins[1] + spins[3]) if shape.is_hinged else spins
    bend = times(shape.slopes.bend_by_spin, second - first)
    spin = (first + second) / 2 - times(shape.slopes.lag_by_bend, bend)
    return _Rates(_in_row(shape.middle.matrix.swapaxes(0, 1), 0, shape), (first, second), spin, bend)


def _of_strains(shape: Deformation, actions: Actions, rates: _Rates) -> _Pairs:
    """As if the spin of the middle axes and the bend were the unknowns. Each name is a rate."""
    given, axial, lean, (move, _, spin, bend) = shape.given, shape.axial, actions.lean, rates
    excess, length, turning = shape.excess or NO_EXCESS, given.length, given.turning[1:]
    span, around = dot(shape.direction, move), skew(shape.direction)
    direction = (move - shape.direction[:, None] * span) / shape.span + times(around, spin)
    sway = x_cross(direction - shape.bend[0] / 24 * bend - (shape.bend / 24)[:, None] * bend[0])
    curvature = bend - times(skew(shape.sway), bend) + times(skew(shape.bend), sway)
    fixed = times(x_cross(skew(actions.load)), spin)[1:]

    stretch = span + dot(shape.slopes.stretch_by_bend, bend) + dot(shape.slopes.stretch_by_sway, sway)
    if shape.tension:
        stretch += _straightening(shape, curvature[1:], sway[1:], bend[1:], fixed)
    yield stretch[None], (given.along * shape.firmness * stretch)[None]

    rigidity = given.turning.copy()
    rigidity[1:] *= 1 + excess.bend
    yield curvature, rigidity[:, None] * curvature

    share = given.in_bending[1:]
    against_sway = 12 * turning * share * (1 + share * excess.sway) + axial * length / 5 * share**2
    yield sway[1:], against_sway[:, None] * sway[1:] + times(skew(2 * shape.stresses[1:4])[1:], bend)

    on_bend = axial * length / 12 * bend
    on_bend[0] = axial * length * given.polar * bend[0] - dot(lean / 12, bend)
    on_bend[1:] += 2 * fixed
    if shape.tension:
        on_bend[1:] += 2 * excess.end_moment[:, None] * fixed
        yield fixed, -(excess.sag / (5 * turning))[:, None] * fixed
    yield bend, on_bend

    pull = axial * shape.span - dot(lean, shape.direction)
    yield direction, pull * direction - (2 * lean / shape.span)[:, None] * span

    # The chord and the load keep their directions while the axes turn.
    pulling = skew(actions.force)
    lever = shape.span * times(pulling, around) - times(skew(x_cross(actions.offset)), skew(actions.load))
    yield spin, times(lever, spin) + 2 * times(pulling, move)


def _straightening(
    shape: Deformation, curvature: Floats, sway: Floats, bend: Floats, fixed: Floats
) -> Floats:
    """The rate of the stretch that strong tension adds, from rates about y and z."""
    assert shape.tension
    turning, moment = shape.given.turning[1:], shape.fixed_end_moments
    slopes = Excess(*(shape.per_force * one for one in shape.tension.slopes))
    return (
        dot(slopes.bend * turning * shape.curvature[1:], curvature)
        + dot(slopes.sway * 12 * turning * (shape.given.in_bending * shape.bent_sway)[1:], sway)
        + dot(slopes.end_moment * moment, bend)
        + dot(slopes.end_moment * shape.bend[1:] - slopes.sag * moment / (5 * turning), fixed)
    )


def _of_middle(shape: Deformation, actions: Actions, rates: _Rates) -> _Pairs:
    """The work of the end moments in what is of second order between the spins of the ends and those unknowns."""
    moments = actions.moments
    first, second = (times(skew(moments[:, end]), rates.ends[end] - rates.spin) for end in (0, 1))
    yield rates.spin, first + second
    halves = Rotation(SIDES / 2 * shape.bend[:, None])
    yield rates.bend, times(halves.conjugate_slope(moments).sum(axis=2) / -4, rates.bend)
