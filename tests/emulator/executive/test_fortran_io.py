"""READ, WRITE and the backing store, through compiled programs."""

import io
import json
import warnings

import pytest

from emulator import Disk, Executive, Real, create_disk, encode_text
from emulator.compiler.driver import Options, Source, compile_program
from emulator.executive.paper import Reader
from emulator.executive.peripherals import Peripherals
from emulator.executive.runtime.state import RuntimeState
from emulator.executive.tape_deck import TapeDeck
from emulator.executive.unread import unread_output
from emulator.host.documents import MALFORMED
from emulator.media.tape import Mark, Record
from emulator.media.tracks import Recording, Tracks
from emulator.monitor.machine import Machine
from tests.support import be24, sha256


def program_of(text, **options):
    """One statement to a line, or between semicolons. A leading number is a label."""
    lines = []
    for statement in filter(None, map(str.strip, text.replace(";", "\n").splitlines())):
        label, _, rest = statement.partition(" ")
        lines.append(f"{label:>5} {rest}" if label.isdigit() else f"      {statement}")
    source = Source("test.f", "\n".join([*lines, "      END\n"]), "fortran")
    return compile_program([source], Options(**options)).program


def run(text, cards=None, executive=None, options=None, **peripherals):
    """The machine after its run, with its `stop` and the `warnings` that it gave."""
    if isinstance(cards, str):
        cards = Reader.of_cards(cards, "data.txt")
    program = program_of(text, **options or {})
    if executive:
        executive.printer.lines.clear()
    machine = Machine(program, executive, Peripherals(cards, **peripherals), reversible=False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        machine.stop = machine.run(1_000_000)
    machine.warnings = [str(warning.message) for warning in caught]
    if machine.ending:
        machine.commit()
    return machine


def printed(text, *arguments, **keywords):
    """The words on each line of a run that ends well and gives no warning."""
    machine = run(text, *arguments, **keywords)
    assert (machine.stop.reason, machine.warnings) == ("deleted", []), machine.stop
    return [" ".join(line.split()) for line in machine.printer]


@pytest.fixture
def executive(tmp_path):
    create_disk(tmp_path / "a.img", "eds8")
    with Executive(tmp_path / "a.img", write=True) as attached:
        yield attached


def test_every_type_under_a_format_and_list_directed():
    program = """
        DOUBLE PRECISION D; COMPLEX C; LOGICAL L; CHARACTER*3 T(3); INTEGER N(2)
        READ (5, 1) N, X, D, C, L, T, NAME
        1 FORMAT (2I2, F4.1, D8.1, 2F3.0, L2, 3A3, A8)
        WRITE (6, 2) N, X, D, C, L, T(2), NAME
        2 FORMAT (2I3, F5.1, D10.2, 2F4.0, L2, 1X, A, 1X, A8)
        READ *, N, X, D, C, L, T(3)
        PRINT *, N, X, D, C, L, T
    """
    cards = " 1-2 2.5 1.0D-20 1.-2. TonetwosixWARSZAWA\n1* 7 .1 .1 (3,4) F 'A B'"
    assert printed(program, cards) == [
        "1 -2 2.5 0.10D-19 1. -2. T TWO WARSZAWA",
        "1 7 0.1 0.1 (3.0,4.0) F ONETWOA B",
    ]


def test_formats_that_are_read_at_run_time():
    program = """
        REAL FORM(2)
        READ (5, '(2A8)') FORM; READ (5, FORM) I; READ (5, 1); WRITE (6, 1) I
        1 FORMAT (6H TITLE, I3)
    """
    assert printed(program, "(2X,   I3   )\nAB123\n NEW") == ["NEW 123"]


def test_the_printer_obeys_column_1_and_loses_nothing():
    machine = run("""
        WRITE (6, 1); WRITE (6, 2); WRITE (6, 2); WRITE (6, 3)
        1 FORMAT ('1A  B' / '+ C B' / '+--' / '0D')
        2 FORMAT ('HELLO')
        3 FORMAT (T121, 'YZ')
    """)
    assert machine.printer == ["\f", "AC B", "--", "", "D", "ELLO", "ELLO", " " * 119 + "YZ"]
    (warning,) = machine.warnings
    assert "'H' of 'HELLO'" in warning


@pytest.mark.parametrize(
    ("program", "lines"),
    [
        # gfortran prints these two as " A 1 A 2B   C" and " 1 2", with column 1.
        ("PRINT 1, 1, 2; 1 FORMAT (' A', I2, $); PRINT 2; 2 FORMAT ($, 'B', 2X); PRINT *, 'C'",
         ["A 1 A 2B   C"]),
        ("PRINT '(I2, $)', 1; PRINT '(I2)', 2; PRINT '(I2)', 3", ["1 2", "3"]),
        ("PRINT '(A, $)', ' A'; PRINT '(A, $)', '+B'; PRINT '(I2)', 10", ["AB10"]),
        ("PRINT '(A)', '$A '; PRINT '(A)', '+B'", ["A B"]),
        ("PRINT '(A, $)', ' N? '; READ *, N; PRINT '(1H0, I1)', N", ["N?", "", "7"]),
        ("PRINT '(1X, 119X, A, $)', 'AB'; PRINT '(A)', 'C'", [" " * 119 + "ABC"]),
        ("PRINT '(1X, 116X, I7)', 1234567", [" " * 116 + "1234567"]),
        ("CHARACTER*130 T; T = 'A'; T(130:) = 'Z'; PRINT *, T", ["A" + " " * 128 + "Z"]),
    ],
)  # fmt: skip
def test_a_line_of_print_stays_one_line_and_a_dollar_leaves_it_open(program, lines):
    machine = run(program, "7")
    assert (machine.printer, machine.warnings) == (lines, [])


def test_paper_devices_of_a_description_and_the_blanks_of_1900():
    machine = run(
        """
        PROGRAM (COPY); INPUT 3 = TR0; OUTPUT 4 = TP0; OUTPUT 7 = CP0; END
        MASTER COPY
        READ (3, 1) A, I; WRITE (4, 1) A, I; WRITE (7, 1) A, I
        1 FORMAT (A4, I3)
        """,
        paper_tape=Reader.of_paper_tape("ab$] 1\n"),
    )
    assert machine.peripherals.tape_punch.as_paper_tape() == "AB$] 10\n"
    assert machine.peripherals.card_punch.as_cards() == "AB$] 10\n"
    assert "' 1 ' was read as 10" in machine.warnings[0]


def test_end_err_and_iostat():
    program = """
        INTEGER N(5)
        READ (5, '(I2)', ERR=1) K; STOP
        1 READ (5, '(F2.0)', IOSTAT=J) K; PRINT *, J
        READ (5, *, END=2) (N(I), I = 1, 5); STOP
        2 READ (5, *, IOSTAT=J) K; PRINT *, I, N(1), N(2), J
    """
    assert printed(program, "XX\n1\n3\n4") == ["2", "3 3 4 -1"]


def test_a_function_in_a_list_may_print():
    program = "PRINT *, 1, K(2), 3; END; FUNCTION K(I); PRINT *, 'IN'; K = I"
    assert printed(program) == ["IN", "1 2 3"]


@pytest.mark.parametrize(
    ("program", "phrase"),
    [
        ("READ (5, '(I2/2X,I3)') I, J", "channel 5, card 2 of data.txt, columns 3-5: '3.5' is not"),
        ("READ *, A, B, C", "channel *, card 2 of data.txt: there are no more cards"),
        ("READ (5, *, ERR=1) A, B, C; 1 STOP", "END="),
        ("WRITE (6, '(1X,I5)') 1.0", "character 5 of the FORMAT '(1X,I5)': I5 cannot"),
        ("CHARACTER*9 F; F = '(I5,Q)'; WRITE (6, F) 1", "'Q' is not an edit descriptor"),
        ("WRITE (5, *) 1", "channel 5 is the card reader"),
        ("READ (6, *) I", "channel 6 is the line printer"),
        ("WRITE (6) 1", "unformatted"),
        ("K = -7; WRITE (K, *) 1", "no channel -7"),
        ("READ (3) I", "--tape"),
        ("READ (3, END=1) I; 1 STOP", "channel 3 has no tape"),
        ("WRITE (3, '(I2, $)') 1", "only the printer obeys the $"),
        ("DO 1 K = 10, 200; 1 WRITE (K) K", "100 scratch tapes"),
        ("WRITE (3) 1.0; REWIND 3; READ (3) A, B", "record 1 of a scratch tape: the record has 2"),
        ("CALL USEFILE(1, 'A', -1, N)", "--disk"),
        ("REAL A(2); K = 1; CALL GETARRAY(1, K, A)", "no file is open on channel 1"),
        ("REAL A(2:4); I = 5; A(I) = 0", "subscript 5 of A is outside its bounds, 2 to 4"),
        ("X = -4; X = SQRT(X)", "negative number (-4.0)"),
    ],
)
def test_faults(program, phrase):
    stop = run(program, "1\n  3.5", options={"trace": 2}).stop
    assert stop.reason == "fault"
    assert phrase in stop.detail


POSITIONING = """
    INTEGER N(3); CHARACTER*5 T
    DO 1 I = 1, 3
    1 WRITE (3) I, (10 * I + J, J = 1, I)
    WRITE (3) 'ABCDE', 2.5; ENDFILE 3; REWIND 3
    READ (3) I; READ (3) J; BACKSPACE 3; READ (3) K, N(1), N(2); READ (3); READ (3) T, X
    READ (3, END=2) I; STOP
    2 BACKSPACE 3; BACKSPACE 3; WRITE (3, '(I3,A)') 7, 'X'; BACKSPACE 3; READ (3, '(I3)') M
    PRINT *, I, J, K, N(2), T, X, M
"""
POSITIONING_PRINTS = ["1 2 2 22 ABCDE 2.5 7"]
FIRST_RECORDS = [[1, 11], [2, 21, 22], [3, 31, 32, 33]]
COMPRESS = {"compress": True}


def test_positioning_on_a_scratch_tape_and_an_attached_one():
    assert printed(POSITIONING) == POSITIONING_PRINTS
    deck = TapeDeck(writable=True)
    assert printed(POSITIONING, options=COMPRESS, tapes={0: deck}) == POSITIONING_PRINTS
    assert deck.items == [*map(Record.of, FIRST_RECORDS), Record.of(encode_text("  7X"))]


def test_positioning_on_a_disk_file_and_reading_it_in_a_later_run(executive):
    description = "PROGRAM (P); {} 3 = ED0(DATA); COMPRESS INTEGER AND LOGICAL; END; MASTER P;"
    program = description.format("CREATE") + POSITIONING
    assert printed(program, executive=executive) == POSITIONING_PRINTS
    words = [word for record in FIRST_RECORDS for word in record]
    assert executive.disk.read("DATA").tolist() == [*words, 2, *encode_text("  7X")]
    assert executive.clock.writes == 2  # one bucket, before and after the REWIND
    later = "READ (3) I; BACKSPACE 3; READ (3) I, J; READ (3) K; PRINT *, I, J, K"
    assert printed(description.format("INPUT") + later, executive=executive) == ["1 11 2"]
    executive.disk.put("DATA", words)  # which has no record table
    assert printed(description.format("INPUT") + later, executive=executive) == ["1 11 2"]
    stop = run(description.format("INPUT") + "READ (3)", executive=executive).stop
    assert "cannot be skipped" in stop.detail


def test_a_guess_never_overwrites_a_tape():
    def decks():
        return {0: TapeDeck([Record.of([5, 0]), Mark.TAPE_MARK], True), 1: TapeDeck([], True)}

    program = "WRITE (9) 1.0; READ (8) I; PRINT *, I"
    tapes = decks()
    assert printed(program, tapes=tapes) == ["5"]
    assert (tapes[0].written, tapes[1].items) == (False, [Record.of(Real(1).words)])
    machine = run(program, tapes={0: decks()[0]})
    assert not machine.peripherals.tapes[0].written
    assert [*unread_output(machine.peripherals)] == ["channel-9.tap"]


def test_a_blank_tape_can_be_read_to_its_end_and_then_written():
    deck = TapeDeck(writable=True)
    printed("READ (3, END=1) I; 1 WRITE (3) 7", options=COMPRESS, tapes={0: deck})
    assert deck.items == [Record.of([7])]


def tap(*words):
    count = (3 * len(words)).to_bytes(4, "little")
    return count + be24(words) + count


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("WRITE (3, '(1X, 2I3)') 1, 2, 3; ENDFILE 3", {"channel-3.txt": b"   1  2\n   3\n"}),
        ("WRITE (3) 1, 2", {"channel-3.tap": tap(1, 2)}),
        ("WRITE (3) 1, 2; REWIND 3; READ (3) I", {}),
        ("WRITE (3) 1, 2; REWIND 3; READ (3); WRITE (3) 3, 4",
         {"channel-3.tap": tap(1, 2) + tap(3, 4)}),
        ("ENDFILE 3", {}),
        (
            "WRITE (3, '(5H00001)'); ENDFILE 3; WRITE (3, '(5H00021)')",
            {"channel-3.tap": tap(0, 0o01202020) + bytes(4) + tap(2, 0o01202020)},
        ),
        ("PUNCH 1; 1 FORMAT ('AB')", {"punched-cards.txt": b"AB\n"}),
    ],
)  # fmt: skip
def test_what_is_not_read_back_is_an_output(program, expected):
    machine = run(program, options=COMPRESS)
    assert (unread_output(machine.peripherals), machine.warnings) == (expected, [])


