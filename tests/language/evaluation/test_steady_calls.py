"""Whatever way `time` comes into a call, the load follows it."""

import numpy as np
import pytest

from tensodsl.language.evaluation.evaluator import Evaluator
from tests.running import run

ANCHORS = """
node a = (1, 0, 0) m
node b = (2, 0, 0) m
node bob = (0, 0, 0)
support [a, b]: pinned
support bob: x y { kz = 4000 N/m }
mass bob: 10 kg
fn same(x) = x
fn steps() = round(time / 10 ms)
fn twice(f) = 2 * f()
fn place() = .x / 1 m
fn span(some) = sum(some.x) / 1 m
analyze it { method = "dynamic", duration = 30 ms, step = 10 ms }
show pull: history(a, "reaction_z").value + history(b, "reaction_z").value under it
"""


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        ("point a: same(steps()) * 1 N * down", [0, 1, 2, 3]),
        ("point a: twice(steps) * 1 N * down", [0, 2, 4, 6]),
        ("point a: same(max(steps(), 2)) * 1 N * down", [2, 2, 2, 3]),
        ("point a: sum(same([1, steps()])) * 1 N * down", [1, 2, 3, 4]),
        ("point a: span(if steps() < 2 then a else b) * 1 N * down", [1, 1, 2, 2]),
        ("point (if steps() < 2 then a else b): place() * 1 N * down", [1, 1, 2, 2]),
        ("let k = steps()\nfn held() = k\npoint a: held() * 1 N * down", [0, 1, 2, 3]),
        ("for k in 1..2 { point a: same(k) * steps() * 1 N * down }", [0, 3, 6, 9]),
    ],
)
def test_a_call_that_varies(load, expected):
    assert run(f"{ANCHORS}load it {{\n{load}\n}}").shown["pull"] == pytest.approx(np.array(expected))


def test_a_steady_call_is_not_repeated_at_each_step(monkeypatch):
    traced, names = Evaluator.traced, []
    monkeypatch.setattr(Evaluator, "traced", lambda *given: names.append(given[1]) or traced(*given))
    text = (
        ANCHORS.replace("30 ms", "1 s")
        + "load it { point a: span([a, b] where .x > 0 m) * steps() * 1 N * down }"
    )
    assert run(text).shown["pull"] == pytest.approx(3 * np.arange(101))
    assert names.count("steps") - names.count("span") >= 100
