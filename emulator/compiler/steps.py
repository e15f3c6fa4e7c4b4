"""What lowering gives and the code generator takes: storage, typed values, and simple steps.

A value is a chain that one accumulator can work out. The right side of every operation is a
constant or a `Load`, and there are no calls in it: lowering puts anything else in a temporary
first. Only INTEGER and REAL have operations. DOUBLE PRECISION, COMPLEX and CHARACTER are worked
by library calls.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from emulator.fortran.constants import Constant
from emulator.fortran.tree import ParsedStatement
from emulator.fortran.types import Type


@dataclass(eq=False)
class DataRegion:
    """Words that lie together: a variable, variables that overlay, or a COMMON block.

    A small region goes in lower store, where an order can name it directly.
    """

    label: str
    words: int
    is_small: bool = True
    block: str | None = None
    numbers: dict[int, Constant] = field(default_factory=dict)  # preset, by word
    characters: dict[int, str] = field(default_factory=dict)  # preset, by character
    expressions: str = ""  # all its words, if the assembler must work them out


class Cell(NamedTuple):
    """A label for a word of a region."""

    label: str
    region: DataRegion
    offset: int = 0


@dataclass(eq=False)
class LoopRange:
    """The constant bounds of a DO's variable. They are not sure if anything else may change it."""

    first: int
    last: int
    is_sure: bool = True


class Limits(NamedTuple):
    """The `room`, in elements, that an array's subscripts may reach, and what a fault says of it.

    Of them, `before` come before the array's first, whose subscript is `lowest`. A dummy array
    has the cells that hold its address and its area, and its room leaves out any that are `spare`.
    """

    name: str
    lowest: int
    room: Constant | Load
    before: int
    spare: int
    dummy: tuple[Cell, Cell] | None = None
    elements: int = 0


class Check(NamedTuple):
    """A subscript, with `bias` added, must be from 0 to less than the room of its limits.

    It needs no orders if it has a `proof`, and those loops are still sure when the unit ends.
    """

    limits: Limits
    bias: int
    proof: tuple[LoopRange, ...] | None = None


class Place(NamedTuple):
    """Where a value is: `offset` words from a cell, and `subscript` elements of `stride` words on.

    If it is `indirect`, they count from the address that the cell holds.
    """

    type: Type
    cell: Cell
    offset: int = 0
    subscript: Value | None = None
    indirect: bool = False
    stride: int = 1
    check: Check | None = None


class Load(NamedTuple):
    """What a place holds."""

    type: Type
    place: Place


class Operation(NamedTuple):
    """`+`, `-`, `*` or `/` on two numbers of one type.

    INTEGERs also have MOD, DIM (of two that are not negative), and OR, XOR and SRL on bits.
    REALs also have `from` and `into`, which subtract and divide the other way round.
    """

    type: Type
    operator: str
    left: Value
    right: Constant | Load


class Applying(NamedTuple):
    """A function of one value that takes only a few orders.

    It is NEGATE, ABS, FLOAT, INT, or one of the two that change a character pointer to the
    character's number in the store and back: NUMBER and POINTER.
    """

    type: Type
    function: str
    operand: Value


class AddressOf(NamedTuple):
    """The address of a place, of a constant, or of the routine of this name."""

    target: Place | Constant | str

    @property
    def type(self) -> Type:
        """An address is an INTEGER."""
        return Type.INTEGER


Value: TypeAlias = Constant | Load | Operation | Applying | AddressOf
"""A constant of a numeric type may have text as its value, as a Hollerith constant does."""


class SourceMark(NamedTuple):
    """The steps that follow come from this statement."""

    statement: ParsedStatement


class Target(NamedTuple):
    """A label to jump to."""

    label: str


class Put(NamedTuple):
    """Store a value."""

    place: Place
    value: Value


class Jump(NamedTuple):
    """Go to a label."""

    label: str


Cases: TypeAlias = tuple[tuple[str, str], ...]
"""Relations, each with a label."""


class Branch(NamedTuple):
    """Compare two INTEGERs or two REALs, and go to the label of the first relation that holds."""

    left: Value
    right: Constant | Load
    cases: Cases


class Switch(NamedTuple):
    """Go to the first label if the value is 1, and so on. For any other value, go on."""

    value: Value
    labels: tuple[str, ...]


class CountPasses(NamedTuple):
    """Set a counter to (limit - start) / step, rounded down, even if the difference overflows."""

    counter: Place
    start: Constant | Load
    limit: Value
    step: Constant | Load


class CountDown(NamedTuple):
    """Take 1 from a counter, and go to the label unless it is now negative."""

    counter: Place
    label: str


class Call(NamedTuple):
    """Call a routine by name, or at the address in a place. Each argument is an address.

    `may_overflow` says that the routine may come back with V set.
    """

    routine: str | Place
    arguments: tuple[Value, ...] = ()
    result: Place | None = None
    may_overflow: bool = False


class Enter(NamedTuple):
    """A way into a subprogram. It keeps its link, and each argument's address in a cell."""

    name: str
    arguments: tuple[Cell, ...]


class Leave(NamedTuple):
    """Return, past so many arguments, with any result."""

    arguments: int
    result: Value | None = None


Instruction: TypeAlias = (
    SourceMark
    | Target
    | Put
    | Jump
    | Branch
    | Switch
    | CountPasses
    | CountDown
    | Call
    | Enter
    | Leave
)

MAX_ARGUMENTS = 63

# Lower words that all the units of a program share.
LENGTHS = Cell("F_LENGTHS", DataRegion("F_LENGTHS", MAX_ARGUMENTS))
"""The length of each text argument of the call that is being made."""
TEXT_RESULT = Cell("F_TEXT_RESULT", DataRegion("F_TEXT_RESULT", 2))
"""The pointer and the length of the place for a CHARACTER function's result."""
ARGUMENTS = Cell("F_ARGUMENTS", DataRegion("F_ARGUMENTS", MAX_ARGUMENTS))
"""The addresses of arguments, in a program too large to keep them in each unit."""
AREAS = Cell("F_AREAS", DataRegion("F_AREAS", MAX_ARGUMENTS))
"""For each array or text of the call that is being made, where its area is described."""

SHARED_REGIONS = (LENGTHS.region, TEXT_RESULT.region, ARGUMENTS.region, AREAS.region)


def integer(value: int) -> Constant:
    """An INTEGER constant."""
    return Constant(Type.INTEGER, value)


def load(place: Place) -> Load:
    """What a place holds."""
    return Load(place.type, place)


def word_at(cell: Cell, offset: int = 0) -> Place:
    """One word, as an INTEGER."""
    return Place(Type.INTEGER, cell, offset)
