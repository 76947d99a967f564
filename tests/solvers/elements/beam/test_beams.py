from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import eigh
from scipy.spatial.transform import Rotation as Oracle

from tensodsl.solvers.elements.beam.rotations import Rotation
from tensodsl.solvers.elements.moments import moment_stiffness
from tensodsl.solvers.system.model import Model
from tests.solvers.elements.test_tangents import difference
from tests.solvers.frames import frame, member

SEEDS = st.integers(0, 10_000)


def skew_beam(linear=False, shear=0, **options):
    options = {"ei": (3, 1), "ea": 300, "released": ("y", "xz"), "bow": (0.1, -0.05), **options}
    beam = frame([(0, 0, 0), (1, 2, 2)], [(0, 1)], **options)
    beams = replace(beam.structure.beams, shear_flexibility=np.array([[shear, 2 * shear]]))
    return Model(replace(beam, structure=replace(beam.structure, beams=beams)), linear)


def turned_rigidly(model, turn):
    """The nodes and the inner points of a single beam, with its hinges left as they are."""
    motion, rotations = model.zeros, model.frame.lever * turn.as_rotvec()
    chords = {int(row): (kind, i) for kind in model.frame.segments for i, row in enumerate(kind.dofs[:, 0])}
    row, arm = 0, np.zeros(3)
    while row in chords:
        kind, i = chords[row]
        row, arm = int(kind.dofs[i, 1]), arm + kind.length[i] * kind.axes[i, 0]
        motion[row], motion[kind.dofs[i, 2:4]] = turn.apply(arm) - arm, rotations
    return motion


@pytest.mark.parametrize("linear", [False, True])
@given(
    seed=SEEDS,
    size=st.sampled_from([1e-3, 0.05]),
    force=st.sampled_from([2.0, 150.0]),
    shear=st.sampled_from([0, 0.01]),
)
def test_force_and_tangent_are_derivatives(linear, seed, size, force, shear):
    random, model = (
        np.random.default_rng(seed),
        skew_beam(linear, force=-2.0 if linear else force, shear=shear),
    )
    motion, direction = size * random.normal(size=(2, model.row_count, 3))
    if not linear:
        motion += turned_rigidly(model, Oracle.random(None, random))
    for kind in model.elements:
        kind = kind.under(
            model.reference_load._replace(
                on_members=random.normal(size=(1, 3)), thermal_strain=np.array([0.01])
            )
        )
        if not linear:
            turns = Oracle.from_rotvec(size * random.normal(size=(2 * len(kind.dofs), 3))).as_quat()
            turns = np.roll(turns, 1, axis=1).reshape(-1, 2, 4) if seed % 2 else kind.turns
            kind = replace(kind, preset=random.normal(size=kind.preset.shape), turns=turns)
        response, moved = kind.respond(motion), direction[kind.dofs]
        slope = difference(lambda at, kind=kind: kind.respond(at).energy, motion, direction)
        assert np.vdot(response.force, moved) == pytest.approx(slope, rel=1e-5, abs=1e-7)
        change = difference(lambda at, kind=kind: kind.respond(at).force, motion, direction)
        assert_allclose(np.einsum("kabij,kbj->kai", response.tangent().blocks, moved), change, atol=1e-5)


def test_the_tangent_of_a_long_run_is_the_derivative_of_its_force():
    """It has more segments than are worked out together."""
    points = np.linspace((0, 0, 0), (100, 200, 200), 301)
    [kind] = Model(frame(points, [(i, i + 1) for i in range(300)], ei=(3, 1), ea=300), False).elements
    motion, direction = 0.05 * np.random.default_rng(0).normal(size=(2, kind.dofs.max() + 1, 3))
    found = np.einsum("kabij,kbj->kai", kind.respond(motion).tangent().blocks, direction[kind.dofs])
    assert_allclose(found, difference(lambda at: kind.respond(at).force, motion, direction), atol=1e-6)


@given(SEEDS)
def test_a_rigid_motion_of_any_size_strains_nothing(seed):
    model = skew_beam()
    motion = turned_rigidly(model, Oracle.random(None, np.random.default_rng(seed)))
    for kind in model.frame.segments:
        assert_allclose(kind.respond(motion).force, 0, atol=1e-10)


@given(SEEDS, st.floats(-3, 3))
def test_a_hinge_axis_turns_with_the_beam(seed, angle):
    model = skew_beam(released=("y", ""))
    turn, hinge = Oracle.random(None, np.random.default_rng(seed)), angle * model.frame.beams.axes[0, 1]
    motion, hinged = turned_rigidly(model, turn), model.frame.segments[1]
    motion[hinged.dofs[0, 2]] = model.frame.lever * (turn * Oracle.from_rotvec(-hinge)).as_rotvec()
    motion[hinged.dofs[0, 4]] = model.frame.lever * hinge
    assert_allclose(hinged.respond(motion).force, 0, atol=1e-10)


@given(SEEDS, st.sampled_from([0.01, 0.05, 1.5]))
def test_a_moment_does_the_work_of_a_spin_about_its_fixed_axis(seed, size):
    vector, direction, moment = np.random.default_rng(seed).normal(size=(3, 3, 1))
    vector *= size
    after, before = (Oracle.from_rotvec((vector + step * direction).ravel()) for step in (1e-6, -1e-6))
    conjugate = Rotation(vector).conjugate(moment)
    assert np.vdot(conjugate, direction) == pytest.approx(
        (after * before.inv()).as_rotvec() @ moment[:, 0] / 2e-6, abs=1e-7
    )
    assert_allclose(Rotation(vector).moment(conjugate), moment, atol=1e-9)
    change = difference(lambda at: Rotation(at).conjugate(moment), vector, direction)
    assert_allclose(moment_stiffness(vector.T, moment.T)[0, 0, 0] @ direction, -change, atol=1e-7)


@pytest.mark.parametrize("released", ["", "yz", "xyz"])
def test_mass_gives_the_frequencies_of_a_simply_supported_beam(released):
    model = Model(member(2, held={0: "xyz", 1: "xyz"}, ei=(1, 9), mass=3.0, released=(released, released)))
    stiffness = model.reference_tangent([]).matrix.sparse.toarray()
    mass = model.assembler().matrix(model.mass(model.assembler())).toarray()
    lowest = eigh(mass, stiffness, eigvals_only=True)[::-1][:3] ** -0.5
    assert_allclose(lowest, np.pi**2 / 4 / np.sqrt(3) * np.array([1, 3, 4]), rtol=1e-3)
