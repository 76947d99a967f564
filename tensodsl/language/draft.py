"""As much of a faulty spec as can be drawn. Nothing here is fit to solve."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Source, SpecError
from tensodsl.language.evaluation.context import evaluating
from tensodsl.language.interpreter import Interpreter
from tensodsl.language.statements.supports import SupportTable
from tensodsl.syntax import statements as s
from tensodsl.syntax.parser import parse

_TOP_LEVEL = re.compile(r"^\w", re.MULTILINE)


class Draft:
    """The nodes, elements, supports and params of the statements that have no error."""

    def __init__(self, source: Source, overrides: Mapping[str, str]) -> None:
        interpreter = Interpreter(overrides, {})
        evaluator, self.program = interpreter.evaluator, interpreter.program
        self.model, self.options = evaluator.model, evaluator.options
        with evaluating(), suppress(SpecError):
            interpreter.run_file(_readable(source))
        table = SupportTable(self.model.count("node"), bool(self.program.forms))
        for one in self.program.restraints:
            if isinstance(one.statement, s.Support):
                with evaluating(), suppress(SpecError), evaluator.using(frame=one.frame):
                    interpreter.failures.attempt(
                        one.statement.span, table.add, evaluator, one.statement, one.scope
                    )
        self.supported = np.flatnonzero(table.footing(bool(self.model.beams)).supported())


def _readable(source: Source) -> Source:
    """With blanks for each statement that breaks the grammar, so that the others keep their places."""
    for _ in range(limits.ERRORS):
        try:
            parse(source)
            break
        except SpecError as failure:
            text, at = source.text, failure.diagnostics[0].span.start
            starts = [match.start() for match in _TOP_LEVEL.finditer(text)]
            first = max((start for start in starts if start <= at), default=0)
            last = min((start for start in starts if start > at), default=len(text))
            source = replace(source, text=text[:first] + re.sub(".", " ", text[first:last]) + text[last:])
    return source
