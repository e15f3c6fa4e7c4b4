"""Finding sheets by their content, with no catalogue.

Every header holds the same two steps (report §4.3.1), and the first word of each is the same
however the last bits were rounded. One of those words, and edges that name a sheet, is a sheet.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache

import numpy as np

from emulator.archive.streams import Stream
from emulator.archive.survey import true_runs
from emulator.words.packing import Packing, first_stray_byte, pack_words, whole_words
from emulator.words.real import real_view
from emulator.words.word import Words, signed
from sigma1.errors import MapError
from sigma1.grid import packing
from sigma1.grid.frames import FRAMES, ROWS, SOUTH, Frame
from sigma1.grid.schemas import (
    ANGLES,
    NODE_COUNT_WORD,
    any_sheet,
    counts_of,
    node_counts,
    sheet_schema,
)
from sigma1.grid.sheet import Sheet, header_angles
from sigma1.terrain.rasters import Floats

MAX_CANDIDATES = 50_000
"""Places that look like a header. An EDS 60 has room for 3,500 sheets."""

_STEP_WORDS = {8: "lon_step", 10: "lat_step"}
_EDGE_WORDS = 8
_NEAR_EDGE = 1e-6  # radians: 6 m, where the next sheet's edge is 17 km away
_CLIFF = 50  # metres: no coast is so high all along a row, 18 km, with the sea in the next
_FEWEST_ZERO_WORDS = 120  # a block, less the spare places in it


class Status(StrEnum):
    """What a sheet that was found is good for."""

    RECOVERED = "recovered"
    DUPLICATE = "duplicate"  # the same words as a recovered one
    CONFLICT = "conflict"  # sound, but an earlier one has its generation and other words
    CUT = "cut"
    IMPLAUSIBLE = "implausible"


@dataclass(frozen=True)
class Find:
    """A sheet in a dump. `generation` is None where its edges are those of none of the map's."""

    frame: Frame
    generation: int | None
    status: Status
    place: str
    words: Words
    problems: tuple[str, ...]
    remark: str = ""

    def __str__(self) -> str:
        return f"{self.frame.file_name}({self.generation or '?'})"


def find_sheets(stream: Stream, name: str) -> Iterator[Find]:
    """The sheets in a stream, in order. One ends where the next starts, if not sooner."""
    headers = [
        (start, found)
        for start in _candidates(stream, name)
        if (found := _identify(_words(stream, start, NODE_COUNT_WORD + 1)))
    ]
    if not headers:
        return
    ends = [start for start, _ in headers[1:]] + [len(stream.data)]
    for (start, (frame, generation)), end in zip(headers, ends, strict=True):
        find = _examine(stream, range(start, end), frame, generation)
        if stream.entry and len(headers) == 1 and not start and find.status is Status.RECOVERED:
            find = replace(find, words=whole_words(stream.data, stream.packing))  # with its tail
        yield find


def _words(stream: Stream, start: int, count: int) -> Words:
    end = start + count * stream.packing.word_bytes
    return whole_words(stream.data[start:end], stream.packing)


@cache
def _step_word(name: str) -> int:
    return int(header_angles(SOUTH, 1)[name].words[0])


@cache
def _pattern(name: str, packing: Packing) -> tuple[bytes, int]:
    """A step's first word, without the spare byte that some dumps fill, and the bytes before it."""
    whole = pack_words([_step_word(name)], packing)
    return whole.strip(b"\0"), len(whole) - len(whole.lstrip(b"\0"))


def _candidates(stream: Stream, name: str) -> list[int]:
    starts: set[int] = set()
    for word, field in _STEP_WORDS.items():
        pattern, lead = _pattern(field, stream.packing)
        before = word * stream.packing.word_bytes + lead
        at = before - 1
        while (at := stream.data.find(pattern, at + 1)) >= 0:
            starts.add(at - before)
            if len(starts) > MAX_CANDIDATES:
                raise MapError(
                    f"{name}: over {MAX_CANDIDATES:,} places look like a sheet's header, far more "
                    "than a disk holds; check that it is the right file, or split it"
                )
    return sorted(starts)


@cache
def _edges(frame: Frame) -> Floats:
    """West, east, south and north for each generation, in radians."""
    bounds = np.array([frame.sheet_bounds(generation) for generation in frame.generations])
    return np.asarray(np.radians(bounds[:, [1, 3, 0, 2]]))


def _identify(header: Words) -> tuple[Frame, int | None] | None:
    """The map and generation that most of a header agrees on. None if it is no header."""
    edges = real_view(header[:_EDGE_WORDS].reshape(-1, 2)).to_float()
    count = header[NODE_COUNT_WORD:].tolist()
    votes = []
    for frame in FRAMES.values():
        near = (np.abs(_edges(frame) - edges) < _NEAR_EDGE).sum(axis=1)
        width = abs(edges[1] - edges[0] - np.ptp(_edges(frame)[0, :2])) < _NEAR_EDGE
        counted = any(nodes in count for nodes in node_counts(frame))
        votes.append((bool(width), counted, int(near.max()), int(near.argmax()) + 1, frame))
    *_, agreeing, generation, frame = max(votes, key=lambda vote: vote[:3])
    if agreeing >= 3:
        return frame, generation
    steps = [header[word : word + 1].tolist() == [_step_word(n)] for word, n in _STEP_WORDS.items()]
    return (frame, None) if all(steps) else None


