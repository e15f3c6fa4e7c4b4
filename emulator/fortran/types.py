"""The FORTRAN types: how many words each takes, and how its value lies in them."""

from enum import StrEnum
from typing import Any

import numpy as np

from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.double import decode_double, encode_double
from emulator.words.fields import IntegerField, RealField, TextField, WordField
from emulator.words.real import Real, real_view
from emulator.words.word import Words


class Type(StrEnum):
    """A variable's type."""

    INTEGER = "INTEGER"
    REAL = "REAL"
    LOGICAL = "LOGICAL"
    DOUBLE_PRECISION = "DOUBLE PRECISION"
    COMPLEX = "COMPLEX"
    TEXT = "TEXT"


class LogicalField(WordField):
    """LOGICALs: false is 0 and true is 1 (reconstructed). Any other word reads as true."""

    def decode(self, words: Words) -> Any:
        return super().decode(words) != 0

    def encode(self, value: Any) -> Words:
        return super().encode(np.asarray(value, dtype=bool))


class DoubleField(WordField):
    """DOUBLE PRECISION numbers, as exact Fractions."""

    width = 4

    def decode(self, words: Words) -> Any:
        return decode_double(words)

    def encode(self, value: Any) -> Words:
        return encode_double(value)


class ComplexField(WordField):
    """COMPLEX numbers: two REALs, the real part first (reconstructed)."""

    width = 4

    def decode(self, words: Words) -> Any:
        return real_view(words[..., :2]).to_float() + 1j * real_view(words[..., 2:]).to_float()

    def encode(self, value: Any) -> Words:
        number = np.asarray(value.to_float() if isinstance(value, Real) else value, np.complex128)
        return np.concatenate([Real(number.real).words, Real(number.imag).words], axis=-1)


_FIELDS = {
    Type.INTEGER: IntegerField(),
    Type.REAL: RealField(),
    Type.LOGICAL: LogicalField(),
    Type.DOUBLE_PRECISION: DoubleField(),
    Type.COMPLEX: ComplexField(),
}


def implicit_type(name: str) -> Type:
    """Names that start with I to N are INTEGER, and the rest REAL."""
    return Type.INTEGER if name[0] in "IJKLMN" else Type.REAL


def element_field(kind: Type, characters: int = 0) -> WordField:
    """The field that holds one element's value."""
    return TextField(-(-characters // CHARACTERS_PER_WORD)) if kind is Type.TEXT else _FIELDS[kind]


def element_words(kind: Type, characters: int, compress: bool) -> int:
    """The words that one element takes.

    Without COMPRESS INTEGER AND LOGICAL an INTEGER takes two (report §4.3.1). That its value is
    in the first, and that LOGICAL does likewise, is reconstructed.
    """
    if kind in (Type.INTEGER, Type.LOGICAL) and not compress:
        return 2
    return element_field(kind, characters).width
