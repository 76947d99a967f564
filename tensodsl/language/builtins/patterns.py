"""The flat panels from which a membrane is made."""

import math
from dataclasses import replace

import numpy as np

from tensodsl.exchange.write.patterns import panel_label, piece_labels
from tensodsl.geometry.curves import signed_area
from tensodsl.geometry.numbering import edge_keys, locate
from tensodsl.geometry.polygons import Polygons
from tensodsl.geometry.triangles import triangulated
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.patterns import ALIKE, Annotations, Details, Pattern, PatternRequest, Tailoring
from tensodsl.language.builtins.pattern_details import EDGES, NODES, ClothPlaces
from tensodsl.language.builtins.schedules import length_or, texts, workshop_length
from tensodsl.language.evaluation.context import Context
from tensodsl.language.goals.shown import PatternRecord
from tensodsl.language.model.membrane_lowering import require_membrane_stiffness
from tensodsl.language.model.model import Model
from tensodsl.language.statements.membrane_attributes import as_warp_and_weft
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_choice, as_flag, as_positive
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.options import figure
from tensodsl.language.values.sets import as_members_or_edges, as_selection, gathered
from tensodsl.language.values.tables import Table
from tensodsl.language.values.values import Quantity, Truth, Value

_MOST_COMPENSATION = 0.3
_STRAINED = 0.01  # a mean strain of flattening as large as the stretch of a coated fabric under prestress
_ASKEW = np.radians(15)


def cutting_pattern(
    context: Context,
    membrane: Value,
    roll_width: Value,
    compensation: Value = None,
    seam_allowance: Value = None,
    edge_allowance: Value = None,
    seams: Value = None,
    along_members: Value = None,
    seams_through: Value = None,
    max_length: Value = None,
    easing: Value = None,
    allowances: Value = None,
    cut_outs: Value = None,
    patches: Value = None,
    pockets: Value = None,
    flattening: Value = None,
    alike_within: Value = None,
    key_plan: Value = None,
    dimensions: Value = None,
) -> PatternRecord:
    model, faces = context.model, _faces(context.model, membrane)
    tailoring = _tailoring(roll_width, compensation, seam_allowance, edge_allowance)
    follows_members = along_members is None or as_flag(along_members, "`along_members`")
    annotations = Annotations(
        key_plan is not None and as_flag(key_plan, "`key_plan`"),
        dimensions is not None and as_flag(dimensions, "`dimensions`"),
    )
    results, outlines = context.results, model.panels.take(faces)
    edges = [_group_borders(model, faces, outlines), _given_seams(model, seams, outlines)]
    edges += [model.ends.values] if follows_members else []
    triangles = triangulated(outlines, context.positions, overlaid=False)
    owners = faces[triangles.face]
    warp = model.membranes.warp.values[model.membranes.rows(owners)]
    if np.isnan(warp).any() and len(set(tailoring.compensation)) > 1:
        raise ValueProblem(
            "`compensation` differs between warp and weft, so the membrane needs the direction of its `warp`",
            "for example `warp = (1, 0, 0)`, or `warp = (.x, .y, 0)` for a radial one",
        )
    places = ClothPlaces(context, outlines, np.concatenate(edges))
    details = Details(
        seams=list(places.chosen_seams(seams_through)),
        max_length=math.inf if max_length is None else as_positive(max_length, d.LENGTH, "`max_length`"),
        easing=places.sized(easing, "easing", "over", NODES, EDGES),
        allowances=places.sized(allowances, "allowances", "width", EDGES, may_be_zero=True),
        cut_outs=places.sized(cut_outs, "cut_outs", "radius", NODES),
        patches=places.sized(patches, "patches", "radius", NODES),
        pockets=places.sized(pockets, "pockets", "width", EDGES),
        stiffness=_stiffness(model, owners, flattening),
        alike_within=ALIKE if alike_within is None else as_positive(alike_within, d.LENGTH, "`alike_within`"),
    )
    tailoring = _with_details(tailoring, details)
    request = PatternRequest(context.positions, triangles.corners, warp, places.seams, tailoring)
    pattern = replace(results.pattern(request, owners), annotations=annotations)
    has_warp = not np.isnan(warp).all()
    _warn(context, pattern, has_warp)
    return PatternRecord(_fields(context, pattern, has_warp), pattern, owners)


