"""A program unit's variables, read from the store by name and type."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import Decimal, localcontext
from difflib import get_close_matches

from emulator.errors import CoreError
from emulator.fortran.types import Type, element_field
from emulator.host.text import counted
from emulator.plan.errors import PlanError
from emulator.plan.expressions import evaluate
from emulator.plan.source_map import Bound, Stored, UnitMap, VariableMap
from emulator.plan.syntax import NAME
from emulator.processor.processor import Processor
from emulator.processor.registers import NARROW, WIDE
from emulator.words import floating
from emulator.words.characters import CHARACTERS_PER_WORD, decode_text
from emulator.words.double import decode_double
from emulator.words.word import Words, signed

FEW_ELEMENTS = 8

_REFERENCE = re.compile(rf"({NAME})(?:\((.+)\))?")
_DOUBLE_DIGITS = 22


@dataclass(frozen=True)
class Value:
    """A scalar, an array element or a whole array, as it is now.

    `name` has any subscripts or bounds. `words` are the addresses that it lies on. A whole array's
    `text` has only its first elements.
    """

    name: str
    type: str
    text: str
    words: range = range(0)
    is_array: bool = False

    def __str__(self) -> str:
        return f"{self.type} {self.name} = {self.text}"


class Variables:
    """One unit's variables. An argument shows what the unit was last called with."""

    def __init__(self, unit: UnitMap, processor: Processor) -> None:
        self._unit, self._store = unit, processor.store
        self._address_mask = WIDE if processor.extended_addressing else NARROW

    def all(self) -> list[Value]:
        """Every variable. If one cannot be read, its text gives the reason."""
        return [self.whole(variable) for variable in self._unit.variables]

    def value(self, reference: str, most: int = FEW_ELEMENTS) -> Value:
        """`X`, `A(2,I+1)`, or `A` with `most` of its elements."""
        variable, index = self._find(reference)
        if index is None and variable.bounds:
            return self._array(variable, most)
        return self._element(variable, index or 0)

    def elements(self, reference: str, count: int) -> list[Value]:
        """Up to `count` elements in the order of storage, from `A(3)` or from the start of `A`."""
        variable, first = self._find(reference)
        size, first = self._size(variable), first or 0
        stop = first + count if size is None else min(first + count, size)
        return [self._element(variable, index) for index in range(first, stop)]

    def whole(self, variable: VariableMap) -> Value:
        """Like `value`, but if the variable cannot be read, its text gives the reason."""
        try:
            return self.value(variable.name)
        except CoreError as error:
            return Value(variable.name, _type_name(variable), f"unknown ({error})")

    def _find(self, reference: str) -> tuple[VariableMap, int | None]:
        """The variable, and the element that any subscripts choose, counted from 0."""
        parts = _REFERENCE.fullmatch("".join(reference.upper().split()))
        if not parts:
            raise PlanError(f"{reference!r} is not a variable; write it as X or A(2,I)")
        variable = self._unit.variable(parts[1])
        if variable is None:
            raise self._no_variable(parts[1])
        if parts[2] is None:
            return variable, None
        subscripts = [evaluate(text, self._integer) for text in parts[2].split(",")]
        return variable, self._index(variable, subscripts)

    def _no_variable(self, name: str) -> PlanError:
        close = get_close_matches(name, [variable.name for variable in self._unit.variables], 1)
        remedy = f"did you mean {close[0]}?" if close else "check its spelling"
        return PlanError(
            f"{name} is not defined in {self._unit.name}, or is a PARAMETER or is never used, "
            f"and so has no place in the store; {remedy}"
        )

    def _integer(self, name: str) -> int:
        variable = self._unit.variable(name)
        if variable is None or variable.type != Type.INTEGER or variable.bounds:
            raise PlanError(f"{name} is not an INTEGER variable, so it cannot be a subscript")
        return self._integer_at(self._start(variable)[0])

    def _integer_at(self, address: int) -> int:
        return int(signed(int(self._words(range(address, address + 1))[0])))

    def _bound(self, bound: Bound) -> int | None:
        return self._integer_at(bound.address) if isinstance(bound, Stored) else bound

    def _bounds(self, variable: VariableMap) -> list[tuple[int, int | None]]:
        """A dummy array that is declared A(1) has an assumed size, by old custom."""
        bounds = [(self._bound(low) or 0, self._bound(high)) for low, high in variable.bounds]
        if variable.indirect and variable.bounds and variable.bounds[-1] == (1, 1):
            bounds[-1] = 1, None
        return bounds

    def _size(self, variable: VariableMap) -> int | None:
        extents = []
        for low, high in self._bounds(variable):
            if high is None:
                return None
            extents.append(max(high - low + 1, 0))
        return math.prod(extents)

    def _declared(self, variable: VariableMap) -> str:
        bounds = [
            ("" if low == 1 else f"{low}:") + ("*" if high is None else str(high))
            for low, high in self._bounds(variable)
        ]
        return f"{variable.name}({','.join(bounds)})" if bounds else variable.name

    def _index(self, variable: VariableMap, subscripts: list[int]) -> int:
        bounds, declared = self._bounds(variable), self._declared(variable)
        if len(subscripts) != len(bounds):
            takes = counted(len(bounds), "subscript")
            raise CoreError(f"{declared} takes {takes}, not {len(subscripts)}")
        index, stride = 0, 1
        for subscript, (low, high) in zip(subscripts, bounds, strict=True):
            if subscript < low or (high is not None and subscript > high):
                raise CoreError(f"subscript {subscript} is outside {declared}")
            index += (subscript - low) * stride
            stride *= 1 if high is None else high - low + 1
        return index

    def _element_name(self, variable: VariableMap, index: int) -> str:
        subscripts = []
        for low, high in self._bounds(variable):
            index, within = (0, index) if high is None else divmod(index, max(high - low + 1, 1))
            subscripts.append(str(low + within))
        return f"{variable.name}({','.join(subscripts)})" if subscripts else variable.name

    def _start(self, variable: VariableMap) -> tuple[int, int]:
        """The address of its first word, and the position of its first character."""
        if not variable.indirect:
            return variable.address, variable.position
        pointer = int(self._words(range(variable.address, variable.address + 1))[0])
        if not pointer:
            raise CoreError(f"the argument {variable.name} has not been passed yet")
        return pointer & self._address_mask, pointer >> 22

    def _place(self, variable: VariableMap, first: int, count: int) -> tuple[range, slice]:
        """The addresses of some elements. For CHARACTER, also a slice of those words' text."""
        address, position = self._start(variable)
        if variable.type != Type.TEXT:
            start = address + first * variable.element_words
            return range(start, start + count * variable.element_words), slice(0)
        length = max(self._bound(variable.characters) or 0, 0)
        skipped, position = divmod(position + first * length, CHARACTERS_PER_WORD)
        words = -(-(position + count * length) // CHARACTERS_PER_WORD)
        start = address + skipped
        return range(start, start + words), slice(position, position + count * length)

    def _words(self, addresses: range) -> Words:
        if addresses.stop > len(self._store):
            raise CoreError(f"word {addresses.stop - 1} is outside the store")
        return self._store[addresses.start : addresses.stop]

    def _element(self, variable: VariableMap, index: int) -> Value:
        addresses, characters = self._place(variable, index, 1)
        words = self._words(addresses)
        if variable.type == Type.TEXT:
            text = "'" + decode_text(words)[characters].replace("'", "''") + "'"
        else:
            kind = Type(variable.type)
            width = element_field(kind).width
            text, addresses = _number_text(kind, words), addresses[:width]
        return Value(self._element_name(variable, index), _type_name(variable), text, addresses)

    def _array(self, variable: VariableMap, most: int) -> Value:
        size = self._size(variable)
        shown = min(most, 1 if size is None else size)
        texts = [self._element(variable, index).text for index in range(shown)]
        if size is None or shown < size:
            texts.append("…")
        addresses, _ = self._place(variable, 0, 1 if size is None else size)
        name = self._declared(variable)
        return Value(name, _type_name(variable), ", ".join(texts), addresses, is_array=True)


def _type_name(variable: VariableMap) -> str:
    if variable.type != Type.TEXT:
        return variable.type
    length = variable.characters if isinstance(variable.characters, int) else "(*)"
    return f"CHARACTER*{length}"


def _number_text(kind: Type, words: Words) -> str:
    first, *others = words.tolist()
    if kind is Type.INTEGER:
        return str(signed(first))
    if kind is Type.LOGICAL:
        return ".TRUE." if first else ".FALSE."
    if kind is Type.COMPLEX:
        return f"({_real_text(first, others[0])}, {_real_text(others[1], others[2])})"
    if kind is Type.REAL or others[0] & floating.FLAG:
        return _real_text(first, others[0])
    exact = decode_double(words)
    with localcontext(prec=_DOUBLE_DIGITS):
        return _with_point(f"{Decimal(exact.numerator) / exact.denominator:g}").replace("E", "D")


def _real_text(first: int, second: int) -> str:
    """A REAL that arithmetic did not make probably holds text or packed numbers: show its words."""
    mantissa, scale = floating.split(first, second)
    text = _with_point(f"{mantissa * 2.0**scale:.11g}")
    if floating.round_real(mantissa, scale) == (first, second):
        return text
    note = "overflow flag set" if second & floating.FLAG else "not normalised"
    return f"{text} ({note}: #{first:08o} #{second:08o}, 8H{decode_text([first, second])})"


def _with_point(number: str) -> str:
    digits, letter, exponent = number.upper().partition("E")
    return digits + ("" if "." in digits else ".0") + letter + exponent
