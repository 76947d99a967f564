"""What every reader of geometry gives: the contents of a file, before anything is welded or dropped."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tensodsl.exchange.read.text import decoded
from tensodsl.geometry.polygons import Array, Polygons


class Unreadable(Exception):
    def __init__(self, message: str, *hints: str) -> None:
        super().__init__(message)
        self.message, self.hints = message, hints


@dataclass
class Items:
    """Marked points, lines or faces, each with its place in the file and its layers."""

    corners: list[int] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    places: list[Any] = field(default_factory=list)
    layers: list[tuple[str, ...]] = field(default_factory=list)

    def add(self, corners: Sequence[int], place: Any, layers: tuple[str, ...] = ()) -> None:
        self.corners += corners
        self.sizes.append(len(corners))
        self.places.append(place)
        self.layers.append(layers)

    def add_run(self, stops: Sequence[int], place: Any, layers: tuple[str, ...] = ()) -> None:
        for pair in pairwise(stops):
            self.add(pair, place, layers)

    def copy(self) -> "Items":
        return Items([*self.corners], [*self.sizes], [*self.places], [*self.layers])

    @property
    def polygons(self) -> Polygons:
        return Polygons.of_sizes(np.array(self.sizes, np.intp), np.array(self.corners, np.intp))


class Smooth(NamedTuple):
    """An arc, a spline or the like, which is traced only if it is wanted."""

    noun: str
    place: Any
    layers: tuple[str, ...]
    traced: Callable[[], list[Array]]  # close points along each piece between its kinks


class Stroke(NamedTuple):
    """A straight line by its two ends, or a piece of a curve by close points."""

    points: Array
    layers: tuple[str, ...]


@dataclass
class Contents:
    place: str  # the pattern that names a place in the file, such as "line {}"
    points: Array = field(default_factory=lambda: np.zeros((0, 3)))
    point_places: Sequence[Any] = ()
    marks: Items = field(default_factory=Items)
    lines: Items = field(default_factory=Items)
    faces: Items = field(default_factory=Items)
    columns: dict[str, dict[str, list[Any]]] = field(default_factory=dict)  # of "node", "edge" and "face"
    curves: list[Smooth] = field(default_factory=list)
    skipped: dict[tuple[str, str, str], list[Any]] = field(default_factory=dict)  # by noun, reason and layer
    doubts: list[tuple[str, str]] = field(default_factory=list)  # each a warning and its hint
    up: str | None = "z"  # None if neither the format nor the file tells
    stated_unit: tuple[str, float] | None = None  # its name, and its size in metres
    lists_vertices: bool = True  # if not, each entity repeats its coordinates, and equal ones are no news

    def skip(self, what: str, place: Any, layer: str = "", why: str = "that a mesh cannot hold") -> None:
        self.skipped.setdefault((what, why, layer), []).append(place)


def is_on(layers: Sequence[str], wanted: Collection[str] | None) -> bool:
    """Whether any of the layers is wanted, whatever its case. None wants all."""
    return wanted is None or not {*map(str.casefold, layers)}.isdisjoint(map(str.casefold, wanted))


def text_of(data: bytes, legacy: str = "cp1252") -> str:
    """With every line ending in a line feed."""
    try:
        text = decoded(data, legacy=legacy)[0]
    except ValueError:
        text = None
    if text is None or "\0" in text:
        raise Unreadable("this is not a text file", "export it again, and check its extension")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
