"""CHARACTER values. Each is a start and a length, which the library's text routines take."""

from emulator.compiler.builder import Builder, whole
from emulator.compiler.context import TextValue
from emulator.compiler.steps import (
    LENGTHS,
    AddressOf,
    Applying,
    Branch,
    Call,
    Place,
    Put,
    Target,
    Value,
    integer,
    load,
    word_at,
)
from emulator.compiler.storage import Held
from emulator.fortran.constants import Constant
from emulator.fortran.types import Type
from emulator.words.characters import CHARACTERS_PER_WORD

LONGEST_JOINED_PART = 1000
"""The room that `//` allows for a part whose length is not known until the run."""

_HOLLERITH_UNIT = 8  # text passed to a REAL or an INTEGER fills it


def constant_text(builder: Builder, text: str) -> TextValue:
    """Text in the store, filled with blanks to a whole REAL."""
    padded = text.ljust(max(1, -(-len(text) // _HOLLERITH_UNIT)) * _HOLLERITH_UNIT)
    words = len(padded) // CHARACTERS_PER_WORD
    cell = builder.cell(builder.numbered_label("TEXT"), words, is_small=False)
    cell.region.characters.update(enumerate(padded))
    return TextValue(start_of(word_at(cell)), integer(len(text)))


def in_code(name: str) -> str:
    """A name as a fault can give it. The 6-bit code has no underscore."""
    return name.replace("_", "-")


def start_of(place: Place) -> Value:
    """The number of the first character of a place."""
    return Applying(Type.INTEGER, "NUMBER", AddressOf(place))


def whole_text(builder: Builder, variable: Held) -> TextValue:
    """A CHARACTER variable, or its first element."""
    if variable.indirect:
        start: Value = Applying(Type.INTEGER, "NUMBER", load(word_at(variable.cell)))
    else:
        start = builder.operation("+", start_of(variable.place), integer(variable.position))
    return TextValue(start, variable.length)


def pointer_to(text: TextValue) -> Value:
    """The machine's character pointer to a text, which is how a routine is given it."""
    if isinstance(text.start, Applying) and text.start.function == "NUMBER":
        return text.start.operand
    return Applying(Type.INTEGER, "POINTER", text.start)


def pass_length(builder: Builder, number: int, length: Value) -> None:
    """Give the routine that is about to be called the length of one of its arguments."""
    builder.add(Put(word_at(LENGTHS, number), length))


def buffer(builder: Builder, characters: int) -> TextValue:
    """Room for some text, until the end of the statement."""
    place = builder.temporary(Type.INTEGER, -(-characters // CHARACTERS_PER_WORD))
    return TextValue(start_of(place), integer(characters))


def move(builder: Builder, target: TextValue, source: TextValue) -> None:
    """Assign, cutting the text or filling it with blanks."""
    builder.call("F_TEXT_MOVE", *target, *source)


def joined(builder: Builder, parts: list[TextValue]) -> TextValue:
    """`A // B // …`, in a buffer."""
    room = sum(whole(part.length) or LONGEST_JOINED_PART for part in parts)
    lengths = [builder.operand(part.length) for part in parts]
    total: Value = integer(0)
    for length in lengths:
        total = builder.operation("+", total, length)
    total = builder.operand(total)
    if not isinstance(total, Constant):
        fits = builder.numbered_label("G")
        builder.add(Branch(total, integer(room), (("LE", fits),)))
        fault(builder, f"TEXT JOINED BY // IS LONGER THAN {room} CHARACTERS; JOIN SHORTER PARTS")
        builder.add(Target(fits))
    result = buffer(builder, max(room, 1))
    next_start = result.start
    for part, length in zip(parts, lengths, strict=True):
        start = builder.operand(next_start)
        move(builder, TextValue(start, length), TextValue(part.start, length))
        next_start = builder.operation("+", start, length)
    return TextValue(result.start, total)


def call_with_text(builder: Builder, routine: str, text: str) -> None:
    """Call a library routine whose one argument is some constant text."""
    from_store = constant_text(builder, text)
    pass_length(builder, 0, from_store.length)
    builder.add(Call(routine, (pointer_to(from_store),)))


def fault(builder: Builder, reason: str) -> None:
    """Stop the program, and say why."""
    call_with_text(builder, "F_FAULT", reason)
