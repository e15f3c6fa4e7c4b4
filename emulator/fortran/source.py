"""Reading the declarations of each program unit from a FORTRAN source."""

import re
import warnings
from dataclasses import dataclass

from emulator.errors import DeclarationError, OdraWarning
from emulator.fortran.declarations import Declarations, Element
from emulator.fortran.layout import Layout, lay_out
from emulator.fortran.squeezed_cards import statements
from emulator.fortran.symbols import refusal
from emulator.fortran.syntax import NAME, constant, split_outside_brackets
from emulator.fortran.types import Type
from emulator.host.files import PathLike
from emulator.host.text import read_text

MAX_SOURCE_BYTES = 4 * 1024 * 1024
"""Some 50,000 full cards."""

_MOST_WARNINGS = 5
_TYPES: dict[str, Type] = {kind.replace(" ", ""): kind for kind in Type if kind is not Type.TEXT}
_TYPES["CHARACTER"] = Type.TEXT
_TYPE = rf"({'|'.join(_TYPES)})(?:\*(\d+|\([^()]*\)))?"
_HEADER = re.compile(
    rf"(?:(?:{_TYPE})?FUNCTION(?=\w+\((?!\d))|SUBROUTINE|MASTER|PROGRAM(?!\()|BLOCKDATA)"
    rf"(?P<name>{NAME})?(?:\((?P<arguments>[^()]*)\))?"
)
_ITEM = re.compile(rf"({NAME})(?:\*(\d+))?(?:\((.+?)\))?(?:\*(\d+|\([^()]*\)))?")
_NO_STORAGE = re.compile(
    "ACCEPT|ASSIGN|BACKSPACE|CALL|CLOSE|CONTINUE|DATA|DECODE|DEFINEFILE|DO(?!UBLE)|ELSE|ENCODE|"
    "END|ENTRY|FINISH|FORMAT|GOTO|IF|INQUIRE|NAMELIST|OPEN|PAUSE|PRINT|PUNCH|READ|RETURN|REWIND|"
    r"SAVE|STOP|WRITE|\*+$|"
    # The program description that opens a FORTRAN 1900 job.
    "COMPACT|DUMPON|EXTENDED|LIBRARY|LIST|MAP|MIXED|NOLIST|NOTRACE|OVERLAY|PROGRAM|RUN|SENDTO|"
    "SHORTLIST|TRACE"
)


@dataclass(frozen=True)
class Unit:
    """A program unit's name and its storage map."""

    name: str
    layout: Layout


def read_units(path: PathLike, *, compress: bool = False, only: str | None = None) -> list[Unit]:
    """The units of a source file that declare storage; or `only` the one of that name."""
    units = parse_units(read_text(path, MAX_SOURCE_BYTES), str(path), compress=compress)
    if not units:
        raise DeclarationError(
            f"{path}: declares no storage; give FORTRAN with type, DIMENSION or COMMON statements"
        )
    if chosen := [unit for unit in units if only is None or unit.name == only.upper()]:
        return chosen
    names = ", ".join(unit.name for unit in units)
    raise DeclarationError(f"{path}: no unit {only} declares storage; choose from {names}")


def parse_units(source: str, name: str, *, compress: bool = False) -> list[Unit]:
    """As `read_units`, from text. COMPRESS holds for the whole program, wherever it stands."""
    found = [statement for statement in statements(source, name) if statement.text]
    compress |= any(text.startswith("COMPRESSINTEGER") for _, text in found)
    readers, unknown = [_UnitReader(compress)], []
    for line, text in found:
        assignment = len(split_outside_brackets(text, "=")) > 1 and "::" not in text
        if assignment or text.startswith("COMPRESSINTEGER"):
            continue
        if header := _HEADER.fullmatch(text):
            readers.append(
                _UnitReader(compress, header["name"] or "BLOCKDATA", header["arguments"])
            )
        elif re.fullmatch(r"END((PROGRAM|SUBROUTINE|FUNCTION|BLOCKDATA)\w*)?", text):
            readers.append(_UnitReader(compress))
        elif not readers[-1].read(text, f"{name}, line {line}") and not _NO_STORAGE.match(text):
            unknown.append(f"{name}, line {line}: {text[:30]!r} is no statement that we know")
    units = [reader.finish() for reader in readers]
    units = [unit for unit in units if unit.layout.areas]
    for message in unknown[: _MOST_WARNINGS if units else 0]:
        more = f" ({len(unknown):,} in all)" * (len(unknown) > _MOST_WARNINGS)
        warnings.warn(f"{message}; it is skipped{more}", OdraWarning, stacklevel=2)
    return units


