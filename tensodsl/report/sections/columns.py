"""Columns of numbers that share their decimals, so that they line up."""

import math
from collections.abc import Iterable

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.language.values.options import unit_size

_MOST_DECIMALS = 6


class NumberColumn:
    def __init__(
        self, values: Iterable[float], unit: str, digits: int = 4, resolution: float | None = None
    ) -> None:
        """The largest value gets `digits` figures, or more if `resolution`, in SI, asks for them."""
        self._size = unit_size(unit)
        largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0) / self._size
        decimals = digits - 1 - math.floor(math.log10(largest) + 1e-6) if largest > 1e-9 else 0
        if resolution:
            decimals = max(decimals, math.ceil(-math.log10(resolution / self._size) - 1e-9))
        self._decimals = min(max(decimals, 0), _MOST_DECIMALS)

    def __call__(self, value: float) -> str:
        return f"{value / self._size:z.{self._decimals}f}" if math.isfinite(value) else "-"

    def span(self, values: Floats) -> str:
        """From the least to the greatest of those that are known. Empty if none is."""
        known = values[~np.isnan(values)]
        return " to ".join(dict.fromkeys([self(known.min()), self(known.max())])) if len(known) else ""
