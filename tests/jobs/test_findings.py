"""What random jobs have found, each in a small spec."""

import numpy as np
import pytest

import tensodsl
from tensodsl.solvers.linalg.factorization import ZeroPivot
from tensodsl.solvers.statics import newton
from tests.jobs import verdicts
from tests.running import assert_passes, refusal, run

STEEL = "use std.materials; use std.sections; use std.fabrics\n"
CONE = f"""{STEEL}
    let corners = [polar(6 m, k * 72 deg + (k - 3)^2 * 2 deg, 3 m) for k in 1..5]
    mesh roof = membrane_mesh(corners, 4 m, rings = [[polar(1.1 m, k * 72 deg, 4.3 m) for k in 1..5]])
    node head = (0, 0, 6) m
    node foot = (0, 0, 0) m
    section wire = rod(12 mm, s355)
    membrane cloth: roof.faces {{ prestress = 2 kN/m, material = typical_pvc_2, warp = (.x, .y, 0) }}
    beam ring: roof.ring[1] {{ section = tube(89 mm, 4 mm, s355) }}
    cable hanger: head -- roof.ring[1].nodes {{ length = .length, section = wire }}
    support roof.sides.nodes: pinned
    load dead {{ self_weight }}
"""
PINNED_MAST = """
    strut mast: foot -- head { length = .length, section = tube(140 mm, 5 mm, s355) }
    support foot: pinned
"""


def test_a_mast_with_more_guys_than_it_needs_has_a_form_under_its_weight():
    """Two guys take the pull, which lies between them, and the third has the least force that it can."""
    result = run(f"""{STEEL}
        node head = (0, 0, 8) m
        node foot = (0, 0, 0) m
        node far = (9, 0, 8) m
        node anchor = [polar(6 m, k * 120 deg) for k in 1..3]
        support [foot, anchor, far]: pinned
        strut mast: foot -- head {{ length = .length, section = tube(200 mm, 8 mm, s355) }}
        cable guy: head -- anchor {{ length = .length, section = rod(8 mm, s355) }}
        cable tie: head -- far {{ force = 18 kN, section = rod(12 mm, s355) }}
        load dead {{ self_weight }}
        formfind under dead""")
    assert result.reference.forces[result.groups["guy"]] == pytest.approx([30e3, 30e3, 0], abs=1)


def test_a_hanging_ring_has_a_form_under_its_weight_with_guys_of_given_q():
    assert_passes(
        run(f"""{CONE}{PINNED_MAST}
        cable guy: head -- roof.corners {{ q = 4 kN/m, section = wire }}
        formfind under dead
        goal weighed: sum(nodes.reaction_z) == total_mass * 9.80665 m/s^2 within 0.001 %
        goal even: cloth.n1 == 2 kN/m within 25 %
        goal kept: guy.q == 4 kN/m within 0.001 %""")
    )


def test_taut_edge_cables_do_not_pull_guyed_masts_over():
    assert_passes(
        run("""
        node head = [(3.39, 4.27, 2.62), (-7.1, 0.16, 5.35), (4.36, -3.84, 2.61)] m
        node foot = [(3.37, 4.24, 0.0), (-6.98, 0.16, 0.0), (4.34, -3.82, 0.0)] m
        node left = [(4.79, 5.02, 0.0), (-10.01, 3.01, 0.0), (4.46, -5.34, 0.0)] m
        node right = [(3.35, 5.86, 0.0), (-9.9, -2.79, 0.0), (5.8, -4.29, 0.0)] m
        strut mast: [foot[i] -- head[i] for i in 1..3] { length = .length }
        cable guy: [left[i] -- head[i] -- right[i] for i in 1..3] { length = .length }
        support [foot, left, right]: pinned
        mesh sail = membrane_mesh(head.position, 2.8 m)
        membrane cloth: sail.faces { prestress = 3 kN/m }
        cable edge: sail.sides { sag = 6.2 % }
        formfind
        goal stays: head[2].z == 5.35 m within 0.01 mm""")
    )


def test_a_coarse_mesh_does_not_hide_that_the_rim_cannot_hold_the_pressure():
    """A square of side a holds at most the pressure 4 n / a, which is 1 kPa."""
    text = """
        fn flat(u, v) = (4 * u, 4 * v, 0) m
        mesh sheet = grid(flat, 2, 2)
        support sheet.boundary: pinned
        membrane skin: sheet.faces {{ prestress = 1 kN/m }}
        load air {{ pressure skin: {} kPa }}
        formfind under air"""
    assert np.ptp(run(text.format(0.8)).positions[:, 2]) > 0
    assert "cannot hold the pressure" in refusal(text.format(1.5), tensodsl.NoSolution)


def test_an_edge_cable_of_one_member_is_told_that_it_cannot_sag():
    text = """
        mesh sail = membrane_mesh([(0, 0, 0), (8, 0, 2), (8, 1.5, 0), (0, 8, 2)] m, {} m)
        support sail.corners: pinned
        membrane cloth: sail.faces {{ prestress = 2 kN/m }}
        cable edge: sail.sides {{ sag = 6 % }}
        formfind"""
    assert "one straight member" in refusal(text.format(3), tensodsl.NoSolution)
    assert run(text.format(1.2)).ok


def test_a_path_from_a_buckled_form_ends_soon_and_names_the_mast(monkeypatch):
    """Euler's load of the mast is 1.7 kN if the cloth holds its head, and the cloth pulls with about 7 kN."""
    monkeypatch.setattr("tensodsl.solvers.statics.load_control._PATIENCE", 1)
    message = refusal(
        f"""{CONE}
        beam mast: foot -- head {{ section = tube(25 mm, 3 mm, s355) }}
        support foot: fixed
        formfind
        load snow {{ area cloth: 1 kPa * down }}
        analyze snow""",
        tensodsl.NoSolution,
    )
    assert "the reference state is itself unstable: `mast`" in message
    assert "the form is in equilibrium, but it is unstable" in message


def test_a_singular_tangent_ends_one_search_and_not_the_analysis(monkeypatch):
    solve, faults = newton._Search._solve, [ZeroPivot()]

    def singular_once(*arguments):
        if faults:
            raise faults.pop()
        return solve(*arguments)

    monkeypatch.setattr(newton._Search, "_solve", singular_once)
    assert_passes(
        run("""
        node p = [(0, 0, 0), (3, 0, 4), (6, 0, 0)] m
        bar leg: path(p) { section = section(area = 1 cm^2, material = material(E = 200 GPa)) }
        support p: y
        support p[[1, 3]]: pinned
        load weight { point p[2]: 16 kN * down }
        goal shared: leg.force == -10 kN within 0.1 % under weight""")
    )
    assert not faults


def test_a_taut_wheel_keeps_to_the_form_that_is_drawn():
    """With its upper ring turned inside out, it would be in equilibrium as well."""
    job = verdicts.job_of(6016)
    job.combos = {"own": {"dead": 1}}
    assert verdicts.judged_once(job).outcome == verdicts.SOLVED


def test_arches_that_fall_over_are_named_and_not_the_cloth_that_they_take_along():
    assert "`arch` from swinging" in verdicts.judged_once(verdicts.job_of(2366)).reason


@pytest.mark.parametrize("seed", [20394, 20472])
def test_a_weak_edge_cable_is_blamed_for_the_neck_that_it_draws_in(seed):
    job = verdicts.job_of(seed)
    assert job.flaw.name == "edge cables too weak to span"
    assert verdicts.judged_once(job).outcome == verdicts.REFUSED
