import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import jn_zeros

from tensodsl.ir.eigen import BucklingProblem
from tensodsl.ir.loading import Loading
from tensodsl.solvers.buckling import find_buckling
from tensodsl.solvers.modal import find_modes
from tests.solvers.models import point
from tests.solvers.sheets import air, ball, disc, isotropic, saddle, sheet, snow, stayed_mast


def buckle(reference, scaled, method):
    euler_loads = np.full(len(reference.force), np.nan)
    return find_buckling(reference, BucklingProblem(Loading(), scaled, method, euler_loads))


def test_a_drum_has_the_frequencies_of_bessels_roots():
    points, faces, rim = disc(24)
    drum = sheet(points, faces, isotropic(), (800, 800, 0), held=rim, cladding=0.5)
    roots = [jn_zeros(order, 2)[number] for order, number in ((0, 0), (1, 0), (1, 0), (2, 0), (2, 0), (0, 1))]
    assert_allclose(find_modes(drum, None, 6).frequencies, np.array(roots) * 40 / (2 * np.pi), rtol=0.015)


def test_a_free_balloon_has_six_rigid_motions_and_no_other_without_stiffness():
    balloon = sheet(*ball(3), isotropic(), cladding=1.0)
    modes = find_modes(balloon, air(balloon, 1e3), 3)
    assert modes.rigid_motions == 6
    assert (modes.frequencies > 1).all()


@pytest.mark.parametrize("method", ["linear", "nonlinear"])
def test_a_mast_buckles_against_the_stiffness_of_the_cloth(method):
    """Four square cells resist with (Et + Gt + 2N) × 2 at their common corner."""
    mast = stayed_mast()
    found = buckle(mast, point(mast, {4: (0, 0, -1e3)}), method)
    assert found.factor == pytest.approx(2 * 2 * (1e4 + 5e3 + 2e3) / 1e3, rel=1e-3)


@pytest.mark.parametrize("method", ["linear", "nonlinear"])
@pytest.mark.parametrize("load", [snow, air])
def test_wrinkling_is_no_buckling(load, method):
    roof = saddle(4)
    found = buckle(roof, load(roof, 500.0), method)
    assert (found.factor, found.ended_by) == (None, "strain")
