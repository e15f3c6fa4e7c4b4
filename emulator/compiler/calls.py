"""Calls. This takes a name and its arguments, finds what kind of routine it is, and calls it."""

from emulator.compiler import references, texts
from emulator.compiler.arguments import ArgumentLowering
from emulator.compiler.builder import whole
from emulator.compiler.context import CallSite, Passed, TextValue, UnitContext
from emulator.compiler.expressions import OPPOSITES, Lowered
from emulator.compiler.intrinsics import (
    TEXT_FUNCTIONS,
    check_argument_count,
    intrinsic_value,
    note_if_later,
)
from emulator.compiler.steps import (
    TEXT_RESULT,
    AddressOf,
    Applying,
    Branch,
    Call,
    Place,
    Put,
    Value,
    integer,
    load,
    word_at,
)
from emulator.fortran import tree
from emulator.fortran.messages import StatementError
from emulator.fortran.scope import Role
from emulator.fortran.types import Type
from emulator.words.characters import CHARACTERS_PER_WORD

MAX_EXPANSIONS = 1000
"""Of statement functions, in one statement."""

# The subroutines of FORTRAN 1900's library. `I` is an INTEGER, `A` an array, `T` text, and
# `.` anything.
LIBRARY_SUBROUTINES = {
    "COPY": ("I.I.I", "N, A, I, B, J"),
    "COMP": ("I.I.I", "N, A, I, B, J"),
    "COPY8": ("..", "A, B"),
    "COMP8": ("..I", "A, B, K"),
    "GIVEUP": ("T", "'REASON; REMEDY'"),
    "USEFILE": ("I.II", "CHANNEL, NAME, GENERATION, LENGTH"),
    "CREATEFILE": ("I.II", "CHANNEL, NAME, GENERATION, BLOCKS"),
    "GETARRAY": ("IIA", "CHANNEL, K, ARRAY"),
    "PUTARRAY": ("IIA", "CHANNEL, K, ARRAY"),
    "GETPART": ("II..", "CHANNEL, K, FIRST, LAST"),
    "PUTPART": ("II..", "CHANNEL, K, FIRST, LAST"),
}
_LEXICAL = {"LGE": "GE", "LGT": "GT", "LLE": "LE", "LLT": "LT"}


