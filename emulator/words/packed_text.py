"""Text that lies in words with no gaps, so that an element may start at any character of a word.

`starts` has the first character of each element, counted from 0 at the top of the first word.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emulator.words.characters import CHARACTERS_PER_WORD, SPACE, join_characters, split_characters
from emulator.words.errors import WordError
from emulator.words.fields import TextField
from emulator.words.word import Words

_BITS = 6
_MASK = 0o77


def text_words(words: Words, starts: ArrayLike, length: int) -> Words:
    """Each element in words of its own, filled with spaces. `words` may have rows of records."""
    word, shift = _places(starts, length)
    codes = (words[..., word] >> shift) & _MASK
    spaces = np.full((*codes.shape[:-1], -length % CHARACTERS_PER_WORD), SPACE)
    return join_characters(np.concatenate([codes, spaces], axis=-1))


def text_codes(value: Any, length: int) -> Words:
    """The 6-bit codes of a text, or of each of an array of texts, filled with spaces."""
    texts = np.asarray(value, dtype=str)
    longest = max(texts.ravel().tolist(), key=len, default="")
    if len(longest) > length:
        raise WordError(f"{longest!r} has {len(longest)} characters; shorten it to {length}")
    words = TextField(-(-length // CHARACTERS_PER_WORD)).encode(texts)
    return split_characters(words)[..., :length]


def store_codes(words: Words, starts: ArrayLike, codes: Words) -> None:
    """Put each element's codes in its place. The other characters of those words stay."""
    word, shift = _places(starts, codes.shape[-1])
    codes = np.broadcast_to(codes, word.shape)
    for bits in range(0, _BITS * CHARACTERS_PER_WORD, _BITS):
        here = shift == bits
        words[word[here]] = (words[word[here]] & ~(_MASK << bits)) | (codes[here] << bits)


def _places(starts: ArrayLike, length: int) -> tuple[Any, Any]:
    """For each character of each element, its word, and the bits that lie below it there."""
    characters = np.asarray(starts)[..., np.newaxis] + np.arange(length)
    word, position = np.divmod(characters, CHARACTERS_PER_WORD)
    return word, _BITS * (CHARACTERS_PER_WORD - 1 - position)
