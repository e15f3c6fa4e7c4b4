"""Users' text files, as editors and spreadsheets really save them; and our own wording."""

import codecs

from emulator.errors import OdraError
from emulator.host.files import PathLike, read_bytes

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
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return "cp1250"
    return "utf-8"


def decode(data: bytes, name: PathLike) -> str:
    """Text with plain line ends, and with no byte-order mark or DOS end-of-file mark."""
    text = data.decode(detect_encoding(data), errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
    text = text.rstrip("\0").removesuffix("\x1a")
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
