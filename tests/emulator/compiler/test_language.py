"""Small programs, each with the output that the standard asks of it, worked out by hand."""

import re

import pytest

from emulator.compiler.driver import Source, compile_program
from emulator.monitor.sources import SHIPPED
from emulator.plan.assembler import assemble
from tests.emulator.compiler.running import cards, compiled, printed, run_program

PROGRAMS = {
    "division goes towards zero": (
        """
        DIMENSION K(4), L(4)
        DATA K /7, -7, 7, -7/, L /2, 2, -2, -2/
        PRINT *, (K(I)/L(I), MOD(K(I), L(I)), I = 1, 4), -6/L(1), K(1)/L(1)*L(1)
        END""",
        "3 1 -3 -1 -3 1 3 -1 -3 6",
    ),
    "precedence": (
        """
        I = 2
        X = 2.0
        PRINT *, -I**2, I**3**2, 7 - I - 3, 12/I/3, 2*(-I), I**(-1), 1 - X*3, 8/(X*X), X**-1
        END""",
        "-4 512 2 2 -4 0 -5.0 2.0 0.5",
    ),
    "conversions": (
        """
        DOUBLE PRECISION D
        COMPLEX Z
        X = -2.99999999999
        Y = -2.9999999
        D = 7
        Z = D/2
        I = Z
        J = Y
        PRINT *, I, J, INT(-Y), NINT(X), REAL(Z*(0.0, 1.0)), AIMAG(Z*(0.0, 1.0)), 1/2*Y
        END""",
        "3 -2 2 -3 0.0 3.5 0.0",
    ),
    "comparing never overflows": (
        """
        I = 8388607
        J = -8388608
        X = 5E76
        Y = -X
        PRINT *, I .GT. J, J .LT. I, I .LE. J, J .GE. I, I .EQ. J, J .LT. 1, I .GT. -1
        PRINT *, X .GT. Y, Y .GE. X, X .NE. Y, X .GE. X, X .GT. X, I + 0*J
        END""",
        "T T F F F T T / T F T T F 8388607",
    ),
    "logic": (
        """
        LOGICAL T, F
        DATA T, F /.TRUE., .FALSE./
        PRINT *, T .OR. F .AND. F, .NOT. F .AND. F, T .EQV. F, T .NEQV. F
        PRINT *, .NOT. (T .AND. F), F .OR. F .EQV. F, .NOT. (F .OR. F)
        END""",
        "T F F T / T T T",
    ),
    "every GO TO": (
        """
        DO 50 I = 0, 3
        GO TO (10, 20), I
        IF (I - 3) 30, 40, 99
        10 ASSIGN 50 TO K
        PRINT *, 10
        GO TO K, (40, 50)
        20 PRINT *, 20
        30 PRINT *, 30
        GO TO 50
        40 PRINT *, 40
        50 CONTINUE
        99 END""",
        "30 / 10 / 20 / 30 / 40",
    ),
    "loops": (
        """
        N = 0
        DO 10 I = 10, 1, -4
        DO 10 J = 1, I, 5
        10 N = N + 1
        K = 3
        DO K = 1, K
          IF (K .EQ. 2) CYCLE
          N = N + 100
        END DO
        DO 20 X = 0.5, 1.6, 0.5
        20 N = N + 1000
        DO WHILE (N .LT. 20000)
          N = 2*N
        END DO
        PRINT *, I, J, K, X, N
        END""",
        "-2 6 4 2.0 25640",
    ),
    "the extended range of a DO": (
        """
        DO 20 I = 1, 2
        GO TO 30
        10 PRINT *, -I
        20 CONTINUE
        STOP
        30 DO 40 J = 1, 2
        40 PRINT *, I*10 + J
        GO TO 10
        END""",
        "11 / 12 / -1 / 21 / 22 / -2",
    ),
    "block IF": (
        """
        DO 10 I = 1, 3
        IF (I .EQ. 1) THEN
          PRINT *, 'ONE'
        ELSE IF (I .EQ. 2) THEN
          IF (I .GT. 5) THEN
            PRINT *, 'NEVER'
          END IF
          PRINT *, 'TWO'
        ELSE
          PRINT *, 'MANY'
        END IF
        10 CONTINUE
        END""",
        "ONE / TWO / MANY",
    ),
    "adjustable arrays and lower bounds": (
        """
        INTEGER A(-1:1, 0:1, 2)
        DATA A /1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12/
        I = -1
        PRINT *, A(I, 1, 2), A(I + 2, 0, A(I, 0, 1))
        CALL S(A(0, 0, 1), 2, 5)
        END
        SUBROUTINE S(K, L, M)
        DIMENSION K(L:M, *)
        M = 0
        PRINT *, K(2, 1), K(3, 2), K(L + 1, L + 1)
        END""",
        "10 3 / 2 7 11",
    ),
    "a routine cannot change a constant or an expression": (
        """
        I = 1
        CALL S(1)
        CALL S((I))
        CALL S(I + 0)
        PRINT *, 1, I
        CALL S(I)
        PRINT *, I
        END
        SUBROUTINE S(K)
        K = 5
        END""",
        "1 1 / 5",
    ),
    "statement functions": (
        """
        INTEGER G
        F(X, Y) = X - Y*A
        G(X) = F(X, F(1.0, X))
        A = 2.0
        X = 100.0
        PRINT *, F(F(7.0, 1.0), F(3.0, 1.0)), G(1.25), X
        END""",
        "3.0 4 100.0",
    ),
    "routines as arguments": (
        """
        EXTERNAL TWICE, SHOW
        INTRINSIC SQRT
        CALL APPLY(TWICE, SHOW)
        CALL APPLY(SQRT, SHOW)
        END
        SUBROUTINE APPLY(F, S)
        EXTERNAL F
        CALL S(AGAIN(F, 16.0))
        END
        FUNCTION AGAIN(F, X)
        AGAIN = F(F(X))
        END
        FUNCTION TWICE(X)
        TWICE = 2*X
        END
        SUBROUTINE SHOW(X)
        PRINT *, X
        END""",
        "64.0 / 2.0",
    ),
    "ENTRY, alternate returns, and values that are kept": (
        """
        PRINT *, NEXT(5), NEXT(2), HALF()
        CALL S(2, *10, *20)
        10 PRINT *, 10
        20 CALL T(*30)
        PRINT *, 20
        30 END
        FUNCTION NEXT(K)
        DATA N /0/
        N = N + K
        NEXT = N
        RETURN
        ENTRY HALF()
        HALF = N/2.0
        END
        SUBROUTINE S(K, *, *)
        RETURN K
        ENTRY T(*)
        END""",
        "5 7 3.5 / 20",
    ),
    "COMMON, EQUIVALENCE and BLOCK DATA": (
        """
        COMMON /B/ I, X(2) // L
        EQUIVALENCE (X(2), Y)
        L = 4
        CALL S
        PRINT *, I, X, Y
        END
        SUBROUTINE S
        COMMON N /B/ J, A, B
        B = A + N
        END
        BLOCK DATA
        COMMON /B/ K, Z(2)
        DATA K, Z /3, 2*1.5/
        END""",
        "3 1.5 5.5 5.5",
    ),
    "Hollerith text": (
        """
        DIMENSION T(2)
        DATA T /12HKRAKOW TATRY/, A /8HABCD1BCD/, B /8HABCDABCD/
        X = T(1)
        I = 8HWARSZAWA
        PRINT '(1X, 2A8, A8, 3L2)', X, T(2), I, A .EQ. B, X .EQ. 8HKRAKOW T, I .NE. 4HWARS
        CALL S(4HLODZ)
        END
        SUBROUTINE S(X)
        PRINT '(1X, A8, 1H*)', X
        END""",
        "KRAKOW TATRY WARSZAWA F T F / LODZ *",
    ),
    "CHARACTER": (
        """
        CHARACTER A*5, B(3)*3, C*9, TURNED*4
        PARAMETER (N = 2)
        EQUIVALENCE (B, C)
        DATA C(1:3), B(2), B(3) /'ONE', 'TWO', 'SIX'/
        A = 'AB'//B(N)//'Z'
        PRINT *, A, ' ', C(3:7), ' ', B(3)(N:), LEN(A//C), INDEX(C, 'OS')
        A(2:) = A
        PRINT *, A, ' ', TURNED(B(1)//'R'), A .GT. 'AAB', 'A' .EQ. 'A  '
        CALL S(B(2))
        END
        CHARACTER*(*) FUNCTION TURNED(T)
        CHARACTER*(*) T
        DO 10 I = 1, LEN(T)
        10 TURNED(I:I) = T(LEN(T) + 1 - I:)
        END
        SUBROUTINE S(P)
        CHARACTER*2 P(3)
        PRINT *, P(2), ' ', CHAR(ICHAR(P(3)) + 1), LLT(' ', '0')
        END""",
        "ABTWO ETWOS IX 14 6 / AABTW RENO T T / OS J T",
    ),
    "blanks mean nothing, and no word is reserved": (
        """
        DIMENSION IF(2), FORMAT(2)
        INTEGER REAL, X1, LINK, LDX, T1, F_TRACE, G1
        DO 10 I = 1.5
        DO 10 I = 1, 2
        IF(I) = I
        IF (IF(I) .EQ. 1) RE AL = 1 0
        10 FORMAT(I) = 0.5
        X1 = 1
        LINK = 2
        LDX = 3
        T1 = 4
        F_TRACE = 5
        G1 = (X1 + LINK)*(LDX + T1) + F_TRACE
        PRINT *, DO10I, IF, REAL, FORMAT(2), G1
        END""",
        "1.5 1 2 10 0.5 26",
    ),
    "an implied DO ends where the file does": (
        """
        DIMENSION K(9)
        WRITE (3) 1
        WRITE (3) 2, 3
        ENDFILE 3
        REWIND 3
        READ (3, END=10) (K(I), I = 1, 1)
        READ (3) (K(I), I = 2, 3)
        READ (3, END=10) (K(J), J = 4, 9)
        PRINT *, 'NEVER'
        10 ASSIGN 20 TO N
        PRINT N, I, J, (K(I), I = 1, 3)
        20 FORMAT (5I2)
        END""",
        "4 4 1 2 3",
    ),
    "subscripts far from zero": (
        """
        DIMENSION A(5000000:5000002), K(300, 2)
        DO 10 I = 5000001, 5000002
        A(I) = I - 5000000
        10 K(7, I - 5000000) = I
        PRINT *, A, K(7, 2)
        END""",
        "0.0 1.0 2.0 5000002",
    ),
    "loops near the ends of the INTEGERs": (
        """
        DATA N, M, K /8388607, 0, -3/
        DO 10 I = 1, N, 2000000
        10 IF (I .GT. 7000000) GO TO 20
        20 DO 30 J = -5000000, 5000000, 1000000
        30 M = M + 1
        DO 40 L = 1, 2, K
        40 M = 0
        DO 50 L = 10, 2, K
        50 M = M + 100
        PRINT *, I, J, L, M
        END""",
        "8000001 6000000 1 311",
    ),
    "REALs whose difference underflows": (
        """
        X = 1.0E-77
        Y = 1.1E-77
        PRINT *, X .LT. Y, Y .GT. X, X .GE. Y, X*1 .EQ. Y, X .LT. 1.1E-77, X .LE. X
        END""",
        "T T F F T T",
    ),
}