def test_a_hosted_program_gets_what_its_fortran_did_not_read_back():
    source = "      SUBROUTINE S\n      WRITE (3, '(I2)') 7\n      END\n"
    executive = Executive()
    for _ in range(2):
        executive.run(lambda job: job.compile(source).call("S"))
    assert executive.outputs == {"channel-3.txt": b" 7\n", "channel-3-2.txt": b" 7\n"}


def test_a_seven_track_tape_gives_its_words():
    record = Record(bytes([0, 0, 0, 7, 0, 0, 1, 2]), recording=Recording(Tracks.SEVEN))
    program = "READ (3) I, J; PRINT *, I, J"
    assert printed(program, options=COMPRESS, tapes={0: TapeDeck([record])}) == ["7 66"]


def test_a_damaged_tape_record_is_an_error():
    stop = run("READ (3) I", tapes={0: TapeDeck([Record(bytes(6), error=True)])}).stop
    assert "record 1 of magnetic tape 0: the drive flagged a read error" in stop.detail


BACKING_STORE = """
    REAL A(300)
    DO 1 I = 1, 300
    1 A(I) = I
    CALL CREATEFILE(1, 'SHEET', 22, 2); K = 1
    CALL PUTARRAY(1, K, A); CALL PUTPART(1, K, A(2), A(4))
"""


