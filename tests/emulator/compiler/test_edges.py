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
