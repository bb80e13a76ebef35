"""Vectors of 32 numbers for compiled code, held in the processor's registers.

Numba cannot keep such a vector in registers, compare it into a bit mask, or shuffle it. These
functions do so in LLVM's portable vector type, which it maps to whatever the processor has.
They can be called only from compiled code.
"""

from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from knndiv.neighbours.layout import LANES

_INT32 = ir.IntType(32)


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def _address(context: Any, builder: Any, array_type: Any, array: Any, start: Any) -> Any:
    first = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(_Vector(array_type.dtype))
    return builder.bitcast(builder.gep(first, [start]), vector.as_pointer())


def _shuffle(builder: Any, first: Any, second: Any, lanes: Iterable[int]) -> Any:
    """The listed lanes of two vectors, where those of the second are numbered from LANES on."""
    return builder.shuffle_vector(first, second, ir.VectorType(_INT32, LANES)(list(lanes)))


def _repeat(builder: Any, number: Any) -> Any:
    vector = builder.insert_element(ir.VectorType(number.type, LANES)(None), number, _INT32(0))
    return _shuffle(builder, vector, vector, [0] * LANES)


def _compare(builder: Any, relation: str, a: Any, b: Any) -> Any:
    compare = builder.icmp_signed if a.type.element == _INT32 else builder.fcmp_ordered
    return compare(relation, a, b)


def _as_mask(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """The numbers from `start` on, in a contiguous array that is read as if it were flat."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=4)

    return _Vector(array.dtype)(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    """Write the vector where `load` would read it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=4)

    return types.void(array, types.intp, _Vector(array.dtype)), generate


@intrinsic
def repeat(_: Any, number: Any) -> Any:
    """A vector with this number in every lane."""
    return _Vector(number)(number), lambda _, builder, __, args: _repeat(builder, args[0])


@intrinsic
def add_squared_gap(_: Any, total: Any, vector: Any, number: Any) -> Any:
    """total + (vector − number)², in float32."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        gap = builder.fsub(args[1], _repeat(builder, args[2]))
        square = builder.fmul(gap, gap, flags=["contract"])
        return builder.fadd(args[0], square, flags=["contract"])

    return total(total, total, types.float32), generate


@intrinsic
def minus(_: Any, a: Any, b: Any) -> Any:
    """a − b, in int32."""
    return a(a, a), lambda _, builder, __, args: builder.sub(*args)


@intrinsic
def lesser(_: Any, a: Any, b: Any) -> Any:
    """The lesser of two vectors, lane by lane. Where either is NaN, it is b."""
    return a(a, a), lambda _, builder, __, args: builder.select(
        _compare(builder, "<", *args), *args
    )


@intrinsic
def greater(_: Any, a: Any, b: Any) -> Any:
    """The greater of two vectors, lane by lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(_compare(builder, ">", *args), *args)

    return a(a, a), generate


@intrinsic
def lanes_at_most(_: Any, vector: Any, limit: Any) -> Any:
    """A bit for each lane that is at most `limit`. NaN never is."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_mask(builder, _compare(builder, "<=", args[0], _repeat(builder, args[1])))

    return types.int64(vector, vector.dtype), generate


@intrinsic
def lanes_with_bit(_: Any, vector: Any, bit: Any) -> Any:
    """A bit for each int32 lane in which the bit of this number is set."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shared = builder.and_(args[0], _repeat(builder, builder.shl(_INT32(1), args[1])))
        return _as_mask(builder, builder.icmp_signed("!=", shared, shared.type(None)))

    return types.int64(vector, types.int32), generate


@intrinsic
def as_bits(_: Any, vector: Any) -> Any:
    """Float32 lanes as int32 ones. Floats that are not negative keep their order."""
    bits = ir.VectorType(_INT32, LANES)
    return _Vector(types.int32)(vector), lambda _, builder, __, args: builder.bitcast(args[0], bits)


@intrinsic
def reverse(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _shuffle(builder, args[0], args[0], reversed(range(LANES)))

    return vector(vector), generate


def _sorting_network(steps: list[int]) -> Any:
    """In each step, every lane is compared with lane XOR step, and the lesser goes first."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = args[0]
        for step in steps:
            partners = _shuffle(builder, vector, vector, (lane ^ step for lane in range(LANES)))
            is_less = _compare(builder, "<", vector, partners)
            low = builder.select(is_less, vector, partners)
            high = builder.select(is_less, partners, vector)
            picks = (lane + LANES * (lane > lane ^ step) for lane in range(LANES))
            vector = _shuffle(builder, low, high, picks)
        return vector

    return intrinsic(lambda _, vector: (vector(vector), generate))


# The bitonic networks of Batcher (1968). The second sorts lanes that rise and then fall.
sort_lanes = _sorting_network([1, 3, 1, 7, 2, 1, 15, 4, 2, 1, 31, 8, 4, 2, 1])
sort_bitonic_lanes = _sorting_network([16, 8, 4, 2, 1])
