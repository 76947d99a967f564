"""Spoked wheels and cable domes. One that is `flawed` cannot stand, for a reason that is known."""

import numpy as np

from tests.jobs import design
from tests.jobs.design import AS_DRAWN, along, around, closed, polar, rope, tube
from tests.jobs.job import Faces, Flaw, Job, Quantity, Stage


def _ring(count, radius, z, oblong, turn=0.0):
    return np.array([polar(radius, (k + turn) * 2 * np.pi / count, z) for k in range(count)]) * [
        1,
        1 / oblong,
        1,
    ]


def _band(outer, inner):
    """The triangles between two rings of nodes. The inner one may be a single node, repeated."""
    pairs = zip(around(outer), around(inner), strict=True)
    return [face for (a, b), (c, d) in pairs for face in ((a, b, c), (c, b, d)) if len(set(face)) == 3]


def _links(first, second):
    return np.unique(np.column_stack([first, second]), axis=0)


def _compression_ring(job, dice, rim, thrust, weight, on_columns):
    radius = np.linalg.norm(rim[0, :2])
    section = tube(dice, thrust, radius * 2 * np.pi / len(rim) * 1.5, 0.004 * thrust * radius)
    job.add("beam", "ring", along(job, closed(rim)), section)
    if on_columns:
        design.posts(job, dice, rim, 2 * weight / len(rim), 0.2 * weight / len(rim))


def wheel(dice, flawed):
    """Cladding on a prestressed wheel, or cloth whose form is found together with the wheel."""
    job, count, radius = Job("wheel"), dice.pick(6, 8, 8, 10, 12), dice.between(8, 35)
    eaves, oblong, has_cloth = dice.between(0.3, 0.5) * radius, dice.pick(1, 1, 1.1, 1.2), dice.chance(0.4)
    opening = dice.between(0.3, 0.55) if has_cloth or dice.chance(0.5) else 0
    rise, drop = (radius * (1 - opening) * dice.between(0.12, 0.28) for _ in range(2))
    rim, high, low = (
        _ring(count, radius * share, eaves + z, oblong)
        for share, z in ((1, 0), (opening, rise), (opening, -drop))
    )
    greatest, tension = design.load(job, dice, radius), dice.between(2000, 4000)
    weight = greatest * np.pi * radius**2 * (1 - opening**2) / oblong
    spoke = (
        weight / 2 / count * radius * (1 - opening) / drop
    )  # in a lower one, were it alone to carry the load
    level, hoop = dice.between(0.4, 1.5), spoke / (2 * np.sin(np.pi / count))
    if has_cloth:
        spokes = list(zip(rim, high, strict=True))
        mesh = design.meshed(rim, design.mesh_size(dice, 0.36 * radius), rings=[high], lines=spokes)
        design.cover(job, dice, mesh, tension, None)
        level += 2 * tension * radius / hoop  # or the cloth would leave the upper spokes nothing to carry
    given, most = AS_DRAWN if has_cloth else {}, 1 + level
    outer, top, foot = map(job.nodes, (rim, high, low))
    upper = np.vstack([along(job, pair) for pair in zip(rim, high, strict=True)])
    job.add("cable", "upper", upper, rope(dice, most * spoke * drop / rise), **given)
    job.add("cable", "lower", _links(outer, foot), rope(dice, most * spoke), **given)
    job.add(
        "strut", "flying", _links(foot, top), tube(dice, most * weight / len(set(top)), rise + drop), **given
    )
    if opening:
        pull = {"q": Quantity(round(level * hoop / np.linalg.norm(low[1] - low[0])), "per width")}
        job.add("cable", "crown", along(job, closed(high)), rope(dice, most * hoop * drop / rise), **given)
        job.add("cable", "hoop", around(foot), rope(dice, most * hoop), **(pull if has_cloth else {}))
    if not has_cloth:
        job.faces.append(Faces("cover", np.array(_band(outer, top))))
        job.prestress = "lower", round(level * spoke)
    _compression_ring(job, dice, rim, most * hoop * (1 + drop / rise), weight, on_columns=not flawed)
    if flawed:
        job.flaw = Flaw("on two bearings, about which it tips", "too few supports")
        job.support(outer[:2], "z")
    elif dice.chance(0.4):
        last = dice.pick({"shorten": ("lower", 2e-4 * radius)}, {"add": (job.faces[0].name,)})
        job.stages = [Stage("erected"), Stage("finished", **last)]
    return job


def dome(dice, flawed):
    """Geiger's has radial trusses. In Levy's each ring is turned by half a bay."""
    job, is_levy, radius = Job("dome"), dice.chance(0.5), dice.between(15, 50)
    rings = dice.pick(2, 2, 3)
    count = dice.pick(10, 12) if is_levy and rings == 3 else dice.pick(6, 8, 10)
    eaves, oblong, slope = 0.3 * radius, dice.pick(1, 1, 1.1, 1.25), np.tan(dice.between(0.3, 0.55))
    rise, narrowing = radius * dice.between(0.14, 0.26), np.cos(np.pi / count) if is_levy else 1
    run = radius * narrowing**rings / sum(narrowing**k for k in range(rings))
    greatest = design.load(job, dice, radius)
    weight, level = greatest * np.pi * radius**2 / oblong, dice.between(0.6, 2)
    hoop = 0.6 * weight / (2 * np.pi * slope)  # in the outer one, from the load alone
    rim = _ring(count, radius, eaves, oblong)
    outer, reach, cover = job.nodes(rim), radius, []
    for k in range(1, rings + 1):
        reach, force = (reach * narrowing - run) * (k < rings), (1 + level) * hoop * 0.5 ** (k - 1)
        levels = eaves + rise * (1 - (1 - k / rings) ** 2), job.points[outer[0], 2] - run * slope
        top, foot = (job.nodes(_ring(count, reach, z, oblong, is_levy * k / 2)) for z in levels)
        starts = [outer, np.roll(outer, -1)] if is_levy else [outer]
        radial = force * 2 * np.pi / count
        for name, ends in (("ridge", top), ("diagonal", foot)):
            links = _links(np.concatenate(starts), np.tile(ends, len(starts)))
            job.add("cable", f"{name}_{k}", links, rope(dice, 1.3 * radial))
        thrust = radial * slope * count / len(set(top))
        job.add("strut", f"flying_{k}", _links(foot, top), tube(dice, thrust, levels[0] - levels[1]))
        if k < rings and not (flawed and k == 1):
            job.add("cable", f"hoop_{k}", around(foot), rope(dice, force))
        cover, outer = cover + _band(outer, top), top
    job.faces.append(Faces("cover", np.array(cover)))
    job.prestress = "hoop_1", round(level * hoop)
    if flawed:  # nothing pulls the feet of the outer posts inwards
        job.flaw, job.prestress = (
            Flaw("no outer hoop", "nothing holds .*self-stress"),
            ("ridge_1", job.prestress[1]),
        )
    if dice.chance(0.5):
        _compression_ring(job, dice, rim, 2.2 * (1 + level) * hoop, weight, on_columns=True)
    else:
        job.support(job.nodes(rim), "pinned")
    if dice.chance(0.4):
        tightening = (
            {"shorten": ("diagonal_1", 3e-4 * radius)},
            {"jack": ("diagonal_1", dice.between(1.05, 1.3))},
        )
        job.stages = [Stage("erected"), Stage("finished", **dice.pick(*tightening, {"add": ("cover",)}))]
    return job
