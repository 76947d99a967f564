"""The attributes of members and panels, given where they are declared or by `set`."""

from collections.abc import Sequence

import numpy as np

from tensodsl.geometry.numbering import distinct
from tensodsl.geometry.operations import turn_vectors
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.structure import Kind, signs_of
from tensodsl.language.evaluation.context import EarlyValue
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.keywords import keywords
from tensodsl.language.evaluation.properties import SECTION_PATHS
from tensodsl.language.model.images import merged_copies, selection_copies
from tensodsl.language.model.model import Model
from tensodsl.language.statements.beam_attributes import BEAM_ATTRIBUTES, store_beam_attribute, store_local_z
from tensodsl.language.statements.making import MAKING_ATTRIBUTES, store_making_attribute
from tensodsl.language.statements.membrane_attributes import MEMBRANE_ATTRIBUTES, store_membrane_attribute
from tensodsl.language.statements.sliding import CABLE_ATTRIBUTES, store_cable_attribute
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import (
    as_bounds,
    as_choice,
    as_numbers,
    flags_for_each,
    numbers_for_each,
    vectors_for_each,
)
from tensodsl.language.values.errors import EvaluationError, ValueProblem, located
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.sets import Selection, SetKind, as_selection
from tensodsl.language.values.values import Range, Value
from tensodsl.syntax import statements as s
from tensodsl.syntax.expressions import Expr, Keyword

_STATED = {"q": d.LINE_FORCE, "force": d.FORCE, "length": d.LENGTH, "rest_length": d.LENGTH, "sag": d.LENGTH}
ATTRIBUTES = {
    "member": ("section", "alongside", *_STATED, *CABLE_ATTRIBUTES, *MAKING_ATTRIBUTES, *BEAM_ATTRIBUTES),
    "panel": ("mass", "spread", *MEMBRANE_ATTRIBUTES),
}
_HINTS = dict.fromkeys(SECTION_PATHS, "it belongs to the member's `section` or that section's `material`")


def set_attributes(evaluator: Evaluator, statement: s.Set, scope: Scope) -> None:
    target, copies = targets(evaluator, statement.target, scope, "member", "panel")
    assign(evaluator, target, copies, statement.attributes, scope)


def targets(evaluator: Evaluator, expr: Expr, scope: Scope, *kinds: SetKind) -> tuple[Selection, Ints]:
    """The set that a statement acts on, and its image in each copy of the blocks around the statement."""
    with located(expr.span):
        target = as_selection(evaluator.value(expr, scope), *kinds)
        if not len(target):
            evaluator.warn(expr.span, "this set is empty, so the statement does nothing")
        return target, selection_copies(evaluator.model, target, evaluator.frame)


def merged_values(
    evaluator: Evaluator, target: Expr, kind: SetKind, copies: Ints, values: Floats
) -> tuple[Ints, Floats]:
    """The elements and values to add up. Copies that meet with different values are likely a slip."""
    ids, values = merged_copies(copies, values)
    if len(copies) > 1:
        elements, counts = np.unique(ids, return_counts=True)
        if (counts > 1).any():
            evaluator.warn(
                target.span,
                f"the copies of this statement give {evaluator.model.mention(kind, elements[counts > 1])} "
                "different values, which add up",
                "pick one copy with `@1`, or move the statement out of the symmetry block",
                topic="copies add up",
            )
    return ids, values


