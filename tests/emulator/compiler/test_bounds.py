"""The checks of subscripts: what they stop, what they let run, and what they cost."""

import pytest

from emulator import OdraError
from emulator.compiler.driver import Source, compile_program
from emulator.processor.stops import ENDINGS
from tests.emulator.compiler.running import cards, compiled, printed, run_program

SET = "\nEND\nSUBROUTINE S(B, N)\nDIMENSION B({})\nB(N) = 1"
TEXT = "\nEND\nSUBROUTINE S(D, N)\nCHARACTER"

# A program, and the start of its fault.
OUTSIDE = [
    ("DIMENSION A(3)\nI = 4\nA(I) = 1", "subscript 4 of A is outside its bounds, 1 to 3"),
    ("DIMENSION A(3)\nA(4) = 1", "subscript 4 of A "),
    ("DIMENSION A(3)\nI = 0\nX = A(I)", "subscript 0 of A "),
    ("DIMENSION K_1(-2:3)\nI = -3\nK_1(I) = 1", "subscript -3 of K-1 is outside its bounds, -2 to"),
    ("DIMENSION A(9)\nI = 4194305\nA(4*I) = 1", "overflow"),
    ("COMPLEX Z(9)\nI = 4194305\nZ(I) = 1", "subscript 4194305 of Z "),
    ("DIMENSION A(4, 4)\nJ = 4194305\nA(1, J) = 1", "overflow"),
    ("DIMENSION A(3)\nI = -8388608\nA(I) = 1", "subscript -8388608 of A "),
    ("DIMENSION A(3, 2)\nI = 4\nA(I, 2) = 1", "subscript 7 of A, AS ONE ROW, is outside"),
    ("DIMENSION A(3), K(2)\nK(2) = 4\nX = A(K(2))", "subscript 4 of A "),
    ("COMMON A(3), X\nI = 5\nA(I) = 1", "subscript 5 of A "),
    ("COMMON X, A(3)\nI = -1\nA(I) = 1", "subscript -1 of A "),
    ("DIMENSION A(2), B(4)\nEQUIVALENCE (A, B)\nI = 5\nA(I) = 1", "subscript 5 of A "),
    ("DIMENSION A(3)\nDO 1 I = 1, 4\n1 A(I) = 0", "subscript 4 of A "),
    ("DIMENSION A(3)\nDO 1 I = 3, 1, -1\n1 A(I - 1) = 0", "subscript 0 of A "),
    ("DIMENSION A(3)\nDO 1 I = 1, 3\n1 CONTINUE\nA(I) = 0", "subscript 4 of A "),
    (
        "DIMENSION A(3)\nDO 1 I = 1, 3\nA(I) = 0\n1 CALL S(I)\nEND\nSUBROUTINE S(I)\nI = 7",
        "subscript 8 of A ",
    ),
    ("DIMENSION A(3)\nEQUIVALENCE (I, J)\nDO 1 I = 1, 3\nJ = 7\n1 A(I) = 0", "subscript 7 of A "),
    ("DIMENSION A(3)\nN = 4\nPRINT *, (A(I), I = 1, N)", "subscript 4 of A "),
    *(
        (
            f"DIMENSION A(3)\nCALL S(A, 4){SET.format(size)}",
            "subscript 4 of B is outside its bounds, 1 to 3",
        )
        for size in ("1", "*", "N", "9")
    ),
    (
        f"DIMENSION A(3)\nCALL S(A(2), -1){SET.format(1)}",
        "subscript -1 of B is outside its bounds, 0 to 2",
    ),
    (f"DIMENSION A(3)\nCALL S(A(4), 1){SET.format(1)}", "subscript 1 of B "),
    (f"DIMENSION A(3)\nI = 9\nCALL S(A(I), 1){SET.format(1)}", "subscript 1 of B "),
    (f"DIMENSION A(3)\nI = 16385\nCALL S(A(I), 1){SET.format(1)}", "subscript 16385 of A "),
    (f"CALL S(X, 2){SET.format('N')}", "subscript 2 of B "),
    (f"CALL S(1.0, 2){SET.format('N')}", "subscript 2 of B "),
    ("DIMENSION A(3)\nI = 4\nCALL S(A(I))\nEND\nSUBROUTINE S(X)\nX = 1", "subscript 4 of A "),
    (
        "DIMENSION A(2)\nCALL S(A)\nEND\nSUBROUTINE S(B)\nDIMENSION B(3)\nB(3) = 1",
        "subscript 3 of B ",
    ),
    (
        "DIMENSION A(2)\nCALL S(A)\nEND\nSUBROUTINE S(B)\nDIMENSION B(3)\nPRINT *, B",
        "subscript 3 of B ",
    ),
    (
        "EXTERNAL S\nDIMENSION A(3)\nCALL T(S, A)\nEND\nSUBROUTINE T(F, C)\nDIMENSION C(1)\n"
        f"CALL F(C(2), 3){SET.format(1)}",
        "subscript 3 of B ",
    ),
    ("CHARACTER*3 C(3)\nI = 4\nC(I) = 'A'", "subscript 4 of C is outside its bounds, 1 to 3"),
    (
        "CHARACTER*5 C\nI = 6\nC(2:I) = 'A'",
        "subscript 6 of THE TEXT OF C is outside its bounds, 1 to 5",
    ),
    ("CHARACTER*5 C\nI = 0\nC(I:) = 'A'", "subscript 0 of THE TEXT OF C "),
    (f"CHARACTER C(3)\nCALL S(C, 4){TEXT} D(*)\nD(N) = 'A'", "subscript 4 of D "),
    (f"CHARACTER*5 C\nCALL S(C, 6){TEXT}*(*) D\nD(N:N) = 'A'", "subscript 6 of THE TEXT OF D "),
    ("DIMENSION A(2)\nCALL COPY(9, X, 1, A, 1)", "subscript 9 of THE TEXT OF X "),
]

