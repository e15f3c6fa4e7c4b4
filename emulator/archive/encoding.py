"""From decoded JSON back to words, or to the tape that they came from."""

import hashlib
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter

from emulator.archive.edits import Edits, edited_words
from emulator.archive.exports import FORMAT, VERSION, check_of_cards
from emulator.archive.tape_frame import tape_from
from emulator.archive.template import MAX_VALUES, Member, Template
from emulator.errors import OdraError, OdraWarning
from emulator.fortran.declarations import MAX_DIMENSIONS
from emulator.fortran.layout import MAX_WORDS
from emulator.fortran.types import Type, element_words
from emulator.host.documents import Part, read_document
from emulator.host.files import PathLike
from emulator.host.progress import Progress, no_progress
from emulator.media.compressed import write_host_bytes
from emulator.media.containers import Container
from emulator.media.dumps import plain_bytes, tape_bytes
from emulator.media.tape import Item, Mark, Record, Tape, TapeFormat
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.packing import pack_words, widen
from emulator.words.word import WORD_BYTES

MAX_JSON_BYTES = 1 << 30
MAX_NEW_WORDS = 1 << 22
"""For records without their words, where a few bytes of JSON could ask for any number."""

_HOW_TO_EDIT_CARDS = (
    "edit the cards themselves: in their text file, or else by decoding their words with a "
    "listing of just `CHARACTER*80 CARD`, and --repeat"
)


@dataclass(frozen=True)
class EditedRecords:
    """The records of a JSON document, with the user's edits applied."""

    rows: list[tuple[int, bytes]]
    """For each record, its tape record (or 0), and its words at three bytes each."""
    edits: Edits
    document: Part

    @property
    def words(self) -> int:
        """How many words there are."""
        return sum(len(data) for _, data in self.rows) // WORD_BYTES

    @property
    def is_formatted(self) -> bool:
        """Whether the values were read from text, under a FORMAT."""
        document = self.document
        return document.has("declarations") and document.part("declarations").has("fortran_format")


def read_records(path: PathLike, progress: Progress = no_progress) -> EditedRecords:
    """The records in a JSON file."""
    document = read_document(path, MAX_JSON_BYTES, FORMAT, VERSION, "odra decode")
    layouts = document.parts("layouts") or [document.part("variables")]
    records = document.parts("records")
    if not all(layout.value for layout in layouts) or not records:
        raise document.error("it has no variables or no records; decode the words again")
    templates = [_template(layout) for layout in layouts]
    places_of_layout: dict[int, list[int]] = defaultdict(list)
    for place, record in enumerate(records):
        layout = record.number("layout", len(layouts) - 1) if record.has("layout") else 0
        places_of_layout[layout].append(place)
    groups = [(templates[layout], places) for layout, places in places_of_layout.items()]
    _check_size(document, records, groups)
    edits, rows = Edits(), [(0, b"")] * len(records)
    for template, places in groups:
        alike = [records[place] for place in places]
        data = pack_words(edited_words(template, alike, edits, progress))
        size = template.words * WORD_BYTES
        for index, (place, record) in enumerate(zip(places, alike, strict=True)):
            number = record.number("tape_record", 1 << 62) if record.has("tape_record") else 0
            rows[place] = number, data[index * size : (index + 1) * size]
    if edits.unchecked:
        more = f" (and {len(edits.unchecked) - 1:,} more)" if edits.unchecked[1:] else ""
        _warn(
            f'{edits.unchecked[0]} differs from "words"{more}, and the value is written; '
            "if it was the words that you corrected, remove that value"
        )
    return EditedRecords(rows, edits, document)


def _check_size(
    document: Part, records: list[Part], groups: list[tuple[Template, list[int]]]
) -> None:
    """Refuse a document that would need too much memory. A group is the records of one layout."""
    values = new_words = 0
    for template, places in groups:
        values += len(places) * max(template.words, template.values)
        new_words += template.words * sum(not records[place].has("words") for place in places)
    if values > MAX_VALUES:
        raise document.error(f"it has over {MAX_VALUES:,} words or values; split it")
    if new_words > MAX_NEW_WORDS:
        raise document.error(f'the records with no "words" need over {MAX_NEW_WORDS:,}; split it')


