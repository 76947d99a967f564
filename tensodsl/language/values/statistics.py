"""Statistics of arrays that arrive one after another, in memory that does not grow with their number."""

import numpy as np

from tensodsl.ir.arrays import Floats, greatest_in_size

_BUCKETS = 120
_MOST_FRAMES, _FEWEST_FRAMES, _FILMED_VALUES = 600, 20, 1_000_000


class Statistics:
    def __init__(self, first: Floats) -> None:
        self._count, self._squares = 1, np.zeros(first.shape)
        self._last, self._rise = first, np.zeros(first.shape)
        self.sharpest_crest = np.zeros(first.shape)  # the most that a rise has lessened in one step
        self.mean, self.least, self.greatest = first.copy(), first.copy(), first.copy()

    def add(self, values: Floats) -> None:
        """Welford's update, which keeps the digits of a small swing about a large mean."""
        self._count += 1
        change = values - self.mean
        self.mean += change / self._count
        self._squares += change * (values - self.mean)
        np.minimum(self.least, values, out=self.least)
        np.maximum(self.greatest, values, out=self.greatest)
        rise = values - self._last
        np.maximum(self.sharpest_crest, self._rise - rise, out=self.sharpest_crest)
        self._last, self._rise = values, rise

    @property
    def deviation(self) -> Floats:
        return np.sqrt(np.maximum(self._squares, 0) / self._count)

    @property
    def peak(self) -> Floats:
        """The value of greatest size."""
        return greatest_in_size(self.least, self.greatest)


class Film:
    """Evenly spaced instants of a motion, to play it. A large structure gets fewer of them."""

    def __init__(self, steps: int) -> None:
        self._steps, self.stride = steps, 1
        self.frames: list[tuple[Floats, ...]] = []

    def add(self, number: int, *arrays: Floats) -> None:
        if not number:
            room = _FILMED_VALUES // sum(array.size for array in arrays)
            self.stride = max(1, -(-self._steps // min(max(room, _FEWEST_FRAMES), _MOST_FRAMES)))
        if number % self.stride == 0:
            self.frames.append(tuple(array.astype(np.float32) for array in arrays))


class PlotEnvelope:
    """Enough of each value's course to plot it: its extremes in each of a fixed number of spans."""

    def __init__(self, steps: int, step: float, shape: tuple[int, ...]) -> None:
        self._count = min(steps + 1, _BUCKETS)
        self._steps, self._duration = steps, steps * step
        self._least = np.full((self._count, *shape), np.inf, np.float32)
        self._greatest = -self._least

    def add(self, number: int, values: Floats) -> None:
        bucket = number * self._count // (self._steps + 1)
        np.minimum(self._least[bucket], values, out=self._least[bucket], casting="unsafe")
        np.maximum(self._greatest[bucket], values, out=self._greatest[bucket], casting="unsafe")

    def curve(self, node: int, axis: int) -> tuple[Floats, Floats]:
        """Times and values."""
        pairs = np.column_stack([self._least[:, node, axis], self._greatest[:, node, axis]]).astype(float)
        falling = np.gradient(pairs.mean(axis=1)) < 0
        pairs[falling] = pairs[falling, ::-1]
        return np.linspace(0, self._duration, pairs.size), pairs.ravel()
