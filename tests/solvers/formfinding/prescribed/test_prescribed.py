"""What holds for both methods that take forces and lengths is run with both."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from tensodsl.ir.forms import Prescribed, Symmetry
from tensodsl.ir.loading import Loading
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding import find_form
from tensodsl.solvers.formfinding.prescribed.member_term import MemberTerm
from tensodsl.solvers.formfinding.shared.equilibrium import EquilibriumSystem
from tests.solvers.formfinding.prescriptions import (
    BAR,
    CABLE,
    NAN,
    STRUT,
    chain,
    framed_net,
    lengths_of,
    mast,
    prism,
    problem,
    redrawn,
    sail,
    spider,
)
from tests.solvers.models import build, ring

DOWN = (0, 0, -1.0)
seeds = st.integers(0, 10**6)


@pytest.fixture(params=["prescribed", "dynamic_relaxation"])
def solve(request):
    return lambda form_problem: find_form(form_problem, request.param)


def newton(form_problem):
    return find_form(form_problem, "prescribed")


def test_equal_forces_on_a_hypar_frame_follow_its_straight_lines(solve):
    x, y, z = solve(framed_net(9, 0.5, force=3)).positions.T
    assert_allclose(z, 0.5 * x * y, atol=1e-8)


def test_a_node_that_can_slide_stays_near_the_drawing(solve):
    drawn = np.array([(0, 0, 0), (1, 0.1, 0), (7, 0, -0.1), (10, 0, 0)])
    assert_allclose(solve(redrawn(chain(3, force=2), drawn)).positions, drawn * [1, 0, 0], atol=0.05)


@pytest.mark.parametrize("edges", [{"force": 4}, {"length": 0.3}])
def test_edge_cables_give_the_force_density_shape_of_their_forces(solve, edges):
    net, edge = sail(9, **edges)
    form = solve(net)
    found = {"force": form.force, "length": lengths_of(net, form.positions)}
    for name, value in edges.items():
        assert_allclose(found[name][edge], value, rtol=1e-9)
    linear, _ = sail(9, q=form.force / found["length"])
    assert_allclose(form.positions, find_form(linear, "force_density").positions, atol=1e-8)


def funicular(count, link, stiffness=np.inf):
    """The forces and the sag of a chain over 10 m with a unit load on each node."""
    shear = np.arange(count) - (count - 1) / 2

    def reach(thrust):
        return link * (1 / np.hypot(thrust, shear) + 1 / stiffness)

    thrust = brentq(lambda h: h * reach(h).sum() - 10, 1e-3, min(1e3, abs(stiffness) / 20), xtol=1e-14)
    return np.hypot(thrust, shear), np.abs(shear) @ reach(thrust) / 2


@pytest.mark.parametrize("link", [1.001, 1.2, 1.9])
@pytest.mark.parametrize(("kind", "sign"), [(CABLE, 1), (STRUT, -1)])
def test_lengths_drawn_straight_hang_or_stand(solve, link, kind, sign):
    force, sag = funicular(10, link)
    form = solve(chain(10, length=link, loads=DOWN, kind=kind))
    assert_allclose(form.force, sign * force, rtol=1e-6)
    assert form.positions[5, 2] == pytest.approx(-sign * sag, rel=1e-6)


@pytest.mark.parametrize("ea", [300, 1e9])
@pytest.mark.parametrize(("kind", "sign"), [(CABLE, 1), (STRUT, -1)])
def test_rest_lengths_stretch_or_shorten(solve, ea, kind, sign):
    force, _ = funicular(10, 1.2, sign * ea)
    form = solve(chain(10, rest_length=1.2, ea=ea, loads=DOWN, kind=kind))
    assert_allclose(form.force, sign * force, rtol=1e-7)


def test_struts_of_given_force_stand_although_drawn_hanging(solve):
    tripod = spider(ring(3, 4, 0), (0, 0, -1), kind=STRUT, force=-5, loads=(0, 0, -9))
    assert_allclose(solve(tripod).positions[0], [0, 0, 3], atol=1e-8)


@pytest.mark.parametrize("kind", [CABLE, STRUT])
def test_a_flat_net_of_lengths_regains_the_shape_they_came_from(solve, kind):
    sign = 1 if kind == CABLE else -1
    source = framed_net(7, kind=kind, q=3 * sign, loads=DOWN)
    wanted = find_form(source, "force_density")
    form = solve(framed_net(7, kind=kind, length=lengths_of(source, wanted.positions), loads=DOWN))
    assert_allclose(form.positions, wanted.positions, atol=1e-7)


def test_a_cable_with_a_rest_length_goes_slack(solve):
    form = solve(spider([(0, 0, 2), (0, 0, -2)], rest_length=[2, 3], ea=10, loads=DOWN))
    assert_allclose(form.force, [1, 0], atol=1e-9)
    assert_allclose(form.positions[0], [0, 0, -0.2], atol=1e-8)


def test_a_slack_cable_weighs_by_its_rest_length(solve):
    """Half of its 10 N hangs on a weightless hanger of q = 5."""
    given = {"q": [5, NAN], "rest_length": [NAN, 10], "ea": [NAN, 1e3], "mass": [0, 0.1]}
    form = solve(spider([(0, 0, 0), (0, 0, -3)], (0.1, 0.2, -2), gravity=10, **given))
    assert_allclose(form.positions[0], [0, 0, -1], atol=1e-8)


@pytest.mark.parametrize("guys", [{"q": 1}, {"force": 5}])
@pytest.mark.parametrize("lean", [0, 0.3])
def test_a_mast_stands(solve, guys, lean):
    form = solve(mast(lean, **guys))
    assert form.force[0] == pytest.approx(-12)
    # Guys of equal q balance the mast at any lean, so it keeps the drawn one.
    drawn = np.array([lean, lean / 2, 3.5]) if "q" in guys else np.array([0, 0, 1])
    assert_allclose(form.positions[0], 4 * drawn / np.linalg.norm(drawn), atol=1e-5)


def test_a_tied_arch_on_a_roller_is_a_parabola(solve):
    points, ends = np.outer(np.linspace(0, 10, 7), [1, 0, 0]), [*((i, i + 1) for i in range(6)), (0, 6)]
    given = {"q": [-2] * 6 + [NAN], "force": [NAN] * 6 + [3]}
    form = solve(problem(points, ends, {0: "xyz", 6: "yz"}, [STRUT] * 6 + [CABLE], DOWN, **given))
    i = np.arange(7)
    assert_allclose(form.positions - form.positions[0], np.c_[1.5 * i, 0 * i, i * (6 - i) / 4], atol=1e-8)


def test_a_node_slides_down_a_skew_line(solve):
    axes = np.array([[0.6, 0, -0.8], [0, 1, 0], [0.8, 0, 0.6]])
    points = [(0, 0, 0), 3 * axes[2]]
    form = solve(problem(points, [(0, 1)], {0: "yz", 1: "xyz"}, axes={0: axes}, length=5, loads=DOWN))
    assert_allclose(form.positions[0], 4 * axes[0], atol=1e-8)
    assert form.force[0] == pytest.approx(1)


def test_self_weight_follows_the_length(solve):
    hanger = problem([(0, 0, 0), (0, 0, -1)], [(0, 1)], [0], q=0.55, gravity=1, mass=1, loads=DOWN)
    assert solve(hanger).positions[1, 2] == pytest.approx(-1 / (0.55 - 0.5), rel=1e-7)


def test_pressure_follows_the_shape(solve):
    """A pyramid's faces push its apex up with a third of the pressure on its base."""
    base = [(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)]
    tent = spider(base, force=5 / 6)
    faces = [(0, 1 + i, 1 + (i + 1) % 4) for i in range(4)]
    panels = build(tent.structure.positions, [(0, 1)], faces=faces).structure.panels
    tent = replace(
        tent, structure=replace(tent.structure, panels=panels), loading=Loading(pressure=np.full(4, 3.0))
    )
    assert_allclose(solve(tent).positions[0], [0, 0, 0.75], atol=1e-8)


