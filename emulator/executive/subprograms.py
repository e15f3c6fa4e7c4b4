"""FORTRAN subprograms that a hosted program compiles, and calls on its own variables and COMMON."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from emulator.compiler.driver import Options, Source, compile_program
from emulator.errors import CoreError, OdraError, OdraWarning
from emulator.executive.resources import Resources
from emulator.executive.shared_common import COMPRESS_MISMATCH, SharedCommon
from emulator.executive.source_level.report import fault_report
from emulator.executive.subroutines import DEFAULT_LIMIT, LoadedCode
from emulator.fortran.layout import Placement
from emulator.fortran.types import Type, element_field
from emulator.fortran.variable import Variable
from emulator.host.text import counted
from emulator.plan.instructions import N_MASK
from emulator.plan.program import Program
from emulator.plan.source_map import EntryMap, SourceMap, UnitMap, VariableMap
from emulator.plan.symbols import undefined
from emulator.processor.registers import NARROW, WIDE
from emulator.processor.stops import ENDINGS, Reason
from emulator.words.characters import CHARACTERS_PER_WORD

MOST_ARGUMENTS = 63

_RESULT_ACCUMULATOR = 6
_LENGTHS = "F_LENGTHS"  # the lower words that hold the lengths of text arguments
_AREAS = "F_AREAS"  # those that say where the arguments' areas are described: see compiler.bounds
_MOST_CALLS_REMEMBERED = 1000


class Subprograms:
    """FORTRAN, compiled into the free part of a job's core. `Job.compile` makes one."""

    def __init__(
        self, job: Resources, source: Source, options: Options, common: SharedCommon
    ) -> None:
        address_words = range(job.core.used, job.core.used + MOST_ARGUMENTS)
        program = _compile(job, source, options, address_words.stop)
        units = [unit for unit in (program.source_map or SourceMap({}, ())).units if unit.file]
        common.add_compiled((v.block, v.type, v.element_words) for u in units for v in u.variables)
        self._code = LoadedCode(job, program, address_words)
        self._entries = {entry.name: (unit, entry) for unit in units for entry in unit.entries}
        self._core, self._units = job.core, units
        most = max((len(entry.arguments) for _, entry in self._entries.values()), default=0)
        words = 2 * most if _AREAS in program.symbols else 0
        self._descriptions = job.core.reserve(words, "the arguments' areas")
        self._checked: set[tuple[object, ...]] = set()

    def call(self, name: str, *arguments: Variable, limit: int = DEFAULT_LIMIT) -> int:
        """Call a subprogram, and return the number of orders that it took.

        A fault is raised as an `OdraError` with its line, values and chain of calls.
        """
        program, processor, name = self._code.program, self._code.processor, name.upper()
        self._check_once(name, arguments)
        for index, argument in enumerate(arguments):
            if argument.placement.characters and _LENGTHS in program.symbols:
                processor.store[program.symbols[_LENGTHS] + index] = argument.placement.characters
        if _AREAS in program.symbols:
            self._describe_areas(name, arguments)
        stop = self._code.run(program.symbols[name], arguments, limit)
        if stop and stop.reason in ENDINGS:
            stop = replace(
                stop,
                reason=Reason.FAULT,
                detail=f"{stop.detail} ended the program, so {name} did not return",
            )
        if stop:
            report = fault_report(program, processor, stop)
            self._code.drop_peripherals()
            for unit in self._units:  # a routine with a link would take itself to be running
                if unit.link:
                    processor.store[unit.link] = 0
            raise CoreError(report)
        return processor.orders

    def function(self, name: str, *arguments: Variable, limit: int = DEFAULT_LIMIT) -> Any:
        """Call a FUNCTION, and return its result as a variable of that type gives its `value`."""
        result = self._entry(name.upper())[1].result
        if result is None:
            raise CoreError(f"{name.upper()} is a SUBROUTINE, and has no result; use `call`")
        self.call(name, *arguments, limit=limit)
        processor, kind = self._code.processor, Type(result)
        field = element_field(kind)
        if kind is Type.REAL:
            return field.decode(np.array(processor.floating, np.int32))
        first = _RESULT_ACCUMULATOR
        if kind in (Type.DOUBLE_PRECISION, Type.COMPLEX):  # X6 has the address of their words
            first = int(processor.store[_RESULT_ACCUMULATOR]) & WIDE
        return field.decode(processor.store[first : first + field.width].copy())

    def _describe_areas(self, name: str, arguments: Sequence[Variable]) -> None:
        """Tell a routine which characters of the store each of its arrays and texts may reach."""
        store, (unit, entry) = self._core.store, self._entries[name]
        for index, argument in enumerate(arguments):
            dummy, block = unit.variable(entry.arguments[index]), argument.placement.block
            if dummy and (dummy.bounds or dummy.type == Type.TEXT):
                words = range(argument.address, argument.address + len(argument.words))
                words = words if block is None else self._core.blocks[block]
                at = self._descriptions + 2 * index
                store[at] = words.start * CHARACTERS_PER_WORD
                store[at + 1] = words.stop * CHARACTERS_PER_WORD
                store[self._code.program.symbols[_AREAS] + index] = at

    def _entry(self, name: str) -> tuple[UnitMap, EntryMap]:
        if name not in self._entries:
            raise undefined(name, self._entries)
        return self._entries[name]

    def _check_once(self, name: str, arguments: Sequence[Variable]) -> None:
        key = (name, *(one if isinstance(one, Variable) else None for one in arguments))
        if key in self._checked:
            return
        self._code.check(arguments)
        _check_call(*self._entry(name), [argument.placement for argument in arguments])
        if len(self._checked) < _MOST_CALLS_REMEMBERED:
            self._checked.add(key)


