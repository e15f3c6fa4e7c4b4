"""The five ways in which 24-bit words are kept in a host file."""

import codecs
import re
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.words.characters import split_characters
from emulator.words.errors import WordError
from emulator.words.word import WORD_BYTES, WORD_MASK, Words, as_words


class Packing(StrEnum):
    """How words are laid out as bytes."""

    BE24 = "be24"  # three bytes, high byte first
    LE32 = "le32"  # four bytes, low byte first, as SIMH has them
    BE32 = "be32"  # four bytes, high byte first
    CHARS = "chars"  # a 6-bit character in each of four bytes
    OCTAL = "octal"  # text

    @property
    def word_bytes(self) -> int:
        """The bytes that a word takes. Octal text is written with nine, and read with any."""
        return {"be24": WORD_BYTES, "octal": 9}.get(self, 4)


_OCTAL_WORDS_PER_LINE = 8
_CHUNK = 1 << 20
_BLANKS = bytes.maketrans(b',;"\t\r\n\f\v\x1a', b" " * 9)
_COMMENT = re.compile(rb"(?:\[|#[ \t]|#(?=[\r\n]))[^\r\n]*")  # as PLAN writes them
_NOT_AN_OCTAL_WORD = re.compile(rb"(?<![^ ])(?!#?[0-7]{1,8}(?![^ ]))[^ ]{1,20}")


def pack_words(words: ArrayLike, packing: Packing | str = Packing.BE24) -> bytes:
    """Words as host bytes."""
    flat = as_words(words).ravel()
    match Packing(packing):
        case Packing.BE24:
            triples = np.empty((len(flat), WORD_BYTES), np.uint8)
            triples[:, 0], triples[:, 1], triples[:, 2] = flat >> 16, flat >> 8, flat
            return triples.tobytes()
        case Packing.LE32:
            return flat.astype("<u4").tobytes()
        case Packing.BE32:
            return flat.astype(">u4").tobytes()
        case Packing.CHARS:
            parts = np.array_split(flat, 1 + len(flat) // _CHUNK)
            return b"".join(split_characters(part).astype(np.uint8).tobytes() for part in parts)
        case Packing.OCTAL:
            return _to_octal(flat)


def unpack_words(data: bytes, packing: Packing | str = Packing.BE24) -> Words:
    """Host bytes as words. Bytes or bits that would be lost are an error."""
    packing = Packing(packing)
    if packing is Packing.OCTAL:
        return _from_octal(data)
    size = packing.word_bytes
    if spare := len(data) % size:
        raise WordError(
            f"byte {len(data) - spare} starts a word that is cut short: {packing} takes {size} "
            f"bytes a word, and there are {len(data)}"
        )
    if (place := first_stray_byte(data, packing)) is not None:
        raise WordError(f"byte {place} has bits set that {packing} leaves clear")
    return whole_words(data, packing)


def first_stray_byte(data: bytes, packing: Packing) -> int | None:
    """The first byte with bits that belong to no word of a binary packing."""
    if packing is Packing.BE24:
        return None
    first, step, limit = {"le32": (3, 4, 0), "be32": (0, 4, 0), "chars": (0, 1, 0o77)}[packing]
    stray = np.frombuffer(data, np.uint8)[first::step] > limit
    return first + step * int(stray.argmax()) if stray.any() else None


def whole_words(data: bytes, packing: Packing) -> Words:
    """The words in damaged bytes of a binary packing: stray bits and a cut word are left out."""
    if packing is Packing.BE24:
        return widen(data)
    units = np.frombuffer(data, "<i4" if packing is Packing.LE32 else ">i4", len(data) // 4)
    words = units.astype(np.int32)
    if packing is Packing.CHARS:
        words = (words & 0x003F003F) | (words & 0x3F003F00) >> 2
        return (words & 0xFFF) | (words >> 16) << 12
    words &= WORD_MASK
    return words


def widen(data: bytes) -> Words:
    """Whole three-byte words as an array: the fast path under every read of a disk."""
    count = len(data) // WORD_BYTES
    # Each word is read as four bytes, with the byte before it masked off.
    overlapping = np.ndarray((count,), ">i4", b"\0" + data, strides=(WORD_BYTES,))
    words = overlapping.astype(np.int32)
    words &= WORD_MASK
    return words


def _to_octal(words: Words) -> bytes:
    text = np.full((len(words), 9), ord(" "), np.uint8)
    for digit in range(8):
        text[:, digit] = ord("0") + ((words >> (21 - 3 * digit)) & 7)
    text[_OCTAL_WORDS_PER_LINE - 1 :: _OCTAL_WORDS_PER_LINE, 8] = ord("\n")
    text[-1:, 8] = ord("\n")
    return text.tobytes()


def _from_octal(data: bytes) -> Words:
    """Words set apart by blanks, commas or semicolons, with `#` before them or not."""
    data = _COMMENT.sub(b"", data.removeprefix(codecs.BOM_UTF8))
    text = b" " * 8 + data.translate(_BLANKS) + b" "
    parts, start = [np.empty(0, np.int32)], 8
    while start < len(text):
        end = text.index(b" ", min(start + _CHUNK, len(text) - 1)) + 1
        if (words := _octal_chunk(np.frombuffer(text, np.uint8)[start - 8 : end])) is None:
            bad = _NOT_AN_OCTAL_WORD.search(text, start)
            assert bad
            line = data.count(b"\n", 0, bad.start() - 8) + 1
            shown = bad.group().decode("utf-8", "replace")
            raise WordError(f"line {line}: {shown!r} is not a word of up to eight octal digits")
        parts.append(words)
        start = end
    return np.concatenate(parts)


def _octal_chunk(padded: NDArray[np.uint8]) -> Words | None:
    """The words after the first eight bytes; the eighth and the last are blanks."""
    digits = padded - np.uint8(ord("0"))
    text, is_digit = padded[7:], digits[7:] < 8
    blank = text == ord(" ")
    prefix = (text[1:-1] == ord("#")) & blank[:-2] & is_digit[2:]
    edges = np.flatnonzero(is_digit[1:] != is_digit[:-1])
    last, lengths = edges[1::2] + 7, edges[1::2] - edges[0::2]
    if not (prefix | (blank | is_digit)[1:-1]).all() or lengths.max(initial=0) > 8:
        return None
    words = np.zeros(len(last), np.int32)
    for place in range(8):
        words |= (digits[last - place] * (lengths > place)).astype(np.int32) << 3 * place
    return words
