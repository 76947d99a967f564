"""Ground acceleration and response spectra, against closed forms and against the same motion given to the supports."""

import numpy as np
import pytest
from scipy import linalg, optimize

import tensodsl
from tensodsl import limits
from tests.commands import tns
from tests.running import assert_passes, refusal, run

FLAT = "fn flat(T) = 3 m/s^2\n"
QUAKE = "load quake { response_spectrum: flat { along = (1, 0, 0) } }\n"
BOB = f"node bob = (0, 0, 0)\nsupport bob: z {{ kx = 400 N/m, ky = 900 N/m }}\nmass bob: 4 kg\n{FLAT}"
STEEL = "material steel { E = 200 GPa, nu = 0.3, density = 8000 kg/m^3, fy = 300 MPa }\n"
POST = f"""{STEEL}
section sec {{
  material = steel, area = 100 cm^2, Iy = 1000 cm^4, Iz = 1000 cm^4, J = 2000 cm^4
  Sy = 200 cm^3, Sz = 200 cm^3, St = 400 cm^3
}}
node foot = (0, 0, 0) m
node top = (0, 0, 6) m
beam post: foot -- top {{ section = sec }}
support foot: fixed
"""
GUYED = f"""{FLAT}material wire {{ E = 100 GPa }}
section sec {{ material = wire, area = 10 mm^2, mass = 0 kg/m }}
node a = (-1, 0, 0) m
node bob = (0, 0, 0) m
node b = (1, 0, 0) m
param pull = 1 kN
cable left: a -- bob {{ section = sec, force = pull }}
cable right: bob -- b {{ section = sec, force = pull }}
support [a, b]: pinned
support bob: y z
mass bob: 100 kg
"""
CLOTH = f"""{FLAT}material foil {{ E = 1 GPa, nu = 0.3, density = 1000 kg/m^3, fy = 20 MPa }}
param stress = 2 kN/m
fn level(u, v) = (2 * u, 2 * v, 0) m
mesh sheet = grid(level, 2, 2)
membrane skin: sheet.faces {{ material = foil, thickness = 1 mm, prestress = stress, added_mass = 3 kg/m^2 }}
support sheet.boundary: pinned
"""


def messages(result):
    return "\n".join(map(str, result.diagnostics))


def shaken(result, state="quake"):
    return result.to_dict()["response_spectra"][state]


def cqc(values, omegas, damping=0.05):
    r = omegas[:, None] / omegas
    rho = 8 * damping**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * damping**2 * r * (1 + r) ** 2)
    return np.sqrt(values @ rho @ values)


def test_a_static_ground_acceleration_is_a_load_on_every_mass():
    found = run(
        f"""{POST}mass top: 100 kg
        load push {{ ground_acceleration: (1, 0, 0) m/s^2; ground_acceleration: (1, 0, 0) m/s^2 }}
        analyze push {{ method = "linear" }}
        goal shear: foot.reaction_x == (480 + 100) * 2 N within 1e-4 % under push
        goal bent: post.moment == (480 * 3 + 100 * 6) * 2 N*m within 1e-4 % under push
        goal sway: top.ux == -(160 * 6^4 / 8 + 200 * 6^3 / 3) / 2e6 * 1 m within 1e-4 % under push
    """
    )
    assert_passes(found)


def test_added_mass_is_accelerated_and_has_no_weight():
    found = run(f"{CLOTH}load up_ {{ ground_acceleration: (0, 0, 2) m/s^2 }}")
    assert found.states["up_"].reactions.sum(axis=0) == pytest.approx([0, 0, 4 * (1 + 3) * 2], abs=1e-5)


def test_a_harmonic_ground_motion_has_the_closed_form():
    found = run(f"""{BOB}load w {{ ground_acceleration: (2, 0, 0) m/s^2 * sin(6 * time / 1 s) }}
        analyze w {{ method = "dynamic", duration = 1 s, step = 2 ms }}
        show u: history(bob, "ux") under w""")
    times = np.linspace(0, 1, 501)
    exact = -2 / (100 - 36) * (np.sin(6 * times) - 0.6 * np.sin(10 * times))
    assert [row["value"] for row in found.shown["u"]] == pytest.approx(exact, abs=2e-5)


