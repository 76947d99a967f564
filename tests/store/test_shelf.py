"""The store stays within its size, and no damage to it reaches a result."""

import errno
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from tensodsl.store.questions import Asked
from tensodsl.store.results import Store, users_store
from tensodsl.store.shelf import Shelf
from tests.commands import tns

DATA = bytes(99_968)  # 100 kB with its checksum


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[-1] ^= 1
    path.write_bytes(data)


def swap(path):
    shutil.copy(next(other for other in path.parent.iterdir() if other != path), path)


DAMAGE = {
    "empty": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-8]),
    "garbage": lambda path: path.write_bytes(bytes(range(256))),
    "a flipped bit": flip_a_bit,
    "another entry": swap,
    "a folder": lambda path: (path.unlink(), path.mkdir()),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_solved_again(damage, folder):
    users_store().result(lambda: np.ones(3), "damaged")
    (entry,) = folder.iterdir()
    users_store().result(lambda: np.zeros(3), "other")
    DAMAGE[damage](entry)
    assert users_store().result(lambda: "solved", "damaged") == "solved"
    assert users_store().result(lambda: "again", "damaged") == ("again" if entry.is_dir() else "solved")


def fill_disk(folder, monkeypatch):
    def write_half(path, data):
        with path.open("wb") as file:
            file.write(data[: len(data) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)


def lose_home(folder, monkeypatch):
    def home():
        raise RuntimeError("Could not determine home directory.")

    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setattr(Path, "home", home)


def put_a_file_there(folder, monkeypatch):
    folder.rmdir()
    folder.touch()


def open_to_others(folder, monkeypatch):
    if sys.platform == "win32":
        pytest.skip("sets POSIX permissions")
    folder.chmod(0o777)


@pytest.mark.parametrize("spoil", [fill_disk, lose_home, put_a_file_there, open_to_others])
def test_a_run_goes_on_without_a_place_to_write(spoil, folder, hanger, monkeypatch):
    assert users_store().is_open
    spoil(folder, monkeypatch)
    assert tns("run", hanger) == tns("run", hanger, "--no-store")
    assert not list(folder.glob("*"))


def test_a_store_that_cannot_be_written_is_still_read(tmp_path, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.EROFS, "Read-only file system")

    Shelf(tmp_path).put("a", b"kept")
    monkeypatch.setattr(os, "utime", refuse)
    assert Shelf(tmp_path).get("a") == b"kept"


def test_what_was_used_longest_ago_goes_first(tmp_path):
    for age, name in enumerate("abcd"):
        Shelf(tmp_path, 400_000).put(name, DATA)
        os.utime(tmp_path / name, (age, age))
    assert Shelf(tmp_path, 400_000).get("a") == DATA
    Shelf(tmp_path, 400_000).put("e", DATA)
    assert sorted(os.listdir(tmp_path)) == list("acde")


def test_a_run_that_outgrows_the_store_keeps_its_first_results(tmp_path):
    shelf = Shelf(tmp_path, 400_000)
    shelf.put("too large", 2 * DATA)
    for name in "abcdef":
        shelf.put(name, DATA)
    assert sorted(os.listdir(tmp_path)) == list("abcd")


def test_runs_at_once_read_whole_entries_or_none(tmp_path):
    def run(seed):
        names = np.random.default_rng(seed).integers(12, size=100)
        found = (
            (name, Store(Shelf(tmp_path, 400_000)).result(np.full(9_000, name).copy, name)) for name in names
        )
        return all(np.array_equal(values, np.full(9_000, name)) for name, values in found)

    with ThreadPoolExecutor(3) as threads:
        assert all(threads.map(run, range(3)))


def counted(answer, count):
    for number in range(count):
        yield np.full(5_000, answer(number))


def test_a_series_that_is_left_unfinished_or_is_too_long_is_not_kept(tmp_path):
    store = Store(Shelf(tmp_path, 400_000))
    next(store.keeping_each(counted, 2, "unfinished")(Asked(float), 2))
    assert len(list(store.keeping_each(counted, 3, "too long")(Asked(float), 3))) == 3
    assert not os.listdir(tmp_path)
