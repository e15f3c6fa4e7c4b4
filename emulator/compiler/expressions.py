"""Expressions. This takes their syntax trees, and gives typed values.

Whatever must happen first, such as a call, is added to the unit's steps on the way.
"""

from abc import ABC, abstractmethod

from emulator.compiler import arithmetic, halves, references, texts
from emulator.compiler.bounds import AreaChecks
from emulator.compiler.builder import whole, words_in
from emulator.compiler.context import TextValue, UnitContext
from emulator.compiler.steps import Branch, Cases, Load, Place, Target, Value, integer, load
from emulator.compiler.storage import Held
from emulator.fortran import tree
from emulator.fortran.constants import NUMERIC, Constant, evaluate, type_name, wrong_operands
from emulator.fortran.expression_parser import RELATIONS
from emulator.fortran.messages import Located, StatementError
from emulator.fortran.scope import named
from emulator.fortran.types import Type
from emulator.host.text import counted
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.word import INTEGER_MAX

Lowered = Value | TextValue

_LESS_FOR_GREATER = str.maketrans("LG", "GL")  # in LT, LE, GT and GE

OPPOSITES = {"EQ": "NE", "NE": "EQ", "LT": "GE", "GE": "LT", "GT": "LE", "LE": "GT"}

_LOGICAL_OPERATORS = ("AND", "OR", "EQV", "NEQV", "XOR")


def type_of(value: Lowered) -> Type:
    """The type of any value."""
    return Type.TEXT if isinstance(value, TextValue) else value.type


