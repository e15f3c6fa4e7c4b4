"""The compiled form of `loop.obey_orders`, written in LLVM.

Each arm of the order table becomes a small function, which ends by jumping straight to the next
order's arm. The host predicts those many jumps far better than one that all orders share.
"""

# mypy: disable-error-code="no-untyped-call,untyped-decorator,misc,override"

import platform
from typing import Any

from llvmlite import binding as llvm
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

from emulator.processor import loop
from emulator.processor.operands import INDEX_BITS, accumulator, arm_of
from emulator.processor.registers import FIELDS, GO_ON
from emulator.words.word import DEFAULT_STORE_WORDS, MAX_STORE_WORDS

_INT64 = ir.IntType(64)
_PASSED = ("pc", "next", "order", "orders", "carry", "supplement")
"""The registers that go from arm to arm in the host's own."""
_LOCAL = (*_PASSED, "operand", "signal")
"""The registers that are written to the record only when the run stops."""
# This convention saves none of the host's registers. Without it, the arms are a little slower.
_HAS_PRESERVE_NONE = llvm.llvm_version_info >= (19,) and platform.machine() in ("x86_64", "AMD64")
_CONVENTION = "preserve_nonecc" if _HAS_PRESERVE_NONE else ""


class _PlacesType(types.Type):
    """`Registers` as an arm gives them to a handler: an array of pointers, one to each field."""


_PLACES = _PlacesType("RegisterPlaces")
extending.register_model(_PlacesType)(extending.models.OpaqueModel)


@extending.infer_getattr
class _PlacesAttributes(AttributeTemplate):
    key = _PlacesType

    def generic_resolve(self, places: Any, name: str) -> Any:
        return types.int64 if name in FIELDS else None


@extending.lower_getattr_generic(_PlacesType)
def _get_register(context: Any, builder: Any, kind: Any, places: Any, name: str) -> Any:
    value = builder.load(builder.load(_slot(builder, places, name)))
    if name == "words":  # knowing this, LLVM leaves out the test of an N that is not modified
        sizes = [_INT64(DEFAULT_STORE_WORDS), _INT64(MAX_STORE_WORDS + 1)]
        value.set_metadata("range", builder.module.add_metadata(sizes))
    return value


@extending.lower_setattr_generic(_PlacesType)
def _set_register(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    value = context.cast(builder, values[1], signature.args[1], types.int64)
    builder.store(value, builder.load(_slot(builder, values[0], name)))


def _slot(builder: Any, places: Any, name: str) -> Any:
    pointers = builder.bitcast(places, _INT64.as_pointer().as_pointer())
    return builder.gep(pointers, [_INT64(FIELDS.index(name))])


def _field(builder: Any, record: Any, name: str) -> Any:
    return builder.gep(builder.bitcast(record, _INT64.as_pointer()), [_INT64(FIELDS.index(name))])


class _Arms:
    """Writes the arms, and the table that leads from an order's index to its arm."""

    def __init__(self, context: Any, module: Any, record: Any, store: Any) -> None:
        self._context, self._module, self._types = context, module, (_PLACES, store)
        pointers = [context.get_value_type(kind) for kind in (types.voidptr, record, store)]
        self._prototype = ir.FunctionType(ir.VoidType(), [*pointers, *[_INT64] * len(_PASSED)])
        arms = [arm_of(index) for index in range(1 << INDEX_BITS)]
        table_type = ir.ArrayType(self._prototype.as_pointer(), len(arms))
        self.table = cgutils.add_global_variable(module, table_type, "arms")
        functions = {arm: self._arm(*arm) for arm in dict.fromkeys(arms)}
        self.table.initializer = table_type([functions[arm] for arm in arms])
        self.table.global_constant = True

    def call(self, builder: Any, index: Any, arguments: Any, tail: str | bool = False) -> None:
        """Call the arm for an index with the table, the record, the store and passed registers.

        The table is passed on too, which is quicker than loading its address in every arm.
        """
        table = builder.bitcast(arguments[0], self._prototype.as_pointer().as_pointer())
        arm = builder.load(builder.gep(table, [index]))
        builder.call(arm, arguments, cconv=_CONVENTION, tail=tail)

    def _arm(self, code: int, handler: Any, operand: Any) -> Any:
        name = f"arm_{code:03o}{operand.__name__}_{handler.__name__}"
        function = ir.Function(self._module, self._prototype, name)
        function.calling_convention = _CONVENTION
        table, record, store, *passed = function.args
        record.add_attribute("noalias")
        builder = ir.IRBuilder(function.append_basic_block())
        local = {field: builder.alloca(_INT64) for field in _LOCAL}
        for field, value in [*zip(_PASSED, passed, strict=True), ("signal", _INT64(GO_ON))]:
            builder.store(value, local[field])
        places = builder.alloca(ir.ArrayType(_INT64.as_pointer(), len(FIELDS)))
        for field in FIELDS:
            place = local[field] if field in local else _field(builder, record, field)
            builder.store(place, _slot(builder, places, field))

        body = self._body(f"{name}_body", code, handler, operand)
        arguments = builder.bitcast(places, cgutils.voidptr_t), store
        _, index = self._context.call_conv.call_function(
            builder, body, types.int64, self._types, arguments
        )
        with builder.if_then(builder.icmp_signed("==", index, _INT64(loop.STOP)), likely=False):
            for field in _LOCAL:
                builder.store(builder.load(local[field]), _field(builder, record, field))
            builder.ret_void()
        passed = [builder.load(local[field]) for field in _PASSED]
        self.call(builder, index, [table, record, store, *passed], tail="musttail")
        builder.ret_void()
        return function

    def _body(self, name: str, code: int, handler: Any, operand: Any) -> Any:
        """One turn of `loop.obey_orders`, with the function code as a constant."""
        context, typing = self._context, self._context.typing_context
        prototype = context.call_conv.get_function_type(types.int64, self._types)
        function = ir.Function(self._module, prototype, name)
        builder = ir.IRBuilder(function.append_basic_block())

        def call(python: Any, *numbers: Any) -> Any:
            callee = typing.resolve_value_type(python)
            kinds = callee.get_call_type(typing, (*self._types, *[types.int64] * len(numbers)), {})
            values = (*context.call_conv.get_arguments(function), *numbers)
            return context.get_function(callee, kinds)(builder, values)

        call(handler, _INT64(code), call(accumulator), call(operand))
        context.call_conv.return_value(builder, call(loop.advance))
        return function


@extending.intrinsic
def _obey_orders(typing: Any, cpu: Any, store: Any, index: Any) -> Any:
    """Enter the first order's arm. The last order's returns here."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arms = _Arms(context, builder.module, cpu, store)
        with builder.if_then(builder.icmp_signed("!=", values[2], _INT64(loop.STOP))):
            passed = [builder.load(_field(builder, values[0], field)) for field in _PASSED]
            table = builder.bitcast(arms.table, cgutils.voidptr_t)
            arms.call(builder, values[2], [table, *values[:2], *passed])
        return context.get_dummy_value()

    return types.none(cpu, store, types.int64), generate


NATIVE_FORMS = {loop.obey_orders: _obey_orders}
