"""`construct` field types for words, at three bytes a word.

Each type takes an optional shape, which may depend on earlier fields. With a shape, it reads and
writes a whole numpy array at once.
"""

import math
from collections.abc import Callable
from enum import StrEnum
from typing import Any, TypeAlias

import numpy as np
from construct import Construct, Container, Renamed, SizeofError
from construct.core import stream_read, stream_write

from emulator.words.characters import CHARACTERS_PER_WORD, decode_text, encode_text
from emulator.words.errors import WordError
from emulator.words.packing import pack_words, widen
from emulator.words.real import Real, real_view
from emulator.words.word import WORD_BITS, WORD_BYTES, Words, as_words, integer_words, signed

Size: TypeAlias = int | Callable[[Any], int]


class Evidence(StrEnum):
    """How we know what a field holds."""

    REPORT = "report"  # the 1986 report says so
    SOURCED = "sourced"  # another source that we can name says so
    RECONSTRUCTED = "reconstructed"  # our choice; no original is known to match


class Field(Renamed):  # type: ignore[misc]
    """A named member of a schema, with its evidence and its meaning."""

    def __init__(self, name: str, kind: Construct, evidence: Evidence, meaning: str) -> None:
        super().__init__(kind, newname=name, newdocs=meaning)
        self.evidence = evidence


class WordField(Construct):  # type: ignore[misc]
    """Words as bit patterns, and the base of the other field types."""

    width = 1
    """Words in one element."""

    def __init__(self, *shape: Size) -> None:
        super().__init__()
        self.shape = shape

    def decode(self, words: Words) -> Any:
        """Values from words, whose last axis is `width` long."""
        return _plain(words[..., 0])

    def encode(self, value: Any) -> Words:
        """The reverse of `decode`."""
        return as_words(value)[..., np.newaxis]

    def word_shape(self, context: Any) -> tuple[int, ...]:
        """The shape of this field's words, given the fields before it."""
        shape = tuple(int(size(context)) if callable(size) else size for size in self.shape)
        if min(shape, default=0) < 0:
            raise WordError(f"an array cannot have {min(shape)} elements")
        return (*shape, self.width)

    def _parse(self, stream: Any, context: Any, path: str) -> Any:
        shape = self.word_shape(context)
        data = stream_read(stream, math.prod(shape) * WORD_BYTES, path)
        return self.decode(widen(data).reshape(shape))

    def _build(self, value: Any, stream: Any, context: Any, path: str) -> Any:
        words, shape = self.encode(value), self.word_shape(context)
        if words.shape != shape:
            raise WordError(f"{path}: the shape must be {shape[:-1]}, not {words.shape[:-1]}")
        stream_write(stream, pack_words(words), words.size * WORD_BYTES, path)
        return value

    def _sizeof(self, context: Any, path: str) -> int:
        try:
            return math.prod(self.word_shape(context)) * WORD_BYTES
        except (KeyError, AttributeError):
            raise SizeofError("the size depends on another field", path=path) from None


class IntegerField(WordField):
    """One-word INTEGERs."""

    def decode(self, words: Words) -> Any:
        return _plain(signed(words[..., 0]))

    def encode(self, value: Any) -> Words:
        return integer_words(value)[..., np.newaxis]


class LongField(WordField):
    """48 unsigned bits in two words, for our own checksums and counters."""

    width = 2

    def decode(self, words: Words) -> Any:
        return _plain((words[..., 0].astype(np.int64) << WORD_BITS) | words[..., 1])

    def encode(self, value: Any) -> Words:
        return as_words(np.stack(np.divmod(np.asarray(value, np.int64), 1 << WORD_BITS), axis=-1))


class RealField(WordField):
    """REALs, as `Real`, so that no bit is lost."""

    width = 2

    def decode(self, words: Words) -> Real:
        return real_view(words)

    def encode(self, value: Any) -> Words:
        return Real(value).words


class TextField(WordField):
    """Text in a fixed number of words, read without its trailing spaces."""

    def __init__(self, words: int, *shape: Size) -> None:
        super().__init__(*shape)
        self.width = words

    def decode(self, words: Words) -> Any:
        text, step = decode_text(words), self.width * CHARACTERS_PER_WORD
        items = [text[start : start + step].rstrip(" ") for start in range(0, len(text), step)]
        return _plain(np.array(items, dtype=f"U{step}").reshape(words.shape[:-1]))

    def encode(self, value: Any) -> Words:
        texts = np.asarray(value, dtype=str)
        items = texts.ravel().tolist()
        known = {text: encode_text(text, self.width) for text in set(items)}
        return np.array([known[text] for text in items], np.int32).reshape(*texts.shape, self.width)


class TableField(WordField):
    """Rows of single-element fields. Its value has one array for each column."""

    def __init__(self, rows: Size, *columns: Field) -> None:
        super().__init__(rows)
        self.columns = columns
        self.width = sum(column.subcon.width for column in columns)

    def decode(self, words: Words) -> Any:
        table, start = Container(), 0
        for column in self.columns:
            end = start + column.subcon.width
            table[column.name] = column.subcon.decode(words[..., start:end])
            start = end
        return table

    def encode(self, value: Any) -> Words:
        parts = [column.subcon.encode(value[column.name]) for column in self.columns]
        return np.concatenate(parts, axis=-1)


def _plain(values: Any) -> Any:
    """A single value as a Python one; an array as it is."""
    return values if values.ndim else values.item()
