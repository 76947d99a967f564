"""The same job in other words: turned and shifted, renumbered, or in other units."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from tests.jobs.job import Job
from tests.jobs.writing import IMPERIAL, METRIC


class Variant(NamedTuple):
    name: str
    job: Job
    numbers: np.ndarray  # of each node of the original
    turn: np.ndarray = np.eye(3)
    units: dict = METRIC


def turned(original, random):
    job, turn = deepcopy(original), Rotation.from_rotvec([0, 0, random.uniform(0, 2 * np.pi)]).as_matrix()
    job.centre = np.append(random.uniform(-500, 500, 2), 0)
    job.points = job.points @ turn.T + job.centre
    job.snow, job.wind = (load._replace(slope=turn @ load.slope) for load in (job.snow, job.wind))
    for faces in job.faces:
        faces.warp = None if faces.warp is None else turn @ faces.warp
    return Variant("turned", job, np.arange(len(job.points)), turn)


def renumbered(original, random):
    """Nodes, statements, members and faces come in another order, and start at another end or corner."""
    job, numbers = deepcopy(original), random.permutation(len(original.points))

    def shuffled(rows):
        return random.permutation([np.roll(numbers[row], random.integers(len(row))) for row in rows])

    job.points[numbers] = original.points
    job.supports = [(numbers[nodes], axes) for nodes, axes in reversed(job.supports)]
    random.shuffle(job.members)
    for group in job.members:
        group.ends = shuffled(group.ends)
    for faces in job.faces:
        faces.corners = shuffled(faces.corners)
    job.combos = dict(reversed(job.combos.items()))
    return Variant("renumbered", job, numbers)


def in_other_units(original, random):
    return Variant("in other units", original, np.arange(len(original.points)), units=IMPERIAL)


VARIANTS = turned, renumbered, in_other_units
