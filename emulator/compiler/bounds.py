"""The default check of subscripts: an element or a substring must lie within its variable's area.

A variable's area is its own words, or those of its COMMON block or EQUIVALENCE group. A dummy
argument has the area of what was passed, whatever size it is declared to have. So old programs may
run on within an array or a block, but none can reach an unrelated variable.

Two words describe an area: the numbers in the store of its first character, and of the character
after its last. A caller leaves their address in F_AREAS, for each dummy array and each CHARACTER
dummy of the routine that it calls.
"""

from emulator.compiler import texts
from emulator.compiler.builder import whole
from emulator.compiler.context import UnitContext
from emulator.compiler.steps import (
    AREAS,
    AddressOf,
    Call,
    Cell,
    Check,
    Limits,
    Load,
    LoopRange,
    Operation,
    Place,
    Put,
    Value,
    integer,
    load,
    word_at,
)
from emulator.compiler.storage import Held
from emulator.fortran.types import Type
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.word import MAX_STORE_WORDS

_SPARE_ELEMENTS = 1024
_WHOLE_STORE = f"0,{MAX_STORE_WORDS * CHARACTERS_PER_WORD}"


class AreaChecks:
    """Makes the checks of one unit."""

    def __init__(self, context: UnitContext) -> None:
        self._context, self._builder = context, context.builder
        self._descriptions: dict[str, Cell] = {}

    def is_checked(self, variable: Held) -> bool:
        """TRACE 2 checks each subscript, which leaves only what was passed for a dummy array."""
        settings = self._context.settings
        if settings.trace == 2:
            return variable.area is not None and bool(variable.dimensions)
        return settings.checks_areas

    def area_of(self, variable: Held | None) -> Value:
        """The address of the words that describe an area. An unknown one is the whole store."""
        if variable and variable.area:
            return load(word_at(variable.area))
        if variable is None or variable.indirect:
            return self._description(_WHOLE_STORE)
        before, after = self._room(variable)
        return self.area_from(variable.cell, variable.position - before, variable.position + after)

    def area_from(self, cell: Cell, first: int, end: int) -> Value:
        """The same, for some characters that are counted from a cell."""
        start = f"{CHARACTERS_PER_WORD}*{cell.label}"
        return self._description(f"{start}{first:+},{start}{end:+}")

    def receive(self, dummy: Held, number: int, is_passed: bool) -> None:
        """On entry, keep an argument's area, and count the elements from its address to the end."""
        builder = self._builder
        if dummy.area:
            area = load(word_at(AREAS, number)) if is_passed else self.area_of(None)
            builder.add(Put(word_at(dummy.area), area))
        if dummy.area and dummy.count:
            end = load(Place(Type.INTEGER, dummy.area, 1, indirect=True))
            last_word = builder.operation("SRL", end, integer(_log2(CHARACTERS_PER_WORD)))
            words = builder.operation("DIM", last_word, load(word_at(dummy.cell)))
            count = builder.operation("SRL", words, integer(_log2(dummy.element_words)))
            builder.add(Put(word_at(dummy.count), count))

    def check_length(self, dummy: Held) -> None:
        """On entry, a CHARACTER dummy must have been given as much as it declares."""
        is_long = dummy.type is Type.TEXT and (whole(dummy.length) or 0) > 1
        if is_long and not dummy.dimensions and not self._context.settings.allow_mismatch:
            start = texts.whole_text(self._builder, dummy).start
            self.check_characters(dummy, start, integer(1), dummy.length)

    def element_check(
        self, array: Held, varying: Value, fixed: int, starts_array: bool
    ) -> Check | None:
        """The check of an element of numbers, whose number from 0 is `varying` + `fixed`.

        One that `starts_array` is passed for a dummy array, which checks what it uses. So it may
        lie somewhat past the end, as the start of an empty part does.
        """
        if not self.is_checked(array):
            return None
        name, first = _as_one_row(array)
        name, spare = texts.in_code(name), _SPARE_ELEMENTS if starts_array else 0
        if array.area and array.count:
            count = load(word_at(array.count))
            return Check(Limits(name, first, count, 0, spare, (array.cell, array.area)), fixed)
        numbers = self._numbers(array)
        proof = self._proof(varying, fixed, range(numbers.start, numbers.stop + spare))
        if proof == ():
            return None
        limits = Limits(name, first, integer(len(numbers) + spare), -numbers.start, spare)
        return Check(limits._replace(elements=array.elements), fixed - numbers.start, proof)

    def is_outside(self, array: Held, number: int) -> bool:
        """Whether an element, counted from 0, is sure to be outside its area."""
        return not array.indirect and number not in self._numbers(array)

    def check_elements(self, array: Held, first: Value, last: Value) -> None:
        """Check a run of elements of any type, which are counted from 0."""
        known = whole(first), whole(last)
        is_sure = not array.indirect and all(n in self._numbers(array) for n in known)
        if is_sure or not self.is_checked(array):
            return
        name, lowest = _as_one_row(array)
        if array.type is Type.TEXT:
            start, size = texts.whole_text(self._builder, array)
        else:
            start, size = texts.start_of(array.place), integer(_stride(array))
        self._call(array, name, first, last, integer(lowest), start, size)

    def check_characters(self, variable: Held, start: Value, first: Value, last: Value) -> None:
        """Check some characters of a variable. The one at `start` counts as 1."""
        builder, one = self._builder, integer(1)
        if self._context.settings.checks_areas:
            first, last = builder.operation("-", first, one), builder.operation("-", last, one)
            self._call(variable, f"THE TEXT OF {variable.name}", first, last, one, start, one)

    def _call(self, variable: Held, name: str, *numbers: Value) -> None:
        addresses = (*map(self._builder.address, numbers), self.area_of(variable))
        text = texts.constant_text(self._builder, texts.in_code(name))
        texts.pass_length(self._builder, len(addresses), text.length)
        self._builder.add(Call("F_WITHIN", (*addresses, texts.pointer_to(text))))

    def _description(self, words: str) -> Value:
        if words not in self._descriptions:
            label = self._builder.numbered_label("AREA")
            self._descriptions[words] = self._builder.cell(label, 2, is_small=False)
            self._descriptions[words].region.expressions = words
        return AddressOf(word_at(self._descriptions[words]))

    def _room(self, variable: Held) -> tuple[int, int]:
        """The characters of its area that lie before a variable's start, and from there on."""
        if not self._context.scope.entities[variable.name].is_shared:
            return 0, variable.elements * _stride(variable)
        before = variable.cell.offset * CHARACTERS_PER_WORD + variable.position
        return before, variable.cell.region.words * CHARACTERS_PER_WORD - before

    def _numbers(self, array: Held) -> range:
        """The elements that its area has room for. The array's first is 0."""
        before, after = self._room(array)
        return range(-(before // _stride(array)), after // _stride(array))

    def _proof(self, varying: Value, fixed: int, allowed: range) -> tuple[LoopRange, ...] | None:
        """The loops whose constant bounds keep an element's number within a range, if any do."""
        loops: list[LoopRange] = []
        ends = self._ends(varying, loops)
        return tuple(loops) if ends and all(end + fixed in allowed for end in ends) else None

    def _ends(self, value: Value, loops: list[LoopRange]) -> list[int]:
        """The least and the greatest that a value can be; nothing, if that is not known."""
        if (number := whole(value)) is not None:
            return [number]
        if isinstance(value, Load) and value.place.cell in self._context.loop_ranges:
            loops.append(self._context.loop_ranges[value.place.cell])
            return [loops[-1].first, loops[-1].last]
        if not isinstance(value, Operation) or value.operator not in ("+", "-", "*"):
            return []
        left, right = self._ends(value.left, loops), self._ends(value.right, loops)
        ends = [{"+": a + b, "-": a - b, "*": a * b}[value.operator] for a in left for b in right]
        return [min(ends), max(ends)] if ends else []


def _as_one_row(array: Held) -> tuple[str, int]:
    """What a fault calls an array, and the subscript that it gives to the first element."""
    first = whole(array.dimensions[0].lower)
    if len(array.dimensions) == 1 and first is not None:
        return array.name, first
    return f"{array.name}, AS ONE ROW,", 1


def _stride(variable: Held) -> int:
    """The characters from one element to the next."""
    return whole(variable.length) or variable.element_words * CHARACTERS_PER_WORD


def _log2(power: int) -> int:
    return power.bit_length() - 1
