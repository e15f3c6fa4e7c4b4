"""A unit's scope. This takes its declarations, and gives what each name means and its storage."""

from dataclasses import dataclass
from enum import StrEnum

from emulator.errors import DeclarationError
from emulator.fortran import tree
from emulator.fortran.constants import (
    MAX_TEXT_LENGTH,
    Constant,
    converted,
    evaluate,
    type_name,
    whole_number,
)
from emulator.fortran.declarations import MAX_DIMENSIONS
from emulator.fortran.layout import Layout, lay_out
from emulator.fortran.messages import Located, Messages, StatementError, suggestion
from emulator.fortran.symbols import Equivalence, Symbol, SymbolTable
from emulator.fortran.types import Type, implicit_type
from emulator.fortran.units import ProgramUnit

Dimensions = tuple[tuple[tree.Expression | None, tree.Expression], ...]

# The lengths in bytes that keep their sizes beside each other, and the machine's type for each.
_BYTE_TYPES = {
    (Type.INTEGER, 4): Type.INTEGER,
    (Type.LOGICAL, 4): Type.LOGICAL,
    (Type.REAL, 4): Type.REAL,
    (Type.REAL, 8): Type.DOUBLE_PRECISION,
    (Type.COMPLEX, 8): Type.COMPLEX,
}
# The plain type holds all the values of these, but takes more room.
_SHORT_TYPES = {(kind, length) for kind in (Type.INTEGER, Type.LOGICAL) for length in (1, 2)}


class Role(StrEnum):
    """What a name stands for. A name that is only given a type may yet be used as a function."""

    VARIABLE = "a variable"
    CONSTANT = "a PARAMETER"
    EXTERNAL = "EXTERNAL"
    INTRINSIC = "INTRINSIC"
    ENTRY = "the name of this routine"


@dataclass
class Entity:
    """All that a unit declares about one name."""

    name: str
    at: Located
    role: Role = Role.VARIABLE
    declared_type: tree.TypeName | None = None
    dimensions: Dimensions = ()
    block: str | None = None
    is_dummy: bool = False
    is_equivalenced: bool = False

    @property
    def is_shared(self) -> bool:
        """Whether its words can be reached by another name, here or in another unit."""
        return self.is_dummy or self.block is not None or self.is_equivalenced


