"""Calling a Python function as the host's machine code.

Importing numba takes longer than most commands do. So numba is used only to make a loop's object
code, which is cached. Later runs load that through llvmlite, and call it through ctypes.
"""

import atexit
import ctypes
import os
import struct
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from emulator.errors import OdraError
from emulator.host.native.interface import ENTRY, MOST_RESULTS, Kind, ObjectCode

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_NUMBERS = ((bool, (bool, np.bool_)), (int, (int, np.integer)), (float, (float, np.floating)))
_C_TYPES = {bool: ctypes.c_int64, int: ctypes.c_int64, float: ctypes.c_double}
_Results = ctypes.c_int64 * MOST_RESULTS

# Re-entrant, because `_finish_compiling` keeps it, and a later exit handler may still call a loop.
_compiling = threading.RLock()
_announced: set[str] = set()


@atexit.register
def _finish_compiling() -> None:
    """Wait for a background thread's compiling, and let no other start.

    A process that ends frees LLVM's tables, which crashes any thread that is still using them.
    """
    try:
        if not _compiling.acquire(timeout=0.5):
            print("finishing the compiling; Ctrl-C stops it at once", file=sys.stderr, flush=True)
            _compiling.acquire()
    except KeyboardInterrupt:
        os._exit(130)  # this way of ending frees nothing


class NativeCodeError(OdraError):
    """The installed numba and llvmlite could not make or load a loop's machine code."""


class NativeLoop(Generic[_Arguments, _Result]):
    """A function that runs as machine code, without the GIL. `title` names it to the user.

    Its arguments are numbers, numpy arrays, and tuples or NamedTuples of those. It returns nothing,
    a number or a tuple of numbers. It may call any plain function of ours that numba can compile,
    but it cannot make an array. Nothing checks its subscripts.

    `extensions` names modules that are imported only for compiling. Their `NATIVE_FORMS` map plain
    functions to what replaces them, and `uses` lists the functions that those replacements call.
    """

    def __init__(
        self,
        function: Callable[_Arguments, _Result],
        title: str,
        *,
        extensions: tuple[str, ...] = (),
        uses: Iterable[Callable[..., Any]] = (),
    ) -> None:
        self._functions = (function, *uses)
        self._title, self._extensions = title, extensions
        self._entries: dict[Kind, _Entry] = {}

    def __call__(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if kwargs:
            raise TypeError("a native loop takes its arguments by position")
        values: list[Any] = []
        return cast(_Result, self._entry(_flatten(args, values), values)(*values))

    def unchecked(self, *examples: Any) -> Callable[..., _Result]:
        """The loop as a function that skips the check of its arguments' types, for speed.

        Call it only with arguments of the same types as the examples, and with no tuples.
        """
        values: list[Any] = []
        return self._entry(_flatten(examples, values), values)

    def is_compiled(self, *examples: Any) -> bool:
        """Whether a call with arguments of these kinds would need no compiling."""
        kind = _flatten(examples, [])
        with self._failures_reported():
            return kind in self._entries or self._cached(kind) is not None

    def _entry(self, kind: Kind, values: list[Any]) -> "_Entry":
        if kind not in self._entries:
            with _compiling, self._failures_reported():
                if kind not in self._entries:  # another thread may have just made it
                    self._entries[kind] = _Entry(self._cached(kind) or self._compile(kind), values)
        return self._entries[kind]

    @contextmanager
    def _failures_reported(self) -> Iterator[None]:
        """We use private parts of numba and llvmlite, so another version may raise anything."""
        try:
            yield
        except Exception as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            raise NativeCodeError(
                f"numba and llvmlite could not compile {self._title} ({cause}); "
                "install odra1305 again, which brings the versions that it needs"
            ) from error

    def _cached(self, kind: Kind) -> ObjectCode | None:
        from emulator.host.native import cache

        return cache.read(cache.key_of(self._functions, self._extensions, kind))

    def _compile(self, kind: Kind) -> ObjectCode:
        import logging

        if self._title not in _announced:
            _announced.add(self._title)
            logging.getLogger(__name__).warning("compiling %s; later runs skip this", self._title)
        from emulator.host.native import building, cache

        key = cache.key_of(self._functions, self._extensions, kind)
        code = building.build(self._functions, self._extensions, kind)
        cache.write(key, code)
        return code


def native(
    title: str,
) -> Callable[[Callable[_Arguments, _Result]], NativeLoop[_Arguments, _Result]]:
    """A decorator that makes a `NativeLoop` of a function which only Python calls."""
    return lambda function: NativeLoop(function, title)


class _Entry:
    """Object code, loaded into this process."""

    def __init__(self, code: ObjectCode, values: list[Any]) -> None:
        from emulator.host.native.target import load

        self._engine = load(code.data)  # the code lasts only as long as its engine
        self._returns = code.returns
        types: list[Any] = [_C_TYPES.get(type(value), ctypes.py_object) for value in values]
        prototype = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, *types)
        self._function = prototype(self._engine.get_function_address(ENTRY))

    def __call__(self, *values: Any) -> Any:
        results = _Results() if self._returns else None
        if self._function(results, *values):
            raise RuntimeError("a native loop raised an exception; run it as Python to see which")
        if results is None:
            return None
        numbers = struct.unpack_from(self._returns, results)
        return numbers if len(numbers) > 1 else numbers[0]


def _flatten(value: Any, values: list[Any]) -> Kind:
    """The kind of an argument. Its numbers and arrays are added to `values`."""
    if isinstance(value, np.ndarray):
        values.append(value)
        return np.ndarray, value.dtype, value.ndim, value.flags.c_contiguous
    if isinstance(value, tuple):
        return type(value), *[_flatten(item, values) for item in value]
    for kind, accepted in _NUMBERS:
        if isinstance(value, accepted):
            values.append(kind(value))
            return (kind,)
    raise TypeError(f"a native loop cannot take a {type(value).__name__}")
