"""The backend interface, with the portable form of every primitive as its default."""

import contextlib
import functools
import gc
import math
import os
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from .arrays import Array, Mask, Namespace, Shaped, to_host
from .contract import CIRCLE_PASSES, BackendError, Ball, Cycles, DamageLaw, Extremes, Peaks, Statistics
from .fused import Fused
from .portable import ball, bounded, plane_statistics, rainflow
from .portable.geometry import pick
from .portable.layers import layer_sums
from .portable.loops import python_scan
from .selection import Selection

Loaded = TypeVar("Loaded")
Computed = TypeVar("Computed")

DamageForm = Callable[[Namespace, Array, Array, DamageLaw, rainflow.Count], Array]

LONG_ROW = 1 << 14

CHUNK_SAMPLES = 1 << 17
"""Nodes × steps of a chunk on the CPU."""

MOST_CHUNK_NODES = 2048

_NO_MEMORY_CODES = ("cudaErrorMemoryAllocation", "CUDA_ERROR_OUT_OF_MEMORY", "RESOURCE_EXHAUSTED")
"""How CUDA's runtime, its driver and JAX say it, none of them by a MemoryError."""


def cpu_threads() -> int:
    """The cores this process may use, or ``NUMBA_NUM_THREADS`` where that is set."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return max(1, int(os.environ.get("NUMBA_NUM_THREADS", cores)))


def slices(indices: range, size: int) -> list[slice]:
    """Successive slices that cover ``indices``. None reaches past the end, which the array API forbids."""
    return [slice(start, min(start + size, indices.stop)) for start in indices[::size]]


class Backend:
    """Array namespace, data movement and primitives. As it stands, this is the NumPy backend.

    A history is ``(nodes, steps, 6)``. An argument that starts with ``nodes`` may start with 1 to serve all nodes.
    """

    name = "numpy"
    device = "CPU"
    tile = 1 << 18
    """Most nodes × planes × steps that the portable form holds at once."""
    fused: Fused | None = None

    def __init__(self, precision: str = "float32", xp: Namespace = np) -> None:
        self.xp = xp
        self.precision = precision
        self.dtype: np.dtype = getattr(xp, precision)
        self.threads = cpu_threads() if xp is np else 1

    # Moving data

    def asarray(self, values: object) -> Array:
        """The values on this backend's device, in its precision."""
        if self.xp is np:
            values = to_host(values)
        return self.xp.asarray(values, dtype=self.dtype)

    def to_host(self, values: Shaped) -> np.ndarray:
        return to_host(values)

    def active(self) -> contextlib.AbstractContextManager[object]:
        """Settings that hold while this backend computes, and no longer."""
        return contextlib.nullcontext()

    # Dividing the work

    def chunk_nodes(self, steps: int) -> int:
        """How many nodes to compute at once, for histories of that length."""
        return int(np.clip(CHUNK_SAMPLES // steps, 1, MOST_CHUNK_NODES))

    def padded(self, nodes: int) -> int:
        """The batch size to use for that many nodes, for backends that compile once a shape."""
        return nodes

    def padded_rows(self, rows: np.ndarray) -> np.ndarray:
        """Repeated up to that batch size."""
        return np.resize(rows, self.padded(len(rows)))

    def map_chunks(
        self,
        load: Callable[[slice], Loaded],
        compute: Callable[[Loaded], Computed],
        blocks: Sequence[range],
        steps: int,
    ) -> Generator[Computed, None, None]:
        """``compute(load(rows))`` for successive slices of each block, in order. One thread does all the loading."""
        most_nodes = self.chunk_nodes(steps)
        chunks = []
        for nodes in blocks:
            rounds = math.ceil(len(nodes) / self.threads / most_nodes)
            chunks += slices(nodes, math.ceil(len(nodes) / self.threads / rounds))  # so that no thread idles at the end
        return self.within_memory(functools.partial(self._run_chunks, load, compute), chunks)

    def within_memory(
        self, run: Callable[[list[slice]], Iterator[Computed]], chunks: list[slice]
    ) -> Generator[Computed, None, None]:
        """What ``run`` gives for each chunk. When memory runs out, the rest go in chunks of half the size."""
        remaining = deque(chunks)
        while remaining:
            try:
                for computed in run(list(remaining)):
                    yield computed
                    remaining.popleft()
            except Exception as error:
                if not isinstance(error, MemoryError) and not any(code in str(error) for code in _NO_MEMORY_CODES):
                    raise
                rest = [range(rows.start, rows.stop) for rows in remaining]
                size = max(map(len, rest))
                if size == 1:
                    fix = "free some" if self.device == "CPU" else "free some, or use 'numba'"
                    raise BackendError(f"the {self.device} has no memory for even one node: {fix}") from error
                remaining = deque(half for nodes in rest for half in slices(nodes, math.ceil(size / 2)))
            if remaining:  # only past the handler has the traceback let go of the chunks
                self._release_memory()

    def _release_memory(self) -> None:
        gc.collect()

    def _run_chunks(
        self, load: Callable[[slice], Loaded], compute: Callable[[Loaded], Computed], chunks: list[slice]
    ) -> Iterator[Computed]:
        if self.threads == 1:
            for rows in chunks:
                yield compute(load(rows))
            return
        with ThreadPoolExecutor(self.threads) as pool:
            running: deque[Future[Computed]] = deque()
            for rows in chunks:
                running.append(pool.submit(compute, load(rows)))
                if len(running) > self.threads + 1:  # load no further ahead than keeps the threads busy
                    yield running.popleft().result()
            for future in running:
                yield future.result()

    def tiled(
        self, function: Callable[..., Sequence[Array]], history: Array, planes: Array, *per_node: Array
    ) -> list[Array]:
        """Join the arrays that ``function(history, planes, *per_node)`` gives for tiles of nodes and planes."""
        nodes = max(history.shape[0], planes.shape[0])
        steps = history.shape[1]
        plane_count = planes.shape[1]
        tile_planes = max(1, min(plane_count, self.tile // steps))
        tile_nodes = max(1, self.tile // (steps * tile_planes))
        bands = []
        for rows in slices(range(nodes), tile_nodes):
            band_history = _rows_of(history, rows)
            band_planes = _rows_of(planes, rows)
            band_per_node = [values[rows, ...] for values in per_node]
            tiles = []
            for columns in slices(range(plane_count), tile_planes):
                tiles.append(function(band_history, band_planes[:, columns, ...], *band_per_node))
            bands.append(self._join(tiles, axis=1))
        return self._join(bands, axis=0)

    def _join(self, tiles: Sequence[Sequence[Array]], axis: int) -> list[Array]:
        return [self.xp.concat(pieces, axis=axis) for pieces in zip(*tiles, strict=True)]

    # Choosing nodes and planes

    def rows_where(self, mask: Mask) -> Selection | None:
        """The nodes where ``mask`` holds, or None if there are none."""
        selected = np.flatnonzero(self.to_host(mask)).astype(np.int32)
        if not selected.size:
            return None
        places = np.zeros(mask.shape[0], dtype=np.int32)
        places[selected] = np.arange(selected.size)
        rows = self.padded_rows(selected)
        return Selection(
            self.xp, mask, self.xp.asarray(rows), self.xp.asarray(places), selected.size == rows.size == places.size
        )

    def largest(self, values: Array, count: int) -> Array:
        """Indices of the ``count`` largest values of each row, largest first."""
        if self.xp is np and values.shape[1] > max(8 * count, LONG_ROW):
            return np.stack([_largest_of_long_row(row, count) for row in np.asarray(values)])
        if self.xp is np and values.shape[1] > 8 * count:  # faster than sorting whole rows
            unordered: np.ndarray = np.argpartition(values, -count, axis=1)[:, -count:]
            order: np.ndarray = np.argsort(-pick(np, values, unordered), axis=1)
            return pick(np, unordered, order)
        return self.xp.argsort(-values, axis=1, stable=False)[:, :count]

    def best_of(self, values: Array, *companions: Array) -> tuple[Array, ...]:
        """The largest value of each row and what goes with it, keeping the axis."""
        index = self.xp.argmax(values, axis=1, keepdims=True)
        return tuple(pick(self.xp, entry, index) for entry in (values, *companions))

    # Primitives

    def plane_statistics(self, history: Array, normals: Array, measure: int, passes: int = CIRCLE_PASSES) -> Statistics:
        """Normal extremes and shear amplitude on unit normals ``(nodes, planes, 3)``.

        With few ``passes`` a backend may return a circle that encloses the path but is not yet the smallest.
        """
        on_tile = functools.partial(self._tile_statistics, measure=measure, passes=passes)
        return Statistics(*self.tiled(on_tile, history, normals))

    def extremes(self, history: Array, coefficients: Array) -> Extremes:
        """Maximum and minimum over time of the signals that ``(nodes, signals, 6)`` coefficients resolve."""
        return Extremes(*self.tiled(self._tile_extremes, history, coefficients))

    def smallest_ball(self, points: Array) -> Ball:
        """The smallest ball around each set of points ``(nodes, steps, D)``."""
        centre, radius = self._float64_ball(self.xp.astype(points, self.xp.float64))
        return Ball(self.xp.astype(centre, self.dtype), self.xp.astype(radius, self.dtype))

    def best_planes(self, history: Array, weights: Array, measure: int, count: int) -> Peaks:
        """Maximise ``w0·shear_amplitude + w1·normal_max − w2·normal_min`` for weights ``(nodes, 3)``, none negative.

        With ``count`` 1 the result is the best plane, within ``VALUE_TOLERANCE``. With more, it is a plane near every
        maximum that may be tied with the best.
        """
        narrowest, *wider = bounded.VALUE_BEAMS if count == 1 else bounded.PEAK_BEAMS
        peaks = self._search(history, weights, measure, count, narrowest)
        for beam in wider:
            incomplete = self.rows_where(~peaks.complete)
            if incomplete is None:
                break
            retried = self._search(incomplete.take(history), incomplete.take(weights), measure, count, beam)
            peaks = Peaks(
                normals=incomplete.merge(peaks.normals, retried.normals),
                values=incomplete.merge(peaks.values, retried.values),
                complete=peaks.complete | incomplete.holds(retried.complete),
            )
        return peaks

    def rainflow_damage(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        """Miner's sum ``(nodes, signals)`` over the rainflow cycles of a repeating block ``(nodes, steps, C)``.

        ``coefficients`` is ``(nodes, signals, 2 or 4, C)``: the counted signal, then one or three carried ones.
        """
        return self._tiled_damage(rainflow.damage, history, coefficients, law)

    def listed_damage(self, cycles: Array, coefficients: Array, law: DamageLaw) -> Array:
        """As :meth:`rainflow_damage`, for two channels: a signal that has been counted, and a constant 1.

        ``cycles`` is ``(count, 3)``: the signal's maximum and minimum in each, and how often it occurs.
        """
        return self._tiled_damage(rainflow.listed_damage, cycles[None, ...], coefficients, law)

    def _tiled_damage(self, form: DamageForm, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        def on_tile(tile_history: Array, tile_coefficients: Array, *columns: Array) -> list[Array]:
            tile_law = DamageLaw._make((*columns, law.mean_form))
            return [self._tile_damage(form, tile_history, tile_coefficients, tile_law)]

        return self.tiled(on_tile, history, coefficients, *law.columns(self.xp))[0]

    def rainflow_cycles(self, signals: Array) -> Cycles:
        """The cycles of repeating blocks ``(rows, 1 + carried, steps)``: a counted signal, then any that it carries."""
        counted, *carried = (signals[:, kind, :] for kind in range(signals.shape[1]))
        return self._count(counted, carried)

    def rainflow_importance(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        """``(nodes, steps)``: the largest parameter of a cycle that turns at each sample, in any signal; or else 0.

        The arguments are those of :meth:`rainflow_damage`. Each signal's parameters are divided by the root of their
        largest, so that a weak signal is not lost beside a strong one.
        """
        xp = self.xp
        largest = xp.zeros((coefficients.shape[0], history.shape[1]), dtype=self.dtype)
        for signal in range(coefficients.shape[1]):
            one = coefficients[:, signal : signal + 1, ...]
            largest = xp.maximum(largest, self._tiled_damage(rainflow.importance, history, one, law))
        return largest

    def layer_sums(self, path: Array, layers: Array) -> Array:
        """Two weighted sums ``(2, nodes, steps, 6)`` of the centres of nested balls that a point drags along.

        ``layers`` is ``(nodes, 3, LAYERS)``: the radii, and the weights of each sum. All starts at the origin. The
        point runs the path ``(nodes, steps, 6)`` twice, in straight steps, and the sums are those of the second run.
        """
        return layer_sums(self.xp, path, layers, python_scan(self.xp))

    # The portable forms, which JAX replaces by compiled ones

    def _tile_statistics(self, history: Array, normals: Array, measure: int, passes: int) -> Statistics:
        return plane_statistics.statistics(self.xp, history, normals, measure, passes)

    def _tile_extremes(self, history: Array, coefficients: Array) -> Extremes:
        return plane_statistics.extremes(self.xp, history, coefficients)

    def _tile_damage(self, form: DamageForm, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        return form(self.xp, history, coefficients, law, self._count)

    def _count(self, counted: Array, carried: list[Array]) -> Cycles:
        return rainflow.cycles(self.xp, counted, carried)

    def _float64_ball(self, points: Array) -> Ball:
        return ball.smallest_ball(self.xp, points)

    def _search(self, history: Array, weights: Array, measure: int, count: int, beam: bounded.Beam) -> Peaks:
        return bounded.best_planes(self, history, weights, measure, count, beam)


def _rows_of(values: Array, rows: slice) -> Array:
    """A single row serves all nodes."""
    return values if values.shape[0] == 1 else values[rows, ...]


def _largest_of_long_row(row: np.ndarray, count: int) -> np.ndarray:
    """Partitioning the values takes a fifth of the time of partitioning their indices."""
    least = np.partition(row, -count)[-count]
    places = np.flatnonzero(~(row < least))
    return np.asarray(places[np.argsort(-row[places])[:count]])
