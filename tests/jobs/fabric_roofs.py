"""Sails, cones, roofs on arches and cushions. One that is `flawed` cannot stand, for a reason that is known."""

from collections import Counter
from itertools import pairwise

import numpy as np

from tests.jobs import design
from tests.jobs.design import AS_DRAWN, UP, along, around, closed, on_ground, polar, rope, side_lengths, tube
from tests.jobs.job import Chamber, Fabric, Faces, Flaw, Job, Quantity, Section, Stage


def sail(dice, flawed):
    job, count, radius = Job("sail"), dice.pick(3, 4, 4, 4, 5, 6), dice.between(3, 9)
    corners = design.plan(dice, count, radius, dice.between(1, 1.5), dice.pick(0, 0.1, 0.2))
    twist = radius * dice.between(0.15, 0.55)
    corners[:, 2] = [dice.between(2.4, 3) + twist * (k % 2) * dice.between(0.7, 1) for k in range(count)]
    tension, greatest = dice.between(800, 3500), design.load(job, dice, radius)
    mesh = design.meshed(corners, design.mesh_size(dice, 0.4 * radius, side_lengths(corners)))
    design.cover(job, dice, mesh, tension, dice.direction(), dice.pick(1, 1, 1, 0.8, 1.25, 1.5))
    pull = 1.6 * _edge_cables(job, dice, corners, tension + greatest * radius)
    if flawed:  # an arc of force T has the radius T / n, which must be at least half its chord
        job.flaw = Flaw("edge cables too weak to span", "`edge` cannot hold")
        shortest = min(side_lengths(corners))
        job.members[0].attributes = {"force": Quantity(0.2 * tension * shortest, "force")}
    holds = dice.pick([_post], [_guyed_mast], [_post, _guyed_mast, _stayed_post, _wall], [_post, _wall])
    for before, corner, after in zip(np.roll(corners, 1, 0), corners, np.roll(corners, -1, 0), strict=True):
        outward = _unit(on_ground(_unit(corner - before) + _unit(corner - after)))
        (_wall if flawed else dice.pick(*holds))(job, dice, corner, np.arctan2(outward[1], outward[0]), pull)
    job.found_under_weight = dice.chance(0.15)
    if dice.chance(0.35):
        if guys := job.names("guy"):
            job.stages = [Stage("hung"), Stage("tightened", shorten=(guys[0], dice.between(0.005, 0.04)))]
        elif stays := job.names("stay"):
            job.stages = [Stage("hung"), Stage("jacked", jack=(stays[0], dice.between(1.05, 1.4)))]
        elif job.names("post"):
            job.stages = [Stage("bare"), Stage("clad", add=("cloth", "edge"))]
    return job


def _unit(vector):
    return vector / np.linalg.norm(vector)


def _edge_cables(job, dice, corners, loaded_tension):
    """Gives their force under load. The sag leaves some cloth between two cables at the sharpest corner."""
    sides = [b - a for a, b in around(corners)]
    sharpest = min(np.arccos(-_unit(on_ground(a)) @ _unit(on_ground(b))) for a, b in around(sides))
    sag = round(min(dice.between(0.06, 0.13), np.tan(0.7 * sharpest / 4) / 2), 3)
    force = loaded_tension * np.linalg.norm(sides, axis=1).mean() / (8 * sag)
    job.add("cable", "edge", along(job, closed(corners)), rope(dice, force), sag=sag)
    return force


def _wall(job, dice, corner, bearing, pull):
    job.support(job.node(corner), "pinned")


def _post(job, dice, corner, bearing, pull):
    design.posts(job, dice, corner[None], 0.3 * pull, pull, preset=dice.chance(0.25))


def _guyed_mast(job, dice, corner, bearing, pull):
    height, splay, reach = corner[2], dice.between(0.45, 0.8), dice.between(0.55, 0.9)
    foot = job.node(on_ground(corner) - polar(height * dice.between(0, 0.2), bearing))
    anchors = job.nodes(
        [on_ground(corner) + polar(reach * height, bearing + side * splay) for side in (-1, 1)]
    )
    head = job.node(corner)
    job.add("strut", f"mast_{head}", [foot, head], tube(dice, 2 * pull, height), **AS_DRAWN)
    job.add(
        "cable", f"guy_{head}", [(anchor, head) for anchor in anchors], rope(dice, 1.3 * pull), **AS_DRAWN
    )
    job.support([foot, *anchors], "pinned")


