"""The storage workbench: four heights on their way through one REAL, and the limits of that."""

import math
from collections.abc import Iterable, Sequence

from emulator.archive.readings import pair_readings, word_readings
from emulator.executive.executive import Executive
from emulator.executive.job import Job
from emulator.fortran.layout import lay_out
from emulator.words.word import INTEGER_MAX, WORD_BITS, Words
from sigma1.grid.packing import MULTIPLIER, NO_DATA, NO_DATA_CODE, pack, unpack
from sigma1.programs.four_heights import four_heights_storage, integers_in, pack_four
from sigma1.sources.synthetic import SUMMITS
from sigma1.web.answers import Answer
from sigma1.web.overlay import area_map, flip


def round_trip(heights: Sequence[int], compress: bool, flips: Iterable[int]) -> Answer:
    """Pack four heights, flip some of the REAL's bits, and decode it."""
    return Executive().run(_round_trip, heights, compress, flips)


def limits(multiplier: int) -> Answer:
    """What a multiplier leaves room for, and the pairs at the edge of the report's own."""
    first_overflow = (INTEGER_MAX + 1) // MULTIPLIER
    last_fit = INTEGER_MAX - MULTIPLIER * first_overflow
    summit = max(SUMMITS, key=lambda summit: summit.height)
    pairs = [
        (summit.height, summit.height),
        (NO_DATA, NO_DATA),
        (first_overflow, last_fit),
        (first_overflow, last_fit + 1),
        (summit.height, MULTIPLIER),
    ]
    highest_m1, highest_m2 = (INTEGER_MAX + 1) // multiplier - 1, multiplier - 1
    return {
        "integer_max": INTEGER_MAX,
        "report_multiplier": MULTIPLIER,
        "no_data_code": NO_DATA_CODE,
        "first_overflow": first_overflow,
        "summit": {"name": summit.name, "height": summit.height},
        "best_multiplier": math.isqrt(INTEGER_MAX + 1),
        "multiplier": multiplier,
        "highest_m1": highest_m1,
        "highest_m2": highest_m2,
        "enough": min(highest_m1, highest_m2) >= NO_DATA_CODE,
        "edges": [round_trip([*pair, 0, 0], True, ())["pairs"][0] for pair in pairs],
    }


def _round_trip(job: Job, heights: Sequence[int], compress: bool, flips: Iterable[int]) -> Answer:
    codes = [NO_DATA_CODE if height == NO_DATA else height for height in heights]
    written, real = pack_four(job, codes, compress)
    stored = real.words.copy()
    flip(stored, (bit for bit in flips if bit < 2 * WORD_BITS))
    pairs = []
    for index, k in enumerate(integers_in(job, stored, compress)):
        own = slice(2 * index, 2 * index + 2)
        decoded = [NO_DATA if m == NO_DATA_CODE else m for m in unpack(k)]
        pair = {
            "heights": [*heights[own]],
            "codes": codes[own],
            "sum": pack(*codes[own]),
            "written": written[index],
            "read": k,
            "decoded": decoded,
        }
        pairs.append({**pair, "outcome": _outcome(pair, outside=index > 0 and not compress)})
    return {
        "multiplier": MULTIPLIER,
        "pairs": pairs,
        "area": area_map(lay_out(four_heights_storage(compress)).areas[0]),
        "words": [word_readings(word) for word in stored.tolist()],
        "real": _exact_reading(stored),
    }


def _exact_reading(words: Words) -> Answer:
    """Two words as one REAL, with every digit, so that a change in the last bit shows."""
    reading = pair_readings(words)[0]
    return {**reading, "real": repr(reading["real"]).removesuffix(".0")}


def _outcome(pair: Answer, outside: bool) -> str:
    """Why a pair of heights did or did not come back."""
    if pair["decoded"] == pair["heights"]:
        return "intact"
    if outside:
        return "outside"
    if pair["read"] != pair["written"]:
        return "flipped"
    if pair["written"] != pair["sum"]:
        return "overflow"
    if min(pair["codes"]) < 0:
        return "negative"
    if pair["codes"][1] >= MULTIPLIER:
        return "spilt"
    return "no_data"
