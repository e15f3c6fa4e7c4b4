"""Disk files by name, and records on them.

An unformatted record is just its items' words, and a formatted one starts with its length in words,
that word included. The disk keeps their bounds in the file's record table. Where a file has none,
a record is as long as the list that first reads it.
"""

from bisect import bisect_right

from emulator.executive.disk_units import HeldFile
from emulator.executive.limits import check_limit
from emulator.executive.runtime.context import OrderContext, RecordError, fault
from emulator.executive.runtime.state import Channel, NamedFile
from emulator.executive.runtime.streams import RecordStream
from emulator.fortran.formats.errors import EndOfData
from emulator.fortran.formats.text_words import text_in, words_for
from emulator.media.catalogue import canonical_name
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.packing import pack_words, widen
from emulator.words.word import WORD_BYTES, Words

_FIRST_UNIT = 8  # PERI names units 0 to 7


def open_file(context: OrderContext, key: str, name: str, generation: int) -> NamedFile | None:
    """Open a file that exists, or return None. A generation below 0 means the highest."""
    name = canonical_name(name)
    generations = _generations(context, name)
    generation = max(generations, default=0) if generation < 0 else generation
    return _opened(context, key, name, generation) if generation in generations else None


def create_file(
    context: OrderContext, key: str, name: str, generation: int, blocks: int = 1
) -> NamedFile:
    """Open a new, empty file. A generation below 0 means the next."""
    name = canonical_name(name)
    generations = _generations(context, name)
    generation = max(generations, default=0) + 1 if generation < 0 else generation
    _check_writable(context)
    if generation in generations:
        raise fault(f"{name}({generation}) already exists; choose another generation, or the next")
    held = HeldFile(context.job.new_entry(name, generation, blocks), bytearray())
    context.changes.append(context.peripherals.files.written, held)
    context.is_output = True
    return _opened(context, key, name, generation)


def close_file(context: OrderContext, key: str) -> None:
    """Forget the file that was opened under a key, if there is one."""
    files = context.state.files
    if key in files:
        context.peripherals.files.close(files[key].unit, context.changes)
        context.changes.assign(context.state, "files", {k: f for k, f in files.items() if k != key})


def held_file(context: OrderContext, file: NamedFile, writing: bool = False) -> HeldFile:
    """A file's words as they now are. It joins the files to be kept when it is first written."""
    units, changes, key = context.peripherals.files, context.changes, (file.name, file.generation)
    held = units.open.get(file.unit)
    if held is None:
        held = next((other for other in reversed(units.written) if other.entry.key == key), None)
        if held is None:
            held = HeldFile.from_disk(context.job.disk, context.job.disk.find(*key))
        changes.assign(units, "open", {**units.open, file.unit: held})
    if writing and isinstance(held.data, bytes):
        _check_writable(context)
        held = held.for_writing()
        changes.append(units.written, held)
        sharers = [f.unit for f in context.state.files.values() if (f.name, f.generation) == key]
        changes.assign(units, "open", {**units.open, **dict.fromkeys(sharers, held)})
    context.is_output |= writing
    return held


def _opened(context: OrderContext, key: str, name: str, generation: int) -> NamedFile:
    close_file(context, key)
    taken = {file.unit for file in context.state.files.values()}
    unit = min(set(range(_FIRST_UNIT, _FIRST_UNIT + len(taken) + 1)) - taken)
    file = NamedFile(name, generation, unit)
    context.remember("files", key, file)
    return file


def _generations(context: OrderContext, name: str) -> set[int]:
    if context.job.executive.disk is None:
        raise fault(f"the file {name} needs a disk, and none is attached; attach one with --disk")
    return context.peripherals.files.generations(context.job, name)


def _check_writable(context: OrderContext) -> None:
    if not context.job.disk.image.writable:
        raise fault(f"{context.job.disk.image.name} is read-only; attach it with --write")


