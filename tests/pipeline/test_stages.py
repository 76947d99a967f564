"""Stages, jacks, lost members and one-way supports, against closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tensodsl
from tests.running import ROOT, assert_passes, refusal, run

# EA / l is 10 MN/m for each rod, and EI is 2 MN m².
PARTS = """
material steel { E = 200 GPa, nu = 0.3 }
section rod_ { material = steel, area = 100 mm^2, mass = 0 kg/m }
section stem { material = steel, area = 0.01 m^2, Iy = 1e-5 m^4, Iz = 1e-5 m^4, J = 2e-5 m^4, mass = 0 kg/m }
"""
RODS = f"""{PARTS}
node top = (0, 0, 2) m
node bob = (0, 0, 0) m
node foot = (0, 0, -2) m
bar upper: top -- bob {{ section = rod_ }}
bar lower: bob -- foot {{ section = rod_ }}
support [top, foot]: pinned
support bob: x y
load pull {{ point bob: 10 kN * down }}
"""
CANTILEVER = f"""{PARTS}
node p = [(0, 0, 0), (2, 0, 0), (4, 0, 0)] m
beam first: p[1] -- p[2] {{ section = stem }}
beam second: p[2] -- p[3] {{ section = stem }}
support p[1]: fixed
load near {{ point p[2]: 3 kN * down }}
load far {{ point p[3]: 0.3 kN * down }}
"""
ARCH = f"""{PARTS}
node ends = [(-2, 0, 0), (2, 0, 0)] m
node crown = (0, 0, 0.1) m
bar rafter: ends -- crown {{ section = rod_ }}
support ends: pinned
support crown: y
"""
LIMIT = 2 * 20e6 * 0.1**3 / (3 * np.sqrt(3) * 2**3)  # of the shallow arch, in N


def messages(result):
    return "\n".join(one.message for one in result.diagnostics)


def passes(text):
    result = run(text)
    assert_passes(result)
    return result


@pytest.mark.parametrize(("attributes", "sag", "force"), [("", 0.5, -5), ("{ fitted = true }", 1, 0)])
def test_a_member_is_added_as_made_or_to_fit(attributes, sag, force):
    passes(f"""{RODS}
stage hung {{ apply pull }}
stage propped {{ add lower {attributes} }}
goal alone: bob.uz == -1 mm within 0.01 % under hung
goal sag: bob.uz == -{sag} mm within 0.01 % under propped
goal force: lower.force == {force} kN within 1 N under propped
goal more: bob.uz == -{sag + 0.5} mm within 0.1 % under 2 * pull
goal stays_on: bob.uz == -{sag} mm within 0.01 % under 0
goal earlier: bob.uz == -3 mm within 0.01 % under hung + 3 * pull
""")


def test_a_beam_as_made_goes_on_along_the_tangent():
    passes(f"""{CANTILEVER}
stage one {{ apply near; apply far }}
stage two {{ add second }}
goal waits: p[2].uz == -4 mm within 0.01 % under one
goal whole: p[3].uz == -10 mm - 3.2 mm within 0.01 % under two
""")


def test_a_fitted_beam_reaches_its_node_where_that_is_drawn():
    passes(f"""{CANTILEVER}
stage one {{ apply near }}
stage two {{ add second {{ fitted = true }} }}
goal drawn: abs(p[3].uz) <= 0.0001 mm and second.moment <= 0.001 N*m under two
goal stiff: p[3].uz == -3.2 mm within 0.01 % under far
goal bent: second.moment == 0.6 kN*m within 0.01 % under far
""")


@pytest.mark.parametrize(("spring", "added"), [("", 0), ("{ kz = 20 MN/m }", 0.25)])
def test_a_support_takes_hold_where_the_node_is_and_lets_go(spring, added):
    passes(f"""{RODS}
stage hung {{ apply pull }}
stage held {{ support bob: z {spring}; apply pull }}
stage freed {{ release bob: z }}
goal held: bob.uz == -{0.5 + added} mm within 0.01 % under held
goal bears: bob.reaction_z == {10 - 20 * added} kN within 0.01 % under held
goal freed: bob.uz == -1 mm within 0.01 % under freed
""")


def test_a_jack_gives_its_force_and_is_locked():
    passes(f"""{RODS}
