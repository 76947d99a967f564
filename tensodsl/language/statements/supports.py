"""The `support` and `mass` statements, summed node by node."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from tensodsl.diagnostics import one_of
from tensodsl.geometry.operations import turn_vectors
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Bearings, Footing, Supports
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.keywords import keywords
from tensodsl.language.model.images import merged_copies
from tensodsl.language.statements.assignments import merged_values, targets
from tensodsl.language.statements.bearings import BearingGroup, Gaps, gap_reader, lowered_bearings
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_flag, numbers_for_each, vectors_for_each
from tensodsl.language.values.errors import EvaluationError, ValueProblem, located
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.sets import Selection
from tensodsl.syntax import statements as s
from tensodsl.syntax.expressions import Expr

WORDS = {
    "pinned": ("x", "y", "z"),
    "fixed": ("x", "y", "z", "rx", "ry", "rz"),
    **{axis: (axis,) for axis in ("x", "y", "z", "rx", "ry", "rz")},
}
GUIDES = {"line": "along", "plane": "normal"}
SPRINGS = ("stiffness", "kx", "ky", "kz", "krx", "kry", "krz")
ONE_WAY = ("one_way", "gap")
_PER_ANGLE = d.over(d.MOMENT, d.ANGLE)


@dataclass(frozen=True)
class Restraints:
    """Of the nodes' movements, or of their rotations."""

    held: Floats  # (n, 3, 3) the sum of a aᵀ over the held directions a
    springs: Floats  # (n, 3, 3)

    @staticmethod
    def none(node_count: int) -> "Restraints":
        return Restraints(np.zeros((node_count, 3, 3)), np.zeros((node_count, 3, 3)))

    def plus(self, other: "Restraints") -> "Restraints":
        return Restraints(self.held + other.held, self.springs + other.springs)

    def less(self, other: "Restraints") -> "Restraints":
        """Free along the axes that the other holds."""
        held, springs = self.held.copy(), self.springs.copy()
        nodes = np.flatnonzero(other.held.any(axis=(1, 2)))
        across = np.eye(3) - _span(other.held[nodes])
        # A direction stays held if it has no part that was free, and none that is set free.
        held[nodes] = (np.eye(3) - _span(2 * np.eye(3) - _span(held[nodes]) - across)).round(14)
        springs[nodes] = across @ springs[nodes] @ across
        return Restraints(held, springs)

    def hold(self, bearings: Bearings) -> Bools:
        """For each one-way support, whether these hold its node along any part of its direction."""
        along = bearings.directions
        return np.einsum("ki,kij,kj->k", along, self.held[bearings.nodes], along) >= 1e-10

    def lowered(self) -> Supports:
        restraint = self.held
        axes = np.broadcast_to(np.eye(3), restraint.shape).copy()
        held = np.einsum("nii->ni", restraint) > 1e-12
        skew = np.flatnonzero(restraint[:, [0, 0, 1], [1, 2, 2]].any(axis=1))
        strengths, directions = np.linalg.eigh(restraint[skew])
        firm = strengths > 1e-10 * strengths[:, -1:]
        partly = ~firm.all(axis=1)
        held[skew] = firm
        axes[skew[partly]] = directions[partly].transpose(0, 2, 1)
        return Supports(axes, held, self.springs)


def _span(tensors: Floats) -> Floats:
    """(k, 3, 3): the projections on the directions in which they act."""
    sizes, directions = np.linalg.eigh(tensors)
    return ((directions * (sizes > 1e-10)[:, None]) @ directions.mT).round(14)


