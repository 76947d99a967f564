"""The part of the declared symmetry that the whole of a form-finding problem has."""

import numpy as np

from tensodsl.ir.forms import Symmetry
from tensodsl.ir.structure import Supports, held_projections
from tensodsl.language.model.images import member_images, node_images
from tensodsl.language.model.model import Model


def whole_symmetry(model: Model, supports: Supports | None) -> Symmetry | None:
    """Of the largest block that declares nodes. `supports` are given if they must be symmetric too."""
    frames = [one.frame for one in model.declarations["node"] if not one.frame.in_repeat]
    operations = max((frame.copying for frame in frames), key=len, default=np.zeros(0))
    if len(operations) < 2:
        return None
    images = node_images(model, np.arange(model.count("node")), operations)
    members = member_images(model, np.arange(model.count("member")), operations)
    kept = (images >= 0).all(axis=1) & (members >= 0).all(axis=1)
    for values in (model.member_kind.values, *(column.values for column in model.stated.values())):
        kept &= np.isclose(values[members], values, rtol=1e-9, atol=0, equal_nan=True).all(axis=1)
    if supports is not None:
        holds = held_projections(supports)
        turns = operations[:, None, :3, :3]
        kept &= np.abs(turns @ holds @ turns.swapaxes(2, 3) - holds[images]).max(axis=(1, 2, 3)) < 1e-9
    return Symmetry(operations[kept], images[kept]) if kept.sum() > 1 else None