class DiskStream(RecordStream):
    """A disk file, read and written in order through a buffer of one bucket."""

    def __init__(self, context: OrderContext, channel: Channel, file: NamedFile) -> None:
        super().__init__(context, channel)
        self.file, self.noun = file, f"the file {file.name}({file.generation})"

    def where(self) -> str:
        passed = self.file.records_passed
        return f"{self.channel}, record {passed} of {self.noun}" if passed else super().where()

    def read_text(self) -> str:
        self.pass_record()
        length = int(self.record_words(0, 1)[0])
        if not 1 <= length <= self._length - self.file.bounds[self.file.records_passed - 1]:
            raise RecordError("this is not a formatted record; read it with no FORMAT")
        return text_in(self.record_words(1, length - 1).tolist()).rstrip(" ")

    def write_text(self, text: str) -> None:
        words = words_for(text)
        self.write_words(pack_words([len(words) + 1, *words]))

    def pass_record(self) -> None:
        file = self._file_to_change()
        if file.past_end or file.bounds[file.records_passed] >= self._length:
            file.past_end = True
            raise EndOfData("there are no more records; REWIND the file first")
        file.records_passed += 1
        if file.records_passed == len(file.bounds):
            start, known = file.bounds[-1], held_file(self.context, self.file).bounds
            end = known[bisect_right(known, start)] if start < known[-1] else start
            self.context.changes.append(file.bounds, end)

    def record_words(self, start: int, count: int) -> Words:
        """If the last record that has been met has no known end, it grows to suit the list."""
        bounds, passed = self.file.bounds, self.file.records_passed
        held, first = held_file(self.context, self.file), bounds[passed - 1]
        can_grow = passed == len(bounds) - 1 and first >= held.bounds[-1]
        end, limit = first + start + count, self._length if can_grow else bounds[passed]
        if end > limit:
            raise self._too_short(limit - first)
        if end > bounds[passed]:
            self.context.changes.protect(bounds, passed, passed + 1)
            bounds[passed] = end
        self._count_buckets(held, first + start, end, writing=False)
        return widen(bytes(held.data[(first + start) * WORD_BYTES : end * WORD_BYTES]))

    def end_unformatted_read(self) -> None:
        bounds, passed = self.file.bounds, self.file.records_passed
        if bounds[passed] == bounds[passed - 1]:
            raise RecordError(
                "the disk does not know where this record ends, so it cannot be skipped; "
                "read it with the list that wrote it"
            )

    def write_words(self, data: bytes) -> None:
        file, data = self._file_to_change(), data or bytes(WORD_BYTES)
        if file.past_end:
            raise fault(f"{self.where()}: the file has ended; BACKSPACE or REWIND before writing")
        start = file.bounds[file.records_passed]
        end = start + len(data) // WORD_BYTES
        check_limit(self.noun, file.records_passed + 1, end * CHARACTERS_PER_WORD)
        held = self._end_with(data)
        self.context.peripherals.files.check_room(self.context.job)
        self._count_buckets(held, start, end, writing=True)
        if held.bounds[-1] == start:  # otherwise it follows records whose bounds are only assumed
            self.context.changes.append(held.bounds, end)
        file.bounds.append(end)
        file.records_passed += 1

    def rewind(self) -> None:
        file = self._file_to_change()
        file.records_passed, file.past_end, file.bucket = 0, False, -1

    def backspace(self) -> None:
        file = self._file_to_change()
        if file.past_end:
            file.past_end = False
        elif file.records_passed:
            file.records_passed -= 1

    def endfile(self) -> None:
        self._end_with(b"")
        self._file_to_change().past_end = True

    def _file_to_change(self) -> NamedFile:
        self.context.changes.preserve(self.file)
        return self.file

    @property
    def _length(self) -> int:
        return len(held_file(self.context, self.file).data) // WORD_BYTES

    def _end_with(self, data: bytes) -> HeldFile:
        """Replace whatever follows the records that have been passed."""
        changes, bounds, passed = self.context.changes, self.file.bounds, self.file.records_passed
        held, start = held_file(self.context, self.file, writing=True), bounds[passed] * WORD_BYTES
        assert isinstance(held.data, bytearray)
        changes.protect(held.data, start, len(held.data))
        held.data[start:] = data
        changes.protect(bounds, passed + 1, len(bounds))
        del bounds[passed + 1 :]
        kept = bisect_right(held.bounds, bounds[passed])
        changes.protect(held.bounds, kept, len(held.bounds))
        del held.bounds[kept:]
        return held

    def _count_buckets(self, held: HeldFile, start: int, end: int, writing: bool) -> None:
        """The bucket in the buffer is not read again, and is written only once."""
        file, size, job = self.file, held.entry.bucket_words, self.context.job
        first, last = start // size, (end - 1) // size
        is_counted = first == file.bucket and (file.bucket_is_changed or not writing)
        buckets = range(first + 1 if is_counted else first, last + 1)
        if end > start and buckets:
            geometry = job.disk.label.geometry
            job.executive.clock.count_transfer(geometry, held.entry, buckets, writing)
            self.context.changes.preserve(file)
            file.bucket, file.bucket_is_changed = last, writing
