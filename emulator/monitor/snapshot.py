"""A machine's whole state as a file: store, registers, program, output, clock and peripherals.

The disk image is only named, but the files that the program has open or has written are held.
"""

import base64
import datetime
import json
from dataclasses import asdict
from typing import Any

from emulator.errors import OdraError
from emulator.executive.clock import Clock
from emulator.executive.disk_units import DiskUnits, HeldFile
from emulator.executive.executive import Executive
from emulator.executive.paper import Punch, Reader
from emulator.executive.peripherals import Peripherals
from emulator.executive.runtime.state import RuntimeState
from emulator.executive.tape_deck import TapeDeck
from emulator.host.documents import MALFORMED, check_format
from emulator.host.files import PathLike, write_bytes
from emulator.host.text import read_text
from emulator.media.catalogue import Entry, Extent, checked_name
from emulator.media.disk import checked_bucket
from emulator.media.tape import TapeFormat, build_tape, parse_tape
from emulator.monitor.machine import Machine
from emulator.plan.program import Program, word_rows, words_of_rows
from emulator.processor.processor import State
from emulator.processor.stops import Reason, Stop
from emulator.words.characters import CHARACTERS
from emulator.words.word import WORD_BYTES

FORMAT, VERSION = "odra1305 snapshot", 3

_MAX_BYTES = 512 * 1024 * 1024


def save_snapshot(machine: Machine, path: PathLike, force: bool = False, image: str = "") -> None:
    """Write a machine to a file. `image` is the path of its disk, if it has one."""
    executive, store, ending = machine.executive, machine.processor.store, machine.ending
    record = {
        "format": FORMAT,
        "version": VERSION,
        "registers": machine.processor.state._asdict(),
        "ending": ending and asdict(ending),
        "breakpoints": sorted(machine.breakpoints),
        "watchpoints": sorted(machine.watchpoints),
        "date": f"{executive.date:%Y-%m-%d}",
        "clock": {name.lstrip("_"): count for name, count in vars(executive.clock).items()},
        "console": machine.console,
        "printer": machine.printer,
        "outputs": machine.outputs,
        "image": image or None,
        "peripherals": _peripherals_record(machine.peripherals),
        "program": machine.program.to_record(),
        "literals": {str(at): text for at, text in machine.literals.items()},
        "store_words": len(store),
        "store": word_rows({at: int(store[at]) for at in store.nonzero()[0].tolist()}),
    }
    data = json.dumps(record, indent=1).encode() + b"\n"
    if len(data) > _MAX_BYTES:
        raise OdraError(
            f"{path}: a snapshot holds up to {_MAX_BYTES:,} bytes; save before the program has "
            "written so much, or attach shorter tapes"
        )
    write_bytes(path, data, force)


def read_snapshot(path: PathLike) -> tuple[Machine, str | None]:
    """The machine in a file, with no disk attached; and the path of the image that it had."""
    text = read_text(path, _MAX_BYTES)
    try:
        record = json.loads(text)
        check_format(record, FORMAT, VERSION)
        return _machine(record), record["image"] and str(record["image"])
    except OdraError as error:
        raise OdraError(f"{path}: {error}") from None
    except (*MALFORMED, IndexError) as error:
        raise OdraError(
            f"{path}: is damaged, or is not a snapshot ({error}); name a file that `save` wrote"
        ) from None


def _machine(record: Any) -> Machine:
    date = datetime.date.fromisoformat(record["date"])
    executive = Executive(store_words=record["store_words"], date=date)
    program = Program.from_record(record["program"])
    machine = Machine(program, executive, _peripherals(record["peripherals"]))
    words, store = words_of_rows(record["store"]), machine.processor.store
    store[:] = 0
    store[list(words)] = list(words.values())
    registers = record["registers"]
    machine.processor.state = State(*(registers[name] for name in State._fields))
    _count(machine.processor.orders)
    if ending := record["ending"]:
        where = _count(ending["address"]), _count(ending["orders"])
        machine.ending = Stop(Reason(ending["reason"]), *where, str(ending["detail"]))
    machine.breakpoints = set(map(_count, record["breakpoints"]))
    machine.watchpoints = set(map(_count, record["watchpoints"]))
    for name in vars(Clock()):
        setattr(executive.clock, name, _count(record["clock"][name.lstrip("_")]))
    machine.console[:] = map(str, record["console"])
    machine.printer[:] = map(str, record["printer"])
    executive.printer.characters = sum(map(len, machine.printer))
    machine.literals = {int(at): str(text) for at, text in record.get("literals", {}).items()}
    machine.outputs = _count(record["outputs"])
    return machine


