"""Errors and warnings about a source, each with the line and column that it concerns."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from enum import StrEnum
from typing import NamedTuple, Protocol

from emulator.errors import OdraError

MOST_ERRORS = 100

_WIDEST_QUOTATION = 132
_MOST_NAMES_TO_SEARCH = 2000


class SourceLines(NamedTuple):
    """A source's name, and its lines."""

    name: str
    lines: tuple[str, ...]


class Spot(NamedTuple):
    """A character of a source. Lines count from 1, and columns from 0."""

    file: SourceLines
    line: int
    column: int

    def spot(self) -> "Spot":
        """Itself, so that a spot can stand wherever a `Located` is wanted."""
        return self

    def __str__(self) -> str:
        return f"{self.file.name}, line {self.line}"


class Located(Protocol):
    """Anything that can say where it is in the source."""

    def spot(self) -> Spot:
        """Its first character."""


class MessageKind(StrEnum):
    """How much a message matters."""

    ERROR = "error"
    WARNING = "warning"
    EXTENSION = "extension"  # something that FORTRAN 1900 lacked


@dataclass(frozen=True)
class Message:
    """One thing to tell the user. As text, it quotes the line and points into it."""

    kind: MessageKind
    spot: Spot
    text: str

    def __str__(self) -> str:
        lines, column = self.spot.file.lines, self.spot.column
        line = lines[self.spot.line - 1].rstrip() if self.spot.line <= len(lines) else ""
        start = max(0, column - _WIDEST_QUOTATION + 20)
        shown = "".join(
            character if character.isprintable() or character == "\t" else "?"
            for character in line[start : start + _WIDEST_QUOTATION]
        )
        indent = len(shown[: column - start].ljust(column - start).expandtabs())
        return f"{self.spot}: {self.text}\n  {shown.expandtabs()}\n  {' ' * indent}^"


class StatementError(OdraError):
    """Something wrong at one place. It ends the work on its statement, but not on the others."""

    def __init__(self, at: Located, text: str) -> None:
        self.message = Message(MessageKind.ERROR, at.spot(), text)
        super().__init__(str(self.message))


class CompileError(OdraError):
    """A program that cannot be compiled. `messages` has all its errors and warnings."""

    def __init__(self, messages: list[Message]) -> None:
        self.messages = messages
        errors = [message for message in messages if message.kind is MessageKind.ERROR]
        parts = [str(error) for error in errors]
        if len(errors) > 1:
            parts.insert(0, f"the program has {len(errors)} errors")
        if len(errors) >= MOST_ERRORS:
            parts.append(f"the compiler stops after {MOST_ERRORS}; check that this is FORTRAN")
        parts += [f"warning: {other}" for other in messages if other.kind is MessageKind.WARNING]
        super().__init__("\n".join(parts))


class Messages:
    """Gathers the messages about a program, so that they all come at once."""

    def __init__(self, report_extensions: bool = False, most_errors: int | None = MOST_ERRORS):
        self.errors = 0
        self._found: dict[tuple[str, int, int, str], Message] = {}
        self._report_extensions, self._most_errors = report_extensions, most_errors

    def error(self, at: Located, text: str) -> None:
        """Record an error."""
        self._add(Message(MessageKind.ERROR, at.spot(), text))

    def warn(self, at: Located, text: str) -> None:
        """Record something that is no error, but that the user may want to know."""
        self._add(Message(MessageKind.WARNING, at.spot(), text))

    def extension(self, at: Located, what: str) -> None:
        """Record a use of something that FORTRAN 1900 lacked, if that was asked for."""
        if self._report_extensions:
            self._add(
                Message(MessageKind.EXTENSION, at.spot(), f"FORTRAN 1900 did not have {what}")
            )

    @contextmanager
    def catching(self, at: Located) -> Iterator[None]:
        """Record the error that ends a block's work on one statement, and go on."""
        try:
            yield
        except StatementError as error:
            self._add(error.message)
        except RecursionError:
            self.error(at, "this statement is too deeply nested; split it into several")

    def in_order(self) -> list[Message]:
        """All the messages, by file and line."""
        return [self._found[key] for key in sorted(self._found)]

    def raise_errors(self) -> None:
        """Raise a `CompileError` if there has been any error."""
        if self.errors:
            raise CompileError(self.in_order())

    def _add(self, message: Message) -> None:
        key = (message.spot.file.name, message.spot.line, message.spot.column, message.text)
        if key not in self._found:
            self._found[key] = message
            self.errors += message.kind is MessageKind.ERROR
            if self.errors == self._most_errors:
                self.raise_errors()


def suggestion(name: str, known: list[str], otherwise: str) -> str:
    """`did you mean …?` if a known name is close to this one, or else the other remedy."""
    close = get_close_matches(name, known[:_MOST_NAMES_TO_SEARCH], 1, 0.7)
    return f"did you mean {close[0]}?" if close else otherwise
