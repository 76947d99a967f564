from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar
from scipy.spatial.transform import Rotation

from tensodsl.ir.eigen import BucklingProblem
from tensodsl.ir.loading import Loading, combined
from tensodsl.solvers.buckling import find_buckling
from tensodsl.solvers.errors import Unsupported
from tensodsl.solvers.statics import Statics
from tests.solvers.buckling.cases import buckle, sprung_post, sprung_post_load, two_bar_limit
from tests.solvers.models import BAR, CABLE, build, net, on_nodes, point, prism, star_dome, two_bar

DOWN = (0, 0, -1)


@pytest.mark.parametrize("rise", [1e-3, 0.1, 0.5])
@pytest.mark.parametrize("load", [1e-3, 1e9])
def test_two_bars_snap_whatever_the_size_of_the_load(rise, load):
    found = buckle(two_bar(rise), {1: (0, 0, -load)})
    assert found.factor * load == pytest.approx(two_bar_limit(rise), rel=1e-6)
    assert (found.kind, found.ended_by, found.path_node) == ("limit", "found", 1)
    assert found.mode.nodes[1] == pytest.approx([0, 0, 1], abs=1e-6)


def test_the_path_is_the_exact_one_and_passes_the_peak():
    found = buckle(two_bar(), {1: DOWN})
    height = 0.1 - found.path_displacements
    exact = 2e6 * height * (1 / np.hypot(1, height) - 1 / np.hypot(1, 0.1))
    assert found.path_factors == pytest.approx(exact, rel=1e-6, abs=1e-6)
    assert found.path_factors.argmax() >= 6
    assert found.path_factors[-1] < 0.8 * found.reached


@settings(max_examples=5)
@given(st.integers(0, 999), st.sampled_from([1e-3, 1.0, 1e3]))
def test_star_dome_turned_scaled_and_renumbered(seed, size):
    dome, turn = star_dome().structure, Rotation.random(rng=seed)
    order = np.random.default_rng(seed).permutation(13)
    place = np.argsort(order)
    points = size * turn.apply(dome.positions[order])
    moved = build(points, place[dome.members.ends], ea=dome.members.axial_stiffness, held=place[7:])
    found = buckle(moved, {place[0]: turn.apply([0, 0, -100])})
    assert (found.factor, found.kind) == (pytest.approx(3.0319, rel=2e-5), "limit")


@pytest.mark.parametrize("ky", [150.0, 100.0, 100.01])
@pytest.mark.parametrize("ea", [1e4, 1e11])
def test_bifurcation_single_double_and_close(ky, ea):
    found = buckle(sprung_post(ky=ky, ea=ea), {1: DOWN})
    assert (found.factor, found.kind) == (
        pytest.approx(sprung_post_load(100, ea), rel=1e-5 + ea * 2e-15),
        "bifurcation",
    )
    if ky > 100:
        assert found.mode.nodes[1] == pytest.approx([1, 0, 0], abs=1e-3)


def test_a_narrow_window_of_instability_is_not_stepped_over():
    """The apex of two bars sways out of plane only while they are nearly flat, and a spring stops the snap."""
    rest, ky = np.hypot(1, 0.1), 9900.0
    arch = build(
        [(-1, 0, 0), (0, 0, 0.1), (1, 0, 0)],
        [(0, 1), (1, 2)],
        held=[0, 2],
        springs={1: np.diag([0, ky, 5e4])},
    )
    height = np.sqrt((1 / rest + ky / 2e6) ** -2 - 1)
    found = buckle(arch, {1: DOWN})
    assert (found.factor, found.kind) == (
        pytest.approx(ky * height + 5e4 * (0.1 - height), rel=1e-5),
        "bifurcation",
    )


def test_a_small_part_snaps_beside_a_large_soft_motion():
    points = [(-1, 0, 0), (0, 0, 0.01), (1, 0, 0), (5, 0, 0), (6, 0, 0), (7, 0, 0)]
    held = {0: "xyz", 1: "y", 2: "xyz", 3: "xyz", 4: "y", 5: "xyz"}
    both = build(
        points, [(0, 1), (1, 2), (3, 4), (4, 5)], [BAR, BAR, CABLE, CABLE], held=held, force=[0, 0, 9, 9]
    )
    found = buckle(both, {1: DOWN, 4: (0, 0, -2e4)})
    assert (found.factor, found.kind) == (pytest.approx(two_bar_limit(0.01), rel=1e-5), "limit")


