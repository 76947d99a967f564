"""The structure as it is declared: arrays of nodes, members and panels, and who declared each."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Span, listed, quoted
from tensodsl.geometry.column import GrowingTable
from tensodsl.geometry.numbering import distinct, edge_keys, face_keys, locate
from tensodsl.geometry.polygons import Polygons
from tensodsl.geometry.runs import run_numbers, splices
from tensodsl.geometry.tolerances import FARTHEST
from tensodsl.geometry.welding import PointIndex
from tensodsl.geometry.winding import disagree, shared_sides
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Kind, Membranes, Supports
from tensodsl.language.model.beam_table import BeamTable
from tensodsl.language.model.chamber_table import StatedChamber
from tensodsl.language.model.joints.pieces import SplitMembers
from tensodsl.language.model.membrane_table import MembraneTable
from tensodsl.language.values.errors import EvaluationError, ValueProblem, within_limit
from tensodsl.language.values.families import FrameDependent, Key, indexed_name
from tensodsl.language.values.placement import Frame
from tensodsl.language.values.records import RecordColumn, Records
from tensodsl.language.values.sets import Edges, Elements, Faces, Selection, SetKind, distinct_copies

if TYPE_CHECKING:
    from tensodsl.language.model.columns import ImportedColumns

_STATED = ("q", "force", "length", "rest_length", "sag", "sag_ratio")
_MAKING = (
    "continuous", "deduction_start", "deduction_end", "marking_load", "marking_temperature", "reference_temperature"
)  # fmt: skip


_NO_COPIES: Ints = np.zeros((1, 0), np.intp)
_KINDS = {kind.name.lower(): int(kind) for kind in Kind}


@dataclass(eq=False, slots=True)
class Declaration(FrameDependent):
    """What one statement declared, with all its copies. For members and panels this is a group."""

    stem: str  # its name with those of the parts around it, but without its own indices
    key: Key
    span: Span
    keyword: str
    kind: SetKind
    frame: Frame
    copies: Ints = field(default_factory=lambda: _NO_COPIES)
    is_generated: bool = False  # a mesh with no copies, and not from a file or a table
    _all: Selection | None = None
    _distinct: Ints | None = None

    @property
    def name(self) -> str:
        return indexed_name(self.stem, self.key)

    def take_copies(self, copies: Ints) -> None:
        self.copies, self._all, self._distinct = copies, None, None

    def seen_from(self, frame: Frame) -> Selection:
        if len(self.copies) > 1:
            seen = self.copies[: self.frame.copies_seen_from(frame)]
            return Selection.of_copies(self.kind, seen, every_copy=self.copies)
        return self._whole()

    def _whole(self) -> Selection:
        if self._all is None:
            self._all = Selection.of_copies(self.kind, self.copies)
        return self._all

    @property
    def ids(self) -> Ints:
        return self.copies[0] if self.copies.size == 1 else self._whole().ids

    def names(self, ids: Ints) -> list[str]:
        """As a spec would write them: `ridge[2]@3`, `net[17]`, `roof.nodes[4]`."""
        if self._distinct is None:
            self._distinct = distinct_copies(self.copies)
        table = self._distinct
        rows, columns = np.divmod(locate(ids, table.ravel()), table.shape[1])
        pattern = "{0}" + ("@{1}" if len(table) > 1 else "") + (".nodes" if self.keyword == "mesh" else "")
        pattern += "[{2}]" if table.shape[1] > 1 else ""
        numbers = np.cumsum(table >= 0, axis=1)[rows, columns]
        return list(map(partial(pattern.format, self.name), (rows + 1).tolist(), numbers.tolist()))


class Model:
    def __init__(self, merge_distance: float) -> None:
        self.index = PointIndex(merge_distance)
        self.found: Floats | None = None  # the positions after form-finding
        self.found_deflection: Floats | None = None  # (b, STATIONS, 3) of the beams that it bends
        self.declarations: dict[SetKind, list[Declaration]] = {
            "node": [],
            "member": [],
            "panel": [],
            "chamber": [],
        }
        self._tables = {kind: GrowingTable() for kind in self.declarations}
        nodes, members, panels = (self._tables[kind] for kind in ("node", "member", "panel"))
        # The first to declare each.
        self.owners = {kind: table.column(np.intp) for kind, table in self._tables.items()}
        self.imported: dict[str, list[ImportedColumns]] = {}  # for "node", "edge" and "face"
        self.repeated = nodes.column(bool)  # nodes of a `linear` or `helical` block

        self.point_masses: Floats = np.zeros(0)  # filled in once every node is known
        self.has_point_masses = False
        self.supports: Supports | None = None  # likewise

        self.ends = members.column(np.intp, 2)
        self.member_kind = members.column(np.intp)
        self.chains = members.column(np.intp, blank=-1)  # which members of a group were written as one chain
        self.orbit = members.column(np.intp)  # the first member of it
        self.stated = {name: members.column(float, blank=np.nan) for name in _STATED}
        self.making = {name: members.column(float, blank=np.nan) for name in _MAKING}  # of cables
        self.q_bounds = members.column(float, 2, blank=np.nan)
        self.sliding, self.friction = members.column(bool), members.column(float)
        self.section = RecordColumn(members, "section")
        self.from_mesh, self.alongside = members.column(bool), members.column(bool)
        self.beams = BeamTable()
        self.pieces: SplitMembers | None = None  # once `join` has changed anything

        self._outlines = [Polygons.joined([])]
        self.panel_mass = panels.column(float)
        self.tributary, self.states_spread = panels.column(bool), panels.column(bool)
        self.membranes = MembraneTable()
        self.triangles: Membranes | None = None  # of the membranes, once every one is known
        self.chambers: list[StatedChamber] = []

    @property
    def drawn(self) -> Floats:
        return self.index.points

    @property
    def positions(self) -> Floats:
        return self.drawn if self.found is None else self.found

    @property
    def groups(self) -> list[Declaration]:
        return self.declarations["member"]

    @property
    def panels(self) -> Polygons:
        if len(self._outlines) > 1:
            self._outlines = [Polygons.joined(self._outlines)]
        return self._outlines[0]

    @panels.setter
    def panels(self, outlines: Polygons) -> None:
        self._outlines = [outlines]

    @cached_property
    def shared_sides(self) -> tuple[Ints, Ints]:
        """Of the whole structure: the pairs of sides where two faces meet, and the sides of only one."""
        return shared_sides(self.panels)

    @cached_property
    def opposed_sides(self) -> Ints:
        """(k, 2): where two faces meet that are wound opposite ways."""
        pairs = self.shared_sides[0]
        return pairs[disagree(self.panels, pairs)]

    def named_groups(self) -> dict[str, Declaration]:
        """Two specs that are used together may each have a group of one name; the later gets its file too."""
        named: dict[str, Declaration] = {}
        for group in self.groups:
            named[f"{group.name} ({group.span.source.name})" if group.name in named else group.name] = group
        return named

    def count(self, kind: SetKind) -> int:
        return self._tables[kind].count

    def everything(self, kind: SetKind) -> Selection:
        return Selection(kind, np.arange(self.count(kind)))

    def register(self, declaration: Declaration, count: int) -> slice:
        """Gives the rows of its new elements."""
        kind = declaration.kind
        new = self._tables[kind].add(count)
        self.owners[kind][new] = len(self.declarations[kind])
        self.declarations[kind].append(declaration)
        return new

    def add_nodes(self, declaration: Declaration, points: Floats) -> Ints:
        """(copies, k, 3) positions give (copies, k) nodes; one point in space is one node."""
        if np.count_nonzero(np.abs(points) < FARTHEST) < points.size:
            raise ValueProblem(f"a node lies more than {FARTHEST / 1000:,.0f} km from the origin")
        ids = self.index.add(points.reshape(-1, 3)).reshape(points.shape[:2])
        new = self.register(declaration, len(self.index) - self.count("node"))
        if declaration.frame.in_repeat:
            self.repeated[ids] = True
        within_limit(new.stop, limits.NODES, "nodes")
        return ids

    def add_members(self, declaration: Declaration, edges: Edges, orbit: Ints) -> None:
        new = self.register(declaration, len(orbit))
        self.ends[new], self.orbit[new] = edges.pairs, orbit
        self.member_kind[new] = _KINDS[declaration.keyword]
        if edges.has_chains:
            self.chains[new] = edges.chain_numbers
        if edges.from_mesh is not False:
            self.from_mesh[new] = edges.from_mesh

    def repeat_members(self, members: Ints) -> None:
        """Makes a new list of members, each a copy of the given one."""
        self._tables["member"].keep(members)
        self.beams.repeat(members)

    def splices(self, members: Ints) -> Ints:
        """(k, 2): where the runs of these members go on, as pairs of 2 × member + end."""
        groups, chains = self.owners["member"].values[members], self.chains.values[members]
        chains = np.where(chains < 0, -1, chains + (chains.max(initial=0) + 1) * groups)
        tips = splices(self.drawn, self.ends.values[members], chains, groups)
        return 2 * members[tips // 2] + tips % 2

    def sliding_numbers(self) -> Ints:
        """(m,): the least member of the sliding run that each is in, or else its own number."""
        sliding = np.flatnonzero(self.sliding.values)
        if not len(sliding):
            return np.arange(self.count("member"))
        return run_numbers(self.count("member"), self.splices(sliding))

    def add_panels(self, declaration: Declaration, outlines: Polygons) -> None:
        if declaration.keyword == "membrane":
            self.membranes.add(self.count("panel") + np.arange(len(outlines.sizes)))
        self.register(declaration, len(outlines.sizes))
        self._outlines.append(outlines)

    def sections(self, members: Selection) -> Records:
        return self.section.of(members.ids, members)

    def pairs(self, elements: Elements) -> Ints:
        return elements.pairs if isinstance(elements, Edges) else self.ends.values[_ids(elements)]

    def outlines(self, elements: Elements) -> Polygons:
        return elements.polygons if isinstance(elements, Faces) else self.panels.take(_ids(elements))

    def written_keys(self, elements: Elements) -> Ints:
        """Those of the edges or faces that the elements were declared on, whatever `join` has made of them."""
        pieces = self.pieces if isinstance(elements, Selection) else None
        if elements.kind in ("edge", "member"):
            return edge_keys(pieces.ends[pieces.whole[_ids(elements)]] if pieces else self.pairs(elements))
        return face_keys(pieces.panels.take(_ids(elements)) if pieces else self.outlines(elements))

    def owner(self, kind: SetKind, number: int) -> Declaration:
        return self.declarations[kind][self.owners[kind].values[number]]

    def owners_of(self, kind: SetKind, ids: Ints) -> list[Declaration]:
        return [self.declarations[kind][owner] for owner in distinct(self.owners[kind].values[ids]).tolist()]

    def names(self, kind: SetKind, ids: Ints) -> list[str]:
        names = np.empty(len(ids), object)
        owners = self.owners[kind].values[ids]
        order = np.argsort(owners, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(ids) else ():
            names[rows] = self.declarations[kind][owners[rows[0]]].names(ids[rows])
        return names.tolist()

    def name(self, kind: SetKind, number: int) -> str:
        return self.owner(kind, number).names(np.array([number]))[0]

    def element_name(self, elements: Elements, row: int) -> str:
        if isinstance(elements, Selection):
            return self.name(elements.kind, elements.ids[row])
        one = elements.take(np.array([row]))
        nodes = self.pairs(one)[0] if isinstance(one, Edges) else self.outlines(one).corners
        return " -- ".join(self.names("node", nodes))

    def mention(self, kind: SetKind, ids: Ints, most: int = 4, plain: bool = False) -> str:
        """A few names for a message, or `plain` for a table. A declaration that is meant whole goes by its own name."""
        owners, as_list = self.owners_of(kind, ids), listed if plain else quoted
        if sum(len(owner.ids) for owner in owners) == len(ids):
            return as_list([owner.name for owner in owners[:most]], len(owners), most)
        return as_list(self.names(kind, ids[:most]), len(ids), most)

    def mention_both(self, members: Ints, faces: Ints) -> str:
        """Empty if there are neither."""
        named: dict[SetKind, Ints] = {"member": members, "panel": faces}
        return " and ".join(self.mention(kind, ids) for kind, ids in named.items() if len(ids))

    def require_kind(self, members: Ints, kind: Kind, attribute: str, *hints: str) -> None:
        """For an attribute that only one kind of member takes."""
        if len(others := members[self.member_kind.values[members] != kind]):
            names = self.mention("member", np.unique(others))
            raise EvaluationError(
                f"`{attribute}` belongs to {kind.name.lower()}s, and not to {names}", *hints
            )

    def member_problem(self, members: Bools | Ints, message: str, *hints: str) -> ValueProblem:
        """At the first of these members, given as a mask or by number. `message` has a place for their names."""
        ids = np.unique(np.arange(self.count("member"))[members])
        return ValueProblem(
            message.replace("{}", self.mention("member", ids)), *hints, at=self.owner("member", ids[0]).span
        )


def _ids(elements: Elements) -> Ints:
    assert isinstance(elements, Selection)
    return elements.ids
