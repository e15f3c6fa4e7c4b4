"""`odra run` and `odra monitor` on FORTRAN."""

import io
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from emulator.monitor.attachments import Attachments
from emulator.monitor.session import Session
from tests.support import ROOT, sha256

FORMATS = ROOT / "tests" / "formats"

MEAN = """\
      PROGRAM MEAN
      INTEGER K(3)
      DATA K /10, 20, 30/
      DO 10 N = 2, 0, -1
      CALL SHARE(K, N)
   10 CONTINUE
      END
      SUBROUTINE SHARE(M, N)
      DIMENSION M(3)
C     A comment has no orders.
      J = IDIV(M(N + 1), N)
      WRITE (6, 1) J
    1 FORMAT (1X, I3)
      END
      FUNCTION IDIV(I, J)
      IDIV = I /
     +       J
      END
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"")))
    Path("mean.f").write_text(MEAN)


def fortran(*statements, name="p.f"):
    """A file of statements. One that starts with a digit has a label."""
    lines = (f"{s[:2]:6}{s[2:]}" if s[0].isdigit() else f"      {s}" for s in statements)
    Path(name).write_text("".join(f"{line}\n" for line in lines))
    return name


def monitor(odra, *commands, program="mean.f"):
    return odra("monitor", *program.split(), *(f"-c{command}" for command in commands))


def test_standard_output_has_the_printer_alone(odra):
    program = fortran("PRINT 1", "1 FORMAT (' AB'/'+  C')", "PAUSE 7", "STOP 'DONE'", "END")
    outcome = odra("run", program).ok()
    assert (outcome.out, outcome.err) == ("ABC\n", "PAUSE 7\nSTOP DONE\n")
    assert "LOADED" in odra("run", program, "--json").json["console"][0]


def test_fortran_and_plan_files_are_linked(odra):
    main = fortran("CALL TWICE(21, K)", "PRINT 1, K", "1 FORMAT (I3)", "END", name="MAIN.FOR")
    Path("twice.plan").write_text(
        "#CUE TWICE\n OBEY 0(1)\n LDX 4 0(3)\n ADX 4 4\n OBEY 1(1)\n STO 4 0(3)\n EXIT 1 2\n"
    )
    assert odra("run", main, "twice.plan").ok().out == "42\n"


def test_the_store_is_chosen_to_fit(odra):
    program = fortran("DIMENSION A(40000)", "A(40000) = 2", "PRINT *, NINT(A(40000))", "END")
    assert "CORE 98304" in odra("run", program, "--json").json["console"][0]
    odra("run", program, "--store", "64K").refused("larger store")


def test_the_compilers_options_reach_it(odra):
    program = fortran("K = 0", "DO 1 I = 2, 1", "1 K = K + 1", "PRINT *, K", "END")
    runs = [odra("run", program, *options).ok().out.split() for options in ([], ["--one-trip"])]
    assert runs == [["0"], ["1"]]
    assert "PRINT" in odra("run", program, "--report-extensions").ok().err
    assert odra("run", "hello", "--compress").status == 2


def test_cards_come_from_standard_input_unless_attached(odra, monkeypatch):
    program = fortran("READ (5, *) I", "PRINT *, I + 1", "END")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"41\n")))
    Path("cards.txt").write_text("6\n")
    assert odra("run", program, "--cards", "cards.txt").ok().out.split() == ["7"]
    assert odra("run", program).ok().out.split() == ["42"]
    odra("run", program).refused("p.f, line 1: ")


def test_fortran_under_another_name_is_told_so(odra):
    Path("mean.txt").write_text(MEAN)
    odra("run", "mean.txt").refused("looks like FORTRAN")
    odra("asm", "mean.f").refused("odra compile")


def test_a_fault_gives_its_line_its_values_and_the_chain_of_calls(odra):
    outcome = odra("run", "mean.f").refused("mean.f, line 16: ", "zero")
    assert outcome.out.split() == ["15", "20"]
    lines = [line.strip() for line in outcome.err.splitlines()]
    assert lines[1:3] == ["16 |       IDIV = I /", "17 |      +       J"]
    assert {"INTEGER I = 10", "INTEGER J = 0"} <= set(lines)
    assert lines[-3:] == [
        "in IDIV (mean.f, line 16)",
        "called from SHARE (mean.f, line 11)",
        "called from MEAN (mean.f, line 5)",
    ]
    calls = json.loads(odra("run", "mean.f", "--json").out)["calls"]
    assert calls[1] == {"unit": "SHARE", "file": "mean.f", "line": 11}


def test_a_fault_in_the_library_is_laid_at_the_users_line(odra):
    program = fortran("DIMENSION A(9)", "I = 4", "A(I + 1) = -2.5", "X = SQRT(A(I + 1))", "END")
    outcome = odra("run", program).refused("p.f, line 4: ", "REAL A(5) = -2.5")
    assert "F_" not in outcome.err


def test_a_wild_address_suggests_checks_which_find_it(odra):
    program = fortran("DIMENSION A(20000)", "I = 900000", "A(I) = 1", "END")
    unchecked = odra("run", program, "--checks", 1)
    unchecked.refused("p.f, line 3: ", "outside the store", "--checks 2", "I = 900000")
    odra("run", program, "--checks", 2).refused("p.f, line 3: ", "20000")


def test_the_order_limit_and_a_fault_leave_the_disk_as_it_was(odra, image):
    program = fortran(
        "DIMENSION A(9)", "CALL CREATEFILE(3, 'NEW', -1, 1)", "K = 1", "CALL PUTARRAY(3, K, A)",
        "1 GO TO 1", "END",
    )  # fmt: skip
    before = sha256(image)
    outcome = odra("run", program, "--disk", image, "--write", "--limit", 5000)
    outcome.refused("p.f, line 5: the order limit", "no disk or tape")
    assert sha256(image) == before


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
@pytest.mark.parametrize("statement", ["1 GO TO 1", "READ *, I"])
def test_ctrl_c_names_the_line_even_while_waiting_for_a_card(statement):
    program = Path(fortran("PAUSE", statement, "END")).resolve()
    line = [sys.executable, "-m", "emulator.cli", "run", program]
    with subprocess.Popen(
        line, cwd=ROOT, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        assert "PAUSE" in child.stderr.readline()
        time.sleep(0.2)
        child.send_signal(signal.SIGINT)
        child.wait(timeout=60)
        err = child.stderr.read()
    assert (child.returncode, "p.f, line " in err, "interrupted" in err) == (130, True, True)


def lines_reached(outcome):
    lines = outcome.ok().out.splitlines()
    return [int(line.split()[3].rstrip(",")) for line in lines if line.startswith("next mean.f")]


def test_statements_are_stepped_into_over_and_back(odra):
    assert lines_reached(monitor(odra, "next 3")) == [4, 5, 11, 16]
    assert lines_reached(monitor(odra, "over 3")) == [4, 5, 6, 5]
    assert lines_reached(monitor(odra, "next 3", *["previous"] * 3))[-3:] == [11, 5, 4]


@pytest.mark.parametrize("place", ["mean.f:11", "10", "share"])
def test_a_breakpoint_is_set_by_line_or_unit(odra, place):
    commands = f"break {place}", "run", "run", "expect N 1", "where", "list", f"clear {place}"
    out = monitor(odra, *commands).ok().out
    assert out.count("breakpoint at mean.f, line 11") == 3
    assert "called from MEAN (mean.f, line 5)" in out
    assert ">    11 |       J = IDIV" in out


def test_going_back_from_a_fault_lets_the_user_mend_it(odra):
    outcome = monitor(odra, "run", "previous", "deposit J 5", "over 2", "print SHARE:J", "break 7")
    assert "INTEGER J = 2" in outcome.ok().out


def test_variables_are_shown_by_name_and_type(odra):
    program = fortran(
        "DOUBLE PRECISION D", "COMPLEX Z", "LOGICAL L", "CHARACTER*3 C(2)", "INTEGER K(0:1,2)",
        "DATA K /1, 2, 3, -4/, H /8HKRAKOW  /", "D = 1D0 / 3", "Z = (1.5, -2)", "L = .TRUE.",
        "C(2) = 'A''B'", "I = 1", "1 X = 1E20", "END",
    )  # fmt: skip
    commands = ["break 12", "watch X", "run", "run"]
    commands += [f"print {name}" for name in ("D", "z", "L", "C(I+1)", "K", "K(1, 1) 2", "H")]
    lines = monitor(odra, *commands, program=program).ok().out.splitlines()
    assert "watchpoint: REAL X = 1.0E+20" in lines
    assert lines[-8].startswith("DOUBLE PRECISION D = 0.33333333333333333333")
    assert lines[-7:-1] == [
        "COMPLEX Z = (1.5, -2.0)",
        "LOGICAL L = .TRUE.",
        "CHARACTER*3 C(2) = 'A''B'",
        "INTEGER K(0:1,2) = 1, 2, 3, -4",
        "INTEGER K(1,1) = 2",
        "INTEGER K(0,2) = 3",
    ]
    assert lines[-1].startswith("REAL H = ")


@pytest.mark.parametrize(
    ("command", "phrase"),
    [
        ("print K(4)", "outside K(3)"),
        ("print K(1,1)", "takes 1 subscript"),
        ("print KK", "not defined"),
        ("print SHARE:M", "not been passed"),
        ("print NOWHERE:M", "it has MEAN, SHARE, IDIV"),
        ("break other.f:3", "choose mean.f"),
        ("break 99", "no statement on or after line 99"),
        ("deposit N 1.5", "not one value for INTEGER N"),
    ],
)
def test_bad_commands(odra, command, phrase):
    monitor(odra, command).refused(phrase)


def test_a_trace_names_each_units_own_words(odra):
    odra("compile", "mean.f", "-o", "mean.json").ok()
    for program in ("mean.f", "mean.json"):
        assert odra("run", program, "--trace").out.count("STO 1 LINK") == 6


def test_plan_has_no_statements_and_old_abbreviations_keep_their_meaning(odra):
    monitor(odra, "next", program="hello").refused("FORTRAN program")
    assert "watchpoint" in monitor(odra, "l series", "w TOTAL", "r").ok().out


def test_a_snapshot_within_a_write_statement_goes_on_the_same(odra):
    program = fortran("WRITE (6, 1) (I, I = 1, 3)", "1 FORMAT (3I3)", "STOP", "END")
    monitor(odra, "watch I", "run", "run", "clear", "save s.json", program=program).ok()
    out = odra("monitor", "--restore", "s.json", "-cprint I", "-crun").ok().out
    assert "INTEGER I = 2\n 1  2  3\n" in out


def test_the_second_stored_formats_still_open(odra):
    odra("run", FORMATS / "program-2.json").refused("mean.f, line 16: ", "INTEGER I = 10")
    restored = odra("monitor", "--restore", FORMATS / "snapshot-2.json", "-cprint I", "-crun")
    assert "INTEGER I = 2\n 1  2  3\n" in restored.ok().out


def test_a_breakpoint_on_a_function_is_cleared_from_inside_it(odra):
    out = monitor(odra, "break IDIV", "run", "clear IDIV", "run").out
    assert out.count("breakpoint at mean.f, line 16") == 2  # once when set, and once when met


def test_values_are_written_as_in_fortran(odra):
    program = fortran("DIMENSION G(2,2)", "COMPLEX Z", "CHARACTER C", "PRINT *, G, Z, C, N", "END")
    commands = "deposit G(1, 2) 4", "deposit Z (1.5, -2)", "watch G(2, 1)", "watch"
    lines = monitor(odra, *commands, program=program).ok().out.splitlines()
    assert lines[-3:-1] == ["REAL G(1,2) = 4.0", "COMPLEX Z = (1.5, -2.0)"]
    assert lines[-1].endswith(":G(2,1)")
    monitor(odra, "expect G(1, 1) 5", program=program).refused("G(1, 1) is 0.0")
    monitor(odra, "deposit N 9000000", program=program).refused("9000000")
    monitor(odra, "deposit C 'A'", program=program).refused("is CHARACTER", "address")


@pytest.mark.parametrize("other", ["sub.f", "sub.plan"])
def test_linked_plan_does_not_run_on_into_the_next_source(odra, other):
    Path("main.plan").write_text("#LOWER\nK 0\n#PROGRAM\n CALL 1 SUB\n LDN 4 1\n#END\n")
    Path("sub.plan").write_text("#CUE SUB\n EXIT 1 0\n")
    fortran("SUBROUTINE SUB", "END", name="sub.f")
    outcome = odra("run", "main.plan", other, "--limit", 9999)
    outcome.refused("main.plan, line 5", "past its last order")


@pytest.mark.parametrize("subscript", ["I*I + 1", "1 + (I - 2048)*(I + 4096)"])
def test_an_overflow_in_a_subscript_is_reported_at_its_own_line(odra, subscript):
    program = fortran("DIMENSION A(9)", "I = 4096", f"A({subscript}) = 1", "J = I + 1", "END")
    odra("run", program).refused("p.f, line 3: ", "overflow")


def test_an_unchecked_subscript_is_not_blamed_on_the_next_statement(odra):
    program = fortran("DIMENSION A(9)", "I = 4194305", "A(I) = 1", "J = I + 1", "END")
    assert "line 4" not in odra("run", program).err


def test_stepping_several_statements_stops_at_a_breakpoint(odra):
    assert lines_reached(monitor(odra, "break 11", "next 3")) == [4, 5, 11]


def test_a_count_of_elements_stops_at_the_end_of_the_array(odra):
    lines = monitor(odra, "print K(2) 5").ok().out.splitlines()
    assert lines[-2:] == ["INTEGER K(2) = 20", "INTEGER K(3) = 30"]


@pytest.mark.parametrize("command", ["print J", "deposit J 2.5", "watch J", "examine J 2"])
def test_another_units_variable_is_not_taken_for_an_address(odra, command):
    monitor(odra, command).refused("MEAN has no variable J; write SHARE:J or IDIV:J")


def test_a_functions_name_is_its_address_but_its_result_needs_its_unit(odra):
    assert "STO 1 LINK" in monitor(odra, "examine IDIV 1 order").ok().out
    monitor(odra, "watch IDIV").refused("write IDIV:IDIV")


@pytest.mark.parametrize("assignment", ["N N+1", "N 1/2", "X 1,5"])
def test_a_value_is_not_taken_for_an_address_or_for_raw_words(odra, assignment):
    program = fortran("READ *, N, X", "END")
    monitor(odra, f"deposit {assignment}", program=program).refused("is not one value")


def test_a_variable_still_takes_octal_words_and_text(odra):
    program = fortran("READ *, N, X", "END")
    commands = "deposit X #30000000,#401", "expect X 1.5", "deposit N 4H000A", "expect N 3*11"
    monitor(odra, *commands, program=program).ok()


def test_stepping_on_from_a_mended_fault_is_no_fault(odra):
    program = fortran("WRITE (2, *) 1", "READ (1, *) N", "STOP", "END")
    Path("cards.txt").write_text("7\n")
    monitor(odra, "run", "attach cards cards.txt", "next", "expect N 7", program=program).ok()


ECHO = "1 READ (*, *, END=2) N", "PRINT *, N", "GO TO 1", "2 END"


def type_in(monkeypatch, text, at_terminal=False):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    monkeypatch.setattr(sys.stdin, "isatty", lambda: at_terminal)


def echoed(outcome):
    return [int(line) for line in outcome.ok().out.splitlines() if line.strip().isdigit()]


def test_a_restored_program_reads_the_rest_of_its_cards(odra, monkeypatch):
    type_in(monkeypatch, "1\n2\n3\n")
    commands = "next 2", "save s.json", "run", "restore s.json", "run"
    assert echoed(monitor(odra, *commands, program=fortran(*ECHO))) == [1, 2, 3, 2, 3]
    Path("deck.txt").write_text("1\n8\n")
    assert echoed(odra("monitor", "--restore", "s.json", "--cards", "deck.txt", "-crun")) == [8]
    type_in(monkeypatch, "9\n", at_terminal=True)
    typed = odra("monitor", "--restore", "s.json", "-crun")
    assert (echoed(typed), typed.err) == ([9], "card> card> ")
    type_in(monkeypatch, "9\n")
    outcome = odra("monitor", "--restore", "s.json", "-crun").refused()
    assert "only the 1 card" in outcome.out + outcome.err
    type_in(monkeypatch, "1\n7\n")
    assert echoed(odra("monitor", "--restore", "s.json", "-crun")) == [7]


def test_a_restored_program_goes_on_in_the_deck_that_is_attached(odra):
    Path("deck.txt").write_text("1\n2\n")
    odra("monitor", fortran(*ECHO), "--cards", "deck.txt", "-cnext", "-csave s.json").ok()
    again = "monitor", "--restore", "s.json", "-crun"
    Path("deck.txt").write_text("1\n3\n")
    assert (echoed(odra(*again)), echoed(odra(*again, "--cards", "deck.txt"))) == ([1, 2], [1, 3])
    Path("deck.txt").write_text("4\n2\n")
    odra(*again, "--cards", "deck.txt").refused("deck.txt: does not start with")


def test_free_form_fortran_is_told_to_rename_itself(odra):
    Path("hi.f90").write_text('program hi\nprint *, "hi"\nend\n')
    odra("run", "hi.f90").refused("looks like FORTRAN")


def test_ctrl_c_between_two_statements_stops_the_stepping():
    session = Session(Attachments(), lambda line: session.machine.interrupt())
    session.load([Path(fortran("1 K = K + 1", "GO TO 1", "END"))])
    session.execute("next 20")
    session.execute("expect K 1")


def test_a_label_in_linked_plan_is_not_taken_for_another_units_variable(odra):
    Path("first.plan").write_text("#LOWER\nJ 77\n")
    monitor(odra, "expect J 77", program="first.plan mean.f").ok()


@pytest.mark.parametrize("assignment", ["X 1E-90", "Z (1, 1E-90)"])
def test_a_deposit_that_becomes_zero_draws_a_warning(odra, assignment):
    program = fortran("COMPLEX Z", "READ *, X, Z", "END")
    assert "too small" in monitor(odra, f"deposit {assignment}", program=program).ok().err
