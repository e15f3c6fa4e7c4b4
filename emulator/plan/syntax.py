"""One line of PLAN, split into its fields.

A card has the label in columns 1-6, the operation in 7-12, the accumulator in 13-15, the operand
in 16-72 and a sequence number in 73-80. Spaces separate those fields on nearly every card, so we
read by spaces, and go by columns only where two fields touch.
"""

import re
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


class LineFields(NamedTuple):
    """A line's fields. `operation` is a mnemonic, an octal code or a #DIRECTIVE; data has none."""

    label: str = ""
    operation: str = ""
    rest: str = ""


def parse_line(line: str, in_code: bool) -> LineFields:
    """The fields of a line. Among data, a name in column 1 is a label even if it is a mnemonic."""
    if re.match(r"\s*#(?![A-Za-z0-9])", line):
        return LineFields()
    text = _without_sequence(clean(line))
    if directive := re.match(r"\s*(#[A-Z]+)(.*)", text):
        return LineFields("", directive[1], directive[2].strip())
    label, text = _take_label(text, in_code)
    first, rest = _first_word(text)
    if first in MNEMONICS and (in_code or rest[:1].isalnum()):
        return LineFields(label, first, rest)
    if _FUNCTION_CODE.fullmatch(first) and re.match(r"[0-9A-Z#']", rest):
        return LineFields(label, first, rest)
    if re.fullmatch(NAME, first) and re.match(r"[0-9A-Z#']", rest):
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


def _without_sequence(text: str) -> str:
    if re.fullmatch(r".{70}  [A-Z0-9 ]{1,8}|.{14} \S.{55}[^-+*,/][A-Z0-9]{4}[0-9]{4}", text):
        return text[:72].rstrip()
    return text


def _take_label(text: str, in_code: bool) -> tuple[str, str]:
    if with_colon := re.match(rf"\s*({NAME}):(.*)", text):
        return with_colon[1], with_colon[2]
    if not text[:1].strip():
        return "", text
    first, rest = _first_word(text)
    if _first_word(rest)[0] not in MNEMONICS and in_code:
        if first in MNEMONICS:
            return "", text
        if first[6:] in MNEMONICS or (_FUNCTION_CODE.fullmatch(first[6:]) and " " in rest):
            first, rest = text[:6], text[6:]
    if re.fullmatch(NAME, first):
        return first, rest
    if first[0].isalpha() and not re.search(r"[(,]", first):
        raise PlanError(f"{reveal(first)} cannot be a label; use a letter, then A-Z and digits")
    return "", text


def _first_word(text: str) -> tuple[str, str]:
    first, *rest = text.split(maxsplit=1) or [""]
    return first, "".join(rest)
