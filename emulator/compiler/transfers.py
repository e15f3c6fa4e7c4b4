"""Input and output. This takes those statements, and gives calls of the library's I/O routines.

A READ or WRITE is one call that begins it, one for each item, and one that ends it.
"""

from contextlib import suppress

from emulator.compiler import halves, references, texts
from emulator.compiler.builder import words_in
from emulator.compiler.calls import CallLowering
from emulator.compiler.context import TextValue
from emulator.compiler.control import Control
from emulator.compiler.steps import (
    AddressOf,
    Branch,
    Call,
    Cell,
    Load,
    Place,
    Put,
    Target,
    Value,
    integer,
    load,
    word_at,
)
from emulator.fortran import tree
from emulator.fortran.constants import Constant
from emulator.fortran.formats.parsing import Format, FormatError, parse_format
from emulator.fortran.messages import StatementError
from emulator.fortran.tokens import Position
from emulator.fortran.types import Type, element_words
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.word import INTEGER_MAX

_UNFORMATTED, _FORMATTED, _LIST_DIRECTED = range(3)
_USUAL_CHANNEL, _CARD_PUNCH = -1, -2
_TAKES_END, _TAKES_ERROR = 1, 2
_KINDS = (Type.INTEGER, Type.REAL, Type.DOUBLE_PRECISION, Type.COMPLEX, Type.LOGICAL, Type.TEXT)
_USES = ("INPUT", "OUTPUT", "USE", "CREATE")


