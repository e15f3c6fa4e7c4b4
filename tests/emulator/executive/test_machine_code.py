"""Orders 140-177, the peripherals, and subroutines called from a hosted program."""

import datetime

import pytest

from emulator import Declarations, Disk, Executive, OdraError, decode_text
from emulator.executive.paper import Reader
from emulator.executive.tape_deck import TapeDeck
from emulator.media.tape import Mark, Record
from tests.emulator.machines import machine, words
from tests.support import sha256

ENDED, FAULTY, LONGER = 1 << 22, 1 << 21, 1 << 20


def test_console_messages_and_halts():
    m = machine("DISTY '3/T.1'; DISP 2HAB; LFP '1.0'; SUSTY '50/T'; SUSWT 2HGO; DEL", "T: 52HXONE")
    assert (m.run().reason, m.console[-1][9:]) == ("halted", "#TEST HALTED:- XONE")
    assert m.processor.store[[8, 12, 13]].tolist() == [m.processor.pc, 0o20000000, 0o401]
    assert [m.run().detail, m.run().reason, m.run().orders] == ["GO", "deleted", 0]
    assert [line[15:] for line in m.console[1:3]] == ["DISPLAY:- ONE", "DISPLAY:- AB"]


def test_give_and_allot():
    executive = Executive(store_words=65536, date=datetime.date(1900, 2, 1))
    m = machine(
        "GIVE 0 0; GIVE 1 1; GIVE 3 2; GIVE 5 3; ALLOT 0 3; LDX 6 9; ALLOT 0 2; DEL", "", executive
    )
    m.run()
    store = m.processor.store
    assert (store[0], decode_text(store[1:5]), store[5]) == (32, "01/02/0000/00/00", 65536)
    assert (store[6], store[9]) == (0o77777777, 0)


@pytest.mark.parametrize(
    ("code", "reason", "phrase"),
    [
        ("140 0 0", "illegal", "140"),
        ("177 0 0", "illegal", "177"),
        ("154 0 0", "not_emulated", "154"),
        ("161 5 0", "not_emulated", "161"),
        ("GIVE 0 9", "not_emulated", "GIVE 9"),
        ("PERI 0 '9/0,0,1,99'", "not_emulated", "type 9"),
        ("PERI 0 '2/7,0,1,99'", "not_emulated", "mode #7"),
        ("PERI 0 '3/0,0,1,99'", "peripheral", "--cards"),
        ("PERI 0 '6/0,0,1,99'", "peripheral", "--disk"),
        ("PERI 0 '2/0,0,122,99'", "peripheral", "1 to 121"),
        ("PERI 0 '2/0,0,1,99'", "peripheral", "feed the paper"),
        ("PERI 0 '4/0,0,80,32760'", "outside_store", "no word 32768"),
    ],
)
def test_refusals_leave_the_program_at_its_order(code, reason, phrase):
    m = machine(code)
    state, stop = m.processor.state, m.run()
    assert (stop.reason, m.processor.state) == (reason, state)
    assert phrase in stop.detail


def test_an_executive_order_can_be_obeyed_and_supplemented():
    m = machine("SMO '1'; DISP 2HAA; OBEY LAST; NULL; LAST: DEL 2HOK")
    assert (m.run().orders, m.console[1][-2:]) == (2, "AB")


def test_cards_to_the_printer_and_the_punch():
    m = machine(
        "L: PERI 0 IN; LDX 1 IN+1; TXU 1 '80'; BCS END; PERI 0 OUT; PERI 0 '4/0,0,80,B.0';"
        "LDN 1 #51; STO 1 F; BRN L; END: DEL",
        "F: #42; B(20); IN: 3/0,0,80,B.0; OUT: 2/0,0,81,F.3",
        cards=Reader.of_cards("first\n  £2\n"),
    )
    m.run()
    assert m.printer == ["", "FIRST", "\f", "  £2"]
    assert m.peripherals.card_punch.as_cards() == "FIRST\n  £2\n"
    assert words(m, "IN", 2)[1] == ENDED


