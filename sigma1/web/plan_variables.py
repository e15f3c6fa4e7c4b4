"""A PLAN program's labelled data, described as a compiled program's variables are.

PLAN has no types. We guess one from a label's constants, and from the orders that name it.
"""

import re
from bisect import bisect_right

from emulator.fortran.types import Type
from emulator.plan.program import Program, SourceLine
from emulator.plan.source_map import UnitMap, VariableMap
from emulator.plan.syntax import parse_line
from emulator.processor.table import function_code
from emulator.words.characters import CHARACTERS_PER_WORD

_REAL_CODES = range(0o132, 0o140)
_CHARACTER_CODES = (0o024, 0o034, 0o043, 0o047)
_TEXT = re.compile(r"[0-9]+H")
_REAL = re.compile(r"[-+]?[0-9]*\.[0-9]+(E[-+]?[0-9]+)?(,|$)")


def plan_unit(program: Program) -> UnitMap:
    """Each label of data is a variable. It reaches to the next label, literal or order."""
    lines = {line.address: line for line in program.lines if line.words}
    orders = {at for at, line in lines.items() if at is not None and _is_order(program, line)}
    labels = [(at, name) for name, at in program.symbols.items()]
    labels = sorted([*labels, *program.hidden_labels.items()])
    ends = sorted({*orders, *(at for at, _ in labels), program.literals_at or 0, program.end})
    uses = {(function_code(program.words[at]), program.words[at] & 0o7777) for at in orders}
    variables, names = [], set()
    for address, name in labels:
        if address in orders or address >= program.end or address == program.literals_at:
            continue
        words = ends[bisect_right(ends, address)] - address
        kind = _guess(address, words, lines.get(address), uses)
        while name in names:  # another segment's
            name += "′"
        names.add(name)
        width = 2 if kind is Type.REAL else 1
        bounds = ((0, words // width - 1),) if words > width else ()
        characters = CHARACTERS_PER_WORD if kind is Type.TEXT else 0
        variables.append(VariableMap(name, kind.value, address, False, width, bounds, characters))
    return UnitMap(program.name, None, range(0), variables=tuple(variables))


def _is_order(program: Program, line: SourceLine) -> bool:
    is_data = program.is_data(line.address or 0)
    return bool(parse_line(line.text, in_code=not is_data, in_deck=True).operation)


def _guess(address: int, words: int, line: SourceLine | None, uses: set[tuple[int, int]]) -> Type:
    constants = parse_line(line.text, in_code=False).rest if line else ""
    is_real = _REAL.match(constants) or any((code, address) in uses for code in _REAL_CODES)
    if is_real and words % 2 == 0:
        return Type.REAL
    if _TEXT.match(constants) or any((code, address) in uses for code in _CHARACTER_CODES):
        return Type.TEXT
    return Type.INTEGER
