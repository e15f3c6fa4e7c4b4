"""Programs at the edges of what an order, an operand or a card can hold."""

import pytest

from emulator.plan.assembler import assemble
from tests.emulator.compiler.running import compiled, printed, run_program


def fault_of(source):
    _, stop = run_program(compiled(source + "\nEND").program)
    assert stop.reason == "fault"
    return stop.detail


@pytest.mark.parametrize("expression", ["-I", "IABS(I)"])
def test_the_least_integer_has_no_negative(expression):
    assert "overflow" in fault_of(f"I = -8388608\nJ = {expression}")


def test_a_remainder_never_overflows_but_its_dividend_may():
    least = "I = -8388608\nJ = -1\n"
    assert printed(f"{least}PRINT *, MOD(I, J), MOD(I, -1)\nEND") == "0 0"
    for expression in ("MOD(I + J, J)", "MOD(I + J, 2)", "I/J", "I/(-1)"):
        assert "overflow" in fault_of(f"{least}K = {expression}")


@pytest.mark.parametrize("statement", ["K(I + I - J) = 1", "X = A(I + I - J)", "N = L(1, I)"])
def test_an_overflow_in_a_subscript_is_a_fault_of_its_own_statement(statement):
    source = f"""DIMENSION K(2), A(2), L(3, 1)
DATA I, J, A, L /4194304, 8388607, 2*0.0, 3*0/
{statement}
PRINT *, 'NOT REACHED'
END"""
    lines, stop = run_program(compiled(source).program)
    assert (lines, stop.reason) == ([], "fault")
    assert "overflow" in stop.detail


def test_with_no_checks_a_subscript_that_wraps_round_does_not_upset_a_comparison():
    source = """
        DIMENSION K(2)
        DATA I, J, K /4194304, 8388607, 5, 6/
        IF (3 .LT. K(I + I - J)) PRINT *, 'LESS'
        END"""
    assert printed(source, trace=0) == "LESS"


@pytest.mark.parametrize("element", [2048, 2049, 2050])
def test_a_dummy_arrays_element_near_word_4096(element):
    source = f"""
        DIMENSION A(2050)
        CALL S(A)
        PRINT *, A({element})
        END
        SUBROUTINE S(A)
        DIMENSION A(*)
        A({element}) = 1.5
        END"""
    assert printed(source) == "1.5"


def test_an_implied_do_down_a_diagonal():
    source = "DIMENSION K(2, 2)\nDATA K /1, 2, 3, 4/\nPRINT *, (K(I, I), I = 1, 2)\nEND"
    assert printed(source) == "1 4"


def test_a_loop_keeps_the_step_that_it_started_with():
    assert printed("K = 2\nDO 10 I = 1, 5, K\n10 K = 100\nPRINT *, I\nEND") == "7"


def test_a_card_has_80_columns():
    assert "81 columns" in fault_of("PUNCH '(80X, A)', 'A'")


def test_tl_stops_at_the_start_of_the_record():
    assert printed("PRINT '(A, TL9, A)', ' ABCD', ' X'\nEND") == "XBCD"


@pytest.mark.parametrize("distance", [8191, 8192])
def test_a_branch_at_the_end_of_its_reach(distance):
    text = f"#PROGRAM (22AM,EBM)\n BRN FAR\n#SKIP {distance - 1}\nFAR DEL\n#END\n"
    assert run_program(assemble(text))[1].reason == "deleted"


def test_a_fraction_read_for_an_integer_is_not_told_to_add_a_point():
    detail = fault_of("WRITE (3, *) 2.5\nREWIND 3\nREAD (3, *) I")
    assert "whole number" in detail
    assert "decimal points" not in detail


def test_long_text_in_data_runs_on_from_an_element():
    source = """
        DIMENSION T(4)
        DATA T(2) /16HWYSOKOSC TERENU./, T(4) /1H*/
        DATA T(1) /12HA           /
        PRINT '(1X, 4A8)', T
        END"""
    assert printed(source) == "A WYSOKOSC TERENU.*"


