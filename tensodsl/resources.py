"""Finds the package, the grammar and the standard library."""

import time
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
LOADED_AT = time.time()  # a file that is newer may not hold the code that this process runs


def data_folder(name: str) -> Path:
    """Inside the package when it came from a wheel, and beside it in a checkout."""
    packaged = PACKAGE / "data" / name
    return packaged if packaged.is_dir() else PACKAGE.parent / name
