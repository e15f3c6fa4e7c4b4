"""From decoded JSON back to words, or to the tape that they came from."""

import hashlib
import warnings
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from emulator.archive.edits import Edits, edited_words
from emulator.archive.exports import FORMAT, VERSION
from emulator.archive.tape_frame import tape_from
from emulator.archive.template import MAX_VALUES, Member, Template
from emulator.errors import OdraWarning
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
from emulator.words.word import Words

MAX_JSON_BYTES = 1 << 30
MAX_NEW_WORDS = 1 << 22
"""For records without their words, where a few bytes of JSON could ask for any number."""


@dataclass(frozen=True)
class EditedRecords:
    """Each record's tape record (or 0) and its words, with the document that they came from."""

    rows: list[tuple[int, Words]]
    edits: Edits
    document: Part

    @property
    def words(self) -> int:
        """How many words there are."""
        return sum(len(words) for _, words in self.rows)

    @property
    def is_formatted(self) -> bool:
        """Whether the values were read from text, under a FORMAT."""
        document = self.document
        return document.has("declarations") and document.part("declarations").has("fortran_format")


def read_records(path: PathLike, progress: Progress = no_progress) -> EditedRecords:
    """The records in a JSON file."""
    document = read_document(path, MAX_JSON_BYTES, FORMAT, VERSION, "odra decode")
    layouts, parts = (
        document.parts("layouts") or [document.part("variables")],
        document.parts("records"),
    )
    if not all(layout.value for layout in layouts) or not parts:
        raise document.error("it has no variables or no records; decode the words again")
    templates = [
        Template(tuple(_member(name, each.part(name)) for name in each.value)) for each in layouts
    ]
    chosen = [part.number("layout", len(layouts) - 1, 0) for part in parts]
    if sum(max(templates[n].words, templates[n].values) for n in chosen) > MAX_VALUES:
        raise document.error(f"it has over {MAX_VALUES:,} words or values; split it")
    pairs = zip(parts, chosen, strict=True)
    if sum(templates[n].words for part, n in pairs if not part.has("words")) > MAX_NEW_WORDS:
        raise document.error(f'the records with no "words" need over {MAX_NEW_WORDS:,}; split it')
    edits, words = Edits(), dict[int, Words]()
    for layout, alike in groupby(
        sorted(range(len(parts)), key=chosen.__getitem__), chosen.__getitem__
    ):
        places = list(alike)
        found = edited_words(templates[layout], [parts[n] for n in places], edits, progress)
        words.update(zip(places, found, strict=True))
    if edits.unchecked:
        more = f" (and {len(edits.unchecked) - 1:,} more)" if edits.unchecked[1:] else ""
        _warn(
            f'{edits.unchecked[0]} differs from "words"{more}, and the value is written; '
            "if it was the words that you corrected, remove that value"
        )
    rows = [(part.number("tape_record", 1 << 62, 0), words[n]) for n, part in enumerate(parts)]
    return EditedRecords(rows, edits, document)


def save_words(
    records: EditedRecords, path: PathLike, to: Container | None, force: bool = False
) -> bool | None:
    """Write the records, and say whether that gave the source's bytes, if those are known."""
    document, edits = records.document, records.edits
    is_on_its_tape = bool(to and to.is_tape and document.has("tape"))
    if records.is_formatted and (edits.values or edits.records or not is_on_its_tape):
        raise document.error(
            "its values were read from text under a FORMAT, so only an unedited tape can be made "
            "again, with --to tap; make any change in the text itself"
        )
    if to is None and document.has("tape"):
        _warn(f"{path}: has the records end to end; to make the tape again, give --to tap or icl")
    to = to or Container.BE24
    if to.is_tape:
        data = tape_bytes(_tape(records, TapeFormat(to)), to, path)
    else:
        data = plain_bytes(np.concatenate([words for _, words in records.rows]), to, path)
    write_host_bytes(path, data, force)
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
        return tape_from(
            records.document.part("tape"), [] if records.is_formatted else records.rows
        )
    # With no frame, the rows from one tape record make one again.
    rows = records.rows
    groups = groupby(range(len(rows)), lambda row: rows[row][0] or -1 - row)
    items: list[Item] = [
        Record.of(np.concatenate([rows[row][1] for row in together])) for _, together in groups
    ]
    return Tape(format, (*items, Mark.TAPE_MARK))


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
