import os

import pytest
from hypothesis import settings

from tests.commands import HANGER

# Every test solves afresh, as do the processes that it starts. Those of the store give it a folder of their own.
os.environ["TNS_STORE"] = "0"

settings.register_profile("quick", max_examples=25, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


# Results that release 1 got wrong.
CORRECTED = {
    "test_specs.py::test_run_gives_the_same_figures[examples/guyed_mast]": "drag taken at the midpoints",
    "test_specs.py::test_run_gives_the_same_figures[language/frame]": "unsettled modes; buckling without pressure",
}


def pytest_collection_modifyitems(items):
    for item in items:
        if reason := CORRECTED.get(item.nodeid.removeprefix("tests/release_1/")):
            item.add_marker(pytest.mark.xfail(reason=reason, strict=True))


@pytest.fixture
def hanger(tmp_path):
    path = tmp_path / "hanger.tns"
    path.write_text(HANGER)
    return path
