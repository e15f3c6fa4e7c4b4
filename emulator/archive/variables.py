"""Templates from declarations: a COMMON block, or variables end to end."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from emulator.archive.hollerith import given_text_by_data
from emulator.archive.template import Member, Template
from emulator.errors import DeclarationError
from emulator.fortran.layout import Area, Placement
from emulator.fortran.source import DeclaredProgram, Unit
from emulator.fortran.types import element_words


def block_template(
    program: DeclaredProgram, only: str | None, common: str | None
) -> tuple[Unit, Template]:
    """A COMMON block. With none named, it is the only block, or else every variable."""
    units, source = program.units_with_storage(only), program.name
    blocks: dict[str, list[tuple[Unit, Area]]] = {}
    for unit in units:
        for area in (area for area in unit.layout.areas if area.block is not None):
            blocks.setdefault(area.block or "", []).append((unit, area))
    if common is None and not blocks and len(units) == 1:
        return units[0], _end_to_end(units[0].layout.areas)
    wanted = next(iter(blocks)) if common is None and len(blocks) == 1 else common
    if wanted is None or (wanted := wanted.upper().strip("/ ")) not in blocks:
        problem = (
            "has more than one COMMON block or unit"
            if common is None
            else f"has no COMMON /{wanted}/"
        )
        choices = f"--common {' or '.join(name or '//' for name in blocks)}, or " if blocks else ""
        raise DeclarationError(
            f"{source}: {problem}; choose with {choices}--line, --variables or --unit"
        )
    (first, area), *others = blocks[wanted]
    if rival := next((unit for unit, other in others if _shape(other) != _shape(area)), None):
        raise _rivalry(source, first, rival, f"/{wanted}/")
    return first, _end_to_end([area])


def listed_template(
    program: DeclaredProgram, only: str | None, names: Sequence[str]
) -> tuple[Unit, Template, set[str]]:
    """The unit, these variables end to end, and the undeclared ones to which DATA gives text."""
    source = program.name
    if not names or len(set(names)) < len(names):
        raise DeclarationError(f"{source}: --variables must list names, each of them once")
    units = program.units(only) or program.units_with_storage(only)
    tables = [(unit, _variables(unit, names)) for unit in units]

    def score(choice: tuple[Unit, dict[str, Member]]) -> tuple[int, int]:
        return len(choice[1]), len(choice[0].layout.variables.keys() & set(names))

    unit, table = max(tables, key=score)
    if missing := [name for name in names if name not in table]:
        raise DeclarationError(
            f"{source}: no unit has all of those names ({unit.name} lacks {', '.join(missing)}); "
            "check the names with `odra layout`, or decode by a statement with --line"
        )
    rivals = (other for other, found in tables if len(found) == len(names) and found != table)
    if rival := next(rivals, None):
        raise _rivalry(source, unit, rival, "these variables")
    undeclared = set(names) - unit.layout.variables.keys()
    template = _end_to_end(Area(None, (table[name],)) for name in names)
    return unit, template, undeclared & given_text_by_data(unit)


def _variables(unit: Unit, names: Sequence[str]) -> dict[str, Member]:
    """Those of the names that a unit declares, or uses with no declaration."""
    declared, scope, found = unit.layout.variables, unit.scope, {}
    used = {name: statement for statement in unit.statements for name in statement.names}
    for name in names:
        if name in declared:
            # In a record, each element of text starts a word.
            member = Member.of(declared[name], 0)
            found[name] = replace(member, block=None, is_packed=False, position=0)
        elif name in used and not (entity := scope.entity(name, used[name])).dimensions:
            kind, characters = scope.type_of(entity), scope.length_of(entity)
            if characters is not None:
                size = element_words(kind, characters, unit.layout.compress)
                found[name] = Member(name, kind, (), characters, size)
    return found


def _shape(area: Area) -> list[Placement]:
    """What the words of an area mean, whatever a unit calls them."""
    return [replace(member, name="") for member in area.members]


def _rivalry(source: str, first: Unit, second: Unit, what: str) -> DeclarationError:
    remedy = "rename or remove one" if first.name == second.name else "choose one with --unit"
    return DeclarationError(
        f"{source}: {first.name} and {second.name} declare {what} differently; {remedy}"
    )


def _end_to_end(areas: Iterable[Area]) -> Template:
    members, end = [], 0
    for area in areas:
        members += [Member.of(member, end + member.offset) for member in area.members]
        end += area.words
    return Template(tuple(members))