class UnitScope:
    """The names of one unit. Errors in its declarations go to `messages`."""

    def __init__(self, unit: ProgramUnit, messages: Messages) -> None:
        self.unit, self.messages = unit, messages
        self.entities: dict[str, Entity] = {}
        self.constants: dict[str, Constant] = {}
        self.byte_lengths: list[Located] = []
        """Where a type has a length in bytes, as in INTEGER*2, which this machine lacks."""
        self._implicit: dict[str, tree.TypeName] = {}
        self._needs_declarations = False
        self._blocks: dict[str, list[str]] = {}
        self._equivalences: list[tuple[tree.Expression, ...]] = []
        for statement in unit.statements:
            with messages.catching(statement):
                self._declare(statement.action)

    def entity(self, name: str, at: Located) -> Entity:
        """The entry for a name, made at its first mention."""
        if name not in self.entities:
            self.entities[name] = Entity(name, at)
        return self.entities[name]

    def type_of(self, entity: Entity) -> Type:
        """A name's type: as declared, or by its first letter."""
        declared = self._type_name(entity)
        if declared:
            return declared.type
        if self._needs_declarations:
            typed = [other.name for other in self.entities.values() if other.declared_type]
            remedy = suggestion(entity.name, typed, "declare it")
            self.messages.error(
                entity.at, f"{entity.name} has no type under IMPLICIT NONE; {remedy}"
            )
        return implicit_type(entity.name)

    def length_of(self, entity: Entity) -> int | None:
        """The characters in a CHARACTER name; None for `*(*)`, and 0 for any other type."""
        declared = self._type_name(entity)
        if not declared or declared.type is not Type.TEXT:
            return 0
        if isinstance(declared.length, tree.Star):
            return None
        length = whole_number(declared.length, self.constants) if declared.length else 1
        if declared.length and not 1 <= length <= MAX_TEXT_LENGTH:
            raise StatementError(declared.length.at, f"make the length 1 to {MAX_TEXT_LENGTH:,}")
        return length

    def layout(self, compress: bool) -> Layout:
        """Where the declared variables lie, apart from the dummy arguments."""
        table = SymbolTable(compress=compress)
        for entity in self.entities.values():
            if entity.role is Role.VARIABLE and not entity.is_dummy:
                table.symbols[entity.name] = Symbol(entity.name, str(entity.at.spot()))
                with self.messages.catching(entity.at):
                    self._describe(entity, table.symbols[entity.name])
        for block, names in self._blocks.items():
            table.blocks[block] = [name for name in names if name in table.symbols]
        places = {str(entity.at.spot()): entity.at for entity in self.entities.values()}
        for group in self._equivalences:
            with self.messages.catching(group[0].at):
                table.equivalences.append(self._equivalence(group, table))
                places[table.equivalences[-1].where] = group[0].at
        try:
            return lay_out(table)
        except DeclarationError as error:
            where = next(place for place in places if str(error).startswith(f"{place}: "))
            raise StatementError(places[where], str(error).removeprefix(f"{where}: ")) from None

    def _type_name(self, entity: Entity) -> tree.TypeName | None:
        return entity.declared_type or self._implicit.get(entity.name[0])

    def _declare(self, action: tree.Action) -> None:
        match action:
            case tree.Heading():
                self._heading(action)
            case tree.Declare(declared, items):
                for item in items:
                    self._item(item, declared)
            case tree.Common():
                self._common(action)
            case tree.Equivalences(groups):
                for group in groups:
                    self._overlay(group)
            case tree.Implicit():
                self._implicit_types(action)
            case tree.Parameters(values):
                for name, value in values:
                    self._parameter(name, value)
            case tree.Routines(keyword, names):
                for name in names:
                    self._give_role(name, Role(keyword))

    def _implicit_types(self, statement: tree.Implicit) -> None:
        self._needs_declarations |= not statement.rules
        for declared, letters in statement.rules:
            self._implicit |= dict.fromkeys(letters, self._plain_type(declared))

    def _heading(self, heading: tree.Heading) -> None:
        if self.unit.kind in ("SUBROUTINE", "FUNCTION"):
            entity = self._give_role(heading.name, Role.ENTRY)
            if heading.type:
                entity.declared_type = self._plain_type(heading.type)
        names = [argument for argument in heading.arguments if isinstance(argument, tree.Name)]
        for index, (at, name) in enumerate(names):
            entity = self.entity(name, at)
            is_taken = entity.role not in (Role.VARIABLE, Role.EXTERNAL) or entity.block is not None
            if is_taken or any(earlier.name == name for earlier in names[:index]):
                self.messages.error(
                    at, f"{name} is already in use; give this argument its own name"
                )
            else:
                entity.is_dummy = True

    def _item(self, item: tree.Declarator, declared: tree.TypeName | None) -> Entity:
        entity = self.entity(item.name, item.at)
        if declared and entity.declared_type:
            known = type_name(entity.declared_type.type)
            self.messages.error(item.at, f"{item.name} is already {known}; declare it once")
        elif declared:
            declared = declared._replace(length=item.length or declared.length)
            entity.declared_type = self._plain_type(declared)
            if item.name in self.constants:
                self._retype_constant(entity, item)
        elif item.length:
            raise StatementError(
                item.length.at, "a length belongs in a CHARACTER statement; move it"
            )
        if not item.dimensions:
            return entity
        if entity.dimensions:
            self.messages.error(item.at, f"{item.name} already has dimensions; give them once")
        elif entity.role is not Role.VARIABLE:
            self.messages.error(item.at, f"{item.name} is {entity.role}, so it cannot be an array")
        elif len(item.dimensions) > MAX_DIMENSIONS:
            raise StatementError(
                item.at, f"{item.name} has over {MAX_DIMENSIONS} dimensions; use fewer"
            )
        else:
            entity.dimensions, entity.at = item.dimensions, item.at
        return entity

    def _retype_constant(self, entity: Entity, item: tree.Declarator) -> None:
        if self.constants[item.name].type is not self.type_of(entity):
            raise StatementError(
                item.at, f"give {item.name} its type before its PARAMETER statement"
            )

    def _plain_type(self, declared: tree.TypeName) -> tree.TypeName:
        """The machine's type for one that may have a length in bytes. An odd length is kept."""
        if declared.type is Type.TEXT or declared.length is None:
            return declared
        at, length = declared.length.at, whole_number(declared.length, self.constants)
        self.byte_lengths.append(at)
        self.messages.extension(at, "lengths in bytes")
        if kind := _BYTE_TYPES.get((declared.type, length)):
            return tree.TypeName(kind, None)
        written = f"{declared.type}*{length}"
        if (declared.type, length) in _SHORT_TYPES:
            self.messages.warn(
                at, f"this machine has no bytes, so {written} is taken as {declared.type}"
            )
        else:
            widest = Type.DOUBLE_PRECISION if declared.type is Type.REAL else declared.type
            self.messages.error(
                at, f"this machine has no {written}; write {widest}, if that will do"
            )
        return declared

    def _common(self, statement: tree.Common) -> None:
        for block, items in statement.blocks:
            for item in items:
                entity = self._item(item, None)
                if entity.block is not None:
                    problem = f"is already in COMMON /{entity.block}/; list it once"
                elif entity.is_dummy or entity.role is not Role.VARIABLE:
                    what = "an argument" if entity.is_dummy else entity.role
                    problem = f"is {what}, so it cannot be in COMMON; rename one of them"
                else:
                    entity.block = block
                    self._blocks.setdefault(block, []).append(item.name)
                    continue
                self.messages.error(item.at, f"{item.name} {problem}")

    def _overlay(self, group: tuple[tree.Expression, ...]) -> None:
        if len(group) < 2:
            raise StatementError(group[0].at, "EQUIVALENCE needs two or more names in each bracket")
        for element in group:
            self.entity(named(element).name, element.at).is_equivalenced = True
        self._equivalences.append(group)

    def _parameter(self, name: tree.Name, expression: tree.Expression) -> None:
        entity = self._give_role(name, Role.CONSTANT)
        kind = self.type_of(entity)
        try:
            value = converted(evaluate(expression, self.constants), kind, expression.at)
        except StatementError:
            entity.role = Role.VARIABLE
            raise
        if kind is Type.TEXT and (length := self.length_of(entity)):
            value = Constant(kind, value.value[:length].ljust(length))
        self.constants[name.name] = value

    def _give_role(self, name: tree.Name, role: Role) -> Entity:
        entity = self.entity(name.name, name.at)
        has_storage = entity.dimensions or entity.block is not None
        if entity.role is not Role.VARIABLE or has_storage:
            raise StatementError(
                name.at, f"{name.name} is already {entity.role}; rename one of them"
            )
        if entity.is_dummy and role is not Role.EXTERNAL:
            raise StatementError(name.at, f"{name.name} is already an argument; rename one of them")
        entity.role = role
        return entity

    def _describe(self, entity: Entity, symbol: Symbol) -> None:
        """Fill in what the layout needs to know of a variable."""
        symbol.type, symbol.block = self.type_of(entity), entity.block
        # These two stand if an error follows, so that the rest can still be laid out.
        symbol.characters = 1 if symbol.type is Type.TEXT else 0
        symbol.dimensions = (1,) * len(entity.dimensions)
        length = self.length_of(entity)
        if length is None:
            raise StatementError(entity.at, f"{entity.name} is no argument, so give it a length")
        bounds = []
        for lower, upper in entity.dimensions:
            first = whole_number(lower, self.constants) if lower else 1
            bounds.append((first, whole_number(upper, self.constants)))
            if bounds[-1][1] < first:
                raise StatementError(upper.at, f"{entity.name} has no elements; raise this bound")
        symbol.characters = length
        symbol.dimensions = tuple(last - first + 1 for first, last in bounds)
        symbol.lower_bounds = tuple(first for first, _ in bounds)

    def _equivalence(self, group: tuple[tree.Expression, ...], table: SymbolTable) -> Equivalence:
        elements, characters = [], []
        for element in group:
            whole = named(element)
            if whole.name not in table.symbols:
                raise StatementError(
                    element.at, f"{whole.name} has no storage in this unit; leave it out"
                )
            declared = self._type_name(self.entities[whole.name])
            if declared and declared.length and declared.type is not Type.TEXT:
                raise StatementError(
                    element.at,
                    f"{whole.name} has a length in bytes, which this machine lacks, so it would "
                    f"overlay other words than were meant; declare it as plain {declared.type}, "
                    "and check the EQUIVALENCE",
                )
            subscripts = whole.arguments if isinstance(whole, tree.Applied) else ()
            elements.append(
                (whole.name, tuple(whole_number(s, self.constants) for s in subscripts))
            )
            first = element.first if isinstance(element, tree.Substring) else None
            characters.append(whole_number(first, self.constants) - 1 if first else 0)
        return Equivalence(tuple(elements), str(group[0].at.spot()), tuple(characters))


def named(reference: tree.Expression) -> tree.Name | tree.Applied:
    """The variable or the element that a reference names, without any substring."""
    whole = reference.whole if isinstance(reference, tree.Substring) else reference
    if not isinstance(whole, tree.Name | tree.Applied):
        raise StatementError(
            reference.at, "this cannot take a value; name a variable or an element"
        )
    return whole
