"""The one order table. The processor, assembler, disassembler, monitor and docs all read it."""

from collections.abc import Callable
from enum import Enum, auto
from functools import cache
from typing import NamedTuple, TypeAlias

from emulator.processor.orders import (
    arithmetic,
    branches,
    characters,
    control,
    logic,
    reals,
    shifts,
)
from emulator.processor.registers import Registers, Store

Handler: TypeAlias = Callable[[Registers, Store, int, int, int], None]

BRANCH_CODES = range(0o050, 0o100)


class OrderForm(Enum):
    """How PLAN writes an order."""

    PLAIN = auto()  # LDX 1 N(M)
    BARE = auto()  # STOZ N(M): the accumulator may be left out
    PAIR = auto()  # SLL 45 N(M): it names X and X*
    LETTERS = auto()  # SUSWT 2HOK


class Order(NamedTuple):
    """One name for a function code. `x` or a shift's `kind` is set where the name implies it."""

    code: int
    name: str
    handler: Handler
    effect: str
    form: OrderForm = OrderForm.PLAIN
    x: int | None = None
    kind: int | None = None


def _adds(code: int, names: str, handler: Handler, to: str, source: str) -> list[Order]:
    sums = (f"{source} + C", f"{to} + {source} + C", f"−{source} − C", f"{to} − {source} − C")
    return [
        Order(code + carries + step, name + suffix, handler, f"{to} = {sums[step]}{note}")
        for carries, suffix, note in ((0, "", ""), (4, "C", ", in 23 bits; C = the carry"))
        for step, name in enumerate(names.split())
    ]


def _logic(code: int, names: str, handler: Handler, to: str, source: str) -> list[Order]:
    operations = zip(names.split(), ("and", "or", "exclusive-or"), strict=True)
    return [
        Order(code + step, name, handler, f"{to} = {to} {operation} {source}")
        for step, (name, operation) in enumerate(operations)
    ]


def _shifts(code: int, names: str, way: str) -> list[Order]:
    kinds = ("circularly", "logically", "arithmetically", "arithmetically, undoing an overflow")
    lengths = (
        (shifts.shift_single, "X", OrderForm.PLAIN),
        (shifts.shift_double, "X, X*", OrderForm.PAIR),
    )
    return [
        Order(code + step, name, handler, f"shift {what} {way} {kinds[kind]}", form, kind=kind)
        for step, (handler, what, form) in enumerate(lengths)
        for kind, name in enumerate(names.split())
    ]


def _by_x(code: int, handler: Handler, form: OrderForm, **effects: str) -> list[Order]:
    return [
        Order(code, name, handler, effect, form, x)
        for x, (name, effect) in enumerate(effects.items())
    ]


