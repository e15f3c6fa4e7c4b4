"""A magnetic tape deck."""

from dataclasses import dataclass, field

from emulator.executive.changes import Changes
from emulator.executive.limits import check_limit
from emulator.executive.transfer import (
    BACKSPACE,
    ENDED,
    FAULTY,
    LONGER,
    READ,
    REWIND,
    SKIP_TO_MARK,
    WRITE,
    WRITE_MARK,
    Refusal,
    Transfer,
)
from emulator.media.tape import Item, Mark, Record, TapeFormat
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.word import WORD_BYTES


@dataclass
class TapeDeck:
    """A reel of records and marks. `position` is the index of the next one to be read."""

    items: list[Item] = field(default_factory=list)
    writable: bool = False
    format: TapeFormat = TapeFormat.TAP
    position: int = 0
    written: bool = False
    origin: int | None = None
    """The CRC-32 of the host file from which a writable tape was loaded."""

    def __post_init__(self) -> None:
        self._bytes = _bytes_in(self.items)

    @property
    def characters(self) -> int:
        """How much is on the reel."""
        return self._bytes * CHARACTERS_PER_WORD // WORD_BYTES

    def serve(self, transfer: Transfer) -> int:
        """Do a PERI, and return its reply."""
        if transfer.mode == READ:
            return self._read(transfer)
        if transfer.mode == WRITE:
            self._write(transfer, Record.of(transfer.buffer()))
            return int(transfer.count)
        if transfer.mode == WRITE_MARK:
            self._write(transfer, Mark.TAPE_MARK)
        elif transfer.mode == BACKSPACE:
            return 0 if isinstance(self.pass_back(transfer.changes), Record) else ENDED
        elif transfer.mode == SKIP_TO_MARK:
            while isinstance(item := self.pass_forward(transfer.changes), Record):
                pass
            return 0 if item else ENDED | FAULTY
        elif transfer.mode == REWIND:
            transfer.changes.assign(self, "position", 0)
        else:
            raise transfer.unknown_mode()
        return 0

    def write(self, item: Item, changes: Changes) -> None:
        """As on a real tape, whatever lay beyond is lost."""
        lost = _bytes_in(self.items[self.position :])
        size = self._bytes - lost + _bytes_in([item])
        check_limit("the tape", self.position + 1, size * CHARACTERS_PER_WORD // WORD_BYTES)
        changes.bytes_kept += lost
        changes.protect(self.items, self.position, len(self.items))
        self.items[self.position :] = [item]
        changes.preserve(self)
        self.position, self.written, self._bytes = len(self.items), True, size

    def pass_forward(self, changes: Changes) -> Item | None:
        """Move over the next record or tape mark, if there is one."""
        while self.position < len(self.items):
            item = self.items[self.position]
            if item is Mark.END_OF_MEDIUM:
                break
            changes.assign(self, "position", self.position + 1)
            if item is not Mark.ERASE_GAP:
                return item
        return None

    def pass_back(self, changes: Changes) -> Item | None:
        """Move back over the last record or tape mark, if there is one."""
        while self.position:
            changes.assign(self, "position", self.position - 1)
            if self.items[self.position] is not Mark.ERASE_GAP:
                return self.items[self.position]
        return None

    def _read(self, transfer: Transfer) -> int:
        buffer, item = transfer.buffer(), self.pass_forward(transfer.changes)
        if not isinstance(item, Record):
            return ENDED if item else ENDED | FAULTY
        words = item.words
        count = min(len(words), len(buffer))
        buffer[:count] = words[:count]
        reply = count
        if len(words) > count:
            reply |= LONGER
        if item.fault:
            reply |= FAULTY
        return reply

    def _write(self, transfer: Transfer, item: Item) -> None:
        if not self.writable:
            raise Refusal(
                f"magnetic tape {transfer.unit} is read-only; attach a writable file with --write"
            )
        self.write(item, transfer.changes)


def _bytes_in(items: list[Item]) -> int:
    return sum(len(item.data) for item in items if isinstance(item, Record))