@pytest.mark.parametrize("name", PROGRAMS)
@pytest.mark.parametrize(
    "options", [{}, {"compress": True, "trace": 0}, {"extended": True, "trace": 2}], ids=str
)
def test_program(name, options):
    source, expected = PROGRAMS[name]
    if name == "Hollerith text" and options.get("compress"):
        options = {"trace": 0}  # its INTEGER holds 8 characters
    assert printed(source, **options) == expected


@pytest.mark.parametrize("name", PROGRAMS)
def test_program_with_no_room_in_lower_store(name):
    """A routine with 4,200 words of scalars makes every unit keep its data in upper store."""
    source, expected = PROGRAMS[name]
    rows = (", ".join(f"D{row}X{n}" for n in range(7)) for row in range(150))
    filler = "".join(f"DATA {names} /7*0D0/\n" for names in rows)
    filler = cards(f"SUBROUTINE FILLER\nIMPLICIT DOUBLE PRECISION (D)\n{filler}END")
    result = compile_program([Source("x.f", cards(source)), Source("filler.f", filler)])
    lines, _ = run_program(result.program)
    assert "F_ARGUMENTS" in result.plan
    assert " / ".join(" ".join(line.split()) for line in lines) == expected


def test_a_substring_that_ends_before_it_starts_is_empty():
    source = """
        CHARACTER C*6
        DATA C, I, J /'ABCDEF', 5, 2/
        WRITE (3, '(A)') 'XYZ'
        REWIND 3
        READ (3, '(A3)') C(I:J)
        PRINT *, 'AB'//C(I:J)//'XY', C(I:J), C, LEN(C(I:J))
        END"""
    assert printed(source) == "ABXYABCDEF 0"


