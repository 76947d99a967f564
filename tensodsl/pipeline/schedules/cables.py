"""Whole cables: which members each is made of, its lengths, and where its clamps go."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tensodsl.diagnostics import Diagnostic, warning
from tensodsl.geometry.numbering import edge_keys
from tensodsl.geometry.runs import ordered_runs, run_numbers
from tensodsl.geometry.triangles import sides_of
from tensodsl.geometry.vectors import normalized
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.loading import Loading
from tensodsl.ir.states import Equilibrium
from tensodsl.ir.structure import Kind
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.pipeline.solution import Solution
from tensodsl.pipeline.standing import Standing

CORNER = np.cos(np.radians(44))  # a cable that turns by more than this angle ends there


class Stressed(NamedTuple):
    """The state in which a schedule gives forces, stressed lengths and directions."""

    state: Combination | None
    equilibrium: Equilibrium
    standing: Standing
    loading: Loading

    @staticmethod
    def of(spec: Spec, solution: Solution, state: Combination | None = None) -> "Stressed":
        """By default, the finished structure before it is loaded."""
        if state := state or (spec.stages.states[-1] if spec.stages.last else None):
            return Stressed(
                state, solution.solve(state), solution.standing(state), spec.loading(state, solution)
            )
        return Stressed(None, solution.prestressed, solution.standing(None), solution.reference.state.load)


class Cabling:
    """How the members join into whole cables. A tip is an end of a member, as 2 × member + end."""

    def __init__(self, spec: Spec) -> None:
        self._spec, self._model, self._structure = spec, spec.model, spec.structure
        self.nodes: Ints = spec.structure.members.ends.ravel()  # of each tip
        self.is_cable: Bools = spec.structure.members.kind == Kind.CABLE

    @cached_property
    def _splices(self) -> Ints:
        return self._model.splices(np.flatnonzero(self.is_cable))

    @cached_property
    def _is_smooth(self) -> Bools:
        """For each splice, whether the cable runs on there: its node is no anchor and no corner."""
        structure, tips, points = self._structure, self._splices, self._structure.positions
        node = self.nodes[tips[:, 0]]
        back, ahead = (normalized(points[self.nodes[side ^ 1]] - points[node]) for side in tips.T)
        on_beam = np.isin(node, structure.members.ends[structure.members.kind == Kind.BEAM])
        on_post = np.isin(node, structure.members.ends[~self.is_cable])
        meetings = self._model.owners["member"].values.repeat(2) * len(points) + self.nodes
        _, meeting, counts = np.unique(meetings, return_inverse=True, return_counts=True)
        is_fan = on_post & (counts[meeting[tips[:, 0]]] > 2)  # as the stays under a flying mast are
        is_chain = self._model.chains.values[tips[:, 0] // 2] >= 0
        is_anchor = structure.supports.held[node].all(axis=1) | ((on_beam | is_fan) & ~is_chain)
        return (np.vecdot(back, ahead) < -CORNER) & ~is_anchor

    @property
    def smooth(self) -> Ints:
        return self._splices[self._is_smooth]

    @cached_property
    def joints(self) -> Ints:
        """(k, 2): the pairs of tips at which a whole cable goes on."""
        model, members, stages = self._model, self._structure.members, self._spec.stages
        first, second = self._splices.T // 2
        whole = (model.making["continuous"].values != 0) & ~model.sliding.values
        sections = np.array(model.sections(model.everything("member")).label_of_each(), str)
        goes_on = self._is_smooth & whole[first] & whole[second]
        stiffness = np.nan_to_num(members.axial_stiffness)
        for trait in (sections, stiffness, *(one.pieces.members for one in stages.additions)):
            goes_on &= trait[first] == trait[second]
        return np.vstack([self._splices[goes_on], model.splices(np.flatnonzero(model.sliding.values))])

    @cached_property
    def numbers(self) -> Ints:
        """(m,): the first member of each one's whole cable. Any other member is whole by itself."""
        return run_numbers(len(self.is_cable), self.joints)

    @cached_property
    def on_cloth(self) -> Bools:
        """(m,): the cables that run along a side of a membrane's triangles."""
        if not (cloth := self._structure.membranes):
            return np.zeros_like(self.is_cable)
        sides = sides_of(cloth.corners)
        return self.is_cable & np.isin(edge_keys(self._structure.members.ends), edge_keys(sides))

    @cached_property
    def is_mesh_node(self) -> Bools:
        """(n,): where a cable passes a node of cloth, and meets nothing else."""
        structure, count = self._structure, len(self._structure.positions)
        only_cloth = np.bincount(self.nodes, self.on_cloth.repeat(2), count) == 2
        alone = (np.bincount(self.nodes, minlength=count) == 2) & (structure.point_masses == 0)
        return only_cloth & alone & ~structure.supports.supported()

    @cached_property
    def runs(self) -> list[Ints]:
        """For each whole cable, the tips at which it enters its members, in order."""
        single = np.setdiff1d(np.flatnonzero(self.is_cable), self.joints // 2)
        return sorted([*ordered_runs(self.joints), *(2 * single[:, None])], key=np.min)

    @cached_property
    def names(self) -> list[str]:
        """Of the runs: a member's own name, or the group's with a number if it has several cables."""
        model, firsts = self._model, np.array([tips[0] // 2 for tips in self.runs], np.intp)
        owners, groups = model.owners["member"].values[firsts], list(model.named_groups())
        places = np.arange(len(firsts)) - np.searchsorted(owners, owners) + 1
        counts, names = np.bincount(owners), model.names("member", firsts)
        for row in np.flatnonzero(np.isin(owners, model.owners["member"].values[self.joints // 2])):
            names[row] = groups[owners[row]] + (f"/{places[row]}" if counts[owners[row]] > 1 else "")
        return names


class WholeCable(NamedTuple):
    """A length that is not known is NaN."""

    name: str
    members: Ints
    nodes: Ints  # in order; a ring ends with its first
    force: float  # the greatest
    stressed: float
    unstressed: float
    marking_load: float
    warming: float  # the marking temperature less the reference temperature
    stations: Floats  # of the nodes from the first, at the marking load and temperature
    deductions: Floats  # (2,)
    clamps: Ints  # places among the nodes

    @property
    def cut(self) -> float:
        return float(self.stations[-1] - self.deductions.sum())

    @property
    def marks(self) -> Floats:
        """Of the clamps, from where the cut length starts."""
        return self.stations[self.clamps] - self.deductions[0]


def fitted_members(spec: Spec) -> Bools:
    """(m,): those that a stage makes to fit, and so not to their rest lengths."""
    fitted = [one.pieces.members for one in spec.stages.additions if one.fitted]
    return np.any([np.zeros(spec.model.count("member"), bool), *fitted], axis=0)


def whole_cables(spec: Spec, solution: Solution, cabling: Cabling, under: Stressed) -> Iterator[WholeCable]:
    model, state, standing = spec.model, under.equilibrium, under.standing
    given = {name: np.nan_to_num(column.values) for name, column in model.making.items()}
    warmings = given["marking_temperature"] - given["reference_temperature"]
    deductions = np.column_stack([given["deduction_start"], given["deduction_end"]]).ravel()
    alpha = np.nan_to_num(model.sections(model.everything("member")).materials.numbers("alpha"))
    compliance = np.nan_to_num(1 / solution.structure.members.axial_stiffness)
    rest = np.where(fitted_members(spec), np.nan, solution.rest_lengths())
    forces = standing.known("member", state.force_range)
    stretched = rest * (1 + forces.mean(axis=1) * compliance)
    for strain in (under.loading.thermal_strain, state.plastic_strain):
        stretched *= 1 if strain is None else 1 + np.nan_to_num(strain)
    stressed = standing.known("member", np.where(np.isnan(rest), state.length, stretched))
    for name, tips in zip(cabling.names, cabling.runs, strict=True):
        members, last = tips // 2, tips[-1] ^ 1
        nodes, load = cabling.nodes[[*tips, last]], given["marking_load"][members].max()
        warming = warmings[members[np.abs(warmings[members]).argmax()]]
        marked = rest[members] * (1 + alpha[members] * warming) * (1 + load * compliance[members])
        is_clamp = ~cabling.is_mesh_node[nodes[1:-1]] & ~model.sliding.values[members[1:]]
        yield WholeCable(
            name,
            members,
            nodes,
            forces[members].max(),
            stressed[members].sum(),
            rest[members].sum(),
            load,
            warming,
            np.append(0, np.cumsum(marked)),
            deductions[[tips[0], last]],
            np.flatnonzero(is_clamp) + 1,
        )


def fitting_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    model = spec.model
    if not any((model.making[end].values > 0).any() for end in ("deduction_start", "deduction_end")):
        return
    for cable in whole_cables(spec, solution, Cabling(spec), Stressed.of(spec, solution)):
        if cable.cut <= 0 or ((cable.marks < 0) | (cable.marks > cable.cut)).any():
            fault = "leave nothing of it" if cable.cut <= 0 else "reach past a clamp"
            span = model.owner("member", cable.members[0]).span
            yield warning(span, f"the deductions of `{cable.name}` {fault}", "check their unit")
            return
