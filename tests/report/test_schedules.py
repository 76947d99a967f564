import csv
import math

import numpy as np
import openpyxl
import pytest

from tests.commands import tns
from tests.running import refusal

ROPE = """
material strand { E = 160 GPa, alpha = 12e-6 K^-1 }
section rope { material = strand, area = 100 mm^2 }
"""  # EA = 16 MN
SPAN = (
    ROPE
    + """
node left = (0, 0, 0) m
node lamp = (4, 0, 0) m
node right = (10, 0, 0) m
support [left, right]: pinned
cable span: left -- lamp -- right { section = rope, force = 16 kN }
"""
)
MARKED = """set span {
  deduction_end = 300 mm, deduction = 150 mm, marking_load = 8 kN, marking_temperature = 30 °C, reference_temperature = 10 °C
}
"""
SAIL = (
    ROPE
    + """
use std.fabrics
param size = 1 m
param high = 0 m
mesh sail = membrane_mesh([(0 m, 0 m, high), (6, 0, 0) m, (6 m, 6 m, high), (0, 6, 0) m], size)
support sail.corners: pinned
membrane cloth: sail.faces { material = typical_pvc_2, prestress = 2 kN/m, warp = (1, 0, 0) }
cable edge: sail.sides { sag = 10 %, section = rope }
formfind
"""
)
POST = """
use std.materials
use std.sections
node foot = (1, 2, 0) m
node top = (1, 2, 3) m
beam post: foot -- top { section = tube(219.1 mm, 8 mm, s355) }
support foot: fixed
load east { point top: (2, 0, -1) kN }
load lift { point top: (0, -1, 5) kN }
load mild { point top: (1, -0.5, 1) kN }
analyze [east, lift, mild] { method = "linear" }
"""


@pytest.fixture
def spec(tmp_path):
    def write(text):
        (tmp_path / "spec.tns").write_text(text, encoding="utf-8")
        return tmp_path / "spec.tns"

    return write


@pytest.fixture
def table(spec, tmp_path):
    """The rows of a schedule, by the names of its columns without their units."""

    def rows(text, name, *flags):
        ran = tns("export", spec(text), tmp_path / "out.csv", "--table", name, *flags)
        assert ran.code == 0, ran.err
        with open(tmp_path / "out.csv", encoding="utf-8") as file:
            headers, *cells = csv.reader(file, quoting=csv.QUOTE_NONNUMERIC)
        return [dict(zip([one.split(" (")[0] for one in headers], row, strict=True)) for row in cells]

    return rows


def vector(row, prefix):
    return np.array([row[prefix + axis] for axis in "xyz"])


def test_a_cable_is_marked_under_load_and_heat_and_cut_short_of_its_fittings(table):
    (cable,), (clamp,) = table(SPAN + MARKED, "cables"), table(SPAN + MARKED, "clamps")
    marked = 10 / 1.001 * 1.0005 * (1 + 20 * 12e-6)
    assert (cable["cable"], cable["start"], cable["end"]) == ("span", "left", "right")
    found = [cable[name] for name in ("force", "stressed", "unstressed", "marked", "cut")]
    assert found == pytest.approx([16, 10, 10 / 1.001, marked, marked - 0.45], abs=1e-8)
    assert (clamp["node"], clamp["mark"]) == ("lamp", pytest.approx(0.4 * marked - 0.15, abs=1e-8))


def test_a_warm_cable_between_pins_keeps_its_stressed_length(table):
    (cable,) = table(SPAN + "load heat { temperature span: 40 K }\nanalyze heat", "cables", "--state", "heat")
    assert cable["force"] == pytest.approx(16 - 16e3 * 40 * 12e-6, rel=2e-3)
    assert cable["stressed"] == pytest.approx(10, abs=1e-5)


@pytest.mark.parametrize(
    ("more", "count"),
    [
        ("", 1),
        ("set span { continuous = false }", 2),
        ("support lamp: pinned", 2),
        ("set span[1] { section = section(material = strand, area = 200 mm^2) }", 2),
    ],
)
def test_where_a_cable_ends(table, more, count):
    assert len(table(SPAN + more, "cables")) == count


def test_the_stays_under_a_flying_mast_end_there_and_the_cables_of_a_net_cross(table):
    net = """
node heel = (0, 0, -1) m
node rim = [(6, 0, 0), (0, 6, 0), (-6, 0, 0), (0, -6, 0)] m
support rim: pinned
cable stay: heel -- rim
"""
    mast = "node head = (0, 0, 2) m\nsupport head: pinned\nstrut mast: heel -- head"
    assert [len(table(text, "cables")) for text in (net, net + mast)] == [2, 4]


def test_the_cut_list_has_whole_cables(spec):
    lines = tns("run", spec(SPAN)).out.partition("Cut list")[2].splitlines()
    assert lines[2].split()[:4] == ["span", "rope", "1", f"{10 / 1.001:.4f}"]


