"""What is written on the tape, and its bytes as ``tape.cu`` reads them."""

import functools
import math
import struct
import weakref
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Shape
from ..source import TAPE_AXES, Code, Place
from .views import Buffer, NotOnTape, View, merged_axes

OPERANDS = 4
ITEM_LENGTH = 150
"""About how many instructions it takes a thread to find an item and apply a formula."""

_COUNTS = struct.Struct("2i")
_HEADER = struct.Struct("6i" + "3I4x" * (TAPE_AXES - 1))
_ADDRESS = struct.Struct("q2i")
_WALK = struct.Struct(f"{TAPE_AXES}i2i8x")


class Along(NamedTuple):
    """An operand whose last axis each item runs along. The other axes are broadcast to the items."""

    view: View


class Operand(NamedTuple):
    """Unlike a view, it has no claim on its buffer."""

    buffer: Buffer
    offset: int
    walk: bytes
    by_rows: bool  # the buffer is as many equal parts as the items have rows, and each row keeps to its own


class Instruction(NamedTuple):
    items: int
    length: int  # about how many of the GPU's instructions an item takes
    header: bytes
    operands: list[Operand | bytes]  # the result first; a number is encoded already


class Step(NamedTuple):
    """The instructions that fill one buffer."""

    result: Buffer
    claim: weakref.ref
    rows: int
    instructions: Sequence[Instruction]
    reads: list[Operand]  # of buffers that were pending

    @classmethod
    def of(cls, result: View, instructions: Sequence[Instruction]) -> "Step":
        inputs = [operand for instruction in instructions for operand in instruction.operands[1:]]
        reads = [operand for operand in inputs if isinstance(operand, Operand) and operand.buffer.is_pending]
        return cls(
            result.buffer, weakref.ref(result.claim), result.shape[0] if result.shape else 1, instructions, reads
        )

    @property
    def writes_by_rows(self) -> bool:
        written = (instruction.operands[0] for instruction in self.instructions)
        return self.rows == 1 or all(isinstance(operand, Operand) and operand.by_rows for operand in written)


def instruction(
    code: Code,
    shape: Shape,
    operands: Sequence[View | Along | np.generic],
    formula: int = 0,
    length: int = 1,
    option: int = 0,
    work: int = 0,
) -> Instruction:
    """One item for each index of ``shape``, which takes ``work`` of the GPU's instructions beside the usual."""
    views = [_at_items(operand, shape) for operand in operands if not isinstance(operand, np.generic)]
    layouts = tuple((view.strides, along, view.dtype.kind != "f") for view, along in views)
    header, walks = _layout(shape, layouts, (code, formula), (length, option, len(operands) - 1))
    arrays = iter(zip(views, walks, strict=True))
    encoded: list[Operand | bytes] = []
    for operand in operands:
        if isinstance(operand, np.generic):
            encoded.append(_number(operand))
        else:
            (view, _), walk = next(arrays)
            by_rows = bool(shape) and view.strides[0] * shape[0] == view.buffer.size
            encoded.append(Operand(view.buffer, view.offset, walk, by_rows))
    encoded += [_UNUSED] * (OPERANDS - len(encoded))
    return Instruction(math.prod(shape), ITEM_LENGTH + work, header, encoded)


def encode(instruction: Instruction, groups: int, in_scratch: Mapping[Buffer, int]) -> bytes:
    """``in_scratch`` says where in a block's scratch memory a buffer is, if it is there."""
    pieces = [_COUNTS.pack(instruction.items, -(-instruction.items // groups)), instruction.header]
    for operand in instruction.operands:
        if isinstance(operand, bytes):
            pieces.append(operand)
            continue
        buffer = operand.buffer
        shift = operand.offset * buffer.itemsize
        if buffer in in_scratch:
            pieces.append(_ADDRESS.pack(in_scratch[buffer] + shift, Place.IN_SCRATCH, buffer.bytes // groups))
        else:
            pieces.append(_ADDRESS.pack(buffer.memory.ptr + shift, Place.IN_MEMORY, 0))
        pieces.append(operand.walk)
    return b"".join(pieces)


def _at_items(operand: View | Along, shape: Shape) -> tuple[View, int]:
    """Where each item starts, and the stride that it goes on with."""
    if isinstance(operand, View):
        return operand.broadcast(shape), 0
    view = operand.view
    return view.laid_out(view.shape[:-1], view.strides[:-1]).broadcast(shape), view.strides[-1]


@functools.lru_cache(maxsize=1 << 14)
def _layout(
    shape: Shape, layouts: tuple[tuple[Shape, int, bool], ...], what: tuple[int, int], how: tuple[int, int, int]
) -> tuple[bytes, list[bytes]]:
    sizes, merged = merged_axes(shape, [strides for strides, _, _ in layouts])
    if len(sizes) > TAPE_AXES:
        raise NotOnTape
    divisors = [number for size in (sizes + [1] * TAPE_AXES)[: TAPE_AXES - 1] for number in _divisor(max(size, 1))]
    padding = [0] * (TAPE_AXES - len(sizes))
    walks = [_WALK.pack(*strides, *padding, *layout[1:]) for strides, layout in zip(merged, layouts, strict=True)]
    return _HEADER.pack(*what, max(len(sizes), 1), *how, *divisors), walks


def _divisor(size: int) -> tuple[int, int, int]:
    """With a factor and a shift that divide any number below 2³¹ by it, as a GPU has no integer division."""
    shift = 31 + (size - 1).bit_length()
    return size, -(-(1 << shift) // size), shift


def _number(value: np.generic) -> bytes:
    walk = _WALK.pack(*[0] * TAPE_AXES, 0, value.dtype.kind != "f")
    return value.tobytes().ljust(8, b"\0") + _COUNTS.pack(Place.IN_TAPE, 0) + walk


_UNUSED = _number(np.int32(0))
