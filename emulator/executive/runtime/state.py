"""What the Executive remembers for a FORTRAN program, and its form in a snapshot.

Disk files and attached tapes are not here: they are held where machine code has them.
"""

from __future__ import annotations

import base64
import re
from dataclasses import asdict, dataclass, field
from enum import IntEnum
from typing import Any, TypeAlias, TypeVar

from emulator.executive.tape_deck import TapeDeck
from emulator.fortran.formats.formatted import (
    MAX_RECORD_CHARACTERS,
    FormattedReader,
    FormattedWriter,
)
from emulator.fortran.formats.list_directed import ListReader, ListWriter
from emulator.fortran.formats.parsing import Format, parse_format
from emulator.media.tape import TapeFormat, build_tape, parse_tape

Editor: TypeAlias = FormattedReader | FormattedWriter | ListReader | ListWriter

DEVICES = ("CR", "CP", "TR", "TP", "LP", "MT", "ED")
NO_UNIT = -1
NO_OPEN_LINE = -1

_Kind = TypeVar("_Kind")


class ChannelUse(IntEnum):
    """The word that starts a channel's line in the program description."""

    INPUT = 1
    OUTPUT = 2
    USE = 3
    CREATE = 4


class RecordForm(IntEnum):
    """How a statement's records are made."""

    UNFORMATTED = 0
    FORMATTED = 1
    LIST_DIRECTED = 2


@dataclass(frozen=True)
class Channel:
    """A channel's device, from the program description or by default."""

    number: int
    device: str
    unit: int = NO_UNIT
    name: str = ""  # of a disk file
    generation: int = -1
    use: int = ChannelUse.USE

    @property
    def key(self) -> str:
        """What channels that share a tape or a file have in common."""
        if self.device == "ED" and self.name:
            return f"{self.name}({self.generation})"
        return f"channel {self.number}" if self.unit == NO_UNIT else f"{self.device}{self.unit}"

    def __str__(self) -> str:
        return f"channel {self.number}" if self.number >= 0 else "channel *"


@dataclass
class NamedFile:
    """A disk file that the program has opened. Its words are held on `unit` of `DiskUnits`."""

    name: str
    generation: int
    unit: int
    # The rest is for READ and WRITE.
    bounds: list[int] = field(default_factory=lambda: [0])  # of the records met so far, in words
    records_passed: int = 0
    past_end: bool = False
    bucket: int = -1  # the one in the buffer
    bucket_is_changed: bool = False


@dataclass
class IoStatement:
    """A READ or a WRITE that has begun."""

    channel: int
    is_write: bool
    takes_end: bool
    takes_error: bool
    format_pointer: int
    status: int = 0
    words_read: int = 0
    unformatted: bytearray = field(default_factory=bytearray)  # the record that is being written
    editor: Editor | None = None


@dataclass
class RuntimeState:
    """Each attribute is replaced, not changed in place, except `said`."""

    channels: dict[int, Channel] = field(default_factory=dict)
    decks: dict[str, int] = field(default_factory=dict)  # by channel key: the attached tape's unit
    scratch_tapes: dict[str, TapeDeck] = field(default_factory=dict)
    unread: tuple[str, ...] = ()  # the scratch tapes that have had no READ since their last WRITE
    unformatted: tuple[str, ...] = ()  # those that have had an unformatted WRITE
    files: dict[str, NamedFile] = field(default_factory=dict)
    statements: tuple[IoStatement, ...] = ()  # a function in a list may have statements of its own
    blanks_are_zeros: bool = False
    open_column: int = NO_OPEN_LINE  # where the printer goes on, after a $ has left its line open
    said: set[str] = field(default_factory=set)  # the topics of warnings, which come only once

    def to_record(self) -> dict[str, Any]:
        """The state as JSON can hold it."""
        return {
            "channels": [asdict(channel) for channel in self.channels.values()],
            "decks": self.decks,
            "scratch_tapes": {key: _tape_record(deck) for key, deck in self.scratch_tapes.items()},
            "unread": list(self.unread),
            "unformatted": list(self.unformatted),
            "files": {key: asdict(file) for key, file in self.files.items()},
            "statements": [_statement_record(statement) for statement in self.statements],
            "blanks_are_zeros": self.blanks_are_zeros,
            "open_column": self.open_column,
            "said": sorted(self.said),
        }

    @classmethod
    def from_record(cls, record: Any) -> RuntimeState:
        """The inverse of `to_record`. A damaged record raises one of `MALFORMED`."""
        channels = [_channel(item) for item in record["channels"]]
        tapes = {_tape_key(key): _tape(item) for key, item in record["scratch_tapes"].items()}
        return cls(
            {channel.number: channel for channel in channels},
            {key: _checked(unit, int) for key, unit in record["decks"].items()},
            tapes,
            tuple(key for key in record["unread"] if key in tapes),
            tuple(key for key in record.get("unformatted", tapes) if key in tapes),
            {key: _file(item) for key, item in record["files"].items()},
            tuple(_statement(item) for item in record["statements"]),
            _checked(record["blanks_are_zeros"], bool),
            _open_column(record.get("open_column", NO_OPEN_LINE)),
            {_checked(topic, str) for topic in record["said"]},
        )


