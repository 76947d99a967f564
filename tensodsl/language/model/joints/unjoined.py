"""Warnings for parts that touch as drawn, but pass no force to each other."""

from collections.abc import Iterator

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Diagnostic, warning
from tensodsl.geometry.numbering import distinct, edge_keys, first_appearances, locate
from tensodsl.geometry.polygons import Polygons
from tensodsl.geometry.vectors import chords_between, normalized
from tensodsl.geometry.welding import weld
from tensodsl.ir.arrays import Bools, Ints
from tensodsl.language.model.joints.contacts import IN_LINE, Contacts, lengths_of, on_cloth
from tensodsl.language.model.joints.passed_by import idle_joists, short_ends
from tensodsl.language.model.model import Model
from tensodsl.language.values.options import Options, measure

_NEARLY_ONE_POINT = 2e-4  # of the median member; coordinates typed to four decimals miss by less
_JOIN = "`options { join = true }`"


def unjoined(model: Model, options: Options, supported: Bools) -> list[Diagnostic]:
    if not model.count("member") and not model.count("panel"):
        return []
    check = _Check(model, options, supported)
    found = [*check.near_misses(), *check.on_members(), *check.on_sides(), *check.on_faces()]
    return [*found, *short_ends(model, options, check.loose & ~supported), *idle_joists(model, options)]


