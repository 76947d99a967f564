"""Writes diagnostics and files. A file is replaced whole or not at all, and an input never."""

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from tensodsl.diagnostics import Diagnostic, Error, reason
from tensodsl.report.json.json_header import bare_document
from tensodsl.sources import bundled, is_read_only, read_source, replace_file

_COMMENT_OR_TEXT = re.compile(r'#.*|(\buse\s*)?"((?:[^"\\\n]|\\.)*)"')
OUT_OF_MEMORY = "this model does not fit in the memory of this machine"


class OutputError(Exception):
    pass


def print_diagnostics(diagnostics: Iterable[Diagnostic]) -> None:
    sys.stdout.flush()
    for diagnostic in diagnostics:
        print(diagnostic, file=sys.stderr)


def say(message: str) -> None:
    """On standard error, in the command's own name."""
    print(f"tns: {message}", file=sys.stderr)


def report_failure(failure: Error, json_path: str | None, **known: Any) -> int:
    """The JSON is written too, so that an earlier `ok` cannot be taken for this run's."""
    print_diagnostics(failure.diagnostics)
    if json_path:
        write_json(json_path, bare_document(False, failure.diagnostics) | known)
    return failure.exit_code


def check_writable(name: str | None, spec: Path) -> None:
    """Before the work, so that none is lost to a slip in the path."""
    if name is None or name == "-":
        return
    path = Path(os.path.realpath(name))
    if path.suffix.lower() == ".tns" or _is_same_file(path, spec):
        raise OutputError(f"will not write results over a spec: {name}")
    if os.path.isdir(path) or not name:
        raise OutputError(f"cannot write {name or path}: it is a folder")
    if not os.path.isdir(path.parent):
        raise OutputError(f"cannot write {name}: there is no folder {Path(name).parent}")
    _refuse_input(name, _named_files(spec, set()))
    if is_read_only(path):
        raise OutputError(f"cannot write {name}: it is read-only")


def is_stream(path: str | Path) -> bool:
    """A device or a pipe, which can be neither replaced nor watched."""
    return os.path.exists(path) and not os.path.isfile(path)


def _is_same_file(one: Path, other: Path) -> bool:
    """Also through a symbolic or a hard link."""
    with suppress(OSError, ValueError):
        return os.path.samefile(one, other)
    return False


def _refuse_input(name: str, inputs: Iterable[Path]) -> None:
    if os.path.isfile(name) and any(_is_same_file(Path(name), path) for path in inputs):
        raise OutputError(f"will not write results over {name}, which is an input of the spec")


def _named_files(spec: Path, seen: set[str]) -> Iterator[Path]:
    """Each text in a spec and those that it uses, as a path: a faulty spec stops before it reads its files."""
    real = os.path.realpath(spec)
    if real in seen or not os.path.isfile(real):
        return
    seen.add(real)
    with suppress(Error):
        for use, text in set(_COMMENT_OR_TEXT.findall(read_source(spec).text)):
            for path in {spec.parent / text, Path(real).parent / text} if text else ():
                yield path
                if use:
                    yield from _named_files(path, seen)


def write_json(name: str, document: dict[str, Any]) -> None:
    write_text(name, json.dumps(document, allow_nan=False) + "\n")


def write_text(name: str, text: str) -> None:
    if name == "-":
        sys.stdout.write(text)
        return
    write_bytes(name, text.encode("utf-8", errors="replace"))


def write_bytes(name: str, data: bytes) -> None:
    with bundled() as read:  # these include the files whose names the spec computes
        _refuse_input(name, read.files)
    try:
        if is_stream(name):
            Path(name).write_bytes(data)
        else:
            replace_file(Path(name), data)
    except OSError as failure:
        raise OutputError(f"cannot write {name}: {reason(failure)}") from None
