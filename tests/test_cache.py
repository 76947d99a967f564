"""The parser's tables are read only from a place that nobody else can write."""

import os
import pickle
import sys

import pytest

from tensodsl.cache import private_cache_file
from tensodsl.syntax.parser import lark_parser

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sets POSIX permissions")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "cache").mkdir(0o700)
    (tmp_path / "cache" / "tensodsl").mkdir(0o700)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path.resolve() / "cache" / "tensodsl"


def is_read(folder, spoil):
    """Whether a new parser unpickles the cache file, which here makes a folder to say so."""
    marker = folder.parent / "read"

    class Telltale:
        def __reduce__(self):
            return os.mkdir, (str(marker),)

    private_cache_file("parser.cache").write_bytes(b"\n" + pickle.dumps(Telltale()))
    spoil(folder)
    assert lark_parser.__wrapped__().parse_interactive("")
    return marker.exists()


def link_file(folder):
    (folder / "parser.cache").symlink_to((folder / "parser.cache").rename(folder.parent / "elsewhere"))


def link_to_open_folder(folder):
    target = folder.rename(folder.with_name("open"))
    target.chmod(0o777)
    folder.symlink_to(target)


def test_a_private_file_is_read_and_mended_if_damaged(folder):
    assert is_read(folder, lambda folder: None)
    assert (folder / "parser.cache").stat().st_size > 10_000


@pytest.mark.parametrize("spoil", [lambda folder: folder.chmod(0o770), link_file])
def test_a_file_that_others_could_have_written_is_not_read(folder, spoil):
    assert not is_read(folder, spoil)


@pytest.mark.parametrize(
    "spoil",
    [lambda folder: folder.chmod(0o707), lambda folder: folder.parent.chmod(0o777), link_to_open_folder],
)
def test_a_folder_that_others_can_write_or_replace_is_not_used(folder, spoil):
    spoil(folder)
    assert private_cache_file("a") is None


def test_a_folder_of_another_user_is_not_used(folder, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    assert private_cache_file("a") is None


def test_a_file_that_others_can_write_is_replaced_by_a_private_one(folder):
    (folder / "a").write_text("theirs")
    (folder / "a").chmod(0o666)
    file = private_cache_file("a")
    assert file.read_text() == "" and file.stat().st_mode & 0o777 == 0o600


def test_a_link_to_a_private_folder_in_a_sticky_one_is_followed(folder):
    folder.symlink_to(folder.rename(folder.with_name("real")))
    folder.parent.chmod(0o1777)
    assert private_cache_file("a") == folder.with_name("real") / "a"


def test_on_windows_it_must_be_in_the_profile(folder, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setenv("HOME", str(folder.parent))
    assert private_cache_file("a") == folder / "a"
    monkeypatch.setenv("HOME", str(folder.parent / "other"))
    assert private_cache_file("a") is None


def test_no_folder_is_needed(folder):
    folder.rmdir()
    folder.write_text("a file stands in its place")
    assert private_cache_file("a") is None
