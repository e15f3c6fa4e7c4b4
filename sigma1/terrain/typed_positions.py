"""Whole positions as people type them: in one piece, in several, or as a Maidenhead locator."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, pairwise
from typing import TypeVar

from sigma1.errors import PositionError
from sigma1.terrain.positions import (
    METRES_PER_DEGREE,
    POLAND_AREA,
    Bounds,
    Position,
    WrittenAngle,
    check_order,
    format_position,
    parse_position,
    written_angle,
)

_LOCATOR = re.compile(r"[A-R]{2}[0-9]{2}(?:[A-X]{2}(?:[0-9]{2}(?:[A-X]{2})?)?)?")
_LOCATOR_DIVISIONS = (18, 10, 24, 10, 24)
# Between two angles stands punctuation, a space, or only a hemisphere's letter.
_GAP = re.compile(r"\s*[,;/]\s*|\s+|(?<=[NSEW])(?=\d)|(?<=\S)(?=[NSEW]\d)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")
_PERHAPS_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")
_LONGEST_POSITION = 80
_MOST_WORDS_IN_POSITION = 8  # 49 13 55 N 19 58 54 E

_Read = TypeVar("_Read")


class PositionCountError(PositionError):
    """There are too few words, or too many, for the positions that are wanted."""


def ambiguous_comma(number: str) -> str | None:
    """The refusal of a number whose comma may mark decimals or thousands. No angle is in doubt."""
    if not _PERHAPS_THOUSANDS.fullmatch(number := number.strip()):
        return None
    return (
        f"{number!r} is ambiguous, as a comma before three digits may mark thousands or decimals; "
        f"write {number.replace(',', '')} or {number.replace(',', '.')}"
    )


def locator_square(text: str) -> Bounds | None:
    """The square that a Maidenhead locator such as `KN09AE` names, or None if it is not one."""
    code = text.strip().upper()
    if not _LOCATOR.fullmatch(code):
        return None
    row, column, squares = 0, 0, 1
    for east, north, divisions in zip(code[::2], code[1::2], _LOCATOR_DIVISIONS, strict=False):
        zero = ord("0" if east.isdigit() else "A")
        row, column = row * divisions + ord(north) - zero, column * divisions + ord(east) - zero
        squares *= divisions
    south, north_edge = (180 * r / squares - 90 for r in (row, row + 1))
    west, east_edge = (360 * c / squares - 180 for c in (column, column + 1))
    return Bounds(south, west, north_edge, east_edge)


def locator_note(text: str) -> str | None:
    """What a user should know of a locator: it names an area, and we take the centre."""
    if not (square := locator_square(text)):
        return None
    depth_km = (square.north - square.south) * METRES_PER_DEGREE / 1000
    return (
        f"the locator {text.strip()} is an area of {2 * depth_km * square.narrowing:.3g} by "
        f"{depth_km:.3g} km; its centre, {format_position(*_centre(square))}, is used"
    )


def written_position(text: str) -> Position | None:
    """A position in one piece, or None if the text is not exactly one. It is not checked."""
    if square := locator_square(text):
        return _centre(square)
    text = text.strip().removeprefix("geo:").strip("()[]@,; ")
    if len(text) > _LONGEST_POSITION or _DECIMAL_COMMA.fullmatch(text):
        return None
    pairs = list(_angle_pairs(text))
    alike = [(first, second) for first, second in pairs if first.numbers == second.numbers]
    readings = {_in_order(*pair) for pair in alike or pairs} - {None}
    return readings.pop() if len(readings) == 1 else None


def parse_place(text: str) -> Position:
    """A position in one piece, such as `49.1795, 20.0881`, `49N10'46" 20E05'17"` or `KN09AE`."""
    if not (position := written_position(text)):
        raise PositionError(
            f'{text!r} is no position; write it as "49.1795, 20.0881", or as a locator like KN09AE'
        )
    if abs(position[0]) > 90 or abs(position[1]) > 180:
        raise PositionError(f"{text} is nowhere on Earth; give degrees, latitude first")
    check_order(*position, POLAND_AREA)
    return position


def parse_positions(
    words: Sequence[str], count: int, read: Callable[[str], _Read]
) -> list[Position | _Read]:
    """The `count` positions in a command's words. `read` takes one position in one piece."""
    bare = [word.rstrip(",;") for word in words]  # as in `49.1795, 20.0881`, pasted unquoted
    angles = [written_angle(word) is not None for word in bare]
    paired = len(words) == 2 * count
    if not (paired and all(angles)):
        readings = set()
        for groups in _groupings(words, count):
            with suppress(PositionError):
                readings.add(tuple(_read_group(group, read) for group in groups))
        if len(readings) == 1:
            return list(readings.pop())
    # The words are now plain pairs of angles, or there is a mistake in them. The simplest grouping
    # reads the pairs, and gives the clearest message for a mistake.
    groups = _plain_groups(bare)
    if len(groups) == count and not (len(groups[-1]) == 1 and _is_lone_angle(groups[-1][0])):
        return [_read_group(group, read) for group in groups]
    if paired:
        return [parse_position(lat, lon) for lat, lon in zip(bare[::2], bare[1::2], strict=True)]
    wanted = "one position" if count == 1 else f"{count} positions"
    raise PositionCountError(
        f"{' '.join(words)!r} is not {wanted}; give a latitude and a longitude, or a locator"
        + (", for each" if count > 1 else "")
    )


def _centre(square: Bounds) -> Position:
    return (square.south + square.north) / 2, (square.west + square.east) / 2


def _angle_pairs(text: str) -> Iterator[tuple[WrittenAngle, WrittenAngle]]:
    """Each way to cut the text into two angles."""
    for gap in _GAP.finditer(text):
        first, second = written_angle(text[: gap.start()]), written_angle(text[gap.end() :])
        if not first or not second or bool(first.letter) != bool(second.letter):
            continue
        plainly_apart = first.letter or ("°" in text[: gap.start()] and "°" in text[gap.end() :])
        if first.numbers == second.numbers or plainly_apart:
            yield first, second


def _in_order(first: WrittenAngle, second: WrittenAngle) -> Position | None:
    """The latitude comes first, unless the hemispheres' letters say otherwise."""
    if first.letter in ("E", "W"):
        first, second = second, first
    if first.letter in ("E", "W") or second.letter in ("N", "S"):
        return None
    return first.degrees, second.degrees


def _groupings(words: Sequence[str], count: int) -> Iterator[list[Sequence[str]]]:
    if len(words) <= count * _MOST_WORDS_IN_POSITION:
        for cuts in combinations(range(1, len(words)), count - 1):
            yield [words[start:stop] for start, stop in pairwise([0, *cuts, len(words)])]


def _plain_groups(words: Sequence[str]) -> list[Sequence[str]]:
    """An angle goes with the word after it, and anything else stands alone."""
    groups: list[Sequence[str]] = []
    while words:
        length = 2 if written_angle(words[0]) else 1
        groups.append(words[:length])
        words = words[length:]
    return groups


def _read_group(words: Sequence[str], read: Callable[[str], _Read]) -> Position | _Read:
    if len(words) == 2 and written_angle(lat := words[0].rstrip(",;")):
        return parse_position(lat, words[1].rstrip(",;"))
    text = " ".join(words)
    if len(words) > 2 and not any(mark.isalpha() or mark in "°," for mark in text):
        raise PositionError(f"{text!r} has too many numbers for one position")
    return read(text)


def _is_lone_angle(word: str) -> bool:
    return written_angle(word) is not None and written_position(word) is None
