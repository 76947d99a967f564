"""A given field of projected forces: its checks, and its mean on each triangle."""

import numpy as np

from tensodsl.geometry.triangles import GAUSS_POINTS
from tensodsl.ir.arrays import Floats
from tensodsl.ir.forms import StressField
from tensodsl.solvers.elements.membrane.geometry import principal_forces, tensors
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.projected.plan import Plan, turned_left
from tensodsl.solvers.numerics.tolerances import NOISE

_STEP = 1e-6  # of the size of the plan
_LACKING = 1e-3  # lets through coefficients that are rounded to four digits
_SUSPECTS = 100


def sampled(field: StressField, points: Floats) -> Floats:
    return field(points.reshape(-1, 2)).reshape(*points.shape[:-1], 3)


def require_tension(forces: Floats) -> None:
    """`forces` is (t, k, 3), at k points of each triangle."""
    forces = np.where(np.isfinite(forces), forces, 0.0)
    slack = (principal_forces(forces)[1] <= NOISE * np.abs(forces).max(axis=2)).any(axis=1)
    if slack.any():
        raise NoForm("not_tension", triangles=np.flatnonzero(slack))


def checked_means(field: StressField, plan: Plan) -> Floats:
    """(t, 3). Raises NoForm unless the field is tension, and in equilibrium."""
    points = GAUSS_POINTS @ plan.points
    forces = sampled(field, points)
    require_tension(forces)
    _require_balance(_divergence(field, points, forces, plan.size))
    # Differences miss a jump, which shows in the resultant round a triangle.
    suspects = np.argsort(-_resultant(field, plan.points, 4))[:_SUSPECTS]
    lacking = np.zeros(len(points))
    lacking[suspects] = _resultant(field, plan.points[suspects], 500)
    _require_balance(lacking)
    return forces.mean(axis=1)


def _require_balance(lacking: Floats) -> None:
    if len(faulty := np.flatnonzero(~(lacking <= _LACKING))):
        raise NoForm("field", triangles=faulty[np.argsort(-lacking[faulty])], amount=float(lacking.max()))


def _divergence(field: StressField, points: Floats, forces: Floats, size: float) -> Floats:
    """(t,): over the size of its terms, and of the force that they would add up to across the plan."""
    steps = _STEP * size * np.eye(2)[:, None, None]
    slopes = tensors(sampled(field, points + steps) - sampled(field, points - steps)) / (2 * _STEP)
    terms = np.einsum("atkia->tkia", slopes)
    scale = np.abs(terms).sum(axis=(2, 3)) + np.abs(forces).max(axis=2)
    return (np.linalg.norm(terms.sum(axis=3), axis=2) / scale).max(axis=1)


def _resultant(field: StressField, corners: Floats, count: int) -> Floats:
    """(t,): of the forces on the sides of each triangle, over the sum of their sizes."""
    sides = np.roll(corners, -1, axis=1) - corners
    along = (np.arange(count)[:, None, None, None] + 0.5) / count
    means = tensors(sampled(field, corners + along * sides).mean(axis=0))
    pulls = np.einsum("tsab,tsb->tsa", means, turned_left(sides))
    return np.linalg.norm(pulls.sum(axis=1), axis=1) / np.linalg.norm(pulls, axis=2).sum(axis=1)