def test_the_backing_store_gives_a_hosted_programs_image_and_counts(executive, tmp_path):
    assert printed(BACKING_STORE + "PRINT *, K", executive=executive) == ["607"]
    create_disk(tmp_path / "b.img", "eds8")
    with Executive(tmp_path / "b.img", write=True) as hosted, hosted.job("P") as job:
        file = job.create("SHEET", 22, bucket_blocks=2)
        file.write_words(Real(range(1, 301)).words)
        file.write_words(Real([2, 3, 4]).words)
    assert sha256(tmp_path / "a.img") == sha256(tmp_path / "b.img")
    assert executive.clock.writes == hosted.clock.writes == 4
    update = """
        REAL B(2)
        CALL USEFILE(2, 'NONE', -1, M); CALL USEFILE(2, 'SHEET', -1, N)
        CALL USEFILE(3, 'SHEET', 22, N)
        K = 599; CALL GETARRAY(2, K, B); K = 1; CALL PUTARRAY(2, K, B)
        K = 1; CALL GETPART(3, K, X, X); PRINT *, M, N, B, X
    """
    assert printed(update, executive=executive) == ["-1 606 300.0 2.0 300.0"]
    assert executive.disk.read("SHEET")[:6].tolist() == Real([300, 2, 3]).words.ravel().tolist()


