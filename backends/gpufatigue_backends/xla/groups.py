"""Plane statistics on the CPU by one program, whatever the number of nodes and of each node's planes.

Planes go in groups of four, each with the number of its node. A call has room for a fixed number of groups, and
works through as many tiles of them as are in use. A tile stays in the processor's cache.
"""

from collections.abc import Callable, Iterator, Sequence

import jax
import jax.numpy as jnp
import numpy as np

from ..arrays import Array
from ..contract import Extremes
from . import statistics
from .program import Program
from .statistics import OnPlanes, Prepared

GROUP = 4
"""Planes: the quarters of one cell of the bounded search."""

TILE_SAMPLES = 1 << 13
"""Groups × steps."""

MOST_TILE_GROUPS = 128
TILES = 64
"""In a call."""

TILES_OF_NODES = 4
"""A call holds a history for each group of this many tiles."""


def plane_statistics(history: Prepared, node: np.ndarray, normals: np.ndarray, measure: int, passes: int) -> np.ndarray:
    """The fields of ``OnPlanes``, ``(4, groups, GROUP)``, for normals ``(groups, GROUP, 3)``. ``node`` never falls."""

    def program(*arrays: Array) -> Array:
        return _statistics(*arrays, np.int32(passes), measure=measure)

    return _by_calls(program, len(OnPlanes._fields), history, node, normals)


def extremes(along_time: Array, node: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """``(2, groups, GROUP)``."""
    return _by_calls(_extremes, len(Extremes._fields), [along_time], node, coefficients)


def _by_calls(
    program: Callable[..., Array], fields: int, per_node: Sequence[Array], node: np.ndarray, planes: np.ndarray
) -> np.ndarray:
    tile = int(np.clip(TILE_SAMPLES // per_node[0].shape[2], 1, MOST_TILE_GROUPS))
    room, node_room = TILES * tile, TILES_OF_NODES * tile
    found = [np.empty((fields, 0, GROUP), planes.dtype)]
    for groups in _calls(node, room, node_room):
        first_node, count = node[groups.start], groups.stop - groups.start
        histories = [_in_room(array[first_node : first_node + node_room], node_room) for array in per_node]
        node_tiles = _in_room((node[groups] - first_node).astype(np.int32), room).reshape(TILES, tile)
        plane_tiles = _in_room(planes[groups], room).reshape(TILES, tile, *planes.shape[1:])
        tiles = np.asarray(program(histories, node_tiles, plane_tiles, np.int32(-(-count // tile))))
        found.append(tiles.reshape(fields, room, GROUP)[:, :count])
    return np.concatenate(found, axis=1)


def _calls(node: np.ndarray, room: int, node_room: int) -> Iterator[slice]:
    start = 0
    while start < len(node):
        stop = min(start + room, int(np.searchsorted(node, node[start] + node_room)))
        yield slice(start, stop)
        start = stop


def _in_room(values: Array, rows: int) -> np.ndarray:
    """Filled up with zeros, which make a path of one point."""
    if values.shape[0] == rows:
        return np.ascontiguousarray(values)
    room = np.zeros((rows, *values.shape[1:]), values.dtype)
    room[: values.shape[0]] = values
    return room


def _over_tiles(
    on_tile: Callable[..., Sequence[object]],
    fields: int,
    per_node: list[Array],
    node: Array,
    planes: Array,
    used: Array,
) -> Array:
    def with_tile(tile: Array, found: Array) -> Array:
        histories = [jnp.take(array, node[tile], axis=0, mode="clip") for array in per_node]
        on_planes = jnp.stack(on_tile(histories, planes[tile]), dtype=planes.dtype)
        return jax.lax.dynamic_update_index_in_dim(found, on_planes, tile, axis=1)

    return jax.lax.fori_loop(0, used, with_tile, jnp.zeros((fields, *planes.shape[:3]), planes.dtype))


def _tiled_statistics(
    history: list[Array], node: Array, normals: Array, used: Array, passes: Array, measure: int
) -> Array:
    def on_tile(histories: list[Array], planes: Array) -> OnPlanes:
        return statistics.statistics(Prepared(*histories), planes, passes, measure)

    return _over_tiles(on_tile, len(OnPlanes._fields), history, node, normals, used)


def _tiled_extremes(history: list[Array], node: Array, coefficients: Array, used: Array) -> Array:
    def on_tile(histories: list[Array], planes: Array) -> Extremes:
        return statistics.extremes(histories[0], planes)

    return _over_tiles(on_tile, len(Extremes._fields), history, node, coefficients, used)


_statistics = Program(_tiled_statistics, "measure")
_extremes = Program(_tiled_extremes)