def test_a_sliding_cable_is_whole_round_a_corner_and_has_no_clamp(table, spec, tmp_path):
    text = SPAN.replace("(4, 0, 0)", "(5, 0, -12)") + "support lamp: pinned\nset span { sliding = true }"
    (cable,) = table(text, "cables")
    assert cable["unstressed"] == pytest.approx(26 / 1.001)
    assert "would be empty" in tns("export", spec(text), tmp_path / "out.csv", "--table", "clamps").err


def test_a_tuned_cable_is_cut_to_its_tuned_length(table):
    text = SPAN.replace("left -- lamp -- right", "left -- right").replace("node lamp = (4, 0, 0) m", "")
    (cable,) = table(text + "tune span: span.force == 32 kN", "cables")
    assert [cable["force"], cable["cut"]] == pytest.approx([32, 10 / 1.002], rel=1e-6)


def test_a_fitted_cable_has_no_cut_length_and_an_anchor_has_only_the_states_in_which_it_stands(table):
    text = (
        POST.partition("load east")[0]
        + ROPE
        + """
node peg = (5, 2, 0) m
support peg: pinned
cable guy: peg -- top { section = rope }
stage bare { point top: (-1, 0, 0) kN }
stage guyed { add guy { fitted = true } }
"""
    )
    (cable,) = table(text, "cables")
    assert (cable["unstressed"], cable["cut"]) == ("", "")
    assert {row["state"] for row in table(text, "anchors") if row["anchor"] == "peg"} == {"guyed"}


def test_an_anchor_has_the_forces_and_moments_that_act_together(table):
    rows = {row["state"]: row for row in table(POST, "anchors")}
    assert set(rows) == {"(prestress)", "east", "lift"}
    for state, force in (("east", (2, 0, -1)), ("lift", (0, -1, 5))):
        assert vector(rows[state], "") == pytest.approx([1, 2, 0])
        assert vector(rows[state], "F") == pytest.approx(force, abs=1e-6)
        assert vector(rows[state], "M") == pytest.approx(np.cross((0, 0, 3), force), abs=1e-6)
    assert rows["east"]["governs"] == "max H, max Fx, min Fz, max M, max Mh, max My"


@pytest.mark.parametrize("size", ["1m", "0.5m"])
def test_the_corner_of_a_flat_sail_is_that_of_two_circular_arcs(table, size):
    """The first chord alone would open it by 7° or 4° more."""
    radius, half_arc = (3**2 + 0.6**2) / 1.2, 2 * math.atan(0.2)
    plate = table(SAIL, "corner_plates", "--set", f"size={size}")[0]
    assert plate["opening"] == pytest.approx(90 - 2 * math.degrees(half_arc), abs=0.05)
    assert plate["pull"] == pytest.approx(2 * 2 * radius * math.cos(math.pi / 4 - half_arc), rel=3e-3)
    assert vector(plate, "d") == pytest.approx((np.array([3, 3, 0]) - vector(plate, "")) / 18**0.5, abs=1e-4)


def test_the_tangents_of_a_saddle_are_steady_as_its_mesh_is_refined(table):
    def tangents(size):
        rows = table(SAIL, "corner_cables", "--set", "high=2m", "--set", f"size={size}")
        assert len(rows) == 8
        return np.array([vector(row, "t") for row in sorted(rows, key=lambda row: (row["cable"], row["tz"]))])

    assert np.linalg.norm(tangents("0.8m") - tangents("0.4m"), axis=1).max() < math.radians(0.3)


def test_a_cable_that_hangs_free_leaves_its_plate_along_its_catenary(table):
    a = 12.0  # H / w
    text = f"""
material stiff {{ E = 1e5 GPa }}
section chain {{ material = stiff, area = 100 mm^2, mass = 10 kg/m }}
node post = (0, 0, 0) m
node far = [(10, 0, 0), (0, 10, 0)] m
support [post, far]: pinned
cable swag: post -- far {{ section = chain, rest_length = {2 * a * math.sinh(5 / a)} m }}
load dead {{ self_weight }}
analyze dead
"""
    row = table(text, "corner_cables", "--state", "dead")[0]
    expected = 0.0980665 * a * np.array([1, 0, -math.sinh(5 / a)])
    assert row["force"] * vector(row, "t") == pytest.approx(expected, rel=1e-4)


def test_the_hubs_of_a_two_frequency_sphere(table):
    """A chord dips by half the angle that it spans: half of 31.717° for the short ones, and of 36° for the long."""
    text = (
        "mesh ball = geodesic_dome(5 m, 2, fraction = 1)\nbar tubes: ball.edges\nsupport ball.nodes: pinned"
    )
    rows = table(text, "hub_kinds")
    five, six = ([row for row in rows if row["kind"] == kind] for kind in ("J1", "J2"))
    short = math.degrees(math.atan(2)) / 4
    assert (len(rows), five[0]["count"], six[0]["count"]) == (11, 12, 30)
    assert [(row["axial"], row["around"]) for row in five] == [pytest.approx((short, 72))] * 5
    assert sorted(row["axial"] for row in six) == pytest.approx([short] * 2 + [18] * 4)
    assert sum(row["around"] for row in six) == pytest.approx(360)
    apex = 2 * math.asin(math.sin(math.radians(18)) / (2 * math.sin(math.radians(short))))
    assert five[0]["between"] == pytest.approx(math.degrees(apex))


