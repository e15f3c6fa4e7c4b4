"""Standard input as a source of cards."""

import io
import signal
import sys
from typing import Any

from emulator.executive.transfer import Refusal
from emulator.processor.stops import Reason


class InterruptibleInput(io.RawIOBase):
    """Standard input, where Ctrl-C stops a program that is waiting for a card.

    During a run, Ctrl-C only asks the machine to stop after the current order. An order that is
    waiting for input would never finish, so the wait has its own handler.

    At a terminal, `prompt` is shown before each line is read.
    """

    def __init__(self, prompt: str = "") -> None:
        super().__init__()
        self._prompt = prompt

    def readable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return sys.stdin.isatty()

    def readinto(self, buffer: Any) -> int:
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            if self._prompt and self.isatty():
                print(self._prompt, end="", file=sys.stderr, flush=True)
            line = sys.stdin.buffer.readline(len(buffer))
        except KeyboardInterrupt:
            raise Refusal("it was waiting for a card", Reason.INTERRUPTED) from None
        finally:
            signal.signal(signal.SIGINT, before)
        buffer[: len(line)] = line
        return len(line)
