"""Where the parser's tables and the results are kept. Whoever could write there could run code, or forge a result."""

import os
import stat
import sys
from pathlib import Path

_OTHERS_WRITE = stat.S_IWGRP | stat.S_IWOTH


def private_cache_folder(name: str = "") -> Path | None:
    """A folder that only the user can change, with no symbolic link in its path. None if there can be none."""
    try:
        root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "tensodsl"
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        root = root.resolve()
        if not _is_private(root) or not all(map(_protects_entries, root.parents)):
            return None
        (root / name).mkdir(mode=0o700, exist_ok=True)
        return root / name if _is_private(root / name) else None
    except (OSError, RuntimeError):
        return None


def private_cache_file(name: str) -> Path | None:
    """Likewise a file."""
    if not (folder := private_cache_folder()):
        return None
    file = folder / name
    try:
        if not os.path.lexists(file) or not _is_private(file):
            file.unlink(missing_ok=True)
            file.touch(mode=0o600)  # Lark would leave the mode to the umask
    except OSError:
        return None
    return file if file.is_file() else None


def _is_private(path: Path) -> bool:
    if sys.platform == "win32":  # `stat` tells no owner there, but a user's profile is closed to others
        return path.is_relative_to(Path.home().resolve()) and not path.is_symlink()
    status = path.lstat()
    return status.st_uid == os.geteuid() and not (status.st_mode & _OTHERS_WRITE or path.is_symlink())


def _protects_entries(folder: Path) -> bool:
    """Whether others cannot swap what it holds for their own. The sticky bit, as on /tmp, forbids that."""
    if sys.platform == "win32":
        return True
    status = folder.lstat()
    is_open = status.st_mode & _OTHERS_WRITE and not status.st_mode & stat.S_ISVTX
    return status.st_uid in (0, os.geteuid()) and not is_open
