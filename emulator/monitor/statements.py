"""Compiled FORTRAN in a machine, driven by lines and statements. It has no user interface."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import PurePath

from emulator.errors import OdraError
from emulator.executive.source_level.frames import CallFrame, chain_of_calls, user_frame
from emulator.executive.source_level.variables import Variables
from emulator.monitor.machine import Machine
from emulator.plan.source_map import StatementMap, UnitMap
from emulator.processor.stops import Reason, Stop


class SourceDebugger:
    """Steps by statements, finds the address of a line, and gives the calls and the variables."""

    def __init__(self, machine: Machine) -> None:
        if machine.program.source_map is None:
            raise OdraError("this needs a FORTRAN program; `load` one, or use `step` and `examine`")
        self._machine, self.source_map = machine, machine.program.source_map
        self._units = [unit for unit in self.source_map.units if unit.file and unit.statements]
        self.starts = {one.address for unit in self._units for one in body_of(unit)}

    def frames(self) -> list[CallFrame]:
        """The chain of calls, innermost first."""
        return chain_of_calls(self.source_map, self._machine.processor)

    def frame(self) -> CallFrame | None:
        """The innermost call that is in the user's FORTRAN."""
        return user_frame(self.frames())

    def unit(self, name: str | None = None) -> UnitMap:
        """The unit of this name. With no name, the current one, or else the main program."""
        if name is None:
            if frame := self.frame():
                return frame.unit
            if not self._units:
                raise OdraError("the program has no FORTRAN statements")
            return next((unit for unit in self._units if unit.link is None), self._units[0])
        for unit in self.source_map.units:
            if unit.file and unit.name == name.upper():
                return unit
        names = ", ".join(unit.name for unit in self._units)
        raise OdraError(f"the program has no FORTRAN unit {name.upper()}; it has {names}")

    def owners(self, name: str) -> list[UnitMap]:
        """The units that have a variable of this name, unless linked PLAN has that label."""
        variables = [(unit, found) for unit in self._units if (found := unit.variable(name))]
        label = self._machine.program.symbols.get(name)
        is_fortran_label = any(
            label == variable.address or label in unit.code for unit, variable in variables
        )
        return [unit for unit, _ in variables] if label is None or is_fortran_label else []

    def variables(self, unit: str | None = None) -> Variables:
        """The variables of a unit, chosen as by `unit`."""
        return Variables(self.unit(unit), self._machine.processor)

    def file(self, name: str | None = None) -> str:
        """One of the source files, by its path or its last part. With no name, the current one."""
        if not name:
            return str(self.unit().file)
        files = self.source_map.files
        fitting = [name] if name in files else [f for f in files if _base(f) == _base(name)]
        if len(fitting) != 1:
            raise OdraError(f"{name} does not name one source file; choose {', '.join(files)}")
        return fitting[0]

    def statement_from(self, line: int, file: str | None = None) -> StatementMap:
        """The first executable statement on or after a line. A breakpoint goes at its address."""
        path = self.file(file)
        statements = (one for unit in self._units if unit.file == path for one in body_of(unit))
        later = [one for one in statements if one.line >= line >= 1]
        if not later:
            raise OdraError(f"{path} has no statement on or after line {line}; see `list`")
        return min(later, key=lambda one: (one.line, one.address))

    def start(self) -> Stop | None:
        """Run a fresh program up to its first statement. Any stop that comes first is returned."""
        has_main_program = any(unit.link is None for unit in self._units)
        if not has_main_program or self._machine.processor.pc in self.starts:
            return None
        return self.forward()

    def forward(
        self,
        *,
        over_calls: bool = False,
        limit: int | None = None,
        on_output: Callable[[], None] = lambda: None,
    ) -> Stop | None:
        """Run to the start of the next statement. Any other stop that comes first is returned.

        With `over_calls`, statements of the subprograms that this one calls do not count.
        """
        machine, starts = self._machine, self.starts
        if over_calls and self.frame():
            units = [frame.unit for frame in self.frames()]
            starts = {one.address for unit in units for one in body_of(unit)}
        breakpoints = machine.breakpoints
        machine.breakpoints = breakpoints | starts
        try:
            stop = machine.run(limit, on_output)
        finally:
            machine.breakpoints = breakpoints
        arrived = stop.reason is Reason.BREAKPOINT and stop.address not in breakpoints
        return None if arrived else stop

    def backward(self) -> bool:
        """Go back to the last start of a statement. False if the history ends before one."""
        return self._machine.back_to(self.starts)


def body_of(unit: UnitMap) -> tuple[StatementMap, ...]:
    """The statements to stop at. A subprogram's heading is not one: it fetches the arguments."""
    return unit.statements[1:] if unit.entries else unit.statements


def _base(path: str) -> str:
    return PurePath(path).name.lower()
