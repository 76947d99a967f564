"""Keeps the end of a search whose trials evaluate the spec itself, as those of `tune` and of an optimization do.

No records tell what such a search depends on, so its key is all that the spec is made from.
"""

from collections.abc import Callable
from typing import TypeVar

from tensodsl.diagnostics import Source
from tensodsl.language.spec import Spec
from tensodsl.sources import bundle_in_use
from tensodsl.store.results import Store
from tensodsl.syntax.parser import parse
from tensodsl.syntax.statements import Statement

T = TypeVar("T")


def kept_search(
    spec: Spec,
    store: Store,
    search: Callable[[], T],
    *inputs: object,
    unread: tuple[type[Statement], ...],
    keeps: Callable[[T], bool] = lambda _: True,
) -> T:
    """It does not depend on the statements of the `unread` kinds at the top of the spec's own file."""
    source, bundle = spec.source, bundle_in_use()
    if not (bundle and store.is_open):
        return search()
    files = {
        str(path): (file.data, file.failure)
        for path, file in sorted(bundle.files.items())
        if file.resolved is None or file.resolved != source.path
    }

    def traces() -> tuple[int, ...]:
        """A search that reads another file, or has something to tell, must run each time."""
        return len(bundle.files), len(spec.warnings), len(spec.evaluator.unsourced)

    before, made_from = traces(), (source.name, _text_without(source, unread), files, spec.settings)
    return store.result(search, *inputs, made_from, keeps=lambda found: traces() == before and keeps(found))


def _text_without(source: Source, kinds: tuple[type[Statement], ...]) -> list[str]:
    """The span of a statement is its first word, and its text runs from there to the next."""
    statements = parse(source)
    ends = [*(one.span.start for one in statements[1:]), len(source.text)]
    kept = ((one, end) for one, end in zip(statements, ends, strict=True) if not isinstance(one, kinds))
    return [source.text[one.span.start : end].strip() for one, end in kept]
