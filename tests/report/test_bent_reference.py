"""Every output of a reference state whose post is bent by 3 kN at a height of 3 m, with EI = 2000 kN m²."""

import csv
import json
import re

import numpy as np
import pytest

from tensodsl.cli import main
from tests.pipeline.test_chambers import PISTON
from tests.pipeline.test_form_on_beams import post


@pytest.fixture
def tns(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(text, verb, *arguments):
        (tmp_path / "spec.tns").write_text(text)
        main([verb, "spec.tns", *arguments])
        return " ".join(" ".join(capsys.readouterr()).split())

    return command


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (post(), "post: made as drawn, and bent by the form"),
        (post(), "post 9.000 0.000 3.000"),
        (post("preset = true"), "head -13.50"),
        (
            post("length = .length", foot="pinned") + "support head: x",
            "post: hinged links, made to the shape",
        ),
        (post(section="wire"), "post: held as drawn"),
    ],
)
def test_the_report_tells_what_the_post_does(tns, text, words):
    assert words in tns(text, "run")


def test_a_load_may_be_named_reference(tns):
    """It takes a third of the pull off the post, so the reference state still governs."""
    text = post() + "\nload reference { point head: (-1, 0, 0) kN }\nanalyze reference"
    assert re.search(r"post 9\.000 0\.000 3\.000 \S+ \S+ \(reference\)", tns(text, "run"))


def test_a_chamber_has_a_row_for_the_reference_state_and_for_a_load_of_that_name(tns):
    report = tns(PISTON.replace("load push", "load reference") + "analyze reference", "run")
    assert "air sealed (reference) 0 " in report
    assert "air sealed reference " in report


def test_json_has_the_moments_and_the_shape_to_make(tns, tmp_path):
    tns(post("preset = true"), "run", "--json", "out.json")
    document = json.loads((tmp_path / "out.json").read_text())
    assert document["reference"]["beams"]["moment"] == pytest.approx([9e3])
    assert document["reference"]["reaction_moments"][0] == pytest.approx([0, -9e3, 0], abs=1e-3)
    assert document["form"]["beam_roles"] == {"preset": [0]}
    assert document["reference"]["made_shape"]["node_offsets"][1][0] == pytest.approx(-0.0135, rel=1e-3)


def test_the_table_of_camber_is_the_deflection_reversed(tns, tmp_path):
    tns(post("preset = true"), "export", "out.csv", "--table", "camber")
    rows = list(csv.reader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()))[1:]
    t = np.linspace(0, 1, 9)
    assert [float(row[6]) for row in rows] == pytest.approx(-13.5 * t**2 * (3 - t) / 2, abs=0.01)
    assert [rows[0][2], rows[-1][2]] == ["foot", "head"]


def test_a_model_for_viewing_has_the_curve_of_the_post(tns, tmp_path):
    import trimesh

    tns(post(), "export", "out.glb")
    x, height, _ = trimesh.load(tmp_path / "out.glb").geometry["post"].vertices.T
    assert len(np.unique(height)) == 9
    assert x == pytest.approx(0.0135 * (height / 3) ** 2 * (3 - height / 3) / 2, abs=1e-5)


def test_the_opensees_script_is_refused(tns, tmp_path):
    assert "the reference state bends `post`" in tns(post(), "export", "out.py")
    assert not (tmp_path / "out.py").exists()


def test_diff_compares_the_moments(tns, tmp_path):
    (tmp_path / "other.tns").write_text(post(tie="force = 4 kN"))
    assert "reference moment" in tns(post(), "diff", "other.tns")
