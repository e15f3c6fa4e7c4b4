"""Compiles the run loop with numba, or loads it from numba's cache. Importing this is slow."""

# mypy: disable-error-code=no-untyped-call

import hashlib
import importlib
import inspect
import logging
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba import extending, types
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from emulator.host.machine_code import cached_njit
from emulator.processor import intrinsics, loop, operands, registers, table
from emulator.processor.orders import reals
from emulator.words import characters, floating, word

_FAMILIES = sorted({order.handler.__module__ for order in table.ORDERS})
_COMPILED = [word, floating, registers, operands, loop, *map(importlib.import_module, _FAMILIES)]
_NOT_INLINED = (reals.variant,)
# Nothing here allocates, so there is nothing to count references to; and nothing divides by zero.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SETTINGS: Any = numba.config


def compiled_loop() -> Callable[..., None]:
    """`loop.run`, ready to call."""
    with global_compiler_lock:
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
    run = cached_njit(loop.run, source_digest(), **_OPTIONS)
    state = numba.typeof(np.zeros(1, registers.RECORD))
    signature = (state, types.int32[::1], types.int64, types.uint8[::1], types.int64[:, ::1])
    with event.install_listener("numba:compile", _Compilation()):
        run.compile(signature)
    run.disable_compile()
    return run  # type: ignore[no-any-return]


class _Compilation(event.Listener):
    """Follows the compiling of the loop and of all that it calls, if the cache does not have it.

    Numba would optimise each handler alone, and merge its writes to the registers in ways that
    keep them in memory for good. So only the whole loop is optimised, once all is inlined.
    """

    def __init__(self) -> None:
        self._levels: list[int] = []

    def on_start(self, event: Any) -> None:
        self._levels.append(_SETTINGS.OPT)
        if len(self._levels) == 1:
            logging.getLogger(__name__).warning("compiling the processor; later runs skip this")
        inlined = event.data["dispatcher"].targetoptions.get("forceinline")
        _SETTINGS.OPT = 0 if inlined else self._levels[0]

    def on_end(self, event: Any) -> None:
        _SETTINGS.OPT = self._levels.pop()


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
