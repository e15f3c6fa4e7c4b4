"""From a student's text to a program, or to messages at their places in that text."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, TypeAlias

from emulator.compiler.driver import Options, Source, compile_program
from emulator.fortran.messages import CompileError, Message, MessageKind
from emulator.monitor.machine import Machine
from emulator.plan.assembler import assemble
from emulator.plan.errors import AssemblyError
from emulator.plan.program import Program
from emulator.words.word import DEFAULT_STORE_WORDS
from sigma1.web.advice import for_the_page
from sigma1.web.answers import Answer

SourceLanguage: TypeAlias = Literal["plan", "fortran"]

_MOST_MESSAGES = 200


@dataclass(frozen=True, eq=False)
class Translation:
    """There is no program if there are faults."""

    program: Program | None
    faults: list[Answer] = field(default_factory=list)
    warnings: list[Answer] = field(default_factory=list)


@lru_cache(maxsize=64)
def translate(source: str, language: SourceLanguage, compress: bool) -> Translation:
    """Assemble or compile. INCLUDE is refused, so that no source can name a file of the host."""
    if language == "plan":
        return _assembled(source)
    return _compiled(source, compress)


def _assembled(source: str) -> Translation:
    try:
        program = assemble(source)
    except AssemblyError as error:
        return Translation(None, [fault._asdict() for fault in error.faults[:_MOST_MESSAGES]])
    # One that is too large for the store is refused for that, when it is loaded.
    if not program.words and program.end <= DEFAULT_STORE_WORDS:
        return Translation(None, [{"line": 1, "message": "the program has no orders; add some"}])
    return Translation(program)


def _compiled(source: str, compress: bool) -> Translation:
    try:
        sources = [Source("the source", source)]
        compiled = compile_program(sources, Options(compress=compress), includer=None)
    except CompileError as error:
        faults = _placed(error.messages, MessageKind.ERROR)
        return Translation(None, faults, _placed(error.messages, MessageKind.WARNING))
    return Translation(compiled.program, [], _placed(compiled.warnings, MessageKind.WARNING))


def _placed(messages: Iterable[Message], kind: MessageKind) -> list[Answer]:
    return [
        {
            "line": message.spot.line,
            "column": message.spot.column + 1,
            "message": for_the_page(message.text),
        }
        for message in messages
        if message.kind is kind
    ][:_MOST_MESSAGES]


def listing(machine: Machine) -> list[Answer]:
    """Each line of PLAN, with its first word as it is now, and the source line that it is from."""
    program = machine.program
    origins = _statement_lines(program) if program.source_map else _own_lines(program)
    return [
        {
            "line": line.number,
            "text": line.text,
            "address": line.address,
            "octal": f"{machine.word(line.address):08o}"
            if line.words and line.address is not None
            else None,
            "source_line": origins.get(line.number),
        }
        for line in program.lines
    ]


def addresses_of_lines(program: Program, lines: Iterable[int]) -> set[int]:
    """Where some lines of the source start. Lines that have no orders are passed over."""
    starts = line_starts(program)
    return {address for line in lines for address in starts.get(line, [])}


def line_starts(program: Program) -> dict[int, list[int]]:
    """For each line of the source that has orders, the addresses at which its statements start."""
    if not program.source_map:
        return {
            line.number: [line.address]
            for line in program.lines
            if line.words and line.address is not None
        }
    starts: dict[int, list[int]] = {}
    for unit in program.source_map.units:
        for statement in unit.statements:
            starts.setdefault(statement.line, []).append(statement.address)
    return starts


def _own_lines(program: Program) -> dict[int, int]:
    return {line.number: line.number for line in program.lines if line.words}


def _statement_lines(program: Program) -> dict[int, int]:
    """For each line of compiled PLAN that is an order of a statement, that statement's line."""
    assert program.source_map
    by_address = {
        address: statement.line
        for unit in program.source_map.units
        for address in unit.code
        if (statement := unit.statement_at(address))
    }
    return {
        line.number: by_address[line.address]
        for line in program.lines
        if line.address in by_address
    }
