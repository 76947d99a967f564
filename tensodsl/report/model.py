"""A report as plain blocks of text, which a renderer lays out."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Literal, NamedTuple

from tensodsl.geometry.polygons import Polygons
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Kind

Tone = Literal["plain", "good", "bad", "caution"]
View = Literal["plan", "front", "side", "corner"]


@dataclass(frozen=True)
class Cell:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Table:
    headers: list[str]
    alignment: str  # l or r for each column; L for one that may wrap
    rows: Sequence[Sequence[str | Cell]]

    def tidied(self) -> tuple[list[str], str, list[list[Cell]]]:
        """The headers, the alignment and the rows, without the columns that are empty."""
        rows = [[Cell(cell) if isinstance(cell, str) else cell for cell in row] for row in self.rows]
        used = [any(row[column].text for row in rows) for column in range(len(self.headers))]
        alignment = "".join(compress(self.alignment, used))
        return list(compress(self.headers, used)), alignment, [list(compress(row, used)) for row in rows]


@dataclass(frozen=True)
class Facts:
    items: list[tuple[str, str]]


@dataclass(frozen=True)
class Note:
    text: str


class Shading(NamedTuple):
    on_faces: bool  # or else on members
    values: Floats  # in the unit that the label names; NaN for an element with none
    label: str


@dataclass(frozen=True)
class Picture:
    """A drawing for a page. A terminal gives only its caption."""

    caption: str
    view: View
    positions: Floats  # in the unit of its dimensions
    members: Ints
    is_stiff: Bools
    faces: Polygons
    supports: Ints
    labels: Sequence[tuple[Floats, str]] = ()
    dimensioned: Ints | None = None  # the nodes that chains of dimensions pass through
    arrows: Floats | None = None  # a force for each node
    shading: Shading | None = None
    height: float = 0.62  # at most, as a share of its width


@dataclass(frozen=True)
class Drawing:
    positions: Floats
    edges: Ints
    kinds: Ints
    inner: Bools | None = None  # the edges inside a surface, which a coarse drawing may thin out

    def as_picture(self) -> Picture:
        faces = Polygons.joined([])
        return Picture(
            "", "corner", self.positions, self.edges, self.kinds != Kind.CABLE, faces, faces.corners
        )


@dataclass(frozen=True)
class Plot:
    """One curve, in the units that its labels name."""

    x: Floats
    y: Floats
    x_label: str
    y_label: str


@dataclass(frozen=True)
class Equation:
    symbol: str
    lines: list[str]
    source: str  # its clause, and where it is written
    tone: Tone = "plain"


@dataclass(frozen=True)
class Equations:
    items: list[Equation]


Block = Table | Facts | Note | Drawing | Plot | Equations | Picture


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Block] = ()
    chapter: str = ""  # in the calculation report


@dataclass(frozen=True)
class Report:
    title: str
    word: Cell
    verdict: str
    sections: list[Section]


@dataclass(frozen=True)
class Style:
    """How much to say. No table grows with the model past `most_rows`."""

    detail: bool = False
    is_document: bool = False  # it is for pages, and not for a screen

    @property
    def most_rows(self) -> int:
        return 500 if self.detail else 100 if self.is_document else 20

    def left_out(self, count: int) -> list[Block]:
        more = "--json" if self.detail else "--detail or --json"
        return [Note(f"{count - self.most_rows:,} more rows: see {more}.")] if count > self.most_rows else []

    def table(self, headers: list[str], alignment: str, rows: Sequence[Sequence[str | Cell]]) -> list[Block]:
        """The first rows, and a note of how many are left out. Nothing if there are no rows."""
        return [Table(headers, alignment, rows[: self.most_rows]), *self.left_out(len(rows))] if rows else []