class _UnitReader:
    """Gathers one unit's declarations."""

    def __init__(self, compress: bool, name: str = "MAIN", arguments: str | None = None) -> None:
        self._name = name
        self._unit = Declarations(compress=compress)
        self._implicit: dict[str, tuple[Type, int]] = {}
        self._parameters: dict[str, int] = {}
        # Names with no storage in this unit: its arguments, then routines and constants.
        self._elsewhere = set() if arguments is None else {name, *arguments.split(",")}

    def read(self, text: str, where: str) -> bool:
        """Take a statement, and say whether it was a declaration."""
        self._unit.where = where
        if typed := re.match(_TYPE, text):
            self._typed(*self._type(typed), text[typed.end() :].removeprefix("::"))
            return True
        if re.match(r"DOUBLECOMPLEX|BYTE[A-Z]|INCLUDE0", text):
            raise self._error(f"{text[:30]!r} is not FORTRAN 1900; write its declarations out")
        for keyword, handler in (
            ("DIMENSION", self._dimension),
            ("COMMON", self._common),
            ("EQUIVALENCE", self._equivalence),
            ("IMPLICIT", self._implicit_types),
            ("PARAMETER", self._parameter),
            ("EXTERNAL", self._routines),
            ("INTRINSIC", self._routines),
        ):
            if text.startswith(keyword):
                handler(text.removeprefix(keyword))
                return True
        return False

    def finish(self) -> Unit:
        """Give the untyped names their types, and lay them all out."""
        unit = self._unit
        overlaid = {name for statement in unit.equivalences for name, _ in statement.elements}
        for name, symbol in list(unit.symbols.items()):
            if name in self._elsewhere and symbol.block is None and name not in overlaid:
                del unit.symbols[name]
            elif symbol.type is None and name[0] in self._implicit:
                symbol.type, symbol.characters = self._implicit[name[0]]
        return Unit(self._name, lay_out(unit))

    def _type(self, found: re.Match[str]) -> tuple[Type, int]:
        kind = _TYPES[found[1]]
        return kind, self._length(kind, found[2], default=int(kind is Type.TEXT))

    def _length(self, kind: Type, text: str | None, default: int) -> int:
        if text is None or text == "(*)":
            return default
        if kind is not Type.TEXT:
            raise self._error(
                f"{kind}*{text[:10]} is a length in bytes, which a 24-bit machine lacks; write "
                "plain INTEGER, REAL or DOUBLE PRECISION"
            )
        return max(1, self._number(text))

    def _typed(self, kind: Type, characters: int, text: str) -> None:
        without_values = "".join(split_outside_brackets(text, "/")[::2])
        for item in split_outside_brackets(without_values, ","):
            name, dimensions, length = self._item(item)
            self._unit.typed(kind, name, *dimensions)
            self._unit.symbol(name).characters = self._length(kind, length, characters)

    def _dimension(self, text: str) -> None:
        for item in split_outside_brackets(text, ","):
            name, dimensions, _ = self._item(item)
            if "(" not in item:
                raise self._error(f"DIMENSION gives {name} no size; write it as {name}(10)")
            self._unit.dimension(name, *dimensions)

    def _common(self, text: str) -> None:
        parts = split_outside_brackets(text, "/")
        if len(parts) % 2 == 0 or not all(re.fullmatch(f"({NAME})?", b) for b in parts[1::2]):
            raise self._error("a block's name stands between two slashes, as in COMMON /MAP/ A, B")
        for index, (block, items) in enumerate(zip(["", *parts[1::2]], parts[::2], strict=True)):
            if not items and not index and len(parts) > 1:
                continue
            last = index == len(parts) // 2
            for item in split_outside_brackets(items if last else items.removesuffix(","), ","):
                name, dimensions, _ = self._item(item)
                self._unit.dimension(name, *dimensions).common(block, name)

    def _equivalence(self, text: str) -> None:
        for group in split_outside_brackets(text, ","):
            if not (group.startswith("(") and group.endswith(")")):
                raise self._error("each group needs brackets, as in EQUIVALENCE (A,B), (C,D(2))")
            items = map(self._item, split_outside_brackets(group[1:-1], ","))
            elements: list[Element] = [(name, *subscripts) for name, subscripts, _ in items]
            self._unit.equivalence(*elements)

    def _implicit_types(self, text: str) -> None:
        for rule in split_outside_brackets(text, ",") if text != "NONE" else []:
            letters = r"[A-Z](?:-[A-Z])?"
            if not (found := re.fullmatch(rf"{_TYPE}\(({letters}(?:,{letters})*)\)", rule)):
                raise self._error(f"cannot read {rule[:30]!r}; write IMPLICIT INTEGER (A-H, Z)")
            for span in found[3].split(","):
                codes = range(ord(span[0]), ord(span[-1]) + 1)
                self._implicit |= dict.fromkeys(map(chr, codes), self._type(found))

    def _parameter(self, text: str) -> None:
        for item in split_outside_brackets(text[1:-1], ","):
            name, _, expression = item.partition("=")
            self._elsewhere.add(name)
            if (value := constant(expression, self._parameters)) is not None:
                self._parameters[name] = value

    def _routines(self, text: str) -> None:
        self._elsewhere.update(text.split(","))

    def _item(self, text: str) -> tuple[str, tuple[int, ...], str | None]:
        """A name, the numbers in its brackets, and the length after its star."""
        if not (found := _ITEM.fullmatch(text)):
            what = f"cannot read {text[:30]!r}" if text else "a name is missing"
            raise self._error(f"{what}; check the commas, the brackets and column 72")
        name, sizes = found[1], found[3]
        given = split_outside_brackets(sizes, ",") if sizes and name not in self._elsewhere else []
        return name, tuple(map(self._number, given)), found[2] or found[4]

    def _number(self, text: str) -> int:
        if (value := constant(text.removeprefix("1:"), self._parameters)) is None:
            raise self._error(
                f"{text[:30]!r} is not a whole number; give sizes and subscripts in digits"
            )
        return value

    def _error(self, message: str) -> DeclarationError:
        return refusal(self._unit.where, message)
