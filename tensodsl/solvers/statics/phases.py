"""Carries a state over to a structure with other elements or supports.

Every phase has the same rows. The state that comes out is seldom in balance: a removed member leaves its force
behind. Statics props what is lacking, and lets the prop go as it follows the path.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from tensodsl.ir.arrays import Bools, Floats
from tensodsl.ir.loading import Loading
from tensodsl.ir.stages import Phase
from tensodsl.ir.states import ReferenceState
from tensodsl.ir.structure import Pieces
from tensodsl.solvers.elements.gas import Gas
from tensodsl.solvers.elements.records import LoadState
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.linalg.factorization import factorize
from tensodsl.solvers.statics.fallbacks import come_to_rest
from tensodsl.solvers.statics.nonlinear import solve
from tensodsl.solvers.statics.problem import FixedLoad
from tensodsl.solvers.system.model import Model, SystemState

_TETHER = 1e-9  # keeps a new part that touches nothing where it is drawn

Origin = ReferenceState | SystemState


def beginning(origin: Origin, loading: Loading) -> SystemState:
    """The state that an analysis starts from, without the elements that its load takes out from the start."""
    start = origin if isinstance(origin, SystemState) else inflated(Model(origin).start)
    return in_phase(start, replace(start.model.phase, lost=loading.lost(start.model.structure)))


def inflated(start: SystemState) -> SystemState:
    """The reference state, but with any chambers that it does not balance blown up and sealed."""
    if not any(isinstance(kind, Gas) and kind.awaits_sealing.any() for kind in start.elements):
        return start
    return sealed(solve(start, start.model.reference.load, settle=True))


def sealed(state: SystemState) -> SystemState:
    kinds = (
        kind.under(state.load).sealed(state.displacement) if isinstance(kind, Gas) else kind
        for kind in state.elements
    )
    return replace(state, elements=tuple(kinds)) if state.model.structure.chambers else state


def in_phase(state: SystemState, phase: Phase, fitted: bool = False) -> SystemState:
    """What is new has its size as made, or if `fitted`, that of the place it goes into."""
    before, old = state.model, state.model.phase
    if phase.footing is old.footing and phase.absent.equals(old.absent) and phase.lost.equals(old.lost):
        return state
    model = before.in_phase(phase, seats=state.displacement - state.load.imposed)
    elements = tuple(kind.resumed(state.elements, state.displacement, state.load) for kind in model.elements)
    changed = replace(state, model=model, elements=elements, equilibrium=None)
    if not (added := before.gone.less(model.gone)).any():
        return changed
    new_rows = model.used_rows & ~before.used_rows
    return _fitted(changed, added, new_rows) if fitted else _as_made(changed, added, new_rows)


def _fitted(state: SystemState, added: Pieces, new_rows: Bools) -> SystemState:
    """A new node stays where it is drawn, and a new beam runs straight between its nodes."""
    model = state.model
    displacement = _spread(model, state.displacement, new_rows & (model.beam_of_row >= 0))
    elements = tuple(kind.fitted(added, displacement) for kind in state.elements)
    gaps = lengths(model.chords.chord + model.chords.relative(displacement))
    model.made_length = np.where(added.members, gaps, model.made_length)
    return replace(state, displacement=displacement, elements=elements)


def _as_made(state: SystemState, added: Pieces, new_rows: Bools) -> SystemState:
    """The new part is first put together on the old one, which is held still, so that only a true misfit is left."""
    model, displacement = state.model, _spread(state.model, state.displacement, new_rows)
    load = _turnbuckled(state, added.members, displacement)
    if new_rows.any():
        weightless = load.plus(load, -1)._replace(
            thermal_strain=load.thermal_strain, cloth_strain=load.cloth_strain
        )
        assembly = FixedLoad(model.holding(~new_rows), state.elements, weightless)
        assembly.drive = max(state.drive, assembly.at(displacement, 1.0).largest_residual)
        if (found := come_to_rest(assembly, assembly.at(displacement, 1.0))).balanced:
            displacement = found.displacement
    return replace(state, displacement=displacement, load=load)


def _turnbuckled(state: SystemState, members: Bools, displacement: Floats) -> LoadState:
    """These members start at the length of their gaps, and the path draws them to their own.

    Forced in at once, they would have forces that the structure never feels.
    """
    chords, load = state.model.chords, state.load
    misfit = lengths(chords.chord + chords.relative(displacement)) / chords.rest_length - 1
    return load._replace(
        thermal_strain=np.where(members & ~(chords.cable & (misfit < 0)), misfit, load.thermal_strain)
    )


def _spread(model: Model, displacement: Floats, rows: Bools) -> Floats:
    """Each of these rows gets the mean of its neighbours, movements and rotations each among themselves."""
    free = np.flatnonzero(rows & ~model.supports.held.all(axis=1))
    if not len(free):
        return displacement
    corners = [kind.dofs[:, :4] if kind.traits.bends else kind.dofs for kind in model.elements]
    pairs = np.vstack([np.column_stack([one[:, :-1].ravel(), one[:, 1:].ravel()]) for one in corners])
    first, second = pairs[np.equal(*model.translations[pairs.T])].T
    links = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(model.row_count,) * 2)
    links = links + links.T
    laplacian = sparse.csr_array(sparse.diags_array(links.sum(axis=1) + _TETHER) - links)[free]
    factors, change = factorize(sparse.csc_array(laplacian[:, free])), model.zeros
    change[free] = -factors.solve(laplacian @ displacement)
    return displacement + change - model.held_part(change)
