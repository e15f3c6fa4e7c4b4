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
_LAST_OPERAND_COLUMN = 72
_LABEL_COLUMNS = 6

# `clean` moves the characters of `nH` text to Unicode's private area, so that nothing takes their
# commas or spaces for syntax. `reveal` moves them back.
HIDDEN_TEXT = r"[0-9]+H([\ue000-\ue03f]+)"
_REVEAL = {0xE000 + code: character for code, character in enumerate(CHARACTERS)}
_HIDE = {
    typed: chr(hidden)
    for hidden, capital in _REVEAL.items()
    for typed in (capital, capital.lower())
}
_PLAIN_PUNCTUATION = str.maketrans("‘’−–", "''--")  # undoes a word processor's quotes and dashes

_NAME = re.compile(NAME)
_FUNCTION_CODE = re.compile(r"[01][0-7][0-7]")
_TEXT_OR_COMMENT = re.compile(r"(?<![\w#.])([0-9]+)[Hh]|\[")  # the 5H of 5HHELLO, or a [
_COMMENT_LINE = re.compile(r"\s*#(?![A-Za-z0-9])")  # a # that starts no directive and no number
_DIRECTIVE = re.compile(r"\s*(#[A-Z]+)(.*)")
_LABEL_WITH_COLON = re.compile(rf"\s*({NAME}):(.*)")
_OPERAND_START = re.compile(r"[0-9A-Z#']")
_PLAIN_ORDER = re.compile(r" +([A-Z]+) +([A-Z0-9#'*(][ -Z_]*)")  # in capitals, with no label

# Columns 73-80 look like a sequence number if two blanks come before them. They also do after one
# blank, if the operand starts in column 16 and they have the usual form, such as MAPA0010.
_SEQUENCE = re.compile(r".{70}  [A-Z0-9 ]{1,8}|.{14} \S.{55} [A-Z0-9]{4}[0-9]{4}")
# The usual form again, straight after an operand that ends in column 72.
_TOUCHING_SEQUENCE = re.compile(r".{14} \S.{55}[^-+*,/][A-Z0-9]{4}[0-9]{4}")


class LineFields(NamedTuple):
    """A line's fields. `operation` is a mnemonic, an octal code or a #DIRECTIVE; data has none."""

    label: str = ""
    operation: str = ""
    rest: str = ""


def parse_line(line: str, in_code: bool, in_deck: bool = False) -> LineFields:
    """The fields of a line. Among data, a name in column 1 is a label even if it is a mnemonic.

    `in_deck` says that other lines have sequence numbers. Columns 73-80 are then taken for one
    even in a doubtful case.
    """
    order = in_code and len(line) <= _LAST_OPERAND_COLUMN and _PLAIN_ORDER.fullmatch(line)
    if order and order[1] in MNEMONICS and not _TEXT_OR_COMMENT.search(order[2]):
        return LineFields("", order[1], order[2].rstrip())  # a fast path for the commonest line
    if _COMMENT_LINE.match(line):
        return LineFields()
    text = clean(line)
    if _has_sequence_number(text, in_deck):
        text = text[:_LAST_OPERAND_COLUMN].rstrip()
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
            raise PlanError(f"{found[0]} has a bad count; text has 1 to {_LONGEST_LINE} characters")
        end = found.end() + count
        text = line[found.end() : end].ljust(count)  # a card is blank after its last hole
        if unknown := [character for character in text if character not in _HIDE]:
            raise PlanError(f"{unknown[0]!r} is not in the 6-bit code; use A-Z, digits and signs")
        done += line[: found.end()] + "".join(_HIDE[character] for character in text)
        line = line[end:]
    return (done + line.partition("[")[0]).upper().translate(_PLAIN_PUNCTUATION).rstrip()


def reveal(text: str) -> str:
    """What `clean` hid, as it was."""
    return text.translate(_REVEAL)


def is_card_deck(lines: Iterable[str]) -> bool:
    """Whether any line, other than a comment, plainly has a sequence number."""
    long_lines = (line.rstrip().upper() for line in lines if len(line) > _LAST_OPERAND_COLUMN)
    return any(
        _has_sequence_number(line, in_deck=False)
        for line in long_lines
        if "[" not in line and not _COMMENT_LINE.match(line)
    )


def _has_sequence_number(text: str, in_deck: bool) -> bool:
    if len(text) <= _LAST_OPERAND_COLUMN:
        return False
    if in_deck:
        return bool(_SEQUENCE.fullmatch(text) or _TOUCHING_SEQUENCE.fullmatch(text))
    # After a comma or a sign, what stands there is the last value of a wide table.
    is_unfinished = text[:_LAST_OPERAND_COLUMN].rstrip().endswith((",", "+", "-"))
    return bool(_SEQUENCE.fullmatch(text)) and not is_unfinished


def _take_label(text: str, in_code: bool) -> tuple[str, str]:
    """The label, which may be empty, and the rest of the line."""
    if with_colon := _LABEL_WITH_COLON.match(text):
        return with_colon[1], with_colon[2]
    if not text[:1].strip():
        return "", text
    first, rest = _first_word(text)
    if _first_word(rest)[0] not in MNEMONICS and in_code:
        if first in MNEMONICS:  # an order that starts in column 1
            return "", text
        touching = first[_LABEL_COLUMNS:]  # a label of six letters may touch its operation
        if touching in MNEMONICS or (_FUNCTION_CODE.fullmatch(touching) and " " in rest):
            first, rest = text[:_LABEL_COLUMNS], text[_LABEL_COLUMNS:]
    if _NAME.fullmatch(first):
        return first, rest
    if first[0].isalpha() and not re.search(r"[(,]", first):
        raise PlanError(f"{reveal(first)} cannot be a label; use a letter, then A-Z and digits")
    return "", text


def _first_word(text: str) -> tuple[str, str]:
    first, *rest = text.split(maxsplit=1) or [""]
    return first, "".join(rest)
