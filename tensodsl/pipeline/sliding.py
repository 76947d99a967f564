"""Sliding runs in the reference state: one force where they have no friction, and where they would slip."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tensodsl.geometry.numbering import without_gaps
from tensodsl.geometry.vectors import angles_between
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.states import ReferenceState
from tensodsl.ir.structure import Structure
from tensodsl.pipeline.form import weightless_where_unknown
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.system.dofs import connected_parts
from tensodsl.solvers.system.loads import total_loads


class Joint(NamedTuple):
    excess: float  # of the difference in tension over the grip, as a share of the run's greatest tension
    member: int
    node: int
    behind: float
    ahead: float


def with_runs_as_orbits(structure: Structure) -> Structure:
    """So that `prestress` gives one force to all the pieces of a run without friction."""
    orbit = structure.members.orbit
    pieces = [run.members for run in structure.runs if not run.friction.any()]
    if not pieces:
        return structure
    alike = np.vstack([np.column_stack([orbit[members[:-1]], orbit[members[1:]]]) for members in pieces])
    merged = without_gaps(connected_parts(len(orbit), alike)[orbit], len(orbit))[1]
    return replace(structure, members=replace(structure.members, orbit=merged))


def evened(structure: Structure, force: Floats, rest_length: Floats, cut: Ints) -> tuple[Floats, Floats]:
    """The forces and rest lengths, once the runs without friction that have a `cut` piece have slid to one force."""
    force, rest_length = force.copy(), rest_length.copy()
    for members, nodes, friction in structure.runs:
        if friction.any() or not (np.isin(members, cut).any() and force[members].any()):
            continue
        length, whole = lengths(np.diff(structure.positions[nodes], axis=0)), rest_length[members].sum()
        force[members] = structure.members.axial_stiffness[members] * max(length.sum() - whole, 0) / whole
        rest_length[members] = length * whole / length.sum()
    return force, rest_length


def slipping_joints(state: ReferenceState, tolerance: float) -> list[Joint]:
    """The worst joint of each run whose tensions break the capstan law by more than this share, worst first."""
    structure, found = weightless_where_unknown(state.structure), []
    if not structure.runs:
        return []
    loads = total_loads(structure, state.load, np.nan_to_num(state.rest_length)).members
    for members, nodes, friction in structure.runs:
        chords = np.diff(structure.positions[nodes], axis=0)
        pull = (state.force[members] / lengths(chords))[:, None] * chords
        leaving, arriving = pull + loads[members] / 2, np.roll(pull - loads[members] / 2, 1, axis=0)
        turn = angles_between(leaving, arriving)
        ahead, behind = lengths(leaving), lengths(arriving)
        excess = np.abs(ahead - behind) - np.tanh(friction * turn / 2) * (ahead + behind)
        excess[0] *= nodes[0] == nodes[-1]
        if excess[worst := int(excess.argmax())] > tolerance * ahead.max():
            share = excess[worst] / max(ahead.max(), behind.max())
            found.append(Joint(share, members[worst], nodes[worst], behind[worst], ahead[worst]))
    return sorted(found, reverse=True)