# A program that runs on within its storage, and what it prints.
IDIOMS = [
    ("DIMENSION A(10, 10)\nI = 11\nA(I, 1) = 1\nPRINT *, A(1, 2), A(11, 1)", "1.0 1.0"),
    ("COMMON X, A(3), Y\nI = 4\nA(I) = 1\nA(I - 4) = 2\nPRINT *, X, Y, A(4)", "2.0 1.0 1.0"),
    ("COMMON A(1)\nI = 9\nA(I) = 1\nCALL S\nEND\nSUBROUTINE S\nCOMMON B(9)\nPRINT *, B(9)", "1.0"),
    ("DIMENSION A(1), B(4)\nEQUIVALENCE (A, B(2))\nI = 3\nA(I) = 1\nPRINT *, B(4)", "1.0"),
    *(
        (f"DIMENSION A(9)\nCALL S(A, 9)\nPRINT *, A(9){SET.format(size)}", "1.0")
        for size in ("1", "*", "2", "99")
    ),
    (f"DIMENSION A(3)\nCALL S(A(3), -1)\nPRINT *, A(1){SET.format(1)}", "1.0"),
    (f"DIMENSION A(3)\nCALL S(A(9), -5)\nPRINT *, A(3){SET.format(1)}", "1.0"),
    (f"COMMON X, Y\nCALL S(X, 2)\nPRINT *, Y{SET.format(1)}", "1.0"),
    (
        f"DIMENSION A(3)\nCALL T(A)\nPRINT *, A(3)\nEND\nSUBROUTINE T(X)\n"
        f"CALL S(X, 3){SET.format(1)}",
        "1.0",
    ),
    (
        "DIMENSION K(3)\nDATA K /5, 6, 7/\nCALL S(K(3), 0)\nEND\nSUBROUTINE S(L, N)\n"
        "DIMENSION L(1)\nPRINT *, L(1)*100/L(N) + L(-1), 0.5 + L(N)",
        "121 6.5",
    ),
    ("CHARACTER*2 C(2)\nDATA C /'AB', 'CD'/\nI = 3\nPRINT *, C(1)(2:I)", "BC"),
    ("CHARACTER*2 C\nC = 'AB'\nI = 3\nPRINT *, C(I:), C(:I - 3), C", "AB"),
    (f"CHARACTER*5 C\nC = 'ABCDE'\nCALL S(C, 5){TEXT} D\nPRINT *, D(N:N)", "E"),
]