def test_a_hub_on_a_saddle_has_its_axis_upwards(table):
    text = """
node hub = (0, 0, 0) m
node rim = [(2, 0, 0.5), (0, 2, -0.5), (-2, 0, 0.5), (0, -2, -0.5)] m
bar laths: hub -- rim
support rim: pinned
"""
    rows, dip = table(text, "hubs"), math.degrees(math.atan(0.25))
    assert vector(rows[0], "axis ") == pytest.approx([0, 0, 1])
    assert {row["member"]: row["axial"] for row in rows} == pytest.approx(
        {"laths[1]": -dip, "laths[2]": dip, "laths[3]": -dip, "laths[4]": dip}
    )
    assert [row["around"] for row in rows] == pytest.approx([90] * 4)


def test_a_bent_beam_leaves_its_hub_along_its_tangent(table):
    """Two like beams cross at the middle of their spans, where they are level however far they deflect."""
    text = """
use std.materials
use std.sections
node hub = (0, 0, 0) m
node rim = [(2, 0, 0), (0, 2, 0), (-2, 0, 0), (0, -2, 0)] m
node peg = (0, 0, -2) m
beam laths: hub -- rim { section = tube(40 mm, 3 mm, s355) }
support [rim, peg]: pinned
cable tie: hub -- peg { force = 1 kN, section = wire_rope(12 mm, spiral_strand, 130 kN) }
formfind
"""
    assert table(text, "cables")[0]["stressed"] < 1.99
    assert [row["axial"] for row in table(text, "hubs")] == pytest.approx([0] * 4, abs=0.01)


def test_the_workbook_has_numbers_and_text_and_no_formula(spec, tmp_path):
    text = (
        'title "=1+1"\n'
        + SPAN
        + MARKED
        + 'show Cables: table([record(note = word) for word in ["=A1", "#N/A"]])'
    )
    ran = tns("export", spec(text), tmp_path / "out.xlsx", "--unit", "mm")
    assert ran.code == 0, ran.err
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["about", "cables", "clamps", "anchors", "members", "Cables 2"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert (book["about"]["B2"].value, book["Cables 2"]["A2"].value) == ("=1+1", "=A1")
    assert dict(zip(*book["cables"].values, strict=True))["unstressed (mm)"] == pytest.approx(1e4 / 1.001)


def test_the_detailed_report_has_the_schedules(spec):
    out = tns("run", spec(SPAN + MARKED), "--detail", columns=120).out
    assert "9.5474" in out.partition("Schedule of cables")[2]
    assert "3.8490" in out.partition("Schedule of clamps")[2]


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ("deduction = -1 mm", "cannot be negative"),
        ("marking_temperature = 20 °C", "needs both"),
        ("marking_temperature = 20 °C, reference_temperature = 283 K", "write both in °C"),
        ("continuous = false, sliding = true", "in one piece"),
        ("marking_load = 1 kN, section = section(mass = 1 kg/m)", "which a `marking_load` needs"),
        (
            "marking_load = 2 kN, section = section(material = strand, area = 1 cm^2, breaking_load = 1 kN)",
            "reaches",
        ),
    ],
)
def test_faults_are_named(attributes, words):
    assert words in refusal(f"{SPAN}set span {{ {attributes} }}")


def test_only_a_cable_has_fittings():
    assert "belongs to cables" in refusal(POST + "set post { deduction = 1 mm }")


@pytest.mark.parametrize(("length", "words"), [("4.5 m", "reach past a clamp"), ("150 m", "leave nothing")])
def test_a_deduction_that_is_too_long_is_told(spec, length, words):
    assert words in tns("run", spec(f"{SPAN}set span {{ deduction = {length} }}")).err


def test_the_anchors_tell_of_a_state_that_snaps_through(tmp_path):
    """The arch snaps at 2 EA sin³α / 3√3, which is about 8 kN."""
    spec = tmp_path / "arch.tns"
    spec.write_text("""
        node p = [(0, 0, 0), (1, 0, 0.1), (2, 0, 0)] m
        support [p[1], p[3]]: pinned
        support p[2]: x y
        bar arch: p[1] -- p[2] -- p[3] { section = section(material = material(E = 200 GPa), area = 1 cm^2) }
        load push { point p[2]: 12 kN * down }""")
    ran = tns("export", spec, tmp_path / "anchors.csv", "--table", "anchors")
    assert "note: The structure is unstable under push." in ran.err
