"""Warns where a state is beyond what its elements describe."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tensodsl.diagnostics import Diagnostic, Span, warning
from tensodsl.geometry.numbering import locate
from tensodsl.geometry.polygons import centroids, fan_areas
from tensodsl.geometry.remembering import remembering
from tensodsl.geometry.vectors import lengths_between
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.loading import Loading
from tensodsl.ir.states import Equilibrium
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.pipeline.solution import Solution
from tensodsl.solvers.elements.face_loads import ramps, side_areas, toward_long_sides
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.system.dofs import pinned
from tensodsl.solvers.system.free_rotations import spinning_beams
from tensodsl.solvers.system.loads import faces_of, is_cladding, side_members, total_loads

LARGE_STRAIN = 0.1
_OBLONG = 1.45  # a panel's length over its width
_TELLING = 0.1  # of a beam's greatest moment
_HEAVY_RUN = 0.05  # of the mass at the nodes that it moves
_FAR_SLID = 0.1  # of the length of a piece
_BENT = 3e-4  # a strain, about a quarter of that at which steel yields


@remembering
def _compliance(stiffness: Floats) -> Floats:
    """(t, 2, 3): the strains of warp and weft under a unit of each force."""
    return np.linalg.inv(stiffness)[:, :2]


@dataclass(frozen=True)
class Idealizations:
    """The warnings about one state, which all point to `span`."""

    spec: Spec
    solution: Solution
    span: Span
    state: Combination | None = None

    def _present(self, kind: str) -> Bools:
        return self.solution.standing(self.state).present[kind]

    def _about(self, members: Ints, message: str, hint: str) -> Iterator[Diagnostic]:
        """One warning, unless none of the members is present. `message` has a place for their names."""
        if len(members := members[self._present("member")[members]]):
            yield warning(self.span, message.format(self.spec.model.mention("member", members)), hint)

    def strained_cloth(self, loaded: Equilibrium) -> Iterator[Diagnostic]:
        model = self.spec.model
        if model.triangles and loaded.fabric:
            strain = np.einsum("tij,tj->ti", _compliance(model.triangles.stiffness), loaded.fabric.forces)
            if len(faces := np.unique(model.triangles.face[strain.max(axis=1) > LARGE_STRAIN])):
                message = f"the strain passes {LARGE_STRAIN:.0%} in {model.mention('panel', faces)}"
                yield warning(self.span, f"{message}, and the material is still taken as elastic")

    def rolling_beams(self, loaded: Equilibrium) -> Iterator[Diagnostic]:
        if (beams := self.solution.structure.beams) and loaded.bending:
            uneven = np.ptp(beams.bending_stiffness, axis=1) > 0.01 * beams.bending_stiffness.max(axis=1)
            moments = np.abs(loaded.bending.section_forces[:, :, 4:]).max(axis=(1, 2))
            noise = 1e-6 * np.abs(loaded.force).max() * loaded.length[beams.members]
            if len(bent := beams.members[uneven & (moments > noise)]):
                yield from self._about(
                    np.intersect1d(bent, spinning_beams(self.solution.structure)),
                    "nothing keeps {} from rolling onto the weak axis; the results take it as held",
                    "hold the spin with `rx`, `ry` or `rz` in a `support`, or with a rigid joint",
                )

    def past_euler(self, least_force: Floats) -> Iterator[Diagnostic]:
        yield from self._about(
            np.flatnonzero(-least_force > self.solution.eigen.euler_loads),
            "the compression passes the Euler load of {}, and the results take a strut or bar as straight",
            "give it a stiffer section, and set a goal on `member_buckling_factor` or on a code's check",
        )

    def running_mass(self, travel: Floats) -> Iterator[Diagnostic]:
        """`travel` (n, 3) is the range of the movement of each node in a time history."""
        structure = self.solution.structure
        masses = self.solution.member_masses
        length = self.solution.reference.length
        ends, free = structure.members.ends, ~pinned(structure.supports)
        at_nodes = structure.point_masses + np.bincount(ends.ravel(), masses.repeat(2) / 2, len(free))
        heavy = [
            run.members
            for run in structure.runs
            if masses[run.members].sum() > _HEAVY_RUN * at_nodes[np.unique(run.nodes[free[run.nodes]])].sum()
            and lengths(travel[run.nodes]).max() > _FAR_SLID * length[run.members].min()
        ]
        yield from self._about(
            np.sort(np.concatenate([ends[:0, 0], *heavy])),
            "{} is heavy and its nodes move far, and the results leave out the inertia of its sliding",
            "the mass of each piece moves with its nodes, so take the timing and the peak forces as rough",
        )

    def missed_bending(self, loaded: Equilibrium, load: Callable[[], Loading]) -> Iterator[Diagnostic]:
        """`load` is called only if it is needed."""
        yield from self._oblong_panels(loaded, load)
        yield from self._even_panels(loaded, load)
        yield from self._bent_struts(loaded, load)

    def _oblong_panels(self, loaded: Equilibrium, load: Callable[[], Loading]) -> Iterator[Diagnostic]:
        """With more than four corners a panel loads its far sides most, whereas real cladding spans the short way."""
        structure, bending = self.solution.structure, loaded.bending
        faces, points = faces_of(structure), structure.positions
        if not (structure.beams and bending and (is_cladding(structure) & (faces.sizes > 4)).any()):
            return
        beam = locate(side_members(structure), structure.beams.members)
        length = lengths_between(points, faces.sides)
        area = lengths(fan_areas(faces, points, centroids(faces, points)))
        reach = area / np.where(length > 0, length, 1)
        furthest = np.maximum.reduceat(reach, faces.starts[:-1])[faces.owners]
        oblong = (beam >= 0) & (faces.sizes > 4)[faces.owners] & (_OBLONG * reach < furthest)
        if not oblong.any():
            return
        per_area = self._per_area(load())
        moment = np.abs(bending.section_forces[:, :, 4:]).max(axis=(1, 2))
        as_cladding = per_area[faces.owners] * area * length / 8
        from_panels = np.bincount(beam[oblong], as_cladding[oblong], len(moment))
        yield from self._about(
            structure.beams.members[from_panels > _TELLING * moment],
            "oblong panels may bend {} up to twice as much as is found: "
            "with more than four corners, a panel's long sides take no more of its load than its short ones",
            "divide the panels into quadrilaterals, or put the load on the beams with `line`",
        )

    def _per_area(self, loading: Loading) -> Floats:
        """(f,): the size of the load on each face."""
        per_area = abs(loading.gravity) * self.solution.structure.panels.mass_per_area
        for part in (loading.area, loading.plan_area, loading.pressure):
            if part is not None:
                per_area = per_area + np.linalg.norm(part.reshape(len(per_area), -1), axis=1)
        return per_area * self._present("panel")

    def _even_panels(self, loaded: Equilibrium, load: Callable[[], Loading]) -> Iterator[Diagnostic]:
        """Compares the moments that a trapezoid and an even load give a simply supported beam."""
        structure, bending = self.solution.structure, loaded.bending
        by_default = is_cladding(structure) & ~self.spec.model.states_spread.values
        if not (structure.beams and bending and by_default.any()):
            return
        faces, points = faces_of(structure), structure.positions
        beam = locate(side_members(structure), structure.beams.members)
        even, ramp = (beam >= 0) & by_default[faces.owners], ramps(faces, points)
        area = toward_long_sides(faces, points, lengths(side_areas(faces, points))[:, None])[:, 0]
        length = lengths_between(points, faces.sides)
        more = (1 - 4 / 3 * ramp**2) / (1 - ramp) - 1
        missed = more * self._per_area(load())[faces.owners] * area * length / 8
        members, weakest = structure.beams.members, structure.beams.bending_stiffness.min(axis=1)
        # The axial force counts as the moment that gives about the same stress.
        moment = np.abs(loaded.force[members]) * np.sqrt(weakest / structure.members.axial_stiffness[members])
        moment += np.abs(bending.section_forces[:, :, 4:]).max(axis=(1, 2))
        yield from self._about(
            members[np.bincount(beam[even], missed[even], len(moment)) > _TELLING * moment],
            "panels spread their load evenly along {}, whereas cladding loads the middle most "
            "and bends a beam up to a third more",
            'give the panels `spread = "tributary"`, or `spread = "even"` if that is how they bear',
        )

    def _bent_struts(self, loaded: Equilibrium, load: Callable[[], Loading]) -> Iterator[Diagnostic]:
        """The strain is that at the radius of gyration, less what tension relieves, so the real one is greater."""
        structure, euler = self.solution.structure, self.solution.eigen.euler_loads
        if not len(hinged := np.flatnonzero(euler > 0)):
            return
        along = total_loads(structure, load(), self.solution.rest_lengths()).members[hinged]
        first, second = structure.positions[structure.members.ends[hinged].T]
        euler, length = euler[hinged], self.solution.reference.length[hinged]
        tension = np.maximum(loaded.force[hinged], 0)
        moment = lengths(np.cross(along, second - first)) / 8 / (1 + tension / euler)
        strain = moment * np.pi / (length * np.sqrt(euler * structure.members.axial_stiffness[hinged]))
        yield from self._about(
            hinged[strain > _BENT],
            "the load across {} would bend it markedly, and the results give a strut or bar no bending",
            'declare it as a `beam` with `release = "pinned"`',
        )
