"""How a tape record's bytes hold words, and telling that from the bytes.

An image of a 9-track tape has three bytes a word. An image of a 7-track tape has a 6-bit character
in each byte, four to a word, and some keep each character's parity bit above it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from emulator.words.characters import CHARACTERS_PER_WORD, encode_text
from emulator.words.packing import Packing, pack_words, whole_words, widen
from emulator.words.word import WORD_BYTES, Words

PARITY_BITS = (0x40, 0x80)

_CHARACTER_MASK = 0o77
_SAMPLE_BYTES = 1 << 18
_ENOUGH_BYTES = 12  # so many have the right parity by chance once in 4,096 times
_ENOUGH_VALUES = 4
_MOST_DAMAGE = 0.1  # the share of bytes that may break a rule
_LABEL = pack_words(encode_text("HDDR"), Packing.CHARS)


class Tracks(StrEnum):
    """The two kinds of tape."""

    SEVEN = "7"
    NINE = "9"


class Parity(StrEnum):
    """Whether each byte has an odd or an even number of bits set."""

    ODD = "odd"
    EVEN = "even"


@dataclass(frozen=True, slots=True)
class Recording:
    """One way to hold words in a record's bytes."""

    tracks: Tracks = Tracks.NINE
    parity: Parity | None = None
    parity_bit: int = PARITY_BITS[0]

    def __str__(self) -> str:
        return f"{self.tracks}-track" + (f", {self.parity} parity" if self.parity else "")

    @property
    def word_bytes(self) -> int:
        """The bytes that a word takes."""
        return WORD_BYTES if self.tracks is Tracks.NINE else CHARACTERS_PER_WORD

    def words_in(self, data: bytes) -> Words:
        """The whole words in some bytes."""
        return whole_words(data, Packing.BE24 if self.tracks is Tracks.NINE else Packing.CHARS)

    def bytes_for(self, words: Words) -> bytes:
        """The bytes that hold some words."""
        if self.tracks is Tracks.NINE:
            return pack_words(words)
        return self._corrected(pack_words(words, Packing.CHARS))

    def recorded(self, data: bytes) -> bytes:
        """The bytes that hold some words, given as three bytes each."""
        return data if self.tracks is Tracks.NINE else self.bytes_for(widen(data))

    def bad_bytes(self, data: bytes) -> list[int]:
        """The places of the bytes that have the wrong parity, or a stray bit."""
        if self.tracks is Tracks.NINE or (right := self._corrected(data)) == data:
            return []
        differs = np.frombuffer(data, np.uint8) != np.frombuffer(right, np.uint8)
        return [int(place) for place in np.flatnonzero(differs)]

    def _corrected(self, data: bytes) -> bytes:
        return data.translate(_SOUND_BYTES[self.parity, self.parity_bit])


def _sound_bytes(parity: Parity | None, bit: int) -> bytes:
    """For each byte, the one that has its character and the right parity."""
    characters = [byte & _CHARACTER_MASK for byte in range(256)]
    if parity is None:
        return bytes(characters)
    wanted = int(parity is Parity.ODD)
    return bytes(code if code.bit_count() % 2 == wanted else code | bit for code in characters)


_SOUND_BYTES = {(p, bit): _sound_bytes(p, bit) for p in (None, *Parity) for bit in PARITY_BITS}

NINE_TRACK = Recording()
_SEVEN_TRACK = [
    Recording(Tracks.SEVEN),
    *(Recording(Tracks.SEVEN, parity, bit) for bit in PARITY_BITS for parity in Parity),
]


class TrackGuess(NamedTuple):
    """A tape's likeliest recording, and whether the other number of tracks would fit it too."""

    recording: Recording
    is_doubtful: bool = False


def guess_recording(records: Sequence[bytes], tracks: Tracks | None = None) -> TrackGuess:
    """How these records hold their words. Given the tracks, only the parity is guessed.

    Any bytes can be 9-track words, so that guess is free of doubt only if 7 tracks do not fit.
    """
    if tracks is Tracks.NINE or not records:
        return TrackGuess(NINE_TRACK)
    sample = _sample(records)
    joined = b"".join(sample)
    seven = min(_SEVEN_TRACK, key=lambda recording: len(recording.bad_bytes(joined)))
    if tracks is Tracks.SEVEN:
        return TrackGuess(seven)
    nonzero, bad = _nonzero(joined), len(seven.bad_bytes(joined))
    in_threes = sum(len(data) % WORD_BYTES == 0 for data in records)
    in_fours = sum(len(data) % CHARACTERS_PER_WORD == 0 for data in records)
    if bad > _MOST_DAMAGE * nonzero:
        # On a tiny tape, one wrong bit is already more than that share.
        return TrackGuess(NINE_TRACK, is_doubtful=bad == 1 and in_fours >= in_threes)

    # The bytes could be characters. A label, or the records' lengths, may settle it.
    has_label = bytes(byte & _CHARACTER_MASK for byte in records[0][:4]) == _LABEL
    if has_label or in_fours > in_threes:
        return TrackGuess(seven)

    # Small INTEGERs on nine tracks have only small bytes too, but each starts with a zero byte.
    nonzero_starts = sum(_nonzero(data[::WORD_BYTES]) for data in sample)
    has_small_integers = 2 * nonzero_starts <= nonzero / WORD_BYTES
    is_varied = len(set(joined)) >= _ENOUGH_VALUES
    is_enough = is_varied and nonzero >= _ENOUGH_BYTES * (1 + bad)
    if in_threes > in_fours:  # if it is 7-track, its records have lost or gained characters
        could_be_cut = not has_small_integers and (is_enough or (is_varied and not bad))
        return TrackGuess(NINE_TRACK, is_doubtful=could_be_cut)

    # The lengths suit both alike.
    fours_start_with_zero = not any(_nonzero(data[::CHARACTERS_PER_WORD]) for data in sample)
    if not has_small_integers and (is_enough or (fours_start_with_zero and not bad)):
        return TrackGuess(seven)
    only_threes_start_with_zero = not nonzero_starts and not fours_start_with_zero
    is_sure = only_threes_start_with_zero and nonzero >= _ENOUGH_BYTES
    return TrackGuess(NINE_TRACK, is_doubtful=not is_sure)


def _sample(records: Sequence[bytes]) -> list[bytes]:
    """The first records that are not all zeros."""
    sample, size = [], 0
    for data in records:
        if size < _SAMPLE_BYTES and data.strip(b"\0"):
            sample.append(data[:_SAMPLE_BYTES])
            size += len(sample[-1])
    return sample


def _nonzero(data: bytes) -> int:
    return len(data) - data.count(0)
