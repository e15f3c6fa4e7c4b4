"""What the compiler says of mistakes, and of sources as people really type them."""

import re

import pytest

from emulator.compiler.checks import check_program
from emulator.compiler.context import Settings
from emulator.compiler.driver import Source, compile_program
from emulator.compiler.intrinsics import SPECIFICS
from emulator.compiler.routines import LIBRARY_FOLDER, library_names
from emulator.compiler.statements import lower_unit
from emulator.errors import OdraError
from emulator.fortran.messages import CompileError, Messages
from emulator.fortran.units import ProgramReader
from tests.emulator.compiler.running import cards, compiled, run_program

S = "\nEND\nSUBROUTINE S(X, N)\nX = N"

# A source, with ^ before the character that the caret must point at; and a phrase of the message.
ERRORS = [
    ("X = (1 + 2^", "add `)`"),
    ("X = 1 + 2^)", "never opened"),
    ("X = 1 +\n&  ^* 2", "a number, a name or a bracket"),
    ("^WRTE (6, *) 1", "did you mean WRITE?"),
    ("^DOUBL PRECISION X", "did you mean DOUBLE?"),
    ("PRINT *, ^'ABC", "never ends"),
    ("I = ^8388608", "an INTEGER runs from"),
    ("X = ^1E77", "5.79E76"),
    ("GO TO ^20", "has the label 20"),
    ("10 CONTINUE\n10 ^CONTINUE", "already has the label"),
    ("10 FORMAT (I2)\nGO TO ^10", "is a FORMAT"),
    ("10 CONTINUE\nPRINT ^10, 1", "not a FORMAT"),
    ("10 FORMAT (I2, ^Y3)", ""),
    ("^DO I = 1, 2", "add END DO"),
    ("^END IF", "has no IF"),
    ("DO 10 I = 1, 2\n^IF (I .EQ. 1) THEN\n10 CONTINUE", "still open"),
    ("DO 10 I = 1, 2\n10 ^I = 3", "counts a loop"),
    ("DO 10 ^I = 1, 2, 0\n10 CONTINUE", "step is 0"),
    ("DIMENSION A(2)\n^A(1, 1) = 0", "takes 1 subscript"),
    ("DIMENSION A(2)\nX = ^A", "is an array"),
    ("X = 1\n^B(1) = 0", "DIMENSION B(10)"),
    ("DIMENSION A(^N)", "not a constant"),
    ("DIMENSION ^A(200000)", "largest store"),
    ("IMPLICIT NONE\nREAL TOTAL\n^TOTLA = 1", "did you mean TOTAL?"),
    ("X = 1\nIF (^X) STOP", "LOGICAL"),
    ("X = 1\nIF (0 .LT. X ^.LT. 2) STOP", ".AND."),
    ("X = ^SQRT(2)", "FLOAT"),
    ("X = ^DSQRT(2.0)", "use SQRT"),
    ("X = ^SQRTT(2.0)", "did you mean SQRT?"),
    ("CALL ^NOWHERE", "not in the program"),
    (f"CALL ^S(X){S}", "takes 2 arguments (x.f, line 3)"),
    (f"CALL S(X, ^2.0){S}", "N is INTEGER"),
    (f"X = ^S(X, 1){S}", "is a SUBROUTINE"),
    ("X = ^F(1)\nEND\nDOUBLE PRECISION FUNCTION F(I)\nF = I", "declare DOUBLE PRECISION F"),
    ("END\nSUBROUTINE S\nCALL ^S", "cannot call itself"),
    ("END\n^X = 1", "second main program"),
    ("DATA A /1.0, ^2.0/", "more values"),
    ("COMMON /A/ X /B/ Y\nEQUIVALENCE (^X, Y)", "would join"),
    ("^OPEN (3, FILE='X')", "OPEN"),
    ("^INQUIRE (3, EXIST=L)", "INQUIRE"),
    ("READ (3, ^REC=1) X", "direct access"),
    ("CHARACTER*9 C\nWRITE (^C, *) 1", "internal files"),
    ("^INCLUDE 'NO.INC'", "NO.INC"),
    ("CALL ^COPY(1.0, A, 1, B, 1)", "CALL COPY(N, A, I, B, J)"),
]
WARNINGS = [
    ("TOTAL = 1\nPRINT *, ^TOTLA", "did you mean TOTAL?"),
    ("^B(I) = 0", "if it is an array"),
    (f"DIMENSION K(2)\nCALL S(^K, 1){S}", "X is REAL"),
    ("DIMENSION A(2)\nA(^3) = 0", "runs from 1 to 2"),
    ("PRINT *, ^'ŁÓDŹ'", "'Ł' becomes 'L'"),
    ("INTEGER*^2 K", "taken as INTEGER"),
    ("X = ^1E-80", "becomes 0"),
    ("DIMENSION A(3)\nDATA ^A /2*0.0/", "too few values"),
    ("DATA X /^9HWARSZAWAS/", "no room"),
    ("END\n^FUNCTION F(X)\nG = X", "never given a value"),
    ("END\nSUBROUTINE A\nCALL ^B\nEND\nSUBROUTINE B\nCALL A", "no recursion"),
]


def check_message(marked, message, phrase):
    before = cards(marked + "\nEND").partition("^")[0]
    line, column = before.count("\n") + 1, len(before.rpartition("\n")[2])
    heading, quoted, caret = str(message).split("\n")
    assert heading.startswith(f"x.f, line {line}: ")
    assert phrase in heading
    assert quoted[2:] == cards(marked.replace("^", "") + "\nEND").split("\n")[line - 1]
    assert caret == " " * (column + 2) + "^"


