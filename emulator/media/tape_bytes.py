"""The two tape formats, from bytes to items and back. Source: SIMH's simulators.

    tap   a little-endian byte count, the data, a pad byte if the count is odd, the count again
    icl   a big-endian byte count, then the data (the ICL 1900 preservation format)

The top four bits of a `tap` count are its class: 0 is data, 8 is data with a read error, 14 is a
description, 7 is a private mark, 15 is any other mark, and the rest are private records.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from emulator.media.tape_items import Aside, AsideKind, Item, Mark, Record, TapeError, TapeFormat
from emulator.media.tape_repair import COUNT_BYTES, icl_starts, tap_starts
from emulator.media.tracks import NINE_TRACK, Recording

MAX_TAPE_ITEMS = 1_000_000
"""The gaps between records leave room for about 50,000 on a 2400-foot reel."""
MAX_RECORD_BYTES = (1 << 24) - 1

_MOST_BREAKS = 1000
_MOST_FALSE_STARTS = 1000
_READ_ERROR = 1 << 31
_CLASS_SHIFT = 28
_DATA_CLASSES, _PRIVATE_MARK, _DESCRIPTION, _OTHER_MARK = (0, 8), 7, 14, 15
_HALF_GAP = b"\xff\xff\xfe\xff"  # two bytes, and then the start of an erase gap

_MARK_BYTES = {
    TapeFormat.TAP: {
        Mark.TAPE_MARK: b"\x00\x00\x00\x00",
        Mark.ERASE_GAP: b"\xfe\xff\xff\xff",
        Mark.END_OF_MEDIUM: b"\xff\xff\xff\xff",
    },
    TapeFormat.ICL: {Mark.TAPE_MARK: b"\xff\xff\xff\xff"},
}


@dataclass(frozen=True)
class Tape:
    """A tape's items. `tail` is the bytes after them that make no item, and `damage` says why."""

    format: TapeFormat
    items: tuple[Item, ...]
    tail: bytes = b""
    damage: str | None = None
    asides: tuple[Aside, ...] = ()
    recording: Recording = NINE_TRACK

    @property
    def records(self) -> list[Record]:
        """Its records, without the marks. Messages number them from 1."""
        return [item for item in self.items if isinstance(item, Record)]

    @property
    def files(self) -> list[range]:
        """The numbers of the records between one tape mark and the next, for each file."""
        files, first, count = [], 1, 0
        for item in self.items:
            count += isinstance(item, Record)
            if item is Mark.TAPE_MARK:
                files.append(range(first, count + 1))
                first = count + 1
        if count >= first:
            files.append(range(first, count + 1))
        return files

    @property
    def breaks(self) -> list[Aside]:
        """The damaged stretches that have records after them."""
        return [aside for aside in self.asides if aside.kind is AsideKind.DAMAGE]

    @property
    def unread_bytes(self) -> int:
        """How much of the image is lost to damage."""
        return len(self.tail) + sum(len(aside.data) for aside in self.breaks)

    @property
    def is_plain(self) -> bool:
        """Whether it is only 9-track records and marks, so that a program may write on it."""
        return not self.tail and not self.asides and self.recording == NINE_TRACK

    @property
    def faults(self) -> list[str]:
        """All that is wrong with it."""
        numbered = enumerate(self.records, 1)
        faults = [f"record {n}: {fault}" for n, record in numbered if (fault := record.fault)]
        return [*faults, *map(str, self.breaks), *filter(None, [self.damage])]

    def in_order(self) -> Iterator[Item | Aside]:
        """Its records and marks, with any other bytes (the asides) in their places."""
        done = 0
        for aside in self.asides:
            yield from self.items[done : aside.before_item]
            yield aside
            done = aside.before_item
        yield from self.items[done:]

    def build(self) -> bytes:
        """Exactly the bytes that it was read from."""
        return build_tape(self.in_order(), self.format) + self.tail


def build_tape(items: Iterable[Item | Aside], format: TapeFormat | str) -> bytes:
    """The bytes for these items. One that the format cannot hold is an error."""
    format = TapeFormat(format)
    return b"".join(piece for item in items for piece in _pieces(item, format))


def parse_tape(data: bytes, format: TapeFormat | str, *, read_on: bool = False) -> Tape:
    """As much of the bytes as makes items in this format. Nothing is dropped.

    With `read_on`, the records after a damaged count are found too.
    """
    return _Parser(data, TapeFormat(format)).parse(read_on)


def _pieces(item: Item | Aside, format: TapeFormat) -> tuple[bytes, ...]:
    if isinstance(item, Aside):
        return (item.data,)
    if isinstance(item, Mark):
        if item not in _MARK_BYTES[format]:
            raise TapeError(f"the {format} format has no {item.value}; keep the tape as tap")
        return (_MARK_BYTES[format][item],)
    length = len(item.data)
    if length > MAX_RECORD_BYTES or not (length or item.error):
        raise TapeError(f"a record cannot have {length:,} bytes; use 1 to {MAX_RECORD_BYTES:,}")
    if format is TapeFormat.ICL:
        if item.error or item.counts:
            raise TapeError("the icl format cannot flag a read error; keep the tape as tap")
        return length.to_bytes(COUNT_BYTES, "big"), item.data
    number = length | _READ_ERROR if item.error else length
    counts = item.counts or number.to_bytes(COUNT_BYTES, "little") * 2
    pad = bytes([item.pad]) if length % 2 and item.pad is not None else b""
    return counts[:COUNT_BYTES], item.data, pad, counts[COUNT_BYTES:]


