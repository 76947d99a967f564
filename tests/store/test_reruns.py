"""A run with the store gives what a fresh run gives, whatever has changed, and solves only what it must."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest

import tensodsl
from tensodsl.cli.view import tasks
from tensodsl.language.spec import Spec
from tensodsl.sources import Bundle
from tests.commands import HANGER, tns

CANOPY = """
title "Canopy"
use "parts.tns"
param gust = 100 N
material steel { E = 200 GPa, nu = 0.3, density = 7850 kg/m^3, alpha = 1.2e-5 K^-1 }
section wire { material = steel, area = 1 cm^2 }
node corner = [(0, 0, 1), (2, 0, 0), (2, 2, 1), (0, 2, 0)] m
node middle = (1, 1, 0.5) m
support corner: pinned
cable tie: corner -- middle { section = wire, force = 5 kN }
panel roof: [corner[1], corner[2], middle]
mass middle: 10 kg
load dead { self_weight }
load wind {
  point middle: (gust + extra() + sum(read_table("loads.csv").force)) * up
  line tie: 10 N/m * down
  area roof: 20 Pa * down
  pressure roof: 30 Pa
  temperature tie: 4 K
  displace corner[1]: (0.1, 0, 0) mm
  shorten tie[2]: 0.2 mm
  ground_acceleration: (0.5, 0, 0) m/s^2
}
combo both = dead + 1.5 * wind
analyze both { method = "nonlinear" }
goal stiff: abs(middle.uz) <= 50 mm under both
"""
FILES = {"parts.tns": "fn extra() = 7 N", "loads.csv": "force [N]\n11\n"}

ARM = """
material steel { E = 200 GPa, nu = 0.3, density = 7850 kg/m^3 }
node root = (0, 0, 0) m
node tip = (6, 0, 0) m
beam arm: root -- tip { section = section(material = steel, area = 50 cm^2, Iy = 3e4 cm^4, Iz = 3e4 cm^4, J = 6e4 cm^4) }
support root: fixed
load twist { moment tip: (1, 0, 0) N*m }
stage built { apply twist }
load more { moment tip: (2, 0, 0) N*m }
analyze more
"""
BRACKET = """
section rod { material = material(E = 200 GPa, density = 7850 kg/m^3), area = 2 cm^2 }
node root = (0, 0, 0) m
node tip = (6, 0, 0) m
node head = (0, 0, 4) m
bar arm: root -- tip { section = rod }
bar stay: head -- tip { section = rod }
support [root, head]: pinned
support tip: y
load dead { self_weight }
load snow { line arm: 2 kN/m * down }
"""
STAGES = f"""{BRACKET}
stage propped {{ support tip: z; apply dead }}
stage stayed {{ add stay {{ fitted = true }}; jack stay: 5 kN }}
stage freed {{ release tip: z }}
show sag: tip.uz under snow
"""
TUNED = f"""{BRACKET}
fn level() = 1 mm
tune stay: tip.uz == level() under dead
goal strong: stay.force <= 200 kN under dead
"""
TANK = """
node tank = (0, 0, 0)
support tank: y z { kx = 400 kN/m }
mass tank: 1 t
fn design(T) = interpolate(T, [0, 0.1, 0.4, 2] s, [2, 5, 5, 1] m/s^2)
load quake { response_spectrum: design { along = (1, 0, 0), damping = 5 % } }
load jolt { point tank: (1, 0, 0) * (if time > 7.5 ms then 2 kN else 1 kN) }
analyze jolt { method = "dynamic", duration = 10 ms, step = 1 ms }
show moved: tank.ux under [quake, jolt]
modes 1
"""
SAIL = """
fn field(x, y) = (3, 3, 0.5) kN/m
mesh sail = membrane_mesh([(-4, -4, 2), (4, -4, -2), (4, 4, 2), (-4, 4, -2)] m, 5 m)
support sail.boundary: pinned
membrane cloth: sail.faces { projected = field, warp = (1, 0, 0), material = material(E = 1 GPa, nu = 0.3), thickness = 1 mm }
formfind
load rain { area cloth: 100 Pa * down; creep cloth: 10 %; pond cloth { level = 0.1 m } }
show sag: min(sail.nodes.uz) under rain
show panels: cutting_pattern(cloth, 20 m)
"""
CUSHION = """
fn bulge(x, y) = 0.3 m * (1 - (x^2 + y^2) / (2 m)^2)
fn belly(x, y) = -bulge(x, y)
mesh upper = polar_grid(2 m, 1, 4, bulge)
mesh lower = polar_grid(2 m, 1, 4, belly)
support upper.boundary: pinned
membrane foil: [upper.faces, lower.faces] { material = material(E = 1 GPa, nu = 0.3), thickness = 1 mm, prestress = 1 kN/m }
chamber air: foil { pressure = 300 Pa }
formfind
load sun { temperature air: 10 K }
stage warm { apply sun }
"""
HOIST = """
material wire { E = 100 GPa, fy = 99 MPa, hardening = 50 % }
node winch = (-3, 0, 0) m
node saddle = (0, 0, 4) m
node hook = (0, 0, 0) m
node crate = (0, 0, -1) m
section strand { material = material(E = 100 GPa), area = 20 mm^2 }
cable rope: winch -- saddle -- hook { section = strand, sliding = true, friction = 0.1 }
bar link: hook -- crate { section = section(material = wire, area = 20 mm^2) }
support [winch, saddle]: pinned
support [hook, crate]: x y
support crate: z { one_way = true, gap = 1 m }
load weight { point crate: 2 kN * down }
load less { point crate: 1 kN * up }
stage hung { apply weight }
show height: crate.uz under less
"""
HUNG = """
section wire { material = material(E = 100 GPa), area = 80 mm^2 }
node bob = (0, 0, 0) m
node hook = [(-4, 0, 3), (0, 0, 3), (4, 0, 3)] m
cable hanger: bob -- hook { section = wire }
support hook: pinned
support bob: y
load first { point bob: 10 kN * down }
load second { point bob: (1, 0, -1) * (hanger[1].force under first); remove hanger[2] }
analyze
"""
TRUSS = """
section rod { material = material(E = 100 GPa), area = 80 mm^2 }
node apex = (0, 0, 0.2) m
node foot = [(-1, 0, 0), (1, 0, 0)] m
node anchor = (0, 0, -1) m
strut leg: apex -- foot { section = rod }
cable tie: apex -- anchor { section = rod }
support [foot, anchor]: pinned
support apex: x y
prestress tie: 1 kN
load push { point apex: 1 kN * down }
buckling push { up_to = 2 }
"""
CHOICE = """
title "Choice"
param area = 1 cm^2
vary area: [1, 2, 3] cm^2
node top = (0, 0, 2) m
node hook = (0, 0, 0) m
support top: pinned
cable rope: top -- hook { section = section(material = material(E = 200 GPa), area = area) }
load lamp { point hook: sum(read_table("loads.csv").force) * 1000 * down }
goal stretch: abs(hook.uz) <= 0.6 mm under lamp
minimize area
"""

CHANGES = {
    CANOPY: [
        ("(1, 1, 0.5)", "(1, 1.01, 0.5)"),
        ("corner: pinned", "corner: pinned\nsupport middle: x"),
        ("1 cm^2", "1.1 cm^2"),
        ("200 GPa", "190 GPa"),
        ("7850", "7800"),
        ("5 kN", "6 kN"),
        ("10 kg", "12 kg"),
        ("{ self_weight }", "{ }"),
        ("100 N", "101 N"),
        ("10 N/m", "11 N/m"),
        ("20 Pa", "21 Pa"),
        ("30 Pa", "31 Pa"),
        ("4 K", "5 K"),
        ("(0.1, 0, 0)", "(0, 0.1, 0)"),
        ("0.2 mm", "0.3 mm"),
        ("(0.5, 0, 0)", "(0.6, 0, 0)"),
        ("1.5 *", "1.35 *"),
        ('"nonlinear"', '"linear"'),
        ('"nonlinear"', '"nonlinear", settle = true'),
        ("7 N", "8 N"),
        ("\n11\n", "\n12\n"),
    ],
    STAGES: [
        ("jack stay: 5 kN", "jack stay: 6 kN"),
        ("release tip: z", "apply 0.1 * dead"),
        ("2 kN/m", "3 kN/m"),
    ],
    ARM: [("(2, 0, 0)", "(3, 0, 0)")],
    TUNED: [("= 1 mm", "= 2 mm"), ("7850", "7000")],
    TANK: [
        ("2 kN", "3 kN"),
        ("5, 5, 1]", "5, 6, 1]"),
        ("1 t", "2 t"),
        ("step = 1 ms", "step = 1 ms, damping = 2 %"),
    ],
    SAIL: [
        ("(3, 3, 0.5)", "(3, 3.5, 0.5)"),
        ("0.1 m", "0.2 m"),
        ("10 %", "20 %"),
        ("(4, 4, 2)", "(4, 4, 1)"),
        ("20 m)", "21 m)"),
    ],
    CUSHION: [("300 Pa", "310 Pa"), ("10 K", "11 K")],
    HOIST: [("1 kN * up", "1.5 kN * up")],
    HUNG: [("10 kN", "12 kN"), ("hanger[2]", "hanger[3]")],
    TRUSS: [("1 kN * down", "2 kN * down")],
    CHOICE: [("0.6 mm", "0.4 mm"), ("\n11\n", "\n13\n")],
}
NAMES = "canopy", "stages", "arm", "tuned", "tank", "sail", "cushion", "hoist", "hung", "truss", "choice"


@pytest.fixture
def write(tmp_path):
    def written(text, old="", new=""):
        for name, content in {"spec.tns": text, **FILES}.items():
            (tmp_path / name).write_text(content.replace(old, new))
        return tmp_path / "spec.tns"

    return written


def results(path, store=True, **params):
    return json.dumps(tensodsl.run(path, params, store=store).to_dict(), sort_keys=True)


@pytest.mark.parametrize("text", CHANGES, ids=NAMES)
def test_a_rerun_solves_nothing_and_no_change_is_missed(text, folder, write, work):
    first = results(write(text))
    assert work["factorized"]
    work.clear()
    assert results(write(text)) == first
    assert not work
    for change in CHANGES[text]:
        path = write(text, *change)
        assert first != results(path) == results(path, store=False), change
    assert not work["refused"]


@pytest.mark.parametrize("text", [CANOPY, TUNED, CHOICE], ids=["canopy", "tuned", "choice"])
def test_another_title_or_goal_solves_nothing(text, folder, write, work):
    results(write(text))
    work.clear()
    changed = text.replace('title "', 'title "New ').replace("<= 50 mm", "<= 1 mm").replace("200 kN", "1 N")
    kept = results(write(changed))
    assert not work
    assert kept == results(write(changed), store=False)


def test_a_load_in_time_is_evaluated_again_only_after_a_change_that_it_may_read(
    folder, write, work, monkeypatch
):
    results(write(TANK))
    times, loading = [], Spec.loading
    monkeypatch.setattr(Spec, "loading", lambda *given: times.append(given[3:]) or loading(*given))
    for more, is_evaluated in [
        ("goal calm: tank.ux < 1 m under jolt", False),
        ("let a = 1", True),
        ("let a = 1", False),
    ]:
        times.clear()
        work.clear()
        results(write(TANK + more))
        assert ((0.003,) in times) == is_evaluated
        assert not work["factorized"]


def test_a_param_that_is_set_is_not_missed(folder, write):
    path = write(TUNED.replace("fn level() = 1 mm", "param aim = 1 mm\nfn level() = aim"))
    assert results(path) != results(path, aim="2 mm") == results(path, store=False, aim="2 mm")


@pytest.mark.parametrize(
    ("text", "change"),
    [(HUNG, ("(1, 0, -1)", "(0.5, 0, -1)")), (STAGES, ("2 kN/m", "3 kN/m"))],
    ids=["plain", "staged"],
)
def test_the_view_solves_only_the_state_of_a_changed_load(text, change, folder, write, work):
    tasks.solved(tasks.Job(write(text), {}, Bundle(), uses_store=True))
    work.clear()
    job = tasks.Job(write(text, *change), {}, Bundle(), uses_store=True)
    view = tasks.solved(job)
    assert work["written"] == 1
    assert view.frame == tasks.solved(job._replace(uses_store=False)).frame


@pytest.mark.parametrize(
    "command",
    [["run", "--detail"], ["export", "out.py", "--state", "snow"], ["explain", "low"], ["diff", "spec.tns"]],
)
def test_each_command_shares_the_store_unless_told_not_to(command, folder, write, work, monkeypatch):
    monkeypatch.chdir(write(BRACKET + "stage built { apply dead }\ngoal low: tip.uz < 0 m under snow").parent)

    def outputs(*flags):
        return tns(command[0], "spec.tns", *command[1:], *flags), [
            one.read_text() for one in Path().glob("out.*")
        ]

    fresh = outputs("--no-store")
    assert fresh[0].code == 0
    assert not folder.exists()
    results("spec.tns")
    work.clear()
    assert outputs() == fresh
    assert not work


def test_nothing_is_kept_unasked_in_python_in_a_sweep_or_with_the_switch_off(folder, hanger, monkeypatch):
    tensodsl.run(hanger)
    assert tns("sweep", hanger, "--over", "weight=1kN,2kN").code == 0
    monkeypatch.setenv("TNS_STORE", "0")
    assert tns("run", hanger).code == 0
    assert not folder.exists()


def test_trial_designs_are_not_kept(folder, write):
    results(write(CHOICE.replace("vary area: [1, 2, 3] cm^2", "").replace("minimize area", "")))
    of_one_design = len(list(folder.iterdir()))
    shutil.rmtree(folder)
    results(write(CHOICE))
    assert len(list(folder.iterdir())) == of_one_design + 1


def test_a_failure_is_not_kept(folder, write, work):
    with pytest.raises(tensodsl.NoSolution):
        results(write(HANGER, "support top: pinned", "support top: x y"))
    assert not list(folder.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_forks_keep_their_states(folder, write, work, monkeypatch):
    monkeypatch.setattr("tensodsl.pipeline.parallel._WORTH_FORKING", 0)
    path = write(HANGER + "for k in 1..6 { load lamps[k] { point hook: k * 1 kN * down } }\nanalyze")
    first = tns("run", path, "--jobs", 3)
    work.clear()
    monkeypatch.setattr("tensodsl.pipeline.parallel.Pool", None)
    assert tns("run", path, "--jobs", 3) == first
    assert not work


def test_a_switch_of_the_environment_is_in_the_key(folder, hanger, work, monkeypatch):
    results(hanger)
    work.clear()
    monkeypatch.setenv("TNS_FAST", "1" if os.environ.get("TNS_FAST") == "0" else "0")
    results(hanger)
    assert work["factorized"]
