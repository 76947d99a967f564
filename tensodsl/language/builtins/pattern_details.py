"""Reads the arguments of `cutting_pattern` that name nodes, edges and points of the cloth."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tensodsl.geometry.numbering import edge_keys
from tensodsl.geometry.polygons import Polygons
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.patterns import ChosenSeam, Places
from tensodsl.language.evaluation.context import Context
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_direction, as_number, as_vectors
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.families import Indexed
from tensodsl.language.values.sets import as_members_or_edges, as_selection, gathered
from tensodsl.language.values.tables import Fields
from tensodsl.language.values.values import Value, flattened

NODES, EDGES = "at", "along"


class ClothPlaces(NamedTuple):
    context: Context
    outlines: Polygons  # of the faces that are cut
    seams: Ints  # (s, 2) the edges that are sure to be seams

    def sized(self, value: Value, what: str, size: str, *kinds: str, may_be_zero: bool = False) -> Places:
        """From records such as `record(at = nodes, radius = 0.2 m)`. A later one overrides an earlier."""
        found: dict[tuple[int, ...], float] = {}
        for record in _items(value):
            names = set(record.fields) if isinstance(record, Fields) else set()
            kind = next((kind for kind in kinds if names == {kind, size}), None)
            if kind is None:
                forms = (
                    f"`record({one} = {'nodes' if one == NODES else 'edges'}, {size} = …)`" for one in kinds
                )
                raise EvaluationError(f"`{what}` must be {' or '.join(forms)}, or a list of such records")
            length = as_number(record.fields[size], d.LENGTH, f"the `{size}` of `{what}`")
            if length < 0 or not (length or may_be_zero):
                raise ValueProblem(
                    f"the `{size}` of `{what}` must be {'at least' if may_be_zero else 'more than'} 0"
                )
            pairs = (self._nodes if kind == NODES else self._edges)(record.fields[kind], what)
            found |= dict.fromkeys(map(tuple, np.sort(pairs).tolist()), length)
        return Places(np.array(list(found), np.intp).reshape(-1, 2), np.array(list(found.values())))

    def _nodes(self, value: Value, what: str) -> Ints:
        nodes = as_selection(value, "node").ids
        if len(stray := np.setdiff1d(nodes, self.outlines.corners)):
            raise ValueProblem(
                f"{self.context.model.mention('node', stray)} in `{what}` is not on this cloth"
            )
        return self._some(np.column_stack([nodes, nodes]), what)

    def _edges(self, value: Value, what: str) -> Ints:
        model, elements = self.context.model, as_members_or_edges(value)
        pairs = model.pairs(elements)
        keys, uses = np.unique(edge_keys(self.outlines.sides), return_counts=True)
        borders = keys[(uses == 1) | np.isin(keys, edge_keys(self.seams))]
        if len(stray := np.flatnonzero(~np.isin(edge_keys(pairs), borders))):
            raise ValueProblem(
                f"`{model.element_name(elements, stray[0])}` in `{what}` is not on the border of this cloth, "
                "or on one of its `seams`"
            )
        return self._some(pairs, what)

    def _some(self, pairs: Ints, what: str) -> Ints:
        if not len(pairs) and not self.context.is_guessing:
            raise ValueProblem(f"the set in `{what}` is empty")
        return pairs

    def chosen_seams(self, value: Value) -> Iterator[ChosenSeam]:
        for item in _items(value):
            fields = item.fields if isinstance(item, Fields) else {NODES: item}
            if NODES not in fields or fields.keys() - {NODES} not in (set(), {"direction"}, {"to"}):
                raise EvaluationError(
                    "a record in `seams_through` must have `at`, and either `to` or `direction`"
                )
            points = self._points(fields[NODES])
            if "to" not in fields:
                direction = (
                    as_direction(fields["direction"], "`direction`") if "direction" in fields else None
                )
                yield from (ChosenSeam(point, direction) for point in points)
                continue
            others = self._points(fields["to"])
            if len(points) != len(others) and 1 not in (len(points), len(others)):
                raise ValueProblem(f"`at` has {len(points):,} points, but `to` has {len(others):,}")
            yield from (
                ChosenSeam(a, None, b) for a, b in zip(*np.broadcast_arrays(points, others), strict=True)
            )

    def _points(self, value: Value) -> Floats:
        if gathered(value) is None:
            return as_vectors(value, d.LENGTH, "a point in `seams_through`").value.reshape(-1, 3)
        return self.context.positions[self._nodes(value, "seams_through")[:, 0]]


def _items(value: Value) -> list[Value]:
    return [] if value is None else flattened([value], (list, Indexed))


NAMES: dict[str, Value] = {}
