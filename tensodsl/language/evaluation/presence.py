"""Leaves the elements that are absent in a state out of a value."""

import numpy as np

from tensodsl.language.evaluation.context import Context
from tensodsl.language.model.columns import picked
from tensodsl.language.values.values import Quantity, Truth, Value


def of_present(context: Context, value: Value, or_all: bool = False) -> Value:
    """Without the rows of absent elements. With `or_all`, a set that would come to nothing is kept."""
    if isinstance(value, list):
        return [of_present(context, item) for item in value]
    if not (isinstance(value, Quantity | Truth) and value.rows):
        return value
    there = context.present(value.over, value.rows)
    if there.all() or (or_all and not there.any()):
        return value
    rows = np.flatnonzero(there)
    return picked(value, rows, value.over.take(rows % len(value.over)))