class ExpressionLowering(ABC):
    """Lowers the expressions of one unit. A subclass adds the calls of functions."""

    def __init__(self, context: UnitContext) -> None:
        self.context, self.builder, self.messages = context, context.builder, context.messages
        self.bounds = AreaChecks(context)

    @abstractmethod
    def function_value(self, call: tree.Applied) -> Lowered:
        """The value of a function of any kind."""

    def lower(self, expression: tree.Expression) -> Lowered:
        """Any expression. Constant text stays a constant, since it may be meant as Hollerith."""
        match expression:
            case tree.Literal() | tree.Text():
                return evaluate(expression, {})
            case tree.Binary(_, ",", _, _):
                return self._complex_constant(expression)
            case tree.Unary(_, "-", tree.Literal()):
                return evaluate(expression, {})
            case tree.Name():
                return self._name(expression)
            case tree.Applied(_, name) if not self.context.is_array(name):
                return self.function_value(expression)
            case tree.Applied() | tree.Substring():
                found = self.reference(expression, is_written=False)
                return load(found) if isinstance(found, Place) else found
            case tree.Unary():
                return self._unary(expression)
            case tree.Binary():
                return self._binary(expression)
        raise StatementError(
            expression.at, "this is not a value, so it cannot stand here; remove it"
        )

    def number(self, expression: tree.Expression) -> Value:
        """An expression that must be a number."""
        value = self.lower(expression)
        if isinstance(value, TextValue) or value.type not in NUMERIC:
            raise _wrong_type(expression.at, value, "a number")
        return value

    def whole_number(self, expression: tree.Expression) -> Value:
        """An expression that must be an INTEGER."""
        value = self.number(expression)
        if value.type is not Type.INTEGER:
            self.messages.warn(
                expression.at, f"this is {value.type}, so it is cut to an INTEGER; write INT(…)"
            )
        return arithmetic.convert(self.builder, value, Type.INTEGER, expression.at)

    def text(self, expression: tree.Expression) -> TextValue:
        """An expression that must be CHARACTER."""
        return self.as_text(self.lower(expression), expression.at)

    def as_text(self, value: Lowered, at: Located) -> TextValue:
        """A CHARACTER value, with constant text put in the store."""
        if isinstance(value, Constant) and value.type is Type.TEXT:
            return texts.constant_text(self.builder, value.value)
        if not isinstance(value, TextValue):
            raise _wrong_type(at, value, "CHARACTER")
        return value

    def as_type(self, value: Lowered, kind: Type, at: Located) -> Value:
        """A value converted for a variable of this type. Constant text is taken as Hollerith."""
        if isinstance(value, TextValue):
            raise _wrong_type(at, value, type_name(kind))
        if isinstance(value, Constant) and value.type is Type.TEXT:
            room = words_in(kind) * CHARACTERS_PER_WORD
            if value.value[room:].strip():
                raise StatementError(
                    at,
                    f"only {room} characters of this text fit here; shorten it, or use CHARACTER",
                )
            return Constant(kind, value.value[:room].ljust(room))
        return arithmetic.convert(self.builder, value, kind, at)

    def reference(
        self, expression: tree.Expression, is_written: bool, starts_array: bool = False
    ) -> Place | TextValue:
        """A variable, an element or a substring. For a whole array, its first element.

        An element `starts_array` if it is passed for a dummy array.
        """
        context, base = self.context, named(expression)
        if isinstance(expression, tree.Substring):
            if isinstance(base, tree.Name) and context.is_array(base.name):
                raise StatementError(
                    base.at,
                    f"{base.name} is an array, and `:` cannot take part of one; use a DO loop, "
                    f"or {base.name}(I)(J:K) for part of an element's text",
                )
            inner = self.reference(base, True) if is_written else self.lower(base)
            return self._substring(expression, self.as_text(_loaded(inner), base.at))
        if isinstance(base, tree.Applied) and not context.is_array(base.name):
            raise StatementError(
                base.at, f"{base.name} is not an array; declare it, as in DIMENSION {base.name}(10)"
            )
        variable = (context.written if is_written else context.read)(base.name, base.at)
        if isinstance(base, tree.Name):
            is_text = variable.type is Type.TEXT
            return texts.whole_text(self.builder, variable) if is_text else variable.place
        return self._element(variable, base, starts_array)

    def jump_if(self, condition: tree.Expression, wanted: bool, label: str) -> None:
        """Go to a label if a condition is as wanted. It is worked out only as far as is needed."""
        match condition:
            case tree.Unary(_, "()", inner) if not isinstance(inner, tree.Literal):
                self.jump_if(inner, wanted, label)
            case tree.Unary(_, "NOT", inner):
                self.jump_if(inner, not wanted, label)
            case tree.Binary(_, "AND" | "OR" as operator, left, right):
                decisive = operator == "OR"  # the value of the left side that settles the whole
                settled = label if wanted == decisive else self.builder.numbered_label("G")
                self.jump_if(left, decisive, settled)
                self.jump_if(right, wanted, label)
                if settled != label:
                    self.builder.add(Target(settled))
            case tree.Binary(_, operator) if operator in RELATIONS:
                self._relation(condition, operator if wanted else OPPOSITES[operator], label)
            case tree.Binary(_, "EQV" | "NEQV" | "XOR" as operator, left, right):
                first, second = self.truth(left), self.builder.operand(self.truth(right))
                relation = "EQ" if wanted == (operator == "EQV") else "NE"
                self.builder.add(Branch(first, second, ((relation, label),)))
            case _:
                value = self.lower(condition)
                if isinstance(value, TextValue) or value.type is not Type.LOGICAL:
                    raise _wrong_type(condition.at, value, "a LOGICAL value, such as X .GT. 0,")
                self.builder.add(Branch(value, integer(0), (("NE" if wanted else "EQ", label),)))

    def compare_with_zero(self, expression: tree.Expression, cases: Cases, at: Located) -> None:
        """Go to the label of the first relation to 0 that holds.

        The two sides of a difference are compared, since subtracting could overflow or underflow.
        """
        match expression:
            case tree.Unary(_, "()", tree.Binary() | tree.Unary() as inner):
                self.compare_with_zero(inner, cases, at)
            case tree.Binary(_, "-"):
                self._compare(expression, cases)
            case _:
                arithmetic.compare(self.builder, self.number(expression), integer(0), cases, at)

    def truth(self, condition: tree.Expression) -> Load:
        """A condition's value, 0 or 1, in a temporary."""
        return self.builder.truth(lambda false: self.jump_if(condition, False, false))

    def _complex_constant(self, pair: tree.Binary) -> Constant:
        parts = self.number(pair.left), self.number(pair.right)
        if not all(isinstance(part, Constant) for part in parts):
            raise StatementError(
                pair.at, "only constants can be paired like this; write CMPLX(X, Y) for a COMPLEX"
            )
        return evaluate(pair, self.context.scope.constants)

    def _name(self, name: tree.Name) -> Lowered:
        context = self.context
        if name.name in context.bindings:
            return context.bindings[name.name]
        if name.name in context.scope.constants:
            return context.scope.constants[name.name]
        if context.is_array(name.name):
            raise StatementError(
                name.at, f"{name.name} is an array; name one element, as in {name.name}(1)"
            )
        if context.is_routine(name.name):
            raise StatementError(name.at, f"{name.name} is a function; give it its arguments")
        return _loaded(self.reference(name, is_written=False))

    def _unary(self, expression: tree.Unary) -> Lowered:
        if expression.operator == "NOT":
            return self.truth(expression)
        if expression.operator == "()":
            return self.lower(expression.operand)
        value = self.number(expression.operand)
        if expression.operator == "+":
            return value
        if whole(value) is not None:
            return self.builder.operation("-", integer(0), value)
        return arithmetic.negate(self.builder, value)

    def _binary(self, expression: tree.Binary) -> Lowered:
        at, operator = expression.at, expression.operator
        if operator in RELATIONS or operator in _LOGICAL_OPERATORS:
            return self.truth(expression)
        if operator == "//":
            return texts.joined(
                self.builder, [self.text(part) for part in _joined_parts(expression)]
            )
        left, right = self.lower(expression.left), self.lower(expression.right)
        if isinstance(left, TextValue) or isinstance(right, TextValue):
            raise wrong_operands(operator, type_of(left), type_of(right), at)
        if left.type not in NUMERIC or right.type not in NUMERIC:
            raise wrong_operands(operator, left.type, right.type, at)
        return arithmetic.calculate(self.builder, operator, left, right, at)

    def _relation(self, expression: tree.Binary, relation: str, label: str) -> None:
        left, right = expression.left, expression.right
        if _is_difference(left) and _is_zero(right):
            self.compare_with_zero(left, ((relation, label),), expression.at)
        elif _is_zero(left) and _is_difference(right):
            mirrored = relation.translate(_LESS_FOR_GREATER)
            self.compare_with_zero(right, ((mirrored, label),), expression.at)
        else:
            self._compare(expression, ((relation, label),))

    def _compare(self, expression: tree.Binary, cases: Cases) -> None:
        """Compare the two sides of a relation, or of a difference."""
        at = expression.at
        left, right = self.lower(expression.left), self.lower(expression.right)
        types = [type_of(left), type_of(right)]
        numbers = [kind for kind in types if kind in NUMERIC]
        if types == [Type.TEXT, Type.TEXT] and expression.operator in RELATIONS:
            sides = (*self.as_text(left, at), *self.as_text(right, at))
            order = self.builder.function("F_TEXT_COMPARE", Type.INTEGER, *sides)
            self.builder.add(Branch(order, integer(0), cases))
            return
        has_variable_text = isinstance(left, TextValue) or isinstance(right, TextValue)
        if has_variable_text or Type.LOGICAL in types or not numbers:
            raise wrong_operands(expression.operator, types[0], types[1], at)
        # Hollerith text takes the type of the number that it is compared with.
        if numbers[0] is numbers[-1] is Type.INTEGER:
            left, right = halves.compared(self.context, expression, left, right)
        first = self.as_type(left, numbers[0], at)
        second = self.as_type(right, numbers[-1], at)
        arithmetic.compare(self.builder, first, second, cases, at)

    def _element(self, array: Held, element: tree.Applied, starts_array: bool) -> Place | TextValue:
        builder, bounds = self.builder, self.bounds
        subscripts = self._subscripts(array, element)
        varying, fixed = references.element_number(builder, array, subscripts)
        is_checked = bounds.is_checked(array)
        if is_checked and abs(fixed) > INTEGER_MAX // 2:
            raise StatementError(element.at, f"this is far outside {array.name}; correct it")
        if is_checked and not (varying or starts_array) and bounds.is_outside(array, fixed):
            self.messages.warn(
                element.arguments[-1].at,
                f"{_span(array)}, so this is outside it, and a fault if it is reached",
            )
        if array.type is not Type.TEXT:
            check = bounds.element_check(array, varying or integer(0), fixed, starts_array)
            return references.element_place(builder, array, varying, fixed, check)
        number = builder.operation("+", varying or integer(0), integer(fixed))
        if is_checked and not starts_array:
            number = builder.operand(number)
            bounds.check_elements(array, number, number)
        return references.element_text(builder, array, number)

    def _subscripts(self, array: Held, element: tree.Applied) -> list[Value]:
        if len(element.arguments) != len(array.dimensions):
            raise StatementError(
                element.at,
                f"{array.name} takes {counted(len(array.dimensions), 'subscript')}, "
                f"not {len(element.arguments)}; correct this, or its declaration",
            )
        subscripts, is_strict = [], self.context.settings.trace == 2
        for written, dimension in zip(element.arguments, array.dimensions, strict=True):
            value, upper = self.whole_number(written), dimension.upper
            # Old programs write A(1) for a dummy array of any size.
            if array.indirect and dimension is array.dimensions[-1] and upper == integer(1):
                upper = None
            subscripts.append(
                self._within(array.name, written.at, value, dimension.lower, upper, is_strict)
            )
        return subscripts

    def _substring(self, expression: tree.Substring, text: TextValue) -> TextValue:
        name, ends = expression.whole.name, []
        variable = None if name in self.context.bindings else self._variable_with_area(name)
        is_strict = self.context.settings.trace == 2 or (
            self.context.settings.checks_areas and variable is None
        )
        for written, default in ((expression.first, integer(1)), (expression.last, text.length)):
            if written is None:
                ends.append(default)
            else:
                value = self.whole_number(written)
                limits = integer(1), text.length
                ends.append(
                    self._within(f"THE TEXT OF {name}", written.at, value, *limits, is_strict)
                )
        is_sure = whole(ends[0]) is not None and all(
            end == text.length or _is_within(end, integer(1), text.length) for end in ends
        )
        if variable and self.bounds.is_checked(variable) and not (is_sure or is_strict):
            ends = [self.builder.operand(end) for end in ends]
            self.bounds.check_characters(variable, text.start, *ends)
        return references.substring(self.builder, text, *ends)

    def _variable_with_area(self, name: str) -> Held | None:
        """A PARAMETER has no area, and that of a function's result is not known."""
        variable = self.context.storage.variables.get(name)
        return variable if variable and (variable.area or not variable.indirect) else None

    def _within(
        self, name: str, at: Located, value: Value, low: Value, high: Value | None, is_strict: bool
    ) -> Value:
        """A subscript. If the check `is_strict`, the run holds it to its declared bounds."""
        if _is_within(value, low, high):
            return value
        number, first, last = whole(value), whole(low), whole(high) if high else None
        may_run_on = self.context.settings.checks_areas and not is_strict
        if None not in (number, first, last) and not may_run_on:
            self.messages.warn(at, f"{name} runs from {first} to {last}, so this is outside it")
        if not is_strict:
            return value
        return references.checked_subscript(self.builder, name, value, low, high)


