"""Compiles the run loop with numba, or loads it from numba's cache. Importing this is slow."""

# mypy: disable-error-code=no-untyped-call

import hashlib
import importlib
import inspect
import logging
import threading
from collections.abc import Callable
from functools import cache
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import extending, types
from numba.core import event

from emulator.processor import intrinsics, loop, registers, table
from emulator.processor.orders import reals
from emulator.words import characters, floating, word

_FAMILIES = sorted({order.handler.__module__ for order in table.ORDERS})
_COMPILED = [word, floating, registers, loop, *map(importlib.import_module, _FAMILIES)]
_NOT_INLINED = (loop.run_freely, reals.unnormalised)
# Nothing here allocates, so there is nothing to count references to; and nothing divides by zero.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_ONE_AT_A_TIME = threading.Lock()


def compiled_loop() -> Callable[..., None]:
    """`loop.run`, ready to call."""
    with _ONE_AT_A_TIME:
        return _compile()


def source_digest() -> str:
    """A digest of all the source that goes into the loop."""
    modules = [*_COMPILED, characters, table, intrinsics, inspect.getmodule(source_digest)]
    source = "".join(inspect.getsource(module) for module in modules if module)
    return hashlib.sha256(source.encode()).hexdigest()[:16]


@cache
def _compile() -> Callable[..., None]:
    for module in _COMPILED:
        _register(module)
    # Numba watches only the file of the function that it caches, but names the cache after it.
    entry = FunctionType(loop.run.__code__, vars(loop))
    entry.__qualname__ = f"run_{source_digest()}"
    try:
        run: Any = numba.njit(entry, cache=True, nogil=True, **_OPTIONS)
    except RuntimeError:  # neither the install folder nor the user's cache can be written
        run = numba.njit(entry, nogil=True, **_OPTIONS)
    state = numba.typeof(np.zeros(1, registers.RECORD))
    signature = (state, types.int32[::1], types.int64, types.uint8[::1], types.int64[:, ::1])
    with event.install_listener("numba:compile", _Notice(run)):
        run.compile(signature)
    run.disable_compile()
    return run  # type: ignore[no-any-return]


class _Notice(event.Listener):
    """Says so when the loop is not in the cache."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] is self._dispatcher:
            logging.getLogger(__name__).warning("compiling the processor; later runs skip this")

    def on_end(self, event: Any) -> None:
        pass


def _register(module: ModuleType) -> None:
    """Let compiled code call a module's functions. Those that it never calls cost nothing."""
    scalar_forms: dict[Any, Any] = {
        floating.select: _select,
        floating.magnitude_bits: _magnitude_bits,
    }
    for function in vars(module).values():
        if inspect.isfunction(function) and function.__module__ == module.__name__:
            options = {**_OPTIONS, "forceinline": function not in _NOT_INLINED}
            overload: Any = extending.overload
            overload(function, jit_options=options, strict=False, prefer_literal=False)(
                _always(scalar_forms.get(function, function))
            )


def _always(function: Any) -> Any:
    return lambda *types: function


def _select(condition: bool, yes: int, no: int) -> int:
    return yes if condition else no


def _magnitude_bits(value: int) -> int:
    zeros: int = intrinsics.leading_zeros(value ^ (value >> 63))
    return 64 - zeros
