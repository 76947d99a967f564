"""What `join` has made of the members as they were written."""

import numpy as np

from tensodsl.geometry.polygons import Polygons
from tensodsl.ir.arrays import Ints
from tensodsl.language.values.sets import Selection


class SplitMembers:
    def __init__(self, ends: Ints, sizes: Ints, panels: Polygons) -> None:
        self.ends, self.panels = ends, panels  # as written
        self.sizes = sizes  # the number of pieces of each member as written
        self.first: Ints = np.cumsum(sizes) - sizes
        self.whole: Ints = np.repeat(np.arange(len(sizes)), sizes)  # the member as written, of each piece

    def of(self, written: Ints) -> Ints:
        return self.of_copies(written[None])[0]

    def of_copies(self, copies: Ints) -> Ints:
        """A table of members, with −1 for none. A copy with fewer pieces than another is filled up with −1."""
        sizes = np.where(copies < 0, 0, self.sizes[copies])
        widths = np.maximum(sizes.max(axis=0), 1)
        columns = np.repeat(np.arange(len(widths)), widths)
        steps = np.arange(len(columns)) - (np.cumsum(widths) - widths)[columns]
        return np.where(steps < sizes[:, columns], self.first[copies[:, columns]] + steps, -1)

    def of_set(self, written: Selection) -> Selection:
        copies = None if written.copies is None else self.of_copies(written.copies)
        return Selection("member", self.of(written.ids), copies)
