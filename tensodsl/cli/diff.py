"""`tns diff`"""

import argparse
import os

from rich.console import Console

from tensodsl.cli.diff_inputs import Input, committed, located, side_of
from tensodsl.cli.output import OutputError, check_writable, print_diagnostics, say, write_json
from tensodsl.diagnostics import Error, NoSolution, printable
from tensodsl.language.values.options import Options
from tensodsl.report.diff.changes import compare
from tensodsl.report.diff.comparison import comparison_document, comparison_report
from tensodsl.report.model import Style
from tensodsl.report.terminal.render import print_report
from tensodsl.sources import Bundle, bundled


def execute(options: argparse.Namespace) -> int:
    inputs, sides, units = _inputs(options), [], Options()
    for given in inputs:
        try:
            side, chosen = side_of(given, dict(options.set), options.store)
        except Error as failure:
            print_diagnostics(failure.diagnostics)
            say(f"error: cannot compare {printable(given.name)}")
            return failure.exit_code
        sides.append(side)
        units = chosen or units
    comparison = compare(*sides)
    if options.json:
        with bundled(Bundle(inputs[0].files.files | inputs[1].files.files)):  # so that none is written over
            write_json(options.json, comparison_document(comparison))
    if options.json != "-":
        print_report(comparison_report(comparison, units, Style(options.detail)), Console())
    return NoSolution.exit_code if not comparison.is_solved else 0 if comparison.is_same else 1


def _inputs(options: argparse.Namespace) -> list[Input]:
    first = located(options.before)
    if options.after is not None:
        inputs = [first, located(options.after)]
    elif type(first.files) is Bundle:
        head = committed("HEAD", os.path.join(os.curdir, first.name))
        inputs = [head._replace(name=f"HEAD:{first.name}"), first]
    else:
        inputs = [first, Input(str(first.path), first.path, Bundle())]
    for given in inputs:
        check_writable(options.json, given.path)
    if options.set and all(given.is_saved for given in inputs):
        raise OutputError("--set needs a spec, as saved results are not solved again")
    return inputs
