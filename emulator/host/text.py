"""Users' text files, as editors and spreadsheets really save them; and our own wording."""

import codecs
import re
from collections.abc import Sequence

from emulator.errors import OdraError
from emulator.host.files import PathLike, read_bytes

_MOST_LINES_NAMED = 8
# NULs fill blocks and follow paper tape's line ends, as rubouts do. Ctrl-Z ends a file in DOS.
_PADDING = "\0\x1a\x7f"
_AT_A_LINE_END = re.compile(
    f"(?<![^\r\n])[{_PADDING}]++|(?<![{_PADDING}])[{_PADDING}]++(?![^\r\n])"
)
_MARKS = (  # UTF-32 comes first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def detect_encoding(data: bytes) -> str:
    """A file's encoding, from its first bytes. If it is not Unicode, we assume Windows-1250."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096].rstrip(b"\0")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) // 4:  # padding has as many NULs at odd places as at even
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        # One stray byte must not spoil every accent of a file that is otherwise UTF-8.
        text = data.decode("utf-8", "replace")
        stray = text.count("\ufffd")
        accents = len(text) - len(text.encode("ascii", "ignore")) - stray
        return "utf-8" if accents > 2 * stray else "cp1250"
    return "utf-8"


def error_handler(encoding: str) -> str:
    """How to decode the bytes that do not fit a file's encoding."""
    return "odra-cp1250" if encoding == "utf-8" else "replace"


def _as_cp1250(error: UnicodeError) -> tuple[str, int]:
    """Stray bytes in UTF-8 are mostly from Windows, whose long files may start as plain ASCII."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1250", "replace"), error.end


codecs.register_error("odra-cp1250", _as_cp1250)


def without_padding(text: str) -> str:
    """Text without the padding that old media left next to a line's end, or at either end."""
    is_padded = any(character in text for character in _PADDING)
    return _AT_A_LINE_END.sub("", text) if is_padded else text


def decode(data: bytes, name: PathLike) -> str:
    """Text with plain line ends, and with no byte-order mark or padding."""
    encoding = detect_encoding(data)
    text = without_padding(data.decode(encoding, error_handler(encoding)).replace("\ufeff", ""))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise OdraError(f"{name}, line {line}: this is not a text file; save it as plain text")
    return text


def read_text(path: PathLike, limit: int) -> str:
    """A user's text file, plain or gzipped, of up to `limit` bytes."""
    return decode(read_bytes(path, limit, gunzip=True), path)


def counted(count: int, noun: str) -> str:
    """`1 sheet`, `1,200 sheets`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def likewise(lines: Sequence[int]) -> str:
    """` (likewise lines 4, 9)`, to end a message that is true of these other lines too."""
    if not lines:
        return ""
    named = ", ".join(map(str, lines[:_MOST_LINES_NAMED]))
    if len(lines) > _MOST_LINES_NAMED:
        named += f" and {len(lines) - _MOST_LINES_NAMED:,} more"
    return f" (likewise {'line' if len(lines) == 1 else 'lines'} {named})"
