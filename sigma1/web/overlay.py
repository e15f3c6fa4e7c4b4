"""The workbench for a user's own FORTRAN: where each name lies, and what its words read as."""

import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from emulator.archive.readings import word_readings
from emulator.errors import DeclarationError, OdraError, OdraWarning
from emulator.fortran.layout import Area, Placement
from emulator.fortran.source import Unit, parse_units
from emulator.fortran.squeezed_cards import statements
from emulator.fortran.syntax import NAME
from emulator.fortran.types import Type, element_field
from emulator.fortran.variable import Variable
from emulator.words.word import MAX_STORE_WORDS, WORD_BITS, Words
from sigma1.web.answers import Answer

WINDOW_WORDS = 6

_SOURCE = "FORTRAN"
_MOST_NAMES = 200
_ASSIGNMENT = re.compile(rf"({NAME})(?:\((\d{{1,8}}(?:,\d{{1,8}})*)\))?=(.*)")
_NUMBER = re.compile(r"[-+]?(\d{1,20}\.?\d{0,20}|\.\d{1,20})([ED][-+]?\d{1,2})?")
_TRUTHS = {".TRUE.": True, ".FALSE.": False}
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
        found = [(line, _ASSIGNMENT.fullmatch(text)) for line, text in statements(source, _SOURCE)]
    notes = [*dict.fromkeys(str(w.message) for w in caught if w.category is OdraWarning)]
    areas = _areas(units)
    answer: Answer = {
        "areas": [area_map(area) for area in areas],
        "notes": notes,
        "window": None,
    }
    chosen = chosen if chosen < len(areas) else 0
    if areas and (area := areas[chosen]).words <= MAX_STORE_WORDS:
        store = np.zeros(area.words, np.int32)
        notes += _assign(area, store, [(line, match) for line, match in found if match])
        flip(store, flips)
        first = first if first < area.words else 0
        answer["window"] = {"area": chosen, "step": WINDOW_WORDS, **_window(area, store, first)}
    return answer


def _areas(units: list[Unit]) -> list[Area]:
    if sum(len(unit.layout.variables) for unit in units) > _MOST_NAMES:
        raise DeclarationError(f"the page shows up to {_MOST_NAMES} names; use `odra layout`")
    return [area for unit in units for area in unit.layout.areas]


def _assign(area: Area, store: Words, found: list[tuple[int, re.Match[str]]]) -> Iterator[str]:
    """Obey each `NAME = constant` that concerns this area, and tell of those that cannot be."""
    members = {member.name: member for member in area.members}
    for line, match in found:
        name, subscripts, text = match.groups()
        if member := members.get(name):
            at = tuple(map(int, subscripts.split(","))) if subscripts else ()
            try:
                Variable(member, store, member.offset)[at] = _constant(text, member.type)
            except OdraError as error:
                yield f"{_SOURCE}, line {line}: {error}"


def _constant(text: str, kind: Type) -> Any:
    if kind is Type.LOGICAL and text in _TRUTHS:
        return _TRUTHS[text]
    if kind in (Type.LOGICAL, Type.TEXT) or not _NUMBER.fullmatch(text):
        raise DeclarationError("only a number, .TRUE. or .FALSE. is assigned here; it is skipped")
    number = float(text.replace("D", "E"))
    return np.trunc(number) if kind is Type.INTEGER else number


def _window(area: Area, store: Words, first: int) -> Answer:
    rows = [
        {
            "offset": at,
            **word_readings(int(store[at])),
            "readings": [r for member in area.members if (r := _reading(member, store, at))],
        }
        for at in range(first, min(first + WINDOW_WORDS, area.words))
    ]
    return {"first": first, "words": rows}


def _reading(member: Placement, store: Words, at: int) -> Answer | None:
    """The element of a variable that starts at a word, if one does."""
    index, within = divmod(at - member.offset, member.element_words)
    if within or not 0 <= index < member.elements:
        return None
    field = element_field(member.type, member.characters)
    value = field.decode(store[at : at + field.width].copy())
    return {"name": member.element_name(index), "value": _shown(value, member.type)}


def _shown(value: Any, kind: Type) -> str:
    match kind:
        case Type.LOGICAL:
            return ".TRUE." if value else ".FALSE."
        case Type.REAL | Type.DOUBLE_PRECISION:
            return f"{float(value):.11g}"
        case Type.COMPLEX:
            return f"({value.real:.11g}, {value.imag:.11g})"
        case Type.TEXT:
            return f"'{value[:40]}'"
    return str(value)


def _value_words(member: Placement) -> int:
    return element_field(member.type, member.characters).width
