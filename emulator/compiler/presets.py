"""DATA. This takes its lists of names and values, and presets the words of their regions."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from emulator.compiler.builder import whole, words_in
from emulator.compiler.context import UnitContext
from emulator.compiler.steps import integer
from emulator.compiler.storage import Held
from emulator.fortran import tree
from emulator.fortran.constants import Constant, converted, evaluate, whole_number
from emulator.fortran.messages import Located, StatementError
from emulator.fortran.scope import named
from emulator.fortran.types import Type
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.word import MAX_STORE_WORDS, quotient

_MOST_PASSES = MAX_STORE_WORDS * CHARACTERS_PER_WORD


class _Slot(NamedTuple):
    """The part of a variable that takes one value. `start` counts characters from its region's."""

    variable: Held
    start: int
    characters: int
    is_in_whole_array: bool = False


class Presets:
    """Carries out the DATA statements of one unit."""

    def __init__(self, context: UnitContext) -> None:
        self._context, self._passes = context, 0

    def fill(self, group: tree.DataGroup) -> None:
        """One list of names and its list of values."""
        known = self._context.scope.constants
        slots = (slot for target in group.targets for slot in self._slots(target, known))
        for repeat, written in group.values:
            count = whole_number(repeat, known) if repeat else 1
            if repeat and count < 1:
                raise StatementError(repeat.at, "a repeat count is 1 or more; correct it")
            value, conversions = evaluate(written, known), dict[Type, Constant]()
            for _ in range(count):
                slot = next(slots, None)
                if slot is None:
                    raise StatementError(
                        written.at, "there are more values than variables; remove those from here"
                    )
                kind = slot.variable.type
                if value.type is Type.TEXT:
                    self._put_text(slot, value.value, slots, written.at)
                    continue
                if kind not in conversions:
                    conversions[kind] = converted(value, kind, written.at)
                self._put_number(slot, conversions[kind], written.at)
        if left := next(slots, None):
            self._context.messages.warn(
                group.targets[-1].at,
                f"there are too few values, so {left.variable.name} is not all set; add the rest",
            )

    def _put_number(self, slot: _Slot, value: Constant, at: Located) -> None:
        numbers, word = slot.variable.cell.region.numbers, slot.start // CHARACTERS_PER_WORD
        if numbers.get(word) != value:
            self._clear(slot._replace(characters=words_in(value.type) * CHARACTERS_PER_WORD), at)
            numbers[word] = value

    def _clear(self, slot: _Slot, at: Located) -> None:
        """Remove what an earlier DATA put in a slot, and say so."""
        region, removed = slot.variable.cell.region, False
        for character in range(slot.start, slot.start + slot.characters):
            removed |= region.characters.pop(character, None) is not None
            removed |= region.numbers.pop(character // CHARACTERS_PER_WORD, None) is not None
        if removed:
            self._context.messages.warn(
                at,
                f"DATA has already set {slot.variable.name}, or a name that shares its words; "
                "this value replaces that one, so remove one of the two",
            )

    def _put_text(self, slot: _Slot, text: str, slots: Iterator[_Slot], at: Located) -> None:
        """Text that is longer than an element of numbers runs on through its array."""
        variable, region = slot.variable, slot.variable.cell.region
        last_word = variable.cell.offset + variable.elements * variable.element_words
        is_long = bool(text[slot.characters :].strip())
        while True:
            part, text = text[: slot.characters].ljust(slot.characters), text[slot.characters :]
            self._clear(slot, at)
            region.characters.update(enumerate(part, slot.start))
            if not text or variable.type is Type.TEXT:
                return
            following = slot.start + slot.characters
            if following >= last_word * CHARACTERS_PER_WORD:
                break
            if slot.is_in_whole_array:
                slot = next(slots)
            elif is_long:  # FORTRAN 66 could name only an element, as in DATA A(1) /16H…/
                slot = slot._replace(start=following)
            else:
                break
        if text.strip():
            raise StatementError(
                at,
                f"{variable.name} has no room for {text[:20]!r}; shorten it, or use more elements",
            )

    def _slots(self, target: tree.Expression, known: Mapping[str, Constant]) -> Iterator[_Slot]:
        if isinstance(target, tree.ImpliedDo):
            self._context.messages.extension(target.at, "implied DOs in DATA")
            yield from self._repeated(target, known)
            return
        base = named(target)
        variable = self._context.written(base.name, base.at)
        if variable.indirect:
            raise StatementError(base.at, f"{base.name} is an argument, so DATA cannot set it")
        length = whole(variable.length) or variable.element_words * CHARACTERS_PER_WORD
        start = variable.cell.offset * CHARACTERS_PER_WORD + variable.position
        if isinstance(base, tree.Applied):
            start += _element_number(variable, base, known) * length
        elif variable.dimensions and target is base:
            for number in range(min(variable.elements, _MOST_PASSES)):
                yield _Slot(variable, start + number * length, length, is_in_whole_array=True)
            return
        if isinstance(target, tree.Substring):
            first = whole_number(target.first, known) if target.first else 1
            last = whole_number(target.last, known) if target.last else length
            if variable.type is not Type.TEXT or not 1 <= first <= last <= length:
                raise StatementError(target.at, f"{base.name} has no such characters; correct this")
            start, length = start + first - 1, last - first + 1
        yield _Slot(variable, start, length)

    def _repeated(self, loop: tree.ImpliedDo, known: Mapping[str, Constant]) -> Iterator[_Slot]:
        name, start, limit, step = loop.control
        first, last = whole_number(start, known), whole_number(limit, known)
        stride = whole_number(step, known) if step else 1
        passes = quotient(last - first + stride, stride) if stride else _MOST_PASSES + 1
        self._passes += max(passes, 0)
        if self._passes > _MOST_PASSES:
            raise StatementError(loop.at, "this has more passes than the store has room; check it")
        for number in range(passes):
            inner = ChainMap({name.name: integer(first + number * stride)}, dict(known))
            for item in loop.items:
                yield from self._slots(item, inner)


def _bounds(array: Held) -> list[tuple[int, int]]:
    """Each dimension's first subscript and its extent."""
    bounds = []
    for dimension in array.dimensions:
        assert isinstance(dimension.lower, Constant), "only a dummy array is adjustable"
        assert isinstance(dimension.extent, Constant)
        bounds.append((dimension.lower.value, dimension.extent.value))
    return bounds


def _element_number(array: Held, element: tree.Applied, known: Mapping[str, Constant]) -> int:
    subscripts = [whole_number(subscript, known) for subscript in element.arguments]
    bounds, number = _bounds(array), 0
    fits = len(subscripts) == len(bounds) > 0
    for subscript, (first, extent) in reversed(list(zip(subscripts, bounds, strict=False))):
        fits = fits and first <= subscript < first + extent
        number = number * extent + subscript - first
    if not fits:
        written = ",".join(map(str, subscripts))
        raise StatementError(
            element.at, f"{array.name} has no element ({written}); correct this, or its declaration"
        )
    return number
