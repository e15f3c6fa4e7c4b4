"""Orders for steps. This takes each of a unit's steps, and writes its orders.

A user's code keeps V clear between statements. The library's need not: SFP and BFP set V only for
a REAL whose overflow flag is set, and each routine passes that flag on to its result, where the
user's code tests it. So the library leaves out the orders that test or clear V after a REAL.
"""

from emulator.compiler.builder import LIBRARY_PREFIX, whole, words_in
from emulator.compiler.context import UnitContext
from emulator.compiler.operands import Addressing, small_number
from emulator.compiler.steps import (
    ARGUMENTS,
    Branch,
    Call,
    Cell,
    CountDown,
    CountPasses,
    DataRegion,
    Enter,
    Instruction,
    Jump,
    Leave,
    Limits,
    Load,
    Place,
    Put,
    Switch,
    Target,
    integer,
    load,
)
from emulator.compiler.values import RESULT, SPARE, SUBSCRIPT, ValueOrders
from emulator.compiler.writer import PlanWriter
from emulator.fortran.constants import Constant
from emulator.fortran.types import Type
from emulator.words.word import INTEGER_MIN

_ARGUMENT = 3
_LEFT_SIDE = 4  # X4 and X5 keep the left side of a comparison of REALs
_LEAST_SAFE_TO_SUBTRACT = 2.0**-200  # its difference from any other REAL does not underflow
_BRANCHES = {"EQ": "BZE", "NE": "BNZ", "LT": "BNG", "LE": "BNG", "GT": "BPZ", "GE": "BPZ"}
_FLOATING_CONDITIONS = {"BZE": 0, "BNZ": 1, "BPZ": 2, "BNG": 3}  # the X of BFP


