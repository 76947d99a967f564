"""Drawings as programs write them, through `read_mesh`."""

import io
import json
import re
import struct
import sys
from math import pi, sqrt

import ezdxf
import numpy as np
import pytest
from ezdxf.xclip import XClip

import tensodsl
from tests.commands import tns
from tests.running import ROOT

LENGTH = "sum(m.edges.length)"
ROOF = "v 0 3 0\nv 6 3 0\nv 6 4 -6\nv 0 3 -6\n"
CORNERS = [(0, 0, 0), (2, 0, 0), (2, 1, 0), (0, 1, 0)]


@pytest.fixture
def read(tmp_path):
    def read(content, shown=LENGTH, options="unit = 1 m", name="a.dxf", then="mesh m = plan\nbar b: m.edges"):
        content = text_of(content) if hasattr(content, "modelspace") else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        (tmp_path / "a.tns").write_text(f'let plan = read_mesh("{name}", {options})\n{then}\nshow v: {shown}')
        result = tensodsl.run(tmp_path / "a.tns")
        return result.shown["v"], " ".join(found.message for found in result.diagnostics)

    return read


def drawn(*draw, units=6):
    drawing = ezdxf.new(units=units)
    for one in draw:
        one(drawing.modelspace())
    return drawing


def text_of(drawing):
    drawing.write(stream := io.StringIO())
    return stream.getvalue()


def square(space):
    for start, end in zip(CORNERS, CORNERS[1:] + CORNERS[:1], strict=True):
        space.add_line(start, end)


def test_spaces_at_the_ends_of_lines_do_not_count(read):
    assert read(text_of(drawn(square)).replace("\n", " \n"))[0] == 6


def test_what_is_invisible_is_no_member(read):
    drawing = drawn(lambda space: space.add_blockref("bay", (0, 0)))
    drawing.blocks.new("bay").add_line((0, 0), (3, 4))
    drawing.blocks["bay"].add_line((3, 0), (0, 4), {"invisible": 1})
    drawing.modelspace().add_blockref("bay", (9, 0), {"invisible": 1})
    length, said = read(drawing)
    assert length == 5
    assert "2 objects marked invisible" in said


def test_a_clipped_block_is_told_even_when_quiet(read):
    drawing = drawn()
    square(drawing.blocks.new("bay"))
    clip = XClip(drawing.modelspace().add_blockref("bay", (0, 0)))
    clip.set_block_clipping_path([(-1, -1), (1, 2)])
    assert "clips from a block is read too (`bay`" in read(drawing, options="unit = 1 m, quiet = true")[1]
    clip.disable_clipping()
    assert read(drawing) == (6, "")


@pytest.mark.parametrize(
    ("damage", "length"),
    [
        (lambda text: text.replace("  0\nEOF\n", ""), 6),
        (lambda text: text.replace("  0\nENDSEC\n", "", 1), 6),
        (lambda text: text[: text.rindex("AcDbLine") + 20], 5),
    ],
)
def test_a_damaged_dxf_is_recovered_and_told(read, damage, length):
    found, said = read(damage(text_of(drawn(square))), options="unit = 1 m, quiet = true")
    assert found == length
    assert "was recovered" in said


@pytest.mark.parametrize("number", ["7,5", "7x5"])
def test_a_damaged_number_is_not_guessed(read, number):
    text = text_of(drawn(square, lambda space: space.add_line((0, 0), (7.125, 3))))
    with pytest.raises(tensodsl.SpecError, match="not a sound DXF"):
        read(text.replace("7.125", number))


@pytest.mark.parametrize(
    ("code", "unit"), [(3, "5280 ft"), (10, "3 ft"), (13, "0.001 mm"), (21, "1 ft"), (22, "1 in")]
)
def test_the_unit_of_a_dxf_is_checked(read, code, unit):
    drawing = drawn(lambda space: space.add_line((0, 0), (1000, 0)), units=code)
    assert "its header says" in read(drawing)[1]
    assert read(drawing, options=f"unit = {unit}")[1] == ""


