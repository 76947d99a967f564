"""The one place where specs, and the files that they name, are read from disk, and a file is replaced."""

import codecs
import errno
import glob
import os
import re
import shutil
import stat
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tensodsl import limits
from tensodsl.diagnostics import Source, Span, SpecError, did_you_mean, error
from tensodsl.resources import data_folder

# Zero-width spaces and joiners, marks of direction and byte order, the soft hyphen, and the end-of-file mark of DOS.
INVISIBLE = "\u200b\u200c\u200d\u2060\u200e\u200f\u202a\u202c\ufeff\u00ad\x1a"

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_HIDDEN_IN_WORD = re.compile(f"(?<=[a-z_])[{INVISIBLE}]+(?=[a-z_])")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


class Saved(NamedTuple):
    """A text with `\\n` line ends, and how its file holds it."""

    text: str
    encoding: str
    mark: bytes
    line_end: str

    def encode(self, text: str) -> bytes:
        return self.mark + text.replace("\n", self.line_end).encode(self.encoding, _errors(self.encoding))


class File(NamedTuple):
    data: bytes
    resolved: Path | None = None
    failure: str = ""  # why it cannot be read
    hint: str = ""


class NotBundled(Exception):
    """A sealed bundle lacks the path that is its argument. Whoever has the disk can add it."""


@dataclass
class Bundle:
    """Each file as it was when first read, or why it could not be. A sealed bundle never reads the disk."""

    files: dict[Path, File] = field(default_factory=dict)
    sealed: bool = False

    def fetch(self, path: Path) -> File:
        if path not in self.files:
            if self.sealed:
                raise NotBundled(path)
            new = _from_disk(path)
            same = (old for old in self.files.values() if new.resolved and old.resolved == new.resolved)
            self.files[path] = next(same, new)
        return self.files[path]


_bundle: ContextVar[Bundle | None] = ContextVar("bundle", default=None)


@contextmanager
def bundled(bundle: Bundle | None = None) -> Iterator[Bundle]:
    """Within this, files come from the bundle: by default the one that is in use already, or else a new one."""
    bundle = bundle or _bundle.get() or Bundle()
    token = _bundle.set(bundle)
    try:
        yield bundle
    finally:
        _bundle.reset(token)


def bundle_in_use() -> Bundle | None:
    return _bundle.get()


def read_bytes(path: Path, wanted_at: Span | None = None) -> bytes:
    return _read(path, os.path.normpath(path), wanted_at).data


def read_source(path: Path, wanted_at: Span | None = None, stdlib_name: str | None = None) -> Source:
    name = stdlib_name or os.path.normpath(path)
    file = _read(path, name, wanted_at)
    text = _as_it_looks(decode(file.data, name, wanted_at).text)
    return Source(name, text, file.resolved, in_stdlib=stdlib_name is not None)


def source_of_text(text: str) -> Source:
    """A spec that has no file. The paths in it start from the working folder."""
    return Source("<text>", _as_it_looks(re.sub(r"\r\n?", "\n", text)))


def _as_it_looks(text: str) -> str:
    """So that a caret stands under what it means."""
    if text.isascii():
        return text
    return _HIDDEN_IN_WORD.sub("", _composed(re.sub("[\udc80-\udcff]", "\ufffd", text)))


def is_read_only(path: Path) -> bool:
    """A file that is marked so counts even for a user who may write any."""
    return os.path.isfile(path) and not (os.access(path, os.W_OK) and path.stat().st_mode & _WRITABLE)


def replace_file(path: Path, data: bytes) -> None:
    """Whole or not at all. A link to it and its permissions stay."""
    path = Path(os.path.realpath(path))
    if is_read_only(path):
        raise PermissionError(errno.EACCES, "it is read-only")
    draft = path.with_name(f".tns-{os.getpid()}.tmp")
    try:
        draft.write_bytes(data)
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def encoding_of(data: bytes) -> tuple[str, bytes]:
    """The likeliest encoding of a spec, a table or a drawing, and its byte-order mark."""
    mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    return _MARKS.get(mark) or _unmarked_encoding(data), mark


