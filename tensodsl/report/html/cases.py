"""What the view can show: the reference state, load states, time histories and modes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tensodsl.geometry.camber import from_chord
from tensodsl.geometry.meshes import edges_and_uses
from tensodsl.ir.arrays import Floats
from tensodsl.ir.eigen import ModeShape
from tensodsl.ir.states import STATIONS, Equilibrium
from tensodsl.language.plans.histories import Recording, Watch
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.options import figure
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.html.drainage import flow_lines
from tensodsl.report.html.fields import envelope, goal_fields, peak_fields, static_fields
from tensodsl.report.html.ratios import Ratio
from tensodsl.solvers.system.loads import total_loads

Case = dict[str, Any]


def state_cases(outcome: Outcome, ratios: list[Ratio], goals: list[str], segments: int) -> list[Case]:
    model, rest = outcome.spec.model, outcome.solution.prestressed
    at_rest: Case = {"fields": static_fields(model, rest), "reactions": rest.reactions}
    at_rest["flow"] = flow_lines(model, rest)
    if outcome.solution.settled:
        at_rest["note"] = "The stated forces do not balance. This is the prestress once it has settled."
        at_rest["move"] = rest.displacements
        at_rest["bows"] = rest.bending and bows(rest.bending.displacements, segments)
    cases: dict[str | None, Case] = {None: {"group": "Overview", "name": "Reference state", **at_rest}}
    for name, state in outcome.solution.equilibria().items():
        cases[name] = {
            "group": "Stages" if outcome.solution.states[name].is_stage else "Load states",
            "name": name,
            "note": _caution(state),
            "fields": static_fields(model, state),
            "reactions": state.reactions,
            "move": state.displacements,
            "flow": flow_lines(model, state),
            "sag": _sags(outcome, name, state),
            "bows": state.bending and bows(state.bending.displacements, segments),
        }
        cases[name] = _as_it_stands(outcome, outcome.solution.states[name], cases[name], state)
    for name, (shaking, shaken) in outcome.solution.earthquakes.found.items():
        extremes = *shaken.member_extremes, *shaken.cloth_extremes
        cases[name] = {
            "group": "Response spectra",
            "name": name,
            "note": "Peak forces and ratios, on the shape under the rest of the load.",
            "fields": envelope(static_fields(model, one) for one in extremes),
            "move": shaken.static.displacements,
        }
        cases[name] = _as_it_stands(outcome, shaking, cases[name])

    worst = envelope(case["fields"] for case in cases.values())
    overall = {
        "group": "Overview",
        "name": "Worst of all states",
        "note": "Each element at its worst, on the reference shape."
        + (" Only the goals count the time histories." if outcome.spec.histories.recordings else ""),
        "fields": worst | goal_fields(model, ratios, goals),
    }
    for name, recording in outcome.spec.histories.recordings.items():
        cases[name] = {
            "group": "Time histories",
            "name": name,
            "note": "Peak forces and ratios, on the mean shape. Displacements are means.",
            "fields": peak_fields(model, recording),
            "move": recording.statistics[Watch("node", "displacement")].mean,
            "film": _film(recording),
        }
        cases[name] = _as_it_stands(outcome, recording.state, cases[name])
    for key, case in cases.items():
        case["fields"] |= goal_fields(model, (ratio for ratio in ratios if ratio.state == key), goals)
    return [*([overall] if len(cases) > 1 else []), *cases.values()]


def _as_it_stands(
    outcome: Outcome, state: Combination | None, case: Case, found: Equilibrium | None = None
) -> Case:
    """Without what is absent in that state, and on its own supports."""
    standing = outcome.solution.standing(state)
    case = {**case, "supported": standing.supported_by(found)}
    if standing.is_whole:
        return case
    there = np.append(standing.present["member"], standing.present["panel"])
    return case | {
        "fields": {key: np.where(there, values, np.nan) for key, values in case["fields"].items()},
        "move": case["move"] * standing.present["node"][:, None],
        "absent": np.flatnonzero(~there),
        "bare": np.flatnonzero(~standing.present["node"]),
        "faceEdges": edges_and_uses(outcome.spec.model.panels.take(standing.ids("panel")))[0],
    }


def _film(recording: Recording) -> dict[str, Any]:
    moves, forces = map(np.array, zip(*recording.film.frames, strict=True))
    interval = recording.film.stride * recording.settings.step
    return {"count": len(moves), "interval": interval, "moves": moves, "forces": forces}


def _caution(state: Equilibrium) -> str:
    if state.has_settled:
        return "The structure snaps or buckles on the way, and settles in this shape."
    if state.has_snapped:
        return "The structure snaps through on the way to this state."
    return "This state is unstable." if state.is_stable is False else ""


def _sags(outcome: Outcome, name: str, state: Equilibrium) -> Floats | None:
    """(m, 3): the offset of the middle of each cable, which lies along its load."""
    if not state.sag.any():
        return None
    solution = outcome.solution
    loading = outcome.spec.loading(solution.states[name], solution)
    loads = total_loads(solution.structure, loading, solution.rest_lengths()).members
    sizes = np.linalg.norm(loads, axis=1, keepdims=True)
    return state.sag[:, None] * loads / np.where(sizes > 0, sizes, 1)


def bows(displacements: Floats, segments: int) -> Floats:
    """(b, segments − 1, 3): the movement of each beam away from the line between its moved ends."""
    return from_chord(displacements)[:, :: (STATIONS - 1) // segments][:, 1:-1]


def mode_cases(outcome: Outcome) -> Iterator[Case]:
    eigen = outcome.solution.eigen
    for name, state in outcome.solution.equilibria().items():
        if state.stability and state.stability.mode is not None:
            case = _mode("Unstable motions", name, ModeShape(state.stability.mode, state.stability.bent))
            yield _as_it_stands(outcome, outcome.solution.states[name], case, state)
    for request, found in eigen.bucklings.values():
        if found.mode and found.factor is not None:
            case = _mode("Buckling", f"{request.state.name}, factor {figure(found.factor, 5)}", found.mode)
            yield _as_it_stands(outcome, request.state, case)
    for wanted, modes in eigen.vibrations.values():
        group = f"Vibration under {wanted.state.name}" if wanted.state else "Vibration"
        for number, (frequency, shape) in enumerate(zip(modes.frequencies, modes.shapes, strict=True), 1):
            rate = "unstable" if frequency < 0 else f"{figure(frequency, 5)} Hz"
            yield _as_it_stands(outcome, wanted.state, _mode(group, f"Mode {number}, {rate}", shape))


def _mode(group: str, name: str, shape: ModeShape) -> Case:
    bent = shape.bent if shape.bent is not None and len(shape.bent) else None
    note = "A mode has no size. Members are drawn straight between its nodes."
    note += "" if bent is None else " The magenta beams bend or twist between their nodes."
    motion = {"move": shape.nodes, "mode": True, "bent": bent}
    return {"group": group, "name": name, "note": note, "fields": {}, **motion}
