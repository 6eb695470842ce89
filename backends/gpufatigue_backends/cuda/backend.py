"""The CuPy backend: fused kernels, chunks sized by free memory, and uploads that overlap the computation."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import cupy
import numpy as np

from ..arrays import Array, Shaped
from ..contract import CIRCLE_PASSES, LAYERS, BackendError, DamageLaw, Statistics
from ..interface import Backend, Computed, Loaded, slices
from .source import BLOCK, KERNELS, MOST_CHANNELS, OPTIONS, kernel_source

WARP = 32
DLPACK_CUDA = 2
"""DLPack's code for CUDA memory."""

MOST_CHUNK_NODES = 32768

FIRST_STACK_DEPTH = 48
"""Open reversals that the rainflow kernel has room for at its first try."""

STACK_FIELDS = 7
"""A reversal, and the maximum and minimum of three carried signals."""


class CupyBackend(Backend):
    name = "cupy"
    tile = 1 << 25

    def __init__(self, precision: str = "float32") -> None:
        super().__init__(precision, cupy)
        if cupy.cuda.runtime.getDeviceCount() < 1:
            raise BackendError("CuPy finds no CUDA device")
        self._device_id = cupy.cuda.runtime.getDevice()
        self.device = cupy.cuda.runtime.getDeviceProperties(self._device_id)["name"].decode()
        self._kernels = {name: cupy.RawKernel(kernel_source(name, precision), name, OPTIONS) for name in KERNELS}

    def asarray(self, values: object) -> Array:
        if not isinstance(values, np.ndarray | cupy.ndarray) and hasattr(values, "__dlpack_device__"):
            on_gpu = values.__dlpack_device__()[0] == DLPACK_CUDA
            values = cupy.from_dlpack(values) if on_gpu else np.asarray(values)
        return cupy.asarray(values, dtype=self.dtype)

    def to_host(self, values: Shaped) -> np.ndarray:
        return cupy.asnumpy(values)

    def chunk_nodes(self, steps: int) -> int:
        """Half the free memory, at some 60 arrays the size of a history and 200 kB of planes for each node."""
        bytes_per_node = np.dtype(self.precision).itemsize * (60 * 6 * steps + 50_000)
        free_bytes = int(cupy.cuda.runtime.memGetInfo()[0] + cupy.get_default_memory_pool().free_bytes())
        return int(np.clip(free_bytes // 2 // bytes_per_node, 1, MOST_CHUNK_NODES))

    def map_chunks(
        self, load: Callable[[slice], Loaded], compute: Callable[[Loaded], Computed], nodes: range, steps: int
    ) -> Iterator[Computed]:
        """When memory runs out, the remaining nodes go in chunks of half the size."""
        upload = self._on_own_stream(load)
        size = self.chunk_nodes(steps)
        remaining = nodes
        while remaining:
            try:
                for computed in _overlapped(upload, compute, slices(remaining, size)):
                    yield computed
                    remaining = remaining[size:]
            except cupy.cuda.memory.OutOfMemoryError as error:
                size = min(size, len(remaining)) // 2
                if size == 0:
                    raise BackendError("the GPU has no memory for even one node: free it or use 'numba'") from error
            if remaining:  # only past the handler has the traceback let go of the chunks
                cupy.get_default_memory_pool().free_all_blocks()

    def _on_own_stream(self, load: Callable[[slice], Loaded]) -> Callable[[slice], Loaded]:
        stream = cupy.cuda.Stream(non_blocking=True)
        cupy.cuda.get_current_stream().synchronize()  # the caller's own device arrays must be finished

        def upload(rows: slice) -> Loaded:
            with cupy.cuda.Device(self._device_id), stream:
                chunk = load(rows)
            stream.synchronize()
            return chunk

        return upload

    def largest(self, values: Array, count: int) -> Array:
        return cupy.argsort(-values, axis=1)[:, :count]

    def plane_statistics(self, history: Array, normals: Array, measure: int, passes: int = CIRCLE_PASSES) -> Statistics:
        nodes, steps = history.shape[:2]
        planes = normals.shape[1]
        own_normals = normals.shape[0] > 1
        out = cupy.empty((3, nodes, planes), dtype=self.dtype)
        self._launch("plane_statistics", nodes, planes, (history, normals, out), (steps, planes, own_normals, measure))
        return Statistics(out[0], out[1], out[2])

    def rainflow_damage(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        nodes, signals, kinds, channels = coefficients.shape
        if channels > MOST_CHANNELS:
            raise BackendError(f"the CUDA kernel counts at most {MOST_CHANNELS} load channels: use 'numba'")
        steps = history.shape[1]
        entries = law.table.shape[1]
        own_history = history.shape[0] > 1
        signals_last = cupy.transpose(coefficients, (0, 2, 3, 1))  # neighbouring threads read neighbouring numbers
        inputs = (history, signals_last, law.packed(cupy), law.table)
        out = cupy.empty((nodes, signals), dtype=self.dtype)
        depth = FIRST_STACK_DEPTH
        while True:
            stacks = cupy.empty((depth, STACK_FIELDS, nodes, signals), dtype=self.dtype)
            sizes = (steps, channels, signals, kinds, entries, depth, own_history)
            self._launch("rainflow", nodes, signals, (*inputs, stacks, out), sizes)
            overflowed = bool(cupy.any(out < 0))
            if not overflowed:
                return out
            depth = min(4 * depth, steps + 1)

    def layer_sums(self, path: Array, layers: Array) -> Array:
        nodes, steps = path.shape[:2]
        sums = cupy.empty((2, *path.shape), dtype=self.dtype)
        self._launch("layer_sums", nodes, LAYERS, (path, layers, sums), (steps,))
        return sums

    def _launch(self, name: str, nodes: int, threads: int, arrays: Sequence[Array], sizes: Sequence[int]) -> None:
        """Run a kernel with that many threads for each node."""
        block = min(BLOCK, math.ceil(threads / WARP) * WARP)
        grid = (nodes, math.ceil(threads / block))
        contiguous = [cupy.ascontiguousarray(array, dtype=self.dtype) for array in arrays]
        integers = [np.int32(size) for size in sizes]
        self._kernels[name](grid, (block,), (*contiguous, *integers))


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
