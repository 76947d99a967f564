"""The `chamber` statement, and the walls that it gives the solver."""

from dataclasses import replace
from typing import Any

import numpy as np

from tensodsl import limits
from tensodsl.geometry.polygons import Polygons
from tensodsl.geometry.winding import consistent_winding
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.chambers import ChamberAims, Chambers, Enclosure
from tensodsl.ir.structure import Structure
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.keywords import keywords
from tensodsl.language.evaluation.labels import NewName
from tensodsl.language.model.chamber_table import StatedChamber
from tensodsl.language.model.enclosures import branches, enclosure_of, looking_inward
from tensodsl.language.model.model import Model
from tensodsl.language.statements.assignments import targets
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_flag, as_number, as_positive
from tensodsl.language.values.errors import EvaluationError, ValueProblem, within_limit
from tensodsl.language.values.scope import Scope
from tensodsl.syntax import statements as s

COLDEST = 200.0  # K; a lower one was surely meant in °C
ATTRIBUTES: dict[str, tuple[Any, ...]] = {
    "pressure": (as_number, d.STRESS, "`pressure`"),
    "sealed": (as_flag, "`sealed`"),
    "atmosphere": (as_positive, d.STRESS, "`atmosphere`"),
    "temperature": (as_positive, d.TEMPERATURE, "`temperature`"),
    "rise": (as_positive, d.LENGTH, "`rise`"),
    "volume": (as_positive, d.VOLUME, "`volume`"),
}


def declare_chamber(evaluator: Evaluator, statement: s.Element, scope: Scope) -> None:
    name, model = NewName.of(evaluator, statement.label, scope), evaluator.model
    given = keywords(statement.attributes, ATTRIBUTES, "a chamber")
    faces, copies = targets(evaluator, statement.on, scope, "panel")
    stated = StatedChamber(
        faces.ids, **{key: evaluator.read(expr, scope, *ATTRIBUTES[key]) for key, expr in given.items()}
    )
    if not len(faces):
        raise ValueProblem("a chamber needs faces", at=statement.on.span)
    if "rise" in given and "volume" in given:
        raise EvaluationError("a chamber takes `rise` or `volume`, not both", at=given["volume"].span)
    if "pressure" not in given and not stated.has_aim:
        raise EvaluationError(
            "a chamber needs a `pressure`", "or give it a `rise` or a `volume` for `formfind` to reach"
        )
    if stated.temperature < COLDEST:
        hint = "it is absolute, so 20 °C is `293.15 K`"
        raise ValueProblem(
            f"`temperature` must be at least {COLDEST:.0f} K", hint, at=given["temperature"].span
        )
    if stated.pressure <= -stated.atmosphere:
        raise ValueProblem(
            "this `pressure` is below a vacuum", "it counts from the atmosphere", at=given["pressure"].span
        )
    numbers: dict[bytes, int] = {}
    declaration, ids = name.declaration("chamber", "chamber", evaluator.frame), []
    for copy in np.sort(copies, axis=1):
        if copy[0] >= 0 and copy.tobytes() not in numbers:
            numbers[copy.tobytes()] = len(model.chambers)
            model.chambers.append(replace(stated, faces=copy))
        ids.append(numbers.get(copy.tobytes(), -1))
    within_limit(len(model.chambers), limits.CHAMBERS, "chambers", "analyse one cushion, or one bay")
    declaration.copies = np.array(ids)[:, None]
    model.register(declaration, len(numbers))
    name.bind(declaration)


def lowered_chambers(evaluator: Evaluator, structure: Structure, finds_form: bool) -> Chambers:
    """A pressure that is yet to be found is 0."""
    model, stated = evaluator.model, evaluator.model.chambers
    faces = np.concatenate([one.faces for one in stated])
    spaces = np.repeat(np.arange(len(stated)), [len(one.faces) for one in stated])
    inward = np.concatenate([_inward(model, number) for number in range(len(stated))])
    walls, rows = enclosure_of(model.panels.take(faces).flipped(inward), spaces)
    columns = (
        np.array([getattr(one, name) for one in stated]) for name in ("atmosphere", "temperature", "sealed")
    )
    pressures = np.nan_to_num(chamber_aims(model).pressure)
    chambers = Chambers(walls, faces[rows], np.where(inward[rows], -1.0, 1.0), pressures, *columns)
    _check_sides(model, faces, spaces, inward)
    _check_aims(model, faces, spaces, finds_form)
    _check_openings(evaluator, structure, walls)
    return chambers


def chamber_aims(model: Model) -> ChamberAims:
    return ChamberAims(
        *(np.array([getattr(one, name) for one in model.chambers]) for name in ("pressure", "rise", "volume"))
    )


