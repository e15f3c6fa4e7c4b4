"""The workbench for a user's own FORTRAN: where each name lies, and what its words read as."""

import threading
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from emulator.archive.readings import word_readings
from emulator.archive.template import double_digits
from emulator.errors import DeclarationError, OdraError, OdraWarning
from emulator.fortran import tree
from emulator.fortran.constants import converted, evaluate, whole_number
from emulator.fortran.layout import Area, Placement
from emulator.fortran.messages import StatementError
from emulator.fortran.scope import named
from emulator.fortran.source import Unit, parse_units
from emulator.fortran.types import Type, element_field
from emulator.fortran.variable import Variable
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.word import MAX_STORE_WORDS, WORD_BITS, Words
from sigma1.web.answers import Answer

WINDOW_WORDS = 6

_SOURCE = "FORTRAN"
_MOST_NAMES = 200
_ACTIONS_NOT_RUN = (
    tree.AssignLabel,
    tree.GoTo,
    tree.AssignedGoTo,
    tree.ArithmeticIf,
    tree.LogicalIf,
    tree.BlockIf,
    tree.Do,
    tree.CallStatement,
    tree.InputOutput,
)
_catching = threading.Lock()  # `catch_warnings` changes what all threads share


def area_map(area: Area) -> Answer:
    """The variables that share a run of words."""
    members = [
        {
            "name": member.name,
            "declared": member.declared,
            "type": member.type_name,
            "offset": member.offset,
            "words": member.words,
            "element_words": member.element_words,
            # Text may start and end within a word.
            "start": member.offset + member.position / CHARACTERS_PER_WORD,
            "size": member.stride * member.elements / CHARACTERS_PER_WORD,
            "count": member.elements,
            "spare": member.element_words > _value_words(member),
            "elements": [member.element_name(i) for i in range(min(member.elements, 8))],
        }
        for member in area.members
    ]
    return {"block": area.block, "words": area.words, "members": members}


def flip(words: Words, bits: Iterable[int]) -> None:
    """Invert bits, counted from the first word's sign. Those past the end are passed over."""
    for word, bit in (divmod(number, WORD_BITS) for number in bits):
        if word < len(words):
            words[word] ^= 1 << (WORD_BITS - 1 - bit)


def lay_over(source: str, chosen: int, first: int, flips: Iterable[int]) -> Answer:
    """A source's storage map, and some words of one area after its assignments and the flips."""
    with _catching, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", OdraWarning)
        units = parse_units(source, _SOURCE)
    # Another thread's warnings are caught too, but they do not name this source.
    messages = dict.fromkeys(str(warning.message) for warning in caught)
    notes = [message for message in messages if message.startswith(_SOURCE)]
    notes += _skipped(units, notes)
    areas = _areas(units)
    answer: Answer = {
        "areas": [area_map(area) for area in areas],
        "notes": notes,
        "window": None,
    }
    chosen = chosen if chosen < len(areas) else 0
    if areas and (area := areas[chosen]).words <= MAX_STORE_WORDS:
        store = np.zeros(area.words, np.int32)
        owner = next(unit for unit in units if any(area is own for own in unit.layout.areas))
        notes += _assign(area, store, owner)
        flip(store, flips)
        first = first if first < area.words else 0
        answer["window"] = {"area": chosen, "step": WINDOW_WORDS, **_window(area, store, first)}
    return answer


def _areas(units: list[Unit]) -> list[Area]:
    if sum(len(unit.layout.variables) for unit in units) > _MOST_NAMES:
        raise DeclarationError(f"the page shows up to {_MOST_NAMES} names; use `odra layout`")
    return [area for unit in units for area in unit.layout.areas]


def _skipped(units: list[Unit], said: list[str]) -> list[str]:
    """A note for each statement that would affect the words in a real run, but does not here."""
    places_noted = {note.partition(":")[0] for note in said}
    notes = []
    for unit in units:
        for statement in unit.statements:
            reason = _why_skipped(statement.action, unit)
            if reason and str(statement.start) not in places_noted:
                notes.append(f"{statement.start}: {reason}")
    return notes


