"""The `tns` command. Each subcommand is a module with an `execute`, loaded only when it runs: `--help` needs no NumPy."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from tensodsl.cli.arguments import command_line
from tensodsl.cli.collector import collect_rarely
from tensodsl.cli.output import OUT_OF_MEMORY, OutputError, say
from tensodsl.cli.shell import split_setting
from tensodsl.diagnostics import reason

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Without arguments it takes the command line, and the process is its own."""
    if arguments is not None:
        return _execute(arguments, cores=1)
    # Idle BLAS threads otherwise spin for a tenth of a second, on the cores that load states would use.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")  # 2^18 cycles
    if sys.argv[1:2] in (["run"], ["check"], ["export"]):
        collect_rarely()
    try:
        return _execute(sys.argv[1:], len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1)
    finally:
        gc.freeze()  # spares the search for garbage at exit


def _execute(arguments: Sequence[str], cores: int) -> int:
    """`cores` is how many processes a command may use unasked."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    parser = command_line()
    options, left_over = parser.parse_known_args(arguments, argparse.Namespace(cores=cores))
    if (left_over or len(getattr(options, "specs", ())) > 1) and (complaint := split_setting(arguments)):
        parser.error(complaint)
    if left_over:
        parser.error(f"unrecognized arguments: {' '.join(left_over)}")
    try:
        code: int = import_module(f"{__name__}.{options.command}").execute(options)
        if not sys.stdout.closed:  # the language server closes it
            sys.stdout.flush()
    except OutputError as failure:
        say(f"error: {failure}")
        return 2
    except MemoryError:
        print(f"{getattr(options, 'spec', 'tns')}:1:1: error: {OUT_OF_MEMORY}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails too
        return _PIPE_CLOSED
    except OSError as failure:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        say(f"error: cannot write the output: {reason(failure)}")
        return 2
    return code
