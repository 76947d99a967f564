"""From the state of a model to the results of its nodes and members."""

import numpy as np

from tensodsl.ir.arrays import Floats, greatest_in_size
from tensodsl.ir.states import Bending, Equilibrium, MembraneForces
from tensodsl.solvers.elements.beam.rotations import Rotation
from tensodsl.solvers.elements.bearings import OneWayResponse
from tensodsl.solvers.elements.records import ElementResults
from tensodsl.solvers.elements.vectors import dots, lengths
from tensodsl.solvers.system.equations import State
from tensodsl.solvers.system.model import Model
from tensodsl.solvers.system.ponds import standing_water
from tensodsl.solvers.system.stations import beam_stations


def element_results(state: State, acceleration: Floats | None = None) -> ElementResults:
    results = ElementResults.empty(len(state.on_members))
    for response in state.responses:
        response.report(results, state.tolerance, acceleration)
    return results


def equilibrium_of(
    model: Model,
    state: State,
    results: ElementResults,
    rotations: Floats | None,
    reactions: Floats | None = None,
) -> Equilibrium:
    """What a state tells by itself. `reactions` are on all rows, and by default those of statics."""
    if reactions is None:
        reactions = -model.held_part(state.net) - state.grounded
    frame, chords, force_range, bending = model.frame, model.chords, results.force_range, None
    if frame and rotations is not None:
        moments = frame.supporting(reactions)
        if not model.linear:
            moments = Rotation(state.displacement[frame.rotation_rows].T / frame.lever).moment(moments.T).T
        stations = beam_stations(frame, results)
        bending = Bending(rotations - frame.free_rotations.part_of(rotations), moments, stations)
    force_range[model.gone.members] = 0
    relative = chords.relative(state.displacement)
    cloth, fabric = model.structure.membranes, results.membranes
    if cloth and not fabric:
        fabric = MembraneForces.at_rest(np.zeros((len(cloth.face), 3)))
    along = chords.length + dots(chords.chord, relative) / chords.length
    return Equilibrium(
        displacements=np.where(model.bare[:, None], 0, state.displacement[: model.node_count]),
        reactions=reactions[: model.node_count],
        force=greatest_in_size(*force_range.T),
        force_range=force_range,
        length=along if model.linear else lengths(chords.chord + relative),
        sag=results.sag,
        slack=results.slack,
        applied=state.applied[model.translations].sum(axis=0),
        residual=state.largest_residual,
        bending=bending,
        fabric=fabric,
        gas=results.gas,
        plastic_strain=results.plastic_strain,
        foil_strain=results.foil_strain,
        water=standing_water(model, state.followers, state.displacement),
        absent=model.gone if model.gone.any() else None,
        clearances=next(
            (one.contact().gap for one in state.responses if isinstance(one, OneWayResponse)), None
        ),
    )