def stop_of(source, **options):
    return run_program(compiled(source + "\nEND", **options).program)[1]


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize(("source", "fault"), OUTSIDE)
def test_an_element_outside_its_storage_is_a_fault(source, fault, compress):
    assert stop_of(source, compress=compress).detail.startswith(fault)


@pytest.mark.parametrize(("source", "expected"), IDIOMS)
def test_running_on_within_an_array_or_a_block_is_allowed(source, expected):
    assert printed(source + "\nEND") == expected


@pytest.mark.parametrize("level", [0, 1])
def test_a_lower_level_lets_a_subscript_pass(level):
    source = "DIMENSION A(3), B(3)\nI = 4\nA(I) = 1"
    assert stop_of(source, trace=level).reason in ENDINGS
    assert stop_of(f"TRACE {level}\nEND\n{source}").reason in ENDINGS


def test_level_1_misses_no_overflow_in_a_subscript():
    assert "overflow" in stop_of("DIMENSION A(9)\nI = 4194305\nA(4*I) = 1", trace=1).detail


def test_level_2_checks_each_subscript_and_what_was_passed():
    assert "1 to 10" in stop_of("DIMENSION A(10, 10)\nI = 11\nA(I, 1) = 1", trace=2).detail
    assert "1 to 3" in stop_of(f"DIMENSION A(3)\nCALL S(A, 4){SET.format(1)}", trace=2).detail


def test_constants_and_constant_loops_need_no_orders():
    source = """
        DIMENSION A(10, 10)
        DO 1 J = 9, 1, -1
        DO 1 I = 2, 10
        1 A(I, J) = A(I - 1, J + 1) + A(10, 10)
        END"""
    assert compiled(source).program.words == compiled(source, trace=1).program.words


def test_a_program_that_fits_only_unchecked_is_refused_with_the_remedy():
    source = "DIMENSION A({})\nI = 1\n" + "A(I) = A(I + 1)\n" * 20 + "END"
    spare = 262144 - compiled(source.format(100000), trace=1).program.end
    largest = source.format(100000 + spare // 2)
    with pytest.raises(OdraError, match=r"does not fit.*TRACE 1"):
        compiled(largest)
    assert run_program(compiled(largest, trace=1).program)[1].reason in ENDINGS


def test_plan_may_lengthen_a_block_and_pass_its_own_array():
    fortran = "COMMON /B/ A(1)\nI = 5\nA(I) = 1\nCALL S(A, 1)\nCALL P" + SET.format(1) + "\nEND"
    plan = (
        "#UPPER COMMON/B/\n#SKIP 10\n#LOWER\nOWN\n#SKIP 40\nN 20\nBACK 0\n#PROGRAM\n#CUE P\n"
        " STO 1 BACK\n CALL 1 S\n LDN 3 OWN\n LDN 3 N\n LDX 1 BACK\n EXIT 1 0\n#END\n"
    )
    result = compile_program([Source("x.f", cards(fortran)), Source("p.plan", plan, "plan")])
    assert run_program(result.program)[1].reason in ENDINGS


def test_fortran_calls_a_plan_segment_by_its_name():
    plan = "#PROGRAM /KTWICE\n OBEY 0(1)\n LDX 6 0(3)\n ADX 6 6\n EXIT 1 1\n#END\n"
    sources = [Source("a.f", "      PRINT *, KTWICE(21)\n      END"), Source("b", plan, "plan")]
    lines, _ = run_program(compile_program(sources).program)
    assert [line.strip() for line in lines] == ["42"]


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        (
            "CHARACTER*4 A, B\nN = 2\nCALL S(A(1:N))\nEND\n"
            "SUBROUTINE S(Y)\nCHARACTER*12 Y\nY(9:12) = '1234'",
            "subscript 12 of THE TEXT OF Y",
        ),
        (
            "DIMENSION A(3)\nASSIGN 2 TO L\nDO 1 I = 1, 3\nGO TO 5\n2 A(I) = 5\n1 CONTINUE\n"
            "STOP\n5 I = I + 3\nGO TO L",
            "subscript 4 of A",
        ),
    ],
)
def test_a_long_dummy_and_an_assigned_jump_cannot_hide_an_overrun(source, fault):
    assert fault in stop_of(source).detail


