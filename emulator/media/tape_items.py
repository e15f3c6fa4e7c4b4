"""What a tape image holds: records, marks, and bytes that are neither."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, StrEnum
from typing import NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from emulator.errors import OdraError
from emulator.host.text import counted
from emulator.media.tracks import NINE_TRACK, Recording
from emulator.words.packing import pack_words
from emulator.words.word import Words


class TapeError(OdraError):
    """A host file is not a tape, or a tape cannot hold what was asked."""


class TapeFormat(StrEnum):
    """How records and marks are laid out as bytes."""

    TAP = "tap"
    ICL = "icl"


class Mark(Enum):
    """What a tape holds besides records. Only the `tap` format has the last two."""

    TAPE_MARK = "tape mark"
    ERASE_GAP = "erase gap"
    END_OF_MEDIUM = "end of medium"


@dataclass(frozen=True, slots=True)
class Record:
    """One block of a tape, as the image has its bytes. `error` is a drive's read error."""

    data: bytes
    error: bool = False
    pad: int | None = 0
    """The byte after an odd count in `tap`. Some programs write none."""
    counts: bytes = b""
    """Its two counts in `tap`, end to end, if one of them is damaged."""
    recording: Recording = NINE_TRACK

    @classmethod
    def of(cls, words: ArrayLike) -> Record:
        """A record of these words."""
        return cls(pack_words(words))

    @property
    def words(self) -> Words:
        """Its words. A last word that is cut short is filled with zeros."""
        filling = bytes(-len(self.data) % self.recording.word_bytes)
        return self.recording.words_in(self.data + filling)

    @property
    def whole_words(self) -> Words:
        """Its words, without a last one that is cut short."""
        return self.recording.words_in(self.data)

    @property
    def spare_bytes(self) -> bytes:
        """What follows its last whole word."""
        return self.data[len(self.data) - len(self.data) % self.recording.word_bytes :]

    @property
    def damage(self) -> str | None:
        """Why its words may not be those that were written."""
        reasons = ["the drive flagged a read error"] if self.error else []
        if self.counts:
            reasons.append("its two counts differ")
        if bad := self.recording.bad_bytes(self.data):
            problem = "wrong parity" if self.recording.parity else "a stray bit"
            word = bad[0] // self.recording.word_bytes
            reasons.append(f"it has {problem} in {counted(len(bad), 'byte')}, from word {word:,}")
        return ", and ".join(reasons) or None

    @property
    def fault(self) -> str | None:
        """All that is wrong with it, if anything."""
        ragged = f"its {len(self.data):,} bytes are not whole words" if self.spare_bytes else None
        return ", and ".join(filter(None, [self.damage, ragged])) or None


Item: TypeAlias = Record | Mark


class AsideKind(StrEnum):
    """What an image may have between its items. The first two are SIMH's extensions to `tap`."""

    DESCRIPTION = "description"
    PRIVATE = "private data"
    DAMAGE = "damage"


class Aside(NamedTuple):
    """Bytes of an image that were no record or mark of the tape. They start at `byte`."""

    kind: AsideKind
    before_item: int
    byte: int
    data: bytes

    @property
    def text(self) -> str:
        """What a description says."""
        length = int.from_bytes(self.data[:3], "little")
        typed = self.data[4 : 4 + length].decode(errors="replace")
        return "".join(character if character.isprintable() else " " for character in typed)

    def __str__(self) -> str:
        size = counted(len(self.data), "byte")
        if self.kind is AsideKind.DAMAGE:
            return f"byte {self.byte:,}: no record can be read in {size}; reading goes on after"
        if self.kind is AsideKind.DESCRIPTION:
            return f"byte {self.byte:,}: the description {self.text[:60]!r} is not taken as data"
        return f"byte {self.byte:,}: an imaging program's own note of {size} is not taken as data"
