"""Program units. This takes whole sources, and gives their statements sorted into units."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from emulator.errors import OdraError
from emulator.fortran import tree
from emulator.fortran.cards import CardGroup, read_cards, source_lines
from emulator.fortran.listings import without_margin
from emulator.fortran.messages import Messages, SourceLines, StatementError
from emulator.fortran.parser import parse_statement
from emulator.host.text import read_text

MAX_SOURCE_BYTES = 4 * 1024 * 1024
"""Some 50,000 full cards."""

MAIN_KINDS = ("MASTER", "PROGRAM")

_MOST_INCLUDES = 1000
_DEEPEST_INCLUDE = 10

Includer: TypeAlias = Callable[[str, str], tuple[str, str]]
"""Given a source's name and a name that it INCLUDEs, gives that file's own name and its text."""


def include_from_folder(source: str, wanted: str) -> tuple[str, str]:
    """An included file from beside its source. Old sources name files in capitals."""
    folder = Path(source).parent
    path = next((p for p in (folder / wanted, folder / wanted.lower()) if p.is_file()), None)
    if path is None:
        raise OdraError(f"the included file {wanted} is not beside {source}; put it there")
    return str(path), read_text(path, MAX_SOURCE_BYTES)


@dataclass
class ProgramUnit:
    """A main program, a subprogram or a BLOCK DATA. Its statements include its heading and END."""

    statements: list[tree.ParsedStatement] = field(default_factory=list)
    heading: tree.Heading | None = None

    @property
    def kind(self) -> str:
        """MASTER, PROGRAM, SUBROUTINE, FUNCTION or BLOCKDATA."""
        return self.heading.kind if self.heading else "PROGRAM"

    @property
    def name(self) -> str:
        """Its name, or what we call it if it has none."""
        if self.heading is None:
            return "MAIN"
        return self.heading.name.name or "BLOCKDATA"

    @property
    def entries(self) -> list[tree.Heading]:
        """Its heading, and its ENTRY statements."""
        return [s.action for s in self.statements if isinstance(s.action, tree.Heading)]

    @property
    def is_ended(self) -> bool:
        """Whether it has its END."""
        return self.statements[-1].action == tree.Keyword("END")


@dataclass
class ParsedProgram:
    """The units of some sources, and what their program description says."""

    units: list[ProgramUnit] = field(default_factory=list)
    files: list[SourceLines] = field(default_factory=list)
    name: str | None = None
    compress: bool = False
    trace: int | None = None
    channels: list[tree.ParsedStatement] = field(default_factory=list)
    is_1900: bool = False
    """Whether it has a MASTER or a program description."""


class ProgramReader:
    """Reads sources into one program. With no `includer`, INCLUDE is refused."""

    def __init__(
        self,
        messages: Messages,
        includer: Includer | None = None,
        most_statements: int | None = None,
    ) -> None:
        self.program = ParsedProgram()
        self._messages, self._includer = messages, includer
        self._unit: ProgramUnit | None = None
        self._in_description = False
        self._included_bytes = 0
        self._most_statements, self._statements_seen = most_statements, 0

    def read(self, name: str, text: str) -> None:
        """Add one source."""
        if len(text) > MAX_SOURCE_BYTES:
            raise OdraError(f"{name}: a source can have {MAX_SOURCE_BYTES:,} characters; split it")
        self._unit, self._in_description = None, False
        statements = self.statements_in(name, text, depth=0)
        for statement in statements:
            if statement.action == tree.Keyword("FINISH"):
                if after := next(statements, None):
                    self._messages.error(
                        after,
                        "this follows FINISH, which ends the source; "
                        "move FINISH to the end, or put what follows it in another file",
                    )
                break
            self._place(statement)

    def statements_in(self, name: str, text: str, depth: int) -> Iterator[tree.ParsedStatement]:
        file = without_margin(name, source_lines(text), self._messages)
        self.program.files.append(file)
        for group in self._counted(name, read_cards(file, self._messages)):
            statement = parse_statement(group, self._messages, between_units=self._unit is None)
            action = statement.action
            if isinstance(action, tree.Setting) and action.keyword == "INCLUDE":
                with self._messages.catching(group):
                    yield from self.statements_in(*self._included(group, action, depth), depth + 1)
                continue
            yield statement

    def _counted(self, name: str, groups: Iterator[CardGroup]) -> Iterator[CardGroup]:
        """Stop reading as soon as the program has too many statements."""
        most = self._most_statements
        for group in groups:
            self._statements_seen += 1
            if most is not None and self._statements_seen > most:
                raise OdraError(f"{name}: a program can have {most:,} statements; shorten it")
            yield group

    def _included(self, group: CardGroup, line: tree.Setting, depth: int) -> tuple[str, str]:
        if self._includer is None:
            raise StatementError(group, f"no file can be included here; paste in {line.value}")
        is_too_much = len(self.program.files) > _MOST_INCLUDES
        if depth >= _DEEPEST_INCLUDE or is_too_much or self._included_bytes > MAX_SOURCE_BYTES:
            raise StatementError(group, "too much is included; check that no file includes itself")
        try:
            name, text = self._includer(group.file.name, line.value)
        except OdraError as error:
            raise StatementError(group, str(error)) from None
        self._included_bytes += len(text)
        return name, text

    def _place(self, statement: tree.ParsedStatement) -> None:
        action = statement.action
        if isinstance(action, tree.Setting | tree.ChannelLine):
            self._describe(statement)
            return
        is_end = action == tree.Keyword("END")
        if self._unit is None and self._in_description and (is_end or action == tree.UNREADABLE):
            self._in_description = not is_end
            return
        self._in_description = False
        if isinstance(action, tree.Heading) and action.kind != "ENTRY":
            if self._repeats_heading(action):
                self._messages.warn(statement, "this line is repeated, so it is left out")
                return
            self.program.is_1900 |= action.kind == "MASTER"
            self._unit = ProgramUnit(heading=action)
            self.program.units.append(self._unit)
        elif self._unit is None:
            self._unit = ProgramUnit()
            self.program.units.append(self._unit)
        self._unit.statements.append(statement)
        if is_end:
            self._unit = None

    def _repeats_heading(self, heading: tree.Heading) -> bool:
        unit = self._unit
        if unit is None or len(unit.statements) > 1 or heading.kind != "PROGRAM":
            return False
        return (unit.kind, unit.name) == (heading.kind, heading.name.name)

    def _describe(self, statement: tree.ParsedStatement) -> None:
        """COMPRESS and TRACE hold for the whole program, wherever they stand."""
        program, line = self.program, statement.action
        program.is_1900 = True
        self._in_description = self._unit is None
        if not isinstance(line, tree.Setting):
            program.channels.append(statement)
        elif line.keyword == "COMPRESS":
            program.compress = True
        elif line.keyword == "TRACE":
            program.trace = int(line.value)
        elif line.keyword == "PROGRAM":
            program.name = line.value