class _Parser:
    def __init__(self, data: bytes, format: TapeFormat) -> None:
        self._data, self._format, self._is_tap = data, format, format is TapeFormat.TAP
        self._marks = {code: mark for mark, code in _MARK_BYTES[format].items()}
        self._items: list[Item] = []
        self._asides: list[Aside] = []
        self._lengths = Counter[int]()

    def parse(self, read_on: bool) -> Tape:
        data, items = self._data, self._items
        at, damage, breaks = 0, None, 0
        while at < len(data) and not damage:
            if len(items) + len(self._asides) >= MAX_TAPE_ITEMS:
                damage = f"there are more than {MAX_TAPE_ITEMS:,} records and marks"
            elif items and items[-1] is Mark.END_OF_MEDIUM:
                damage = "the medium has ended"
            else:
                try:
                    at = self._take(at, *self._item_at(at))
                except TapeError as error:
                    breaks += 1
                    if read_on and breaks <= _MOST_BREAKS and (found := self._damaged_at(at)):
                        at = self._take(at, *found)
                    else:
                        damage = str(error)
        if damage:
            damage = f"byte {at:,}: {damage}; the last {len(data) - at:,} bytes are not read"
        return Tape(self._format, tuple(items), data[at:], damage, tuple(self._asides))

    def _take(self, at: int, found: Item | AsideKind, end: int) -> int:
        if isinstance(found, AsideKind):
            self._asides.append(Aside(found, len(self._items), at, self._data[at:end]))
            return end
        self._items.append(found)
        if isinstance(found, Record):
            self._lengths[len(found.data)] += 1
        return end

    def _item_at(self, at: int, is_probe: bool = False) -> tuple[Item | AsideKind, int]:
        """What starts at a byte, and where it ends."""
        data, start = self._data, at + COUNT_BYTES
        count = data[at:start]
        if mark := self._marks.get(count):
            return mark, start
        length = int.from_bytes(count, "little" if self._is_tap else "big")
        kind = 0
        if self._is_tap:
            kind, length = divmod(length, 1 << _CLASS_SHIFT)
            if count == _HALF_GAP:
                return AsideKind.PRIVATE, at + 2
            # A private mark has no second count to vouch for it, so what follows it must.
            if kind == _PRIVATE_MARK and not is_probe and self._is_sound(start, records=1):
                return AsideKind.PRIVATE, start
        is_count = len(count) == COUNT_BYTES and any(count) and kind != _OTHER_MARK
        if not is_count or length > MAX_RECORD_BYTES:
            raise TapeError(f"{count.hex(' ')} is no record's count")
        end = start + length
        if end + (COUNT_BYTES if self._is_tap else 0) > len(data):
            raise TapeError(f"a record of {length:,} bytes is cut short")
        if not self._is_tap:
            return Record(data[start:end]), end
        pad: int | None = 0
        if length % 2:
            pad = data[end] if data.startswith(count, end + 1) else None
        closing = end if pad is None else end + length % 2
        if not data.startswith(count, closing):
            raise TapeError(f"the two counts of a record of {length:,} bytes differ")
        if kind in _DATA_CLASSES:
            return Record(data[start:end], bool(kind), pad), closing + COUNT_BYTES
        aside = AsideKind.DESCRIPTION if kind == _DESCRIPTION else AsideKind.PRIVATE
        return aside, closing + COUNT_BYTES

    def _is_sound(self, at: int, records: int) -> bool:
        """Whether this many good records start at a byte, or only good items up to the end."""
        for _ in range(100):
            if at == len(self._data) or not records:
                return True
            try:
                found, at = self._item_at(at, is_probe=True)
            except TapeError:
                return False
            records -= isinstance(found, Record)
        return False

    def _damaged_at(self, at: int) -> tuple[Record | AsideKind, int] | None:
        """The damaged record or stretch that starts at a byte, if sound items follow it."""
        data = self._data
        if not self._is_tap:
            usual = next((length for length, _ in self._lengths.most_common(1)), None)
            starts = (p for p in icl_starts(data, at + 1, usual) if self._is_sound(p, records=2))
            return next(((AsideKind.DAMAGE, start) for start in starts), None)
        length = self._length_at(at)
        end = at + 2 * COUNT_BYTES + length + length % 2
        is_followed = end <= len(data) and self._is_sound(end, records=1)
        if is_followed and (record := self._with_a_bad_count(at, end)):
            return record, end
        places = islice(tap_starts(data, at + 1), _MOST_FALSE_STARTS)
        resumed = next((place for place in places if self._starts_again(place)), None)
        # The damaged record may end at the marks before that place, or before the image's end.
        end = resumed or len(data)
        for _ in range(4):
            if record := self._with_a_bad_count(at, end):
                return record, end
            if end - COUNT_BYTES <= at or data[end - COUNT_BYTES : end] not in self._marks:
                break
            end -= COUNT_BYTES
        return (AsideKind.DAMAGE, end) if resumed else None

    def _starts_again(self, at: int) -> bool:
        """Whether records resume here. Data can look like one, so a new length needs two."""
        return self._is_sound(at, records=1 if self._length_at(at) in self._lengths else 2)

    def _length_at(self, at: int) -> int:
        return int.from_bytes(self._data[at : at + COUNT_BYTES], "little") & ~_READ_ERROR

    def _with_a_bad_count(self, at: int, end: int) -> Record | None:
        """The `tap` record between two bytes, if either of its counts fits there."""
        data, start, closing = self._data, at + COUNT_BYTES, end - COUNT_BYTES
        if closing <= start or closing - start > MAX_RECORD_BYTES:
            return None
        for length in (self._length_at(at), self._length_at(closing)):
            if closing - start in (length, length + length % 2):
                pad = data[closing - 1] if closing - start > length else None
                counts = data[at:start] + data[closing:end]
                return Record(data[start : start + length], pad=pad, counts=counts)
        return None
