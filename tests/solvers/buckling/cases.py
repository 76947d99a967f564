"""Structures that buckle in known ways, and a short way to ask."""

import numpy as np

from tensodsl.ir.eigen import BucklingProblem
from tensodsl.ir.loading import Loading
from tensodsl.solvers.buckling import find_buckling
from tests.solvers.models import build, point


def buckle(reference, scaled, held=None, method="nonlinear", euler=np.nan, **options):
    """`scaled` and `held` are loadings, or forces by node."""
    scaled, held = (
        point(reference, load) if isinstance(load, dict) else load or Loading() for load in (scaled, held)
    )
    euler = np.broadcast_to(np.array(euler, float), len(reference.force))
    return find_buckling(reference, BucklingProblem(held, scaled, method, euler, **options))


def sprung_post(kx=100.0, ky=150.0, ea=1e6, lean=0.0, **options):
    """A bar of length 1 on a pin, whose top is held sideways by springs."""
    springs = {1: np.diag([kx, ky, 0.0])}
    return build([(0, 0, 0), (lean, 0, 1)], [(0, 1)], ea=ea, held=[0], springs=springs, **options)


def sprung_post_load(k, ea=1e6):
    """P = k l, where the load has shortened the bar to l."""
    return k / (1 + k / ea)


def two_bar_limit(rise, ea=1e6, rest=None):
    """The apex load is 2 EA z (1/l − 1/l₀), which is greatest where l³ = l₀ for a half span of 1."""
    rest = rest or np.hypot(1, rise)
    length = np.cbrt(rest)
    return 2 * ea * np.sqrt(length**2 - 1) * (1 / length - 1 / rest)
