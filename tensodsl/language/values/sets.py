"""Sets of nodes, members and panels, and the edges and faces that members and panels are made from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from tensodsl.geometry.numbering import distinct, first_appearances
from tensodsl.geometry.polygons import Polygons
from tensodsl.ir.arrays import Bools, Ints
from tensodsl.language.values.errors import EvaluationError, ValueProblem
from tensodsl.language.values.families import Indexed
from tensodsl.language.values.values import Collection, Truth, Value, flattened, noun

SetKind = Literal["node", "member", "panel", "chamber"]


class Elements(Collection):
    __slots__ = ()
    kind: str

    def take(self, rows: Any) -> Elements:
        raise NotImplementedError

    def __iter__(self) -> Iterator[Elements]:
        return (self.take(np.array([row])) for row in range(len(self)))

    @property
    def noun(self) -> str:
        article = "an" if self.kind == "edge" else "a"
        return f"{article} {self.kind}" if len(self) == 1 else f"a set of {self.kind}s"


@dataclass(eq=False, slots=True)
class Selection(Elements):
    kind: SetKind
    ids: Ints
    copies: Ints | None = None  # (operations, k), with −1 for a copy past the end of a repeat

    @staticmethod
    def of_copies(kind: SetKind, copies: Ints, every_copy: Ints | None = None) -> Selection:
        ids = copies.ravel()
        ids = ids if len(ids) == 1 else distinct(ids[ids >= 0])
        return Selection(kind, ids, copies if every_copy is None else every_copy)

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Any) -> Selection:
        return Selection(self.kind, self.ids[rows])

    def copy(self, number: int) -> Selection:
        if self.copies is None:
            raise EvaluationError(
                "`@` picks a copy of a declared name, and this set has none", "pick an element with `[k]`"
            )
        return Selection.of_copies(self.kind, nth_copy(self.copies, number))

    def equals(self, other: Value) -> Truth | None:
        if isinstance(other, Selection) and other.kind == self.kind:
            return Truth(set(self.ids.tolist()) == set(other.ids.tolist()))
        return None


@dataclass(eq=False, slots=True)
class Edges(Elements):
    pairs: Ints
    stops: Ints | None = None  # (runs, stops) if these are runs, which can also outline panels
    chains: Ints | None = None  # the written chain that each is in, or −1; for where `stops` does not tell
    from_mesh: Bools | bool = False  # for each, or for all
    kind: str = field(default="edge", init=False)

    def __len__(self) -> int:
        return len(self.pairs)

    def take(self, rows: Any) -> Edges:
        return Edges(self.pairs[rows], chains=self.chain_numbers[rows], from_mesh=self.meshed[rows])

    @property
    def meshed(self) -> Bools:
        return np.broadcast_to(self.from_mesh, len(self))

    @property
    def has_chains(self) -> bool:
        return self.chains is not None or (self.stops is not None and self.stops.shape[1] > 2)

    @property
    def chain_numbers(self) -> Ints:
        """Which edges were written as one chain or `path`. −1 marks a loose one."""
        if (
            self.stops is not None
            and (size := self.stops.shape[1] - 1) > 1
            and size * len(self.stops) == len(self)
        ):
            return np.arange(len(self)) // size
        return np.full(len(self), -1) if self.chains is None else self.chains

    def chains_of_copies(self, places: Ints) -> Ints:
        """The same for these places in a list of copy after copy of the edges."""
        chains, (copy, row) = self.chain_numbers, np.divmod(places, max(len(self), 1))
        return np.where(chains[row] < 0, -1, chains[row] + (chains.max(initial=0) + 1) * copy)


@dataclass(frozen=True, eq=False)
class Faces(Elements):
    polygons: Polygons
    kind: str = field(default="face", init=False)

    def __len__(self) -> int:
        return len(self.polygons.starts) - 1

    def take(self, rows: Any) -> Faces:
        return Faces(self.polygons.take(rows))


def distinct_copies(copies: Ints) -> Ints:
    if len(copies) == 1:
        return copies
    copies = copies[(copies >= 0).any(axis=1)]
    return copies[first_appearances(np.sort(copies, axis=1))[0]] if copies.size else copies


def nth_copy(copies: Ints, number: int) -> Ints:
    """(1, k). What lies on the axis is every one of its copies."""
    rows = distinct_copies(copies)
    if len(rows) == 1 and 1 <= number <= len(copies):
        return rows
    if not 1 <= number <= len(rows):
        raise ValueProblem(f"there is no copy {number}: the copies run from 1 to {len(rows)}")
    return rows[number - 1 : number]


def gathered(value: Value) -> Elements | None:
    """One set from a set, a family or a list of them; None if it is something else."""
    if isinstance(value, Elements):
        return value
    parts = flattened(value, (list, Indexed))
    if not parts or not all(isinstance(part, Elements) for part in parts):
        return None
    kinds = list(dict.fromkeys(part.kind for part in parts))
    if len(kinds) > 1:
        raise EvaluationError(f"cannot mix {kinds[0]}s and {kinds[1]}s in one set")
    if isinstance(parts[0], Edges):
        chains, sizes = np.concatenate([part.chain_numbers for part in parts]), [len(part) for part in parts]
        chains = np.where(
            chains < 0, -1, chains + (chains.max(initial=0) + 1) * np.arange(len(parts)).repeat(sizes)
        )
        meshed = np.concatenate([part.meshed for part in parts])
        return Edges(np.concatenate([part.pairs for part in parts]), chains=chains, from_mesh=meshed)
    if isinstance(parts[0], Faces):
        return Faces(Polygons.joined([part.polygons for part in parts]))
    tables = [part.copies for part in parts]
    alike = all(table is not None and len(table) == len(tables[0]) for table in tables)
    ids = distinct(np.concatenate([part.ids for part in parts]))
    return Selection(parts[0].kind, ids, np.hstack(tables) if alike else None)


def as_elements(value: Value) -> Elements:
    elements = gathered(value)
    if elements is None:
        raise EvaluationError(f"expected a set, but this is {noun(value)}", _mesh_hint(value, "nodes"))
    return elements


def as_selection(value: Value, *kinds: SetKind) -> Selection:
    if isinstance(value, list) and not flattened(value):
        return Selection(kinds[0], np.zeros(0, np.intp))
    elements = gathered(value)
    if isinstance(elements, Selection) and elements.kind in kinds:
        return elements
    hint = _mesh_hint(value, "nodes") if "node" in kinds else ""
    if elements is not None and elements.kind != "node":
        hint = "take its `.nodes`" if "node" in kinds else "name the group that is declared on it"
    raise EvaluationError(
        f"expected {' or '.join(kind + 's' for kind in kinds)}, but this is {noun(elements or value)}", hint
    )


def nodes_in_order(value: Value) -> Ints:
    """Unlike a set, this may come back to a node."""
    parts = [as_selection(part, "node").ids for part in flattened(value, (list, Indexed))]
    return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, np.intp), *parts])


def run_through(stops: list[Ints]) -> Edges:
    """Sets pair up in order, and a single node joins each node of a set."""
    if len(several := set(map(len, stops)) - {1}) > 1:
        first, second = sorted(several)[:2]
        raise ValueProblem(
            f"cannot pair {first} nodes with {second}",
            "outside its symmetry block a name means the whole orbit: pick one copy with `@1`",
        )
    table = np.column_stack(np.broadcast_arrays(*stops)) if several else np.array(stops).T
    if len(stops) == 2:
        return Edges(table, table)
    return Edges(table[:, list(pairwise(range(len(stops))))].reshape(-1, 2), table)


def as_edges(value: Value) -> Edges:
    if isinstance(value, Edges):
        return value
    if isinstance(value, list) and not flattened(value):
        return Edges(np.zeros((0, 2), np.intp))
    elements = gathered(value)
    if not isinstance(elements, Edges):
        hint = _mesh_hint(value, "edges") or "join nodes with `--`, as in `a -- b`"
        raise EvaluationError(f"expected edges, but this is {noun(elements or value)}", hint)
    return elements


def as_members_or_edges(value: Value) -> Elements:
    elements = gathered(value)
    return elements if elements is not None and elements.kind == "member" else as_edges(value)


def as_faces(value: Value, mirrored: bool) -> Faces:
    """A mesh's faces, an outline as a run of edges or as nodes in order, or a list of these.

    An outline written in mirrored axes runs the other way, so that its face keeps its outside.
    """
    if isinstance(value, Faces):
        return value
    if isinstance(value, list) and not (value and all(isinstance(item, Selection) for item in value)):
        return Faces(Polygons.joined([as_faces(item, mirrored).polygons for item in value]))
    if isinstance(value, Edges) and value.stops is not None:
        outlines = value.stops
    elif isinstance(value, list) and len(value) > 2:
        outlines = run_through([nodes_in_order(item) for item in value]).stops  # type: ignore[assignment]
    elif isinstance(value, list | Selection | Indexed):
        outlines = nodes_in_order(value)[None]
    else:
        hint = _mesh_hint(value, "faces") or "outline one as `a -- b -- c`"
        raise EvaluationError(f"expected faces, but this is {noun(value)}", hint)
    if outlines.shape[1] < 3:
        raise EvaluationError("a face needs at least three corners")
    return Faces(Polygons.of_rows(outlines[:, ::-1] if mirrored else outlines))


def _mesh_hint(value: Value, attribute: str) -> str:
    return f"take its `.{attribute}`" if noun(value) == "a mesh" else ""