stage jacked {{ jack lower: 8 kN }}
goal both: [upper.force, lower.force] == 8 kN within 0.001 % under jacked
goal shared: lower.force == 3 kN within 0.2 % under pull
""")


def test_a_jack_takes_up_slack():
    text = RODS.replace("bar lower: bob -- foot { ", "cable lower: bob -- foot { rest_length = 2.3 m, ")
    passes(
        f"{text}\nstage jacked {{ jack lower: 8 kN }}\ngoal taut: bob.uz == -0.8 mm within 0.001 % under jacked"
    )


def test_a_jack_cannot_change_a_force_that_statics_fixes():
    text = f"{RODS}\nstage s {{ remove lower; apply pull; jack upper: 12 kN }}"
    assert "no stroke of the jack gives `upper` 12 kN: it gets to 10 kN" in refusal(text, tensodsl.NoSolution)


@pytest.mark.parametrize("method", ["nonlinear", "linear"])
def test_a_load_shortens_and_removes(method):
    passes(f"""{RODS}
load tight {{ shorten lower: 1 mm }}
load gone {{ remove lower }}
analyze {{ method = "{method}" }}
goal tight: upper.force == 5 kN within 0.1 % under tight
goal lost: bob.uz == -1 mm within 0.01 % under pull - 0.5 * gone
goal kept: bob.uz == -0.5 mm within 0.01 % under pull + 0 * gone
""")


def test_absent_elements_are_in_no_goal():
    result = passes(f"""{RODS}
stage hung {{ apply pull }}
stage propped {{ add lower }}
goal each_one: members.force >= 9 kN under hung
goal reduced: min(members.force) >= 9 kN and mean(members.force) >= 9 kN under hung
goal every: all(members.force >= 9 kN) and not any(members.force < 9 kN) under hung
goal counted: count(members.force < 9 kN) == 0 under hung
goal later: lower.force <= -4 kN under [hung, propped]
goal never: lower.force <= -4 kN under hung
""")
    assert messages(result) == "the goal `never` holds here only because its elements are absent"


def test_modes_buckling_and_histories_go_on_from_a_stage():
    passes(f"""{CANTILEVER}
mass p[3]: 100 kg
load push {{ point p[3]: (-100, 0, 0) kN }}
load step {{ point p[3]: 3 kN * down }}
stage sagged {{ apply 0.01 * near }}
stage propped {{ support p[2]: fixed }}
buckling push
analyze step {{ method = "dynamic", duration = 0.05 s, step = 0.2 ms, start = "sudden" }}
let EI = 2 MN*m^2
fn first_(l) = sqrt(3 * EI / l^3 / 100 kg) / (2 * pi)
goal long: natural_frequency(1) == first_(4 m) within 0.1 % under sagged
goal short: natural_frequency(1) == first_(2 m) within 0.1 % under propped
goal euler: global_buckling_factor == pi^2 * EI / (4 m)^2 / 100 kN within 0.5 % under push
goal doubled: p[3].uz == -0.1 mm - 8 mm within 0.5 % under step
goal stays: p[2].uz == -0.04 mm within 0.1 % under step
""")


@pytest.mark.parametrize("times", [1.2, 5, 100])
def test_a_snap_in_a_stage_is_a_warning(times):
    result = passes(f"""{ARCH}
stage pressed {{ point crown: {times * LIMIT} N * down }}
goal through: stable and crown.uz < -0.2 m under pressed
""")
    assert "snaps through" in messages(result)


def test_a_post_that_leans_is_eased_upright_in_one_step():
    """It buckles at 20 kN. The search back starts on the ridge between both ways to lean, and must find its own."""
    result = run("""
material steel { E = 200 GPa }
section rod { material = steel, area = 1 cm^2 }
node anchor = (0, 0, -1) m; node foot = (0, 0, 0) m; node head = (0, 0, 1) m
strut post: foot -- head { section = rod }
cable tie: anchor -- head { section = rod }
support [anchor, foot]: pinned
support head: y { kx = 10 kN/m }
stage pulled { shorten tie: 10 mm }
stage eased { shorten tie: -9 mm }
goal leans: abs(head.ux) > 0.1 m under pulled
goal upright: abs(head.ux) < 1e-6 m and tie.force == 20 MN * 1 mm / 3 m within 0.1 % under eased
""")
    assert_passes(result)
    assert result.to_dict()["states"]["eased"]["steps"] == 1


def test_settling_follows_the_elastica():
    """At 1.152 times its Euler load, the tip of a column has turned by 60° and moved aside by 0.593 of its length."""
    result = passes(f"""{PARTS}
