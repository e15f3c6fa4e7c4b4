"""The 6-bit character code: four characters to a word, the first at the top.

Source: the ICL 1900 character set at www.icl1900.co.uk.
"""

import unicodedata

import numpy as np
from numpy.typing import ArrayLike

from emulator.words.errors import WordError
from emulator.words.word import Words, as_words

CHARACTERS = "0123456789:;<=>? !\"#£%&'()*+,-./@ABCDEFGHIJKLMNOPQRSTUVWXYZ[$]↑←"
CHARACTERS_PER_WORD = 4
SPACE = CHARACTERS.index(" ")

_SHIFTS = np.array([18, 12, 6, 0], np.int32)
_CODES = {c: code for code, letter in enumerate(CHARACTERS) for c in (letter, letter.lower())}
_CODE_POINTS = np.array([ord(character) for character in CHARACTERS], "<u4")
_LOOK_ALIKES = str.maketrans("Ł′″−–×\t^_|", "L'\"--X ↑←!")  # ASCII once had ↑ and ← for ^ and _


def split_characters(words: Words) -> Words:
    """The 6-bit codes in these words; the last axis becomes four times as long."""
    codes = (words[..., np.newaxis] >> _SHIFTS) & 0o77
    return codes.reshape(*words.shape[:-1], words.shape[-1] * CHARACTERS_PER_WORD)


def join_characters(codes: Words) -> Words:
    """The words for 6-bit codes, whose last axis is a multiple of four long."""
    fours = codes.reshape(*codes.shape[:-1], codes.shape[-1] // 4, CHARACTERS_PER_WORD)
    return np.asarray((fours << _SHIFTS).sum(axis=-1), np.int32)


def encode_text(text: str, words: int | None = None) -> Words:
    """Text as words, filled with spaces. Small letters become capitals: the code has no others."""
    needed = -(-len(text) // CHARACTERS_PER_WORD)
    room = (needed if words is None else words) * CHARACTERS_PER_WORD
    if len(text) > room:
        raise WordError(f"{text!r} has {len(text)} characters; shorten it to {room}")
    try:
        codes = [_CODES[character] for character in text.ljust(room)]
    except KeyError as missing:
        raise WordError(
            f"{missing} (character {text.index(missing.args[0]) + 1} of {text[:40]!r}) is not in "
            "the 6-bit code; use A-Z, digits and common punctuation"
        ) from None
    return join_characters(np.array(codes, np.int32))


def decode_text(words: ArrayLike) -> str:
    """The characters in these words, trailing spaces included."""
    return _CODE_POINTS[split_characters(as_words(words).ravel())].tobytes().decode("utf-32-le")


def printable(text: str) -> str:
    """The nearest that a printer or console can show: `Śnieżka` is `SNIEZKA`, the unknown `?`."""
    letters = unicodedata.normalize("NFD", text.upper().translate(_LOOK_ALIKES))
    return "".join(c if c in _CODES else "?" for c in letters if not unicodedata.combining(c))