def _examine(stream: Stream, room: range, frame: Frame, generation: int | None) -> Find:
    size = stream.packing.word_bytes
    there = len(room) // size
    length, faults = _length(_words(stream, room.start, min(there, NODE_COUNT_WORD + 4)), frame)
    words = _words(stream, room.start, min(there, length))
    end = room.start + len(words) * size
    status = Status.IMPLAUSIBLE
    if there < length:
        by = "the data ends" if room.stop == len(stream.data) else "another sheet starts"
        status, faults = Status.CUT, [f"{by} after {there:,} of its {length:,} words"]
    elif not faults:
        sheet = _decoded(words, frame, generation or 0)
        if zeros := _unread_blocks(sheet):
            status = Status.CUT if zeros[-1].stop == frame.nodes else status
            row = zeros[0].start // frame.columns + 1
            faults = [f"its heights turn to zeros in row {row} of {ROWS}, as in an unread block"]
        else:
            faults = [*_header_faults(sheet), *_content_faults(sheet)]
    faults += {why for span, why in stream.suspect if span.start < end and room.start < span.stop}
    status = status if faults else Status.RECOVERED
    if first_stray_byte(stream.data[room.start : end], stream.packing) is not None:
        faults.append(f"bits that {stream.packing} leaves clear are set; they are in no word")
    remark = stream.entry.remark if stream.entry else ""
    place = stream.place(room.start)
    return Find(frame, generation, status, place, words, tuple(faults), remark)


def _length(header: Words, frame: Frame) -> tuple[int, list[str]]:
    """The words that a header promises; or those before the peaks, and why there are no more."""
    header = np.pad(header, (0, NODE_COUNT_WORD + 4 - len(header)))
    schema = sheet_schema(frame, counts_of(int(header[NODE_COUNT_WORD])))
    count = schema.peak_count.subcon
    start = NODE_COUNT_WORD + count.width
    peaks = float(count.decode(header[start : start + count.width]))
    fixed = start + count.width + 2 * ROWS * frame.reals_per_row
    if not (0 <= peaks <= frame.nodes and peaks.is_integer()):
        return fixed, [f"word {start}: it counts {peaks:g} peaks"]
    return fixed + int(peaks) * schema.peaks.subcon.width, []


def _decoded(words: Words, frame: Frame, generation: int) -> Sheet:
    found = any_sheet(frame).parse(pack_words(words)).sheet
    places = signed(found.heights.words).reshape(ROWS, -1)
    if frame.heights_per_integer == 2:
        places = np.stack(packing.unpack(places), axis=-1).reshape(ROWS, -1)
        places[places == packing.NO_DATA_CODE] = packing.NO_DATA
    heights, spare = np.hsplit(places, [frame.columns])
    return Sheet(frame, generation, dict(found), heights, spare, found.peaks)


def _unread_blocks(sheet: Sheet) -> list[range]:
    """Runs of nodes that a dump filled with zeros: as long as a block, and beside high ground."""
    heights, row = sheet.heights.ravel(), sheet.frame.columns
    shortest = _FEWEST_ZERO_WORDS * sheet.frame.heights_per_integer
    found = []
    for run in (run for run in true_runs(heights == 0) if len(run) >= shortest):
        sides = heights[: run.start][-row:], heights[run.stop :][:row]
        if any(len(side) == row and np.mean(side > _CLIFF) > 0.9 for side in sides):
            found.append(run)
    return found


def _header_faults(sheet: Sheet) -> list[str]:
    if sheet.generation:
        return sheet.header_faults()
    west, south = (np.degrees(float(sheet.header[name])) for name in ("lon_min", "lat_min"))
    return [f"no sheet of the map has its corner, {south:.6g}° N {west:.6g}° E"]


def _content_faults(sheet: Sheet) -> Iterator[str]:
    """Only what no keyed sheet could hold. `sigma1 verify` looks closer."""
    low, high = packing.storable(sheet.frame.heights_per_integer)
    if count := int((~sheet.known & (sheet.heights != packing.NO_DATA)).sum()):
        yield f"heights outside {low} to {high} m: {count:,}"
    edges = {name: np.degrees(float(sheet.header[name])) for name in ANGLES}
    lat, lon, height = sheet.summits
    sound = (height >= packing.LOWEST_LAND) & (height <= packing.HIGHEST_LAND)
    for values, axis in ((lat, "lat"), (lon, "lon")):
        margin = edges[f"{axis}_step"]
        sound &= (values >= edges[f"{axis}_min"] - margin) & (
            values <= edges[f"{axis}_max"] + margin
        )
    if not sound.all():
        yield f"peaks off the sheet, or of no possible height: {int((~sound).sum()):,}"
