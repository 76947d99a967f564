"""The names that every spec starts with: the `NAMES` of each module here."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from tensodsl.language.evaluation.functions import Builtin
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.values import Value


@cache
def builtin_scope() -> Scope:
    names: dict[str, Value] = {}
    for module in iter_modules(__path__):
        entries = import_module(f"{__name__}.{module.name}").NAMES
        names |= {name: Builtin(name, entry) if callable(entry) else entry for name, entry in entries.items()}
    return Scope(None, names)
