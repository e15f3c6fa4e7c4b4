"""The console's routes: moving a program both ways, its store, its explanations and limits."""

import pytest

from sigma1.web import seat
from sigma1.web.advice import for_the_page
from tests.sigma1.web.serving import CARD_LOOP, MEAN, SORT, plan

COUNTING = plan("LDN 1 5", "ADN 1 2", "SUSWT 2HAB", "ADN 1 3", "DEL 2HOK")
OVERLAY = """\
      DIMENSION K(2)
      EQUIVALENCE (R, K(1))
      K(1) = 7
      K(2) = 9
      END
"""


@pytest.fixture
def site(sites):
    return sites("empty")


class Student:
    """Makes moves as the page does, each from where the last one ended."""

    def __init__(self, site, source, language="fortran", **options):
        self.site, self.orders = site, 0
        self.asked = {"source": source, "language": language, "seat": "desk 1", **options}

    def move(self, move, **options):
        state = self.site.post("console", **self.asked, orders=self.orders, move=move, **options)
        self.orders = state["orders"]
        return state


def variables(state, depth=0):
    return {variable["name"]: variable for variable in state["store"][depth]["variables"]}


def texts(variable):
    return [cell["text"] for cell in variable["cells"]]


def test_a_count_of_orders_fixes_the_machine(site):
    states = [site.post("console", source=COUNTING, orders=orders) for orders in (2, 4, 1, 99)]
    assert [state["accumulators"][1]["integer"] for state in states] == [7, 10, 5, 10]
    assert states[0]["steps"][-1]["explanation"] == "Adds 2 to X1, which goes from 5 to 7."
    assert (states[3]["orders"], states[3]["stop"]["reason"]) == (5, "deleted")
    polish = site.post("console", source=COUNTING, orders=2, lang="pl")
    assert polish["steps"][-1]["explanation"] == "Dodaje 2 do X1: było 5, jest 7."


def test_a_run_ends_at_a_breakpoint_a_halt_and_the_end(site):
    stops = [
        site.post("console", source=COUNTING, orders=orders, run=True, breakpoints=[2, 77])
        for orders in (0, 1, 3)
    ]
    expected = [(1, "breakpoint"), (3, "halted"), (5, "deleted")]
    assert [(state["orders"], state["stop"]["reason"]) for state in stops] == expected


def test_every_shipped_program_does_what_it_says(site):
    programs = site.get("image")["programs"]
    assert {"hello", "primes", "pack", "unpack"} <= set(programs)
    for source in programs.values():
        state = site.post("console", source=source, run=True)
        typed = "\n".join(state["console"]["lines"] + state["printer"]["lines"])
        expected = [line[10:] for line in source.splitlines() if line.startswith("# Expect: ")]
        assert expected
        assert [line for line in expected if line not in typed] == []


def test_faults_are_listed_by_line(site):
    faults = site.post("console", source=plan("LDN 1 5", "FROB 1", "BRN NOWHERE"))["faults"]
    assert [fault["line"] for fault in faults] == [2, 3]


FILLING = plan(
    "#LOWER",
    "NEW 6/#300,0,0,0,12HBIG         ,-1",
    "FAR 6/1,0,1,NEW,15000",
    "#PROGRAM",
    "PERI 0 NEW",
    "PERI 0 FAR",
    "LOOP BRN LOOP",
)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (plan("LOOP BRN LOOP"), "limit"),
        (plan("LOOP DISP 2HAB", "BRN LOOP"), "output_limit"),
        (FILLING, "interrupted"),
    ],
)
def test_a_runaway_program_is_stopped(site, monkeypatch, source, reason):
    monkeypatch.setattr(seat, "MOST_ORDERS", 20_000)
    state = site.post("console", source=source, run=True, orders=0)
    assert state["stop"]["reason"] == reason
    assert len(state["console"]["lines"]) <= 200