def test_a_fault_leaves_the_disk_as_it_was(executive, tmp_path):
    before = sha256(tmp_path / "a.img")
    stop = run(BACKING_STORE + "CALL GETARRAY(1, K, A)", executive=executive).stop
    assert "SHEET(22) has 606 words, so there are no words 607 to 1,206" in stop.detail
    assert sha256(tmp_path / "a.img") == before
    executive.close()
    with Disk(tmp_path / "a.img") as disk:
        assert "--write" in run(BACKING_STORE, executive=Executive(disk)).stop.detail


SUM = "S = 0; 1 READ (5, *, END=2) X; S = S + X; GO TO 1; 2 PRINT *, S"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
def test_cards_come_from_a_stream_as_people_save_them(encoding):
    stream = io.BytesIO(f"1.5\r\n\r\n\t2\r\n{' ' * 90}3".encode(encoding))
    assert printed(SUM, Reader.of_stream(stream, "standard input")) == ["6.5"]


def test_a_stream_is_read_only_as_far_as_it_is_needed():
    stream = io.BytesIO(b"1\n2\n")
    assert printed("READ *, I; PRINT *, I", Reader.of_stream(stream, "it")) == ["1"]
    assert stream.read() == b"2\n"


def test_what_a_card_may_not_have_meant_is_said():
    program = "CHARACTER*7 T; 1 READ (5, '(A)', END=2) T; PRINT *, T; GO TO 1; 2 STOP"
    machine = run(program, "Śnieżka\nŁysica\n\n")
    assert machine.printer == ["SNIEZKA", "LYSICA"]
    assert "card 1 of data.txt, column 1: 'Ś' is not in the 6-bit code" in machine.warnings[0]