@pytest.mark.parametrize(
    ("storage", "is_extended"),
    [("DIMENSION A(7000)", False), ("DIMENSION A(9000)", True), ("COMMON A(15000)", False)],
)
def test_only_a_program_of_over_32k_words_is_linked_in_22am(storage, is_extended):
    """A REAL is two words. Each unit has its own array, unless that is in COMMON."""
    source = f"{storage}\nA(1) = 1\nCALL S\nEND\nSUBROUTINE S\n{storage}\nA(1) = 2\nEND"
    assert compiled(source).program.extended_addressing == is_extended


@pytest.mark.parametrize(
    ("start", "limit", "step"),
    [
        (5000000, -5000000, -3000000),
        (-5000000, 5000000, 3000000),
        (-8388608, 4194303, 4194304),
        (8388607, -1000000, -4194304),
        (5000000, -5000000, 3000000),
        (5000000, -5000000, 1),
        (-5000000, 5000000, -1),
    ],
)
def test_a_loop_whose_span_is_too_large_for_an_integer(start, limit, step):
    passes = len(range(start, limit + (1 if step > 0 else -1), step))
    values = f"DATA K, L, M, N /0, {start}, {limit}, {step}/"
    for control in ("L, M, N", f"L, M, {step}", f"{start}, {limit}, N"):
        source = f"{values}\nDO 10 I = {control}\n10 K = K + 1\nPRINT *, K\nEND"
        assert printed(source) == printed(source, trace=0) == str(passes)


def test_a_loop_with_too_many_passes_to_count_is_a_fault():
    assert "overflow" in fault_of("M = 5000000\nDO 10 I = -M, M\n10 CONTINUE")


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("DATA A /4HSTOP/, B /4HSTOW/", "DIFFERENT"),
        ("DATA A /4HSTOP/, B /4HSTOP/", "SAME"),
        ("INTEGER A, B\nDATA A /1HA/, B /1H /", "DIFFERENT"),
    ],
)
@pytest.mark.parametrize(
    "test", ["IF (A - B) 1, 2, 1", "IF ((B - A)) 1, 2, 1", "IF (A - B .EQ. 0) GO TO 2"]
)
def test_a_test_of_a_difference_compares(data, test, expected):
    source = f"{data}\n{test}\n1 PRINT *, 'DIFFERENT'\nSTOP\n2 PRINT *, 'SAME'\nEND"
    assert printed(source) == expected


@pytest.mark.parametrize(
    ("left", "right"), [("-8000000", "8000000"), ("-5E76", "5E76"), ("1E-77", "1.1E-77")]
)
def test_the_sign_of_a_difference_that_does_not_fit(left, right):
    a, b = "XY" if "E" in left else "IJ"
    source = f"{a} = {left}\n{b} = {right}\nIF ({a} - {b}) 1, 3, 3\n1 IF ({b} - {a}) 3, 3, 2\n"
    assert printed(source + "2 PRINT *, 'ORDERED'\n3 END") == "ORDERED"


@pytest.mark.parametrize("placeholder", ["UNUSED", "0"])
def test_a_placeholder_for_a_routine_is_a_fault_only_if_it_is_called(placeholder):
    source = (
        f"CALL WORK({{}}, {placeholder})\nEND\nSUBROUTINE WORK(K, HOOK)\n"
        "IF (K .NE. 0) CALL HOOK(K)\nPRINT *, K + 3"
    )
    assert printed(source.format(0) + "\nEND") == "3"
    assert "no routine" in fault_of(source.format(1))


def test_a_circle_of_calls_is_a_fault_only_if_the_run_goes_round_it():
    source = (
        "CALL A(1)\nCALL B({})\nPRINT *, 'DONE'\nEND\nSUBROUTINE A(N)\n"
        "IF (N .GT. 0) CALL B(N - 1)\nEND\nSUBROUTINE B(N)\nIF (N .GT. 0) CALL A(N - 1)"
    )
    assert printed(source.format(1) + "\nEND") == "DONE"
    assert "no recursion" in fault_of(source.format(2))
    passed = "EXTERNAL B\nCALL A(B)\nEND\nSUBROUTINE A(F)\nCALL F\nEND\nSUBROUTINE B\nCALL A(0)"
    assert "no recursion" in fault_of(passed)
