"""The model and its reference state."""

from pathlib import Path

import numpy as np

from tensodsl.diagnostics import plural
from tensodsl.geometry.meshes import edges_and_uses
from tensodsl.geometry.plan import hull_area
from tensodsl.ir.arrays import extent_of
from tensodsl.ir.framework import Counts
from tensodsl.ir.structure import Kind
from tensodsl.language.model.results import STABILITY_KINDS
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import figure, measure, unit_size
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Drawing, Facts, Section, Table
from tensodsl.report.sections.states import supported_nodes

_CLASSES = {
    1: "I: statically and kinematically determinate",
    2: "II: statically determinate, with mechanisms",
    3: "III: statically indeterminate, with no mechanism",
    4: "IV: statically and kinematically indeterminate",
}


def framework_class(counts: Counts) -> int:
    """Pellegrino and Calladine's four classes."""
    return 1 + (counts.mechanisms > 0) + 2 * (counts.self_stresses > 0)


def model_section(outcome: Outcome) -> Section:
    spec, structure = outcome.spec, outcome.solution.structure
    model, options = spec.model, spec.options
    params = [("Params", ", ".join(f"{name} = {value}" for name, value in spec.program.params.items()))]
    params = params if spec.program.params else []
    if not model.count("node"):
        return Section("Model", [Facts(params)] if params else [])
    kinds = structure.members.kind
    parts = [f"{plural(model.count('node'), 'node')} ({len(supported_nodes(structure)):,} supported)"]
    parts += [plural(count, kind.name.lower()) for kind in Kind if (count := int((kinds == kind).sum()))]
    faces = {"membrane face": len(model.membranes), "panel": model.count("panel") - len(model.membranes)}
    parts += [plural(count, noun) for noun, count in faces.items() if count]
    extent = extent_of(structure.positions) / unit_size(options.length_unit)
    size = " x ".join(figure(round(part, 9)) for part in extent) + f" {options.length_unit}"
    covered = hull_area(structure.positions)
    size += f", covering {measure(covered, options.unit_for(d.AREA))}" if covered else ""
    facts = [("Elements", ", ".join(parts)), ("Size", size), *_mass(outcome, covered), *params]
    outlined = model.panels.take(model.membranes.faces.values) if len(kinds) else model.panels
    outlines, uses = edges_and_uses(outlined)
    edges = np.concatenate([structure.members.ends, outlines])
    inner = np.append(np.zeros(len(kinds), bool), uses > 1)
    drawing = Drawing(structure.positions, edges, np.append(kinds, np.zeros(len(outlines), int)), inner)
    return Section("Model", [Facts(facts), drawing] if len(edges) else [Facts(facts)])


def _mass(outcome: Outcome, covered: float) -> list[tuple[str, str]]:
    options, parts = outcome.spec.options, outcome.solution.masses()
    total, lacking = sum(parts.values()), np.flatnonzero(np.isnan(outcome.solution.member_masses))
    if len(lacking):
        names = outcome.spec.model.mention("member", lacking, plain=True)
        return [("Mass", f"unknown: none is given for {names}")]
    if not total:
        return []
    text = measure(total, options.mass_unit)
    if covered:
        unit = "lb/ft^2" if options.mass_unit == "lb" else "kg/m^2"
        text += f", {measure(total / covered, unit, 3)} covered"
    if total != parts["members"]:
        panels = "fabric and panels" if outcome.spec.model.triangles else "panels"
        shares = zip(("members", panels, "point masses"), parts.values(), strict=True)
        text += (
            f" ({', '.join(f'{name} {measure(mass, options.mass_unit)}' for name, mass in shares if mass)})"
        )
    return [("Mass", text)]


def unsourced_section(outcome: Outcome) -> Section:
    rows = [(what, f"{Path(span.source.name).name}:{span.line}") for what, span in outcome.unsourced.items()]
    table = Table(["Check against the standard or the maker", "First used at"], "Ll", rows)
    return Section("Unsourced values", [table] if rows else [])


def reference_section(outcome: Outcome) -> Section:
    solution, facts = outcome.solution, []
    if counts := solution.counts_if_cheap():
        text = f"rank {counts.rank:,}, {plural(counts.self_stresses, 'self-stress', 'self-stresses')}"
        text += f", {plural(counts.mechanisms, 'mechanism')}"
        text += f", {plural(counts.rigid_motions, 'rigid-body motion')}" if counts.rigid_motions else ""
        facts += [("Framework", text), ("Class", _CLASSES[framework_class(counts)])]
    if len(solution.reference.length) and (solution.reference.prestress or not solution.reference.form):
        facts.append(("Prestress", _prestress(outcome)))
    if settled := solution.settled:
        moved = measure(
            np.linalg.norm(settled.displacements, axis=1).max(), outcome.spec.options.displacement_unit, 3
        )
        facts.append(
            ("Settled", f"nodes move by up to {moved}; this report gives the prestress that then remains")
        )
    facts += _stability(outcome)
    return Section("Reference state", [Facts(facts)] if facts else [])


def _stability(outcome: Outcome) -> list[tuple[str, str]]:
    solution = outcome.solution
    if not solution.is_balanced:
        return [("Stability", "not judged, as this state is out of balance: see the load states")]
    stressed = solution.reference.state.force.any()
    loaded = outcome.spec.form and outcome.spec.form.state
    kinds = STABILITY_KINDS if stressed and not loaded else STABILITY_KINDS[:1]
    known = {kind: stable for kind in kinds if (stable := solution.stability_if_cheap(kind)) is not None}
    words = [("" if stable else "not ") + kind.replace("_", " ") for kind, stable in known.items()]
    facts = [("Stability", ", ".join(words))] if words else []
    if loaded and known.get("stable") is False:
        facts.append(("", "as is usual for a shell of pinned struts, which needs stiff joints or bracing"))
    return facts


def _prestress(outcome: Outcome) -> str:
    solution = outcome.solution
    if solution.reference.tuning:
        return "tuned: read the forces in the load states"
    prestress = solution.reference.prestress
    if prestress is None:
        if solution.structure.membranes:
            return "as stated"
        if not solution.reference.state.force.any():
            return "none"
        state = solution.equilibrium(None)
        text = f"as stated, residual {state.residual / np.abs(state.force).max():.1e}"
        caution = ": not in equilibrium, so read the forces in the load states"
        return text if solution.is_balanced else text + caution
    text = "double SVD" if prestress.method == "double_svd" else "linear adjustment of the guessed forces"
    if solution.reference.form and prestress.method == "linear_adjustment":
        text = "from the forces of the form"
    if prestress.bends:
        text += ", against the bending of the beams"
    if prestress.modes:
        text += f", {plural(prestress.modes, 'symmetric mode')}"
    if prestress.method == "double_svd" and (prestress.modes or 0) > len(outcome.spec.prestress.targets):
        text += " (their most even combination)"
    return f"{text}, residual {prestress.residual:.1e}"
