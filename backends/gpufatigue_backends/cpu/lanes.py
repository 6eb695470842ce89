"""A SIMD value for Numba: one number for each of several planes, held in vector registers.

LLVM's loop vectoriser gives up on the short, select-heavy loops of the circle search, so the kernels state their
vectors outright. The code is plain LLVM IR and compiles for any processor.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16 if binding.get_host_cpu_features().get("avx512f", False) else 8

kernel = njit(cache=True, nogil=True, error_model="numpy")
inline = njit(nogil=True, error_model="numpy", forceinline=True)


class Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


def _widen(context: Any, builder: Any, value: Any, given: Any, wanted: Lanes) -> Any:
    if isinstance(given, Lanes):
        return value
    vector = context.get_value_type(wanted)
    first = builder.insert_element(
        vector(ir.Undefined), context.cast(builder, value, given, wanted.dtype), ir.IntType(32)(0)
    )
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _binary(symbol: Any, emit: Callable[..., Any], compares: bool = False) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        kind = left if isinstance(left, Lanes) else right

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return emit(builder, *(_widen(context, builder, value, given, kind) for value, given in pairs))

        return (Lanes(types.boolean) if compares else kind)(left, right), generate

    @overload(symbol, strict=False, jit_options={"forceinline": True})
    def choose(left: Any, right: Any) -> Any:
        if isinstance(left, Lanes) or isinstance(right, Lanes):
            return lambda left, right: apply(left, right)
        return None


def larger(left: Any, right: Any) -> Any:
    """The lane-wise maximum, inside kernels."""


def smaller(left: Any, right: Any) -> Any:
    """The lane-wise minimum, inside kernels."""


_FUSE = ("contract",)
_binary(operator.add, lambda b, x, y: b.fadd(x, y, flags=_FUSE))
_binary(operator.sub, lambda b, x, y: b.fsub(x, y, flags=_FUSE))
_binary(operator.mul, lambda b, x, y: b.fmul(x, y, flags=_FUSE))
_binary(operator.truediv, lambda b, x, y: b.fdiv(x, y))
_binary(operator.gt, lambda b, x, y: b.fcmp_ordered(">", x, y), compares=True)
_binary(operator.lt, lambda b, x, y: b.fcmp_ordered("<", x, y), compares=True)
_binary(larger, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))
_binary(smaller, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))


@intrinsic
def select(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    return yes(mask, yes, no), lambda context, builder, signature, values: builder.select(*values)


@intrinsic
def spread(_: Any, value: Any) -> Any:
    return Lanes(value)(value), lambda context, builder, signature, values: _widen(
        context, builder, values[0], value, Lanes(value)
    )


@intrinsic
def any_lane(_: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], ir.IntType(LANES)), ir.IntType(LANES)(0))

    return types.boolean(mask), generate


@intrinsic
def root(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0].type
        name = f"llvm.sqrt.v{LANES}f{value.dtype.bitwidth}"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector, [vector]), name), values
        )

    return value(value), generate


def _address(context: Any, builder: Any, array: Any, values: Any) -> Any:
    data = context.make_array(array)(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), context.get_value_type(Lanes(array.dtype)).as_pointer())


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """``LANES`` numbers from a flat offset of a contiguous array. Bounds are the caller's to keep."""
    return Lanes(array.dtype)(array, types.intp), lambda context, builder, signature, values: builder.load(
        _address(context, builder, array, values), align=4
    )


@intrinsic
def store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, values), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, value), generate
