"""Orders for values. This takes a typed value, and writes the orders that work it out.

An INTEGER or a LOGICAL is worked out in X6, and a REAL in the floating accumulator, A. A subscript
is worked out in X2, which then modifies the order that uses the element.

The overflow flag V stays set once it is set, so one test covers a whole expression. It is clear
between statements. A subscript whose orders can set V is tested before its element is used.
"""

from emulator.compiler.builder import whole
from emulator.compiler.operands import LOWER_WORDS, Addressing, Operand, small_number, sum_text
from emulator.compiler.steps import (
    AddressOf,
    Applying,
    Check,
    Limits,
    Load,
    Operation,
    Place,
    Value,
    integer,
)
from emulator.compiler.writer import PlanWriter
from emulator.fortran.constants import Constant
from emulator.fortran.types import Type

RESULT, SUBSCRIPT, SPARE_MODIFIER, SPARE = 6, 2, 1, 5

_WITH_STORE = {"+": "ADX", "-": "SBX", "XOR": "ERX", "OR": "ORX"}
# X = 4 makes a floating-point order take its operands the other way round.
_FLOATING: dict[str, tuple[str, int | str]] = {
    "+": ("FAD", ""),
    "-": ("FSB", ""),
    "*": ("FMPY", ""),
    "/": ("FDVD", ""),
    "from": ("FSB", 4),
    "into": ("FDVD", 4),
}


