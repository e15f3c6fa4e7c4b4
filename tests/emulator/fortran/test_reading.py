"""A line that could be meant in two ways is refused. One that the standard settles is not."""

import re

import pytest

from emulator.compiler.driver import Source, compile_program
from emulator.fortran.messages import CompileError
from tests.emulator.compiler.running import run_program

START = "      K = 1\n      L = 2\n      M = 3\n      N = 4\n"


def source(lines):
    return Source("x.f", f"{lines}\n      PRINT *, K\n      END\n")


@pytest.mark.parametrize(
    "lines",
    [
        f"{START + '      K = 18':{len(START) + 72}}{mark}"
        for mark in ("***", " CPDE", " A 231-", "*NEW", "MAPA.GEN       17")
    ]
    + [
        f"{START}\t10 CONTINUE\n      K = 18",
        f"{START}{'      IF (K .EQ. 1)':71}GO TO 100\n"
        f"{'      K =':70}1 + 2 + 3 + 4\n  100 K = K + 17",
        "      PROGRAM P(INPUT, OUTPUT, TAPE3, TAPE6=OUTPUT)\n      K = 18",
        "      INTEGER*4 K\n      REAL*4 X\n      EQUIVALENCE (K, X)\n      K = 18",
    ],
)
def test_what_is_plain_needs_no_word(lines):
    compiled = compile_program([source(lines)])
    assert compiled.warnings == []
    assert run_program(compiled.program)[0][0].split() == ["18"]


@pytest.mark.parametrize(
    ("lines", "line", "phrase"),
    [
        (f"{START}K = 2\nCOUNT = 0", 6, "C in column 1"),
        (f"COMPRESS INTEGER\n{START}", 1, "C in column 1"),
        (f"{START}      K = 1 + &\n     25", 6, "column 6 may hold"),
        (f"{START}{'      K = 1':74}+ L", 5, "past column 72"),
        (f"{START}{'      WRITE (3)':74}K, L", 5, "past column 72"),
        (f"{START}{'      X =':70}1.12345678", 5, "past column 72"),
        (f"{START}      K = L != 1", 5, "write .NE."),
        (f"{START}      X = 1E-80 * 1E70", 5, "numbers start at"),
        (f"{START}      PRINT *, 'A{{B'", 5, "lacks '{'"),
        ("      PROGRAM P(OUTPUT, TAPE3=OUTPUT)", 1, "OUTPUT 3 = LP0"),
        ("      REAL*16 X", 1, "no REAL*16; write DOUBLE PRECISION"),
        ("      INTEGER*8 K", 1, "no INTEGER*8"),
        ("      END\n      FINISH\n      BLOCK DATA", 3, "follows FINISH"),
    ],
)
def test_what_is_in_doubt_is_refused(lines, line, phrase):
    with pytest.raises(CompileError, match=f"^x.f, line {line}: .*{re.escape(phrase)}"):
        compile_program([source(lines)])


def test_text_takes_the_machines_own_forms():
    compiled = compile_program([source("      PRINT *, 8HŁo\u0301dz\u0301 A^B, 'C_D|'")])
    assert run_program(compiled.program)[0][0].split() == ["LODZ", "A↑BC←D!"]
