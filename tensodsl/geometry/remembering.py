"""Spares the work on a shape that is asked for again and again, as it is for each load and each state."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any, TypeVar, TypeVarTuple

import numpy as np

Arrays = TypeVarTuple("Arrays")
T = TypeVar("T")


def remembering(function: Callable[[*Arrays], T]) -> Callable[[*Arrays], T]:
    """Its last result. The arguments are arrays or tuples of them, and are compared by value, so they may change."""
    last: tuple[Any, T] | None = None

    def remembered(*arguments: *Arrays) -> T:
        nonlocal last
        if (known := last) is None or not _are_equal(known[0], arguments):
            last = known = deepcopy(arguments), function(*arguments)
        return deepcopy(known[1])

    return remembered


def _are_equal(first: Any, second: Any) -> bool:
    return all(map(_are_equal, first, second)) if isinstance(first, tuple) else np.array_equal(first, second)
