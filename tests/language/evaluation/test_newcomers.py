"""What a newcomer tries: it works, or the hint leads to what does."""

import pytest

import tensodsl
from tensodsl.diagnostics import Source
from tensodsl.editor.names import Project
from tensodsl.syntax.formatter import format_source
from tests.commands import HANGER, tns
from tests.running import refusal, run, value

RISE = "fn rise(chord, radius) {\n  let half = chord / 2\n\n  let leg = sqrt(radius^2 - half^2)\n  radius - leg\n}\n"
PAIR = "node a = (0, 0, 0)\nnode b = (1, 0, 0) m\nsupport nodes: pinned\n"


def test_a_local_let():
    assert value("rise([8, 6] m, 5 m)", RISE) == pytest.approx([2, 1])
    assert value("f(1)", "let g = 5\nfn f(x) { let y = g + x; let g = 2; y * g }") == 12
    assert "unknown name `half`" in refusal(RISE + "show x: half")
    assert "already declared" in refusal("fn f(x) { let x = 2; x }\nshow y: f(1)")
    assert "has no value" in refusal("fn f(x) {\n  let y = 2\n}")


@pytest.mark.parametrize("slip", [("radius - leg", "radius - * leg"), ("/ 2", "/ / 2"), (") {", ") = {")])
def test_one_slip_in_a_function_is_one_error(slip):
    assert refusal(RISE.replace(*slip) + "show x: 1").count(": error:") == 1


def test_a_local_let_is_formatted_explained_and_known_to_the_editor(tmp_path):
    assert format_source(Source("a", RISE.replace("  ", ""))) == RISE
    (path := tmp_path / "a.tns").write_text(RISE + "goal low: rise(8 m, 5 m) <= 3 m")
    out = tns("explain", path, "low", "--detail").out
    assert all(words in out for words in ("half = chord / 2", "4 m", "radius - leg")), out
    used = Project({}).file(path).occurrence_at(RISE.index("half^2"))
    assert used.symbol.span.start == RISE.index("half")


def test_a_load_plus_a_family():
    text = HANGER + "for k in 1..2 { load gust[k] { point hook: k * 1 kN * down } }\n"
    states = run(text + "combo c = 1.2 * lamp + 1.5 * gust\ncombo d = gust - lamp / 20").states
    forces = [states[name].forces[0] for name in ("c[1]", "c[2]", "d[1]", "d[2]")]
    assert forces == pytest.approx([13500, 15000, 500, 1500])
    assert "for every pair" in refusal(text + "combo c = gust + gust")
    assert "c[3]" in run(text + "combo c = [a + gust for a in gust]").states


def test_the_mass_of_a_node():
    text = HANGER + "mass hook: 2 kg\nmass nodes: 1 kg\n"
    shown = run(
        text
        + "load jolt { point nodes: .mass * 10 m/s^2 * down }\nshow f: rope.force under jolt\nshow m: nodes.mass"
    ).shown
    assert (list(shown["m"]), shown["f"]) == ([1, 3], pytest.approx(30))
    for early in ("let m = hook.mass", "mass top: hook.mass"):
        assert "not known until" in refusal(text + early)


@pytest.mark.parametrize(
    ("wrong", "hint", "right"),
    [
        ("show x: 10 N*sin(30 deg)", "`N * sin(…)`", "show x: 10 N * sin(30 deg)"),
        ("show x: 10 kN/m/min(1, 2)", "`kN/m / min(…)`", "show x: 10 kN/m / min(1, 2)"),
        ("bar c: a - b", "`a -- b`", "bar c: a -- b"),
        ("load g { self weight }", "`self_weight`", "load g { self_weight }"),
        ("load g { self-weight }", "`self_weight`", "load g { self_weight }"),
        ("show x: 39 ft 4 in", "`(39 ft + 4 in)`", "show x: (39 ft + 4 in)"),
        ("goal g: 1 =< 2", "`<=`", "goal g: 1 <= 2"),
        ("show x: 1 m => 2 m", "`>=`", "show x: 1 m >= 2 m"),
        ("show x: 1 + if 1 < 2 then 1 else 2", "in brackets", "show x: 1 + (if 1 < 2 then 1 else 2)"),
        ("show x: 2 * if (true) then 1 else 2", "in brackets", "show x: 2 * (if (true) then 1 else 2)"),
        (
            "show x: steel.E",
            "`s355` or `a992`, after `use std.materials`",
            "use std.materials\nshow x: s355.E",
        ),
        ("fn f(x) = let y = 2 in y", "braces", "fn f(x) { let y = 2 * x; y + 1 }"),
    ],
)
def test_hint(wrong, hint, right):
    assert hint in refusal(PAIR + wrong)
    assert run(PAIR + right).ok


def test_a_forgotten_support_is_named():
    text = (
        PAIR.replace("nodes", "a") + "node c = (2, 0, 0) m\ncable line: a -- b -- c\nprestress line: 1 kN\n"
    )
    message = refusal(text, tensodsl.NoSolution)
    assert "nothing holds `c`" in message
    assert "`support`" in message
    assert run(text + "support c: pinned").reference.forces == pytest.approx([1000, 1000])


@pytest.mark.parametrize(
    "declaration", ["stage late { apply lamp }", "chamber late: panels { pressure = 1 kPa }"]
)
def test_a_name_that_is_used_too_early(declaration):
    assert "move that above this use" in refusal(f"{HANGER}let early = late\n{declaration}")
