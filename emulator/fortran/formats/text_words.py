"""Text in a few words, as plain lists. For one item, numpy's calls cost more than the work."""

from collections.abc import Iterable

from emulator.words.characters import CHARACTERS, CHARACTERS_PER_WORD

_CODES = {character: code for code, character in enumerate(CHARACTERS)}


def text_in(words: Iterable[int]) -> str:
    """The four characters of each word."""
    return "".join(
        [
            CHARACTERS[word >> 18]
            + CHARACTERS[(word >> 12) & 0o77]
            + CHARACTERS[(word >> 6) & 0o77]
            + CHARACTERS[word & 0o77]
            for word in words
        ]
    )


def words_for(text: str) -> list[int]:
    """The words for text in the 6-bit code, the last one filled with blanks."""
    codes = iter([_CODES[character] for character in text + " " * (-len(text) % 4)])
    fours = zip(*[codes] * CHARACTERS_PER_WORD, strict=True)
    return [a << 18 | b << 12 | c << 6 | d for a, b, c, d in fours]
