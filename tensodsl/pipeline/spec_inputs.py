"""All that a spec is made from: the key for work that evaluates the spec itself, whose inputs no records hold."""

from collections.abc import Callable
from typing import TypeVar

from tensodsl.diagnostics import Source
from tensodsl.language.spec import Spec
from tensodsl.sources import bundle_in_use
from tensodsl.store.packing import NotPlain
from tensodsl.store.results import Store
from tensodsl.syntax.parser import parse
from tensodsl.syntax.statements import Goal, Show, Statement, Title

T = TypeVar("T")
Kinds = tuple[type[Statement], ...]

QUERIES = Title, Goal, Show  # no load and no equation of `tune` can read them


def spec_inputs(spec: Spec, unread: Kinds) -> object:
    """Its settings and files, but for statements of the `unread` kinds at the top of its own."""
    if not (bundle := bundle_in_use()):
        raise NotPlain("only a bundle knows which files were read")
    files = {
        str(path): (file.data, file.failure)
        for path, file in sorted(bundle.files.items())
        if file.resolved is None or file.resolved != spec.source.path
    }
    return spec.source.name, _text_without(spec.source, unread), files, spec.settings


def traces(spec: Spec) -> object:
    """What evaluating the spec leaves behind. Work that adds to it cannot be skipped."""
    bundle = bundle_in_use()
    return (
        len(bundle.files) if bundle else 0,
        [one.message for one in spec.warnings],
        list(spec.evaluator.unsourced),
    )


def kept_search(
    spec: Spec,
    store: Store,
    search: Callable[[], T],
    *inputs: object,
    unread: Kinds,
    keeps: Callable[[T], bool] = lambda _: True,
) -> T:
    """The end of a search, and none of its trials."""
    if not (store.is_open and bundle_in_use()):
        return search()
    before = traces(spec)
    return store.result(
        search,
        *inputs,
        spec_inputs(spec, unread),
        keeps=lambda found: traces(spec) == before and keeps(found),
    )


def _text_without(source: Source, kinds: Kinds) -> list[str]:
    """The span of a statement is its first word, and its text runs from there to the next."""
    statements = parse(source)
    ends = [*(one.span.start for one in statements[1:]), len(source.text)]
    kept = ((one, end) for one, end in zip(statements, ends, strict=True) if not isinstance(one, kinds))
    return [source.text[one.span.start : end].strip() for one, end in kept]
