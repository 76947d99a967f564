from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from tensodsl.ir.loading import Loading
from tensodsl.ir.structure import Kind
from tensodsl.solvers.elements.membrane.geometry import principal_forces
from tensodsl.solvers.errors import Mechanism, Unsupported
from tensodsl.solvers.linalg import factorizer
from tensodsl.solvers.statics import Statics, wrinkling_interior_point
from tensodsl.solvers.system.balance import reference_balance
from tensodsl.solvers.system.loads import total_loads
from tests.solvers.frames import frame
from tests.solvers.models import on_nodes, point
from tests.solvers.sheets import (
    air,
    ball,
    border,
    cells,
    disc,
    isotropic,
    orthotropic,
    rectangle,
    saddle,
    sheet,
    snow,
    stayed_mast,
)

METHODS = pytest.mark.parametrize("method", ["linear", "nonlinear"])


def solve(reference, loading, method="nonlinear"):
    return getattr(Statics(reference), method)(loading)


def centres(reference):
    return reference.structure.positions[reference.structure.membranes.corners].mean(axis=1)


def assert_sound(found):
    assert found.stability.stable and found.snapped_at is None
    assert not len(found.loose) and not len(found.swung)


@METHODS
@pytest.mark.parametrize("angle", [0.0, 0.5, 2.0])
def test_patch_with_a_turned_warp(angle, method):
    points, faces, index = rectangle(3, 3)
    points[index[1:-1, 1:-1].ravel(), :2] += np.random.default_rng(0).uniform(-0.08, 0.08, (4, 2))
    axes = Rotation.from_rotvec([0, 0, angle]).as_matrix()
    patch = sheet(points, faces, orthotropic(), warp=axes[:, 0], held=border(index))
    motion = points @ axes @ np.array([[2e-6, 1e-6, 0], [1e-6, 1e-6, 0], [0, 0, 0]]) @ axes.T
    found = solve(patch, Loading(imposed=motion), method)
    assert_allclose(found.displacements, motion, atol=1e-12)
    assert_allclose(found.fabric.forces / (orthotropic() @ [2e-6, 1e-6, 2e-6]), 1, rtol=1e-4)


@pytest.mark.parametrize("wrinkles", [True, False])
def test_henckys_disc_starts_flat_and_unstressed(wrinkles):
    points, faces, rim = disc(14)
    foil = sheet(points, faces, isotropic(1e6, 0.3), held=rim, wrinkles=wrinkles)
    found = solve(foil, air(foil, 100.0))
    middle = np.linalg.norm(centres(foil), axis=1) < 0.15
    assert found.displacements[:, 2].max() == pytest.approx(0.6534 * 1e-4 ** (1 / 3), rel=0.005)
    assert found.fabric.forces[middle, :2].mean() == pytest.approx(0.4311 * 1e10 ** (1 / 3), rel=0.025)
    assert_sound(found)


def test_a_free_sphere_carries_half_its_pressure_times_its_new_radius():
    sphere = sheet(*ball(8), isotropic(1e4, 0.3))
    found = solve(sphere, air(sphere, 2e3))
    strain = 2e3 * 0.7 / 2e4  # λ² − 1 = 2 λ times this
    stretch = strain + np.hypot(1, strain)
    radii = np.linalg.norm(sphere.structure.positions + found.displacements, axis=1)
    assert radii.mean() - 1 == pytest.approx(stretch - 1, rel=0.02)
    assert found.fabric.forces[:, :2].mean() == pytest.approx(1e3 * stretch, rel=0.015)
    assert_sound(found)


def test_a_cylinder_under_its_own_pressure_stays_and_under_more_swells():
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    points = [(np.cos(angle), np.sin(angle), z) for angle in angles for z in (0, 0.3, 0.6)]
    faces, apothem = cells(np.arange(75).reshape(25, 3) % 72), np.cos(np.pi / 24)
    held = dict.fromkeys(range(72), "z")
    tube = sheet(points, faces, orthotropic(8e5, 5e5, 0), (300, 500 * apothem, 0), (0, 0, 1), held=held)
    tube = replace(tube, load=air(tube, 500.0))
    assert_allclose(reference_balance(tube)[1], 0, atol=1e-10)
    assert not solve(tube, tube.load).displacements.any()
    found = solve(tube, air(tube, 2e4))
    stretch = np.sqrt(1 + 2 * (2e4 - 500) * apothem / 5e5)
    assert_allclose(np.linalg.norm(found.displacements, axis=1), stretch - 1, rtol=1e-6)
    assert_allclose(found.fabric.forces[:, 1], 2e4 * stretch * apothem, rtol=1e-6)


