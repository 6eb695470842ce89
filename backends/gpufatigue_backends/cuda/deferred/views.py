"""The numbers of an array, and the ways to look at them that move none."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass

import cupy
import numpy as np

from ...arrays import Shape

INTEGER = np.dtype(np.int32)
TRUTH = np.dtype(bool)
"""It is stored as an integer."""

MOST_ELEMENTS = 2**31 - 2**20
"""The tape kernel counts in 32 bits."""


class NotOnTape(Exception):
    """The tape has no such operation, so CuPy has to do it."""


class Claim:
    """Every view that the program holds shares one. When it is gone, only the tape can still need the numbers."""


class Tray:
    """Memory for several small results, which go to the host in one copy."""

    def __init__(self, size: int) -> None:
        self.memory = cupy.empty(size, np.uint8)
        self.used = 0
        self.on_host: np.ndarray | None = None


class Buffer:
    """Numbers in a row. They have no memory until they are computed, and none of their own if nobody asks for them."""

    __slots__ = ("size", "dtype", "itemsize", "is_pending", "memory", "tray")

    def __init__(self, size: int, dtype: np.dtype, memory: cupy.cuda.MemoryPointer | None = None) -> None:
        if size > MOST_ELEMENTS:
            raise MemoryError(f"an array of {size} numbers is too large for the GPU's kernels")
        self.size = size
        self.dtype = dtype
        self.itemsize = max(dtype.itemsize, INTEGER.itemsize)
        self.is_pending = False
        self.memory: cupy.cuda.MemoryPointer = memory
        self.tray: Tray | None = None

    @property
    def bytes(self) -> int:
        return self.size * self.itemsize


@dataclass(slots=True, eq=False)
class View:
    buffer: Buffer
    claim: Claim
    shape: Shape
    strides: Shape  # in elements
    offset: int = 0

    @classmethod
    def of(cls, buffer: Buffer, shape: Shape) -> "View":
        return cls(buffer, Claim(), shape, dense_strides(shape))

    @property
    def dtype(self) -> np.dtype:
        return self.buffer.dtype

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def is_dense(self, first_axis: int = 0) -> bool:
        """Whether the axes from that one on lie in memory in their order, without gaps."""
        shape, strides = self.shape[first_axis:], self.strides[first_axis:]
        return all(size == 1 or a == b for size, a, b in zip(shape, strides, dense_strides(shape), strict=True))

    def laid_out(self, shape: Sequence[int], strides: Sequence[int], shift: int = 0) -> "View":
        return View(self.buffer, self.claim, tuple(shape), tuple(strides), self.offset + shift)

    def axis(self, axis: int) -> int:
        """Counted from the front."""
        if not -self.ndim <= axis < self.ndim:
            raise np.exceptions.AxisError(axis, self.ndim)
        return axis % self.ndim

    def permuted(self, axes: Sequence[int]) -> "View":
        if sorted(map(self.axis, axes)) != list(range(self.ndim)):
            raise ValueError(f"{axes} is no order of {self.ndim} axes")
        return self.laid_out([self.shape[axis] for axis in axes], [self.strides[axis] for axis in axes])

    def moved(self, axis: int, to: int) -> "View":
        axes = list(range(self.ndim))
        axes.insert(self.axis(to), axes.pop(self.axis(axis)))
        return self.permuted(axes)

    def broadcast(self, shape: Shape) -> "View":
        if shape == self.shape:
            return self
        added = len(shape) - self.ndim
        if added < 0 or any(own not in (1, size) for own, size in zip(self.shape, shape[added:], strict=True)):
            raise ValueError(f"shape {self.shape} cannot be broadcast to {shape}")
        strides = [0 if size == 1 else stride for size, stride in zip(self.shape, self.strides, strict=True)]
        return self.laid_out(shape, [0] * added + strides)

    def cut(self, axis: int, start: int | None, stop: int | None) -> "View":
        return self.indexed((*[slice(None)] * axis, slice(start, stop)))

    def with_axis(self, axis: int) -> "View":
        return self.indexed((*[slice(None)] * axis, None))

    def indexed(self, key: Sequence[object]) -> "View":
        """By integers, slices, ``None`` and ``...``."""
        skipped = self.ndim - sum(entry is not None and entry is not Ellipsis for entry in key)
        if skipped < 0:
            raise IndexError(f"too many indices for an array of shape {self.shape}")
        shape: list[int] = []
        strides: list[int] = []
        shift = axis = 0
        for entry in key:
            if entry is None:
                shape.append(1)
                strides.append(0)
            elif entry is Ellipsis:
                shape += self.shape[axis : axis + skipped]
                strides += self.strides[axis : axis + skipped]
                axis += skipped
            elif isinstance(entry, slice):
                places = range(self.shape[axis])[entry]
                shape.append(len(places))
                strides.append(places.step * self.strides[axis])
                shift += places.start * self.strides[axis] if places else 0
                axis += 1
            elif isinstance(entry, int | np.integer) and not isinstance(entry, bool):
                shift += range(self.shape[axis])[operator.index(entry)] * self.strides[axis]
                axis += 1
            else:
                raise NotOnTape
        return self.laid_out((*shape, *self.shape[axis:]), (*strides, *self.strides[axis:]), shift)

    def reshaped(self, shape: Shape) -> "View | None":
        """None if the numbers would have to move."""
        if not self.size:
            return self.laid_out(shape, dense_strides(shape))
        sizes, (run_strides,) = merged_axes(self.shape, [self.strides])
        runs = list(zip(sizes, run_strides, strict=True))
        strides = []
        left = stride = 1
        for size in reversed(shape):
            if left == 1 and runs:
                left, stride = runs.pop(0)
            if left % size:
                return None
            strides.append(stride)
            left //= size
            stride *= size
        return self.laid_out(shape, strides[::-1])


def dense_strides(shape: Shape) -> Shape:
    strides = [1] * len(shape)
    for axis in range(len(shape) - 1, 0, -1):
        strides[axis - 1] = strides[axis] * shape[axis]
    return tuple(strides)


def merged_axes(shape: Shape, strides_of_each: Sequence[Shape]) -> tuple[list[int], list[list[int]]]:
    """The fewest axes that walk several views alike, the last one first: their sizes, and each view's strides."""
    sizes: list[int] = []
    merged: list[list[int]] = [[] for _ in strides_of_each]
    pairs = list(zip(strides_of_each, merged, strict=True))
    for axis in reversed(range(len(shape))):
        if shape[axis] == 1:
            continue
        if sizes and all(strides[axis] == kept[-1] * sizes[-1] for strides, kept in pairs):
            sizes[-1] *= shape[axis]
            continue
        sizes.append(shape[axis])
        for strides, kept in pairs:
            kept.append(strides[axis])
    return sizes, merged