def _faces(model: Model, membrane: Value) -> Ints:
    elements = gathered(membrane)
    if elements is not None and elements.kind != "panel":
        raise EvaluationError(
            f"expected a membrane, but this is {elements.noun}", "give the name that `membrane` declares"
        )
    faces = as_selection(membrane, "panel").ids
    if len(others := faces[~model.membranes.holds(faces)]):
        raise EvaluationError(
            f"{model.mention('panel', others)} is not a membrane", "for cladding use `panel_schedule`"
        )
    if not len(faces):
        raise ValueProblem("this set has no faces")
    return faces


def _tailoring(
    roll_width: Value, compensation: Value, seam_allowance: Value, edge_allowance: Value
) -> Tailoring:
    width = as_positive(roll_width, d.LENGTH, "`roll_width`")
    seam = length_or(seam_allowance, 0, "`seam_allowance`")
    edge = length_or(edge_allowance, 0, "`edge_allowance`")
    return Tailoring(width, as_cloth_strain(compensation, "`compensation`"), seam, edge)


def _with_details(tailoring: Tailoring, details: Details) -> Tailoring:
    widest = max(tailoring.seam_allowance, tailoring.edge_allowance, details.allowances.sizes.max(initial=0))
    for name, room in ("roll_width", tailoring.roll_width), ("max_length", details.max_length):
        if room <= 2 * widest:
            raise ValueProblem(f"the allowances on the two sides of a panel take up the whole of `{name}`")
    if details.pockets.sizes.max(initial=0) > tailoring.roll_width:
        raise ValueProblem("the `width` of `pockets` is more than `roll_width`")
    return tailoring._replace(details=details)


def _stiffness(model: Model, faces: Ints, flattening: Value) -> Floats | None:
    if flattening is None or as_choice(flattening, ("isotropic", "fabric"), "`flattening`") == "isotropic":
        return None
    require_membrane_stiffness(model, '`flattening = "fabric"`')
    return model.membranes.stiffness()[model.membranes.rows(faces)]


def as_cloth_strain(value: Value, what: str) -> tuple[float, float]:
    warp, weft = as_warp_and_weft(Quantity(0) if value is None else value, d.NUMBER, 1, what)[0].tolist()
    if max(abs(warp), abs(weft)) > _MOST_COMPENSATION:
        raise ValueProblem(
            f"{what} must lie between -30 % and 30 %",
            "it is a share of the cloth's length, such as `(0.5 %, 1.5 %)`",
        )
    return warp, weft


def _group_borders(model: Model, faces: Ints, outlines: Polygons) -> Ints:
    sides, groups = outlines.sides, model.owners["panel"].values[faces][outlines.owners]
    return sides[groups != groups[locate(edge_keys(sides), edge_keys(sides))]]


def _given_seams(model: Model, seams: Value, outlines: Polygons) -> Ints:
    elements = as_members_or_edges([] if seams is None else seams)
    pairs = model.pairs(elements)
    if len(stray := np.flatnonzero(~np.isin(edge_keys(pairs), edge_keys(outlines.sides)))):
        raise ValueProblem(
            f"the seam `{model.element_name(elements, stray[0])}` is not an edge of a face of this membrane",
            "pick edges of its mesh with `where`",
        )
    return pairs