def test_the_held_load_stays_on():
    found = buckle(two_bar(), {1: (0, 0, -2)}, held={1: (0, 0, -100)})
    assert 100 + 2 * found.factor == pytest.approx(two_bar_limit(0.1), rel=1e-6)


def test_held_heat_stays_on():
    found = buckle(two_bar(), {1: DOWN}, held=Loading(thermal_strain=np.full(2, 1e-3)))
    assert found.factor == pytest.approx(two_bar_limit(0.1, rest=1.001 * np.hypot(1, 0.1)), rel=1e-6)


def _braced_pair(k=1000.0, **options):
    points, springs = [(0, 0, 0), (1, 0, 0), (2, 0, 0)], {1: np.diag([0, k, 2 * k])}
    return build(points, [(0, 1), (1, 2)], held=[0, 2], springs=springs, **options)


def test_heat_buckles_a_pair_of_bars_that_does_not_move():
    found = buckle(_braced_pair(), Loading(thermal_strain=np.full(2, 1e-5)))
    strain = 1e-5 * found.factor
    assert (2e6 * strain / (1 + strain), found.kind) == (pytest.approx(1000, rel=1e-5), "bifurcation")


def test_an_imposed_movement_buckles_them():
    pair = _braced_pair()
    found = buckle(pair, Loading(imposed=on_nodes(pair, {2: (-2e-3, 0, 0)})))
    strain = 1e-3 * found.factor
    assert (2e6 * strain / (1 - strain), found.kind) == (pytest.approx(1000, rel=1e-5), "bifurcation")


def test_pressure_follows_the_faces_of_a_shallow_pyramid():
    """The apex takes a third of the pressure on the plan, which is 2, whatever its height."""
    points = [(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0), (0, 0, 0.1)]
    faces = [(i, (i + 1) % 4, 4) for i in range(4)]
    roof = build(points, [(i, 4) for i in range(4)], held=range(4), faces=faces)
    found = buckle(roof, Loading(pressure=np.full(4, -1.0)))
    assert (found.factor * 2 / 3, found.kind) == (pytest.approx(2 * two_bar_limit(0.1), rel=1e-5), "limit")


def _guyed(tension, **options):
    points = [(0, 0, 0), (0, 0, 1), (-1, 0, 0), (1, 0, 0)]
    force = [-(2**0.5) * tension, tension, tension]
    held = {0: "xyz", 1: "y", 2: "xyz", 3: "xyz"}
    return build(points, [(0, 1), (1, 2), (1, 3)], [BAR, CABLE, CABLE], held=held, force=force, **options)


def test_a_mast_falls_when_its_guys_go_slack():
    """Then the guys are at their rest length, and the mast alone carries the load."""
    mast = _guyed(100.0)
    height = np.sqrt(mast.rest_length[1] ** 2 - 1)
    found = buckle(mast, {1: DOWN})
    assert found.factor == pytest.approx(1e6 * (1 - height / mast.rest_length[0]), rel=1e-5)
    assert found.mode.nodes[1] == pytest.approx([1, 0, 0], abs=1e-3)


def test_the_path_goes_on_round_the_corner_where_one_guy_slackens():
    """The mast takes the sideways load in compression, less the little that its lean adds."""
    found = buckle(_guyed(100.0, ea=1e9), {1: (1, 0, 0)}, euler=[5000, np.nan, np.nan])
    assert (found.member_factor, found.member) == (pytest.approx(5000, rel=1e-4), 0)


def test_statics_agrees_where_sagging_guys_let_a_mast_fall():
    mast = _guyed(100.0, mass=[0, 0.1, 0.1])
    held, scaled = Loading(gravity=10.0), point(mast, {1: DOWN})
    found = buckle(mast, scaled, held)
    below, above = (
        Statics(mast).nonlinear(combined([(held, 1), (scaled, share * found.factor)]))
        for share in (0.999, 1.003)
    )
    assert below.stability.stable
    assert below.snapped_at is None
    assert above.snapped_at or not above.stability.stable


def test_a_post_with_nothing_to_hold_it_has_a_factor_of_zero():
    found = buckle(sprung_post(0.0, 100.0), {1: DOWN})
    assert found.factor == 0
    assert found.mode.nodes[1] == pytest.approx([1, 0, 0], abs=1e-6)


@pytest.mark.parametrize("method", ["nonlinear", "linear"])
def test_a_prestress_that_is_already_unstable(method):
    assert buckle(_braced_pair(force=-600.0), {1: (1, 0, 0)}, method=method).factor == 0