class SupportTable:
    def __init__(self, node_count: int, awaits_form: bool = False) -> None:
        self.movements, self.rotations = Restraints.none(node_count), Restraints.none(node_count)
        self.bearings: list[BearingGroup] = []
        self._bearing_count, self._awaits_form = 0, awaits_form

    @property
    def nodes(self) -> Ints:
        both = self.two_way(with_gaps=True).plus(self.rotations)
        return np.flatnonzero((both.held + both.springs).any(axis=(1, 2)))

    def plus(self, other: "SupportTable") -> "SupportTable":
        table = copy(self)
        table.movements = self.movements.plus(other.movements)
        table.rotations = self.rotations.plus(other.rotations)
        table.bearings = self.bearings + [
            group.numbered_from(self._bearing_count) for group in other.bearings
        ]
        table._bearing_count += other._bearing_count
        return table

    def less(self, other: "SupportTable") -> "SupportTable":
        table = copy(self)
        table.movements = self.movements.less(other.movements)
        table.rotations = self.rotations.less(other.rotations)
        table.bearings = [group.take(~other.movements.hold(group.bearings)) for group in self.bearings]
        return table

    def is_like(self, other: "SupportTable") -> bool:
        """Whether the two restrain the same directions."""
        return np.allclose(self._directions(), other._directions())

    def _directions(self) -> list[Floats]:
        movements, rotations = self.two_way(with_gaps=True), self.rotations
        return [_span(one) for one in (movements.held, movements.springs, rotations.held, rotations.springs)]

    def two_way(self, with_gaps: bool = False) -> Restraints:
        """With the one-way supports as plain ones, as form-finding takes those that have no gap."""
        if not self.bearings:
            return self.movements
        movements = Restraints(self.movements.held.copy(), self.movements.springs.copy())
        for one in (group.bearings for group in self.bearings if with_gaps or not group.gaps):
            along, rigid = one.directions[:, :, None] * one.directions[:, None], np.isinf(one.stiffness)
            np.add.at(movements.held, one.nodes[rigid], along[rigid])
            np.add.at(movements.springs, one.nodes[~rigid], along[~rigid] * one.stiffness[~rigid, None, None])
        return movements

    def footing(self, has_beams: bool) -> Footing:
        rotations = self.rotations.lowered() if has_beams else None
        return Footing(self.movements.lowered(), rotations, lowered_bearings(self.bearings))

    def add(self, evaluator: Evaluator, statement: s.Support, scope: Scope) -> None:
        nodes, copies = targets(evaluator, statement.target, scope, "node")
        if any(word.name in GUIDES for word in statement.axes):
            return self._add_guide(evaluator, statement, scope, nodes, copies)
        for word in statement.axes:
            if word.name not in WORDS:
                hint = one_of(word.name, [*WORDS, *GUIDES])
                raise EvaluationError(f"unknown kind of support `{word.name}`", hint, at=word.span)
        named = {axis for word in statement.axes for axis in WORDS[word.name]}
        springs = keywords(statement.attributes, SPRINGS + ONE_WAY, "a support")
        is_one_way, gaps = self._one_way(evaluator, springs, scope, nodes)
        if is_one_way and any(name.startswith(("r", "kr")) for name in (*named, *springs)):
            raise EvaluationError("a one-way support holds no rotation", "hold that with another `support`")
        general = springs.get("stiffness")
        if general and not named & set("xyz"):
            raise EvaluationError(
                "`stiffness` is for movements", "a spring against rotation is `krx`, `kry` or `krz`"
            )
        freedoms = ("", self.movements, d.LINE_FORCE), ("r", self.rotations, _PER_ANGLE)
        for prefix, table, dimension in freedoms:
            tensors = np.zeros((*copies.shape, 3, 3))
            for axis, direction in zip("xyz", np.eye(3), strict=True):
                is_named = prefix + axis in named
                spring = springs.get(f"k{prefix}{axis}", general if is_named and not prefix else None)
                if spring is None and not is_named:
                    continue
                along = _projectors(evaluator, direction[None])
                if is_one_way:
                    stiffness = np.full(len(nodes), np.inf)
                    if spring is not None:
                        stiffness = _sizes(evaluator, spring, scope, nodes, dimension, "a spring's stiffness")
                    self._add_bearings(BearingGroup.of(evaluator, copies, direction, stiffness, gaps))
                elif spring is None:
                    np.add.at(table.held, *merged_copies(copies, np.broadcast_to(along, tensors.shape)))
                else:
                    stiffness = _sizes(evaluator, spring, scope, nodes, dimension, "a spring's stiffness")
                    tensors += along * stiffness[:, None, None]
            # As one tensor, so that equal springs in x and y on the axis are their own copy.
            if tensors.any():
                np.add.at(table.springs, *merged_values(evaluator, statement.target, "node", copies, tensors))

    def _one_way(
        self, evaluator: Evaluator, given: dict[str, Expr], scope: Scope, nodes: Selection
    ) -> tuple[bool, Gaps | None]:
        is_one_way = "one_way" in given and evaluator.read(given["one_way"], scope, as_flag, "`one_way`")
        if "gap" not in given:
            return is_one_way, None
        if not is_one_way:
            raise EvaluationError(
                "only a one-way support has a `gap`", "add `one_way = true`", at=given["gap"].span
            )
        gaps = gap_reader(evaluator, given["gap"], scope, nodes, self._awaits_form)
        gaps()
        return True, gaps

    def _add_bearings(self, group: BearingGroup) -> None:
        self.bearings.append(group.take(group.bearings.stiffness > 0).numbered_from(self._bearing_count))
        self._bearing_count += len(group.written)

    def _add_guide(
        self, evaluator: Evaluator, statement: s.Support, scope: Scope, nodes: Selection, copies: Ints
    ) -> None:
        """The nodes slide on a line or a plane through where they are drawn."""
        guide = next(word.name for word in statement.axes if word.name in GUIDES)
        name = GUIDES[guide]
        given = keywords(
            statement.attributes, [name, *ONE_WAY] if guide == "plane" else [name], f"a support on a {guide}"
        )
        if len(statement.axes) > 1 or name not in given:
            raise EvaluationError(
                f"a support on a {guide} is written `support nodes: {guide} {{ {name} = vector }}`"
            )
        with evaluator.for_each(nodes), located(given[name].span):
            directions = vectors_for_each(evaluator.value(given[name], scope), None, len(nodes), f"`{name}`")
            sizes = np.linalg.norm(directions, axis=1, keepdims=True)
            if not sizes.all():
                raise ValueProblem(f"`{name}` must have a direction, but is zero")
        is_one_way, gaps = self._one_way(evaluator, given, scope, nodes)
        if is_one_way:
            rigid = np.full(len(nodes), np.inf)
            return self._add_bearings(BearingGroup.of(evaluator, copies, directions / sizes, rigid, gaps))
        along = _projectors(evaluator, directions / sizes)
        held = along if guide == "plane" else np.eye(3) - along
        np.add.at(self.movements.held, *merged_copies(copies, held))


def _projectors(evaluator: Evaluator, directions: Floats) -> Floats:
    """a aᵀ for each direction a, in each copy."""
    turned = turn_vectors(evaluator.frame.operations, directions)
    return turned[..., :, None] * turned[..., None, :]


def add_mass(evaluator: Evaluator, statement: s.Mass, scope: Scope) -> None:
    nodes, copies = targets(evaluator, statement.target, scope, "node")
    masses = _sizes(evaluator, statement.value, scope, nodes, d.MASS, "a point mass")
    summed = merged_values(evaluator, statement.target, "node", copies, np.broadcast_to(masses, copies.shape))
    np.add.at(evaluator.model.point_masses, *summed)


def _sizes(
    evaluator: Evaluator, expr: Expr, scope: Scope, nodes: Selection, dimension: d.Dimension, what: str
) -> Floats:
    with evaluator.for_each(nodes), located(expr.span):
        values = numbers_for_each(evaluator.value(expr, scope), dimension, len(nodes), what)
        if (values < 0).any():
            raise ValueProblem(f"{what} cannot be negative")
        return values