def test_forces_and_reactions_are_those_of_moving_the_supports():
    """With consistent masses of a beam and a bar, and cladding that its sides share unevenly."""
    found = run(f"""{POST}node far = (3, 0, 0) m
        node side = (1, 0, 5) m
        bar prop: far -- side -- top {{ section = sec }}
        bar tie: foot -- side {{ section = sec }}
        panel wall: foot -- side -- top {{ mass = 50 kg/m^2 }}
        support far: pinned
        support side: y
        fn phase() = 40 * time / 1 s
        load relative {{ ground_acceleration: (1, 0, 1) * 1.6 m/s^2 * sin(phase()) }}
        load whole {{ displace [foot, far]: (1, 0, 1) * 1 mm * (phase() - sin(phase())) }}
        analyze {{ method = "dynamic", duration = 0.12 s, step = 1 ms, dissipation = 0.5 }}
        show bent: post.moment under [relative, whole]
        show shear: post.shear under [relative, whole]""")
    relative, whole = found.to_dict()["histories"].values()
    for key in ("reactions", "forces"):
        expected = np.array(whole[key]["peak"])
        assert relative[key]["peak"] == pytest.approx(expected, abs=0.01 * np.abs(expected).max())
    for name in ("bent", "shear"):
        assert found.shown[name]["relative"] == pytest.approx(found.shown[name]["whole"], rel=0.01)


def test_spectra_of_a_load_combine_by_squares_and_loads_add_their_sizes():
    found = run(f"""{BOB}{QUAKE}
        load both {{
          response_spectrum: flat {{ along = (1, 0, 0) }}
          response_spectrum: flat {{ along = (3, 4, 0) }}
        }}
        load dead {{ point bob: (-4, 0, 0) N }}
        combo all_ = dead + quake - 0.3 * both
        let size = 30 mm * (1 + 0.3 * sqrt(1 + 0.6^2))
        goal peak: bob.ux == -10 mm - size within 1e-4 % under all_
        goal most: statistics(bob, "ux").greatest == size - 10 mm within 1e-4 % under all_
        goal across: bob.reaction_y == 0.3 * 0.8 * 12 N within 1e-4 % under all_""")
    assert_passes(found)


def test_a_goal_is_checked_at_the_lesser_swing_too():
    found = run(f"{BOB}{QUAKE}load dead {{ point bob: (4, 0, 0) N }}\ngoal g: bob.ux >= 0 under dead + quake")
    assert not found.ok


def test_a_component_is_combined_in_the_axes_that_it_is_read_in():
    found = run(f"""{BOB}load quake {{ response_spectrum: flat {{ along = (1, 1, 0) }} }}
        part gauge() {{ show u: bob.uy under quake }}
        place turned = gauge() {{ turn = 45 deg }}""")
    expected = cqc(np.array([-3 / 100, 3 / 225]) / 2, np.array([10.0, 15.0]))
    assert list(found.shown.values()) == [pytest.approx(expected)]


def test_a_cantilever_has_the_modes_and_missing_mass_of_the_continuous_beam():
    found = run(f"{POST}{FLAT}{QUAKE}show bow: post.deflection under quake")
    roots = np.array(
        [optimize.brentq(lambda x: np.cos(x) * np.cosh(x) + 1, k - 1, k + 1) for k in (2, 5, 8, 11)]
    )
    ratios = (np.cosh(roots) + np.cos(roots)) / (np.sinh(roots) + np.sin(roots))
    data = shaken(found)
    count = np.count_nonzero(np.array(data["spectra"][0]["mass_shares"]) > 1e-6)
    assert count == 4 and data["spectra"][0]["covered"] >= 0.9
    omegas, shares, levers = (
        roots**2 * np.sqrt(2e6 / 80 / 6**4),
        (2 * ratios / roots) ** 2,
        1 / (ratios * roots),
    )
    shear = 480 * 3 * np.hypot(cqc(shares, omegas), 1 - shares.sum())
    moment = 480 * 3 * 6 * np.hypot(cqc(shares * levers, omegas), 0.5 - shares @ levers)
    sway = 3 * cqc(4 * ratios / roots * [1, -1, 1, -1] / omegas**2, omegas)
    assert data["reactions"]["greatest"][0][0] == pytest.approx(shear, rel=1e-3)
    assert data["shear"]["peak"] == pytest.approx([shear], rel=3e-3)
    assert data["reaction_moments"]["least"][0][1] == pytest.approx(-moment, rel=1e-3)
    assert data["moment"]["peak"] == pytest.approx([moment], rel=1e-3)
    assert data["safety_factor"]["least"] == pytest.approx([300e6 * 200e-6 / moment], rel=1e-3)
    assert data["displacements"]["peak"][1][0] == pytest.approx(sway, rel=1e-3)
    assert found.shown["bow"] == pytest.approx(0.1674 * sway, rel=0.03)  # the first mode, from its chord