class _Check:
    def __init__(self, model: Model, options: Options, supported: Bools) -> None:
        self._model, self._options, self._supported = model, options, supported
        free = model.shared_sides[1]
        sides = model.panels.sides[free]
        if len(sides):  # a side with a member along it is tried as that member
            at_rim = np.bincount(sides.ravel(), minlength=len(supported)) > 0
            bare = locate(edge_keys(sides), edge_keys(model.ends.values[at_rim[model.ends.values[:, 0]]])) < 0
            free, sides = free[bare], sides[bare]
        self._faces, self._contacts = model.panels.owners[free], Contacts(model, sides)
        self._near = self._contacts.near
        # The nodes with one member or a support, and nothing else, that no other warning names.
        self.loose = np.bincount(model.ends.values.ravel(), minlength=len(supported)) + supported == 1
        self.loose[model.panels.corners] = self.loose[self._near.point] = False

    def _place(self, node: int) -> str:
        return f"`{self._model.name('node', node)}` at {self._options.place(self._model.drawn[node])}"

    def near_misses(self) -> Iterator[Diagnostic]:
        model, contacts = self._model, self._contacts
        pairs = np.column_stack([self._near.point, contacts.end])[contacts.at_end]
        pairs = np.sort(np.vstack([_nearly_merged(model), pairs]), axis=1)
        pairs = pairs[first_appearances(edge_keys(pairs))[0]]
        if len(pairs):
            (other, node), gaps = pairs[0], lengths_of(model, pairs)
            yield warning(
                model.owner("node", node).span,
                f"`{model.name('node', node)}` and `{model.name('node', other)}` are only "
                f"{measure(gaps[0], 'mm', 2)} apart, but are two nodes, at {self._options.place(model.drawn[other])}"
                + _more(len(pairs)),
                f"if they are meant to be one, compute the position exactly, or {_merging(gaps.max())}",
            )

    def on_members(self) -> Iterator[Diagnostic]:
        model, near, contacts = self._model, self._near, self._contacts
        rows = np.flatnonzero(~contacts.at_end & (near.segment < model.count("member")))
        for own in _by_owner(rows, model.owners["member"].values[near.segment[rows]]):
            node, member, is_on = near.point[own[0]], near.segment[own[0]], contacts.lies_on[own[0]]
            how = "lies on" if is_on else f"is only {measure(near.gap[own[0]], 'mm', 2)} from"
            message = f"{self._place(node)} {how} `{model.name('member', member)}`, but is not joined to it"
            hints = [f"draw the member through the node, or write {_JOIN}"]
            if not contacts.lies_on[own].all():
                hints = [f"to join them, {_merging(near.gap[own].max(), 'join = true, ')}"]
            if len(along := self._along(node, member)):
                message += f", and `{model.name('member', along[0])}` overlaps that member"
                hints.append("if the overlap is a slip, shorten or remove one of the two")
            count = len(distinct(near.point[own]))
            yield warning(model.owner("member", member).span, message + _more(count), *hints)

    def _along(self, node: int, member: int) -> Ints:
        """The members that leave the node in the line of this one."""
        points, ends = self._model.drawn, self._model.ends.values
        meeting = np.flatnonzero((ends == node).any(axis=1))
        directions = normalized(np.diff(points[ends[np.append(member, meeting)]], axis=1)[:, 0])
        return meeting[np.abs(directions[1:] @ directions[0]) > IN_LINE]

    def on_sides(self) -> Iterator[Diagnostic]:
        """Cladding may pass any node by, but for the corner of another face."""
        model, near = self._model, self._near
        rows = np.flatnonzero(~self._contacts.at_end & (near.segment >= model.count("member")))
        if not len(rows):
            return
        faces = np.zeros(len(near.point), np.intp)
        faces[rows] = self._faces[near.segment[rows] - model.count("member")]
        count, panels = model.count("node"), model.panels
        rows = rows[~np.isin(faces[rows] * count + near.point[rows], panels.owners * count + panels.corners)]
        rows = rows[model.membranes.holds(faces[rows]) | np.isin(near.point[rows], panels.corners)]
        rows = rows[~self._on_common_edge(near.point[rows], self._contacts.links[near.segment[rows]])]
        for own in _by_owner(rows, model.owners["panel"].values[faces[rows]]):
            face = faces[own[0]]
            hint = "give both sides of a seam the same nodes: use one `membrane_mesh`, with the seam among its `lines`"
            if not model.membranes.holds(faces[own[:1]])[0]:
                exact = self._contacts.lies_on[own].all()
                remedy = f"write {_JOIN}" if exact else _merging(near.gap[own].max(), "join = true, ")
                hint = f"make the node a corner of the panel, or {remedy}"
            elif near.point[own[0]] not in panels.corners:
                hint = "use a node of the cloth's mesh, or make this point a corner of its outline"
            yield warning(
                model.owner("panel", face).span,
                f"{self._place(near.point[own[0]])} lies on a side of `{model.name('panel', face)}`, but is not "
                "joined to it" + _more(len(distinct(near.point[own]))),
                hint,
            )

    def _on_common_edge(self, nodes: Ints, sides: Ints) -> Bools:
        """Where a row of supports or of members holds both the node and the side, their nodes need not match."""
        points, ends, count = self._model.drawn, self._model.ends.values, len(self._supported)
        trios, ahead = np.column_stack([nodes, sides]), normalized(chords_between(points, sides))
        leaving = np.vstack([ends, ends[:, ::-1]])
        leaving = leaving[np.argsort(leaving[:, 0])]
        directions = normalized(chords_between(points, leaving))
        degrees = np.bincount(leaving[:, 0], minlength=count)
        at_nodes = Polygons.of_sizes(degrees, np.arange(len(leaving))).take(trios.ravel())
        in_line = np.abs((directions[at_nodes.corners] * ahead[at_nodes.owners // 3]).sum(axis=1)) > IN_LINE
        lined = np.bincount(at_nodes.owners, in_line, trios.size).reshape(-1, 3) > 0
        return np.asarray(lined.all(axis=1) | self._supported[trios].all(axis=1))

    def on_faces(self) -> Iterator[Diagnostic]:
        """The free end of a member, or a support with no member, was surely meant to hold the cloth that it touches."""
        model = self._model
        nodes, faces = on_cloth(model, np.flatnonzero(self.loose))
        if len(nodes):
            yield warning(
                model.owner("node", nodes[0]).span,
                f"{self._place(nodes[0])} touches `{model.name('panel', faces[0])}`, but is not joined to it"
                + _more(len(distinct(nodes))),
                "use a node of the cloth's mesh, or mesh the cloth with a node there",
            )


def _nearly_merged(model: Model) -> Ints:
    """(k, 2): nodes that differ by no more than rounding, whether or not a member joins them."""
    if not model.count("member"):
        return np.zeros((0, 2), np.intp)
    lengths = lengths_of(model, model.ends.values)
    typical = np.sort(lengths)[len(lengths) // 2]  # np.median would load numpy.ma
    first, numbers = weld(model.drawn, float(_NEARLY_ONE_POINT * typical))
    nodes = np.flatnonzero(first[numbers] != np.arange(len(numbers)))
    return np.column_stack([first[numbers[nodes]], nodes])


def _by_owner(rows: Ints, owners: Ints) -> list[Ints]:
    return [rows[owners == owner] for owner in distinct(owners)[: limits.ERRORS]]


def _more(count: int) -> str:
    return f" (the first of {count:,} such places)" if count > 1 else ""


def _merging(gap: float, others: str = "") -> str:
    """A round distance that is safely more than the gap."""
    step = 10.0 ** np.floor(np.log10(max(gap, 1e-6)))
    distance = measure((np.floor(gap / step + 0.1) + 1) * step, "mm")
    return f"write `options {{ {others}merge_distance = {distance} }}` before the first node"