class CallLowering(ArgumentLowering):
    """Lowers the expressions and the calls of one unit."""

    def __init__(self, context: UnitContext) -> None:
        super().__init__(context)
        self.expansions = 0
        self._expanding: list[str] = []

    def function_value(self, call: tree.Applied) -> Lowered:
        """A statement function's value, an intrinsic's, or that of one of the user's functions."""
        context, name = self.context, call.name
        if name in context.statement_functions:
            return self._expand(context.statement_functions[name], call)
        entity = context.scope.entity(name, call.at)
        is_variable = name in context.storage.variables and not entity.is_dummy
        if is_variable or name in context.bindings or entity.role is Role.CONSTANT:
            raise StatementError(
                call.at, f"{name} is not an array or a function; declare it with its dimensions"
            )
        context.functions.add(name)
        if self._is_intrinsic(call):
            return self._intrinsic(call)
        kind = context.scope.type_of(entity)
        if kind is not Type.TEXT:
            result = self.builder.temporary(kind)
            self._call_routine(call, kind, result)
            return load(result)
        length = context.scope.length_of(entity)
        if length is None:
            raise StatementError(call.at, f"the length of {name}'s result is not known; declare it")
        text = texts.buffer(self.builder, length)
        self._call_routine(call, kind, None, text)
        return text

    def call_subroutine(self, call: tree.Applied, choice: Place | None) -> None:
        """CALL. If there are labels among its arguments, `choice` takes the one that it chose."""
        context = self.context
        entity = context.scope.entity(call.name, call.at)
        if call.name in context.storage.variables and not entity.is_dummy:
            raise StatementError(call.at, f"{call.name} is a variable, so it cannot be called")
        if self._is_defined(call.name) or entity.is_dummy:
            self._call_routine(call, None, choice)
        elif call.name in LIBRARY_SUBROUTINES:
            self._call_library(call)
        elif call.name == "EXIT" and not call.arguments:
            texts.call_with_text(self.builder, "F_STOP", "")
        else:
            self._call_routine(call, None, choice)

    def _intrinsic(self, call: tree.Applied) -> Lowered:
        note_if_later(call.name, call.at, self.messages)
        if call.name in TEXT_FUNCTIONS:
            return self._text_intrinsic(call)
        arguments = [self.number(argument) for argument in call.arguments]
        return intrinsic_value(self.builder, call.name, arguments, call.at, self.messages)

    def _text_intrinsic(self, call: tree.Applied) -> Lowered:
        builder, name = self.builder, call.name
        count = 1 if name in ("LEN", "ICHAR", "CHAR") else 2
        check_argument_count(name, count, len(call.arguments), call.at)
        if name == "CHAR":
            code, result = self.whole_number(call.arguments[0]), texts.buffer(builder, 1)
            builder.call("F_TEXT_CHARACTER", result.start, code)
            return result
        if name == "LEN":
            return self._length(call.arguments[0])
        first, *others = (self.text(argument) for argument in call.arguments)
        if name == "ICHAR":
            return builder.function("F_TEXT_CODE", Type.INTEGER, first.start)
        if name == "INDEX":
            return builder.function("F_TEXT_INDEX", Type.INTEGER, *first, *others[0])
        order = builder.function("F_TEXT_LEXICAL", Type.INTEGER, *first, *others[0])
        fails = OPPOSITES[_LEXICAL[name]]
        return builder.truth(
            lambda false: builder.add(Branch(order, integer(0), ((fails, false),)))
        )

    def _length(self, text: tree.Expression) -> Value:
        """LEN does not look at the text, so that does not count as a use of its value."""
        reads_before = dict(self.context.first_reads)
        length = self.text(text).length
        self.context.first_reads = reads_before
        return length

    def _expand(self, definition: tree.Assignment, call: tree.Applied) -> Lowered:
        """A statement function is written out in full wherever it is used."""
        context = self.context
        assert isinstance(definition.target, tree.Applied)
        dummies = [name for name in definition.target.arguments if isinstance(name, tree.Name)]
        self.expansions += 1
        if call.name in self._expanding or self.expansions > MAX_EXPANSIONS:
            raise StatementError(
                call.at, f"{call.name} uses itself, or too many others; make it a FUNCTION"
            )
        if len(call.arguments) != len(dummies):
            raise StatementError(
                call.at, f"{call.name} has {len(dummies)} arguments where it is defined; match them"
            )
        bindings = {
            dummy.name: self._as_declared(dummy, actual)
            for dummy, actual in zip(dummies, call.arguments, strict=True)
        }
        outer, context.bindings = context.bindings, bindings
        self._expanding.append(call.name)
        try:
            return self._as_declared(tree.Name(definition.target.at, call.name), definition.value)
        finally:
            context.bindings = outer
            self._expanding.pop()

    def _as_declared(self, name: tree.Name, expression: tree.Expression) -> Lowered:
        """An expression's value, with the type and the length that a name is declared to have."""
        scope = self.context.scope
        entity = scope.entity(name.name, name.at)
        kind = scope.type_of(entity)
        if kind is not Type.TEXT:
            value = self.as_type(self.lower(expression), kind, expression.at)
            return self.builder.operand(value)
        text = texts.buffer(self.builder, scope.length_of(entity) or 1)
        texts.move(self.builder, text, self.text(expression))
        return text

    def _call_routine(
        self,
        call: tree.Applied,
        kind: Type | None,
        result: Place | None,
        text_result: TextValue | None = None,
    ) -> None:
        context, builder = self.context, self.builder
        is_dummy = context.scope.entity(call.name, call.at).is_dummy
        areas = context.settings.takes_areas.get(None if is_dummy else call.name, {})
        addresses, passed = self._arguments(call, areas)
        if kind and any(argument.kind == "label" for argument in passed):
            raise StatementError(call.at, "only a subroutine can take a label; remove it")
        if text_result:
            builder.add(Put(word_at(TEXT_RESULT), texts.pointer_to(text_result)))
            builder.add(Put(word_at(TEXT_RESULT, 1), text_result.length))
        routine: str | Place = call.name
        characters = whole(text_result.length) if text_result else None
        site = CallSite(call.at, call.name, passed, kind, characters, len(builder.steps))
        if is_dummy:
            routine = word_at(context.storage.address_cell(call.name, call.at))
            context.functions.add(call.name)
            context.dummy_calls.append(site)
        else:
            context.calls.append(site)
        is_fortran = isinstance(routine, str) and routine in context.settings.fortran_routines
        builder.add(Call(routine, addresses, result, may_overflow=not is_fortran))

    def _call_library(self, call: tree.Applied) -> None:
        pattern, usage = LIBRARY_SUBROUTINES[call.name]
        addresses, passed = self._arguments(call, {})
        if len(passed) != len(pattern) or not all(map(_fits, passed, pattern)):
            types = ", with INTEGERs for its counts and places" if "I" in pattern else ""
            raise StatementError(call.at, f"write this as CALL {call.name}({usage}){types}")
        if call.name.endswith("FILE") and passed[1].type is not Type.TEXT:
            characters = self.builder.operation(
                "*", self._words(call.arguments[1], True), integer(CHARACTERS_PER_WORD)
            )
            texts.pass_length(self.builder, 1, characters)
        if call.name.endswith(("ARRAY", "PART")):
            words = self._words(call.arguments[2], whole_array=call.name.endswith("ARRAY"))
            addresses += (self.builder.address(words),)
        if call.name.startswith(("COPY", "COMP")) and self.context.settings.checks_areas:
            self._check_characters(call.name, addresses, passed)
        self.builder.add(Call(f"F_{call.name}", addresses))

    def _check_characters(
        self, routine: str, addresses: tuple[Value, ...], passed: tuple[Passed, ...]
    ) -> None:
        """The characters that COPY, COMP, COPY8 or COMP8 takes must lie within their variables."""
        builder, has_count = self.builder, not routine.endswith("8")
        for number in (1, 3) if has_count else (0, 1):
            variable = self._variable_with_area(passed[number].name)
            if variable is None:
                continue
            first: Value = integer(1)
            last: Value = integer(8)
            if has_count:
                first, count = _value_at(addresses[number + 1]), _value_at(addresses[0])
                last = builder.operation("+", builder.operation("-", first, integer(1)), count)
            start = Applying(Type.INTEGER, "NUMBER", addresses[number])
            self.bounds.check_characters(variable, start, first, last)

    def _words(self, expression: tree.Expression, whole_array: bool) -> Value:
        """The words in a numeric variable's element, or in all of an array that is named alone."""
        is_variable = isinstance(expression, tree.Name) or (
            isinstance(expression, tree.Applied) and self.context.is_array(expression.name)
        )
        name = expression.name if isinstance(expression, tree.Name | tree.Applied) else ""
        variable = self.context.storage.variable(name, expression.at) if is_variable else None
        if variable is None or variable.type is Type.TEXT:
            raise StatementError(expression.at, "name a variable or an array of numbers here")
        words = integer(variable.element_words)
        if not (whole_array and isinstance(expression, tree.Name)):
            return words
        count = references.element_count(self.builder, self.bounds, variable, expression.at)
        return self.builder.operation("*", count, words)


def _value_at(address: Value) -> Value:
    """The INTEGER that an argument passes."""
    assert isinstance(address, AddressOf)
    assert isinstance(address.target, Place)
    return load(address.target)


def _fits(argument: Passed, letter: str) -> bool:
    """Whether an argument suits a letter of a pattern in `LIBRARY_SUBROUTINES`."""
    if letter == "I":
        return argument.type is Type.INTEGER
    if letter == "A":
        return argument.kind == "array"
    if letter == "T":
        return argument.type is Type.TEXT
    return argument.type is not None
