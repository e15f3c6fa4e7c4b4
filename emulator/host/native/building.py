"""Compiling a loop to object code that needs nothing of numba's to run. Importing this is slow."""

# mypy: disable-error-code=no-untyped-call

from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import binding as llvm
from llvmlite import ir
from numba import extending, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from emulator.host.native.interface import ENTRY, MOST_RESULTS, Kind, ObjectCode
from emulator.host.native.reach import functions_reached
from emulator.host.native.target import target_machine

# The loops allocate nothing, so there are no references to count; and x / 0 raises no error.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_NUMBERS = {bool: types.boolean, int: types.int64, float: types.float64}
_TUPLES: Any = types.BaseTuple
_INT64, _BYTES = ir.IntType(64), ir.IntType(8).as_pointer()
# A numpy array object in the C API, after Python's own header: data, nd, dimensions and strides.
_ARRAY_FIELDS = ir.LiteralStructType(
    [_BYTES, ir.IntType(32), _INT64.as_pointer(), _INT64.as_pointer()]
)

_registered: set[Any] = set()


def build(
    functions: Sequence[Callable[..., Any]], extensions: Sequence[str], kind: Kind
) -> ObjectCode:
    """Compile the first function for arguments of this kind."""
    forms = ChainMap(*(import_module(name).NATIVE_FORMS for name in extensions))
    arguments = tuple(_numba_type(part) for part in kind[1:])
    with global_compiler_lock, _our_settings():
        for function in functions_reached(functions):
            _register(function, forms.get(function, function))
        njit: Any = numba.njit
        dispatcher = njit(no_cpython_wrapper=True, **_OPTIONS)(functions[0])
        dispatcher.compile(arguments)
        compiled = dispatcher.overloads[arguments]
        entry, returns = _entry(compiled)
        module = llvm.parse_assembly(compiled.library.get_llvm_str())
        module.link_in(llvm.parse_assembly(str(entry)))
        return ObjectCode(_object_code(module), returns)


@contextmanager
def _our_settings() -> Iterator[None]:
    """Override numba's settings, which a user may have changed for other work.

    numba would optimise each function alone. We optimise once, when all have been inlined. Its
    debugging aids stay off, because the cache would keep them for every later run.
    """
    settings: Any = numba.config
    cpu_target.target_context.refresh()  # it keeps the level that it first sees
    ours = {"OPT": type(settings.OPT)(0), "DISABLE_JIT": 0, "BOUNDSCHECK": 0, "DEBUG_JIT": 0}
    theirs = {name: getattr(settings, name) for name in ours}
    vars(settings).update(ours)
    try:
        yield
    finally:
        vars(settings).update(theirs)


def _register(function: Any, form: Any) -> None:
    """Let compiled code call a function."""
    if function in _registered:
        return
    _registered.add(function)
    if isinstance(form, FunctionType):
        overload: Any = extending.overload
        overload(function, jit_options=_OPTIONS, strict=False, prefer_literal=False)(
            lambda *types, **named: form
        )
    else:  # an intrinsic, which writes its code straight into the caller
        typing = cpu_target.typing_context
        typing.insert_global(function, typing.resolve_value_type(form))


def _numba_type(kind: Kind) -> Any:
    if kind[0] is np.ndarray:
        _, dtype, dimensions, is_contiguous = kind
        return types.Array(numba.from_dtype(dtype), dimensions, "C" if is_contiguous else "A")
    if issubclass(kind[0], tuple):
        return types.BaseTuple.from_types([_numba_type(part) for part in kind[1:]], kind[0])
    return _NUMBERS[kind[0]]


def _leaves(numba_type: Any) -> list[Any]:
    if isinstance(numba_type, _TUPLES):
        return [leaf for item in numba_type for leaf in _leaves(item)]
    return [] if numba_type == types.none else [numba_type]


def _passed_as(leaf: Any) -> Any:
    if isinstance(leaf, types.Array):
        return _BYTES
    return ir.DoubleType() if isinstance(leaf, types.Float) else _INT64


