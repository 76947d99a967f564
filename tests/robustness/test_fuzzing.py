"""No input ends in a traceback, a NumPy warning or a NaN. Set FUZZ_SEED to try others."""

import os
from random import Random

import pytest

from tests.robustness import mutations
from tests.robustness.demands import assert_clean, assert_runs_cleanly
from tests.robustness.files import SAMPLES
from tests.robustness.mixes import EXPORTS, HEAD, mixed


@pytest.fixture
def random():
    return Random(os.environ.get("FUZZ_SEED", "0"))


@pytest.mark.parametrize("slip", [mutations.mutated, mutations.with_wrong_argument])
def test_slips_in_sound_specs(slip, random, tmp_path):
    for text in random.sample(mutations.manual() + mutations.shipped(), 12):
        assert_clean(tmp_path, slip(text, random))


def test_wrong_arguments_to_every_builtin(random, tmp_path):
    for builtin in mutations.builtins().values():
        shows = "".join(f"show s{i}: {mutations.wrong_call(builtin, random)}\n" for i in range(5))
        assert_clean(tmp_path, mutations.SCENE + shows)


def test_mixes_of_features(random, tmp_path):
    for _ in range(12):
        text = mixed(random)
        if assert_runs_cleanly(tmp_path, text) < 2:
            assert_clean(tmp_path, text, "export", tmp_path / f"out.{random.choice(EXPORTS)}")


@pytest.mark.parametrize("name", mutations.seeds())
def test_slips_on_the_way_to_a_result(name, random, tmp_path):
    sound = mutations.seeds()[name]
    assert assert_clean(tmp_path, sound) == 0
    random.seed(f"{random.random()} {name}")
    for slip in random.sample(mutations.SLIPS, 2):
        text = slip(sound, random)
        code = assert_runs_cleanly(tmp_path, text)
        if assert_clean(tmp_path, text, "fmt") == 0:
            formatted = (tmp_path / "spec.tns").read_text(encoding="utf-8")
            assert assert_clean(tmp_path, formatted, "fmt", "--check") == 0
            assert code == 2 or assert_clean(tmp_path, formatted) == 0


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files(name, random, tmp_path):
    make, spec, damage = SAMPLES[name]
    spec, sound = spec.replace("FILE", name), make()
    (tmp_path / name).write_bytes(sound)
    assert assert_clean(tmp_path, spec) == 0
    for _ in range(8 if len(sound) < 1000 else 3):
        (tmp_path / name).write_bytes(damaged := damage(sound, random))
        assert_clean(tmp_path, spec, quotable=damaged.decode("latin-1"))


def test_a_face_that_lacks_a_corner_is_no_smaller_face(tmp_path):
    make, spec, _ = SAMPLES["a.ply"]
    (tmp_path / "FILE.ply").write_bytes(make().replace(b"4 0 1 2 3", b"4 0 1 2"))
    assert assert_clean(tmp_path, spec.replace("FILE", "FILE.ply")) == 2


@pytest.mark.parametrize(("name", "sound"), [("curves", "(1, 1, 0)"), ("taps", "[1, -1, 0, 1]")])
def test_a_point_too_far_away_is_a_fault_of_the_spec(name, sound, tmp_path):
    text = mutations.seeds()[name].replace(sound, sound.replace("1", "1e300", 1))
    assert assert_clean(tmp_path, text) == 2


def test_a_varying_load_on_no_members_is_none(tmp_path):
    text = mutations.SCENE + "load w { line cables: 1 N/m^2 * .x * down }"
    assert assert_runs_cleanly(tmp_path, text) == 0


@pytest.mark.parametrize(
    "line", ["mesh hall = membrane_mesh(1e300 m, 1.5 m)", "let a = resized(rod, 1e300 cm^2)"]
)
def test_an_overflow_is_a_fault_of_the_spec(line, tmp_path):
    assert assert_clean(tmp_path, HEAD + line) == 2
