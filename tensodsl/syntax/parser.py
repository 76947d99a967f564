"""Parses a source, and reports as many of its syntax errors as it can."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path

from lark import Lark, Token, UnexpectedInput, logger
from lark.lark import PostLex

from tensodsl import limits
from tensodsl.cache import private_cache_file
from tensodsl.diagnostics import Diagnostic, Source, Span, SpecError, error
from tensodsl.resources import data_folder
from tensodsl.syntax.builder import TreeBuilder, current_text
from tensodsl.syntax.commas import decimal_commas
from tensodsl.syntax.expressions import Expr
from tensodsl.syntax.recovery import Recovery
from tensodsl.syntax.statements import Binding, Statement
from tensodsl.syntax.typography import PlainText

LANGUAGE_VERSION = 1

_TREES_KEPT = 128
_RECOVERY_CHARACTERS = 5_000_000  # each further error costs a parse of the whole file
_VERSION = re.compile(r"(?:\s|#[^\n]*\n)*+tns[ \t]+([0-9]{1,9}(?:\.[0-9]+)?)")


class _LineJoiner(PostLex):
    """Drops the line ends inside ( ) and [ ]."""

    always_accept = ("_NL",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        depth = 0
        for token in stream:
            kind = token.type
            if kind in ("LPAR", "LSQB"):
                depth += 1
            elif kind in ("RPAR", "RSQB"):
                depth -= 1
            elif depth and token == "\n":
                continue
            yield token


@cache
def lark_parser() -> Lark:
    logger.disabled = True  # a stale or half-written cache is rebuilt, and needs no traceback
    grammar = (data_folder("grammar") / "tns.lark").read_text(encoding="utf-8")
    tables = str(private_cache_file("parser.cache") or "") or False
    return Lark(grammar, parser="lalr", postlex=_LineJoiner(), transformer=TreeBuilder(), cache=tables)


def parse(source: Source) -> list[Statement]:
    """Equal sources share one tree, which nothing may change."""
    return _parsed(source.name, source.text, source.path, source.in_stdlib)


@lru_cache(maxsize=_TREES_KEPT)
def _parsed(name: str, text: str, path: Path | None, in_stdlib: bool) -> list[Statement]:
    source = Source(name, text, path, in_stdlib)
    plain = PlainText(source)
    _refuse_newer_version(plain)
    current_text.set(plain)
    recovery = Recovery(replace(source, text=plain.text))
    errors: list[Diagnostic] = []
    while True:
        try:
            statements: list[Statement] = lark_parser().parse(recovery.text)  # type: ignore[assignment]
        except UnexpectedInput as failure:
            found = recovery.diagnose(failure)
            errors.append(replace(found, span=plain.span(found.span.start, found.span.end)))
            affordable = len(errors) * len(source.text) < _RECOVERY_CHARACTERS
            if len(errors) < limits.ERRORS and affordable and recovery.skip(failure):
                continue
        if errors := errors or list(islice(decimal_commas(plain), limits.ERRORS)):
            raise SpecError(*errors)
        return statements


def tokens(source: Source) -> list[Token]:
    """Of a source that parses, with offsets in its plain text. Only the parser can tell a unit from a name."""
    plain = PlainText(source)
    current_text.set(plain)
    return lark_parser().parse_interactive(plain.text).exhaust_lexer()


def parse_setting(name: str, text: str, flag: str = "--set") -> Expr:
    """The value of one `--set name=value`."""
    source = Source(flag, f"let {name} = {text}")
    statements = parse(source)
    if len(statements) != 1 or not isinstance(statements[0], Binding):
        raise SpecError(error(Span(source, 0, len(source.text)), f"`{name}` takes one value"))
    return statements[0].value


def _refuse_newer_version(plain: PlainText) -> None:
    """Before parsing, because a newer spec may use syntax that this grammar lacks."""
    stated = _VERSION.match(plain.text)
    if stated and float(stated[1]) > LANGUAGE_VERSION:
        message = f"this spec is written in tns {stated[1]}, and this program reads tns {LANGUAGE_VERSION}"
        raise SpecError(error(plain.span(*stated.span(1)), message, "install a newer version of tensodsl"))
