"""A FORTRAN variable: a typed view of some words, which it may share with others."""

from html import escape
from typing import Any

import numpy as np

from emulator.errors import CoreError, WordError
from emulator.fortran.layout import Placement
from emulator.fortran.types import element_field
from emulator.words.display import show_words
from emulator.words.packed_text import store_codes, text_codes, text_words
from emulator.words.word import Words


class Variable:
    """A scalar or an array in core.

    `v[i, j]` is an element, counted from 1; arrays of subscripts give many at once. `v.value` is
    the whole, as a numpy array (from 0) with the declared shape. Both give copies, and both can be
    assigned to. `v.words` is the live storage, and `v.address` is where it starts. Text is
    packed, so it may share its first and last words with its neighbours in COMMON.
    """

    def __init__(self, placement: Placement, store: Words, address: int) -> None:
        self.placement = placement
        self.name = placement.name
        self.dimensions = placement.dimensions
        self.address = address
        self.words = store[address : address + placement.words]
        self._field = element_field(placement.type, placement.characters)
        # Column-major: the first subscript varies fastest.
        if placement.is_packed:
            starts = placement.first_character(np.arange(placement.elements))
            self._starts = starts.reshape(self.dimensions, order="F")
        else:
            # The last axis is an element's words, without the spare one of an uncompressed INTEGER.
            rank = len(self.dimensions)
            stored = self.words.reshape(*reversed(self.dimensions), placement.element_words)
            elements = stored.transpose(*reversed(range(rank)), rank)
            self._elements = elements[..., : self._field.width]

    @property
    def value(self) -> Any:
        """The whole variable."""
        return self[()]

    @value.setter
    def value(self, value: Any) -> None:
        self[()] = value

    def __getitem__(self, subscripts: Any) -> Any:
        index, placement = self._index(subscripts), self.placement
        if placement.is_packed:
            words = text_words(self.words, self._starts[index], placement.characters)
        else:
            words = self._elements[index].copy(order="K")
        return self._field.decode(words)

    def __setitem__(self, subscripts: Any, value: Any) -> None:
        index, is_packed = self._index(subscripts), self.placement.is_packed
        try:
            if is_packed:
                encoded = text_codes(value, self.placement.characters)
            else:
                encoded = self._field.encode(value)
        except WordError as error:
            raise WordError(f"{self.name}: {error}") from None
        try:
            if is_packed:
                store_codes(self.words, self._starts[index], encoded)
            else:
                self._elements[index] = encoded
        except ValueError:
            shape = self._starts[index].shape if is_packed else self._elements[index].shape[:-1]
            raise CoreError(
                f"{self.placement.declared} cannot take values of shape {encoded.shape[:-1]}; "
                f"give one value, or the shape {shape}"
            ) from None

    def __repr__(self) -> str:
        return f"<{self.placement.type} {self.placement.declared} at word {self.address}>"

    def _repr_html_(self) -> str:
        return f"<p><b>{escape(repr(self)[1:-1])}</b></p>{show_words(self.words)._repr_html_()}"

    def _index(self, subscripts: Any) -> tuple[Any, ...]:
        given = subscripts if isinstance(subscripts, tuple) else (subscripts,)
        if not given:
            return (...,)
        arrays = [np.asarray(subscript) for subscript in given]
        if len(given) != len(self.dimensions) or any(a.dtype.kind not in "iu" for a in arrays):
            raise CoreError(
                f"{self.placement.declared} takes {len(self.dimensions)} whole-number subscripts; "
                "use .value for all of it"
            )
        bounds = self.placement.bounds
        for array, (first, last) in zip(arrays, bounds, strict=True):
            outside = (array < first) | (array > last)
            if outside.any():
                raise CoreError(
                    f"subscript {array[outside].flat[0]} is outside {self.placement.declared}; "
                    f"it runs from {first} to {last}"
                )
        return tuple(array - first for array, (first, _) in zip(arrays, bounds, strict=True))