@pytest.mark.parametrize(
    ("comment", "unit"),
    [
        ("File units = millimeters", "mm"),
        ("This file uses centimeters as units for non-parametric coordinates.", "cm"),
        ("Units: Inches", "in"),
        ("lengths in in, z up", "in"),
        ("units are in feet", "ft"),
        ("Units: metres", None),
        ("units in the survey are unknown", None),
    ],
)
def test_the_unit_in_a_comment_is_checked(read, comment, unit):
    said = read(f"# {comment}\n{ROOF}l 1 2 3 4", options='unit = 1 m, up = "z"', name="a.obj")[1]
    assert f"header says {unit}," in said if unit else not said


@pytest.mark.parametrize(
    "content", ["# Blender 4.1\nv 0 0 0\nv 0 1 0\nl 1 2", ROOF + "f 1 2 3 4", ROOF + "l 1 2 3 4"]
)
def test_y_up_is_told_until_the_axis_is_stated(read, content):
    assert "y seems to be up" in read(content, options="unit = 1 m, quiet = true", name="a.obj")[1]
    assert read(content, options='unit = 1 m, up = "z"', name="a.obj")[1] == ""
    assert read("# z up\n" + content, name="a.obj")[1] == ""


@pytest.mark.parametrize(
    ("draw", "length", "lowest"),
    [
        (lambda space: space.add_circle((0, 0), 2), 4 * pi, -2),
        (lambda space: space.add_arc((0, 0), 2, 270, 90), 2 * pi, -2),
        (lambda space: space.add_ellipse((0, 0), (2, 0), 0.5), 9.688448, -1),  # 8 E(3/4)
        (lambda space: space.add_lwpolyline([(0, 0, 1), (2, 0, 0)], "xyb", close=True), pi + 2, -1),
        (
            lambda space: space.add_polyline2d(
                [(0, 0, 1), (2, 0, 0)], "xyb", dxfattribs={"extrusion": (0, 0, -1)}
            ),
            pi,
            -1,
        ),
        (lambda space: space.add_open_spline([(-1, 1), (0, -1), (1, 1)], 2), sqrt(5) + np.arcsinh(2) / 2, 0),
        (lambda space: space.add_rational_spline([(1, 0), (1, 1), (0, 1)], [1, sqrt(0.5), 1], 2), pi / 2, 0),
    ],
)
def test_curves_become_short_lines(read, draw, length, lowest):
    found, said = read(drawn(draw), f"[{LENGTH}, min(m.nodes.y)]", "unit = 1 m, curves = 2 cm")
    assert (found, said) == (pytest.approx([length, lowest], abs=3e-4), "")


def test_a_rational_spline_in_an_obj(read):
    quarter = f"v 1 0 0\nv 1 1 0 {sqrt(0.5)}\nv 0 1 0\ncstype rat bspline\ndeg 2\ncurv 2 5 1 2 3\nparm u 2 2 2 5 5 5\nend"
    length, _ = read(quarter, options="unit = 1 m, curves = 1 cm", name="a.obj")
    assert length == pytest.approx(pi / 2, rel=1e-5)


def test_a_curve_in_a_stretched_block_has_a_node_where_a_line_ends_on_it(read):
    drawing = drawn(lambda space: space.add_blockref("ring", (5, 0), {"xscale": 2}))
    drawing.blocks.new("ring").add_circle((0, 0), 1)
    drawing.modelspace().add_line((5, 0), (5 + 2 * np.cos(1), np.sin(1)), {"layer": "spoke"})
    shown = '[count(among(m.spoke.nodes, m.layer("0").nodes)), max(m.layer("0").edges.length) / 1 m]'
    (shared, longest), _ = read(drawing, shown, "unit = 1 m, curves = 0.5 m")
    assert shared == 1
    assert 0.4 < longest <= 0.5
    with pytest.raises(tensodsl.SpecError, match="raise `curves`"):
        read(drawing, options="unit = 1 m, curves = 0.000001 mm")


MEMBRANE = "mesh m = membrane_mesh({}, 0.2 m{})\nmembrane cloth: m.faces"


