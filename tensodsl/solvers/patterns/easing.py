"""Compensation that falls to nothing at corners, and along edges that are fixed to something rigid."""

import numpy as np

from tensodsl.geometry.curves import nearest
from tensodsl.geometry.triangles import GAUSS_POINTS
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.patterns import Places, Tailoring
from tensodsl.solvers.numerics.tolerances import TINY
from tensodsl.solvers.patterns.surface import Piece, Surface, places_along


def easing_stretch(surface: Surface, piece: Piece, tailoring: Tailoring) -> Floats | None:
    """(t, 2, 2): the stretch that each triangle needs, so that less is taken off it by the compensation.

    At a node that is in every direction. By an edge it is along the edge only, as the cloth can still be
    pulled towards it. Where zones overlap, the stronger holds.
    """
    easing, short = tailoring.details.easing, np.array(tailoring.compensation)
    if not len(easing.sizes):
        return None
    starts, ends = surface.points[easing.pairs.T]
    samples = (GAUSS_POINTS @ piece.points[piece.corners]).reshape(-1, 3)
    away = np.minimum(nearest(samples, starts, ends)[0] / easing.sizes, 1)
    shares = (1 + np.cos(np.pi * away)).reshape(-1, 3, len(starts)).mean(axis=1) / 2
    at_nodes, on_edges = (shares * easing.is_node).max(axis=1), shares * ~easing.is_node
    along = np.einsum("tai,ti->ta", piece.mesh.axes, (ends - starts)[on_edges.argmax(axis=1)])
    along /= np.maximum(np.linalg.norm(along, axis=1, keepdims=True), TINY)
    restoring = short / (1 - short)
    amount = (1 - at_nodes) * on_edges.max(axis=1) * (along**2 @ restoring)
    by_edges = amount[:, None, None] * along[:, :, None] * along[:, None]
    return np.eye(2) + at_nodes[:, None, None] * np.diag(restoring) + by_edges


def is_eased(surface: Surface, piece: Piece, run: Ints, easing: Places) -> bool:
    """Whether a run of points lies wholly on eased edges, and so has to be cut to its full length."""
    return bool((places_along(surface, piece.points[run], easing) >= 0).all())
