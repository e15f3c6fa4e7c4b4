"""The kinds of host file that hold words, and telling them apart by their content."""

import re
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from emulator.host.text import detect_encoding, without_padding
from emulator.media.tape import Tape, TapeFormat, parse_tape
from emulator.media.tape_repair import first_run
from emulator.media.volume import label_packing
from emulator.words.characters import CHARACTERS
from emulator.words.packing import Packing, first_stray_byte
from emulator.words.word import WORD_BYTES

_SAMPLE_BYTES = 12 << 16
_TEXT_SAMPLE_BYTES = 4096
_ENOUGH_BYTES = 24
_ENOUGH_VALUES = 6
_RARE = 50  # one byte in so many is damage, not data
_TAPE_LABEL = b"\xa2\x49\x32"  # HDDR
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f\x7f]")
_OCTAL_WORD = re.compile(r"(?<!\w)[0-7]{1,8}[\s,;\"]|[0-7]{8}")
_OCTAL_WORD_BYTES = re.compile(rb"[0-7]{6,8}\s")


class Container(StrEnum):
    """The five packings, SIMH's EDS 8 image and the two tape formats."""

    BE24 = "be24"
    LE32 = "le32"
    BE32 = "be32"
    CHARS = "chars"
    OCTAL = "octal"
    SIMH = "simh"  # le32, as long as an EDS 8; what a short one lacks is zeros
    TAP = "tap"
    ICL = "icl"

    @property
    def is_tape(self) -> bool:
        """Whether it has records and marks."""
        return self in (Container.TAP, Container.ICL)

    @property
    def packing(self) -> Packing:
        """How it lays out a word."""
        if self.is_tape:
            return Packing.BE24
        return Packing.LE32 if self is Container.SIMH else Packing(self)


def candidates(data: bytes) -> list[Container]:
    """What these bytes could be. If no other format matches, we assume `be24`.

    `simh` is never among them, because `le32` gives the same words.
    """
    if packing := label_packing(data[:32]):
        return [Container(packing)]
    tapes = [Container(format) for format in TapeFormat if _is_tape(data, format)]
    if not tapes and is_text(data):
        return [Container.OCTAL]
    fours = (Container.LE32, Container.BE32, Container.CHARS) if len(data) % 4 == 0 else ()
    wide = [four for four in fours if first_stray_byte(data, four.packing) is None]
    if not tapes and not wide:
        return _cut_wide(data) or [Container.BE24]
    if not tapes and len(data) % WORD_BYTES == 0 and _could_be_threes(data):
        return [Container.BE24, *wide]
    return wide + tapes


def resemblance(data: bytes) -> str | None:
    """Why bytes that fit only `be24` are likelier to be another container, damaged or shifted."""
    if label_packing(data[:32]):
        return None
    start = data[:_TEXT_SAMPLE_BYTES]
    if 2 * sum(map(len, _OCTAL_WORD_BYTES.findall(start))) > len(start):
        return "looks like octal text, but has control characters in it"
    for format in TapeFormat:
        if (at := first_run(data, format is TapeFormat.TAP)) is not None:
            return (
                f"looks like a damaged {format} tape, with records from byte {at:,}, which "
                f"--from {format} would read"
            )
    if _has_tap_records(data):
        return "looks like a tap tape whose start is damaged, which --from tap would read"
    if data[4:7] == _TAPE_LABEL:
        return "starts as a tape does, but its first record is cut short or damaged"
    if _could_be_threes(data):
        return None
    sample = _sample(data)
    filled = [np.count_nonzero(sample[column::4]) for column in range(4)]
    if _RARE * np.count_nonzero(sample > 0o77) < sum(filled):
        return "looks like chars, but some bytes have more than six bits"
    if _RARE * min(filled) < max(filled):
        return "looks like le32 or be32, but with stray bits, or with bytes before the first word"
    return None


def is_text(data: bytes) -> bool:
    """Whether a file starts as lines of text, or as octal words on one line."""
    start = data[:_TEXT_SAMPLE_BYTES]
    text = without_padding(start.decode(detect_encoding(start), "ignore"))
    usual = sum(character.isascii() or character in CHARACTERS for character in text)
    plain = usual >= 0.8 * len(text) and not _CONTROL.search(text)
    return plain and bool(_OCTAL_WORD.search(text) or (len(text) > 16 and "\n" in text))


def _is_tape(data: bytes, format: TapeFormat) -> bool:
    if data.startswith(bytes(_TEXT_SAMPLE_BYTES)):  # an empty disk, not a thousand tape marks
        return False
    tape = parse_tape(data, format)
    return bool(tape.records) and (not tape.tail or _starts_as_a_tape(tape))


def _has_tap_records(data: bytes) -> bool:
    """Whether sound `tap` records, with their counts, fill most of a file's start."""
    start = data[:_SAMPLE_BYTES]
    tape = parse_tape(start, TapeFormat.TAP, read_on=True)
    sound = [record for record in tape.records if not record.fault]
    return len(sound) > 1 and 2 * sum(len(record.data) + 8 for record in sound) > len(start)


def _starts_as_a_tape(tape: Tape) -> bool:
    """Whether a damaged file starts as a tape. `icl` has one count a record, so it needs two."""
    records = tape.records[:2]
    if tape.format is TapeFormat.TAP:
        return any(any(record.data) for record in records)
    whole = len(records) == 2 and not any(record.fault for record in records)
    return whole or records[0].data.startswith(_TAPE_LABEL)


def _cut_wide(data: bytes) -> list[Container]:
    """The four-byte containers that would fit, if the file was cut inside its last word."""
    if len(data) % 4 == 0 or _could_be_threes(data):
        return []
    fours = (Container.LE32, Container.BE32, Container.CHARS)
    return [four for four in fours if first_stray_byte(data, four.packing) is None]


def _sample(data: bytes) -> NDArray[np.uint8]:
    start = (len(data) - len(data.lstrip(b"\0"))) // WORD_BYTES * WORD_BYTES
    return np.frombuffer(data, np.uint8)[start : start + _SAMPLE_BYTES]


def _could_be_threes(data: bytes) -> bool:
    """Whether zero bytes recur every third byte, as in `be24`, or there is too little to tell."""
    sample = _sample(data)
    filled = [np.count_nonzero(sample[column::WORD_BYTES]) for column in range(WORD_BYTES)]
    scant = sum(filled) < _ENOUGH_BYTES or np.count_nonzero(np.bincount(sample)) < _ENOUGH_VALUES
    # Records of four words may hide that. Their bytes then differ from one four to the next.
    twelves = [np.count_nonzero(sample[column::12]) for column in range(12)]
    places = (twelves[column::4] for column in range(4))
    has_records = any(max(own) > _ENOUGH_BYTES + 2 * min(own) for own in places)
    return bool(scant or has_records or 2 * min(filled) < max(filled))
