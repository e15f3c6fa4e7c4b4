"""USEFILE, CREATEFILE, GETARRAY and their kin: any words of a disk file, to and from the store.

The names are recalled from FORTRAN 1900, and their arguments are ours. The transfers are those of
a hosted program's `DiskFile`, so the files and the clock's counts are the same.
"""

from emulator.executive.disk_file import DiskFile
from emulator.executive.disk_units import HeldFile
from emulator.executive.runtime.context import OrderContext, fault
from emulator.executive.runtime.disk_files import close_file, create_file, held_file, open_file
from emulator.words.word import INTEGER_MAX, WORD_BYTES, Words

NO_FILE = -1


def use_file(context: OrderContext, channel: int, name: str, generation: int) -> int:
    """Open a file on a channel, and return its length in words."""
    close_file(context, _key(channel))
    file = open_file(context, _key(channel), name, generation)
    if file is None:
        return NO_FILE
    return _checked_word_number(len(held_file(context, file).data) // WORD_BYTES)


def new_file(context: OrderContext, channel: int, name: str, generation: int, blocks: int) -> None:
    """Open a new file on a channel."""
    create_file(context, _key(channel), name, generation, blocks)


def get_words(context: OrderContext, channel: int, first: int, words: Words) -> int:
    """Fill `words` from word `first` of the file, counted from 1; return the next word's number."""
    held = _held(context, channel, first, writing=False)
    length, last = len(held.data) // WORD_BYTES, first + len(words) - 1
    if last > length:
        raise fault(
            f"channel {channel}: {held.entry} has {length:,} words, so there are no words "
            f"{first:,} to {last:,}; check the position and the size of the array"
        )
    words[:] = _disk_file(context, held).read_words(first - 1, len(words))
    return _checked_word_number(last + 1)


def put_words(context: OrderContext, channel: int, first: int, words: Words) -> int:
    """Write `words` from word `first` of the file. Any gap before them is filled with zeros."""
    held = _held(context, channel, first, writing=True)
    start, end = first - 1, first - 1 + len(words)
    context.changes.protect(held.data, start * WORD_BYTES, end * WORD_BYTES)
    _disk_file(context, held).write_words(words, start)
    context.peripherals.files.check_room(context.job)
    return _checked_word_number(end + 1)


def _key(channel: int) -> str:
    return f"backing store {channel}"


def _held(context: OrderContext, channel: int, first: int, writing: bool) -> HeldFile:
    file = context.state.files.get(_key(channel))
    if file is None:
        raise fault(
            f"no file is open on channel {channel}; call CREATEFILE, or USEFILE and check that "
            "the length it gives is not -1"
        )
    if first < 1:
        raise fault(f"channel {channel}: there is no word {first}; a file's words count from 1")
    return held_file(context, file, writing)


def _disk_file(context: OrderContext, held: HeldFile) -> DiskFile:
    job = context.job
    return DiskFile(job.disk, job.executive.clock, held.entry, held.data, lambda *_: None)


def _checked_word_number(number: int) -> int:
    if number > INTEGER_MAX:
        raise fault(f"word {number:,} of a file is beyond the largest INTEGER; use shorter files")
    return number
