"""Each schedule as columns, with the notes that must be read with it."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tensodsl.diagnostics import listed
from tensodsl.geometry.vectors import angles_between
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.options import unit_size
from tensodsl.language.values.sets import Selection
from tensodsl.pipeline.schedules.anchors import anchor_loads, anchor_states
from tensodsl.pipeline.schedules.cables import Cabling, Stressed, WholeCable, fitted_members, whole_cables
from tensodsl.pipeline.schedules.corners import Plates, corner_plates
from tensodsl.pipeline.schedules.hubs import hubs_of
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.csv_table import Column


class Schedule(NamedTuple):
    title: str
    columns: list[Column]
    notes: list[str]  # what the columns mean
    limits: Sequence[str] = ()  # what it leaves out of this structure

    @property
    def row_count(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0


def numbers(name: str, unit: str, values: ArrayLike) -> Column:
    return Column(name, unit, (np.asarray(values, float) / unit_size(unit) + 0.0).tolist())


def vectors(prefix: str, unit: str, values: ArrayLike) -> list[Column]:
    parts = np.reshape(values, (-1, 3)).T
    return [numbers(prefix + axis, unit, part) for axis, part in zip("xyz", parts, strict=True)]


class Schedules:
    def __init__(self, outcome: Outcome, unit: str, state: Combination | None = None) -> None:
        """`unit` is that of lengths. Cables and corner plates are given under `state`."""
        self._spec, self._solution, self._model = outcome.spec, outcome.solution, outcome.spec.model
        self._unit, self._force_unit = unit, outcome.spec.options.force_unit
        self._cabling, self._under = Cabling(outcome.spec), Stressed.of(outcome.spec, outcome.solution, state)

    @cached_property
    def _cables(self) -> list[WholeCable]:
        return list(whole_cables(self._spec, self._solution, self._cabling, self._under))

    @cached_property
    def _plates(self) -> Plates:
        return corner_plates(self._solution, self._cabling, self._under)

    def _nodes(self, name: str, ids: Sequence[int] | Ints) -> Column:
        return Column(name, "", self._model.names("node", np.array(ids, np.intp)))

    @property
    def _installed(self) -> str:
        if not (state := self._under.state):
            return "under the prestress"
        return f"at the end of the stage {state.name}" if state.is_stage else f"under {state.name}"

    @property
    def _of_prestress(self) -> list[str]:
        solution = self._solution
        if self._spec.program.tunes and not self._under.state:
            return ["The prestress is that of the tuned lengths, without any load that they are tuned under."]
        if self._under.state or solution.reference.is_settled or solution.settled:
            return []
        return [
            "The prestress is out of balance, so its forces and directions are only those that are stated."
        ]

    def cables(self) -> Schedule:
        cables, unit, spec = self._cables, self._unit, self._spec
        firsts = np.array([one.members[0] for one in cables], np.intp)
        masses = [self._solution.member_masses[one.members].sum() for one in cables]
        columns = [
            Column("cable", "", [one.name for one in cables]),
            Column("section", "", self._model.sections(Selection("member", firsts)).label_of_each()),
            self._nodes("start", [one.nodes[0] for one in cables]),
            self._nodes("end", [one.nodes[-1] for one in cables]),
            numbers("force", self._force_unit, [one.force for one in cables]),
            numbers("stressed", unit, [one.stressed for one in cables]),
            numbers("unstressed", unit, [one.unstressed for one in cables]),
            numbers("marking load", self._force_unit, [one.marking_load for one in cables]),
            numbers("warmer by", "K", [one.warming for one in cables]),
            numbers("marked", unit, [one.stations[-1] for one in cables]),
            numbers("start deduction", unit, [one.deductions[0] for one in cables]),
            numbers("end deduction", unit, [one.deductions[1] for one in cables]),
            numbers("cut", unit, [one.cut if one.cut > 0 else np.nan for one in cables]),
            numbers("mass", spec.options.mass_unit, masses),
        ]
        notes = [
            f"Lengths run from node to node. The force and the stressed length are those {self._installed}.",
            "The marked length is at the marking load and temperature, and the cut length is that less the deductions.",
        ]
        limits, is_cable = self._of_prestress, self._cabling.is_cable
        if np.isnan(self._solution.rest_lengths()[is_cable]).any():
            limits.append("A cable has no unstressed length unless its section has an area and E.")
        if fitted_members(spec)[is_cable].any():
            limits.append("A cable that a stage adds as fitted has no cut length: it is measured on site.")
        if spec.stages.last:
            limits.append("What a stage jacks or shortens is not taken off the lengths.")
        return Schedule("Cables", columns, notes, limits)

    def clamps(self) -> Schedule:
        cables = [one for one in self._cables if len(one.clamps)]
        marks = [mark for one in cables for mark in one.marks]
        steps = [step for one in cables for step in np.diff(one.marks, prepend=0)]
        columns = [
            Column("cable", "", [one.name for one in cables for _ in one.clamps]),
            self._nodes("node", [node for one in cables for node in one.nodes[one.clamps]]),
            numbers("mark", self._unit, marks),
            numbers("from the last", self._unit, steps),
        ]
        notes = ["Marks are measured from the start of the cut length, at the marking load and temperature."]
        limits = ["A sliding cable has no clamps."] if self._solution.structure.runs else []
        return Schedule("Clamps", columns, notes, limits)

    def anchors(self) -> Schedule:
        spec, solution = self._spec, self._solution
        loads, states = list(anchor_loads(spec, solution)), anchor_states(spec, solution)
        nodes = np.array([one.node for one in loads], np.intp)
        columns = [
            self._nodes("anchor", nodes),
            *vectors("", self._unit, self._model.positions[nodes]),
            Column("state", "", [one.state for one in loads]),
            *vectors("F", self._force_unit, [one.force for one in loads]),
            *vectors("M", spec.options.unit_for(d.MOMENT), [one.moment for one in loads]),
            Column("governs", "", [", ".join(one.governs) for one in loads]),
        ]
        notes = [
            "These are the loads on each anchor, in global axes: the reactions reversed. A positive Fz lifts it.",
            "The values of a row act together. Every state that is solved takes part, factored or not.",
            "F and M are resultants, and H and Mh their horizontal parts.",
        ]
        limits = self._of_prestress
        if spec.histories.recordings or solution.earthquakes.found:
            limits.append("Time histories and response spectra are left out, and may load the anchors more.")
        if unstable := [name for name, one in states.items() if one.is_stable is False]:
            limits.append(f"The structure is unstable under {listed(unstable, most=len(unstable))}.")
        return Schedule("Anchors", columns, notes, limits)

    def corner_plates(self) -> Schedule:
        plates = self._plates
        sizes, directions = _sizes_and_directions(plates.pulls)
        x, y, z = directions.T
        columns = [
            self._nodes("plate", plates.nodes),
            *vectors("", self._unit, plates.points),
            numbers("pull", self._force_unit, sizes),
            *vectors("d", "", directions),
            numbers("bearing", "deg", np.where(np.hypot(x, y) > 1e-9, np.arctan2(y, x), np.nan)),
            numbers("slope", "deg", np.arctan2(z, np.hypot(x, y))),
            numbers("opening", "deg", _openings(plates)),
        ]
        notes = [
            f"The pull is the sum of the cables' forces {self._installed}; at cloth, of those along the cloth.",
            "Its bearing is anticlockwise from x, and its slope upwards. The opening is the angle between two cables.",
        ]
        return Schedule("Corner plates", columns, notes, self._of_prestress)

    def corner_cables(self) -> Schedule:
        plates, cabling = self._plates, self._cabling
        name_of = {
            cabling.numbers[tips[0] // 2]: name
            for tips, name in zip(cabling.runs, cabling.names, strict=True)
        }
        directions = _sizes_and_directions(plates.pulls)[1][plates.plate]
        columns = [
            self._nodes("plate", plates.nodes[plates.plate]),
            Column("cable", "", [name_of[number] for number in cabling.numbers[plates.members]]),
            Column("role", "", np.where(plates.pulling, "pulls", "holds").tolist()),
            numbers("force", self._force_unit, plates.forces),
            *vectors("t", "", plates.tangents),
            numbers("to the pull", "deg", angles_between(plates.tangents, directions)),
        ]
        notes = [f"Each tangent points away from the plate, {self._installed}."]
        return Schedule("Cables at corner plates", columns, notes, self._of_prestress)

    def hubs(self) -> Schedule:
        return self._hub_angles(by_kind=False)

    def hub_kinds(self) -> Schedule:
        return self._hub_angles(by_kind=True)

    def _hub_angles(self, by_kind: bool) -> Schedule:
        structure, title = self._solution.structure, "Kinds of hub" if by_kind else "Hubs"
        if not (hubs := hubs_of(structure)):
            return Schedule(title, [], [])
        kinds, rows = hubs.kinds()
        if by_kind:
            rows = rows[np.isin(hubs.stars.owners[rows], np.unique(kinds, return_index=True)[1])]
            rows = rows[np.argsort(kinds[hubs.stars.owners[rows]], kind="stable")]
        tips, kind = hubs.stars.corners[rows], kinds[hubs.stars.owners[rows]]
        columns = [
            Column("kind", "", [f"J{number + 1}" for number in kind]),
            *([Column("count", "", np.bincount(kinds)[kind].tolist())] if by_kind else []),
            self._nodes("as at" if by_kind else "hub", structure.members.ends.ravel()[tips]),
            *([] if by_kind else vectors("axis ", "", hubs.axes[rows])),
            Column("member", "", self._model.names("member", tips // 2)),
            numbers("axial", "deg", hubs.axial[rows]),
            numbers("around", "deg", hubs.around[rows]),
            numbers("between", "deg", hubs.between[rows]),
        ]
        notes = [
            "Members go anticlockwise about the hub's axis. The axial angle is their dip from the plane square to it.",
            "The angle to the next member is given around the axis, and between the two in their own plane.",
            "Only joints of three or more struts, bars or beams within 35° of one plane are listed.",
        ]
        is_bent = structure.beams and structure.beams.is_bent.any()
        limits = ["Beams that are bent have their angles as they stand, and not as they are made."]
        return Schedule(title, columns, notes, limits if is_bent else [])


def _sizes_and_directions(pulls: Floats) -> tuple[Floats, Floats]:
    sizes = np.linalg.norm(pulls, axis=1)
    return sizes, pulls / np.where(sizes > 0, sizes, np.nan)[:, None]


def _openings(plates: Plates) -> Floats:
    """NaN unless just two cables pull."""
    openings = np.full(len(plates.nodes), np.nan)
    is_pair = np.bincount(plates.plate, plates.pulling, len(openings)) == 2
    tangents = plates.tangents[plates.pulling & is_pair[plates.plate]]
    openings[is_pair] = angles_between(tangents[::2], tangents[1::2])
    return openings


SCHEDULES: dict[str, Callable[[Schedules], Schedule]] = {
    "cables": Schedules.cables,
    "clamps": Schedules.clamps,
    "anchors": Schedules.anchors,
    "corner_plates": Schedules.corner_plates,
    "corner_cables": Schedules.corner_cables,
    "hub_kinds": Schedules.hub_kinds,
    "hubs": Schedules.hubs,
}
