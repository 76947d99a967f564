"""A trial shape of membranes and members: its forces, its balance and its tangent."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from tensodsl.geometry.numbering import edge_keys, locate
from tensodsl.geometry.vectors import lengths_between
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.forms import FormProblem
from tensodsl.ir.structure import Kind
from tensodsl.solvers.elements.chords import straight_tangent
from tensodsl.solvers.elements.membrane.geometry import TriangleGeometry
from tensodsl.solvers.elements.pressure import crossing
from tensodsl.solvers.elements.vectors import dots
from tensodsl.solvers.formfinding.membrane.edge_cables import EdgeCables
from tensodsl.solvers.formfinding.membrane.inflation import Inflation
from tensodsl.solvers.formfinding.membrane.nearest_forces import Correction, PrestressScaling
from tensodsl.solvers.formfinding.membrane.tangential_motion import TangentialMotion
from tensodsl.solvers.formfinding.membrane.ties import Ties
from tensodsl.solvers.formfinding.shared.equilibrium import EquilibriumSystem
from tensodsl.solvers.numerics.columns import stacked
from tensodsl.solvers.system.assembly import Assembler
from tensodsl.solvers.system.dofs import connected_parts

_SHEAR_TAKEN = 100  # a cable's EA in the correction, over its force: it takes the shear that the cloth would


class Surface:
    """`fabric`, `force` and `residual` are always those of `positions`."""

    def __init__(self, problem: FormProblem) -> None:
        structure = problem.structure
        assert structure.membranes is not None and problem.fabric is not None
        self.system, self.membranes = EquilibriumSystem(problem), structure.membranes
        # About its own centre, a structure far from the origin keeps its digits.
        self.drawn = self.positions = structure.positions - structure.positions.mean(axis=0)
        self.mesh = self.first_mesh = TriangleGeometry.of(self.membranes, self.drawn)
        self.asked = stacked(*problem.fabric.T, np.zeros(len(problem.fabric)))
        self.cables = EdgeCables(problem, self.mesh, self.asked)
        self.tangential = TangentialMotion(problem, self.membranes, self.cables.forced, self.cables.active)
        idle = ~self.tangential.in_cloth
        idle[self.system.ends[self.cables.active]] = False
        supports = replace(structure.supports, held=structure.supports.held | idle[:, None])
        self.assembler = Assembler(supports, [self.membranes.corners, self.system.ends])
        self._scaling = PrestressScaling(self.mesh, self.asked, self.tangential.inner)
        stiffness = np.where(self.cables.sheared, _SHEAR_TAKEN * np.abs(self.cables.force), 0.0)
        self._correction, self.is_corrected = Correction(self.assembler, self.asked, stiffness), False
        self._scale = float(self.asked.max() * np.sqrt(self.mesh.area.sum()))
        self._q = np.nan_to_num(problem.prescribed.q)
        self.ties = Ties(self.system, self._scale, self.tangential.in_cloth)
        self.inflation = None if problem.volumes is None else Inflation(problem, self.assembler)
        self._settle(False)

    def move(self, step: Floats, alpha: float, correct: bool) -> None:
        """`correct` starts or renews the correction of the forces, which means nothing far from balance."""
        self.ties.follow(self.length, dots(self._direction, self.system.chords(step)), alpha)
        self.positions = self.positions + alpha * step
        self.mesh = TriangleGeometry.of(self.membranes, self.positions)
        self._settle(correct)

    def set_ties(self, force: Floats) -> None:
        """Gives the members of given length these forces."""
        self.ties.multiplier = force
        self._balance()

    def _settle(self, correct: bool) -> None:
        self.length = self.system.lengths(self.positions)
        self._direction = self.system.chords(self.positions) / self.length[:, None]
        self.slides = self.tangential.basis(self.mesh, self.positions, self.assembler)
        self._scaled = self._scaling.forces(self.mesh)
        if correct and self.slides.shape[1]:
            self._correction.prepare(self.mesh, self.system.chords(self.positions), self.slides)
            self.is_corrected = True
        self._balance()
        for _ in range(2 * self.is_corrected):
            self._correction.improve(self.residual, self.slides)
            self._balance()

    def _balance(self) -> None:
        system, positions = self.system, self.positions
        self.fabric = self._scaled + self._correction.fabric(self.mesh)
        self._forced = self.cables.force + self._correction.members(system.chords(positions), system.ends)
        self.force = self._forced + self._q * self.length + self.ties.multiplier
        loads = system.loads(positions, self.force)
        but_members = self.assembler.reduce(loads + self.mesh.pulls(self.fabric))
        self.residual: Floats = but_members + self.pulls(self.force)
        if self.inflation:
            self.residual = self.inflation.balanced(positions, self.residual)
        self.largest = max(self.mesh.largest_pull(self.fabric), np.abs(self.force).max(initial=0))

    def pulls(self, force: Floats) -> Floats:
        """Of members, on the free dofs."""
        return self.assembler.reduce(self.system.pulls(self.positions, force / self.length))

    @cached_property
    def rings(self) -> list[Ints]:
        """The members all round each opening. The longest rim of a piece of cloth is its outline."""
        edges, count = self.tangential.free_edges, len(self.drawn)
        active = np.flatnonzero(self.cables.active)
        member = locate(edge_keys(edges), edge_keys(self.system.ends[active]))
        rim = connected_parts(count, edges)[edges[:, 0]]
        corners = self.mesh.corners
        piece = connected_parts(count, np.vstack([corners[:, :2], corners[:, 1:]]))[edges[:, 0]]
        girth = np.bincount(rim, lengths_between(self.drawn, edges))[rim]
        longest = np.zeros(count)
        np.maximum.at(longest, piece, girth)
        lined = np.setdiff1d(rim[girth < longest[piece]], rim[member < 0])
        return [active[member[rim == one]] for one in lined]

    def balanced_nodes(self) -> Bools:
        """(n,): those that need be at no minimum of the energy, as they stand once the cables are elastic.

        They are the heads of masts, which may have guys of given force, and the loops of cable round holes.
        """
        ends, nodes = self.system.ends, np.zeros(len(self.positions), bool)
        nodes[ends[(self.force < 0) | (self.system.structure.members.kind == Kind.STRUT)]] = True
        nodes[ends[self.cables.loops]] = True
        for ring in self.rings:
            nodes[ends[ring[self.cables.forced[ring]]]] = True
        return nodes

    def shaping(self, forces: Floats) -> Floats:
        """Without the part along which the nodes slide."""
        return np.asarray(forces - self.slides @ (self.slides.T @ forces))

    def driving(self) -> Floats:
        """What a step has to balance, with the penalty on lengths."""
        return self.shaping(self.residual + self.pulls(self.ties.penalty(self.length)))

    def error(self) -> float:
        """The largest share by which a force, a length, a sag or a volume is off."""
        missed = np.abs(self.cables.misses(self.positions)[0]).max(initial=0)
        misfit = max(self.ties.misfit(self.length), self.inflation.misfit if self.inflation else 0)
        return float(max(np.abs(self.residual).max(initial=0) / self.largest, missed, misfit))

    @property
    def pressure(self) -> Floats:
        """(t,): on each triangle."""
        on_faces, faces = (self.inflation or self.system).loading.pressure, self.membranes.face
        return np.zeros(len(faces)) if on_faces is None else on_faces[faces]

    def matrices(self) -> tuple[Floats, Floats]:
        """The entries of the tangent for the motions that change the shape, and of the force density matrix."""
        along, across = self._q + self.ties.stiffness(self.length), self.force / self.length
        tangent = self._entries(
            cloth_tangent(self.mesh, self.fabric, self.pressure * self.membranes.share), along, across
        )
        shaping = sparse.eye_array(self.assembler.size) - self.slides @ self.slides.T
        q = np.maximum(np.abs(self.force), 1e-2 * self._scale * self.cables.active) / self.length
        cloth = self.mesh.force_densities(self._scaled)[..., None, None] * np.eye(3)
        reference = self._entries(cloth, q, q * np.where(self.force < 0, 1, 0.1))
        shaped = shaping @ self.assembler.filled(tangent) @ shaping
        return self.assembler.entries_of(sparse.csc_array(shaped + shaped.T)) / 2, reference

    def _entries(self, cloth: Floats, along: Floats, across: Floats) -> Floats:
        members = straight_tangent(self._direction, along, across)
        return self.assembler.entries(self.assembler.assemble([cloth, members]))


def cloth_tangent(mesh: TriangleGeometry, fabric: Floats, pressure: Floats) -> Floats:
    """(t, 3, 3, 3, 3), symmetric. Exact for even forces, and under a pressure for nodes inside the cloth."""
    across = mesh.normal[:, :, None] * mesh.normal[:, None, :]
    mean = mesh.area * (fabric[:, 0] + fabric[:, 1]) / 2
    pairs = np.einsum("tai,tbj->tabij", mean[:, None, None] * mesh.gradients, mesh.gradients)
    matrices = mesh.force_densities(fabric)[..., None, None] * across[:, None, None]
    matrices += pairs - pairs.swapaxes(3, 4)
    if pressure.any():
        turns = crossing(pressure[:, None, None] / 12 * mesh.opposite)
        matrices += turns[:, :, None] - turns[:, None]
    return matrices
