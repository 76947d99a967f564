"""Short names for array types, and small measures of arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def extent_of(points: Floats) -> Floats:
    """Along each axis. Column by column is many times as fast as `np.ptp(points, axis=0)`."""
    return np.array([np.ptp(column) for column in points.T])


def first_largest(sizes: Floats) -> int:
    """The first that is the largest but for rounding, so that symmetric copies give a steady answer."""
    return int(np.argmax(sizes >= (1 - 1e-9) * sizes.max()))


def greatest_in_size(least: Floats, greatest: Floats) -> Floats:
    """The end of each range that is further from zero, with its sign."""
    return np.where(-least > greatest, least, greatest)
