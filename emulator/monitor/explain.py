"""One step, and what it did in plain words. The words themselves are in `wording`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from emulator.executive.services import Served
from emulator.executive.transfer import ENDED, READ, WRITE
from emulator.monitor.facts import BareAddress, LiteralName, Moment, Term, facts_of
from emulator.monitor.wording import ENGLISH, Wording
from emulator.plan.disassembler import disassemble_word
from emulator.plan.instructions import N_MASK
from emulator.processor.orders.reals import SWAPPED
from emulator.processor.orders.shifts import COUNT_BITS
from emulator.processor.processor import InHand
from emulator.processor.stops import Reason, Stop
from emulator.processor.table import BRANCH_CODES, Order, OrderForm, function_code, order_of
from emulator.words.floating import FLAG
from emulator.words.word import signed

OBEY, SMO = 0o023, 0o117
_ADDING_CODES = {*range(0o020), *range(0o100, 0o110)}
_SHIFT_CODES = range(0o110, 0o114)
_COUNT_MASKS = {"BUX": 0o777, "BDX": 0o777, "BCHX": 0o177}


@dataclass(frozen=True)
class Step:
    """One order: where it stood, what it was, and which words it changed (address: old, new).

    `stop` is set if the program stopped at it, or with it.
    """

    address: int
    word: int
    order: str
    changed: Mapping[int, tuple[int, int]]
    stop: Stop | None
    sentences: tuple[str, ...]
    facts: Mapping[str, object] = field(repr=False)

    def explanation(self, wording: Wording = ENGLISH) -> str:
        """What it did, with the real values."""
        values = {name: _worded(value, wording) for name, value in self.facts.items()}
        return " ".join(filter(None, (wording[key].format(**values) for key in self.sentences)))


def observe(
    before: Moment,
    after: Moment,
    in_hand: InHand,
    names: Mapping[int, str],
    served: Served | None = None,
    stop: Stop | None = None,
) -> Step:
    """The step that led from one moment to the next."""
    address, extended = before.state.pc, before.state.extended_branching
    word = before.word(address)
    text = disassemble_word(word, address, extended_branching=extended, names=names)
    if function_code(word) == SMO:
        second = before.word(address + 1)
        text += "; " + disassemble_word(
            second, address + 1, extended_branching=extended, names=names
        )
    if stop and after.state.orders == before.state.orders:  # the order was not obeyed
        why = () if stop.reason is Reason.INTERRUPTED else (stop.reason.value,)
        return Step(address, word, text, {}, stop, why, {})
    places = (before.store != after.store).nonzero()[0].tolist()
    changed = {at: (before.word(at), after.word(at)) for at in places}
    facts = facts_of(before, after, in_hand, served, names)
    facts["order"] = disassemble_word(in_hand.word, extended_branching=extended, names=names)
    sentences = (
        *_approach(before, in_hand, facts),
        *_effect(before, after, in_hand, served, facts),
    )
    return Step(address, word, text, changed, stop, sentences, facts)


def _approach(before: Moment, in_hand: InHand, facts: dict[str, Any]) -> Iterator[str]:
    """How SMO, OBEY and a modifier led to the order and its operand."""
    word = before.word(before.state.pc)
    if function_code(word) == SMO:
        modifier = (word >> 12) & 3
        source = (word & N_MASK) + (before.word(modifier) if modifier else 0)
        facts["supplement"] = signed(before.word(source & before.data_mask))
        yield "supplemented"
        word = before.word(before.state.pc + 1)
    if function_code(word) == OBEY:
        yield "obeyed"
    if function_code(in_hand.word) not in BRANCH_CODES and (in_hand.word >> 12) & 3:
        yield "modified"


def _effect(
    before: Moment, after: Moment, in_hand: InHand, served: Served | None, facts: dict[str, Any]
) -> Iterator[str]:
    order = _order_obeyed(in_hand)
    yield _key(order, (in_hand.word >> 21) & 7, served, facts)
    if before.state.carry and (order.code in _ADDING_CODES or order.name == "TXL"):
        yield "carry_in"
    if order.name in _COUNT_MASKS and not before.state.extended_addressing:
        facts["count"] = (facts["X2u"] >> 15) & _COUNT_MASKS[order.name]
        yield "count_left"
    yield from _flags(before, after, order, facts)
    if order.code in BRANCH_CODES:
        length = 2 if function_code(before.word(before.state.pc)) == SMO else 1
        yield "no_jump" if after.state.pc == before.state.pc + length else "jump"


def _order_obeyed(in_hand: InHand) -> Order:
    """The order's row in the table.

    A shift's kind is in its operand, so a modifier can change it. A left shift of kind 3 has no
    row, and acts as kind 2.
    """
    word = in_hand.word
    if function_code(word) in _SHIFT_CODES:
        word = (word & ~N_MASK) | (in_hand.operand & N_MASK)
    order = order_of(word) or order_of(word & ~(1 << COUNT_BITS))
    assert order, "an order that was obeyed has a name"
    return order


def _key(order: Order, x: int, served: Served | None, facts: dict[str, Any]) -> str:
    """The wording's key for the order's main sentence."""
    name = order.name
    if order.code in _ADDING_CODES:
        return name.removesuffix("C")
    if order.form is OrderForm.PAIR:
        return f"{name} pair"
    if name in ("FSB", "FDVD") and x & SWAPPED:
        return f"{name} swapped"
    if name in ("LFP", "SFP") and x & 1:
        return f"{name}Z"
    if name == "BFP":
        return f"BFP {x}"
    if name in ("DVD", "DVR", "DVS") and facts["N"] == 0:
        return "by_zero"
    if name == "FDVD" and float(facts["R"]) == 0:
        return "by_zero"
    if name == "CDB" and not facts["character"].isdigit():
        return "not_digit"
    return _executive_key(name, served) if served else name


def _executive_key(name: str, served: Served) -> str:
    if name == "ALLOT" and served.reply:
        return "ALLOT refused"
    if name == "PERI" and served.reply & ENDED:
        return "PERI ended"
    if name == "PERI" and served.mode not in (READ, WRITE):
        return "PERI control"
    return name


def _flags(before: Moment, after: Moment, order: Order, facts: dict[str, Any]) -> Iterator[str]:
    old, new = before.state, after.state
    if order.name == "TXL":
        yield "yes" if new.carry else "no"
    elif order.name == "TXU":
        yield "same" if facts["X"] == facts["N"] else "differs"
    elif new.carry and (not old.carry or order.code in _ADDING_CODES):
        yield "carry_set"
    if new.overflow != old.overflow:
        yield "overflow_set" if new.overflow else "overflow_cleared"
    if new.floating[1] & ~old.floating[1] & FLAG:
        yield "flag_set"


def _worded(value: object, wording: Wording) -> object:
    if isinstance(value, BareAddress):
        return wording["word"].format(address=value)
    if isinstance(value, LiteralName):
        return wording["literal"].format(text=value)
    return wording[value] if isinstance(value, Term) else value
