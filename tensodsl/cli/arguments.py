"""The command line: each subcommand with its arguments."""

import argparse
import math
from pathlib import Path
from typing import Any

from tensodsl import __version__
from tensodsl.cli.shell import Expanded

_EXIT_CODES = """exit codes:
  0  solved, and every goal holds
  1  solved, but a goal fails or a load state is unstable
  2  the spec, a file it reads or the command line is wrong
  3  no solution: no form, no feasible prestress, no equilibrium or no convergence"""
EXPORT_UNITS = ("mm", "cm", "m", "in", "ft")
EXPORT_FLAGS = {  # those that each format takes
    **dict.fromkeys((".dxf", ".3dm", ".obj", ".vtu"), ("scale", "unit")),
    **dict.fromkeys((".gltf", ".glb"), ("scale",)),
    ".svg": ("scale", "unit", "view"),
    ".csv": ("unit", "table"),
    ".xlsx": ("unit",),
    ".py": (),
}
_LARGEST_SCALE = 1e9
_MOST_JOBS = 256


def _setting(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name.isidentifier() or not value:
        raise argparse.ArgumentTypeError(f"expected name=value, as in span=40m, but got {text!r}")
    return name, value


def _jobs(text: str) -> int:
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= _MOST_JOBS):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to {_MOST_JOBS}, but got {text!r}")
    return int(text)


def _scale(text: str) -> float:
    try:
        scale = float(text)
    except ValueError:
        scale = math.nan
    if not 0 <= scale <= _LARGEST_SCALE:
        raise argparse.ArgumentTypeError(f"expected a number from 0 to {_LARGEST_SCALE:g}, but got {text!r}")
    return scale


def _address(text: str) -> str:
    host, _, port = text.rpartition("://")[2].rpartition(":")
    if not (host and port.isdecimal() and len(port) < 6 and 0 < int(port) < 2**16):
        raise argparse.ArgumentTypeError(
            f"expected a host and a port, as in tcp://host:8786, but got {text!r}"
        )
    return text


