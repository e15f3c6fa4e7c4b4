"""The storage that a source declares, for the archivist's tools.

The compiler's own reader and parser do the work. A listing need not compile, though: only an error
in what may be one of a unit's declarations keeps that unit from being laid out.
"""

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import takewhile

from emulator.errors import DeclarationError, OdraWarning
from emulator.fortran import tree
from emulator.fortran.declaration_parser import TYPE_KEYWORDS
from emulator.fortran.layout import Layout
from emulator.fortran.messages import Message, MessageKind, Messages, Spot, StatementError
from emulator.fortran.scope import Role, UnitScope
from emulator.fortran.units import (
    MAX_SOURCE_BYTES,
    Includer,
    ProgramReader,
    ProgramUnit,
    include_from_folder,
)
from emulator.host.files import PathLike
from emulator.host.text import read_text

_MOST_WARNINGS = 10
_STORAGE = (tree.Declare, tree.Common, tree.Equivalences, tree.Implicit)
_AFTER_DECLARATIONS = (
    tree.Assignment,
    tree.GoTo,
    tree.ArithmeticIf,
    tree.LogicalIf,
    tree.BlockIf,
    tree.Do,
    tree.CallStatement,
    tree.InputOutput,
    tree.Ending,
)
_STORAGE_KEYWORD = re.compile(
    "|".join(TYPE_KEYWORDS)
    + "|BYTE|COMMON|COMPRESS|DIMENSION|DOUBLECOMPLEX|EQUIVALENCE|IMPLICIT|INCLUDE"
)
_OTHER_KEYWORD = re.compile(
    r"ACCEPT|ASSIGN|BACKSPACE|CALL|CLOSE|CONTINUE|DATA|DECODE|DEFINEFILE|DO[0-9]|DOWHILE|ELSE|"
    r"ENCODE|END|FORMAT|GOTO|IF\(|INQUIRE|NAMELIST|OPEN|PAUSE|PRINT|PROGRAM|PUNCH|READ|RETURN|"
    r"REWIND|SAVE|STOP|TRACE|WRITE|\*+$"
)
_LOST_LINE = re.compile(r"number [0-9]+ follows")
_ASSIGNMENT = re.compile(r"\w+(\(.*\))?=")


@dataclass(frozen=True)
class Unit:
    """A program unit: its storage map, what its names mean, and its statements."""

    name: str
    layout: Layout
    scope: UnitScope
    statements: tuple[tree.ParsedStatement, ...]
    is_1900: bool
    """Whether its program has a MASTER or a program description."""

    @property
    def declarations(self) -> list[str]:
        """The statements on which its storage depends."""
        kinds = (*_STORAGE, tree.Parameters)
        return [as_typed(s) for s in self.statements if isinstance(s.action, kinds)]


def as_typed(statement: tree.ParsedStatement) -> str:
    """A statement on one line."""
    cards = statement.at.scanner.group.cards if statement.at else []
    return " ".join(card.text.strip() for card in cards)


def read_units(path: PathLike, *, compress: bool = False, only: str | None = None) -> list[Unit]:
    """The units of a source file that declare storage; or `only` the one of that name."""
    return read_source(path, compress=compress).units_with_storage(only)


def read_source(path: PathLike, *, compress: bool = False) -> "DeclaredProgram":
    """A source file, with any files beside it that it includes."""
    text = read_text(path, MAX_SOURCE_BYTES)
    return DeclaredProgram(text, str(path), compress, include_from_folder)


def parse_units(source: str, name: str, *, compress: bool = False) -> list[Unit]:
    """The units in some text that declare storage. It can include no files."""
    units = DeclaredProgram(source, name, compress).units()
    return [unit for unit in units if unit.layout.areas]


class _WholeReader(ProgramReader):
    """Reads on after FINISH, since one listing may hold several jobs."""

    def __init__(self, messages: Messages, includer: Includer | None) -> None:
        super().__init__(messages, includer)
        self.seen: list[tree.ParsedStatement] = []

    def statements_in(self, name: str, text: str, depth: int) -> Iterator[tree.ParsedStatement]:
        for statement in super().statements_in(name, text, depth):
            if statement.action != tree.Keyword("FINISH"):
                if depth == 0:
                    self.seen.append(statement)
                yield statement


