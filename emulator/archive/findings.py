"""Gathering records one by one, with whatever is wrong with those that do not fit."""

import warnings
from typing import Any

import numpy as np

from emulator.archive.template import MAX_VALUES, Decoding, Records, Template
from emulator.errors import OdraError, OdraWarning
from emulator.host.text import counted
from emulator.words.word import Words

_MOST_NAMED = 8


class Misfits:
    """Problems by kind. The first of each kind is told in full, and the others by their places."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._kinds: dict[str, tuple[str, list[str]]] = {}

    def add(self, kind: str, place: str, problem: str) -> None:
        """Record that the record at a place has a problem."""
        _, places = self._kinds.setdefault(kind, (problem, []))
        if places[-1:] != [place]:
            places.append(place)

    def messages(self) -> list[str]:
        """One message for each kind."""
        messages = []
        for problem, (first, *others) in self._kinds.values():
            message = f"{self._name}, {first}: {problem}"
            if others:
                numbers = ", ".join(place.split()[-1] for place in others[:_MOST_NAMED])
                more = " and others" if others[_MOST_NAMED:] else ""
                message += f" ({len(others) + 1:,} in all: also {numbers}{more})"
            messages.append(message)
        return messages

    def warn(self) -> None:
        """Tell the user."""
        for message in self.messages():
            warnings.warn(message, OdraWarning, stacklevel=2)


class RecordGatherer:
    """Sorts records by their templates, and keeps their order."""

    def __init__(self, name: str) -> None:
        self.name, self.misfits, self.count = name, Misfits(name), 0
        self._rows: dict[Template, list[tuple[Words, int, int, int]]] = {}
        self._by_id: dict[int, tuple[Template, list[tuple[Words, int, int, int]]]] = {}
        self._remarks: dict[int, dict[str, Any]] = {}
        self._values = 0

    def add(self, template: Template, words: Words, offset: int, tape_record: int) -> None:
        """Add the next record."""
        # Hashing a long template for each record would cost more than all the rest.
        known = self._by_id.get(id(template))
        rows = known[1] if known else self._rows.setdefault(template, [])
        if not rows:
            self._by_id[id(template)] = template, rows
        rows.append((words, offset, tape_record, self.count))
        self.count, self._values = self.count + 1, self._values + template.values
        if self._values > MAX_VALUES:
            raise OdraError(f"{self.name}: that is over {MAX_VALUES:,} values; give a --count")

    def remark(self, **facts: Any) -> None:
        """Add keys to the last record's JSON."""
        self._remarks.setdefault(self.count - 1, {}).update(facts)

    def finish(self, wanted: int | None) -> Decoding:
        """All the records. It is an error if there are none, or fewer than were wanted."""
        if not self.count:
            if not (problems := self.misfits.messages()):
                raise OdraError(f"{self.name}: has no records; check that it is the right file")
            raise OdraError(
                f"{problems[0]}; no record fits, so check --line, --offset and COMPRESS"
            )
        self.misfits.warn()
        if wanted and wanted > self.count:
            raise OdraError(f"{self.name}: holds {counted(self.count, 'record')}; lower --count")
        groups = []
        for template, rows in self._rows.items():
            words, *numbers = zip(*rows, strict=True)
            columns = (np.array(column, np.int64) for column in numbers)
            groups.append(Records(template, np.stack(words), *columns))
        return Decoding(groups, self._remarks)
