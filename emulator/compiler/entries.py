"""The ways into and out of a subprogram: its heading, ENTRY and RETURN."""

from collections.abc import Iterator

from emulator.compiler.builder import LIBRARY_PREFIX
from emulator.compiler.calls import CallLowering
from emulator.compiler.steps import (
    LENGTHS,
    MAX_ARGUMENTS,
    TEXT_RESULT,
    Enter,
    Jump,
    Leave,
    Load,
    Put,
    Switch,
    Target,
    Value,
    integer,
    load,
    word_at,
)
from emulator.compiler.storage import Held
from emulator.fortran import tree
from emulator.fortran.messages import StatementError
from emulator.fortran.types import Type


class Entries:
    """Lowers the entries and the returns of one unit."""

    def __init__(self, lowering: CallLowering) -> None:
        self._lowering, self._builder = lowering, lowering.builder
        self._context = lowering.context
        self._headings = self._context.unit.entries
        # With several entries, RETURN must know which was used: they differ in their arguments.
        self._way_in = self._builder.variable("ENTERED") if len(self._headings) > 1 else None

    def enter(self, heading: tree.Heading) -> None:
        """A heading or an ENTRY: fetch the arguments, and work out adjustable bounds."""
        context, builder, name = self._context, self._builder, heading.name
        if context.unit.kind not in ("SUBROUTINE", "FUNCTION"):
            if heading.kind == "ENTRY":
                raise StatementError(name.at, "ENTRY belongs in a SUBROUTINE or FUNCTION; move it")
            return
        if name.name.startswith(LIBRARY_PREFIX) and not context.settings.is_library:
            raise StatementError(name.at, "names that start with F_ are the library's; rename it")
        dummies = dummies_of(heading)
        if len(dummies) > MAX_ARGUMENTS:
            raise StatementError(
                name.at, f"a routine takes up to {MAX_ARGUMENTS} arguments; put some in COMMON"
            )
        body = builder.numbered_label("G") if heading.kind == "ENTRY" else None
        if body:
            builder.add(Jump(body))
        cells = tuple(context.storage.address_cell(dummy.name, dummy.at) for dummy in dummies)
        builder.add(Enter(name.name, cells))
        if self._way_in:
            number = self._headings.index(heading) + 1
            builder.add(Put(self._way_in, integer(number)))
        variables = [context.storage.variables[dummy.name] for dummy in dummies]
        for number, variable in enumerate(variables):
            self._keep(variable.length, load(word_at(LENGTHS, number)))
            is_passed = name.name in context.settings.takes_areas
            self._lowering.bounds.receive(variable, number, is_passed)
        if context.unit.kind == "FUNCTION":
            self._find_text_result()
        for variable in variables:
            if variable.area:
                self._lowering.bounds.check_length(variable)
            self._adjust(variable)
        if body:
            builder.add(Target(body))

    def leave(self, choice: tree.Expression | None) -> None:
        """RETURN, perhaps with the number of a label that the caller passed."""
        builder, is_function = self._builder, self._context.unit.kind == "FUNCTION"
        if choice and is_function:
            raise StatementError(
                choice.at, f"a FUNCTION gives its value by assigning to {self._context.unit.name}"
            )
        chosen = builder.operand(self._lowering.whole_number(choice)) if choice else integer(0)
        labels = [builder.numbered_label("G") for _ in self._headings] if self._way_in else []
        if self._way_in:
            builder.add(Switch(load(self._way_in), tuple(labels)))
        for number, heading in enumerate(self._headings):
            if labels:
                builder.add(Target(labels[number]))
            result: Value | None = None
            if is_function and self._result(heading).type is not Type.TEXT:
                result = load(self._result(heading).place)
            elif len(dummies_of(heading)) < len(heading.arguments):
                result = chosen
            builder.add(Leave(len(dummies_of(heading)), result))

    def _result(self, heading: tree.Heading) -> Held:
        return self._context.storage.variable(heading.name.name, heading.name.at)

    def _find_text_result(self) -> None:
        """The caller of a CHARACTER function says where its result is to go."""
        for result in map(self._result, self._headings):
            if result.type is Type.TEXT:
                self._builder.add(Put(word_at(result.cell), load(word_at(TEXT_RESULT))))
                self._keep(result.length, load(word_at(TEXT_RESULT, 1)))

    def _adjust(self, array: Held) -> None:
        builder, declared = self._builder, self._context.scope.entities[array.name].dimensions
        for dimension, (lower, upper) in zip(array.dimensions, declared, strict=True):
            for kept, written in ((dimension.lower, lower), (dimension.upper, upper)):
                if isinstance(kept, Load) and written:
                    self._check_bound(array.name, written)
                    self._keep(kept, self._lowering.whole_number(written))
            if dimension.upper and dimension.extent is not dimension.upper:
                span = builder.operation("-", dimension.upper, dimension.lower)
                self._keep(dimension.extent, builder.operation("+", span, integer(1)))

    def _check_bound(self, array: str, bound: tree.Expression) -> None:
        scope = self._context.scope
        for name in _names_in(bound):
            entity = scope.entity(name.name, name.at)
            if not (entity.is_dummy or entity.block is not None or name.name in scope.constants):
                raise StatementError(
                    name.at,
                    f"{name.name} has no value when {array} is passed in; "
                    "make it an argument, a PARAMETER or part of COMMON",
                )

    def _keep(self, kept: Value | None, value: Value) -> None:
        """Set a bound or a length, unless it is a constant."""
        if isinstance(kept, Load):
            self._builder.put(kept.place, value)


def dummies_of(heading: tree.Heading) -> list[tree.Name]:
    """The arguments that have an address, which are all but the alternate returns."""
    return [argument for argument in heading.arguments if isinstance(argument, tree.Name)]


def _names_in(expression: tree.Expression) -> Iterator[tree.Name]:
    if isinstance(expression, tree.Name):
        yield expression
    elif isinstance(expression, tree.Unary):
        yield from _names_in(expression.operand)
    elif isinstance(expression, tree.Binary):
        yield from _names_in(expression.left)
        yield from _names_in(expression.right)
