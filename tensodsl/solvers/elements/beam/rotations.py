"""Finite rotations. Components run along the first axes of every array, and a small rotation keeps all its digits."""

from functools import cached_property

import numpy as np

from tensodsl.ir.arrays import Floats

_TINY = 1e-60  # added to a squared angle, so that it can divide
_SMALL = 0.01  # squared angles below this use series
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])
_FEW = 3000  # numbers; below this, the count of array operations matters more than their size

# Each table has the coefficients of a product: [i, j, k] takes part j of one factor times part k of the other to part i.
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(2, 0, 1)
_HAMILTON = np.zeros((4, 4, 4))
_HAMILTON[0], _HAMILTON[1:, 1:, 1:] = np.diag([1, -1, -1, -1]), _CROSS
_HAMILTON[:, 0] = _HAMILTON[:, :, 0] = np.eye(4)
_CONJUGATE = np.array([1.0, -1, -1, -1])
_OVER = _HAMILTON * _CONJUGATE[:, None]  # q* p
_MATRIX = np.einsum("imb,maj,b->ijab", _HAMILTON, _HAMILTON, _CONJUGATE)[1:, 1:].reshape(9, 4, 4)  # q v q*


def dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("i...,i...->...", a, b)


def cross(a: Floats, b: Floats) -> Floats:
    if a.size < _FEW and a.shape == b.shape:
        return a.take(_NEXT, 0) * b.take(_LAST, 0) - a.take(_LAST, 0) * b.take(_NEXT, 0)
    return times(skew(a), b)


def times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("ij...,j...->i...", matrices, vectors)


def skew(vectors: Floats) -> Floats:
    """The matrices of their cross product with others."""
    return (_CROSS.swapaxes(1, 2).reshape(9, 3) @ vectors.reshape(3, -1)).reshape(3, *vectors.shape)


def identity(scale: Floats) -> Floats:
    return np.multiply.outer(np.eye(3), scale)


def _product(table: Floats, first: Floats, second: Floats) -> Floats:
    pairs = first[:, None] * second
    return (table.reshape(-1, 16) @ pairs.reshape(16, -1)).reshape(len(table), *pairs.shape[2:])


class Quaternion:
    def __init__(self, parts: Floats) -> None:
        """(4, …), with the scalar first."""
        self.parts = parts

    @staticmethod
    def of(scalar: Floats, vector: Floats) -> "Quaternion":
        return Quaternion(np.concatenate([scalar[None], vector]))

    def __getitem__(self, index: int | slice | None) -> "Quaternion":
        return Quaternion(self.parts[:, index])

    def after(self, first: "Quaternion") -> "Quaternion":
        return Quaternion(_product(_HAMILTON, self.parts, first.parts))

    def to(self, other: "Quaternion") -> "Quaternion":
        """The rotation from this to the other, in the axes of this."""
        return Quaternion(_product(_OVER, self.parts, other.parts))

    @cached_property
    def matrix(self) -> Floats:
        return _product(_MATRIX, self.parts, self.parts).reshape(3, 3, *self.parts.shape[1:])

    def turn(self, vectors: Floats) -> Floats:
        return times(self.matrix, vectors)

    def turn_back(self, vectors: Floats) -> Floats:
        return times(self.matrix.swapaxes(0, 1), vectors)


class Rotation:
    """Given by a rotation vector of length a. T takes a change of that vector to a spin about fixed axes."""

    def __init__(self, vector: Floats) -> None:
        self.vector, self.square = vector, dot(vector, vector) + _TINY
        angle = np.sqrt(self.square)
        self.cosine, self.sine = np.cos(angle / 2), np.sin(angle / 2) / angle  # cos(a/2) and sin(a/2)/a

    @cached_property
    def versine(self) -> Floats:
        """(1 − cos a)/a²."""
        return 2 * self.sine**2

    @cached_property
    def remainder(self) -> Floats:
        """(a − sin a)/a³."""
        x = self.square
        series = 1 / 6 - x * (1 / 120 - x * (1 / 5040 - x * (1 / 362880 - x / 39916800)))
        return series if x.max(initial=0) < _SMALL else np.where(x < _SMALL, series, (1 - self._sinc) / x)

    @property
    def _sinc(self) -> Floats:
        return 2 * self.sine * self.cosine

    @property
    def quaternion(self) -> Quaternion:
        return Quaternion.of(self.cosine, self.sine * self.vector)

    @property
    def spin(self) -> Floats:
        """T."""
        vector = self.vector
        return (
            identity(self._sinc) + skew(self.versine * vector) + vector[:, None] * (self.remainder * vector)
        )

    def conjugate(self, moment: Floats) -> Floats:
        """Tᵀ times a moment: what does its work on a change of the rotation vector."""
        once = cross(self.vector, moment)
        return moment - self.versine * once + self.remainder * cross(self.vector, once)

    def conjugate_slope(self, moment: Floats) -> Floats:
        """(3, 3, …): the derivative of `conjugate` by the rotation vector."""
        vector, versine, remainder = self.vector, self.versine, self.remainder
        once, scaled = cross(vector, moment), remainder * moment
        radial = (2 * versine - self._sinc) * once + (versine - 3 * remainder) * cross(vector, once)
        outer = vector[:, None] * scaled + (radial / self.square - 2 * scaled)[:, None] * vector
        return skew(versine * moment) + identity(dot(vector, scaled)) + outer

    def moment(self, conjugate: Floats) -> Floats:
        """The inverse of `conjugate`. It has a pole at a full turn."""
        once = cross(self.vector, conjugate)
        factor = (1 - self.cosine / (2 * self.sine)) / self.square
        return conjugate + once / 2 + factor * cross(self.vector, once)


def halfway(first: Quaternion, second: Quaternion) -> tuple[Quaternion, Floats]:
    """The rotation midway between two, and the rotation vector from the first to the second in its axes."""
    between = first.to(second).parts
    sign, cosine, vector = np.copysign(1.0, between[0]), np.abs(between[0]), between[1:]
    sine = np.sqrt(dot(vector, vector) + _TINY)
    middle = (first.parts + sign * second.parts) / np.sqrt(2 + 2 * cosine)
    return Quaternion(middle), 2 * sign * np.arctan2(sine, cosine) / sine * vector


def quaternions(matrices: Floats) -> Floats:
    """(…, 4), scalar first, of rotation matrices (…, 3, 3) that turn by well under half a turn."""
    scalar = np.sqrt(1 + np.einsum("...ii", matrices))[..., None] / 2
    vector = matrices[..., _LAST, _NEXT] - matrices[..., _NEXT, _LAST]
    return np.concatenate([scalar, vector / (4 * scalar)], axis=-1)
