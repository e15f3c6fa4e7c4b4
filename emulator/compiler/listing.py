"""The compiler's listing. This takes a compiled program, and gives its source and storage map."""

from collections.abc import Iterator
from math import prod

from emulator.fortran.constants import type_name
from emulator.fortran.types import Type
from emulator.host.text import counted
from emulator.plan.program import Program
from emulator.plan.source_map import Bound, UnitMap, VariableMap
from emulator.words.characters import CHARACTERS_PER_WORD


def compiler_listing(program: Program) -> Iterator[str]:
    """Each line beside the octal address of its first order; then each unit's variables."""
    source_map = program.source_map
    assert source_map
    units = [unit for unit in source_map.units if unit.file]
    for file, lines in source_map.files.items():
        statements = [s for unit in units if unit.file == file for s in unit.statements]
        addresses = {s.line: f"{s.address:06o}" for s in reversed(statements)}
        yield from (file, " LINE  ADDRESS  SOURCE")
        for number, line in enumerate(lines if lines[-1] else lines[:-1], 1):
            yield f"{number:5}  {addresses.get(number, ''):7}  {line.expandtabs()}".rstrip()
        yield ""
    for unit in units:
        yield from _storage_map(unit, program)
    if library := sorted(unit.name for unit in source_map.units if unit.name.startswith("F_")):
        yield f"From the library: {counted(len(library), 'routine')}"
    size = "one word (COMPRESS)" if source_map.compress else "two words (no COMPRESS)"
    yield f"An INTEGER or LOGICAL takes {size}. Addresses are octal."
    modes = ", in 22AM and EBM" if program.extended_addressing else ""
    yield f"#{program.name} takes {counted(program.end, 'word')} of store{modes}"


def _storage_map(unit: UnitMap, program: Program) -> Iterator[str]:
    yield f"Unit {unit.name}: {counted(len(unit.code), 'word')} of orders"
    rows = [("ADDRESS", "WORDS", "NAME", "TYPE", "WHERE")]
    for variable in sorted(unit.variables, key=lambda variable: variable.address):
        kind = type_name(Type(variable.type))
        if variable.type == Type.TEXT:
            kind += f"*{variable.characters if isinstance(variable.characters, int) else '(*)'}"
        place = _place(variable, program)
        rows.append(
            (f"{variable.address:06o}", str(_words(variable)), _declared(variable), kind, place)
        )
    name_width, type_width = (max(len(row[column]) for row in rows) for column in (2, 3))
    for address, words, name, kind, place in rows if unit.variables else ():
        yield f"{address:7}  {words:>6}  {name:{name_width}}  {kind:{type_width}}  {place}".rstrip()
    yield ""


def _declared(variable: VariableMap) -> str:
    def shown(bound: Bound) -> str:
        return str(bound) if isinstance(bound, int) else "*"

    sizes = [shown(b) if a == 1 else f"{shown(a)}:{shown(b)}" for a, b in variable.bounds]
    return variable.name + (f"({','.join(sizes)})" if sizes else "")


def _words(variable: VariableMap) -> int:
    if variable.indirect:
        return 1
    bounds = [(a, b) for a, b in variable.bounds if isinstance(a, int) and isinstance(b, int)]
    elements = prod(last - first + 1 for first, last in bounds)
    if variable.type == Type.TEXT and isinstance(variable.characters, int):
        return -(-(variable.position + elements * variable.characters) // CHARACTERS_PER_WORD)
    return elements * variable.element_words


def _place(variable: VariableMap, program: Program) -> str:
    if variable.indirect:
        return "an argument: this word holds its address"
    if variable.block is None:
        return ""
    return f"word {variable.address - program.blocks[variable.block].start} of /{variable.block}/"
