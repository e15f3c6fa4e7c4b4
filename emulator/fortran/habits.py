"""Remedies for habits from other languages and from mathematics, which FORTRAN does not share."""

import re

_LETTERS_ONLY = "a name has only the letters A to Z, digits and _"

# A pattern for the squeezed statement from where the parser stopped, and what to do about it.
_REMEDIES = [
    (re.compile(pattern), remedy)
    for pattern, remedy in (
        (r";", "put each statement on its own line, with no semicolon"),
        (r"\^", "write a power as X**2"),
        (r"%", "write a remainder as MOD(I, J)"),
        (r"&&|\|\|", "join conditions with .AND. and .OR."),
        (r"[][{}]", "use round brackets"),
        (r"[„“”‘’]", "put text between plain apostrophes, as in 'ABC'"),
        (r"[–−—]", "type a plain minus sign, -"),
        (r"(?<=[0-9]),[0-9]+(?![0-9]*,)", "write a fraction with a point, as in 3.14"),
        (r"(?<=[0-9)])[A-Z(]", "put * between two factors, or a comma between two items"),
        (r"[^\W\x00-\x7f]", _LETTERS_ONLY),
    )
]
_CONDITION = re.compile(r"(ELSE)?IF\(|DOWHILE\(")


def habit_remedy(statement: str, offset: int) -> str | None:
    """What to do, if a known habit explains why the parser stopped at this character."""
    if statement.startswith("=", offset) and _CONDITION.match(statement):
        return "compare with .EQ. or =="
    for pattern, remedy in _REMEDIES:
        if pattern.match(statement, offset):
            return remedy
    return None


def unknown_statement_remedy(statement: str) -> str | None:
    """What to do, if a known habit explains a statement that has no keyword."""
    if statement[:1].isdigit():
        return "if this number is a label, move it to columns 1-5"
    if re.match(r"\w*[^\W\x00-\x7f]", statement):
        return _LETTERS_ONLY
    if re.match(r"\w+(\(.*\))?[-+*/:]=|\w+(\+\+|--)", statement):
        return "write an assignment in full, as in N = N + 1"
    return None
