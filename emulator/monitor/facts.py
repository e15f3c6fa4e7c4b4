"""The values that one order worked on and gave, under the field names that `wording` lists."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from emulator.executive.services import Served
from emulator.executive.transfer import Device
from emulator.plan.program import Program
from emulator.processor.orders.characters import character_of, position_of
from emulator.processor.orders.logic import block_length
from emulator.processor.orders.shifts import COUNT_MASK
from emulator.processor.processor import InHand, State
from emulator.processor.registers import NARROW, WIDE, double, following
from emulator.words import floating
from emulator.words.characters import CHARACTERS
from emulator.words.word import Words, signed

_NEAR = 16
_LITERAL = re.compile(r"[^'\[]*('.+?')(?:\s|\(|$)")


class Moment(NamedTuple):
    """A processor at one time."""

    state: State
    store: Words

    @property
    def data_mask(self) -> int:
        """The width of a data address."""
        return WIDE if self.state.extended_addressing else NARROW

    def word(self, address: int) -> int:
        """A word, or 0 outside the store: an operand is not always an address."""
        return int(self.store[address]) if address < len(self.store) else 0


class BareAddress(str):
    """An address with no name, which a wording may put in words."""


class LiteralName(str):
    """A literal as it was written, such as `'3000'`, which a wording may put in words."""


class Term(str):
    """A key of the wording, to be replaced by its text."""


def name_of(address: int, names: Mapping[int, str]) -> str:
    """`X3`, `TOTAL`, `TOTAL+1` or `#55`."""
    if address < 8:
        return f"X{address}"
    for offset in range(_NEAR):
        label = names.get(address - offset)
        if isinstance(label, LiteralName):
            return BareAddress(f"#{address:o}") if offset else label
        if label:
            return label + (f"+{offset}" if offset else "")
        if label == "":
            break
    return BareAddress(f"#{address:o}")


def literals_of(program: Program) -> dict[int, str]:
    """Each literal as it was written, by its address. A stored program has no text to tell."""
    names: dict[int, str] = {}
    for line in program.lines if program.literals_at is not None else ():
        written = len(line.words) == 1 and _LITERAL.match(line.text)
        if written and not program.is_data(line.address or 0):
            address = line.words[0] & 0o7777
            if address >= (program.literals_at or 0):
                names.setdefault(address, written[1])
    return names


def real_text(first: int, second: int) -> str:
    """A REAL to the 11 digits that its fraction holds."""
    mantissa, scale = floating.split(first, second)
    return f"{mantissa * 2.0**scale:.11g}"


def facts_of(
    before: Moment, after: Moment, order: InHand, served: Served | None, names: Mapping[int, str]
) -> dict[str, object]:
    """Every field, whether or not this order's sentence uses it."""
    x, n, mask = (order.word >> 21) & 7, order.operand, before.data_mask
    y, position = following(x), position_of(order.word, before.store)
    facts: dict[str, object] = {
        "x": f"X{x}",
        "y": f"X{y}",
        "m": f"X{(order.word >> 12) & 3}",
        "written": order.word & 0o7777,
        "n": n,
        "no": f"#{n:o}",
        "at": name_of(n, names),
        "target": name_of(after.state.pc, names),
        "link": name_of(after.word(x) & (WIDE if before.state.extended_branching else mask), names),
        "source": name_of(before.word(x) & mask, names),
        "destination": name_of(before.word(y) & mask, names),
        "index": after.word(x) & mask,
        "index_position": after.word(x) >> 22,
        "block": block_length(n),
        "places": n & COUNT_MASK,
        "exponent": n - floating.EXPONENT_BIAS,
        "position": position,
    }
    for moment, mark in ((before, ""), (after, "2")):
        state, pair = moment.state, (moment.word(n), moment.word((n + 1) & mask))
        for letter, address in (("X", x), ("Y", y), ("N", n)):
            word = moment.word(address)
            facts[letter + mark], facts[f"{letter}{mark}u"] = signed(word), word
            facts[f"{letter}{mark}o"] = f"#{word:08o}"
        facts |= {
            f"D{mark}": double(moment.word(x), moment.word(y)),
            f"XR{mark}": real_text(moment.word(x), moment.word(y)),
            f"A{mark}": real_text(*state.floating),
            f"R{mark}": real_text(*pair),
            f"M{mark}": f"{double(*pair) / (1 << 23):.14g}",
            f"character{mark}": CHARACTERS[character_of(pair[0], position)],
            f"C{mark}": int(state.carry),
            f"V{mark}": int(state.overflow),
            f"Z{mark}": int(state.zero_suppression),
        }
    if served:
        facts |= {"message": served.message, "unit": x, "mode": _mode(served)}
        facts["moved"] = served.reply & NARROW
        facts["device"] = "" if served.device is None else Term(served.device.name)
    return facts


def _mode(served: Served) -> Term:
    """What a PERI's mode means. Paper has only one mode, so there it is the device that tells."""
    if served.device in (Device.DISK, Device.MAGNETIC_TAPE, None):
        return Term(f"{(served.device or Device.DISK).name} {served.mode:o}")
    return Term(f"{served.device.name} 0")
