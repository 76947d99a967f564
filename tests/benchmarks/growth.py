"""How time and memory grow from about 5,000 to 50,000 members: `python -m tests.benchmarks.growth [CASE ...]`.

Each run is a new process, in which a tiny model has loaded every module. The time is the median of processor time,
and the memory is the rise of the process's peak. Both are scaled to exactly ten times the members.
"""

import contextlib
import io
import math
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from tensodsl.cli import main as tns
from tensodsl.language.spec import Spec
from tensodsl.sources import read_source

SIZES = 5_500, 55_000  # both above the size up to which the report checks stability unasked
MEMORY_BOUND = 12
_WARM_UP = 200
_REPEATS = 3


def flat_file(members):
    side = round(math.sqrt(members / 2))
    places = [(i, j) for i in range(side + 1) for j in range(side + 1)]
    nodes = [f"node n{i}_{j} = ({i}, {j}, 0) m" for i, j in places]
    along = [f"cable x{i}_{j}: n{i}_{j} -- n{i + 1}_{j}" for i, j in places if i < side]
    across = [f"cable y{i}_{j}: n{i}_{j} -- n{i}_{j + 1}" for i, j in places if j < side]
    return "\n".join([*nodes, *along, *across])


def loops(members):
    side = round(math.sqrt(members / 2))
    return f"""
for i in 0..{side} {{ for j in 0..{side} {{ node p[i, j] = (i, j, 0) * 1 m }} }}
for i in 1..{side} {{
  for j in 0..{side} {{
    cable along[i, j]: p[i - 1, j] -- p[i, j]
    cable across[i, j]: p[j, i - 1] -- p[j, i]
  }}
}}
"""


def levy_dome(members):
    return f"""
use std.structures.cable_domes
place dome = levy_dome(span = 200 m, rings = 4, sectors = {members // 20})
prestress dome.hoop[1]: 1500 kN
"""


def _saddle(side):
    return f"""
fn saddle(u, v) = (60 * u - 30, 60 * v - 30, 6 * ((2 * u - 1)^2 - (2 * v - 1)^2)) m
let spacing = 60 m / {side}
mesh roof = grid(saddle, {side}, {side})
support roof.boundary: pinned
"""


def _bare_net(members):
    return f"""{_saddle(round(math.sqrt(members / 2)))}
material strand {{ E = 160 GPa, density = 7850 kg/m^3 }}
section rope {{ material = strand, area = 0.4 mm * spacing }}
cable net: roof.inner_edges {{ section = rope, force = 50 kN/m * .length }}
"""


def net(members):
    return _bare_net(members) + "load snow { point roof.inner_nodes: 1 kPa * spacing^2 * down }"


def modes(members):
    return _bare_net(members) + "modes 6"


def membrane(faces, suction="0.02 kPa"):
    return f"""use std.fabrics
{_saddle(round(math.sqrt(faces)))}
membrane cloth: roof.faces {{ material = typical_pvc_2, prestress = 4 kN/m, warp = (1, 0, 0) }}
formfind
load wind {{ pressure cloth: {suction} }}
"""


def wrinkled_membrane(faces):
    return membrane(faces, "0.1 kPa")


def frame(members):
    return f"""
use std.sections
material steel {{ E = 210 GPa, G = 81 GPa }}
mesh dome = geodesic_dome(radius = 30 m, frequency = {2 * round(math.sqrt(members / 60))})
beam tubes: dome.edges {{ section = tube(114.3 mm, 5 mm, steel) }}
support dome.boundary: pinned
load dead {{ point dome.nodes: 1000 kN / count(nodes) * down }}
analyze {{ method = "linear" }}
"""


class Case(NamedTuple):
    spec: Callable[[int], str]
    commands: tuple[str, ...] = ("run spec.tns",)
    time_bound: float = 15


CASES = {
    "flat_file": Case(flat_file, ("check spec.tns",)),
    "building": Case(loops, ("check spec.tns",)),
    "prestress": Case(levy_dome),
    "net": Case(net),
    "membrane": Case(membrane),
    "frame": Case(frame),
    "modes": Case(modes),
    "report": Case(_bare_net, ("run spec.tns --detail --json out.json --html out.html",)),
    "export": Case(
        _bare_net, tuple(f"export spec.tns out.{kind}" for kind in ("dxf", "obj", "vtu", "glb", "svg", "csv"))
    ),
    "wrinkles": Case(wrinkled_membrane, time_bound=20),  # last, as it takes minutes
}


class Cost(NamedTuple):
    members: int
    seconds: float
    megabytes: float


def _peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _run(case, size):
    Path("spec.tns").write_text(case.spec(size) + "\n", encoding="utf-8")
    for command in case.commands:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as said:
            code = tns(command.split())
        if code:
            raise RuntimeError(f"`tns {command}` ended with {code}:\n{said.getvalue()}")


def _cost(name, size):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        _run(CASES[name], _WARM_UP)
        started, before = time.process_time(), _peak_megabytes()
        _run(CASES[name], size)
        seconds, megabytes = time.process_time() - started, _peak_megabytes() - before
        model = Spec(read_source(Path("spec.tns")), {}).model
    return Cost(model.count("member") + len(model.membranes), seconds, megabytes)


def _measured(name):
    """The median run of each size. The sizes take turns, so that noise hits both."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as process:
        turns = [[process.submit(_cost, name, size).result() for size in SIZES] for _ in range(_REPEATS)]
    return [sorted(runs)[_REPEATS // 2] for runs in zip(*turns, strict=True)]


def main(names):
    os.environ["TNS_STORE"] = "0"
    print("| Work | Members | Time, s | Ratio | Memory, MB | Ratio | Bounds |\n|---|---|---|---|---|---|---|")
    missed = False
    for name in names or CASES:
        small, large = _measured(name)
        scale = 10 * small.members / large.members
        slower = scale * large.seconds / small.seconds
        larger = scale * large.megabytes / max(small.megabytes, 1)
        holds = slower <= CASES[name].time_bound and larger <= MEMORY_BOUND
        missed |= not holds
        print(
            f"| {name} | {small.members:,} and {large.members:,} "
            f"| {small.seconds:.2f} and {large.seconds:.2f} | {slower:.1f} "
            f"| {small.megabytes:.0f} and {large.megabytes:.0f} | {larger:.1f} "
            f"| {'held' if holds else 'MISSED'} |",
            flush=True,
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
