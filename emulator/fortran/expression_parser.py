"""The parser of expressions and of the lists made of them. It takes tokens, and gives trees."""

import re
from collections.abc import Callable
from typing import TypeVar

from emulator.fortran import tree
from emulator.fortran.messages import StatementError
from emulator.fortran.tokens import NAME, TEXT_MARK, Scanner
from emulator.fortran.types import Type

MAX_BRACKET_DEPTH = 64
MAX_OPERATOR_CHAIN = 250

_Item = TypeVar("_Item")

# The dot of `1.EQ.2` belongs to the operator.
_NUMBER = re.compile(r"(?:[0-9]+(\.(?![A-Z]+\.)[0-9]*)?|(\.[0-9]+))(?:([ED])[-+]?[0-9]+)?")
_LOGICAL = re.compile(r"\.(TRUE|FALSE)\.")
_OPERATOR = re.compile(r"\.[A-Z]+\.|\*\*|//|==|/=|<=|>=|[-+*/<>]")
_LOOP_CONTROL = re.compile(NAME.pattern + "=(?!=)")
_MODERN = {"==": "EQ", "/=": "NE", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE"}
RELATIONS = frozenset(_MODERN.values())

# How tightly each operator binds.
_NOT, _RELATION, _SIGN, _POWER = 4, 5, 7, 9
_BINDING = {
    "EQV": 1,
    "NEQV": 1,
    "XOR": 1,
    "OR": 2,
    "AND": 3,
    **dict.fromkeys(RELATIONS, _RELATION),
    "//": 6,
    "+": _SIGN,
    "-": _SIGN,
    "*": 8,
    "/": 8,
    "**": _POWER,
}


class ExpressionParser:
    """Reads expressions from one statement."""

    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self._brackets = self._chain = 0

    def expression(self, weakest: int = 1) -> tree.Expression:
        """An expression whose operators all bind at least this tightly."""
        scanner, chain = self.scanner, self._chain
        left = self._signed(weakest)
        while found := _OPERATOR.match(scanner.text, scanner.offset):
            at, operator = scanner.at, _MODERN.get(found[0]) or found[0].strip(".")
            if operator not in _BINDING:
                raise StatementError(
                    at, f"{found[0]} is not an operator here; use .EQ., .LT., .AND., .OR. and so on"
                )
            if _BINDING[operator] < weakest:
                break
            if found[0] in _MODERN or operator in ("//", "EQV", "NEQV", "XOR"):
                scanner.messages.extension(at, f"the operator {found[0]}")
            self._chain += 1
            if self._chain > MAX_OPERATOR_CHAIN:
                raise StatementError(
                    at,
                    f"over {MAX_OPERATOR_CHAIN} operators follow each other; split the statement",
                )
            scanner.offset = found.end()
            # Only ** groups from the right.
            right = self.expression(min(_BINDING[operator] + 1, _POWER))
            left = tree.Binary(at, operator, left, right)
        self._chain = chain
        return left

    def bracketed(self) -> tree.Expression:
        """An expression in brackets, as after IF."""
        self.scanner.expect("(")
        value = self.expression()
        self.scanner.expect(")")
        return value

    def commas(self, read: Callable[[], _Item]) -> tuple[_Item, ...]:
        """One or more items with commas between them."""
        items = [read()]
        while self.scanner.take(","):
            items.append(read())
        return tuple(items)

    def in_brackets(self, read: Callable[[], _Item]) -> tuple[_Item, ...]:
        """A list of one or more items in brackets."""
        self._open()
        items = self.commas(read)
        self._close()
        return items

    def name(self) -> tree.Name:
        """A name."""
        return tree.Name(self.scanner.at, self.scanner.name())

    def label(self) -> tree.LabelReference:
        """A statement's label."""
        return tree.LabelReference(self.scanner.at, self.scanner.digits("a label"))

    def reference(self) -> tree.Name | tree.Applied | tree.Substring:
        """A name, with any subscripts or arguments, and any substring."""
        scanner = self.scanner
        whole: tree.Name | tree.Applied = self.name()
        if scanner.take("()"):
            whole = tree.Applied(whole.at, whole.name, ())
        elif scanner.peek("(") and not self._is_substring():
            whole = tree.Applied(whole.at, whole.name, self.in_brackets(self._argument))
        if not (scanner.peek("(") and self._is_substring()):
            return whole
        scanner.messages.extension(scanner.at, "substrings")
        self._open()
        first = None if scanner.peek(":") else self.expression()
        scanner.expect(":")
        last = None if scanner.peek(")") else self.expression()
        self._close()
        return tree.Substring(whole.at, whole, first, last)

    def star_or_expression(self) -> tree.Expression:
        """A bound, a length, a channel or a format, any of which may be `*`."""
        at = self.scanner.at
        return tree.Star(at) if self.scanner.take("*") else self.expression()

    def loop_control(self) -> tree.LoopControl:
        """`I = 1, N` or `I = 1, N, 2`."""
        variable = self.name()
        self.scanner.expect("=")
        start = self.expression()
        self.scanner.expect(",")
        limit = self.expression()
        step = self.expression() if self.scanner.take(",") else None
        return tree.LoopControl(variable, start, limit, step)

    def list_item(self) -> tree.Expression:
        """An item of a READ, WRITE or DATA list, which may be an implied DO."""
        scanner, at = self.scanner, self.scanner.at
        if not scanner.peek("(") or not self._is_implied_do():
            return self.expression()
        self._open()
        items = []
        while not _LOOP_CONTROL.match(scanner.text, scanner.offset):
            items.append(self.list_item())
            scanner.expect(",")
        if not items:
            raise scanner.missing("an item to repeat, as in (A(I), I = 1, N),")
        control = self.loop_control()
        self._close()
        return tree.ImpliedDo(at, tuple(items), control)

    def constant(self) -> tree.Expression:
        """A value in a DATA statement, where `/` and `*` are not operators."""
        at = self.scanner.at
        for sign in "+-":
            if self.scanner.take(sign):
                return tree.Unary(at, sign, self._primary())
        return self._primary()

    def _signed(self, weakest: int) -> tree.Expression:
        scanner, at = self.scanner, self.scanner.at
        if scanner.take(".NOT."):
            return tree.Unary(at, "NOT", self.expression(_NOT))
        if not scanner.peek(("+", "-")):
            return self._primary()
        if weakest > _SIGN:
            scanner.messages.extension(at, "a sign straight after an operator")
        sign = scanner.text[scanner.offset]
        scanner.offset += 1
        return tree.Unary(at, sign, self.expression(max(weakest, _SIGN + 1)))

    def _primary(self) -> tree.Expression:
        scanner, at = self.scanner, self.scanner.at
        if NAME.match(scanner.text, scanner.offset):
            return self.reference()
        if number := scanner.match(_NUMBER):
            if number[3] == "D":
                return tree.Literal(at, Type.DOUBLE_PRECISION, number[0])
            return tree.Literal(at, Type.REAL if any(number.groups()) else Type.INTEGER, number[0])
        if scanner.take(TEXT_MARK):
            return tree.Text(at, *scanner.texts[at.offset])
        if logical := scanner.match(_LOGICAL):
            return tree.Literal(at, Type.LOGICAL, logical[1])
        if not scanner.peek("("):
            raise scanner.missing("a number, a name or a bracket")
        self._open()
        inner = self.expression()
        value = (
            tree.Binary(at, ",", inner, self.expression())
            if scanner.take(",")
            else tree.Unary(at, "()", inner)
        )
        self._close()
        return value

    def _argument(self) -> tree.Expression:
        at = self.scanner.at
        if self.scanner.take("*") or self.scanner.take("&"):
            return tree.LabelReference(at, self.label().number)
        return self.expression()

    def _is_substring(self) -> bool:
        scanner = self.scanner
        if ":" not in scanner.text:
            return False
        return scanner.find_outside_brackets(":", scanner.offset + 1) is not None

    def _is_implied_do(self) -> bool:
        scanner = self.scanner
        equals = scanner.find_outside_brackets("=", scanner.offset + 1)
        return equals is not None and scanner.find_outside_brackets(",", equals) is not None

    def _open(self) -> None:
        self._brackets += 1
        if self._brackets > MAX_BRACKET_DEPTH:
            raise StatementError(
                self.scanner.at,
                f"brackets can be nested {MAX_BRACKET_DEPTH} deep; split the statement",
            )
        self.scanner.expect("(")

    def _close(self) -> None:
        self.scanner.expect(")")
        self._brackets -= 1
