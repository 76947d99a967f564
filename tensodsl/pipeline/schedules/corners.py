"""Corner plates: the cables that meet at each, with their tangents, and the pull that they add up to."""

from typing import NamedTuple

import numpy as np

from tensodsl.geometry.joints import end_tangents
from tensodsl.geometry.vectors import normalized
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.pipeline.form import weightless_where_unknown
from tensodsl.pipeline.schedules.cables import Cabling, Stressed
from tensodsl.pipeline.solution import Solution
from tensodsl.solvers.system.loads import total_loads

_BALANCED = 1e-3  # of the greatest cable force at a plate: a lesser pull has no direction


class Plates(NamedTuple):
    nodes: Ints
    points: Floats
    pulls: Floats  # (p, 3)
    plate: Ints  # (k,) in order, for each cable that leaves a plate
    members: Ints  # (k,)
    forces: Floats  # (k,)
    tangents: Floats  # (k, 3) away from the plate
    pulling: Bools  # (k,) it is part of the pull, and does not hold the plate against it


def corner_plates(solution: Solution, cabling: Cabling, under: Stressed) -> Plates:
    state, nodes = under.equilibrium, cabling.nodes
    points = solution.structure.positions + state.displacements
    present = under.standing.present["member"]
    tips = np.flatnonzero((cabling.is_cable & present).repeat(2))
    onward = np.full(len(nodes), -1)
    smooth = cabling.smooth[present[cabling.smooth // 2].all(axis=1)]
    onward[smooth] = smooth[:, ::-1]

    def count(some: Ints) -> Ints:
        return np.bincount(nodes[some], minlength=len(points))

    ending = tips[onward[tips] < 0]
    of_cloth = count(ending[cabling.on_cloth[ending // 2]]) > 0
    plates = np.flatnonzero(of_cloth | ((count(ending) > 1) & (count(ending) == count(tips))))
    tips = tips[np.isin(nodes[tips], plates)]
    tips = tips[np.argsort(nodes[tips], kind="stable")]
    members, here, plate = tips // 2, points[nodes[tips]], np.searchsorted(plates, nodes[tips])

    chords = points[nodes[tips ^ 1]] - here
    pulls = _end_forces(solution, under, members, normalized(chords))
    forces = np.linalg.norm(pulls, axis=1)
    tangents = normalized(np.where(forces[:, None] > 0, pulls, chords))
    # Cloth curves a cable all along, so the first chord is off by half the turn at a node of the mesh.
    curved = cabling.is_mesh_node[nodes[tips ^ 1]] & (onward[tips ^ 1] >= 0)
    beyond = points[nodes[onward[tips[curved] ^ 1] ^ 1]]
    tangents[curved] = end_tangents(chords[curved], beyond - here[curved])

    pulling = cabling.on_cloth[members] | ~of_cloth[nodes[tips]]
    totals, greatest = np.zeros((len(plates), 3)), np.zeros(len(plates))
    np.add.at(totals, plate, (forces * pulling)[:, None] * tangents)
    np.maximum.at(greatest, plate, forces)
    totals[np.linalg.norm(totals, axis=1) < _BALANCED * greatest] = 0
    return Plates(plates, points[plates], totals, plate, members, forces, tangents, pulling)


def _end_forces(solution: Solution, under: Stressed, members: Ints, directions: Floats) -> Floats:
    """On a node at the end of each member: a pull along the chord, and half the load that hangs on it."""
    state, rest = under.equilibrium, solution.weighed_lengths()
    half = total_loads(weightless_where_unknown(solution.structure), under.loading, rest).members[members] / 2
    forces, along = state.force_range[members], np.abs(np.vecdot(half, directions))
    # A cable that sags has its greatest force at its upper end, and not along its chord.
    sagging = np.sqrt(np.maximum(forces[:, 1] ** 2 - np.vecdot(half, half) + along**2, 0)) - along
    return np.where(state.sag[members] > 0, sagging, forces.mean(axis=1))[:, None] * directions + half
