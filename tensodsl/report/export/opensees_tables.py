"""What the tables of an OpenSeesPy script have in common."""

from typing import Any

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Beams, Structure, held_projections
from tensodsl.solvers.system.dofs import with_springs_held
from tensodsl.solvers.system.free_rotations import find_free_rotations

RIGID = 1e6  # times the stiffest member: a spring that stands for a support
WEAK = 1e-10  # times the softest member: a spring that stops a free motion


def joined(structure: Structure, beams: Beams) -> Bools:
    """(n,): the nodes that a beam turns."""
    ends = structure.members.ends[beams.members][~beams.released.all(axis=2)]
    return np.isin(np.arange(len(structure.positions)), ends)


def spin_holds(structure: Structure) -> Floats:
    """(n, 3, 3): projections on the axes at which the analysis holds a rotation that nothing resists."""
    beams, supports = structure.beams, structure.rotation_supports
    if not (beams and supports):
        return np.zeros((len(structure.positions), 3, 3))
    supported = held_projections(with_springs_held(supports))
    holds = find_free_rotations(beams, structure.members.ends[beams.members], supported).holds
    return holds * joined(structure, beams)[:, None, None]


def rows(ids: Ints, *columns: Floats | Ints | list[Any]) -> list[Any]:
    """Each starts with its node or member, counted from 1."""
    lists = [column if isinstance(column, list) else (column + 0).tolist() for column in columns]
    return list(zip((ids + 1).tolist(), *lists, strict=True))
