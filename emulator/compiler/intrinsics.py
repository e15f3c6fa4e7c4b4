"""The intrinsic functions of numbers. This takes a name and its arguments, and gives the value."""

from functools import reduce
from typing import NamedTuple

from emulator.compiler.arithmetic import COMPLEX, DOUBLE, INTEGER, REAL, convert
from emulator.compiler.builder import Builder
from emulator.compiler.steps import Applying, Value
from emulator.fortran.constants import NUMERIC, type_name, wider
from emulator.fortran.messages import Located, Messages, StatementError
from emulator.fortran.types import Type
from emulator.host.text import counted

_ANY_NUMBER = 0  # of arguments, from two up


class Specific(NamedTuple):
    """A function of so many arguments of one type."""

    argument: Type
    arguments: int
    result: Type


# Each row has a generic name, the number of arguments, and the specific names by argument type.
# A result has its argument's type, unless `_RESULTS` gives another.
_FAMILIES: list[tuple[str, int, dict[Type, str]]] = [
    ("ABS", 1, {INTEGER: "IABS", REAL: "ABS", DOUBLE: "DABS", COMPLEX: "CABS"}),
    ("MOD", 2, {INTEGER: "MOD", REAL: "AMOD", DOUBLE: "DMOD"}),
    ("SIGN", 2, {INTEGER: "ISIGN", REAL: "SIGN", DOUBLE: "DSIGN"}),
    ("DIM", 2, {INTEGER: "IDIM", REAL: "DIM", DOUBLE: "DDIM"}),
    ("MAX", _ANY_NUMBER, {INTEGER: "MAX0", REAL: "AMAX1", DOUBLE: "DMAX1"}),
    ("MIN", _ANY_NUMBER, {INTEGER: "MIN0", REAL: "AMIN1", DOUBLE: "DMIN1"}),
    ("AINT", 1, {REAL: "AINT", DOUBLE: "DINT"}),
    ("ANINT", 1, {REAL: "ANINT", DOUBLE: "DNINT"}),
    ("NINT", 1, {REAL: "NINT", DOUBLE: "IDNINT"}),
    ("LOG", 1, {REAL: "ALOG", DOUBLE: "DLOG", COMPLEX: "CLOG"}),
    ("LOG10", 1, {REAL: "ALOG10", DOUBLE: "DLOG10"}),
    ("ATAN2", 2, {REAL: "ATAN2", DOUBLE: "DATAN2"}),
    ("DPROD", 2, {REAL: "DPROD"}),
    ("AIMAG", 1, {COMPLEX: "AIMAG"}),
    ("IMAG", 1, {COMPLEX: "AIMAG"}),
    ("CONJG", 1, {COMPLEX: "CONJG"}),
    *(
        (name, 1, {REAL: name, DOUBLE: f"D{name}", COMPLEX: f"C{name}"})
        for name in ("SQRT", "EXP", "SIN", "COS")
    ),
    *(
        (name, 1, {REAL: name, DOUBLE: f"D{name}"})
        for name in ("TAN", "ASIN", "ACOS", "ATAN", "SINH", "COSH", "TANH")
    ),
]
_RESULTS = {"CABS": REAL, "AIMAG": REAL, "NINT": INTEGER, "IDNINT": INTEGER, "DPROD": DOUBLE}
_GENERIC = {generic: names for generic, _, names in _FAMILIES}

SPECIFICS = {
    name: Specific(kind, count, _RESULTS.get(name, kind))
    for _, count, names in _FAMILIES
    for kind, name in names.items()
}
"""The library has each of these as F_NAME."""

# The largest or the least of some arguments, converted.
_CONVERTED = {
    "AMAX0": ("MAX0", REAL),
    "AMIN0": ("MIN0", REAL),
    "MAX1": ("AMAX1", INTEGER),
    "MIN1": ("AMIN1", INTEGER),
}
# A conversion takes any number, and gives this type.
_CONVERSIONS = {
    **dict.fromkeys(("INT", "IFIX", "IDINT"), INTEGER),
    **dict.fromkeys(("REAL", "FLOAT", "SNGL"), REAL),
    **dict.fromkeys(("DBLE", "DFLOAT"), DOUBLE),
    "CMPLX": COMPLEX,
}

NUMERIC_FUNCTIONS = frozenset({*_GENERIC, *SPECIFICS, *_CONVERTED, *_CONVERSIONS})
TEXT_FUNCTIONS = frozenset({"LEN", "INDEX", "ICHAR", "CHAR", "LGE", "LGT", "LLE", "LLT"})
INTRINSICS = NUMERIC_FUNCTIONS | TEXT_FUNCTIONS

