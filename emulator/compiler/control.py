"""Control: labels, DO loops and block IFs. This takes those statements, and gives their jumps."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from emulator.compiler import arithmetic, texts
from emulator.compiler.builder import whole
from emulator.compiler.calls import CallLowering
from emulator.compiler.context import TextValue
from emulator.compiler.steps import (
    Branch,
    CountDown,
    CountPasses,
    Jump,
    Load,
    LoopRange,
    Place,
    Target,
    Value,
    integer,
    load,
)
from emulator.fortran import tree
from emulator.fortran.constants import ORDERED, Constant
from emulator.fortran.messages import Located, StatementError
from emulator.fortran.types import Type
from emulator.words.word import INTEGER_MAX

MAX_BLOCK_DEPTH = 100


class CountedLoop(NamedTuple):
    """A counted loop that has been started. `counter` has the passes left after this one."""

    name: str
    variable: Place
    step: Value
    counter: Place
    values: LoopRange | None


@dataclass(eq=False)
class _Block:
    """A DO or a block IF that has not ended. `next` is a DO's top, or an IF's next test."""

    at: Located
    is_loop: bool
    next: str | None
    end: str
    last_label: int | None = None
    counting: CountedLoop | None = None
    cycle: str | None = None


class Control:
    """The labels and the open blocks of one unit."""

    def __init__(self, lowering: CallLowering) -> None:
        self._lowering, self._builder = lowering, lowering.builder
        self._context = lowering.context
        self._blocks: list[_Block] = []
        self.labelled: dict[int, tree.ParsedStatement] = {}
        self._names: dict[int, str] = {}
        # The counted loops that are open at each label, and at each jump.
        self._loops_at: dict[int, list[_Block]] = {}
        self.may_be_assigned: set[int] = set()  # the labels that an assigned GO TO may reach
        self._jumps: list[tuple[tree.LabelReference, list[_Block]]] = []
        for statement in self._context.unit.statements:
            if statement.label in self.labelled:
                line = self.labelled[statement.label].start.line
                lowering.messages.error(
                    statement, f"line {line} already has the label {statement.label}; change one"
                )
            elif statement.label:
                self.labelled[statement.label] = statement
                self._names[statement.label] = self._builder.label(f"L{statement.label}")

    def place_label(self, number: int) -> None:
        """Give the next step a statement's label."""
        self._loops_at[number] = self._counted_loops()
        self._builder.add(Target(self._names[number]))

    def name_of(self, number: int) -> str:
        """The PLAN label for a FORTRAN one."""
        return self._names[number]

    def statement_of(self, label: tree.LabelReference) -> tree.ParsedStatement:
        """The statement that has a label."""
        if label.number not in self.labelled:
            raise StatementError(
                label.at,
                f"no statement of {self._context.unit.name} has the label {label.number}; "
                "add it in columns 1-5, or correct this",
            )
        return self.labelled[label.number]

    def target(self, label: tree.LabelReference) -> str:
        """The PLAN label of a statement that is jumped to."""
        if isinstance(self.statement_of(label).action, tree.FormatText):
            raise StatementError(label.at, f"{label.number} is a FORMAT; jump to another statement")
        self._jumps.append((label, self._counted_loops()))
        return self._names[label.number]

    def open_if(self, statement: tree.BlockIf, at: Located) -> None:
        """IF (…) THEN, or ELSE IF (…) THEN."""
        if statement.is_else:
            block = self._leave_branch("ELSE IF", at)
        else:
            block = _Block(at, False, None, self._builder.numbered_label("G"))
            self._open(block)
        block.next = self._builder.numbered_label("G")
        if statement.condition:
            self._lowering.jump_if(statement.condition, False, block.next)

    def otherwise(self, at: Located) -> None:
        """ELSE."""
        self._leave_branch("ELSE", at).next = None

    def close_if(self, at: Located) -> None:
        """END IF."""
        block = self._innermost("END IF", False, at)
        self._blocks.pop()
        for label in filter(None, (block.next, block.end)):
            self._builder.add(Target(label))

    def open_do(self, statement: tree.Do, at: Located) -> None:
        """DO, in any of its forms."""
        builder, label = self._builder, statement.label
        if label and self.statement_of(label).start.line < at.spot().line:
            raise StatementError(
                label.at, "a loop's last statement must come after its DO; move it"
            )
        top, end = builder.numbered_label("DO"), builder.numbered_label("G")
        block = _Block(at, True, top, end, label.number if label else None)
        self._open(block)
        if statement.control:
            block.counting = self.start_counting(statement.control, end)
        builder.add(Target(top))
        if statement.condition:
            self._lowering.jump_if(statement.condition, False, end)

    def close_do(self, statement: tree.ParsedStatement) -> None:
        """END DO. If it has a loop's label, `after` ends the loop."""
        block = self._innermost("END DO", True, statement)
        if block.last_label is None:
            self._end_loop()
        elif block.last_label != statement.label:
            raise StatementError(
                statement, f"this loop ends at label {block.last_label}; remove END DO"
            )

    def leave_loop(self, keyword: str, at: Located) -> None:
        """EXIT or CYCLE."""
        block = next((block for block in reversed(self._blocks) if block.is_loop), None)
        if block is None:
            raise StatementError(at, f"{keyword} stands in no DO loop; use STOP or GO TO")
        if keyword == "CYCLE":
            block.cycle = block.cycle or self._builder.numbered_label("G")
        self._builder.add(Jump(block.end if keyword == "EXIT" else str(block.cycle)))

    def after(self, statement: tree.ParsedStatement) -> None:
        """End the loops whose last statement this is."""
        while statement.label and any(b.last_label == statement.label for b in self._blocks):
            inner = self._blocks[-1]
            if inner.last_label != statement.label:
                self._lowering.messages.error(
                    inner.at,
                    f"this is still open where the loop round it ends, on line "
                    f"{statement.start.line}; end it before that",
                )
            self._end_loop()

    def finish(self) -> None:
        """Report the blocks that never ended, and jumps into loops that have not started."""
        self._check_jumps()
        for block in self._blocks:
            what, ending = ("DO", "END DO") if block.is_loop else ("IF", "END IF")
            self._lowering.messages.error(block.at, f"this {what} never ends; add {ending}")

    def start_counting(self, control: tree.LoopControl, end: str) -> CountedLoop:
        """Set a loop's variable and count its passes, for a DO or an implied DO."""
        lowering, builder, name = self._lowering, self._builder, control.variable
        variable = self.assignable(name)
        if not isinstance(variable, Place) or variable.type not in ORDERED:
            raise StatementError(name.at, f"{name.name} cannot count; use an INTEGER variable")
        kind = variable.type
        if kind is not Type.INTEGER:
            lowering.messages.extension(name.at, f"loops counted by a {kind} variable")
        start, limit, step = (
            lowering.as_type(lowering.number(part) if part else integer(1), kind, name.at)
            for part in (control.start, control.limit, control.step)
        )
        step = self._kept_step(step, name)
        start, counter = builder.operand(start), builder.variable("COUNT")
        known = self._count_passes(counter, start, limit, step, name.at)
        builder.put(variable, start)
        if not self._context.settings.one_trip and (known is None or known < 0):
            builder.add(Branch(load(counter), integer(0), (("LT", end),)))
        self._context.loop_variables.append(name.name)
        values, first, stride = None, whole(start), whole(step)
        is_own = not self._context.scope.entities[name.name].is_shared
        if is_own and known is not None and first is not None and stride:
            values = LoopRange(first, first + max(known, 0) * stride)
            self._context.loop_ranges[variable.cell] = values
        return CountedLoop(name.name, variable, step, counter, values)

    def count_on(self, counting: CountedLoop, top: str, at: Located) -> None:
        """Step a loop's variable, and go back to its top if any passes are left."""
        builder, variable = self._builder, counting.variable
        builder.put(variable, arithmetic.calculate(builder, "+", load(variable), counting.step, at))
        builder.add(CountDown(counting.counter, top))
        self.stop_counting(counting)

    def stop_counting(self, counting: CountedLoop) -> None:
        """Free a loop's variable."""
        self._context.loop_variables.remove(counting.name)
        self._context.loop_ranges.pop(counting.variable.cell, None)

    def assignable(self, target: tree.Expression) -> Place | TextValue:
        """The place that an assignment, a READ or a DO may change."""
        context = self._context
        if isinstance(target, tree.Name):
            if target.name in context.loop_variables:
                raise StatementError(
                    target.at, f"{target.name} counts a loop that is running; use another variable"
                )
            if context.is_array(target.name):
                raise StatementError(
                    target.at, f"{target.name} is an array; set its elements in a DO loop"
                )
            if context.is_routine(target.name):
                raise StatementError(target.at, f"{target.name} is a function; use another name")
        return self._lowering.reference(target, is_written=True)

    def _kept_step(self, step: Value, variable: tree.Name) -> Constant | Load:
        """A loop's step, in a form that nothing in the loop can change. It must not be 0."""
        builder, problem = self._builder, "this loop's step is 0, so it would never end; change it"
        if isinstance(step, Constant):
            if not step.value:
                raise StatementError(variable.at, problem)
            return step
        kept = builder.variable("STEP", step.type)
        builder.put(kept, step)
        if self._context.settings.trace > 0:
            sound = builder.numbered_label("G")
            arithmetic.compare(builder, load(kept), integer(0), (("NE", sound),), variable.at)
            texts.fault(builder, problem.upper())
            builder.add(Target(sound))
        return load(kept)

    def _count_passes(
        self,
        counter: Place,
        start: Constant | Load,
        limit: Value,
        step: Constant | Load,
        at: Located,
    ) -> int | None:
        """Set a counter to the passes after the first, and return that number if it is constant.

        It is one less than the standard's count, which is INT((limit - start + step) / step).
        """
        builder = self._builder
        first, last, stride = whole(start), whole(limit), whole(step)
        if first is not None and last is not None and stride:
            passes = max((last - first) // stride, -1)
            if passes <= INTEGER_MAX:
                builder.put(counter, integer(passes))
                return passes
        if step.type is Type.INTEGER:
            builder.add(CountPasses(counter, start, limit, step))
            return None
        span = arithmetic.calculate(builder, "-", limit, start, at)
        span = arithmetic.calculate(builder, "+", span, step, at)
        count = arithmetic.calculate(builder, "/", span, step, at)
        count = arithmetic.convert(builder, count, Type.INTEGER, at)
        builder.put(counter, builder.operation("-", count, integer(1)))
        return None

    def _open(self, block: _Block) -> None:
        self._blocks.append(block)
        if len(self._blocks) > MAX_BLOCK_DEPTH:
            raise StatementError(
                block.at,
                f"loops and block IFs can be nested {MAX_BLOCK_DEPTH} deep; "
                "check that the earlier ones end",
            )

    def _counted_loops(self) -> list[_Block]:
        return [block for block in self._blocks if block.counting]

    def _check_jumps(self) -> None:
        """FORTRAN 66 allows a jump back into a loop that another jump has left."""
        left: set[_Block] = set()
        for label, loops in self._jumps:
            left.update(set(loops) - set(self._loops_at.get(label.number, [])))
        for number in self.may_be_assigned:
            _doubt_ranges(self._loops_at.get(number, []))
        for label, loops in self._jumps:
            entered = [loop for loop in self._loops_at.get(label.number, []) if loop not in loops]
            _doubt_ranges(entered)
            if any(loop.last_label == label.number for loop in loops):
                continue  # old programs go to the last statement that nested loops share
            if unstarted := [loop for loop in entered if loop not in left]:
                # Old programs also skip a loop by a jump to its CONTINUE, which then just ends it.
                skips = self.labelled[label.number].action == tree.Keyword("CONTINUE") and all(
                    loop.last_label == label.number for loop in unstarted
                )
                messages = self._lowering.messages
                (messages.warn if skips else messages.error)(
                    label.at,
                    f"this jumps into the loop of line {unstarted[0].at.spot().line}, which has "
                    "not been started; jump to its DO, or to a statement after the loop",
                )

    def _end_loop(self) -> None:
        block, builder = self._blocks.pop(), self._builder
        if block.cycle:
            builder.add(Target(block.cycle))
        if block.counting:
            self.count_on(block.counting, str(block.next), block.at)
        elif block.is_loop:
            builder.add(Jump(str(block.next)))
        builder.add(Target(block.end))

    def _leave_branch(self, keyword: str, at: Located) -> _Block:
        block = self._innermost(keyword, False, at)
        if block.next is None:
            raise StatementError(at, f"{keyword} cannot follow ELSE; put the ELSE last")
        self._builder.add(Jump(block.end))
        self._builder.add(Target(block.next))
        return block

    def _innermost(self, keyword: str, is_loop: bool, at: Located) -> _Block:
        """The block that this keyword belongs to. Any that are still open within it are errors."""
        if not any(block.is_loop == is_loop for block in self._blocks):
            opening = "DO" if is_loop else "IF (…) THEN"
            raise StatementError(
                at, f"{keyword} has no {opening} before it; add one, or remove this"
            )
        while self._blocks[-1].is_loop != is_loop:
            self._lowering.messages.error(
                self._blocks[-1].at,
                f"this is still open at the {keyword} on line {at.spot().line}; end it before that",
            )
            self._end_loop()
        return self._blocks[-1]


def _doubt_ranges(loops: Iterable[_Block]) -> None:
    """A jump into these loops may come with any value in their variables."""
    for loop in loops:
        if loop.counting and loop.counting.values:
            loop.counting.values.is_sure = False
