"""Teaches Numba the type and operations of ``lanes``. The code is plain LLVM IR and compiles for any processor.

An intrinsic is called with the types of its arguments. It returns its signature, and a function that emits its code.
"""

import operator
from collections.abc import Callable, Sequence

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.typing import Context, Signature
from numba.extending import intrinsic, models, overload, register_model

LANES = 16 if binding.get_host_cpu_features().get("avx512f", False) else 8

MAY_FUSE = ("contract",)
"""Lets LLVM turn a product and a sum into one instruction."""

ALIGNMENT = 4
"""Bytes. An offset may be that of any number, not only of a whole vector."""

INDEX = ir.IntType(32)

Values = Sequence[ir.Value]
Definition = tuple[Signature, Callable[[BaseContext, ir.IRBuilder, Signature, Values], ir.Value]]
Instruction = Callable[[ir.IRBuilder, ir.Value, ir.Value], ir.Value]


class LanesType(types.Type):
    def __init__(self, dtype: types.Type) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, lanes: LanesType) -> None:
        number = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(number, LANES))


def _as_lanes(
    context: BaseContext, builder: ir.IRBuilder, value: ir.Value, value_type: types.Type, lanes: LanesType
) -> ir.Value:
    """A plain number is cast to the lanes' precision and copied to all of them."""
    if isinstance(value_type, LanesType):
        return value
    number = context.cast(builder, value, value_type, lanes.dtype)
    empty = context.get_value_type(lanes)(ir.Undefined)
    in_first_lane = builder.insert_element(empty, number, ir.IntType(32)(0))
    all_from_first = ir.VectorType(ir.IntType(32), LANES)(None)
    return builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first)


def _lane_wise(instruction: Instruction, gives_mask: bool = False) -> Callable[..., types.Type]:
    """An intrinsic of two operands, of which one may be a plain number."""

    @intrinsic
    def operation(typing_context: Context, left: types.Type, right: types.Type) -> Definition:
        lanes = left if isinstance(left, LanesType) else right

        def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
            first = _as_lanes(context, builder, values[0], signature.args[0], lanes)
            second = _as_lanes(context, builder, values[1], signature.args[1], lanes)
            return instruction(builder, first, second)

        returned = LanesType(types.boolean) if gives_mask else lanes
        return returned(left, right), emit

    return operation


def _define_operator(symbol: Callable[..., object], instruction: Instruction, gives_mask: bool = False) -> None:
    operation = _lane_wise(instruction, gives_mask)

    @overload(symbol, strict=False, jit_options={"forceinline": True})
    def for_lanes(left: types.Type, right: types.Type) -> Callable[..., types.Type] | None:
        if isinstance(left, LanesType) or isinstance(right, LanesType):
            return lambda left, right: operation(left, right)
        return None


_define_operator(operator.add, lambda builder, x, y: builder.fadd(x, y, flags=MAY_FUSE))
_define_operator(operator.sub, lambda builder, x, y: builder.fsub(x, y, flags=MAY_FUSE))
_define_operator(operator.mul, lambda builder, x, y: builder.fmul(x, y, flags=MAY_FUSE))
_define_operator(operator.truediv, lambda builder, x, y: builder.fdiv(x, y))
_define_operator(operator.gt, lambda builder, x, y: builder.fcmp_ordered(">", x, y), gives_mask=True)
_define_operator(operator.lt, lambda builder, x, y: builder.fcmp_ordered("<", x, y), gives_mask=True)
_define_operator(operator.ge, lambda builder, x, y: builder.fcmp_ordered(">=", x, y), gives_mask=True)
_define_operator(operator.and_, lambda builder, x, y: builder.and_(x, y), gives_mask=True)


