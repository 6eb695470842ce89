"""Recording steps, running them, and moving their results between the host, the tape and CuPy."""

import math
import threading
from collections.abc import Callable, Sequence

import cupy
import numpy as np

from ...arrays import Shape
from ..card import Card
from .instructions import Instruction, Step, encode
from .schedule import ALIGNMENT, Segment, needed, schedule
from .views import INTEGER, TRUTH, Buffer, NotOnTape, Tray, View

SMALL_ROW = 6
SMALL_BYTES = 1 << 21
"""A result with no more numbers a row and bytes in all goes on a tray."""

TRAY_ROW_BYTES = 256


class Tape:
    """Threads may share it."""

    def __init__(self, card: Card) -> None:
        self.card = card
        self.real = card.real
        self._steps: list[Step] = []
        self._tray: Tray | None = None
        self._lock = threading.RLock()

    def blank(self, shape: Shape, dtype: np.dtype) -> View:
        """For a step or a kernel to fill."""
        return View.of(Buffer(math.prod(shape), dtype), shape)

    def record(self, result: View, instructions: Sequence[Instruction]) -> View:
        if not result.buffer.size:
            result.buffer.memory = cupy.cuda.alloc(0)
            return result
        with self._lock:
            self._steps.append(Step.of(result, [instruction for instruction in instructions if instruction.items]))
            result.buffer.is_pending = True
        return result

    def run(self) -> None:
        """Compute all that is pending and still wanted."""
        with self._lock:
            segments, lasting = schedule(needed(self._steps), self.card)
            self._steps = []
            try:
                while segments:
                    self._run_segment(segments[0], lasting)
                    lasting.difference_update(step.result for step in segments.pop(0).steps)  # frees what is used up
            finally:  # memory may have run out
                self._steps = [step for segment in segments for step in segment.steps]

    def drop_unwanted(self) -> None:
        """Steps hold on to what they read, also after their chunk was given up."""
        with self._lock:
            self._steps = needed(self._steps)

    def run_kernel(self, launch: Callable[..., None], inputs: Sequence[View], results: Sequence[View]) -> None:
        """For a kernel beside the tape's: ``launch`` gets the addresses of dense inputs and of blank results."""
        with self._lock:
            if any(view.buffer.is_pending for view in inputs):
                self.run()
            for view in inputs:
                tray = view.buffer.tray
                if tray is not None and tray.on_host is not None:  # the kernel may write to it
                    view.buffer.tray = None
            for view in results:
                self._allocate(view.buffer, view.shape[0])
            launch(*(np.uint64(_start(view).ptr) for view in (*inputs, *results)))

    def upload(self, values: np.ndarray) -> View:
        """Real numbers must be in the tape's precision."""
        if values.dtype.kind in "iu" and np.abs(values).max(initial=0) < 2**31:
            values = values.astype(INTEGER)
        if values.dtype not in (self.real, INTEGER, TRUTH):
            raise NotOnTape
        stored = cupy.asarray(values.astype(INTEGER) if values.dtype == TRUTH else values, order="C")
        return View.of(Buffer(values.size, values.dtype, stored.data), values.shape)

    def download(self, view: View) -> np.ndarray:
        """Of a view that is dense or on a tray."""
        buffer = view.buffer
        stored_as = INTEGER if buffer.dtype == TRUTH else buffer.dtype
        with self._lock:
            if buffer.is_pending:
                self.run()
            tray = buffer.tray
            if tray is None:
                return cupy.ndarray(view.shape, stored_as, _start(view)).get().astype(buffer.dtype, copy=False)
            if tray.on_host is None:
                tray.on_host = tray.memory[: tray.used].get()
        start = _start(view).ptr - tray.memory.data.ptr
        strides = [stride * buffer.itemsize for stride in view.strides]
        return np.ndarray(view.shape, stored_as, tray.on_host.data, start, strides).astype(buffer.dtype, order="C")

    def from_cupy(self, array: cupy.ndarray) -> View:
        """It shares the array's memory."""
        if array.dtype not in (self.real, INTEGER) or min(array.strides, default=0) < 0:
            raise NotOnTape
        strides = tuple(stride // array.itemsize for stride in array.strides)
        last = sum((size - 1) * stride for size, stride in zip(array.shape, strides, strict=True))
        buffer = Buffer(last + 1 if array.size else 0, array.dtype, array.data)
        return View.of(buffer, array.shape).laid_out(array.shape, strides)

    def to_cupy(self, view: View) -> cupy.ndarray:
        """It shares the view's memory. As CuPy may write there, all that is pending comes first."""
        self.run()
        view.buffer.tray = None
        strides = [stride * view.buffer.itemsize for stride in view.strides]  # a truth is its integer's first byte
        return cupy.ndarray(view.shape, view.dtype, _start(view), strides)

    def _run_segment(self, segment: Segment, lasting: set[Buffer]) -> None:
        for step in segment.steps:
            if step.result in lasting:
                self._allocate(step.result, step.rows if step.claim() is not None else 0)
        in_scratch, scratch_bytes = segment.scratch_layout(lasting)
        instructions = [instruction for step in segment.steps for instruction in step.instructions]
        text = b"".join(encode(instruction, segment.groups, in_scratch) for instruction in instructions)
        arguments = (cupy.asarray(np.frombuffer(text, np.uint8)), len(instructions), scratch_bytes)
        self.card.launch("tape", segment.groups, segment.threads, segment.length, arguments, scratch_bytes)
        for step in segment.steps:
            step.result.is_pending = False

    def _allocate(self, buffer: Buffer, rows: int) -> None:
        """``rows`` is 0 for what the host will never ask for."""
        if not 0 < buffer.size <= SMALL_ROW * rows or buffer.bytes > SMALL_BYTES:
            buffer.memory = cupy.cuda.alloc(buffer.bytes)
            buffer.tray = None
            return
        room = -(-buffer.bytes // ALIGNMENT) * ALIGNMENT
        tray = self._tray
        if tray is None or tray.on_host is not None or tray.used + room > tray.memory.size:
            tray = self._tray = Tray(TRAY_ROW_BYTES * max(rows, TRAY_ROW_BYTES))
        buffer.memory = tray.memory.data + tray.used
        buffer.tray = tray
        tray.used += room


def _start(view: View) -> cupy.cuda.MemoryPointer:
    shift = view.offset * view.buffer.itemsize
    return view.buffer.memory + shift if shift and view.size else view.buffer.memory