class StepOrders:
    """Writes the orders of one unit. `link` is the word in which it keeps its way back."""

    def __init__(
        self, context: UnitContext, writer: PlanWriter, addressing: Addressing, link: Cell
    ) -> None:
        self.values = ValueOrders(writer, addressing, is_checked=context.settings.trace > 0)
        self._builder, self._writer, self._addressing = context.builder, writer, addressing
        self._order, self._link = writer.order, link
        self._is_library = context.settings.is_library
        self._may_be_reentered = context.may_be_reentered
        self._arguments = ARGUMENTS
        self._through = ""  # the label of the order that goes to a routine that was passed in

    def write(self, step: Instruction) -> None:
        """One step's orders."""
        match step:
            case Put():
                self._put(step)
            case Call():
                self._call(step)
            case Target(label):
                self._writer.label(label)
            case Branch():
                self._branch(step)
            case Jump(label):
                self._order("BRN", "", label)
            case CountPasses():
                self._count_passes(step)
            case CountDown(counter, label):
                operand = self.values.operand(counter)
                self._order("LDX", RESULT, operand)
                self._order("SBN", RESULT, 1)
                self._order("STO", RESULT, operand)
                self._order("BPZ", RESULT, label, "any passes left?")
            case Switch():
                self._switch(step)
            case Enter():
                self._enter(step)
            case Leave():
                self._leave(step)

    def finish(self) -> None:
        """The orders that follow the unit's last step."""
        if self._through:
            self._writer.label(self._through)
            self._order("EXIT", SUBSCRIPT, 0, "go to the routine whose address is in X2")
        for (limits, stride), label in self.values.failures.items():
            self._writer.label(label)
            self._failure(limits, stride)

    def _failure(self, limits: Limits, stride: int) -> None:
        """Call the library for a subscript that failed its check, with the words that it needs."""
        if limits.dummy:
            address, area = map(self._addressing.of_cell, limits.dummy)
            self._order("LDX", 4, address)
            self._order("LDX", 5, area)
            self.values.call("F_DUMMY_OUTSIDE", link=3)
            numbers = limits.lowest, stride, limits.spare
        else:
            self.values.call("F_OUTSIDE", link=3)
            first = max(limits.lowest - limits.before, INTEGER_MIN)
            numbers = first, limits.lowest, limits.lowest + limits.elements - 1
        length = len(limits.name)
        self._writer.data(f"{','.join(map(str, numbers))},{length},{length}H{limits.name}")

    def _count_passes(self, step: CountPasses) -> None:
        """The library does the sum in two words, if the difference does not fit one."""
        values = self.values
        values.work_out(step.limit)
        values.check_overflow()
        values.add_or_subtract("-", step.start, RESULT)
        if whole(step.step) == 1:
            self._order("BVCR", "", "*+2")
            values.call("F_UNIT_PASSES")
        else:
            values.work_out(step.step, SPARE)
            self._order("BVCR", "", "*+3")
            values.call("F_PASSES")
            self._order("BRN", "", "*+4")
            self._order("LDX", 7, RESULT)
            self._order("DVS", RESULT, SPARE)
            self._order("LDX", RESULT, 7)
            values.stop_on_overflow()
        self._order("STO", RESULT, values.operand(step.counter))

    def _put(self, step: Put) -> None:
        value = step.value
        if whole(value) == 0:
            self._order("STOZ", "", self.values.operand(step.place))
            return
        self.values.work_out(value)
        self.values.check_overflow()
        is_copy = isinstance(value, Load) or (
            isinstance(value, Constant) and isinstance(value.value, str)
        )
        is_checked = self.values.is_checked or isinstance(value, Constant)
        self._store(step.place, may_have_flag=is_copy or not is_checked)

    def _store(self, place: Place, may_have_flag: bool) -> None:
        """Store the value that has just been worked out."""
        if place.type is Type.REAL:
            self._order("SFP", "", self.values.operand(place))
            if may_have_flag and not self._is_library:  # text and packed numbers use that bit too
                self.values.clear_overflow("copying is no overflow, whatever the bits")
        elif place.type in (Type.INTEGER, Type.LOGICAL):
            self._order("STO", RESULT, self.values.operand(place))
        else:
            self.values.load_address(place, RESULT + 1)
            self._order("MOVE", RESULT, words_in(place.type))

    def _branch(self, step: Branch) -> None:
        """Leave in X6, or in A, a number with the sign of left - right, and test that."""
        self.values.work_out(step.left)
        self.values.check_overflow()
        is_real = step.left.type is Type.REAL
        is_in_a = is_real and self._is_library and isinstance(step.right, Constant)
        if is_in_a:
            if step.right != Constant(Type.REAL, 0):
                self._subtract_real(step.right)
        elif is_real:
            self._subtract_real(step.right)
            self._order("SFP", "", RESULT, "the first word has the sign")
            self.values.clear_overflow()
        else:
            self._compare_integers(step)
        for relation, label in step.cases:
            if relation == "GT":
                self._branch_on_sign("BZE", "*+2", is_in_a)
            elif relation == "LE":
                self._branch_on_sign("BZE", label, is_in_a)
            self._branch_on_sign(_BRANCHES[relation], label, is_in_a)

    def _compare_integers(self, step: Branch) -> None:
        """Turn X6 into a number that is zero if it equalled the right side.

        If the branch asks which is larger, the number also has the sign of X6 - right.
        """
        values, right = self.values, step.right
        if whole(right) == 0:
            return
        if all(relation in ("EQ", "NE") for relation, _ in step.cases):
            number = small_number(right)
            if number is not None and number > 0:
                self._order("ERN", RESULT, number)
            else:
                self._order("ERX", RESULT, values.operand(right))
            return
        if self._is_library:  # its code may have left V set
            values.clear_overflow()
        values.add_or_subtract("-", right, RESULT)
        self._order("BVCR", "", "*+3")
        self._order("ERX", RESULT, "'-1'", "an overflow gave the wrong sign")
        self._order("ORN", RESULT, 1)

    def _branch_on_sign(self, branch: str, label: str, is_in_a: bool) -> None:
        if is_in_a:
            self._order("BFP", _FLOATING_CONDITIONS[branch], label)
        else:
            self._order(branch, RESULT, label)

    def _subtract_real(self, right: Constant | Load) -> None:
        """Leave in A a number with the sign of A - right, even if that is too small to hold."""
        operand = self.values.operand(right)
        if isinstance(right, Constant) and not _is_tiny(right):
            self._order("FSB", "", operand)
            return
        self._order("SFP", "", _LEFT_SIDE)
        self._order("LDN", _ARGUMENT, operand)
        self._order("FSB", "", f"0({_ARGUMENT})")
        self._order("BFP", 1, "*+3")
        self._order("LDN", SUBSCRIPT, _LEFT_SIDE)
        self.values.call("F_DIFFERENCE", "in case the difference underflowed", link=0)

    def _switch(self, step: Switch) -> None:
        values, out = self.values, self._builder.numbered_label("G")
        values.work_out(step.value)
        values.check_overflow()
        self._order("TXL", RESULT, values.operand(integer(len(step.labels) + 1)))
        self._order("BCC", "", out, "out of range")
        self._order("SMO", "", RESULT)
        self._order("BRN", "", "*+1", "jump X6 places into the table")
        for label in (out, *step.labels):
            self._order("BRN", "", label)
        self._writer.label(out)

    def _call(self, step: Call) -> None:
        """Each argument must be one order, so an address that takes more is worked out first."""
        values, addresses = self.values, list(step.arguments)
        for number, address in enumerate(addresses):
            if not values.is_one_order(address):
                place = Place(Type.INTEGER, self._argument_words(number + 1), number)
                self._put(Put(place, address))
                addresses[number] = load(place)
        if isinstance(step.routine, str):
            values.call(step.routine)
        else:
            self._through = self._through or self._builder.label("THROUGH")
            self._order("LDX", SUBSCRIPT, values.operand(step.routine))
            self._order("CALL", 1, self._through)
        for address in addresses:
            values.work_out(address, _ARGUMENT)
        if step.result is None:
            if step.may_overflow and not self._is_library:
                values.clear_overflow()
            return
        calls_library = isinstance(step.routine, str) and step.routine.startswith(LIBRARY_PREFIX)
        is_real = step.result.type is Type.REAL
        is_checked_real = is_real and calls_library and values.is_checked
        if is_checked_real:
            values.stop_on_real_overflow()
        if step.may_overflow and not (is_real and self._is_library):
            values.stop_on_overflow()
        self._store(step.result, may_have_flag=not is_checked_real)

    def _argument_words(self, count: int) -> Cell:
        """Lower words for so many addresses: the unit's own, unless lower store is short."""
        if self._addressing.far:
            return ARGUMENTS
        if self._arguments is ARGUMENTS:
            region = DataRegion(self._builder.label("ARGS"), 0)
            self._addressing.regions.append(region)
            self._arguments = Cell(region.label, region)
        self._arguments.region.words = max(self._arguments.region.words, count)
        return self._arguments

    def _enter(self, step: Enter) -> None:
        self._writer.directive("#CUE", step.name)
        link = self._addressing.of_cell(self._link)
        if self._may_be_reentered:
            self._order("LDX", RESULT, link)
        self._order("STO", 1, link)
        if self._may_be_reentered:
            self._order("BZE", RESULT, "*+2", "the link is 0 unless a call is under way")
            self.values.call("F_REENTERED")
        for number, cell in enumerate(step.arguments):
            self._order("OBEY", "", f"{number}(1)", f"X3 = the address of {cell.label}")
            self._order("STO", _ARGUMENT, self._addressing.of_cell(cell))

    def _leave(self, step: Leave) -> None:
        if step.result:
            self.values.work_out(step.result)
        link = self._addressing.of_cell(self._link)
        self._order("LDX", 1, link)
        if self._may_be_reentered:
            self._order("STOZ", "", link)
        self._order("EXIT", 1, step.arguments)


def _is_tiny(constant: Constant) -> bool:
    return not isinstance(constant.value, str) and 0 < abs(constant.value) < _LEAST_SAFE_TO_SUBTRACT
