"""From an order's fields, as PLAN writes them, to its word."""

import re
from collections.abc import Callable
from difflib import get_close_matches
from typing import NamedTuple

from emulator.plan.errors import PlanError
from emulator.plan.expressions import Lookup, evaluate, within
from emulator.plan.syntax import HIDDEN_TEXT, MNEMONICS, reveal
from emulator.processor.orders import control
from emulator.processor.orders.branches import RELATIVE_BITS, RELATIVE_MASK
from emulator.processor.orders.shifts import COUNT_BITS, COUNT_MASK
from emulator.processor.registers import NARROW
from emulator.processor.table import BRANCH_CODES, ORDERS, Order, OrderForm
from emulator.words.characters import encode_text

EXIT = 0o072
N_MASK = 0o7777

_NEEDS_NO_OPERAND = ("NULL", "LFPZ", "SUSWT", "DISP", "DEL")
_ACCUMULATOR = re.compile(r"X?([0-9]{1,2})(?:\s*,\s*|\s+(?![-+*]\s)|(?=['#A-GI-Z]))(\S.*)")
_MODIFIED = re.compile(r"(|.*[^-+*(\s])\s*\(\s*X?([0-9]+)\s*\)")


class OperandContext(NamedTuple):
    """What an order's operand depends on."""

    lookup: Lookup
    literal: Callable[[str], int]  # the address of these constants
    extended_branching: bool = False


def encode_order(operation: str, rest: str, place: OperandContext) -> int:
    """The word for an operation and the rest of its line."""
    order, x, operand = _choose(operation, rest)
    if not operand and order.name not in _NEEDS_NO_OPERAND:
        raise PlanError(f"{operation} needs an operand; write it as `{_example(order)}`")
    field = _branch_field if order.code in BRANCH_CODES else _ordinary_field
    return x << 21 | order.code << 14 | field(order, operand or "0", place)


def literal_in(rest: str) -> str | None:
    """The constants between an operand's quotes."""
    found = re.search(r"'([^']*)'", rest)
    return found[1] if found else None


def unknown_order(operation: str) -> PlanError:
    """The error for a name that is not in the order table."""
    close = get_close_matches(operation, sorted(MNEMONICS), 1)
    remedy = f"did you mean {close[0]}?" if close else "a label starts in column 1"
    return PlanError(f"{operation} is not an order; {remedy}")


def _choose(operation: str, rest: str) -> tuple[Order, int, str]:
    """The table's row, X, and the operand's text."""
    named = [order for order in ORDERS if order.name == operation]
    if operation.isdigit():
        code = int(operation, 8)
        if code in BRANCH_CODES and code & 1:
            raise PlanError(f"a branch has an even code; write {code - 1:03o} and all of its N")
        named = [Order(code, operation, control.null, "", OrderForm.BARE)]
    if not named:
        raise unknown_order(operation)
    order, fields = named[0], _ACCUMULATOR.fullmatch(rest)
    if not fields:
        if order.form is OrderForm.PLAIN:
            raise PlanError(f"{operation} needs an accumulator and an operand: `{_example(order)}`")
        return order, order.x or 0, rest
    x, *second = (within(int(digit), 0, 7, "the accumulator") for digit in fields[1])
    if second and second[0] != (x + 1) % 8:
        raise PlanError(f"{fields[1]} is not a pair of accumulators; write {x}{(x + 1) % 8}")
    if order.x not in (None, x):
        raise PlanError(f"{operation} takes no accumulator; write it as `{_example(order)}`")
    return named[-1] if second else order, x, fields[2]


def _ordinary_field(order: Order, operand: str, place: OperandContext) -> int:
    modifier = 0
    if modified := _MODIFIED.fullmatch(operand):
        operand, modifier = modified[1] or "0", within(int(modified[2]), 0, 3, "the modifier")
    n = _operand_value(operand, place)
    if order.kind is not None:
        return modifier << 12 | order.kind << COUNT_BITS | within(n, 0, COUNT_MASK, "the shift")
    remedy = "; reach it through a modifier or SMO, or use a literal in quotes"
    return modifier << 12 | within(n, 0, N_MASK, "the operand", remedy)


def _operand_value(operand: str, place: OperandContext) -> int:
    if text := re.fullmatch(HIDDEN_TEXT, operand):
        letters = reveal(text[1])
        if len(letters) > 2:
            raise PlanError("an operand holds up to two characters; put longer text in quotes")
        return int(encode_text(letters.rjust(4, "0"))[0])
    if "'" not in operand:
        return evaluate(operand, place.lookup)
    literal = re.fullmatch(r"'([^']*)'\s*([-+][^']*)?", operand)
    if not literal:
        raise PlanError(
            f"{reveal(operand)} is not a literal; check its quotes and any text's count"
        )
    return place.literal(literal[1]) + evaluate(literal[2] or "0", place.lookup)


def _branch_field(order: Order, operand: str, place: OperandContext) -> int:
    indirect = re.fullmatch(r"\(([^()]*)\)", operand)
    if _MODIFIED.fullmatch(operand) and not indirect:
        raise PlanError("a branch cannot be modified; put an SMO before it, or use EXIT")
    target = _operand_value(indirect[1] if indirect else operand, place)
    if order.code == EXIT:
        return within(target, -(1 << 14), NARROW, "the operand") & NARROW
    if not place.extended_branching:
        if indirect:
            raise PlanError("an indirect branch needs extended branches: #PROGRAM NAME (EBM)")
        return within(target, 0, NARROW, "the target", "; use #PROGRAM NAME (EBM)")
    if indirect:
        return 1 << RELATIVE_BITS | within(target, 0, RELATIVE_MASK, "the target's word")
    reach, remedy = 1 << (RELATIVE_BITS - 1), "; branch through a word, as in `BRN ('FAR')`"
    distance = target - place.lookup("*")
    return within(distance, -reach, reach - 1, "the distance", remedy) & RELATIVE_MASK


def _example(order: Order) -> str:
    operand = "LABEL" if order.code in BRANCH_CODES else "N"
    return f"{order.name}{' 1' * (order.form is OrderForm.PLAIN)} {operand}"
