from collections import Counter

import pytest

from tensodsl.solvers.linalg.factorizer import Factorizer
from tensodsl.store.packing import NotPlain
from tensodsl.store.shelf import Shelf


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Turns the store on, in a folder of the test's own."""
    (tmp_path / "cache").mkdir(0o700)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("TNS_STORE")
    monkeypatch.setattr("tensodsl.store.results.is_as_loaded", lambda: True)  # or an edit would fail a test
    return tmp_path / "cache" / "tensodsl" / "results"


@pytest.fixture
def work(monkeypatch):
    """Counts the factorizations of a stiffness, the entries that are written, and the values that are refused."""
    counts = Counter()

    def count(name, owner, method):
        original = getattr(owner, method)
        monkeypatch.setattr(
            owner, method, lambda *given, **named: counts.update([name]) or original(*given, **named)
        )

    count("factorized", Factorizer, "factorize")
    count("written", Shelf, "put")
    count("refused", NotPlain, "__init__")
    return counts
