"""Broyden's method (1965), which learns the slopes of a few costly equations from the steps that it takes."""

import numpy as np

from tensodsl.ir.arrays import Floats


def limited_step(slopes: Floats, misses: Floats, stride: float) -> Floats:
    """Newton's step, shortened so that no unknown changes by more than `stride`."""
    step = np.linalg.lstsq(slopes, -misses)[0]
    return step / max(1, np.abs(step).max() / stride)


def updated_slopes(slopes: Floats, step: Floats, change: Floats) -> Floats:
    """The nearest slopes that would have foreseen this change of the misses."""
    return slopes + np.outer(change - slopes @ step, step) / (step @ step)