@dataclass
class _Findings:
    """What is wrong with one unit, or with the source as a whole."""

    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class DeclaredProgram:
    """A parsed source. COMPRESS holds for all of it, wherever it stands."""

    def __init__(
        self, text: str, name: str, compress: bool = False, includer: Includer | None = None
    ) -> None:
        self.name = name
        messages = Messages(most_errors=None)
        reader = _WholeReader(messages, includer)
        reader.read(name, text)
        self._program = reader.program
        self.compress = compress or self._program.compress
        self.files = [file.name for file in self._program.files]
        """The listing, and all that it INCLUDEs."""
        self._owners = {
            id(statement): index
            for index, unit in enumerate(self._program.units)
            for statement in unit.statements
        }
        self._seen = reader.seen
        self._by_line = {
            (statement.start.file.name, line): statement
            for statement in reader.seen
            for line in _lines_of(statement)
        }
        self._findings = [_Findings() for _ in self._program.units]
        self._general = _Findings()
        self._errors_at: dict[int, str] = {}
        for message in messages.in_order():
            self._file_message(message)

    def units(self, only: str | None = None) -> list[Unit]:
        """All the units, or those of one name. It is an error if one cannot be laid out."""
        units = enumerate(self._program.units)
        return self._laid_out([n for n, unit in units if only is None or unit.name == only.upper()])

    def units_with_storage(self, only: str | None = None) -> list[Unit]:
        """Like `units`, but only those that declare storage. It is an error if none does."""
        if units := [unit for unit in self.units(only) if unit.layout.areas]:
            return units
        declaring = [
            unit.name
            for unit in self._program.units
            if any(isinstance(statement.action, _STORAGE) for statement in unit.statements)
        ]
        if only is None or not declaring:
            raise DeclarationError(
                f"{self.name}: declares no storage; give FORTRAN with type, DIMENSION or COMMON "
                "statements"
            )
        names = ", ".join(declaring)
        raise DeclarationError(f"{self.name}: no unit {only} declares storage; choose from {names}")

    def transfer_on(self, line: int) -> tuple[Unit, tree.ParsedStatement, tree.InputOutput]:
        """The READ or WRITE statement that has a card on a line, and its unit."""
        statement = self._by_line.get((self.name, line))
        if statement and id(statement) in self._errors_at:
            raise DeclarationError(self._errors_at[id(statement)])
        if statement and (transfer := _transfer_in(statement)):
            (unit,) = self._laid_out([self._owners[id(statement)]])
            return unit, statement, transfer
        own = (s for s in self._seen if s.start.file.name == self.name)
        lines = [str(other.start.line) for other in own if _transfer_in(other)]
        remedy = "this source has none"
        if lines:
            more = " and later ones" if lines[30:] else ""
            remedy = f"counting the file's lines from 1, they are on {', '.join(lines[:30])}{more}"
        raise DeclarationError(f"{self.name}, line {line}: has no READ or WRITE list; {remedy}")

    def _file_message(self, message: Message) -> None:
        """Keep a parser's message as an error or a warning, or drop it if storage is unaffected."""
        text, is_error = _one_line(message), message.kind is MessageKind.ERROR
        statement = self._by_line.get((message.spot.file.name, message.spot.line))
        if statement is None or (is_error and _LOST_LINE.match(message.text)):
            if is_error:  # such as an INCLUDE that failed
                self._findings_of(statement or self._statement_after(message.spot)).errors.append(
                    text
                )
            else:
                self._general.warnings.append(text)
            return
        findings, squeezed = self._findings_of(statement), _squeezed(statement)
        if "6-bit code lacks" in text:
            return
        if not is_error:
            is_about_the_listing = message.spot.column == 0  # its margin, or a heading
            (self._general if is_about_the_listing else findings).warnings.append(text)
            return
        self._errors_at.setdefault(id(statement), text)
        is_assignment = _ASSIGNMENT.match(squeezed) and "::" not in squeezed
        if _resembles_compress(squeezed):  # wherever it stands, it concerns every unit
            self._general.errors.append(text)
        elif _STORAGE_KEYWORD.match(squeezed) and not is_assignment:
            findings.errors.append(text)
        elif not is_assignment and not _OTHER_KEYWORD.match(squeezed):
            if self._is_among_declarations(statement):
                findings.errors.append(text)
            else:
                self._general.warnings.append(f"{text} (the statement is skipped)")

    def _is_among_declarations(self, statement: tree.ParsedStatement) -> bool:
        """Whether it is before the first action of a unit. Job control and data are in no unit."""
        if (index := self._owners.get(id(statement))) is None:
            return False
        statements = self._program.units[index].statements
        if all(other.action == tree.UNREADABLE for other in statements):
            return False
        earlier = takewhile(lambda other: other is not statement, statements)
        return not any(isinstance(other.action, _AFTER_DECLARATIONS) for other in earlier)

    def _statement_after(self, spot: Spot) -> tree.ParsedStatement | None:
        later = (s for s in self._seen if s.start.file.name == spot.file.name)
        return next((s for s in later if s.start.line > spot.line and id(s) in self._owners), None)

    def _findings_of(self, statement: tree.ParsedStatement | None) -> _Findings:
        index = self._owners.get(id(statement))
        return self._general if index is None else self._findings[index]

    def _laid_out(self, chosen: Sequence[int]) -> list[Unit]:
        if self._general.errors:
            raise DeclarationError(self._general.errors[0])
        units, notes, errors = [], list(self._general.warnings), []
        for index in chosen:
            parsed, findings = self._program.units[index], self._findings[index]
            notes += findings.warnings
            try:
                if findings.errors:
                    raise DeclarationError(findings.errors[0])
                units.append(self._unit(parsed, notes))
            except DeclarationError as error:
                errors.append(error)
        if errors:
            sound = [unit.name for unit in units if unit.layout.areas]
            remedy = f", or take a sound unit alone, as with --unit {sound[0]}" if sound else ""
            raise DeclarationError(f"{errors[0]}{remedy}")
        if (more := len(notes) - _MOST_WARNINGS) > 0:
            notes[_MOST_WARNINGS:] = [f"{self.name}: and {more:,} more; `odra compile` lists them"]
        for note in notes:
            warnings.warn(note, OdraWarning, stacklevel=3)
        return units

    def _unit(self, parsed: ProgramUnit, notes: list[str]) -> Unit:
        messages = Messages(most_errors=None)
        statements = [part for statement in parsed.statements for part in _parts(statement)]
        scope = UnitScope(ProgramUnit(statements, parsed.heading), messages)
        _settle_roles(scope, statements)
        for at in scope.byte_lengths:
            messages.warn(at, "this machine has no bytes; check the type in the layout")
        for statement in parsed.statements:
            if name := _name_with_a_blank(statement):
                messages.warn(statement, f"{name} has a blank in it; check for a lost comma")
        layout, failure = Layout(self.compress, ()), None
        try:
            layout = scope.layout(self.compress)
        except StatementError as error:
            failure = _one_line(error.message)
        warned = set()
        for message in messages.in_order():
            culprit = self._by_line.get((message.spot.file.name, message.spot.line))
            if message.kind is not MessageKind.ERROR:
                if message.spot not in warned:
                    notes.append(_one_line(message))
                warned.add(message.spot)
            elif culprit is None or isinstance(culprit.action, _STORAGE):
                raise DeclarationError(_one_line(message))
            elif not isinstance(culprit.action, tree.Parameters):
                notes.append(_one_line(message))
        if failure:
            raise DeclarationError(failure)
        return Unit(parsed.name, layout, scope, tuple(parsed.statements), self._program.is_1900)


