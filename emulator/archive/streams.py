"""Every way to read an unknown dump as runs of words, for a search by content."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate

from emulator.archive.survey import Survey, is_intact, survey_bytes
from emulator.errors import OdraError, OdraWarning, WordError
from emulator.media.catalogue import Entry
from emulator.media.containers import Container, candidates
from emulator.media.image import MAX_IMAGE_BYTES
from emulator.media.octal_text import drop_addresses, plain_octal, without_addresses
from emulator.media.tape import Tape, TapeFormat, parse_tape
from emulator.media.tape_repair import first_run, stretches
from emulator.media.volume import label_packing
from emulator.words.packing import Packing, pack_words, unpack_words, whole_words
from emulator.words.word import WORD_BYTES

_BINARY = (Packing.BE24, Packing.LE32, Packing.BE32, Packing.CHARS)
_MOST_GAPS = 10_000
_NO_WORD = re.compile(rb"(?<![^\s,;\"])(?!#?[0-7]{1,8}(?![^\s,;\"]))[^\s,;\"]+")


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
    """Rival readings of a dump, the likeliest first. Each is all of it, as one or more streams."""
    kinds = [container] if container else candidates(data)
    if not container and kinds == [Container.BE24] and not label_packing(data[:32]):
        kinds += [Container(tape) for tape in TapeFormat if first_run(data, tape) is not None]
    for kind in kinds:
        if kind.is_tape:
            yield _tape_streams(parse_tape(data, kind), name)
        elif kind is Container.OCTAL:
            try:
                streams = _octal_streams(data, name)
            except OdraError as error:
                warnings.warn(f"{name}: not read as octal text: {error}", OdraWarning, stacklevel=2)
            else:
                yield streams
        elif container or label_packing(data[:32]) is kind.packing:
            words = pack_words(whole_words(data, kind.packing))
            yield _image_streams(words, name) or [Stream(data, kind.packing)]
            return
    if not container:
        yield _image_streams(data, name) or [Stream(data, packing) for packing in _BINARY]


def _octal_streams(data: bytes, name: str) -> list[Stream]:
    """Addresses are passed over. So is other text, but it may be a word that was misread."""
    text = plain_octal(data, name)
    with suppress(WordError):
        text = without_addresses(text, name)
    try:
        pieces = [unpack_words(text, Packing.OCTAL)]
    except WordError:
        parts = _NO_WORD.split(drop_addresses(text), _MOST_GAPS)
        pieces = [unpack_words(part, Packing.OCTAL) for part in parts]
    gaps = accumulate(len(piece) * WORD_BYTES for piece in pieces[:-1])
    suspect = tuple((range(at, at), "text that is no octal word stands in it") for at in set(gaps))
    words = b"".join(map(pack_words, pieces))
    return _image_streams(words, name) or [Stream(words, within="octal text", suspect=suspect)]


def _tape_streams(tape: Tape, name: str) -> list[Stream]:
    """The records of each file, end to end; a sheet or a table may span many."""
    streams = []
    for index, stretch in enumerate(stretches(tape)):
        records, after = stretch.records, f" after break {index}" * (index > 0)
        for number, file in enumerate(stretch.files, 1):
            pieces, suspect, at = [], [], 0
            for record in records[file.start - 1 : file.stop - 1]:
                pieces.append(record.data)
                if record.error:
                    span = range(at, at + len(record.data))
                    suspect.append((span, "the drive flagged a read error in it"))
                at += len(record.data)
            if at:
                data, within = b"".join(pieces), f"tape file {number}{after}"
                whole = Stream(data, within=within, suspect=tuple(suspect))
                streams += (label_packing(data[:32]) and _image_streams(data, name)) or [whole]
        if stretch.tail:  # a record that is cut short, or has a bad count, still has words in it
            streams.append(Stream(stretch.tail, within=f"the tape's break {index + 1}"))
    return streams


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
