"""A prestress that bends beams, in the geometry as drawn.

Beams carry any load that does no work in a motion which strains none of them. So the pin-ended members need to
balance only in those motions, and at their own nodes. Each such set of forces gives the beams theirs by linear
elasticity. The usual methods then choose among them, with the moments counted as further forces to keep small.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.forms import StressedBeams
from tensodsl.ir.framework import Prestress, PrestressMethod, PrestressTarget
from tensodsl.ir.loading import Loading
from tensodsl.ir.structure import Kind, Structure, signs_of
from tensodsl.solvers.errors import Mechanism, NoConvergence, NoPrestress, Unsupported
from tensodsl.solvers.prestress.find import choose_prestress, symmetric_self_stresses
from tensodsl.solvers.prestress.framework import Framework
from tensodsl.solvers.prestress.orbits import Orbits
from tensodsl.solvers.prestress.skeleton import Skeleton
from tensodsl.solvers.prestress.space import Space, listed
from tensodsl.solvers.statics.preset import preset_beams
from tensodsl.solvers.system.dofs import on_rigid_supports, pinned


class _OnSkeleton(Framework):
    """The pin-ended members, whose nodes on the skeleton move only as it lets them."""

    def __init__(self, structure: Structure, members: Ints, skeleton: Skeleton) -> None:
        taken = {name: values[members] for name, values in vars(structure.members).items()}
        super().__init__(replace(structure, members=replace(structure.members, **taken)))
        own, (motions, nodes) = np.flatnonzero(~skeleton.has_node[self.dof_nodes]), skeleton.motions
        self.free = sparse.hstack([self.free[:, own], motions], format="csr")
        self.dof_nodes = np.append(self.dof_nodes[own], nodes)

    def pulls(self, force: Floats) -> Floats:
        """(3n, k): what these sets of forces put on the nodes."""
        vectors = self.directions[:, :, None] * force[:, None]
        return -self.differences.T @ vectors.reshape(-1, force.shape[1])


def find_bending_prestress(
    structure: Structure, targets: Sequence[PrestressTarget], method: PrestressMethod, guess: Floats | None
) -> tuple[Prestress, StressedBeams]:
    """As `find_prestress`, for a structure with beams."""
    assert structure.beams and structure.rotation_supports
    held = on_rigid_supports(structure)
    lacking = structure.beams.members[~structure.beams.have_stiffness(structure.members)]
    named = np.zeros(len(structure.members.ends), bool) if guess is None else ~np.isnan(guess)
    named[np.concatenate([target.members for target in targets])] = True
    props = _props(held, named)
    # Any stiffness tells whether a section would help.
    skeleton = Skeleton(_with_unit_stiffness(held) if len(lacking) else held, props)
    pins = np.setdiff1d(np.arange(len(named)), skeleton.members)
    if not len(pins):
        raise NoPrestress("only_beams", targets[0].members)
    framework = _OnSkeleton(held, pins, skeleton)
    orbit = np.unique(structure.members.orbit[pins], return_inverse=True)[1]
    own_targets = [replace(one, members=np.flatnonzero(np.isin(pins, one.members))) for one in targets]
    try:
        space = listed(symmetric_self_stresses(framework, orbit, own_targets, method), np.inf)
    except NoPrestress as failure:
        raise replace(failure, members=pins[failure.members]) from None

    whole = _with_skeleton(space, framework, skeleton, pins, signs_of(structure.members.kind))
    if guess is not None:  # it has none for the moments
        guess = np.append(guess, np.full(len(whole.orbits.of_member) - len(guess), np.nan))
    found = choose_prestress(whole, targets, method, guess, pins)
    if len(lacking):
        raise NoPrestress("no_section", lacking)
    point = skeleton.carried(framework.pulls(found.force[pins, None])).reshape(-1, 3)
    try:
        stressed, force = preset_beams(held, Loading(point=point), props)
    except (Mechanism, Unsupported, NoConvergence):
        raise NoPrestress("no_camber", structure.beams.members) from None
    force[pins] = found.force[pins]
    return replace(found, force=force, bends=True), stressed


def _with_unit_stiffness(structure: Structure) -> Structure:
    assert structure.beams
    ones = np.ones(len(structure.beams.members))
    beams = replace(
        structure.beams, bending_stiffness=np.outer(ones, [1, 1]), torsion_stiffness=ones, gyration=ones
    )
    members = replace(structure.members, axial_stiffness=np.ones(len(structure.members.ends)))
    return replace(structure, members=members, beams=beams)


def _props(structure: Structure, named: Bools) -> Ints:
    """Bars from a beam to a beam or a pin. Unless a force is asked of them, they take what spares the beams bending."""
    assert structure.beams
    ends = structure.members.ends
    on_beam = np.isin(ends, ends[structure.beams.members])
    between = on_beam.any(axis=1) & (on_beam | pinned(structure.supports)[ends]).all(axis=1)
    return np.flatnonzero(between & (structure.members.kind == Kind.BAR) & ~named)


def _with_skeleton(
    space: Space, framework: _OnSkeleton, skeleton: Skeleton, pins: Ints, signs: Floats
) -> Space:
    """The same self-stresses over all the members, and then over some unknowns whose norm is that of the moments."""
    orbits = space.orbits
    axial, moments = skeleton.respond(
        framework.pulls((space.basis / orbits.roots[:, None])[orbits.of_member])
    )
    bending = np.linalg.qr(moments, mode="r") if len(moments) else moments
    labels = np.zeros(len(signs) + len(bending), np.intp)
    labels[pins] = orbits.of_member
    added = np.append(skeleton.members, len(signs) + np.arange(len(bending)))
    labels[added] = len(orbits.sizes) + np.arange(len(added))
    basis = np.linalg.qr(np.vstack([space.basis, axial, bending]))[0]
    return replace(space, orbits=Orbits(framework, labels, np.pad(signs, (0, len(bending)))), basis=basis)
