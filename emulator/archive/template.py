"""A template: the variables that one record holds, and where in it each lies."""

from dataclasses import dataclass, field, replace
from decimal import Context, Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.fortran.layout import Placement
from emulator.fortran.types import Type, element_field
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.packed_text import text_words
from emulator.words.real import Real, real_view
from emulator.words.word import Words

MAX_VALUES = 1 << 27
"""In one decoding: eight for each word of an EDS 60."""

_DOUBLE_DIGITS = Context(prec=25)  # enough to tell any two 75-bit fractions apart


@dataclass(frozen=True)
class Member(Placement):
    """A variable, or an item of a READ or WRITE, at its offset from a record's start."""

    places: tuple[int, ...] = ()
    """Each element's offset, if they do not follow each other."""
    declared_as: Type | None = None
    """The type in the listing, if it is shown as text."""
    is_list: bool = False
    """Whether its elements are numbered in the order of transfer, and not by their subscripts."""
    is_count: bool = False
    """Whether the record's shape depends on it."""

    @classmethod
    def of(cls, placement: Placement, offset: int) -> "Member":
        """A variable, at an offset."""
        return replace(cls(**vars(placement)), offset=offset)

    @property
    def starts(self) -> NDArray[np.int64]:
        """Each element's offset, in the order of storage."""
        if self.places:
            return np.array(self.places, np.int64)
        return self.offset + self.element_words * np.arange(self.elements, dtype=np.int64)

    @property
    def end(self) -> int:
        """The offset just after its last word."""
        return max(self.places) + self.element_words if self.places else self.offset + self.words

    def element_name(self, index: int) -> str:
        return f"{self.name}[{index + 1}]" if self.is_list else super().element_name(index)

    def as_text(self) -> "Member":
        """The same words, as Hollerith text."""
        if self.type is Type.TEXT:
            return self
        characters = self.element_words * CHARACTERS_PER_WORD
        return replace(self, type=Type.TEXT, characters=characters, declared_as=self.type)

    def moved(self, words: int) -> "Member":
        """The same, further into the record."""
        places = tuple(place + words for place in self.places)
        return replace(self, offset=self.offset + words, places=places)


@dataclass(frozen=True)
class Template:
    """Members at offsets from a record's start. EQUIVALENCE lets them overlap."""

    members: tuple[Member, ...]

    @cached_property
    def words(self) -> int:
        """A record's length."""
        return max(member.end for member in self.members)

    @cached_property
    def values(self) -> int:
        """The values in a record."""
        return sum(member.elements for member in self.members)


@dataclass(frozen=True)
class Records:
    """The records that share a template: a row of words for each.

    Each has an offset, a tape record (0 if it has none), and its index in `order`.
    """

    template: Template
    words: Words
    offsets: NDArray[np.int64]
    tape_records: NDArray[np.int64]
    order: NDArray[np.int64]

    def part(self, rows: slice) -> "Records":
        """Some of the rows."""
        numbers = (self.offsets, self.tape_records, self.order)
        return Records(self.template, self.words[rows], *(column[rows] for column in numbers))


@dataclass
class Decoding:
    """All the records that were decoded."""

    groups: list[Records]
    remarks: dict[int, dict[str, Any]] = field(default_factory=dict)
    """More keys for a record's JSON, by its index among all the records."""
    card_records: set[int] | None = None
    """Only under a FORMAT: the tape records whose text was decoded."""

    @property
    def count(self) -> int:
        """How many records there are."""
        return sum(len(group.words) for group in self.groups)


def elements(member: Member, words: Words) -> Words:
    """A member's words in rows of records: record, element, and the words of its value."""
    width = element_field(member.type, member.characters).width
    if member.places:
        return words[:, member.starts[:, np.newaxis] + np.arange(width)]
    own = words[:, member.offset : member.end]
    if member.is_packed:
        starts = member.first_character(np.arange(member.elements))
        return text_words(own, starts, member.characters)
    return own.reshape(len(words), member.elements, member.element_words)[..., :width]


def values(member: Member, words: Words) -> NDArray[Any]:
    """A member's values, by record and element. DOUBLE PRECISION gives Fractions."""
    if not member.elements:
        return np.zeros((len(words), 0))
    found = element_field(member.type, member.characters).decode(elements(member, words))
    return found.to_float() if isinstance(found, Real) else np.asarray(found)


def plain_values(member: Member, words: Words) -> NDArray[Any]:
    """As `values`, for text formats: DOUBLE PRECISION is digits, and COMPLEX a last axis of 2."""
    found = values(member, words)
    if member.type is Type.DOUBLE_PRECISION:
        return np.asarray(np.frompyfunc(double_digits, 1, 1)(found))
    return np.stack([found.real, found.imag], axis=-1) if member.type is Type.COMPLEX else found


def double_digits(value: Any) -> str:
    """A DOUBLE PRECISION value as decimal text."""
    return str(_DOUBLE_DIGITS.divide(Decimal(value.numerator), Decimal(value.denominator)))


def shaped(member: Member, flat: NDArray[Any]) -> NDArray[Any]:
    """From the order of storage to the declared shape: `[record, i - 1, j - 1]` is A(I,J)."""
    rank = len(member.dimensions)
    stored = flat.reshape(len(flat), *reversed(member.dimensions), *flat.shape[2:])
    return stored.transpose(0, *range(rank, 0, -1), *range(rank + 1, stored.ndim))


def oddities(member: Member, words: Words) -> dict[str, NDArray[np.bool_]]:
    """Which REALs have the overflow flag, and which are unnormalised, by record and element."""
    if member.type not in (Type.REAL, Type.COMPLEX) or not member.elements:
        return {}
    reals = real_view(elements(member, words).reshape(len(words), member.elements, -1, 2))
    return {"flagged": reals.flagged.any(axis=-1), "unnormalised": ~reals.normalised.all(axis=-1)}
