"""Buckling, with its load path, and natural frequencies."""

from collections.abc import Iterator
from itertools import islice

from tensodsl.diagnostics import plural
from tensodsl.ir.eigen import Buckling
from tensodsl.language.model.model import Model
from tensodsl.language.model.results import BucklingRequest
from tensodsl.language.values.options import figure, unit_size
from tensodsl.pipeline.motion_text import describe_buckling, describe_mode
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Block, Cell, Facts, Note, Plot, Section, Style, Table

_MOST_PLOTS = 3
_ENDINGS = {
    "found": "",
    "factor": ", where the search stops",
    "strain": ", where the strains are too large to go on",
    "no_convergence": ", beyond which no equilibrium is found",
}


def path_point(model: Model, found: Buckling) -> str | None:
    if found.path_node is not None:
        return model.name("node", found.path_node)
    return None if found.path_member is None else model.name("member", found.path_member)


def buckling_sections(outcome: Outcome, style: Style) -> Iterator[Section]:
    """The lowest factors first, if there are too many to plot."""
    model, unit = outcome.spec.model, outcome.spec.options.displacement_unit
    results = list(outcome.solution.eigen.bucklings.values())
    if len(results) > _MOST_PLOTS:
        results.sort(key=lambda one: one[1].reached if one[1].factor is None else one[1].factor)
    for number, (request, found) in enumerate(results[: style.most_rows]):
        blocks: list[Block] = [Facts(_buckling_facts(model, request, found))]
        has_path = len(found.path_factors) > 2 and found.path_displacements.any()
        if has_path and (number < _MOST_PLOTS or style.detail):
            across = f"movement of {path_point(model, found)}, {unit}"
            movements = found.path_displacements / unit_size(unit)
            blocks.append(Plot(movements, found.path_factors, across, "load factor"))
        if number == style.most_rows - 1:
            blocks += style.left_out(len(results))
        held = f"the prestress and {request.held.name}" if request.held else "the prestress"
        yield Section(f"Buckling under {request.state.name}, with {held} held", blocks)


def _buckling_facts(model: Model, request: BucklingRequest, found: Buckling) -> list[tuple[str, str]]:
    method = "linear eigenvalue" if request.method == "linear" else "nonlinear path"
    method += ", with the first mode as an imperfection" if request.imperfection else ""
    facts = [("Method", method)]
    searched = f"up to a factor of {figure(found.reached)}{_ENDINGS[found.ended_by]}"
    if found.factor is None:
        facts.append(("Critical", f"no point {searched}"))
    else:
        kind = "a limit point" if found.kind == "limit" else "a bifurcation"
        facts.append(("Critical", f"{kind} at a factor of {figure(found.factor, 5)}"))
    if found.mode:
        words = describe_buckling(model, found.mode.nodes, found.mode.bent, found.mode.is_twist)
        facts.append(("Mode", words.replace("`", "")))
    if found.member is not None and found.member_factor is not None:
        name = model.name("member", found.member)
        facts.append(("Member", f"{name} reaches its Euler load at {figure(found.member_factor, 5)}"))
    return facts


def mode_sections(outcome: Outcome, style: Style) -> Iterator[Section]:
    for request, modes in list(outcome.solution.eigen.vibrations.values())[: style.most_rows]:
        found = zip(modes.frequencies, modes.mass_shares, modes.shapes, strict=True)
        rows: list[list[str | Cell]] = [
            [
                str(number),
                Cell("unstable", "bad") if frequency < 0 else figure(frequency, 5),
                *(f"{100 * share:.0f}" for share in shares),
                describe_mode(outcome.spec.model, shape.nodes, shape.bent, most=1).replace("`", ""),
            ]
            for number, (frequency, shares, shape) in enumerate(islice(found, style.most_rows), 1)
        ]
        blocks: list[Block] = [Table(["Mode", "Hz", "Mass %, x", "y", "z", "Shape"], "rrrrrL", rows)]
        if modes.rigid_motions:
            blocks.append(Note(f"Left out: {plural(modes.rigid_motions, 'rigid-body motion')}."))
        unloaded = "in the reference state" + (
            "" if outcome.solution.reference.is_settled else ", once settled"
        )
        where = f"under {request.state.name}" if request.state else unloaded
        yield Section(f"Vibration {where}", [*blocks, *style.left_out(len(modes.frequencies))])
