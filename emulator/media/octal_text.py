"""Octal dumps as people have them: in any encoding, perhaps with addresses, perhaps cut short."""

import re
import warnings
from itertools import islice, pairwise

from emulator.errors import OdraWarning, WordError
from emulator.host.files import PathLike
from emulator.host.text import decode, detect_encoding

_SAMPLE_BYTES = 4096
_FEWEST_LINES = 3
_ADDRESS = re.compile(rb"^[ \t]*#?(\d{1,10}):", re.MULTILINE)
_ADDRESSED = re.compile(rb"^[ \t]*#?(\d{1,10})(?::|(?!\S))([^\n]*)", re.MULTILINE)
_BARE_ADDRESS = re.compile(rb"^[ \t]*\d{1,7}(?:[ \t]+[0-7]{8})+[ \t\r]*$", re.MULTILINE)
_COMMENT = re.compile(rb"\[|#\s")
_CUT_END = re.compile(rb"(?:\s#?[0-7]{8}){3}\s+#?([0-7]{1,7})\Z")


def plain_octal(data: bytes, name: PathLike) -> bytes:
    """Octal text in ASCII, from whatever encoding and blanks an editor gave it."""
    if data.isascii() and detect_encoding(data) == "utf-8" and b"\n" in data:
        return data.rstrip(b"\0")
    return decode(data, name).replace("\xa0", " ").encode()


def without_addresses(text: bytes, name: PathLike) -> bytes:
    """The text less a first column that counts the words. A break in the count is an error."""
    if (base := _address_base(text[:_SAMPLE_BYTES], name)) is None:
        return text
    expected: int | None = None

    def words_only(line: re.Match[bytes]) -> bytes:
        nonlocal expected
        address = _number(line[1], base)
        if address is None or expected not in (None, address):
            number = text.count(b"\n", 0, line.start()) + 1
            raise WordError(
                f"{name}, line {number}: address {line[1].decode()} does not follow from the line "
                "before; restore the missing words, or split the file there"
            )
        expected = address + _count(line[2])
        return line[2]

    return _ADDRESSED.sub(words_only, text)


def drop_addresses(text: bytes) -> bytes:
    """The text less every address that a colon marks, whether they follow on or not."""
    return _ADDRESS.sub(b"", text)


def warn_if_cut(text: bytes, name: PathLike) -> None:
    """A short last word after full ones, with no line end, has probably lost its low digits."""
    if found := _CUT_END.search(text[-64:]):
        _warn(f"{name}: the text seems cut inside its last word, {found[1].decode()}; check it")


def _address_base(sample: bytes, name: PathLike) -> int | None:
    """With no colon, addresses are told by being shorter than the words, and by counting them."""
    marked = bool(_ADDRESS.search(sample))
    if not marked and len(_BARE_ADDRESS.findall(sample)) < _FEWEST_LINES:
        return None
    lines = [line.groups() for line in islice(_ADDRESSED.finditer(sample), _FEWEST_LINES)]
    for base in (8, 10):
        starts = [_number(address, base) for address, _ in lines]
        steps = [None if a is None or b is None else b - a for a, b in pairwise(starts)]
        if None not in starts and steps == [_count(words) for _, words in lines[:-1]]:
            if not marked:
                _warn(f"{name}: the first column counts the words, so it is taken as addresses")
            return base
    return 8 if marked else None


def _number(digits: bytes, base: int) -> int | None:
    return int(digits, base) if max(digits) - ord("0") < base else None


def _count(words: bytes) -> int:
    return len(_COMMENT.split(words, maxsplit=1)[0].replace(b",", b" ").replace(b";", b" ").split())


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)
