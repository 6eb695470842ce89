"""Digests of the numbers that a run depends on, wherever they came from."""

import hashlib
import inspect
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from gpufatigue_backends import to_host

from ..criteria.base import Criterion
from ..damage.loads import Loads
from ..materials.material import Material

ENTRIES_AHEAD = 8
"""A little more than one chunk of one event has."""


def digest(entries: Iterable[object]) -> str:
    """Each entry is hashed on a second thread while the next is read."""
    total = hashlib.sha256()
    with ThreadPoolExecutor(1) as hasher:
        waiting: deque[Future[None]] = deque()
        for entry in entries:
            is_array = bool(getattr(entry, "shape", ()))
            content = np.ascontiguousarray(to_host(entry)).data if is_array else repr(entry).encode()
            waiting.append(hasher.submit(total.update, content))
            if len(waiting) > ENTRIES_AHEAD:
                waiting.popleft().result()
        for hashed in waiting:
            hashed.result()
    return total.hexdigest()


def of_loads(chunks: Iterable[Loads]) -> str:
    def entries() -> Iterator[object]:
        for loads in chunks:
            yield loads.residual
            for event in loads.events:
                yield from (
                    event.stress,
                    event.strain,
                    event.channels,
                    event.repeats,
                    event.preload,
                    event.preload_strain,
                )

    return digest(entries())


def of_material(material: Material) -> str:
    properties = material.properties()
    return digest([*properties, *properties.values()])


def of_criteria(criteria: Mapping[str, Criterion]) -> str:
    entries: list[object] = []
    for label, criterion in criteria.items():
        entries += [label, criterion.name, _source(type(criterion)), *vars(criterion).values()]
    return digest(entries)


def _source(kind: type[Criterion]) -> str:
    """A user's formula may change between two runs. Our own go with the version."""
    if kind.__module__.startswith("gpufatigue."):
        return ""
    try:
        return inspect.getsource(kind)
    except (OSError, TypeError):
        return kind.__qualname__
