"""Array elements and substrings. This takes lowered subscripts, and gives the place they name."""

from emulator.compiler import texts
from emulator.compiler.bounds import AreaChecks
from emulator.compiler.builder import Builder, whole
from emulator.compiler.context import TextValue
from emulator.compiler.steps import (
    Branch,
    Call,
    Check,
    Operation,
    Place,
    Put,
    Target,
    Value,
    integer,
    load,
)
from emulator.compiler.storage import Held
from emulator.fortran.messages import Located, StatementError
from emulator.fortran.types import Type
from emulator.words.word import INTEGER_MAX, MAX_STORE_WORDS


def element_place(
    builder: Builder, array: Held, varying: Value | None, fixed: int, check: Check | None
) -> Place:
    """An element of an array of numbers."""
    size = array.element_words
    index = builder.index(varying) if varying else None
    return array.place._replace(offset=fixed * size, subscript=index, stride=size, check=check)


def element_text(builder: Builder, array: Held, number: Value) -> TextValue:
    """An element of a CHARACTER array, counted from 0."""
    skipped = builder.operation("*", number, array.length)
    start = builder.operation("+", texts.whole_text(builder, array).start, skipped)
    return TextValue(start, array.length)


def substring(builder: Builder, text: TextValue, first: Value, last: Value) -> TextValue:
    """The characters from `first` to `last`, counted from 1. None, if `last` is the lesser."""
    skipped = builder.operand(builder.operation("-", first, integer(1)))
    start = builder.operation("+", text.start, skipped)
    if first == last:
        return TextValue(start, integer(1))
    return TextValue(start, _at_least_zero(builder, builder.operation("-", last, skipped)))


def element_count(builder: Builder, bounds: AreaChecks, array: Held, at: Located) -> Value:
    """How many elements a whole array has. What was passed for a dummy must have as many."""
    count: Value = integer(1)
    for dimension in array.dimensions:
        if dimension.extent is None:
            raise StatementError(
                at, f"{array.name} has * as a bound, so its size is not known; name its elements"
            )
        count = builder.operation("*", count, dimension.extent)
    if array.dimensions:
        bounds.check_elements(array, integer(0), builder.operation("-", count, integer(1)))
    return count


def checked_subscript(
    builder: Builder, name: str, value: Value, low: Value, high: Value | None
) -> Value:
    """A subscript, after the library has checked it against its bounds."""
    numbers = tuple(map(builder.address, (value, low, high or integer(INTEGER_MAX))))
    text, result = (
        texts.constant_text(builder, texts.in_code(name)),
        builder.temporary(Type.INTEGER),
    )
    texts.pass_length(builder, len(numbers), text.length)
    builder.add(Call("F_SUBSCRIPT", (*numbers, texts.pointer_to(text)), result))
    return load(result)


def _at_least_zero(builder: Builder, value: Value) -> Value:
    if (number := whole(value)) is not None:
        return integer(max(number, 0))
    result, done = builder.saved(value), builder.numbered_label("G")
    builder.add(Branch(result, integer(0), (("GE", done),)))
    builder.add(Put(result.place, integer(0)))
    builder.add(Target(done))
    return result


def element_number(
    builder: Builder, array: Held, subscripts: list[Value]
) -> tuple[Value | None, int]:
    """An element's number from 0, as the part that varies and the part that is fixed.

    The first subscript varies fastest, so the sum is built from the last, by Horner's rule. The
    fixed part goes into the order's operand, where it costs nothing.
    """
    varying: Value = integer(0)
    fixed = 0
    for number in reversed(range(len(subscripts))):
        dimension = array.dimensions[number]
        if number < len(subscripts) - 1 and dimension.extent:
            extent = whole(dimension.extent)
            if extent is None:  # adjustable, so nothing that it multiplies stays fixed
                varying, fixed = builder.operation("+", varying, integer(fixed)), 0
            else:
                fixed *= extent
            if whole(varying) != 0:
                varying = builder.operation("*", varying, dimension.extent)
        from_zero = builder.operation("-", subscripts[number], dimension.lower)
        part, constant = _without_constant(from_zero)
        if abs(constant) * _stride(array, number) > MAX_STORE_WORDS and whole(part) is None:
            part, constant = from_zero, 0  # in A(I - 5000000), the words for I alone would overflow
        varying, fixed = builder.operation("+", varying, part), fixed + constant
    known = whole(varying)
    return (varying, fixed) if known is None else (None, fixed + known)


def _stride(array: Held, number: int) -> int:
    """The words from one value of a subscript to the next. An adjustable extent counts as 1."""
    words = array.element_words
    for dimension in array.dimensions[:number]:
        words *= whole(dimension.extent or integer(1)) or 1
    return words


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
