import base64
import json
import re
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tensodsl.report.html.figures import chart, round_ticks
from tensodsl.report.model import Plot
from tests.commands import tns
from tests.report.html.specs import CANTILEVER, CLOTHESLINE, HANGER


def unpacked(value):
    if "packed" not in value:
        return value
    raw = zlib.decompress(base64.b64decode(value["bytes"]))
    if value["packed"] == "text":
        return json.loads(raw)
    return np.frombuffer(raw, {"float": "<f4", "int": "<i4"}[value["packed"]])


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "spec.tns").write_text(HANGER)
    return tmp_path / "spec.tns"


def cases_of(spec, text):
    spec.write_text(text)
    ran = tns("run", spec, "--html", "-")
    assert ran.out.startswith("<!DOCTYPE html>") and ran.out.endswith("</html>\n"), ran.err
    scene = json.loads(re.search('application/json">(.*?)</script>', ran.out)[1], object_hook=unpacked)
    return {case["name"]: case for case in scene["cases"]}


def test_a_cable_is_used_against_its_breaking_load_and_by_its_goal(spec):
    cases = cases_of(spec, HANGER)
    for name, force in (("lamp", 10e3), ("piano", 30e3), ("Worst of all states", 30e3)):
        fields = cases[name]["fields"]
        assert fields["force"] == pytest.approx([force])
        assert fields["strength"] == pytest.approx([force / 50e3])
        assert fields["goal"] == pytest.approx([force / 25e3])
    assert "goal" not in cases["Reference state"]["fields"]


def test_the_greatest_ratio_is_given_with_its_goal(spec):
    more = (
        "goal mirrored: 1 >= rope.force / 20 kN under lamp\ngoal no_ratio: rope.force / 1 kN <= 99 under lamp"
    )
    fields = cases_of(spec, HANGER + more)["lamp"]["fields"]
    assert (fields["goal"], fields["which_goal"]) == (pytest.approx([0.5]), [1])


def test_a_beam_bends_as_a_cubic(spec):
    case = cases_of(spec, CANTILEVER)["weight"]
    t, tip = np.arange(1, 8) / 8, -1e3 * 2**3 / (3 * 200e3)
    assert case["bows"][2::3] == pytest.approx(tip * (t**2 * (3 - t) / 2 - t), rel=1e-3)
    assert case["fields"]["strength"] == pytest.approx([2e3 / 100e-6 / 200e6], rel=1e-3)


def test_a_cable_sags_along_its_load(spec):
    sag = cases_of(spec, CLOTHESLINE)["breeze"]["sag"]
    assert sag == pytest.approx([0, 80 * 10**2 / (8 * 100e3), 0], rel=1e-3)


def test_a_spec_with_no_structure_has_a_report_and_no_view(spec):
    spec.write_text("show answer: 6 * 7")
    page = tns("run", spec, "--html", "-").out
    assert ">42<" in page and "<script" not in page


def test_a_failed_run_leaves_the_old_page(spec):
    page = spec.with_suffix(".html")
    page.write_text("old")
    spec.write_text("node a =")
    assert tns("run", spec, "--html", page).code == 2
    assert page.read_text() == "old"


def test_the_page_replaces_no_input_and_no_other_output(spec):
    page = spec.with_suffix(".html")
    for arguments in (["--html", spec], ["--html", "-", "--json", "-"], ["--html", page, "--json", page]):
        ran = tns("run", spec, *arguments)
        assert (ran.code, ran.out) == (2, "")
    assert spec.read_text() == HANGER and not page.exists()


@pytest.mark.parametrize("flag", ["--json", "--html", "--pdf", "--checkpoint"])
def test_no_output_shares_a_file_with_the_patterns(spec, flag):
    drawing = spec.with_suffix(".svg")
    ran = tns("run", spec, flag, drawing, "--patterns", drawing)
    assert ran.code == 2 and f"but {flag} also goes to" in ran.err and not drawing.exists()


@given(st.floats(-1e30, 1e30), st.floats(0, 1e30))
def test_a_few_ticks_cover_any_range(low, span):
    ticks = round_ticks(low, low + span)
    slack = 1e-5 * (ticks[1] - ticks[0])
    assert 2 <= len(ticks) <= 9 and ticks[0] - slack <= low and low + span <= ticks[-1] + slack


def test_a_chart_puts_its_points_at_their_ticks():
    svg = ElementTree.fromstring(chart(Plot(np.array([0.0, 4, 10]), np.array([0, 0.3, 0.5]), 'a<"b', "c&d")))
    x, y = ({label.text: label.get(axis) for label in svg.findall(f"text[@class='{axis}']")} for axis in "xy")
    assert svg.find("polyline").get("points").split()[1] == f"{x['4']},{y['0.3']}"
    assert float(y["0.5"]) < float(y["0"])
    assert [label.text for label in svg.findall("text")[-2:]] == ["c&d", 'a<"b']


def test_the_page_does_not_replace_a_file_that_the_spec_reads(spec):
    table = spec.with_name("table.csv")
    table.write_text("x,y\n1,2\n")
    spec.write_text('let rows = read_table("table" + ".csv")')
    ran = tns("run", spec, "--html", table)
    assert ran.code == 2 and "an input of the spec" in ran.err
    assert table.read_text() == "x,y\n1,2\n"