node p = [(0, 0, 0), (0, 0, 10)] m
beam column: p[1] -- p[2] {{ section = stem }}
support p[1]: fixed
support p[2]: y
load push {{ point p[2]: 1.1517 * pi^2 * 2 MN*m^2 / (20 m)^2 * down }}
analyze push {{ settle = true }}
goal bent: stable and abs(p[2].ux) == 5.932 m within 0.2 % under push
""")
    assert "buckles at about 8" in messages(result) or "buckles at about 9" in messages(result)


@pytest.mark.parametrize("method", ["nonlinear", "linear"])
def test_a_gap_closes(method):
    passes(f"""{RODS}
support bob: z {{ one_way = true, gap = 0.75 mm }}
load sunk {{ displace bob: 1 mm * down }}
analyze {{ method = "{method}" }}
goal open: bob.uz == -0.5 mm within 0.01 % under pull
goal closed: bob.reaction_z == 15 kN within 0.05 % under 3 * pull
goal up: bob.uz == 1.5 mm within 0.01 % under -3 * pull
goal lowered: bob.uz == -1.5 mm within 0.01 % under 3 * pull + sunk
""")


def test_a_bearing_lifts_off():
    passes(f"""{CANTILEVER}
support p[3]: z {{ one_way = true }}
goal propped: p[3].reaction_z == 5 / 16 * 3 kN within 0.01 % under near
goal free: p[3].uz == 10 mm within 0.01 % under -1 * near
""")


def test_a_one_way_support_with_no_gap_bears_the_prestress():
    passes(f"""{RODS.replace("support [top, foot]: pinned", "support top: pinned")}
support foot: x y
support foot: z {{ one_way = true }}
prestress lower: -4 kN
goal still: abs(nodes.uz) <= 1e-6 mm under 0
goal lifted: upper.force == -10 kN and foot.uz == 0.2 mm within 0.1 % under -1 * pull
""")


def test_a_free_body_comes_down_on_the_ground():
    passes(f"""{PARTS}
node p = [(0, 0, 1), (2, 0, 1.2), (1, 2, 1.4), (1, 0.5, 3)] m
bar edge: [p[1] -- p[2] -- p[3] -- p[1], p[1..3] -- p[4]] {{ section = rod_ }}
support nodes: z {{ one_way = true, gap = .z }}
stage dropped {{ point p[4]: 1 kN * down }}
goal down: abs(p[1..3].z + p[1..3].uz) <= 0.001 mm under dropped
goal borne: sum(nodes.reaction_z) == 1 kN within 0.001 % under dropped
""")


def test_cloth_is_added_to_its_frame():
    passes("""
use std.fabrics
mesh sheet = membrane_mesh([(0, 0, 0), (4, 0, 1), (4, 4, 0), (0, 4, 1)] m, 1 m)
membrane cloth: sheet.faces { material = typical_ptfe_heavy, prestress = 2 kN/m, warp = (1, 0, 0) }
support sheet.boundary: pinned
formfind
load wind { pressure cloth: 0.3 kPa }
let half = cloth where .x < 2 m
stage whole { apply wind }
stage bare { remove cloth }
stage again { add cloth }
goal unloaded: sum(nodes.reaction_z) == 0 within 1e-6 N under bare
goal same: abs(nodes.uz - (nodes.uz under whole)) <= 1e-4 mm under again
""")


PIECES = ["first", "second", "stay", "brace", "post"]


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.permutations(PIECES[1:]), st.permutations(PIECES[1:]))
def test_a_structure_taken_apart_and_put_together_ends_where_it_began(out, back):
    stages = [f"stage out_{name} {{ remove {name} }}" for name in out]
    stages += [f"stage in_{name} {{ add {name} }}" for name in back]
    stages = "\n".join(stages)
    passes(f"""{CANTILEVER.replace("mass = 0 kg/m }", "mass = 5 kg/m }")}
