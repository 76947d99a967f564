"""One state of a model of cables, bars and beams, as the tables of an OpenSeesPy script."""

from dataclasses import replace
from typing import Any

import numpy as np

from tensodsl.diagnostics import printable
from tensodsl.exchange.write.opensees import Constant
from tensodsl.ir.arrays import Bools, Floats
from tensodsl.ir.structure import Beams, Kind, Supports, principal_springs
from tensodsl.language.values.sets import SetKind
from tensodsl.pipeline.form import weightless_where_unknown
from tensodsl.report.export.ground_motion import NO_GROUND_MOTION, ground_motion
from tensodsl.report.export.opensees_stages import NO_ACTIONS, Erection, needs_actions
from tensodsl.report.export.opensees_tables import RIGID, WEAK, joined, rows, spin_holds
from tensodsl.report.export.scene import CannotExport, Export
from tensodsl.solvers.elements.vectors import Loads
from tensodsl.solvers.system.loads import dead_loads, pressure_loads, side_members


class Script:
    def __init__(self, export: Export) -> None:
        spec, solution, state = export.outcome.spec, export.outcome.solution, export.state
        self._history = spec.histories.recordings.get(state.name) if state else None
        self._export, self._model = export, spec.model
        self._found = self._history.start if self._history else export.equilibrium
        self._structure = solution.structure
        self._refuse_unwritable()
        self._asks_linear = state is not None and spec.analysis.settings(state).method == "linear"
        self._sags = state is not None and not self._asks_linear
        self._reference = solution.reference.hung if self._sags else solution.reference.state
        time = 0.0 if self._history else None
        self._loading = spec.loading(state, solution, time) if state else self._reference.load
        if self._loading.water:
            raise CannotExport("the OpenSeesPy script has no `pond`, whose weight follows the deflection")
        self._length, self._spins = solution.reference.length, spin_holds(self._structure)
        self._erection = None
        if needs_actions(export, self._loading):
            if self._yielding():
                names = self._model.mention("member", np.array([row[0] - 1 for row in self._yielding()]))
                raise CannotExport(
                    "with stages, `remove` or one-way supports, the OpenSeesPy script has only elastic members, "
                    f"and `hardening` lets {names} yield"
                )
            self._erection = Erection(export, self._loading, self._shape)
        self._linear = self._asks_linear and not (self._reference.force.any() or self._erection)
        self._motion = ground_motion(export.outcome, self._history) if self._history else NO_GROUND_MOTION
        self._refuse_uneven_loads()

    @property
    def _shape(self) -> Floats:
        return self._structure.positions + self._sags * self._found.displacements

    def _refuse_unwritable(self) -> None:
        model, beams = self._model, self._structure.beams
        if model.chambers:
            raise CannotExport(f"the OpenSeesPy script has no gas, as `{model.name('chamber', 0)}` needs")
        if len(model.membranes):
            names = model.mention("panel", model.membranes.faces.values)
            raise CannotExport(f"the OpenSeesPy script has cables, bars and beams, but no membranes: {names}")
        if self._structure.runs:
            names = model.mention("member", np.sort(self._structure.sliding))
            raise CannotExport(f"the OpenSeesPy script has no sliding cables: {names}")
        if beams and beams.is_bent.any():
            names = model.mention("member", beams.members[beams.is_bent])
            raise CannotExport(
                f"the OpenSeesPy script starts from unbent beams, and the reference state bends {names}"
            )
        if beams and beams.shear_flexibility is not None:
            names = model.mention("member", beams.members[beams.shear_flexibility.any(axis=1)])
            raise CannotExport(f"the OpenSeesPy script has no `shear_deformation`, which is set on {names}")
        unknown = np.isnan(self._structure.members.axial_stiffness)
        if not len(unknown):
            raise CannotExport("the spec has no members for an OpenSeesPy script")
        if beams:
            unknown[beams.members] |= np.isnan(beams.bending_stiffness.sum(axis=1) + beams.torsion_stiffness)
        if unknown.any():
            names = model.mention("member", np.flatnonzero(unknown))
            raise CannotExport(f"the OpenSeesPy script needs the stiffness of {names}: give a full section")

    def _refuse_uneven_loads(self) -> None:
        earlier = map(self._erection.loads, self._erection.actions) if self._erection else ()
        uneven = sum((np.abs(loads.uneven) for loads in earlier), np.abs(self._loads().uneven))
        if uneven.ndim and len(members := np.flatnonzero(uneven.any(axis=(1, 2, 3)))):
            raise CannotExport(
                "the OpenSeesPy script has only even loads along members, and a `line` load or a tributary "
                f"`spread` varies along {self._model.mention('member', members)}"
            )

    def constants(self) -> list[Constant]:
        structure, found, loads = self._structure, self._found, self._loads()
        nodes = np.arange(len(structure.positions))
        there, members = map(self._export.standing.ids, ("node", "member"))
        on_nodes = self._with_moments(loads.nodes, self._loading.moment)
        reactions = self._with_moments(found.reactions, found.reaction_moments)
        fixed, springs = ([], []) if self._erection else self._supports()
        loaded, supported = np.flatnonzero(on_nodes.any(axis=1)), self._export.supported
        return [
            Constant("TITLE", "", printable(self._export.outcome.title)),
            Constant("STATE", "", printable(self._export.state_words)),
            Constant("NOTES", "Where this script differs from the model", self.notes()),
            Constant("LINEAR", "Small displacements", self._linear),
            Constant("SAG", "A cable sags under the load along it", self._sags),
            Constant("LOADED", "A load state, and not the reference state", self._export.state is not None),
            Constant("NODES", "node, name, position", rows(nodes, self._names("node"), structure.positions)),
            Constant("FIXED", "node, 1 for each freedom that is held", fixed),
            Constant(
                "SPRINGS",
                "node, along or about, direction, stiffness, the movement at which it has no force\n"
                "A very stiff one is a skew or moved support, or holds a free spin. A very weak one stops a drift.",
                springs,
            ),
            Constant(
                "MEMBERS",
                "member, name, kind, two nodes, EA, rest length, its growth, total load spread along it",
                self._members(loads),
            ),
            Constant(
                "BEAMS",
                "member, local axes, EIy, EIz, GJ, axes released at the start and the end, bow at mid-length",
                _beams(structure.beams) if structure.beams else [],
            ),
            Constant("YIELDING", "member, yield force, share of its stiffness after that", self._yielding()),
            Constant(
                "LOADS", "node, force (and moment)", [] if self._erection else rows(loaded, on_nodes[loaded])
            ),
            *(self._erection.constants() if self._erection else NO_ACTIONS),
            Constant("OUR_DISPLACEMENTS", "The results of tensodsl", rows(there, found.displacements[there])),
            Constant("OUR_FORCES", "The greatest along each member", rows(members, found.force[members])),
            Constant("OUR_REACTIONS", "", rows(supported, reactions[supported])),
            *self._motion,
        ]

    def notes(self) -> list[str]:
        found, notes = self._found, []
        if self._loading.pressure is not None and self._loading.pressure.any() and self._sags:
            names = self._model.mention("panel", np.flatnonzero(self._loading.pressure))
            notes.append(
                f"the follower pressure on {names} is a fixed load, taken on the shape that tensodsl found"
            )
        if self._asks_linear and not self._linear:
            cause = "removed members" if self._erection else "prestress stiffness"
            notes.append(f"linear analysis with {cause} is solved with large displacements instead")
        if self._sags and len(spinning := np.flatnonzero(self._spins.any(axis=(1, 2)))):
            names = self._model.mention("node", spinning)
            notes.append(f"a free spin at {names} is held as in tensodsl, though no support holds it")
        changes = self._loading.thermal_strain, self._loading.shortening, self._loading.imposed
        if self._yielding() and any(one is not None for one in changes):
            notes.append(
                "lengths and supports change before the load comes on, so members may yield otherwise"
            )
        if len(free := np.union1d(found.adrift, found.loose)):
            notes.append(f"weak springs hold {self._model.mention('node', free)}, whose position is open")
        if found.snapped_at is not None or (found.stability and not found.stability.stable):
            notes.append("this state is unstable or snaps through, so OpenSees may find another equilibrium")
        if not self._export.state and found.residual > 1e-6 * np.abs(found.force).max():
            notes.append("the reference state is out of balance, and OpenSees lets it settle")
        return [printable(note) for note in notes]

    def _names(self, kind: SetKind) -> list[str]:
        return [printable(name) for name in self._model.names(kind, self._model.everything(kind).ids)]

    def _with_moments(self, forces: Floats, moments: Floats | None) -> Floats:
        if not self._structure.beams:
            return forces
        return np.hstack([forces, np.zeros_like(forces) if moments is None else moments])

    def _loads(self) -> Loads:
        if self._erection:
            return self._erection.loads(self._erection.actions[-1])
        structure, loading = weightless_where_unknown(self._structure), self._loading
        carriers = side_members(structure)
        loads = dead_loads(structure, loading, self._reference.rest_length, carriers)
        if loading.pressure is None:
            return loads
        return loads.plus(pressure_loads(structure, loading.pressure, self._shape, carriers))

    def _change(self, field: str, shape: tuple[int, ...]) -> Floats:
        """Temperature and imposed movement count from the reference state."""
        now, before = getattr(self._loading, field), getattr(self._reference.load, field)
        return np.zeros(shape) + (0 if now is None else now) - (0 if before is None else before)

    def _members(self, loads: Loads) -> list[Any]:
        members, rest = self._structure.members, self._reference.rest_length
        growth = self._change("thermal_strain", rest.shape) * (self._length if self._asks_linear else rest)
        growth -= self._change("shortening", rest.shape)
        kinds = np.array([kind.name.lower() for kind in Kind])[members.kind].tolist()
        about = self._names("member"), kinds, *(members.ends.T + 1), members.axial_stiffness
        return rows(np.arange(len(rest)), *about, rest, growth, loads.members)

    def _yielding(self) -> list[Any]:
        if not (plasticity := self._structure.plasticity) or self._asks_linear:
            return []
        members = np.flatnonzero(plasticity.yields)
        return rows(members, plasticity.strength[members], plasticity.hardening[members])

    def _supports(self) -> tuple[list[Any], list[Any]]:
        structure, found = self._structure, self._found
        nodes, still = np.arange(len(structure.positions)), np.zeros(structure.positions.shape)
        stiffness = structure.members.axial_stiffness / self._length
        is_open = ~np.isin(nodes, structure.members.ends) | np.isin(nodes, [*found.adrift, *found.loose])
        if self._export.state is None and not structure.supports.held.any():
            is_open[:] = True
        moved, preload = self._change("imposed", still.shape), self._reference.spring_preload
        held, springs = _restraints("along", structure.supports, stiffness, is_open, moved, preload)
        if (beams := structure.beams) and (rotations := structure.rotation_supports):
            turned = joined(structure, beams)
            bending = beams.bending_stiffness / self._length[beams.members, None]
            holds = self._spins * RIGID * bending.max()
            supports = replace(rotations, springs=rotations.springs + holds)
            turning, more = _restraints("about", supports, bending, np.zeros_like(turned), still, still)
            held, springs = np.hstack([held, turning | ~turned[:, None]]), springs + more
        which = np.flatnonzero(held.any(axis=1))
        return rows(which, held[which].astype(int)), springs


