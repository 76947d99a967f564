"""Functions of the spec that a solver calls, such as a load at each time.

A function has no digest. A result is kept with the questions that the solver put to it, and holds as long as they get
the same answers.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")
Listener = Callable[[tuple[Any, ...], Callable[..., Any]], Any]  # is given the arguments, and makes the call


class Asked(Generic[T]):
    """Marks such a function among the inputs of a solver. The store refuses any other."""

    def __init__(self, function: Callable[..., T], basis: Callable[[], object] | None = None) -> None:
        """`basis` gives all that the answers follow from, and that asking may change. While it is the same, so are they."""
        self.function, self.basis = function, basis
        self.listener: Listener | None = None

    def __call__(self, *arguments: Any) -> T:
        return self.listener(arguments, self.function) if self.listener else self.function(*arguments)
