"""Records of arrays that share their first two axes: one row a node, and one column a candidate plane."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from gpufatigue_backends import Array, Backend, Namespace, pick
from gpufatigue_backends import Planes as Planes

Record = TypeVar("Record", bound=tuple[Array, ...])
"""A named tuple of such arrays. Where candidates are ranked, its first field ranks them."""


def _like(record: Record, fields: Iterable[Array]) -> Record:
    make: Callable[..., Record] = type(record)
    return make(*fields)


def each(function: Callable[..., Array], *records: Record) -> Record:
    """The record of ``function`` applied field by field."""
    return _like(records[0], map(function, *records))


def joined(xp: Namespace, *records: Record) -> Record:
    return each(lambda *fields: xp.concat(fields, axis=1), *records)


def leading(record: Record, count: int) -> Record:
    return each(lambda field: field[:, :count, ...], record)


def at_columns(xp: Namespace, record: Record, columns: Array) -> Record:
    """Each node's own choice of candidates."""
    return each(lambda field: pick(xp, field, columns), record)


def best(backend: Backend, record: Record) -> Record:
    return _like(record, backend.best_of(*record))


def best_few(backend: Backend, record: Record, count: int) -> Record:
    """At most ``count`` candidates, best first."""
    ranks = record[0]
    return at_columns(backend.xp, record, backend.largest(ranks, min(count, ranks.shape[1])))


def for_all_nodes(xp: Namespace, vectors: Array, values: Array) -> Array:
    """Vectors that all nodes may share, with one for each of the ``values``."""
    return xp.broadcast_to(vectors, (*values.shape, vectors.shape[-1]))


def split(values: Array, groups: int) -> list[Array]:
    """Undo the joining of that many equal groups of candidates."""
    size = values.shape[1] // groups
    return [values[:, group * size : (group + 1) * size, ...] for group in range(groups)]
