"""The whole compiler. This takes sources in FORTRAN and PLAN, and gives a linked program."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from emulator.compiler.checks import check_program
from emulator.compiler.context import Settings, UnitContext
from emulator.compiler.entries import dummies_of
from emulator.compiler.routines import library_plan, names_in_plan, plan_code
from emulator.compiler.segments import UnitPlan, common_segment, opening_segment, unit_segment
from emulator.compiler.source_maps import unit_maps
from emulator.compiler.statements import declare_unit, lower_unit
from emulator.compiler.steps import DataRegion
from emulator.compiler.storage import takes_area
from emulator.errors import OdraError
from emulator.fortran import tree
from emulator.fortran.messages import Message, Messages, Spot
from emulator.fortran.scope import Role
from emulator.fortran.units import (
    MAIN_KINDS,
    Includer,
    ParsedProgram,
    ProgramReader,
    include_from_folder,
)
from emulator.plan.assembler import link
from emulator.plan.errors import LowerStoreFull, NeedsExtendedModes, ProgramTooLarge
from emulator.plan.program import Program
from emulator.plan.source_map import SourceMap
from emulator.processor.registers import NARROW
from emulator.words.word import FIRST_DATA_WORD, MAX_STORE_WORDS

MAX_STATEMENTS = 50_000

_COMPILED = "the compiled PLAN"
_CUE = re.compile(r"^\s*#(?:CUE\s+|PROGRAM\b[\w -]*/ *)(\w+)", re.MULTILINE | re.IGNORECASE)
_FINISH = re.compile(r"^\s*#FINISH\b", re.MULTILINE | re.IGNORECASE)
_COUNTING_BRANCH = re.compile(r"^[^#\[\n]*\b(BUX|BDX|BCHX)\b", re.MULTILINE | re.IGNORECASE)
_EXTENDED = re.compile(r"^\s*#PROGRAM\b.*22AM", re.MULTILINE | re.IGNORECASE)


class Source(NamedTuple):
    """A source's name and its text. `language` is fortran or plan."""

    name: str
    text: str
    language: str = "fortran"


@dataclass(frozen=True)
class Options:
    """How to compile. Where an option is None, the source decides."""

    compress: bool = False
    trace: int | None = None  # with no TRACE line either: 1, and the check of areas in `bounds`
    one_trip: bool | None = None
    report_extensions: bool = False
    allow_mismatch: bool = False
    needs_main: bool = True
    extended: bool = False  # 22AM and EBM, even if the program would fit without


class Compiled(NamedTuple):
    """A linked program, all its PLAN, and what the user should be told of it."""

    program: Program
    plan: str
    warnings: list[Message]


def compile_program(
    sources: Sequence[Source],
    options: Options | None = None,
    *,
    origin: int = FIRST_DATA_WORD,
    blocks: Mapping[str, range] | None = None,
    includer: Includer | None = include_from_folder,
) -> Compiled:
    """Compile and link. A `CompileError` has all the errors in the FORTRAN.

    `origin` and `blocks` place the program in a store that is partly in use. With no `includer`,
    INCLUDE is refused.
    """
    options = options or Options()
    messages = Messages(options.report_extensions)
    reader = ProgramReader(messages, includer, MAX_STATEMENTS)
    for source in sources:
        if source.language == "fortran":
            reader.read(source.name, source.text)
    parsed = reader.program
    plans = [source for source in sources if source.language == "plan"]
    _check_units(parsed, sources, options.needs_main and not plans, messages)
    settings = _settings(parsed, plans, options, blocks or {})
    linker, program, text = _build(parsed, plans, settings, options, messages, origin, blocks)
    files = {file.name: file.lines for file in parsed.files}
    source_map = SourceMap(files, unit_maps(program, linker.placed), settings.compress)
    return Compiled(replace(program, source_map=source_map), text, messages.in_order())