FAMILIES: dict[str, list[Order]] = {
    "Add, subtract and compare": [
        *_adds(0o000, "LDX ADX NGX SBX", arithmetic.add_to_x, "X", "n"),
        *_adds(0o010, "STO ADS NGS SBS", arithmetic.add_to_store, "n", "X"),
        *_adds(0o100, "LDN ADN NGN SBN", arithmetic.add_literal, "X", "N"),
        Order(0o026, "TXU", arithmetic.compare, "set C if X ≠ n"),
        Order(0o027, "TXL", arithmetic.compare, "C = whether X < n + C, unsigned"),
    ],
    "Multiply and divide": [
        Order(0o040, "MPY", arithmetic.multiply, "X, X* = X × n"),
        Order(0o041, "MPR", arithmetic.multiply, "X, X* = X × n + 2²², which rounds X"),
        Order(0o042, "MPA", arithmetic.multiply, "X, X* = X × n + X*"),
        Order(0o044, "DVD", arithmetic.divide, "X* = X, X* ÷ n, rounded down; X = the remainder"),
        Order(0o045, "DVR", arithmetic.divide, "as DVD, but rounded to the nearest"),
        Order(0o046, "DVS", arithmetic.divide, "as DVD, but of X* alone"),
    ],
    "Logic, parts of words and blocks": [
        *_logic(0o020, "ANDX ORX ERX", logic.logic_to_x, "X", "n"),
        *_logic(0o030, "ANDS ORS ERS", logic.logic_to_store, "n", "X"),
        *_logic(0o120, "ANDN ORN ERN", logic.logic_literal, "X", "N"),
        Order(0o025, "LDEX", logic.load_exponent, "X = the low 9 bits of n"),
        Order(0o033, "STOZ", logic.deposit, "n = 0", OrderForm.BARE),
        Order(0o035, "DEX", logic.deposit, "the low 9 bits of n = those of X"),
        Order(0o036, "DSA", logic.deposit, "the low 12 bits of n = those of X"),
        Order(0o037, "DLA", logic.deposit, "the low 15 bits of n = those of X"),
        Order(0o124, "LDCT", logic.load_count, "X = N as a count, in B0-B8"),
        Order(0o126, "MOVE", logic.move, "copy N words from the address in X to that in X*"),
        Order(0o127, "SUM", logic.check_sum, "X = the sum of N words from the address in X*"),
    ],
    "Characters": [
        Order(0o024, "LDCH", characters.load_character, "X = the character of n"),
        Order(0o034, "DCH", characters.deposit_character, "the character of n = that of X"),
        Order(0o043, "CDB", characters.decimal_to_binary, "X, X* = 10 × X, X* + a digit, or set C"),
        Order(0o047, "CBD", characters.binary_to_decimal, "the next digit of the fraction X, X*"),
        Order(0o116, "MVCH", characters.move_characters, "copy N characters, as MOVE does words"),
        Order(0o125, "MODE", characters.set_mode, "Z = the low bit of N", OrderForm.BARE),
    ],
    "Shifts": [
        *_shifts(0o110, "SLC SLL SLA", "left"),
        *_shifts(0o112, "SRC SRL SRA SRAV", "right"),
    ],
    "Branches": [
        Order(0o050, "BZE", branches.branch_on_x, "jump if X is zero"),
        Order(0o052, "BNZ", branches.branch_on_x, "jump if X is not zero"),
        Order(0o054, "BPZ", branches.branch_on_x, "jump if X is positive or zero"),
        Order(0o056, "BNG", branches.branch_on_x, "jump if X is negative"),
        Order(0o060, "BUX", branches.branch_on_index, "step X a word; jump while it has a count"),
        Order(0o062, "BDX", branches.branch_on_index, "as BUX, by two words"),
        Order(0o064, "BCHX", branches.branch_on_character, "as BUX, by a character"),
        Order(0o066, "BCT", branches.branch_on_count, "take 1 from X's address; jump unless 0"),
        Order(0o070, "CALL", branches.call, "X = the link, with V and Z; clear V; jump"),
        Order(0o072, "EXIT", branches.leave, "jump to the link in X plus N; bring back V and Z"),
        *_by_x(
            0o074,
            branches.branch_on_flag,
            OrderForm.BARE,
            BRN="jump",
            BVS="jump if V is set",
            BVSR="jump if V is set; clear it",
            BVC="jump if V is clear",
            BVCR="jump if V is clear; clear it",
            BCS="jump if C is set; clear it",
            BCC="jump if C is clear; clear it",
            BVCI="jump if V is clear; invert it",
        ),
        Order(
            0o076,
            "BFP",
            branches.branch_on_floating,
            "jump, for X = 0 to 5, if A = 0, A ≠ 0, A ≥ 0, A < 0, its flag is clear, or set",
        ),
    ],
    "Floating point": [
        Order(0o114, "NORM", reals.normalise, "X, X* = the fraction X × 2^(N − 256), as a REAL"),
        Order(0o115, "NORM", reals.normalise, "the same, of the fraction X, X*", OrderForm.PAIR),
        Order(
            0o130, "FLOAT", reals.to_floating, "A = the mid-point number in n, n+1", OrderForm.BARE
        ),
        Order(0o131, "FIX", reals.to_fixed, "n, n+1 = A as a mid-point number", OrderForm.BARE),
        Order(0o132, "FAD", reals.calculate, "A = A + n", OrderForm.BARE),
        Order(0o133, "FSB", reals.calculate, "A = A − n", OrderForm.BARE),
        Order(0o134, "FMPY", reals.calculate, "A = A × n", OrderForm.BARE),
        Order(0o135, "FDVD", reals.calculate, "A = A ÷ n", OrderForm.BARE),
        Order(0o136, "LFP", reals.load_floating, "A = n, n+1", OrderForm.BARE),
        Order(0o136, "LFPZ", reals.load_floating, "A = 0", OrderForm.BARE, x=1),
        Order(0o137, "SFP", reals.store_floating, "n, n+1 = A", OrderForm.BARE),
        Order(0o137, "SFPZ", reals.store_floating, "n, n+1 = A; then A = 0", OrderForm.BARE, x=1),
    ],
    "Control": [
        Order(
            0o023, "OBEY", control.obey, "carry out the order n as if it stood here", OrderForm.BARE
        ),
        Order(0o117, "SMO", control.supplement, "add n to the next order's N", OrderForm.BARE),
        Order(0o123, "NULL", control.null, "nothing", OrderForm.BARE),
    ],
    "Executive": [
        Order(0o150, "SUSBY", control.executive, "wait for unit X of type N"),
        Order(0o151, "REL", control.executive, "give up unit X of type N"),
        Order(0o152, "DIS", control.executive, "disengage unit X of type N"),
        Order(0o156, "ALLOT", control.executive, "ask for unit X of type N; word 9 is the reply"),
        Order(0o157, "PERI", control.executive, "a transfer on unit X, with its control area at N"),
        *_by_x(
            0o160,
            control.executive,
            OrderForm.BARE,
            SUSTY="type the message that n names, and halt",
            DISTY="type the message that n names",
            DELTY="type the message that n names, and end",
        ),
        *_by_x(
            0o161,
            control.executive,
            OrderForm.LETTERS,
            SUSWT="type the two characters in N, and halt",
            DISP="type the two characters in N",
            DEL="type the two characters in N, and end",
        ),
        Order(0o165, "GIVE", control.executive, "X = the date, the time or the store's size"),
        Order(
            0o167,
            "FORT",
            control.executive,
            "FORTRAN's service N: input, output or a fault (ours)",
            OrderForm.BARE,
        ),
    ],
}

ORDERS = [order for family in FAMILIES.values() for order in family]


def function_code(word: int) -> int:
    """F. A branch's is always even, since the odd bit belongs to its N."""
    code = (word >> 14) & 0o177
    return code & ~1 if code in BRANCH_CODES else code


def handler_of(code: int) -> Handler:
    """What obeys a function code. One that has no name goes to the Executive."""
    return next((order.handler for order in ORDERS if order.code == code), control.executive)


def order_of(word: int) -> Order | None:
    """The name that fits a word best, if it has one."""
    return _order_of(function_code(word), (word >> 21) & 7, (word >> shifts.COUNT_BITS) & 3)


@cache
def _order_of(code: int, x: int, kind: int) -> Order | None:
    fitting = [o for o in ORDERS if o.code == code and o.x in (None, x) and o.kind in (None, kind)]
    return fitting[-1] if fitting else None
