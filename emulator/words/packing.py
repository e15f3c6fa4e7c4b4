"""The five ways in which 24-bit words are kept in a host file."""

import re
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from emulator.words.characters import join_characters, split_characters
from emulator.words.errors import WordError
from emulator.words.word import WORD_BYTES, WORD_MASK, Words, as_words


class Packing(StrEnum):
    """How words are laid out as bytes."""

    BE24 = "be24"  # three bytes, high byte first
    LE32 = "le32"  # four bytes, low byte first, as SIMH has them
    BE32 = "be32"  # four bytes, high byte first
    CHARS = "chars"  # a 6-bit character in each of four bytes
    OCTAL = "octal"  # text


_OCTAL_WORDS_PER_LINE = 8
_NOT_AN_OCTAL_WORD = re.compile(rb"(?<!\S)(?!#?[0-7]{1,8}(?!\S))\S{1,20}")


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
            return split_characters(flat).astype(np.uint8).tobytes()
        case Packing.OCTAL:
            return _to_octal(flat)


def unpack_words(data: bytes, packing: Packing | str = Packing.BE24) -> Words:
    """Host bytes as words. Bytes or bits that would be lost are an error."""
    packing = Packing(packing)
    if packing is Packing.OCTAL:
        return _from_octal(data)
    size = WORD_BYTES if packing is Packing.BE24 else 4
    if spare := len(data) % size:
        raise WordError(
            f"byte {len(data) - spare} starts a word that is cut short: {packing} takes {size} "
            f"bytes a word, and there are {len(data)}"
        )
    if packing is Packing.BE24:
        return widen(data)
    units = np.frombuffer(data, {"le32": "<u4", "be32": ">u4", "chars": "u1"}[packing])
    limit = 0o77 if packing is Packing.CHARS else WORD_MASK
    if units.size and units.max() > limit:
        place = int(np.argmax(units > limit)) * units.itemsize
        raise WordError(f"byte {place} has bits set that {packing} leaves clear")
    words = units.astype(np.int32)
    return join_characters(words) if packing is Packing.CHARS else words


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
    if bad := _NOT_AN_OCTAL_WORD.search(data):
        line = data.count(b"\n", 0, bad.start()) + 1
        shown = bad.group().decode("ascii", "replace")
        raise WordError(f"line {line}: {shown!r} is not a word of up to eight octal digits")
    return np.array([int(word, 8) for word in data.replace(b"#", b"").split()], np.int32)