def test_paper_tape_has_shifts_and_copies_exactly():
    text = "Ab $1\nc]\n"
    m = machine(
        "L: PERI 0 IN; LDX 1 IN+1; TXL 1 '5'; BCC END; STO 1 OUT+2; PERI 0 OUT; BRN L; END: DEL",
        "B: 0; IN: 0/0,0,4,B.0; OUT: 1/0,0,0,B.0",
        paper_tape=Reader.of_paper_tape(text),
    )
    m.step()
    assert words(m, "B") == [0o41754220]
    m.run(1000)
    assert m.peripherals.tape_punch.as_paper_tape() == text


@pytest.mark.parametrize(
    ("text", "phrase"), [("A\nż", "line 2, column 1"), ("A" * 81, "81 columns")]
)
def test_peri_refuses_what_no_card_could_hold(text, phrase):
    m = machine("L: PERI 0 '3/0,0,80,B.0'; BRN L", "B(20)", cards=Reader.of_cards(text))
    stop = m.run(100)
    assert stop.reason == "peripheral"
    assert phrase in stop.detail


def test_bad_paper_tape():
    with pytest.raises(OdraError, match="line 2, column 1"):
        Reader.of_paper_tape("A\nż")


def tape_replies(deck, *modes):
    areas = ";".join(f"A{n}: 5/{mode},0,2,B" for n, mode in enumerate(modes))
    code = ";".join(f"PERI 1 A{n}" for n in range(len(modes)))
    m = machine(f"{code}; DEL", f"B: 7,8; {areas}", tapes={1: deck})
    stop = m.run()
    return m, stop, [words(m, f"A{n}", 2)[1] for n in range(len(modes))]


def test_reading_magnetic_tape():
    items = [Record.of([1, 2, 3]), Record(b"\0\0\4", error=True), Mark.TAPE_MARK, Record.of([5])]
    m, _, replies = tape_replies(TapeDeck(items), 0, 0, 0, 7, 4, 0, 0, 3, 0)
    assert replies == [2 | LONGER, 1 | FAULTY, ENDED, 0, 0, 1, ENDED | FAULTY, 0, 1]
    assert words(m, "B", 2) == [5, 2]


def test_writing_magnetic_tape_loses_what_follows_and_can_be_undone():
    items = [Record.of([7, 8]), Record.of([2]), Record.of([3]), Record.of([4])]
    assert "--write" in tape_replies(TapeDeck(list(items)), 1)[1].detail
    deck = TapeDeck(list(items), writable=True)
    m, _, _ = tape_replies(deck, 0, 1, 5)
    assert deck.items == [items[0], Record.of([7, 8]), Mark.TAPE_MARK]
    m.back(4)
    assert deck == TapeDeck(items, writable=True)


@pytest.fixture
def data_disk(image):
    with Disk(image, write=True) as disk:
        disk.put("DATA", range(130), 1)
        disk.put("DATA", [9], 5)
    return image


def opening(mode, generation, name="DATA"):
    return f"O: 6/{mode},0,0,0,12H{name:12},{generation}; B: 1,2,3; "


@pytest.mark.parametrize(
    ("generation", "bucket", "opened", "reply", "read"),
    [
        (1, 2, [130, 128, 1], 2, [128, 129, 3]),
        (-1, 1, [1, 128, 5], 1, [9, 2, 3]),
        (5, 2, [1, 128, 5], ENDED, [1, 2, 3]),
    ],
)
def test_reading_a_file_by_name_and_generation(data_disk, generation, bucket, opened, reply, read):
    with Executive(data_disk) as executive:
        m = machine(
            "PERI 2 O; PERI 2 R; DEL",
            opening("#100", generation) + f"R: 6/0,0,3,B,{bucket}",
            executive,
        )
        m.run()
    assert [words(m, "O", 8)[at] for at in (2, 3, 7)] == opened
    assert (words(m, "R", 2)[1], words(m, "B", 3)) == (reply, read)
    assert executive.clock.reads == (reply != ENDED)


