"""Small dumps, tapes and listings that are easy to misread."""

from pathlib import Path

FAULTS = Path(__file__).parent / "faults"
MARK = bytes(4)


def tap_record(data, flags=0, pad=b"\0"):
    count = (len(data) | flags).to_bytes(4, "little")
    return count + data + pad * (len(data) % 2) + count


def seven_track(words, parity=None, bit=0x40):
    """A character a byte, with the bit that makes the number of ones odd (1) or even (0)."""
    codes = [word >> shift & 63 for word in words for shift in (18, 12, 6, 0)]
    return bytes(c | bit if parity not in (None, bin(c).count("1") % 2) else c for c in codes)


def write_source(*statements, name="a.f"):
    """A statement is its text, or its label and its text. Long ones are continued."""
    lines = []
    for statement in statements:
        label, text = statement if isinstance(statement, tuple) else ("", statement)
        for at in range(0, len(text), 66):
            lines.append((f"{label:>5} " if at == 0 else "     1") + text[at : at + 66])
    Path(name).write_text("\n".join(lines) + "\n")
    return lines
