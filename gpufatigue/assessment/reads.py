"""Noting which properties and options a run reads. What it never reads cannot have changed its numbers."""

import contextlib
import copy
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import fields
from typing import TypeVar

from ..materials.material import PROPERTIES, Material
from ..settings import Settings

Watchable = TypeVar("Watchable", Material, Settings)

NAMES = (*PROPERTIES, "sn_points", *(option.name for option in fields(Settings)))
_NAME_SET = frozenset(NAMES)
_reads: ContextVar[set[str] | None] = ContextVar("reads", default=None)


@contextlib.contextmanager
def recording_reads() -> Iterator[set[str]]:
    """Collects the names that this thread reads from watched records."""
    reads: set[str] = set()
    token = _reads.set(reads)
    try:
        yield reads
    finally:
        _reads.reset(token)


def watched(record: Watchable) -> Watchable:
    """A copy that reports reads, as do the copies made of it."""
    twin = copy.copy(record)
    object.__setattr__(twin, "__class__", _WatchedMaterial if isinstance(record, Material) else _WatchedSettings)
    return twin


class _Watched:
    def __getattribute__(self, name: str) -> object:
        if name in _NAME_SET and (reads := _reads.get()) is not None:
            reads.add(name)
        return super().__getattribute__(name)


class _WatchedMaterial(_Watched, Material):
    pass


class _WatchedSettings(_Watched, Settings):
    pass