def new_editor(is_write: bool, format: Format | None, width: int, zeros: bool) -> Editor:
    """An editor that is not yet connected to a device. With no format, it is list-directed."""
    if is_write:
        return FormattedWriter(format, _unconnected) if format else ListWriter(_unconnected, width)
    if format:
        return FormattedReader(format, _unconnected, _unconnected, zeros)
    return ListReader(_unconnected, _unconnected)


def _unconnected(*_: object) -> Any:
    raise AssertionError("an editor is connected to its device before it is used")


def _tape_record(deck: TapeDeck) -> dict[str, Any]:
    return {"items": _base64(build_tape(deck.items, TapeFormat.TAP)), "position": deck.position}


def _tape_key(key: str) -> str:
    """A scratch tape's key may become the name of a host file."""
    if not re.fullmatch(r"(channel |MT|ED)-?[0-9]+", key):
        raise ValueError(f"{key!r:.40} is not a channel")
    return key


def _tape(record: Any) -> TapeDeck:
    tape = parse_tape(base64.b64decode(record["items"], validate=True), TapeFormat.TAP)
    if tape.damage or not 0 <= _checked(record["position"], int) <= len(tape.items):
        raise ValueError("a scratch tape is cut short")
    return TapeDeck(list(tape.items), writable=True, position=record["position"])


def _channel(record: Any) -> Channel:
    channel = Channel(**_values_like(Channel(0, "", use=0), record))
    if channel.device not in DEVICES:
        raise ValueError(f"{channel.device!r} is not a device")
    return channel


def _open_column(value: object) -> int:
    column = _checked(value, int)
    if not NO_OPEN_LINE <= column <= MAX_RECORD_CHARACTERS:
        raise ValueError(f"the printer has no column {column}")
    return column


def _file(record: Any) -> NamedFile:
    file = NamedFile(**_values_like(NamedFile("", 0, 0), record))
    if not 0 <= file.records_passed < len([_checked(bound, int) for bound in file.bounds]):
        raise ValueError("a disk file is placed beyond its records")
    return file


def _statement_record(statement: IoStatement) -> dict[str, Any]:
    record = {**vars(statement), "unformatted": _base64(statement.unformatted)}
    if statement.editor:
        values = {name: v for name, v in vars(statement.editor).items() if not callable(v)}
        record["editor"] = {**values, "format": "format" in values and values["format"].text}
    return record


def _statement(record: Any) -> IoStatement:
    data = bytearray(base64.b64decode(record["unformatted"], validate=True))
    plain = {**record, "unformatted": data, "editor": None}
    statement = IoStatement(**_values_like(IoStatement(0, False, False, False, 0), plain))
    if record["editor"]:
        statement.editor = _editor(statement.is_write, record["editor"])
    return statement


def _editor(is_write: bool, record: Any) -> Editor:
    format = parse_format(record["format"]) if record["format"] else None
    editor = new_editor(is_write, format, width=0, zeros=False)
    counts = tuple(_checked(count, int) for count in record.get("group_counts", ()))
    # An older snapshot does not have these.
    record = {"keeps_line_open": False, "has_read_real": False, "text_width": 0, **record}
    values = _values_like(editor, {**record, "format": format, "group_counts": counts})
    vars(editor).update(values)
    if format:
        codes = [descriptor.code for descriptor in format.descriptors[: values["index"]]]
        if len(codes) != values["index"] or len(counts) != codes.count("(") - codes.count(")"):
            raise ValueError("a statement is placed outside its FORMAT")
    elif values.get("width", 2) < 2:
        raise ValueError("a record has no room")
    return editor


def _values_like(model: object, record: Any) -> dict[str, Any]:
    """The record's value for each of the model's data attributes, which must be of that type."""
    return {
        name: _checked(record[name], type(value))
        for name, value in vars(model).items()
        if not callable(value)
    }


def _checked(value: object, kind: type[_Kind]) -> _Kind:
    if not isinstance(value, kind):
        raise ValueError(f"{value!r:.40} is not of type {kind.__name__}")
    return value


def _base64(data: bytes | bytearray) -> str:
    return base64.b64encode(data).decode()
