"""What the compiler says of mistakes, and of sources as people really type them."""

import re

import pytest

from emulator.compiler.checks import check_program
from emulator.compiler.context import Settings
from emulator.compiler.driver import Source, compile_program
from emulator.compiler.intrinsics import SPECIFICS
from emulator.compiler.routines import LIBRARY_FOLDER, library_names
from emulator.compiler.statements import declare_unit, lower_unit
from emulator.errors import OdraError
from emulator.fortran.messages import CompileError, Messages
from emulator.fortran.units import ProgramReader
from tests.emulator.compiler.running import cards, compiled, printed, run_program

S = "\nEND\nSUBROUTINE S(X, N)\nX = N"
SAY = "CALL SAY(^12HONE TWO SIX )\nEND\nSUBROUTINE SAY(M)\nDIMENSION M(3)\nPRINT '(1X, 3A4)', M"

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
    ("CHARACTER F*2\nPRINT *, ^F()\nEND\nCHARACTER*9 FUNCTION F()\nF = 'A'", "gives 9 characters"),
    ("CHARACTER*4 C(2)\n^C(1:2) = 'A'", "C(I)(J:K)"),
    ("I = 1^; J = 2", "no semicolon"),
    ("X = 3^,14", "with a point"),
    ("X = 2^Y", "put * between"),
    ("I = 7 ^% 2", "MOD(I, J)"),
    ("IF (I ^= 1) STOP", "compare with .EQ."),
    ("PRINT *, ^„A”", "plain apostrophes"),
    ("^DŁUGOŚĆ = 1", "only the letters A to Z"),
    ("X = D^ŁUGOŚĆ", "only the letters A to Z"),
    ("^N += 1", "N = N + 1"),
    ("X = 1\n ^10 CONTINUE", "move it to columns 1-5"),
    ("X = 1\nZ = ^(X, X)", "CMPLX(X, Y)"),
    ("^SELECT CASE (I)", "does not have SELECT CASE"),
    ("DATA X /^9HWARSZAWAS/", "no room"),
    ("X = ^9HWARSZAWAS", "only 8 characters"),
    ("^INTEGER N = 5\nN = N + 1", "put :: after its type"),
    ("^DO 10 I = 1.5\n10 CONTINUE", "a DO needs a comma"),
    ("GO TO ^5\nDO 6 I = 1, 2\n5 X = 1\n6 CONTINUE", "jumps into the loop of line 2"),
    (f"CALL S(^K, 1){S}", "--allow-mismatch"),
    (f"COMMON K\nCALL S(^K, 1){S}", "X is REAL"),
    (f"DIMENSION K(2)\nCALL S(^K(1), 1){S}", "X is REAL"),
    (f"DOUBLE PRECISION D\nCALL S(^D, 1){S}", "X is REAL"),
    (f"EXTERNAL S\nCALL T(S)\nEND\nSUBROUTINE T(F)\nCALL F(X, ^2.0){S}", "N is INTEGER"),
    ("CALL S(^'AB')\nEND\nSUBROUTINE S(C)\nCHARACTER*9 C\nPRINT *, C", "CHARACTER*(*)"),
    ("X = F(^SIN)\nEND\nFUNCTION F(G)\nF = G(1.0)", "EXTERNAL"),
]
WARNINGS = [
    ("TOTAL = 1\nPRINT *, ^TOTLA", "did you mean TOTAL?"),
    ("^B(I) = 0", "if it is an array"),
    ("DIMENSION K(2)\nCALL S(^K)\nEND\nSUBROUTINE S(X)\nREAL X(2)\nX(2) = 1", "X is REAL"),
    ("DIMENSION K(4)\nCALL S(^K(3))\nEND\nSUBROUTINE S(W)\nDIMENSION W(1)\nW(1) = 0", "W is REAL"),
    ("DIMENSION A(2)\nA(^3) = 0", "runs from 1 to 2"),
    ("DATA K /6HKRAKOW/\nL = ^K", "COPY8"),
    ("K = 6HKRAKOW\nL = 0\nIF (K ^- L) 1, 1, 1\n1 CONTINUE", "COMP8"),
    ("K = 0\nPRINT *, K ^.EQ. 6HKRAKOW", "COMP8"),
    ("READ '(I2, A6)', N, K\nM = N\nL = ^K", "COPY8"),
    ("EQUIVALENCE (X, I), (Y, J)\nX = 1.5\nJ = ^I", "COPY8"),
    (SAY, "--compress"),
    ("PRINT *, ^'ŁÓDŹ'", "'Ł' becomes 'L'"),
    ("INTEGER*^2 K", "taken as INTEGER"),
    ("DIMENSION A(3)\nDATA ^A /2*0.0/", "too few values"),
    ("END\n^FUNCTION F(X)\nG = X", "never given a value"),
    ("^CONTINUE\n&UM = 0", "starts in column 7"),
    ("CALL S(^X)\nEND\nSUBROUTINE S(A)\nDIMENSION A(2)\nA(2) = 0", "A is an array"),
    ("DATA X /1.0/, X /^2.0/", "already set X"),
    ("EQUIVALENCE (X, K)\nDATA K /1/, X /^'A'/", "already set X"),
    ("GO TO ^5\nDO 5 I = 1, 2\n5 CONTINUE", "jumps into the loop of line 2"),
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
        ("      DO\n" * 101 + "      END DO\n" * 101, "nested 100 deep"),
    ],
    ids=range(7),
)
def test_limits(source, phrase):
    with pytest.raises(OdraError, match=phrase):
        compile_program([Source("x.f", source + "\n      END\n")])


