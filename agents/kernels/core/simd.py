"""Short vectors of float32 for kernels, as portable LLVM instructions.

A compiler may not reorder a float sum, so it will not vectorise a roulette. These lanes fix the
order themselves: the same numbers are added in the same order on every processor.
Inner loops address memory through `pointer`, which spares numba's arithmetic on shapes.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

NARROW = 8  # candidate lists are padded to a multiple of this
WIDE = 16  # rows over all cities are padded to a multiple of this

_I32, _I64, _F32 = ir.IntType(32), ir.IntType(64), ir.FloatType()


class Vector(types.Type):  # type: ignore[misc]
    """The numba type of a SIMD vector of `width` float32 lanes."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"Lanes{width}")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    """How numba represents a `Vector` in LLVM."""

    def __init__(self, manager: Any, lanes: Vector) -> None:
        super().__init__(manager, lanes, ir.VectorType(_F32, lanes.width))


register_model(Vector)(_VectorModel)


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    start = array if isinstance(kind, types.CPointer) else context.make_array(kind)(context, builder, array).data
    return builder.gep(start, [at])


def _pointer(_: Any, array: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _address(context, builder, array, *args)

    return types.CPointer(array.dtype)(array, types.int64), emit


def _fold(_: Any, a: Any, b: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        product = builder.mul(*(builder.zext(factor, ir.IntType(128)) for factor in args))
        return builder.trunc(builder.xor(product, builder.lshr(product, product.type(64))), _I64)

    return types.int64(types.int64, types.int64), emit


def _read(builder: Any, address: Any, element: Any, width: int) -> Any:
    return builder.load(builder.bitcast(address, ir.VectorType(element, width).as_pointer()), align=4)


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_I32, len(order)), order))


def _splat(builder: Any, value: Any, width: int) -> Any:
    one = builder.insert_element(ir.Constant(ir.VectorType(value.type, width), None), value, _I32(0))
    return _shuffle(builder, one, one, [0] * width)


def _bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), _I64)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _loader(width: int) -> Any:
    def load(_: Any, array: Any, at: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
            return _read(builder, _address(context, builder, array, *args), _F32, width)

        return Vector(width)(array, types.int64), emit

    return intrinsic(load)


def _pairwise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def combine(_: Any, a: Any, b: Any) -> Any:
        return a(a, b), lambda context, builder, _, args: operation(builder, *args)

    return intrinsic(combine)


def _store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        address = _address(context, builder, array, args[0], args[1])
        builder.store(args[2], builder.bitcast(address, args[2].type.as_pointer()), align=4)

    return types.void(array, types.int64, lanes), emit


def _gather(_: Any, array: Any, indices: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        values = _address(context, builder, array, args[0], _I64(0))
        first = _address(context, builder, indices, args[1], args[2])
        lanes = ir.Constant(ir.VectorType(_F32, NARROW), None)
        for lane in range(NARROW):
            index = builder.zext(builder.load(builder.gep(first, [_I64(lane)])), _I64)
            lanes = builder.insert_element(lanes, builder.load(builder.gep(values, [index])), _I32(lane))
        return lanes

    return Vector(NARROW)(array, indices, types.int64), emit


def _unless_marked(_: Any, lanes: Any, marks: Any, indices: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        words = _read(builder, args[1], _I32, NARROW)
        index = _read(builder, _address(context, builder, indices, args[2], args[3]), _I32, NARROW)
        zero = ir.Constant(words.type, None)
        picked = _permuted(context, builder, words, builder.and_(index, _splat(builder, _I32(NARROW - 1), NARROW)))
        raised = builder.shl(picked, builder.lshr(index, _splat(builder, _I32(3), NARROW)))
        return builder.select(builder.icmp_signed("<", raised, zero), ir.Constant(args[0].type, None), args[0])

    return lanes(lanes, marks, indices, types.int64), emit


def _permuted(context: Any, builder: Any, vector: Any, order: Any) -> Any:
    """`vector[order]`. LLVM does not always see that AVX2 has this as one instruction."""
    if "+avx2" in context.codegen().magic_tuple()[2]:
        name = "llvm.x86.avx2.permps" if vector.type.element == _F32 else "llvm.x86.avx2.permd"
        kind = ir.FunctionType(vector.type, [vector.type, order.type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [vector, order])
    picked = ir.Constant(vector.type, None)
    for lane in range(NARROW):
        source = builder.extract_element(order, _I32(lane))
        picked = builder.insert_element(picked, builder.extract_element(vector, source), _I32(lane))
    return picked


def _store_positive(_: Any, lanes: Any, labels: Any, orders: Any, values_to: Any, labels_to: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        bits = _bits(builder, builder.fcmp_ordered(">", args[0], ir.Constant(args[0].type, None)))
        order = _read(builder, builder.gep(args[2], [builder.mul(bits, _I64(NARROW))]), _I32, NARROW)
        values = builder.fpext(_permuted(context, builder, args[0], order), ir.VectorType(ir.DoubleType(), NARROW))
        kept = _permuted(context, builder, _read(builder, args[1], _I32, NARROW), order)
        for vector, address in [(values, args[3]), (kept, args[4])]:
            builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), align=4)
        return builder.ctpop(bits)

    return types.int64(lanes, labels, orders, values_to, labels_to), emit


def _running_sum(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        total, shift = args[0], 1
        while shift < lanes.width:
            order = [lane - shift if lane >= shift else lanes.width for lane in range(lanes.width)]
            total = builder.fadd(total, _shuffle(builder, total, ir.Constant(total.type, None), order))
            shift *= 2
        return total

    return lanes(lanes), emit


def _largest(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        top, shift = args[0], lanes.width // 2
        while shift:
            top = _larger(builder, top, _shuffle(builder, top, top, [i ^ shift for i in range(lanes.width)]))
            shift //= 2
        return builder.extract_element(top, _I32(0))

    return types.float32(lanes), emit


def _comparer(relation: str) -> Any:
    def compare(_: Any, lanes: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
            others = _splat(builder, args[1], lanes.width)
            return _bits(builder, builder.fcmp_ordered(relation, args[0], others))

        return types.int64(lanes, types.float32), emit

    return intrinsic(compare)


def _matches(_: Any, indices: Any, at: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        found = _read(builder, _address(context, builder, indices, args[0], args[1]), _I32, NARROW)
        wanted = _splat(builder, builder.trunc(args[2], _I32), NARROW)
        return _bits(builder, builder.icmp_unsigned("==", found, wanted))

    return types.int64(indices, types.int64, types.int64), emit


def _lowest_bit(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda c, builder, _, args: builder.cttz(args[0], ir.IntType(1)(0))


def _float_bits(_: Any, value: Any) -> Any:
    return types.int32(types.float32), lambda c, builder, _, args: builder.bitcast(args[0], _I32)


def _bits_float(_: Any, bits: Any) -> Any:
    return types.float32(types.int32), lambda c, builder, _, args: builder.bitcast(args[0], _F32)


pointer = intrinsic(_pointer)  # to a position in a flattened array, or further on from a pointer
load_narrow, load_wide = _loader(NARROW), _loader(WIDE)
store = intrinsic(_store)
gather = intrinsic(_gather)  # array[indices[at + lane]] in each of NARROW lanes
# Zero in the lanes whose index i is marked: bit 31 − i // 8 of marks[i % 8], so i is below 256.
unless_marked = intrinsic(_unless_marked)
# Writes the positive lanes as float64, and their labels, one after another; returns their number. Row b of `orders`
# lists the set bits of b. It overwrites NARROW places at both destinations.
store_positive = intrinsic(_store_positive)
add = _pairwise(lambda builder, a, b: builder.fadd(a, b))
multiply = _pairwise(lambda builder, a, b: builder.fmul(a, b))
larger = _pairwise(_larger)
running_sum = intrinsic(_running_sum)
largest = intrinsic(_largest)
above, equal = _comparer(">"), _comparer("==")  # one bit for each lane
matches = intrinsic(_matches)  # one bit for each of indices[at : at + NARROW] that equals value
lowest_bit = intrinsic(_lowest_bit)  # 64 if none is set
float_bits, bits_float = intrinsic(_float_bits), intrinsic(_bits_float)
fold = intrinsic(_fold)  # the two halves of a 128-bit product, xored
