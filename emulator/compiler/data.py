"""Constants and preset regions, written as PLAN data."""

from collections.abc import Iterator
from functools import lru_cache

from emulator.compiler.steps import DataRegion
from emulator.fortran.constants import Constant, words_of
from emulator.fortran.formats.output_fields import shortest_text
from emulator.fortran.types import Type
from emulator.words.characters import CHARACTERS_PER_WORD

_WIDEST_DATA = 56
_LONGEST_ROW_OF_ZEROS = 4


@lru_cache(maxsize=4096)
def constant_text(constant: Constant) -> str:
    """A constant as PLAN writes it."""
    kind, value = constant
    if isinstance(value, str):
        return f"{len(value)}H{value}"
    if kind is Type.COMPLEX:
        return ",".join(constant_text(Constant(Type.REAL, part)) for part in value)
    if kind is Type.DOUBLE_PRECISION:
        return _octal(words_of(constant))
    return shortest_text(words_of(constant)) if kind is Type.REAL else str(value)


def data_lines(region: DataRegion) -> Iterator[str | int]:
    """A region's words in order: lists of constants, and counts of words that are only reserved."""
    if region.expressions:
        yield region.expressions
        return
    row: list[str] = []
    width = 0
    for piece in _pieces(region):
        if row and (isinstance(piece, int) or width + len(piece) > _WIDEST_DATA):
            yield ",".join(row)
            row, width = [], 0
        if isinstance(piece, int):
            yield piece
        else:
            row.append(piece)
            width += len(piece) + 1
    if row:
        yield ",".join(row)


def _pieces(region: DataRegion) -> Iterator[str | int]:
    """Each preset number, each run of preset text, and the gaps between them."""
    text_words = {character // CHARACTERS_PER_WORD for character in region.characters}
    starts = sorted({*text_words, *(at for at, number in region.numbers.items() if number.value)})
    done = 0
    for start, following in zip(starts, [*starts[1:], region.words], strict=False):
        if start < done:
            continue
        yield from _gap(start - done)
        if start in text_words:
            done = start + 1
            while done in text_words and (done - start + 1) * CHARACTERS_PER_WORD < _WIDEST_DATA:
                done += 1
            span = range(start * CHARACTERS_PER_WORD, done * CHARACTERS_PER_WORD)
            yield f"{len(span)}H{''.join(region.characters.get(at, ' ') for at in span)}"
        else:
            number = region.numbers[start]
            words = words_of(number)
            done = min(start + len(words), following)  # EQUIVALENCE can put another within it
            if done == start + len(words):
                yield constant_text(number)
            else:
                yield _octal(words[: done - start])
    yield from _gap(region.words - done)


def _gap(words: int) -> Iterator[str | int]:
    if words > _LONGEST_ROW_OF_ZEROS:
        yield words
    elif words > 0:
        yield ",".join("0" * words)


def _octal(words: tuple[int, ...]) -> str:
    return ",".join(f"#{word:08o}" for word in words)
