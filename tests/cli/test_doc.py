import re
import subprocess
import sys

import pytest

from tensodsl.editor import topics
from tensodsl.editor.text import keywords
from tensodsl.editor.vocabulary import BRACES
from tensodsl.language.builtins import builtin_scope
from tensodsl.sources import stdlib_modules
from tests.commands import tns


def lacking(names, meaning):
    return [name for name in names if not any(topic.text for topic in meaning(name))]


def test_every_builtin_keyword_and_listed_name_has_a_text():
    assert not lacking(builtin_scope().names, topics.builtin)
    assert not lacking(keywords(), topics.keyword)
    assert not lacking([name for names in topics.index().values() for name in names], topics.about)


@pytest.mark.parametrize("statement", BRACES)
def test_every_attribute_in_braces_has_a_text(statement):
    assert not lacking(BRACES[statement].names, lambda name: topics.attribute(name, statement))


@pytest.mark.parametrize("module", stdlib_modules())
def test_every_public_stdlib_name_has_a_text(module):
    code = stdlib_modules()[module].read_text(encoding="utf-8")
    names = re.findall(r"^(?:fn|part|let|param|material|section) ([^\W_]\w*)", code, re.MULTILINE)
    assert not lacking([module, *(f"{module}.{name}" for name in names)], topics.about)


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("wire_rope", ["fn wire_rope(diameter, material, breaking_load, fill = 0.75)", "use std.sections"]),
        ("std.sections.tube", ["A round tube"]),
        ("sections", ["use std.sections", "Cross-sections", "fn rod(diameter, material)"]),
        ("polar", ["polar(radius, angle, z = 0)", "cylindrical"]),
        ("mass", ["(keyword", "attribute of section", "attribute of members"]),
        (".uz", ["Movement from the reference state"]),
        ("log_profile", ["logarithmic law"]),
        ("resized", ["resized(section, area)", "docs/reference/builtins.md"]),
        ("where", ["The elements of `s` for which `c` holds"]),
        ("under", ["names the load states"]),
        ("gust", ["speed of a turbulent wind"]),
        ("kip", ["a force", "4.448221615 kN"]),
        ("", ["Keywords", "linspace", "std.materials", "s355", "mmHg"]),
    ],
)
def test_explains(name, parts):
    ran = tns("doc", *name.split(), columns=200)
    assert ran.code == 0
    assert not [part for part in parts if part not in " ".join(ran.out.split())]


@pytest.mark.parametrize(
    ("name", "hint"), [("tueb", "`tube`"), ("_round", "`round`"), ("(((", "lists every name")]
)
def test_unknown_name_gets_the_nearest(name, hint):
    ran = tns("doc", name)
    assert (ran.code, ran.out) == (2, "")
    assert hint in ran.err


def test_scipy_is_never_loaded_and_pygls_only_for_the_server():
    code = (
        "import sys; from tensodsl.cli import main; main(['doc', 'tube']); assert 'pygls' not in sys.modules;"
        "import tensodsl.editor.server; assert 'scipy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_what_two_pages_say_alike_is_printed_once():
    assert tns("doc", "prestress").out.count("A force per width") == 1