def _why_skipped(action: tree.Action, unit: Unit) -> str | None:
    if action == tree.UNREADABLE:
        return "this statement has an error, so it is skipped; check its commas and brackets"
    if isinstance(action, tree.Data) or (isinstance(action, tree.Declare) and action.values):
        return "starting values are not stored here; write NAME = constant"
    if isinstance(action, _ACTIONS_NOT_RUN):
        return "this statement is skipped; only NAME = constant is obeyed here"
    if isinstance(action, tree.Assignment):
        name = named(action.target).name
        if name not in unit.layout.variables:
            return f"{name} is not shown; declare it"
    return None


def _assign(area: Area, store: Words, unit: Unit) -> Iterator[str]:
    """Obey each `NAME = constant` that concerns this area, and tell of those that cannot be."""
    members = {member.name: member for member in area.members}
    assignments = [
        (statement.start, statement.action)
        for statement in unit.statements
        if isinstance(statement.action, tree.Assignment)
        and named(statement.action.target).name in members
    ]
    for start, action in assignments:
        try:
            _store(action, members[named(action.target).name], store, unit)
        except StatementError as error:
            yield f"{start}: {error.message.text}"
        except OdraError as error:
            yield f"{start}: {error}"


def _store(action: tree.Assignment, member: Placement, store: Words, unit: Unit) -> None:
    value = _constant(action, member.type, unit)
    subscripts = action.target.arguments if isinstance(action.target, tree.Applied) else ()
    if member.dimensions and not subscripts:
        raise DeclarationError(f"{member.name} is an array; set one element at a time")
    at = tuple(whole_number(subscript, unit.scope.constants) for subscript in subscripts)
    Variable(member, store, member.offset)[at] = value


def _constant(action: tree.Assignment, kind: Type, unit: Unit) -> Any:
    try:
        constant = evaluate(action.value, unit.scope.constants)
    except StatementError as error:
        if "is not a constant" not in error.message.text:
            raise
        constant = None
    if constant is None or isinstance(action.target, tree.Substring):
        raise DeclarationError("only a constant is assigned here; it is skipped")
    value = converted(constant, kind, action.value.at).value
    if kind is Type.TEXT:
        length = unit.layout.variables[named(action.target).name].characters
        return value[:length]
    return complex(*value) if kind is Type.COMPLEX else value


def _window(area: Area, store: Words, first: int) -> Answer:
    rows = [
        {
            "offset": at,
            **word_readings(int(store[at])),
            "readings": [r for member in area.members for r in _readings(member, store, at)],
        }
        for at in range(first, min(first + WINDOW_WORDS, area.words))
    ]
    return {"first": first, "words": rows}


def _readings(member: Placement, store: Words, at: int) -> Iterator[Answer]:
    """The elements of a variable that start in a word. Of text, there may be several."""
    for position in range(CHARACTERS_PER_WORD):
        character = (at - member.offset) * CHARACTERS_PER_WORD + position
        index, within = divmod(character - member.position, member.stride)
        if not within and 0 <= index < member.elements:
            element = replace(member, dimensions=(), lower_bounds=(), position=position)
            value = Variable(element, store, at).value
            yield {"name": member.element_name(index), "value": _shown(value, member.type)}


def _shown(value: Any, kind: Type) -> str:
    match kind:
        case Type.LOGICAL:
            return ".TRUE." if value else ".FALSE."
        case Type.REAL:  # every digit, so that a change in the last bit shows
            return _digits(float(value))
        case Type.DOUBLE_PRECISION:
            return double_digits(value)
        case Type.COMPLEX:
            return f"({_digits(value.real)}, {_digits(value.imag)})"
        case Type.TEXT:
            return f"'{value[:40]}'"
    return str(value)


def _digits(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def _value_words(member: Placement) -> int:
    return element_field(member.type, member.characters).width
