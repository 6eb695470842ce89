"""The logarithm and the exponential of lanes, to the last digits of either precision.

LLVM has vector forms of these only with a library that Numba does not ship. Each splits off the binary exponent, and
sums a series for what is left.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from llvmlite import ir
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

from .lane_codegen import LANES, MAY_FUSE, Definition, LanesType, Values, call_llvm


class _Format(NamedTuple):
    fraction_bits: int
    bias: int
    root_of_half: int  # the bits of √½
    log_terms: int
    exp_terms: int


FORMATS = {32: _Format(23, 127, 0x3F3504F3, 5, 8), 64: _Format(52, 1023, 0x3FE6A09E667F3BCD, 11, 14)}

LOG_2_PARTS = (0.693359375, -2.1219444005469057e-4)
"""Their sum is log 2. The first has so few bits that its multiples are exact."""


def _everywhere(vector: ir.VectorType, number: float) -> ir.Value:
    return vector([number] * LANES)


def _times_plus(builder: ir.IRBuilder, x: ir.Value, y: ir.Value, addend: ir.Value) -> ir.Value:
    return builder.fadd(builder.fmul(x, y, flags=MAY_FUSE), addend, flags=MAY_FUSE)


def _series(builder: ir.IRBuilder, x: ir.Value, coefficients: Sequence[float]) -> ir.Value:
    total = _everywhere(x.type, coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total = _times_plus(builder, total, x, _everywhere(x.type, coefficient))
    return total


@intrinsic
def log(typing_context: Context, lanes: LanesType) -> Definition:
    """With x = 2ⁿ·m and m from √½ to √2, log x = n·log 2 + 2·artanh((m − 1)/(m + 1))."""
    form = FORMATS[lanes.dtype.bitwidth]
    words = ir.VectorType(ir.IntType(lanes.dtype.bitwidth), LANES)
    shift = _everywhere(words, form.fraction_bits)

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        reals = values[0].type
        word = builder.bitcast(values[0], words)
        exponent = builder.ashr(builder.sub(word, _everywhere(words, form.root_of_half)), shift)
        mantissa = builder.bitcast(builder.sub(word, builder.shl(exponent, shift)), reals)
        one = _everywhere(reals, 1.0)
        ratio = builder.fdiv(builder.fsub(mantissa, one), builder.fadd(mantissa, one))
        series = _series(builder, builder.fmul(ratio, ratio), [2 / (2 * term + 1) for term in range(form.log_terms)])
        of_exponent = builder.fmul(builder.sitofp(exponent, reals), _everywhere(reals, math.log(2)))
        return _times_plus(builder, ratio, series, of_exponent)

    return lanes(lanes), emit


@intrinsic
def exp(typing_context: Context, lanes: LanesType) -> Definition:
    """With x = n·log 2 + r and |r| ≤ ½·log 2, exp x = 2ⁿ·exp r."""
    form = FORMATS[lanes.dtype.bitwidth]
    words = ir.VectorType(ir.IntType(lanes.dtype.bitwidth), LANES)

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        x = values[0]
        reals = x.type
        # At the lower bound the biased exponent is 0, which makes 2ⁿ zero.
        for comparison, most in ((">", -form.bias), ("<", form.bias)):
            bound = _everywhere(reals, most * math.log(2))
            x = builder.select(builder.fcmp_ordered(comparison, x, bound), x, bound)
        rounded_up = _times_plus(builder, x, _everywhere(reals, 1 / math.log(2)), _everywhere(reals, 0.5))
        exponent = call_llvm(builder, "floor", rounded_up, lanes)
        for part in LOG_2_PARTS:
            x = _times_plus(builder, exponent, _everywhere(reals, -part), x)
        biased = builder.add(builder.fptosi(exponent, words), _everywhere(words, form.bias))
        power_of_two = builder.bitcast(builder.shl(biased, _everywhere(words, form.fraction_bits)), reals)
        series = _series(builder, x, [1 / math.factorial(term) for term in range(form.exp_terms)])
        return builder.fmul(series, power_of_two)

    return lanes(lanes), emit
