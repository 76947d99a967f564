"""Collects the errors of a spec, so that one run can report several."""

from collections.abc import Callable

from tensodsl import limits
from tensodsl.diagnostics import Diagnostic, Span, SpecError
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.values.errors import AlreadyReported, EvaluationError, FatalProblem, ValueProblem


class Failures:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._found: dict[Span, Diagnostic] = {}
        self.count = 0

    def attempt(self, span: Span, action: Callable[..., object], *arguments: object) -> bool:
        """False if the action had an error."""
        try:
            action(*arguments)
        except AlreadyReported:
            self.count += 1
        except RecursionError:
            self.add(FatalProblem("this is nested too deeply"), span)
        except OverflowError:  # Python's own numbers raise where NumPy's turn infinite
            self.add(ValueProblem("a number here is too large to compute with"), span)
        except EvaluationError as problem:
            self.add(problem, span)
        else:
            return True
        return False

    def add(self, problem: EvaluationError, span: Span) -> None:
        evaluator = self._evaluator
        if isinstance(problem, ValueProblem | FatalProblem) and evaluator.is_guessing:
            return
        self.count += 1
        # After an error the model is incomplete, so a complaint about its numbers is likely an echo.
        if not (self._found and isinstance(problem, ValueProblem)):
            problem.trace += evaluator.calls[::-1]
            diagnostic = problem.diagnostic(span)
            self._found.setdefault(diagnostic.span, diagnostic)
        if isinstance(problem, FatalProblem) or len(self._found) >= limits.ERRORS:
            self.raise_any()

    def clear(self) -> None:
        self._found, self.count = {}, 0

    def raise_any(self, *more: Diagnostic) -> None:
        found = [*self._found.values(), *more]
        if found:
            files = {diagnostic.file: None for diagnostic in found}
            raise SpecError(*sorted(found, key=lambda one: (list(files).index(one.file), one.span.start)))
