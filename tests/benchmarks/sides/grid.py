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


def save_square(path, cells, corners):
    """Of 20 m, as an OBJ file, with faces of three or four corners."""
    n = int(cells) + 1
    u, v, *_ = grid(n)
    first = np.arange(1, n * n + 1).reshape(n, n)[:-1, :-1].ravel()
    in_cell = [[0, n, n + 1], [0, n + 1, 1]] if corners == "3" else [[0, n, n + 1, 1]]
    faces = (first[:, None, None] + in_cell).reshape(-1, int(corners))
    with open(path, "w", encoding="utf-8") as file:
        np.savetxt(file, 20 * np.column_stack([u, v]), "v %.12g %.12g 0")
        np.savetxt(file, faces, "f" + " %d" * int(corners))
    return []
