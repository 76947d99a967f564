"""The digest of the program itself: its source, its libraries and its switches."""

import hashlib
import os
import platform
import sys
import time
from functools import cache
from importlib.util import find_spec

import numpy as np
import scipy

from tensodsl.resources import LOADED_AT, source_digest, source_files

SWITCH = "TNS_STORE"
_SWITCHES = "TNS_", "NPY_", "OPENBLAS_CORETYPE"
_LIBRARIES = (
    "numpy",
    "scipy",
    "cvxopt",
    "pythoncdt",
    "lark",
    "ezdxf",
    "meshio",
    "trimesh",
    "python_calamine",
    "rhino3dm",
)


def program_digest() -> str:
    """A library counts by its place and by when it was installed, which needs no import of it."""
    libraries = [(path, os.path.getsize(path), os.path.getmtime(path)) for path in _libraries()]
    switches = [
        one for one in sorted(os.environ.items()) if one[0].startswith(_SWITCHES) and one[0] != SWITCH
    ]
    versions = sys.version, platform.machine(), np.__version__, scipy.__version__
    return hashlib.sha256(ascii((source_digest(), libraries, versions, switches)).encode()).hexdigest()


def is_as_loaded() -> bool:
    """False if a file of the program has changed since this process began: the digest may be of other code."""
    return _is_as_loaded(len(sys.modules))


@cache
def _is_as_loaded(module_count: int) -> bool:
    """Only an import changes the code that runs, so the files are looked at once after each."""
    if "./resources.py" not in source_files():  # it runs from an archive, or from bytecode
        return False
    try:
        first, dates = _first_dates(), _dates()
    except OSError:
        return False
    now = time.time()  # a date after this is that of another clock, and tells nothing unless it changes
    return dates == first and not any(LOADED_AT <= date <= now for date in dates)


def _dates() -> list[float]:
    return [os.path.getmtime(path) for path in (*source_files().values(), *_libraries())]


_first_dates = cache(_dates)


@cache
def _libraries() -> list[str]:
    found = (sys.modules[name].__spec__ if sys.modules.get(name) else find_spec(name) for name in _LIBRARIES)
    return [one.origin for one in found if one and one.origin]