@pytest.mark.parametrize("seat_name", ["", "desk 1"])
def test_a_loop_of_executive_orders_stops_at_a_count_and_steps_back_by_one(
    site, monkeypatch, seat_name
):
    monkeypatch.setattr(seat, "MOST_EXECUTIVE_ORDERS", 500)
    student = Student(site, CARD_LOOP, "plan", seat=seat_name)
    stopped = student.move("run")
    assert (stopped["orders"], stopped["stop"]["reason"]) == (999, "interrupted")
    assert [student.move("order_back")["orders"] for _ in range(3)] == [998, 997, 996]
    assert student.move("run")["orders"] == 999


@pytest.mark.parametrize(
    ("statement", "reason"), [("PRINT *, A", "output_limit"), ("WRITE (3) A", "interrupted")]
)
def test_large_transfers_count_by_their_size(site, monkeypatch, statement, reason):
    monkeypatch.setattr(seat, "MOST_OUTPUTS", 200)
    monkeypatch.setattr(seat, "MOST_WORDS_WRITTEN", 3000)
    source = f"      DIMENSION A(1000)\n    1 {statement}\n      GO TO 1\n      END"
    state = Student(site, source).move("run")
    assert (state["stop"]["reason"], state["orders"] < 100) == (reason, True)


def test_statements_are_stepped_both_ways(site):
    student = Student(site, MEAN, cards="900 1050 1000")
    forward = [student.move("statement") for _ in range(7)]
    assert [state["calls"][0]["line"] for state in forward] == [3, 8, 9, 10, 10, 10, 11]
    assert [call["unit"] for call in forward[-1]["calls"]] == ["TOTAL", "MAIN"]
    total = variables(forward[5])["TOTAL"]["cells"][0]
    assert (total["text"], total["was"]) == ("1950.0", "900.0")
    assert variables(forward[5])["A"]["stands_for"] == "MAIN: H(1)"
    assert texts(variables(forward[5], 1)["H"]) == ["900.0", "1050.0", "1000.0"]
    backward = [student.move("statement_back")["orders"] for _ in range(7)]
    assert backward == [state["orders"] for state in forward[-2::-1]] + [0]
    assert student.move("run", breakpoints=[4])["calls"][0]["line"] == 4
    assert student.move("run")["printer"]["lines"] == [" 983.3"]


def test_a_statement_longer_than_the_history_is_stepped_back_over(site):
    source = "      K = 1\n      WRITE (3) (K, I = 1, 2500)\n      K = 2\n      END"
    student = Student(site, source)
    start = student.move("statement")["orders"]
    assert student.move("statement")["orders"] > 2500
    back = student.move("statement_back")
    assert (back["orders"], back["calls"][0]["line"]) == (start, 2)


def test_a_kept_machine_answers_as_a_fresh_one_does(site):
    asked = {"source": MEAN, "language": "fortran", "cards": "1 2 3"}
    for orders in (40, 999, 12, 3, 41):
        kept = site.post("console", **asked, orders=orders, seat="desk 2")
        assert kept == site.post("console", **asked, orders=orders)


def test_a_seat_does_not_keep_its_old_cards(site):
    printed = [
        Student(site, MEAN, cards=cards).move("run")["printer"] for cards in ("1 2 3", "4 5 6")
    ]
    assert [paper["lines"] for paper in printed] == [["   2.0"], ["   5.0"]]


def test_only_so_many_seats_are_kept(site, monkeypatch):
    made, start = [], seat.Seat.__init__

    def counting(self, fresh_machine):
        made.append(True)
        start(self, fresh_machine)

    monkeypatch.setattr(seat.Seat, "__init__", counting)
    for number in [*range(65), 64, 1, 0]:  # the last is no longer there
        site.post("console", source=COUNTING, seat=f"row {number}", listing=False)
    assert len(made) == 66