def _warn(context: Context, pattern: Pattern, has_warp: bool) -> None:
    strains, angles = np.array([(panel.mean_strain, panel.off_warp) for panel in pattern.panels]).T
    if strains.max() > _STRAINED:
        context.warn(
            context.site,
            f"laying panel {panel_label(int(strains.argmax()))} flat strains it by {figure(100 * strains.max(), 2)} % on average",
            "use a smaller `roll_width`, a finer mesh, or `seams` along any crease",
        )
    if has_warp and angles.max() > _ASKEW:
        context.warn(
            context.site,
            f"the threads of panel {panel_label(int(angles.argmax()))} lie {np.degrees(angles.max()):.0f}° "
            "from the membrane's `warp` on average",
            "threads run straight in a flat panel: give `seams` where the warp turns",
        )


def _fields(context: Context, pattern: Pattern, has_warp: bool) -> dict[str, Value]:
    panels = pattern.panels
    lengths, widths, areas, surfaces, strains, means, angles = np.array(
        [(p.length, p.width, p.area, p.surface_area, p.strain, p.mean_strain, p.off_warp) for p in panels]
    ).T
    strains, means, angles = strains.round(9), means.round(9), angles.round(9)  # or rounding error is shown
    table = {
        "label": texts(map(panel_label, range(len(panels)))),
        "length": workshop_length(context, lengths),
        "width": workshop_length(context, np.minimum(widths, pattern.roll_width)),
        "area": Quantity(areas, d.AREA),
        "distortion": Quantity(strains, unit="%"),
        "off_warp": Quantity(angles * has_warp, d.ANGLE, unit="deg"),
        "shape": texts(panel_label(one.first) for one in pattern.likenesses),
        "mirrored": Truth(np.array([one.is_mirrored for one in pattern.likenesses])),
    }
    fittings = _fittings(context, pattern)
    cloth = float(areas.sum() + fittings.fields["area"].value.sum())
    return {
        "panels": Table(table),
        "max_strain": Quantity(float(strains.max()), unit="%"),
        "mean_strain": Quantity(float(np.average(means, weights=surfaces)), unit="%"),
        "seam_length": Quantity(pattern.seam_length, d.LENGTH),
        "seam_mismatch": Quantity(round(pattern.seam_mismatch, 9), d.LENGTH),
        "surface_area": Quantity(float(surfaces.sum()), d.AREA),
        "cloth_area": Quantity(cloth, d.AREA),
        "roll_length": Quantity(pattern.roll_length, d.LENGTH),
        "roll_used": Quantity(cloth / pattern.roll_length / pattern.roll_width, unit="%"),
        "shapes": Quantity(len({one.first for one in pattern.likenesses})),
        "repeats": _repeats(pattern),
        "fittings": fittings,
    }


def _repeats(pattern: Pattern) -> Table:
    counts = np.zeros((len(pattern.panels), 2))
    np.add.at(counts, tuple(np.array(pattern.likenesses, np.intp).T), 1)
    rows = np.flatnonzero(counts.sum(axis=1) > 1)
    equal, mirrored = counts[rows].T
    return Table(
        {
            "shape": texts(map(panel_label, rows.tolist())),
            "equal": Quantity(equal),
            "mirrored": Quantity(mirrored),
        }
    )


def _fittings(context: Context, pattern: Pattern) -> Table:
    fittings = pattern.fittings
    lengths, widths = np.reshape([np.ptp(one.cut_lines[0], axis=0) for one in fittings], (-1, 2)).T
    areas = [sum(map(signed_area, one.cut_lines)) for one in fittings]
    return Table(
        {
            "label": texts(piece_labels(pattern)[len(pattern.panels) :]),
            "kind": texts(one.kind for one in fittings),
            "length": workshop_length(context, lengths),
            "width": workshop_length(context, widths),
            "area": Quantity(np.array(areas), d.AREA),
            "panels": texts(" ".join(map(panel_label, one.panels)) for one in fittings),
        }
    )


NAMES: dict[str, Value] = {"cutting_pattern": cutting_pattern}
