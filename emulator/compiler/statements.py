"""Lowering a unit. This takes its statements in order, and gives its steps."""

from emulator.compiler import halves, texts
from emulator.compiler.builder import whole
from emulator.compiler.calls import CallLowering
from emulator.compiler.context import Settings, TextValue, UnitContext
from emulator.compiler.control import Control
from emulator.compiler.entries import Entries
from emulator.compiler.presets import Presets
from emulator.compiler.steps import (
    Branch,
    Call,
    Jump,
    Place,
    SourceMark,
    Switch,
    Target,
    integer,
    load,
)
from emulator.compiler.transfers import Transfers
from emulator.fortran import tree
from emulator.fortran.constants import Constant
from emulator.fortran.messages import Messages, StatementError
from emulator.fortran.scope import Role
from emulator.fortran.types import Type
from emulator.fortran.units import MAIN_KINDS, ProgramUnit

_DECLARATIONS = (
    tree.Declare,
    tree.Common,
    tree.Equivalences,
    tree.Implicit,
    tree.Parameters,
    tree.Routines,
    tree.Data,
    tree.FormatText,
)


def declare_unit(unit: ProgramUnit, settings: Settings, messages: Messages) -> UnitContext | None:
    """A unit with its storage; None if that cannot be laid out. Errors go to `messages`."""
    with messages.catching(unit.statements[0]):
        return UnitContext(unit, settings, messages)
    return None


def lower_unit(context: UnitContext) -> None:
    """Give a unit its steps. All the program's units are declared first, to size its COMMON."""
    with context.messages.catching(context.unit.statements[0]):
        _UnitLowering(context).lower()


