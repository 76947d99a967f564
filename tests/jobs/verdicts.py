"""Makes the job of a seed, solves it, and sorts what comes back."""

import re
import time
from typing import NamedTuple

import numpy as np

import tensodsl
from tests.jobs import cable_roofs, checks, fabric_roofs
from tests.jobs.design import Dice
from tests.jobs.variants import VARIANTS
from tests.jobs.writing import METRIC, spec_of

KINDS = (
    fabric_roofs.sail,
    fabric_roofs.cone,
    fabric_roofs.arches,
    fabric_roofs.cushion,
    cable_roofs.wheel,
    cable_roofs.dome,
)
SOLVED, REFUSED, FAILED, WRONG = OUTCOMES = "solved", "refused", "failed", "wrong"
_FLAWED = 0.08  # of the jobs
_NEARLY = 0.9  # leaves room for the foil's own weight, and for the placing of a snap
_TIME_LIMIT = 30  # seconds of the processor, for one run


class Verdict(NamedTuple):
    outcome: str
    reason: str = ""
    answer: dict | None = None


def job_of(seed):
    dice = Dice(seed)
    return KINDS[seed % len(KINDS)](dice, dice.chance(_FLAWED))


def variant_of(seed, job):
    return VARIANTS[seed // len(KINDS) % len(VARIANTS)](job, np.random.default_rng(seed))


def judged(seed, job, with_variant=True):
    first = judged_once(job)
    if first.outcome in (FAILED, WRONG) or not with_variant:
        return first
    variant = variant_of(seed, job)
    second = judged_once(variant.job, variant.units)
    if second.outcome in (FAILED, WRONG):
        return second._replace(reason=f"when {variant.name}: {second.reason}")
    if second.outcome != first.outcome:
        return Verdict(WRONG, f"{first.outcome}, but {second.outcome} when {variant.name}")
    if first.outcome == SOLVED and (found := checks.differences(job, first.answer, variant, second.answer)):
        return Verdict(WRONG, "; ".join(found))
    return first


def judged_once(job, units=METRIC):
    start = time.process_time()
    try:
        verdict = _of_answer(job, tensodsl.run(text=spec_of(job, units)).to_dict())
    except tensodsl.Error as refusal:
        verdict = _of_refusal(job, [one.message for one in refusal.diagnostics])
    except Exception as crash:
        return Verdict(FAILED, f"traceback: {crash!r}")
    if verdict.outcome != WRONG and (taken := time.process_time() - start) > _TIME_LIMIT:
        return Verdict(FAILED, f"took {taken:.0f} s")
    return verdict


def _cause_among(job, messages):
    return next((one for one in messages if job.flaw and re.search(job.flaw.message, one)), None)


def _of_refusal(job, messages):
    if cause := _cause_among(job, messages):
        return Verdict(REFUSED, cause)
    message = messages[-1]
    return Verdict(FAILED, f"{job.flaw.name}, but {message}" if job.flaw else message)


def _of_answer(job, answer):
    if found := checks.faults(job, answer):
        return Verdict(WRONG, "; ".join(found))
    if _snaps_as_it_must(job, answer):
        return Verdict(REFUSED, "the load on the top foil passes the pressure of the blower")
    unstable = [name for name, state in answer["states"].items() if not state["stable"]]
    if unstable and all(checks.is_surely_unstable(job, answer, name) for name in unstable):
        return Verdict(REFUSED, "its tangent stiffness is not positive definite")
    messages = [one["message"] for one in answer["diagnostics"]]
    if _cause_among(job, messages) or not answer["ok"]:
        return _of_refusal(job, messages)
    if job.flaw:
        return Verdict(WRONG, f"passed though it cannot stand: {job.flaw.name}")
    return Verdict(SOLVED, answer=answer)


def _snaps_as_it_must(job, answer):
    """A foil over a constant pressure turns inside out, once the load on some part of it is greater."""
    failing = {name: state["snapped_at"] for name, state in answer["states"].items() if not state["stable"]}
    if not (job.chamber and not job.chamber.sealed and failing and all(failing.values())):
        return False
    snow, wind = (load.level + (job.points - job.centre) @ load.slope for load in (job.snow, job.wind))

    def greatest(factors):
        return np.max(factors.get("snow", 0) * snow - factors.get("wind", 0) * wind)

    return all(
        share * greatest(job.combos.get(name, {})) > _NEARLY * job.chamber.pressure
        for name, share in failing.items()
    )
