"""The rows of a structure's displacement, and the supports and loads on them."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.loading import ACTS_ON, Loading
from tensodsl.ir.stages import Phase, bare_nodes
from tensodsl.ir.states import ReferenceState
from tensodsl.ir.structure import Structure, held_projections
from tensodsl.solvers.elements.chords import Chords
from tensodsl.solvers.elements.records import LoadState
from tensodsl.solvers.elements.vectors import Loads, at_rows, lengths, sum_at
from tensodsl.solvers.errors import NoConvergence, NoLength
from tensodsl.solvers.system.frame import Frame
from tensodsl.solvers.system.loads import cloth_strain, dead_loads, side_members


class Layout:
    """A displacement has `row_count` rows. The first `node_count` are the nodes, and a `frame` adds the rest.

    With `linear`, the beams are divided for linear analysis, which needs fewer rows. `structure` is what
    stands in the `phase`: it has the supports of that, and what is gone has no mass.
    """

    def __init__(self, reference: ReferenceState, linear: bool, phase: Phase | None = None) -> None:
        self.reference, self.linear, self.phase = reference, linear, phase or Phase.whole(reference.structure)
        self.gone, absent = map(reference.structure.with_whole_runs, (self.phase.gone, self.phase.absent))
        self.bare = bare_nodes(reference.structure, absent)
        self.structure = self._standing(reference.structure) if phase else reference.structure
        self.supports, self.ends = self.structure.supports, self.structure.members.ends
        self.node_count = self.row_count = len(self.structure.positions)
        # Measured from a node, so that a displacement added to a position keeps its digits.
        self.positions = self.structure.positions - self.structure.positions[:1]
        self.chords, self.carriers = Chords.of(reference), side_members(self.structure)
        self.carriers[np.append(self.gone.members, False)[self.carriers]] = -1
        self.pin_ended: Bools = np.ones(len(self.ends), bool)
        self.translations: Bools = np.ones(self.node_count, bool)
        self.beam_of_row: Ints = np.full(self.node_count, -1)
        self.frame: Frame | None = None
        if (beams := self.structure.beams) and len(beams.members):
            self.frame = frame = Frame(
                reference, self.structure, self.gone, self.chords, self.carriers, linear
            )
            self.supports, self.row_count = frame.supports, frame.row_count
            self.translations, self.beam_of_row = frame.translations, frame.beam_of_row
            self.pin_ended[beams.members] = False
        self.locked = np.zeros(len(self.ends))  # the growth of each rest length that jacks have left
        self.made_length = reference.rest_length  # the rest lengths, with those of fitted members as fitted
        self.seats = self.zeros  # where the supports took hold of their rows

    def _standing(self, whole: Structure) -> Structure:
        """A node with nothing on it is held where it is."""
        footing, (members, faces), cloth = self.phase.footing, self.gone, whole.membranes
        return replace(
            whole,
            supports=replace(footing.movements, held=footing.movements.held | self.bare[:, None]),
            rotation_supports=footing.rotations,
            point_masses=whole.point_masses * ~self.bare,
            members=replace(whole.members, mass_per_length=whole.members.mass_per_length * ~members),
            membranes=cloth and replace(cloth, added_mass=cloth.added_mass * ~faces[cloth.face]),
            panels=replace(whole.panels, mass_per_area=whole.panels.mass_per_area * ~faces),
        )

    @property
    def zeros(self) -> Floats:
        return np.zeros((self.row_count, 3))

    def on_rows(self, of_nodes: Floats) -> Floats:
        """With zeros on the rows after the nodes."""
        return np.vstack([of_nodes, self.zeros[self.node_count :]]) if self.frame else of_nodes

    @property
    def spring_preload(self) -> Floats:
        """(rows, 3)"""
        preload, moments = self.on_rows(self.reference.spring_preload), self.reference.spring_moments
        if self.frame and moments is not None:
            preload[self.frame.rotation_rows] = moments / self.frame.lever
        return preload

    def moved(self, displacement: Floats) -> Floats:
        """(n, 3): the displaced positions of the nodes."""
        return self.positions + displacement[: self.node_count]

    def rotations(self, displacement: Floats) -> Floats | None:
        """(n, 3): the rotation vectors of the nodes, if they have any."""
        return displacement[self.frame.rotation_rows] / self.frame.lever if self.frame else None

    @cached_property
    def _holds(self) -> tuple[Ints, Floats]:
        rows = np.flatnonzero(self.supports.held.any(axis=1))
        return rows, held_projections(self.supports, rows)

    def held_part(self, vectors: Floats) -> Floats:
        """(rows, 3): the part of each vector that lies along held axes."""
        (rows, projections), part = self._holds, np.zeros(vectors.shape)
        part[rows] = np.einsum("nij,nj->ni", projections, vectors.take(rows, axis=0))
        return part

    def at_rows(self, dofs: Ints, values: Floats) -> Floats:
        return at_rows(dofs, values, self.row_count)

    def load_state(self, loading: Loading) -> LoadState:
        """With nothing on what is gone."""
        structure, before, loading = self.structure, self.reference.load, self._on_what_stands(loading)
        dead = dead_loads(structure, loading, self.reference.rest_length, self.carriers)
        count, shape = len(self.ends), self.positions.shape
        heat = _or_zeros(loading.thermal_strain, count) - _or_zeros(before.thermal_strain, count)
        strain = heat + self.locked
        if loading.shortening is not None:
            strain -= loading.shortening / self.made_length
            if (none := structure.over_runs((1 + strain) * self.made_length) <= 0).any():
                raise NoLength(np.flatnonzero(none))
        return LoadState(
            self.on_rows(dead.nodes),
            dead.members,
            _or_zeros(loading.pressure, len(structure.panels.mass_per_area)),
            _or_zeros(loading.moment, shape),
            strain,
            self.on_rows(_or_zeros(loading.imposed, shape) - _or_zeros(before.imposed, shape)),
            dead.uneven,
            warming=_or_zeros(loading.warming, ()),
            cloth_strain=cloth_strain(self.reference, loading),
            water=loading.water,
            gravity=np.asarray(loading.gravity or 0.0),
        )

    def _on_what_stands(self, loading: Loading) -> Loading:
        if not self.gone.any():
            return loading
        if (chambers := self.structure.chambers) and loading.pressure is not None:
            escaped = chambers.pressure * chambers.opened_by(self.gone.faces)
            loading = replace(
                loading, pressure=loading.pressure - chambers.on_faces(escaped, len(self.gone.faces))
            )
        masks, changes = {"node": self.bare, "member": self.gone.members, "face": self.gone.faces}, {}
        for name, owner in ACTS_ON.items():
            if (values := getattr(loading, name)) is not None:
                changes[name] = (values.T * ~masks[owner]).T
        return replace(loading, **changes)

    def lumped(self, loads: Loads) -> Floats:
        """(rows, 3): with the load along each element on its ends."""
        if not (self.frame and (loads.members.any() or loads.uneven.ndim)):
            return loads.lumped(self.ends)
        pinned = np.flatnonzero(self.pin_ended)
        total = loads.nodes + sum_at(self.ends[pinned], loads.on_pieces(pinned)[1], self.row_count)
        for kind in self.frame.segments:
            total += sum_at(kind.dofs[:, :2], kind.share_of(loads)[1], self.row_count)
        return total

    def on_nodes(self, loads: Loads) -> Floats:
        """(n, 3): the forces, with the load along each member on its ends."""
        return loads.lumped(self.ends)[: self.node_count]

    def failure(self, load_factor: float, residual: Floats) -> NoConvergence:
        sizes = lengths(residual)
        row = int(sizes.argmax())
        member = self.beam_of_row[row]
        node = row % self.node_count if member < 0 else int(self.ends[member, 0])
        return NoConvergence(load_factor, node, float(sizes[row]))


def _or_zeros(values: Floats | None, shape: int | tuple[int, ...]) -> Floats:
    return np.zeros(shape) if values is None else values
