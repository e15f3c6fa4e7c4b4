"""The compiled forms of the few functions that numba cannot make well from their Python."""

# mypy: disable-error-code="no-untyped-call,untyped-decorator,misc,call-arg"

import math
import operator
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from emulator.processor import loop
from emulator.words import floating, word

_WORD = ir.IntType(32)


class _StoreType(types.CPointer):
    """A pointer to 32-bit words that are read as int64s, with zeros above them.

    numba would extend the sign, and some hosts are slower to read a word just written that way.
    """


extending.register_model(_StoreType)(extending.models.PointerModel)


@extending.lower_builtin(operator.getitem, _StoreType, types.Integer)
def _get_word(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.zext(builder.load(_word_at(builder, *values)), ir.IntType(64))


@extending.lower_builtin(operator.setitem, _StoreType, types.Integer, types.Any)
def _set_word(context: Any, builder: Any, signature: Any, values: Any) -> None:
    builder.store(builder.trunc(values[2], _WORD), _word_at(builder, *values[:2]))


def _word_at(builder: Any, store: Any, address: Any) -> Any:
    return builder.gep(builder.bitcast(store, _WORD.as_pointer()), [address])


@extending.intrinsic
def _pointer_to(typing: Any, array: Any) -> Any:
    """An array's first element, to index with no test for a negative subscript."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.bitcast(data, context.get_value_type(signature.return_type))

    return _StoreType(types.int64)(array), generate


@extending.intrinsic
def _leading_zeros(typing: Any, value: Any) -> Any:
    """How many of an integer's 64 bits are zeros at the top."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctlz(values[0], cgutils.false_bit)

    return types.int64(types.int64), generate


@extending.intrinsic
def _likely(typing: Any, condition: Any) -> Any:
    """An empty instruction on the rare side keeps LLVM from turning the branch into arithmetic."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        before = builder.block
        with builder.if_then(builder.not_(values[0]), likely=False):
            rare = builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], True).parent
        holds = builder.phi(values[0].type)
        holds.add_incoming(cgutils.true_bit, before)
        holds.add_incoming(cgutils.false_bit, rare)
        return holds

    return types.boolean(types.boolean), generate


@extending.intrinsic
def _signed(typing: Any, bits: Any) -> Any:
    """A word with its sign extended. LLVM cannot know that the bits above a word are zeros."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sext(builder.trunc(values[0], ir.IntType(word.WORD_BITS)), ir.IntType(64))

    return types.int64(types.int64), generate


def _select(condition: bool, yes: int, no: int) -> int:
    return yes if condition else no


def _magnitude_bits(value: int) -> int:
    zeros: int = _leading_zeros(value ^ (value >> 63))
    return 64 - zeros


def _floor(value: float) -> int:
    return math.floor(value)


NATIVE_FORMS = {
    loop.pointer_to: _pointer_to,
    word.signed: _signed,
    floating.select: _select,
    floating.magnitude_bits: _magnitude_bits,
    floating.floor: _floor,
    floating.likely: _likely,
}