def _stayed_post(job, dice, corner, bearing, pull):
    anchor = job.node(on_ground(corner) + polar(corner[2] * dice.between(0.6, 1), bearing))
    design.posts(job, dice, corner[None], 1.5 * pull, 0.25 * pull)
    job.add("cable", f"stay_{anchor}", [anchor, job.node(corner)], rope(dice, 1.6 * pull), **AS_DRAWN)
    job.support(anchor, "pinned")


def cone(dice, flawed):
    job, count, radius, eaves = (
        Job("cone"),
        dice.pick(4, 4, 5, 6, 8),
        dice.between(4, 10),
        dice.between(2.5, 4),
    )
    regular, framed = dice.chance(0.5), dice.chance(0.35)
    corners = design.plan(dice, count, radius, 1 if regular else dice.between(1, 1.3), 0 if regular else 0.1)
    corners += eaves * UP
    reach = design.inradius(corners) * (1 if framed else 0.8)
    neck = reach * dice.between(0.18, 0.3)
    rise = (
        dice.between(0.45, 0.85) * neck * np.arccosh(reach / neck)
    )  # of the catenoid that is upright at the ring
    ratio, flaw = dice.pick(1, 1, 1.2, 1.5), dice.pick("neck", "mast") if flawed else None
    if flaw == "neck":  # no catenoid is higher than two that meet at their waists
        job.flaw, ratio = Flaw("too high for its neck", "neck of `cloth`"), 1
        waists = np.linspace(0.01, 1, 100) * neck
        rise = 1.5 * (waists * (np.arccosh(radius / waists) + np.arccosh(neck / waists))).max()
        rise += 0.13 * max(side_lengths(corners))  # by which the edge cables may lift
    lugs = count if count > 4 else 2 * count
    ring = np.array(
        [polar(neck, (k + 0.5 * (lugs == count)) * 2 * np.pi / lugs, eaves + rise) for k in range(lugs)]
    )
    tension, greatest = dice.between(1500, 4000), design.load(job, dice, radius)
    mesh = design.meshed(corners, design.mesh_size(dice, 0.55 * radius, side_lengths(corners)), rings=[ring])
    design.cover(job, dice, mesh, tension, None, ratio)
    loaded = tension + greatest * radius
    if framed:
        side = np.linalg.norm(corners[1] - corners[0])
        frame = tube(dice, loaded * radius, side, loaded * side**2 / 10)
        job.add("beam", "frame", along(job, closed(corners)), frame)
        design.posts(job, dice, corners, loaded * side, greatest * radius**2 / count)
    else:
        pull = 1.6 * _edge_cables(job, dice, corners, loaded)
        if dice.chance(0.5):
            design.posts(job, dice, corners, 0.3 * pull, pull)
        else:
            job.support(job.nodes(corners), "pinned")
    thrust = 2 * np.pi * neck * tension * ratio + 1.5 * greatest * reach**2
    head = job.node((eaves + rise + neck * dice.between(1.2, 2)) * UP)
    hung = job.nodes(ring[:: 2 if lugs > 6 and dice.chance(0.6) else 1])
    job.add("beam", "ring", along(job, closed(ring)), tube(dice, thrust / 3, neck, thrust * neck / 20))
    job.add("cable", "hanger", [(head, lug) for lug in hung], rope(dice, 2 * thrust / len(hung)), **AS_DRAWN)
    if (
        flaw == "mast"
    ):  # the cloth pulls down at least as a flat cone would, which is more than a propped cantilever bears
        job.flaw = Flaw("mast beyond Euler's load", "unstable.*`mast`|`mast` cannot carry")
        least = 2 * np.pi * neck * tension * rise / np.hypot(rise, radius)
        inertia = least / 1.3 * (0.7 * job.points[head, 2]) ** 2 / (np.pi**2 * 210e9)
        diameter = (64 * inertia / np.pi / (1 - 0.8**4)) ** 0.25
        job.add("beam", "mast", [foot := job.node(0 * UP), head], Section(diameter, diameter / 10, 210e9))
        job.support(foot, "fixed")
    else:
        _cone_mast(job, dice, head, corners, thrust, regular)
    job.found_under_weight = dice.chance(0.15)
    if dice.chance(0.3):
        job.stages = [Stage("hung"), Stage("raised", shorten=("hanger", dice.between(0.005, 0.03)))]
    return job