def save_words(
    records: EditedRecords, path: PathLike, to: Container | None, force: bool = False
) -> bool | None:
    """Write the records. Returns whether they match the source's SHA-256, or None if unknown."""
    document = records.document
    if records.is_formatted:
        _check_formatted(records, to)
    if to is None and document.has("tape"):
        _warn(f"{path}: has the records end to end; to make the tape again, give --to tap or icl")
    to = to or Container.BE24
    if to.is_tape:
        data = tape_bytes(_tape(records, TapeFormat(to)), to, path)
    else:
        data = plain_bytes(widen(b"".join(row for _, row in records.rows)), to, path)
    write_host_bytes(path, data, force)
    return _matches_source(document, data, to)


def _check_formatted(records: EditedRecords, to: Container | None) -> None:
    """Many texts give one value under a FORMAT, so only an unedited tape can be made again."""
    document = records.document
    if records.edits.first:
        raise OdraError(
            f"{records.edits.first} was edited, but what was read under a FORMAT cannot be "
            f"encoded; {_HOW_TO_EDIT_CARDS}"
        )
    if not document.has("tape"):
        raise document.error(
            "its values were read under a FORMAT, and not from a tape, so they cannot be encoded; "
            f"to change them, {_HOW_TO_EDIT_CARDS}"
        )
    cards = (record.value.get("text") for record in document.parts("records"))
    if document.part("tape").get("text_check", str, "") not in ("", check_of_cards(cards)):
        raise document.error(
            'a "text" was edited, or records were added, moved or removed, but what was read under '
            f"a FORMAT cannot be encoded; {_HOW_TO_EDIT_CARDS}"
        )
    if not (to and to.is_tape):
        raise document.error(
            "its values were read under a FORMAT, so only their tape can be made again; "
            "give --to tap or --to icl"
        )


def _matches_source(document: Part, data: bytes, to: Container) -> bool | None:
    """Only a binary container, and only the source's own, can be compared with the source."""
    if not document.has("source"):
        return None
    source = document.part("source")
    container = source.get("container", str, "")
    if to is Container.OCTAL or to != (Container.BE24 if container == "disk" else container):
        return None
    known = source.get("content_sha256" if source.has("content_sha256") else "sha256", str, "")
    return hashlib.sha256(data).hexdigest() == known


def _tape(records: EditedRecords, format: TapeFormat) -> Tape:
    if records.document.has("tape"):
        # Under a FORMAT, the frame has all the text, and the words were never on the tape.
        rows = [] if records.is_formatted else records.rows
        return tape_from(records.document.part("tape"), rows)
    items: list[Item] = []
    for number, together in groupby(records.rows, itemgetter(0)):
        pieces = [data for _, data in together]
        if number:  # they came from one tape record, and make one again
            pieces = [b"".join(pieces)]
        items += map(Record, pieces)
    return Tape(format, (*items, Mark.TAPE_MARK))


def _template(layout: Part) -> Template:
    return Template(tuple(_member(name, layout.part(name)) for name in layout.value))


def _member(name: str, part: Part) -> Member:
    kind, sizes = part.get("type", str), _numbers(part, "dimensions")
    characters, width = part.number("characters", default=0), part.number("element_words")
    firsts, places = _numbers(part, "lower_bounds", -MAX_WORDS), _numbers(part, "offsets")
    sound = (
        kind in list(Type)
        and len(sizes) <= MAX_DIMENSIONS
        and len(firsts) in (0, len(sizes))
        and width in {element_words(Type(kind), characters, c) for c in (True, False)} - {0}
    )
    if sound:
        offset, step = part.number("offset", MAX_VALUES), part.number("step", default=0)
        member = Member(name, Type(kind), sizes, characters, width, None, offset, firsts)
        if member.type is Type.TEXT and part.has("position") and not (places or step):
            position = part.number("position", CHARACTERS_PER_WORD - 1)
            member = replace(member, is_packed=True, position=position)
        if member.words <= MAX_WORDS and len(places) in (0, member.elements):
            if step:
                places = tuple(range(offset, offset + step * member.elements, step))
            is_list, is_count = bool(part.value.get("is_list")), bool(part.value.get("is_count"))
            return replace(member, places=places, is_list=is_list, is_count=is_count)
    raise part.error("its type, dimensions and element_words do not fit; decode the words again")


def _numbers(part: Part, key: str, least: int = 0) -> tuple[int, ...]:
    numbers = part.get(key, list, [])
    if not all(type(number) is int and least <= number <= MAX_VALUES for number in numbers):
        raise part.error(f'"{key}" must list whole numbers; decode the words again')
    return tuple(numbers)


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)