def test_reading_stops_at_the_first_statement_too_many(monkeypatch):
    monkeypatch.setattr("emulator.compiler.driver.MAX_STATEMENTS", 3)
    with pytest.raises(OdraError, match="can have 3 statements"):
        compile_program([Source("x.f", "      X = 1\n" * 4 + "      ?\n" * 200)])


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
    "with & before digits, a star or a C": "c = 1\nprint *, int(c + &\n     11 + &\n  2 + 2 &\n"
    "* &\nc + &\nc + c)\nend",
    "with & after a text with a !": "if ('!' == '!') print *, &\n18\nend",
    "with digits past column 72": f"{'print *, 18 + 1000000 -':69}1000000\nend",
    "with a few numbers": f"{'      PRINT *, 18':75}551.\n      END",
    "with one number that touches": f"{'      PRINT *,':70}1800000010\n      END",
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
        ("COUNT = 0", "C in column 1"),
        ("     STOP", "column 6"),
    ],
)
def test_no_line_is_dropped_or_guessed_at_in_silence(line, phrase):
    source = cards("X = 1\nY = 2\nZ = 3") + line + "\n      END\n"
    (warning,) = compile_program([Source("x.f", source)]).warnings
    assert phrase in warning.text


@pytest.mark.parametrize(
    "source",
    [
        "DO 10 I = 1, 2\nGO TO 20\n5 CONTINUE\n10 CONTINUE\nSTOP\n20 GO TO 5",
        "DO 10 I = 1, 2\nIF (I .EQ. 1) GO TO 10\nDO 10 J = 1, 2\n10 CONTINUE",
        "COMMON X, Y\nCALL S(X)\nEND\nSUBROUTINE S(A)\nDIMENSION A(2)\nA(2) = 0",
        "CALL S(X)\nEND\nSUBROUTINE S(A)\nDIMENSION A(1)\nA(1) = 0",
        "DATA K /4HLODZ/\nL = K\nPRINT '(1X, A4, L2)', L, K .EQ. L",
        "MAP SHEET = 1\nPRINT *, MAPSHEET",
    ],
)
def test_the_habits_of_sound_old_programs_draw_no_warning(source):
    assert compiled(source + "\nEND").warnings == []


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
    units = [declare_unit(unit, settings, messages) for unit in reader.program.units]
    for unit in units:
        lower_unit(unit)
    check_program(units, library_names(), messages)
    assert [str(message) for message in messages.in_order()] == []
    assert {f"F_{name}" for name in SPECIFICS} <= library_names()


def test_allow_mismatch_lets_an_old_deck_run(tmp_path, odra):
    source = (
        "K = 7\nCALL T(K)\nEND\nSUBROUTINE T(X)\nCALL S(X)\nEND\nSUBROUTINE S(N)\nPRINT *, N\nEND"
    )
    (tmp_path / "x.f").write_text(cards(source))
    odra("run", tmp_path / "x.f").refused("line 2", "X is REAL", "--allow-mismatch")
    assert odra("run", tmp_path / "x.f", "--allow-mismatch").ok().out.split() == ["7"]


def test_the_remedies_for_half_an_integer_work():
    town = "INTEGER TOWN, COPY, OTHER\nDATA TOWN /6HKRAKOW/, OTHER /6HKRAKUS/\n"
    source = "CALL COPY8(COPY, TOWN)\nCALL COMP8(TOWN, OTHER, K)\nPRINT '(1X, A6, I2)', COPY, K"
    assert printed(f"{town}{source}\nEND") == "KRAKOW 2"
    assert printed(f"{SAY.replace('^', '')}\nEND", compress=True) == "ONE TWO SIX"
    moved = "EQUIVALENCE (X, I), (Y, J)\nX = 1.5\nCALL COPY8(J, I)\nPRINT *, Y\nEND"
    assert printed(moved) == "1.5"


def test_spellings_are_suggested_for_only_the_first_names_that_are_never_set():
    source = "".join(f"TOTAL{n} = 1\nPRINT *, TOTLA{n}\n" for n in range(30))
    warnings = compiled(source + "END").warnings
    assert ["did you mean" in warning.text for warning in warnings] == [True] * 20 + [False] * 10


@pytest.mark.parametrize("option", ["-o", "--plan"])
def test_an_included_file_is_never_overwritten(option, tmp_path, odra):
    (tmp_path / "inc.f").write_text(cards("N = 1"))
    (tmp_path / "x.f").write_text(cards("INCLUDE 'INC.F'\nEND"))
    odra("compile", tmp_path / "x.f", option, tmp_path / "inc.f", "--force").refused("an input")
    assert (tmp_path / "inc.f").read_text() == cards("N = 1")


def test_plan_that_counts_with_bux_is_refused_in_22am_unless_it_says_so():
    def link(modes):
        plan = f"#PROGRAM {modes}\n#CUE P\n BUX 2 *+1\n EXIT 1 0\n#END\n"
        fortran = Source("x.f", cards("DIMENSION A(20000)\nA(1) = 0\nCALL P\nEND"))
        return compile_program([fortran, Source("p.plan", plan, "plan")])

    with pytest.raises(OdraError, match=r"p\.plan, line 3: .* BCT"):
        link("")
    assert link("(22AM)").warnings == []


def test_an_examples_name_is_refused_beside_a_different_file_of_that_name(
    tmp_path, odra, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    odra("programs", "roots", "-o", "roots.f").ok()
    assert odra("run", "roots").ok().err == ""
    (tmp_path / "roots.f").write_text(cards("END"))
    odra("run", "roots").refused("name roots.f")
