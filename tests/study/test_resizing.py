from itertools import product

import pytest

from tensodsl.study import resizing
from tests.study.searching import opened, searched

FAN = """
material steel { E = 200 GPa, density = 7850 kg/m^3 }
section s1 { material = steel, area = 100 mm^2 }
section s2 { material = steel, area = 190 mm^2 }
section s3 { material = steel, area = 330 mm^2 }
section s4 { material = steel, area = 600 mm^2 }
node tip = (0, 0, 0) m
node a = (-1, 0, 1) m
node b = (0, 0, 1) m
node c = (2, 0, 1) m
bar left: a -- tip
bar middle: b -- tip
bar right: c -- tip
set bars { section = s1 }
support [a, b, c]: pinned
support tip: y
load pull { point tip: (30, 0, -50) kN }
analyze { method = "linear" }
size bars: [s1, s2, s3, s4]
"""
STRESS = "goal stress: abs(bars.stress) <= 160 MPa under pull\n"


@pytest.mark.parametrize(
    "goals",
    [
        STRESS,
        STRESS + "goal sag: abs(tip.uz) <= 0.3 mm and abs(tip.ux) <= 0.9 mm under pull\n",
        STRESS + "goal stocked: abs(bars.section.area - 330 mm^2) > 1 mm^2\n",
    ],
    ids=["stress", "deflection", "a gap in the catalogue"],
)
def test_it_finds_what_exhaustive_search_finds(goals):
    _, everything = opened(FAN + goals)
    everything(list(product(range(4), repeat=3)))
    found = searched(resizing, FAN + goals)
    assert everything.best.score.violation == 0
    assert found.best.design == everything.best.design
    assert len(found.scores) < 64


def test_held_forces_take_a_group_straight_to_its_section():
    """50 kN at 160 MPa needs 312.5 mm²."""
    areas = ", ".join(f"resized(s1, {area} mm^2)" for area in range(40, 520, 40))
    text = FAN.replace("(30, 0, -50)", "(0, 0, -50)").replace("support tip: y", "")
    text = text.replace("bar left: a -- tip\n", "").replace("bar right: c -- tip\n", "")
    found = searched(resizing, text.replace("s1, s2, s3, s4", areas) + STRESS)
    assert list(found.scores)[1] == found.best.design == (7,)


def test_with_no_feasible_design_the_nearest_is_kept():
    best = searched(resizing, FAN + "goal sag: abs(tip.uz) <= 0.01 mm under pull\n").best
    assert best.score.violation > 0
    assert best.design[1] == 3


HANGER = """
material steel { E = 200 GPa, density = 7850 kg/m^3 }
section thin { material = steel, area = 100 mm^2 }
section thick { material = steel, area = 400 mm^2 }
section twin { material = steel, area = 400 mm^2 }
fn rods() = [section(material = steel, area = a) for a in [100, 400] mm^2]
param chosen = thin
node top = (0, 0, 0) m
node low = (0, 0, -1) m
bar rod: top -- low { section = chosen }
support [top, low]: pinned
minimize total_mass
"""


@pytest.mark.parametrize(
    "text",
    [
        "vary chosen: [thin, thick]\ngoal picked: chosen == thick and chosen != twin",
        "vary chosen: [thin, thick]\ngoal picked: rod.section == thick and chosen.material == steel",
        "size rod: rods()\ngoal picked: rod.section == rods()[2]",
    ],
)
def test_a_chosen_section_equals_the_one_that_each_design_makes_again(text):
    _, score_cache = opened(HANGER + text)
    assert [score.violation == 0 for score in score_cache([(0.0,), (1.0,)])] == [False, True]
