"""Magnetic tape images as host files: reading one in whichever form it has, and writing one."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from emulator.errors import OdraWarning
from emulator.host.files import PathLike, write_bytes
from emulator.media.compressed import MAX_DUMP_BYTES, read_host_bytes, stored_form
from emulator.media.tape_bytes import MAX_TAPE_ITEMS, Tape, build_tape, parse_tape
from emulator.media.tape_items import Aside, AsideKind, Item, Mark, Record, TapeError, TapeFormat
from emulator.media.tracks import NINE_TRACK, Recording, Tracks, guess_recording

__all__ = [
    "Item",
    "Mark",
    "Record",
    "Tape",
    "TapeError",
    "TapeFormat",
    "build_tape",
    "checked_tape",
    "likeliest_tape",
    "parse_tape",
    "read_tape",
    "tape_file_bytes",
    "with_recording",
    "write_tape",
]

_MOST_WARNINGS = 3


def read_tape(
    path: PathLike, format: TapeFormat | str | None = None, tracks: Tracks | None = None
) -> Tape:
    """A tape image, plain or gzipped, in whichever format it has. Its faults become warnings."""
    return checked_tape(read_host_bytes(path), format, path, tracks)


def write_tape(
    path: PathLike,
    items: Iterable[Item | Aside],
    format: TapeFormat | str = TapeFormat.TAP,
    force: bool = False,
) -> None:
    """Write a whole tape image atomically."""
    write_bytes(path, tape_file_bytes(path, items, format), force)


def tape_file_bytes(
    path: PathLike, items: Iterable[Item | Aside], format: TapeFormat | str
) -> bytes:
    """What a tape image of this name holds. One that `read_tape` would refuse is an error."""
    items = list(items)
    try:
        data = build_tape(items, format)
    except TapeError as error:
        raise TapeError(f"{path}: {error}") from None
    if len(items) > MAX_TAPE_ITEMS or len(data) > MAX_DUMP_BYTES:
        raise TapeError(
            f"{path}: a tape image holds up to {MAX_TAPE_ITEMS:,} records and marks, and "
            f"{MAX_DUMP_BYTES:,} bytes; use longer records, or several tapes"
        )
    return stored_form(path, data)


def checked_tape(
    data: bytes, format: str | None, name: PathLike, tracks: Tracks | None = None
) -> Tape:
    """As `read_tape`, for bytes that are already read."""
    tape = parse_tape(data, format, read_on=True) if format else likeliest_tape(data)
    if tape.tail and not tape.records:
        raise TapeError(f"{name}: is not a tape image ({tape.damage}); check that it is the file")
    recording, is_doubtful = guess_recording([record.data for record in tape.records], tracks)
    tape = with_recording(tape, recording)
    notes = []
    if is_doubtful and any(record.spare_bytes for record in tape.records):
        raise TapeError(
            f"{name}: could be 9-track or 7-track; say which with --tracks 9 or --tracks 7"
        )
    if is_doubtful:  # a program of ours may have written it, and then it must still be read
        notes.append(
            "is read as 9-track, three bytes a word, but could be 7-track, a character a byte; "
            "say which with --tracks 9 or --tracks 7"
        )
    elif tracks is None and recording != NINE_TRACK:
        notes.append(f"is read as {recording}, a character a byte; if it is not, give --tracks 9")
    passed_over = [str(aside) for aside in tape.asides if aside.kind is not AsideKind.DAMAGE]
    for message in [*notes, *_first_few(passed_over, "notes"), *_first_few(tape.faults, "faults")]:
        warnings.warn(f"{name}: {message}", OdraWarning, stacklevel=3)
    return tape


def likeliest_tape(data: bytes) -> Tape:
    """Parse in both formats, and keep the one that leaves fewer bytes unread. `tap` wins a tie."""

    def best(tapes: Iterable[Tape]) -> Tape:
        return max(tapes, key=lambda tape: (bool(tape.records), -tape.unread_bytes))

    tape = best(parse_tape(data, format) for format in TapeFormat)
    if not tape.tail:
        return tape
    return best(parse_tape(data, format, read_on=True) for format in TapeFormat)


def with_recording(tape: Tape, recording: Recording) -> Tape:
    """The same bytes, taken to hold their words in this way."""
    if recording == tape.recording:
        return tape
    items = tuple(
        replace(item, recording=recording) if isinstance(item, Record) else item
        for item in tape.items
    )
    return replace(tape, items=items, recording=recording)


def _first_few(messages: list[str], what: str) -> list[str]:
    more = len(messages) - _MOST_WARNINGS
    if more <= 0:
        return messages
    return [*messages[:_MOST_WARNINGS], f"and {more:,} more {what}; `odra tape ls` lists them"]
