"""The words of decoded JSON's records, with whatever the user has edited.

Each record carries its words. A value that still equals what they decode to leaves them alone, so
flags, unnormalised forms and spare words come back. Where the two differ, the record's `check`
tells which of them was edited.
"""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.archive.exports import check_of
from emulator.archive.template import Member, Template, plain_values, shaped
from emulator.errors import WordError
from emulator.fortran.types import Type, element_field
from emulator.host.documents import Part
from emulator.host.progress import Progress
from emulator.words.characters import CHARACTERS_PER_WORD, join_characters, split_characters
from emulator.words.packed_text import text_codes
from emulator.words.packing import Packing, pack_words, unpack_words
from emulator.words.real import Real, exact_value
from emulator.words.word import WORD_BYTES, Words

_ACCEPTED: dict[Type, tuple[type, ...]] = {
    Type.INTEGER: (int, float),
    Type.LOGICAL: (bool,),
    Type.TEXT: (str,),
}


@dataclass
class Edits:
    """What was changed since decoding."""

    values: int = 0
    """How many values were edited."""
    records: int = 0
    """How many records had their `words` corrected."""
    first: str | None = None
    """The place of one of these edits, for a message."""
    unchecked: list[str] = field(default_factory=list)
    """The places of values that differ from their words, where no `check` tells why."""


def edited_words(template: Template, rows: list[Part], edits: Edits, progress: Progress) -> Words:
    """A row of words for each record of one template."""
    before, names = _stored_words(rows, template.words), {m.name for m in template.members}
    given = [row.part("values") for row in rows]
    for part in given:
        if not part.value.keys() <= names:
            unknown = min(part.value.keys() - names)
            raise part.error(f"{unknown!r} is not among the variables; correct the name")
    corrected = _rows_with_edited_words(rows, before)
    for index in corrected:
        _, _, check_of_values = rows[index].get("check", str).partition("-")
        if check_of_values == check_of(json.dumps(given[index].value).encode()):
            given[index] = Part({}, given[index].where)  # not edited, so the new words replace them
    edits.records += len(corrected)
    if corrected:
        edits.first = edits.first or f'{rows[min(corrected)].where}: "words"'
    words, taken = before.copy(), np.zeros((len(rows), template.words * CHARACTERS_PER_WORD), bool)
    for done, member in enumerate(template.members):
        progress(done, len(template.members))
        for index, element, value in _changes(member, given, before):
            part, name = given[index], member.element_name(element)
            if index in corrected:
                raise part.error(
                    f'"words" was edited, and {name} does not agree with it; remove "words" or '
                    '"check" to keep the values, or empty "values" to keep the words'
                )
            if member.is_count and rows[index].has("words"):
                raise part.error(f"{name} gives the record its shape; restore it")
            _store(member, element, value, part, words[index], taken[index])
            edits.values += 1
            edits.first = edits.first or f"{rows[index].where}: {name}"
            if rows[index].has("words") and not rows[index].has("check"):
                edits.unchecked.append(f"{rows[index].where}: {name}")
    return words


def _rows_with_edited_words(rows: list[Part], words: Words) -> set[int]:
    """The rows whose words no longer match the first half of their `check`."""
    data, size = pack_words(words), words.shape[1] * WORD_BYTES
    edited = set()
    for index, row in enumerate(rows):
        check = row.get("check", str, "")
        actual = check_of(data[index * size : (index + 1) * size])
        if check and not check.startswith(actual) and row.has("words"):
            edited.add(index)
    return edited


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


def _changes(member: Member, given: list[Part], before: Words) -> list[tuple[int, int, Any]]:
    """The row, the element and the new value, for each value that differs from its words."""
    expected = shaped(member, plain_values(member, before))
    order = shaped(member, np.arange(member.elements)[np.newaxis]).ravel().tolist()
    changes = []
    for row, (part, old) in enumerate(zip(given, expected.tolist(), strict=True)):
        if (new := part.value.get(member.name, old)) != old:
            pairs = zip(_leaves(new, member, part), _leaves(old, member, part), order, strict=True)
            changes += [(row, element, value) for value, was, element in pairs if value != was]
    return changes


def _store(
    member: Member, element: int, value: Any, part: Part, words: Words, taken: NDArray[np.bool_]
) -> None:
    """Put an edited value in a record's words. `taken` marks the characters that edits set."""
    name = member.element_name(element)
    codes = _element_codes(member, value, part, name)
    if member.places:
        start = member.places[element] * CHARACTERS_PER_WORD
    else:
        start = member.offset * CHARACTERS_PER_WORD + member.first_character(element)
    own = slice(start, start + len(codes))
    touched = slice(start // CHARACTERS_PER_WORD, -(-own.stop // CHARACTERS_PER_WORD))
    characters = split_characters(words[touched])
    present = characters[start % CHARACTERS_PER_WORD :][: len(codes)]
    if (taken[own] & (present != codes)).any():
        raise part.error(f"{name} shares words with another edited value; edit only one")
    present[:] = codes
    words[touched], taken[own] = join_characters(characters), True


def _leaves(value: Any, member: Member, part: Part) -> list[Any]:
    """An array's nested lists as one flat list."""
    items = [value]
    for size in member.dimensions:
        if not all(isinstance(item, list) and len(item) == size for item in items):
            raise part.error(f"the lists do not have the shape of {member.declared}; correct them")
        items = [inner for item in items for inner in item]
    return items


def _element_codes(member: Member, value: Any, part: Part, name: str) -> Words:
    """A value as 6-bit codes, since packed text need not fill its words."""
    pair = member.type is Type.COMPLEX
    items = value if pair and isinstance(value, list) else [value]
    accepted = _ACCEPTED.get(member.type, (int, float, str))
    if len(items) != 1 + pair or any(type(item) not in accepted for item in items):
        raise part.error(f"{name} is {member.type}, and cannot be {str(value)[:30]}; correct it")
    try:
        if member.is_packed:
            return text_codes(value, member.characters)
        if pair:
            encoded = [Real(item).words for item in items]
        else:
            encoded = [element_field(member.type, member.characters).encode(value)]
    except WordError as error:
        raise part.error(f"{name}: {error}") from None
    if member.type not in _ACCEPTED:  # it is one of the floating-point types
        for item, words in zip(items, encoded, strict=True):
            if not words.any() and exact_value(item) != 0:
                raise part.error(
                    f"{name}: {str(item)[:30]} is too small for the machine, whose numbers start "
                    "at about 4.3e-78; correct it, or write 0"
                )
    return split_characters(np.concatenate(encoded))