@pytest.mark.parametrize(("marked", "phrase"), ERRORS)
def test_an_error_is_reported_once_at_its_place(marked, phrase):
    with pytest.raises(CompileError) as raised:
        compiled(marked.replace("^", "") + "\nEND")
    (message,) = raised.value.messages
    check_message(marked, message, phrase)


@pytest.mark.parametrize(("marked", "phrase"), WARNINGS)
def test_a_doubt_is_reported_at_its_place(marked, phrase):
    (message,) = compiled(marked.replace("^", "") + "\nEND").warnings
    check_message(marked, message, phrase)


def test_errors_of_every_stage_come_together(tmp_path, odra):
    (tmp_path / "x.f").write_text(cards("REAL A, A\nX = (\nGO TO 5\nCALL S\nEND"))
    outcome = odra("run", tmp_path / "x.f").refused("4 errors")
    assert re.findall(r"line (\d+):", outcome.err) == ["1", "2", "3", "4"]


@pytest.mark.parametrize(
    ("source", "phrase"),
    [
        ("      X = " + "(" * 65 + "1" + ")" * 65, "nested 64 deep"),
        ("      X = 1" + "\n     &+X+X+X" * 90, "250 operators"),
        ("      X = 1" + "\n     &+1" * 300, "256 cards"),
        ("?\n" * 10_000, "stops after 100"),
        ("C\n" * 3_000_000, "characters; split it"),
        ("      DATA ((A, I=1,999999), J=1,999999) /1.0/", "more passes"),
    ],
    ids=range(6),
)
def test_limits(source, phrase):
    with pytest.raises(OdraError, match=phrase):
        compile_program([Source("x.f", source + "\n      END\n")])


def test_what_the_1900_lacked_is_reported_when_asked():
    source = """
        PROGRAM P
        CHARACTER C
        DIMENSION A(0:1)
        SAVE
        x = 1
        IF (X > 0) THEN
        I = ABS(3)
        X = TAN(X)
        PRINT *, X
        END IF
        END"""
    assert compiled(source).warnings == []
    notes = compiled(source, report_extensions=True).warnings
    assert {note.spot.line for note in notes} == set(range(1, 11))
    old = "MASTER P\nDIMENSION A(2)\nA(1) = ABS(1.0)\nWRITE (2, 9) A\n9 FORMAT (2F5.1, 'A')\nEND"
    assert compiled(old, report_extensions=True).warnings == []


LONG_SUM = " + ".join(["1"] * 18)
TYPED = {
    "from column 1": "program p\ncharacter c\nc = 'a'\ncall s(c) ! now\nend\n"
    "subroutine s(c)\n  character c\n  do 10 i = 1, 1\n10 continue\n  print *, &\n  & 18\nend",
    "with tabs": "\tI = 9\n10\tPRINT *, I\n\t1 * 2\n\tEND",
    "past column 72": f"      PRINT *, {LONG_SUM}\n      END",
    "with sequence numbers": "".join(
        f"{card:72}PROG{number:04}\n"
        for number, card in enumerate(["      PRINT *, 1", "", "     18", "      END"])
    ),
    "with remarks": "* a\n! b\n      PRINT *, 1 ! 'it's\nC 3HABC\n     !8\n      END ! of it",
    "saved on Windows": "\ufeff      PRINT *,\xa018\r\n\f      END\r\n",
}


@pytest.mark.parametrize("name", TYPED)
def test_a_source_as_people_type_it(name):
    result = compile_program([Source("x.f", TYPED[name])])
    assert result.warnings == []
    assert run_program(result.program)[0][0].split() == ["18"]


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("CALL EXIT", "C in column 1"),
        ("     STOP", "column 6"),
        (f"{'      STOP':75}NOW", "past column 72"),
        ("      END\n      FINISH\n      X = 1", "follows FINISH"),
    ],
)
def test_no_line_is_dropped_or_guessed_at_in_silence(line, phrase):
    source = cards("X = 1\nY = 2\nZ = 3") + line + "\n      END\n"
    (warning,) = compile_program([Source("x.f", source)]).warnings
    assert phrase in warning.text


def test_include(tmp_path, odra):
    (tmp_path / "sizes.inc").write_text(cards("PARAMETER (N = 18)"))
    (tmp_path / "x.f").write_text(cards("INCLUDE 'SIZES.INC'\nPRINT *, N\nEND"))
    assert odra("run", tmp_path / "x.f").ok().out.split() == ["18"]
    source = Source(str(tmp_path / "x.f"), (tmp_path / "x.f").read_text())
    with pytest.raises(CompileError, match="no file can be included"):
        compile_program([source], includer=None)
    (tmp_path / "sizes.inc").write_text(cards("INCLUDE 'sizes.inc'"))
    odra("run", tmp_path / "x.f").refused("includes itself")


def test_the_library_passes_the_checks_that_programs_do():
    messages = Messages()
    reader = ProgramReader(messages)
    for path in LIBRARY_FOLDER.glob("*.f"):
        reader.read(path.name, path.read_text("utf-8"))
    settings = Settings(compress=True, trace=0, one_trip=False, is_1900=False, is_library=True)
    units = [lower_unit(unit, settings, messages) for unit in reader.program.units]
    check_program(units, library_names(), messages)
    assert [str(message) for message in messages.in_order()] == []
    assert {f"F_{name}" for name in SPECIFICS} <= library_names()
