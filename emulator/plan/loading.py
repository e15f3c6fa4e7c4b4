"""Reading a program that needs no compiler: PLAN, an assembled one, a dump or bare words."""

import json
import re
from pathlib import Path

from emulator.errors import OdraError, WordError
from emulator.host.documents import MALFORMED
from emulator.host.files import PathLike, read_bytes
from emulator.host.text import read_text
from emulator.plan.assembler import assemble
from emulator.plan.errors import PlanError
from emulator.plan.program import (
    ENTRY_POINTS,
    FIRST_ENTRY_WORD,
    SAVED_PC_WORD,
    Program,
    read_rows,
)
from emulator.plan.shipped import MACHINE_PROGRAMS, Shelf
from emulator.words.packing import Packing, unpack_words
from emulator.words.word import MAX_STORE_WORDS

MAX_PROGRAM_BYTES = 32 * 1024 * 1024

_COMMENT = re.compile(r"\[.*|^\s*#(?![A-Za-z0-9]).*")


def read_source(path: PathLike, shelf: Shelf = MACHINE_PROGRAMS) -> str:
    """The text of a file or, if there is none, of the shipped program of that name."""
    if shelf.stands_in_for(path):
        return shelf.source(str(path))
    if not Path(path).exists():
        raise PlanError(f"{path}: no such file; check the path, or see `odra programs`")
    return read_text(path, MAX_PROGRAM_BYTES)


def read_packed(path: PathLike, packing: Packing, origin: int = 0) -> Program:
    """A file of bare words, as they would lie from `origin`."""
    try:
        words = unpack_words(read_bytes(path, MAX_PROGRAM_BYTES, gunzip=True), packing).tolist()
    except WordError as error:
        raise PlanError(f"{path}: {error}; check the file, and its --packing") from None
    if origin + len(words) > MAX_STORE_WORDS:
        raise PlanError(f"{path}: its {len(words):,} words pass the end of the store; split it")
    return Program(dict(enumerate(words, origin)), end=origin + len(words))


def read_program(path: PathLike, origin: int = 0) -> Program:
    """PLAN, an assembled program or a dump. A dump with no addresses starts at `origin`."""
    text = read_source(path)
    if is_plan(text, path):
        return assemble(text, str(path))
    if text.lstrip().startswith("{"):
        return _assembled(text, path)
    return _dump([_COMMENT.sub("", row) for row in text.split("\n")], path, origin)


def is_plan(text: str, path: PathLike) -> bool:
    """Whether a program's text is neither an assembled program nor a dump."""
    if text.lstrip().startswith("{"):
        return False
    rows = (_COMMENT.sub("", row) for row in text.split("\n"))
    first = next((row for row in rows if row.strip()), "")
    is_octal = re.match(r"\s*#?([0-7]+:|[0-7]{4,8}\b)", first)
    return Path(path).suffix.lower() == ".plan" or not is_octal


def _assembled(text: str, path: PathLike) -> Program:
    try:
        return Program.from_record(json.loads(text))
    except OdraError as error:
        raise PlanError(f"{path}: {error}") from None
    except MALFORMED as error:
        raise PlanError(
            f"{path}: is damaged, or is not an assembled program ({error}); assemble it again"
        ) from None


def _dump(rows: list[str], path: PathLike, origin: int) -> Program:
    """A dump as a program. It starts where word 8 points, at an entry word, or at its start."""
    try:
        words = _dump_words(rows, path, origin)
    except ValueError as error:
        raise PlanError(f"{path}, {error}; give words of up to eight digits 0-7") from None
    entries = {n: at for n in range(ENTRY_POINTS) if words.get(at := FIRST_ENTRY_WORD + n)}
    if 0 < words.get(SAVED_PC_WORD, 0) <= max(words, default=0) + 1:
        entries[0] = words[SAVED_PC_WORD]
    if not entries and (used := [address for address, word in words.items() if word]):
        entries[0] = min((address for address in used if address > 7), default=min(used))
    return Program(words, entries, end=max(words, default=-1) + 1)


def _dump_words(rows: list[str], path: PathLike, origin: int) -> dict[int, int]:
    """A dump's words by address."""
    words: dict[int, int] = {}
    for line, first_address, found in read_rows(rows, origin):
        for address, word in enumerate(found, first_address):
            if words.setdefault(address, word) != word:
                raise PlanError(
                    f"{path}, line {line}: changes word #{address:o}, which an earlier line gave; "
                    "correct the address, or make the change in the earlier line"
                )
    return words
