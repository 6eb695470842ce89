"""The CuPy backend: fused kernels, chunks sized by free memory, and uploads that overlap the computation."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import cupy
import numpy as np

from ..base import Backend
from ..contract import CIRCLE_PASSES, Array, BackendError, DamageLaw, Statistics
from .source import BLOCK, KERNELS, MOST_CHANNELS, OPTIONS, kernel_source

WARP = 32
FIRST_STACK = 48


class CupyBackend(Backend):
    name = "cupy"
    tile = 1 << 25

    def __init__(self, precision: str = "float32") -> None:
        super().__init__(precision, cupy)
        if cupy.cuda.runtime.getDeviceCount() < 1:
            raise BackendError("CuPy finds no CUDA device")
        self._id = cupy.cuda.runtime.getDevice()
        self.device = cupy.cuda.runtime.getDeviceProperties(self._id)["name"].decode()
        self._kernels = {name: cupy.RawKernel(kernel_source(name, precision), name, OPTIONS) for name in KERNELS}

    def asarray(self, values: Any) -> Array:
        if not isinstance(values, np.ndarray | cupy.ndarray) and hasattr(values, "__dlpack_device__"):
            on_gpu = values.__dlpack_device__()[0] == 2  # DLPack's code for CUDA memory
            values = cupy.from_dlpack(values) if on_gpu else np.asarray(values)
        return cupy.asarray(values, dtype=self.dtype)

    def to_host(self, values: Array) -> np.ndarray:
        return cupy.asnumpy(values)

    def chunk_nodes(self, steps: int) -> int:
        """Half the free memory, at some 60 arrays the size of a history and 200 kB of planes for each node."""
        per_node = np.dtype(self.precision).itemsize * (60 * 6 * steps + 50_000)
        return int(np.clip(self._free_bytes() // 2 // per_node, 1, 32768))

    def map_chunks(
        self, load: Callable[[slice], Any], compute: Callable[[Any], Any], nodes: range, steps: int
    ) -> Iterator[Any]:
        """The next chunk is read and uploaded on its own thread and stream while this one is computed."""
        copies = cupy.cuda.Stream(non_blocking=True)
        cupy.cuda.get_current_stream().synchronize()  # the caller's own device arrays must be finished

        def upload(rows: slice) -> Any:
            with cupy.cuda.Device(self._id), copies:
                chunk = load(rows)
            copies.synchronize()
            return chunk

        start, size = nodes.start, self.chunk_nodes(steps)
        while start < nodes.stop:
            try:
                with ThreadPoolExecutor(1) as loader:
                    coming = loader.submit(upload, slice(start, min(start + size, nodes.stop)))
                    while start < nodes.stop:
                        chunk, stop = coming.result(), min(start + size, nodes.stop)
                        if stop < nodes.stop:
                            coming = loader.submit(upload, slice(stop, min(stop + size, nodes.stop)))
                        yield compute(chunk)
                        start = stop
            except cupy.cuda.memory.OutOfMemoryError as error:
                size = min(size, nodes.stop - start) // 2
                if size == 0:
                    raise BackendError("the GPU has no memory for even one node: free it or use 'numba'") from error
            chunk = coming = None  # type: ignore[assignment]
            if start < nodes.stop:
                cupy.get_default_memory_pool().free_all_blocks()

    def largest(self, values: Array, count: int) -> Array:
        return cupy.argsort(-values, axis=1)[:, :count]

    def plane_statistics(self, history: Array, normals: Array, measure: int, passes: int = CIRCLE_PASSES) -> Statistics:
        (nodes, steps, _), planes = history.shape, normals.shape[1]
        out = cupy.empty((3, nodes, planes), dtype=self.dtype)
        sizes = (steps, planes, normals.shape[0] > 1, measure)
        self._launch("plane_statistics", nodes, planes, (history, normals, out), sizes)
        return Statistics(out[0], out[1], out[2])

    def rainflow_damage(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        (nodes, signals, kinds, channels), steps = coefficients.shape, history.shape[1]
        if channels > MOST_CHANNELS:
            raise BackendError(f"the CUDA kernel counts at most {MOST_CHANNELS} load channels: use 'numba'")
        laws = cupy.concatenate(
            [law.weights, cupy.stack([law.start, law.spacing, law.cutoff, law.gate], axis=1)], axis=1
        )
        inputs = (history, cupy.transpose(coefficients, (0, 2, 3, 1)), laws, law.table)
        out, capacity = cupy.empty((nodes, signals), dtype=self.dtype), FIRST_STACK
        while True:
            stacks = cupy.empty((capacity, 7, nodes, signals), dtype=self.dtype)
            sizes = (steps, channels, signals, kinds, law.table.shape[1], capacity, history.shape[0] > 1)
            self._launch("rainflow", nodes, signals, (*inputs, stacks, out), sizes)
            if not bool(cupy.any(out < 0)):
                return out
            capacity = min(4 * capacity, steps + 1)

    def _launch(self, name: str, nodes: int, lanes: int, arrays: tuple[Array, ...], sizes: tuple[int, ...]) -> None:
        block = min(BLOCK, -(-lanes // WARP) * WARP)
        dense = (cupy.ascontiguousarray(array, dtype=self.dtype) for array in arrays)
        self._kernels[name]((nodes, -(-lanes // block)), (block,), (*dense, *map(np.int32, sizes)))

    def _free_bytes(self) -> int:
        return int(cupy.cuda.runtime.memGetInfo()[0] + cupy.get_default_memory_pool().free_bytes())
