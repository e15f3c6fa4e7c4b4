"""The source map. This takes the units and the linked program, and says where everything lies."""

from collections.abc import Iterable, Mapping

from emulator.compiler.builder import whole
from emulator.compiler.context import UnitContext
from emulator.compiler.segments import UnitPlan
from emulator.compiler.steps import Load, Value
from emulator.compiler.storage import Held
from emulator.fortran import tree
from emulator.fortran.units import MAIN_KINDS
from emulator.plan.program import Program, Segment
from emulator.plan.source_map import Bound, EntryMap, StatementMap, Stored, UnitMap, VariableMap


def unit_maps(
    program: Program, units: Iterable[tuple[UnitContext, UnitPlan, int]]
) -> tuple[UnitMap, ...]:
    """A map of every segment. Each FORTRAN unit comes with the index of its first line of PLAN."""
    by_start = {segment.code.start: segment for segment in program.segments if segment.code}
    maps = []
    for context, plan, first_line in units:
        statements = _statements(context, plan, program, first_line)
        if statements:
            maps.append(_unit(context, statements, by_start.pop(statements[0].address)))
    others = (UnitMap(s.name, None, s.code, s.symbols.get("LINK")) for s in by_start.values())
    return (*maps, *others)


def _statements(
    context: UnitContext, plan: UnitPlan, program: Program, first_line: int
) -> tuple[StatementMap, ...]:
    """The statements that have orders. One from an included file counts as the line before it."""
    found, line = [], 1
    file = context.unit.statements[-1].start.file
    ends = [index for _, index in plan.marks[1:]] + [len(plan.lines)]
    for (statement, start), end in zip(plan.marks, ends, strict=True):
        line = statement.start.line if statement.start.file is file else line
        lines = program.lines[first_line + start : first_line + end]
        address = next((one.address for one in lines if one.address is not None), None)
        if address is not None:
            names = tuple(name for name in statement.names if _is_variable(context, name))
            found.append(StatementMap(line, address, names, first_line + start + 1))
    return tuple(found)


def _unit(context: UnitContext, statements: tuple[StatementMap, ...], segment: Segment) -> UnitMap:
    unit, symbols = context.unit, segment.symbols
    is_main = unit.kind in MAIN_KINDS
    variables = context.storage.variables
    return UnitMap(
        unit.name,
        unit.statements[-1].start.file.name,
        segment.code,
        None if is_main else symbols[context.link.label],
        statements,
        tuple(
            _variable(v, symbols) for name, v in variables.items() if _is_variable(context, name)
        ),
        () if is_main else tuple(_entry(context, heading) for heading in unit.entries),
    )


def _is_variable(context: UnitContext, name: str) -> bool:
    return name in context.storage.variables and not context.is_routine(name)


def _entry(context: UnitContext, heading: tree.Heading) -> EntryMap:
    name, is_function = heading.name.name, context.unit.kind == "FUNCTION"
    arguments = tuple(a.name if isinstance(a, tree.Name) else "*" for a in heading.arguments)
    return EntryMap(
        name, arguments, context.storage.variables[name].type.value if is_function else None
    )


def _variable(variable: Held, symbols: Mapping[str, int]) -> VariableMap:
    def bound(value: Value | None) -> Bound:
        if isinstance(value, Load):
            return Stored(symbols[value.place.cell.label])
        return whole(value) if value else None

    return VariableMap(
        variable.name,
        variable.type.value,
        symbols[variable.cell.label],
        variable.indirect,
        variable.element_words,
        tuple((bound(d.lower), bound(d.upper)) for d in variable.dimensions),
        bound(variable.length),
        variable.position,
        variable.cell.region.block,
    )