def test_a_chain_of_bars_agrees_with_its_own_matrices():
    """One mode has over 90 % of the free mass, and the missing mass has the acceleration of no period."""
    found = run(f"""{STEEL}section sec {{ material = steel, area = 1 cm^2 }}
        for i in 0..2 {{ node n[i] = (i, 0, 0) m }}
        bar chain: n[0] -- n[1] -- n[2] {{ section = sec }}
        support n: y z
        support n[0]: x
        fn f(T) = if T > 0 s then 3 m/s^2 else 2 m/s^2
        load quake {{ response_spectrum: f {{ along = (1, 0, 0) }} }}""")
    k, m = (
        2e7 * np.array([[1, -1, 0], [-1, 2, -1], [0, -1, 1]]),
        0.8 / 6 * np.array([[2, 1, 0], [1, 4, 1], [0, 1, 2]]),
    )
    factors = linalg.eigh(k[1:, 1:], m[1:, 1:])[1].T @ m.sum(axis=1)[1:]
    size, data = np.hypot(3 * factors[0] ** 2, 2 * (1.6 - factors[0] ** 2)), shaken(found)
    assert data["spectra"][0]["mass_shares"] == pytest.approx([factors[0] ** 2 / (factors @ factors)])
    assert data["reactions"]["greatest"][0][0] == pytest.approx(size)
    assert data["forces"]["least"][0] == pytest.approx(-size)


def test_the_modes_are_those_under_the_rest_of_the_load():
    """A pendulum has the stiffness of its weight alone."""
    pendulum = f"""{FLAT}{QUAKE}material wire {{ E = 100 GPa }}
        node hook = (0, 0, 0) m
        node bob = (0, 0, -2) m
        bar rod: hook -- bob {{ section = section(material = wire, area = 10 cm^2, mass = 0 kg/m) }}
        support hook: pinned
        mass bob: 10 kg
        load dead {{ self_weight }}
    """
    assert_passes(
        run(
            f"{pendulum}combo c = dead + quake\ngoal g: bob.ux == 2 m * flat(0 s) / gravity within 0.01 % under c"
        )
    )
    assert "no period" in refusal(f"{pendulum}analyze quake", tensodsl.NoSolution)


def test_moments_about_two_axes_and_of_two_loads_are_on_the_safe_side():
    found = run(f"""{POST.replace("density = 8000", "density = 1e-6")}{FLAT}mass top: 100 kg
        load quake {{ response_spectrum: flat {{ along = (0, 1, 0) }} }}
        load wind {{ point top: (-40, 30, 0) N }}
        combo c = wind + quake
        goal bent: post.moment == 6 * sqrt(40^2 + 330^2) * 1 N*m within 0.01 % under c
        goal stress: post.von_mises == 6 * (40 + 330) * 1 N*m / sec.Sy within 0.01 % under c""")
    assert_passes(found)


@pytest.mark.parametrize(("pull", "warning"), [("160 N", None), ("140 N", "would slacken `left`")])
def test_a_cable_that_would_go_slack_is_told(pull, warning):
    found = run(f"{GUYED}{QUAKE}goal taut: not cables.slack under quake", pull=pull)
    assert shaken(found)["forces"]["least"] == pytest.approx([float(pull[:3]) - 150] * 2, abs=1e-3)
    assert found.ok == (warning is None)
    assert warning in messages(found) if warning else not found.diagnostics


def test_a_slack_cable_is_left_out_and_told():
    text = GUYED.replace("support bob: y z", "support bob: y z { kx = 1 kN/m }").replace(", force = pull", "")
    found = run(text + QUAKE)
    assert "the modes leave out `left`" in messages(found)
    assert np.array(shaken(found)["reactions"]["peak"])[:, 0] == pytest.approx([0, 300, 0], abs=1e-4)


