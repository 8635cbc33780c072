"""Sixteen unsigned 32-bit integers as one value, for use inside kernels.

Numba's own vectoriser gives up on loops that work in place. These operations are LLVM's portable
vector instructions, which it lowers to AVX-512, AVX2 or NEON, whichever the processor has.
Arithmetic wraps modulo 2^32. `load` and `store` check no bounds, so arrays need `LANES` spare
entries after the last one that a kernel starts at.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES, WIDE_LANES, SHORT_LANES = 16, 8, 32
Lanes = Any

_WORD, _LONG = ir.IntType(32), ir.IntType(64)
_WORDS, _LONGS = ir.VectorType(_WORD, LANES), ir.VectorType(_LONG, WIDE_LANES)
_SHORTS = ir.VectorType(ir.IntType(16), SHORT_LANES)


class LanesType(types.Type):  # type: ignore[misc]
    """Numba's name for such a value."""


_LANES = LanesType("lanes")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _WORDS))


def _operation(result: Any, *kinds: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn `emit(builder, *values)` into a function that kernels can call, inlined."""

    def decorate(emit: Callable[..., Any]) -> Any:
        def typed(*given: Any) -> Any:
            signature = result(*(kind or own for kind, own in zip(kinds, given, strict=True)))

            def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                unpacked = [
                    context.make_array(kind)(context, builder, value).data
                    if isinstance(kind, types.Array)
                    else value
                    for kind, value in zip(signature.args, values, strict=True)
                ]
                return emit(builder, *unpacked)

            return signature, generate

        # Numba reads the number of arguments from the function's own signature.
        return intrinsic(
            [
                lambda _, a: typed(a),
                lambda _, a, b: typed(a, b),
                lambda _, a, b, c: typed(a, b, c),
            ][len(kinds) - 1]
        )

    return decorate


def _address(builder: Any, data: Any, place: Any) -> Any:
    return builder.bitcast(builder.gep(data, [place]), _WORDS.as_pointer())


def _repeated(builder: Any, value: Any, kind: Any = _WORDS) -> Any:
    first = builder.insert_element(ir.Constant(kind, None), value, _WORD(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_WORD, kind.count), None))


@_operation(_LANES, None, types.int64)
def load(builder: Any, data: Any, place: Any) -> Any:
    """`load(array, place)`: the entries of an int16, uint32 or int64 array from `place` on."""
    return builder.load(_address(builder, data, place), align=2)


@_operation(types.void, None, types.int64, _LANES)
def store(builder: Any, data: Any, place: Any, value: Any) -> None:
    builder.store(value, _address(builder, data, place), align=2)


@_operation(_LANES, types.uint32)
def repeated(builder: Any, word: Any) -> Any:
    return _repeated(builder, word)


def _unsigned_least(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_unsigned("<", a, b), a, b)


least = _operation(_LANES, _LANES, _LANES)(_unsigned_least)


@_operation(_LANES, _LANES, _LANES)
def greatest(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_unsigned(">", a, b), a, b)


@_operation(types.int64, _LANES, _LANES)
def equal_bits(builder: Any, a: Any, b: Any) -> Any:
    """An integer whose bit i says whether the two agree in lane i."""
    return builder.zext(
        builder.bitcast(builder.icmp_unsigned("==", a, b), ir.IntType(LANES)), _LONG
    )


@_operation(_LANES, types.int64, _LANES)
def masked(builder: Any, bits: Any, value: Any) -> Any:
    """`masked(bits, value)`: 0 in each lane whose bit is not set."""
    flags = builder.trunc(bits, ir.IntType(LANES))
    flags = builder.bitcast(flags, ir.VectorType(ir.IntType(1), LANES))
    return builder.select(flags, value, ir.Constant(_WORDS, None))


@_operation(_LANES, _LANES, _LANES, types.uint32)
def shifted_in(builder: Any, high: Any, low: Any, count: Any) -> Any:
    """Each lane of `high` moved up by 0 to 31 bits, with the top bits of `low` under it."""
    kind = ir.FunctionType(_WORDS, [_WORDS] * 3)
    funnel = builder.module.declare_intrinsic(f"llvm.fshl.v{LANES}i32", (), kind)
    return builder.call(funnel, [high, low, _repeated(builder, count)])


@_operation(types.int64, types.int64)
def trailing_zeros(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, ir.IntType(1)(0))


@_operation(types.int64, types.int64)
def leading_zeros(builder: Any, bits: Any) -> Any:
    return builder.ctlz(bits, ir.IntType(1)(0))


# These see each pair of lanes as one 64-bit integer, low half first.


@_operation(_LANES, _LANES, _LANES)
def even_products(builder: Any, a: Any, b: Any) -> Any:
    """The eight full products of the even lanes."""
    mask = ir.Constant(_LONGS, [2**32 - 1] * (WIDE_LANES))
    a, b = (builder.and_(builder.bitcast(side, _LONGS), mask) for side in (a, b))
    return builder.bitcast(builder.mul(a, b), _WORDS)


def _seen_as(kind: Any, emit: Callable[..., Any]) -> Any:
    def on_kind(builder: Any, *sides: Any) -> Any:
        result = emit(builder, *(builder.bitcast(side, kind) for side in sides))
        return builder.bitcast(result, _WORDS)

    return _operation(_LANES, _LANES, _LANES)(on_kind)


def _signed_greatest(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_signed(">", a, b), a, b)


wide_sums = _seen_as(_LONGS, ir.IRBuilder.add)
wide_differences = _seen_as(_LONGS, ir.IRBuilder.sub)
wide_least = _seen_as(_LONGS, _unsigned_least)
wide_greatest = _seen_as(_LONGS, _signed_greatest)


@_operation(_LANES, types.int64)
def wide_repeated(builder: Any, value: Any) -> Any:
    return builder.bitcast(_repeated(builder, value, _LONGS), _WORDS)


@_operation(types.int64, _LANES, _LANES)
def wide_greater_bits(builder: Any, a: Any, b: Any) -> Any:
    flags = builder.icmp_signed(">", builder.bitcast(a, _LONGS), builder.bitcast(b, _LONGS))
    return builder.zext(builder.bitcast(flags, ir.IntType(WIDE_LANES)), _LONG)


@_operation(_LANES, _LANES)
def odd_as_even(builder: Any, a: Any) -> Any:
    return builder.shuffle_vector(a, a, ir.Constant(_WORDS, [lane | 1 for lane in range(LANES)]))


@_operation(_LANES, _LANES, _LANES)
def high_halves(builder: Any, even: Any, odd: Any) -> Any:
    """The high halves of one argument in the even lanes, and of the other in the odd lanes."""
    picks = [lane + LANES if lane % 2 else lane + 1 for lane in range(LANES)]
    return builder.shuffle_vector(even, odd, ir.Constant(_WORDS, picks))


# These see each lane as two 16-bit integers. `short_least` reads them as unsigned.

short_sums = _seen_as(_SHORTS, ir.IRBuilder.add)
short_least = _seen_as(_SHORTS, _unsigned_least)
short_greatest = _seen_as(_SHORTS, _signed_greatest)
# It is -1 where the first is greater, and else 0.
short_greater = _seen_as(
    _SHORTS, lambda builder, a, b: builder.sext(builder.icmp_signed(">", a, b), _SHORTS)
)


@_operation(_LANES, types.int16)
def short_repeated(builder: Any, value: Any) -> Any:
    return builder.bitcast(_repeated(builder, value, _SHORTS), _WORDS)


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    lanewise = _operation(_LANES, _LANES, _LANES)(
        lambda builder, a, b: getattr(builder, instruction)(a, b)
    )
    overload(symbol)(lambda a, b: (lambda a, b: lanewise(a, b)) if a == b == _LANES else None)


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
_define(operator.or_, "or_")
