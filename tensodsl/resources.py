"""Finds the grammar and the standard library, and tells one state of the source from another."""

import hashlib
import os
import time
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
LOADED_AT = time.time()  # a file that is newer may not hold the code that this process runs


def data_folder(name: str) -> Path:
    """Inside the package when it came from a wheel, and beside it in a checkout."""
    packaged = _PACKAGE / "data" / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


@cache
def source_files() -> dict[str, str]:
    """The paths of the code, the grammar and the stdlib, by names that are the same on every machine."""
    found: dict[str, str] = {}
    for suffix, root in {
        ".py": _PACKAGE,
        ".lark": data_folder("grammar"),
        ".tns": data_folder("stdlib"),
    }.items():
        for folder, within, names in os.walk(root):
            within[:] = [name for name in within if name != "__pycache__"]
            place = Path(folder).relative_to(root).as_posix()
            found |= {
                f"{place}/{name}": os.path.join(folder, name) for name in names if name.endswith(suffix)
            }
    return found


@cache
def source_digest() -> str:
    """Two checkouts may state the same version. Line ends do not count."""
    digest = hashlib.sha256()
    for name, path in sorted(source_files().items()):
        with open(path, "rb", buffering=0) as file:
            text = file.read().replace(b"\r\n", b"\n")
        digest.update(ascii((name, len(text))).encode() + text)
    return digest.hexdigest()
