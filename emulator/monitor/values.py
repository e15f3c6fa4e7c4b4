"""What the user types at the monitor: PLAN's own expressions, constants and orders."""

import re

from emulator.executive.source_level.variables import Value
from emulator.fortran.types import Type, element_field
from emulator.monitor.machine import Machine
from emulator.plan.errors import PlanError
from emulator.plan.expressions import Lookup, constants, evaluate, warn_if_too_small
from emulator.plan.instructions import OperandContext, encode_order
from emulator.plan.symbols import undefined
from emulator.plan.syntax import HIDDEN_TEXT, MNEMONICS, clean, parse_line
from emulator.words.real import Real

_LISTED_ADDRESS = re.compile(r"(?<![\w#])(?=0[0-7]{5}\b)")
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[-+]?[0-9]+)?"
_COMPLEX = re.compile(rf"\(\s*({_NUMBER})\s*,\s*({_NUMBER})\s*\)")
_OCTAL_OR_TEXT = re.compile(rf"#[0-9]+|{HIDDEN_TEXT}")
_INTEGER_ARITHMETIC = re.compile(r"[-+(]*[0-9][-+*()0-9 ]*")
_LOGICALS = {".TRUE.": 1, "T": 1, ".FALSE.": 0, "F": 0}


def address(machine: Machine, text: str) -> int:
    """An expression of the program's labels, X0 to X7, and `*` for the next order's address.

    Six digits that start with 0 are octal, as a listing prints an address.
    """
    return evaluate(_LISTED_ADDRESS.sub("#", clean(text)), _lookup(machine, machine.processor.pc))


def count(text: str, default: int) -> int:
    """A number of things, which may be written `1,000,000`."""
    if not text:
        return default
    if not re.fullmatch(r"[0-9][0-9,_]{0,22}", text):
        raise PlanError(f"{text!r} is not a count; write a whole number")
    return int(re.sub("[,_]", "", text))


def words(machine: Machine, text: str, at: int) -> list[int]:
    """The words for an order, or for a list of constants, that is to lie at an address."""
    lookup, statement = _lookup(machine, at), parse_line(" " + text, in_code=True)
    operation = statement.operation
    if not operation or (operation in machine.program.symbols.keys() - MNEMONICS):
        return constants(clean(text), lookup)
    place = OperandContext(
        lookup, _no_literal, machine.processor.extended_branching, machine.program.symbols
    )
    return [encode_order(operation, statement.rest, place)]


def words_of_type(machine: Machine, variable: Value, text: str) -> list[int]:
    """The words for a FORTRAN variable's new value.

    It is a FORTRAN constant, or else a list of PLAN constants that suit the variable's type.
    """
    by_address = f"name its address, #{variable.words.start:o}, and give words"
    if variable.type.startswith("CHARACTER"):
        raise PlanError(f"{variable.name} is CHARACTER, which may share its words; {by_address}")
    kind = Type(variable.type)
    found = _fortran_constant(kind, text.upper())
    if found is None and all(_suits(kind, item.strip()) for item in clean(text).split(",")):
        found = constants(clean(text), _lookup(machine, variable.words.start))
    if found is None or len(found) != len(variable.words):
        raise PlanError(
            f"{text} is not one value for {variable.type} {variable.name}; give a constant of that "
            f"type, or {by_address}"
        )
    return found


def _suits(kind: Type, constant: str) -> bool:
    """Whether a PLAN constant means what a FORTRAN programmer would take it to mean.

    A name does not, since PLAN gives its address. Nor does `1,5` for a REAL, which is two words.
    """
    if _OCTAL_OR_TEXT.fullmatch(constant):
        return True
    if kind in (Type.INTEGER, Type.LOGICAL):
        return bool(_INTEGER_ARITHMETIC.fullmatch(constant))
    is_real = re.fullmatch(_NUMBER, constant) and not constant.lstrip("-+").isdigit()
    return bool(is_real) and kind is not Type.DOUBLE_PRECISION


def _fortran_constant(kind: Type, text: str) -> list[int] | None:
    """The words of a constant of this type, or None if the text is not one."""
    if kind is Type.LOGICAL and text in _LOGICALS:
        return [_LOGICALS[text]]
    number = text.replace("D", "E")
    words: list[int] | None = None
    if kind is Type.INTEGER and _INTEGER.fullmatch(number):
        words = element_field(kind).encode(int(number)).tolist()
    elif kind in (Type.REAL, Type.DOUBLE_PRECISION) and re.fullmatch(_NUMBER, number):
        words = element_field(kind).encode(number).tolist()
        warn_if_too_small(number)
    elif kind is Type.COMPLEX and (parts := _COMPLEX.fullmatch(number)):
        words = _real_words(parts[1]) + _real_words(parts[2])
    return words


def real(machine: Machine, text: str) -> tuple[int, int]:
    """A number as a REAL; or its two words, with a comma between them."""
    found = words(machine, text, 0) if "," in text else _real_words(text)
    if len(found) != 2:
        raise PlanError("A is two words; give a number, or two words with a comma between")
    return found[0], found[1]


def _real_words(number: str) -> list[int]:
    warn_if_too_small(number)
    words: list[int] = Real(number).words.tolist()
    return words


def _lookup(machine: Machine, here: int) -> Lookup:
    known = {**{f"X{x}": x for x in range(8)}, **machine.program.symbols, "*": here}

    def lookup(name: str) -> int:
        if name not in known:
            raise undefined(name, known)
        return known[name]

    return lookup


def _no_literal(text: str) -> int:
    raise PlanError("the monitor has no room for literals; deposit the value, and name its address")
