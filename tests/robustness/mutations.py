"""Slips in sound specs, and calls with the wrong kinds of argument."""

import inspect
import re

from tensodsl.language.builtins import builtin_scope
from tensodsl.language.evaluation.functions import Builtin
from tests.running import ROOT
from tests.test_docs import PAGES, examples, read

TOKEN = re.compile(r'"[^"\n]*"|\d+\.\d+(?:e-?\d+)?|\d+(?:e-?\d+)?|\w+|--|\.\.|[<>=!]=|\s+|.')
ARGUMENT = re.compile(r"(?:(?<=\w\()|(?<=, )|(?<= = ))[^,=(){}\[\]\n]+(?=[,)}])")
TARGET = re.compile(  # what a statement acts on
    r"(?:\b(?:add|remove|apply|jack|shorten|release|pond|creep|tune|temperature|under)|(?<=\w):|held =) "
    r"(\w+(?:\.\w+|\[[^\]\n]*\])*)"
)
UNIT = re.compile(r"(?<=[\d)\]] )(?:[mc]?m|[kM]?N|[kMG]?Pa|m?s|K|%|kg|t|deg)\b[\w/^]*|%")
SIZE = re.compile(r"(?<![\w.^-])(?:[1-9]\d*|\d+\.\d+)(?:e-?\d+)?(?= \w| %|[,)])")
UNITS = ["", "m", "mm", "km", "kN", "Pa", "MPa", "s", "K", "°C", "%", "kg", "deg", "kN/m", "m^3"]
SETS = [
    *("nodes", "members", "cables", "beams", "panels", "membranes", "[]", "1", "up"),
    *(f"({kind} where false)" for kind in ("nodes", "members", "panels")),
    *("[members, members]", "[panels, members]", "[panels, panels]", "members[1]", "panels[1]"),
]
NUMBERS = ["0", "(-1)", "1", "2", "0.5", "1e-9", "1e9", "1e-300", "1e300", "1e30", "1e-30", "1e150"]
SCENE = """
material steel { E = 200 GPa, density = 7850 kg/m^3, fy = 355 MPa }
section wire { material = steel, area = 1 cm^2 }
fn flat(u, v) = (u, v, u * v) * 1 m
mesh net = grid(flat, 2, 2)
bar ties: net.edges { section = wire }
panel roof: net.faces
support net.nodes: pinned
load dead { self_weight }
let none = nodes where .x > 9 m
let rows = table(record(a = [1, 2] m, b = ["p", "q"]))
"""
LITERALS = [
    *NUMBERS,
    *("3", "4", "1 m", "2 m", "0 m", "-1 m", "1e300 m", "1e-300 m", "1 kN", "30 deg", "1 s", "1 Hz", "10 %"),
    *("true", '""', '"a"', "[]", "[[]]", "[1, 2]", "[0, 1] m", "[1, 1] s", '["a", 1]', "[[1, 2], [3]]"),
    *("1..3", "3..1", "0.0..1.0", "up", "(0, 0, 0)", "(1, 2) m", "(1, 2, 3) m", "[up, up]", "[true]"),
    *("[(0, 0, 0), (1, 0, 0), (0, 1, 0)] m", "[(0, 0, 0), (1, 0, 0), (2, 0, 0)] m", "sin"),
]
VALUES = [
    *LITERALS,
    "flat",
    *("net", "net.edges", "net.faces", "nodes", "ties", "roof", "none", "none.x", "none.position", "cables"),
    *("membranes", "nodes.x", "nodes.position", "ties.force", "ties.kind", "steel", "wire", "dead", "rows"),
    *("cyclic(3)", "record(a = 1)", "grid(flat, 1, 1)", "polar_grid(1 m, 1, 3)"),
]


def manual():
    return [code for page in PAGES for code in examples(page, "tns").values()]


def shipped():
    return [read(path) for path in sorted([*ROOT.glob("specs/*.tns"), *ROOT.glob("tensodsl/starters/*.tns")])]


def seeds():
    """Specs that run in an instant, and between them use the statements that need a solver to go wrong."""
    return {path.stem: read(path) for path in sorted(ROOT.glob("tests/robustness/seeds/*.tns"))}


def mutated(text, random):
    text = re.sub(r"#.*", "", text)
    tokens = TOKEN.findall(text)
    solid = [place for place, token in enumerate(tokens) if not token.isspace()]
    numbers = [place for place in solid if tokens[place][0].isdigit()]
    words = [place for place in solid if tokens[place][0].isalpha()]
    one, other, draw = random.choice(solid), random.choice(solid), random.random()
    if draw < 0.55 and numbers:
        tokens[random.choice(numbers)] = random.choice(NUMBERS)
    elif draw < 0.7:
        tokens[random.choice(words)] = tokens[random.choice(words)]
    elif draw < 0.75:
        tokens[one], tokens[other] = tokens[other], tokens[one]
    elif draw < 0.8:
        tokens[one] = ""
    else:
        tokens = text.splitlines(keepends=True)
        tokens[random.randrange(len(tokens))] = random.choice(["", "", random.choice(tokens)])
    return "".join(tokens)


def with_wrong_argument(text, random):
    """One argument or attribute of a sound spec is replaced, so that the others get past their checks."""
    return _with_one_replaced(re.sub(r"#.*", "", text), ARGUMENT, LITERALS, random)


def with_wrong_unit(text, random):
    return _with_one_replaced(text, UNIT, UNITS, random)


def with_wrong_size(text, random):
    start, end = random.choice([found.span() for found in SIZE.finditer(text)])
    return f"{text[:start]}{float(text[start:end]) * random.choice([-1, 1e-3, 0.03, 30, 1e3]):g}{text[end:]}"


def with_wrong_set(text, random):
    return _with_one_replaced(text, TARGET, SETS + TARGET.findall(text), random)


def out_of_order(text, random):
    """One line is moved or repeated."""
    lines = text.splitlines(keepends=True)
    whole = [line for line in lines if line.count("{") == line.count("}")]
    line = random.choice(whole)
    if random.random() < 0.6:
        lines.remove(line)
    lines.insert(random.randint(len(lines) // 2, len(lines)), line)
    return "".join(lines)


def _with_one_replaced(text, pattern, others, random):
    start, end = random.choice([found.span(pattern.groups) for found in pattern.finditer(text)] or [(0, 0)])
    return text[:start] + random.choice(others) + text[end:]


SLIPS = [mutated, with_wrong_argument, with_wrong_size, with_wrong_unit, with_wrong_set, out_of_order]


def builtins():
    return {name: value for name, value in builtin_scope().names.items() if isinstance(value, Builtin)}


def wrong_call(builtin, random):
    parameters = [
        one for one in inspect.signature(builtin.function).parameters.values() if one.name != "context"
    ]
    arguments = [random.choice(VALUES) for one in parameters if one.default is one.empty]
    arguments += [
        f"{one.name.removesuffix('_')} = {random.choice(VALUES)}"
        for one in parameters
        if one.default is not one.empty and random.random() < 0.2
    ]
    return f"{builtin.name}({', '.join(arguments)})"
