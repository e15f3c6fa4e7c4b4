"""Takes the text of a FORMAT, and gives its descriptors as one flat list.

A group's brackets are descriptors too. Blanks mean nothing outside text, and a comma may be left
out wherever the meaning is plain without it, as it often is in old programs.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

from emulator.fortran.formats.errors import FormatError

__all__ = ["Descriptor", "Format", "FormatError", "parse_format"]

MAX_COUNT = 32_767
"""The largest width, column or repeat count."""
MAX_DIGITS = 400
"""The most digits after a point, and the largest scale factor."""

DATA_CODES = frozenset("IFEDGLA")
QUOTED = "'"

_MODES = ("SP", "SS", "S", "BN", "BZ")
_TABS = ("TL", "TR", "T")
_NOT_IN_FORTRAN_1900 = frozenset({*_MODES, "TL", "TR", ":", "$"})
_KNOWN = "use I, F, E, D, G, L, A, H, X, T, P, S, BN, BZ, $, a slash, a colon or quoted text"


@dataclass(frozen=True, slots=True)
class Descriptor:
    """One edit descriptor, or one bracket of a group."""

    code: str  # its letters, or one of ( ) / : $ and the apostrophe for quoted text
    position: int  # of its first character in the FORMAT; for H, of the first of its text
    repeat: int = 1
    width: int | None = None  # also the n of nX, Tn and nP
    digits: int | None = None  # the d of Fw.d, or the m of Iw.m
    exponent_digits: int | None = None
    text: str = ""
    opening: int = 0  # for a closing bracket, the index of its opening one

    def __str__(self) -> str:
        if self.code in ("X", "P"):
            return f"{self.width}{self.code}"
        parts = (("", self.width), (".", self.digits), ("E", self.exponent_digits))
        return self.code + "".join(f"{mark}{value}" for mark, value in parts if value is not None)


@dataclass(frozen=True)
class Format:
    """A parsed FORMAT. Its outermost brackets are not among the descriptors."""

    text: str  # up to and including the closing bracket
    descriptors: tuple[Descriptor, ...]
    reversion: int  # the index at which to go on when the list outlasts the FORMAT

    @property
    def extensions(self) -> list[tuple[int, str]]:
        """What FORTRAN 1900 lacked: the position of each use, and a name for it."""
        named = ((item.position, _extension_name(item)) for item in self.descriptors)
        return [(position, name) for position, name in named if name]


@lru_cache(maxsize=1024)
def parse_format(text: str) -> Format:
    """Parse from the opening bracket to the one that closes it. Whatever follows is ignored."""
    return _Parser(text).parse()


def _extension_name(descriptor: Descriptor) -> str | None:
    code = descriptor.code
    if code in _NOT_IN_FORTRAN_1900:
        return f"the edit descriptor {'colon' if code == ':' else code}"
    if code == "I" and descriptor.digits is not None:
        return "the edit descriptor Iw.m"
    if descriptor.exponent_digits is not None:
        return f"the edit descriptor {code}w.dEe"
    if code == "A" and descriptor.width is None:
        return "the edit descriptor A with no width"
    return None


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0

    def parse(self) -> Format:
        if not self._take("("):
            raise FormatError("a FORMAT starts with an opening bracket; add one", self._at)
        descriptors: list[Descriptor] = []
        open_groups: list[int] = []
        reversion = 0
        while True:
            if self._take(","):
                continue
            if not self._take(")"):
                descriptors.append(self._descriptor())
                if descriptors[-1].code == "(":
                    open_groups.append(len(descriptors) - 1)
            elif open_groups:
                # The group that closes last is an outermost one, which is where reversion goes.
                reversion = open_groups.pop()
                descriptors.append(Descriptor(")", self._at - 1, opening=reversion))
            else:
                return Format(self._text[: self._at], tuple(descriptors), reversion)

    def _descriptor(self) -> Descriptor:
        self._peek()
        start = self._at
        sign = self._take("+", "-")
        count = self._number()
        if self._take("P"):
            return self._scale_factor(start, sign, count)
        if sign:
            raise FormatError("only a scale factor, such as -2P, has a sign; remove it", start)
        if count == 0:
            raise FormatError("a count in a FORMAT cannot be 0; make it 1 or more", start)
        if self._take("H"):
            return self._hollerith(start, count)
        if self._take("X"):
            return Descriptor("X", start, width=count or 1)
        if code := self._take("(", "/"):
            return Descriptor(code, start, count or 1)
        if code := self._take(*DATA_CODES):
            return replace(self._data_descriptor(code, start), repeat=count or 1)
        descriptor = self._descriptor_without_count(self._at)
        if count is not None:
            raise FormatError(f"this cannot be repeated as it is; write {count}( ) round it", start)
        return descriptor

    def _descriptor_without_count(self, start: int) -> Descriptor:
        if quote := self._take("'", '"'):
            return Descriptor(QUOTED, start, text=self._quoted(quote, start))
        if code := self._take(":", "$", *_MODES):
            return Descriptor(code, start)
        if code := self._take(*_TABS):
            if not (column := self._number()):
                raise FormatError(f"{code} needs a number from 1; write it as {code}10", start)
            return Descriptor(code, start, width=column)
        found = self._peek()
        if not found:
            raise FormatError(
                "the FORMAT has no closing bracket; add one, and check the count of each H",
                max(len(self._text.rstrip()) - 1, 0),
            )
        if found in ",)":
            raise FormatError("a number needs a descriptor after it; write it as 5X or 5I4", start)
        raise FormatError(f"{found!r} is not an edit descriptor; {_KNOWN}", start)

    def _scale_factor(self, start: int, sign: str, count: int | None) -> Descriptor:
        if count is None or count > MAX_DIGITS:
            raise FormatError(f"P needs a number up to {MAX_DIGITS} before it; write 1P", start)
        return Descriptor("P", start, width=-count if sign == "-" else count)

    def _hollerith(self, start: int, count: int | None) -> Descriptor:
        if count is None:
            raise FormatError("H needs a count before it; write it as 5HHELLO", start)
        first, self._at = self._at, self._at + count
        if self._at >= len(self._text):
            raise FormatError(f"{count}H runs past the end of the FORMAT; check its count", start)
        return Descriptor("H", first, width=count, text=self._text[first : self._at])

    def _quoted(self, quote: str, start: int) -> str:
        pieces = []
        while True:
            end = self._text.find(quote, self._at)
            if end < 0:
                raise FormatError(f"this text has no closing {quote}; add one", start)
            pieces.append(self._text[self._at : end])
            self._at = end + 1
            if not self._text.startswith(quote, self._at):
                return quote.join(pieces)
            self._at += 1

    def _data_descriptor(self, code: str, start: int) -> Descriptor:
        width = self._number()
        if code == "A" and width != 0:
            return Descriptor(code, start, width=width)
        example = f"{code}8" if code in "ILA" else f"{code}12.4"
        if width is None or (width == 0 and code == "A"):
            raise FormatError(f"{code} needs a width; write it as {example}", start)
        if code == "L" or (code == "I" and self._peek() != "."):
            return Descriptor(code, start, width=width)
        digits = self._number() if self._take(".") else None
        if digits is None:
            raise FormatError(f"{code}{width} needs a point and digits; write {example}", start)
        if digits > MAX_DIGITS:
            raise FormatError(f"{digits} digits are too many; use up to {MAX_DIGITS}", start)
        exponent_digits = self._exponent_digits() if code in "EDG" else None
        return Descriptor(code, start, 1, width, digits, exponent_digits)

    def _exponent_digits(self) -> int | None:
        """The e of Ew.dEe. In `E12.4E12.4` the second E starts a descriptor of its own."""
        start = self._at
        if self._take("E") and (count := self._number()) and self._peek() != ".":
            return count
        self._at = start
        return None

    def _number(self) -> int | None:
        self._peek()
        start, value = self._at, None
        while "0" <= self._peek() <= "9":
            value = 10 * (value or 0) + int(self._text[self._at])
            self._at += 1
            if value > MAX_COUNT:
                raise FormatError(f"this number is too large; use up to {MAX_COUNT}", start)
        return value

    def _take(self, *choices: str) -> str:
        """If one of the choices comes next, consume it and return it. If not, return ""."""
        self._peek()
        start = self._at
        for choice in choices:
            for letter in choice:
                if self._peek() != letter:
                    self._at = start
                    break
                self._at += 1
            else:
                return choice
        return ""

    def _peek(self) -> str:
        """Skip any blanks, and return the next character as a capital."""
        while self._text[self._at : self._at + 1] in (" ", "\t"):
            self._at += 1
        return self._text[self._at : self._at + 1].upper()
