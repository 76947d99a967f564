"""The Jordan algebra of many second-order cones x₀ ≥ |(x₁, x₂)| (Alizadeh and Goldfarb, 2003). Points are (k, 3)."""

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.solvers.numerics.columns import stacked

AXIS = np.array([1.0, 0.0, 0.0])
_MIRROR = np.array([1.0, -1.0, -1.0])
_NEVER = 1e-30  # the inverse of the room for a step that never leaves its cone


def dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("ki,ki->k", first, second)


def in_series(roots: Floats) -> Floats:
    """(k, 3, 3): R (I + RᵀR)⁻¹ Rᵀ, the stiffness R Rᵀ in series with a unit one. No large terms cancel.

    It is Q Qᵀ, where Q is the top of the columns of [R; I] once they are made orthonormal.
    """
    columns = np.zeros((3, 6, len(roots)))
    columns[:, :3], columns[:, 3:] = roots.T, np.eye(3)[:, :, None]
    for number, column in enumerate(columns):
        for earlier in columns[:number]:
            column -= np.einsum("ik,ik->k", earlier, column) * earlier
        column /= np.sqrt(np.einsum("ik,ik->k", column, column))
    return np.einsum("cik,cjk->ijk", columns[:, :3], columns[:, :3]).T


def determinant(points: Floats) -> Floats:
    radius = np.sqrt(dot(points[:, 1:], points[:, 1:]))
    return (points[:, 0] - radius) * (points[:, 0] + radius)


def product(first: Floats, second: Floats) -> Floats:
    """Jordan's, whose unit is the axis."""
    across = first[:, :1] * second[:, 1:] + second[:, :1] * first[:, 1:]
    return stacked(dot(first, second), *across.T)


def quotient(whole: Floats, divisor: Floats) -> Floats:
    """What gives the whole in its product with the divisor."""
    first = dot(divisor * _MIRROR, whole) / determinant(divisor)
    return stacked(first, *((whole[:, 1:] - first[:, None] * divisor[:, 1:]) / divisor[:, :1]).T)


def scaling(primal: Floats, dual: Floats) -> tuple[Floats, Floats]:
    """Nesterov and Todd's symmetric W (k, 3, 3), for which W primal = W⁻¹ dual, and its inverse."""
    sizes = np.sqrt(determinant(primal))[:, None], np.sqrt(determinant(dual))[:, None]
    primal, dual = primal / sizes[0], dual / sizes[1]
    middle = (dual + primal * _MIRROR) / np.sqrt(2 + 2 * dot(primal, dual))[:, None]
    root = (middle + AXIS) / np.sqrt(2 + 2 * middle[:, :1])
    boost = np.einsum("ki,kj->kij", 2 * root, root, order="F")
    boost -= np.diag(_MIRROR)
    ratio = np.sqrt(sizes[1] / sizes[0])[:, :, None]
    inverse = boost / ratio
    inverse *= np.outer(_MIRROR, _MIRROR)
    return ratio * boost, inverse


def room(points: Floats, steps: Floats) -> Floats:
    """(k,): how many of its steps take each inner point to the surface of its cone."""
    inside = determinant(points)
    slope, curve = dot(points * _MIRROR, steps) / inside, determinant(steps) / inside
    return 1 / np.maximum(np.sqrt(np.maximum(slope**2 - curve, 0)) - slope, _NEVER)