@METHODS
def test_a_sheet_in_shear_has_wagners_diagonal_tension(method):
    points, faces, index = rectangle(40, 4, 12, 1)
    web = sheet(
        points,
        faces,
        isotropic(),
        held=dict.fromkeys(index.ravel(), "z") | dict.fromkeys(index[:, [0, -1]].ravel(), "xyz"),
    )
    found = solve(web, Loading(imposed=on_nodes(web, dict.fromkeys(index[:, -1], (1e-4, 0, 0)))), method)
    middle = np.abs(centres(web)[:, 0]) < 0.5
    assert found.fabric.wrinkled[middle].all()
    assert_allclose(found.fabric.forces[middle], 1e6 * 1e-4 / 4, rtol=2e-3)


@METHODS
def test_a_stretched_sheet_bends_as_stein_and_hedgepeth_found(method):
    """With wrinkles over a share b of the depth h: M/Ph = (1 + 2b)/6, and the curvature is 2P/Eth²(1 − b)²."""
    points, faces, index = rectangle(6, 30, 0.3, 1)
    pull, share = 10.0, 0.4
    held = dict.fromkeys(index.ravel(), "z") | dict.fromkeys(index[[0, -1]].ravel(), "xz")
    strip = sheet(points, faces, isotropic(1e6, 0), (0, pull, 0), held=held | {index[3, 0]: "yz"})
    edge = pull * 0.05 * np.array([0.5, 1, 1, 1, 1, 1, 0.5])
    across, imposed = np.zeros(points.shape), np.zeros(points.shape)
    across[index[:, -1], 1], across[index[:, 0], 1] = edge, -edge
    imposed[:, 0] = 2 * pull / (1e6 * (1 - share) ** 2) * points[:, 0] * (points[:, 1] + 0.5 - share)
    found = solve(replace(strip, load=Loading(point=across)), Loading(point=across, imposed=imposed), method)
    ends = found.reactions[index[-1], 0]
    assert ends.sum() == pytest.approx(pull, rel=0.01)
    assert ends @ points[index[-1], 1] == pytest.approx(pull * (1 + 2 * share) / 6, rel=0.01)
    assert found.fabric.wrinkled.mean() == pytest.approx(share, abs=0.04)


@pytest.mark.parametrize(("pressure", "within"), [(5e3, 0.015), (5.0, 0.03)])
def test_the_square_airbag_rises_as_published(pressure, within):
    """A quarter of one face, which rises about 21.6 cm under 5 kPa, and nearly as much without any stretch."""
    points, faces, index = rectangle(8, 8, *[0.6 / 2**0.5] * 2)
    held = dict.fromkeys(index.ravel(), "")
    for nodes, axis in ((index[0], "x"), (index[:, 0], "y"), (index[-1], "z"), (index[:, -1], "z")):
        held |= {node: held[node] + axis for node in nodes}
    bag = sheet(points, faces, isotropic(588e6 * 6e-4, 0.4), held=held)
    found = solve(bag, air(bag, pressure))
    assert found.displacements[0, 2] == pytest.approx(0.216, rel=within)
    assert principal_forces(found.fabric.forces)[1].min() > -1e-6
    assert_sound(found)


def test_slack_cloth_has_no_force_at_all_and_is_no_instability():
    points, faces, index = rectangle(5, 5)
    cloth = sheet(points, faces, orthotropic(), (1e3, 1e3, 0), held=border(index))
    found = solve(cloth, Loading(imposed=-0.01 * points))
    assert found.fabric.slack.all()
    assert_allclose(found.reactions, 0, atol=1e-6)
    assert_sound(found)


def test_an_air_hall_snaps_through_when_snow_outweighs_its_pressure():
    points, faces, rim = disc(4)
    points[:, 2] = np.sqrt(1.25**2 - (points**2).sum(axis=1)) - 0.75
    hall = sheet(10 * points, faces, orthotropic(), (1875, 1875, 0), held=rim)
    hall = replace(hall, load=air(hall, 300.0))
    assert_sound(solve(hall, replace(snow(hall, 200), pressure=hall.load.pressure)))
    found = solve(hall, replace(snow(hall, 700), pressure=hall.load.pressure))
    assert found.snapped_at == pytest.approx(300 / 700, rel=0.15)
    assert found.displacements[:, 2].min() < -9