def _entry(compiled: Any) -> tuple[ir.Module, str]:
    """The C function that `ENTRY` describes, and the format of its results."""
    context, signature = compiled.target_context, compiled.signature
    module = context.create_module(ENTRY)
    passed = [_passed_as(leaf) for argument in signature.args for leaf in _leaves(argument)]
    prototype = ir.FunctionType(ir.IntType(32), [_INT64.as_pointer(), *passed])
    entry = ir.Function(module, prototype, ENTRY)
    builder, (results, *given) = ir.IRBuilder(entry.append_basic_block()), entry.args
    values = iter(given)
    arguments = [_argument(context, builder, argument, values) for argument in signature.args]
    callee = context.declare_function(module, compiled.fndesc)
    status, result = context.call_conv.call_function(
        builder, callee, signature.return_type, signature.args, arguments
    )
    returns = _store_results(context, builder, signature.return_type, result, results)
    builder.ret(builder.zext(status.is_error, ir.IntType(32)))
    return module, returns


def _argument(context: Any, builder: Any, wanted: Any, values: Iterator[Any]) -> Any:
    if isinstance(wanted, _TUPLES):
        items = [_argument(context, builder, item, values) for item in wanted]
        return context.make_tuple(builder, wanted, items)
    if not isinstance(wanted, types.Array):
        return (
            builder.trunc(next(values), ir.IntType(1)) if wanted == types.boolean else next(values)
        )
    after_header = builder.gep(next(values), [_INT64(object.__basicsize__)])
    fields = builder.load(builder.bitcast(after_header, _ARRAY_FIELDS.as_pointer()))
    data, _, shape, strides = (builder.extract_value(fields, index) for index in range(4))

    def each_axis(numbers: Any) -> list[Any]:
        return [builder.load(builder.gep(numbers, [_INT64(axis)])) for axis in range(wanted.ndim)]

    array = context.make_array(wanted)(context, builder)
    context.populate_array(
        array,
        data=builder.bitcast(data, array.data.type),
        shape=each_axis(shape),
        strides=each_axis(strides),
        itemsize=context.get_abi_sizeof(context.get_data_type(wanted.dtype)),
        meminfo=None,
    )
    return array._getvalue()


def _store_results(context: Any, builder: Any, returned: Any, result: Any, results: Any) -> str:
    leaves, formats = _leaves(returned), ""
    if len(leaves) > MOST_RESULTS or any(isinstance(leaf, types.Array) for leaf in leaves):
        raise TypeError(f"a native loop cannot return {returned}")
    for index, leaf in enumerate(leaves):
        value = result if leaf is returned else builder.extract_value(result, index)
        if isinstance(leaf, types.Float):
            value = builder.bitcast(context.cast(builder, value, leaf, types.float64), _INT64)
            formats += "d"
        else:
            value = context.cast(builder, value, leaf, types.int64)
            formats += "?7x" if isinstance(leaf, types.Boolean) else "q"
        builder.store(value, builder.gep(results, [_INT64(index)]))
    return formats


def _object_code(module: Any) -> bytes:
    """Inline every call, and optimise. Tidying each function first makes that much quicker."""
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != ENTRY:
            symbol.linkage = "internal"
    machine = target_machine()
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.slp_vectorization = False
    tidying = llvm.create_new_module_pass_manager()
    tidying.add_sroa_pass()
    tidying.add_simplify_cfg_pass()
    tidying.add_instruction_combine_pass()
    tidying.run(module, llvm.create_pass_builder(machine, tuning))
    for function in module.functions:
        if not function.is_declaration:
            function.add_function_attribute("alwaysinline")
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and symbol.name.lstrip("_").startswith(("numba", "NRT", "Py")):
            raise TypeError(f"a native loop cannot use {symbol.name}, which needs numba to run")
    code: bytes = machine.emit_object(module)
    return code
