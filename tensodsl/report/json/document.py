"""The full results as plain data in SI base units, ready for JSON."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from tensodsl.geometry.plan import hull_area
from tensodsl.ir.arrays import Floats
from tensodsl.ir.eigen import Buckling, Modes
from tensodsl.ir.states import Equilibrium
from tensodsl.ir.water import Pond
from tensodsl.language.goals.queries import Shown, Verdict
from tensodsl.language.goals.shown import Displayed
from tensodsl.language.model.model import Model
from tensodsl.language.model.result_fields import JSON, REFERENCE, Output, Owner, fields_in, results
from tensodsl.language.model.results import STABILITY_KINDS, BucklingRequest, ModesRequest
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.sets import Selection
from tensodsl.pipeline.losses import ranked_losses
from tensodsl.pipeline.made_shape import beam_roles, made_shape
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.json.json_header import bare_document
from tensodsl.report.sections.chambers import chamber_data
from tensodsl.report.sections.earthquakes import earthquake_data
from tensodsl.report.sections.eigen import path_point
from tensodsl.report.sections.form import distances
from tensodsl.report.sections.histories import history_data
from tensodsl.report.sections.losses import loss_data
from tensodsl.report.sections.optimization import optimization_data
from tensodsl.report.sections.overview import framework_class
from tensodsl.report.sections.stages import stage_data
from tensodsl.report.sections.tuning import tuning_data
from tensodsl.study.optimum import Optimum

Data = dict[str, Any]


def outcome_document(outcome: Outcome, optimum: Optimum | None = None) -> Data:
    spec, solution = outcome.spec, outcome.solution
    model, parts = spec.model, solution.masses()
    document = {
        **bare_document(outcome.ok, outcome.diagnostics),
        "title": spec.program.title,
        "params": spec.program.params,
        "unsourced": list(outcome.unsourced),
        "optimization": optimum and optimization_data(optimum),
        "goals": {verdict.name: _goal(verdict) for verdict in outcome.verdicts},
        "shown": {shown.name: shown_data(shown) for shown in outcome.shown},
        "shown_units": {shown.name: _shown_units(shown, "si") for shown in outcome.shown},
        "shown_report_units": {shown.name: _shown_units(shown, "report") for shown in outcome.shown},
        "mass": {"total": sum(parts.values()), **parts},
        "covered_area": hull_area(model.positions),
        "nodes": {"names": model.names("node", model.everything("node").ids), "positions": model.positions},
        "members": {
            "names": model.names("member", model.everything("member").ids),
            "ends": solution.structure.members.ends,
            "rest_lengths": solution.rest_lengths(),
            "masses": solution.member_masses,
        },
        "groups": _groups(outcome),
        **parts_and_modes(outcome),
        "histories": {name: history_data(one) for name, one in spec.histories.recordings.items()},
        **({"response_spectra": shaken} if (shaken := earthquake_data(outcome)) else {}),
        **({"chambers": air} if (air := chamber_data(outcome)) else {}),
        "form": _form(outcome),
        **({"tuning": tuned} if (tuned := tuning_data(outcome)) else {}),
        **({"stages": stages} if (stages := stage_data(outcome)) else {}),
        **(
            {"losses": losses} if (losses := loss_data(ranked_losses(outcome.spec, outcome.solution))) else {}
        ),
        "reference": _reference(outcome),
        "states": {name: _loaded(outcome, name, state) for name, state in solution.equilibria().items()},
    }
    return _plain(document)


def parts_and_modes(outcome: Outcome) -> Data:
    """Still as arrays, which is how Python has them."""
    solution, model, beams = outcome.solution, outcome.spec.model, outcome.solution.structure.beams
    return {
        "beams": beams and {"members": beams.members, "axes": beams.axes},
        "buckling": {
            request.state.name: _buckling(model, request, found)
            for request, found in solution.eigen.bucklings.values()
        },
        "modes": [_modes(request, modes) for request, modes in solution.eigen.vibrations.values()],
        "membranes": _membranes(model),
    }


def optimization_document(optimum: Optimum) -> Data:
    return _plain(optimization_data(optimum))


def shown_data(shown: Shown) -> Any:
    return _by_state(shown, lambda value: value.data)


def _by_state(shown: Shown, read: Callable[[Displayed], Any]) -> Any:
    found = {state: read(value) for state, value in shown.by_state.items()}
    return found if shown.under_several else next(iter(found.values()))


def _shown_units(shown: Shown, which: Literal["si", "report"]) -> Any:
    def picked(units: Any) -> Any:
        if isinstance(units, dict):
            return {name: picked(part) for name, part in units.items()}
        return units and getattr(units, which)

    return _by_state(shown, lambda value: picked(value.units))


def _goal(verdict: Verdict) -> Data:
    evidence = verdict.evidence
    return {
        "ok": verdict.ok,
        "state": verdict.state,
        "element": verdict.element,
        "value": evidence and evidence.value.value,
        "operator": evidence and evidence.operator,
        "limit": evidence and evidence.limit.value,
        "tolerance": evidence and evidence.tolerance,
        "margin": evidence and evidence.margin,
    }


def _groups(outcome: Outcome) -> Data:
    model, states, standings = outcome.spec.model, outcome.solution.equilibria(), outcome.solution.standings()
    ranges = np.array([standings[name].known("member", state.force_range) for name, state in states.items()])
    return {
        name: {
            "kind": group.keyword,
            "members": group.ids,
            "sections": model.sections(Selection("member", group.ids)).labels(),
            "force_range": _extremes(ranges[:, group.ids]) if len(ranges) and len(group.ids) else None,
        }
        for name, group in model.named_groups().items()
    }


def _extremes(values: Floats) -> Floats | None:
    return None if np.isnan(values).all() else np.array([np.nanmin(values), np.nanmax(values)])


def _form(outcome: Outcome) -> Data | None:
    form, plan = outcome.solution.reference.form, outcome.spec.form
    if form is None or plan is None:
        return None
    return {
        "method": form.method,
        "loads": {case.name: factor for case, factor in (plan.state.terms if plan.state else ())},
        "iterations": form.iterations,
        "residual": form.residual,
        **distances(outcome),
        "unique": form.is_unique,
        "steps": [vars(step) for step in form.steps],
        "drawn_positions": outcome.spec.model.drawn,
        "beam_roles": beam_roles(outcome.spec, outcome.solution.reference),
    }


def _reference(outcome: Outcome) -> Data:
    solution, prestress = outcome.solution, outcome.solution.reference.prestress
    made = made_shape(outcome.spec, solution.reference)
    counts, state = solution.counts_if_cheap(), solution.equilibrium(None)
    return {
        **{name: counts and getattr(counts, name) for name in ("rank", "self_stresses", "mechanisms")},
        "class": counts and framework_class(counts),
        **{kind: solution.stability_if_cheap(kind) for kind in STABILITY_KINDS},
        "prestress_method": prestress and prestress.method,
        "made_shape": made and made._asdict(),
        "residual": state.residual,
        **state_results(outcome.spec.model, state, JSON | REFERENCE),
    }


def _loaded(outcome: Outcome, name: str, state: Equilibrium) -> Data:
    spec, combination = outcome.spec, outcome.solution.states[name]
    return {
        "loads": {case.name: factor for case, factor in spec.total(combination).loads},
        "method": spec.analysis.settings(combination).method,
        "stable": state.is_stable,
        "unstable_mode": state.stability and state.stability.mode,
        "snapped_at": state.snapped_at,
        "residual": state.residual,
        "steps": state.steps,
        "iterations": state.iterations,
        "total_load": state.applied,
        **({"ponds": [_pond(spec.model, pond) for pond in state.ponds]} if state.water else {}),
        **state_results(spec.model, state, JSON),
        **_as_built(outcome, combination, state),
    }


def _as_built(outcome: Outcome, combination: Combination, state: Equilibrium) -> Data:
    """The keys that only a state with stages, settling, removed elements or one-way supports has."""
    standing, stage = outcome.solution.standing(combination), outcome.spec.stages.of(combination)
    data: Data = {"stage": stage.name, "supported": standing.supported} if stage else {}
    if outcome.spec.analysis.settings(combination).settle:
        data["settled"] = state.has_settled
    if stage or not standing.is_whole:
        absent = {kind: ~there for kind, there in standing.present.items()}
        faces = outcome.spec.model.membranes.faces.values
        data["absent"] = {
            "nodes": np.flatnonzero(absent["node"]),
            "members": np.flatnonzero(absent["member"]),
            "membranes": np.flatnonzero(absent["panel"][faces]),
            "panels": outcome.spec.model.names("panel", np.setdiff1d(np.flatnonzero(absent["panel"]), faces)),
        }
    if (bearings := standing.footing.bearings) and state.clearances is not None:
        data["one_way"] = {
            "nodes": bearings.nodes,
            "directions": bearings.directions,
            "closed": standing.closed(state),
            "gaps": np.maximum(state.clearances, 0),
        }
    return data


def _pond(model: Model, pond: Pond) -> Data:
    return {
        **pond._asdict(),
        "face": model.name("panel", pond.face),
        "faces": model.names("panel", pond.faces),
        "level": pond.level,
    }


def state_results(model: Model, state: Equilibrium, outputs: Output) -> Data:
    """Beams and membranes have an object each. What the structure lacks is None."""
    found = results(model, state, outputs)

    def of(*owners: Owner) -> Data:
        return {field.key: found.get(field) for field in fields_in(outputs, *owners)}

    data = of("node", "member")
    if beams := of("beam"):
        data["beams"] = state.bending and {"section_forces": state.bending.section_forces, **beams}
    if state.gas:
        data["chambers"] = of("chamber")
    return data | {"membranes": state.fabric and of("membrane")}


def _membranes(model: Model) -> Data | None:
    faces = model.membranes.faces.values
    if not len(faces):
        return None
    outlines = model.panels.take(faces)
    corners = np.split(outlines.corners, outlines.starts[1:-1])
    return {"names": model.names("panel", faces), "corners": corners}


def _buckling(model: Model, request: BucklingRequest, found: Buckling) -> Data:
    return {
        "method": request.method,
        "held": request.held and request.held.name,
        "factor": found.factor,
        "kind": found.kind,
        "mode": found.mode and found.mode.nodes,
        "member_factor": found.member_factor,
        "member": None if found.member is None else model.name("member", found.member),
        "reached": found.reached,
        "path": {
            "at": path_point(model, found),
            "factors": found.path_factors,
            "displacements": found.path_displacements,
        },
    }


def _modes(request: ModesRequest, modes: Modes) -> Data:
    return {
        "state": request.state and request.state.name,
        "frequencies": modes.frequencies,
        "mass_shares": modes.mass_shares,
        "shapes": np.array([shape.nodes for shape in modes.shapes]),
    }


def _plain(value: Any) -> Any:
    """Lists for arrays, and None for what is not known."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [item if type(item) is str else _plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic | float):
        array = np.asarray(value)
        if array.dtype.kind != "f":
            return array.tolist()
        known = np.isfinite(array)
        return (array + 0.0 if known.all() else np.where(known, array, np.array(None))).tolist()
    return value
