"""A hosted program that compiles FORTRAN, and calls it on its own variables."""

from fractions import Fraction

import pytest

from emulator import Declarations, Executive, OdraError

SOURCE = """\
      SUBROUTINE SCALE(A, N)
      DIMENSION A(N)
      COMMON /TALLY/ KALLS, FACTOR
      KALLS = KALLS + 1
      DO 1 I = 1, N
    1 A(I) = A(I) * FACTOR
      END
      FUNCTION KSUM(K)
      DIMENSION K(3)
      KSUM = K(1) + K(2) + K(3)
      END
      FUNCTION ROOT(X)
      ROOT = SQRT(X)
      IF (X .EQ. 7.0) STOP
      END
      DOUBLE PRECISION FUNCTION HALF(X)
      HALF = X / 2
      END
      FUNCTION LENGTH(T)
      CHARACTER*(*) T
      LENGTH = INDEX(T, ' ') + 100 * LEN(T)
      END
"""


def tally(compress=False):
    return Declarations(compress=compress).common("TALLY", "KALLS", "FACTOR")


@pytest.fixture
def job():
    with Executive().job("TEST") as job:
        yield job


@pytest.mark.parametrize("compiled_first", [True, False])
def test_common_is_shared_whichever_comes_first(job, compiled_first):
    code = job.compile(SOURCE) if compiled_first else None
    v = job.declare(tally().real("A", 3).integer("N"))
    v["A"].value, v["N"].value, v["FACTOR"].value = [1, 2, 3], 2, 1.5
    code = code or job.compile(SOURCE)
    orders = code.call("scale", v["A"], v["N"]) + code.call("scale", v["A"], v["N"])
    assert (v["A"].value.to_float().tolist(), v["KALLS"].value) == ([2.25, 4.5, 3], 2)
    assert job.executive.clock.orders == orders > 0


def test_a_function_gives_its_result(job):
    code = job.compile(SOURCE)
    v = job.declare(Declarations().integer("K", 3).real("X").text("T", characters=6))
    v["K"].value, v["X"].value, v["T"].value = [1, -20, 3], 6.25, "ODRA"
    assert code.function("KSUM", v["K"]) == -16
    assert float(code.function("ROOT", v["X"])) == 2.5
    assert code.function("HALF", v["X"]) == Fraction(25, 8)
    assert code.function("LENGTH", v["T"]) == 605


def test_packed_text_is_shared_and_passed(job):
    unit = Declarations().text("S", characters=3).text("A", 2, characters=3)
    v = job.declare(unit.common("C", "S", "A"))
    lines = ["SUBROUTINE PICK(B)", "CHARACTER*3 B(2), S", "COMMON /C/ S", "S = B(2)", "END"]
    code = job.compile("".join(f"      {line}\n" for line in lines) + SOURCE)
    v["A"].value = ["ABC", "DEF"]
    code.call("PICK", v["A"])
    assert (v["S"].value, v["A"].value.tolist()) == ("DEF", ["ABC", "DEF"])
    with pytest.raises(OdraError, match="starts within a word"):
        code.call("ROOT", v["A"])


def test_arguments_may_lie_beyond_32k():
    with Executive(store_words=65536).job("TEST") as job:
        code = job.compile(SOURCE)
        x = job.declare(Declarations().real("BIG", 20000).real("X"))["X"]
        x.value = 9
        assert (x.address > 32768, float(code.function("ROOT", x))) == (True, 3)


def test_a_fault_is_raised_with_its_line_and_the_code_can_be_called_again(job):
    code, x = job.compile(SOURCE, "sums.f"), job.declare(Declarations().real("X"))["X"]
    for value, message in ((-1, r"(?s)sums.f, line 13: .*REAL X = -1.0"), (7, "line 14: STOP")):
        x.value = value
        with pytest.raises(OdraError, match=message):
            code.call("ROOT", x)
    x.value = 4
    assert float(code.function("ROOT", x)) == 2


