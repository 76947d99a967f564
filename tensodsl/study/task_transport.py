"""A task as it is sent to another process or machine, with the files that it reads."""

import pickle
import threading
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import scipy.linalg  # noqa: F401  (its own BLAS is found only once it is loaded)
from threadpoolctl import ThreadpoolController

from tensodsl import resources
from tensodsl.sources import Bundle, bundled

Prepare = Callable[[], Callable[[Any], Any]]  # called once in each worker, to give the task
Replies = Generator[tuple[int, bytes | None], None, None]  # by index; None if it killed its workers

_ONE_AT_A_TIME = threading.Lock()  # the limits on recursion and on BLAS threads belong to the whole process


@dataclass(frozen=True)
class PackedTask:
    """A pickled task. Calling it gives its pickled result, or the exception that it raised."""

    data: bytes

    def __call__(self, item: Any) -> bytes:
        with _ONE_AT_A_TIME, one_blas_thread():
            try:
                task, bundle = _unpacked(self.data)
                with bundled(bundle):
                    return pickle.dumps(task(item))
            except Exception as failure:
                return pickle.dumps(failure)


def packed(prepare: Prepare, bundle: Bundle) -> PackedTask:
    return PackedTask(pickle.dumps((prepare, Bundle(bundle.files, sealed=True))))


@lru_cache(maxsize=2)
def _unpacked(data: bytes) -> tuple[Callable[[Any], Any], Bundle]:
    prepare, bundle = pickle.loads(data)
    with bundled(bundle):
        return prepare(), bundle


def one_blas_thread() -> AbstractContextManager[Any]:
    """More would fight over the cores, and would round each sum in another order."""
    return _thread_pools().limit(limits=1)


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def fingerprint() -> str:
    return resources.source_digest()[:8]
