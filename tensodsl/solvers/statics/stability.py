"""The verdict on an equilibrium, by the energy criterion: it is stable if the symmetric part of the tangent
stiffness is positive definite, leaving out the rigid-body modes that no support prevents.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.states import Equilibrium, Stability
from tensodsl.solvers.elements.interface import FollowerLoad
from tensodsl.solvers.elements.records import InternalForces, LoadState, Stiffness
from tensodsl.solvers.system.assembly import Assembler
from tensodsl.solvers.system.dofs import with_springs_held
from tensodsl.solvers.system.mode_shapes import bent_in, is_twist
from tensodsl.solvers.system.model import Model
from tensodsl.solvers.system.rigid_body_modes import (
    FreePart,
    Restraint,
    nodes_of,
    restrain,
    unattached,
)
from tensodsl.solvers.system.tangent import LEAST_SURE, Tangent

STABLE = Stability(True, 0, None)


@dataclass(frozen=True)
class Play:
    """The motions that have no stiffness and yet do not count against a state."""

    parts: list[FreePart]
    alone: Bools  # (n,) nodes that can move, with no member but slack cables
    loose: Ints

    def restraint(self, assembler: Assembler) -> Restraint:
        restraint = restrain(assembler, self.parts)
        alone = np.flatnonzero(np.isin(assembler.nodes, np.flatnonzero(self.alone)))
        return replace(restraint, pins=np.union1d(restraint.pins, alone))


def find_play(model: Model, positions: Floats, idle: Bools, load: Floats, parts: list[FreePart]) -> Play:
    """`idle` marks the slack weightless cables, and `parts` are those that are free even with them."""
    count, ends = model.node_count, model.links(idle)
    alone = unattached(count, ends)
    if alone.any():
        alone &= ~with_springs_held(model.node_supports).held.all(axis=1)
    if not idle.any():
        return Play(parts, alone, np.zeros(0, np.intp))
    adrift = np.isin(np.arange(count), nodes_of(parts))
    sliding = np.isin(np.arange(count), nodes_of([part for part in parts if part.slides]))
    load = load * ~alone[:, None]
    pieces = model.parts_at(positions, ends, load, load)
    pieces = [piece for piece in pieces if piece.slides or adrift[piece.nodes[0]]]
    # Of the pieces of a free part, the largest stands for the part, and the others are loose from it.
    anchors = [piece for piece in pieces if sliding[piece.nodes[0]]]
    main = max(anchors, key=lambda piece: len(piece.nodes), default=None)
    loose = nodes_of([piece for piece in pieces if piece.slides and piece is not main])
    return Play(pieces, alone, np.union1d(loose, np.flatnonzero(alone & ~unattached(count, model.links()))))


def judge(
    model: Model,
    assembler: Assembler,
    stiffnesses: list[Stiffness],
    play: Play,
    stiffest: Callable[[], list[Stiffness]] | None = None,
) -> Stability:
    """Where the forces are in doubt, these tangents are the softest that may be, and `stiffest` gives the other bound."""
    restraint = play.restraint(assembler)

    def symmetric(parts: list[Stiffness], margin: float) -> Tangent:
        stiffness = assembler.stiffness(parts)
        stiffness = stiffness._replace(blocks=assembler.symmetric_part(stiffness.blocks))
        return Tangent(assembler, stiffness, model.nominal, restraint, margin)

    # A long run of short beams bends with hardly more stiffness than the usual margin.
    if not symmetric(stiffnesses, -LEAST_SURE if model.traits.bends else -1).negatives:
        return STABLE
    tangent = symmetric(stiffest() if stiffest else stiffnesses, 1)
    bent, size = bent_in(model, mode := tangent.softest_mode)
    return Stability(
        False, tangent.negatives, mode[: model.node_count] / (size or 1.0), bent, is_twist(model, mode, size)
    )


def _symmetric_part(matrices: Floats) -> Floats:
    return matrices if matrices.ndim == 3 else (matrices + matrices.transpose(0, 2, 1, 4, 3)) / 2


def straight_stiffnesses(
    model: Model, forces: InternalForces, followers: Sequence[FollowerLoad]
) -> list[Stiffness]:
    """In the reference geometry: of the elements with these forces, and then of these loads."""
    loads = [kind.load_stiffness(model.zeros) for kind in followers]
    own = [kind.tangent_carrying(forces) for kind in model.elements]
    return own + [part.with_blocks(_symmetric_part(part.blocks)) for part in loads]


def straight_stability(
    model: Model, forces: InternalForces, load: Floats, acting: LoadState | None = None
) -> Stability:
    """Of the reference geometry, with straight members that carry these forces. `acting` has the pressure."""
    followers = model.acting(acting) if acting else ()
    if all(kind.is_taut(forces.axial > 0) for kind in model.elements):
        return STABLE
    parts = model.parts_at(model.positions, model.links(), load, load)
    play = find_play(model, model.positions, model.chords.cable & (forces.axial <= 0), load, parts)
    stiffnesses = straight_stiffnesses(model, forces, [kind.under(acting) for kind in followers if acting])
    return judge(model, model.assembler(followers), stiffnesses, play)


def internal_forces(model: Model, found: Equilibrium, rounding: float) -> InternalForces:
    """Those of a linear analysis. An axial force below `rounding` times the greatest is none."""
    axial, sections = found.force_range.mean(axis=1), found.bending.section_forces if found.bending else None
    axial = axial * (np.abs(axial) > rounding * np.abs(axial).max(initial=0))
    return InternalForces(model.on_rows(found.displacements), axial, sections, found.fabric)
