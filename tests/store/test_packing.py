"""Values come back as they went in, and no two share a key."""

import json
from dataclasses import dataclass

import numpy as np
import pytest

from tensodsl.ir.loading import Loading
from tensodsl.ir.states import Stability
from tensodsl.ir.water import Filling, Water
from tensodsl.store.packing import Key, NotPlain, packed, unpacked

VALUES = [
    *(None, True, 1, 1.0, 0.0, -0.0, np.inf, np.nan, np.float64(1), np.int64(1), np.True_, "1", b"1"),
    *((), [], {}, (1,), [1], ((1,), 2), (1, (2,)), ["tuple"], {1: 2}, {2: 1}),
    *(
        np.zeros(()),
        np.zeros(0),
        np.zeros((0, 3)),
        np.zeros(6),
        np.zeros((2, 3)),
        np.zeros(6, int),
        np.array(["a"]),
    ),
    *(np.arange(6.0).reshape(2, 3), np.arange(6.0).reshape(3, 2).T, np.broadcast_to(np.arange(3.0), (2, 3))),
    *(
        Loading(),
        Loading(point=np.ones(3)),
        Loading(moment=np.ones(3)),
        Loading(water=Water({Filling((1, 2)): 1.0})),
    ),
]


def test_no_two_values_share_a_key():
    assert len({Key(value).digest for value in VALUES}) == len(VALUES)


def test_values_come_back_alike():
    back = unpacked(packed(VALUES))
    assert repr(back) == repr(VALUES)
    assert Key(back).digest == Key(VALUES).digest


def test_an_array_keeps_its_order_in_memory():
    array = np.arange(24.0).reshape(2, 3, 4).transpose(1, 2, 0)
    assert unpacked(packed(array)).strides == array.strides


def test_a_record_among_the_inputs_keeps_its_identity():
    first, second = Loading(gravity=9.81), Loading(gravity=9.81)
    assert unpacked(packed([first], Key(first).records), Key(second).records)[0] is second


@dataclass
class Foreign:
    number: int = 0


def with_more_than_its_fields():
    record = Stability(True, 0, None)
    vars(record)["hidden"] = 1
    return record


@pytest.mark.parametrize(
    "value", [len, {1}, Foreign(), np.array([None]), np.ma.zeros(2), with_more_than_its_fields()]
)
@pytest.mark.parametrize("walk", [Key, packed])
def test_what_is_not_known_is_refused(walk, value):
    with pytest.raises(NotPlain):
        walk(Loading(point=value))


@pytest.mark.parametrize(
    "tree", [["os:system", "true"], ["tensodsl.ir.loading:combined"], ["array", "|O", [1], [0, [0]]]]
)
def test_only_records_of_the_solvers_and_plain_arrays_are_built(tree):
    head = json.dumps(tree).encode()
    with pytest.raises(NotPlain):
        unpacked(len(head).to_bytes(8) + head + bytes(8))
