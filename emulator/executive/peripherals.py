"""All that a machine-code program can reach by PERI."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from emulator.executive.disk_units import DiskUnits
from emulator.executive.paper import CARD_COLUMNS, Punch, Reader, print_line
from emulator.executive.resources import Resources
from emulator.executive.tape_deck import TapeDeck
from emulator.executive.transfer import Device, Refusal, Transfer
from emulator.processor.registers import NARROW

if TYPE_CHECKING:
    from emulator.executive.runtime.state import RuntimeState

_OPTIONS = {
    Device.TAPE_READER: "paper-tape",
    Device.CARD_READER: "cards",
    Device.MAGNETIC_TAPE: "tape",
    Device.DISK: "disk",
}


@dataclass
class Peripherals:
    """There is one of each paper device, whatever its unit number. Tapes and files go by unit."""

    cards: Reader | None = None
    paper_tape: Reader | None = None
    card_punch: Punch = field(default_factory=Punch)
    tape_punch: Punch = field(default_factory=Punch)
    tapes: dict[int, TapeDeck] = field(default_factory=dict)
    files: DiskUnits = field(default_factory=DiskUnits)
    fortran: RuntimeState | None = None  # a FORTRAN program's channels, from its first FORT order
    on_warning: Callable[[str], None] | None = None
    """Takes a FORTRAN program's run-time warnings, in place of `OdraWarning`s."""

    def has(self, job: Resources, device: Device, unit: int) -> bool:
        """Whether a unit is there, with something in it."""
        attached = {
            Device.TAPE_READER: self.paper_tape,
            Device.CARD_READER: self.cards,
            Device.MAGNETIC_TAPE: self.tapes.get(unit),
            Device.DISK: job.executive.disk,
        }
        return attached.get(device, True) is not None

    def serve(self, job: Resources, transfer: Transfer) -> int:
        """Do a PERI, and return its reply."""
        device = transfer.device
        if not self.has(job, device, transfer.unit):
            raise Refusal(
                f"nothing is attached as {device} {transfer.unit}; "
                f"attach a file with --{_OPTIONS[device]}"
            )
        if device is Device.DISK:
            return self.files.serve(job, transfer)
        if device is Device.MAGNETIC_TAPE:
            return self.tapes[transfer.unit].serve(transfer)
        if transfer.mode:
            raise transfer.unknown_mode()
        if device is Device.CARD_READER and self.cards:
            return self.cards.read_card(transfer)
        if device is Device.TAPE_READER and self.paper_tape:
            return self.paper_tape.read_paper_tape(transfer)
        if device is Device.CARD_PUNCH:
            return self.card_punch.punch(transfer, CARD_COLUMNS)
        if device is Device.TAPE_PUNCH:
            return self.tape_punch.punch(transfer, NARROW)
        return print_line(job.executive.printer, transfer)
