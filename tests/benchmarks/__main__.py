"""Times tensodsl against its peers. It exits with 1 if a side fails or the answers differ."""

import argparse
import compileall
import sys
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

from tests.benchmarks.cases import CASES
from tests.benchmarks.timing import ROOT, Failed, is_installed, measure, median, unpack

_HEADER = "| Case | Peer | Peer's | Ours | Ratio | With `fast` | Ratio | Target | Answers differ by |"


def compare(case, peer, folder, options, python):
    """The medians of the peer, of ours, and of ours with `fast`. The sides take turns, so that noise hits all."""
    timed = partial(measure, folder=folder, whole=bool(case.command), cpu=options.cpu)
    tried = [(timed(settings, python=python), settings) for settings in peer.settings]
    first, fastest = min(tried, key=lambda pair: pair[0].seconds)
    if len(tried) > 1:
        print(f"{peer.name} is fastest with: {' '.join(fastest[3:])}", file=sys.stderr)
    theirs, ours = [first], {fast: [] for fast in sorted({False, is_installed("cvxopt")})}
    for fast in ours if case.stored else ():
        timed(case.stored, fast=fast, store=True)
    for turn in range(options.repeats):
        if turn and not peer.slow:
            theirs.append(timed(fastest, python=python))
        for fast, runs in ours.items():
            runs.append(timed(case.command or case.ours, fast=fast, store=bool(case.stored)))
    return median(theirs), [median(runs) for runs in ours.values()]


def difference(case, peer, folder, theirs, ours):
    if not case.ours:
        return ""
    answers = [
        run.answer for run in ([measure(case.ours, folder, False)] if ours[0].answer is None else ours)
    ]
    error = max(np.abs(answer - theirs.answer).max() / np.abs(answer).max() for answer in answers)
    if not error <= peer.tolerance:
        raise Failed(f"our answer and that of {peer.name} differ by {error:.1e}")
    return f"{error:.0e}"


def rows(name, options):
    case, pythons = CASES[name], [sys.executable, *options.peer_python]
    with TemporaryDirectory() as folder:
        if case.prepare:
            measure(case.prepare, folder, False)
        for peer in case.peers:
            python = next((python for python in pythons if is_installed(peer.module, python)), None)
            if not python:
                print(f"{name}: {peer.name} is not installed, so it is skipped", file=sys.stderr)
                continue
            if peer.commit and not unpack(peer.commit, f"{folder}/tree"):
                print(f"{name}: git does not have {peer.name}, so it is skipped", file=sys.stderr)
                continue
            theirs, ours = compare(case, peer, folder, options, python)
            cells = [f"{_cost(run)} | {theirs.seconds / run.seconds:.2f}" for run in ours] + [" | "]
            error = difference(case, peer, folder, theirs, ours)
            yield f"| {name} | {peer.name} | {_cost(theirs)} | {cells[0]} | {cells[1]} | {peer.target:g} | {error} |"


def _cost(run):
    return f"{run.seconds:.2f} s, {run.megabytes:.0f} MB"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="case", help=f"of {', '.join(CASES)}; all by default")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="count processor time, for a busy machine")
    parser.add_argument("--peer-python", action="append", default=[], help="another Python that has a peer")
    options = parser.parse_args()
    if set(options.cases) - set(CASES) or options.repeats < 1:
        parser.error(f"the cases are {', '.join(CASES)}, and each runs at least once")
    compileall.compile_dir(ROOT / "tensodsl", quiet=1)  # as installing does
    print(_HEADER, "|---" * (_HEADER.count("|") - 1) + "|", sep="\n")
    failed = False
    for name in options.cases or CASES:
        try:
            for row in rows(name, options):
                print(row, flush=True)
        except Failed as failure:
            print(f"{name}: {failure}", file=sys.stderr)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