def _larger(builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
    return builder.select(builder.fcmp_ordered(">", x, y), x, y)


def _smaller(builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
    return builder.select(builder.fcmp_ordered("<", x, y), x, y)


larger = _lane_wise(_larger)
smaller = _lane_wise(_smaller)


@intrinsic
def select(typing_context: Context, mask: LanesType, if_true: LanesType, if_false: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        return builder.select(*values)

    return if_true(mask, if_true, if_false), emit


@intrinsic
def spread(typing_context: Context, number: types.Float) -> Definition:
    lanes = LanesType(number)

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        return _as_lanes(context, builder, values[0], number, lanes)

    return lanes(number), emit


@intrinsic
def any_lane(typing_context: Context, mask: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        one_bit_a_lane = ir.IntType(LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], one_bit_a_lane), one_bit_a_lane(0))

    return types.boolean(mask), emit


def call_llvm(builder: ir.IRBuilder, name: str, vector: ir.Value, lanes: LanesType) -> ir.Value:
    """One of LLVM's own functions of a vector."""
    full_name = f"llvm.{name}.v{LANES}f{lanes.dtype.bitwidth}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector.type, [vector.type]), full_name)
    return builder.call(function, [vector])


@intrinsic
def root(typing_context: Context, lanes: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        return call_llvm(builder, "sqrt", values[0], lanes)

    return lanes(lanes), emit


def _address(context: BaseContext, builder: ir.IRBuilder, array: types.Array, values: Values) -> ir.Value:
    """A pointer to lanes, from the values of an array and a flat offset."""
    start = context.make_array(array)(context, builder, values[0]).data
    vector = context.get_value_type(LanesType(array.dtype))
    return builder.bitcast(builder.gep(start, [values[1]]), vector.as_pointer())


@intrinsic
def load(typing_context: Context, array: types.Array, offset: types.Integer) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        return builder.load(_address(context, builder, array, values), align=ALIGNMENT)

    return LanesType(array.dtype)(array, types.intp), emit


@intrinsic
def store(typing_context: Context, array: types.Array, offset: types.Integer, lanes: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        builder.store(values[2], _address(context, builder, array, values), align=ALIGNMENT)
        return context.get_dummy_value()

    return types.none(array, types.intp, lanes), emit


@intrinsic
def gather_pairs(typing_context: Context, array: types.Array, places: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        start = context.make_array(array)(context, builder, values[0]).data
        offsets = builder.fptosi(values[1], ir.VectorType(INDEX, LANES))
        pointer = ir.VectorType(values[1].type.element, 2).as_pointer()
        addresses = [builder.gep(start, [builder.extract_element(offsets, INDEX(lane))]) for lane in range(LANES)]
        pieces = [builder.load(builder.bitcast(address, pointer), align=ALIGNMENT) for address in addresses]
        while len(pieces) > 1:
            both = ir.VectorType(INDEX, 2 * pieces[0].type.count)(list(range(2 * pieces[0].type.count)))
            pieces = [builder.shuffle_vector(*halves, both) for halves in zip(pieces[::2], pieces[1::2], strict=True)]
        every_other = (ir.VectorType(INDEX, LANES)(list(range(first, 2 * LANES, 2))) for first in (0, 1))
        lanes = [builder.shuffle_vector(pieces[0], pieces[0], chosen) for chosen in every_other]
        return context.make_tuple(builder, signature.return_type, lanes)

    return types.UniTuple(places, 2)(array, places), emit


@intrinsic
def bits(typing_context: Context, mask: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        return builder.zext(builder.bitcast(values[0], ir.IntType(LANES)), ir.IntType(64))

    return types.uint64(mask), emit


@intrinsic
def lowest_bit(typing_context: Context, word: types.Integer) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.uint64(types.uint64), emit


@intrinsic
def first_lanes(typing_context: Context, count: types.Integer) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        counts = _as_lanes(context, builder, values[0], count, LanesType(types.int32))
        return builder.icmp_signed("<", counts.type(list(range(LANES))), counts)

    return LanesType(types.boolean)(count), emit


def _across_lanes(instruction: Instruction) -> Callable[..., types.Type]:
    """An intrinsic that makes one number of all lanes, by halving."""

    @intrinsic
    def operation(typing_context: Context, lanes: LanesType) -> Definition:
        def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
            vector = values[0]
            while half := vector.type.count // 2:
                halves = (ir.VectorType(INDEX, half)(list(range(first, first + half))) for first in (0, half))
                lower, upper = (builder.shuffle_vector(vector, vector, places) for places in halves)
                vector = instruction(builder, lower, upper)
            return builder.extract_element(vector, INDEX(0))

        return lanes.dtype(lanes), emit

    return operation


highest = _across_lanes(_larger)
lowest = _across_lanes(_smaller)
summed = _across_lanes(lambda builder, x, y: builder.fadd(x, y))


@intrinsic
def floor(typing_context: Context, lanes: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        return call_llvm(builder, "floor", values[0], lanes)

    return lanes(lanes), emit


def _whole_numbers(lanes: LanesType) -> ir.VectorType:
    return ir.VectorType(ir.IntType(lanes.dtype.bitwidth), LANES)


@intrinsic
def tag(typing_context: Context, number: types.Integer, like: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        whole = LanesType(types.Integer.from_bitwidth(like.dtype.bitwidth))
        return builder.bitcast(_as_lanes(context, builder, values[0], number, whole), values[1].type)

    return like(number, like), emit


@intrinsic
def load_tagged(typing_context: Context, array: types.Array, offset: types.Integer, tags: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        size = tags.dtype.bitwidth // 8
        addresses = ir.VectorType(ir.IntType(64), LANES)
        start = builder.ptrtoint(_address(context, builder, array, values), addresses.element)
        rows = builder.zext(builder.bitcast(values[2], _whole_numbers(tags)), addresses)
        within = builder.add(builder.mul(rows, addresses([LANES * size] * LANES)), addresses(_times(size)))
        places = builder.add(_as_lanes(context, builder, start, types.int64, LanesType(types.int64)), within)
        pointers = builder.inttoptr(places, ir.VectorType(values[2].type.element.as_pointer(), LANES))
        everywhere = ir.VectorType(ir.IntType(1), LANES)([1] * LANES)
        arguments = [pointers, INDEX(ALIGNMENT), everywhere, values[2]]
        form = ir.FunctionType(values[2].type, [argument.type for argument in arguments])
        name = f"llvm.masked.gather.v{LANES}f{tags.dtype.bitwidth}.v{LANES}p0"
        return builder.call(cgutils.get_or_insert_function(builder.module, form, name), arguments)

    return tags(array, types.intp, tags), emit


def _times(factor: int) -> list[int]:
    return [factor * lane for lane in range(LANES)]


@intrinsic
def magnitude(typing_context: Context, lanes: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        return call_llvm(builder, "fabs", values[0], lanes)

    return lanes(lanes), emit


@intrinsic
def shifted_tags(typing_context: Context, tags: LanesType, number: types.Integer) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        whole = LanesType(types.Integer.from_bitwidth(tags.dtype.bitwidth))
        shift = _as_lanes(context, builder, values[1], number, whole)
        return builder.bitcast(builder.add(builder.bitcast(values[0], shift.type), shift), values[0].type)

    return tags(tags, number), emit


def _as_integers(builder: ir.IRBuilder, vector: ir.Value) -> ir.Value:
    width = 32 if isinstance(vector.type.element, ir.FloatType) else 64
    return builder.bitcast(vector, ir.VectorType(ir.IntType(width), LANES))


def _size_exceeds(builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
    return builder.icmp_signed(">", _as_integers(builder, x), _as_integers(builder, y))


def _larger_size(builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
    first, second = _as_integers(builder, x), _as_integers(builder, y)
    return builder.bitcast(builder.select(builder.icmp_signed(">", first, second), first, second), x.type)


size_exceeds = _lane_wise(_size_exceeds, gives_mask=True)
larger_size = _lane_wise(_larger_size)


@intrinsic
def later_tag(typing_context: Context, mask: LanesType, later: LanesType, earlier: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        whole = _as_integers(builder, values[1])
        where_held = builder.and_(builder.sext(values[0], whole.type), whole)
        return _larger_size(builder, builder.bitcast(where_held, values[2].type), values[2])

    return later(mask, later, earlier), emit


@intrinsic
def doubled_tags(typing_context: Context, tags: LanesType, most: LanesType) -> Definition:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Values) -> ir.Value:
        whole, limit = _as_integers(builder, values[0]), _as_integers(builder, values[1])
        doubled = builder.add(whole, whole)
        capped = builder.select(builder.icmp_unsigned("<", doubled, limit), doubled, limit)
        return builder.bitcast(capped, values[0].type)

    return tags(tags, most), emit
