"""Many small vectors or matrices, (k, …), stored column by column.

NumPy then runs its inner loop over the k items and not over the three parts of one, which is several times as fast.
Arithmetic and `einsum` keep that order. Masks, `column_stack` and `@` lose it, so these take their place.
"""

import numpy as np

from tensodsl.ir.arrays import Bools, Floats


def stacked(*columns: Floats) -> Floats:
    """(k, n) from n columns (k,)."""
    return np.array(columns).T


def chosen(items: Floats, which: Bools) -> Floats:
    return items.T.compress(which, axis=-1).T


def filled(count: int, item: Floats) -> Floats:
    """(count, …): so many copies of an item."""
    return item.T[..., None].repeat(count, axis=-1).T


def apply(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("kij,kj->ki", matrices, vectors)


def product(first: Floats, second: Floats) -> Floats:
    """Of matrices."""
    return np.einsum("kij,kjl->kil", first, second)
