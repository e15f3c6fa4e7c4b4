"""Choosing how the run loop runs: as Python at first, and compiled once that is worth its cost.

Both ways run the same source on the same state, so a program cannot tell when the change came.
"""

import operator
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from emulator.host.native.loops import NativeCodeError, NativeLoop
from emulator.processor import loop
from emulator.processor.operands import ARM_FUNCTIONS
from emulator.processor.registers import FIELDS, GO_ON, RECORD, Registers
from emulator.words.word import Words

LOAD_AFTER_SECONDS = 0.05
"""Interpreting for this long costs about as much as loading the compiled loop from the cache."""
COMPILE_AFTER_SECONDS = 2.0
"""Compiling takes several times this, but it happens only once."""

NO_BREAKPOINTS = np.zeros(0, np.uint8)
NOTHING_WATCHED = np.zeros((0, 2), np.int64)

_FIRST_BATCH, _BATCH = 500, 5000
_NATIVE = NativeLoop(
    loop.run,
    "the processor",
    extensions=("emulator.processor.intrinsics", "emulator.processor.arms"),
    uses=ARM_FUNCTIONS,
)
_EXAMPLES = (np.zeros(1, RECORD), np.zeros(1, np.int32), 0, NO_BREAKPOINTS, NOTHING_WATCHED)
_fields_of = operator.attrgetter(*FIELDS)


class Changeover:
    """Runs the loop for all the processors of a process, and counts the time spent interpreting."""

    def __init__(self) -> None:
        self.is_compiled = False
        self._seconds = 0.0
        self._has_tried_cache = self._has_failed = False

    def run(self, cpu: Registers, store: Words, count: int, *traps: Any) -> None:
        """Obey up to `count` orders. It may return early, and the caller then calls it again.

        `traps` are the breakpoints and the watched words, as `loop.run` takes them.
        """
        if self.is_compiled:
            run_compiled(cpu, store, count, *traps)
            return
        # Holding Ctrl-C back takes as long as a few orders. So single steps do without it, and so
        # do the first orders after a stop, since the next call to the Executive often comes soon.
        if count <= _FIRST_BATCH or cpu.signal != GO_ON:
            self._interpret(cpu, store, min(count, _FIRST_BATCH), traps)
        else:
            with _ctrl_c_held():
                self._interpret(cpu, store, min(count, _BATCH), traps)
        if self._seconds >= LOAD_AFTER_SECONDS and not self._has_failed:
            self._change_if_worth_it()

    def _change_if_worth_it(self) -> None:
        """Load or compile the loop. If that fails, go on interpreting."""
        try:
            is_worth_it = self._seconds >= COMPILE_AFTER_SECONDS
            if not is_worth_it and not self._has_tried_cache:
                self._has_tried_cache = True
                is_worth_it = _NATIVE.is_compiled(*_EXAMPLES)
            if is_worth_it:
                _compiled_loop()
                self.is_compiled = True
        except NativeCodeError as error:
            import logging

            self._has_failed = True
            logging.getLogger(__name__).warning("the run goes on, but slowly: %s", error)

    def _interpret(self, cpu: Registers, store: Words, count: int, traps: tuple[Any, ...]) -> None:
        start = time.perf_counter()
        run_interpreted(cpu, store, count, *traps)
        self._seconds += time.perf_counter() - start


def run_interpreted(cpu: Registers, store: Words, count: int, *traps: Any) -> None:
    """`loop.run` as Python. A memoryview gives Python's own ints, which never overflow."""
    loop.run((cpu,), store.data, count, *traps)


def run_compiled(cpu: Registers, store: Words, count: int, *traps: Any) -> None:
    """`loop.run` as machine code."""
    state = np.array([_fields_of(cpu)], RECORD)
    try:
        _compiled_loop()(state, store, count, *traps)
    finally:  # Ctrl-C is raised as soon as the call returns, and the store has changed by then
        Registers.__init__(cpu, *state.item())


@cache
def _compiled_loop() -> Callable[..., None]:
    return _NATIVE.unchecked(*_EXAMPLES)


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Put off a KeyboardInterrupt until the block ends, so that no order is left half done."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed = []
    signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt
