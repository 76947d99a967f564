"""Sliding cables, from the spec to the results, against closed forms."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq, fsolve

import tensodsl
from tensodsl.cli import main
from tests.running import assert_passes, refusal, run

G, EA = 9.80665, 2e6
WIRE = "section wire { material = material(E = 100 GPa), area = 20 mm^2, mass = 0 kg/m }\n"
HEAVY = WIRE.replace("0 kg/m", "2 kg/m")


def trolley(attributes="", more="", section=WIRE, held="y"):
    """Two pieces of 5 m, which hang 3 m below their ends."""
    return f"""{section}
        node left = (0, 0, 0) m
        node right = (8, 0, 0) m
        node trolley = (4, 0, -3) m
        cable rope: left -- trolley -- right {{ section = wire, sliding = true {attributes} }}
        support [left, right]: pinned
        support trolley: {held}
        {more}"""


def hoist(attributes="", more="", section=WIRE):
    """A hook hangs 4 m below a pulley, which is 5 m from the anchor."""
    return f"""{section}
        node anchor = (-3, 0, 0) m
        node pulley = (0, 0, 4) m
        node hook = (0, 0, 0) m
        cable rope: anchor -- pulley -- hook {{ section = wire, sliding = true {attributes} }}
        support [anchor, pulley]: pinned
        support hook: x y
        {more}"""


WRAP = np.pi - np.arctan2(3, 4)


def messages(result):
    return [one.message for one in result.diagnostics]


# Statics


@pytest.mark.parametrize("method", ["nonlinear", "linear"])
def test_a_hook_stretches_the_whole_rope(method):
    result = run(
        hoist(more=f'load lift {{ point hook: (0, 0, -2) kN }}\nanalyze lift {{ method = "{method}" }}')
    )
    state = result.states["lift"]
    assert_allclose(state.forces, 2e3)
    assert state.displacements[2, 2] == pytest.approx(-2e3 * 9 / EA)
    assert not result.diagnostics


@pytest.mark.parametrize("method", ["nonlinear", "linear"])
def test_the_tension_of_a_heavy_rope_follows_the_height(method):
    more = f"""load lift {{ point hook: (0, 0, -2) kN; self_weight }}
        analyze lift {{ method = "{method}" }}
        show least: rope.min_force under lift
        show most: rope.max_force under lift"""
    result = run(hoist(more=more, section=HEAVY))
    assert_allclose(result.shown["least"], 2e3, rtol=1e-4)
    assert_allclose(result.shown["most"], 2e3 + 4 * 2 * G, rtol=1e-4)
    assert result.states["lift"].reactions[:, 2].sum() == pytest.approx(2e3 + 9 * 2 * G)


def test_friction_at_a_pulley_takes_the_capstan_share():
    result = run(hoist(", friction = 0.3", "load lift { point hook: (0, 0, -2) kN }"))
    assert_allclose(result.states["lift"].forces, [2e3 * np.exp(-0.3 * WRAP), 2e3])
    assert not result.diagnostics


@pytest.mark.parametrize(("friction", "push"), [(0.5, 1), (0.1, 3), (0.02, 6)])
def test_a_trolley_sticks_or_slides_until_friction_holds_it(friction, push):
    result = run(trolley(f", friction = {friction}", f"load ride {{ point trolley: ({push}, 0, -10) N }}"))
    state, load = result.states["ride"], np.array([push, 0, -10])
    chords = result.positions[:2] - result.positions[2] - state.displacements[2]
    length = np.linalg.norm(chords, axis=1)
    along = chords / length[:, None]
    assert_allclose(state.forces @ along, -load, atol=1e-6)
    rest, limit = length / (1 + state.forces / EA), friction * np.arccos(-along[0] @ along[1])
    assert rest.sum() == pytest.approx(10)
    if friction == 0.5:
        assert_allclose(rest, 5)
    else:
        assert np.log(state.forces[0] / state.forces[1]) == pytest.approx(limit, rel=1e-3)
    assert not result.diagnostics


def catenary(span, rise, rest, weight):
    """The tensions at the ends of an elastic catenary (Irvine, 1981)."""

    def misfit(pull):
        h, v = np.exp(pull[0]), pull[1] * weight * rest + np.array([0, weight * rest])
        x = h * rest / EA + h / weight * np.diff(np.arcsinh(v / h))[0]
        return x - span, v.mean() * rest / EA + np.diff(np.hypot(h, v))[0] / weight - rise

    h, v = fsolve(misfit, [np.log(weight * span), -0.5], xtol=1e-12)
    return np.hypot(np.exp(h), weight * rest * np.array([v, v + 1]))


def spans(rest, far=50, more=""):
    return f"""{HEAVY}
        node p = [(0, 0, 0), (20, 0, 3), ({far}, 0, 1)] m
        cable rope: path(p) {{ section = wire, sliding = true, rest_length = {rest} m {more} }}
        support p: pinned
        load dead {{ self_weight }}
        show most: rope.max_force under dead"""


@pytest.mark.parametrize("whole", [50.3, 52.0, 56.0])
def test_two_spans_over_a_pulley_are_catenaries_with_one_tension_there(whole):
    def tensions(first):
        return catenary(20, 3, first, 2 * G)[1], catenary(30, -2, whole - first, 2 * G)[0]

    first = brentq(lambda rest: np.subtract(*tensions(rest)), 20.2, 20.225 + (whole - 50.25) / 2)
    result = run(spans([22, whole - 22]))
    assert_allclose(result.shown["most"], tensions(first), rtol=1e-7)


def test_a_hook_takes_up_a_heavy_rope_that_is_drawn_slack():
    more = "load lift { self_weight; point hook: down * 1 kN }"
    result = run(hoist(", rest_length = [6, 5] m, friction = 0.1", more, HEAVY))
    assert result.states["lift"].displacements[2, 2] == pytest.approx(-2, abs=0.01)
    assert not result.diagnostics


def test_a_run_slides_through_a_node_that_is_joined_to_it():
    more = "options { join = true }\nnode eye = (0, 0, 2) m\nsupport eye: pinned\nload lift { point hook: down * 2 kN }"
    assert_allclose(run(hoist(more=more)).states["lift"].forces, [2e3] * 3)


def test_a_run_goes_slack_as_a_whole():
    more = (
        "load lift { displace anchor: (0.3, 0, 0.4) m }\nsupport hook: z\nshow slack: rope.slack under lift"
    )
    result = run(hoist(", force = 1 kN, friction = 0.2", more))
    assert not result.states["lift"].forces.any() and result.states["lift"].slack.all()


@pytest.mark.parametrize("friction", [0, 0.2])
def test_a_hoop_is_a_closed_loop(friction):
    """Cooling a ring of six pieces pulls on six springs. One piece is cooled, and all take part."""
    result = run(f"""{WIRE}
        symmetry cyclic(6) {{
          node p = (2, 0, 0) m
          cable hoop: p -- next(p) {{ section = wire, sliding = true, friction = {friction} }}
        }}
        support p: pinned
        load pull {{ displace p@1: (6, 0, 0) mm }}""")
    piece = np.hypot(1.006, 3**0.5)
    forces, turn = result.states["pull"].forces, np.arctan2(3**0.5, 1.006)
    shares = np.exp(-friction * np.array([0, turn, turn + np.pi / 3]))
    tension = brentq(lambda most: ([piece, 2, 2] / (1 + most * shares / EA)).sum() - 6, 0, EA)
    assert_allclose(forces, tension * shares[[0, 1, 2, 2, 1, 0]], rtol=1e-6)


def test_an_edge_cable_in_a_pocket_has_one_force():
    result = run(f"""use std.fabrics
        {WIRE}
        mesh sail = membrane_mesh([(0, 0, 2), (4, 0, 0), (4, 4, 2), (0, 4, 0)] m, 1 m)
        support sail.corners: pinned
        membrane cloth: sail.faces {{ material = typical_pvc_2, prestress = 1 kN/m, warp = (1, 1, 0) }}
        for k in 1..4 {{ cable edge[k]: sail.side[k] {{ sag = 10 %, section = wire, sliding = true }} }}
        formfind
        load wind {{ pressure cloth: 0.3 kPa }}
        show first: edge[1].force under wind
        show before: edge[1].force""")
    assert_allclose(result.shown["first"], result.shown["first"][0])
    assert result.shown["first"][0] > result.shown["before"][0]
    assert not result.diagnostics


# Stages


@pytest.mark.parametrize("friction", [0, 0.1])
def test_a_winch_draws_in_more_than_the_length_of_its_own_piece(friction):
    more = "load lift { point hook: (0, 0, -2) kN }\nstage hung { apply lift }\nstage wound { shorten rope[1]: 7 m }"
    result = run(hoist(f", friction = {friction}", more).replace("hook = (0, 0, 0)", "hook = (0, 0, -8)"))
    state, hauling = result.states["wound"], 2e3 * np.exp(friction * WRAP)
    assert_allclose(state.forces, [hauling, 2e3])
    assert state.lengths[1] == pytest.approx((10 - 5 / (1 + hauling / EA)) * 1.001)


def test_a_jack_takes_up_the_slack_of_the_whole_run():
    more = "support hook: z\nstage pulled { jack rope[2]: 2 kN }"
    result = run(hoist(", friction = 0.2, rest_length = [11, 4] m", more))
    assert_allclose(result.states["pulled"].forces, [2e3 * np.exp(-0.2 * WRAP), 2e3], rtol=1e-5)


def test_friction_keeps_its_history_while_other_members_come_and_go():
    more = """support hook: z
        node far = (5, 0, 4) m
        support far: pinned
        bar tie: pulley -- far { section = wire }
        stage pulled { jack rope[2]: 2 kN }
        stage eased { jack rope[2]: 1 kN }
        stage cut { remove tie }"""
    result = run(hoist(", friction = 0.2", more))
    assert_allclose(result.states["cut"].forces, [2e3 * np.exp(-0.2 * WRAP), 1e3, 0], rtol=1e-5)


def test_a_run_that_loses_a_piece_carries_nothing():
    more = "support hook: z\nload cut { remove rope[1] }"
    assert not run(hoist(", force = 1 kN", more)).states["cut"].forces.any()


def test_a_run_that_is_fitted_has_no_force_until_it_is_pulled():
    more = """support hook: z
        bar post: anchor -- hook { section = wire }
        stage moved { displace hook: (0, 0, -1) m; displace anchor: (0, 0, -1) m }
        stage reeved { add rope { fitted = true } }
        stage pulled { shorten rope[1]: 10 mm }"""
    states = run(hoist(more=more)).states
    assert_allclose(states["reeved"].forces, 0, atol=1e-6)
    assert_allclose(states["pulled"].forces[:2], EA * 0.01 / (34**0.5 + 5 - 0.01), rtol=1e-6)


# What it cannot do


@pytest.mark.parametrize("friction", [0, 0.1])
def test_a_hook_that_is_wound_into_its_pulley_is_named(friction):
    more = "load lift { point hook: (0, 0, -2) kN; displace anchor: (-3, 0, -4) m }"
    message = refusal(hoist(f", friction = {friction}", more), tensodsl.NoSolution)
    assert float(message.split("`rope[2]` shrinks to nothing after ")[1].split()[0]) == pytest.approx(
        80, abs=0.5
    )
    assert "`pulley` meets `hook`" in message


def test_a_trolley_that_slides_down_into_its_anchor_is_named():
    text = trolley(more="load ride { point trolley: (0, 0, -1) kN }").replace("(8, 0, 0)", "(8, 0, -6)")
    assert "`rope[2]` shrinks to nothing as the load comes on" in refusal(text, tensodsl.NoSolution)


def test_a_loop_that_its_load_drives_round_is_refused():
    text = f"""{WIRE}
        node p = [(0, 0, 0), (4, 0, 0), (0, 3, 0)] m
        cable belt: p[1] -- p[2] -- p[3] -- p[1] {{ section = wire, sliding = true, force = 1 kN }}
        support p: pinned
        load drive {{ line belt[1]: (10, 0, 0) N/m }}"""
    assert "the loop `belt` drives it round" in refusal(text, tensodsl.NoSolution)


def test_equal_spans_that_sag_too_deeply_are_refused():
    text = spans([30, 30], 40).replace("0, 3)", "0, 0)").replace("0, 1)", "0, 0)")
    assert "runs off into one span" in refusal(text, tensodsl.NoSolution)


NUDGE = "load a { point trolley: down * 1 N }\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (trolley().replace("cable", "bar"), "`sliding` belongs to cables, and not to `rope`"),
        (trolley(", friction = -0.1"), "`friction` cannot be negative"),
        (trolley(more="set rope[1] { section = section(material = wire.material, area = 1 mm^2) }"), "differ in section"),
        (trolley(", friction = 0.1", NUDGE + 'analyze a { method = "linear" }'), "`friction` of `rope`"),
        (trolley(", friction = 0.1", NUDGE + 'buckling a { method = "linear" }'), "`friction` of `rope`"),
        (
            trolley(", friction = 0.1", 'load a["{x}"] { self_weight }\nanalyze a { method = "linear" }'),
            "is to be solved linearly",
        ),
        (trolley(section=WIRE.replace("GPa", "GPa, fy = 1 GPa, hardening = 5 %")), "a sliding cable cannot yield"),
        (trolley(more="show count: mechanisms"), "this structure has sliding cables"),
    ],
)  # fmt: skip
def test_what_cannot_work_is_refused_by_name(text, expected):
    assert expected in refusal(text)


def test_attributes_that_do_nothing_get_a_warning():
    result = run(trolley(", friction = 0.1", "set rope[1] { sliding = false }"))
    assert messages(result) == [
        "`sliding` finds no inner node in `rope[2]`, so there is nothing to slide through",
        "`friction` does nothing in `rope[1]`, which does not slide",
    ]


# The reference state


def test_rest_lengths_count_only_by_their_sum():
    result = run(hoist(", rest_length = [3, 5.991] m", "support hook: z"))
    assert_allclose(result.reference.forces, EA * 0.009 / 8.991)
    assert_allclose(result.rest_lengths, [4.995, 3.996])
    assert not result.diagnostics


@pytest.mark.parametrize(("friction", "slips"), [(0, True), (0.25, True), (0.3, False)])
def test_stated_forces_that_friction_cannot_hold_are_told(friction, slips):
    result = run(hoist(f", force = [1, 2] kN, friction = {friction}", "support hook: z"))
    told = (
        "`rope` will slip from the reference state: at `pulley` it has 1 kN on one side and 2 kN on the other"
    )
    assert messages(result) == [told] * slips


def test_prestress_gives_a_run_one_force():
    tie = "node foot = (6, 0, -7) m\nnode other = (4, 0, -9) m\nsupport [foot, other]: pinned\n"
    tie += "bar tie: trolley -- foot { section = wire }\ncable guy: trolley -- other { section = wire }\n"
    result = run(trolley(more=tie + "prestress rope[1]: 5 kN"))
    assert_allclose(result.reference.forces, [5e3, 5e3, 0, 6e3], atol=1e-6)


def test_a_prestress_that_bends_a_mast_gives_its_guys_one_force():
    result = run(f"""use std.materials
        use std.sections
        {WIRE}
        node p = [(-6, 0, 0), (0, 0, 4), (3, 0, 0)] m
        node foot = (0, 0, 0) m
        cable guy: path(p) {{ section = wire, sliding = true }}
        beam mast: foot -- p[2] {{ section = tube(114 mm, 4 mm, s355) }}
        support [p[1], p[3]]: pinned
        support foot: fixed
        prestress guy[1]: 2 kN
        goal settled: guy.force == 2 kN within 0.01 % under 0
        goal bent: mast.moment == 8 kN * 1 m * (6 / sqrt(52) - 0.6) within 0.1 %""")
    assert_passes(result)


def test_size_gives_a_run_one_section():
    sizes = ", ".join(
        f"section(material = wire.material, area = {area} mm^2, mass = {area} kg/m)" for area in (2, 4, 6)
    )
    more = f"""load lift {{ point hook: down * 2 kN }}
        size rope: [{sizes}] {{ each = "orbit" }}
        goal strong: rope.stress <= 520 MPa under lift
        show area: rope.section.area"""
    assert_allclose(run(hoist(more=more)).shown["area"], 4e-6)


def test_formfind_tells_of_force_densities_that_give_a_run_several_forces():
    more = "load hang { point trolley: (0, 0, -3) kN }\nformfind under hang"
    assert "will slip" in messages(run(trolley(", q = [1, 2] kN/m", more)))[0]
    assert not run(trolley(", force = 2.5 kN", more)).diagnostics


@pytest.mark.parametrize("friction", [0, 0.3])
def test_tune_finds_the_length_of_a_run(friction):
    more = "load lift { point hook: (0, 0, -2) kN }\ntune rope: hook.uz == 0 m under lift"
    result = run(hoist(f", friction = {friction}", more))
    assert result.rest_lengths.sum() == pytest.approx(9 / 1.001 if not friction else 9 - 2 * (4 - 4 / 1.001))


# Buckling, modes and time histories


@pytest.mark.parametrize("method", ["linear", "nonlinear"])
def test_a_mast_under_a_pulley_is_held_only_by_the_tension(method):
    """Two guys that are one cable add no elastic stiffness against sway. The spring does, and the mast takes N/h."""
    result = run(f"""{WIRE}
        node p = [(-3, 0, 0), (0, 0, 4), (3, 0, 0)] m
        node foot = (0, 0, 0) m
        cable guy: path(p) {{ section = wire, sliding = true, force = 5 kN }}
        strut mast: foot -- p[2] {{ section = section(material = wire.material, area = 1 m^2), force = -8 kN }}
        support [p[1], p[3], foot]: pinned
        support p[2]: y {{ kx = 2 kN/m }}
        load top {{ point p[2]: (0, 0, -1) kN }}
        buckling top {{ method = "{method}" }}
        show factor: global_buckling_factor under top""")
    assert result.shown["factor"] == pytest.approx(4 * (2 + 2 * 5 / 5 * 0.8**2) - 8, rel=1e-3)


RIDER = "mass trolley: 100 kg\nload dead { self_weight }\n"


def test_a_trolley_swings_on_its_ellipse_and_friction_stops_that():
    """The radius of the ellipse at its lowest point is a²/b."""
    more = RIDER + "modes 2 under dead\nshow f: natural_frequency(1) under dead"
    assert run(trolley(more=more)).shown["f"] == pytest.approx(np.sqrt(G * 3 / 25) / (2 * np.pi), rel=1e-3)
    stuck = np.sqrt(2 * EA / 5 * 0.6**2 / 100) / (2 * np.pi)
    assert run(trolley(", friction = 0.1", more)).shown["f"] == pytest.approx(stuck, rel=5e-3)


def atwood(friction):
    return f"""{WIRE}
        node p = [(0, 0, 0), (0, 0, 4), (1, 0, 4), (1, 0, 0)] m
        cable rope: path(p) {{ section = wire, sliding = true, friction = {friction} }}
        support [p[2], p[3]]: pinned
        support [p[1], p[4]]: x y
        mass p[1]: 10 kg
        mass p[4]: 30 kg
        load dead {{ self_weight }}
        analyze dead {{ method = "dynamic", start = "sudden", duration = DURATION, step = 10 ms, dissipation = 1 }}
        show fall: min(p[4].uz) under dead"""


@pytest.mark.parametrize("friction", [0, 0.2])
def test_atwoods_machine(friction):
    ratio = np.exp(friction * np.pi)
    result = run(atwood(friction).replace("DURATION", "0.6 s"))
    assert result.shown["fall"] == pytest.approx(-G * (30 - 10 * ratio) / (30 + 10 * ratio) * 0.18, rel=1e-2)


def test_the_inertia_of_a_heavy_rope_is_told_to_be_left_out():
    text = atwood(0).replace("DURATION", "0.5 s")
    told = ["inertia of its sliding" in str(messages(run(one))) for one in (text, text.replace(WIRE, HEAVY))]
    assert told == [False, True]


def test_a_weight_that_reaches_its_pulley_ends_a_time_history():
    message = refusal(atwood(0).replace("DURATION", "2 s"), tensodsl.NoSolution)
    assert f"`rope[1]` shrinks to nothing at {np.sqrt(16 / G):.2f}"[:-1] in message


def test_a_hook_falls_freely_once_any_piece_of_its_rope_breaks():
    more = """mass hook: 100 kg
        load cut { self_weight; remove rope[1] { at = 0 s } }
        analyze cut { method = "dynamic", duration = 0.4 s, step = 10 ms }
        goal falls: min(hook.uz) == -0.5 * 9.80665 * 0.16 m - 4.4 mm within 3 % under cut"""
    assert_passes(run(hoist(more=more)))


def test_a_trolley_that_is_let_go_keeps_its_energy():
    text = trolley(more=RIDER).replace("(4, 0, -3)", "(7, 0, -2.4)")
    text += """analyze dead { method = "dynamic", start = "sudden", duration = 3.5 s, step = 25 ms }
        goal across: min(trolley.ux) == -6 m within 0.2 % under dead"""
    assert_passes(run(text))


# Outputs


def command(folder, *arguments):
    (folder / "hoist.tns").write_text(hoist(", force = 2 kN", "support hook: z"), encoding="utf-8")
    return main([arguments[0], str(folder / "hoist.tns"), *map(str, arguments[1:])])


def test_a_run_is_cut_in_one_length(tmp_path, capsys):
    assert command(tmp_path, "run") == 0
    assert re.search(r"rope +wire +1 +8\.9910", capsys.readouterr().out)
    assert command(tmp_path, "export", tmp_path / "runs.csv", "--table", "runs") == 0
    (row,) = (tmp_path / "runs.csv").read_text(encoding="utf-8").splitlines()[1:]
    assert '"anchor","hook",2,9,8.991' in row


def test_the_table_of_runs_has_what_is_left_of_a_broken_one(tmp_path):
    more = """node peg = (4, 0, 3) m; support peg: pinned
        cable stay: trolley -- peg { section = wire }
        load cut { point trolley: 1 kN * down; remove rope[1] }"""
    spec, table = tmp_path / "trolley.tns", tmp_path / "runs.csv"
    spec.write_text(trolley(more=more, held="x y"), encoding="utf-8")
    assert main(["export", str(spec), str(table), "--table", "runs", "--state", "cut"]) == 0
    rope, stay = table.read_text(encoding="utf-8").splitlines()[1:]
    assert '"trolley","right",1,' in rope and rope.endswith(",0")
    assert '"trolley","peg",1,6.003,6,' in stay


def test_the_opensees_script_is_refused_by_name(tmp_path, capsys):
    assert command(tmp_path, "export", tmp_path / "model.py") == 2
    assert "no sliding cables: `rope`" in capsys.readouterr().err
