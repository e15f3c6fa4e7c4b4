"""The pieces of a statement whose blanks are gone: lists, and whole-number constants."""

import ast
import operator
import re
from collections.abc import Callable, Mapping

from emulator.words.word import quotient

NAME = r"[A-Z][A-Z0-9_]*"

_LONGEST_EXPRESSION = 100
_LARGEST = 10**18  # far past every limit, and it keeps PARAMETERs from squaring each other for ever
_EXPRESSION = re.compile(rf"(?:[-+*/()]|\b[0-9]++\b|\b{NAME}+)+")
_OPERATORS: dict[type, Callable[[int, int], int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: quotient,
}


def split_outside_brackets(text: str, separator: str) -> list[str]:
    """The parts between those separators that no brackets hold."""
    parts, start, depth = [], 0, 0
    for found in re.finditer(f"[(){separator}]", text):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        if found[0] == separator and not depth:
            parts.append(text[start : found.start()])
            start = found.end()
    return [*parts, text[start:]]


def constant(text: str, parameters: Mapping[str, int]) -> int | None:
    """The value of digits, or of a sum of them and PARAMETERs. None if it is anything else."""
    if len(text) > _LONGEST_EXPRESSION or not _EXPRESSION.fullmatch(text):
        return None
    try:
        tree = ast.parse(re.sub(r"\b0+(?=\d)", "", text), mode="eval")
        return max(-_LARGEST, min(_value(tree.body, parameters), _LARGEST))
    except (SyntaxError, KeyError, ZeroDivisionError):
        return None


def _value(node: ast.expr, parameters: Mapping[str, int]) -> int:
    match node:
        case ast.Constant(value=int(number)):
            return number
        case ast.Name(id=name):
            return parameters[name]
        case ast.UnaryOp(op=ast.USub(), operand=inner):
            return -_value(inner, parameters)
        case ast.BinOp(left=left, op=sign, right=right):
            return _OPERATORS[type(sign)](_value(left, parameters), _value(right, parameters))
    raise SyntaxError
