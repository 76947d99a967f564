"""An ordinary structure converges, and one that cannot is told the cause."""

import numpy as np
import pytest

import tensodsl
from tests.robustness.mutations import seeds
from tests.running import assert_passes, refusal, run

CUSHION = """
fn above(x, y) = 0.4 m - (x^2 + y^2) / 10 m
fn below(x, y) = -above(x, y)
mesh upper = polar_grid(2 m, 2, 8, above)
mesh lower = polar_grid(2 m, 2, 8, below)
support upper.boundary: pinned
membrane top: upper.faces
membrane bottom: lower.faces
set membranes { material = material(E = 800 MPa, nu = 0.4), thickness = 0.25 mm, prestress = 0.75 kN/m }
chamber air: [top, bottom] { pressure = 300 Pa }
formfind
analyze { settle = true }
"""


@pytest.mark.parametrize("snow", [0, 100])
def test_the_other_layer_of_a_burst_cushion_comes_down(snow):
    text = f"""{CUSHION}
load burst {{ remove bottom; area top: {snow} Pa * down {{ on = "plan" }} }}
goal empty: air.pressure == 0 Pa within 0.001 Pa under burst
goal carried: sum(nodes.reaction_z) == {snow} Pa * sum(top.plan_area) within 0.001 N under burst
goal down_: upper.centre.uz < -0.1 m under burst
"""
    assert run(text).ok


@pytest.mark.parametrize("request_", ['analyze { method = "linear" }', "buckling w { imperfection = 1 mm }"])
def test_linear_analysis_cannot_start_from_a_flat_sealed_chamber(request_):
    text = f"""mesh disc = polar_grid(2 m, 1, 4)
support disc.boundary: pinned
membrane skin: disc.faces {{ material = material(E = 800 MPa, nu = 0.4), thickness = 0.25 mm }}
chamber air: skin {{ pressure = 300 Pa }}
load w {{ pressure skin: 10 Pa }}
{request_}"""
    assert "`air` holds no gas as drawn" in refusal(text, tensodsl.NoSolution)


def test_what_lies_on_the_ground_stays_at_rest_in_a_time_history():
    text = """section wire { material = material(E = 200 GPa), area = 3 cm^2, mass = 2 kg/m }
node p = [(-1, 0, 0), (0, 0, 0), (1, 0, 0)] m
cable rope: path(p) { section = wire, force = 1 kN }
support p[[1, 3]]: pinned
support p[2]: z { one_way = true, gap = 1 mm }
load dead { self_weight }
analyze dead { method = "dynamic", duration = 0.03 s, step = 0.01 s }
goal rests: p[2].uz == -1 mm within 0.1 % under dead
"""
    assert_passes(run(text))


def test_a_long_run_of_beams_bends_as_the_elastica():
    """The tip drops by 0.49346 L where P L² / EI is 2 (Bisshopp and Drucker, 1945)."""
    text = """
section s { material = material(E = 200 GPa, nu = 0.3), area = 0.05 m^2, Iy = 1e-5 m^4, Iz = 6e-5 m^4, J = 2e-5 m^4 }
node d = [(i / 50, 0, 0) m for i in 0..500]
beam arm: path(d) { section = s }
support d[1]: fixed
load p { point d[501]: 40 kN * down }
goal tip: d[501].uz == -4.9346 m within 0.01 % under p
"""
    assert_passes(run(text))


def test_a_preset_beam_far_too_soft_gives_way():
    text = seeds()["post"].replace("200 GPa", "200 Pa")
    assert "`post` cannot carry the forces" in refusal(text, tensodsl.NoSolution)


def test_a_search_that_ends_far_away_is_told_as_a_fall(monkeypatch):
    def lost(equations, state, factorized):
        return equations.at(state.displacement + np.outer([30, 0, 0], [0, 0, -1]), 1.0)

    monkeypatch.setattr("tensodsl.solvers.statics.load_step.come_to_rest", lost)
    message = refusal(seeds()["tuning"].partition("tune ")[0], tensodsl.NoSolution)
    assert "gives way by 30 m and finds no rest; `p[1]` moves most, vertically" in message


def cone(stays):
    return f"""
fn on_ring(k) = polar(1 m, k * 90 deg, 0.6 m)
node lug = [on_ring(k) for k in 1..4]
mesh roof = membrane_mesh([polar(5 m, k * 90 deg) for k in 1..4], 2.5 m, rings = [[on_ring(k) for k in 1..4]])
node head = (0, 0, 2.5) m
node heel = (0.05, 0, -1) m
support roof.boundary: pinned
membrane cloth: roof.faces {{ prestress = 2 kN/m }}
bar ring: roof.ring[1] {{ length = .length }}
cable hanger: head -- lug {{ length = .length }}
strut mast: heel -- head {{ length = .length }}
cable stay: heel -- {stays}
formfind
goal upright: head.radius < 0.2 m
"""


@pytest.mark.parametrize(
    ("stays", "cause"),
    [
        ("roof.corners[1..2] { length = .length }", "nothing keeps `mast` from toppling"),
        ("roof.corners { force = [2, 2, 9, 9] kN }", "the prescribed forces of `stay` do not balance"),
    ],
)
def test_a_flying_mast_that_topples_is_blamed(stays, cause):
    assert cause in refusal(cone(stays), tensodsl.NoSolution)


def test_the_hints_keep_a_flying_mast_upright():
    assert run(cone("roof.corners { length = .length }")).ok
