"""Takes a channel's number, and gives the stream of its device.

The program description ties channels to devices. Without one, 1 and 5 are the card reader, 2 and 6
the printer, and any other is a magnetic tape. A tape or a file is chosen at its first use.
"""

import re
from enum import Enum, auto
from functools import cache

from emulator.executive.runtime import streams
from emulator.executive.runtime.context import OrderContext, fault
from emulator.executive.runtime.disk_files import DiskStream, create_file, open_file
from emulator.executive.runtime.state import DEVICES, Channel, ChannelUse, NamedFile
from emulator.executive.runtime.streams import RecordStream
from emulator.executive.tape_deck import TapeDeck

STAR, PUNCH = -1, -2  # the compiler's numbers for `*` and for the PUNCH statement

_DEFAULT_DEVICES = {1: "CR", 5: "CR", 2: "LP", 6: "LP", PUNCH: "CP"}
_OUTPUT_STREAMS = {
    "LP": streams.PrinterStream,
    "CP": streams.CardPunchStream,
    "TP": streams.TapePunchStream,
}
_MOST_SCRATCH_TAPES = 100
_NAME_AND_GENERATION = re.compile(r"(.*?) *\( *([0-9]{1,7}) *\) *")


class Purpose(Enum):
    """What a statement wants of its channel."""

    READING = auto()
    WRITING = auto()
    POSITIONING = auto()


def describe(
    context: OrderContext, number: int, device: str, unit: int, name: str, use: int
) -> None:
    """Take note of one channel of the program description."""
    if device not in DEVICES:
        raise fault(f"{device!r} is not a device; use one of {', '.join(DEVICES)}")
    parts = _NAME_AND_GENERATION.fullmatch(name)
    name, generation = (parts[1], int(parts[2])) if parts else (name, -1)
    channel = Channel(number, device, unit, name.strip(), generation, use)
    context.remember("channels", number, channel)


def stream_for(context: OrderContext, number: int, purpose: Purpose) -> RecordStream:
    """The stream that a statement on this channel works on."""
    channel = context.state.channels.get(number) or _default_channel(number, purpose)
    if purpose is Purpose.WRITING and channel.use == ChannelUse.INPUT:
        raise fault(f"{channel} is an INPUT channel; write on another, or describe it with USE")
    if channel.device in _OUTPUT_STREAMS:
        return _OUTPUT_STREAMS[channel.device](context, channel)
    if channel.device in ("CR", "TR"):
        return _reader_stream(context, channel, purpose)
    is_file = channel.device == "ED" and channel.name
    state, key = context.state, channel.key
    is_chosen = key in state.files or key in state.decks or key in state.scratch_tapes
    if not is_chosen and purpose is Purpose.POSITIONING:
        return streams.TapeStream(context, channel, TapeDeck(), "")  # already at its start
    if is_file:
        return DiskStream(context, channel, state.files.get(key) or _choose_file(context, channel))
    if not is_chosen:
        _choose_tape(context, channel, purpose)
    return _tape_stream(context, channel)


@cache
def _default_channel(number: int, purpose: Purpose) -> Channel:
    if number == STAR:
        return Channel(number, "LP" if purpose is Purpose.WRITING else "CR")
    if number < 0 and number != PUNCH:
        raise fault(f"there is no channel {number}; give the channel a number from 0")
    return Channel(number, _DEFAULT_DEVICES.get(number, "MT"))


def _reader_stream(context: OrderContext, channel: Channel, purpose: Purpose) -> RecordStream:
    if channel.device == "CR":
        reader, stream, option = context.peripherals.cards, streams.CardStream, "--cards"
    else:
        reader, stream = context.peripherals.paper_tape, streams.PaperTapeStream
        option = "--paper-tape"
    if reader:
        return stream(context, channel, reader)
    if purpose is Purpose.WRITING:
        raise fault(f"{channel} is {stream.noun}, which cannot serve WRITE; use another channel")
    raise fault(f"{channel} is {stream.noun}, and nothing is in it; attach a file with {option}")


def _choose_file(context: OrderContext, channel: Channel) -> NamedFile:
    """INPUT opens a file, OUTPUT and CREATE make one, and USE makes one only if there is none."""
    wanted = (context, channel.key, channel.name, channel.generation)
    if channel.use in (ChannelUse.INPUT, ChannelUse.USE) and (file := open_file(*wanted)):
        return file
    if channel.use == ChannelUse.INPUT:
        what = channel.name if channel.generation < 0 else channel.key
        raise fault(f"{channel}: the disk has no file {what}; `odra disk ls` lists the files")
    return create_file(*wanted)


def _choose_tape(context: OrderContext, channel: Channel, purpose: Purpose) -> None:
    unit = _attached_unit(context, channel, purpose) if channel.device == "MT" else None
    if unit is not None:
        context.remember("decks", channel.key, unit)
        return
    if channel.use == ChannelUse.INPUT:
        raise fault(f"{channel} is for INPUT, and has no tape; attach one with --tape")
    if purpose is Purpose.READING:
        raise fault(f"{channel} has no tape to READ; attach one with --tape")
    if len(context.state.scratch_tapes) == _MOST_SCRATCH_TAPES:
        raise fault(
            f"{channel}: a program may have {_MOST_SCRATCH_TAPES} scratch tapes; "
            "check the channel's number"
        )
    context.remember("scratch_tapes", channel.key, TapeDeck(writable=True))


def _attached_unit(context: OrderContext, channel: Channel, purpose: Purpose) -> int | None:
    """MTn is tape n, if there is one. Otherwise a first READ takes the first free tape that has
    records. Failing that, or for a first WRITE, it is the first that is blank and writable, so that
    a guess never destroys data."""
    tapes, state = context.peripherals.tapes, context.state
    if channel.unit in tapes:
        return channel.unit
    named = {other.unit for other in state.channels.values() if other.device == "MT"}
    free = sorted(tapes.keys() - named - set(state.decks.values()))
    blank = next((unit for unit in free if tapes[unit].writable and not tapes[unit].items), None)
    if purpose is Purpose.READING:
        return next((unit for unit in free if tapes[unit].items), blank)
    return blank


def _tape_stream(context: OrderContext, channel: Channel) -> RecordStream:
    state, key = context.state, channel.key
    if key in state.decks:
        unit = state.decks[key]
        if unit not in context.peripherals.tapes:
            raise fault(f"{channel}: magnetic tape {unit} is no longer attached; attach it again")
        deck = context.peripherals.tapes[unit]
        return streams.TapeStream(context, channel, deck, f"magnetic tape {unit}")
    return streams.ScratchTapeStream(context, channel)
