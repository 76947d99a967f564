"""A folder of entries, within a bounded size. Whatever goes wrong with it, an entry is merely missing."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from tensodsl.sources import replace_file

CAPACITY = 500 * 10**6  # bytes
_LEAST_SIZE = 50_000  # that an entry counts for, which bounds their number and so the time to list them
_LARGEST_SHARE = 0.25  # of the capacity, for one entry
_SPARE_SHARE = 0.05  # of the capacity: the room that is made at a time
_CHECKSUM_BYTES = 32


class Shelf:
    """For one run. Others may use the folder at the same time, as each entry is replaced whole."""

    def __init__(self, folder: Path, capacity: int = CAPACITY) -> None:
        self._folder, self._capacity = folder, capacity
        self._used: dict[str, int] = {}  # the sizes of what this run has read or written
        self._room = 0  # what may be written before the folder is measured again

    @property
    def largest(self) -> float:
        """The size of an entry that can still be kept. A run that outgrows the shelf does not evict its own."""
        return min(_LARGEST_SHARE * self._capacity, self._capacity - sum(self._used.values()))

    def get(self, name: str) -> memoryview | None:
        path = self._folder / name
        try:
            if not path.is_file() or path.stat().st_size > self._capacity:
                return None
            whole = memoryview(path.read_bytes())
        except OSError:
            return None
        if whole[:_CHECKSUM_BYTES] != _checksum(name, whole[_CHECKSUM_BYTES:]):
            return None
        with suppress(OSError):
            os.utime(path)
        self._used[name] = max(len(whole), _LEAST_SIZE)
        return whole[_CHECKSUM_BYTES:]

    def put(self, name: str, data: bytes) -> None:
        if (size := max(_CHECKSUM_BYTES + len(data), _LEAST_SIZE)) > self.largest:
            return
        with suppress(OSError):
            if size > self._room:
                self._make_room(max(size, int(_SPARE_SHARE * self._capacity)))
            self._used[name], self._room = size, self._room - size
            replace_file(self._folder / name, _checksum(name, data) + data)

    def _make_room(self, room: int) -> None:
        """Those that were used longest ago go first, as does in its turn the draft of a run that was killed."""
        entries = []
        for entry in list(os.scandir(self._folder)):
            with suppress(OSError):
                status = entry.stat(follow_symlinks=False)
                entries.append((status.st_mtime_ns, max(status.st_size, _LEAST_SIZE), entry.path))
        excess = sum(size for _, size, _ in entries) + room - self._capacity
        for _, size, path in sorted(entries):
            if excess <= 0:
                break
            with suppress(OSError):
                Path(path).unlink(missing_ok=True)
                excess -= size
        self._room = room


def _checksum(name: str, data: bytes | memoryview) -> bytes:
    """With the name, so that one entry cannot pass for another."""
    digest = hashlib.sha256(name.encode())
    digest.update(data)
    return digest.digest()
