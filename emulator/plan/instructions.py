"""From an order's fields, as PLAN writes them, to its word."""

import re
from collections.abc import Callable, Container
from functools import cache
from typing import NamedTuple

from emulator.plan.errors import PlanError
from emulator.plan.expressions import Lookup, evaluate, within
from emulator.plan.hints import unknown_order
from emulator.plan.syntax import HIDDEN_TEXT, NAME, reveal
from emulator.processor.orders import control
from emulator.processor.orders.branches import RELATIVE_BITS, RELATIVE_MASK
from emulator.processor.orders.shifts import COUNT_BITS, COUNT_MASK
from emulator.processor.registers import NARROW, WIDE
from emulator.processor.table import BRANCH_CODES, ORDERS, Order, OrderForm
from emulator.words.characters import encode_text

EXIT = 0o072
N_MASK = 0o7777
BRANCHES = frozenset(order.name for order in ORDERS if order.code in BRANCH_CODES)

_NEEDS_NO_OPERAND = ("NULL", "LFPZ", "SUSWT", "DISP", "DEL")
# An accumulator or a pair; then a comma, a space or a touching operand. `1 + 2` and `2HOK` are
# operands, with no accumulator.
_ACCUMULATOR = re.compile(r"X?([0-9]{1,2})(?:\s*,\s*|\s+(?![-+*]\s)|(?=['#A-GI-Z]))(\S.*)")
_MODIFIED = re.compile(r"(|.*[^-+*(\s])\s*\(\s*X?([0-9]+)\s*\)")  # TABLE(2), but not 3*(2)
_LEADING_NAME = re.compile(rf"({NAME})\s*(.?)")
_INDIRECT = re.compile(r"\(([^()]*)\)")
_LITERAL = re.compile(r"'([^']*)'\s*([-+][^']*)?")  # '1.5', or '1.5'+1
_TEXT = re.compile(HIDDEN_TEXT)
_REACH = 1 << (RELATIVE_BITS - 1)


class OperandContext(NamedTuple):
    """What an order's operand depends on."""

    lookup: Lookup
    literal: Callable[[str], int]  # the address of these constants
    extended_branching: bool = False
    names: Container[str] = ()
    far_word: Callable[[int], int] | None = None  # the address of a word that holds this target


def encode_order(operation: str, rest: str, place: OperandContext) -> int:
    """The word for an operation and the rest of its line."""
    order, x, operand = _choose(operation, rest, place.names)
    if not operand and order.name not in _NEEDS_NO_OPERAND:
        raise PlanError(f"{operation} needs an operand; write it as `{_example(order)}`")
    field = _branch_field if order.code in BRANCH_CODES else _ordinary_field
    return x << 21 | order.code << 14 | field(order, operand or "0", place)


def literal_in(rest: str) -> str | None:
    """The constants between an operand's quotes."""
    found = re.search(r"'([^']*)'", rest)
    return found[1] if found else None


@cache
def _rows_named(operation: str) -> list[Order]:
    named = [order for order in ORDERS if order.name == operation]
    if operation.isdigit():
        code = int(operation, 8)
        if code in BRANCH_CODES and code & 1:
            raise PlanError(f"a branch has an even code; write {code - 1:03o} and all of its N")
        named = [Order(code, operation, control.null, "", OrderForm.BARE)]
    if not named:
        raise unknown_order(operation)
    return named


def _choose(operation: str, rest: str, names: Container[str]) -> tuple[Order, int, str]:
    """The table's row, X, and the operand's text."""
    named = _rows_named(operation)
    order, fields = named[0], _ACCUMULATOR.fullmatch(rest)
    if not fields or (rest[0] == "X" and _starts_with_a_name(order, fields, names)):
        if order.form is OrderForm.PLAIN:
            raise PlanError(f"{operation} needs an accumulator and an operand: `{_example(order)}`")
        return order, order.x or 0, rest
    x, *second = [within(int(digit), 0, 7, "the accumulator") for digit in fields[1]]
    if second and second[0] != (x + 1) % 8:
        if named[-1].form is not OrderForm.PAIR:
            raise PlanError(f"the accumulator is {fields[1]}, but must be 0 to 7")
        raise PlanError(f"{fields[1]} is not a pair of accumulators; write {x}{(x + 1) % 8}")
    if order.x not in (None, x):
        raise PlanError(f"{operation} takes no accumulator; write it as `{_example(order)}`")
    return named[-1] if second else order, x, fields[2]


def _starts_with_a_name(order: Order, fields: re.Match[str], names: Container[str]) -> bool:
    """Whether what looks like an accumulator, as in `X1SQ` or `X1 (2)`, is a declared name."""
    leading = _LEADING_NAME.match(fields.string)
    if not leading or leading[1] not in names:
        return False
    is_whole_name = leading.end(1) == fields.end(1)
    return not is_whole_name or (order.form is not OrderForm.PLAIN and leading[2] in "(+-")


def _ordinary_field(order: Order, operand: str, place: OperandContext) -> int:
    modifier = 0
    if operand[-1] == ")" and (modified := _MODIFIED.fullmatch(operand)):
        operand = modified[1] or "0"
        modifier = within(int(modified[2]), 0, 3, "the modifier", "; only X1, X2 and X3 modify")
    n = _operand_value(operand, place)
    if order.kind is not None:
        return modifier << 12 | order.kind << COUNT_BITS | within(n, 0, COUNT_MASK, "the shift")
    remedy = "; reach it through a modifier or SMO, or use a literal in quotes"
    return modifier << 12 | within(n, 0, N_MASK, "the operand", remedy)


def _operand_value(operand: str, place: OperandContext) -> int:
    if text := _TEXT.fullmatch(operand):
        letters = reveal(text[1])
        if len(letters) > 2:
            raise PlanError("an operand holds up to two characters; put longer text in quotes")
        return int(encode_text(letters.rjust(4, "0"))[0])
    if "'" not in operand:
        return evaluate(operand, place.lookup)
    literal = _LITERAL.fullmatch(operand)
    if not literal:
        raise PlanError(
            f"{reveal(operand)} is not a literal; check its quotes and any text's count"
        )
    return place.literal(literal[1]) + evaluate(literal[2] or "0", place.lookup)


def _branch_field(order: Order, operand: str, place: OperandContext) -> int:
    indirect = _INDIRECT.fullmatch(operand)
    if operand[-1] == ")" and not indirect and _MODIFIED.fullmatch(operand):
        raise PlanError("a branch cannot be modified; put an SMO before it, or use EXIT")
    target = _operand_value(indirect[1] if indirect else operand, place)
    if order.code == EXIT:
        return within(target, -(1 << 14), NARROW, "the operand") & NARROW
    if not place.extended_branching:
        if indirect:
            raise PlanError("an indirect branch needs extended branches: #PROGRAM NAME (EBM)")
        return within(target, 0, NARROW, "the target", "; use #PROGRAM NAME (EBM)")
    if not indirect:
        distance = target - place.lookup("*")
        if -_REACH <= distance < _REACH or place.far_word is None:
            remedy = "; put the target in a word, and branch through it, as in `BRN (WORD)`"
            return within(distance, -_REACH, _REACH - 1, "the distance", remedy) & RELATIVE_MASK
        target = place.far_word(within(target, 0, WIDE, "the target"))
    return 1 << RELATIVE_BITS | within(target, 0, RELATIVE_MASK, "the target's word")


def _example(order: Order) -> str:
    operand = "LABEL" if order.code in BRANCH_CODES else "N"
    accumulator = " 1" if order.form is OrderForm.PLAIN else ""
    return f"{order.name}{accumulator} {operand}"