def _cone_mast(job, dice, head, corners, thrust, regular):
    """Clamped, pinned or flying. The cloth alone steadies a pinned mast only on a regular plan."""
    style, height = dice.pick("clamped", "pinned", "flying"), job.points[head, 2]
    if style == "clamped":
        return design.posts(job, dice, job.points[[head]], thrust, 0.15 * thrust)
    radius = np.linalg.norm(corners[0, :2])
    foot = job.node(UP * (corners[0, 2] - dice.between(0.15, 0.25) * radius) * (style == "flying"))
    job.add("strut", "mast", [foot, head], tube(dice, 1.5 * thrust, height), **AS_DRAWN)
    if style == "flying":
        job.add(
            "cable", "stay", [(foot, one) for one in job.nodes(corners)], rope(dice, 1.5 * thrust), **AS_DRAWN
        )
    else:
        job.support(foot, "pinned")
    if not regular:
        guy = {"q": Quantity(round(dice.between(0.15, 0.4) * thrust / radius), "per width")}
        guys, section = [(head, one) for one in job.nodes(corners)], rope(dice, thrust)
        # Two of given length keep its head in place, and the others pull against them.
        job.add("cable", "tie", [guys.pop(len(guys) // 4), guys.pop(0)], section, **AS_DRAWN)
        job.add("cable", "guy", guys, section, **guy)


def arches(dice, flawed):
    """Cloth over a row of arches. It ends on an arch, or runs down to an edge cable on the ground."""
    job, span, pieces = Job("arch"), dice.between(6, 16), dice.pick(6, 6, 8)
    rise, bay = span * dice.between(0.2, 0.4), span * dice.between(0.4, 0.7)
    bays, open_ended = dice.pick((1, True), (1, True), (2, True), (2, False), (2, False), (3, False))
    open_ended |= flawed
    half = 2 * np.arctan(2 * rise / span)
    angles, radius = np.linspace(-half, half, pieces + 1), span / 2 / np.sin(half)
    curve = radius * np.column_stack([0 * angles, np.sin(angles), np.cos(angles) - np.cos(half)])
    rows = [curve + np.array([bay * (k - bays / 2), 0, 0]) for k in range(bays + 1)]
    ribs = rows if open_ended else rows[1:-1]
    first, last = (row if open_ended else row[[0, -1]] for row in (rows[0], rows[-1]))
    near, far = ([row[end] for row in rows] for end in (0, -1))
    tension, greatest = dice.between(1000, 3500), design.load(job, dice, max(span, bay * bays) / 2)
    outline = [*near[1:-1], *last, *far[-2:0:-1], *first[::-1]]
    mesh = design.meshed(outline, design.mesh_size(dice, 1.25 * span / pieces, [bay]), lines=rows[1:-1])
    design.cover(job, dice, mesh, tension, np.array([1.0, 0, 0]), dice.pick(1, 1, 0.8, 1.3))
    loaded, sag = tension + greatest * bay, dice.between(0.06, 0.11)
    edges = np.vstack([along(job, run) for run in ([near, far] if open_ended else [near, far, first, last])])
    job.add("cable", "edge", edges, rope(dice, loaded * span / (8 * sag)), sag=sag)
    propped = open_ended and not flawed and dice.chance(0.6)
    sideways = loaded * span * rise * (0.35 if open_ended and not propped else 0.08)
    section = tube(
        dice,
        greatest * bay * radius + loaded * span / 2,
        0.7 * span,
        sideways + greatest * bay * span**2 / 60,
    )
    job.add(
        "beam",
        "arch",
        np.vstack([along(job, rib) for rib in ribs]),
        section,
        preset=dice.chance(0.6 if flawed else 0.15),
    )
    if propped:
        crowns = job.nodes([rib[pieces // 2] for rib in ribs])
        job.add("beam", "purlin", list(pairwise(crowns)), tube(dice, loaded * span, bay))
    feet = job.nodes([rib[end] for rib in ribs for end in (0, -1)])
    if flawed:  # the cloth pulls on one side of them only
        job.flaw = Flaw(
            "end arches on two pins, with no purlin", "`arch` (from swinging|cannot hold)|form turns `arch"
        )
    else:
        job.support(feet, "fixed")
    job.support(job.nodes(near + far), "pinned")
    job.found_under_weight = dice.chance(0.15)
    if dice.chance(0.35):
        job.stages = [Stage("bare"), Stage("clad", add=("cloth", "edge"))]
    return job


def cushion(dice, flawed):
    job, count, radius = Job("cushion"), dice.pick(3, 4, 4, 4, 6), dice.between(1.5, 4)
    corners = design.plan(dice, count, radius, dice.between(1, 2 if count == 4 else 1.3), dice.pick(0, 0.1))
    corners += 3 * UP
    sides = side_lengths(corners)
    area_over_girth = sum(np.cross(a, b)[2] for a, b in around(corners)) / 2 / sum(sides)
    job.chamber = Chamber(dice.between(200, 600), dice.chance(0.75))
    # The rim holds p A only if the foil leaves it at a slope whose sine is p A over n times the girth.
    sine = dice.between(1.3, 2) if flawed else dice.between(0.25, 0.55)
    job.flaw = Flaw("more pressure than the rim can hold", "cannot hold the pressure") if flawed else None
    tension, greatest = round(job.chamber.pressure * area_over_girth / sine), design.load(job, dice, radius)
    job.gas_heat = job.chamber.sealed * dice.between(-3, 8)
    points, triangles = _with_inner_nodes(*design.meshed(corners, design.mesh_size(dice, 0.48 * radius)))
    inward = np.min([np.cross(_unit(b - a), points - a)[:, 2] for a, b in around(corners)], axis=0)
    bulge = np.outer(0.3 * inward * (2 - inward / inward.max()), UP)
    for name, side in (("top", 1), ("bottom", -1)):
        thickness = dice.pick(0.15e-3, 0.2e-3, 0.25e-3, 0.3e-3)
        foil = Fabric(
            900e6 * thickness, 900e6 * thickness, 900e6 * thickness / 2.9, 0.45, 1750 * thickness, 1e-4
        )
        faces = job.nodes(points + side * bulge)[triangles]
        job.faces.append(Faces(name, faces, foil, (tension, tension), np.array([1.0, 0, 0]), side))
    loaded = 2 * tension + 3 * greatest * area_over_girth
    frame = tube(dice, loaded * radius, max(sides), loaded * max(sides) ** 2 / 8)
    job.add("beam", "frame", along(job, closed(corners)), frame)
    if dice.chance(0.4):
        design.posts(job, dice, corners, greatest * radius**2, 0.1 * greatest * radius**2)
    else:
        job.support(job.nodes(corners), "pinned")
    if dice.chance(0.25):
        job.stages = [Stage("bare"), Stage("inflated", add=("top", "bottom"))]
    return job


def _with_inner_nodes(points, triangles):
    """Halves each edge that crosses from rim to rim, along which the two layers would be one."""
    uses = Counter(frozenset(edge) for corners in triangles for edge in around(corners))
    rim = {node for edge, count in uses.items() if count == 1 for node in edge}
    for a, b in (edge for edge, count in uses.items() if count == 2 and edge <= rim):
        beside = np.isin(triangles, [a, b]).sum(axis=1) == 2
        halves = [np.where(triangles[beside] == end, len(points), triangles[beside]) for end in (a, b)]
        points, triangles = (
            np.vstack([points, (points[a] + points[b]) / 2]),
            np.vstack([triangles[~beside], *halves]),
        )
    return points, triangles
