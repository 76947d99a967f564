"""Checks an answer from the job's own numbers and the JSON, with nothing from the solvers."""

import numpy as np

from tests.jobs import elements
from tests.jobs.elements import dots, sizes, tensors, units, vector_areas
from tests.jobs.job import ATMOSPHERE, GAS_TEMPERATURE, GRAVITY, POISSON, STEEL_EXPANSION

DOWN = np.array([0.0, 0.0, -1.0])
EXACT = 1e-6  # of the greatest value of its kind
# The axes of a beam's end sections are not reported, so they are worked out from its moments, as for small bending.
BEAM_AXES = 2e-3
SAME = 1e-3  # form-finding leaves the nodes a little freedom within the cloth


def faults(job, answer):
    """What is wrong with the answer, as a list of texts."""
    states = [State(job, answer, name) for name in ["reference", *answer["states"]]]
    asked = {*job.combos, *(stage.name for stage in job.stages)}
    return [f"{name} is not solved" for name in asked - set(answer["states"])] + [
        f"{check} in {state.name}: {share:.2g} times the tolerance"
        for state in states
        for check, share in state.misfits().items()
        if not share <= 1
    ]


def _share(misfit, tolerance):
    return float(np.max(np.abs(misfit) / (tolerance + 1e-300), initial=0))