@pytest.mark.parametrize(
    ("mode", "generation", "name"), [("#100", 2, "DATA"), ("#200", -1, "NONE"), ("#300", 5, "DATA")]
)
def test_a_missing_or_taken_generation_is_a_reply(data_disk, mode, generation, name):
    with Executive(data_disk, write=True) as executive:
        m = machine("PERI 0 O; DEL", opening(mode, generation, name), executive)
        m.run()
    assert words(m, "O", 2)[1] == ENDED


def test_writing_waits_for_commit_and_needs_leave(data_disk):
    before, lower = sha256(data_disk), opening("#300", -1) + "W: 6/1,0,3,B,2"
    with Executive(data_disk) as executive:
        assert "read-only" in machine("PERI 0 O", lower, executive).run().detail
    with Executive(data_disk, write=True) as executive:
        m = machine("PERI 0 O; PERI 0 W; REL 0 6; DEL", lower, executive)
        m.run()
        m.back(3)
        assert m.peripherals.files.written[0].data == b""
        m.run()
        assert sha256(data_disk) == before
        m.commit()
        assert executive.disk.read("DATA", 6).tolist() == [0] * 128 + [1, 2, 3]


def test_a_file_that_changed_meanwhile_is_not_overwritten(data_disk):
    with Executive(data_disk, write=True) as executive:
        m = machine("PERI 0 O; DEL", opening("#300", 7), executive)
        m.run()
        executive.disk.put("DATA", [1], 7)
        with pytest.raises(OdraError, match="has changed"):
            m.commit()


SCALE = """
#CUE SCALE
      OBEY     0(1)
      LDX   2  3
      OBEY     1(1)
      LFP      0(2)
      FMPY     '2.5'
      SFP      2(3)
      EXIT  1  2
SPIN  BRN      SPIN
"""


def test_a_hosted_program_calls_machine_code_on_its_own_storage():
    def program(job):
        code = job.load(SCALE)
        v = job.declare(Declarations().real("BIG", 5000).real("X").real("Y", 2))
        v["X"].value = 4
        return code.call("scale", v["X"], v["Y"]), v["Y"].value.to_float().tolist()

    executive = Executive()
    assert executive.run(program) == (7, [0, 10])
    assert executive.clock.orders == 7


def test_subroutines_that_cannot_work_say_why():
    with Executive().job("T") as job, Executive().job("U") as other:
        code, foreign = job.load(SCALE), other.declare(Declarations().real("X"))["X"]
        with pytest.raises(OdraError, match="SPIN did not return: the order limit"):
            code.call("SPIN", limit=100)
        with pytest.raises(OdraError, match="did you mean SCALE"):
            code.call("SCALED")
        with pytest.raises(OdraError, match="not in this job's core"):
            code.call("SCALE", foreign)
        job.declare(Declarations().real("BIG", 5000))
        with pytest.raises(OdraError, match="load them before declaring"):
            job.load(SCALE)


def test_256_more_than_the_type_takes_the_unit_from_the_accumulator():
    """Only the low six bits count, so X3 names tape 0, which is there, and X0 tape 9."""
    m = machine(
        "LDN 3 64; SUSBY 3 258; ALLOT 3 261; LDX 6 9; LDN 0 9; ALLOT 0 261; DEL",
        tapes={0: TapeDeck([])},
    )
    assert m.run().reason == "deleted"
    assert m.processor.store[[6, 9]].tolist() == [0, 0o77777777]


@pytest.mark.parametrize("served", ["SUSBY 0 2", "REL 0 2", "DISP 2HAB"])
def test_the_executive_leaves_the_carry_clear(served):
    m = machine(f"LDN 1 1; TXU 1 '2'; {served}; LDN 2 0; DEL")
    m.run()
    assert m.processor.store[2] == 0  # LDN would add a carry
