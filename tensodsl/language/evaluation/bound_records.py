"""Materials, sections and catalogues that have a name. Sizing runs a spec for each design, and makes them once."""

from collections.abc import Mapping

from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.values.records import Record
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.values import Value
from tensodsl.syntax.expressions import Expr


class BoundRecords:
    """They go by the order in which names are bound, which is the same in every run with the same params."""

    def __init__(self, earlier: Mapping[int, Value]) -> None:
        self.kept, self._count = dict(earlier), 0

    def value(self, evaluator: Evaluator, expr: Expr, scope: Scope) -> Value:
        self._count += 1
        if self._count in self.kept:
            return self.kept[self._count]
        remarks = evaluator.remarks
        value = evaluator.value(expr, scope)
        items = value if isinstance(value, list) else [value]
        # One that warns is made again, so that each run has the warning.
        if all(isinstance(item, Record) for item in items) and evaluator.remarks == remarks:
            self.kept[self._count] = value
        return value
