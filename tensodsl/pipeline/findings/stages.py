"""What an engineer must be told about stages and one-way supports."""

from collections.abc import Iterator

import numpy as np

from tensodsl.diagnostics import Diagnostic, quoted, warning
from tensodsl.ir.stages import bare_nodes
from tensodsl.language.spec import Spec
from tensodsl.pipeline.solution import Solution
from tensodsl.solvers.elements.vectors import dots

_PULL = 1e-6  # of the greatest force: a lesser pull on a support is rounding


def stage_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    yield from _pulled_bearings(spec, solution)
    yield from _dropped_loads(spec, solution)
    yield from _unfactored_loads(spec, solution)


def _pulled_bearings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    if not (bearings := solution.structure.footing and solution.structure.footing.bearings):
        return
    reference = solution.reference
    borne = dots(reference.reactions[bearings.nodes], bearings.directions)
    pulled = np.isnan(bearings.gaps) & (borne < -_PULL * np.abs(reference.state.force).max(initial=0))
    if (spec.form or spec.prestress.spans) and pulled.any():
        yield warning(
            spec.form.span if spec.form else spec.prestress.spans[0],
            f"the reference state pulls on the one-way support of {spec.model.mention('node', bearings.nodes[pulled])}, "
            "so in analysis it lifts off and the prestress changes",
            "anchor it with a plain support, or give `formfind` the weight that holds it down",
        )


def _dropped_loads(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    """A load on a node whose last member a stage removes. A node that is yet to be built on is not told."""
    structure, carried = solution.structure, np.zeros(len(solution.structure.positions), bool)
    for number, state in enumerate(spec.stages.states):
        assert state.stage
        steps = spec.steps(state.stage, solution)
        if not number:
            carried = ~bare_nodes(structure, spec.stages.absent_at_first)
        loading, bare = steps[-1].loading, bare_nodes(structure, steps[-1].absent)
        loaded = loading.gravity * structure.point_masses != 0
        loaded |= loading.point is not None and loading.point.any(axis=1)
        if len(nodes := np.flatnonzero(bare & carried & loaded & ~steps[-1].footing.movements.supported())):
            yield warning(
                state.span or spec.span,
                f"`{state.name}` leaves nothing on {spec.model.mention('node', nodes)}, so the load there is left out",
                "take that load off first, or keep a member there",
            )
        carried = ~bare


def _unfactored_loads(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    states = [*solution.states.values(), *(one.state for one in spec.histories.recordings.values())]
    factored = [
        state
        for state in states
        if (stage := spec.stages.of(state))
        and any(factor != 1 for _, factor in state.terms)
        and spec.stages.site(stage).written.has_forces
    ]
    if factored:
        yield warning(
            factored[0].span or spec.span,
            f"the factors of {quoted(state.name for state in factored)} do not reach the loads that are "
            "written in the stages themselves",
            "declare those as a `load`, `apply` it in the stage, and name it in the combo",
        )
