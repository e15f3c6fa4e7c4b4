"""A magnetic tape deck."""

from dataclasses import dataclass, field

from emulator.executive.changes import Changes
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


@dataclass
class TapeDeck:
    """A reel of records and marks. `position` is the index of the next one to be read."""

    items: list[Item] = field(default_factory=list)
    writable: bool = False
    format: TapeFormat = TapeFormat.TAP
    position: int = 0
    written: bool = False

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
        lost = self.items[self.position :]
        changes.bytes_kept += sum(len(old.data) for old in lost if isinstance(old, Record))
        changes.protect(self.items, self.position, len(self.items))
        self.items[self.position :] = [item]
        changes.assign(self, "position", len(self.items))
        changes.assign(self, "written", True)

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
            raise Refusal(f"magnetic tape {transfer.unit} is read-only; attach it with --write")
        self.write(item, transfer.changes)
