"""Finding a program: a file of PLAN, an assembled one, an octal dump, or one that we ship."""

import json
import re
from importlib import resources
from pathlib import Path

from emulator.errors import OdraError
from emulator.host.files import PathLike
from emulator.host.text import read_text
from emulator.plan.assembler import assemble
from emulator.plan.errors import PlanError
from emulator.plan.program import (
    ENTRY_POINTS,
    FIRST_ENTRY_WORD,
    MALFORMED,
    SAVED_PC_WORD,
    Program,
    words_of_rows,
)

MAX_PROGRAM_BYTES = 32 * 1024 * 1024

_COMMENT = re.compile(r"\[.*|^\s*#(?![A-Za-z0-9]).*")


def shipped_sources(package: str = "emulator.plan") -> dict[str, str]:
    """The PLAN programs in a package, by name. The first line of each says what it does."""
    files = sorted(resources.files(package).iterdir(), key=lambda file: file.name)
    return {f.name[:-5]: f.read_text("utf-8") for f in files if f.name.endswith(".plan")}


def summary(source: str) -> str:
    """What a shipped program says that it does."""
    return source.partition("\n")[0].lstrip("# ")


def read_source(path: PathLike) -> str:
    """The text of a file or, if there is none, of the shipped program of that name."""
    if not Path(path).is_file():
        shipped = shipped_sources()
        if str(path).lower() in shipped:
            return shipped[str(path).lower()]
        if not Path(path).exists():
            raise OdraError(
                f"{path}: no such file; check the path, or name a program that ships: "
                + ", ".join(shipped)
            )
    return read_text(path, MAX_PROGRAM_BYTES)


def read_program(path: PathLike, origin: int = 0) -> Program:
    """A program in any of its forms. A dump with no addresses starts at `origin`."""
    text = read_source(path)
    if text.lstrip().startswith("{"):
        return _assembled(text, path)
    rows = [_COMMENT.sub("", row) for row in text.split("\n")]
    first = next((row for row in rows if row.strip()), "")
    if Path(path).suffix.lower() != ".plan" and re.match(r"\s*#?([0-7]+:|[0-7]{4,8}\b)", first):
        return _dump(rows, path, origin)
    return assemble(text, str(path))


def _assembled(text: str, path: PathLike) -> Program:
    try:
        return Program.from_record(json.loads(text))
    except PlanError as error:
        raise PlanError(f"{path}: {error}") from None
    except MALFORMED as error:
        raise PlanError(
            f"{path}: is damaged, or is not an assembled program ({error}); assemble it again"
        ) from None


def _dump(rows: list[str], path: PathLike, origin: int) -> Program:
    """It starts at the address in word 8; else at an entry word; else at its first word."""
    try:
        words = words_of_rows(rows, origin)
    except ValueError as error:
        raise PlanError(f"{path}, {error}; give words of up to eight digits 0-7") from None
    entries = {n: at for n in range(ENTRY_POINTS) if words.get(at := FIRST_ENTRY_WORD + n)}
    if 0 < words.get(SAVED_PC_WORD, 0) <= max(words, default=0) + 1:
        entries[0] = words[SAVED_PC_WORD]
    if not entries and (used := [address for address, word in words.items() if word]):
        entries[0] = min((address for address in used if address > 7), default=min(used))
    return Program(words, entries, end=max(words, default=-1) + 1)