@pytest.mark.parametrize("struts", [{"length": 1.5}, {"force": -1.5}])
@pytest.mark.parametrize("n", [3, 5])
def test_a_free_prism_twists_in_place(solve, n, struts):
    drawn = prism(n, **struts)
    form, start = solve(drawn), drawn.structure.positions
    centre = start.mean(axis=0)
    assert_allclose(form.positions.mean(axis=0), centre, atol=1e-10)
    plan = (form.positions - centre) @ [1, 1j, 0]
    assert_allclose(np.angle(plan[n:] / plan[:n]), np.pi / 2 - np.pi / n, atol=1e-7)
    assert_allclose(plan[1:n] / plan[: n - 1], np.exp(2j * np.pi / n), atol=1e-7)
    assert_allclose(form.force[-n:], -1.5)
    assert Rotation.align_vectors(form.positions - centre, start - centre)[0].magnitude() < 0.05


def test_a_declared_symmetry_is_kept(solve):
    drawn = prism(3, length=1.5)
    drawn = redrawn(drawn, drawn.structure.positions - [3, 2, 1])
    operations = np.tile(np.eye(4), (3, 1, 1))
    operations[:, :3, :3] = Rotation.from_rotvec(np.outer(range(3), [0, 0, 2 * np.pi / 3])).as_matrix()
    images = np.array([[3 * (i // 3) + (i + k) % 3 for i in range(6)] for k in range(3)])
    positions = solve(replace(drawn, symmetry=Symmetry(operations, images))).positions
    assert_allclose(positions[images[1]], positions @ operations[1, :3, :3].T, atol=1e-12)


def test_redundant_lengths_take_the_least_forces(solve):
    form = solve(spider(ring(6, 3, 4), length=5, loads=(0.1, 0, -1)))
    directions = (ring(6, 3, 4) / 5).T
    assert_allclose(form.force, np.linalg.pinv(directions) @ [-0.1, 0, 1], atol=1e-8)


def test_redundant_cables_drop_out_rather_than_push(solve):
    form = solve(spider(ring(4, 3, 4), length=5, loads=(0.6, 0, -1)))
    assert_allclose(form.force, [0, 0.125, 1, 0.125], atol=1e-8)


def test_lengths_with_no_load_carry_no_force(solve):
    form = solve(spider(ring(3, 3, 0), (0, 0, 1), length=5, kind=BAR))
    assert_allclose(form.positions[0], [0, 0, 4], atol=1e-8)
    assert not form.force.any()


REFUSALS = {
    "too short": (chain(4, length=2, loads=DOWN), "lengths", [], range(4), 0.5),
    "between pins": (chain(1, length=11), "lengths", [], [0], 1),
    "one would push": (spider(ring(3, 3, 4), length=5, loads=(3, 0, -1)), "signs", [], [0], None),
    "too weak": (chain(4, force=1, loads=DOWN), "forces", [1, 2, 3], [], 1),
    "too weak for its weight": (chain(2, force=1, gravity=1, mass=1), "forces", [1], [], 3),
    "no triangle": (spider(ring(3, 1, 0), force=[1, 1, 3]), "forces", [0], [], 1),
    "obtuse": (spider([(0, 0, 0), (1, 0.1, 0), (-1, 0.1, 0)], force=1), "collapsed", [], [0], None),
    "falls": (chain(2, held=[], length=5, loads=DOWN), "unsupported", [0, 1, 2], [], None),
    "shrinks": (chain(2, held=[], force=1), "unsupported", [0, 1, 2], [], None),
    "too heavy": (chain(3, q=0.1, gravity=1, mass=1), "outgrown", [1, 2], [], None),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_refusals(solve, case):
    form_problem, reason, nodes, members, amount = REFUSALS[case]
    with pytest.raises(NoForm) as caught:
        solve(form_problem)
    error = caught.value
    assert (error.reason, list(error.nodes), list(error.members)) == (reason, nodes, list(members))
    assert error.amount == (amount and pytest.approx(amount, rel=1e-3))


def test_a_chain_with_no_spare_length_carries_no_load():
    with pytest.raises(NoForm) as caught:
        newton(chain(10, length=1, loads=DOWN))
    assert caught.value.reason == "lengths"


def test_an_iteration_cut_short_gives_no_shape(monkeypatch):
    monkeypatch.setattr("tensodsl.solvers.formfinding.prescribed.corrector._BALANCE", -1)
    with pytest.raises(NoForm) as caught:
        newton(spider(ring(3, 1, 0), force=1))
    assert caught.value.reason == "no_convergence"


@pytest.mark.parametrize("sense", [1, -1])
def test_the_tangent_is_the_derivative_of_the_force(sense):
    rows = np.where(np.eye(4), [2.0, -3.0, 0.7, 0.8], NAN)
    given = dict(zip(("q", "force", "length", "rest_length"), rows, strict=True))
    star = spider(ring(4, 1, 1), kind=BAR, ea=50, **given)
    term, positions = MemberTerm(EquilibriumSystem(star), sense), star.structure.positions
    term.set_penalty(20)
    term.renew(positions, stiffen=False)
    term.follow(positions, 0 * positions)
    motion = 1e-6 * np.random.default_rng(0).normal(size=positions.shape)
    change = (term.respond(positions + motion).force - term.respond(positions - motion).force) / 2
    foreseen = np.einsum("kabij,kbj->kai", term.tangent(positions, 0), motion[star.structure.members.ends])
    assert_allclose(foreseen, change, atol=1e-12)


def mixed_net(seed, sign=1):
    """A random shape by force density, and a flat net whose members each prescribe something of it."""
    random = np.random.default_rng(seed)
    q = sign * random.uniform(1, 4, 24)
    options = {"kind": CABLE if sign > 0 else STRUT, "loads": DOWN, "ea": 1e4}
    source = framed_net(5, 0.4, q=q, **options)
    wanted = find_form(source, "force_density")
    length, choice = lengths_of(source, wanted.positions), random.integers(4, size=24)
    values = q, wanted.force, length, length / (1 + wanted.force / 1e4)
    given = Prescribed(*(np.where(choice == i, value, NAN) for i, value in enumerate(values)))
    return replace(source, prescribed=given), wanted


@given(seeds, st.sampled_from([1, -1]))
def test_any_mix_of_prescriptions_regains_its_shape(seed, sign):
    net, wanted = mixed_net(seed, sign)
    assert_allclose(newton(net).positions, wanted.positions, atol=1e-6)


@given(seeds, st.integers(-3, 3), st.integers(-6, 9))
def test_placing_units_and_numbering_change_nothing(seed, length_power, force_power):
    net, wanted = mixed_net(seed)
    random, metre, newtons = np.random.default_rng(seed), 10.0**length_power, 10.0**force_power
    turn, shift = Rotation.from_quat(random.normal(size=4)), random.normal(size=3) * 100
    order, given, structure = random.permutation(25), net.prescribed, net.structure
    moved = problem(
        metre * (turn.apply(structure.positions) + shift)[order],
        np.argsort(order)[structure.members.ends],
        np.flatnonzero(structure.supports.held[order, 0]),
        loads=newtons * turn.apply(DOWN),
        ea=newtons * 1e4,
        q=given.q * newtons / metre,
        force=given.force * newtons,
        length=given.length * metre,
        rest_length=given.rest_length * metre,
    )
    assert_allclose(newton(moved).positions / metre, (turn.apply(wanted.positions) + shift)[order], atol=1e-6)
