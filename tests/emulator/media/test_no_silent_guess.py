"""Seeded dumps and tapes, most of them tiny: what could be misread is refused.

Set ODRA_RANDOM_DUMPS to try more of them.
"""

import os
import random
import re
import warnings

import pytest

from emulator.errors import OdraError
from emulator.media.containers import Container
from emulator.media.dumps import Hints, dump_in
from emulator.media.octal_columns import FirstColumn, Numbers
from emulator.media.tape import Tape
from emulator.media.tracks import Tracks
from emulator.words.characters import decode_text
from emulator.words.packing import pack_words
from tests.emulator.archive.samples import MARK, seven_track, tap_record
from tests.support import be24

CASES = int(os.environ.get("ODRA_RANDOM_DUMPS", "200"))

# The bits in each number of a word: whole, halves, bytes, characters, and an order's fields.
WHOLE, HALVES = (24,), (12, 12)
SPLITS = [WHOLE, HALVES, HALVES, (8, 8, 8), (6, 6, 6, 6), (9, 15), (3, 7, 2, 12)]


def random_words(chance, count):
    makers = [
        lambda: chance.getrandbits(24),
        lambda: chance.randrange(2000),
        lambda: chance.randrange(8),
        lambda: chance.randrange(2),
        lambda: chance.choice([0, 0, 0o20000000, 0o401, 0o20202020, 0o50444462, 0o77777777]),
    ]
    chosen = chance.sample(makers, chance.randint(1, 2))
    return [chance.choice(chosen)() for _ in range(count)]


def numbers_of(word, split, is_padded):
    numbers, shift = [], 24
    for bits in split:
        shift -= bits
        digits = -(-bits // 3) if is_padded else 1
        numbers.append(f"{word >> shift & (1 << bits) - 1:0{digits}o}")
    return numbers


def random_dump(chance, split):
    """Words, their text, and what its first column holds."""
    across, is_padded = chance.choice([1, 2, 3, 4, 6, 8]), chance.random() < 0.5
    words = random_words(chance, across * chance.choice([1, 1, 2, 3, 12]))
    label = chance.choice(["", "", "{at:06o} ", "{at:o}: ", "{at:o} ", "{line} ", "{line}. "])
    start, has_text = chance.choice([0, 64]), chance.random() < 0.2
    lines = []
    for line, at in enumerate(range(0, len(words), across), 1):
        own = words[at : at + across]
        numbers = " ".join(n for word in own for n in numbers_of(word, split, is_padded))
        text = f"  {decode_text(own)}" if has_text else ""
        lines.append(label.format(at=start + at, line=line) + numbers + text + "\n")
    return words, "".join(lines), FirstColumn.ADDRESSES if label else FirstColumn.WORDS


def read(data, hints=None):
    """The words, or None if the file is refused; and all that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            content = dump_in(data, "in", hints or Hints()).content
        except OdraError as error:
            return None, str(error)
    runs = [record.words for record in content.records] if isinstance(content, Tape) else [content]
    return [word for run in runs for word in run.tolist()], " ".join(str(w.message) for w in caught)


def test_a_dump_is_read_rightly_or_refused():
    chance = random.Random(24)
    for _ in range(CASES):
        words, text, _ = random_dump(chance, chance.choice(SPLITS))
        found, _ = read(text.encode())
        assert found in (words, None), text


@pytest.mark.parametrize(("split", "numbers"), [(WHOLE, Numbers.WORDS), (HALVES, Numbers.HALVES)])
def test_the_options_settle_a_dump(split, numbers):
    chance, right = random.Random(12), 0
    for _ in range(CASES):
        words, text, first_column = random_dump(chance, split)
        found, _ = read(text.encode(), Hints(first_column=first_column, numbers=numbers))
        if "  " not in text:
            assert found == words, text
        elif not re.search(
            r"  [0-7 ]+[\n;,\[]", text
        ):  # the option makes numbers of such characters
            assert found in (words, None), text
        right += found == words
    assert right > 0.9 * CASES


def test_our_own_octal_text_is_read_back():
    chance = random.Random(8)
    counting = [word for line in range(9) for word in [7 * line, *[5] * 7]]
    for words in [
        [0, 1, 1],
        counting,
        *(random_words(chance, chance.randint(1, 20)) for _ in range(CASES)),
    ]:
        assert read(pack_words(words, "octal"))[0] == words


def test_a_tape_is_read_rightly_or_with_a_warning_and_tracks_settles_it():
    chance = random.Random(7)
    for _ in range(CASES):
        lengths = [chance.choice([1, 2, 3, 3, 4, 6, 12]) for _ in range(chance.randint(1, 3))]
        runs, tracks = [random_words(chance, n) for n in lengths], chance.choice(list(Tracks))
        parity = chance.choice([None, 0, 1]), chance.choice([0x40, 0x80])
        records = [seven_track(run, *parity) if tracks == "7" else be24(run) for run in runs]
        if tracks == "7" and chance.random() < 0.5:  # a wrong bit that changes no character
            damaged = bytearray(records[0])
            damaged[chance.randrange(len(damaged))] ^= parity[1]
            records[0] = bytes(damaged)
        data, words = b"".join(map(tap_record, records)) + MARK, [w for run in runs for w in run]
        found, said = read(data)
        assert found == words or "--tracks" in said or "--from" in said, data.hex(" ")
        assert read(data, Hints(container=Container.TAP, tracks=tracks))[0] == words
