"""Every way to read an unknown dump as runs of words, for a search by content."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

from emulator.archive.survey import Survey, is_intact, survey_bytes
from emulator.archive.tapes import three_byte_data
from emulator.errors import OdraError, OdraWarning
from emulator.media.catalogue import Entry
from emulator.media.containers import Container, candidates
from emulator.media.image import MAX_IMAGE_BYTES
from emulator.media.octal_columns import FirstColumn
from emulator.media.octal_text import read_octal
from emulator.media.tape import Mark, Record, Tape, TapeFormat, parse_tape, with_recording
from emulator.media.tape_items import Aside, AsideKind
from emulator.media.tape_repair import first_run
from emulator.media.tracks import Tracks, guess_recording
from emulator.media.volume import label_packing
from emulator.words.packing import Packing, pack_words, whole_words
from emulator.words.word import WORD_BYTES

_BINARY = (Packing.BE24, Packing.LE32, Packing.BE32, Packing.CHARS)


@dataclass(frozen=True)
class Stream:
    """Bytes that hold words in one packing, from any byte on.

    `within` and `start` say where they are, if not simply in the dump. `entry` is the catalogue's,
    for a file of one of our images. `suspect` is the bytes that are known to be unreliable.
    """

    data: bytes
    packing: Packing = Packing.BE24
    within: str | None = None
    start: int = 0
    entry: Entry | None = None
    suspect: tuple[tuple[range, str], ...] = ()

    def place(self, byte: int) -> str:
        """Where one of its bytes lies, for a reader."""
        byte += self.start
        if self.within is None:
            return f"byte {byte:,} ({self.packing})"
        word, rest = divmod(byte, WORD_BYTES)
        return f"{self.within}, {f'byte {byte:,}' if rest else f'word {word:,}'}"

    def distrusted(self, why: str) -> "Stream":
        """The same, with every byte suspect."""
        return replace(self, suspect=(*self.suspect, (range(len(self.data)), why)))


def readings(data: bytes, name: str, container: Container | None = None) -> Iterator[list[Stream]]:
    """Yield each possible decoding of the whole dump, as streams, the likeliest first."""
    kinds = [container] if container else candidates(data)
    if not container and kinds == [Container.BE24] and not label_packing(data[:32]):
        kinds += [
            Container(tape)
            for tape in TapeFormat
            if first_run(data, tape is TapeFormat.TAP) is not None
        ]
    for kind in kinds:
        if kind.is_tape:
            yield from _tape_readings(parse_tape(data, kind, read_on=True), name)
        elif kind is Container.OCTAL:
            yield from _octal_readings(data, name)
        elif container or label_packing(data[:32]) is kind.packing:
            words = pack_words(whole_words(data, kind.packing))
            yield _image_streams(words, name) or [Stream(data, kind.packing)]
            return
    if not container:
        yield _image_streams(data, name) or [Stream(data, packing) for packing in _BINARY]


def _octal_readings(data: bytes, name: str) -> Iterator[list[Stream]]:
    """Addresses and headings are passed over. So is other text, but it may be a misread word."""
    for first_column in (None, FirstColumn.ADDRESSES):
        try:
            dump = read_octal(data, name, first_column, lenient=True)
        except OdraError as error:
            warnings.warn(f"{name}: not read as octal text: {error}", OdraWarning, stacklevel=2)
            return
        why = "text that is no octal word, or a gap in the addresses, stands in it"
        places = sorted({word * WORD_BYTES for word in dump.doubts})
        suspect = tuple((range(at, at), why) for at in places)
        words = pack_words(dump.words)
        if not dump.first_column_is_doubtful:
            for note in dump.notes:  # without its remedy, which is an option of `odra`
                warnings.warn(note.partition("; ")[0], OdraWarning, stacklevel=2)
        yield _image_streams(words, name) or [Stream(words, within="octal text", suspect=suspect)]
        if not dump.first_column_is_doubtful:
            return


def _tape_readings(tape: Tape, name: str) -> Iterator[list[Stream]]:
    records = [record.data for record in tape.records]
    guess = guess_recording(records)
    yield _tape_streams(with_recording(tape, guess.recording), name)
    if guess.is_doubtful:
        seven = guess_recording(records, Tracks.SEVEN).recording
        yield _tape_streams(with_recording(tape, seven), name)


def _tape_streams(tape: Tape, name: str) -> list[Stream]:
    """The records of each file, end to end; a sheet or a table may span many."""
    streams: list[Stream] = []
    records: list[Record] = []
    file, breaks = 1, 0
    # A record that is cut short, or has bad counts, still has words in it.
    tail = Aside(AsideKind.DAMAGE, len(tape.items), 0, tape.tail)
    for item in (*tape.in_order(), tail):
        if isinstance(item, Record):
            records.append(item)
            continue
        is_break = isinstance(item, Aside) and item.kind is AsideKind.DAMAGE
        if records and (is_break or item is Mark.TAPE_MARK):
            after = f" after break {breaks}" if breaks else ""
            streams += _record_streams(records, f"tape file {file}{after}", name)
            records = []
        file += item is Mark.TAPE_MARK
        if isinstance(item, Aside) and is_break and item.data:
            breaks += 1
            streams.append(Stream(item.data, within=f"the tape's break {breaks}"))
    return streams


def _record_streams(records: list[Record], within: str, name: str) -> list[Stream]:
    pieces, suspect, at = [three_byte_data(record) for record in records], [], 0
    for record, piece in zip(records, pieces, strict=True):
        if damage := record.damage:
            suspect.append((range(at, at + len(piece)), f"in one of its records, {damage}"))
        at += len(piece)
    data = b"".join(pieces)
    image = _image_streams(data, name) if label_packing(data[:32]) else []
    return image or [Stream(data, within=within, suspect=tuple(suspect))]


def _image_streams(data: bytes, name: str) -> list[Stream]:
    """For one of our images: each file, however scattered its blocks, then each gap between."""
    try:
        survey = survey_bytes(data, name) if len(data) <= MAX_IMAGE_BYTES else None
    except OdraError:
        return []
    if not survey or not survey.placed:
        return []
    survey.warn_of_damage()
    streams, start = [_file_stream(survey, entry) for entry in survey.placed], 0
    runs = sorted(run for entry in survey.placed for run in entry.byte_runs())
    for offset, length in [*runs, (len(data), 0)]:
        streams.append(Stream(data[start:offset], within="the disk outside its files", start=start))
        start = offset + length
    return streams


def _file_stream(survey: Survey, entry: Entry) -> Stream:
    content = survey.content(entry)
    failed = len(content) == entry.words * WORD_BYTES and not is_intact(entry, content)
    stream = Stream(content, within=f"file {entry}", entry=entry)
    return stream.distrusted("it fails the catalogue's checksum") if failed else stream
