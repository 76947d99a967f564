"""What the live view draws over the structure, and where the spec declares each part."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import PurePath
from typing import Any

import numpy as np

from tensodsl.diagnostics import Diagnostic, Error, Span
from tensodsl.geometry.polygons import vector_areas
from tensodsl.geometry.triangles import cloth_axes
from tensodsl.geometry.vectors import lengths_between
from tensodsl.ir.arrays import Floats
from tensodsl.ir.loading import Loading, with_air
from tensodsl.ir.structure import Structure
from tensodsl.language.model.model import Model
from tensodsl.language.model.results import Rehearsal
from tensodsl.language.spec import Spec
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.html.live.faults import KINDS, at_fault
from tensodsl.solvers.system.loads import total_loads

Arrows = dict[str, Floats | None]

_QUOTED = 160  # letters of a line


def part_layers(model: Model, diagnostics: Iterable[Diagnostic]) -> dict[str, Any]:
    return {
        "lines": {kind: [_line(one.span) for one in model.declarations[kind]] for kind in KINDS},
        "owners": {kind: model.owners[kind].values for kind in KINDS},
        "faults": at_fault(model, diagnostics),
        "normals": vector_areas(model.panels, model.positions),
    }


def _line(span: Span) -> list[str]:
    start = span.start - span.column + 1
    text = span.source.text[start : start + _QUOTED].partition("\n")[0]
    return [f"{PurePath(span.source.name).name}:{span.line}", text.strip()]


def local_axes(structure: Structure) -> dict[str, Any]:
    """Local x, y and z of each beam, and the warp and weft of each face of cloth. Other rows are zero."""
    members = len(structure.members.ends)
    axes = np.zeros((members + len(structure.panels.mass_per_area), 3, 3))
    if beams := structure.beams:
        axes[beams.members] = beams.axes
    if cloth := structure.membranes:
        axes[members + cloth.face, :2] = cloth_axes(structure.positions, cloth.corners, cloth.warp)[:, :2]
    return {"axes": axes}


def solved_loads(outcome: Outcome) -> dict[str, Arrows]:
    """By the name of the state. One that varies in time has no one load."""
    spec, solution = outcome.spec, outcome.solution
    loadings = {"Reference state": with_air(spec.form_loading, solution.structure)}
    for name, state in solution.states.items():
        if not spec.varies_in_time(state):
            loadings[name] = spec.loading(state, solution)
    return {name: _arrows(solution.structure, one, solution.rest_lengths()) for name, one in loadings.items()}


def drawn_loads(spec: Spec) -> dict[str, Arrows]:
    """Of the states whose loads are known without results."""
    structure, loads = spec.structure, {}
    lengths = lengths_between(structure.positions, structure.members.ends)
    for state in spec.states:
        if not spec.varies_in_time(state):
            with suppress(Error):
                spec.forget_results()
                rehearsal = Rehearsal(spec.model)
                loading = spec.loading(state, rehearsal)
                if not rehearsal.was_read:
                    loads[state.name] = _arrows(structure, loading, lengths)
    return loads


def _arrows(structure: Structure, loading: Loading, rest_lengths: Floats) -> Arrows:
    loads = total_loads(structure, loading, np.nan_to_num(rest_lengths))
    return {
        "nodes": np.nan_to_num(loads.nodes),
        "members": np.nan_to_num(loads.members),
        "moments": loading.moment,
    }
