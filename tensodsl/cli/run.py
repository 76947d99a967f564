"""`tns run`"""

import argparse
import os
from collections.abc import Iterable
from pathlib import Path

from rich.console import Console

from tensodsl.cli.batch import each_spec, refuse_outputs
from tensodsl.cli.collector import collect_as_usual
from tensodsl.cli.output import (
    OutputError,
    check_writable,
    print_diagnostics,
    report_failure,
    write_json,
    write_text,
)
from tensodsl.cli.progress import progress_bar
from tensodsl.cli.watch import watch
from tensodsl.diagnostics import Error, printable
from tensodsl.exchange.write.patterns import WRITERS, pattern_drawing, piece_drawings
from tensodsl.language.goals.queries import Shown
from tensodsl.language.spec import Spec
from tensodsl.pipeline.losses import FatalLoss
from tensodsl.pipeline.parallel import solve_in_parallel
from tensodsl.pipeline.steps import Outcome, Progress
from tensodsl.report.json.document import outcome_document
from tensodsl.report.model import Cell, Style, Table
from tensodsl.report.pdf.typeset import has_typst
from tensodsl.report.sections.design import design_report
from tensodsl.report.sections.goals import failure_place
from tensodsl.report.sections.losses import fatal_loss_report, loss_data
from tensodsl.report.terminal.render import print_report
from tensodsl.sources import bundled, read_source
from tensodsl.store.results import Store, users_store
from tensodsl.study.candidates import Candidates
from tensodsl.study.optimum import Optimum, optimize

_INTERRUPTED = 130
_EACH_PIECE = "{panel}"  # in the name of a file of patterns


@bundled()  # each file is read once, and no output may replace one
def execute(options: argparse.Namespace) -> int:
    refuse_outputs(options, "json", "html", "pdf", "patterns", "checkpoint")
    options.spec = options.specs[0]
    _check_outputs(options)
    if options.watch or len(options.specs) > 1:
        collect_as_usual()
    return watch(options.specs, lambda: _run(options)) if options.watch else _run(options)


def _run(options: argparse.Namespace) -> int:
    if len(options.specs) > 1:
        return each_spec(options.specs, lambda path: _run_briefly(path, options))
    return _run_fully(options)


def _solve(path: Path, options: argparse.Namespace) -> tuple[Outcome, Optimum | None]:
    with progress_bar("building the model") as progress:
        store = users_store(options.store)
        spec = Spec(read_source(path), dict(options.set), keeping=store.keeping)
        optimum = _optimize(spec, options, progress, store) if spec.design.variables else None
        if optimum and optimum.interrupted and (options.watch or len(options.specs) > 1):
            raise KeyboardInterrupt  # Ctrl-C ends the whole command, and not only this search
        jobs = options.jobs or options.cores
        return optimum.outcome if optimum else solve_in_parallel(spec, progress, jobs, store), optimum


def _run_briefly(path: Path, options: argparse.Namespace) -> int:
    """The verdict on one line, and the goals that fail."""
    outcome, optimum = _solve(path, options)
    report = design_report(outcome, Style(options.detail), optimum)
    print(printable(f"{path}: {report.word.text}; {report.verdict}"))
    blocks = [block for section in report.sections if section.heading == "Goals" for block in section.blocks]
    for row in (row for block in blocks if isinstance(block, Table) for row in block.rows):
        mark, name, where, found, margin = (cell.text if isinstance(cell, Cell) else cell for cell in row)
        if mark == "FAIL":
            print(printable(f"  {name}: {found}{margin and f', margin {margin}'}{where and f' ({where})'}"))
    for failed in (one for one in outcome.verdicts if one.place):
        print(printable(f"  {failure_place(failed)}"))
    print_diagnostics(outcome.diagnostics)
    return 0 if outcome.ok else 1


def _run_fully(options: argparse.Namespace) -> int:
    try:
        outcome, optimum = _solve(options.spec, options)
    except FatalLoss as failure:
        if "-" not in (options.json, options.html):
            print_report(fatal_loss_report(failure, Style(options.detail)), Console())
        return report_failure(failure, options.json, losses=loss_data(failure.ranking))
    except Error as failure:
        return report_failure(failure, options.json)
    if options.json:
        write_json(options.json, outcome_document(outcome, optimum))
    drawn = _write_patterns(options.patterns, outcome.shown) if options.patterns else True
    if options.html or options.pdf:
        from tensodsl.cli.documents import write_documents  # a tenth of the start-up of a plain run

        write_documents(options, outcome, optimum)
    if "-" not in (options.json, options.html):
        print_report(design_report(outcome, Style(options.detail), optimum), Console())
    print_diagnostics(outcome.diagnostics)
    if not drawn:
        raise OutputError(
            "--patterns has nothing to draw, as the spec shows no cutting pattern\n"
            "  add a line such as `show cloth: cutting_pattern(membranes, roll_width = 2 m)`"
        )
    return _INTERRUPTED if optimum and optimum.interrupted else 0 if outcome.ok else 1


def _check_outputs(options: argparse.Namespace) -> None:
    """Before the work, so that none is lost."""
    outputs = [(flag, getattr(options, flag)) for flag in ("json", "checkpoint", "html", "pdf")]
    outputs += [("patterns", name) for name in options.patterns]
    if options.checkpoint and options.watch:
        raise OutputError("--checkpoint cannot go with --watch, as a changed spec cannot resume a search")
    writers: dict[str, str] = {}  # the first flag to name each path
    for flag, name in outputs:
        if name is None:
            continue
        if flag == "patterns" and Path(name).suffix.lower() not in WRITERS:
            raise OutputError(f"cannot tell the format of {name}: end its name with {' or '.join(WRITERS)}")
        if flag in ("checkpoint", "pdf") and name == "-":
            raise OutputError(f"--{flag} needs a file of its own")
        check_writable(name, options.spec)
        if (other := writers.setdefault(os.path.realpath(name), flag)) != flag:
            raise OutputError(f"--{flag} needs a file of its own, but --{other} also goes to {name}")
    if options.pdf and not has_typst():
        raise OutputError(
            "--pdf needs Typst: install it with `pip install typst`, or as the extra `tensodsl[pdf]`"
        )


def _optimize(spec: Spec, options: argparse.Namespace, progress: Progress, store: Store) -> Optimum:
    collect_as_usual()
    candidates = Candidates(spec.source, dict(options.set))
    checkpoint = Path(options.checkpoint) if options.checkpoint else None
    return optimize(candidates, progress, options.jobs or 1, options.scheduler, checkpoint, store)


def _write_patterns(names: list[str], shown: Iterable[Shown]) -> bool:
    """False if no pattern is shown."""
    patterns = {}
    for one in shown:
        found = next(iter(one.by_state.values())).patterns  # no load changes them
        for number, pattern in enumerate(found, 1):
            patterns[f"{one.name}[{number}]" if len(found) > 1 else one.name] = pattern
    for name in names if patterns else ():
        drawings = piece_drawings(patterns) if _EACH_PIECE in name else {"": pattern_drawing(patterns)}
        for label, drawing in drawings.items():
            write_text(name.replace(_EACH_PIECE, label), WRITERS[Path(name).suffix.lower()](drawing))
    return bool(patterns)
