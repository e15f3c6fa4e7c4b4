"""Array elements and substrings. This takes lowered subscripts, and gives the place they name."""

from emulator.compiler import texts
from emulator.compiler.builder import Builder, whole
from emulator.compiler.context import TextValue
from emulator.compiler.steps import Call, Operation, Place, Value, integer, load
from emulator.compiler.storage import Held
from emulator.fortran.messages import Located, StatementError
from emulator.fortran.types import Type
from emulator.words.word import INTEGER_MAX


def element_place(builder: Builder, array: Held, subscripts: list[Value]) -> Place:
    """An element of an array of numbers."""
    varying, fixed = _element_number(builder, array, subscripts)
    size = array.element_words
    index = builder.index(builder.operation("*", varying, integer(size))) if varying else None
    return array.place._replace(offset=fixed * size, subscript=index)


def element_text(builder: Builder, array: Held, subscripts: list[Value]) -> TextValue:
    """An element of a CHARACTER array."""
    varying, fixed = _element_number(builder, array, subscripts)
    number = builder.operation("+", varying or integer(0), integer(fixed))
    skipped = builder.operation("*", number, array.length)
    start = builder.operation("+", texts.whole_text(builder, array).start, skipped)
    return TextValue(start, array.length)


def substring(builder: Builder, text: TextValue, first: Value, last: Value) -> TextValue:
    """The characters from `first` to `last`, counted from 1."""
    skipped = builder.operand(builder.operation("-", first, integer(1)))
    return TextValue(
        builder.operation("+", text.start, skipped), builder.operation("-", last, skipped)
    )


def element_count(builder: Builder, array: Held, at: Located) -> Value:
    """How many elements a whole array has."""
    count: Value = integer(1)
    for dimension in array.dimensions:
        if dimension.extent is None:
            raise StatementError(
                at, f"{array.name} has * as a bound, so its size is not known; name its elements"
            )
        count = builder.operation("*", count, dimension.extent)
    return count


def checked_subscript(
    builder: Builder, name: str, value: Value, low: Value, high: Value | None
) -> Value:
    """A subscript, after the library has checked it against its bounds."""
    numbers = tuple(map(builder.address, (value, low, high or integer(INTEGER_MAX))))
    text, result = texts.constant_text(builder, name), builder.temporary(Type.INTEGER)
    texts.pass_length(builder, len(numbers), text.length)
    builder.add(Call("F_SUBSCRIPT", (*numbers, texts.pointer_to(text)), result))
    return load(result)


def _element_number(
    builder: Builder, array: Held, subscripts: list[Value]
) -> tuple[Value | None, int]:
    """An element's number from 0, as the part that varies and the part that is fixed.

    The first subscript varies fastest, so the sum is built from the last, by Horner's rule.
    """
    varying: Value = integer(0)
    fixed = 0
    for dimension, subscript in reversed(list(zip(array.dimensions, subscripts, strict=True))):
        if dimension is not array.dimensions[-1] and dimension.extent:
            if (extent := whole(dimension.extent)) is None:
                varying, fixed = builder.operation("+", varying, integer(fixed)), 0
            if whole(varying) != 0:
                varying = builder.operation("*", varying, dimension.extent)
            fixed *= extent or 0
        part, constant = _without_constant(builder.operation("-", subscript, dimension.lower))
        varying, fixed = builder.operation("+", varying, part), fixed + constant
    number = whole(varying)
    return (varying, fixed) if number is None else (None, fixed + number)


def _without_constant(value: Value) -> tuple[Value, int]:
    """`I + 3 - 1` as I and 2."""
    constant = 0
    while isinstance(value, Operation) and value.operator in ("+", "-"):
        term = whole(value.right)
        if term is None:
            break
        constant += term if value.operator == "+" else -term
        value = value.left
    number = whole(value)
    return (value, constant) if number is None else (integer(0), constant + number)