def _port(text: str) -> int:
    if not (text.isdecimal() and len(text) < 6 and 1024 <= int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1024 to 65535, but got {text!r}")
    return int(text)


def _add_path(parser: argparse.ArgumentParser, flag: str, text: str, **more: Any) -> None:
    parser.add_argument(flag, metavar="PATH", help=text, **more)


def _add_spec(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", type=Path, action=Expanded, help="a .tns file")
    _add_set(parser)


def _add_set(parser: argparse.ArgumentParser) -> None:
    text = "override a param, as in span=40m; may be repeated"
    parser.add_argument("--set", metavar="NAME=VALUE", type=_setting, action="append", default=[], help=text)


def _add_specs(parser: argparse.ArgumentParser) -> None:
    text = "one .tns file, or several"
    parser.add_argument("specs", metavar="SPEC", type=Path, nargs="+", action=Expanded, help=text)
    _add_set(parser)
    _add_path(parser, "--json", "write the results as JSON in SI units; - is standard output")


def _add_workers(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", type=_jobs, default=1, help="solve in N local processes")
    text = "solve designs on the Dask cluster at this address"
    where.add_argument("--scheduler", metavar="ADDRESS", type=_address, help=text)


def _add_store(parser: argparse.ArgumentParser, text: str = "solve afresh, and keep no results") -> None:
    parser.add_argument("--no-store", dest="store", action="store_false", help=text)


def _run(parser: argparse.ArgumentParser) -> None:
    _add_specs(parser)
    parser.add_argument("--detail", action="store_true", help="list every state, support and cut length")
    parser.add_argument("--watch", action="store_true", help="run again whenever a file that is read changes")
    _add_path(parser, "--pdf", "write the calculation report as a PDF; it needs the extra `pdf`")
    _add_path(parser, "--html", "write the report with a 3D view as one file; - is standard output")
    text = "draw the cutting patterns that the spec shows, as .dxf or .svg; {panel} in PATH gives a file for each"
    _add_path(parser, "--patterns", text, action="append", default=[])
    _add_workers(parser)
    parser.set_defaults(jobs=None)
    _add_path(parser, "--checkpoint", "keep an optimization's progress in this file, and resume from it")
    _add_store(parser)
    parser.epilog = _EXIT_CODES


def _diff(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "before", metavar="A", help="a spec, a saved .json result, or REVISION:PATH of either"
    )
    parser.add_argument(
        "after", metavar="B", nargs="?", help="likewise; without it, A as committed against A as it is"
    )
    _add_set(parser)
    _add_path(parser, "--json", "write the changes in SI units; - is standard output")
    parser.add_argument("--detail", action="store_true", help="let tables have 500 rows, not 20")
    _add_store(parser)
    parser.epilog = "exit codes: 0 the same, 1 different, 2 an input is wrong, 3 a side has no solution"


def _doc(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="such as tube or std.sections; omit it for a list"
    )


def _explain(parser: argparse.ArgumentParser) -> None:
    _add_spec(parser)
    parser.add_argument("goal", metavar="GOAL", help="the name of a goal")
    text = "work out every clause, guard and term, and not only those that govern"
    parser.add_argument("--detail", action="store_true", help=text)
    parser.add_argument("--state", metavar="NAME", help="a load state, in place of the one that governs")
    parser.add_argument("--element", metavar="NAME", help="an element, in place of the one that governs")
    _add_store(parser)
    parser.epilog = "exit codes: 0 the goal holds, 1 it fails, 2 an input is wrong, 3 there is no solution"


def _export(parser: argparse.ArgumentParser) -> None:
    _add_spec(parser)
    parser.add_argument("out", metavar="OUT", help=f"a file whose name ends with {', '.join(EXPORT_FLAGS)}")
    parser.add_argument("--state", metavar="NAME", help="a load state, in place of the reference state")
    parser.add_argument("--scale", metavar="FACTOR", type=_scale, help="multiplies the drawn displacements")
    parser.add_argument("--unit", choices=EXPORT_UNITS, help="of lengths; by default the spec's length_unit")
    parser.add_argument(
        "--view", choices=("plan", "elevation", "side", "perspective"), help="for SVG; by default plan"
    )
    parser.add_argument(
        "--table",
        metavar="NAME",
        help="for CSV: members (the default), nodes, reactions, cables, anchors and more, or a table that the spec shows",
    )
    _add_workers(parser)
    _add_store(parser)


def _fmt(parser: argparse.ArgumentParser) -> None:
    text = "a spec, a folder of them, or - for standard input and output"
    _add_path(parser, "paths", text, nargs="+", action=Expanded)
    parser.add_argument(
        "--check", action="store_true", help="change nothing, and exit 1 if a spec would change"
    )


def _lsp(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="changes nothing; some editors pass it")


def _new(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", nargs="?", metavar="KIND", help="leave it out to list the kinds")
    _add_path(parser, "path", "a new file, a folder, or - for standard output (default: KIND.tns)", nargs="?")


def _sweep(parser: argparse.ArgumentParser) -> None:
    _add_spec(parser)
    parser.add_argument(
        "--over",
        metavar="NAME=VALUES",
        type=_setting,
        action="append",
        required=True,
        help="a param and its values: 2m,3m,5m or 3..8 or 2m..5m,count=4 or 2m..5m,step=1m; may be repeated",
    )
    _add_path(parser, "--csv", "write the rows as CSV; - is standard output")
    for flag in ("--minimize", "--maximize"):
        parser.add_argument(
            flag,
            metavar="NAME",
            dest="objectives",
            type=lambda name, flag=flag: (flag, name),  # type: ignore[misc]
            action="append",
            default=[],
            help="a show, a swept param or mass; two objectives mark the trade-off front",
        )
    _add_workers(parser)
    _add_store(parser, "changes nothing, as a sweep keeps no results")


def _view(parser: argparse.ArgumentParser) -> None:
    _add_spec(parser)
    parser.add_argument("--port", metavar="N", type=_port, default=0, help="by default, any that is free")
    parser.add_argument("--no-open", action="store_true", help="print the address, and open no browser")
    _add_store(parser)


_COMMANDS = {
    "run": (_run, "solve or optimize a spec and print its design report"),
    "check": (_add_specs, "find the faults of a spec without solving it"),
    "diff": (_diff, "tell what changed between two specs, saved results or git revisions"),
    "doc": (
        _doc,
        "explain a keyword, a built-in name, an attribute, a unit or a part of the standard library",
    ),
    "explain": (_explain, "show the working of a goal: each formula with its numbers, units and clause"),
    "export": (
        _export,
        "write the structure as DXF, 3DM, OBJ, VTU, glTF, SVG, CSV, xlsx or an OpenSeesPy script",
    ),
    "fmt": (_fmt, "give specs the standard layout"),
    "lsp": (_lsp, "serve an editor, by the Language Server Protocol on standard input and output"),
    "new": (_new, "write a starter spec for a kind of structure"),
    "sweep": (_sweep, "solve a spec over a grid of params, into a table or CSV"),
    "view": (_view, "show a spec in the browser, follow each save, and vary its params"),
}


def command_line() -> argparse.ArgumentParser:
    """The parser. `command` in its result names the module of `cli` that does the work."""
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    description = "Design tensegrities, cable nets, membranes and shells from a .tns spec."
    parser = argparse.ArgumentParser(prog="tns", description=description, epilog=_EXIT_CODES, **style)
    parser.add_argument("--version", action="version", version=f"tensodsl {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (add_arguments, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, **style)
        command.set_defaults(command=name)
        add_arguments(command)
    return parser
