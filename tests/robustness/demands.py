"""What every input is owed: a result, or a message that says where the fault is."""

import re
import warnings

from tests.commands import tns

LOCATED = re.compile(r"^.+:\d+:\d+: error: |^tns: error: ", re.MULTILINE)
NOT_FINITE = re.compile(r"(?<![\w/.])(nan|inf)(?![\w/.])")


def assert_clean(folder, text, command="check", *arguments, quotable=""):
    """Gives the exit code. A message may quote the spec, or `quotable`."""
    spec = folder / "spec.tns"
    spec.write_text(text, encoding="utf-8")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        code, out, err = tns(command, spec, *arguments)
    assert code in (0, 1, 2, 3)
    assert code < 2 or LOCATED.search(err), err
    assert NOT_FINITE.search(text + quotable.lower()) or not NOT_FINITE.search(out + err), out + err
    return code


def assert_runs_cleanly(folder, text):
    return assert_clean(folder, text, "run", "--json", folder / "out.json", "--html", folder / "out.html")