def assign(
    evaluator: Evaluator, written: Selection, copies: Ints, attributes: Sequence[Keyword], scope: Scope
) -> None:
    """Values are found for the copy as written, and its images take the same."""
    owner = "a member" if written.kind == "member" else "a panel or membrane"
    given = keywords(attributes, ATTRIBUTES[written.kind], owner, _HINTS)
    if len(rivals := [name for name in given if name in _STATED]) > 1:
        raise EvaluationError(
            f"a member takes `{rivals[0]}` or `{rivals[1]}`, not both", at=given[rivals[1]].span
        )
    # Backwards, so that the copy as written has the last word where copies merge.
    rows, columns = (copies[::-1] >= 0).nonzero()
    if len(copies) > 1:
        rows = len(copies) - 1 - rows
    ids = copies[rows, columns]
    with evaluator.for_each(written):
        for name, expr in sorted(given.items(), key=lambda one: one[0] != "deduction"):  # one end's own wins
            with located(expr.span):
                evaluator.provisional.clear()
                value = evaluator.value(expr, scope)
                for read in evaluator.provisional if name in _STATED else ():
                    if read[0] == "section":
                        hint = "to choose the two together, make each a `param` and `vary` it"
                        evaluator.early_values.append(EarlyValue(name, expr.span, hint, *read))
                if name in MEMBRANE_ATTRIBUTES:
                    store_membrane_attribute(evaluator, name, value, expr.span, copies, (rows, columns))
                elif name == "local_z":
                    vectors = vectors_for_each(value, None, len(written), "`local_z`")
                    turned = turn_vectors(evaluator.frame.operations, vectors)
                    store_local_z(evaluator.model, ids, turned[rows, columns])
                elif name == "spread":
                    _store_spread(evaluator.model, ids, as_choice(value, ("even", "tributary"), "spread"))
                else:
                    _store(evaluator.model, name, value, len(written), ids, columns)


def _store(model: Model, name: str, value: Value, count: int, ids: Ints, columns: Ints) -> None:
    if name == "section":
        model.section.assign(ids, value, (count, columns))
        return
    if name in BEAM_ATTRIBUTES:
        return store_beam_attribute(model, name, value, count, ids, columns)
    if name in MAKING_ATTRIBUTES:
        return store_making_attribute(model, name, value, count, ids, columns)
    if name in CABLE_ATTRIBUTES:
        return store_cable_attribute(model, name, value, count, ids, columns)
    what = f"`{name}`"
    if name == "alongside":
        model.alongside.values[ids] = flags_for_each(value, count, what)[columns]
        return
    if name in _STATED:
        for column in (*model.stated.values(), model.q_bounds):
            column[ids] = np.nan
    if name == "q" and isinstance(value, Range):
        model.q_bounds.values[ids] = as_bounds(value, d.LINE_FORCE, what)
        return
    dimension = _STATED.get(name, d.AREA_MASS)
    if name == "sag" and as_numbers(value, None, what).dimension == d.NUMBER:
        name, dimension = "sag_ratio", d.NUMBER
    values = numbers_for_each(value, dimension, count, what)[columns]
    if name == "mass":
        if (values < 0).any():
            raise ValueProblem("`mass` cannot be negative")
        model.panel_mass.values[ids] = values
        woven = model.membranes.holds(ids)
        model.membranes.mass.values[model.membranes.rows(ids[woven])] = values[woven]
        return
    if name in ("force", "q"):
        check_signs(model, ids, values)
    elif (values <= 0).any():
        raise ValueProblem(f"{what} must be more than 0")
    model.stated[name][ids] = values


def _store_spread(model: Model, ids: Ints, spread: str) -> None:
    if len(cloth := distinct(ids[model.membranes.holds(ids)])):
        raise EvaluationError(f"`spread` belongs to panels, and not to {model.mention('panel', cloth)}")
    model.states_spread.values[ids] = True
    model.tributary.values[ids] = spread == "tributary"


def check_signs(model: Model, members: Ints, forces: Floats) -> None:
    kinds = model.member_kind.values[members]
    wrong = signs_of(kinds) * forces < 0
    if not np.count_nonzero(wrong):
        return
    of_cables = wrong & (kinds == Kind.CABLE)
    if of_cables.any():
        wrong, rule = of_cables, "a cable cannot carry compression"
    else:
        rule = "a strut must be prestressed in compression"
    raise ValueProblem(
        f"this force has the wrong sign for {model.mention('member', distinct(members[wrong]))}: {rule}",
        "tension is positive; a `bar` takes either sign",
    )