class State:
    """Gathers the forces and moments that act on each node of the deformed shape."""

    def __init__(self, job, answer, name):
        self.job, self.answer, self.name = job, answer, name
        self.given = given = answer["states"].get(name, answer["reference"])
        self.is_reference = name == "reference"
        self.factors = job.combos.get(name, {"dead": not self.is_reference or job.found_under_weight})
        names = [stage.name for stage in job.stages]
        self.built = names.index(name) + 1 if name in names else len(names)
        self.absent = {group for stage in job.stages[self.built :] for group in stage.add}
        self.drawn = np.array(answer["nodes"]["positions"]) - job.centre
        self.points = self.drawn + given.get("displacements", 0.0)
        self.ends, self.kind = job.ends, job.of_members(lambda group: group.kind)
        self.present = job.of_members(lambda group: group.name not in self.absent)
        self.chord = self.points[self.ends[:, 1]] - self.points[self.ends[:, 0]]
        self.force = np.array(given["forces"])
        self.reactions = np.array(given["reactions"])
        self.reaction_moments = np.array(given["reaction_moments"] or 0 * self.reactions)
        self.loads, self.pulls, self.moments, self.of_beams = np.zeros((4, *self.points.shape))
        weights = job.of_members(lambda group: group.section.area * group.section.density * GRAVITY)
        self.made = np.array(answer["members"]["rest_lengths"])
        self.along = np.outer(self.factors["dead"] * weights * self.made * self.present, DOWN)
        self.scale = max(np.abs(self.force).max(), np.abs(self.reactions).max())

    def misfits(self):
        """Each over its tolerance."""
        found = {}
        for faces in self.job.faces:
            if faces.name not in self.absent:
                self._load(faces)
                found |= self._cloth(faces) if faces.fabric else {}
        found |= self._pinned_members() | self._beams() | self._gas() | self._jacks()
        return found | self._masts() | self._supports() | self._nodes() | self._whole()

    def _factor(self, load):
        return self.factors.get(load, 0)

    def _load(self, faces):
        job, drawn = self.job, self.drawn[faces.corners]
        areas, is_roof = vector_areas(drawn), faces is job.faces[0]
        snow, wind = (load.level + drawn.mean(axis=1) @ load.slope for load in (job.snow, job.wind))
        weight = self._factor("dead") * faces.mass * GRAVITY * sizes(areas)
        weight += is_roof * self._factor("snow") * snow * np.abs(areas[:, 2])
        pressure = is_roof * self._factor("wind") * wind + faces.gas_side * self._gas_pressure()
        thirds = (np.outer(weight, DOWN) + pressure[:, None] * vector_areas(self.points[faces.corners])) / 3
        # A side of cladding passes its third to the member along it, if there is one.
        members = {} if faces.fabric else {frozenset(ends): number for number, ends in enumerate(self.ends)}
        for sides in (faces.corners[:, pair] for pair in ([0, 1], [1, 2], [2, 0])):
            carriers = np.array([members.get(frozenset(side), -1) for side in sides.tolist()])
            np.add.at(self.along, carriers[carriers >= 0], thirds[carriers >= 0])
            np.add.at(self.loads, sides[carriers < 0], thirds[carriers < 0, None] / 2)

    def _cloth(self, faces):
        """Tension-field theory: wrinkles take up a strain that is nowhere negative, and no force acts across them."""
        job, fabric = self.job, faces.fabric
        drawn, deformed = self.drawn[faces.corners], self.points[faces.corners]
        radial = (job.points[faces.corners].mean(axis=1) - job.centre) * [1, 1, 0]
        threads = elements.threads(drawn, deformed, radial if faces.warp is None else faces.warp)
        axes, true = elements.cloth_axes(deformed, threads[:, 0]), self._cloth_forces(faces, self.given)
        np.add.at(self.pulls, faces.corners, elements.cloth_pulls(deformed, axes, true))
        stretch = threads @ axes.mT
        back = np.linalg.inv(stretch)
        forces = np.linalg.det(stretch)[:, None, None] * back.mT @ true @ back
        prestress = self._cloth_forces(faces, self.answer["reference"])
        warp, weft, shear = fabric.compliance @ (forces - prestress)[:, [0, 1, 0], [0, 1, 1]].T
        growth = self._factor("heat") * job.heat * fabric.expansion * np.eye(2)
        wrinkles = tensors(warp, weft, shear / 2) + growth - (threads @ threads.mT - np.eye(2)) / 2
        greatest = max(np.abs(forces).max(), prestress.max())
        strain = EXACT * greatest / fabric.shear
        work = dots(forces, wrinkles).sum(axis=1)
        return {
            f"compression of {faces.name}": _share(np.linalg.eigvalsh(true).clip(max=0), EXACT * greatest),
            f"law of {faces.name}": max(
                _share(np.linalg.eigvalsh(wrinkles).clip(max=0), strain),
                _share(work, greatest * (strain + EXACT * np.abs(wrinkles).max())),
            ),
        }

    def _cloth_forces(self, faces, state):
        rows = [name.startswith(f"{faces.name}[") for name in self.answer["membranes"]["names"]]
        return tensors(
            *(np.array(state["membranes"][part])[rows] for part in ("n_warp", "n_weft", "n_shear"))
        )

    def _rest_lengths(self):
        strokes = np.zeros(len(self.made))
        groups = self.job.of_members(lambda group: group.name)
        for number, stage in enumerate(self.job.stages[: self.built * (not self.is_reference)]):
            if stage.shorten:
                strokes[groups == stage.shorten[0]] += stage.shorten[1]
            if stage.jack:
                jacks = self.answer["stages"][number]["jacks"]
                strokes[jacks["members"]] += jacks["strokes"]
        return self.made * (1 + self._factor("heat") * self.job.heat * STEEL_EXPANSION) - strokes

    def _pinned_members(self):
        """Their force is reported where it is greatest. A form has them straight, with that at mid-length."""
        rigidity = self.job.of_members(lambda group: group.section.area * group.section.modulus)
        rest, length, direction = self._rest_lengths(), sizes(self.chord), units(self.chord)
        is_cable, is_pinned = self.present & (self.kind == "cable"), self.present & (self.kind != "beam")
        axial = rigidity * (length / rest - 1)
        axial = np.where(is_cable, np.maximum(axial, 0), axial)
        gain = np.abs(dots(self.along, direction)) / 2  # from mid-length to one end
        greatest = self.force + self.is_reference * np.sign(self.force) * gain
        misfit = greatest - axial - np.sign(greatest) * gain
        pull = axial[:, None] * direction + self.along / 2
        sags = is_cable & self.along.any(axis=1)
        given = (values[sags] for values in (self.chord, self.along, greatest, rest, rigidity))
        pull[sags], suited = elements.catenary(*given)
        misfit[sags] = rigidity[sags] * (suited / length[sags] - 1)
        tolerance = np.full(len(misfit), EXACT * self.scale)
        if self.is_reference:  # the load across a cable adds a little to its force at the ends
            tolerance[sags] += sizes(self.along[sags]) ** 2 / self.force[sags]
            pull = self.force[:, None] * direction + self.along / 2
        np.add.at(self.pulls, self.ends[is_pinned], np.stack([pull, self.along - pull], axis=1)[is_pinned])
        return {
            "compression of a cable": _share(self.force[is_cable].clip(max=0), EXACT * self.scale),
            "law of a cable or strut": _share(misfit[is_pinned], tolerance[is_pinned]),
        }

    def _beams(self):
        """The sections at the ends turn with their nodes, by as much as the curvature between them adds up to."""
        if not (beams := self.answer["beams"]):
            return {}
        which, job = beams["members"], self.job
        ends, length = self.ends[which], sizes(self.chord[which])
        bending = job.of_members(lambda group: group.section.modulus * group.section.inertia)[which]
        rigidities = np.outer(bending, [1 / (1 + POISSON), 1, 1])
        sections, at_rest = (self._section_forces(state) for state in (self.given, self.answer["reference"]))
        is_preset = job.of_members(lambda group: bool(job.prestress or group.attributes.get("preset")))[which]
        cambered = at_rest * is_preset[:, None, None]
        before, after = (
            elements.section_turns(one - cambered, length, rigidities) for one in (at_rest, sections)
        )
        rotations = np.array(self.given.get("rotations") or 0 * self.points)[ends]
        axes = (
            elements.turned(rotations)
            @ np.array(beams["axes"])[:, None].mT
            @ elements.turned(before[:, [0, -1]])
        )
        on_ends = sections[:, [0, -1]] * [[1], [-1]]
        forces, moments = ((axes @ part[..., None])[..., 0] for part in np.split(on_ends, 2, axis=2))
        np.add.at(self.pulls, ends, forces)
        np.add.at(self.moments, ends, moments)
        np.add.at(self.of_beams, ends, sizes(forces)[..., None])
        lever = np.cross(self.chord[which], self.along[which] / 2 - forces[:, 1]) - moments.sum(axis=1)
        chords = axes @ elements.turned(-after[:, [0, -1]])  # as each end sees the axes of the chord
        kinks = sizes(chords[..., 0] - units(self.chord[which])[:, None]).max(axis=1)
        twists = sizes(chords[:, 0, :, 1] - chords[:, 1, :, 1])
        rigidity = job.of_members(lambda group: group.section.area * group.section.modulus)[which]
        axial, bent = sections[:, :, 0].mean(axis=1), np.abs([before, after]).max(axis=(0, 2, 3))
        bowed = bent + np.abs(elements.section_turns(cambered, length, rigidities)).max(axis=(1, 2))
        stretch = length / self._rest_lengths()[which] - 1 - axial / rigidity
        return {
            "balance of a beam": _share(
                sizes(lever), BEAM_AXES * (sizes(moments) + sizes(forces) * length[:, None]).max()
            ),
            "bending of a beam": _share(kinks + twists, 0.01 * bent + 1e-7),
            "stretch of a beam": _share(stretch, bowed**2 + 0.01 * np.abs(axial / rigidity).max() + 1e-7),
        }

    def _section_forces(self, state):
        if state["beams"]:
            return np.array(state["beams"]["section_forces"])
        return np.array(state["forces"])[self.answer["beams"]["members"], None, None] * np.eye(6)[[0] * 9]

    def _gas_pressure(self):
        return self.given["chambers"]["pressure"][0] if self.job.chamber else 0.0

    def _volume(self, points):
        walls = [(faces.gas_side, points[faces.corners]) for faces in self.job.faces]
        return sum(side * dots(corners[:, 0], vector_areas(corners)).sum() / 3 for side, corners in walls)

    def _gas(self):
        if not (chamber := self.job.chamber):
            return {}
        pressure = chamber.pressure * (not self.absent or self.is_reference)
        if chamber.sealed and self.name in self.job.combos:
            sealed = self.drawn + (
                self.answer["states"]["inflated"]["displacements"] if self.job.stages else 0
            )
            warming = 1 + self._factor("heat") * self.job.gas_heat / GAS_TEMPERATURE
            pressure = (ATMOSPHERE + pressure) * warming * self._volume(sealed) / self._volume(
                self.points
            ) - ATMOSPHERE
        return {"gas law": _share(self._gas_pressure() - pressure, EXACT * ATMOSPHERE / 100)}

    def _jacks(self):
        stages = self.job.stages
        if not (stages and self.name == stages[-1].name and stages[-1].jack):
            return {}
        name, ratio = stages[-1].jack
        wanted = ratio * np.array(self.answer["states"][stages[-2].name]["forces"])
        jacked = self.answer["groups"][name]["members"]
        return {"force of a jack": _share((self.force - wanted)[jacked], 10 * EXACT * self.scale)}

    def _masts(self):
        """Masts that have turned over are an equilibrium too, but not the one that was drawn."""
        ends = self.ends[self.is_reference & (self.kind == "strut")]
        strayed = sizes(self.drawn + self.job.centre - self.job.points)[ends].max(axis=1)
        return {
            "place of a mast": _share(strayed, 0.3 * sizes(self.drawn[ends[:, 1]] - self.drawn[ends[:, 0]]))
        }

    def _supports(self):
        held, clamped = np.zeros((2, *self.points.shape), bool)
        for nodes, axes in self.job.supports:
            held[nodes] |= [axes != "z", axes != "z", True]
            clamped[nodes] |= axes == "fixed"
        stray = np.append(self.reactions[~held], self.reaction_moments[~clamped])
        moved = (self.points + self.job.centre - self.job.points)[held]
        return {
            "reaction with no support": _share(stray, EXACT * self.scale),
            "moved support": _share(moved, 1e-9),
        }

    def _nodes(self):
        greatest = (
            max(np.abs(self._section_forces(self.given)[..., 3:]).max(), 1) if self.answer["beams"] else 1
        )
        tolerance = EXACT * self.scale + BEAM_AXES * self.of_beams
        return {
            "forces at a node": _share(self.loads + self.pulls + self.reactions, tolerance),
            "moments at a node": _share(self.moments + self.reaction_moments, BEAM_AXES * greatest),
        }

    def _whole(self):
        """A member's load acts at the middle of its chord, give or take its offset from that."""
        outer, middles = self.loads + self.reactions, self.points[self.ends].mean(axis=1)
        force = outer.sum(axis=0) + self.along.sum(axis=0)
        moment = (np.cross(self.points, outer) + self.reaction_moments).sum(axis=0)
        moment += np.cross(middles, self.along).sum(axis=0)
        offsets = np.add(self.given.get("sag", 0.0), 0.02 * sizes(self.chord) * (self.kind != "strut"))
        lever = EXACT * self.scale * np.abs(self.points).max() + sizes(self.along) @ offsets
        return {
            "forces on the whole": _share(force, EXACT * self.scale),
            "moments on the whole": _share(moment, lever),
        }


