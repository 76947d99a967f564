"""The methods and assumptions that apply to this structure, and the design codes that the spec uses."""

from collections.abc import Iterator

from tensodsl.diagnostics import listed
from tensodsl.ir.structure import Kind
from tensodsl.language.values.options import measure
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.calculation.record import Provenance
from tensodsl.report.model import Facts, Section

_ANALYSES = {
    "nonlinear": "Equilibrium is found in the deformed shape, and its stability is tested. Each state is solved under its "
    "whole factored load, with no superposition. Pressure follows the surface, and other loads keep their direction.",
    "linear": "Displacements are taken as small, about the reference state. Stability is not tested.",
    "dynamic": "The equations of motion are integrated step by step. A goal reads the extremes over time.",
}


def method_sections(outcome: Outcome, provenance: Provenance) -> Iterator[Section]:
    if outcome.spec.model.count("node"):
        yield Section("Analysis", [Facts(list(_analysis(outcome)))])
        yield Section("Elements", [Facts(list(_elements(outcome)))])
    codes = [(file.name, file.scope) for file in provenance.files if file.scope]
    yield Section("Design codes that the spec loads", [Facts(codes)] if codes else [])


def _analysis(outcome: Outcome) -> Iterator[tuple[str, str]]:
    spec, solution = outcome.spec, outcome.solution
    gravity = measure(spec.options.gravity, "m/s^2", 6)
    yield (
        "Axes and signs",
        f"z is up, and gravity is {gravity}. Tension is positive. A reaction acts on the structure.",
    )
    shape = "The shape comes from form-finding." if solution.reference.form else "The shape is as drawn."
    yield "Reference state", f"{shape} Displacements are measured from it. No imperfection is added to it."
    if spec.stages.last:
        yield "Stages", "The stages are solved in order, and a load state goes on from the end of one."
    methods: dict[str, list[str]] = {}
    for state in spec.states:
        if not spec.histories.is_spectral(state):
            methods.setdefault(spec.analysis.settings(state).method, []).append(state.name)
    for method, names in methods.items():
        where = f" This applies to {listed(names)}." if len(names) < len(spec.states) else ""
        yield f"{method.capitalize()} analysis", _ANALYSES.get(method, "") + where
    if solution.earthquakes.found:
        yield "Response spectra", "The modes respond linearly, about the state under the rest of the load."
    yield "Checks", "The only checks against a design code are the goals of the spec."


def _elements(outcome: Outcome) -> Iterator[tuple[str, str]]:
    structure, model = outcome.solution.structure, outcome.spec.model
    kinds = set(structure.members.kind.tolist())
    if Kind.CABLE in kinds:
        yield (
            "Cables",
            "They carry only tension. In nonlinear analysis they go slack, and hang as elastic catenaries.",
        )
    if structure.runs:
        yield (
            "Sliding cables",
            "They run through their nodes, with the friction that the spec gives. Others are clamped.",
        )
    if kinds & {Kind.STRUT, Kind.BAR}:
        yield (
            "Struts and bars",
            "They are straight and pinned. Their buckling between nodes is checked only by a goal.",
        )
    if structure.beams:
        shear = "Shear deformation counts where the spec asks for it."
        yield (
            "Beams",
            f"They are elastic in bending and torsion, with no local buckling of the section. {shear}",
        )
    if structure.membranes:
        all_wrinkle = model.membranes.wrinkles.values.all()
        compression = "They wrinkle in place of carrying" if all_wrinkle else "Some or all may carry"
        yield (
            "Membranes",
            f"They are flat triangles in plane stress. {compression} compression. Cloth has no crimp interchange. "
            "Forces at a corner depend on the mesh.",
        )
    if structure.chambers:
        yield (
            "Chambers",
            "The air in them is part of the structure, and its pressure acts on the deformed faces.",
        )
    if model.count("panel") > len(model.membranes):
        yield "Panels", "They have no stiffness, and pass their loads to their sides and corners."
    yield "Materials", "They are linear elastic, unless the table of materials gives a hardening."
