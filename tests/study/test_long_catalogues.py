"""A determinate truss from the stock tubes, against statics, AISC 360 E3 and virtual work done by hand."""

import math
from itertools import product

import numpy as np
import pytest

from tensodsl.ir.designs import with_number
from tensodsl.solvers.optimization.selection import cheapest
from tensodsl.study import resizing
from tests.study.searching import opened, searched

BRACKET = """
use std.sections
use std.catalogues
use std.codes.aisc_360
material steel { E = 200 GPa, fy = 350 MPa, density = 7850 kg/m^3 }
node upper = (0, 0, 3) m
node lower = (0, 0, 0) m
node tip = (4, 0, 0) m
bar tie: upper -- tip
bar boom: lower -- tip
set bars { section = tube(168.3 mm, 8 mm, steel) }
support [upper, lower]: pinned
support tip: y
load crate { point tip: 240 kN * down }
analyze { method = "linear" }
size bars: chs_tubes(steel)
"""
EACH = "goal strong: aisc_360_tension(bars) <= 1 and aisc_360_compression(bars) <= 1 under crate\n"
WORST = "goal strong: max(max(aisc_360_tension(bars)), max(aisc_360_compression(bars))) <= 1 under crate\n"
E, FY, LOAD, TIE, BOOM = 200e9, 350e6, 240e3, 400e3, 320e3


def lightest_by_hand(text, sag):
    tubes = [
        (one.fields["diameter"].value, one.fields["wall"].value)
        for one in opened(text)[0].variables[0].choices
    ]
    outer, wall = np.array(tubes).T
    area, radius = math.pi * wall * (outer - wall), np.hypot(outer, outer - 2 * wall) / 4
    euler = math.pi**2 * E / (4 / radius) ** 2
    critical = np.where(FY / euler <= 2.25, 0.658 ** (FY / euler) * FY, 0.877 * euler)
    ties, booms = np.flatnonzero(0.9 * FY * area >= TIE), np.flatnonzero(0.9 * critical * area >= BOOM)
    return 7850 * min(
        5 * tie + 4 * boom
        for tie, boom in product(area[ties], area[booms])
        if (5 * TIE**2 / tie + 4 * BOOM**2 / boom) / (E * LOAD) <= sag
    )


@pytest.mark.parametrize(
    ("goal", "sag"), [(EACH, 1), (WORST, 1), (EACH, 0.006)], ids=["each", "worst of all", "deflection"]
)
def test_the_lightest_that_passes_takes_few_solutions(goal, sag):
    text = f"{BRACKET}{goal}goal stiff: -tip.uz <= {sag} m under crate\n"
    found = searched(resizing, text)
    assert found.best.score.violation == 0
    assert found.best.score.objective == pytest.approx(lightest_by_hand(text, sag), rel=1e-9)
    assert len(found.scores) < 30


def test_a_section_that_a_goal_refuses_is_passed_over():
    refusal = 'goal stocked: (if bars.section.wall < 3 mm then fail("too thin") else 0) <= 1\n'
    found = searched(resizing, BRACKET + EACH + refusal)
    assert found.best.score.objective == pytest.approx(lightest_by_hand(BRACKET, 1), rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_of_two_groups_the_cheapest_pair_is_picked(seed):
    areas = np.random.default_rng(seed).uniform(1, 10, 24)
    group, effect = np.repeat([0, 1], 12), -np.repeat([1, 3], 12) / areas
    picks = cheapest(group, areas, effect[:, None], np.ones(1))
    pairs = [list(pair) for pair in product(range(12), range(12, 24)) if effect[list(pair)].sum() >= -1]
    assert picks.tolist() == min(pairs, key=lambda pair: areas[pair].sum())


@pytest.mark.parametrize("seed", range(5))
def test_of_five_groups_the_cheapest_choice_is_picked(seed):
    random = np.random.default_rng(seed)
    areas, group = random.uniform(1, 10, 30), np.repeat(range(5), 6)
    effect = -random.uniform(0.5, 1.5, 5)[group] / areas
    picks = cheapest(group, areas, effect[:, None], np.ones(1))
    every = np.array(list(product(*np.arange(30).reshape(5, 6))))
    passing = every[effect[every].sum(axis=1) >= -1]
    assert picks.tolist() == passing[areas[passing].sum(axis=1).argmin()].tolist()


BRACED = """
use std.sections
use std.catalogues
material steel { E = 200 GPa, density = 7850 kg/m^3 }
let tubes = chs_tubes(steel)
for i in 0..2 { for k in 0..1 { node p[i, k] = (4 * i, 0, 3 * k) m } }
for i in 1..2 {
  bar post[i]: p[i, 0] -- p[i, 1]
  for k in 0..1 {
    bar chord[i, k]: p[i - 1, k] -- p[i, k]
    bar brace[i, k]: p[i - 1, k] -- p[i, 1 - k]
  }
}
set bars { section = tubes[30] }
support nodes: y
support p[0]: pinned
load crate { point p[2, 0]: 200 kN * down }
analyze { method = "linear" }
goal strong: abs(bars.force) / bars.section.area <= 300 MPa under crate
goal stiff: -nodes.uz <= 15 mm under crate
size bars: tubes
"""


def test_no_step_down_that_was_left_unsolved_would_have_passed():
    best, score = (found := searched(resizing, BRACED)).best
    steps = [
        with_number(best, group, now - by) for group, now in enumerate(best) for by in (1, 2) if now >= by
    ]
    assert score.violation == 0
    assert not all(map(found.known, steps))
    assert all(one.rank >= score.rank for one in found(steps))


def test_a_named_catalogue_is_made_once_unless_it_warns():
    text = BRACED + 'goal of_steel: tubes[1].material == steel\nlet odd = warn_if(true, "odd", tubes[1])\n'
    candidates = opened(text)[0]
    spec = candidates.build(tuple(candidates.space.start))
    tubes = [one.program.goals[0].scope.find("tubes") for one in (spec, candidates.written)]
    assert tubes[0] is tubes[1]
    assert [one.message for one in spec.warnings] == ["odd"]
    assert candidates.score(tuple(candidates.space.high)).violation == 0
