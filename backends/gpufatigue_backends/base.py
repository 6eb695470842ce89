"""The backend interface, with the portable form of every primitive as its default."""

import contextlib
import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from .arrays import Array, Namespace, Shaped
from .contract import CIRCLE_PASSES, DamageLaw, Peaks, Statistics
from .portable import ball, bounded, rainflow, statistics
from .portable.geometry import pick


def cpu_threads() -> int:
    """The cores this process may use, or ``NUMBA_NUM_THREADS`` where that is set."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(os.environ.get("NUMBA_NUM_THREADS", cores)))


class Backend:
    """Array namespace, data movement and primitives. As it stands, this is the NumPy backend.

    A history is ``(nodes, steps, 6)``. An argument that starts with ``nodes`` may start with 1 to serve all nodes.
    """

    name = "numpy"
    device = "CPU"
    tile = 1 << 18
    """Most nodes × planes × steps that the portable form holds at once."""

    def __init__(self, precision: str = "float32", xp: Namespace = np) -> None:
        self.xp = xp
        self.precision = precision
        self.dtype = getattr(xp, precision)
        self.threads = cpu_threads() if xp is np else 1

    def asarray(self, values: Any) -> Array:
        if self.xp is np:
            return np.asarray(to_host(values), dtype=self.dtype)
        return self.xp.asarray(values, dtype=self.dtype)

    def to_host(self, values: Shaped) -> np.ndarray:
        return to_host(values)

    def active(self) -> contextlib.AbstractContextManager[Any]:
        """Settings that hold while this backend computes, and no longer."""
        return contextlib.nullcontext()

    def chunk_nodes(self, steps: int) -> int:
        return int(np.clip((1 << 17) // steps, 1, 2048))

    def padded(self, nodes: int) -> int:
        """The batch size to use for that many nodes, for backends that compile once a shape."""
        return nodes

    def map_chunks(
        self, load: Callable[[slice], Any], compute: Callable[[Any], Any], nodes: range, steps: int
    ) -> Iterator[Any]:
        """``compute(load(rows))`` for successive slices of ``nodes``, in order. One thread does all the loading."""
        size = min(self.chunk_nodes(steps), -(-len(nodes) // self.threads))
        keys = [slice(start, min(start + size, nodes.stop)) for start in nodes[::size]]
        if self.threads == 1:
            yield from (compute(load(key)) for key in keys)
            return
        with ThreadPoolExecutor(self.threads) as pool:
            running: deque[Future[Any]] = deque()
            for key in keys:
                running.append(pool.submit(compute, load(key)))
                if len(running) > self.threads + 1:
                    yield running.popleft().result()
            yield from (future.result() for future in running)

    def largest(self, values: Array, count: int) -> Array:
        """Indices of the ``count`` largest values of each row, largest first."""
        if self.xp is np and values.shape[1] > 8 * count:
            top = np.argpartition(values, -count, axis=1)[:, -count:]
            return pick(np, top, np.argsort(-pick(np, values, top), axis=1))
        return self.xp.argsort(-values, axis=1, stable=False)[:, :count]

    def plane_statistics(self, history: Array, normals: Array, measure: int, passes: int = CIRCLE_PASSES) -> Statistics:
        """Normal extremes and shear amplitude on unit normals ``(nodes, planes, 3)``.

        With few ``passes`` a backend may return a circle that encloses the path but is not yet the smallest.
        """
        return Statistics(
            *self.tiled(lambda h, n, _: statistics.plane_statistics(self.xp, h, n, measure, passes), history, normals)
        )

    def extremes(self, history: Array, coefficients: Array) -> tuple[Array, Array]:
        """Maximum and minimum over time of the signals that ``(nodes, signals, 6)`` coefficients resolve."""
        highest, lowest = self.tiled(lambda h, c, _: statistics.extremes(self.xp, h, c), history, coefficients)
        return highest, lowest

    def smallest_ball(self, points: Array) -> tuple[Array, Array]:
        """Centre and radius of the smallest ball around each set of points ``(nodes, steps, D)``."""
        centre, radius = ball.smallest_ball(self.xp, self.xp.astype(points, self.xp.float64))
        return self.xp.astype(centre, self.dtype), self.xp.astype(radius, self.dtype)

    def best_planes(self, history: Array, weights: Array, measure: int, count: int) -> Peaks:
        """Maximise ``w0·shear_amplitude + w1·normal_max − w2·normal_min`` for weights ``(nodes, 3)``, none negative.

        With ``count`` 1 the result is the best plane, within ``VALUE_TOLERANCE``. With more, it is a plane near every
        maximum that may be tied with the best.
        """
        first, *wider = bounded.VALUE_BEAMS if count == 1 else bounded.PEAK_BEAMS
        peaks = self._beam(history, weights, measure, count, first)
        for beam in wider:
            if (again := self.rows_where(~peaks.complete)) is None:
                break
            rows, merge = again
            part, own = (self.xp.take(a, rows, axis=0) for a in (history, weights))
            found = self._beam(part, own, measure, count, beam)
            peaks = Peaks(*(merge(old, new) for old, new in zip(peaks, found, strict=True)))
        return peaks

    def rainflow_damage(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        """Miner's sum ``(nodes, signals)`` over the rainflow cycles of a repeating block ``(nodes, steps, C)``.

        ``coefficients`` is ``(nodes, signals, 2 or 4, C)``: the counted signal, then one or three carried ones.
        """

        def tile(part: Array, chosen: Array, rows: slice) -> list[Array]:
            return [self._count(part, chosen, DamageLaw(*(entry[rows, ...] for entry in law)))]

        return self.tiled(tile, history, coefficients)[0]

    def rows_where(self, mask: Array) -> tuple[Array, Callable[[Array, Array], Array]] | None:
        """The rows where ``mask`` holds (padded), and a function that puts results for them back. None if no row."""
        xp, chosen = self.xp, np.flatnonzero(self.to_host(mask))
        if not chosen.size:
            return None
        place = np.zeros(mask.shape[0], dtype=np.int32)
        place[chosen] = np.arange(chosen.size)
        source = xp.asarray(place)

        def merge(old: Array, new: Array) -> Array:
            return xp.where(xp.reshape(mask, (-1, *(1,) * (old.ndim - 1))), xp.take(new, source, axis=0), old)

        return xp.asarray(np.resize(chosen.astype(np.int32), self.padded(chosen.size))), merge

    def best_of(self, values: Array, *companions: Array) -> tuple[Array, ...]:
        """The largest value of each row and what goes with it, keeping the axis."""
        index = self.xp.argmax(values, axis=1, keepdims=True)
        return tuple(pick(self.xp, entry, index) for entry in (values, *companions))

    def _beam(self, history: Array, weights: Array, measure: int, count: int, beam: bounded.Beam) -> Peaks:
        return bounded.best_planes(self, history, weights, measure, count, beam)

    def _count(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        return rainflow.damage(self.xp, history, coefficients, law)

    def tiled(self, function: Callable[..., Any], history: Array, planes: Array) -> list[Array]:
        """Join what ``function(history, planes, rows)`` gives for tiles of nodes and planes."""
        xp, steps, count = self.xp, history.shape[1], planes.shape[1]
        nodes = max(history.shape[0], planes.shape[0])
        wide = max(1, min(count, self.tile // steps))
        tall = max(1, self.tile // (steps * wide))
        blocks = []
        for top in range(0, nodes, tall):
            rows = slice(top, min(top + tall, nodes))
            part, chosen = (a if a.shape[0] == 1 else a[rows, ...] for a in (history, planes))
            strips = [function(part, chosen[:, k : min(k + wide, count), ...], rows) for k in range(0, count, wide)]
            blocks.append([xp.concat(column, axis=1) for column in zip(*strips, strict=True)])
        return [xp.concat(column, axis=0) for column in zip(*blocks, strict=True)]


def to_host(values: Any) -> np.ndarray:
    """Any library's array as a NumPy array."""
    return (
        values.get() if hasattr(values, "__cuda_array_interface__") and hasattr(values, "get") else np.asarray(values)
    )