def test_a_drawn_outline_keeps_its_corners_in_any_order_and_direction(read):
    def draw(space):
        space.add_line((0, 2), (0, 0.0005), {"layer": "rim"})
        space.add_line((0, 0), (0, 2), {"layer": "rim"})
        space.add_arc((3, 1), 1, -90, 90, dxfattribs={"layer": "rim"})
        space.add_lwpolyline([(3, 2), (0, 2)], dxfattribs={"layer": "rim"})
        kinked = [(0, 0), (0.75, 0), (1.5, -0.75), (2.25, 0), (3, 0)]  # two parabolas
        space.add_open_spline(kinked, 2, [0, 0, 0, 1, 1, 2, 2, 2], {"layer": "rim"})
        for x in (1, 2):
            space.add_circle((x, 1.5), 0.25, {"layer": "holes"})
        space.add_spline([(0, 0.5), (1.5, 0.8), (3, 0)], dxfattribs={"layer": "ridge"})

    then = MEMBRANE.format("plan.rim", ", holes = plan.holes, lines = plan.ridge")
    shown = "[count(m.corners), min(m.corners.y) / 1 m, count(m.holes), m.line[1].nodes[1].x / 1 m, sum(cloth.area) / 1 m^2]"
    found, _ = read(drawn(draw), shown, "unit = 1 m, curves = 5 m, weld = 1 mm", then=then)
    assert found[:4] == pytest.approx([5, -0.75, 48, 0])  # a small circle has 24 edges
    assert found[4] == pytest.approx(6 + pi / 2 + 0.75 - pi / 8, rel=3e-3)


@pytest.mark.parametrize(
    ("draw", "then", "message"),
    [
        (lambda space: space.add_line((2, 1), (3, 3)), MEMBRANE.format("plan", ""), "ends or branches near"),
        (lambda space: space.add_circle((9, 9), 1), MEMBRANE.format("plan", ""), "2 closed loops"),
        (square, "mesh cad = plan\n" + MEMBRANE.format("cad.lines", ""), "from a declared mesh"),
    ],
)
def test_what_is_no_outline_is_named(read, draw, then, message):
    with pytest.raises(tensodsl.SpecError, match=message):
        read(drawn(square, draw), "1", "unit = 1 m, curves = 1 m", then=then)


def test_the_manual_takes_a_boundary_of_splines_to_cutting_patterns(tmp_path):
    drawing = drawn(lambda space: space.add_circle((0, 0, 800), 1000, {"layer": "Ring"}), units=4)
    for turn in (1, -1, 1j, -1j):
        points = turn * np.array([-4000 - 4000j, -3000j, 4000 - 4000j])
        controls = np.column_stack([points.real, points.imag])
        drawing.modelspace().add_open_spline(controls, 2, dxfattribs={"layer": "Boundary"})
    drawing.saveas(tmp_path / "tent.dxf")
    manual = (ROOT / "docs/files/meshes_in.md").read_text("utf-8")
    spec = re.search(r"```\n(use std.fabrics.*?)```", manual, re.DOTALL)[1]
    assert len(spec.splitlines()) <= 15
    spec += "goal corners: count(tent.corners) == 4\n"
    spec += "goal covers: sum(cloth.plan_area) == (64 - 4 * 8 / 3 - pi) * 1 m^2 within 0.5 %\n"  # chords add 0.25 %
    (tmp_path / "tent.tns").write_text(spec)
    ran = tns("run", tmp_path / "tent.tns", "--patterns", tmp_path / "panels.dxf")
    assert ran.code == 0, ran.out + ran.err
    assert len(ezdxf.readfile(tmp_path / "panels.dxf").modelspace().query("LWPOLYLINE")) >= 4


def compas_mesh(name, size):
    vertices = {
        "0": {"x": 0, "y": 0, "z": 0},
        "1": {"x": size, "y": 0, "z": 0},
        "2": {"x": 0, "y": 2, "z": 0},
    }
    return {"name": name, "data": {"vertex": vertices, "face": {"0": [0, 1, 2]}}}


def test_a_compas_scene(read):
    def area(scene, options="unit = 1 m"):
        return read(json.dumps({"data": scene}), "sum(m.faces.area)", options, "a.json")

    scene = {"items": [compas_mesh("form", 3)]}
    assert area(scene) == (3, "")
    moved = {"root": {"children": [{"settings": {"frame": {"data": {"point": [1, 0, 0]}}}}]}}
    assert "its own coordinates" in area(scene | moved)[1]
    scene["items"].append(compas_mesh("force", 5))
    with pytest.raises(tensodsl.SpecError, match="`form` and `force`"):
        area(scene)
    assert area(scene, 'unit = 1 m, layers = ["force"]') == (5, "")


