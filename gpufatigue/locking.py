"""One run at a time in a folder. The system holds the lock, so a run that is killed leaves none behind."""

import contextlib
import errno
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from .errors import InputError

LOCK = ".gpufatigue-lock"
_HELD_BY_ANOTHER = (errno.EACCES, errno.EAGAIN)


@contextlib.contextmanager
def locked(folder: Path, warn: Callable[[str], None]) -> Iterator[None]:
    """The folder is made if need be, and is removed again if nothing was written to it."""
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / LOCK
    stream = _acquire(path, warn)
    try:
        yield
    finally:
        _release(stream, path)
        if is_new:
            with contextlib.suppress(OSError):
                folder.rmdir()


def _acquire(path: Path, warn: Callable[[str], None]) -> BinaryIO:
    while True:
        stream = path.open("ab")
        try:
            _lock(stream)
        except OSError as error:
            if error.errno in _HELD_BY_ANOTHER:
                stream.close()
                cause = "is in use by another run. Wait until that has ended, or give another folder."
                raise InputError.at(path.parent, None, cause) from None
            warn(f"{path.parent} cannot be locked ({error.strerror}). Start no other run in it.")
            return stream
        # A run that ended just now has removed the file, and a lock on that one keeps nobody out.
        with contextlib.suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(stream.fileno()), path.stat()):
                return stream
        stream.close()


def _lock(stream: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _release(stream: BinaryIO, path: Path) -> None:
    if sys.platform == "win32":
        stream.close()  # Windows removes no file that is open
    with contextlib.suppress(OSError):
        path.unlink()
    stream.close()
