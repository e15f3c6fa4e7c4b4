"""Saying what each word is, from the schema that reads and writes it."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TextIO, TypeAlias

import numpy as np
from construct import Construct, Container

from emulator.archive.readings import real_text
from emulator.errors import WordError
from emulator.media.catalogue import Entry
from emulator.words.characters import decode_text
from emulator.words.fields import Evidence, Field, TableField
from emulator.words.real import Real
from emulator.words.word import Words, signed

Describer: TypeAlias = Callable[[Words], str]
"""Explains one element's words, for a field whose plain value would not mean much to a reader."""

_FEWEST_ZEROS = 3
_BATCH = 4096


class Note(NamedTuple):
    """One line of a dump, about `words` words that start at `word`.

    `octal` is None for a long run of zeros. `field` is None if the words belong to no field.
    """

    word: int
    words: int
    octal: str | None
    field: str | None
    value: str
    evidence: Evidence | None = None


class Section(NamedTuple):
    """A structure or a stretch of blocks, whose words are counted from its own start."""

    title: str
    notes: Iterable[Note]


def file_title(entry: Entry) -> str:
    """A dump's heading for a file. The remark says, among other things, what is synthetic."""
    remark = f" ({entry.remark})" if entry.remark else ""
    return f"{entry}{remark}: {entry.words:,} words"


def annotate(
    schema: Construct,
    words: Words,
    describers: Mapping[str, Describer] | None = None,
    **parameters: int,
) -> Iterator[Note]:
    """A note for each element of each field, and then for the words that no field claims."""
    context, at = Container(_params=Container(parameters)), 0
    for field in schema.subcons:
        try:
            shape = field.subcon.word_shape(context)
        except WordError:
            break
        part = words[at : at + math.prod(shape)]
        yield from _field_notes(field, part, shape, at, describers or {})
        at += len(part) - len(part) % shape[-1]
        if len(part) < math.prod(shape):
            break
        context[field.name] = field.subcon.decode(part.reshape(shape))
    yield from unclaimed(words[at:], at)


def unclaimed(words: Words, start: int = 0) -> Iterator[Note]:
    """Each word as an INTEGER and as characters; a run of zeros as one note."""
    edges = np.flatnonzero(np.diff(words == 0, prepend=False, append=False)).reshape(-1, 2)
    zeros, at = edges[edges[:, 1] - edges[:, 0] >= _FEWEST_ZEROS].tolist(), 0
    for first, end in [*zeros, (len(words), len(words))]:
        for batch in range(at, first, _BATCH):
            part = words[batch : min(batch + _BATCH, first)]
            text = decode_text(part)
            for index, word in enumerate(part.tolist()):
                reading = f'{signed(word):8}  "{text[4 * index : 4 * index + 4]}"'
                yield Note(start + batch + index, 1, f"{word:08o}", None, reading)
        if end > first:
            yield Note(start + first, end - first, None, None, "zeros")
        at = end


def write_sections(sections: Iterable[Section], stream: TextIO, as_json: bool = False) -> None:
    """Write a dump as it is made, since it may be far longer than memory."""
    if as_json:
        _write_json(sections, stream)
        return
    for number, section in enumerate(sections):
        if number:
            stream.write("\n")
        stream.write(f"{section.title}\n")
        for index, note in enumerate(section.notes):
            if not index:
                stream.write(_line("WORD", "OCTAL", "FIELD", "EVIDENCE", "VALUE"))
            octal = note.octal or f"({note.words:,} words)"
            stream.write(
                _line(note.word, octal, note.field or "-", note.evidence or "", note.value)
            )


def _write_json(sections: Iterable[Section], stream: TextIO) -> None:
    stream.write("[")
    for number, section in enumerate(sections):
        if number:
            stream.write(",")
        stream.write(f'\n{{"title": {json.dumps(section.title)}, "notes": [')
        for index, note in enumerate(section.notes):
            if index:
                stream.write(",")
            stream.write(f"\n  {json.dumps(note._asdict())}")
        stream.write("\n]}")
    stream.write("\n]\n")


def _line(word: object, octal: str, field: str, evidence: str, value: str) -> str:
    return f"{word:>8}  {octal:<26}  {field:<22}  {evidence:<13}  {value}".rstrip() + "\n"


def _field_notes(
    field: Field, words: Words, shape: tuple[int, ...], at: int, describers: Mapping[str, Describer]
) -> Iterator[Note]:
    """Subscripts count from 1, and the last varies fastest."""
    kind = field.subcon
    for index in range(len(words) // kind.width):
        subscripts = ",".join(str(i + 1) for i in np.unravel_index(index, shape[:-1]))
        name = f"{field.name}[{subscripts}]" if subscripts else field.name
        start = index * kind.width
        for part in kind.columns if isinstance(kind, TableField) else [field]:
            own = words[start : start + part.subcon.width]
            describer = describers.get(part.name)
            value = describer(own) if describer else _shown(part.subcon.decode(own))
            octal = " ".join(f"{word:08o}" for word in own.tolist())
            label = name if part is field else f"{name}.{part.name}"
            yield Note(at + start, len(own), octal, label, value, part.evidence)
            start += len(own)


def _shown(value: Any) -> str:
    if isinstance(value, Real):
        return real_text(float(value), bool(value.normalised), bool(value.flagged))
    return f'"{value}"' if isinstance(value, str) else str(value)