FACETS = np.array(CORNERS, float)[[[0, 1, 2], [0, 2, 3]]]
FACET = "facet normal 0 0 1\nouter loop\n" + "vertex {} {} {}\n" * 3 + "endloop\nendfacet\n"
PLY = (
    "ply\nformat {} 1.0\ncomment by hand\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
    "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
)
TEXT_PLY = PLY.format("ascii") + "0 0 0\n2 0 0\n2 1 0\n0 1 0\n4 0 1 2 3\n"


@pytest.mark.parametrize(
    ("name", "content", "faces"),
    [
        ("a.stl", "".join(f"solid s{k}\n{FACET.format(*FACETS[k].ravel())}endsolid\n" for k in (0, 1)), 2),
        (
            "a.STL",
            struct.pack("<80sI", b"solid", 2)
            + b"".join(struct.pack("<12fH", 0, 0, 1, *one.ravel(), 0) for one in FACETS),
            2,
        ),
        ("a.ply", TEXT_PLY, 1),
        ("a.ply", TEXT_PLY.replace("\n", "\r\n"), 1),
        (
            "a.ply",
            PLY.format("binary_little_endian").encode()
            + struct.pack("<12fB4i", *np.ravel(CORNERS), 4, 0, 1, 2, 3),
            1,
        ),
    ],
    ids=range(5),
)
def test_stl_and_ply_whole_and_cut_short(read, name, content, faces):
    shown = "[count(m.nodes), count(m.faces), sum(m.faces.area) / 1 m^2]"
    assert read(content, shown, name=name) == ([4, faces, 2], "")
    for kept in (0, 40, -30, -5 if name == "a.ply" else -20):
        with pytest.raises(tensodsl.SpecError, match="cannot read"):
            read(content[:kept], name=name)


def test_a_rhino_model(read, tmp_path):
    rhino = pytest.importorskip("rhino3dm")
    model, point = rhino.File3dm(), rhino.Point3d
    model.Settings.ModelUnitSystem = rhino.UnitSystem.Centimeters
    roof, rim = rhino.Layer(), rhino.Layer()
    roof.Name, rim.Name = "Roof", "Rim"
    rim.ParentLayerId = model.Layers[model.Layers.Add(roof)].Id
    on_rim, hidden = rhino.ObjectAttributes(), rhino.ObjectAttributes()
    on_rim.LayerIndex, hidden.Mode = model.Layers.Add(rim), rhino.ObjectMode.Hidden
    joined = rhino.PolyCurve()
    joined.Append(rhino.Arc(point(0, 0, 0), point(100, 100, 0), point(200, 0, 0)))
    joined.Append(rhino.Line(point(200, 0, 0), point(0, 0, 0)))
    model.Objects.AddCurve(joined, on_rim)
    model.Objects.AddLine(point(0, 0, 0), point(0, 0, 900), hidden)
    post = rhino.LineCurve(point(0, 0, 0), point(0, 0, 300))
    block = model.InstanceDefinitions.Add(
        "post", "", "", "", point(0, 0, 0), (post,), (rhino.ObjectAttributes(),)
    )
    placed = rhino.InstanceReference(
        model.InstanceDefinitions[block].Id, rhino.Transform.Translation(200, 0, 0)
    )
    model.Objects.AddInstanceObject(placed)
    model.Write(str(tmp_path / "saved.3dm"))
    content = (tmp_path / "saved.3dm").read_bytes()
    shown = '[sum(m.layer("Roof::Rim").edges.length), sum(m.Roof.edges.length), min(m.Roof.nodes.x)]'
    found, said = read(content, shown, "curves = 1 cm", "a.3dm")
    assert found == pytest.approx([pi + 2, 3, 2], rel=1e-5)
    assert "1 hidden object" in said
    assert "header says cm" in read(content, name="a.3dm")[1]
    area, _ = read(content, "sum(cloth.area)", "curves = 1 m", "a.3dm", MEMBRANE.format("plan.Rim", ""))
    assert area == pytest.approx(pi / 2, rel=0.01)
    with pytest.raises(tensodsl.SpecError, match="not a sound Rhino"):
        read(content[: len(content) // 2], name="a.3dm")


def test_rhino_is_an_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "rhino3dm", None)
    with pytest.raises(tensodsl.SpecError, match=r"tensodsl\[rhino\]"):
        read(b"3D Geometry File Format", name="a.3dm")