def test_wrong_calls_are_refused(job):
    code = job.compile(SOURCE)
    v = job.declare(Declarations().integer("K", 2).real("X"))
    packed = job.declare(Declarations(compress=True).integer("K", 9))["K"]
    for arguments, message in [
        (("ROOT",), "takes 1 argument, and is given 0"),
        (("ROOT", v["K"]), "INTEGER, and not REAL"),
        (("ROOT", 2.0), "pass a declared variable"),
        (("KSUM", v["K"]), "needs 3 elements"),
        (("KSUM", packed), "COMPRESS"),
        (("LENGTH", v["X"]), "not text"),
        (("ROOTS", v["X"]), "did you mean ROOT"),
        (("SCALE", v["X"], v["K"]), "no result"),
    ]:
        with pytest.raises(OdraError, match=message):
            code.function(*arguments)


@pytest.mark.parametrize("compiled_first", [True, False])
def test_common_must_agree_about_compress(job, compiled_first):
    steps = [lambda: job.compile(SOURCE, compress=True), lambda: job.declare(tally())]
    first, second = steps if compiled_first else reversed(steps)
    first()
    with pytest.raises(OdraError, match=r"/TALLY/.*COMPRESS"):
        second()


def test_what_cannot_be_compiled_says_why_and_takes_no_core(job):
    with pytest.raises(OdraError, match="line 2"):
        job.compile("      SUBROUTINE A\n      X = = 1\n      END\n")
    assert job.declare(Declarations().real("BIG", 5000))["BIG"].address == 45
    with pytest.raises(OdraError, match="before declaring large arrays"):
        job.compile(SOURCE)


WRITER = """\
      SUBROUTINE PUT(N)
      DIMENSION K(1)
      CALL CREATEFILE(3, 'KEPT', -1, 1)
      K(1) = N
      IAT = 1
      CALL PUTARRAY(3, IAT, K)
      WRITE (6, 1) N, 6 / N
    1 FORMAT (1X, 2I2)
      END
"""


def test_a_call_prints_and_writes_files_unless_it_fails(image):
    with Executive(image, write=True) as executive:
        with executive.job("TEST") as job:
            code = job.compile(WRITER, compress=True)
            n = job.declare(Declarations().integer("N"))["N"]
            with pytest.raises(OdraError, match="division by zero"):
                code.call("PUT", n)
            for n.value in (2, 3):
                code.call("PUT", n)
        assert executive.printer.lines == [" 2 3", " 3 2"]
        generations = executive.disk.generations("KEPT")
        assert [executive.disk.read("KEPT", g).tolist() for g in generations] == [[2], [3]]


def test_plan_shares_the_jobs_common_too(job):
    kalls = job.declare(tally())["KALLS"]
    code = job.load("#LOWER COMMON/TALLY/\nN 40\n#PROGRAM\nBUMP LDN 4 2\n ADS 4 N\n EXIT 1 0")
    code.call("BUMP")
    assert kalls.value == 42


def test_subscripts_are_checked_against_the_variable_that_is_passed(job):
    code = job.compile(SOURCE)
    v = job.declare(tally().real("A", 3).real("NEXT").integer("N"))
    v["NEXT"].value, v["N"].value = 5, 4
    with pytest.raises(OdraError, match="subscript 4 of A is outside its bounds, 1 to 3"):
        code.call("SCALE", v["A"], v["N"])
    assert float(v["NEXT"].value) == 5


def test_a_common_array_may_run_on_to_the_end_of_the_hosts_block(job):
    v = job.declare(Declarations().integer("K", 3).common("C", "K").integer("N"))
    code = job.compile("      SUBROUTINE S(N)\n      COMMON /C/ L(1)\n      L(N) = 7\n      END\n")
    v["N"].value = 3
    code.call("S", v["N"])
    assert v["K"].value.tolist() == [0, 0, 7]
    v["N"].value = 4
    with pytest.raises(OdraError, match="subscript 4 of L"):
        code.call("S", v["N"])