def _is_difference(expression: tree.Expression) -> bool:
    while isinstance(expression, tree.Unary) and expression.operator == "()":
        expression = expression.operand
    return isinstance(expression, tree.Binary) and expression.operator == "-"


def _is_zero(expression: tree.Expression) -> bool:
    is_number = isinstance(expression, tree.Literal) and expression.type in NUMERIC
    return is_number and not evaluate(expression, {}).value


def _is_within(value: Value, low: Value, high: Value | None) -> bool:
    """Whether a subscript is a constant between constant bounds."""
    number, first, last = whole(value), whole(low), whole(high) if high else None
    return number is not None and first is not None and last is not None and first <= number <= last


def _span(array: Held) -> str:
    """`A runs from 1 to 3`, for an array of constant size."""
    firsts = ",".join(str(whole(dimension.lower)) for dimension in array.dimensions)
    lasts = ",".join(str(whole(d.upper)) for d in array.dimensions if d.upper)
    return f"{array.name} runs from {firsts} to {lasts}"


def _loaded(found: Place | Lowered) -> Lowered:
    return load(found) if isinstance(found, Place) else found


def _joined_parts(expression: tree.Expression) -> list[tree.Expression]:
    if isinstance(expression, tree.Binary) and expression.operator == "//":
        return [*_joined_parts(expression.left), expression.right]
    return [expression]


def _wrong_type(at: Located, value: Lowered, wanted: str) -> StatementError:
    found = type_name(type_of(value))
    return StatementError(at, f"this is {found}, where {wanted} is needed; check the declarations")
