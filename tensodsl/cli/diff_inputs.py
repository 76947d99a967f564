"""Turns an argument of `tns diff` into results: it solves a spec, or reads saved JSON."""

import json
import os
import re
from pathlib import Path
from typing import NamedTuple

from tensodsl import limits
from tensodsl.cli.output import OutputError, say
from tensodsl.cli.progress import progress_bar
from tensodsl.cli.revisions import Revision
from tensodsl.diagnostics import NoSolution, printable
from tensodsl.language.spec import Spec
from tensodsl.language.values.options import Options
from tensodsl.report.diff.changes import Side
from tensodsl.report.json.document import outcome_document
from tensodsl.report.json.json_header import SCHEMA, bare_document
from tensodsl.sources import Bundle, bundled, read_source
from tensodsl.store.results import users_store
from tensodsl.study.optimum import solved

_REVISION = re.compile(r"((?:[^:{]|\{[^}]*\})+):(.+)")  # a date in braces may hold a colon


class Input(NamedTuple):
    name: str
    path: Path
    files: Bundle

    @property
    def is_saved(self) -> bool:
        return self.path.suffix.lower() == ".json" or self.files.fetch(self.path).data.startswith(b"{")


def located(text: str) -> Input:
    parts = _REVISION.fullmatch(text)
    if not parts or os.path.exists(text) or os.path.splitdrive(text)[0]:
        return Input(text, Path(text), Bundle())
    return committed(parts[1], parts[2])


def committed(name: str, text: str) -> Input:
    """The path is from the working folder or, failing that and as in git, from the repository's root."""
    path = Path(text)
    revision = Revision(name, path)
    if revision.fetch(path).failure and not (text.startswith(".") or os.path.exists(path)):
        path = path if revision.fetch(revision.root / path).failure else revision.root / path
    return Input(f"{name}:{text}", path, revision)


def side_of(given: Input, params: dict[str, str], uses_store: bool) -> tuple[Side, Options | None]:
    """With the units that a spec chooses."""
    if given.is_saved:
        return _saved(given), None
    with bundled(given.files), progress_bar(f"solving {printable(given.name)}") as progress:
        store = users_store(uses_store)
        spec = Spec(read_source(given.path), params, keeping=store.keeping)
        try:
            document = outcome_document(*solved(spec, params, progress, store=store))
        except NoSolution as failure:
            document = bare_document(False, failure.diagnostics) | {"params": spec.program.params}
    for path in given.files.outside if isinstance(given.files, Revision) else ():
        warning = f"{given.name} reads {path} as it is now, since that is outside the repository"
        say(f"warning: {printable(warning)}")
    return Side(given.name, document), spec.options


def _saved(given: Input) -> Side:
    name, file = printable(given.name), given.files.fetch(given.path)
    if file.failure:
        raise OutputError(f"cannot read {name}: {file.failure}")
    is_cut = len(file.data) == limits.FILE_BYTES + 1 and os.path.isfile(given.path)  # results outgrow a spec
    try:
        data = given.path.read_bytes() if is_cut and type(given.files) is Bundle else file.data
        document = json.loads(data)
        if (schema := document["schema"]) > SCHEMA:
            message = f"{name} has schema {schema}, and this tensodsl reads only schema {SCHEMA}"
            raise OutputError(f"{message}: upgrade it")
        if document["ok"] and "mass" not in document:
            raise OutputError(f"{name} holds no results: save them with `tns run --json`, not `tns check`")
        return Side(given.name, document)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError, OSError):
        raise OutputError(f"{name} is not a result of `tns run --json`") from None
