import re

from tests.commands import tns


def test_a_failure_is_given_with_its_coordinates(hanger):
    hanger.write_text(hanger.read_text() + "goal light: rope.force < 5 kN under lamp")
    out = tns("run", hanger).out
    assert "light fails in rope, at (0, 0, 1) m." in out and "stretch fails" not in out


def test_small_forces_are_in_newtons_unless_the_spec_chooses(hanger):
    out = tns("run", hanger, "--set", "weight=12N").out
    assert "Forces in N," in out and "Reactions in N," in out and re.search(r"rope +cable +0.00 +12.00", out)
    hanger.write_text(hanger.read_text() + 'options { force_unit = "kN" }')
    assert "Forces in kN," in tns("run", hanger, "--set", "weight=12N").out


def test_small_forces_are_in_newtons_in_every_table_and_warning_but_not_in_a_file(tmp_path):
    spec = tmp_path / "string.tns"
    spec.write_text("""
        section thread { material = material(E = 1 GPa), area = 1 mm^2, mass = 0 kg/m }
        node p = [(0, 0, 0), (1, 0, 0), (2, 0, 0)] m
        support [p[1], p[3]]: pinned
        support p[2]: y z
        cable left: p[1] -- p[2] { section = thread, force = 10 N }
        cable right: p[2] -- p[3] { section = thread, force = 14 N }
        stage tight { jack left: 20 N }
        load cut { remove right; point p[2]: (30, 0, 0) N }""")
    ran = tns("run", spec, "--detail")
    assert "4 N is out of balance" in ran.err
    assert "Jacks in mm and N" in ran.out and "Losses, with the greatest forces in N" in ran.out
    assert "Fx, N" in ran.out
    tns("export", spec, tmp_path / "anchors.csv", "--table", "anchors")
    assert "Fx (kN)" in (tmp_path / "anchors.csv").read_text()


def test_a_column_has_one_unit(hanger):
    hanger.write_text("show pulls: [record(pull = x) for x in [[20 N, 30 N], [2 kN, 3 kN]]]")
    assert not re.search(r"\d N", tns("run", hanger).out)
    hanger.write_text("show pulls: [record(pull = x) for x in [(0, 0, 20) N, (0, 0, 3) kN]]")
    assert not re.search(r"\) N.*\) kN", tns("run", hanger).out, re.S)
