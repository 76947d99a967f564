"""The digest of the program itself: its source, its libraries and its switches."""

import hashlib
import os
import platform
import sys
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
    """False if a file of the program is newer than this process, which may then run other code than the digest is of."""
    return _is_as_loaded(len(sys.modules))


@cache
def _is_as_loaded(module_count: int) -> bool:
    """Only an import changes the code that runs, so the files are looked at once after each."""
    sources = source_files()
    try:
        is_older = all(os.path.getmtime(path) < LOADED_AT for path in (*sources.values(), *_libraries()))
        return (
            is_older and "./resources.py" in sources
        )  # which it lacks if it runs from an archive or from bytecode
    except OSError:
        return False


@cache
def _libraries() -> list[str]:
    found = (sys.modules[name].__spec__ if sys.modules.get(name) else find_spec(name) for name in _LIBRARIES)
    return [one.origin for one in found if one and one.origin]
