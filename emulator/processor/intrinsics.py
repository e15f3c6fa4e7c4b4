"""The few things that the run loop needs and numba's Python cannot say, written in LLVM."""

# mypy: disable-error-code="no-untyped-call,untyped-decorator"

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as numba_intrinsic

from emulator.processor import loop
from emulator.processor.operands import INDEX_BITS, accumulator, arm_of
from emulator.words import floating

intrinsic: Any = numba_intrinsic


@intrinsic
def _dispatch(typing: Any, cpu: Any, store: Any, index: Any) -> Any:
    """Obey the order in hand, through one jump table whose index is the order's F and M fields.

    Each arm is `handler(cpu, store, f, x, n)`, with `f` a constant.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def call(function: Any, *numbers: Any) -> Any:
            callee = typing.resolve_value_type(function)
            kinds = callee.get_call_type(typing, (cpu, store, *[types.int64] * len(numbers)), {})
            return context.get_function(callee, kinds)(builder, (*values[:2], *numbers))

        impossible, done = builder.append_basic_block(), builder.append_basic_block()
        switch, arms = builder.switch(values[2], impossible), {}
        for number in range(1 << INDEX_BITS):
            code, handler, operand = arm = arm_of(number)
            if arm not in arms:
                arms[arm] = builder.append_basic_block()
                builder.position_at_end(arms[arm])
                call(handler, values[2].type(code), call(accumulator), call(operand))
                builder.branch(done)
            switch.add_case(number, arms[arm])
        builder.position_at_end(impossible)
        builder.unreachable()
        builder.position_at_end(done)
        return context.get_dummy_value()

    return types.none(cpu, store, types.int64), generate


@intrinsic
def _copy_to_stack(typing: Any, record: Any) -> Any:
    """A copy of a record that nothing else can point to, so its fields can live in registers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        fields = cgutils.alloca_once(builder, ir.ArrayType(ir.IntType(64), len(record.fields)))
        copy = builder.bitcast(fields, context.get_value_type(record))
        _copy_fields(builder, values[0], copy, record)
        return copy

    return record(record), generate


@intrinsic
def _copy_back(typing: Any, source: Any, target: Any) -> Any:
    """Assign one record to another. Numba's own way goes byte by byte, which splits each field."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _copy_fields(builder, values[0], values[1], source)
        return context.get_dummy_value()

    return types.none(source, target), generate


def _copy_fields(builder: Any, source: Any, target: Any, record: Any) -> None:
    field = ir.IntType(64)
    for name in record.fields:
        old, new = (
            cgutils.get_record_member(builder, pointer, record.offset(name), field)
            for pointer in (source, target)
        )
        builder.store(builder.load(old), new)


@intrinsic
def _pointer_to(typing: Any, array: Any) -> Any:
    """An array's first element, to index with no test for a negative subscript."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), generate


@intrinsic
def _leading_zeros(typing: Any, value: Any) -> Any:
    """How many of an integer's 64 bits are zeros at the top."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctlz(values[0], cgutils.false_bit)

    return types.int64(types.int64), generate


def _select(condition: bool, yes: int, no: int) -> int:
    return yes if condition else no


def _magnitude_bits(value: int) -> int:
    zeros: int = _leading_zeros(value ^ (value >> 63))
    return 64 - zeros


def _floor(value: float) -> int:
    return math.floor(value)


NATIVE_FORMS = {
    loop.dispatch: _dispatch,
    loop.working_copy: _copy_to_stack,
    loop.copy_back: _copy_back,
    loop.pointer_to: _pointer_to,
    floating.select: _select,
    floating.magnitude_bits: _magnitude_bits,
    floating.floor: _floor,
}