_FORTRAN_66_NAMES = (
    "ABS IABS DABS AINT INT IDINT AMOD MOD AMAX0 AMAX1 MAX0 MAX1 DMAX1 AMIN0 AMIN1 MIN0 MIN1 DMIN1 "
    "FLOAT IFIX SIGN ISIGN DSIGN DIM IDIM SNGL REAL AIMAG DBLE CMPLX CONJG EXP DEXP CEXP ALOG DLOG "
    "CLOG ALOG10 DLOG10 SIN DSIN CSIN COS DCOS CCOS TANH SQRT DSQRT CSQRT ATAN DATAN ATAN2 DATAN2 "
    "DMOD CABS"
)
_OF_FORTRAN_66 = frozenset(_FORTRAN_66_NAMES.split())
_TOOK_IN_FORTRAN_66 = {
    "INT": REAL,
    "IFIX": REAL,
    "IDINT": DOUBLE,
    "FLOAT": INTEGER,
    "SNGL": DOUBLE,
    "REAL": COMPLEX,
    "DBLE": REAL,
    "CMPLX": REAL,
}


def note_if_later(name: str, at: Located, messages: Messages) -> None:
    """Record the use of a function that FORTRAN 66 did not have."""
    if name not in _OF_FORTRAN_66:
        messages.extension(at, f"{name}, as far as we know: it is not in FORTRAN 66")


def check_argument_count(name: str, wanted: int, given: int, at: Located) -> None:
    """Refuse a call of an intrinsic function with too many arguments, or too few."""
    if wanted == _ANY_NUMBER and given < 2:
        raise StatementError(at, f"{name} takes two or more arguments; correct the call")
    if wanted not in (_ANY_NUMBER, given):
        raise StatementError(at, f"{name} takes {counted(wanted, 'argument')}; correct the call")


def intrinsic_value(
    builder: Builder, name: str, arguments: list[Value], at: Located, messages: Messages
) -> Value:
    """The value of a function of numbers."""
    if not arguments or any(argument.type not in NUMERIC for argument in arguments):
        raise StatementError(at, f"{name} takes numbers; check its arguments")
    if name in _CONVERTED:
        inner, kind = _CONVERTED[name]
        return convert(builder, intrinsic_value(builder, inner, arguments, at, messages), kind, at)
    if name in _CONVERSIONS:
        return _conversion(builder, name, arguments, at, messages)
    chosen = _specific_name(name, [argument.type for argument in arguments], at)
    specific = SPECIFICS[chosen]
    if chosen != name and name in _OF_FORTRAN_66:
        messages.extension(at, f"generic functions; it used {chosen} here")
    check_argument_count(name, specific.arguments, len(arguments), at)
    values = [convert(builder, argument, specific.argument, at) for argument in arguments]
    if chosen in ("ABS", "IABS"):
        return Applying(specific.result, "ABS", values[0])
    if chosen == "MOD":
        return builder.operation("MOD", values[0], values[1])
    if specific.arguments == _ANY_NUMBER:
        return reduce(lambda a, b: builder.function(f"F_{chosen}", specific.result, a, b), values)
    return builder.function(f"F_{chosen}", specific.result, *values)


def _specific_name(name: str, types: list[Type], at: Located) -> str:
    """The function for these arguments. Mixed arguments are widened, as in an expression."""
    kind = reduce(wider, types)
    names = _GENERIC.get(name) or {SPECIFICS[name].argument: name}
    if kind in names:
        return names[kind]
    wanted, remedy = " or ".join(map(type_name, names)), "convert it, as with FLOAT(I)"
    for family in _GENERIC.values():
        if name in family.values() and kind in family:
            remedy = f"use {family[kind]}"
    raise StatementError(at, f"{name} takes {wanted}, not {type_name(kind)}; {remedy}")


def _conversion(
    builder: Builder, name: str, arguments: list[Value], at: Located, messages: Messages
) -> Value:
    if arguments[0].type is not _TOOK_IN_FORTRAN_66.get(name, arguments[0].type):
        messages.extension(at, f"{name} of {type_name(arguments[0].type)}")
    if len(arguments) == 1:
        return convert(builder, arguments[0], _CONVERSIONS[name], at)
    if name != "CMPLX" or len(arguments) > 2:
        raise StatementError(at, f"{name} has too many arguments; correct the call")
    parts = [convert(builder, argument, REAL, at) for argument in arguments]
    return builder.function("F_CMPLX", COMPLEX, *parts)