def _name_with_a_blank(statement: tree.ParsedStatement) -> str | None:
    """FORTRAN ignores blanks, so `COMMON X K` declares XK. In a scan, a comma was probably lost."""
    if not isinstance(statement.action, _STORAGE) or not statement.at:
        return None
    typed = "".join(card.text.strip() for card in statement.at.scanner.group.cards).upper()
    return next((name for name in statement.names if name not in typed), None)


def _parts(statement: tree.ParsedStatement) -> Iterator[tree.ParsedStatement]:
    """Split a PARAMETER, so that one bad value spoils no other, and drop IMPLICIT NONE."""
    action = statement.action
    if isinstance(action, tree.Parameters):
        for value in action.values:
            only = tree.Parameters((value,))
            yield tree.ParsedStatement(statement.start, statement.last_line, None, only)
    elif not (isinstance(action, tree.Implicit) and not action.rules):  # IMPLICIT NONE
        yield statement


def _settle_roles(scope: UnitScope, statements: Sequence[tree.ParsedStatement]) -> None:
    """Correct two kinds of name before the layout is made.

    A PARAMETER whose value is bad is still a constant, and takes no storage. A function's result
    takes storage if it is in an EQUIVALENCE.
    """
    for statement in statements:
        if isinstance(statement.action, tree.Parameters):
            for name, _ in statement.action.values:
                entity = scope.entities[name.name]
                if entity.block is None and not entity.dimensions:
                    entity.role = Role.CONSTANT
    for entity in scope.entities.values():
        if entity.role is Role.ENTRY and entity.is_equivalenced:
            entity.role = Role.VARIABLE


def _transfer_in(statement: tree.ParsedStatement) -> tree.InputOutput | None:
    action = statement.action
    if isinstance(action, tree.LogicalIf):
        action = action.action
    return action if isinstance(action, tree.InputOutput) and action.items else None


def _lines_of(statement: tree.ParsedStatement) -> Sequence[int]:
    if statement.at:
        return [card.line for card in statement.at.scanner.group.cards]
    return range(statement.start.line, statement.last_line + 1)


def _squeezed(statement: tree.ParsedStatement) -> str:
    """A statement's start, in capitals and without blanks, even if it could not be scanned."""
    if statement.at:
        return statement.at.scanner.text
    file, line, column = statement.start
    return "".join(file.lines[line - 1][column:].upper().split())


def _resembles_compress(squeezed: str) -> bool:
    right = "COMPRESSINTEGER"
    return SequenceMatcher(None, squeezed[: len(right)], right).ratio() >= 0.8


def _one_line(message: Message) -> str:
    return f"{message.spot}: {message.text}"
