"""Warns where one pressure pushes neighbouring faces opposite ways, since they are wound opposite ways."""

import numpy as np

from tensodsl.diagnostics import Span
from tensodsl.geometry.polygons import vector_areas
from tensodsl.geometry.vectors import normalized
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.language.evaluation.context import Context

_FOLDED = 0.01  # the least cosine between the normals of two layers that look the same way


class PressureSides:
    """Follows the `pressure` statements of one load."""

    def __init__(self) -> None:
        self._earlier: Floats | None = None  # on each face

    def add(self, context: Context, span: Span, faces: Ints, pressures: Floats) -> None:
        model = context.model
        if not len(sides := model.opposed_sides):
            return
        own = np.bincount(faces, pressures, model.count("panel")).astype(float)
        earlier = np.zeros(len(own)) if self._earlier is None else self._earlier
        self._earlier = np.where(own != 0, own, earlier)
        pairs = model.panels.owners[sides]
        normals = (normalized(vector_areas(model.panels.take(one), model.drawn)) for one in pairs.T)
        # The two layers of a cushion may both look up, and each have a statement of its own.
        is_folded = np.einsum("ki,ki->k", *normals) > _FOLDED
        together = (own[pairs] != 0).sum(axis=1) >= np.where(is_folded, 2, 1)
        wrong = np.flatnonzero(together & (self._earlier[pairs].prod(axis=1) > 0))
        if len(wrong):
            first, second = model.names("panel", pairs[wrong[0]])
            middle = model.drawn[model.panels.sides[sides[wrong[0], 0]]].mean(axis=0)
            context.warn(
                span,
                f"`{first}` and `{second}`, which meet at {context.options.place(middle)}, are wound opposite ways, "
                "so this pressure acts on the front of one and on the back of the other",
                'declare them on `oriented(faces, up)`, or on `oriented(faces, "outside")` if they enclose a space',
                topic="winding",
            )
