"""Errors that say what a beginner most likely meant. These run only once a line has failed."""

import re

from emulator.plan.errors import PlanError, UndefinedName
from emulator.plan.syntax import HIDDEN_TEXT, MNEMONICS, reveal

# What other assembly languages call the orders.
_OTHER_NAMES = {
    "ADD": "ADX adds a word, and ADN a number",
    "SUB": "SBX subtracts a word, and SBN a number",
    "INC": "ADN adds a number",
    "DEC": "SBN subtracts a number",
    "NEG": "NGX negates a word, and NGN a number",
    "MUL MULT IMUL": "MPY multiplies, and FMPY multiplies REALs",
    "DIV IDIV": "DVS divides, and FDVD divides REALs",
    "LD LDA LDR LOAD LDI LI LW MOV": "LDX loads a word, LDN loads a number, and STO stores",
    "ST STA STR STX STORE SW": "STO stores an accumulator",
    "CLR CLEAR": "STOZ clears a word",
    "AND": "write ANDX for a word, or ANDN for a number",
    "OR": "write ORX for a word, or ORN for a number",
    "XOR EOR": "write ERX for a word, or ERN for a number",
    "SHL LSL ASL": "SLL shifts left",
    "SHR LSR ASR": "SRL and SRA shift right",
    "CMP COMP TEST": "TXU and TXL compare, and BCS or BCC then branches",
    "JMP JUMP J B BR BRA GOTO": "BRN jumps",
    "JZ JE BZ BEQ": "BZE jumps if an accumulator is zero",
    "JNZ JNE BNE": "BNZ jumps if an accumulator is not zero",
    "JSR BL JAL": "CALL calls a subroutine",
    "RET RTS RETURN": "EXIT returns from a subroutine",
    "NOP": "NULL does nothing",
    "HALT HLT STOP END": "DEL ends the program, and SUSWT halts it",
    "PRINT OUT WRITE": "DISTY types on the console, and PERI prints",
    "DW DC DS DB DATA WORD": "constants need no operation, and #SKIP reserves words",
    "EQU": "write #DEFINE NAME=VALUE",
    "ORG": "write #ORIGIN ADDRESS",
}
_MEANT = {name: hint for names, hint in _OTHER_NAMES.items() for name in names.split()}
_NEGATING = {"LDN": "NGN", "ADN": "SBN", "SBN": "ADN", "NGN": "LDN"}
_FROM_STORE = {"LDN": "LDX", "ADN": "ADX", "SBN": "SBX", "NGN": "NGX"}
_FLOATING = ("LFP", "FAD", "FSB", "FMPY", "FDVD")
_FRACTION = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+)(E[-+]?[0-9]+)?")
_FOREIGN_COMMENT = re.compile(r";|//|!|^\*(?=\s+[A-Z])")
_NUMBERS_WITHOUT_COMMAS = re.compile(r"[-#0-9.]+(\s+[-#0-9.]+)+")


def is_foreign_order(name: str) -> bool:
    """Whether a name is that of an order or a directive in other assembly languages."""
    return name in _MEANT


def unknown_order(operation: str) -> PlanError:
    """The error for a name that is not in the order table."""
    from difflib import get_close_matches

    remedy = _MEANT.get(operation)
    if remedy is None:
        close = get_close_matches(operation, sorted(MNEMONICS), 1)
        remedy = f"did you mean {close[0]}?" if close else "a label starts in column 1"
    return PlanError(f"{operation} is not an order; {remedy}")


def for_order(operation: str, rest: str, error: PlanError) -> PlanError:
    """A better error for an order that does not assemble, if there is one."""
    if operation not in MNEMONICS:
        return error
    fields = re.fullmatch(r"(X?[0-7]\s*[,\s]\s*)?(.*)", rest)
    assert fields, "the pattern matches any line"
    hint = _operand_hint(operation, (fields[1] or "").strip(" \t,"), fields[2], error)
    return PlanError(hint) if hint else for_constants(rest, error)


