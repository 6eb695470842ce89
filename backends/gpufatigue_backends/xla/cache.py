"""JAX's persistent cache of compiled programs, switched on only while gpufatigue computes."""

import contextlib
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

import jax
from jax.experimental.compilation_cache.compilation_cache import reset_cache

FOLDER = "jax_compilation_cache_dir"
LEAST_SECONDS = "jax_persistent_cache_min_compile_time_secs"
DEFAULT_LEAST_SECONDS = 1.0
"""JAX keeps no program that compiled faster, and most of ours do."""


class _Loan:
    """The settings are the whole process's. So the first thread to come sets them, and the last to go restores them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._replaced: dict[str, object] = {}

    @contextlib.contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._set()
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._restore()

    def _set(self) -> None:
        for name, value in _wanted().items():
            self._replaced[name] = getattr(jax.config, name)
            jax.config.update(name, value)

    def _restore(self) -> None:
        for name, value in self._replaced.items():
            jax.config.update(name, value)
        if FOLDER in self._replaced:
            reset_cache()  # or JAX would keep to our folder, even after the user has named another
        self._replaced.clear()


persistent_cache = _Loan()


def _wanted() -> dict[str, object]:
    """The settings that the user has left open."""
    if not jax.config.jax_enable_compilation_cache:
        return {}
    settings: dict[str, object] = {}
    if getattr(jax.config, FOLDER) is None and (folder := _own_folder()):
        settings[FOLDER] = str(folder)
    if getattr(jax.config, LEAST_SECONDS) == DEFAULT_LEAST_SECONDS and LEAST_SECONDS.upper() not in os.environ:
        settings[LEAST_SECONDS] = 0.0
    return settings


def _own_folder() -> Path | None:
    """None if it cannot be written: then each process compiles for itself."""
    caches = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    try:
        folder = Path(caches or Path.home() / ".cache") / "gpufatigue" / "jax"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # what is in it gets executed
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # the latter: there is no home folder
        return None
    return folder