@pytest.mark.parametrize("ending", ["", "\n", "\r\n\r\n  \r\n"])
@pytest.mark.parametrize("is_stream", [False, True])
def test_empty_lines_at_the_end_are_not_data_for_a_read_with_end(ending, is_stream):
    text = " 1\n\n\n 2" + ending
    cards = Reader.of_stream(io.BytesIO(text.encode()), "it") if is_stream else text
    program = "1 READ (5, '(I2)', END=2) I; PRINT *, I; GO TO 1; 2 STOP"
    assert printed(program, cards) == ["1", "0", "0", "2"]


def test_a_blank_card_can_still_end_a_deck_that_is_read_without_end():
    assert printed("1 READ (5, '(I2)') I; PRINT *, I; IF (I) 1, 2, 1; 2 STOP", " 1\n\n") == [
        "1",
        "0",
    ]


@pytest.mark.parametrize("format", ["*", "'(F8.2)'"])
def test_what_may_be_a_decimal_comma_is_refused(format):
    stop = run(f"READ (5, {format}) X", "12,5").stop
    assert (stop.reason, "decimal point" in stop.detail) == ("fault", True)
    assert printed("READ *, I; PRINT *, I", "12,5") == ["12"]


@pytest.mark.parametrize(
    "damage", [{"index": 9}, {"group_counts": []}, {"column": "1"}, {"record": None}]
)
def test_a_damaged_snapshot_of_a_statement_is_refused(damage):
    machine = run("WRITE (6, '(2(I2))') 1, 2.0")
    record = json.loads(json.dumps(machine.peripherals.fortran.to_record()))
    assert RuntimeState.from_record(record).to_record() == machine.peripherals.fortran.to_record()
    record["statements"][0]["editor"] |= damage
    with pytest.raises(MALFORMED):
        RuntimeState.from_record(record)


def test_every_order_can_be_taken_back_and_every_state_kept(executive):
    program = program_of("""
        PROGRAM (P); CREATE 4 = ED0(DATA); OUTPUT 7 = CP0; END; MASTER P
        REAL A(2)
        READ (5, *) A, I; READ (5, 1) J, K; WRITE (6, 1) J, K, I; WRITE (7, 1) J
        1 FORMAT (2H A, 2(I2)); WRITE (6, 2); 2 FORMAT ('+', 9X, 'B', $)
        WRITE (3) A, I; WRITE (4) A; WRITE (4, *) I, J; REWIND 3; REWIND 4
        READ (3) X, Y; READ (4) Y; ENDFILE 4; PRINT *, X, Y
        CALL CREATEFILE(1, 'F', -1, 1); K = 3; CALL PUTARRAY(1, K, A)
    """)
    peripherals = Peripherals(Reader.of_cards("2*1.5\n3\n Z 4 5"))
    machine = Machine(program, executive, peripherals)

    def everything():
        record = peripherals.fortran and peripherals.fortran.to_record()
        files = [(file.entry, bytes(file.data)) for file in peripherals.files.written]
        paper = peripherals.cards.position, peripherals.card_punch.as_cards(), [*machine.printer]
        return json.dumps(record), files, paper, executive.clock.totals()

    past = []
    while not machine.ending:
        past.append(everything())
        assert machine.step().explanation()
    end = everything()
    assert machine.printer == ["Z 4 5", "3        B             1.5             1.5"]
    for moment in reversed(past):
        machine.back()
        assert everything() == moment
    while not machine.ending:
        if record := json.loads(everything()[0]):
            peripherals.fortran = RuntimeState.from_record(record)
        machine.step()
    assert everything() == end


def test_warnings_can_go_to_a_function():
    heard = []
    machine = run("PRINT '(I2)', 12", on_warning=heard.append)
    assert machine.warnings == []
    assert ["column 1" in message for message in heard] == [True]


@pytest.mark.parametrize(("tracks", "first_word"), [("7", "7"), ("9", "0")])
def test_the_tracks_of_a_tape_can_be_given(tracks, first_word, tmp_path, odra):
    """A word is four bytes on seven tracks, and three on nine."""
    length = (12).to_bytes(4, "little")
    (tmp_path / "x.tap").write_bytes(length + bytes([0, 0, 0, 7] * 3) + length)
    (tmp_path / "x.f").write_text("      READ (3) I\n      PRINT *, I\n      END\n")
    outcome = odra("run", tmp_path / "x.f", "--tape", tmp_path / "x.tap", "--tracks", tracks).ok()
    assert (outcome.out.split(), outcome.err) == ([first_word], "")


def test_a_digit_lost_to_the_printer_draws_a_warning_even_if_it_moves_the_paper():
    (warning,) = run("PRINT '(I4)', 1986").warnings
    assert "the '1' of '1986' was not printed" in warning
    assert run("PRINT '(I1, I4)', 1, 1986; PRINT '(1H0, I4)', 1986").warnings == []
