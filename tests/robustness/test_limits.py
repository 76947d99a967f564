"""Going past a limit is refused in a process with little memory and time."""

import re
import subprocess
import sys
import zipfile

import ezdxf
import openpyxl
import pytest

from tensodsl import limits
from tests.commands import HANGER
from tests.running import ROOT, refusal

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")

CAPPED = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from tensodsl.cli import main
sys.exit(main(sys.argv[1:]))
"""
FLAT = "fn flat(u, v) = (u, v, 0) * 1 m\n"
NET = FLAT + "mesh net = grid(flat, 80, 80)\n"
BAY = "mesh bay = grid(flat, 1, 1)\npanel roof: bay.faces"
PAST = {
    "FILE_BYTES": "#" * (limits.FILE_BYTES + 1),
    "NESTING": "let x = " + "[" * 20_000 + "1" + "]" * 20_000,
    "STEPS": "for i in 1..2000 { for j in 1..1500000 { let x = i } }",
    "CALLS": "fn one(i) = i\nfn many(n) = sum([one(i) for i in 1..n])\nlet x = many(100001)",
    "RECURSIVE_CALLS": "fn f(n) = if n < 2 then 1 else f(n - 1) + f(n - 2)\nlet x = f(60)",
    "LIST_ITEMS": "let x = sum(1..10000000000)",
    "COPIES": "symmetry cyclic(1000) { symmetry linear(1000, up * 1 m) { node a = (1, 0, 0) m } }",
    "NODES": FLAT + "mesh net = grid(flat, 100000, 100000)",
    "MEMBERS": NET + "symmetry cyclic(2000) { bar b: net.edges }",
    "FACES": NET + "symmetry cyclic(2000) { panel p: net.faces }",
    "LOAD_STATES": "for i in 1..20000 { load w[i] { self_weight } }",
    "TIME_STEPS": HANGER + 'analyze lamp { method = "dynamic", duration = 1 h, step = 1 us }',
    "VARIABLES": HANGER
    + NET
    + 'bar b: net.edges { section = wire }\nsize b: 1 cm^2..2 cm^2 { each = "orbit" }',
    "CHOICES": "param n = 1\nvary n: [i for i in 1..100001]",
    "TUNED_LENGTHS": HANGER + NET + "bar b: net.edges { section = wire }\ntune b: net.nodes.uz == 0 m",
    "MODES": HANGER + "modes 1000000000",
    "STAGES": "for i in 1..100000 { stage s[i] { self_weight } }",
    "STAGE_ACTIONS": HANGER + "stage s { for i in 1..100000 { apply lamp } }",
    "STAGE_STEPS": HANGER
    + "for k in 1..3 { stage s[k] { for i in 1..(1 + 2000 * (k - 1)) { apply lamp } } }",
    "CHAMBERS": FLAT + f"symmetry linear(600, up * 1 m) {{ {BAY}\nchamber air: roof {{ pressure = 1 Pa }} }}",
    "SLIDING_PAIRS": "node p = [(i, 0, 0) m for i in 0..800]\ncable c: path(p) { sliding = true }",
    "LOSSES": HANGER + "load w { for i in 1..100000 { remove rope { at = i * 1 s } } }",
    "PONDS": FLAT + BAY + "\nload w { for i in 1..100000 { pond roof { level = i * 1 mm } } }",
    "SPECTRA": HANGER
    + "fn f(T) = 1 m/s^2\nload w { for i in 1..100000 { response_spectrum: f { along = up } } }",
    "OUTLINE_PIECES": "mesh m = membrane_mesh([polar(9 m, i * 0.3 deg) for i in 1..1200], 1 m)",
    "MESHED_NODES": "mesh m = membrane_mesh(9 m, 1 mm)",
    "PATTERN_PANELS": FLAT
    + BAY.replace("panel", "membrane")
    + "\nsupport nodes: pinned\nshow p: cutting_pattern(roof, 0.1 mm)",
    "CURVE_SPANS": 'let plan = read_mesh("knots.obj", unit = 1 m, curves = 1 m)',
    "BLOCK_DEPTH": 'let plan = read_mesh("deep.dxf", unit = 1 m)',
    "WORKBOOK_CELLS": 'let rows = read_table("wide.xlsx")',
    "WORKBOOK_BYTES": 'let rows = read_table("packed.xlsx")',
}


def nested_blocks(depth, copies):
    drawing = ezdxf.new()
    drawing.blocks.new("b0").add_line((0, 0), (1, 0))
    for level in range(depth):
        drawing.blocks.new(f"b{level + 1}").add_blockref(f"b{level}", (0, 0)).grid((copies, 1), (1, 1))
    drawing.modelspace().add_blockref(f"b{depth}", (0, 0))
    return drawing


def write_files(folder):
    knots = " ".join(map(str, range(limits.CURVE_SPANS + 6)))
    stops = "1 2 3 " * (limits.CURVE_SPANS // 3 + 1) + "1 2"
    curve = f"cstype bspline\ndeg 2\ncurv 2 {limits.CURVE_SPANS + 3} {stops}\nparm u {knots}\nend\n"
    (folder / "knots.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\n" + curve)
    nested_blocks(limits.BLOCK_DEPTH + 2, 1).saveas(folder / "deep.dxf")
    book = openpyxl.Workbook()
    book.active["XFD9999"] = 1
    book.save(folder / "wide.xlsx")
    with zipfile.ZipFile(folder / "packed.xlsx", "w") as archive:
        archive.writestr("part", "")
        archive.getinfo("part").file_size = limits.WORKBOOK_BYTES + 1


def test_every_limit_is_tried():
    assert {name for name in vars(limits) if name.isupper()} == {*PAST, "ERRORS"}


def test_going_past_a_limit_is_refused(tmp_path):
    for name, text in PAST.items():
        (tmp_path / f"{name}.tns").write_text(text)
    write_files(tmp_path)
    command = [sys.executable, "-c", CAPPED, "run", *sorted(tmp_path.glob("*.tns"))]
    ran = subprocess.run(command, capture_output=True, text=True)
    assert ran.returncode == 2, ran.stderr[-500:]
    messages = dict(re.findall(r"(\w+)\.tns:\d+:\d+: error: (.*)", ran.stderr))
    worded = {"FILE_BYTES": f"{limits.FILE_BYTES // 10**6} MB", "MEMBERS": "members, over the limit"}
    for name in PAST:
        assert worded.get(name, f"{getattr(limits, name):,}") in messages[name], name


def test_blocks_are_counted_before_they_are_unfolded(tmp_path):
    nested_blocks(9, 10).saveas(tmp_path / "a.dxf")
    rhino = pytest.importorskip("rhino3dm")
    model, origin = rhino.File3dm(), rhino.Point3d(0, 0, 0)
    inside = (rhino.LineCurve(origin, rhino.Point3d(1, 0, 0)),)
    for level in range(9):
        looks = tuple(rhino.ObjectAttributes() for _ in inside)
        block = model.InstanceDefinitions.Add(f"b{level}", "", "", "", origin, inside, looks)
        inside = (
            rhino.InstanceReference(model.InstanceDefinitions[block].Id, rhino.Transform.Identity()),
        ) * 10
    model.Objects.AddInstanceObject(inside[0])
    model.Write(str(tmp_path / "a.3dm"))
    for name in "a.dxf", "a.3dm":
        message = refusal(f'let plan = read_mesh("{tmp_path / name}", unit = 1 m)')
        assert f"its blocks unfold to more than {limits.MEMBERS:,}" in message


def test_a_drawing_of_too_many_arcs_is_refused_before_any_is_traced(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CURVE_SPANS", 8 * 99)
    drawing = nested_blocks(1, 100)
    drawing.blocks["b0"].add_circle((0, 0), float("inf"))
    drawing.saveas(path := tmp_path / "a.dxf")
    assert "more than 792 spans" in refusal(f'let plan = read_mesh("{path}", unit = 1 m, curves = 1 m)')


def test_a_crowd_of_taps_at_one_place_is_refused_without_pairing_them_all():
    taps = "let at = linspace(0 m, 0 m, 100000)\nshow cp: from_taps(roof, (at, at, at), at / 1 m)"
    assert "taps 1 and 2 are at one place" in refusal(f"{FLAT}{BAY}\nsupport nodes: pinned\n{taps}")


def test_the_manual_states_every_limit():
    table = (ROOT / "docs/reference/language.md").read_text(encoding="utf-8").partition("## Size limits")[2]
    assert [name for name in PAST if f"| {getattr(limits, name):,} " not in table] == []


def test_a_flood_of_errors_is_cut_short():
    assert refusal("".join(f"let a{i} = 1 m + 1 s\n" for i in range(500))).count("error:") == limits.ERRORS
