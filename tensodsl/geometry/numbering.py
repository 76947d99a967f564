"""Numbers things in the order in which they first appear."""

import numpy as np

from tensodsl.geometry.polygons import Array, Polygons


def first_appearances(keys: Array) -> tuple[Array, Array]:
    """Where each distinct key first stands, in order, and for each key its number among those."""
    if len(keys) < 2 or (keys.ndim == 1 and _all_differ(keys)):
        return np.arange(len(keys)), np.arange(len(keys))
    axis = 0 if keys.ndim > 1 else None
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True, axis=axis)
    is_first = np.zeros(len(keys), bool)
    is_first[first] = True
    return np.flatnonzero(is_first), (np.cumsum(is_first)[first] - 1)[inverse.ravel()]


def _all_differ(keys: Array) -> bool:
    """The usual case, and a plain sort finds it in a fraction of the time that numbering takes."""
    return _rise(keys) or _rise(np.sort(keys))


def _rise(keys: Array) -> bool:
    return bool((keys[:-1] < keys[1:]).all())


def without_gaps(numbers: Array, count: int) -> tuple[Array, Array]:
    """Which of the numbers below `count` occur, in ascending order, and the place of each among those."""
    occurs = np.zeros(count, bool)
    occurs[numbers] = True
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[numbers]


def renumbering(stays: Array) -> Array:
    """For each row, its place among those that stay, or −1."""
    return np.where(stays, np.cumsum(stays) - 1, -1)


def least_connected(count: int, pairs: Array) -> Array:
    """For each of `count` things, the least that the (k, 2) pairs connect it to. It needs no SciPy."""
    numbers, (first, second) = np.arange(count), pairs.T
    while (numbers[first] != numbers[second]).any():
        least = np.minimum(numbers[first], numbers[second])
        np.minimum.at(numbers, np.append(numbers[first], numbers[second]), np.tile(least, 2))
        while (numbers[numbers] != numbers).any():
            numbers = numbers[numbers]
    return numbers


def distinct(values: Array) -> Array:
    return values[first_appearances(values)[0]]


def locate(keys: Array, among: Array) -> Array:
    """The place of each key in `among`, or −1."""
    if not len(among):
        return np.full(keys.shape, -1)
    order = np.argsort(among, kind="stable")
    places = order[np.minimum(np.searchsorted(among, keys, sorter=order), len(among) - 1)]
    return np.where(among[places] == keys, places, -1)


def edge_keys(pairs: Array) -> Array:
    """Equal for two edges between the same nodes, whichever way they run."""
    first, second = (pairs[..., end].astype(np.int64, copy=False) for end in (0, 1))
    return np.minimum(first, second) << 32 | np.maximum(first, second)


def face_keys(faces: Polygons) -> Array:
    """Equal for two faces with the same sides: a sum of 64-bit hashes (SplitMix64)."""
    mixed = edge_keys(faces.sides).astype(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return faces.total(mixed)


def stretches(starts: Array, sizes: Array) -> Array:
    """So many consecutive numbers from each start, one stretch after another."""
    return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
