"""Looking at words before anything is known of them: as a table, as text, or by a search."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emulator.archive.sources import WordSource
from emulator.errors import OdraError
from emulator.words.characters import CHARACTERS_PER_WORD, decode_text, encode_text
from emulator.words.packing import Packing, pack_words
from emulator.words.real import Real, exact_value, real_view
from emulator.words.word import SIGN_BIT, WORD_MASK, Words, integer_words, signed

_BATCH_WORDS = 1 << 16
_TEXT_LINE_WORDS = 20
_INTEGER = re.compile(r"[-+]?[0-9]{1,7}")
# The digits and the exponent are limited, so that any match is in the range of a REAL.
_REAL = re.compile(r"[-+]?([0-9]{1,20}([.,][0-9]*)?|\.[0-9]+)([EeDd][-+]?[0-4]?[0-9])?")


class Window(NamedTuple):
    """Words `start` to `stop` of a tape record, or of a dump, whose `tape_record` is 0."""

    tape_record: int
    words: Words
    start: int
    stop: int


class Sought(NamedTuple):
    """Something to find: 6-bit codes, or else any REAL within a tolerance of a value."""

    what: str
    codes: bytes = b""
    value: float = 0.0
    tolerance: float = 0.0


def windows(source: WordSource, offset: int, count: int | None) -> list[Window]:
    """The words from `offset` in a dump or in each tape record, up to `count` in all."""
    found, left = [], count
    for number, words in source.runs.items():
        stop = len(words) if left is None else min(len(words), offset + left)
        shows_empty_record = not offset and left != 0
        if stop > offset or shows_empty_record:
            found.append(Window(number, words, offset, stop))
            left = None if left is None else left - (stop - offset)
    if offset and not found:
        longest = max(map(len, source.runs.values()), default=0)
        where = "its longest record" if source.tape else "it"
        raise OdraError(f"{source.name}: {where} has {longest:,} words; lower --offset")
    return found


def word_rows(window: Window) -> Iterator[dict[str, Any]]:
    """Each word's readings. Its REAL is the one that it makes with the next word."""
    for start in range(window.start, window.stop, _BATCH_WORDS):
        stop = min(start + _BATCH_WORDS, window.stop)
        words, reals = window.words[start:stop], _reals(window.words[start : stop + 1])
        is_regular = (reals.normalised & ~reals.flagged).tolist()
        values, text = reals.to_float().tolist(), decode_text(words)
        for index, word in enumerate(words.tolist()):
            has_pair = index < len(values)
            yield {
                "offset": start + index,
                "octal": f"{word:08o}",
                "integer": signed(word),
                "real": values[index] if has_pair else None,
                "real_is_regular": is_regular[index] if has_pair else None,
                "characters": text[CHARACTERS_PER_WORD * index : CHARACTERS_PER_WORD * (index + 1)],
            }


def text_lines(window: Window, line_words: int | None) -> Iterator[str]:
    """The characters: a line for a tape record, and otherwise lines as long as a card."""
    whole = max(1, window.stop - window.start)
    step = line_words or (whole if window.tape_record else _TEXT_LINE_WORDS)
    for start in range(window.start, window.stop, step):
        yield decode_text(window.words[start : min(start + step, window.stop)]).rstrip(" ")


def sought_text(text: str) -> Sought:
    """Text, in either case."""
    if not text:
        raise OdraError("there is no text to find; give --find one or more characters")
    return Sought(f"text {text.upper()!r}", _codes(encode_text(text))[: len(text)])


def sought_words(words: list[int], what: str) -> Sought:
    """Some words, one after another."""
    if not words:
        raise OdraError("there are no words to find; give --find-octal one or more")
    return Sought(what, _codes(np.array(words, np.int32) & WORD_MASK))


def sought_integer(number: int) -> Sought:
    """An INTEGER."""
    return sought_words(integer_words([number]).tolist(), f"INTEGER {number}")


def sought_real(typed: str) -> Sought:
    """Any REAL that rounds to the digits typed. A whole number means itself."""
    text = typed.replace(",", ".").upper().replace("D", "E")
    exact = exact_value(text)
    value, last_digit = float(Real(exact)), int(Decimal(text).as_tuple().exponent)
    tolerance = 10.0 ** max(min(last_digit, 80), -100) / 2 if "." in text else 0.0
    return Sought(f"REAL {typed}", value=value, tolerance=tolerance)


def sought_for(typed: str) -> list[Sought]:
    """What --find looks for: the text; and if it is a number, that INTEGER and REAL too."""
    sought = [sought_text(typed)]
    if _INTEGER.fullmatch(typed) and -SIGN_BIT <= int(typed) < SIGN_BIT:
        sought.append(sought_integer(int(typed)))
    if _REAL.fullmatch(typed):
        sought.append(sought_real(typed))
    return sought


def find(found_in: list[Window], sought: list[Sought]) -> Iterator[dict[str, Any]]:
    """Each place at which something stands, at any character, and across a tape's records."""
    if not found_in:
        return
    parts = [window.words[window.start : window.stop] for window in found_in]
    ends, codes = np.cumsum([len(part) for part in parts]), _codes(np.concatenate(parts))
    for each in sought:
        for place in _exact_places(codes, each.codes) if each.codes else _real_places(codes, each):
            word, character = divmod(place, CHARACTERS_PER_WORD)
            index = int(np.searchsorted(ends, word, side="right"))
            window = found_in[index]
            offset = window.stop - int(ends[index] - word)
            around = decode_text(window.words[max(0, offset - 2) : offset + 6])
            yield {
                "what": each.what,
                "tape_record": window.tape_record or None,
                "offset": offset,
                "character": character,
                "octal": f"{window.words[offset]:08o}",
                "context": around,
            }


def _codes(words: Words) -> bytes:
    return pack_words(words, Packing.CHARS)


def _reals(words: Words) -> Real:
    return real_view(np.stack([words[:-1], words[1:]], axis=-1))


def _exact_places(codes: bytes, wanted: bytes) -> Iterator[int]:
    place = codes.find(wanted)
    while place >= 0:
        yield place
        place = codes.find(wanted, place + 1)


def _real_places(codes: bytes, sought: Sought) -> Iterator[int]:
    step, width = _BATCH_WORDS * CHARACTERS_PER_WORD, 2 * CHARACTERS_PER_WORD
    for start in range(0, len(codes) - width + 1, step):
        part: NDArray[Any] = np.frombuffer(codes[start : start + step + width - 1], np.uint8)
        part = part.astype(np.int32)
        words = part[:-3] << 18 | part[1:-2] << 12 | part[2:-1] << 6 | part[3:]  # at each character
        pairs = np.stack([words[:-CHARACTERS_PER_WORD], words[CHARACTERS_PER_WORD:]], axis=-1)
        near = np.flatnonzero(
            np.abs(real_view(pairs).to_float() - sought.value) <= sought.tolerance
        )
        yield from (start + near[real_view(pairs[near]).normalised]).tolist()