def test_a_held_load_that_already_snaps():
    found = buckle(two_bar(), {1: DOWN}, held={1: (0, 0, -500)})
    assert (found.factor, found.kind) == (0, "limit")


def test_a_start_out_of_balance_settles_first():
    arch = two_bar(force=-300.0)
    assert buckle(arch, {1: DOWN}).factor == pytest.approx(
        two_bar_limit(0.1, rest=arch.rest_length[0]), rel=1e-6
    )


def test_a_slack_hanger_comes_taut_and_then_snaps_the_arch():
    points, held = [(-1, 0, 0), (0, 0, 0.1), (1, 0, 0), (0, 0, -1)], {0: "xyz", 1: "y", 2: "xyz"}
    rest = [np.hypot(1, 0.1)] * 2 + [1.3]
    arch = build(points, [(0, 1), (1, 2), (1, 3)], [BAR, BAR, CABLE], held=held, rest=rest)
    found = buckle(arch, {3: DOWN})
    assert (found.factor, found.kind) == (pytest.approx(two_bar_limit(0.1), rel=1e-5), "limit")


def test_members_reach_their_euler_load_before_or_past_a_bifurcation():
    post = sprung_post()
    assert buckle(post, {1: DOWN}, euler=60).member_factor == pytest.approx(60, rel=1e-6)
    assert buckle(post, {1: DOWN}, euler=400).member_factor is None
    found = buckle(post, {1: DOWN}, euler=400, past_bifurcation=True)
    assert (found.factor, found.member_factor) == pytest.approx((sprung_post_load(100), 400), rel=1e-5)


def test_the_foot_of_a_heavy_post_counts():
    found = buckle(sprung_post(mass=1.0), Loading(gravity=1.0), euler=60)
    assert found.member_factor == pytest.approx(60, rel=1e-6)


def test_no_member_factor_past_a_limit_point():
    assert buckle(two_bar(), {1: DOWN}, euler=4500, past_bifurcation=True).member_factor is None


@pytest.mark.parametrize("options", [{"tension": 1e3}, {"spare": 0.01}, {"mass": 1.0, "tension": 10.0}])
def test_a_cable_net_cannot_buckle(options):
    saddle, inner = net(6, height=3.0, **options)
    found = buckle(saddle, dict.fromkeys(inner, DOWN), Loading(gravity=10.0))
    assert (found.factor, found.kind, found.mode, found.ended_by) == (None, None, None, "strain")
    assert len(found.path_factors) < 40


@pytest.mark.parametrize("method", ["nonlinear", "linear"])
def test_the_search_stops_where_it_is_told_to(method):
    found = buckle(sprung_post(), {1: DOWN}, method=method, largest_factor=99.0)
    assert (found.factor, found.reached, found.ended_by) == (None, 99.0, "factor")


@pytest.mark.parametrize("method", ["nonlinear", "linear"])
@pytest.mark.parametrize("load", [{}, {0: DOWN}, {1: (0, 0, 1)}])
def test_a_load_that_compresses_nothing(method, load):
    found = buckle(sprung_post(), load, method=method, euler=60)
    assert (found.factor, found.member_factor) == (None, None)


def test_a_free_structure_under_a_balanced_load():
    """A strut between two pairs of springs would need supports, so a free prism is squeezed instead."""
    free = prism()
    squeeze = point(free, {node: (0, 0, 1 if node < 3 else -1) for node in range(6)})
    found = buckle(free, squeeze, euler=[np.nan] * 9 + [6000] * 3)
    loaded = Statics(free).nonlinear(combined([(squeeze, found.member_factor)]))
    assert (loaded.force[9], found.member) == (pytest.approx(-6000, rel=1e-5), 9)
    with pytest.raises(Unsupported):
        buckle(free, {0: DOWN})


def test_an_imperfect_post_follows_koiters_two_thirds_law():
    """A rigid post that leans by θ₀ carries k (sin θ − sin θ₀) / tan θ, times its length."""
    length, lean = np.hypot(1, 0.01), 0.01 / np.hypot(1, 0.01)
    found = buckle(sprung_post(ea=1e9), {1: DOWN}, imperfection=0.01)
    assert found.factor == pytest.approx(100 * length * (1 - lean ** (2 / 3)) ** 1.5, rel=1e-5)
    assert found.kind == "limit"


