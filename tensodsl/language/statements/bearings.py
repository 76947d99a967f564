"""One-way supports, as `support` declares them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tensodsl.geometry.numbering import first_appearances
from tensodsl.geometry.operations import turn_vectors
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Bearings
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import numbers_for_each
from tensodsl.language.values.errors import ValueProblem, located
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.sets import Selection
from tensodsl.syntax.expressions import Expr

# Gives the gaps of the nodes as written. They may read positions, so they are found again after form-finding.
Gaps = Callable[[], Floats]


@dataclass(frozen=True)
class BearingGroup:
    """Those of one axis of one statement."""

    bearings: Bearings  # numbered from 0, and with no gaps yet
    written: Ints  # the row of the statement's set that each is a copy of
    gaps: Gaps | None

    @staticmethod
    def of(
        evaluator: Evaluator, copies: Ints, directions: Floats, stiffness: Floats, gaps: Gaps | None
    ) -> "BearingGroup":
        """`directions` and `stiffness` are for the nodes as written."""
        turned = turn_vectors(evaluator.frame.operations, np.broadcast_to(directions, (copies.shape[1], 3)))
        copy, row = np.nonzero(copies >= 0)
        steps = np.round(1e6 * turned[copy, row]).astype(np.int64)
        kept = first_appearances(np.column_stack([copies[copy, row], steps]))[0] if len(row) else row
        copy, row, unknown = copy[kept], row[kept], np.full(len(kept), np.nan)
        bearings = Bearings(
            np.arange(len(row)), copies[copy, row], turned[copy, row], unknown, stiffness[row]
        )
        return BearingGroup(bearings, row, gaps)

    def take(self, which: Bools) -> "BearingGroup":
        return BearingGroup(self.bearings.take(which), self.written[which], self.gaps)

    def numbered_from(self, first: int) -> "BearingGroup":
        return replace(self, bearings=replace(self.bearings, numbers=first + self.bearings.numbers))


def gap_reader(evaluator: Evaluator, expr: Expr, scope: Scope, nodes: Selection, awaits_form: bool) -> Gaps:
    frame = evaluator.frame

    def read() -> Floats:
        with evaluator.using(frame=frame), evaluator.for_each(nodes), located(expr.span):
            gaps = numbers_for_each(evaluator.value(expr, scope), d.LENGTH, len(nodes), "`gap`")
            is_sketch = awaits_form and evaluator.model.found is None
            if (sunk := gaps < -evaluator.options.merge_distance).any() and not is_sketch:
                raise ValueProblem(
                    f"`gap` is negative at {evaluator.model.mention('node', nodes.ids[sunk])}, "
                    "which would start beyond the support",
                    "for the ground at a height h, write `gap = .z - h`",
                )
            return np.maximum(gaps, 0)

    return read


def lowered_bearings(groups: Sequence[BearingGroup]) -> Bearings | None:
    parts = [
        replace(group.bearings, gaps=group.gaps()[group.written]) if group.gaps else group.bearings
        for group in groups
        if len(group.written)
    ]
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Bearings(*map(np.concatenate, columns)) if parts else None
