"""Segments. This takes a lowered unit, and gives its whole PLAN: its data, then its orders."""

from collections.abc import Iterable
from typing import NamedTuple

from emulator.compiler.context import Settings, UnitContext
from emulator.compiler.data import data_lines
from emulator.compiler.operands import Addressing, sum_text
from emulator.compiler.orders import StepOrders
from emulator.compiler.steps import AREAS, ARGUMENTS, SHARED_REGIONS, DataRegion, SourceMark
from emulator.compiler.writer import PlanWriter
from emulator.fortran.tree import ParsedStatement
from emulator.fortran.units import MAIN_KINDS


class UnitPlan(NamedTuple):
    """A unit's PLAN. `marks` has each statement, with the index of its first line there."""

    lines: list[str]
    marks: list[tuple[ParsedStatement, int]]
    routines: tuple[str, ...]
    orders: int


def unit_segment(context: UnitContext, far: bool) -> UnitPlan:
    """The segment for a unit. `far` keeps its data out of lower store."""
    unit, code, addressing = context.unit, PlanWriter(), Addressing(context, far)
    orders = StepOrders(context, code, addressing, context.link)
    marks, shown = [], dict[str, int]()
    for step in context.builder.steps:
        if isinstance(step, SourceMark):
            marks.append((step.statement, _quote(code, step.statement, shown)))
        else:
            orders.write(step)
    orders.finish()
    code.directive("#END")

    head = PlanWriter()
    head.comment()
    head.comment(f"{unit.kind} {unit.name}")
    _write_data(head, context, addressing)
    head.directive("#PROGRAM", unit.name)
    if unit.kind in MAIN_KINDS:
        head.directive("#ENTRY", 0)
    marks = [(statement, index + len(head.lines)) for statement, index in marks]
    return UnitPlan(head.lines + code.lines, marks, tuple(orders.values.routines), code.orders)


def opening_segment(name: str, settings: Settings, extended: bool, far: bool) -> list[str]:
    """The segment that names the program, and holds the words that all its units share."""
    writer = PlanWriter()
    writer.comment("Compiled from FORTRAN by odra1305. This is our compiler's code, not ICL's.")
    writer.directive("#PROGRAM", f"{name} (22AM,EBM)" if extended else name)
    writer.directive("#LOWER")
    writer.directive("#CUE", "F_TRACE")
    writer.data(str(settings.trace))
    sizes = {region: region.words for region in SHARED_REGIONS}
    numbers = (number for taken in settings.takes_areas.values() for number in taken)
    sizes[AREAS.region] = max(numbers, default=-1) + 1
    if not far:
        sizes[ARGUMENTS.region] = 0
    for region, words in sizes.items():
        if words:
            writer.directive("#CUE", region.label)
            writer.directive("#SKIP", words)
    writer.directive("#END")
    return writer.lines


def common_segment(blocks: Iterable[DataRegion]) -> list[str]:
    """The segment with what DATA statements have put in COMMON blocks."""
    writer = PlanWriter()
    for region in blocks:
        if region.numbers or region.characters:
            writer.comment()
            writer.comment(f"The DATA in COMMON /{region.block}/")
            writer.directive("#UPPER", f"COMMON/{region.block}/")
            _write_words(writer, region)
    if writer.lines:
        writer.directive("#END")
    return writer.lines


def _quote(writer: PlanWriter, statement: ParsedStatement, shown: dict[str, int]) -> int:
    """Copy a statement and the comments before it. `shown` has each file's last line copied."""
    file, first = statement.start.file, statement.start.line
    if file.name in shown:
        first = min(first, shown[file.name] + 1)
    index = len(writer.lines) + statement.start.line - first
    for number in range(first, statement.last_line + 1):
        writer.comment(f"{number:4} {file.lines[number - 1]}")
    shown[file.name] = statement.last_line
    return index


def _write_data(writer: PlanWriter, context: UnitContext, addressing: Addressing) -> None:
    lower = [region for region in addressing.regions if addressing.is_lower(region)]
    upper = [region for region in addressing.regions if not addressing.is_lower(region)]
    for directive, regions in (("#LOWER", lower), ("#UPPER", upper)):
        if regions:
            writer.directive(directive)
            if addressing.far:
                writer.label(addressing.base)
        for region in regions:
            writer.label(region.label)
            _write_words(writer, region)
    starts = context.storage.block_starts
    for block, start in starts.items():
        writer.directive("#UPPER", f"COMMON/{block}/")
        writer.label(start.label)
        writer.directive("#SKIP", start.region.words)
    for variable in context.storage.variables.values():
        label, region, offset = variable.cell
        first = region.label if region.block is None else starts[region.block].label
        if label != first:
            writer.directive("#DEFINE", f"{label}={sum_text(first, offset)}")


def _write_words(writer: PlanWriter, region: DataRegion) -> None:
    for line in data_lines(region):
        if isinstance(line, int):
            writer.directive("#SKIP", line)
        else:
            writer.data(line)