def _peripherals_record(peripherals: Peripherals) -> dict[str, Any]:
    units = peripherals.files
    # The files that may be written are all in `units.written`, whether or not they are open.
    reading = [file for file in units.open.values() if isinstance(file.data, bytes)]
    files = [
        {
            "entry": asdict(file.entry),
            "written": isinstance(file.data, bytearray),
            "units": [unit for unit, other in units.open.items() if other is file],
            "data": base64.b64encode(file.data).decode(),
            "bounds": file.bounds,
        }
        for file in units.written + reading
    ]
    tapes = {
        str(unit): {
            "items": base64.b64encode(build_tape(deck.items, "tap")).decode(),
            "writable": deck.writable,
            "format": deck.format,
            "position": deck.position,
            "written": deck.written,
            "origin": deck.origin,
        }
        for unit, deck in peripherals.tapes.items()
    }
    return {
        "cards": peripherals.cards and peripherals.cards.to_record(),
        "paper_tape": peripherals.paper_tape and peripherals.paper_tape.to_record(),
        "card_punch": peripherals.card_punch.records,
        "tape_punch": peripherals.tape_punch.records,
        "tapes": tapes,
        "files": files,
        "fortran": peripherals.fortran and peripherals.fortran.to_record(),
    }


def _peripherals(record: Any) -> Peripherals:
    peripherals = Peripherals(
        _reader(record["cards"]),
        _reader(record["paper_tape"]),
        Punch(_six_bit(record["card_punch"])),
        Punch(_six_bit(record["tape_punch"])),
        {int(unit): _deck(deck) for unit, deck in record["tapes"].items()},
        _disk_units(record["files"]),
    )
    if record.get("fortran") is not None:
        peripherals.fortran = RuntimeState.from_record(record["fortran"])
    return peripherals


def _reader(record: Any) -> Reader | None:
    return None if record is None else Reader.from_record(record)


def _deck(record: Any) -> TapeDeck:
    tape = parse_tape(base64.b64decode(record["items"], validate=True), TapeFormat.TAP)
    if tape.damage or record["position"] > len(tape.items):
        raise ValueError("a magnetic tape is cut short")
    writable, format = bool(record["writable"]), TapeFormat(record["format"])
    position, origin = _count(record["position"]), record.get("origin")
    return TapeDeck([*tape.items], writable, format, position, record["written"], origin)


def _disk_units(records: Any) -> DiskUnits:
    units = DiskUnits()
    for record in records:
        extents = tuple(Extent(*map(_count, extent)) for extent in record["entry"]["extents"])
        entry = Entry(**{**record["entry"], "extents": extents})
        checked_name(entry.name)
        checked_bucket(entry.bucket_blocks)
        data = base64.b64decode(record["data"], validate=True)
        bounds = [_count(bound) for bound in record.get("bounds", [0])]
        if bounds != sorted({0, *bounds}) or bounds[-1] * WORD_BYTES > len(data):
            raise ValueError("a disk file's records do not fit it")
        file = HeldFile(entry, bytearray(data) if record["written"] else data, bounds)
        units.open |= dict.fromkeys(map(_count, record["units"]), file)
        if record["written"]:
            units.written.append(file)
    return units


def _count(value: Any) -> int:
    if not isinstance(value, int) or not 0 <= value < 1 << 62:
        raise ValueError(f"{value!r} is not a count")
    return value


def _six_bit(records: Any) -> list[str]:
    if not set("".join(records)) <= set(CHARACTERS):
        raise ValueError("a card or a paper tape is not in the 6-bit code")
    return list(records)
