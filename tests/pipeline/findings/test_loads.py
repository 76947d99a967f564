import pytest

from tests.running import run

WALL = """
material steel { E = 200 GPa }
node a = (0, 0, 0) m; node b = (4, 0, 0) m; node c = (4, 0, 3) m
support nodes: pinned
bar sill: a -- b { section = section(material = steel, area = 1 cm^2) }
bar post: b -- c { section = section(material = steel, area = 1 cm^2) }
panel wall: a -- b -- c -- a
load snow { LOADS }
analyze snow
"""


@pytest.mark.parametrize(
    ("loads", "cause"),
    [
        ('area wall: 1 kPa * down { on = "plan" }; point c: 1 kN * down', "a plan does not show `wall`"),
        ('line post: 1 kN/m * down { on = "plan" }', "a plan does not show `post`"),
        ("point c: (c.z - 3 m) * 1 kN/m * down", "zero or cancel"),
        ("point c: 0 kN * down", None),
        ("point b: (0, 0, 0) kN; pressure wall: 0 kPa", None),
        ("pressure wall: 1 kPa; pressure wall: -1 kPa", "zero or cancel"),
        ('line [post, sill]: 1 kN/m * down { on = "plan" }', None),
        ("point b: 1 kN * up; point c: 1 kN * down", None),
        ("", None),
    ],
)
def test_a_load_that_comes_to_nothing_is_told(loads, cause):
    told = [
        one.message for one in run(WALL.replace("LOADS", loads)).diagnostics if "to nothing" in one.message
    ]
    assert [cause in message for message in told] == ([True] if cause else [])