def test_a_comment_in_plan_does_not_turn_a_routines_checks_off():
    fortran = cards("DIMENSION A(3)\nCALL S(A, 4)" + SET.format(1) + "\nEND")
    plan = "#PROGRAM /P\n EXIT 1 0 [no call of S\n#END\n"
    program = compile_program([Source("a.f", fortran), Source("b", plan, "plan")]).program
    assert "subscript 4 of B" in run_program(program)[1].detail


@pytest.mark.parametrize(
    ("source", "output"),
    [
        (
            "CHARACTER C(4)\nDATA C/'A', 'B', 'C', 'D'/\nCALL S(C(2))\nEND\n"
            "SUBROUTINE S(X)\nCHARACTER*3 X\nPRINT *, X",
            ["BCD"],
        ),
        (
            "EXTERNAL SI, SR\nCALL D(SI, 1)\nCALL D(SR, 2)\nEND\n"
            "SUBROUTINE D(S, K)\nIF (K .EQ. 1) CALL S(3)\nIF (K .EQ. 2) CALL S(2.5)\nEND\n"
            "SUBROUTINE SI(I)\nPRINT *, I\nEND\nSUBROUTINE SR(X)\nPRINT *, INT(2*X)",
            ["3", "5"],
        ),
        (
            "INTEGER W(3)\nCALL S(W)\nEND\nSUBROUTINE S(K)\nCALL T(K)\nEND\n"
            "SUBROUTINE T(X)\nREAL X(3)\nX(3) = 7\nPRINT *, INT(X(3))",
            ["7"],
        ),
        (
            "EXTERNAL S\nCALL T(S)\nEND\nSUBROUTINE T(S)\nINTEGER A(3)\nI = 4\nCALL S(A(I), 0)\n"
            "END\nSUBROUTINE S(X, N)\nINTEGER X(*)\nPRINT *, N",
            ["0"],
        ),
        (
            "DATA X/4HSTOP/, Y/4HSTOW/\nI = 8000000\nJ = -I\nPRINT *, 0 .EQ. X - Y, 0 .LT. I - J",
            ["F", "T"],
        ),
    ],
)
def test_old_idioms_of_calling_and_comparing_run(source, output):
    lines, stop = run_program(compiled(source + "\nEND").program)
    assert (stop.reason in ENDINGS, " ".join(lines).split()) == (True, output)


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        ("INTEGER N(2)\nCALL S(N)\nEND\nSUBROUTINE S(X)\nX = X + 1", "X is REAL"),
        ("INTRINSIC SQRT\nY = AP(SQRT)\nEND\nFUNCTION AP(F)\nAP = F(4)", "SQRT takes REAL"),
        (
            "EXTERNAL K\nY = AP(K)\nEND\nFUNCTION AP(F)\nAP = F(1)\nEND\nFUNCTION K(I)\nK = I",
            "K gives INTEGER",
        ),
    ],
)
def test_a_wrong_type_is_found_through_an_array_or_a_dummy(source, problem):
    with pytest.raises(OdraError, match=problem):
        compiled(source + "\nEND")
