"""Checks across a program. This takes its lowered units, and reports what does not fit together.

What only the run can tell is left to it: a call of a placeholder, and a circle of calls.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import count

from emulator.compiler.builder import whole
from emulator.compiler.calls import LIBRARY_SUBROUTINES
from emulator.compiler.context import CallSite, Passed, UnitContext, passed_arguments
from emulator.compiler.entries import dummies_of
from emulator.compiler.halves import warn_of_halves
from emulator.compiler.intrinsics import INTRINSICS, SPECIFICS
from emulator.compiler.steps import AddressOf, Call
from emulator.compiler.storage import Held
from emulator.fortran import tree
from emulator.fortran.constants import type_name
from emulator.fortran.declaration_parser import TYPE_KEYWORDS
from emulator.fortran.messages import Messages, suggestion
from emulator.fortran.scope import named
from emulator.fortran.types import Type
from emulator.host.text import counted

_MOST_SUGGESTIONS = 20  # of a spelling for a name that is never set; each searches its unit's names
_OLD_DECKS = "; if an old deck means this, compile with --allow-mismatch"

_Entries = dict[str, tuple[UnitContext, tree.Heading]]


def check_program(units: list[UnitContext], defined: frozenset[str], messages: Messages) -> None:
    """Report missing routines, mismatched calls, and variables that are never set.

    `defined` has the names of all the program's routines, those in PLAN too.
    """
    # A statement with an error in it may have set a variable, or used a function.
    is_whole = not messages.errors
    entries = {h.name.name: (unit, h) for unit in units for h in unit.unit.entries}
    unset_names = count()
    for unit in units:
        for call in unit.calls:
            if call.name not in defined:
                _report_missing(call, defined, unit, messages)
            elif call.name in entries and call.arguments is not None:
                _check_call(call, unit, *entries[call.name], messages)
                _fill_placeholders(call, unit, *entries[call.name], defined)
        if is_whole:
            _check_variables(unit, unset_names, messages)
            _check_assignments(unit, messages)
    indirect = _calls_through_dummies(units)
    for (unit, call), routines in indirect.items():
        _check_call_of_dummy(call, unit, routines, entries, messages)
    calls = [
        (unit, entries[name][0])
        for (unit, _), routines in indirect.items()
        for name in routines
        if name in entries
    ]
    _check_recursion(units, entries, calls, messages)
    if not messages.errors:
        warn_of_halves(units, messages)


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
    call: CallSite,
    caller: UnitContext,
    callee: UnitContext,
    heading: tree.Heading,
    messages: Messages,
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
            _check_argument(actual, caller, dummy, callee, messages)


def _check_call_of_dummy(
    call: CallSite, caller: UnitContext, routines: list[str], entries: _Entries, messages: Messages
) -> None:
    """A call must suit one of the routines that are passed for its dummy.

    One with another number of arguments, or of another kind, is taken for a placeholder.
    """
    arguments, is_function = call.arguments or (), call.result is not None

    def check(name: str, report: Messages) -> None:
        if name in entries:
            _check_call(call._replace(name=name), caller, *entries[name], report)
            return
        wanted = SPECIFICS[name].argument
        for actual in arguments:
            if actual.type is not wanted:
                report.error(actual.at, f"{name} takes {type_name(wanted)}; make the types agree")

    def is_meant(name: str) -> bool:
        if name not in entries:
            return name in SPECIFICS and is_function and SPECIFICS[name].arguments == len(arguments)
        callee, heading = entries[name]
        is_same_kind = is_function == (callee.unit.kind == "FUNCTION")
        return is_same_kind and len(heading.arguments) == len(arguments)

    def suits(name: str) -> bool:
        check(name, trial := Messages(most_errors=None))
        return not trial.errors

    meant = list(filter(is_meant, routines))
    if meant and not any(map(suits, meant)):
        check(meant[0], messages)


def _check_argument(
    actual: Passed,
    caller: UnitContext,
    dummy: tree.Name | tree.Star,
    callee: UnitContext,
    messages: Messages,
) -> None:
    where = dummy.at.spot()
    if isinstance(dummy, tree.Star) or actual.kind == "label":
        if not (isinstance(dummy, tree.Star) and actual.kind == "label"):
            messages.error(actual.at, f"a label such as *10 goes with a * ({where}); match them")
        return
    variable, name = callee.storage.variables.get(dummy.name), dummy.name
    if variable is None or callee.is_routine(name):
        return
    is_used = name in callee.first_reads or name in callee.set_names
    if actual.type is None and name in callee.first_reads:
        messages.error(actual.at, f"{name} is a variable ({where}); pass a value, not a routine")
    if actual.type is None or not is_used:
        return
    is_mistake = not callee.settings.allow_mismatch
    if variable.type is Type.TEXT and actual.type is Type.TEXT:
        wanted, given = whole(variable.length), actual.characters
        is_part = actual.kind in ("array", "element")  # the run checks that the rest is there
        if is_part or not (wanted and given and given < wanted):
            return
        problem = (
            f"this is shorter than the {wanted} characters of {name} ({where}); "
            f"declare that CHARACTER*(*)"
        )
    elif actual.type is not variable.type and actual.kind != "text":
        is_mistake = is_mistake and not _is_work_array(actual, caller, variable, callee)
        problem = (
            f"this is {type_name(actual.type)}, but {name} is {type_name(variable.type)} "
            f"({where}), and arguments are not converted; make the types agree"
        )
    elif actual.kind in ("variable", "value") and _has_several_elements(variable):
        is_mistake = False  # the run checks which of its elements are used
        problem = f"this is one value, but {name} is an array ({where}); pass one"
    else:
        return
    if is_mistake:
        messages.error(actual.at, problem + _OLD_DECKS)
    else:
        messages.warn(actual.at, problem)


def _is_work_array(actual: Passed, caller: UnitContext, dummy: Held, callee: UnitContext) -> bool:
    """Old programs lend an array to another type, and some hand it on with no dimensions."""
    is_lent = actual.kind in ("array", "element") or _is_only_handed_on(actual.name, caller)
    return is_lent and (bool(dummy.dimensions) or _is_only_handed_on(dummy.name, callee))


def _is_only_handed_on(name: str, unit: UnitContext) -> bool:
    """Whether a dummy argument is passed to another routine, and its value is never used."""
    entity = unit.scope.entities.get(name)
    if not entity or not entity.is_dummy or name in unit.first_reads:
        return False
    calls = (*unit.calls, *unit.dummy_calls)
    return any(actual.name == name for call in calls for actual in call.arguments or ())


def _fill_placeholders(
    call: CallSite,
    caller: UnitContext,
    callee: UnitContext,
    heading: tree.Heading,
    defined: frozenset[str],
) -> None:
    """Old programs pass any value for a routine that is not needed. Pass one that is a fault."""
    actuals = [actual for actual in call.arguments or () if actual.kind != "label"]
    for number, (actual, dummy) in enumerate(zip(actuals, dummies_of(heading), strict=False)):
        if actual.kind == "routine" or not callee.is_routine(dummy.name):
            continue
        entity = caller.scope.entities.get(actual.name)
        if entity and (entity.is_dummy or entity.name in defined or entity.name in INTRINSICS):
            caller.messages.error(
                actual.at,
                f"{dummy.name} is a routine ({dummy.at.spot()}); declare this one EXTERNAL",
            )
        step = caller.builder.steps[call.step]
        assert isinstance(step, Call)
        before, after = step.arguments[:number], step.arguments[number + 1 :]
        arguments = (*before, AddressOf("F_PLACEHOLDER"), *after)
        caller.builder.steps[call.step] = step._replace(arguments=arguments)


def _calls_through_dummies(
    units: list[UnitContext],
) -> dict[tuple[UnitContext, CallSite], list[str]]:
    """Each call of a dummy argument, in its unit, with the routines that are passed for it."""
    passed_to: dict[tuple[UnitContext | None, str], list[tuple[UnitContext, str]]] = {}
    for unit, actual, dummy in passed_arguments(units):
        if actual.kind == "routine":
            owner = unit if unit.scope.entities[actual.name].is_dummy else None
            passed_to.setdefault((owner, actual.name), []).append(dummy)
    found: dict[tuple[UnitContext, CallSite], list[str]] = {}
    for name in [name for owner, name in passed_to if owner is None]:
        reached = list(dict.fromkeys(passed_to[None, name]))
        for unit, dummy_name in reached:
            reached += {one for one in passed_to.get((unit, dummy_name), []) if one not in reached}
            for call in unit.dummy_calls:
                if call.name == dummy_name:
                    found.setdefault((unit, call), []).append(name)
    return found


def _has_several_elements(variable: Held) -> bool:
    """Whether an array is sure to. One that is declared as A(1), A(N) or A(*) may have just one."""
    extents = [whole(dimension.extent) for dimension in variable.dimensions if dimension.extent]
    return any(extent is not None and extent > 1 for extent in extents)


def _check_variables(unit: UnitContext, unset_names: Iterator[int], messages: Messages) -> None:
    entities = unit.scope.entities
    results = {heading.name.name for heading in unit.unit.entries}
    if unit.unit.kind == "FUNCTION" and not results & unit.set_names:
        messages.warn(
            unit.unit.statements[0], f"{unit.unit.name} is never given a value; assign its result"
        )
    for name, at in unit.first_reads.items():
        if name not in unit.set_names and not entities[name].is_shared and name not in results:
            remedy = "set it first, or correct its spelling"
            if next(unset_names) < _MOST_SUGGESTIONS:
                others = [other for other in unit.storage.variables if other != name]
                remedy = suggestion(name, others, remedy)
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
            problem = (
                f"blanks and line ends mean nothing here, so this sets a variable {name}, "
                "which is never used"
            )
            if remedy := _remedy_for_statement(name):
                messages.error(at, f"{problem}; {remedy}")
            else:
                messages.warn(at, f"{problem}; check the statement, and that it starts in column 7")


def _remedy_for_statement(name: str) -> str | None:
    """If a name is a declaration or a DO with its blanks left out, how to write that."""
    if name.startswith(tuple(TYPE_KEYWORDS)):
        return "to declare a variable with a value, put :: after its type"
    if re.match(r"DO[0-9]+[A-Z]", name):
        return "a DO needs a comma between its first and last values"
    return None


def _check_recursion(
    units: list[UnitContext],
    entries: _Entries,
    indirect: list[tuple[UnitContext, UnitContext]],
    messages: Messages,
) -> None:
    """A routine keeps its link in one word, so it must return before it is called again.

    Routines may call each other in a circle that no run goes round, so those check on entry.
    """
    callees = {unit: set[UnitContext]() for unit in units}
    for unit in units:
        for call in unit.calls:
            if call.name not in entries or call.arguments is None:
                continue
            callees[unit].add(entries[call.name][0])
            if entries[call.name][0] is unit:
                messages.error(
                    call.at, f"{unit.unit.name} cannot call itself in FORTRAN; use a loop"
                )
    for caller, callee in indirect:
        callees[caller].add(callee)
    sorter = TopologicalSorter(callees)
    with suppress(CycleError):
        sorter.prepare()
    while ready := sorter.get_ready():  # these lead to no circle
        sorter.done(*ready)
        for unit in ready:
            del callees[unit]
    for unit in callees:
        unit.may_be_reentered = True
