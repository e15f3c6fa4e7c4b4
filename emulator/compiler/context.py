"""What the stages of lowering share: the program's settings, and all that is known of one unit."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from emulator.compiler.builder import Builder
from emulator.compiler.steps import Cell, DataRegion, LoopRange, Value
from emulator.compiler.storage import Held, Storage
from emulator.fortran import tree
from emulator.fortran.messages import Located, Messages
from emulator.fortran.scope import Role, UnitScope
from emulator.fortran.types import Type
from emulator.fortran.units import ProgramUnit


@dataclass
class Settings:
    """How a whole program is compiled, and what its units have in common."""

    compress: bool
    trace: int  # 0 no checks, 1 overflow, 2 each subscript too
    one_trip: bool
    is_1900: bool
    checks_areas: bool = False  # see `bounds`
    allow_mismatch: bool = False
    fortran_routines: frozenset[str] = frozenset()
    plan_routines: frozenset[str] = frozenset()
    is_library: bool = False
    channels: tuple[tree.ChannelLine, ...] = ()
    blocks: dict[str, DataRegion] = field(default_factory=dict)
    takes_areas: dict[str | None, dict[int, bool]] = field(default_factory=dict)
    """By routine, the arguments whose areas it is told, and whether each is sure to be an array.

    None stands for any routine that is called through a dummy argument.
    """


class TextValue(NamedTuple):
    """Some characters. `start` is the first one's number in the store: 4 × its word + 0 to 3."""

    start: Value
    length: Value


class Passed(NamedTuple):
    """An actual argument, for the check against the routine.

    `kind` is variable, shared (a variable that `Entity.is_shared`), element, array, value, text,
    routine or label. A variable of any kind has a `name`, and so has a routine.
    """

    at: Located
    kind: str
    type: Type | None = None
    characters: int | None = None
    name: str = ""


class CallSite(NamedTuple):
    """A use of one of the user's routines. `arguments` is None where it is only passed on.

    `step` is the index of the call among its unit's steps.
    """

    at: Located
    name: str
    arguments: tuple[Passed, ...] | None
    result: Type | None = None
    result_characters: int | None = None
    step: int = 0


class HalfUse(NamedTuple):
    """A use of only the first word of an INTEGER variable: how it is used, and the remedy."""

    at: Located
    name: str
    problem: str


class UnitContext:
    """One unit, while it is being lowered and afterwards."""

    def __init__(self, unit: ProgramUnit, settings: Settings, messages: Messages) -> None:
        self.unit, self.settings, self.messages = unit, settings, messages
        self.scope = UnitScope(unit, messages)
        self.builder = Builder(name for statement in unit.statements for name in statement.names)
        self.link = self.builder.cell(self.builder.label("LINK"), 1)
        self.storage = Storage(
            self.scope, self.builder, settings.compress, settings.blocks, settings.checks_areas
        )
        self.statement_functions: dict[str, tree.Assignment] = {}
        self.bindings: dict[str, Value | TextValue] = {}
        """The arguments of the statement function that is being expanded."""
        self.calls: list[CallSite] = []
        self.dummy_calls: list[CallSite] = []
        """The calls of routines that were passed in."""
        self.functions: set[str] = set()
        """The names that have been used as functions."""
        self.first_reads: dict[str, Located] = {}
        self.set_names: set[str] = set()
        self.loop_variables: list[str] = []
        self.loop_ranges: dict[Cell, LoopRange] = {}
        """Of the running loops whose bounds are constant, by their variables' cells."""
        self.half_uses: list[HalfUse] = []
        self.long_texts: set[str] = set()
        """The INTEGERs to which a statement gives more than 4 characters."""
        self.may_be_reentered = False

    def read(self, name: str, at: Located) -> Held:
        """A variable whose value is used here."""
        self.first_reads.setdefault(name, at)
        return self.storage.variable(name, at)

    def written(self, name: str, at: Located) -> Held:
        """A variable that may be given a value here."""
        self.set_names.add(name)
        variable = self.storage.variable(name, at)
        if variable.cell in self.loop_ranges:
            self.loop_ranges[variable.cell].is_sure = False
        return variable

    def is_routine(self, name: str) -> bool:
        """Whether a name has been declared or used as a routine's."""
        entity = self.scope.entities.get(name)
        is_external = entity is not None and entity.role is Role.EXTERNAL
        return is_external or name in self.functions or name in self.statement_functions

    def is_array(self, name: str) -> bool:
        """Whether a name was declared with dimensions."""
        entity = self.scope.entities.get(name)
        return entity is not None and bool(entity.dimensions) and name not in self.bindings


def passed_arguments(
    units: list[UnitContext],
) -> Iterator[tuple[UnitContext, Passed, tuple[UnitContext, str]]]:
    """Each caller and what it passes, with the routine and the name that receive it."""
    entries = {h.name.name: (unit, h) for unit in units for h in unit.unit.entries}
    for unit in units:
        for call in unit.calls:
            if call.name in entries and call.arguments:
                callee, heading = entries[call.name]
                for actual, dummy in zip(call.arguments, heading.arguments, strict=False):
                    if isinstance(dummy, tree.Name):
                        yield unit, actual, (callee, dummy.name)