class ValueOrders:
    """Writes the orders for one unit's values. `is_checked` asks for tests of overflow."""

    def __init__(self, writer: PlanWriter, addressing: Addressing, is_checked: bool) -> None:
        self.writer, self.addressing, self.is_checked = writer, addressing, is_checked
        self.routines: dict[str, None] = {}
        """The routines that the orders name."""
        self.failures: dict[tuple[Limits, int], str] = {}
        """The label that a failed check of a subscript calls, by its limits and its stride."""
        self._order = writer.order
        self._integer_may_overflow = self._real_may_overflow = False

    def call(self, routine: str, note: str = "", link: int = 1) -> None:
        """CALL. The link goes in X1, except for a few of the library's helpers."""
        self.routines[routine] = None
        self._order("CALL", link, routine, note)

    def operand(self, value: Place | Load | Constant) -> Operand:
        """The operand that reaches a value, after any orders that work out its subscript."""
        if isinstance(value, Constant):
            return self.addressing.of_constant(value)
        place = value.place if isinstance(value, Load) else value
        if place.subscript:
            return self._element(place, place.subscript)
        if place.check:  # a constant subscript, which is in the offset
            self.work_out(integer(place.check.bias), SUBSCRIPT)
            self._check_subscript(place.check, place.stride)
        if place.indirect:
            return self._through_address(place)
        return self.addressing.of_cell(place.cell, place.offset)

    def work_out(self, value: Value, x: int = RESULT) -> None:
        """Leave a value in X; a REAL in A; or the address of a four-word value in X."""
        if isinstance(value, Operation):
            self.work_out(value.left, x)
            if value.type is Type.REAL:
                self._real_operation(value)
            else:
                self._integer_operation(value, x)
        elif isinstance(value, Applying):
            self.work_out(value.operand, x)
            self._function(value, x)
        elif isinstance(value, AddressOf):
            self.load_address(value.target, x)
        elif value.type is Type.REAL:
            self._order("LFP", "", self.operand(value))
        elif value.type in (Type.DOUBLE_PRECISION, Type.COMPLEX):
            self.load_address(value.place if isinstance(value, Load) else value, x)
        elif (number := small_number(value)) is not None:
            self._order("LDN" if number >= 0 else "NGN", x, abs(number))
        else:
            self._order("LDX", x, self.operand(value))

    def load_address(self, target: Place | Constant | str, x: int) -> None:
        """Leave an address in an accumulator."""
        if isinstance(target, str):
            self.routines[target] = None
            self._order("LDX", x, f"'{target}'")
            return
        operand = self.operand(target)
        if operand.supplement and operand.text == "0":
            self._order("LDX", x, operand.supplement)
        else:
            self._order("LDN", x, operand)

    def is_one_order(self, address: Value) -> bool:
        """Whether a single order loads this address, as each argument of a call needs."""
        target = address.target if isinstance(address, AddressOf) else address
        if isinstance(target, str):
            return True
        if isinstance(target, Constant):
            return not self.addressing.of_constant(target).supplement
        if isinstance(target, Load):
            place = target.place
            return self.addressing.is_lower(place.cell.region) and not (
                place.indirect or place.subscript or place.check
            )
        if not isinstance(target, Place) or self.addressing.far:
            return False
        if target.subscript or target.check:
            return False
        return not (target.indirect and target.offset)

    def check_overflow(self) -> None:
        """Stop the program if the value just worked out overflowed. With no checks, clear V."""
        self._check_real()
        self._check_integer()

    def stop_on_overflow(self) -> None:
        """Stop the program if V is set."""
        self._order("BVCR", "", "*+2")
        self.call("F_OVERFLOW")

    def stop_on_real_overflow(self) -> None:
        """Stop the program if A's flag is set."""
        self._order("BFP", 4, "*+2")
        self.call("F_REAL_OVERFLOW")

    def clear_overflow(self, note: str = "") -> None:
        """Clear V."""
        self._order("BVSR", "", "*+1", note)

    def add_or_subtract(self, operator: str, right: Constant | Load, x: int) -> None:
        """Add to an accumulator, or take from it."""
        number = small_number(right)
        if number is None:
            self._order(_WITH_STORE[operator], x, self.operand(right))
        else:
            self._order("ADN" if (number >= 0) == (operator == "+") else "SBN", x, abs(number))

    def _element(self, place: Place, subscript: Value) -> Operand:
        """The operand of an array's element, after the orders that work out its subscript.

        If those orders can set V, it is tested here. That also catches an overflow earlier in the
        expression. If they cannot, any test that was already needed is left for later.
        """
        test_was_needed = self._integer_may_overflow
        self._integer_may_overflow = False
        self.work_out(subscript, SUBSCRIPT)
        check = place.check
        if check and not (check.proof and all(loop.is_sure for loop in check.proof)):
            self._check_integer()
            if check.bias:  # if this overflows, the check fails
                self.add_or_subtract("+", integer(check.bias), SUBSCRIPT)
            self._check_subscript(check, place.stride)
            place = place._replace(offset=place.offset - check.bias * place.stride)
        if place.stride > 1:
            self._order("SLL", SUBSCRIPT, place.stride.bit_length() - 1)
        if place.indirect:
            operand = self._through_address(place)
        else:
            operand = self.addressing.of_cell(place.cell, place.offset).modified(SUBSCRIPT)
        if self._integer_may_overflow:
            self._check_integer()
        else:
            self._integer_may_overflow = test_was_needed
        return operand

    def _check_subscript(self, check: Check, stride: int) -> None:
        """TXL takes a negative number for a large one, so one test serves for both ends."""
        key = check.limits, stride
        if key not in self.failures:
            self.failures[key] = self.addressing.builder.numbered_label("OUT")
        self._order("TXL", SUBSCRIPT, self.operand(check.limits.room))
        self._order("BCS", "", "*+2")
        self._order("CALL", 1, self.failures[key], "the subscript may be outside its array")

    def _through_address(self, place: Place) -> Operand:
        """A dummy argument, whose cell holds its address."""
        pointer = self.addressing.of_cell(place.cell)
        is_modified, offset = place.subscript is not None, place.offset
        modifier = SUBSCRIPT if is_modified else SPARE_MODIFIER
        is_too_far = not 0 <= offset < LOWER_WORDS
        if is_modified and (pointer.supplement or is_too_far):
            self._integer_may_overflow = True  # something is about to be added to the subscript
        if pointer.supplement:  # an SMO cannot follow an SMO, so the modifier takes the address
            self._order("ADX" if is_modified else "LDX", modifier, pointer)
            is_modified = True
        if is_too_far:  # too large for an operand, so the modifier takes it
            if is_modified:
                self.add_or_subtract("+", integer(offset), modifier)
            else:
                self.work_out(integer(offset), modifier)
            is_modified, offset = True, 0
        operand = Operand(str(offset), None if pointer.supplement else pointer.text)
        return operand.modified(modifier) if is_modified else operand

    def _integer_operation(self, value: Operation, x: int) -> None:
        operator, right = value.operator, value.right
        if operator in ("XOR", "OR"):
            self._order(_WITH_STORE[operator], x, self.operand(right))
        elif operator == "DIM":
            self._order("SBX", x, self.operand(right))
            self._order("BPZ", x, "*+2")
            self._order("LDN", x, 0)
        elif operator == "SRL":
            self._order("SRL", x, whole(right) or 0)
        elif operator in ("+", "-"):
            self.add_or_subtract(operator, right, x)
            self._integer_may_overflow = True
        elif operator == "*":
            self._multiply(right, x)
        else:
            self._divide(operator, right)

    def _multiply(self, right: Constant | Load, x: int) -> None:
        number = whole(right) or 0
        if number > 0 and number.bit_count() == 1:
            self._order("SLA", x, number.bit_length() - 1)
        else:
            self._order("MPY", x, self.operand(right))
            self._order("SLA", f"{x}{x + 1}", 23, "the product has two words; keep one")
        self._integer_may_overflow = True

    def _divide(self, operator: str, right: Constant | Load) -> None:
        """DVS rounds down, and FORTRAN towards zero, so an inexact negative quotient needs 1."""
        divisor = self.operand(right)
        self._check_divisor(right, divisor)
        may_overflow = whole(right) in (None, 0, -1)
        if may_overflow and operator == "MOD":
            self._check_integer()  # the dividend's own overflow, before V is cleared below
        self._order("LDX", 7, RESULT)
        self._order("DVS", RESULT, divisor, "X7 = the quotient, X6 = the remainder")
        if may_overflow and operator == "MOD":
            self.clear_overflow("only the quotient can have overflowed")
        elif may_overflow:
            self._integer_may_overflow = True
        correction = divisor.orders if operator == "MOD" else 1
        self._order("BZE", RESULT, sum_text("*", 2 + correction))
        self._order("BPZ", 7, sum_text("*", 1 + correction))
        if operator == "MOD":
            self._order("SBX", RESULT, divisor, "give it the dividend's sign")
        else:
            self._order("ADN", 7, 1, "round towards zero")
            self._order("LDX", RESULT, 7)

    def _check_divisor(self, right: Constant | Load, divisor: Operand) -> None:
        if self.is_checked and not (isinstance(right, Constant) and right.value):
            self._order("LDX", SPARE, divisor)  # only zero has a first word of 0
            self._order("BNZ", SPARE, "*+2")
            self.call("F_ZERO_DIVISOR")

    def _real_operation(self, value: Operation) -> None:
        operand = self.operand(value.right)
        if value.operator == "/":
            self._check_divisor(value.right, operand)
        elif value.operator == "into" and self.is_checked:
            self._order("BFP", 1, "*+2")
            self.call("F_ZERO_DIVISOR")
        self._order(*_FLOATING[value.operator], operand)
        self._real_may_overflow = True

    def _function(self, value: Applying, x: int) -> None:
        function, is_real = value.function, value.type is Type.REAL
        if function in ("NUMBER", "POINTER"):
            self._order("SLC" if function == "NUMBER" else "SRC", x, 2)
        elif function == "FLOAT":
            self._order("LDN", 7, 0)
            self._order("FLOAT", "", RESULT, "X6, with no fraction in X7")
        elif function == "INT":
            self._check_real()
            self.call("F_FIX")
            self._integer_may_overflow = True
        elif is_real:
            if function == "ABS":
                self._order("BFP", 2, "*+2")
            self._order("FMPY", "", "'-1.0'")
            self._real_may_overflow = True
        else:
            if function == "ABS":
                self._order("BPZ", x, "*+2")
            self._order("NGX", x, x)
            self._integer_may_overflow = True

    def _check_integer(self) -> None:
        if self._integer_may_overflow and self.is_checked:
            self.stop_on_overflow()
        elif self._integer_may_overflow:
            self.clear_overflow()
        self._integer_may_overflow = False

    def _check_real(self) -> None:
        if self._real_may_overflow and self.is_checked:
            self.stop_on_real_overflow()
        self._real_may_overflow = False
