"""Mixed mode: converting values, and choosing the orders or the library call for an operator."""

from emulator.compiler.builder import Builder, whole
from emulator.compiler.steps import Applying, Branch, Cases, Load, Value, integer, load
from emulator.fortran.constants import NUMERIC, Constant, converted, type_name, wider
from emulator.fortran.messages import Located, StatementError
from emulator.fortran.types import Type

INTEGER, REAL, DOUBLE, COMPLEX = NUMERIC

_LETTERS = {INTEGER: "I", REAL: "R", DOUBLE: "D", COMPLEX: "C"}
_ROUTINES = {"+": "ADD", "-": "SUB", "*": "MUL", "/": "DIV"}


def is_hollerith(value: Value) -> bool:
    """Whether a value is text that stands in a number's words."""
    return isinstance(value, Constant) and isinstance(value.value, str)


def convert(builder: Builder, value: Value, kind: Type, at: Located) -> Value:
    """A value as an assignment to this type would convert it."""
    if value.type is kind:
        return value
    if value.type not in NUMERIC or kind not in NUMERIC:
        raise StatementError(
            at,
            f"this is {type_name(value.type)}, where {type_name(kind)} is needed; "
            "check the declarations",
        )
    if isinstance(value, Constant) and not is_hollerith(value):
        return converted(value, kind, at)
    if (value.type, kind) == (DOUBLE, INTEGER):
        return builder.function("F_IDINT", INTEGER, value)
    # Every other conversion can go by way of REAL.
    if value.type is INTEGER:
        value = Applying(REAL, "FLOAT", value)
    elif value.type is not REAL:
        value = builder.function("F_SNGL" if value.type is DOUBLE else "F_REAL", REAL, value)
    if kind is INTEGER:
        return Applying(INTEGER, "INT", value)
    if kind is DOUBLE:
        return builder.function("F_DBLE", DOUBLE, value)
    if kind is COMPLEX:
        return builder.function("F_CMPLX", COMPLEX, value, converted(integer(0), REAL, at))
    return value


def negate(builder: Builder, value: Value) -> Value:
    """-X."""
    if value.type in (INTEGER, REAL):
        return Applying(value.type, "NEGATE", value)
    return builder.function(f"F_{_LETTERS[value.type]}NEG", value.type, value)


def calculate(builder: Builder, operator: str, left: Value, right: Value, at: Located) -> Value:
    """`+ - * /` or `**` on two numbers of any types."""
    if operator == "**" and right.type is INTEGER:
        if whole(right) == 2:
            left = builder.operand(left)
            return calculate(builder, "*", left, left, at)
        return builder.function(f"F_POWER_{_LETTERS[left.type]}I", left.type, left, right)
    kind = wider(left.type, right.type)
    left, right = convert(builder, left, kind, at), convert(builder, right, kind, at)
    if operator == "**":
        return builder.function(f"F_POWER_{_LETTERS[kind] * 2}", kind, left, right)
    if kind in (INTEGER, REAL):
        return builder.operation(operator, left, right)
    return builder.function(f"F_{_LETTERS[kind]}{_ROUTINES[operator]}", kind, left, right)


def compare(builder: Builder, left: Value, right: Value, cases: Cases, at: Located) -> None:
    """Compare two numbers of any types, and go to the label of the first relation that holds."""
    kind = wider(left.type, right.type)
    is_equality = all(relation in ("EQ", "NE") for relation, _ in cases)
    if kind is COMPLEX and not is_equality:
        raise StatementError(at, "COMPLEX numbers have no order; compare their parts, or their ABS")
    left, right = convert(builder, left, kind, at), convert(builder, right, kind, at)
    if _may_be_text(left) and _may_be_text(right) and kind is not INTEGER:
        if equalities := tuple(case for case in cases if case[0] in ("EQ", "NE")):
            builder.add(Branch(_differing_bits(builder, left, right), integer(0), equalities))
        if is_equality:
            return
        cases = tuple(case for case in cases if case not in equalities)
    if kind in (DOUBLE, COMPLEX):
        routine = f"F_{_LETTERS[kind]}COMPARE"
        left, right = builder.function(routine, INTEGER, left, right), integer(0)
    builder.add(Branch(left, builder.operand(right), cases))


def _may_be_text(value: Value) -> bool:
    return (isinstance(value, Load) and value.type is REAL) or is_hollerith(value)


def _differing_bits(builder: Builder, left: Value, right: Value) -> Value:
    """0 if two values have the same words.

    Subtracting would not tell, since different texts in REALs can be the same number.
    """
    bits: Value = integer(0)
    for number in range(2 if left.type is REAL else 4):
        differences = builder.operation("XOR", _word(left, number), _word(right, number))
        bits = builder.operation("OR", differences, bits) if number else differences
    return bits


def _word(value: Value, number: int) -> Value:
    if isinstance(value, Load):
        return load(value.place._replace(type=INTEGER, offset=value.place.offset + number))
    assert isinstance(value, Constant)
    return Constant(INTEGER, value.value[4 * number : 4 * number + 4].ljust(4))
