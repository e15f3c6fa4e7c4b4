"""What the user types at the monitor: PLAN's own expressions, constants and orders."""

import re

from emulator.monitor.machine import Machine
from emulator.plan.errors import PlanError
from emulator.plan.expressions import Lookup, constants, evaluate
from emulator.plan.instructions import OperandContext, encode_order
from emulator.plan.symbols import undefined
from emulator.plan.syntax import MNEMONICS, clean, parse_line
from emulator.words.real import Real


def number(machine: Machine, text: str) -> int:
    """An expression of the program's labels, X0 to X7, and `*` for the next order's address."""
    return evaluate(clean(text), _lookup(machine, machine.processor.pc))


def count(text: str, default: int) -> int:
    """A number of things, which may be written `1,000,000`."""
    if not text:
        return default
    if not re.fullmatch(r"[0-9][0-9,_]{0,22}", text):
        raise PlanError(f"{text!r} is not a count; write a whole number")
    return int(re.sub("[,_]", "", text))


def words(machine: Machine, text: str, address: int) -> list[int]:
    """The words for an order, or for a list of constants, that is to lie at an address."""
    lookup, statement = _lookup(machine, address), parse_line(" " + text, in_code=True)
    operation = statement.operation
    if not operation or (operation in machine.program.symbols.keys() - MNEMONICS):
        return constants(clean(text), lookup)
    place = OperandContext(lookup, _no_literal, machine.processor.extended_branching)
    return [encode_order(operation, statement.rest, place)]


def real(machine: Machine, text: str) -> tuple[int, int]:
    """A number as a REAL; or its two words, with a comma between them."""
    found = words(machine, text, 0) if "," in text else Real(text).words.tolist()
    if len(found) != 2:
        raise PlanError("A is two words; give a number, or two words with a comma between")
    return found[0], found[1]


def _lookup(machine: Machine, here: int) -> Lookup:
    known = {**{f"X{x}": x for x in range(8)}, **machine.program.symbols, "*": here}

    def lookup(name: str) -> int:
        if name not in known:
            raise undefined(name, known)
        return known[name]

    return lookup


def _no_literal(text: str) -> int:
    raise PlanError("the monitor has no room for literals; deposit the value, and name its address")
