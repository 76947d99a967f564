"""The command `tns`, of this tree or of an earlier release."""

import io
import re
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path


def _output(tree, *arguments):
    sys.path.insert(0, tree)
    cli = import_module("tensodsl.cli")
    assert Path(cli.__file__).resolve().is_relative_to(Path(tree).resolve())
    sys.argv[1:] = arguments
    with redirect_stdout(io.StringIO()) as report:
        assert cli.main() == 0
    return report.getvalue()


def shown(spec, name, tree="."):
    """The values that the report shows under this name, one for each state that it names."""
    report = _output(tree, "run", spec)
    return [float(value) for value in re.findall(rf"^ {name}(?:, \S+)? +(\S+)", report, re.MULTILINE)]


def exported(spec, drawing, state, tree="."):
    """The heights of the points in the DXF drawing of a state, from the lowest."""
    _output(tree, "export", spec, drawing, "--state", state)
    lines = Path(drawing).read_text().partition("ENTITIES\n")[2].partition("ENDSEC")[0].splitlines()
    return sorted(
        float(value) for code, value in zip(lines[::2], lines[1::2], strict=False) if 30 <= int(code) <= 33
    )


def with_new_goal(spec, copy):
    """Writes the spec with another title, and with a goal in place of its own."""
    text = re.sub(r"(?m)^title .*", 'title "Revised"', Path(spec).read_text())
    Path(copy).write_text(re.sub(r"(?m)^goal .*", "goal strong: edge.force < 1200 kN under all", text))
    return []