class Transfers:
    """Lowers the input and output of one unit. `assigned` has the labels that ASSIGN names."""

    def __init__(self, lowering: CallLowering, control: Control, assigned: list[int]) -> None:
        self._lowering, self._control, self._assigned = lowering, control, assigned
        self._context, self._builder = lowering.context, lowering.builder
        self._formats: dict[int, Cell] = {}
        self._is_reading = False
        self._give_up: str | None = None  # where to go if the statement meets an end or an error

    def check_format(self, statement: tree.ParsedStatement, action: tree.FormatText) -> None:
        """Report what is wrong with a FORMAT statement."""
        assert statement.at

        def at(position: int) -> Position:
            assert statement.at
            offsets = action.offsets or (len("FORMAT"),)
            return statement.at._replace(offset=offsets[min(position, len(offsets) - 1)])

        if statement.label is None:
            raise StatementError(statement, "a FORMAT needs a label; add one in columns 1-5")
        try:
            parsed = parse_format(action.text)
        except FormatError as error:
            raise StatementError(at(error.position), str(error)) from None
        if len(parsed.text) < len(action.text):
            raise StatementError(
                at(len(parsed.text)), "the format has already ended; check its brackets and counts"
            )
        for position, what in parsed.extensions:
            self._lowering.messages.extension(at(position), what)

    def open_channel(self, line: tree.ChannelLine) -> None:
        """A line of the program description."""
        builder = self._builder
        device, name = (texts.constant_text(builder, text) for text in (line.device, line.file))
        for channel in line.channels:
            texts.pass_length(builder, 1, device.length)
            texts.pass_length(builder, 3, name.length)
            first, number, use = (
                builder.address(integer(value))
                for value in (channel, line.number, _USES.index(line.keyword) + 1)
            )
            arguments = (first, texts.pointer_to(device), number, texts.pointer_to(name), use)
            builder.add(Call("F_CHANNEL", arguments))

    def statement(self, action: tree.InputOutput) -> None:
        """Any I/O statement."""
        builder, controls = self._builder, action.controls
        channel = self._channel(action)
        if action.keyword in ("REWIND", "BACKSPACE", "ENDFILE"):
            builder.call(f"F_{action.keyword}", channel)
            self._finish(controls, integer(0))
            return
        self._is_reading = action.keyword == "READ"
        if "END" in controls and not self._is_reading:
            raise StatementError(controls["END"].at, "only a READ can take END=; remove it")
        handled = _TAKES_END if "END" in controls or "IOSTAT" in controls else 0
        handled += _TAKES_ERROR if "ERR" in controls or "IOSTAT" in controls else 0
        self._give_up = builder.numbered_label("G") if handled else None
        form, text = self._format(controls.get("FMT"))
        first, second, last = map(builder.address, (channel, integer(form), integer(handled)))
        if text:
            texts.pass_length(builder, 2, text.length)
        arguments = (first, second, texts.pointer_to(text) if text else second, last)
        builder.add(Call("F_READ" if self._is_reading else "F_WRITE", arguments))
        for item in action.items:
            self._item(item)
        if parsed := self._constant_format(controls.get("FMT")):
            halves.transferred(self._context, action, parsed)
        if self._give_up:
            builder.add(Target(self._give_up))
        status = builder.temporary(Type.INTEGER) if handled else None
        builder.add(Call("F_END_IO", (), status))
        if status:
            self._finish(controls, load(status))

    def _finish(self, controls: dict[str, tree.Expression], status: Value) -> None:
        if "IOSTAT" in controls:
            place = self._control.assignable(controls["IOSTAT"])
            if not isinstance(place, Place) or place.type is not Type.INTEGER:
                raise StatementError(controls["IOSTAT"].at, "IOSTAT= needs an INTEGER variable")
            self._builder.add(Put(place, status))
        cases = tuple(
            (relation, self._control.target(label))
            for relation, label in (("LT", controls.get("END")), ("GT", controls.get("ERR")))
            if isinstance(label, tree.LabelReference)
        )
        if cases:
            self._builder.add(Branch(status, integer(0), cases))

    def _channel(self, action: tree.InputOutput) -> Value:
        written = action.controls["UNIT"]
        if isinstance(written, tree.Star):
            return integer(_CARD_PUNCH if action.keyword == "PUNCH" else _USUAL_CHANNEL)
        base = written.whole if isinstance(written, tree.Substring) else written
        if isinstance(base, tree.Name | tree.Applied) and self._is_text(base.name):
            raise StatementError(
                written.at,
                "this compiler does not have internal files; write to a scratch channel, REWIND it "
                "and read it back",
            )
        return self._builder.operand(self._lowering.whole_number(written))

    def _is_text(self, name: str) -> bool:
        entity = self._context.scope.entities.get(name)
        return entity is not None and self._context.scope.length_of(entity) != 0

    def _format(self, written: tree.Expression | None) -> tuple[int, TextValue | None]:
        if written is None or isinstance(written, tree.Star):
            return (_UNFORMATTED if written is None else _LIST_DIRECTED), None
        if isinstance(written, tree.LabelReference):
            if not isinstance(self._control.statement_of(written).action, tree.FormatText):
                if self._control.statement_of(written).action != tree.UNREADABLE:
                    raise StatementError(written.at, f"{written.number} is not a FORMAT; name one")
                return _FORMATTED, None
            return _FORMATTED, self._format_statement(written.number)
        if isinstance(written, tree.Text):
            self._lowering.messages.extension(written.at, "a format in quotes")
            try:
                parse_format(written.text)
            except FormatError as error:
                raise StatementError(written.at, f"in this format, {error}") from None
        if isinstance(written, tree.Name) and self._context.is_array(written.name):
            return _FORMATTED, self._format_in_array(written)
        value = self._lowering.lower(written)
        if (
            isinstance(written, tree.Name)
            and isinstance(value, Load)
            and value.type is Type.INTEGER
        ):
            return _FORMATTED, self._assigned_format(written, value)
        return _FORMATTED, self._lowering.as_text(value, written.at)

    def _constant_format(self, written: tree.Expression | None) -> Format | None:
        """A FORMAT that is known before the run. Its errors are reported elsewhere."""
        found: tree.Expression | tree.Action | None = written
        if isinstance(written, tree.LabelReference):
            found = self._control.statement_of(written).action
        if isinstance(found, tree.FormatText | tree.Text):
            with suppress(FormatError):
                return parse_format(found.text)
        return None

    def _format_statement(self, number: int) -> TextValue:
        action = self._control.labelled[number].action
        assert isinstance(action, tree.FormatText)
        if number not in self._formats:
            words = max(1, -(-len(action.text) // CHARACTERS_PER_WORD))
            cell = self._builder.cell(self._builder.label(f"FORMAT{number}"), words, is_small=False)
            cell.region.characters.update(enumerate(action.text))
            self._formats[number] = cell
        return TextValue(texts.start_of(word_at(self._formats[number])), integer(len(action.text)))

    def _format_in_array(self, name: tree.Name) -> TextValue:
        array, builder = self._context.read(name.name, name.at), self._builder
        is_text = array.type is Type.TEXT
        start = texts.whole_text(builder, array).start if is_text else texts.start_of(array.place)
        if array.indirect:  # it may be declared as A(1), so only its closing bracket ends it
            return TextValue(start, integer(INTEGER_MAX))
        each = array.length if is_text else integer(array.element_words * CHARACTERS_PER_WORD)
        count = references.element_count(builder, self._lowering.bounds, array, name.at)
        return TextValue(start, builder.operation("*", count, each))

    def _assigned_format(self, name: tree.Name, chosen: Value) -> TextValue:
        """ASSIGN stores the label's number, so it is compared with that of each FORMAT."""
        builder, labelled = self._builder, self._control.labelled
        self._lowering.messages.extension(name.at, "a FORMAT's label in a variable")
        numbers = [n for n in self._assigned if isinstance(labelled[n].action, tree.FormatText)]
        if not numbers:
            raise StatementError(
                name.at, f"{name.name} holds no format; ASSIGN one to it, or give a label"
            )
        start, length = builder.temporary(Type.INTEGER), builder.temporary(Type.INTEGER)
        found = builder.numbered_label("G")
        for number in numbers:
            text = self._format_statement(number)
            builder.add(Put(start, text.start))
            builder.add(Put(length, text.length))
            builder.add(Branch(chosen, integer(number), (("EQ", found),)))
        texts.fault(builder, "NO FORMAT HAS BEEN ASSIGNED TO THE VARIABLE; ASSIGN ONE FIRST")
        builder.add(Target(found))
        return TextValue(load(start), load(length))

    def _item(self, item: tree.Expression) -> None:
        lowering, builder = self._lowering, self._builder
        while (
            isinstance(item, tree.Unary)
            and item.operator == "()"
            and self._is_variable(item.operand)
        ):
            item = item.operand
        if isinstance(item, tree.ImpliedDo):
            self._implied_do(item)
        elif isinstance(item, tree.Name) and self._context.is_array(item.name):
            first = lowering.reference(item, self._is_reading)
            array = self._context.storage.variable(item.name, item.at)
            count = references.element_count(builder, lowering.bounds, array, item.at)
            self._transfer(first, count)
        elif self._is_reading:
            self._transfer(self._control.assignable(item), integer(1))
        elif self._is_variable(item):
            self._transfer(lowering.reference(item, is_written=False), integer(1))
        else:
            value = lowering.lower(item)
            if isinstance(value, TextValue) or value.type is Type.TEXT:
                self._transfer(lowering.as_text(value, item.at), integer(1))
            else:
                self._transfer(self._in_full(value), integer(1))

    def _is_variable(self, item: tree.Expression) -> bool:
        context = self._context
        if isinstance(item, tree.Applied):
            return context.is_array(item.name)
        if not isinstance(item, tree.Name):
            return False
        return item.name not in context.scope.constants and not context.is_routine(item.name)

    def _in_full(self, value: Value) -> Place | Constant:
        """A value, in as many words as a variable of its type has."""
        words = element_words(value.type, 0, self._context.settings.compress)
        if words == words_in(value.type):
            found = self._builder.operand(value)
            return found if isinstance(found, Constant) else found.place
        return self._builder.saved_in(words, value)

    def _transfer(self, first: Place | Constant | TextValue, count: Value) -> None:
        builder = self._builder
        if isinstance(first, TextValue):
            kind, address, size = Type.TEXT, texts.pointer_to(first), first.length
        else:
            kind, address = first.type, AddressOf(first)
            size = integer(element_words(kind, 0, self._context.settings.compress))
        numbers = map(builder.address, (integer(_KINDS.index(kind) + 1), count, size))
        status = builder.temporary(Type.INTEGER) if self._give_up else None
        builder.add(Call("F_ITEM", (address, *numbers), status))
        if status and self._give_up:
            builder.add(Branch(load(status), integer(0), (("NE", self._give_up),)))

    def _implied_do(self, loop: tree.ImpliedDo) -> None:
        builder = self._builder
        top, end = builder.numbered_label("DO"), builder.numbered_label("G")
        counted = self._control.start_counting(loop.control, end)
        try:
            if self._is_run_of_elements(loop) and counted.step == integer(1):
                # The elements lie side by side, so one call moves them all.
                after_first = load(counted.counter)
                if self._context.settings.one_trip:
                    after_first = builder.function("F_MAX0", Type.INTEGER, after_first, integer(0))
                count = builder.operand(builder.operation("+", after_first, integer(1)))
                self._check_last_element(loop, counted.variable, after_first)
                self._transfer(self._lowering.reference(loop.items[0], self._is_reading), count)
                builder.put(counted.variable, builder.operation("+", load(counted.variable), count))
            else:
                builder.add(Target(top))
                for item in loop.items:
                    self._item(item)
                self._control.count_on(counted, top, loop.at)
        finally:
            if counted.name in self._context.loop_variables:
                self._control.stop_counting(counted)
        builder.add(Target(end))

    def _check_last_element(
        self, loop: tree.ImpliedDo, variable: Place, after_first: Value
    ) -> None:
        """Work out the address of a run's last element, for the sake of its check."""
        context, builder = self._context, self._builder
        if not context.settings.checks_areas:
            return
        last = builder.operation("+", load(variable), after_first)
        context.bindings = {loop.control.variable.name: last}
        try:
            element = self._lowering.reference(loop.items[0], self._is_reading)
        finally:
            context.bindings = {}
        if isinstance(element, Place):
            builder.saved(AddressOf(element))

    def _is_run_of_elements(self, loop: tree.ImpliedDo) -> bool:
        """Whether a loop is like `(A(I, J), I = M, N)`, with no END=, ERR= or TRACE 2."""
        item, name = loop.items[0], loop.control.variable.name
        if len(loop.items) > 1 or self._give_up or self._context.settings.trace > 1:
            return False
        if not (isinstance(item, tree.Applied) and item.arguments and self._is_variable(item)):
            return False
        first, *others = item.arguments
        is_plain = all(
            isinstance(other, tree.Literal) or (isinstance(other, tree.Name) and other.name != name)
            for other in others
        )
        return is_plain and isinstance(first, tree.Name) and first.name == name
