"""The command `tns run`, of this tree or of an earlier release."""

import io
import re
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path


def shown(spec, name, tree="."):
    """The values that the report shows under this name, one for each state that it names."""
    sys.path.insert(0, tree)
    cli = import_module("tensodsl.cli")
    assert Path(cli.__file__).resolve().is_relative_to(Path(tree).resolve())
    sys.argv[1:] = "run", spec
    with redirect_stdout(io.StringIO()) as report:
        assert cli.main() == 0
    return [
        float(value) for value in re.findall(rf"^ {name}(?:, \S+)? +(\S+)", report.getvalue(), re.MULTILINE)
    ]
