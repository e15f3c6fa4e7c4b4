"""Checks across a program. This takes its lowered units, and reports what does not fit together."""

from collections import Counter
from graphlib import CycleError, TopologicalSorter

from emulator.compiler.builder import whole
from emulator.compiler.calls import LIBRARY_SUBROUTINES
from emulator.compiler.context import CallSite, Passed, UnitContext
from emulator.compiler.intrinsics import INTRINSICS
from emulator.compiler.storage import Held
from emulator.fortran import tree
from emulator.fortran.constants import type_name
from emulator.fortran.declaration_parser import TYPE_KEYWORDS
from emulator.fortran.messages import Messages, suggestion
from emulator.fortran.scope import named
from emulator.fortran.types import Type
from emulator.host.text import counted


def check_program(units: list[UnitContext], defined: frozenset[str], messages: Messages) -> None:
    """Report missing routines, mismatched calls, and variables that are never set.

    `defined` has the names of all the program's routines, those in PLAN too.
    """
    # A statement with an error in it may have set a variable, or used a function.
    is_whole = not messages.errors
    entries = {h.name.name: (unit, h) for unit in units for h in unit.unit.entries}
    for unit in units:
        for call in unit.calls:
            if call.name not in defined:
                _report_missing(call, defined, unit, messages)
            elif call.name in entries and call.arguments is not None:
                _check_call(call, *entries[call.name], messages)
        if is_whole:
            _check_variables(unit, messages)
            _check_assignments(unit, messages)
    _check_recursion(units, {name: unit for name, (unit, _) in entries.items()}, messages)


def _report_missing(
    call: CallSite, defined: frozenset[str], caller: UnitContext, messages: Messages
) -> None:
    arrays = [name for name in caller.scope.entities if caller.is_array(name)]
    if call.result:
        known = [*sorted(defined), *arrays, *sorted(INTRINSICS)]
        problem, otherwise = "is neither an array nor a function", "declare it, or add its source"
    else:
        known = [*sorted(defined), *LIBRARY_SUBROUTINES]
        problem, otherwise = "is not in the program", "add its source to the command"
    messages.error(call.at, f"{call.name} {problem}; {suggestion(call.name, known, otherwise)}")


def _check_call(
    call: CallSite, callee: UnitContext, heading: tree.Heading, messages: Messages
) -> None:
    assert call.arguments is not None
    name, where = call.name, heading.name.at.spot()
    if callee.unit.kind == "SUBROUTINE" and call.result:
        messages.error(call.at, f"{name} is a SUBROUTINE ({where}); use CALL {name}")
    elif callee.unit.kind == "FUNCTION" and not call.result:
        messages.error(
            call.at, f"{name} is a FUNCTION ({where}); use its value, as in X = {name}(…)"
        )
    elif len(call.arguments) != len(heading.arguments):
        messages.error(
            call.at,
            f"{name} takes {counted(len(heading.arguments), 'argument')} ({where}), and this call "
            f"gives {len(call.arguments)}; make them agree",
        )
    else:
        result = callee.storage.variables.get(name)
        if result and call.result and result.type is not call.result:
            kind = type_name(result.type)
            messages.error(
                call.at,
                f"{name} gives {kind} ({where}), but is {type_name(call.result)} here; "
                f"declare {kind} {name} in this unit",
            )
        elif result and whole(result.length) and whole(result.length) != call.result_characters:
            messages.error(
                call.at,
                f"{name} gives {whole(result.length)} characters ({where}), but has "
                f"{call.result_characters} here; make the two declarations agree",
            )
        for actual, dummy in zip(call.arguments, heading.arguments, strict=True):
            _check_argument(actual, dummy, callee, messages)


