"""Octal dumps as people have them: printed or scanned, with addresses, headings and characters.

This works out a dump's style from its first lines, and then has `octal_reader` read them all.
What could be read in two ways is refused. What is passed over goes into a note, with its line.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

from emulator.errors import WordError
from emulator.host.files import PathLike
from emulator.host.text import decode
from emulator.media import octal_columns as columns
from emulator.media import octal_lines
from emulator.media.octal_columns import (
    SAMPLE_ITEMS,
    SAMPLE_ROWS,
    DumpStyle,
    FirstColumn,
    Numbers,
    Trailer,
)
from emulator.media.octal_lines import WORD_DIGITS, OctalLine, Splitter
from emulator.media.octal_notes import (
    column_questions,
    halves_questions,
    label_note,
    word_parts_remedy,
)
from emulator.media.octal_reader import Gaps, OctalReader
from emulator.words.packing import Packing, unpack_words
from emulator.words.word import Words

# As we write it: eight full words to a line, and nothing else.
_OUR_OWN = re.compile(r"(?:(?:[0-7]{8} ){7}[0-7]{8} *\n)*+(?:(?:[0-7]{8} ){0,7}[0-7]{8})?[ \n]*")
# As it is typed to try something out: `1 2 3`. No real dump is one line of such numbers.
_TRIAL = re.compile(r"(?:[1-7] )*+[1-7]\n?")
# Full words, and then a short one at the very end of the text.
_CUT_END = re.compile(r"(?:\s#?[0-7]{8}){3}\s+#?([0-7]{1,7})\Z")


@dataclass
class OctalDump:
    """The words of an octal text, and what the user should know of how they were read."""

    words: Words
    notes: list[str] = field(default_factory=list)
    doubts: list[int] = field(default_factory=list)
    """In a lenient reading, the offset of each word that follows an error or a gap."""
    first_column_is_doubtful: bool = False


def read_octal(
    data: bytes,
    name: PathLike,
    first_column: FirstColumn | None = None,
    gaps: Gaps | None = None,
    numbers: Numbers | None = None,
    *,
    lenient: bool = False,
) -> OctalDump:
    """Read octal text in any encoding. A `lenient` reading goes on past any error."""
    text = decode(data, name).replace("\xa0", " ")
    is_open = first_column is not FirstColumn.ADDRESSES and numbers is not Numbers.HALVES
    if is_open and (_OUR_OWN.fullmatch(text) or _TRIAL.fullmatch(text)):
        return OctalDump(unpack_words(text.encode(), Packing.OCTAL))
    split: Splitter = octal_lines.split_line
    if numbers is Numbers.HALVES:
        has_label = first_column is FirstColumn.ADDRESSES
        split = partial(octal_lines.split_line_of_halves, has_label=has_label)
    sample = _sample(text, split)
    style = columns.find_style(sample, first_column, numbers)
    reader = OctalReader(str(name), style, gaps, lenient)
    words = None if style.labels or style.trailer is not Trailer.NONE else _plain_words(text)
    try:
        words = reader.read(text, split) if words is None else words
    except WordError as error:
        if remedy := word_parts_remedy(style, sample):  # which would put every address out
            raise WordError(f"{error} (the numbers could be parts of words; {remedy})") from None
        raise
    notes = [f"{name}, {question}" for question in _questions(text, style, sample)]
    if notes and not lenient:
        raise WordError(notes[0])
    if note := label_note(style, sample):
        notes.append(f"{name}, line {sample[0].line}: {note}")
    notes += reader.notes.messages(str(name))
    return OctalDump(words, notes, reader.doubts, style.first_column_doubt is not None)


def _questions(text: str, style: DumpStyle, sample: list[OctalLine]) -> Iterator[str]:
    """What only the user can decide about a text, each with its line."""
    questions = list(column_questions(style, sample)) if sample else []
    if style.numbers is Numbers.HALVES:
        questions += halves_questions(style, _sample(text, octal_lines.split_line))
    yield from (f"line {sample[0].line}: {question}" for question in questions)
    if not style.numbers and (found := _CUT_END.search(text[-64:])):
        last_line = text.count("\n") + 1
        yield (
            f"line {last_line}: the text seems cut inside its last word, {found[1]}; "
            "remove that, or give --numbers words if it is whole"
        )


def _sample(text: str, split: Splitter) -> list[OctalLine]:
    """The first lines of words, from which the style is worked out."""
    divided = (split(number, line) for number, line in octal_lines.numbered_lines(text))
    rows = (row for row in divided if row.items and not octal_lines.is_heading(row.items))
    return [row._replace(items=row.items[:SAMPLE_ITEMS]) for row in islice(rows, SAMPLE_ROWS)]


def _plain_words(text: str) -> Words | None:
    """Read a text of only full words, in lines of one length, quickly. Any other gives None."""
    data = text.encode(errors="replace")
    if any(mark in data for mark in (b"[", b"# ", b'"')):
        return None
    last_start = data.rstrip().rfind(b"\n") + 1
    lengths = {len(line.strip()) for line in io.BytesIO(data[:last_start])} - {0}
    last_length = len(data[last_start:].strip())  # only the last line may be shorter
    if len(lengths) > 1 or last_length > max(lengths, default=last_length):
        return None
    try:
        words = unpack_words(data, Packing.OCTAL)
    except WordError:
        return None
    digits = len(data) - len(data.translate(None, b"01234567"))
    return words if digits == WORD_DIGITS * len(words) else None
