"""The nodes at which no prestress can balance, as where a support was forgotten."""

import numpy as np

from tensodsl.geometry.vectors import chords_between, normalized
from tensodsl.ir.arrays import Ints
from tensodsl.ir.structure import Kind, Structure

_SQUARE = 1e-9  # a cosine below this is a right angle


def pulled_one_way(structure: Structure) -> Ints:
    """Those with no support, and either one member or cables and struts that all act to one side."""
    ends, kinds, supports = structure.members.ends, structure.members.kind, structure.supports
    count, at = len(structure.positions), ends.T.ravel()
    along = normalized(chords_between(structure.positions, ends))
    pulls = along * np.select([kinds == Kind.CABLE, kinds == Kind.STRUT], [1, -1])[:, None]
    pulls, total = np.vstack([pulls, -pulls]), np.zeros((count, 3))
    np.add.at(total, at, pulls)
    against = np.bincount(at, (pulls * total[at]).sum(axis=1) < _SQUARE, count)
    members = np.bincount(at, minlength=count)
    is_held = np.isin(np.arange(count), ends[kinds == Kind.BEAM])
    is_held |= supports.supported()
    return np.flatnonzero(~is_held & (members > 0) & ((against == 0) | (members == 1)))
