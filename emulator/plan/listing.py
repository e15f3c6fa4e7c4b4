"""The assembler's listing."""

from collections.abc import Iterator

from emulator.host.text import counted
from emulator.plan.program import Program

_LABELS_PER_LINE = 5


def listing_of(program: Program) -> Iterator[str]:
    """Each line of the source beside its address and words, in octal; then literals and labels."""
    yield " LINE  ADDRESS  WORD      SOURCE"
    shown: set[int] = set()
    for number, text, address, words in program.lines:
        if address is None:
            yield f"{number:5}{'':21}{text}".rstrip()
            continue
        yield f"{number:5} {_address(address)}   {f'{words[0]:08o}' if words else '':8}  {text}"
        yield from (_word(at, word) for at, word in enumerate(words[1:], address + 1))
        shown.update(range(address, address + len(words)))
    if literals := sorted(set(program.words) - shown):
        yield from ("", "LITERALS", *(_word(at, program.words[at]) for at in literals))
    if labels := [f"{name:<7} {_address(at)}" for name, at in sorted(program.symbols.items())]:
        yield from ("", "LABELS")
        for first in range(0, len(labels), _LABELS_PER_LINE):
            yield " " * 7 + "   ".join(labels[first : first + _LABELS_PER_LINE])
    yield ""
    yield f"#{program.name} takes {counted(program.end, 'word')} of store"


def _word(address: int, word: int) -> str:
    return f"{'':6}{_address(address)}   {word:08o}"


def _address(address: int) -> str:
    """The monitor knows six digits that start with 0 for octal; any others need their #."""
    digits = f"{address:06o}"
    return f" {digits}" if digits.startswith("0") else f"#{digits}"
