"""Storage. This takes a unit's scope and layout, and gives each variable its cell."""

from dataclasses import dataclass
from math import prod

from emulator.compiler.builder import Builder, whole, words_in
from emulator.compiler.steps import Cell, DataRegion, Place, Value, integer, load, word_at
from emulator.fortran import tree
from emulator.fortran.constants import whole_number
from emulator.fortran.layout import Area
from emulator.fortran.messages import Located, StatementError
from emulator.fortran.scope import Entity, Role, UnitScope
from emulator.fortran.types import Type, element_words
from emulator.words.word import MAX_STORE_WORDS


@dataclass
class Dimension:
    """An array's bounds in one dimension. An assumed size has no upper bound and no extent."""

    lower: Value
    upper: Value | None
    extent: Value | None


@dataclass
class Held:
    """A variable of the source. If it is `indirect`, its cell holds its address."""

    name: str
    type: Type
    cell: Cell
    element_words: int
    length: Value  # of CHARACTER
    dimensions: tuple[Dimension, ...] = ()
    indirect: bool = False
    position: int = 0  # the character of its first word at which CHARACTER starts
    area: Cell | None = None  # for checking a dummy's subscripts: see `bounds`
    count: Cell | None = None

    @property
    def elements(self) -> int:
        """How many it has, or 0 if that is not constant."""
        return prod((whole(d.extent) if d.extent else 0) or 0 for d in self.dimensions)

    @property
    def place(self) -> Place:
        """The variable, or its first element."""
        return Place(self.type, self.cell, indirect=self.indirect)


def takes_area(scope: UnitScope, dummy: Entity) -> bool:
    """Whether a dummy argument can have subscripts or substrings."""
    is_variable = dummy.role is Role.VARIABLE
    return is_variable and (bool(dummy.dimensions) or scope.type_of(dummy) is Type.TEXT)


class Storage:
    """One unit's variables. `blocks` has the program's COMMON blocks, and gains this unit's."""

    def __init__(
        self,
        scope: UnitScope,
        builder: Builder,
        compress: bool,
        blocks: dict[str, DataRegion],
        checks_areas: bool,
    ) -> None:
        self.variables: dict[str, Held] = {}
        self.block_starts: dict[str, Cell] = {}
        self._scope, self._builder, self._compress = scope, builder, compress
        self._checks_areas = checks_areas
        self._result: Cell | None = None
        for area in scope.layout(compress).areas:
            entity = scope.entities[area.members[0].name]
            if area.words >= MAX_STORE_WORDS:
                scope.messages.error(
                    entity.at,
                    f"this needs {area.words:,} words, and the largest store has "
                    f"{MAX_STORE_WORDS:,}; make the arrays smaller",
                )
            # A name that has only a type may be a function's, so it waits until it is used.
            if entity.dimensions or entity.is_equivalenced or area.block is not None:
                self._place_area(area, blocks)

    def variable(self, name: str, at: Located) -> Held:
        """The variable of a name, which is made at its first use if it was not laid out."""
        if name not in self.variables:
            entity = self._scope.entity(name, at)
            is_result = entity.role is Role.ENTRY and self._scope.unit.kind == "FUNCTION"
            if entity.role is not Role.VARIABLE and not is_result:
                raise StatementError(
                    at, f"{name} is {entity.role}, not a variable; use another name"
                )
            self.variables[name] = self._scalar_or_dummy(entity, is_result)
        return self.variables[name]

    def address_cell(self, name: str, at: Located) -> Cell:
        """The word that holds a dummy argument's address, be it a variable's or a routine's."""
        entity = self._scope.entity(name, at)
        if name not in self.variables:
            self.variables[name] = self._scalar_or_dummy(entity, is_result=False)
        return self.variables[name].cell

    def _place_area(self, area: Area, blocks: dict[str, DataRegion]) -> None:
        builder, members = self._builder, area.members
        if area.block is not None:
            region = blocks.setdefault(area.block, DataRegion("", 0, False, area.block))
            region.words = max(region.words, area.words)
            self.block_starts[area.block] = Cell(
                builder.label(f"{area.block}_COMMON".lstrip("_")), region
            )
        else:
            is_alone = len(members) == 1
            label = (
                builder.label_of(members[0].name) if is_alone else builder.numbered_label("SHARED")
            )
            is_small = not any(member.dimensions for member in members) and area.words <= 4
            region = builder.cell(label, area.words, is_small).region
        for member in members:
            is_region = area.block is None and len(members) == 1
            label = region.label if is_region else builder.label_of(member.name)
            self.variables[member.name] = Held(
                member.name,
                member.type,
                Cell(label, region, member.offset),
                member.element_words,
                integer(member.characters),
                tuple(Dimension(*map(integer, (a, b, b - a + 1))) for a, b in member.bounds),
                position=member.position,
            )

    def _scalar_or_dummy(self, entity: Entity, is_result: bool) -> Held:
        scope, builder, name = self._scope, self._builder, entity.name
        kind = Type.REAL if entity.role is Role.EXTERNAL else scope.type_of(entity)
        characters = 0 if entity.role is Role.EXTERNAL else scope.length_of(entity)
        words = element_words(kind, characters or 1, self._compress)
        length = self._stored(f"{name}_LENGTH") if characters is None else integer(characters)
        if entity.is_dummy:
            cell = builder.cell(builder.label_of(name), 1)
            last = len(entity.dimensions) - 1
            dimensions = tuple(
                self._dimension(name, lower, upper, is_last=number == last)
                for number, (lower, upper) in enumerate(entity.dimensions)
            )
            dummy = Held(name, kind, cell, words, length, dimensions, indirect=True)
            if self._checks_areas and takes_area(scope, entity):
                dummy.area = builder.cell(builder.label(f"{name}_AREA"), 1)
                if kind is not Type.TEXT:
                    dummy.count = builder.cell(builder.label(f"{name}_COUNT"), 1)
            return dummy
        if is_result:
            # The names of all a function's entries stand for the same words.
            label = builder.label("RESULT") if self._result is None else ""
            self._result = self._result or builder.cell(label, words_in(Type.COMPLEX))
            return Held(name, kind, self._result, words, length, indirect=kind is Type.TEXT)
        cell = builder.cell(builder.label_of(name), words, is_small=words <= 4)
        return Held(name, kind, cell, words, length)

    def _dimension(
        self, name: str, lower: tree.Expression | None, upper: tree.Expression, is_last: bool
    ) -> Dimension:
        """A dummy array's dimension. What is not constant is worked out on entry."""
        first = 1 if lower is None else self._constant(lower)
        low = self._stored(f"{name}_LOW") if first is None else integer(first)
        if isinstance(upper, tree.Star):
            if not is_last:
                raise StatementError(upper.at, "only the last bound can be *; give this one")
            return Dimension(low, None, None)
        last = self._constant(upper)
        high = self._stored(f"{name}_HIGH") if last is None else integer(last)
        if first is not None and last is not None:
            if last < first:
                raise StatementError(upper.at, f"{name} has no elements; raise this bound")
            return Dimension(low, high, integer(last - first + 1))
        return Dimension(low, high, high if first == 1 else self._stored(f"{name}_EXTENT"))

    def _constant(self, bound: tree.Expression) -> int | None:
        try:
            return whole_number(bound, self._scope.constants)
        except StatementError:
            return None

    def _stored(self, label: str) -> Value:
        return load(word_at(self._builder.cell(self._builder.label(label), 1)))
