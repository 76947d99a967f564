import pytest
from numpy.testing import assert_allclose

import tensodsl
from tensodsl.solvers.statics import fallbacks, patches

# Suction takes the tension from one direction in the middle of this roof.
ROOF = """
use std.fabrics
fn saddle(u, v) = (60 * u - 30, 60 * v - 30, 6 * ((2 * u - 1)^2 - (2 * v - 1)^2)) m
mesh roof = grid(saddle, 24, 24)
support roof.boundary: pinned
membrane cloth: roof.faces { material = typical_pvc_2, prestress = 4 kN/m, warp = (1, 0, 0) }
formfind
load wind { pressure cloth: 0.105 kPa }
"""


@pytest.fixture(scope="module")
def roof(tmp_path_factory):
    path = tmp_path_factory.mktemp("patches") / "roof.tns"
    path.write_text(ROOF)
    return path, tensodsl.run(path).states["wind"]


@pytest.mark.parametrize("turns", [8, 1], ids=["to the end", "given up"])
def test_wrinkles_found_on_a_patch_are_those_found_on_the_whole(roof, turns, monkeypatch):
    (path, whole), found = roof, []
    monkeypatch.setattr(patches, "_LARGE", 0)
    monkeypatch.setattr(patches, "_RINGS", 1)
    monkeypatch.setattr(patches, "_LARGEST_SHARE", 0.6)
    monkeypatch.setattr(patches, "_TURNS", turns)
    monkeypatch.setattr(
        fallbacks, "by_patch", lambda *given: found.append(patches.by_patch(*given)) or found[-1]
    )
    state = tensodsl.run(path).states["wind"]
    assert [one is not None for one in found] == [turns > 1]
    assert state.stable
    assert_allclose(state.displacements, whole.displacements, atol=1e-8)
