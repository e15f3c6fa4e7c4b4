"""The four things that the run loop needs and numba's Python cannot say, written in LLVM."""

# mypy: disable-error-code=no-untyped-call

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as numba_intrinsic

from emulator.processor.table import CODES, function_code, handler_of

intrinsic: Any = numba_intrinsic


def _dispatch(typing: Any, cpu: Any, store: Any, f: Any, x: Any, n: Any) -> Any:
    """Call the table's handler for `f` through one jump table, with `f` as a constant."""
    arguments = (cpu, store, types.int64, types.int64, types.int64)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cpu, store, f, x, n = values
        done = builder.append_basic_block("done")
        switch, blocks = builder.switch(f, done), {}
        for field in CODES:
            code = function_code(field << 14)
            if code not in blocks:
                blocks[code] = builder.append_basic_block(f"order_{code:03o}")
                builder.position_at_end(blocks[code])
                handler = typing.resolve_value_type(handler_of(code))
                call = context.get_function(handler, handler.get_call_type(typing, arguments, {}))
                call(builder, (cpu, store, f.type(code), x, n))
                builder.branch(done)
            switch.add_case(field, blocks[code])
        builder.position_at_end(done)
        return context.get_dummy_value()

    return types.none(*arguments), generate


def _copy_to_stack(typing: Any, record: Any) -> Any:
    """A copy of a record that nothing else can point to, so its fields can live in registers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        copy = cgutils.alloca_once(builder, context.get_data_type(record))
        copy.align = 8
        cgutils.raw_memcpy(builder, copy, values[0], ir.IntType(64)(record.size), 1)
        return copy

    return record(record), generate


def _pointer_to(typing: Any, array: Any) -> Any:
    """An array's first element, to index with no test for a negative subscript."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), generate


def _leading_zeros(typing: Any, value: Any) -> Any:
    """How many of an integer's 64 bits are zeros at the top."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctlz(values[0], cgutils.false_bit)

    return types.int64(types.int64), generate


dispatch = intrinsic(_dispatch)
copy_to_stack = intrinsic(_copy_to_stack)
pointer_to = intrinsic(_pointer_to)
leading_zeros = intrinsic(_leading_zeros)