def _build(
    parsed: ParsedProgram,
    plans: list[Source],
    settings: Settings,
    options: Options,
    messages: Messages,
    origin: int,
    blocks: Mapping[str, range] | None,
) -> tuple["_Linker", Program, str]:
    """Lower, check and link."""
    units = [unit for each in parsed.units if (unit := declare_unit(each, settings, messages))]
    if settings.checks_areas:
        settings.takes_areas = _takes_areas(units, plans)
    for unit in units:
        lower_unit(unit)
    check_program(units, settings.fortran_routines | settings.plan_routines, messages)
    messages.raise_errors()
    linker = _Linker(parsed, settings, units, plans, options.extended)
    program, text = linker.link(origin, blocks)
    lengths = {name: len(words) for name, words in program.blocks.items()}
    if any(lengths.get(name, 0) > region.words for name, region in settings.blocks.items()):
        # PLAN has made a COMMON block longer, so its arrays may run on further.
        longer = replace(settings, blocks=_regions(program.blocks))
        return _build(parsed, plans, longer, options, messages, origin, blocks)
    if program.extended_addressing:
        _refuse_counting_branches(plans)
    return linker, program, text


def _regions(blocks: Mapping[str, range]) -> dict[str, DataRegion]:
    return {name: DataRegion("", len(words), False, name) for name, words in blocks.items()}


def _takes_areas(
    units: list[UnitContext], plans: list[Source]
) -> dict[str | None, dict[int, bool]]:
    """The routines whose callers tell them of areas: all but those that PLAN may call."""
    entities = (entity for unit in units for entity in unit.scope.entities.values())
    externals = {entity.name for entity in entities if entity.role is Role.EXTERNAL}
    for_plan = {name for plan in plans for name in re.findall(r"\w+", plan_code(plan.text))}
    for_plan |= externals if plans else set()
    found: dict[str | None, dict[int, bool]] = {None: {}}
    for unit in units:
        for heading in unit.unit.entries:
            name = heading.name.name
            if name in for_plan:
                continue
            dummies = (unit.scope.entities[dummy.name] for dummy in dummies_of(heading))
            found[name] = {
                number: bool(dummy.dimensions)
                for number, dummy in enumerate(dummies)
                if takes_area(unit.scope, dummy)
            }
            if name in externals:
                for number, is_array in found[name].items():
                    found[None][number] = is_array and found[None].get(number, True)
    return found


def _settings(
    parsed: ParsedProgram, plans: list[Source], options: Options, blocks: Mapping[str, range]
) -> Settings:
    trace = parsed.trace if options.trace is None else options.trace
    subprograms = (unit for unit in parsed.units if unit.kind in ("SUBROUTINE", "FUNCTION"))
    lines = (statement.action for statement in parsed.channels)
    return Settings(
        compress=options.compress or parsed.compress,
        trace=1 if trace is None else trace,
        one_trip=parsed.is_1900 if options.one_trip is None else options.one_trip,
        is_1900=parsed.is_1900,
        checks_areas=trace in (None, 2),
        allow_mismatch=options.allow_mismatch,
        blocks=_regions(blocks),
        fortran_routines=frozenset(h.name.name for unit in subprograms for h in unit.entries),
        plan_routines=frozenset(cue.upper() for plan in plans for cue in _CUE.findall(plan.text)),
        channels=tuple(line for line in lines if isinstance(line, tree.ChannelLine)),
    )


def _check_units(
    parsed: ParsedProgram, sources: Sequence[Source], needs_main: bool, messages: Messages
) -> None:
    """There is one main program, and no two routines have the same name."""
    names = ", ".join(source.name for source in sources)
    mains = [unit for unit in parsed.units if unit.kind in MAIN_KINDS]
    for unit in mains[1:]:
        messages.error(
            unit.statements[0],
            f"this starts a second main program, after that at {mains[0].statements[0].start}; "
            "check for a stray END, or give this one a SUBROUTINE line",
        )
    if needs_main and not mains and not messages.errors:
        raise OdraError(f"{names}: there is no main program; add one, or name its file too")
    seen: dict[str, Spot] = {}
    for unit in parsed.units:
        for heading in unit.entries if unit.kind in ("SUBROUTINE", "FUNCTION") else ():
            at, name = heading.name
            if name in seen:
                messages.error(at, f"{name} is already defined at {seen[name]}; remove one")
            seen.setdefault(name, at.spot())


