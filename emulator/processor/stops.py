"""Why a run ended."""

from dataclasses import dataclass
from enum import StrEnum


class Reason(StrEnum):
    """The kinds of stop."""

    LIMIT = "limit"
    EXECUTIVE = "executive"  # only on a bare processor
    HALTED = "halted"
    DELETED = "deleted"
    BREAKPOINT = "breakpoint"
    WATCHPOINT = "watchpoint"
    INTERRUPTED = "interrupted"
    OUTPUT_LIMIT = "output_limit"
    ILLEGAL = "illegal"
    NOT_EMULATED = "not_emulated"
    OUTSIDE_STORE = "outside_store"
    ENDLESS_OBEY = "endless_obey"
    PERIPHERAL = "peripheral"
    FAULT = "fault"  # one that a FORTRAN program's own checks found


ENDINGS = frozenset({Reason.HALTED, Reason.DELETED})
"""The program stopped because it meant to."""

PAUSES = frozenset({Reason.LIMIT, Reason.BREAKPOINT, Reason.WATCHPOINT, Reason.INTERRUPTED})
"""The program was stopped from outside, and could go on."""

_PHRASES = {
    Reason.LIMIT: "the order limit was reached",
    Reason.EXECUTIVE: "an order for the Executive",
    Reason.OUTPUT_LIMIT: "the output limit was reached",
    Reason.ILLEGAL: "illegal order",
    Reason.OUTSIDE_STORE: "address outside the store",
    Reason.ENDLESS_OBEY: "endless OBEY chain",
    Reason.PERIPHERAL: "peripheral failure",
}


@dataclass(frozen=True)
class Stop:
    """The end of a run: why, at which order's address, and after how many orders of that run."""

    reason: Reason
    address: int
    orders: int = 0
    detail: str = ""

    def __str__(self) -> str:
        phrase = _PHRASES.get(self.reason, self.reason.replace("_", " "))
        text = f"{phrase} at #{self.address:o}"
        return f"{text}: {self.detail}" if self.detail else text