def _restraints(
    motion: str, supports: Supports, of_members: Floats, is_open: Bools, moved: Floats, preload: Floats
) -> tuple[Bools, list[Any]]:
    """The global axes that are simply held, and springs for all else."""
    plain = (supports.axes == np.eye(3)).all(axis=(1, 2)) & ~moved.any(axis=1)
    held = supports.held & plain[:, None]
    global_axes = np.broadcast_to(np.eye(3), supports.axes.shape)
    kinds = (
        (supports.axes, (supports.held & ~held) * RIGID * of_members.max(), 0),
        (*principal_springs(supports.springs), 1),
        (global_axes, (is_open[:, None] & ~held) * WEAK * of_members.min(), 0),
    )
    springs = []
    for directions, stiffness, preloaded in kinds:
        nodes, which = np.nonzero(stiffness)
        along, size = directions[nodes, which], stiffness[nodes, which]
        offset = np.einsum("ki,ki->k", along, moved[nodes] + preloaded * preload[nodes] / size[:, None])
        springs += rows(nodes, [motion] * len(nodes), along, size, offset)
    return held, springs


def _beams(beams: Beams) -> list[Any]:
    words = np.array(["", "x", "y", "xy", "z", "xz", "yz", "xyz"])[beams.released @ [1, 2, 4]]
    bow = np.einsum("bk,bki->bi", beams.bow, beams.axes[:, 1:])
    stiffness = *beams.bending_stiffness.T, beams.torsion_stiffness
    return rows(beams.members, beams.axes, *stiffness, *words.T.tolist(), bow)
