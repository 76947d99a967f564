"""A text language for lightweight structures. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING, Any

from tensodsl.diagnostics import Diagnostic, Error, NoSolution, SpecError

if TYPE_CHECKING:
    from tensodsl.api import Goal, Matrices, Result, State, check, run

__version__ = "0.1.0"
__all__ = [
    "Diagnostic",
    "Error",
    "Goal",
    "Matrices",
    "NoSolution",
    "Result",
    "SpecError",
    "State",
    "check",
    "run",
]


def __getattr__(name: str) -> Any:
    """Loads NumPy and SciPy on first use, so that `tns --help` stays quick."""
    if name not in __all__:
        raise AttributeError(f"module 'tensodsl' has no attribute {name!r}")
    from tensodsl import api

    return getattr(api, name)
