"""The monitor's commands for FORTRAN: lines, statements, calls and named variables.

`SourceInspector` adds them to those of `Inspector`, and lets a command that takes an address take
a line or a variable too.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

from emulator.errors import OdraError
from emulator.executive.source_level import report
from emulator.executive.source_level.variables import Value, Variables
from emulator.monitor import display, values
from emulator.monitor.inspection import Inspector, UsageError
from emulator.monitor.machine import Machine
from emulator.monitor.statements import SourceDebugger, body_of
from emulator.processor.stops import ENDINGS, PAUSES, Reason, Stop
from emulator.words.word import octal

_LINE = re.compile(r"(?:(.*):)?([0-9]{1,9})")  # 11, or mean.f:11
_VARIABLE = re.compile(r"(?:(?P<unit>[A-Z]\w*):)?(?P<reference>(?P<name>[A-Z]\w*)(?:\(.*\))?)")
_PLACE_AND_VALUE = re.compile(r"([\w:]+(?:\([^()]*\))?)\s+(.+)")
_LINES_AROUND = 5
_ELEMENTS_SHOWN = 100
_MOST_WORDS_WATCHED = 1000


class SourceInspector(Inspector):
    """Commands on one machine, whose program may be compiled FORTRAN."""

    @property
    def is_fortran(self) -> bool:
        """Whether the program has lines and variables."""
        return self.machine.program.source_map is not None

    def use(self, machine: Machine) -> None:
        super().use(machine)
        self._watched: dict[range, tuple[str, str]] = {}  # by its words, a unit and a reference

    def do_next(self, text: str) -> None:
        """next [COUNT]  run to the next FORTRAN statement, going into calls"""
        self._forward(values.count(text, 1), over_calls=False)

    def do_over(self, text: str) -> None:
        """over [COUNT]  the same, but run through calls"""
        self._forward(values.count(text, 1), over_calls=True)

    def do_previous(self, text: str) -> None:
        """previous [COUNT]  go back to the start of the statement before"""
        debugger = SourceDebugger(self.machine)
        if not all(debugger.backward() for _ in range(values.count(text, 1))):
            self.write("went back to the start of the history")
        self.typist.skip()
        self.faulted = False
        self.show_position()

    def do_where(self, text: str) -> None:
        """where  show the statement and the chain of calls"""
        frames = SourceDebugger(self.machine).frames()
        self.show_position()
        self._show(report.chain_lines(self.machine.program, frames))

    def do_list(self, text: str) -> None:
        """list [[FILE:]LINE]  show the source around a line, or around the next statement"""
        debugger, place = SourceDebugger(self.machine), _LINE.fullmatch(text)
        if text and not place:
            raise UsageError
        file, frame = debugger.file(place[1] if place else None), debugger.frame()
        here = frame.statement.line if frame and frame.statement and frame.unit.file == file else 0
        middle, lines = int(place[2]) if place else here, debugger.source_map.files[file]
        if middle > len(lines):
            raise OdraError(f"{file} has only {len(lines)} lines")
        first = max(middle - _LINES_AROUND, 1)
        for number, line in enumerate(lines[first - 1 : first + 2 * _LINES_AROUND], first):
            self.write(f"{'>' if number == here else ' '} {number:5} | {line}".rstrip())

    def do_print(self, text: str) -> None:
        """print [[UNIT:]NAME [COUNT]]  show a variable or elements; with no name, all variables"""
        debugger = SourceDebugger(self.machine)
        parts = re.fullmatch(r"(?:(\w+):)?\s*(.*?)(?:\s+([0-9]+))?", text)
        assert parts, "the pattern matches any line"
        unit, reference, count = parts.groups()
        variables = debugger.variables(unit)
        if unit is None:
            self._refuse_another_units_variable(reference)
        if not reference:
            shown = variables.all()
        elif count:
            shown = variables.elements(reference, values.count(count, 1))
        else:
            shown = [variables.value(reference, _ELEMENTS_SHOWN)]
        self._show(map(str, shown))

    def do_examine(self, text: str) -> None:
        if self._variable(text):
            self.do_print(text)
        else:
            super().do_examine(text)

    def do_break(self, text: str) -> None:
        if not self.is_fortran:
            super().do_break(text)
            return
        addresses = [self._order_address(text)] if text else sorted(self.machine.breakpoints)
        self.machine.breakpoints.update(addresses)
        self._show(f"breakpoint at {self._place(address)}" for address in addresses)

    def do_deposit(self, text: str) -> None:
        if assignment := self._assignment(text):
            reference, variable, words = assignment
            self.machine.deposit(variable.words.start, words)
            self.do_print(reference)
        else:
            super().do_deposit(text)

    def do_expect(self, text: str) -> None:
        assignment = self._assignment(text)
        if assignment is None:
            super().do_expect(text)
            return
        reference, variable, words = assignment
        found = [self.machine.word(address) for address in variable.words]
        if found != words:
            raise OdraError(
                f"{reference} is {variable.text}; it holds {octal(found)}, not {octal(words)}"
            )

    def do_watch(self, text: str) -> None:
        if not text and self._watched:
            self._list_watchpoints()
            return
        variable = self._variable(text)
        if variable is None:
            self._refuse_another_units_variable(text)
            super().do_watch(text)
            return
        if len(variable.words) > _MOST_WORDS_WATCHED:
            raise OdraError(f"{variable.name} is too large to watch whole; watch its elements")
        self.machine.watchpoints.update(variable.words)
        unit = SourceDebugger(self.machine).unit(text.rpartition(":")[0] or None)
        reference = variable.name.partition("(")[0] if variable.is_array else variable.name
        self._watched[variable.words] = unit.name, reference

    def show_position(self) -> None:
        debugger = SourceDebugger(self.machine) if self.is_fortran else None
        frame = debugger and debugger.frame()
        if not debugger or not frame or not frame.statement:
            super().show_position()
            return
        at_start = self.machine.processor.pc == frame.statement.address
        self.write(f"{'next' if at_start else 'within'} {frame.place}, in {frame.unit.name}")
        self._show(f"  {line}" for line in report.statement_lines(debugger.source_map, frame))
        if not at_start:
            super().show_position()

    def _forward(self, count: int, over_calls: bool) -> None:
        debugger = SourceDebugger(self.machine)
        for _ in range(count):
            if stop := debugger.forward(over_calls=over_calls, on_output=self.typist.catch_up):
                self._stopped(stop)
                return
            self.faulted = False
            self.show_position()
            if self.machine.interrupted:
                return

    def _stopped(self, stop: Stop) -> None:
        if not self.is_fortran:
            super()._stopped(stop)
            return
        self.faulted = stop.reason not in ENDINGS | PAUSES
        if self.faulted:
            self.write(report.fault_report(self.machine.program, self.machine.processor, stop))
            return
        if stop.reason is Reason.BREAKPOINT:
            self.write(f"breakpoint at {self._place(stop.address)}")
        elif stop.reason is Reason.WATCHPOINT and (watched := list(self._watched_values())):
            self._show(f"watchpoint: {value}" for value in watched)
        else:
            self.write(display.stop_line(self.machine, stop))
        if stop.reason in PAUSES:
            self.show_position()

    def _list_watchpoints(self) -> None:
        """Variables by name, and then any other words by address."""
        unnamed = set(self.machine.watchpoints)
        for words, (unit, reference) in self._watched.items():
            if not self.machine.watchpoints.isdisjoint(words):
                self.write(f"watchpoint on {unit}:{reference}")
                unnamed.difference_update(words)
        self._list(unnamed)

    def _watched_values(self) -> Iterator[Value]:
        """The watched variables that the last order changed."""
        debugger = SourceDebugger(self.machine)
        changed = [address for step in self.machine.history(1) for address in step.changed]
        for words, (unit, reference) in self._watched.items():
            if any(address in words and address in self.machine.watchpoints for address in changed):
                with suppress(OdraError):  # an argument may since have been given other bounds
                    yield debugger.variables(unit).value(reference, _ELEMENTS_SHOWN)

    def _place(self, address: int) -> str:
        unit = SourceDebugger(self.machine).source_map.unit_at(address)
        statement = unit and unit.file and unit.statement_at(address)
        if unit and statement and statement.address == address:
            return f"{unit.file}, line {statement.line}"
        return f"#{address:o}"

    def _variable(self, text: str) -> Value | None:
        """The FORTRAN variable that a text names, if it names one."""
        parts = _VARIABLE.fullmatch(text.upper()) if self.is_fortran else None
        if not parts:
            return None
        unit = SourceDebugger(self.machine).unit(parts["unit"])
        if parts["unit"] is None and unit.variable(parts["name"]) is None:
            return None
        return Variables(unit, self.machine.processor).value(parts["reference"], most=0)

    def _address(self, text: str) -> int:
        variable = self._variable(text)
        if variable:
            return variable.words.start
        if self.is_fortran and self._start_of_unit(text) is None:
            self._refuse_another_units_variable(text)
        return super()._address(text)

    def _refuse_another_units_variable(self, text: str) -> None:
        """A variable is also a PLAN label, so its name alone would be taken for a bare address."""
        parts = _VARIABLE.fullmatch(text.upper()) if self.is_fortran else None
        if not parts or parts["unit"]:
            return
        debugger = SourceDebugger(self.machine)
        here = debugger.unit()
        if here.variable(parts["name"]) is None and (units := debugger.owners(parts["name"])):
            choices = " or ".join(f"{unit.name}:{parts['reference']}" for unit in units)
            raise OdraError(f"{here.name} has no variable {parts['name']}; write {choices}")

    def _order_address(self, text: str) -> int:
        """In FORTRAN, a plain number is a line, and a unit's name is its first statement."""
        if not self.is_fortran:
            return super()._order_address(text)
        debugger, line = SourceDebugger(self.machine), _LINE.fullmatch(text)
        if line and not (line[1] or "").lower().endswith(".plan"):
            return debugger.statement_from(int(line[2]), line[1]).address
        start = self._start_of_unit(text)
        return super()._order_address(text) if start is None else start

    def _start_of_unit(self, name: str) -> int | None:
        """The address of the first statement of the unit with this name, if there is one."""
        for unit in SourceDebugger(self.machine).source_map.units:
            if unit.name == name.upper() and body_of(unit):
                return body_of(unit)[0].address
        return None

    def _trap_addresses(self, text: str) -> set[int]:
        variable = self._variable(text)
        if variable is None:
            return super()._trap_addresses(text)
        addresses = set(variable.words)
        if (start := self._start_of_unit(text)) is not None:  # a function's name is a variable too
            addresses.add(start)
        return addresses

    def _assignment(self, text: str) -> tuple[str, Value, list[int]] | None:
        """For text such as `A(1, 2) 1.5`: the reference, its variable, and the value's words."""
        parts = _PLACE_AND_VALUE.fullmatch(text)
        if parts is None:
            return None
        variable = self._variable(parts[1])
        if variable is None:
            self._refuse_another_units_variable(parts[1])
            return None
        return parts[1], variable, values.words_of_type(self.machine, variable, parts[2])
