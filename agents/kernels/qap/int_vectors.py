"""Vectors of eight whole numbers, of the width of the array that they come from. Their arithmetic wraps around."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 8


class IntVector(types.Type):  # type: ignore[misc]
    """The numba type of a SIMD vector of whole numbers."""

    def __init__(self, bits: int) -> None:
        self.bits, self.llvm = bits, ir.VectorType(ir.IntType(bits), LANES)
        super().__init__(name=f"IntLanes{bits}")


@register_model(IntVector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    """How numba represents an `IntVector` in LLVM."""

    def __init__(self, manager: Any, vector: IntVector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _at(builder: Any, vector: IntVector, start: Any, at: Any) -> Any:
    return builder.bitcast(builder.gep(start, [at]), vector.llvm.as_pointer())


def _load(_: Any, start: Any, at: Any) -> Any:
    vector = IntVector(start.dtype.bitwidth)
    return vector(start, types.int64), lambda _, builder, __, args: builder.load(_at(builder, vector, *args), align=4)


def _store(_: Any, start: Any, at: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        builder.store(args[2], _at(builder, vector, *args[:2]), align=4)

    return types.void(start, types.int64, vector), emit


def _splat(_: Any, like: Any, value: Any) -> Any:
    vector = IntVector(like.dtype.bitwidth)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        lane = context.cast(builder, args[1], value, like.dtype)
        one = builder.insert_element(ir.Constant(vector.llvm, None), lane, ir.IntType(32)(0))
        return builder.shuffle_vector(one, one, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))

    return vector(like, value), emit


def _pairwise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def combine(_: Any, a: Any, b: Any) -> Any:
        return a(a, b), lambda _, builder, __, args: operation(builder, *args)

    return intrinsic(combine)


def _choose(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed(">", *args[:2]), *args[2:])

    return a(a, b, then, otherwise), emit


def _least(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        kind, name = ir.FunctionType(vector.llvm.element, [vector.llvm]), f"llvm.vector.reduce.smin.v8i{vector.bits}"
        least = builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)
        return builder.sext(least, ir.IntType(64))

    return types.int64(vector), emit


def _equal(_: Any, a: Any, b: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(builder.icmp_signed("==", *args), ir.IntType(LANES)), ir.IntType(64))

    return types.int64(a, b), emit


load, store = intrinsic(_load), intrinsic(_store)  # at a pointer and an offset
splat = intrinsic(_splat)  # a value in every lane, as wide as what a pointer points to
add = _pairwise(lambda builder, a, b: builder.add(a, b))
subtract = _pairwise(lambda builder, a, b: builder.sub(a, b))
multiply = _pairwise(lambda builder, a, b: builder.mul(a, b))
smaller = _pairwise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
if_greater = intrinsic(_choose)  # (a, b, then, otherwise), lane by lane
least = intrinsic(_least)
equal_lanes = intrinsic(_equal)  # as bits
