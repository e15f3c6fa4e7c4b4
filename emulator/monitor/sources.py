"""From the files that a user names to one program: compiled, linked, or read as it was stored."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from emulator.errors import OdraError, OdraWarning
from emulator.host.files import real_path
from emulator.plan.assembler import link
from emulator.plan.errors import AssemblyError
from emulator.plan.loading import is_plan, read_program, read_source
from emulator.plan.program import Program
from emulator.plan.shipped import Shelf

if TYPE_CHECKING:
    from emulator.compiler.driver import Options, Source

FORTRAN_SUFFIXES = (".f", ".for", ".ftn", ".f66", ".f77")
SHIPPED = Shelf("emulator.plan", "emulator.compiler/examples", suffixes=(".plan", ".f"))

_FORTRAN_STATEMENT = re.compile(
    r"^[ \t0-9]*(WRITE *\(|READ *\(|FORMAT *\(|PRINT *\*)"
    r"|^[ 0-9]*\s(SUBROUTINE |MASTER |DIMENSION |CONTINUE)",  # in column 1 these may be PLAN labels
    re.IGNORECASE | re.MULTILINE,
)


def load_program(paths: Sequence[Path], options: Options | None = None, origin: int = 0) -> Program:
    """The program in these files. The compiler's warnings are given as `OdraWarning`s.

    A single file may also be an assembled program, or a dump whose words start at `origin`.
    """
    refuse_namesakes(paths)
    if any(map(is_fortran, paths)):
        from emulator.compiler.driver import Options, compile_program

        compiled = compile_program(read_sources(paths), options or Options())
        for warning in compiled.warnings:
            warnings.warn(str(warning), OdraWarning, stacklevel=2)
        return compiled.program
    try:
        return read_program(paths[0], origin) if len(paths) == 1 else link(_texts(paths))
    except AssemblyError:
        for path in paths:
            if path.suffix.lower() != ".plan" and _FORTRAN_STATEMENT.search(read_source(path)):
                raise OdraError(
                    f"{path}: looks like FORTRAN, but only .f, .for and .ftn files are compiled; "
                    "rename it, and keep its statements in columns 7 to 72"
                ) from None
        raise


def refuse_namesakes(paths: Sequence[Path]) -> None:
    """Refuse `hello`, a shipped program, if the user has a different `hello.plan` or `hello.f`."""
    for path in filter(SHIPPED.stands_in_for, paths):
        for suffix in (".plan", *FORTRAN_SUFFIXES):
            own = Path(f"{path}{suffix}")
            if own.is_file() and read_source(own) != SHIPPED.source(str(path)):
                raise OdraError(
                    f"{path}: is both an example that ships with odra and your {own}; name {own}, "
                    f"or copy the example with `odra programs {path} -o FILE`"
                )


def read_sources(paths: Sequence[Path]) -> list[Source]:
    """FORTRAN and PLAN files, as the compiler takes them."""
    from emulator.compiler.driver import Source

    return [
        Source(name, text, "fortran" if is_fortran(Path(name)) else "plan")
        for name, text in _texts(paths)
    ]


def source_files(program: Program) -> list[Path]:
    """The FORTRAN of a program, with all that it INCLUDEs."""
    return [Path(name) for name in program.source_map.files] if program.source_map else []


def is_fortran(path: Path) -> bool:
    """Whether a file, or the shipped program of that name, is FORTRAN. It may be gzipped."""
    return _name_of(path).lower().removesuffix(".gz").endswith(FORTRAN_SUFFIXES)


def _name_of(path: Path) -> str:
    return SHIPPED.file_name(str(path)) if SHIPPED.stands_in_for(path) else str(path)


def _texts(paths: Sequence[Path]) -> list[tuple[str, str]]:
    """The name and the text of each source."""
    texts, seen = [], set()
    for path in paths:
        if real_path(path) in seen:
            raise OdraError(f"{path}: is named twice; name each source once")
        seen.add(real_path(path))
        text = read_source(path, SHIPPED)
        if not is_fortran(path) and not is_plan(text, path):
            raise OdraError(
                f"{path}: is not FORTRAN or PLAN, so it cannot be linked; name its source instead, "
                "or give data with --cards"
            )
        texts.append((_name_of(path), text))
    return texts
