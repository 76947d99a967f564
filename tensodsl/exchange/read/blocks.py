"""What the readers of DXF and Rhino files share: each object is placed by the blocks that it stands in."""

from collections.abc import Callable, Sequence

import numpy as np

from tensodsl import limits
from tensodsl.exchange.read.geometry import Contents, Smooth, Unreadable
from tensodsl.geometry.polygons import Array

_MOST_VERTICES = 4 * limits.NODES  # before welding


class BlockReader:
    """Gathers the contents of a file. `place`, `layers` and `matrix` are those of the object that is being read."""

    def __init__(self, place_pattern: str) -> None:
        self.contents = Contents(place_pattern, lists_vertices=False)
        self.place = ""
        self.layers: tuple[str, ...] = ()
        self.matrix: Array = np.eye(4)  # from its block to the world, for points as rows
        self._points: list[Array] = []
        self._places: list[str] = []

    def add_points(self, points: Array) -> range:
        """Gives their rows."""
        start = len(self._places)
        if start > _MOST_VERTICES:
            raise Unreadable(f"it unfolds to more than {_MOST_VERTICES:,} vertices")
        with np.errstate(all="ignore"):  # what is not finite is refused before welding
            self._points.append(_placed(points, self.matrix))
        self._places += [self.place] * len(points)
        return range(start, len(self._places))

    def add_marks(self, points: Array) -> None:
        for row in self.add_points(points):
            self.contents.marks.add([row], self.place, self.layers)

    def add_lines(self, stops: Sequence[int]) -> None:
        self.contents.lines.add_run(stops, self.place, self.layers)

    def add_faces(self, faces: Sequence[Sequence[int]]) -> None:
        sense = -1 if np.linalg.det(self.matrix) < 0 else 1  # a mirrored face keeps its outside
        for corners in faces:
            self.contents.faces.add(corners[::sense], self.place, self.layers)

    def add_curve(self, noun: str, traced: Callable[[], list[Array]]) -> None:
        matrix = self.matrix  # it is traced later, when another object is being read
        curve = Smooth(noun, self.place, self.layers, lambda: [_placed(one, matrix) for one in traced()])
        self.contents.curves.append(curve)

    def skip(self, what: str) -> None:
        self.contents.skip(what, self.place, self.layers[0])

    def finished(self) -> Contents:
        self.contents.points = np.concatenate([self.contents.points, *self._points])
        self.contents.point_places = self._places
        return self.contents


def _placed(points: Array, matrix: Array) -> Array:
    return points @ matrix[:3, :3] + matrix[3, :3]