def _problem(model: Model, chamber: int, message: str, *hints: str) -> ValueProblem:
    """`message` has a place for its name."""
    return ValueProblem(
        message.replace("{}", f"`{model.name('chamber', chamber)}`"),
        *hints,
        at=model.owner("chamber", chamber).span,
    )


def _inward(model: Model, chamber: int) -> Bools:
    faces = model.panels.take(model.chambers[chamber].faces)
    if len(forks := branches(faces)):
        raise _problem(
            model,
            chamber,
            f"three faces of {{}} meet at `{model.name('node', forks[0, 0])}`, so it is more than one space",
            "declare a chamber on each side of the inner layer; or leave out a web that the gas passes",
        )
    if consistent_winding(faces)[2].any():
        raise _problem(model, chamber, "the faces of {} have only one side, so they enclose nothing")
    inward, surfaces = looking_inward(faces, model.drawn)
    _refuse_split_rim(model, chamber, faces.flipped(inward), surfaces)
    return inward


def _refuse_split_rim(model: Model, chamber: int, faces: Polygons, surfaces: Ints) -> None:
    """Two layers with rims of their own, one above the other, leave a gap all round."""
    walls = enclosure_of(faces, surfaces)[0]
    if len(np.unique(walls.opening_spaces)) < 2:
        return
    centres, areas = walls.caps(model.drawn)[0], walls.opening_areas(model.drawn)
    sizes, apart = np.maximum(np.linalg.norm(areas, axis=1), 1e-300), centres[:, None] - centres
    along = np.abs(np.einsum("abi,ai->ab", apart, areas)) / sizes[:, None]
    aside = np.linalg.norm(np.cross(apart, areas[:, None]), axis=2) / sizes[:, None]
    reach = np.sqrt(sizes)[:, None]
    stacked = (along > 1e-6 * reach) & (along < reach / 2) & (aside < reach / 4)
    if (stacked & (walls.opening_spaces[:, None] != walls.opening_spaces)).any():
        hint = "draw them to one rim, or close the gap with panels and list those too"
        raise _problem(model, chamber, "the layers of {} do not meet at their rims", hint)


def _check_sides(model: Model, faces: Ints, spaces: Ints, inward: Bools) -> None:
    sides = 2 * faces + inward
    if len(twice := np.flatnonzero(np.bincount(sides)[sides] > 1)):
        other = model.name("chamber", spaces[sides == sides[twice[-1]]][0])
        message = f"{{}} and `{other}` lie on the same side of `{model.name('panel', faces[twice[-1]])}`"
        raise _problem(
            model, spaces[twice[-1]], message, "for each chamber list only the faces that touch its gas"
        )


def _check_aims(model: Model, faces: Ints, spaces: Ints, finds_form: bool) -> None:
    shared = np.bincount(spaces, np.bincount(faces)[faces] > 1) > 0
    for number, chamber in enumerate(model.chambers):
        if chamber.has_aim and not (finds_form and model.membranes.holds(chamber.faces).any()):
            raise _problem(model, number, "only `formfind` on membranes can give {} its `rise` or `volume`")
        if chamber.has_aim and shared[number] and not np.isnan(chamber.pressure):
            hint = "leave out its `pressure`, and that is found"
            raise _problem(model, number, "{} shares a layer, so it cannot set the prestress of that", hint)


def _check_openings(evaluator: Evaluator, structure: Structure, walls: Enclosure) -> None:
    model, of_sides = evaluator.model, walls.opening_spaces[walls.openings]
    for number, chamber in enumerate(model.chambers):
        if not chamber.sealed:
            continue
        rim, owner = walls.rims[of_sides == number, 0], model.owner("chamber", number)
        span, name = owner.span, owner.name
        if len(loose := rim[~structure.supports.supported()[rim]]):
            raise _problem(
                model,
                number,
                f"{{}} is open at {model.mention('node', loose)}, where no support closes it",
                "list the faces that close it, or support that rim; with `sealed = false` a blower holds the pressure",
            )
        if len(rim):
            message = f"the ground closes `{name}`, and it is taken as sealed, though a hall leaks"
            evaluator.warn(span, message, "with `sealed = false` a blower holds the pressure")
        if structure.beams and len(panels := chamber.faces[~model.membranes.holds(chamber.faces)]):
            message = f"a change of the pressure in `{name}` goes to the corners of {model.mention('panel', panels)}"
            evaluator.warn(
                span, f"{message}, and so bends no beam along their sides", "divide those panels and beams"
            )


def warming(model: Model, chambers: Ints, rises: Floats) -> Floats:
    """As shares of their absolute temperatures."""
    absolute = np.array([model.chambers[number].temperature for number in chambers])
    if (absolute + rises < COLDEST / 2).any():
        raise ValueProblem(
            "this cools the gas too far for the gas law", "the value is a change of temperature"
        )
    return rises / absolute
