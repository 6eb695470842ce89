"""The CuPy backend: fused kernels, chunks sized by free memory, and uploads that overlap the computation."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import cast

import cupy
import numpy as np

from ..arrays import Array, Mask, Shaped, to_host
from ..contract import CIRCLE_PASSES, NONE, Ball, Cycles, DamageLaw, Extremes, Peaks, Statistics
from ..interface import Backend, Computed, Loaded, slices
from ..portable.rainflow import levelled_importance
from . import counting, paths, planes
from .card import Card
from .deferred.namespace import DeferredArray, DeferredNamespace
from .deferred.tape import Tape
from .deferred.views import View
from .source import BALL_DIMENSIONS, WARP

DLPACK_CUDA = 2
"""DLPack's code for CUDA memory."""

NODES_A_MULTIPROCESSOR = 256
"""In a chunk. That is 16 rounds of the warps that it holds."""

NODE_TILE = 1 << 14
"""Planes × steps of one node in a tile, which stays in its block's scratch memory."""


class CupyBackend(Backend):
    name = "cupy"
    tile = 1 << 25

    def __init__(self, precision: str = "float32") -> None:
        self.card = Card(precision)
        self._tape = Tape(self.card)
        self._deferred = DeferredNamespace(self._tape)
        super().__init__(precision, self._deferred)
        self.device = self.card.name

    # Moving data

    def asarray(self, values: object) -> Array:
        if isinstance(values, DeferredArray):
            return self._array(self._view(values))
        if not isinstance(values, np.ndarray) and hasattr(values, "__dlpack_device__"):
            on_gpu = values.__dlpack_device__()[0] == DLPACK_CUDA
            values = cupy.from_dlpack(values) if on_gpu and not isinstance(values, cupy.ndarray) else values
        return self._array(self._view(cupy.asarray(values, dtype=self.dtype)))

    def to_host(self, values: Shaped) -> np.ndarray:
        return values.get() if isinstance(values, DeferredArray) else to_host(values)

    def _view(self, array: object) -> View:
        return self._deferred.view_of(array)

    def _array(self, view: View) -> Array:
        return cast(Array, DeferredArray(self._deferred, view))

    # Dividing the work

    def chunk_nodes(self, steps: int) -> int:
        """Half the free memory, at some 60 arrays the size of a history and 200 kB of planes for each node."""
        bytes_per_node = np.dtype(self.precision).itemsize * (60 * 6 * steps + 50_000)
        most = NODES_A_MULTIPROCESSOR * self.card.multiprocessors
        return int(np.clip(self.card.free_bytes() // 2 // bytes_per_node, 1, most))

    def _run_chunks(
        self, load: Callable[[slice], Loaded], compute: Callable[[Loaded], Computed], chunks: list[slice]
    ) -> Iterator[Computed]:
        return _overlapped(self._on_own_stream(load), compute, chunks)

    def _release_memory(self) -> None:
        super()._release_memory()
        self._tape.drop_unwanted()
        cupy.get_default_memory_pool().free_all_blocks()

    def _on_own_stream(self, load: Callable[[slice], Loaded]) -> Callable[[slice], Loaded]:
        stream = cupy.cuda.Stream(non_blocking=True)
        cupy.cuda.get_current_stream().synchronize()  # the caller's own device arrays must be finished

        def upload(rows: slice) -> Loaded:
            with cupy.cuda.Device(self.card.number), stream:
                chunk = load(rows)
            stream.synchronize()
            return chunk

        return upload

    def tiled(
        self, function: Callable[..., Sequence[Array]], history: Array, planes: Array, *per_node: Array
    ) -> list[Array]:
        """Short histories are tiled by planes alone, so that all nodes stay in one launch."""
        tile_planes = NODE_TILE // history.shape[1]
        if tile_planes < WARP:
            return super().tiled(function, history, planes, *per_node)
        columns = slices(range(planes.shape[1]), tile_planes // WARP * WARP)
        return self._join([function(history, planes[:, some, ...], *per_node) for some in columns], axis=1)

    def largest(self, values: Array, count: int) -> Array:
        return self.xp.argsort(-values, axis=1)[:, :count]  # CuPy's own argsort, should it come to that, has no options

    # Primitives. Where a thread would run for too long, the portable form spreads the steps over the card.

    def plane_statistics(self, history: Array, normals: Array, measure: int, passes: int = CIRCLE_PASSES) -> Statistics:
        if planes.plane_length(history.shape[1], measure) > self.card.longest_thread:
            return super().plane_statistics(history, normals, measure, passes)
        fields = self._array(planes.statistics(self._tape, self._view(history), self._view(normals), measure))
        return Statistics(fields[:, 0, :], fields[:, 1, :], fields[:, 2, :])

    def extremes(self, history: Array, coefficients: Array) -> Extremes:
        if history.shape[2] != 6 or planes.plane_length(history.shape[1], NONE) > self.card.longest_thread:
            return super().extremes(history, coefficients)
        fields = self._array(planes.extremes(self._tape, self._view(history), self._view(coefficients)))
        return Extremes(fields[:, 0, :], fields[:, 1, :])

    def best_planes(self, history: Array, weights: Array, measure: int, count: int) -> Peaks:
        if planes.search_length(history.shape[1], measure) > self.card.longest_thread:
            return super().best_planes(history, weights, measure, count)
        peaks = planes.best_planes(self._tape, self._view(history), self._view(weights), measure, count)
        normals, values, complete = map(self._array, peaks)
        return Peaks(normals, values, cast(Mask, complete))

    def smallest_ball(self, points: Array) -> Ball:
        if points.shape[2] > BALL_DIMENSIONS:
            return super().smallest_ball(points)
        return Ball(*map(self._array, paths.smallest_ball(self._tape, self._view(points))))

    def layer_sums(self, path: Array, layers: Array) -> Array:
        return self._array(paths.layer_sums(self._tape, self._view(path), self._view(layers)))

    def rainflow_damage(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        inputs = map(self._view, (history, coefficients, law.packed(self.xp), law.table))
        damage = counting.damage(self._tape, *inputs)
        return super().rainflow_damage(history, coefficients, law) if damage is None else self._array(damage)

    def rainflow_cycles(self, signals: Array) -> Cycles:
        counted = counting.cycles(self._tape, self._view(signals))
        if counted is None:
            return super().rainflow_cycles(signals)
        fields = self._array(counted)
        carried = [Extremes(fields[:, kind, 1, :], fields[:, kind, 2, :]) for kind in range(signals.shape[1] - 1)]
        return Cycles(fields[:, 0, 0, :], carried)

    def rainflow_importance(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        inputs = map(self._view, (history, coefficients, law.packed(self.xp), law.table))
        parameters = counting.parameters(self._tape, *inputs)
        if parameters is None:
            return super().rainflow_importance(history, coefficients, law)
        return self.xp.max(levelled_importance(self.xp, self._array(parameters)), axis=1)


def _overlapped(
    upload: Callable[[slice], Loaded], compute: Callable[[Loaded], Computed], chunks: list[slice]
) -> Iterator[Computed]:
    """The next chunk is read and uploaded on a thread of its own while this one is computed."""
    with ThreadPoolExecutor(1) as loader:
        coming = loader.submit(upload, chunks[0])
        try:
            for next_rows in chunks[1:]:
                chunk = coming.result()
                coming = loader.submit(upload, next_rows)
                yield compute(chunk)
            chunk = coming.result()
            yield compute(chunk)
        except BaseException:
            # A failed upload's traceback holds this frame, and the frame holds it: a cycle that would pin GPU memory.
            del coming
            raise