def test_cloth_forces_cover_both_senses_of_the_equivalent_load():
    """A heavy node has all the mass that matters, so its one mode is the static deflection."""
    text = f"""{CLOTH}mass sheet.inner_nodes: 500 t
        {QUAKE}load push {{ ground_acceleration: (0.003, 0, 0) m/s^2 }}
        combo c = quake / 1000
        analyze [c, push, -push]"""
    found = run(text)
    states, data = [one["membranes"] for one in found.to_dict()["states"].values()], shaken(found, "c")
    assert not found.diagnostics
    assert data["n_warp"]["greatest"] == pytest.approx(
        np.max([one["n_warp"] for one in states], axis=0), rel=1e-3
    )
    for one in states:
        assert (np.array(data["n1"]["greatest"]) > 0.999 * np.array(one["n1"])).all()
        assert (np.array(data["n2"]["least"]) < 1.001 * np.array(one["n2"])).all()
        assert (np.array(data["utilisation"]["greatest"]) > 0.999 * np.array(one["utilisation"])).all()
    assert "may yield" in messages(run(text.replace("fy = 20 MPa", "fy = 2.2 MPa, hardening = 5 %")))
    assert "cannot give `ponds`" in refusal(f"{text}\ngoal dry: not skin.ponds under c")
    assert "may wrinkle" in messages(run(text, stress="0.3 kN/m"))


def test_too_many_modes_are_told_and_the_rest_has_the_greatest_acceleration(monkeypatch):
    monkeypatch.setattr(limits, "MODES", 2)
    found = run(f"{POST}fn flat(T) = if T > 0 s then 3 m/s^2 else 1 m/s^2\n{QUAKE}")
    assert "needs more than 2 modes" in messages(found)
    assert shaken(found)["spectra"][0]["rigid_acceleration"] == 3


@pytest.mark.parametrize("loss", ["stage cut { remove left }\nload rest { }", "load rest { remove left }"])
def test_a_removed_member_has_no_stiffness_and_no_mass(loss):
    bars = GUYED.replace("cable", "bar").replace(", force = pull", "").replace("0 kg/m", "30 kg/m")
    found = run(f"""{bars}{QUAKE}{loss}
        load push {{ ground_acceleration: (3, 0, 0) m/s^2 }}
        load jolt {{ ground_acceleration: (if time > 0 s then 3 else 0) * (1, 0, 0) m/s^2 }}
        analyze rest + jolt {{ method = "dynamic", duration = 40 ms, step = 0.2 ms }}
        goal spectrum: bob.ux == 115 * 3 N / (1 MN/m) within 0.01 % under rest + quake
        goal static: b.reaction_x == 130 * 3 N within 0.01 % under rest + push
        goal history: bob.ux == -2 * 115 * 3 N / (1 MN/m) within 0.1 % under rest + jolt""")
    assert_passes(found)


def test_a_spectrum_has_the_prestress_of_the_stage_that_it_follows():
    found = run(f"""{GUYED.replace("support bob: y z", "support bob: z")}
        stage slight {{ }}
        stage tight {{ shorten cables: 3 mm }}
        load quake {{ response_spectrum: flat {{ along = (0, 1, 0) }} }}
        goal before: bob.uy == 300 N / (2 kN/m) within 0.01 % under slight + quake
        goal after: bob.uy == 300 N / (8 kN/m) within 1 % under quake""")
    assert_passes(found)


@pytest.mark.parametrize(("factor", "lifts"), [(3.2, False), (3.3, True)])
def test_a_support_that_would_lift_is_told(factor, lifts):
    found = run(f"""{FLAT}node bob = (0, 0, 0)
        support bob: x y
        support bob: z {{ one_way = true }}
        mass bob: 10 kg
        load dead {{ self_weight }}
        load quake {{ response_spectrum: flat {{ along = up }} }}
        combo c = dead + {factor} * quake""")
    assert shaken(found, "c")["reactions"]["least"][0][2] == pytest.approx(98.0665 - 30 * factor, abs=0.04)
    assert ("would lift `bob`" in messages(found)) == lifts


@pytest.mark.parametrize("hardening", ["", ", hardening = 5 %"])
def test_a_member_past_its_strength_is_told(hardening):
    bars = GUYED.replace("cable", "bar").replace("E = 100 GPa", f"E = 100 GPa, fy = 110 MPa{hardening}")
    assert "yield" in messages(run(bars + QUAKE))
    assert not run(bars + QUAKE, pull="0.9 kN").diagnostics