def test_an_integer_constant_is_passed_with_a_second_word_of_zero():
    """Otherwise an unformatted record would have the next argument in it."""
    source = "CALL S(5, 7)\nEND\nSUBROUTINE S(I, J)\nPRINT '(1X, A8)', I\nEND"
    assert printed(source) == "00050000"


def test_a_step_of_zero_is_a_fault_that_says_so():
    _, stop = run_program(compiled("K = 0\nDO 10 I = 1, 5, K\n10 CONTINUE\nEND").program)
    assert "step is 0" in stop.detail.lower()


def test_a_program_that_fills_the_store():
    """Over 32K of code, with jumps across all of it, and an array that ends near word 256K."""
    body = "".join(f"K({n}) = K({n + 1})/N + MOD(K({n + 2}), N) + {n}\n" for n in range(1, 1301))
    source = (
        "DIMENSION K(1302), BIG(105000)\nN = 1\nDO 10 I = 1, 2\nIF (I .EQ. 3) GO TO 10\n"
        f"{body}10 CALL LAST(BIG, 105000)\nPRINT *, K(1), K(1299), BIG(105000)\nEND\n"
        "SUBROUTINE LAST(A, N)\nDIMENSION A(N)\nA(N) = A(N) + 1.5\nEND"
    )
    program = compiled(source).program
    assert len(program.source_map.units[0].code) > 32 * 1024
    assert program.end > 245_000
    assert run_program(program)[0][0].split() == ["3", "2599", "3.0"]


