"""What the user is told about an octal dump: how its columns were taken, and its odd lines."""

from collections.abc import Iterator, Sequence

from emulator.host.text import likewise
from emulator.media.octal_columns import DumpStyle, FirstColumn, Trailer, column_counts_like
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


def column_notes(
    style: DumpStyle, rows: Sequence[OctalLine], first_column: FirstColumn | None
) -> Iterator[str]:
    """What was guessed about the columns of a dump that starts with these lines."""
    if style.labels and first_column is None:
        what = " and then ".join(map(str, style.labels))
        if not any(row.items[0].endswith(":") for row in rows):
            remedy = "if it holds words, give --first-column words"
            yield f"the start of each line is taken as {what}; {remedy}"
        elif not style.has_only_word_addresses:  # `100:` is plain enough to need no note
            yield f"the start of each line is taken as {what}"
    if advice := word_parts_remedy(style, rows):
        yield f"each number is taken as a whole word, but they could be parts of words; {advice}"
    if style.trailer_is_doubtful and style.trailer is Trailer.CHARACTERS:
        yield (
            "the last numbers on each line are taken as the characters of the words before them; "
            "if they are words too, give --numbers words"
        )
    elif style.trailer_is_doubtful:
        yield (
            "the last numbers on each line are taken as words, but could be the characters of the "
            "words before them; give --numbers words, or else cut them off"
        )
    if style.first_column_doubt:
        yield (
            f"the first column is taken as words, but {style.first_column_doubt}; "
            "say which it is with --first-column words or --first-column addresses"
        )
    if style.usual_words < 2 or len(rows) < _FEWEST_COUNTING_ROWS:
        return
    if style.labels and not style.has_addresses:
        numbering = column_counts_like(style, rows, 0)
        if numbering and numbering.per_word:
            yield (
                f"the column after the line numbers is taken as words, but it counts like "
                f"{numbering}; if so, cut off the line numbers and give --first-column addresses"
            )
    if style.trailer is Trailer.NONE and (numbering := column_counts_like(style, rows, -1)):
        doubt = f"the last column is taken as words, but it counts like {numbering}"
        yield f"{doubt}; if so, cut it off"


def word_parts_remedy(style: DumpStyle, rows: Sequence[OctalLine]) -> str | None:
    """What to do, if the numbers could be parts of words, as in `5044 4462 0 2`.

    Nothing tells small words from parts of words, unless a number has all eight digits, or a column
    of characters agrees with them and is not itself all digits.
    """
    items = [item for row in rows for item in row.items[style.label_count(row.items) :]]
    widths = [len(digits) for item in items if (digits := digits_of(item))]
    has_text = style.trailer is Trailer.CHARACTERS and len(widths) < len(items)
    if style.numbers or has_text or len(widths) < 2 or max(widths) == WORD_DIGITS:
        return None
    if max(widths) <= HALF_DIGITS:
        return "say which with --numbers words or --numbers halves, or join any smaller parts"
    return "give --numbers words if they are whole, or else write each word as one number"


def halves_notes(style: DumpStyle, unjoined: Sequence[OctalLine]) -> Iterator[str]:
    """Warn if a short label may have been joined to the number after it, as half of a word."""
    if style.labels or len(unjoined) < 2:
        return
    if numbering := column_counts_like(DumpStyle(is_padded=False), unjoined, 0):
        yield (
            f"the first column is taken as half words, but it counts like {numbering}; "
            "if so, cut it off"
        )