def _refuse_counting_branches(plans: list[Source]) -> None:
    """PLAN that was written for 15AM would loop for ever."""
    for name, text, _ in plans:
        if (found := _COUNTING_BRANCH.search(text)) and not _EXTENDED.search(text):
            line = text.count("\n", 0, found.start()) + 1
            raise OdraError(
                f"{name}, line {line}: this program runs in 22AM, where {found[1]} has no count "
                "and always jumps; count with BCT, or put (22AM) on the #PROGRAM line if that "
                "is meant"
            )


class _Linker:
    """Writes the program's PLAN, and links it in the smallest of its forms that fits."""

    def __init__(
        self,
        parsed: ParsedProgram,
        settings: Settings,
        units: list[UnitContext],
        plans: list[Source],
        extended: bool,
    ) -> None:
        self.placed: list[tuple[UnitContext, UnitPlan, int]] = []
        """Each unit and its PLAN, with the index of that among all the program's lines."""
        self._settings, self._units, self._extended = settings, units, extended
        self._files = ", ".join(file.name for file in parsed.files)
        main = next((unit for unit in parsed.units if unit.kind in MAIN_KINDS), None)
        self._name = parsed.name or (main.name if main else "")
        # The whole text must assemble as one file too, so no source may finish it.
        self._plans = [(p.name, f"{_FINISH.split(p.text)[0].rstrip()}\n#END\n") for p in plans]

    def link(self, origin: int, blocks: Mapping[str, range] | None) -> tuple[Program, str]:
        far = False
        segments = [unit_segment(unit, far) for unit in self._units]
        if self._fewest_words(segments) > NARROW + 1:
            self._extended = True  # this spares a large program a link that is sure to fail
        while True:
            sources = self._sources(segments, far)
            try:
                return link(sources, origin=origin, blocks=blocks), "".join(t for _, t in sources)
            except NeedsExtendedModes:
                if self._extended:
                    raise
                self._extended = True
            except LowerStoreFull:
                if far:
                    raise OdraError(
                        f"{self._files}: the routines, the COMMON blocks and any PLAN's lower data "
                        f"need more than the {max(4096 - origin, 0):,} words that are free below "
                        "word 4096; join some routines, or load the program before large arrays"
                    ) from None
                far = True
                segments = [unit_segment(unit, far) for unit in self._units]
            except ProgramTooLarge:
                remedy = "" if self._settings.compress else ", or add COMPRESS INTEGER AND LOGICAL"
                if self._settings.checks_areas:
                    remedy += ", or leave out the checks of subscripts with TRACE 1"
                raise OdraError(
                    f"{self._files}: the program does not fit the largest store, "
                    f"{MAX_STORE_WORDS:,} words; make its arrays smaller{remedy}"
                ) from None

    def _fewest_words(self, segments: list[UnitPlan]) -> int:
        """The units' own orders and data, without COMMON, constants or the library."""
        data = sum(region.words for unit in self._units for region in unit.builder.regions)
        return data + sum(segment.orders for segment in segments)

    def _sources(self, segments: list[UnitPlan], far: bool) -> list[tuple[str, str]]:
        """PLAN sources come before the FORTRAN, since one of them may be the main program."""
        opening = opening_segment(self._name, self._settings, self._extended, far)
        sources = [(_COMPILED, _text(opening)), *self._plans]
        before, lines = sum(text.count("\n") for _, text in sources), list[str]()
        self.placed = []
        for unit, segment in zip(self._units, segments, strict=True):
            self.placed.append((unit, segment, before + len(lines)))
            lines += segment.lines
        lines += common_segment(self._settings.blocks.values())
        wanted = [name for segment in segments for name in segment.routines]
        wanted += [name for _, text in self._plans for name in names_in_plan(text)]
        lines += ["#", "# What the program needs from the library."]
        return [*sources, (_COMPILED, _text(lines) + "".join(library_plan(wanted)))]


def _text(lines: list[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
