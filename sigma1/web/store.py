"""The store by name and type: what each variable holds, what changed, and which share words."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from emulator.errors import CoreError
from emulator.executive.source_level.variables import Value, Variables
from emulator.fortran.types import Type
from emulator.monitor.machine import Machine
from emulator.monitor.statements import SourceDebugger
from emulator.plan.source_map import UnitMap, VariableMap
from emulator.processor.processor import Processor
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.word import Words
from sigma1.web import polish
from sigma1.web.answers import Answer, Language
from sigma1.web.plan_variables import plan_unit

ELEMENTS_SHOWN = 20

_WORDS_SHOWN = 8
_MOST_VARIABLES = 100
_MOST_CHARACTERS = 200


class _Elements(Variables):
    """A unit's variables, reached by an element's place in storage and not by its subscripts."""

    def whole_of(self, variable: VariableMap) -> Value:
        """Its declaration and all its words."""
        return self._array(variable, 0) if variable.bounds else self._element(variable, 0)

    def count(self, variable: VariableMap) -> int:
        """How many elements can be shown. An array of assumed size has one for certain."""
        size = self._size(variable)
        return 1 if size is None else size

    def at(self, variable: VariableMap, index: int) -> Value:
        """One element, counted from 0."""
        return self._element(variable, index)

    def index_at(self, variable: VariableMap, address: int) -> int:
        """The element that a word starts in."""
        start, position = self._start(variable)
        if variable.type != Type.TEXT:
            return max(address - start, 0) // variable.element_words
        characters = (address - start) * CHARACTERS_PER_WORD - position
        return max(characters, 0) // max(self._bound(variable.characters) or 1, 1)


class StoreView:
    """A machine's variables now, beside those of an earlier store.

    `windows` has the first element to show of some arrays, by `UNIT:NAME`. With `follow`, a window
    in which nothing changed moves to where something did.
    """

    def __init__(
        self,
        machine: Machine,
        earlier: Words,
        windows: Mapping[str, int],
        follow: bool,
        language: Language,
    ) -> None:
        self._machine, self._store = machine, machine.processor.store
        self._windows, self._follow, self._language = windows, follow, language
        self._changed = earlier != self._store
        self._earlier = Processor(store=earlier)
        self._earlier.state = machine.processor.state

    def units(self) -> list[Answer]:
        """The units that are at work, innermost first."""
        return [self._unit(unit) for unit in self._at_work]

    def variable_words(self) -> int:
        """How many words all the program's own variables lie on."""
        program, words = self._machine.program, set[int]()
        for unit in program.source_map.units if program.source_map else self._at_work:
            for extent in self._extents(unit).values():
                words.update(extent)
        return len(words)

    @cached_property
    def _at_work(self) -> list[UnitMap]:
        if not self._machine.program.source_map:
            return [plan_unit(self._machine.program)]
        debugger = SourceDebugger(self._machine)
        return [frame.unit for frame in debugger.frames() if frame.statement] or [debugger.unit()]

    def _elements(self, unit: UnitMap) -> _Elements:
        return _Elements(unit, self._machine.processor)

    def _extents(self, unit: UnitMap) -> dict[VariableMap, range]:
        """The words of a unit's own variables, with any that an INTEGER leaves unused."""
        extents, elements = {}, self._elements(unit)
        for variable in unit.variables:
            if not variable.indirect:
                with suppress(CoreError):
                    words = elements.whole_of(variable).words
                    least = 0 if variable.type == Type.TEXT else variable.element_words
                    extents[variable] = range(words.start, max(words.stop, words.start + least))
        return extents

    def _unit(self, unit: UnitMap) -> Answer:
        shown = unit.variables[:_MOST_VARIABLES]
        extents = {v: words for v, words in self._extents(unit).items() if v in shown}
        return {
            "name": unit.name,
            "variables": [self._variable(unit, variable) for variable in shown],
            "not_shown": len(unit.variables) - len(shown),
            "shared": [self._shared(unit, group) for group in _overlapping(extents)],
        }

    def _variable(self, unit: UnitMap, variable: VariableMap) -> Answer:
        elements, key = self._elements(unit), f"{unit.name}:{variable.name}"
        about = {"key": key, "name": variable.name, "type": variable.type, "block": variable.block}
        try:
            whole, count = elements.whole_of(variable), elements.count(variable)
            first = min(self._windows.get(key, 0), max(count - 1, 0))
            words = whole.words
            changed = words.start + self._changed[words.start : words.stop].nonzero()[0]
            if len(changed) and (self._follow or key not in self._windows):
                first = _window_on_change(elements, variable, first, changed)
            indexes = range(first, min(first + ELEMENTS_SHOWN, count))
            cells = [self._cell(unit, variable, index) for index in indexes]
        except CoreError:  # an argument that has not been passed yet, or that was passed wrongly
            return {**about, "cells": None}
        return {
            **about,
            "type": whole.type,
            "declared": whole.name,
            "address": whole.words.start,
            "is_array": whole.is_array,
            "stands_for": self._owner(unit, whole.words.start) if variable.indirect else None,
            "changed": len(changed) > 0,
            "count": count,
            "first": first,
            "cells": cells,
        }

    def _cell(self, unit: UnitMap, variable: VariableMap, index: int) -> Answer:
        value = self._elements(unit).at(variable, index)
        words = slice(value.words.start, value.words.stop)
        text, note = self._text_and_note(value)
        changed, was = bool(self._changed[words].any()), None
        if changed:
            with suppress(CoreError):
                old = _Elements(unit, self._earlier).at(variable, index)
                if old.words == value.words:
                    was = self._text_and_note(old)[0]
                    changed = variable.type != Type.TEXT or old.text != value.text
        return {
            "name": value.name,
            "text": text,
            "note": note,
            "address": value.words.start,
            "words": len(value.words),
            "octal": [f"{word:08o}" for word in self._store[words][:_WORDS_SHOWN].tolist()],
            "changed": changed,
            "was": was,
        }

    def _text_and_note(self, value: Value) -> tuple[str, str]:
        """A REAL's text may end with a note on what is odd about its form."""
        text, note = value.text, ""
        if value.type in (Type.REAL, Type.DOUBLE_PRECISION):
            text, _, note = text.partition(" (")
            note = note.partition(":")[0]
        if len(text) > _MOST_CHARACTERS:
            text = text[:_MOST_CHARACTERS] + "…"
        if self._language == "pl":
            return polish.value(text), polish.value(note)
        return text, note

    def _owner(self, callee: UnitMap, address: int) -> str | None:
        """The caller's variable that an argument is."""
        for unit in self._at_work[self._at_work.index(callee) + 1 :]:
            for variable, words in self._extents(unit).items():
                if address in words:
                    elements = self._elements(unit)
                    name = elements.at(variable, elements.index_at(variable, address)).name
                    return f"{unit.name}: {name}"
        return None

    def _shared(self, unit: UnitMap, group: dict[VariableMap, range]) -> Answer:
        """Some words that several variables lie on, with a column of elements for each."""
        extents = list(group.values())
        start, stop = extents[0].start, max(words.stop for words in extents)
        changed = self._changed[start:stop].nonzero()[0]
        wanted = int(changed[0]) if len(changed) else extents[1].start - start
        first = start + wanted - wanted % _WORDS_SHOWN
        window = range(first, min(first + _WORDS_SHOWN, stop))
        return {
            "count": stop - start,
            "words": [
                {
                    "address": at,
                    "octal": f"{int(self._store[at]):08o}",
                    "changed": bool(self._changed[at]),
                }
                for at in window
            ],
            "columns": [
                {"name": variable.name, "cells": list(self._cells_on(unit, variable, window))}
                for variable in group
            ],
        }

    def _cells_on(self, unit: UnitMap, variable: VariableMap, window: range) -> Iterator[Answer]:
        elements = self._elements(unit)
        for index in range(elements.index_at(variable, window.start), elements.count(variable)):
            cell = self._cell(unit, variable, index)
            if cell["address"] >= window.stop:
                return
            if cell["address"] + cell["words"] > window.start:
                yield cell


def _window_on_change(
    elements: _Elements, variable: VariableMap, first: int, changed: NDArray[np.intp]
) -> int:
    """The first element to show, so that one of the `changed` addresses is in sight.

    The window stays at `first` if it can. Otherwise it goes to the next change, or to the earliest.
    """
    later = changed[changed >= elements.at(variable, first).words.start]
    address = int(later[0] if len(later) else changed[0])
    index = min(elements.index_at(variable, address), elements.count(variable) - 1)
    if first <= index < first + ELEMENTS_SHOWN:
        return first
    return index - index % ELEMENTS_SHOWN


def _overlapping(extents: Mapping[VariableMap, range]) -> list[dict[VariableMap, range]]:
    """The groups of variables that share words, each in the order of their addresses."""
    groups: list[dict[VariableMap, range]] = []
    end = 0
    for variable, words in sorted(extents.items(), key=lambda item: item[1].start):
        if words.start >= end:
            groups.append({})
        groups[-1][variable] = words
        end = max(end, words.stop)
    return [group for group in groups if len(group) > 1]