def test_cloth_alone_holds_up_a_mast():
    mast = stayed_mast()
    found = solve(mast, point(mast, {4: (30, 0, -500)}))
    assert found.force[0] == pytest.approx(-500, rel=0.01)
    assert_allclose(found.reactions.sum(axis=0), [-30, 0, 500], atol=1e-5)
    assert_sound(found)


@METHODS
def test_cloth_and_a_beam_share_a_pull_by_their_stiffness(method):
    points, faces, index = rectangle(1, 1)
    options = {"ends": [index[:, 0]], "ea": 5e5, "held": dict.fromkeys(range(4), "xz") | {0: "xyz"}}
    cloth = sheet(points, faces, isotropic(1e6, 0), **options)
    framed = frame(points, faces=faces, turning={0: "xyz"}, **options).structure
    both = replace(cloth, structure=replace(framed, membranes=cloth.structure.membranes))
    found = solve(both, Loading(imposed=on_nodes(both, dict.fromkeys(index[1], (1e-5, 0, 0)))), method)
    assert found.force[0] == pytest.approx(5, rel=1e-4)
    assert_allclose(found.reactions[index[1], 0], [10, 5], rtol=1e-4)


def test_loads_on_cloth_pass_by_the_members_along_its_sides():
    points = [(0, 0, 0), (3, 0, 4), (0, 6, 0)]
    roof = sheet(points, [(0, 1, 2)], isotropic(), ends=[(0, 1)], kind=Kind.CABLE, cladding=2.0)
    loads = total_loads(roof.structure, replace(snow(roof, 1), gravity=1.0), roof.rest_length)
    assert not loads.members.any()
    assert_allclose(loads.nodes, [[0, 0, -13]] * 3)


def test_linear_analysis_is_the_limit_of_a_small_load():
    roof = saddle(6, rise=0)
    linear, exact = (solve(roof, snow(roof, 0.1), method) for method in ("linear", "nonlinear"))
    assert_allclose(linear.displacements, exact.displacements, atol=1e-3 * np.abs(exact.displacements).max())
    assert Statics(roof).linear_stability(linear).stable


def test_flat_unstressed_cloth_is_a_mechanism_to_linear_analysis_and_free_cloth_is_unsupported():
    flat, free = saddle(4, rise=0, prestress=0), saddle(4, held=[])
    with pytest.raises(Mechanism):
        solve(flat, snow(flat, 10), "linear")
    with pytest.raises(Unsupported):
        solve(free, snow(free, 10))


@settings(max_examples=6)
@given(
    st.tuples(*[st.floats(-3, 3)] * 3), st.floats(-3, 3), st.floats(-3, 6), st.randoms(use_true_random=False)
)
def test_place_units_and_numbering_change_nothing(turn, length, force, random):
    roof, turned, length, force = saddle(5), Rotation.from_rotvec(turn), 10**length, 10**force
    order, (_, faces, index) = np.array(random.sample(range(36), 36)), rectangle(5, 5)
    points, places = length * turned.apply(roof.structure.positions[order] + 7), np.argsort(order)
    prestress, warp = (2e3 * force, 2e3 * force, 0), turned.apply([1, 1, 0])
    other = sheet(points, places[faces], force * orthotropic(), prestress, warp, held=places[border(index)])
    first, second = solve(roof, air(roof, 1500.0)), solve(other, air(other, 1500 * force / length))
    assert first.fabric.wrinkled.any()
    assert_allclose(second.fabric.forces / force, first.fabric.forces, atol=0.01)
    assert_allclose(second.displacements[places] / length, turned.apply(first.displacements), atol=1e-6)


def test_the_short_cuts_for_cloth_reach_the_same_equilibrium_sooner(monkeypatch):
    roof = saddle(12)
    wind = air(roof, 1e3)
    wind = replace(wind, pressure=wind.pressure * np.linspace(0.5, 1.5, len(wind.pressure)))
    with monkeypatch.context() as patch:
        patch.setattr(wrinkling_interior_point, "_LAGGING", 0)
        plain = solve(roof, wind)
    monkeypatch.setattr(factorizer, "_LARGE", 0)
    quick = solve(roof, wind)
    assert plain.fabric.wrinkled.any() and quick.iterations < plain.iterations
    assert_sound(quick)
    assert_allclose(quick.displacements, plain.displacements, atol=1e-8)
    assert_allclose(quick.fabric.forces, plain.fabric.forces, atol=1e-3)
