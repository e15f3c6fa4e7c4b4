"""From decoded JSON back to words.

Each record carries its words. A value that still equals what they decode to leaves them alone, so
flags, unnormalised forms and spare words come back. Any other value is an edit, and is stored.
"""

from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.archive.decoding import MAX_VALUES
from emulator.archive.exports import FORMAT, VERSION
from emulator.archive.template import Records, Template, elements, plain_values, shaped
from emulator.errors import WordError
from emulator.fortran.declarations import MAX_DIMENSIONS
from emulator.fortran.layout import MAX_WORDS, Placement
from emulator.fortran.types import Type, element_field, element_words
from emulator.host.documents import Part, read_document
from emulator.host.files import PathLike
from emulator.host.progress import Progress, no_progress
from emulator.media.containers import Container
from emulator.media.dumps import write_words
from emulator.media.tape import Mark, Record, write_tape
from emulator.words.packing import Packing, unpack_words
from emulator.words.real import Real
from emulator.words.word import Words

MAX_JSON_BYTES = 1 << 30
MAX_NEW_WORDS = 1 << 22
"""For records without their words, where a few bytes of JSON could ask for any number."""

_ACCEPTED: dict[Type, tuple[type, ...]] = {
    Type.INTEGER: (int, float),
    Type.LOGICAL: (bool,),
    Type.TEXT: (str,),
}


def read_records(path: PathLike, progress: Progress = no_progress) -> tuple[Records, int]:
    """The records in a JSON file, and how many of their values were edited."""
    document = read_document(path, MAX_JSON_BYTES, FORMAT, VERSION, "odra decode")
    variables, rows = document.part("variables"), document.parts("records")
    if not variables.value or not rows:
        raise document.error("it has no variables or no records; decode the words again")
    template = Template(tuple(_member(name, variables.part(name)) for name in variables.value))
    if len(rows) * max(template.words, template.values) > MAX_VALUES:
        raise document.error(f"it has over {MAX_VALUES:,} words or values; split it")
    if sum(not row.has("words") for row in rows) * template.words > MAX_NEW_WORDS:
        raise document.error(f'the records with no "words" need over {MAX_NEW_WORDS:,}; split it')
    given = [row.part("values") for row in rows]
    for part in given:
        if unknown := part.value.keys() - variables.value.keys():
            raise part.error(f"{min(unknown)!r} is not among the variables; correct the name")
    before = _stored_words(rows, template.words)
    words, edited = before.copy(), np.zeros(before.shape, bool)
    edits = 0
    for done, member in enumerate(template.members):
        progress(done, len(template.members))
        edits += _store_edits(member, given, before, words, edited)
    places = [[row.number(key, 1 << 62, 0) for row in rows] for key in ("offset", "tape_record")]
    return Records(template, words, *np.array(places, np.int64)), edits


def save_words(records: Records, path: PathLike, to: Container, force: bool = False) -> None:
    """Write records end to end. On a tape, those from one tape record make one again."""
    if not to.is_tape:
        write_words(path, records.words.ravel(), to, force)
        return
    numbers = records.tape_records.tolist()
    groups = groupby(range(len(numbers)), lambda row: numbers[row] or -1 - row)
    items = [Record.of(records.words[list(rows)]) for _, rows in groups]
    write_tape(path, [*items, Mark.TAPE_MARK], to, force)


def _member(name: str, part: Part) -> Placement:
    kind, sizes = part.get("type", str), part.get("dimensions", list, [])
    characters, width = part.number("characters", default=0), part.number("element_words")
    sound = (
        kind in list(Type)
        and len(sizes) <= MAX_DIMENSIONS
        and all(type(size) is int and size > 0 for size in sizes)
        and width in {element_words(Type(kind), characters, c) for c in (True, False)} - {0}
    )
    if sound:
        offset = part.number("offset", MAX_VALUES)
        member = Placement(name, Type(kind), tuple(sizes), characters, width, None, offset)
        if member.words <= MAX_WORDS:
            return member
    raise part.error("its type, dimensions and element_words do not fit; decode the words again")


def _stored_words(rows: list[Part], size: int) -> Words:
    """Each record's words; zeros for one that was added without them."""
    words = np.zeros((len(rows), size), np.int32)
    texts = {n: row.get("words", str) for n, row in enumerate(rows) if row.has("words")}
    try:
        if all(len(text.split()) == size for text in texts.values()):
            joined = unpack_words(" ".join(texts.values()).encode(errors="replace"), Packing.OCTAL)
            words[list(texts)] = joined.reshape(len(texts), size)
            return words
    except ValueError:
        pass  # it is found below, with its record
    for index, text in texts.items():
        try:
            words[index] = unpack_words(text.encode(errors="replace"), Packing.OCTAL).reshape(size)
        except ValueError:
            raise rows[index].error(f'"words" must be {size:,} octal words; restore it') from None
    return words


def _store_edits(
    member: Placement, given: list[Part], before: Words, words: Words, edited: NDArray[Any]
) -> int:
    decoded = plain_values(member, before)
    expected = shaped(member, decoded)
    order = shaped(member, np.arange(member.elements)[np.newaxis]).ravel()
    target, taken = elements(member, words), elements(member, edited)
    count = 0
    for row, (part, old) in enumerate(zip(given, expected.tolist(), strict=True)):
        if (new := part.value.get(member.name, old)) == old:
            continue
        pairs = zip(_leaves(new, member, part), _leaves(old, member, part), order, strict=True)
        for value, _, index in (pair for pair in pairs if pair[0] != pair[1]):
            name = member.element_name(int(index))
            stored = _element_words(member, value, part, name)
            if (taken[row, index] & (target[row, index] != stored)).any():
                raise part.error(f"{name} shares words with another edited value; edit only one")
            target[row, index], taken[row, index] = stored, True
            count += 1
    return count


def _leaves(value: Any, member: Placement, part: Part) -> list[Any]:
    items = [value]
    for size in member.dimensions:
        if not all(isinstance(item, list) and len(item) == size for item in items):
            raise part.error(f"the lists do not have the shape of {member.declared}; correct them")
        items = [inner for item in items for inner in item]
    return items


def _element_words(member: Placement, value: Any, part: Part, name: str) -> Words:
    pair = member.type is Type.COMPLEX
    items = value if pair and isinstance(value, list) else [value]
    accepted = _ACCEPTED.get(member.type, (int, float, str))
    if len(items) != 1 + pair or any(type(item) not in accepted for item in items):
        raise part.error(f"{name} is {member.type}, and cannot be {str(value)[:30]}; correct it")
    try:
        if pair:
            return np.concatenate([Real(item).words for item in items])
        return element_field(member.type, member.characters).encode(value)
    except WordError as error:
        raise part.error(f"{name}: {error}") from None
