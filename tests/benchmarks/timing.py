"""Times one Python process, and reads its peak memory."""

import compileall
import io
import os
import statistics
import subprocess
import sys
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]


class Failed(Exception):
    pass


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    answer: np.ndarray | None


def measure(arguments, folder, whole, python=sys.executable, fast=False, cpu=False, store=False):
    """Unless `whole`, the time is that which the process reports. A `store` is in the folder, and not the user's."""
    saved, log = Path(folder, "answer.npz"), Path(folder, "log.txt")
    saved.unlink(missing_ok=True)
    command = [python, *(part.format(folder=folder) for part in arguments)]
    environment = {**os.environ, "TNS_FAST": str(int(fast)), "TNS_STORE": str(int(store))}
    if store:
        environment["XDG_CACHE_HOME"] = folder
    with log.open("w") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = usage.ru_utime + usage.ru_stime if cpu else time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise Failed(f"{' '.join(command)} failed:\n{log.read_text()[-2000:]}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    if not saved.exists():
        return Run(seconds, megabytes, None)
    with np.load(saved) as result:
        return Run(
            seconds if whole else float(result["cpu" if cpu else "seconds"]), megabytes, result["answer"]
        )


def median(runs):
    seconds = statistics.median(run.seconds for run in runs)
    return Run(seconds, max(run.megabytes for run in runs), runs[0].answer)


def unpack(commit, folder):
    """Whether git could give this repository as it was at a commit."""
    command = ["git", "archive", "--format=zip", commit]
    try:
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return False
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    compileall.compile_dir(Path(folder, "tensodsl"), quiet=1)  # as installing does
    return True


def is_installed(module, python=sys.executable):
    probe = f"import importlib.util, sys; sys.exit(not importlib.util.find_spec({module!r}))"
    return not subprocess.run([python, "-c", probe]).returncode