def test_each_order_is_linked_to_its_statement(site):
    listing = Student(site, OVERLAY).move(None)["listing"]
    for line, constant in ((3, "7"), (4, "9")):
        orders = [row["text"].split() for row in listing if row["source_line"] == line]
        assert (orders[0], orders[-1][0]) == (["LDN", "6", constant], "STO")


@pytest.mark.parametrize(
    ("compress", "words"), [(False, [7, 0, 9, 0]), (True, [7, 9])], ids=["wide", "compressed"]
)
def test_equivalence_is_shown_as_shared_words(site, compress, words):
    state = Student(site, OVERLAY, compress=compress).move("run")
    (shared,) = state["store"][0]["shared"]
    assert [int(word["octal"], 8) for word in shared["words"]] == words
    cells = {c["name"]: c for column in shared["columns"] for c in column["cells"]}
    offsets = {name: cell["address"] - cells["R"]["address"] for name, cell in cells.items()}
    assert offsets == {"R": 0, "K(1)": 0, "K(2)": len(words) // 2}
    assert (state["compress"], state["variable_words"]) == (compress, len(words))


def test_a_long_array_shows_where_it_changed_or_what_is_asked_for(site):
    student = Student(site, "      DIMENSION M(10, 10)\n      M(5, 7) = 3\n      END")
    array = variables(student.move("run"))["M"]
    changed = [cell["name"] for cell in array["cells"] if cell["changed"]]
    assert (array["first"], array["count"], changed) == (60, 100, ["M(5,7)"])
    paged = variables(student.move(None, windows={"MAIN:M": 80}))["M"]
    assert paged["cells"][0]["name"] == "M(1,9)"


def test_a_plan_programs_variables_are_shown(site):
    found = variables(Student(site, SORT, "plan").move("run"))
    assert texts(found["TAB"]) == ["-40", "-3", "0", "5", "7", "7", "12", "99"]
    assert set(found) == {"SWAPS", "TAB"}
    source = "#LOWER\nR 1.5\nT 4HODRA\n#PROGRAM\n DEL 2HOK\nLATE 12"
    found = variables(Student(site, source, "plan").move(None))
    assert [(v["type"], *texts(v)) for v in found.values()] == [
        ("REAL", "1.5"),
        ("CHARACTER*4", "'ODRA'"),
        ("INTEGER", "12"),
    ]


def test_errors_have_their_place_and_faults_their_line(site):
    slip = site.post("console", source="      X = 1\n      GO TO 30\n      END", language="fortran")
    assert [(fault["line"], fault["column"]) for fault in slip["faults"]] == [(2, 13)]
    state = Student(site, "      K = 0\n      J = 1/K\n      END").move("run")
    assert "division by zero" in state["stop"]["detail"]
    assert next(call["line"] for call in state["calls"] if call["line"]) == 2


def test_a_warning_while_running_reaches_the_student(site):
    student = Student(site, "      K = 12\n      PRINT '(I2)', K\n      END")
    (warning,) = student.move("run")["warnings"]
    assert "column 1" in warning["message"]
    student.move("statement_back")
    assert student.move("statement_back")["warnings"] == []
    assert student.move("run")["warnings"] == [warning]


def test_what_is_not_read_back_is_shown_and_a_long_line_is_whole(site):
    lines = "WRITE (3, '(I3)') 12", "WRITE (4) 9", "PRINT '(125X, I7)', 1234567", "END"
    state = Student(site, "".join(f"      {line}\n" for line in lines)).move("run")
    assert state["unread"] == [
        {"channel": "3", "count": 1, "lines": [" 12"]},
        {"channel": "4", "count": 1, "lines": ["00000011 00000000"]},
    ]
    assert state["printer"]["lines"] == [" " * 124 + "1234567"]


def described(channel, statement):
    lines = ["PROGRAM (A)", channel, "END", "MASTER A", statement, "END", "FINISH"]
    return "".join(f"      {line}\n" for line in lines)


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        (described("USE 3 = MT0", "READ (3) X"), "only what the program has written"),
        ("      WRITE (3) 1\n      READ (3) I\n      END", "WRITE the tape and REWIND it first"),
        (described("INPUT 3 = MT0", "READ (3) X"), "only what the program has written"),
        (described("INPUT 3 = TR0", "READ (3, *) X"), "read cards instead"),
        (described("INPUT 3 = ED0(NONE)", "READ (3) X"), "has only SOUTH POLAND(23)"),
        ("      CALL ABSENT\n      END", "check its spelling"),
        ("      SUBROUTINE ALONE\n      END", 'no main program; add one"'),
    ],
)
def test_advice_fits_the_page(site, source, advice):
    asked = {"source": source, "language": "fortran", "run": True, "listing": False}
    answer = site.ask("api/console", "POST", json=asked).text
    assert advice in answer
    assert " --" not in answer


