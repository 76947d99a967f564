"""A result of other code is never used."""

import os
import time

import pytest

from tensodsl import resources
from tensodsl.store import program
from tensodsl.store.results import users_store
from tests.running import ROOT

KEPT = (
    resources.source_digest,
    resources.source_files,
    program._is_as_loaded,
    program._first_dates,
    program._libraries,
)


def restart():
    for function in KEPT:
        function.cache_clear()


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Stand-ins for the package, its data and a library, all older than the process."""
    names = "tensodsl/resources.py", "grammar/tns.lark", "stdlib/codes/a.tns", "site/a_library.py"
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("x = 1")
        os.utime(tmp_path / name, (0, 0))
    monkeypatch.setattr(resources, "_PACKAGE", tmp_path / "tensodsl")
    monkeypatch.setattr(resources, "data_folder", tmp_path.joinpath)
    monkeypatch.setattr(program, "_LIBRARIES", ["a_library"])
    monkeypatch.syspath_prepend(tmp_path / "site")
    restart()
    yield [tmp_path / name for name in names]
    restart()


def test_the_digest_covers_every_source_file():
    covered = set(resources.source_files().values())
    for pattern in ("tensodsl/**/*.py", "grammar/*.lark", "stdlib/**/*.tns"):
        assert {os.path.realpath(path) for path in ROOT.glob(pattern)} <= set(map(os.path.realpath, covered))


def test_other_code_finds_no_result(files, folder):
    for number, file in enumerate(files):
        assert users_store().result(lambda: number) == number  # noqa: B023
        assert users_store().result(lambda: "again") == number
        file.write_text("x = 2")
        os.utime(
            file, (0, int(file.parent.name == "site"))
        )  # a library counts by its date, and our own by its text
        restart()
    assert users_store().result(lambda: "anew") == "anew"


def test_only_a_date_since_the_start_of_the_process_is_in_doubt(files):
    for date, is_trusted in [(time.time(), False), (time.time() + 3600, True)]:
        os.utime(files[0], (0, date))
        restart()
        assert program.is_as_loaded() == is_trusted


def test_a_process_that_is_older_than_its_code_neither_reads_nor_writes(files, folder, monkeypatch):
    monkeypatch.setattr("tensodsl.store.results.is_as_loaded", program.is_as_loaded)
    assert users_store().result(lambda: 1, "before") == 1

    def upgraded_meanwhile():
        os.utime(files[0], (0, time.time()))
        monkeypatch.setitem(program.sys.modules, "imported_late", os)
        return 2

    assert users_store().result(upgraded_meanwhile, "during") == 2
    assert len(list(folder.iterdir())) == 1
    assert users_store().result(lambda: 3, "before") == 3
