import numpy as np

from tensodsl.geometry.column import GrowingTable


def test_new_rows_are_blank_after_growing_and_after_keeping():
    table = GrowingTable()
    numbers, pairs = table.column(np.intp), table.column(float, 2, blank=np.nan)
    for number in range(100):
        numbers[table.add(1)] = number
    pairs[7] = 1, 2
    table.keep(np.array([7, 99, 7]))
    table.add(2)
    assert numbers.values.tolist() == [7, 99, 7, 0, 0]
    np.testing.assert_array_equal(pairs.values[:, 1], [2, np.nan, 2, np.nan, np.nan])
