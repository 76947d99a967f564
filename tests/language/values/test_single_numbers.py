"""Python computes single numbers and NumPy computes arrays, and the two must agree."""

from itertools import product

import numpy as np
import pytest

from tensodsl.language.values.operators import arithmetic
from tensodsl.language.values.values import Quantity

NUMBERS = 0, 1, -2, 3, 6, 2**40, 0.0, 0.5, -2.0, 1e300


@pytest.mark.parametrize("operator", "+-*/^")
def test_one_number_gives_what_an_array_of_one_gives(operator):
    for a, b in product(NUMBERS, repeat=2):
        with np.errstate(all="ignore"):
            one = arithmetic(operator, Quantity(a), Quantity(b))
            row = arithmetic(operator, Quantity(np.array([a])), Quantity(b)).row(0)
        assert type(one.value) is type(row.value), (a, b)
        assert one.value == pytest.approx(row.value, rel=1e-15, abs=0, nan_ok=True), (a, b)
