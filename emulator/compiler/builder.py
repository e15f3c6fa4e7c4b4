"""The list of a unit's steps as it grows, with its labels and its temporaries."""

from collections.abc import Callable, Iterable

from emulator.compiler.steps import (
    AddressOf,
    Call,
    Cell,
    DataRegion,
    Instruction,
    Load,
    Operation,
    Place,
    Put,
    Target,
    Value,
    integer,
    load,
)
from emulator.fortran.constants import Constant
from emulator.fortran.types import Type, element_words
from emulator.words.word import INTEGER_MAX, INTEGER_MIN, quotient

LIBRARY_PREFIX = "F_"

_ACCUMULATORS = frozenset(f"X{number}" for number in range(8))
_TURNED_ROUND = {"+": "+", "*": "*", "-": "from", "/": "into"}
_FOLDING: dict[str, Callable[[int, int], int]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": quotient,
    "MOD": lambda a, b: a - b * quotient(a, b),
}


def words_in(kind: Type) -> int:
    """The words that a number or a LOGICAL value fills."""
    return element_words(kind, 0, compress=True)


class Builder:
    """Gathers one unit's steps and regions. `names` are all the names in its source."""

    def __init__(self, names: Iterable[str]) -> None:
        self.steps: list[Instruction] = []
        self.regions: list[DataRegion] = []
        self._taken = {*names, *_ACCUMULATORS}
        self._counts: dict[str, int] = {}
        self._temporaries: dict[int, list[Cell]] = {}  # by their words
        self._in_use: dict[int, int] = {}

    def add(self, step: Instruction) -> None:
        """Add a step."""
        self.steps.append(step)

    def label(self, wanted: str) -> str:
        """A label of our own: this one, with underscores added if it is taken."""
        while wanted in self._taken:
            wanted += "_"
        self._taken.add(wanted)
        return wanted

    def numbered_label(self, prefix: str) -> str:
        """The next label of a series."""
        self._counts[prefix] = self._counts.get(prefix, 0) + 1
        return self.label(f"{prefix}{self._counts[prefix]}")

    def label_of(self, name: str) -> str:
        """A variable's label: its name, unless PLAN would take that for something else."""
        if name.startswith(LIBRARY_PREFIX):
            return self.label(f"V_{name}")
        return self.label(name) if name in _ACCUMULATORS else name

    def cell(self, label: str, words: int, is_small: bool = True) -> Cell:
        """A new region, and its first word."""
        self.regions.append(DataRegion(label, words, is_small))
        return Cell(label, self.regions[-1])

    def variable(self, prefix: str, kind: Type = Type.INTEGER) -> Place:
        """A variable of our own, which keeps its value from statement to statement."""
        return Place(kind, self.cell(self.numbered_label(prefix), words_in(kind)))

    def temporary(self, kind: Type, words: int | None = None) -> Place:
        """A place that is free until the end of the statement."""
        words = words or words_in(kind)
        cells, used = self._temporaries.setdefault(words, []), self._in_use.get(words, 0)
        if used == len(cells):
            cells.append(self.cell(self.numbered_label("T"), words, is_small=words <= 4))
        self._in_use[words] = used + 1
        return Place(kind, cells[used])

    def free_temporaries(self) -> None:
        """Let the next statement use the same temporaries."""
        self._in_use.clear()

    def put(self, place: Place, value: Value) -> None:
        """Store a value that is not used again, so the call just made may store it directly."""
        last = self.steps[-1] if self.steps else None
        if isinstance(last, Call) and isinstance(value, Load) and value.place is last.result:
            self.steps[-1] = last._replace(result=place)
        else:
            self.add(Put(place, value))

    def saved(self, value: Value) -> Load:
        """A value, worked out now and kept in a temporary."""
        place = self.temporary(value.type)
        self.add(Put(place, value))
        return load(place)

    def saved_in(self, words: int, value: Value) -> Place:
        """A temporary with a value in it. A second word, which an INTEGER leaves over, is zero."""
        place = self.temporary(value.type, words)
        self.add(Put(place, value))
        if words > words_in(value.type):
            self.add(Put(place._replace(type=Type.INTEGER, offset=1), integer(0)))
        return place

    def truth(self, jump_if_false: Callable[[str], None]) -> Load:
        """A LOGICAL value, 0 or 1, made from steps that jump to a label if it is false."""
        place, false = self.temporary(Type.LOGICAL), self.numbered_label("G")
        self.add(Put(place, Constant(Type.LOGICAL, 0)))
        jump_if_false(false)
        self.add(Put(place, Constant(Type.LOGICAL, 1)))
        self.add(Target(false))
        return load(place)

    def operand(self, value: Value) -> Constant | Load:
        """A value in the form that the right side of an operation needs."""
        return value if isinstance(value, Constant | Load) else self.saved(value)

    def operation(self, operator: str, left: Value, right: Value) -> Value:
        """An operation on two INTEGERs or two REALs."""
        if left.type is Type.INTEGER and (short := _shortened(operator, left, right)):
            return short
        # Starting from the other side can spare a temporary, or leave a constant to be folded.
        commutes = operator in ("+", "*")
        can_turn = commutes or (left.type is Type.REAL and operator in _TURNED_ROUND)
        if can_turn and isinstance(left, Constant | Load):
            needs_temporary = not isinstance(right, Constant | Load)
            if needs_temporary or (commutes and isinstance(left, Constant)):
                return Operation(left.type, _TURNED_ROUND[operator], right, left)
        return Operation(left.type, operator, left, self.operand(right))

    def index(self, value: Value) -> Value:
        """A subscript that X2 alone can work out. Any other is put in a temporary first."""
        link = value
        while isinstance(link, Operation) and link.operator in ("+", "-", "*"):
            if isinstance(link.right, Load) and (
                link.right.place.subscript or link.right.place.check
            ):
                break
            link = link.left
        return value if isinstance(link, Constant | Load) else self.saved(value)

    def address(self, value: Value) -> Value:
        """The address of a value, for a routine that will not change it."""
        found = self.operand(value)
        return AddressOf(found if isinstance(found, Constant) else found.place)

    def call(self, routine: str, *arguments: Value) -> None:
        """Call a library subroutine on some values."""
        self.add(Call(routine, tuple(map(self.address, arguments))))

    def function(self, routine: str, kind: Type, *arguments: Value) -> Load:
        """The result of a library function of some values."""
        addresses, result = tuple(map(self.address, arguments)), self.temporary(kind)
        self.add(Call(routine, addresses, result, may_overflow=True))
        return load(result)


def whole(value: Value) -> int | None:
    """The number in an INTEGER constant; None for any other value."""
    if isinstance(value, Constant) and isinstance(value.value, int):
        return value.value
    return None


def _shortened(operator: str, left: Value, right: Value) -> Value | None:
    """An INTEGER operation's result, if it needs no orders."""
    a, b = whole(left), whole(right)
    if a is not None and b is not None:
        if b == 0 and operator not in ("+", "-", "*"):
            return None  # dividing by zero is left to be a fault in the run
        result = _FOLDING[operator](a, b)
        return integer(result) if INTEGER_MIN <= result <= INTEGER_MAX else None
    if (operator, b) in (("+", 0), ("-", 0), ("*", 1), ("/", 1), ("SRL", 0)):
        return left
    return right if (operator, a) in (("+", 0), ("*", 1)) else None