@pytest.mark.parametrize(
    ("heading", "options", "passes"),
    [
        ("PROGRAM P", {}, "0"),
        ("MASTER P", {}, "1 7"),
        ("TRACE 1\nEND", {}, "1 7"),
        ("PROGRAM P", {"one_trip": True}, "1 7"),
        ("MASTER P", {"one_trip": False}, "0"),
    ],
)
def test_the_1900s_do_runs_at_least_once(heading, options, passes):
    body = "DIMENSION K(2)\nDATA K, M, N /7, 8, 0, 0/\nDO 10 I = 1, M\n10 N = N + 1\n"
    assert printed(f"{heading}\n{body}PRINT *, N, (K(I), I = 1, M)\nEND", **options) == passes


@pytest.mark.parametrize("compress", [False, True])
def test_storage_is_that_of_odra_layout(compress, tmp_path, odra):
    source = """
        LOGICAL L(3)
        DOUBLE PRECISION D
        COMMON /A/ I, L, X(2, 2), D, K(5)
        EQUIVALENCE (K(2), R), (X(1, 2), J)
        END"""
    (tmp_path / "x.f").write_text(cards(source))
    layout = odra("layout", tmp_path / "x.f", "--json", *["--compress"] * compress).json
    program = compiled(source, compress=compress).program
    start = program.blocks["A"].start
    offsets = {v.name: v.address - start for v in program.source_map.units[0].variables}
    assert offsets == {name: place["offset"] for name, place in layout.items()}
    assert offsets["R"] == (17 if compress else 22)


def test_fortran_and_plan_call_each_other(tmp_path, odra):
    (tmp_path / "main.f").write_text(
        cards("COMMON /B/ N\nN = 3\nPRINT *, IPLUS(4)\nEND\nFUNCTION ITEN(K)\nITEN = 10*K\nEND")
    )
    (tmp_path / "plus.plan").write_text(
        "#LOWER COMMON/B/\n      N\n#LOWER\n      LINK,ARG\n#PROGRAM\n#CUE IPLUS\n"
        "      OBEY 0(1)\n      STO 3 ARG\n      STO 1 LINK\n      CALL 1 ITEN\n      LDX 3 ARG\n"
        "      ADX 6 N\n      LDX 1 LINK\n      EXIT 1 1\n#END\n#FINISH\n"
    )
    sources = tmp_path / "main.f", tmp_path / "plus.plan"
    assert odra("run", *sources).ok().out.split() == ["43"]
    odra("compile", *sources, "--plan", tmp_path / "all.plan", "-o", tmp_path / "all.json").ok()
    assert "43" in odra("run", tmp_path / "all.plan").ok().out.split()
    assert odra("run", tmp_path / "all.json").ok().out.split() == ["43"]


def test_the_plan_has_each_source_line_and_assembles_to_the_same_words():
    source = PROGRAMS["CHARACTER"][0]
    result = compiled(source)
    for number, line in enumerate(cards(source).splitlines(), 1):
        assert f"# {number:4} {line}\n" in result.plan
    assert assemble(result.plan).words == result.program.words


@pytest.mark.parametrize("name", ["hello.f", "roots", "overlay", "towns"])
def test_a_shipped_program_prints_what_it_says(name, odra):
    expected = re.findall(r"^C +Expect: (.*)$", SHIPPED.source(name), re.MULTILINE)
    outcome = odra("run", name).ok()
    assert (outcome.out.splitlines(), outcome.err) == (expected, "")


def test_the_listing(tmp_path, odra):
    (tmp_path / "x.f").write_text(cards("SUBROUTINE S(A)\nCOMMON /B/ I, K(0:2)\nA = K(I)\nEND"))
    rows = [line.split() for line in odra("compile", tmp_path / "x.f").ok().out.splitlines()]
    assert ["6", "K(0:2)", "INTEGER", "word", "2", "of", "/B/"] in [row[1:] for row in rows]
    assert ["A", "=", "K(I)"] in [row[2:] for row in rows if row[:1] == ["3"]]
    odra("compile", tmp_path / "x.f", "-o", tmp_path / "x.json").refused("no main program")