def _check_argument(
    actual: Passed, dummy: tree.Name | tree.Star, callee: UnitContext, messages: Messages
) -> None:
    where = dummy.at.spot()
    if isinstance(dummy, tree.Star) or actual.kind == "label":
        if not (isinstance(dummy, tree.Star) and actual.kind == "label"):
            messages.error(actual.at, f"a label such as *10 goes with a * ({where}); match them")
        return
    variable, name = callee.storage.variables.get(dummy.name), dummy.name
    if variable is None:
        return
    if callee.is_routine(name):
        if actual.kind != "routine":
            messages.error(actual.at, f"{name} is a routine ({where}); declare this one EXTERNAL")
        return
    is_used = name in callee.first_reads or name in callee.set_names
    if actual.type is None and name in callee.first_reads:
        messages.error(actual.at, f"{name} is a variable ({where}); pass a value, not a routine")
    if actual.type is None or not is_used:
        return
    if variable.type is Type.TEXT and actual.type is Type.TEXT:
        wanted, given = whole(variable.length), actual.characters
        if actual.kind not in ("array", "element") and wanted and given and given < wanted:
            messages.warn(
                actual.at,
                f"this is shorter than the {wanted} characters of {name} ({where}); "
                f"declare that CHARACTER*(*)",
            )
    elif actual.type is not variable.type and actual.kind != "text":
        # Old programs lend an array to another type on purpose, but a value cannot be meant so.
        report = messages.error if actual.kind == "value" else messages.warn
        report(
            actual.at,
            f"this is {type_name(actual.type)}, but {name} is {type_name(variable.type)} "
            f"({where}), and arguments are not converted; make the types agree",
        )
    elif actual.kind in ("variable", "value") and _has_several_elements(variable):
        messages.warn(actual.at, f"this is one value, but {name} is an array ({where}); pass one")


def _has_several_elements(variable: Held) -> bool:
    """Whether an array is sure to. One that is declared as A(1), A(N) or A(*) may have just one."""
    extents = [whole(dimension.extent) for dimension in variable.dimensions if dimension.extent]
    return any(extent is not None and extent > 1 for extent in extents)


def _check_variables(unit: UnitContext, messages: Messages) -> None:
    entities = unit.scope.entities
    results = {heading.name.name for heading in unit.unit.entries}
    if unit.unit.kind == "FUNCTION" and not results & unit.set_names:
        messages.warn(
            unit.unit.statements[0], f"{unit.unit.name} is never given a value; assign its result"
        )
    for name, at in unit.first_reads.items():
        if name not in unit.set_names and not entities[name].is_shared and name not in results:
            others = [other for other in unit.storage.variables if other != name]
            remedy = suggestion(name, others, "set it first, or correct its spelling")
            messages.warn(at, f"{name} is used, but is never given a value; {remedy}")


def _check_assignments(unit: UnitContext, messages: Messages) -> None:
    """Blanks mean nothing, so many a slip turns out to be an assignment to a name of its own."""
    statements = unit.unit.statements
    mentions = Counter(name for statement in statements for name in statement.names)
    for statement in statements:
        action = statement.action
        if isinstance(action, tree.LogicalIf):
            action = action.action
        if not isinstance(action, tree.Assignment):
            continue
        target = named(action.target)
        at, name = target.at, target.name
        if mentions[name] > 1:
            continue
        if name in unit.statement_functions:
            messages.warn(
                at,
                f"this defines a function {name} that is never used; if it is an array, declare it",
            )
        elif at.scanner.is_broken_up(at.offset, len(name)):
            messages.warn(
                at,
                f"blanks and line ends mean nothing here, so this sets a variable {name}, "
                f"which is never used; {_remedy_for_joined(name)}",
            )


def _remedy_for_joined(name: str) -> str:
    if name.startswith(tuple(TYPE_KEYWORDS)):
        return "to declare a variable with a value, put :: after its type"
    if name.startswith("DO"):
        return "a DO needs a comma between its first and last values"
    return "check the statement, and that it starts in column 7"


def _check_recursion(
    units: list[UnitContext], owners: dict[str, UnitContext], messages: Messages
) -> None:
    """A routine keeps its link in one word, so it must return before it is called again."""
    callees = {
        unit: {
            owners[c.name]: c for c in unit.calls if c.name in owners and c.arguments is not None
        }
        for unit in units
    }
    for unit, called in callees.items():
        if call := called.pop(unit, None):
            messages.error(call.at, f"{unit.unit.name} cannot call itself in FORTRAN; use a loop")
    try:
        TopologicalSorter(callees).prepare()
    except CycleError as error:
        circle: list[UnitContext] = error.args[1][::-1]
        messages.warn(
            callees[circle[0]][circle[1]].at,
            f"{' calls '.join(unit.unit.name for unit in circle)}; FORTRAN has no recursion, so "
            "make sure that no run goes all the way round",
        )