def decode(data: bytes, name: str, wanted_at: Span | None = None) -> Saved:
    """Loses nothing but mixed line ends: a byte that its code page lacks becomes a lone surrogate."""
    encoding, mark = encoding_of(data)
    with suppress(UnicodeDecodeError):
        text = data[len(mark) :].decode(encoding, _errors(encoding))
        if "\0" not in text:
            ends = {"\n": text.count("\n") - text.count("\r\n"), "\r\n": text.count("\r\n")}
            ends["\r"] = text.count("\r") - ends["\r\n"]
            text = text.replace("\r\n", "\n").replace("\r", "\n")
            return Saved(text, encoding, mark, max(ends, key=ends.__getitem__))
    raise _refusal(name, wanted_at, f"{name} is not a text file", "save the spec as UTF-8 text")


@cache
def stdlib_modules() -> Mapping[str, Path]:
    """Each module under the name that `use` takes."""
    root = data_folder("stdlib")
    return {
        ".".join(("std", *path.relative_to(root).with_suffix("").parts)): path for path in root.rglob("*.tns")
    }


def _read(path: Path, name: str, wanted_at: Span | None) -> File:
    bundle = _bundle.get()
    if bundle is None:
        file = _from_disk(path)
    elif bundle.sealed and path in stdlib_modules().values():  # each machine keeps it in a place of its own
        file = bundle.files.get(path) or _from_disk(path)
    else:
        file = bundle.fetch(path)
    if file.failure:
        raise _refusal(name, wanted_at, f"cannot read {name}: {file.failure}", file.hint)
    if len(file.data) > limits.FILE_BYTES:
        raise _refusal(name, wanted_at, f"{name} is over the limit of {limits.FILE_BYTES // 10**6} MB")
    return file


def _refusal(name: str, wanted_at: Span | None, message: str, hint: str = "") -> SpecError:
    return SpecError(error(wanted_at or Span(Source(name, ""), 0, 0), message, hint))


def _from_disk(path: Path) -> File:
    try:
        path = _as_spelled_on_disk(path)
        with path.open("rb") as file:
            return File(file.read(limits.FILE_BYTES + 1), path.resolve())
    except (OSError, ValueError) as failure:
        reason = getattr(failure, "strerror", None) or str(failure)
        return File(b"", None, reason.lower(), _similar_file(path))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _as_spelled_on_disk(path: Path) -> Path:
    """An accented letter is one character or two, and a Mac may have chosen otherwise than the spec."""
    if str(path).isascii() or os.path.lexists(path):
        return path
    found = Path()
    for part in path.parts:
        spellings = (part, _composed(part), unicodedata.normalize("NFD", part))
        found /= next((one for one in spellings if os.path.lexists(found / one)), part)
    return found


def _unmarked_encoding(data: bytes) -> str:
    """Code and numbers are mostly ASCII, so in UTF-16 about every second byte is zero."""
    if data.isascii() and b"\0" not in data:
        return "utf-8"
    even, odd = data[::2].count(0), data[1::2].count(0)
    if abs(even - odd) > len(data) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    readable = data.decode("utf-8", "ignore")
    stray = len(data) - len(readable.encode())
    beyond_ascii = len(readable) - len(readable.encode("ascii", "ignore"))
    return "utf-8" if stray <= beyond_ascii else "cp1252"  # one pasted byte must not garble the rest


def _errors(encoding: str) -> str:
    return "surrogateescape" if encoding in ("utf-8", "cp1252") else "strict"


def _similar_file(path: Path) -> str:
    try:
        siblings = path.parent.glob(f"*{glob.escape(path.suffix or '.tns')}")
        return did_you_mean(path.name, (other.name for other in siblings if other != path))
    except (OSError, ValueError):
        return ""
