"""Welds the contents of a file into a mesh, and says what that merged or dropped."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tensodsl.diagnostics import listed, one_of, plural
from tensodsl.exchange.read.geometry import Contents, Items, Unreadable, is_on
from tensodsl.geometry.meshes import Layer, Shape, without_repeated_corners
from tensodsl.geometry.numbering import edge_keys, face_keys, first_appearances, renumbering
from tensodsl.geometry.polygons import Array, Polygons, vector_areas
from tensodsl.geometry.tolerances import FARTHEST
from tensodsl.geometry.vectors import chords_between
from tensodsl.geometry.welding import weld


@dataclass(frozen=True)
class Welded:
    shape: Shape
    rows: dict[str, Array]  # for each node, edge and face of the shape, which one of the file it is
    changes: list[str]


def welded(contents: Contents, tolerance: float, layers: Sequence[str] | None, keep_unused: bool) -> Welded:
    """The points and the tolerance are in metres. With `layers`, the rest of the file is left unread."""
    log = _Log(contents)
    if (far := ~(np.abs(contents.points) < FARTHEST).all(axis=1)).any():
        place = log.places(contents.point_places, np.flatnonzero(far)[:1])
        raise Unreadable(f"{place}: this point is not within {FARTHEST / 1000:,.0f} km of the origin")
    wanted = None if layers is None else _matched(layers, contents)
    everything = (contents.marks, contents.lines, contents.faces)
    _, line_rows, face_rows = chosen = [_on_layers(items, wanted) for items in everything]
    marks, lines, faces = (items.polygons.take(rows) for items, rows in zip(everything, chosen, strict=True))
    read = np.arange(len(contents.points))
    if wanted is not None:
        read = np.unique(np.concatenate([marks.corners, lines.corners, faces.corners]))
    first, numbers = weld(contents.points[read], tolerance)
    node = np.full(len(contents.points), -1)
    node[read], first = numbers, read[first]
    log.merges(read, first[numbers])
    points = contents.points[first]

    pairs = node[lines.corners].reshape(-1, 2)
    kept_lines, line_of = log.sifted(
        "line", "length", contents.lines, line_rows, pairs[:, 0] != pairs[:, 1], edge_keys(pairs)
    )
    faces = Polygons(faces.starts, node[faces.corners])
    sound, keys = _faces_with_area(faces, points)
    kept_faces, face_of = log.sifted("face", "area", contents.faces, face_rows, sound, keys)
    pairs, faces = pairs[kept_lines], without_repeated_corners(faces.take(kept_faces))

    used = np.full(len(points), keep_unused or not (len(line_rows) or len(face_rows)))
    used[pairs] = used[faces.corners] = True
    log.dropped(contents.point_places, first[~used], "point", " on no line or face")
    log.skipped(wanted)
    if not used.any():
        raise Unreadable("it has no points, straight lines or faces to use", *log.changes)
    number = renumbering(used)
    mark_of = number[node[marks.corners]]
    shape = Shape(
        points[used],
        Polygons(faces.starts, number[faces.corners]),
        lines=number[pairs],
        marks=np.unique(mark_of[mark_of >= 0]),
        layers=_layers(everything, chosen, (mark_of, line_of, face_of)),
    )
    rows = {"node": first[used], "edge": line_rows[kept_lines], "face": face_rows[kept_faces]}
    return Welded(shape, rows, log.changes)


def _matched(layers: Sequence[str], contents: Contents) -> set[str]:
    tags = dict.fromkeys([*contents.marks.layers, *contents.lines.layers, *contents.faces.layers])
    known = [*(name for names in tags for name in names), *(name for *_, name in contents.skipped if name)]
    folded = {name.casefold() for name in known}
    for name in layers:
        if name.casefold() not in folded:
            raise Unreadable(f"it has nothing on a layer `{name}`", one_of(name, dict.fromkeys(known)))
    return {name.casefold() for name in layers}


def _on_layers(items: Items, wanted: set[str] | None) -> Array:
    if wanted is None:
        return np.arange(len(items.sizes))
    return np.flatnonzero([is_on(names, wanted) for names in items.layers])


def _faces_with_area(faces: Polygons, points: Array) -> tuple[Array, Array]:
    """Which have any, and for those a key that their duplicates share."""
    sides = chords_between(points, faces.sides)
    sound = np.linalg.norm(vector_areas(faces, points), axis=1) > 1e-10 * faces.total((sides**2).sum(axis=1))
    sound &= faces.total(np.asarray(sides.any(axis=1), np.intp)) > 2
    keys = np.zeros(len(sound), np.uint64)
    keys[sound] = face_keys(without_repeated_corners(faces.take(np.flatnonzero(sound))))
    return sound, keys


def _layers(
    everything: Sequence[Items], chosen: Sequence[Array], became: Sequence[Array]
) -> dict[str, Layer]:
    """What is drawn twice is on the layers of both."""
    found: dict[str, tuple[list[int], ...]] = defaultdict(lambda: ([], [], []))
    for kind, (items, rows, numbers) in enumerate(zip(everything, chosen, became, strict=True)):
        for row, number in zip(rows.tolist(), numbers.tolist(), strict=True):
            for name in items.layers[row] if number >= 0 else ():
                found[name][kind].append(number)
    return {
        name: Layer(*(np.unique(np.array(rows, np.intp)) for rows in lists)) for name, lists in found.items()
    }


class _Log:
    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        self.changes: list[str] = []

    def places(self, places: Sequence[Any], rows: Any) -> str:
        return listed([self.contents.place.format(places[row]) for row in rows[:3]], len(rows))

    def dropped(self, places: Sequence[Any], rows: Any, noun: str, why: str = "") -> None:
        if len(rows):
            self.changes.append(f"dropped {plural(len(rows), noun)}{why} ({self.places(places, rows)})")

    def merges(self, rows: Array, leaders: Array) -> None:
        contents = self.contents
        gaps = np.linalg.norm(contents.points[rows] - contents.points[leaders], axis=1)
        left = len(np.unique(leaders))
        if gaps.max(initial=0) > 1e-9:
            farthest = self.places(contents.point_places, [rows[gaps.argmax()]])
            moved = f", moving none by more than {gaps.max() * 1000:.3g} mm ({farthest})"
        elif left < len(rows) and contents.lists_vertices:
            moved = ", moving none"
        else:
            return
        kept = "; each node has the attributes of its first vertex" if contents.columns.get("node") else ""
        self.changes.append(f"welded {len(rows):,} vertices to {left:,}{moved}{kept}")

    def sifted(
        self, noun: str, measure: str, items: Items, rows: Array, sound: Array, keys: Array
    ) -> tuple[Array, Array]:
        """Those to keep, and the one of them that each becomes, or −1."""
        candidates = np.flatnonzero(sound)
        first, numbers = first_appearances(keys[candidates])
        self.dropped(items.places, rows[~sound], noun, f" of no {measure}")
        self.dropped(items.places, rows[np.delete(candidates, first)], f"duplicate {noun}")
        became = np.full(len(rows), -1)
        became[candidates] = numbers
        return candidates[first], became

    def skipped(self, wanted: set[str] | None) -> None:
        kinds: dict[tuple[str, str], list[Any]] = defaultdict(list)
        for (what, why, layer), places in self.contents.skipped.items():
            name = layer.casefold()
            if wanted is None or wanted & {name, *name.split(), *name.split("::")}:
                kinds[what, why] += places
        for (what, why), places in kinds.items():
            self.dropped(places, range(len(places)), what, f" {why}")
