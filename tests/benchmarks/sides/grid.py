"""The square grid of the net benchmarks, for the peers."""

import numpy as np

RISE, TENSION = 0.1, 400e3  # m and N: about the peaks of the net in gusts, so that both weigh alike


def grid(n):
    """u and v from 0 to 1, whether each node is on the boundary, and the edges."""
    index = np.arange(n * n).reshape(n, n)
    u, v = (part.ravel() / (n - 1) for part in np.indices((n, n)))
    boundary = (u == 0) | (u == 1) | (v == 0) | (v == 1)
    first = np.concatenate([index[:-1].ravel(), index[:, :-1].ravel()])
    second = np.concatenate([index[1:].ravel(), index[:, 1:].ravel()])
    return u, v, boundary, np.column_stack([first, second])


def inner(edges, boundary):
    return edges[~boundary[edges].all(axis=1)]