def is_surely_unstable(job, answer, name):
    """Of cables and struts alone. With its beams held and its cables straight, it is stiffer than in truth."""
    if job.cloths:
        return False
    state = State(job, answer, name)
    rigidity = job.of_members(lambda group: group.section.area * group.section.modulus)
    length, direction = sizes(state.chord)[:, None, None], units(state.chord)
    along = direction[:, :, None] * direction[:, None]
    blocks = (rigidity[:, None, None] * along + state.force[:, None, None] * (np.eye(3) - along)) / length
    incidence = np.diff(np.eye(len(job.points))[state.ends], axis=1)[:, 0]
    held = [*state.ends[state.kind == "beam"].ravel(), *(node for nodes, _ in job.supports for node in nodes)]
    free = np.delete(incidence, held, axis=1)
    stiffness = np.einsum("ma,mij,mb->aibj", free, blocks, free).reshape(3 * free.shape[1], -1)
    return bool(np.linalg.eigvalsh(stiffness)[0] < 0)


def differences(job, answer, variant, other):
    """Where the answer for a variant is not that for the job, as a list of texts."""

    def order(rows):
        return np.lexsort(np.sort(rows, axis=1).T)

    numbers, found = variant.numbers, []
    members = order(numbers[job.ends]), order(variant.job.ends)
    for name in ["reference", *other["states"]]:
        ours, theirs = State(job, answer, name), State(variant.job, other, name)
        standing = np.setdiff1d(np.arange(len(numbers)), ours.given.get("absent", {}).get("nodes", []))
        movement = np.abs(ours.points - job.points)[standing].max()
        shares = {
            "shape": _share(
                (ours.points - theirs.points[numbers] @ variant.turn)[standing], SAME * movement + 1e-9
            ),
            "forces": _share(ours.force[members[0]] - theirs.force[members[1]], SAME * ours.scale),
            "reactions": _share(ours.reactions - theirs.reactions[numbers] @ variant.turn, SAME * ours.scale),
            "stability": 2.0 * (ours.given["stable"] != theirs.given["stable"]),
        }
        if job.cloths:
            first = np.array(ours.given["membranes"]["n1"])[order(numbers[answer["membranes"]["corners"]])]
            second = np.array(theirs.given["membranes"]["n1"])[order(other["membranes"]["corners"])]
            shares["cloth"] = _share(first - second, SAME * first.max())
        found += [
            f"{what} in {name} when {variant.name}: {share:.2g} times the tolerance"
            for what, share in shares.items()
            if not share <= 1
        ]
    return found
