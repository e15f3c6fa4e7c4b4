"""The syntax tree: what the parser makes of expressions and statements. It has no types yet."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from emulator.fortran.messages import Spot
from emulator.fortran.tokens import Position
from emulator.fortran.types import Type

# Expressions. Each starts with its place, for messages.


class Literal(NamedTuple):
    """A number or a logical constant, as it was written."""

    at: Position
    type: Type
    text: str


class Text(NamedTuple):
    """`'ABC'` or `3HABC`."""

    at: Position
    text: str
    is_hollerith: bool


class Name(NamedTuple):
    """A name by itself."""

    at: Position
    name: str


class Applied(NamedTuple):
    """`A(I, J)`: an array's element or a function's value. Only the declarations tell which."""

    at: Position
    name: str
    arguments: tuple[Expression, ...]


class Substring(NamedTuple):
    """`C(I:J)` or `C(K)(I:J)`."""

    at: Position
    whole: Name | Applied
    first: Expression | None
    last: Expression | None


class Unary(NamedTuple):
    """`-X`, `+X` or `.NOT. X`. The operator `()` is a pair of brackets."""

    at: Position
    operator: str
    operand: Expression


class Binary(NamedTuple):
    """Two operands. Operators are written without their dots; `,` makes a COMPLEX constant."""

    at: Position
    operator: str
    left: Expression
    right: Expression


class LabelReference(NamedTuple):
    """A statement's label, where it is referred to. As an argument it is written `*10`."""

    at: Position
    number: int


class Star(NamedTuple):
    """`*`, as a channel, a format, a bound, a length or a dummy argument."""

    at: Position


class LoopControl(NamedTuple):
    """`I = 1, N, 2`."""

    variable: Name
    start: Expression
    limit: Expression
    step: Expression | None


class ImpliedDo(NamedTuple):
    """`(A(I), I = 1, N)`, in a READ, a WRITE or a DATA statement."""

    at: Position
    items: tuple[Expression, ...]
    control: LoopControl


Expression: TypeAlias = (
    Literal | Text | Name | Applied | Substring | Unary | Binary | LabelReference | Star | ImpliedDo
)

# Declarations.


class TypeName(NamedTuple):
    """`REAL`, `REAL*8` or `CHARACTER*(*)`."""

    type: Type
    length: Expression | None


class Declarator(NamedTuple):
    """`A(0:9, N)*8`. A dimension is its lower bound, if that is given, and its upper bound."""

    at: Position
    name: str
    dimensions: tuple[tuple[Expression | None, Expression], ...] = ()
    length: Expression | None = None


class DataGroup(NamedTuple):
    """`A, B /2*0.0/`. Each value comes with its repeat count, if it has one."""

    targets: tuple[Expression, ...]
    values: tuple[tuple[Expression | None, Expression], ...]


class Heading(NamedTuple):
    """The start of a unit, or an ENTRY. `kind` is PROGRAM, SUBROUTINE, FUNCTION and so on."""

    kind: str
    name: Name
    arguments: tuple[Name | Star, ...] = ()
    type: TypeName | None = None


class Declare(NamedTuple):
    """A type statement, with any starting values; or, with no type, DIMENSION."""

    type: TypeName | None
    items: tuple[Declarator, ...]
    values: tuple[DataGroup, ...] = ()


class Common(NamedTuple):
    """COMMON: each block's name, and its members. The blank block's name is empty."""

    blocks: tuple[tuple[str, tuple[Declarator, ...]], ...]


class Equivalences(NamedTuple):
    """EQUIVALENCE."""

    groups: tuple[tuple[Expression, ...], ...]


class Implicit(NamedTuple):
    """IMPLICIT: each type, and its letters. IMPLICIT NONE has no rules."""

    rules: tuple[tuple[TypeName, str], ...]


class Parameters(NamedTuple):
    """PARAMETER."""

    values: tuple[tuple[Name, Expression], ...]


class Routines(NamedTuple):
    """EXTERNAL or INTRINSIC."""

    keyword: str
    names: tuple[Name, ...]


class Data(NamedTuple):
    """DATA."""

    groups: tuple[DataGroup, ...]


class FormatText(NamedTuple):
    """FORMAT. `offsets` has the place in the statement of each character of the text."""

    text: str
    offsets: tuple[int, ...]


class Keyword(NamedTuple):
    """A statement that is only its keyword: CONTINUE, ELSE, ENDIF, ENDDO, END, SAVE and so on."""

    word: str


# Executable statements.


class Assignment(NamedTuple):
    """`A = B`; or, if A is no array, `A(X) = B` defines a statement function."""

    target: Name | Applied | Substring
    value: Expression


class AssignLabel(NamedTuple):
    """`ASSIGN 10 TO K`."""

    label: LabelReference
    variable: Name


class GoTo(NamedTuple):
    """`GO TO 10`; or, with a choice, `GO TO (10, 20), K`."""

    labels: tuple[LabelReference, ...]
    choice: Expression | None = None


class AssignedGoTo(NamedTuple):
    """`GO TO K, (10, 20)`."""

    variable: Name
    labels: tuple[LabelReference, ...]


class ArithmeticIf(NamedTuple):
    """`IF (X) 10, 20, 30`."""

    value: Expression
    labels: tuple[LabelReference, ...]


class LogicalIf(NamedTuple):
    """`IF (L) statement`."""

    condition: Expression
    action: Action


class BlockIf(NamedTuple):
    """`IF (L) THEN` or `ELSE IF (L) THEN`. The condition is None if it could not be read."""

    condition: Expression | None
    is_else: bool


class Do(NamedTuple):
    """`DO 10 I = 1, N` or `DO WHILE (L)`. With no label, END DO ends it."""

    label: LabelReference | None
    control: LoopControl | None = None
    condition: Expression | None = None


class CallStatement(NamedTuple):
    """CALL."""

    routine: Applied


class Ending(NamedTuple):
    """RETURN, STOP or PAUSE, and what follows the keyword."""

    keyword: str
    value: Expression | None


class InputOutput(NamedTuple):
    """READ, WRITE, PRINT, PUNCH, REWIND, BACKSPACE or ENDFILE.

    `controls` has whichever of UNIT, FMT, END, ERR and IOSTAT were given.
    """

    keyword: str
    controls: dict[str, Expression]
    items: tuple[Expression, ...] = ()


# The program description of FORTRAN 1900, and INCLUDE.


class Setting(NamedTuple):
    """PROGRAM (NAME), COMPRESS, TRACE, INCLUDE, or a line that has no effect here."""

    keyword: str
    value: str = ""


class ChannelLine(NamedTuple):
    """`USE 3 = MT1/UNFORMATTED(FILE NAME)`."""

    keyword: str
    channels: tuple[int, ...]
    device: str
    number: int
    file: str


Action: TypeAlias = (
    Heading
    | Declare
    | Common
    | Equivalences
    | Implicit
    | Parameters
    | Routines
    | Data
    | FormatText
    | Keyword
    | Assignment
    | AssignLabel
    | GoTo
    | AssignedGoTo
    | ArithmeticIf
    | LogicalIf
    | BlockIf
    | Do
    | CallStatement
    | Ending
    | InputOutput
    | Setting
    | ChannelLine
)

UNREADABLE = Keyword("UNREADABLE")
"""Stands for a statement with an error in it, so that its label still counts."""


@dataclass
class ParsedStatement:
    """A statement, with its label, its first and last lines, and the names in it."""

    start: Spot
    last_line: int
    label: int | None
    action: Action
    at: Position | None = None
    names: tuple[str, ...] = ()

    def spot(self) -> Spot:
        """Where it starts."""
        return self.start
