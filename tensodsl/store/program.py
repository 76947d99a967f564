"""The digest of the program itself: its source, its libraries and its switches."""

import hashlib
import os
import platform
import sys
from functools import cache
from importlib.util import find_spec

import numpy as np
import scipy

from tensodsl.resources import LOADED_AT, PACKAGE, data_folder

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
    switches = [
        one for one in sorted(os.environ.items()) if one[0].startswith(_SWITCHES) and one[0] != SWITCH
    ]
    versions = sys.version, platform.machine(), np.__version__, scipy.__version__
    return hashlib.sha256(ascii((_code_digest(), versions, switches)).encode()).hexdigest()


def is_as_loaded() -> bool:
    """False if a file of the program is newer than this process, which may then run other code than the digest is of."""
    return _is_as_loaded(len(sys.modules))


@cache
def _is_as_loaded(module_count: int) -> bool:
    """Only an import changes the code that runs, so the files are looked at once after each."""
    try:
        return all(os.stat(path).st_mtime < LOADED_AT for path in (*_sources(), *_libraries()))
    except OSError:
        return False


@cache
def _code_digest() -> str:
    """A library counts by its place and by when it was installed, which needs no import of it."""
    digest = hashlib.sha256()
    for path in _sources():
        with open(path, "rb", buffering=0) as file:
            text = file.read()
        digest.update(ascii((os.path.basename(path), len(text))).encode() + text)
    for path in _libraries():
        status = os.stat(path)
        digest.update(ascii((path, status.st_size, status.st_mtime_ns)).encode())
    return digest.hexdigest()


@cache
def _sources() -> list[str]:
    roots = {".py": PACKAGE, ".lark": data_folder("grammar"), ".tns": data_folder("stdlib")}
    found = []
    for suffix, root in roots.items():
        for folder, within, names in os.walk(root):
            within[:] = sorted(name for name in within if name != "__pycache__")
            found += [os.path.join(folder, name) for name in sorted(names) if name.endswith(suffix)]
    if not any(path.endswith(".py") for path in found):
        raise FileNotFoundError(PACKAGE)  # it runs from an archive, or from bytecode alone
    return found


@cache
def _libraries() -> list[str]:
    found = (sys.modules[name].__spec__ if sys.modules.get(name) else find_spec(name) for name in _LIBRARIES)
    return [one.origin for one in found if one and one.origin]
