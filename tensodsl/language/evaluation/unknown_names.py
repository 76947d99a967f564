"""Works out why a name is not known."""

import re

from tensodsl.diagnostics import did_you_mean
from tensodsl.language.evaluation.attributes import READERS
from tensodsl.language.evaluation.context import Context
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.units import UNITS
from tensodsl.sources import read_source, stdlib_modules
from tensodsl.syntax.expressions import Name

_DECLARING = (
    "let|param|fn|part|place|material|section|node|mesh|cable|strut|bar|beam|membrane|panel|chamber|"
    "load|combo|stage"
)
_GRADES = {
    "steel": ("s355", "a992"),
    "stainless": ("stainless_316",),
    **dict.fromkeys(("aluminium", "aluminum"), ("aluminium_6061_t6",)),
    **dict.fromkeys(("timber", "wood"), ("timber_c24",)),
}


def unknown_name(context: Context, expr: Name, scope: Scope) -> EvaluationError:
    return EvaluationError(f"unknown name `{expr.name}`", _hint(context, expr, scope))


def _hint(context: Context, expr: Name, scope: Scope) -> str:
    name, source = expr.name, expr.span.source
    if context.at_hand is not None and name in READERS[context.at_hand.kind]:
        return f"for the {context.at_hand.kind} at hand, write `.{name}`"
    declaration = rf"(?:{_DECLARING})[ \t]+{re.escape(name)}\b"
    if found := re.search(rf"^[^#\n]*?\b{declaration}", source.text, re.MULTILINE):
        line = source.text.count("\n", 0, found.end()) + 1
        if found.end() > expr.span.start:
            return f"it is declared on line {line}; move that above this use"
        return f"line {line} declares it, but in a block that has ended or did not run"
    for module, path in sorted(stdlib_modules().items()):
        if re.search(f"^{declaration}", read_source(path).text, re.MULTILINE):
            return f"add `use {module}`"
    if grades := _GRADES.get(name.lower()):
        use = "" if scope.find(grades[0]) else ", after `use std.materials`"
        return f"name a grade, such as {' or '.join(f'`{one}`' for one in grades)}{use}; or declare `material {name} {{ … }}`"
    if name in UNITS:
        divides = source.text[: expr.span.start].rstrip().endswith("/")
        return f"a unit follows a number: `1 {name}`" + divides * f", or `1 {name}^-1` for its inverse"
    return did_you_mean(name, scope.visible())
