"""Solves random whole jobs and checks each answer: see docs/project/random_jobs.md."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from threadpoolctl import threadpool_limits

from tests.jobs.verdicts import FAILED, KINDS, OUTCOMES, WRONG, job_of, judged, variant_of
from tests.jobs.writing import spec_of


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.jobs", description=__doc__)
    parser.add_argument("--count", type=int, default=60, help="how many jobs")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first")
    parser.add_argument("--jobs", type=int, default=1, help="how many processes")
    parser.add_argument(
        "--vary", type=int, default=5, metavar="N", help="solve one job in N again, as a variant"
    )
    parser.add_argument("--spec", type=int, metavar="SEED", help="only print the spec of this seed")
    parser.add_argument("--variant", action="store_true", help="with --spec, print that of its variant")
    return parser.parse_args()


def outcome_of(seed, vary):
    job = job_of(seed)
    verdict = judged(seed, job, with_variant=seed // len(KINDS) % vary == 0)
    return job.kind, verdict.outcome, verdict.reason


def table(counts):
    rows = [["Kind", "Jobs", *map(str.capitalize, OUTCOMES)], ["---", *["--:"] * (1 + len(OUTCOMES))]]
    for kind, own in [*sorted(counts.items()), ("all", sum(counts.values(), Counter()))]:
        shares = [f"{own[outcome]} ({100 * own[outcome] / own.total():.1f} %)" for outcome in OUTCOMES]
        rows.append([kind.capitalize(), str(own.total()), *shares])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main():
    given = arguments()
    if given.spec is not None:
        job = job_of(given.spec)
        variant = variant_of(given.spec, job)
        print(spec_of(variant.job, variant.units) if given.variant else spec_of(job), end="")
        return 0
    seeds, counts = range(given.first, given.first + given.count), {}
    with ProcessPoolExecutor(given.jobs, initializer=threadpool_limits, initargs=(1,)) as pool:
        found = pool.map(partial(outcome_of, vary=given.vary), seeds)
        for seed, (kind, outcome, reason) in zip(seeds, found, strict=True):
            counts.setdefault(kind, Counter())[outcome] += 1
            if outcome in (FAILED, WRONG):
                print(f"Seed {seed} ({kind}) {outcome}: {reason}", flush=True)
    print(table(counts))
    return int(any(own[WRONG] for own in counts.values()))


if __name__ == "__main__":
    sys.exit(main())
