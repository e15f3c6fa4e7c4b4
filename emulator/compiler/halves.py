"""Uses of half an INTEGER. This notes them while a unit is lowered, and warns of them afterwards.

Without COMPRESS an INTEGER has two words, and can hold 8 characters or lie over a whole REAL. But
assigning and comparing take only its first word. That is the machine's way, so the result stands;
a program from another machine may not expect it, so the compiler points at the line.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice

from emulator.compiler.context import HalfUse, TextValue, UnitContext, passed_arguments
from emulator.compiler.steps import Value
from emulator.compiler.storage import Held
from emulator.fortran import tree
from emulator.fortran.constants import Constant
from emulator.fortran.formats.parsing import DATA_CODES, Descriptor, Format
from emulator.fortran.messages import Messages
from emulator.fortran.types import Type
from emulator.words.characters import CHARACTERS_PER_WORD

_COPIES = "assigning an INTEGER copies only the first 4; use CALL COPY8(TO, FROM)"
_COMPARES = "comparing INTEGERs takes only the first 4; use CALL COMP8(A, B, K)"
_PRINTS = (
    "the FORMAT prints only the first 4; for 4 to an INTEGER, "
    "add COMPRESS INTEGER AND LOGICAL; the option --compress does the same"
)


def assigned(context: UnitContext, action: tree.Assignment) -> None:
    """Note an assignment."""
    target, source = _integer(context, action.target), _integer(context, action.value)
    if target and isinstance(action.value, tree.Text) and _is_long(action.value.text):
        context.long_texts.add(target.name)
    if not (target and source):
        return
    context.half_uses.append(HalfUse(action.value.at, source.name, _COPIES))
    if (real := _real_under(context, source)) and _real_under(context, target):
        context.messages.warn(
            action.value.at,
            f"{source.name} shares its words with {real}, but assigning an INTEGER copies only "
            "half a REAL; to move one, use CALL COPY8(TO, FROM)",
        )


def compared(
    context: UnitContext, sides: tree.Binary, *values: Value | TextValue
) -> Iterator[Value | TextValue]:
    """Note a comparison of INTEGERs, and give its two values with any text cut to one word."""
    pairs = (sides.left, sides.right), (sides.right, sides.left)
    for (side, other), value in zip(pairs, values, strict=True):
        variable = _integer(context, side)
        if variable and _integer(context, other):
            context.half_uses.append(HalfUse(sides.at, variable.name, _COMPARES))
        text = value.value if isinstance(value, Constant) and value.type is Type.TEXT else ""
        if _is_long(text) and not context.settings.compress:
            context.messages.warn(sides.at, f"this text has over 4 characters, but {_COMPARES}")
            yield Constant(Type.TEXT, text[:CHARACTERS_PER_WORD])
        else:
            yield value


def transferred(context: UnitContext, action: tree.InputOutput, form: Format) -> None:
    """Note the INTEGERs that a READ or a WRITE takes as text."""
    for item, field in _paired(context, action.items, _fields(form)):
        variable = _integer(context, item)
        if variable is None or field.code != "A":
            continue
        is_narrow = field.width is not None and field.width <= CHARACTERS_PER_WORD
        if action.keyword == "READ" and not is_narrow:
            context.long_texts.add(variable.name)
        elif action.keyword != "READ" and is_narrow and variable.dimensions:
            context.half_uses.append(HalfUse(item.at, variable.name, _PRINTS))


def warn_of_halves(units: list[UnitContext], messages: Messages) -> None:
    """Warn where an INTEGER that is given over 4 characters is used for only the first 4."""
    # Units that share a COMMON block have the same region and offset for the same variable.
    starts = {unit.storage.variables[name].cell[1:] for unit in units for name in unit.long_texts}

    @cache
    def holds_long_text(unit: UnitContext, name: str) -> bool:
        variable = unit.storage.variables.get(name)
        return variable is not None and (variable.cell[1:] in starts or _has_long_data(variable))

    for unit in units:
        uses = {use.at: use for use in unit.half_uses if holds_long_text(unit, use.name)}
        for at, name, problem in uses.values():
            messages.warn(at, f"{name} holds text of up to 8 characters, but {problem}")
    first_uses = {(unit, use.name): use for unit in units for use in reversed(unit.half_uses)}
    for unit, actual, dummy in passed_arguments(units):
        is_long = actual.kind == "text" and (actual.characters or 0) > CHARACTERS_PER_WORD
        if dummy in first_uses and (is_long or holds_long_text(unit, actual.name)):
            at, name, problem = first_uses.pop(dummy)
            messages.warn(
                actual.at,
                f"this gives {name} 8 characters to an INTEGER, but at {at.spot()}, {problem}",
            )


def _integer(context: UnitContext, expression: tree.Expression) -> Held | None:
    """The INTEGER of two words that an expression names, if it is a variable or an element."""
    if not isinstance(expression, tree.Name | tree.Applied) or context.settings.compress:
        return None
    variable = context.storage.variables.get(expression.name)
    is_integer = variable and variable.type is Type.INTEGER
    return variable if is_integer and not context.is_routine(expression.name) else None


def _is_long(text: str) -> bool:
    return bool(text[CHARACTERS_PER_WORD:].strip())


def _has_long_data(variable: Held) -> bool:
    """Whether DATA has put text in the second word of any of its elements."""
    words = _words(variable)[1::2]
    characters = variable.cell.region.characters.items()
    return any(at // CHARACTERS_PER_WORD in words and letter != " " for at, letter in characters)


def _real_under(context: UnitContext, variable: Held) -> str | None:
    """The name of a REAL that EQUIVALENCE has put on any of a variable's words."""
    if not context.scope.entities[variable.name].is_equivalenced:
        return None
    words = _words(variable)
    for other in context.storage.variables.values():
        if other.type is Type.REAL and other.cell.region is variable.cell.region:
            others = _words(other)
            if others.start < words.stop and words.start < others.stop:
                return other.name
    return None


def _words(variable: Held) -> range:
    """Its words, within its region."""
    first = variable.cell.offset
    return range(first, first + variable.elements * variable.element_words)


def _fields(form: Format) -> Iterator[Descriptor]:
    """The field of each item in turn, as far as the end of the first group."""
    for descriptor in form.descriptors:
        if descriptor.code == ")":
            return
        if descriptor.code in DATA_CODES:
            yield from [descriptor] * descriptor.repeat


def _paired(
    context: UnitContext, items: tuple[tree.Expression, ...], fields: Iterator[Descriptor]
) -> Iterator[tuple[tree.Expression, Descriptor]]:
    """Each item with its first field, as far as that can be told before the run."""
    for item in items:
        if isinstance(item, tree.ImpliedDo):
            yield from _paired(context, item.items, fields)
            return
        count = 1
        if isinstance(item, tree.Name) and item.name in context.storage.variables:
            variable = context.storage.variables[item.name]
            count = variable.elements * (2 if variable.type is Type.COMPLEX else 1)
        taken = list(islice(fields, max(count, 1)))
        if taken:
            yield item, taken[0]
        if len(taken) != count:
            return
