import numpy as np

from tensodsl.geometry.remembering import remembering


def test_only_other_values_are_worked_out_again_whoever_changes_the_arrays():
    calls = []
    doubled, values = remembering(lambda pair: calls.append(1) or 2 * pair[1]), np.ones(2)
    doubled((values, values))[:] = 0
    assert doubled((np.ones(2), np.ones(2))).tolist() == [2, 2]
    assert len(calls) == 1
    values[0] = 3
    assert doubled((values, values)).tolist() == [6, 2]
