"""The choices of a first design: a plan, a mesh, cloth, loads, and steel that is sized by rules of thumb."""

from itertools import pairwise

import numpy as np

import tensodsl
from tests.jobs.job import Fabric, Faces, Section, Spread

UP = np.array([0.0, 0.0, 1.0])
AS_DRAWN = {"length": ".length"}
_TUBES = np.array([48, 60, 76, 89, 114, 140, 168, 219, 273, 324, 406, 508, 610, 762, 914, 1219, 1620]) / 1000
_FINE_MESHES = 0.04  # of the jobs


class Dice:
    def __init__(self, seed):
        self._random = np.random.default_rng(seed)

    def between(self, low, high):
        """To three figures, as an engineer would write it."""
        return float(f"{self._random.uniform(low, high):.3g}")

    def pick(self, *choices):
        return choices[self._random.integers(len(choices))]

    def chance(self, share):
        return bool(self._random.random() < share)

    def direction(self):
        return polar(1, self.between(0, 2 * np.pi))


def polar(radius, angle, z=0.0):
    return np.array([radius * np.cos(angle), radius * np.sin(angle), z])


def on_ground(point):
    return point * [1, 1, 0]


def around(items):
    """Each with the next, and the last with the first."""
    return list(pairwise([*items, items[0]]))


def plan(dice, count, radius, oblong, irregular):
    """(count, 3): the corners of a convex polygon. `irregular` is the share of its angle by which each may stray."""
    angles = [(k + 0.5 + dice.between(-irregular, irregular)) * 2 * np.pi / count for k in range(count)]
    return np.array([polar(radius, angle) for angle in angles]) * [1, 1 / oblong, 1]


def inradius(corners):
    """The least distance in plan from the origin to a side."""
    return min(np.cross(a, b)[2] / np.linalg.norm(b - a) for a, b in around(on_ground(corners)))


def mesh_size(dice, usual, cable_spans=()):
    """Each edge cable gets a node to sag."""
    size = usual * (dice.between(0.4, 0.6) if dice.chance(_FINE_MESHES) else dice.between(0.85, 1.3))
    return min([size, *(0.6 * span for span in cable_spans)])


def side_lengths(corners):
    return [np.linalg.norm(b - a) for a, b in around(corners)]


def meshed(outline, size, rings=(), lines=()):
    """The points and triangles of `membrane_mesh`. A job lists them, so that its variants have the very same mesh."""
    arguments = f"{_points(outline)}, {size} m, rings = {_runs(rings)}, lines = {_runs(lines)}, view = up"
    result = tensodsl.run(
        text=f"mesh drawn = membrane_mesh({arguments}); membrane cloth: drawn.faces; support drawn.nodes: pinned"
    )
    return result.positions, np.array(result.membranes["corners"])


def _points(run):
    return f"{[tuple(point.tolist()) for point in run]} m"


def _runs(runs):
    return f"[{', '.join(map(_points, runs))}]"


def along(job, run):
    """(k, 2): the edges between the nodes that lie on a run of straight pieces."""
    edges = []
    for start, end in pairwise(run):
        share = (job.points - start) @ (end - start) / np.sum((end - start) ** 2)
        off = np.linalg.norm(job.points - start - np.outer(share, end - start), axis=1)
        nodes = np.flatnonzero((off < 1e-6) & (np.abs(share - 0.5) < 0.5 + 1e-9))
        edges += pairwise(nodes[np.argsort(share[nodes])])
    return np.array(edges)


def closed(points):
    return [*points, points[0]]


def cover(job, dice, mesh, tension, warp, ratio=1.0):
    """Coated polyester or glass. `ratio` is that of the prestress along the warp to that across it."""
    stiffness = dice.between(500e3, 2000e3)
    weft = stiffness * dice.between(0.6, 1)
    fabric = Fabric(
        stiffness, weft, weft / dice.pick(10, 20, 40), dice.between(0.1, 0.6), dice.between(0.7, 1.6), 2e-5
    )
    job.faces.append(Faces("cloth", job.nodes(mesh[0])[mesh[1]], fabric, (tension * ratio, tension), warp))


def load(job, dice, radius):
    """Gives the job one or two load states, and returns the greater load per area, which the steel is sized for."""
    snow, wind = dice.between(200, 1200), dice.between(200, 1100) * dice.pick(1, 1, -0.7)
    job.snow = Spread(snow, snow * dice.pick(0, 0.4, 0.8) / radius * dice.direction())
    job.wind = Spread(wind, wind * dice.between(0.2, 2) / radius * dice.direction())
    job.heat = dice.between(15, 40) * dice.pick(-1, 1)
    job.combos = {
        "snowy": dice.pick(
            {"dead": 1, "snow": 1},
            {"dead": 1.35, "snow": 1.5},
            {"dead": 1, "snow": 1, "wind": 0.6},
            {"dead": 1, "snow": 1, "heat": 0.6},
        ),
        "windy": dice.pick(
            {"dead": 1, "wind": 1}, {"dead": 1, "wind": 1.5}, {"dead": 1, "wind": 1, "heat": 1}
        ),
    }
    if dice.chance(0.85):
        del job.combos[dice.pick("snowy", "windy")]
    return 1.3 * max(snow, abs(wind))


def rope(dice, force):
    diameter = np.sqrt(4 / np.pi * force / dice.between(250e6, 700e6))
    return Section(max(round(diameter, 3), 0.006), None, dice.pick(100e9, 130e9, 160e9), 8300.0)


def tube(dice, thrust=0.0, buckling_length=1.0, moment=0.0):
    """The least that has a margin on its stress and on Euler's load. The margins go from lean to generous."""
    allowed, margin, slenderness = dice.between(120e6, 330e6), dice.between(2, 5), dice.between(18, 40)
    for diameter in _TUBES:
        section = Section(diameter, round(diameter / slenderness, 4), 210e9)
        stress = thrust / section.area + moment * diameter / 2 / section.inertia
        if stress < allowed and section.euler_load(buckling_length) > margin * thrust:
            break
    return section


def posts(job, dice, heads, thrust, shear, **attributes):
    """Cantilevers from the ground."""
    height = heads[:, 2].max()
    feet, section = job.nodes(on_ground(heads)), tube(dice, thrust, 2 * height, shear * height)
    job.add(
        "beam", f"post_{len(job.members)}", np.column_stack([feet, job.nodes(heads)]), section, **attributes
    )
    job.support(feet, "fixed")
