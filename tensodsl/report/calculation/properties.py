"""The materials, sections and supports that the analysis used."""

from collections.abc import Iterator

import numpy as np

from tensodsl.diagnostics import listed
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.structure import Bearings, Footing, Supports, principal_springs
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import Options, figure, fitting_unit, measure, unit_size
from tensodsl.language.values.records import FIELDS, Records
from tensodsl.language.values.sets import SetKind
from tensodsl.language.values.values import Quantity, Vector
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Block, Note, Section, Style, Table
from tensodsl.report.sections.members import without_indices

_OF_SECTIONS = ("area", "Iy", "Iz", "J", "mass", "breaking_load")
_LISTED_SUPPORTS = 12  # of one name, each with its position


def property_sections(outcome: Outcome, style: Style) -> Iterator[Section]:
    model, options = outcome.spec.model, outcome.spec.options
    members, faces = model.everything("member"), model.membranes.faces.values
    sections = model.sections(members)

    def table(records: Records, kind: SetKind, ids: Ints, fields: tuple[str, ...]) -> list[Block]:
        names = [without_indices(one.name) for one in model.declarations[kind]]
        return _table(records, np.array(names, str)[model.owners[kind].values[ids]], fields, options, style)

    of_materials = tuple(FIELDS["material"])
    yield Section("Materials of members", table(sections.materials, "member", members.ids, of_materials))
    cloth = table(model.membranes.materials, "panel", faces, of_materials)
    yield Section("Materials of membranes", cloth + _thicknesses(outcome))
    yield Section("Sections", table(sections, "member", members.ids, _OF_SECTIONS))
    yield Section("Supports", _supports(outcome, style))


def _table(
    records: Records, users: np.ndarray, fields: tuple[str, ...], options: Options, style: Style
) -> list[Block]:
    """A row for each name, and a column for each property that any of them has."""
    labels = np.array(records.label_of_each("unnamed"), str)
    names = [name for name in dict.fromkeys(labels.tolist()) if name]
    rows = {name: labels == name for name in names[: style.most_rows]}
    if not rows:
        return []
    columns = {records.kind.capitalize(): list(rows)}
    for field in fields:
        values, dimension = records.numbers(field), FIELDS[records.kind][field]
        if not isinstance(dimension, str) and not np.isnan(values).all():
            unit = fitting_unit(options, Quantity(np.nanmin(np.abs(values)), dimension))
            header = field.replace("_", " ") + (unit and f", {unit}")
            columns[header] = [span_text(values[own], unit) for own in rows.values()]
    alignment = "L" + "r" * (len(columns) - 1) + "L"
    columns["Used by"] = [listed(list(dict.fromkeys(users[own].tolist()))) for own in rows.values()]
    return [
        Table(list(columns), alignment, list(zip(*columns.values(), strict=True))),
        *style.left_out(len(names)),
    ]


def span_text(values: Floats, unit: str) -> str:
    """The least and the greatest, without the unit."""
    known = values[~np.isnan(values)] / unit_size(unit)
    return " to ".join(dict.fromkeys([figure(known.min()), figure(known.max())])) if len(known) else ""


def _thicknesses(outcome: Outcome) -> list[Block]:
    unit = outcome.spec.options.displacement_unit
    text = span_text(outcome.spec.model.membranes.thickness.values, unit)
    return [Note(f"The thickness is {text} {unit}, where one is given.")] if text else []


def _supports(outcome: Outcome, style: Style) -> list[Block]:
    structure, model, options = outcome.solution.structure, outcome.spec.model, outcome.spec.options
    footing = structure.footing or Footing(structure.supports, structure.rotation_supports)
    groups: dict[tuple[str, str], list[int]] = {}
    for node in np.flatnonzero(footing.supported()).tolist():
        name = without_indices(model.owner("node", node).name)
        groups.setdefault((name, _restraint(footing, node, options)), []).append(node)
    rows, size = [], unit_size(options.length_unit)
    for (name, restraint), nodes in groups.items():
        parts = {f"{name} ({len(nodes):,} nodes)": nodes}
        if len(nodes) <= _LISTED_SUPPORTS:
            parts = {model.name("node", node): [node] for node in nodes}
        for label, own in parts.items():
            places = structure.positions[own].T / size
            spans = [
                " to ".join(dict.fromkeys(f"{x:z.3f}" for x in (axis.min(), axis.max()))) for axis in places
            ]
            rows.append([label, *spans, restraint])
    if not rows:
        return []
    headers = ["Node", *(f"{axis}, {options.length_unit}" for axis in "xyz"), "Restraint"]
    staged = [Note("The stages may add supports or release them.")] if outcome.spec.stages.last else []
    return [*style.table(headers, "lrrrL", rows), *staged]


def _restraint(footing: Footing, node: int, options: Options) -> str:
    parts = list(_held(footing.movements, node, "along", options.unit_for(d.LINE_FORCE)))
    if footing.rotations:
        parts += _held(footing.rotations, node, "about", f"{options.unit_for(d.MOMENT)}/rad")
    if bearings := footing.bearings:
        parts += [_one_way(bearings, int(row), options) for row in np.flatnonzero(bearings.nodes == node)]
    return "; ".join(parts)


def _one_way(bearings: Bearings, row: int, options: Options) -> str:
    text = f"only pushes, along {direction_text(bearings.directions[row])}"
    if (gap := bearings.gaps[row]) > 0:
        text += f", after a gap of {measure(gap, options.displacement_unit)}"
    if np.isfinite(stiffness := bearings.stiffness[row]):
        text += f", with {measure(stiffness, options.unit_for(d.LINE_FORCE))}"
    return text


def _held(supports: Supports, node: int, way: str, unit: str) -> Iterator[str]:
    held, springs = supports.held[node], supports.springs[node]
    if held.any():
        axes = np.eye(3) if held.all() else supports.axes[node][held]
        yield f"held {way} {', '.join(direction_text(axis).lstrip('+−') for axis in axes)}"
    for axis, size in zip(*principal_springs(springs), strict=True) if springs.any() else ():
        if size:
            yield f"a spring of {measure(size, unit)} {way} {direction_text(axis).lstrip('+−')}"


def direction_text(vector: Floats) -> str:
    unit = np.round(vector / np.linalg.norm(vector), 3)
    if np.count_nonzero(unit) > 1:
        return Options().text(Vector(unit, d.NUMBER))
    axis = int(np.abs(unit).argmax())
    return ("+" if unit[axis] > 0 else "−") + "xyz"[axis]