def test_a_deep_cable_in_one_piece_is_told():
    text = GUYED.replace("0 kg/m", "1 kg/m").replace("force = pull", "rest_length = 1.01 m")
    text += "load quake { self_weight; response_spectrum: flat { along = up } }"
    assert "would bounce between the nodes" in messages(run(text))


def test_a_record_is_read_from_a_table():
    text = f"""{BOB}let taped = read_table("record.csv", units = record(t = 1 s, a = gravity))
        load w {{ ground_acceleration: (1, 0, 0) * interpolate(time, taped.t, taped.a) }}
        analyze w {{ method = "dynamic", duration = 0.5 s, step = 5 ms }}
        goal ramp: bob.ux == -0.1 * gravity * (0.5 - sin(5) / 10) / 100 * 1 s^2 within 0.1 % under w"""
    assert_passes(run(text, {"record.csv": "t,a\n0,0\n1,0.1\n"}))


def test_the_report_tells_the_modes_and_their_mass(tmp_path):
    (tmp_path / "bob.tns").write_text(BOB + QUAKE)
    told = "2 modes up to 2.39 Hz, with 100 % of the free mass of 4 kg"
    assert told in tns("run", tmp_path / "bob.tns", "--html", tmp_path / "bob.html", columns=200).out
    assert told in (tmp_path / "bob.html").read_text(encoding="utf-8")


def test_the_optimizer_sizes_for_a_spectrum():
    found = run(f"""{STEEL}{FLAT}{QUAKE}node a = (0, 0, 0) m
        node b = (1, 0, 0) m
        bar link: a -- b {{ section = section(material = steel, area = 10 cm^2) }}
        support a: pinned
        support b: y z
        mass b: 10 t
        size link: 1 cm^2..20 cm^2
        minimize sum(link.mass)
        goal strong: abs(link.stress) <= 100 MPa under quake""")
    assert found.to_dict()["mass"]["members"] == pytest.approx(8000 * 3e-4, rel=2e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ground_acceleration: 0", "belongs inside a load"),
        ("load q { ground_acceleration: (1, 0, 0) m }", "must be an acceleration"),
        ("load q { symmetry cyclic(2) { ground_acceleration: 0 } }", "no symmetric copies"),
        ("load q { ground_acceleration: (1, 0, 0) m/s^3 * time }", "varies in time"),
        ("load q { response_spectrum: flat }", "needs a direction"),
        ("load q { response_spectrum: 3 m/s^2 { along = up } }", "the name of a function"),
        ("load q { response_spectrum: flat { along = up, damping = 5 } }", "between 0 and 100 %"),
        ("fn f(T) = 3\nload q { response_spectrum: f { along = up } }", "must be an acceleration"),
        (
            "fn f(T) = (abs(T - 0.6 s) - 0.1 s) * 1 m/s^3\nload q { response_spectrum: f { along = up } }",
            "is negative",
        ),
        ("stage s { response_spectrum: flat { along = up } }", "a stage cannot take"),
        (f"{QUAKE}stage s {{ apply quake }}", "a stage cannot take `quake`"),
        (f"{QUAKE}buckling quake", "`buckling` cannot take `quake`"),
        (f"{QUAKE}load w {{ self_weight }}\nbuckling w {{ held = quake }}", "`buckling` cannot take `quake`"),
        (f"{QUAKE}modes 1 under quake", "`modes` cannot take `quake`"),
        (
            f'{QUAKE}analyze {{ method = "dynamic", duration = 1 s, step = 1 s }}',
            "a time history cannot take",
        ),
        (f"{QUAKE}goal g: stable under quake", "not to a response spectrum"),
        (f'{QUAKE}show h: history(bob, "ux") under quake', "no course in time"),
        (f'{QUAKE}show h: statistics(bob, "ux", 3) under quake', "no deviation"),
    ],
)
def test_refusals(text, message):
    assert message in refusal(BOB + text)


def test_the_keywords_stay_legal_as_names():
    text = "let ground_acceleration = 2\nfn response_spectrum(x) = x\nshow v: response_spectrum(ground_acceleration)"
    assert run(text).shown["v"] == 2
