"""Opens a DXF file, and recovers what it can of a damaged one."""

import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from tensodsl.exchange.read.geometry import Unreadable, text_of

_TRAILING = re.compile(r"(?m)(?<![ \t])[ \t]+$")  # with these, the name of an entity is that of no kind


def opened(data: bytes) -> tuple[Any, str | None]:
    """The document, and what was wrong with it if it had to be recovered."""
    from ezdxf.document import Drawing
    from ezdxf.filemanagement import dxf_stream_info
    from ezdxf.lldxf.tagger import binary_tags_loader

    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data)), None
    if data.startswith(b"AC10"):
        raise Unreadable("this is a DWG file", "save it as DXF")
    text = text_of(data.rstrip(b"\0") if data.endswith(b"\0" * 4) else data).strip() + "\n"
    try:
        if (stated := dxf_stream_info(io.StringIO(text)).encoding) != "cp1252" and not data.isascii():
            text = text_of(data, stated).strip() + "\n"
        return Drawing.read(io.StringIO(_TRAILING.sub("", text))), None
    except Exception as failure:  # on a damaged file ezdxf raises errors of almost any class
        with suppress(Exception), _unlogged():
            if recovered := _recovered(text):
                return recovered, cause_of(failure) if _is_whole(text) else "it ends too early"
        raise


def cause_of(failure: Exception) -> str:
    return str(failure).replace("\n", "").removeprefix("DXFStructureError: ")[:200] or "it ends too early"


def _is_whole(text: str) -> bool:
    return re.search(r"(?m)^\s*EOF\s*$", text[-1000:]) is not None


def _recovered(text: str) -> Any:
    """None if nothing is left, or if a number would be a guess: ezdxf reads `1,5` as 1."""
    from ezdxf import recover
    from ezdxf.audit import AuditError

    if not _is_whole(text):  # the last entity may lack some of its coordinates
        lines = text.split("\n")[:-1]
        last = max(row for row in range(0, len(lines), 2) if lines[row].strip() == "0")
        text = "\n".join([*lines[:last], "0", "ENDSEC", "0", "EOF", ""])
    # Escaped letters are right in any code page.
    escaped = re.sub(r"[^\0-\x7f]", lambda letter: f"\\U+{ord(letter[0]):04X}", text)
    document, auditor = recover.read(io.BytesIO(escaped.encode()))
    guesses = (AuditError.INVALID_FLOATING_POINT_VALUE, AuditError.INVALID_INTEGER_VALUE)
    if any(entry.code in guesses for entry in (*auditor.errors, *auditor.fixes)):
        return None
    return document if len(document.modelspace()) else None


@contextmanager
def _unlogged() -> Iterator[None]:
    logger = logging.getLogger("ezdxf")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
