"""What the user is told about an octal dump: what was left out, and what they must decide."""

from collections.abc import Iterator, Sequence

from emulator.host.text import likewise
from emulator.media.octal_columns import DumpStyle, Trailer, column_counts_like
from emulator.media.octal_lines import HALF_DIGITS, WORD_DIGITS, OctalLine, digits_of

_FEWEST_COUNTING_ROWS = 3


class LineNotes:
    """Notes about lines. Each kind is given in full once, with the other lines that it is on."""

    def __init__(self) -> None:
        self._kinds: dict[str, tuple[str, list[int]]] = {}

    def add(self, kind: str, line: int, message: str, *, first_only: bool = False) -> None:
        """Note something about a line. With `first_only`, later lines are not listed."""
        _, lines = self._kinds.setdefault(kind, (message, [line]))
        if not first_only and lines[-1] != line:
            lines.append(line)

    def messages(self, name: str) -> Iterator[str]:
        """One message of each kind, about the file of this name."""
        for message, (first, *others) in self._kinds.values():
            yield f"{name}, line {first}: {message}{likewise(others)}"


def label_note(style: DumpStyle, rows: Sequence[OctalLine]) -> str | None:
    """What the start of each line is taken for, unless that is plain, as in `100:`."""
    has_colons = any(row.items[0].endswith(":") for row in rows)
    if not style.labels or style.first_column or (has_colons and style.has_only_word_addresses):
        return None
    return f"the start of each line is taken as {' and then '.join(map(str, style.labels))}"


def column_questions(style: DumpStyle, rows: Sequence[OctalLine]) -> Iterator[str]:
    """What the first lines of a dump leave open about its columns, and how to settle it."""
    if advice := word_parts_remedy(style, rows):
        yield f"the numbers could be whole words, or parts of words; {advice}"
    if style.trailer_is_doubtful:
        yield (
            "the last numbers on each line could be words, or the characters of the words before "
            "them; give --numbers words, or else cut them off"
        )
    if style.first_column_doubt:
        yield (
            f"the first column could be words, but {style.first_column_doubt}; "
            "say which it is with --first-column words or --first-column addresses"
        )
    is_settled = style.numbers or style.has_addresses
    if is_settled or style.usual_words < 2 or len(rows) < _FEWEST_COUNTING_ROWS:
        return
    if style.labels and (numbering := column_counts_like(style, rows, 0)) and numbering.per_word:
        yield (
            f"the column after the line numbers counts like {numbering}; if it holds words, "
            "give --numbers words, or else cut off the line numbers"
        )
    if style.trailer is Trailer.NONE and (numbering := column_counts_like(style, rows, -1)):
        yield f"the last column counts like {numbering}; give --numbers words, or else cut it off"


def word_parts_remedy(style: DumpStyle, rows: Sequence[OctalLine]) -> str | None:
    """What to do, if the numbers could be parts of words, as in `5044 4462 0 2`.

    Nothing tells small words from parts of words, unless a number has all eight digits, or a column
    of characters agrees with them and is not itself all digits. A word's parts share a line.
    """
    lines = [row.items[style.label_count(row.items) :] for row in rows]
    items = [item for line in lines for item in line]
    if all(len(line) < 2 for line in lines):
        return None
    widths = [len(digits) for item in items if (digits := digits_of(item))]
    has_text = style.trailer is Trailer.CHARACTERS and len(widths) < len(items)
    if style.numbers or has_text or len(widths) < 2 or max(widths) == WORD_DIGITS:
        return None
    if max(widths) <= HALF_DIGITS:
        return "say which with --numbers words or --numbers halves, or join any smaller parts"
    return "give --numbers words if they are whole, or else write each word as one number"


def halves_questions(style: DumpStyle, unjoined: Sequence[OctalLine]) -> Iterator[str]:
    """Whether a short label may have been joined to the number after it, as half of a word."""
    if style.labels or style.first_column or len(unjoined) < 2:
        return
    if numbering := column_counts_like(DumpStyle(is_padded=False), unjoined, 0):
        yield (
            f"the first column could be half words, but it counts like {numbering}; "
            "give --first-column words, or else cut it off"
        )
