"""Finding where a tape image's records start again, after a count that is damaged."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from emulator.words.word import WORD_BYTES

COUNT_BYTES = 4

_REACH_BYTES = 1 << 17  # more than a record that filled a 32K-word store
_SHORTEST_RECORD_BYTES = 10 * WORD_BYTES
_WITHOUT_READ_ERROR = (1 << 31) - 1


def first_run(data: bytes, is_tap: bool, start: int = 0) -> int | None:
    """Where three records of one length follow each other, if that is near `start`.

    Counts lie out of step with the words between them, so words that repeat cannot pass for them.
    """
    counts = _counts(data, is_tap)[start:]
    sizes = counts[:_REACH_BYTES].astype(np.int64)
    steps = COUNT_BYTES + sizes
    if is_tap:
        steps += sizes % 2 + COUNT_BYTES
    likely = (sizes >= _SHORTEST_RECORD_BYTES) & (sizes % WORD_BYTES == 0)
    at = np.flatnonzero(likely & (np.arange(len(sizes)) + 2 * steps < len(counts)))
    closing = [steps - COUNT_BYTES, 2 * steps - COUNT_BYTES] if is_tap else []
    for later in (steps, 2 * steps, *closing):
        at = at[counts[at + later[at]] == sizes[at]]
    return start + int(at[0]) if len(at) else None


def tap_starts(data: bytes, start: int) -> Iterator[int]:
    """In order, each place from `start` that has a count, and the same count after its data."""
    counts = _counts(data, is_tap=True)
    for first in range(start, len(counts), _REACH_BYTES):
        sizes = counts[first : first + _REACH_BYTES].astype(np.int64) & _WITHOUT_READ_ERROR
        at = np.flatnonzero((sizes >= WORD_BYTES) & (sizes <= _REACH_BYTES))
        ends = first + at + COUNT_BYTES + sizes[at]
        closed = np.zeros(len(at), bool)
        for end in (ends, ends + sizes[at] % 2):
            closed |= counts[np.minimum(end, len(counts) - 1)] == counts[first + at]
        yield from (first + at[closed & (ends < len(counts))]).tolist()


def icl_starts(data: bytes, start: int, usual_length: int | None) -> list[int]:
    """The next places that have the earlier records' usual count, or that start a run."""
    places = [first_run(data, is_tap=False, start=start) or -1]
    if usual_length:
        places.append(data.find(usual_length.to_bytes(COUNT_BYTES, "big"), start))
    return sorted(place for place in places if place >= start)


def _counts(data: bytes, is_tap: bool) -> NDArray[np.uint32]:
    """The count that would start at each byte."""
    length = max(0, len(data) - COUNT_BYTES + 1)
    return np.ndarray((length,), "<u4" if is_tap else ">u4", data, strides=(1,))