def test_other_advice_about_options_is_left_out_but_a_students_text_is_not():
    assert for_the_page("it is read-only; attach it with --write") == "it is read-only"
    quoted = "'1; 2 --x' is not a number"
    assert for_the_page(quoted) == quoted


def test_an_empty_plan_program_is_not_taken_for_an_endless_loop(site):
    (fault,) = site.post("console", source="# Nothing yet", run=True)["faults"]
    assert "no orders" in fault["message"]


def test_paper_tape_counts_as_output_by_the_line(site, monkeypatch):
    monkeypatch.setattr(seat, "MOST_OUTPUTS", 200)
    source = described(
        "OUTPUT 3 = TP0", "DIMENSION K(300)\n    1 WRITE (3, '(I1)') K\n      GO TO 1"
    )
    state = Student(site, source).move("run")
    assert (state["stop"]["reason"], state["punch"]["count"] <= 300) == ("output_limit", True)


def test_sigmas_own_fortran_runs_on_the_practice_disk(site):
    examples = site.get("examples")
    printed = {
        name: site.post("console", **examples[name], run=True, listing=False)["printer"]["lines"]
        for name in ("height.f", "write.f")
    }
    assert float(printed["height.f"][0].split()[-1]) == pytest.approx(2499, abs=30)  # Rysy
    assert printed["height.f"][2].endswith("UNKNOWN")  # Kraków is on another sheet
    assert printed["write.f"] == ["SOUTH POLAND   24 WRITTEN"]
    again = {**examples["read.f"], "cards": "1 24"}
    refusal = site.post("console", **again, run=True)["stop"]["detail"]
    assert refusal.endswith("not on the disk; the practice disk has only SOUTH POLAND(23)")
    other_map = site.post("console", **{**again, "cards": "2 23"}, run=True)["stop"]["detail"]
    assert other_map.endswith("the practice disk has only SOUTH POLAND(23)")


@pytest.mark.parametrize(
    ("source", "orders", "language", "phrase"),
    [
        (SORT, 2, "en", "from the literal 'N-1/TAB' into X1"),
        (SORT, 2, "pl", "z 'N-1/TAB' do X1"),
        (FILLING, 1, "en", "disk unit 0 creates a file."),
        (FILLING, 1, "pl", "tworzy zbiór."),
        (CARD_LOOP, 1, "en", "card reader 0 reads a card; it transfers 80"),
        (plan("NULL", "LDN 2 145(1)"), 2, "pl", "argument ze 145 na"),
        (plan("NULL", "LDN 2 1450(1)"), 2, "pl", "argument z 1450 na"),
    ],
)
def test_explanations_are_in_plain_words(site, source, orders, language, phrase):
    state = site.post("console", source=source, orders=orders, lang=language)
    assert phrase in state["steps"][-1]["explanation"]


def test_a_breakpoint_that_cannot_stop_the_run_has_a_warning(site):
    ran = Student(site, OVERLAY).move("run", breakpoints=[2, 4])
    assert ran["calls"][0]["line"] == 4
    (warning,) = ran["warnings"]
    assert warning["line"] == 2
    assert "Run cannot stop" in warning["message"]
