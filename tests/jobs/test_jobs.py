from copy import deepcopy
from functools import cache

import numpy as np
import pytest

import tensodsl
from tests.jobs import checks, verdicts
from tests.jobs.job import Flaw
from tests.jobs.variants import VARIANTS
from tests.jobs.writing import spec_of

SAIL, CUSHION, DOME = 12, 3, 5


@cache
def solved(seed):
    job = verdicts.job_of(seed)
    return job, tensodsl.run(text=spec_of(job)).to_dict()


@pytest.mark.parametrize("seed", [SAIL, CUSHION, DOME])
def test_a_job_passes_every_check(seed):
    assert checks.faults(*solved(seed)) == []


@pytest.mark.parametrize("vary", VARIANTS)
def test_a_variant_has_the_same_answer_and_a_spoiled_one_is_caught(vary):
    job, answer = solved(DOME)
    variant = vary(job, np.random.default_rng(0))
    other = tensodsl.run(text=spec_of(variant.job, variant.units)).to_dict()
    assert checks.differences(job, answer, variant, other) == []
    other["reference"]["forces"][0] *= 1.05
    assert "forces in reference" in checks.differences(job, answer, variant, other)[0]


def scaled(factor):
    return lambda values: (np.array(values) * factor).tolist()


@pytest.mark.parametrize(
    ("seed", "result", "spoil", "check"),
    [
        (DOME, "forces", scaled(1.0001), "law of a cable or strut"),
        (DOME, "forces", scaled(-1), "compression of a cable"),
        (DOME, "displacements", scaled(1.001), "law of a cable or strut"),
        (DOME, "reactions", scaled(1.01), "forces at a node"),
        (DOME, "reactions", scaled(1.0001), "forces on the whole"),
        (DOME, "reactions", lambda values: values[::-1], "reaction with no support"),
        (DOME, "displacements", lambda values: np.add(values, 1e-6), "moved support"),
        (SAIL, "membranes.n_warp", scaled(1.001), "law of cloth"),
        (SAIL, "membranes.n_warp", scaled(1.001), "forces at a node"),
        (SAIL, "membranes.n_weft", scaled(-0.01), "compression of cloth"),
        (SAIL, "reaction_moments", scaled(1.01), "moments at a node"),
        (SAIL, "reaction_moments", scaled(1.1), "moments on the whole"),
        (SAIL, "rotations", scaled(1.1), "bending of a beam"),
        (SAIL, "beams.section_forces", scaled([1, 1, 1, 1, 1.02, 1.02]), "balance of a beam"),
        (CUSHION, "beams.section_forces", scaled([2, 1, 1, 1, 1, 1]), "stretch of a beam"),
        (CUSHION, "chambers.pressure", scaled(1.0001), "gas law"),
    ],
)
def test_each_check_catches_a_spoiled_answer(seed, result, spoil, check):
    job, answer = deepcopy(solved(seed))
    owner, _, key = result.rpartition(".")
    state = answer["states"][next(iter(job.combos))]
    values = state[owner] if owner else state
    values[key] = spoil(values[key])
    with np.errstate(invalid="ignore"):
        assert any(fault.startswith(check) for fault in checks.faults(job, answer))


def test_only_the_true_cause_counts_as_a_refusal():
    job = verdicts.job_of(29)
    assert job.flaw.name == "no outer hoop"
    assert verdicts.judged_once(job).outcome == verdicts.REFUSED
    job.flaw = Flaw("another", "neck")
    assert verdicts.judged_once(job).outcome == verdicts.FAILED


def test_a_flawed_job_that_passes_is_wrong():
    job = verdicts.job_of(DOME)
    job.flaw = Flaw("none in truth", "neck")
    assert verdicts.judged_once(job).outcome == verdicts.WRONG


def test_a_dome_that_twists_is_confirmed_as_unstable_and_a_sound_one_is_not():
    assert checks.is_surely_unstable(*solved(10049), "snowy")
    assert not checks.is_surely_unstable(*solved(DOME), "reference")
