"""Reading on where a tape image's counts are damaged."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from emulator.media.tape import Tape, TapeFormat, parse_tape
from emulator.words.word import WORD_BYTES

_MOST_STRETCHES = 100
_REACH_BYTES = 1 << 17  # more than a record that filled a 32K-word store
_SHORTEST_RECORD_BYTES = 10 * WORD_BYTES


def stretches(tape: Tape) -> Iterator[Tape]:
    """A damaged tape's readable stretches. Each one's tail is the bytes up to the next."""
    for _ in range(_MOST_STRETCHES):
        if (at := _next_record(tape)) is None:
            break
        yield replace(tape, tail=tape.tail[:at])
        tape = parse_tape(tape.tail[at:], tape.format)
    yield tape


def first_run(data: bytes, format: TapeFormat) -> int | None:
    """Where three records of one length follow each other, if that is near the start.

    Counts lie out of step with the words between them, so words that repeat cannot pass for them.
    """
    tap = format is TapeFormat.TAP
    counts = np.ndarray((max(0, len(data) - 3),), "<u4" if tap else ">u4", data, strides=(1,))
    sizes = counts[:_REACH_BYTES].astype(np.int64)
    steps = 4 + sizes + (sizes % 2 + 4) * tap
    likely = (sizes >= _SHORTEST_RECORD_BYTES) & (sizes % WORD_BYTES == 0)
    at = np.flatnonzero(likely & (np.arange(len(sizes)) + 2 * steps < len(counts)))
    for later in (steps, 2 * steps, *([steps - 4, 2 * steps - 4] if tap else [])):
        at = at[counts[at + later[at]] == sizes[at]]
    return int(at[0]) if len(at) else None


def _next_record(tape: Tape) -> int | None:
    """The first place in the tail with the earlier records' usual count, or with a run."""
    order = "<u4" if tape.format is TapeFormat.TAP else ">u4"
    usual = Counter(len(record.data) for record in tape.records).most_common(1)
    places = [tape.tail.find(np.array(size, order).tobytes(), 1) for size, _ in usual]
    places.append(first_run(tape.tail[: 4 * _REACH_BYTES], tape.format) or -1)
    return min((at for at in places if at > 0), default=None)
