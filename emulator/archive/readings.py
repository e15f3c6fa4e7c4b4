"""The ways to read a word or a pair, and words as people type them."""

import re
from typing import Any

from emulator.errors import WordError
from emulator.plan.disassembler import disassemble_word
from emulator.words.characters import decode_text
from emulator.words.real import Real
from emulator.words.word import WORD_MASK, Words, signed

_TYPED = re.compile(r"(?:[#*]|0o)?([0-7]{1,8})|0x([0-9a-f]{1,6})|0b([01]{1,24})", re.IGNORECASE)


def typed_words(text: str) -> list[int]:
    """Words in octal, with `#` or not, or in hex or binary after `0x` or `0b`."""
    words = []
    for item in text.replace(",", " ").split():
        if not (found := _TYPED.fullmatch(item)):
            raise WordError(
                f"{item[:30]!r} is not a word; give up to eight octal digits (to {WORD_MASK:o}), "
                "or a value with --integer, --real or --text"
            )
        words.append(int(found[1], 8) if found[1] else int(item, 0))
    return words


def word_readings(word: int) -> dict[str, Any]:
    """One word, read every way."""
    return {
        "octal": f"{word:08o}",
        "bits": f"{word:024b}",
        "integer": signed(word),
        "characters": decode_text(word),
        "order": disassemble_word(word),
    }


def pair_readings(words: Words) -> list[dict[str, Any]]:
    """The first and second word as a REAL, the third and fourth, and so on."""
    return [
        {
            "octal": " ".join(f"{word:08o}" for word in real.words.tolist()),
            "real": float(real),
            "normalised": bool(real.normalised),
            "flagged": bool(real.flagged),
        }
        for real in Real.from_words(words[: len(words) // 2 * 2].reshape(-1, 2))
    ]


def real_text(value: float, normalised: bool, flagged: bool) -> str:
    """A REAL's value, and what is odd about its form."""
    notes = []
    if not normalised:
        notes.append("unnormalised")
    if flagged:
        notes.append("overflow flag set")
    return f"{value!r} ({', '.join(notes)})" if notes else repr(value)
