"""From words to PLAN that assembles back to the same words."""

from collections.abc import Iterator, Mapping

from emulator.plan.instructions import EXIT, N_MASK
from emulator.plan.program import Program
from emulator.plan.syntax import MNEMONICS
from emulator.processor.orders.branches import RELATIVE_BITS, RELATIVE_MASK, signed_field
from emulator.processor.orders.shifts import COUNT_MASK
from emulator.processor.registers import NARROW
from emulator.processor.table import BRANCH_CODES, Order, OrderForm, function_code, order_of
from emulator.words.characters import decode_text
from emulator.words.word import signed

_LITERAL_CODES = {*range(0o100, 0o117), *range(0o120, 0o130), *range(0o150, 0o157), 0o165}
_NO_NAMES: Mapping[int, str] = {}


def disassemble_word(
    word: int,
    address: int | None = None,
    *,
    extended_branching: bool = False,
    names: Mapping[int, str] = _NO_NAMES,
) -> str:
    """A word read as an order: `LDX 1 #100(2)`. A code with no name is shown in octal.

    `names` replaces addresses with labels. An extended branch needs `address` to use them.
    """
    return " ".join(filter(None, order_fields(word, address, extended_branching, names)))


def order_fields(
    word: int, address: int | None, extended_branching: bool, names: Mapping[int, str]
) -> tuple[str, str, str]:
    """The operation, the accumulator and the operand."""
    code, x, order = function_code(word), (word >> 21) & 7, order_of(word)
    if code in BRANCH_CODES:
        operand = _target(word, address, extended_branching, names)
    else:
        modifier = (word >> 12) & 3
        operand = _operand(word, order, names) + (f"({modifier})" if modifier else "")
    if order is None:
        return f"{code:03o}", str(x), operand
    if order.form is OrderForm.PAIR:
        return order.name, f"{x}{(x + 1) % 8}", operand
    implied = order.x is not None or (order.form is OrderForm.BARE and x == 0)
    return order.name, "" if implied else str(x), operand


def disassemble(program: Program) -> Iterator[str]:
    """A whole program as PLAN, in card columns. Each line's comment has the word's other forms."""
    modes = []
    if program.extended_addressing:
        modes.append("22AM")
    if program.extended_branching:
        modes.append("EBM")
    name = program.name if program.name.replace("-", "").replace(" ", "").isalnum() else ""
    yield f"#PROGRAM       {name}" + (f" ({','.join(modes)})" if modes else "")
    names = labels_of(program)
    unplaced = {at: label for at, label in names.items() if at not in program.words}
    yield from (f"#DEFINE        {label}=#{at:o}" for at, label in sorted(unplaced.items()))
    following = None
    for address in sorted({*program.words, *program.entries.values()}):
        if address != following:
            yield f"#ORIGIN        #{address:o}"
        yield from (f"#ENTRY         {n}" for n, at in program.entries.items() if at == address)
        following = address
        if address in program.words:
            following += 1
            yield _line(program.words[address], address, program.extended_branching, names)
    yield "#END"


def labels_of(program: Program) -> dict[int, str]:
    """A label for each address that has one; of several, the first."""
    return {address: name for name, address in reversed(list(program.symbols.items()))}


def _line(word: int, address: int, extended_branching: bool, names: Mapping[int, str]) -> str:
    operation, x, operand = order_fields(word, address, extended_branching, names)
    label = names.get(address, "")
    if label:  # a colon marks one that could be taken for an operation, or for two fields
        label += ": " if label in MNEMONICS or len(label) > 6 else " "
    text = f"{label:<6}{operation:<6}{x:<3}{operand}"
    return f"{text:<35} [{address:06o} {word:08o} {decode_text(word)} {signed(word):>8}"


def _operand(word: int, order: Order | None, names: Mapping[int, str]) -> str:
    n = word & N_MASK
    if order and order.kind is not None:
        return str(n & COUNT_MASK)
    if order and order.form is OrderForm.LETTERS and not (word >> 12) & 3:
        letters = decode_text(n)[2:]
        if n and letters.isalnum() and letters.isascii():
            return f"2H{letters}"
    return str(n) if function_code(word) in _LITERAL_CODES else _address(n, names)


def _target(word: int, address: int | None, extended: bool, names: Mapping[int, str]) -> str:
    if function_code(word) == EXIT:
        return str(signed_field(word, 15))
    if not extended:
        return _address(word & NARROW, names)
    if word & (1 << RELATIVE_BITS):
        return f"({_address(word & RELATIVE_MASK, names)})"
    distance = signed_field(word, RELATIVE_BITS)
    return f"*{distance:+}" if address is None else names.get(address + distance, f"*{distance:+}")


def _address(address: int, names: Mapping[int, str]) -> str:
    return names.get(address) or (str(address) if address < 8 else f"#{address:o}")
