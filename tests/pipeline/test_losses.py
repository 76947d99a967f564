"""A loop that tries each cable in turn, and the table of losses."""

import json

import numpy as np
import pytest

import tensodsl
from tensodsl.cli import main
from tensodsl.solvers.system.assembly import Assembler
from tests.running import refusal, run, value

WEIGHT = 1000 * 9.80665
HANGERS = """
node bob = (0, 0, 0) m
node hook = (0, 0, 10) m
fn wire(area) = section(material = material(E = 100 GPa STRENGTH), area = area * 1 mm^2, mass = 0 kg/m)
for i in 1..3 { cable hanger[i]: bob -- hook { section = wire([100, 300, 200][i]), alongside = true } }
support hook: pinned
support bob: x y
mass bob: 1 t
load dead { self_weight }
"""
SWEEP = """
for c in cables {
  load gone[c] { remove c }
  combo lost[c] = dead + gone[c]
}
"""


def hangers(strength=""):
    return HANGERS.replace("STRENGTH", strength)


def test_the_loss_that_uses_most_strength_is_the_worst():
    result = run(hangers(", fy = 100 MPa") + SWEEP + "show one: bob.uz under lost[hanger[1]]")
    losses = result.to_dict()["losses"]
    assert (losses["worst"], losses["ranked_by"]) == ("hanger[2]", "strength")
    assert list(losses["states"]) == ["lost[hanger[2]]", "lost[hanger[3]]", "lost[hanger[1]]"]
    used = [one["strength"]["value"] for one in losses["states"].values()]
    assert used == pytest.approx(WEIGHT / np.array([300, 400, 500]) / 100)
    assert result.shown["one"] == pytest.approx(-WEIGHT * 10 / 50e6)


def test_with_no_strength_the_greatest_force_decides():
    losses = run(hangers() + SWEEP).to_dict()["losses"]
    assert (losses["worst"], losses["ranked_by"]) == ("hanger[3]", "force")
    assert losses["states"]["lost[hanger[3]]"]["force"] == {
        "value": pytest.approx(0.75 * WEIGHT),
        "at": "hanger[2]",
    }


def test_sudden_losses_are_ranked_by_their_peaks():
    sweep = SWEEP.replace("remove c", "remove c { at = 0 s }")
    result = run(hangers() + sweep + 'analyze lost { method = "dynamic", duration = 60 ms, step = 1 ms }')
    peak = result.to_dict()["losses"]["states"]["lost[hanger[3]]"]["force"]["value"]
    assert peak == pytest.approx(300 * WEIGHT * (2 / 400 - 1 / 600), rel=1e-3)


def test_the_report_names_the_worst(tmp_path, capsys):
    (tmp_path / "spec.tns").write_text(hangers() + SWEEP)
    assert main(["run", str(tmp_path / "spec.tns")]) == 0
    report = capsys.readouterr().out
    assert "hanger[3], which gives the greatest force" in report
    assert "without hanger[2], by 3.27 mm" in report


def lamps(count):
    """A chain below the bob, which falls if any link is lost."""
    return f"""node lamp = [(0, 0, -i) * 1 m for i in 1..{count}]
        cable link[1]: bob -- lamp[1] {{ section = wire(10) }}
        for i in 2..{count} {{ cable link[i]: lamp[i - 1] -- lamp[i] {{ section = wire(10) }} }}
        mass lamp: 5 kg"""


def test_a_loss_with_no_equilibrium_is_the_worst():
    told = refusal(hangers() + lamps(2) + SWEEP, tensodsl.NoSolution)
    assert "the worst loss is that of `link[1]`" in told
    assert "nor is one found without `link[2]`" in told


def test_losses_with_no_equilibrium_head_the_table_of_all(tmp_path, capsys):
    (tmp_path / "spec.tns").write_text(hangers() + lamps(6) + SWEEP)
    assert main(["run", str(tmp_path / "spec.tns"), "--json", str(tmp_path / "out.json")]) == 3
    report, written = capsys.readouterr().out, json.loads((tmp_path / "out.json").read_text())
    assert report.count("NO EQUILIBRIUM") == 6 and "link[1], which leaves no equilibrium" in report
    states = written["losses"]["states"]
    assert not written["ok"] and [one["equilibrium"] for one in states.values()] == [False] * 6 + [True] * 3
    assert states["lost[hanger[3]]"]["force"]["value"] == pytest.approx(0.75 * 1.03 * WEIGHT)


def test_a_sweep_that_starts_with_five_failures_is_given_up():
    told = refusal(hangers() + lamps(6) + SWEEP.replace("in cables", "in link"), tensodsl.NoSolution)
    assert "`link[5]`, each in turn" in told and "the states after these are not tried" in told


NET = """
fn saddle(u, v) = (12 * u, 12 * v, (2 * u - 1)^2 - (2 * v - 1)^2) m
mesh roof = grid(saddle, 6, 6)
support roof.boundary: pinned
section rope { material = material(E = 160 GPa), area = 200 mm^2 }
cable net: roof.inner_edges { section = rope, force = 10 kN/m * .length }
load snow { point roof.inner_nodes: 2 kN * down }
for i in 1..6 {
  load gone[i] { remove net[9 * i] }
  combo lost[i] = snow + gone[i]
}
"""


def test_the_losses_of_a_net_share_one_numbering_and_are_in_equilibrium(monkeypatch):
    numbered, number = [], Assembler._number
    monkeypatch.setattr(Assembler, "_number", lambda *given: numbered.append(number(*given)))
    result = run(NET)
    assert len(numbered) == 1
    first, second = result.ends.T
    is_inner = (np.abs(result.positions[:, :2] - 6) < 5).all(axis=1)
    for state in result.states.values():
        chords = np.subtract(*(result.positions + state.displacements)[[second, first]])
        length = np.linalg.norm(chords, axis=1)
        force = 32e6 * np.maximum(length / result.rest_lengths - 1, 0) * ~state.absent
        net = np.zeros(result.positions.shape)
        np.add.at(net, first, pulls := chords * (force / length)[:, None])
        np.add.at(net, second, -pulls)
        assert state.absent.sum() == 1 and np.abs(net[is_inner] - [0, 0, 2e3]).max() < 1e-3


def test_a_mixed_set_is_no_index():
    assert "one element, or one whole declaration" in refusal(
        hangers() + "load gone[cables] { remove cables }"
    )


def test_random_errors_are_normal_and_repeat():
    row = "node p = [(i, 0, 0) * 1 m for i in 1..2000]"
    first, again, part, other = map(
        np.array,
        value(
            "[random_normal(p, 1), random_normal(p, 1), random_normal(p[[9, 5]], 1), random_normal(p, 2)]",
            row,
        ),
    )
    assert (first == again).all()
    assert (part == first[[8, 4]]).all()
    # Each is within four standard errors.
    assert [first.mean(), first.std() - 1, first @ other / 2000] == pytest.approx([0, 0, 0], abs=0.09)