@pytest.mark.parametrize("side", [1, -1])
def test_the_worse_sign_of_the_imperfection_is_taken(side):
    """A rigid post with one soft stay at 45° is weak as it leans away from the anchor."""
    held = {0: "xyz", 1: "y", 2: "xyz"}
    post = build([(0, 0, 0), (0, 0, 1), (-side, 0, 0)], [(0, 1), (1, 2)], ea=[1e10, 100], held=held)
    length, rest = np.hypot(1, 1e-3), np.hypot(1.001, 1)

    def load(angle):
        stay = np.sqrt(1 + length**2 + 2 * length * np.sin(angle))
        return 100 * (stay / rest - 1) / stay / np.tan(angle)

    peak = -minimize_scalar(lambda angle: -load(angle), bounds=(2e-3, 0.5)).fun
    assert buckle(post, {1: DOWN}, imperfection=1e-3).factor == pytest.approx(peak, rel=2e-5)


@pytest.mark.parametrize("size", [0.1, 0.11, 0.3])
def test_an_imperfection_above_the_rise_does_not_make_two_bars_stronger(size):
    """A smaller one leaves them all but flat."""
    found = buckle(two_bar(0.1), {1: DOWN}, imperfection=size)
    assert (found.kind, found.factor < two_bar_limit(size / 50)) == ("limit", True)


@pytest.mark.parametrize("error", [1e-12, 1e-9, 1e-7, 1e-6])
def test_a_rounded_coordinate_does_not_hide_a_stable_bifurcation(error):
    """Two level ties stiffen the top of the post as it sways, so the exact path has no critical point."""
    points = [(0, 0, 0), (error, 0, 1), (error, -1, 1), (error, 1, 1)]
    held, springs = {0: "xyz", 2: "xyz", 3: "xyz"}, {1: np.diag([100.0, 0, 0])}
    post = build(points, [(0, 1), (1, 2), (1, 3)], ea=[1e7, 1e3, 1e3], held=held, springs=springs)
    found = buckle(post, {1: DOWN})
    assert (found.factor, found.kind) == (pytest.approx(100, rel=2e-3), "bifurcation")


def test_progress_rises_to_one():
    post, shares = sprung_post(), []
    problem = BucklingProblem(Loading(), point(post, {1: DOWN}), "nonlinear", np.full(1, np.nan))
    find_buckling(post, replace(problem, imperfection=0.01), shares.append)
    assert shares == sorted(shares)
    assert (shares[0] >= 0, shares[-1]) == (True, 1)


def test_linear_two_bars():
    found = buckle(two_bar(), {1: DOWN}, method="linear", euler=2e4)
    sine = 0.1 / np.hypot(1, 0.1)
    assert found.factor == pytest.approx(2e6 * sine**3 / (1 - sine**2), rel=1e-7)
    assert found.member_factor == pytest.approx(2 * sine * 2e4, rel=1e-7)


def test_linear_counts_the_prestress_and_the_held_load():
    post = sprung_post(force=-30.0, load=Loading(point=np.array([[0, 0, 0], [0, 0, -30.0]])))
    found = buckle(post, {1: DOWN}, held={1: (0, 0, -40)}, method="linear")
    assert found.factor == pytest.approx(60, rel=1e-7)


@pytest.mark.parametrize("method", ["nonlinear", "linear"])
def test_a_long_chain_on_springs_has_many_close_roots(method):
    """n links on springs k buckle in a zigzag at k l / (4 cos²(π/2n))."""
    n = 200
    points = np.outer(np.arange(n + 1), (1, 0, 0))
    springs = dict.fromkeys(range(1, n), np.diag([0, 100.0, 100.0]))
    chain = build(
        points,
        np.column_stack([range(n), range(1, n + 1)]),
        ea=1e8,
        held={0: "xyz", n: "yz"},
        springs=springs,
    )
    found = buckle(chain, {n: (-1, 0, 0)}, method=method)
    assert found.factor == pytest.approx(25 / np.cos(np.pi / 2 / n) ** 2, rel=1e-5)
    assert np.linalg.norm(found.mode.nodes, axis=1) == pytest.approx(
        np.sin(np.pi * np.arange(n + 1) / n), abs=0.02
    )


def test_linear_cables_still_slacken():
    mast = _guyed(100.0)
    guy, post = 1e6 / mast.rest_length[1], 1e6 / mast.rest_length[0]
    drop = brentq(lambda drop: 100 - guy * drop / 2**0.5, 0, 1)
    expected = drop * (post + guy + 100 / 2**0.5)
    assert buckle(mast, {1: DOWN}, method="linear").factor == pytest.approx(expected, rel=1e-3)


def test_linear_factor_of_a_mechanism_is_zero():
    assert buckle(sprung_post(0.0, 100.0), {1: DOWN}, method="linear").factor == 0