class _UnitLowering:
    def __init__(self, context: UnitContext) -> None:
        self._context, self._builder = context, context.builder
        self._lowering = CallLowering(context)
        self._control = Control(self._lowering)
        self._entries = Entries(self._lowering)
        self._presets = Presets(context)
        self._assigned = [n for n in _assigned_labels(context.unit) if n in self._control.labelled]
        self._transfers = Transfers(self._lowering, self._control, self._assigned)
        self._has_begun = False  # whether an executable statement has been met

    def lower(self) -> None:
        context, builder, unit = self._context, self._builder, self._context.unit
        for statement in unit.statements:
            builder.add(SourceMark(statement))
            builder.free_temporaries()
            self._lowering.expansions = 0
            with context.messages.catching(statement):
                if statement is unit.statements[0] and unit.kind in MAIN_KINDS:
                    self._start_program()
                self._statement(statement)
            self._control.after(statement)
        self._control.finish()
        if not unit.is_ended:
            context.messages.error(
                unit.statements[-1], f"{unit.name} has no END; add one after this"
            )

    def _start_program(self) -> None:
        if self._context.settings.is_1900:
            self._builder.add(Call("F_BLANKS_ARE_ZEROS"))
        for line in self._context.settings.channels:
            self._transfers.open_channel(line)

    def _statement(self, statement: tree.ParsedStatement) -> None:
        action, unit = statement.action, self._context.unit
        if isinstance(action, _DECLARATIONS) or action == tree.Keyword("SAVE"):
            self._add_label(statement)
            self._declaration(statement)
        elif isinstance(action, tree.Heading):
            self._entries.enter(action)
        elif isinstance(action, tree.Assignment) and self._defines_function(action):
            self._define_function(action)
        elif unit.kind == "BLOCKDATA":
            if action not in (tree.Keyword("END"), tree.UNREADABLE):
                raise StatementError(statement, "BLOCK DATA has only declarations; move this")
        else:
            self._has_begun |= action != tree.UNREADABLE
            self._add_label(statement)
            self._action(action, statement)

    def _add_label(self, statement: tree.ParsedStatement) -> None:
        if statement.label and not isinstance(statement.action, tree.FormatText):
            self._control.place_label(statement.label)

    def _declaration(self, statement: tree.ParsedStatement) -> None:
        action = statement.action
        if isinstance(action, tree.FormatText):
            self._transfers.check_format(statement, action)
        elif isinstance(action, tree.Data | tree.Declare):
            for group in action.groups if isinstance(action, tree.Data) else action.values:
                with self._context.messages.catching(statement):
                    self._presets.fill(group)
        if self._has_begun and not isinstance(action, tree.Data | tree.FormatText):
            self._context.messages.warn(
                statement, "this declaration holds for the whole unit; move it to the top"
            )

    def _defines_function(self, action: tree.Assignment) -> bool:
        target = action.target
        return (
            not self._has_begun
            and isinstance(target, tree.Applied)
            and not self._context.is_array(target.name)
            and all(isinstance(argument, tree.Name) for argument in target.arguments)
        )

    def _define_function(self, action: tree.Assignment) -> None:
        context, target = self._context, action.target
        assert isinstance(target, tree.Applied)
        entity = context.scope.entity(target.name, target.at)
        is_taken = target.name in context.statement_functions or entity.role is not Role.VARIABLE
        if is_taken or entity.is_dummy or target.name in context.storage.variables:
            raise StatementError(
                target.at,
                f"{target.name} is not an array, and is already in use; "
                "give it dimensions, or rename this statement function",
            )
        context.statement_functions[target.name] = action

    def _action(self, action: tree.Action, statement: tree.ParsedStatement) -> None:
        match action:
            case tree.Assignment():
                self._assignment(action)
            case tree.AssignLabel(label, name):
                self._control.statement_of(label)
                self._builder.put(self._label_variable(name), integer(label.number))
            case tree.GoTo() | tree.AssignedGoTo() | tree.ArithmeticIf():
                self._jump(action)
            case tree.LogicalIf():
                self._logical_if(action, statement)
            case tree.BlockIf():
                self._control.open_if(action, statement)
            case tree.Do():
                self._control.open_do(action, statement)
            case tree.CallStatement(routine):
                self._call(routine)
            case tree.Ending():
                self._ending(action)
            case tree.InputOutput():
                self._transfers.statement(action)
            case tree.Keyword(word):
                self._keyword(word, statement)

    def _keyword(self, word: str, statement: tree.ParsedStatement) -> None:
        if word == "ELSE":
            self._control.otherwise(statement)
        elif word == "ENDIF":
            self._control.close_if(statement)
        elif word == "ENDDO":
            self._control.close_do(statement)
        elif word in ("EXIT", "CYCLE"):
            self._control.leave_loop(word, statement)
        elif word == "END":
            self._ending(tree.Ending("RETURN", None))

    def _assignment(self, action: tree.Assignment) -> None:
        lowering, at = self._lowering, action.value.at
        value = lowering.lower(action.value)
        target = self._control.assignable(action.target)
        if isinstance(target, TextValue):
            texts.move(self._builder, target, lowering.as_text(value, at))
            return
        is_text = isinstance(value, Constant) and value.type is Type.TEXT
        halves.assigned(self._context, action)
        is_uncompressed = not self._context.settings.compress
        if is_text and is_uncompressed and target.type in (Type.INTEGER, Type.LOGICAL):
            target = target._replace(type=Type.REAL)  # it holds 8 characters, as a REAL does
        self._builder.put(target, lowering.as_type(value, target.type, at))

    def _label_variable(self, name: tree.Name) -> Place:
        place = self._control.assignable(name)
        if not isinstance(place, Place) or place.type is not Type.INTEGER:
            raise StatementError(
                name.at, f"{name.name} cannot hold a label; use an INTEGER variable"
            )
        return place

    def _jump(self, action: tree.GoTo | tree.AssignedGoTo | tree.ArithmeticIf) -> None:
        builder, lowering = self._builder, self._lowering
        labels = tuple(map(self._control.target, action.labels))
        if isinstance(action, tree.ArithmeticIf):
            cases = (("LT", labels[0]), ("EQ", labels[1]))
            lowering.compare_with_zero(action.value, cases, action.value.at)
            builder.add(Jump(labels[2]))
        elif isinstance(action, tree.AssignedGoTo):
            self._assigned_jump(action)
        elif action.choice:
            builder.add(Switch(lowering.whole_number(action.choice), labels))
        else:
            builder.add(Jump(labels[0]))

    def _assigned_jump(self, action: tree.AssignedGoTo) -> None:
        """ASSIGN stores the label's number, so it is compared with each that it might be."""
        control, chosen = self._control, self._lowering.whole_number(action.variable)
        for number in dict.fromkeys([*(label.number for label in action.labels), *self._assigned]):
            if not isinstance(control.labelled[number].action, tree.FormatText):
                control.may_be_assigned.add(number)
                self._builder.add(
                    Branch(chosen, integer(number), (("EQ", control.name_of(number)),))
                )
        texts.fault(self._builder, "THE GO TO VARIABLE HOLDS NO LABEL; ASSIGN ONE TO IT FIRST")

    def _logical_if(self, action: tree.LogicalIf, statement: tree.ParsedStatement) -> None:
        inner = action.action
        if isinstance(inner, tree.GoTo) and inner.choice is None:
            self._lowering.jump_if(action.condition, True, self._control.target(inner.labels[0]))
            return
        after = self._builder.numbered_label("G")
        self._lowering.jump_if(action.condition, False, after)
        self._action(inner, statement)
        self._builder.add(Target(after))

    def _call(self, routine: tree.Applied) -> None:
        labels = tuple(
            self._control.target(argument)
            for argument in routine.arguments
            if isinstance(argument, tree.LabelReference)
        )
        choice = self._builder.temporary(Type.INTEGER) if labels else None
        self._lowering.call_subroutine(routine, choice)
        if choice:
            self._builder.add(Switch(load(choice), labels))

    def _ending(self, action: tree.Ending) -> None:
        builder, written = self._builder, action.value
        if action.keyword == "RETURN" and self._context.unit.kind not in MAIN_KINDS:
            self._entries.leave(written)
            return
        routine = "F_PAUSE" if action.keyword == "PAUSE" else "F_STOP"
        if written is None:
            texts.call_with_text(builder, routine, "")
            return
        value = self._lowering.lower(written)
        if not isinstance(value, TextValue) and whole(value) is not None:
            texts.call_with_text(builder, routine, str(whole(value)))
            return
        text = self._lowering.as_text(value, written.at)
        texts.pass_length(builder, 0, text.length)
        builder.add(Call(routine, (texts.pointer_to(text),)))


def _assigned_labels(unit: ProgramUnit) -> list[int]:
    """The labels that ASSIGN statements name, each once."""
    numbers = []
    for statement in unit.statements:
        action = statement.action
        if isinstance(action, tree.LogicalIf):
            action = action.action
        if isinstance(action, tree.AssignLabel) and action.label.number not in numbers:
            numbers.append(action.label.number)
    return numbers
