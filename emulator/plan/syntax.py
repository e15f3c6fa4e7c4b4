"""One line of PLAN, split into its fields.

A card has the label in columns 1-6, the operation in 7-12, the accumulator in 13-15, the operand
in 16-72 and a sequence number in 73-80. Spaces separate those fields on nearly every card, so we
read by spaces, and go by columns only where two fields touch.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from emulator.plan.errors import PlanError
from emulator.processor.table import ORDERS
from emulator.words.characters import CHARACTERS

NAME = r"[A-Z][A-Z0-9_]*"
MNEMONICS = frozenset(order.name for order in ORDERS)

_LONGEST_LINE = 1000
_FUNCTION_CODE = re.compile(r"[01][0-7][0-7]")
_TEXT_OR_COMMENT = re.compile(r"(?<![\w#.])([0-9]+)[Hh]|\[")
# Text is moved to Unicode's private area, so that nothing takes its commas or spaces for syntax.
_HIDE = {c: chr(0xE000 + code) for code, big in enumerate(CHARACTERS) for c in (big, big.lower())}
_REVEAL = {0xE000 + code: character for code, character in enumerate(CHARACTERS)}
_AS_TYPED = str.maketrans("‘’−–", "''--")
HIDDEN_TEXT = r"[0-9]+H([\ue000-\ue03f]+)"
_COMMENT_LINE = re.compile(r"\s*#(?![A-Za-z0-9])")
_DIRECTIVE = re.compile(r"\s*(#[A-Z]+)(.*)")
_NAME = re.compile(NAME)
_LABEL_WITH_COLON = re.compile(rf"\s*({NAME}):(.*)")
_OPERAND_START = re.compile(r"[0-9A-Z#']")
_PLAIN_ORDER = re.compile(r" +([A-Z]+) +([A-Z0-9#'*(][ -Z_]*)")
_SEQUENCE = re.compile(r".{70}  [A-Z0-9 ]{1,8}|.{14} \S.{55} [A-Z0-9]{4}[0-9]{4}")
_TOUCHING_SEQUENCE = re.compile(r".{14} \S.{55}[^-+*,/][A-Z0-9]{4}[0-9]{4}")
_OPERAND_COLUMNS = 72


class LineFields(NamedTuple):
    """A line's fields. `operation` is a mnemonic, an octal code or a #DIRECTIVE; data has none."""

    label: str = ""
    operation: str = ""
    rest: str = ""


def parse_line(line: str, in_code: bool, in_deck: bool = False) -> LineFields:
    """The fields of a line. Among data, a name in column 1 is a label even if it is a mnemonic.

    Only `in_deck`, where other lines have sequence numbers, can one touch the operand.
    """
    order = in_code and len(line) <= _OPERAND_COLUMNS and _PLAIN_ORDER.fullmatch(line)
    if order and order[1] in MNEMONICS and not _TEXT_OR_COMMENT.search(order[2]):
        return LineFields("", order[1], order[2].rstrip())  # the commonest line, by a short way
    if _COMMENT_LINE.match(line):
        return LineFields()
    text = clean(line)
    if _SEQUENCE.fullmatch(text) or (in_deck and _TOUCHING_SEQUENCE.fullmatch(text)):
        text = text[:_OPERAND_COLUMNS].rstrip()
    if directive := _DIRECTIVE.match(text):
        return LineFields("", directive[1], directive[2].strip())
    label, text = _take_label(text, in_code)
    first, rest = _first_word(text)
    if first in MNEMONICS and (in_code or rest[:1].isalnum()):
        return LineFields(label, first, rest)
    if _FUNCTION_CODE.fullmatch(first) and _OPERAND_START.match(rest):
        return LineFields(label, first, rest)
    if _NAME.fullmatch(first) and _OPERAND_START.match(rest):
        return LineFields(label, first, rest)  # a mistyped order, which the assembler will name
    return LineFields(label, "", text.strip())


def clean(line: str) -> str:
    """A line in capitals, with no comment, and with its `nH` text hidden."""
    if len(line) > _LONGEST_LINE:
        raise PlanError(f"the line has over {_LONGEST_LINE} characters; split it")
    done = ""
    while (found := _TEXT_OR_COMMENT.search(line)) and found[1]:
        count = int(found[1])
        if not 1 <= count <= _LONGEST_LINE:
            raise PlanError(f"{found[0]} cannot be; text has 1 to {_LONGEST_LINE} characters")
        end = found.end() + count
        text = line[found.end() : end].ljust(count)  # a card is blank after its last hole
        if unknown := [character for character in text if character not in _HIDE]:
            raise PlanError(f"{unknown[0]!r} is not in the 6-bit code; use A-Z, digits and signs")
        done, line = done + line[: found.end()] + "".join(map(_HIDE.__getitem__, text)), line[end:]
    return (done + line.partition("[")[0]).upper().translate(_AS_TYPED).rstrip()


def reveal(text: str) -> str:
    """What `clean` hid, as it was."""
    return text.translate(_REVEAL)


def is_card_deck(lines: Iterable[str]) -> bool:
    """Whether any line, other than a comment, plainly has a sequence number."""
    long_lines = (line.rstrip().upper() for line in lines if len(line) > _OPERAND_COLUMNS)
    return any(
        _SEQUENCE.fullmatch(line) and "[" not in line and not _COMMENT_LINE.match(line)
        for line in long_lines
    )


def _take_label(text: str, in_code: bool) -> tuple[str, str]:
    if with_colon := _LABEL_WITH_COLON.match(text):
        return with_colon[1], with_colon[2]
    if not text[:1].strip():
        return "", text
    first, rest = _first_word(text)
    if _first_word(rest)[0] not in MNEMONICS and in_code:
        if first in MNEMONICS:
            return "", text
        if first[6:] in MNEMONICS or (_FUNCTION_CODE.fullmatch(first[6:]) and " " in rest):
            first, rest = text[:6], text[6:]
    if _NAME.fullmatch(first):
        return first, rest
    if first[0].isalpha() and not re.search(r"[(,]", first):
        raise PlanError(f"{reveal(first)} cannot be a label; use a letter, then A-Z and digits")
    return "", text


def _first_word(text: str) -> tuple[str, str]:
    first, *rest = text.split(maxsplit=1) or [""]
    return first, "".join(rest)