def _operand_hint(operation: str, x: str, operand: str, error: PlanError) -> str | None:
    if _FRACTION.fullmatch(operand) and operation in _FLOATING:
        return f"an operand is an address; put a constant in quotes: `{operation} '{operand}'`"
    if _FRACTION.fullmatch(operand):
        return (
            f"{operation} does not work on REALs; use {', '.join(_FLOATING[:-1])} or FDVD, "
            f"with the constant in quotes: '{operand}'"
        )
    if x and operation in _NEGATING and re.fullmatch(r"-[0-9]{1,3}", operand):
        return f"an operand cannot be negative; write `{_NEGATING[operation]} {x} {operand[1:]}`"
    if x and operation in _FROM_STORE and re.fullmatch(r"-?[0-9]{4,7}", operand):
        return (
            f"the operand is {operand}, but must be 0 to 4095; "
            f"use a literal: `{_FROM_STORE[operation]} {x} '{operand}'`"
        )
    if isinstance(error, UndefinedName) and re.fullmatch(r"X[0-7]", error.name):
        return (
            f"{error.name} is not defined; as an operand, write an accumulator as {error.name[1]}"
        )
    if isinstance(error, UndefinedName) and error.name in MNEMONICS:
        return (
            f"{error.name} is not defined; it is also an order's name, so as a label it needs a "
            f"colon: `{error.name}:`"
        )
    if operation in ("DEL", "DISP", "SUSWT") and re.fullmatch(r"[A-Z][A-Z0-9]?", operand):
        text = f"{len(operand)}H{operand}"
        return f"{operand} is not defined; to type those letters, write `{operation} {text}`"
    if operation in ("DELTY", "DISTY", "SUSTY") and (message := re.fullmatch(HIDDEN_TEXT, operand)):
        return (
            f"{operation} takes a count and an address; put `TEXT {reveal(operand)}` under #LOWER, "
            f"and write `{operation} '{len(message[1])}/TEXT'`"
        )
    if "/" in operand and "'" not in operand and not _FOREIGN_COMMENT.search(operand):
        return (
            f"{reveal(operand)} cannot be an operand; an expression has no division, "
            "and a count/address goes in quotes"
        )
    return None


def for_constants(text: str, error: Exception) -> PlanError:
    """A better error for constants that do not assemble, if there is one."""
    if comment := _FOREIGN_COMMENT.search(text):
        return PlanError(f"a comment starts with [, and not with {comment[0]}")
    if quoted := re.search(r'"([^"]+)"', text) or re.fullmatch(r"'([^']*[A-Z][^']*)'", text):
        letters = reveal(quoted[1])
        return PlanError(f"text has its count and an H before it; write {len(letters)}H{letters}")
    return error if isinstance(error, PlanError) else PlanError(str(error))


def for_data_line(text: str, error: PlanError) -> PlanError:
    """As `for_constants`, for constants that have a line to themselves."""
    if _NUMBERS_WITHOUT_COMMAS.fullmatch(text):
        return PlanError(f"constants need commas between them; write {','.join(text.split())}")
    return for_constants(text, error)


def for_label_or_order(name: str, text: str, among_data: bool) -> PlanError:
    """The error for a name in column 1 that is followed by what could be an order's fields."""
    if among_data and _NUMBERS_WITHOUT_COMMAS.fullmatch(text) and name not in MNEMONICS:
        return for_data_line(text, unknown_order(name))
    return _order_among_data(name) if among_data and name in MNEMONICS else unknown_order(name)


def _order_among_data(operation: str) -> PlanError:
    return PlanError(
        f"{operation} is an order, but stands among data; put #PROGRAM before the code"
    )


def for_lone_word(error: UndefinedName) -> PlanError:
    """The error for an unknown name that stands alone among orders."""
    return unknown_order(error.name) if error.name in _MEANT else error


def variable_after_constant(error: UndefinedName) -> PlanError:
    """The error for an unknown name on a line of bare names, after a section's first constant."""
    if error.name in ("DEL", "SUSWT", "DISP", "NULL"):
        return _order_among_data(error.name)
    return PlanError(
        f"{error.name} comes after a constant or a label, so it is read as a constant, and has no "
        f"value; to reserve a variable, write {error.name}(1) or move it to the top of the section"
    )


def label_without_word(name: str) -> str:
    """The error for a name in column 1 that is used as a variable."""
    return (
        f"{name} in column 1 is a label, and reserves no word; for a variable write `{name} 0`, "
        f"or for another name of the next word write `{name}:`"
    )
