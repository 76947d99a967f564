"""Draws or solves a spec. Each runs in a worker, so that a newer save can stop it."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tensodsl.diagnostics import Diagnostic, Error, NoSolution, refusal
from tensodsl.language.draft import Draft
from tensodsl.language.spec import Spec
from tensodsl.language.values.values import Quantity, Truth, Value
from tensodsl.report.html.live.pages import drawing_frame, report_frame
from tensodsl.report.model import Style
from tensodsl.report.sections.design import design_report
from tensodsl.sources import Bundle, NotBundled, bundled, read_source
from tensodsl.store.results import Store, users_store
from tensodsl.study import optimum as study


class Job(NamedTuple):
    path: Path
    overrides: dict[str, str]
    files: Bundle
    uses_store: bool = False


class View(NamedTuple):
    frame: str
    status: dict[str, object]
    params: list[dict[str, str]]
    files: Bundle
    has_failed: bool = False


def drawn(job: Job) -> View:
    return _view(job, solves=False)


def solved(job: Job) -> View:
    return _view(job, solves=True)


def _view(job: Job, solves: bool) -> View:
    spec, store = None, users_store(job.uses_store)
    with bundled(job.files):
        try:
            spec = Spec(read_source(job.path), job.overrides, keeping=store.keeping)
            if solves:
                return _report(job, spec, store)
            doing = "The search for the best design" if spec.design.variables else "Solving"
            frame = drawing_frame(spec, spec.warnings)
            return _of(job, spec, frame, "SOLVING", "", f"This is the drawing. {doing} goes on.")
        except NotBundled as wanted:
            message = f"a value from the page cannot make the spec read another file, here {wanted}"
            hint = "write the value in the spec, or give it to `tns view` with `--set`"
            return _failure(job, spec, "ERROR", refusal(str(job.path), "", message, hint).diagnostics)
        except Error as failure:
            word = "NO SOLUTION" if isinstance(failure, NoSolution) else "ERROR"
            return _failure(job, spec, word, failure.diagnostics)


def _report(job: Job, spec: Spec, store: Store) -> View:
    outcome, optimum = study.solved(spec, job.overrides, store=store)
    report = design_report(outcome, Style(False), optimum)
    frame = report_frame(report, outcome)
    return _of(job, outcome.spec, frame, report.word.text, report.word.tone, report.verdict)


def _failure(job: Job, spec: Spec | None, word: str, diagnostics: Sequence[Diagnostic]) -> View:
    shown: Spec | Draft | None = spec
    with suppress(Error, NotBundled):
        shown = spec or Draft(read_source(job.path), job.overrides)
    first = next(one for one in diagnostics if one.severity == "error")
    verdict = f"{Path(first.file).name}:{first.line}: {first.message}"
    return _of(job, shown, drawing_frame(shown, diagnostics), word, "bad", verdict)._replace(has_failed=True)


def _of(job: Job, shown: Spec | Draft | None, frame: str, word: str, tone: str, verdict: str) -> View:
    status: dict[str, object] = {"word": word, "tone": tone, "verdict": verdict}
    if shown is None:
        return View(frame, status, [], job.files)
    program = shown.program
    status |= {"title": program.title or job.path.name, "values": program.params}
    params = [
        {"name": name, "kind": _control(value), "written": program.params[name]}
        for name, value in program.param_values.items()
    ]
    return View(frame, status, params, job.files)


def _control(value: Value) -> str:
    return "flag" if isinstance(value, Truth) else "number" if type(value) is Quantity else "text"
