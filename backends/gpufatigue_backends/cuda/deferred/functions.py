"""The array functions that the tape has, beside those of ``elementwise``. Each has NumPy's name and arguments."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import DTypeLike

from ...arrays import Shape
from ..source import JACOBI_SWEEPS, MERGED_RUNS, WARP, Code, Reduction
from .elementwise import Term, apply, copying, dense, filled, real
from .instructions import Along, instruction
from .tape import Tape
from .views import INTEGER, TRUTH, NotOnTape, View

LONGEST_RUN = 2048
"""The most elements that one thread reduces or multiplies."""

ELEMENT_LENGTH = 16
"""About how many instructions each of them takes."""

Function = Callable[..., View | tuple[View, ...]]


def _as_shape(shape: int | Sequence[int]) -> Shape:
    return (int(shape),) if isinstance(shape, int | np.integer) else tuple(map(int, shape))


def _array(values: object) -> View:
    if not isinstance(values, View):
        raise NotOnTape
    return values


# Making arrays


def asarray(tape: Tape, values: object, dtype: DTypeLike | None = None) -> View:
    if isinstance(values, View):
        return values if dtype is None or values.dtype == dtype else astype(tape, values, dtype)
    if not isinstance(values, np.ndarray | np.generic | int | float | list | tuple):
        raise NotOnTape
    if isinstance(values, list | tuple) and any(isinstance(entry, View | list | tuple) for entry in values):
        raise NotOnTape  # it may hold arrays of the device
    return tape.upload(np.asarray(values, dtype))


def astype(tape: Tape, values: View, dtype: DTypeLike) -> View:
    return filled(tape, _array(values).shape, np.dtype(dtype), values)


def arange(tape: Tape, *limits: int, dtype: DTypeLike | None = None) -> View:
    return tape.upload(np.arange(*limits, dtype=dtype))  # type: ignore[call-overload]


def full(tape: Tape, shape: Shape, fill_value: float, dtype: DTypeLike) -> View:
    return filled(tape, _as_shape(shape), np.dtype(dtype), fill_value)


# Rearranging


def reshape(tape: Tape, values: View, shape: Shape) -> View:
    shape = _as_shape(shape)
    product = math.prod(shape)
    if shape.count(-1) == 1 and product:
        shape = tuple(_array(values).size // -product if size == -1 else size for size in shape)
    if math.prod(shape) != _array(values).size or min(shape, default=0) < 0:
        raise NotOnTape
    return values.reshaped(shape) or reshape(tape, dense(tape, values), shape)


def concat(tape: Tape, arrays: Sequence[View], axis: int = 0) -> View:
    axis = _array(arrays[0]).axis(axis)
    across = {(*_array(piece).shape[:axis], *piece.shape[axis + 1 :]) for piece in arrays}
    if len(across) > 1 or len({piece.ndim for piece in arrays}) > 1:
        raise NotOnTape
    shape = list(across.pop())
    shape.insert(axis, sum(piece.shape[axis] for piece in arrays))
    dtypes = {piece.dtype for piece in arrays}
    result = tape.blank(tuple(shape), next(dtype for dtype in (tape.real, INTEGER, TRUTH) if dtype in dtypes))
    copies = []
    start = 0
    for piece in arrays:
        copies.append(copying(tape, result.laid_out(piece.shape, result.strides, start * result.strides[axis]), piece))
        start += piece.shape[axis]
    return tape.record(result, copies)


def stack(tape: Tape, arrays: Sequence[View], axis: int = 0) -> View:
    axis = _array(arrays[0]).with_axis(0).axis(axis)
    return concat(tape, [_array(piece).with_axis(axis) for piece in arrays], axis)


def roll(tape: Tape, values: View, shift: int, axis: int) -> View:
    axis = _array(values).axis(axis)
    first = -shift % max(values.shape[axis], 1)
    return concat(tape, [values.cut(axis, first, None), values.cut(axis, None, first)], axis)


def take_along_axis(tape: Tape, values: View, indices: View, axis: int = -1) -> View:
    axis = _array(values).axis(axis)
    if _array(indices).dtype != INTEGER or indices.ndim != values.ndim or not values.shape[axis]:
        raise NotOnTape
    source = values.moved(axis, -1).with_axis(axis)
    result = tape.blank(np.broadcast_shapes(source.shape[:-1], indices.shape), values.dtype)
    gather = instruction(Code.GATHER, result.shape, [result, Along(source), indices], length=values.shape[axis])
    return tape.record(result, [gather])


def take(tape: Tape, values: View, indices: View, axis: int) -> View:
    axis = _array(values).axis(axis)
    in_line = reshape(tape, indices, (1,) * axis + (_array(indices).size,) + (1,) * (values.ndim - axis - 1))
    taken = take_along_axis(tape, values, in_line, axis)
    return reshape(tape, taken, (*values.shape[:axis], *indices.shape, *values.shape[axis + 1 :]))


def getitem(tape: Tape, values: View, key: object) -> View:
    entries = list(key) if isinstance(key, tuple) else [key]
    places = [place for place, entry in enumerate(entries) if isinstance(entry, View)]
    if not places:
        return values.indexed(entries)
    axis = places[0]
    indices, entries[axis] = entries[axis], slice(None)
    if not all(isinstance(entry, slice) for entry in (entries[:-1] if entries[-1] is Ellipsis else entries)):
        raise NotOnTape
    return take(tape, values.indexed(entries), _array(indices), axis)


def clip(tape: Tape, values: View, low: Term | None, high: Term | None) -> View:
    if low is None:
        return values if high is None else apply(tape, "minimum", values, high)
    return apply(tape, "maximum", values, low) if high is None else apply(tape, "clip", values, low, high)


# Along an axis


def reduce(tape: Tape, reduction: Reduction, values: View, axis: int | None = None, keepdims: bool = False) -> View:
    if axis is None:
        whole = reduce(tape, reduction, reshape(tape, values, (1, -1)), axis=1)
        return reshape(tape, whole, (1,) * values.ndim if keepdims else ())
    axis = _array(values).axis(axis)
    if not values.shape[axis]:
        if reduction != Reduction.SUM:
            raise NotOnTape
        reduced = filled(tape, values.moved(axis, -1).shape[:-1], values.dtype, 0)
    else:
        reduced = _reduce_last(tape, reduction, values.moved(axis, -1))
    return reduced.with_axis(axis) if keepdims else reduced


def _reduce_last(tape: Tape, reduction: Reduction, values: View) -> View:
    *across, length = values.shape
    gives_place = reduction in (Reduction.ARGMAX, Reduction.ARGMIN)
    if gives_place and length > LONGEST_RUN:
        return _first_extreme(tape, Reduction.MAX if reduction == Reduction.ARGMAX else Reduction.MIN, values)
    parts = 1  # of the axis, which go to a thread each
    if length > LONGEST_RUN:
        parts = -(-length * 8 // LONGEST_RUN)
    elif length > 2 * WARP and math.prod(across[1:]) < WARP // 4 and not gives_place:
        parts = WARP
    counts = gives_place or (reduction == Reduction.SUM and values.dtype == TRUTH)
    result = tape.blank((*across, parts), INTEGER if counts else values.dtype)
    operands = (result, Along(values.with_axis(len(across))))
    work = -(-length // parts) * ELEMENT_LENGTH
    tape.record(result, [instruction(Code.REDUCE, result.shape, operands, reduction, length, parts, work)])
    return result.indexed((..., 0)) if parts == 1 else _reduce_last(tape, reduction, result)


def _first_extreme(tape: Tape, reduction: Reduction, values: View) -> View:
    extreme = _reduce_last(tape, reduction, values).indexed((..., None))
    is_extreme = apply(tape, "logical_or", apply(tape, "equal", values, extreme), apply(tape, "isnan", values))
    length = values.shape[-1]
    return _reduce_last(tape, Reduction.MIN, apply(tape, "where", is_extreme, arange(tape, length), length))


def _reducing(reduction: Reduction, dtype: np.dtype | None = None) -> Function:
    def function(tape: Tape, values: View, axis: int | None = None, *, keepdims: bool = False) -> View:
        return reduce(tape, reduction, asarray(tape, _array(values), dtype), axis, keepdims)

    return function


def mean(tape: Tape, values: View, axis: int | None = None, *, keepdims: bool = False) -> View:
    total = reduce(tape, Reduction.SUM, real(tape, _array(values)), axis, keepdims)
    return apply(tape, "divide", total, float(values.size if axis is None else values.shape[axis]))


def argsort(tape: Tape, values: View, axis: int = -1, *, stable: bool = True) -> View:
    """It is always stable."""
    keys = _array(values).moved(axis, -1)
    length = keys.shape[-1]

    def whole_row(view: View) -> Along:
        return Along(view.with_axis(keys.ndim - 1))

    order = keys  # the first pass reads none
    run = 1
    while run == 1 or run < length:
        merged = tape.blank(keys.shape, INTEGER)
        operands = [whole_row(view) for view in (merged, keys, order)]
        work = MERGED_RUNS * (run.bit_length() + 1) * 2 * ELEMENT_LENGTH
        order = tape.record(merged, [instruction(Code.MERGE, keys.shape, operands, 0, length, run, work)])
        run *= MERGED_RUNS
    return order.moved(-1, axis)


def matmul(tape: Tape, first: View, second: View) -> View:
    if _array(first).ndim == 1 and _array(second).ndim > 1:
        return matmul(tape, first.with_axis(0), second).indexed((..., 0, slice(None)))
    if _array(second).ndim == 1 and first.ndim > 1:
        return matmul(tape, first, second.with_axis(1)).indexed((..., 0))
    if first.ndim < 2 or second.ndim < 2 or first.shape[-1] != second.shape[-2]:
        raise NotOnTape
    if tape.real not in (first.dtype, second.dtype):
        raise NotOnTape
    length = first.shape[-1]
    if length > 8 * LONGEST_RUN:
        halves = ((None, length // 2), (length // 2, None))
        products = [matmul(tape, first.cut(first.ndim - 1, *at), second.cut(second.ndim - 2, *at)) for at in halves]
        return apply(tape, "add", *products)
    rows = real(tape, first).with_axis(first.ndim - 1)
    columns = real(tape, second).moved(-2, -1).with_axis(second.ndim - 2)
    result = tape.blank(np.broadcast_shapes(rows.shape[:-1], columns.shape[:-1]), tape.real)
    operands = (result, Along(rows), Along(columns))
    return tape.record(
        result, [instruction(Code.PRODUCT_SUM, result.shape, operands, 0, length, 0, length * ELEMENT_LENGTH)]
    )


def eigh(tape: Tape, matrices: View) -> tuple[View, View]:
    """Of 3 × 3 matrices."""
    if _array(matrices).shape[-2:] != (3, 3):
        raise NotOnTape
    matrices = dense(tape, real(tape, matrices), -2)
    if matrices.ndim == 2:
        values, vectors = eigh(tape, matrices.with_axis(0))
        return values.indexed((0,)), vectors.indexed((0,))
    items = matrices.shape[:-2]
    result = tape.blank((*items, 4, 3), tape.real)
    starts = [view.indexed((..., 0, 0)) for view in (result, matrices)]
    tape.record(result, [instruction(Code.EIGENVECTORS, items, starts, work=JACOBI_SWEEPS * 3 * 100)])
    return result.indexed((..., 0, slice(None))), result.cut(len(items), 1, None)


_BY_OWN_NAME: list[Function] = [asarray, astype, arange, full, reshape, concat, stack, roll, take, take_along_axis]
_BY_OWN_NAME += [clip, mean, argsort, matmul]

FUNCTIONS: dict[str, Function] = {
    **{function.__name__: function for function in _BY_OWN_NAME},
    **{reduction.name.lower(): _reducing(reduction) for reduction in Reduction},
    "any": _reducing(Reduction.MAX, TRUTH),
    "all": _reducing(Reduction.MIN, TRUTH),
    "concatenate": concat,
    "linalg.eigh": eigh,
    "ndarray.__getitem__": getitem,
    "where": lambda tape, condition, if_true, if_false: apply(tape, "where", condition, if_true, if_false),
    "eye": lambda tape, size, *, dtype: tape.upload(np.eye(size, dtype=dtype)),
    "zeros": lambda tape, shape, dtype: full(tape, shape, 0, dtype),
    "ones": lambda tape, shape, dtype: full(tape, shape, 1, dtype),
    "zeros_like": lambda tape, values: full(tape, _array(values).shape, 0, values.dtype),
    "ones_like": lambda tape, values: full(tape, _array(values).shape, 1, values.dtype),
    "broadcast_to": lambda tape, values, shape: _array(values).broadcast(_as_shape(shape)),
    "matrix_transpose": lambda tape, matrices: _array(matrices).moved(-2, -1),
    "permute_dims": lambda tape, values, axes: _array(values).permuted(axes),
}
