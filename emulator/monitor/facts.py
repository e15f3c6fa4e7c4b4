"""The values that one order worked on and gave, under the field names that `wording` lists."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from emulator.executive.services import Served
from emulator.executive.transfer import Device
from emulator.plan.instructions import N_MASK
from emulator.plan.program import Program
from emulator.processor.orders.characters import character_of, position_of
from emulator.processor.orders.logic import block_length
from emulator.processor.orders.shifts import COUNT_MASK
from emulator.processor.processor import InHand, State
from emulator.processor.registers import NARROW, WIDE, double, following
from emulator.words import floating
from emulator.words.characters import CHARACTERS
from emulator.words.word import Words, signed

_NEAR = 16  # a word is named after a label that is fewer than this many words before it
_LITERAL = re.compile(r"[^'\[]*('.+?')(?:[\s(\[]|$)")  # the first quoted text before any comment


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
    """`X3`, `TOTAL`, `TOTAL+1` or `#55`. An empty name stops the search for a nearby label."""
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
    """Each literal as it was written, by its address. A stored program has lost that text."""
    if program.literals_at is None:
        return {}
    names: dict[int, str] = {}
    for line in program.lines:
        written = _LITERAL.match(line.text)
        if written and len(line.words) == 1 and not program.is_data(line.address or 0):
            address = line.words[0] & N_MASK
            if address >= program.literals_at:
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
        "written": order.word & N_MASK,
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
    facts |= _values(before, x, n, position, mark="")
    facts |= _values(after, x, n, position, mark="2")
    if served:
        facts |= {
            "message": served.message,
            "unit": x if served.unit is None else served.unit,
            "mode": _mode(served),
            "moved": served.reply & NARROW,
            "device": "" if served.device is None else Term(served.device.name),
        }
    return facts


def _values(moment: Moment, x: int, n: int, position: int, mark: str) -> dict[str, object]:
    """The fields that have one value before the order and another after it."""
    state = moment.state
    accumulators = moment.word(x), moment.word(following(x))
    addressed = moment.word(n), moment.word((n + 1) & moment.data_mask)
    values: dict[str, object] = {
        f"D{mark}": double(*accumulators),
        f"XR{mark}": real_text(*accumulators),
        f"A{mark}": real_text(*state.floating),
        f"R{mark}": real_text(*addressed),
        f"M{mark}": f"{double(*addressed) / (1 << 23):.14g}",
        f"character{mark}": CHARACTERS[character_of(addressed[0], position)],
        f"C{mark}": int(state.carry),
        f"V{mark}": int(state.overflow),
        f"Z{mark}": int(state.zero_suppression),
    }
    for letter, word in (("X", accumulators[0]), ("Y", accumulators[1]), ("N", addressed[0])):
        values[f"{letter}{mark}"] = signed(word)
        values[f"{letter}{mark}u"] = word
        values[f"{letter}{mark}o"] = f"#{word:08o}"
    return values


def _mode(served: Served) -> Term | None:
    """The wording's key for what a PERI did. A paper device has only mode 0."""
    if served.device is None:
        return None
    mode = served.mode if served.device in (Device.DISK, Device.MAGNETIC_TAPE) else 0
    return Term(f"{served.device.name} {mode:o}")