def _compile(job: Resources, source: Source, options: Options, origin: int) -> Program:
    options = replace(options, needs_main=False, extended=len(job.core.store) > NARROW + 1)
    try:
        compiled = compile_program([source], options, origin=origin, blocks=job.core.blocks)
    except OdraError as error:
        compile_program([source], options)  # this raises any errors of the source itself
        if "COMMON /" in str(error):
            raise
        raise CoreError(
            f"from word {origin:,}, {source.name} does not fit: its scalars and constants must lie "
            f"below word {N_MASK + 1:,}; compile it before declaring large arrays"
        ) from None
    for warning in compiled.warnings:
        warnings.warn(str(warning), OdraWarning, stacklevel=4)
    return compiled.program


def _check_call(unit: UnitMap, entry: EntryMap, given: list[Placement]) -> None:
    heading = f"{entry.name}({', '.join(entry.arguments)})"
    if entry.result == Type.TEXT:
        raise CoreError(f"{heading} gives CHARACTER; call it from a FORTRAN subroutine")
    if len(given) != len(entry.arguments):
        takes = counted(len(entry.arguments), "argument")
        raise CoreError(f"{heading} takes {takes}, and is given {len(given)}")
    for name, actual in zip(entry.arguments, given, strict=True):
        dummy = unit.variable(name)
        if dummy is None:
            raise CoreError(
                f"{heading}: {name} is a procedure or a label, which Python cannot pass; "
                "call it from a FORTRAN subroutine"
            )
        if problem := _mismatch(dummy, actual):
            raise CoreError(f"{heading} cannot take {actual.declared} for {name}: {problem}")


def _mismatch(dummy: VariableMap, actual: Placement) -> str | None:
    """What would go wrong if the variable were passed. Text may go to any type, as Hollerith."""
    elements = _fixed_elements(dummy)
    if dummy.type == Type.TEXT:
        if not actual.characters:
            return f"it is {actual.type}, and not text; declare it as text"
        needed = elements * (dummy.characters if isinstance(dummy.characters, int) else 0)
        has = actual.characters * actual.elements
        return f"it needs {needed} characters; declare more" if needed > has else None
    if actual.position:
        return f"it starts within a word, as no {dummy.type} can; declare {dummy.name} as CHARACTER"
    if actual.type != dummy.type and not actual.characters:
        return f"it is {actual.type}, and not {dummy.type}; declare the same type on both sides"
    if dummy.bounds and not actual.characters and actual.element_words != dummy.element_words:
        return COMPRESS_MISMATCH
    needed = (elements - 1) * dummy.element_words + element_field(Type(dummy.type)).width
    return (
        f"it needs {counted(elements, 'element')}; declare more" if needed > actual.words else None
    )


def _fixed_elements(dummy: VariableMap) -> int:
    """The fewest elements that a dummy argument's declaration asks for."""
    return math.prod(
        high - low + 1
        for low, high in dummy.bounds
        if isinstance(low, int) and isinstance(high, int)
    )
