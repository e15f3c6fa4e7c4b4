"""Arguments. This takes those of a call, and gives the address that is passed for each."""

from emulator.compiler import texts
from emulator.compiler.builder import whole
from emulator.compiler.context import CallSite, Passed, TextValue
from emulator.compiler.expressions import ExpressionLowering, Lowered
from emulator.compiler.intrinsics import (
    INTRINSICS,
    SPECIFICS,
)
from emulator.compiler.steps import (
    AREAS,
    MAX_ARGUMENTS,
    AddressOf,
    Place,
    Put,
    Value,
    load,
    word_at,
)
from emulator.fortran import tree
from emulator.fortran.constants import Constant
from emulator.fortran.messages import StatementError
from emulator.fortran.scope import Role, named
from emulator.fortran.types import Type, element_words
from emulator.words.characters import CHARACTERS_PER_WORD


class ArgumentLowering(ExpressionLowering):
    """Lowers arguments, which may be values, variables, labels or the names of routines."""

    def _arguments(
        self, call: tree.Applied, areas: dict[int, bool]
    ) -> tuple[tuple[Value, ...], tuple[Passed, ...]]:
        """The arguments' addresses. Lengths and `areas` are set last, after any inner calls."""
        if len(call.arguments) > MAX_ARGUMENTS:
            raise StatementError(
                call.at, f"a routine takes up to {MAX_ARGUMENTS} arguments; put some in COMMON"
            )
        found, number = [], 0
        for argument in call.arguments:
            found.append(self._argument(argument, areas.get(number, False)))
            number += not isinstance(argument, tree.LabelReference)
        addresses: list[Value] = []
        for address, passed in found:
            if address and len(addresses) in areas:
                self.builder.add(Put(word_at(AREAS, len(addresses)), self._area(address, passed)))
            if isinstance(address, TextValue):
                texts.pass_length(self.builder, len(addresses), address.length)
                addresses.append(texts.pointer_to(address))
            elif address:
                addresses.append(address)
        return tuple(addresses), tuple(passed for _, passed in found)

    def _area(self, address: Lowered, passed: Passed) -> Value:
        """The area of a variable, or of the temporary that holds a number."""
        if passed.kind == "value" and isinstance(address, AddressOf):
            assert isinstance(address.target, Place)
            cell = address.target.cell
            return self.bounds.area_from(cell, 0, cell.region.words * CHARACTERS_PER_WORD)
        return self.bounds.area_of(self.context.storage.variables.get(passed.name))

    def _argument(self, argument: tree.Expression, is_array: bool) -> tuple[Lowered | None, Passed]:
        context, at = self.context, argument.at
        if isinstance(argument, tree.LabelReference):
            return None, Passed(at, "label")
        if isinstance(argument, tree.Name) and (routine := self._routine_address(argument)):
            return routine, Passed(at, "routine", name=argument.name)
        if kind := self._kind_of_reference(argument):
            found = self.reference(argument, is_written=True, starts_array=is_array)
            name = named(argument).name
            if isinstance(found, TextValue):
                return found, Passed(at, kind, Type.TEXT, whole(found.length), name)
            if kind == "variable" and self._has_neighbours(named(argument)):
                kind = "shared"
            return AddressOf(found), Passed(at, kind, found.type, name=name)
        value = self.lower(argument)
        if isinstance(value, TextValue) or value.type is Type.TEXT:
            text = self.as_text(value, at)
            kind = "value" if isinstance(value, TextValue) else "text"
            return text, Passed(at, kind, Type.TEXT, whole(text.length))
        if context.settings.is_library and isinstance(value, Constant):
            return AddressOf(value), Passed(at, "value", value.type)
        # A user's routine gets a copy of a constant, so that it cannot change it for everyone.
        words = element_words(value.type, 0, context.settings.compress)
        return AddressOf(self.builder.saved_in(words, value)), Passed(at, "value", value.type)

    def _has_neighbours(self, variable: tree.Name | tree.Applied) -> bool:
        """Whether the words after a variable may be meant to go with it, as in COMMON."""
        return self.context.scope.entities[variable.name].is_shared

    def _kind_of_reference(self, argument: tree.Expression) -> str | None:
        """variable, element or array, if an argument is something that a routine may change."""
        context = self.context
        base = argument.whole if isinstance(argument, tree.Substring) else argument
        if isinstance(base, tree.Applied):
            return "element" if context.is_array(base.name) else None
        if not isinstance(base, tree.Name):
            return None
        if base.name in context.bindings or base.name in context.scope.constants:
            return None
        if context.is_routine(base.name):
            raise StatementError(
                base.at, f"to pass the function {base.name}, declare it EXTERNAL or INTRINSIC"
            )
        return "array" if context.is_array(base.name) else "variable"

    def _routine_address(self, name: tree.Name) -> Value | None:
        """The address of a routine that is passed as an argument; None if the name is not one."""
        context = self.context
        entity = context.scope.entities.get(name.name)
        if entity is None or name.name in context.bindings:
            return None
        if entity.is_dummy and context.is_routine(name.name):
            return load(word_at(context.storage.address_cell(name.name, name.at)))
        if entity.role not in (Role.EXTERNAL, Role.INTRINSIC):
            return None
        if not self._is_intrinsic(name):
            context.calls.append(CallSite(name.at, name.name, None))
            return AddressOf(name.name)
        specific = SPECIFICS.get(name.name)
        if not (specific and specific.arguments) and name.name not in ("LEN", "INDEX"):
            raise StatementError(
                name.at, f"{name.name} cannot be an argument; pass a FUNCTION of yours that uses it"
            )
        return AddressOf(f"F_{name.name}")

    def _is_defined(self, name: str) -> bool:
        settings = self.context.settings
        return name in settings.fortran_routines or name in settings.plan_routines

    def _is_intrinsic(self, call: tree.Applied | tree.Name) -> bool:
        entity, name = self.context.scope.entity(call.name, call.at), call.name
        if entity.role is Role.INTRINSIC and name not in INTRINSICS:
            raise StatementError(call.at, f"{name} is not an intrinsic function; make it EXTERNAL")
        if name not in INTRINSICS or entity.is_dummy or entity.role is Role.ENTRY:
            return False
        if entity.role is Role.INTRINSIC or not self._is_defined(name):
            return True
        # In FORTRAN 66 a program's own function takes the place of the library's.
        is_standard = name not in ("IMAG", "DFLOAT")
        if entity.role is Role.EXTERNAL or self.context.settings.is_1900 or not is_standard:
            return False
        self.messages.warn(
            call.at, f"this is the intrinsic {name}; to call your own, declare EXTERNAL {name}"
        )
        return True