node head = (0, 0, 2) m
node foot = (2, 1, -2) m
support [head, foot]: fixed
support p[3]: y z {{ stiffness = 50 kN/m }}
support p[3]: x
cable stay: head -- p[3] {{ section = rod_, force = 5 kN }}
bar brace: head -- p[2] {{ section = rod_ }}
beam post: foot -- p[2] {{ section = stem, release_end = "pinned" }}
stage whole {{ self_weight; apply near }}
{stages}
goal forces: abs(members.force - (members.force under whole)) <= 0.001 N under 0
goal places: abs(nodes.uz - (nodes.uz under whole)) <= 1e-5 mm under 0
""")


def test_a_spoked_wheel_is_lifted_from_the_ground_to_its_design():
    passes("""
use std.materials
use std.sections
section rope = wire_rope(50 mm, spiral_strand, breaking_load = 1500 kN)
symmetry cyclic(6) {
  node rim = (40, 0, 15) m
  node high = (20, 0, 19) m
  node low = (20, 0, 11) m
  cable upper: rim -- high { section = rope }
  cable lower: rim -- low { section = rope }
  cable hoop: [high -- next(high), low -- next(low)] { section = rope }
  strut post: low -- high { section = tube(168.3 mm, 8 mm, s355) }
}
support rim: pinned
support [high, low]: z { one_way = true, gap = .z }
prestress lower: 300 kN
stage designed { self_weight }
stage laid_out { remove lower; shorten upper: -8 m }
stage lifted { shorten upper: 8 m }
stage hung { add lower { fitted = true } }
stage tight { jack lower: (lower.force under designed) }
goal lies: low.z + low.uz == 0 m within 1 mm under laid_out
goal same: members.force == (members.force under designed) within 0.1 % under tight
""")


def test_a_cable_dome_is_lifted_to_its_design():
    assert_passes(tensodsl.run(ROOT / "specs" / "dome_erection.tns"))


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("stage a { apply pull }\ngoal g: stable under 2 * a", "a stage cannot have a factor"),
        ("stage a { }\nstage b { }\ngoal g: stable under a + b", "goes on from one stage"),
        ("stage a { }\nstage b { apply a }", "and not a stage"),
        ("stage a { add lower; add lower }", "cannot add `lower`: it is there already"),
        ("stage a { remove lower }\nstage b { remove lower }", "cannot remove `lower`: it is not there"),
        ("stage a { jack lower: 1 kN; add lower }", "cannot jack `lower`"),
        ("load l { add lower }", "`add` belongs inside a stage"),
        ("stage a { node n = (1, 1, 1) m }", "`node` cannot stand inside a stage"),
        ('stage a { }\nanalyze pull { method = "linear" }', "linear analysis cannot go on from a stage"),
        ("stage a { apply pull }\nbuckling a", "as in `a + snow`"),
        ("stage a { point bob: time * 1 N/s * down }", "a stage is static"),
        ("stage a { shorten lower: (bob.uz under pull) }", "depends on its own results"),
        ("load l { remove lower { at = 1 s } }", "varies in time"),
        ("support bob: z { gap = 1 mm }", "only a one-way support has a `gap`"),
        ("support bob: z { one_way = true, gap = -1 m }", "`gap` is negative at `bob`"),
        ("support bob: rz { one_way = true }", "holds no rotation"),
    ],
)
def test_what_cannot_be_meant_is_refused(text, told):
    assert told in refusal(f"{RODS}\n{text}")


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("load l { remove members; point bob: 1 kN * down }", "no equilibrium under `l`"),
        ("load l { shorten lower: 2 m }", "takes the whole length of `lower`"),
        ("stage a { displace bob: 1 mm * down }", "no support holds `bob`"),
    ],
)
def test_what_has_no_solution_is_told(text, told):
    assert told in refusal(f"{RODS}\n{text}", tensodsl.NoSolution)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("stage a { point bob: 1 kN * down }\ncombo c = 1.5 * pull", "do not reach the loads"),
        ("stage a { self_weight }\nstage b { self_weight }", "it acts 2 times"),
        ("load dead { self_weight }\nstage a { self_weight }", "self-weight acts twice under `dead`"),
        ("stage a { release bob: z }", "so none is released"),
        (
            "stage a { apply pull }\nstage b { release bob: x y; remove members }",
            "the load there is left out",
        ),
    ],
)
def test_a_likely_slip_is_told(text, told):
    assert told in messages(run(f"{RODS}\n{text}"))
