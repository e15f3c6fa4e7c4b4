"""`odra asm`, `disasm`, `programs`, `run` and `monitor`."""

import io
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from emulator import Disk
from emulator.plan.shipped import MACHINE_PROGRAMS
from tests.emulator.machines import expected_lines, source
from tests.support import ROOT, be24, sha256

FORMATS = ROOT / "tests" / "formats"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan(code, lower=""):
    Path("p.plan").write_text(source(code, lower))
    return "p.plan"


def monitor(odra, program, *commands, options=()):
    return odra("monitor", *[program] * bool(program), *options, *(f"-c{c}" for c in commands))


@pytest.mark.parametrize("name", MACHINE_PROGRAMS.names)
def test_a_shipped_program_gives_the_result_that_it_states(odra, name):
    expected, printed = expected_lines(odra("programs", name).out), odra("run", name).ok().out
    assert expected
    assert [line for line in expected if line not in printed] == []
    assert name in [program["name"] for program in odra("programs", "--json").json]


def test_the_primes_are_the_primes(odra):
    printed = " ".join(odra("run", "primes", "--json").json["printer"]).split()
    assert printed == [str(n) for n in range(2, 1000) if all(n % d for d in range(2, n))]


def test_source_assembled_and_disassembled_all_run_alike(odra):
    assert "000064   17000063        DISTY" in odra("asm", "hello", "-o", "h.json").ok().out
    odra("asm", "hello", "-o", "h.json").refused("--force")
    odra("disasm", "h.json", "-o", "again.plan").ok()
    assert odra("run", "hello").out == odra("run", "h.json").out == odra("run", "again.plan").out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_source_as_windows_saves_it(odra, encoding):
    Path("p.txt").write_text("# zażółć\n DEL 2HOK [gęś\n", encoding, newline="\r\n")
    assert "DELETED:- OK" in odra("run", "p.txt").ok().out


def test_errors_leave_no_output(odra):
    odra("asm", plan("LDZ 1 1; BRN X"), "-o", "p.json").refused("line 4: LDZ", "line 5: X")
    assert not Path("p.json").exists()
    odra("run", "nothing").refused("odra programs")
    odra("run", plan("")).refused("no orders")
    odra("run", "hello", "--entry", 4).refused("no entry 4")
    odra("run", "hello", "--store", "8K").refused("32K")
    assert odra("run", "hello", "--store", "big").status == 2


def test_bare_words_disassemble(odra):
    Path("w.bin").write_bytes(be24([0o40011000, 0o77777777]))
    assert (
        "LDX   4  #1000(1)" in odra("disasm", "w.bin", "--packing", "be24", "--origin", "#100").out
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("# a dump\n100: 14000005\n27045753 [DEL\n", []),
        ("00000000 " * 8 + "00000011 14000005 27045753", []),
        ("24: 03600100\n100: 14000005 27045753", []),
        ("100: 06000000 14000005 27045753", ["--start", "0o101"]),
    ],
)
def test_octal_dumps_run(odra, text, options):
    Path("core.txt").write_text(text)
    result = odra("run", "core.txt", "--json", *options).json
    assert (result["reason"], result["registers"]["accumulators"][1]) == ("deleted", 5)


def test_a_bad_dump_names_its_line(odra):
    Path("core.txt").write_text("100: 1\n101: 9")
    odra("run", "core.txt").refused("core.txt, line 2")


def test_a_fault_shows_the_reason_the_line_and_the_state(odra):
    odra("run", plan("LDN 3 77; 140 0 0")).refused(
        "illegal order at #56", "(line 5)", "X3 #00000115"
    )
    odra("run", plan("154 0 0")).refused("not emulated")
    traced = odra("run", plan("L: ADN 1 2; BRN L"), "--trace", "--limit", 3).refused("order limit")
    assert traced.out.splitlines()[-1].split() == ["#000055", "L", "ADN", "1", "2", "X1=4"]


WRITER = "O: 6/#300,0,0,0,12HNEW         ,-1; W: 6/1,0,2,O+4,1; T: 5/1,0,1,O+4"


def test_disk_and_tape_change_only_with_write_and_a_good_end(odra, image):
    before, options = sha256(image), ["--disk", image, "--tape", "t.tap", "--write"]
    odra("run", plan("PERI 0 O", WRITER), "--disk", image).refused("--write")
    odra("run", plan("PERI 0 O; PERI 0 W; PERI 0 T; 140 0 0", WRITER), *options).refused(
        "no disk or tape"
    )
    assert (sha256(image), Path("t.tap").exists()) == (before, False)
    odra("run", plan("PERI 0 O; PERI 0 W; PERI 0 T; DEL", WRITER), *options).ok()
    assert Path("t.tap").read_bytes().hex() == "03000000ba5dd00003000000"
    with Disk(image) as disk:
        assert disk.read("NEW").tolist() == [0o56456720, 0o20202020]


def test_outputs_go_to_files_but_never_over_inputs(odra):
    Path("in.txt").write_text("card one\n")
    program = plan("PERI 0 '3/0,0,8,B'; PERI 0 '4/0,0,8,B'; DEL", "B(2)")
    odra("run", program, "--cards", "in.txt", "--punch-cards", "in.txt", "--force").refused("input")
    odra("run", program, "--cards", "in.txt", "--punch-cards", "out.txt").ok()
    assert Path("out.txt").read_text() == "CARD ONE\n"
    assert " 997" not in odra("run", "primes", "--printer", "paper.txt").ok().out
    assert Path("paper.txt").read_text().endswith(" 997\n")


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_ctrl_c_stops_a_tight_loop_with_its_state():
    line = [sys.executable, "-m", "emulator.cli", "run", Path(plan("DISP; L: BRN L")).resolve()]
    with subprocess.Popen(
        line, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        assert "DISPLAY" in child.stdout.readline() + child.stdout.readline()
        child.send_signal(signal.SIGINT)
        _, err = child.communicate(timeout=60)
    assert (child.returncode, "interrupted at #56" in err) == (130, True)


@pytest.mark.parametrize(
    ("value", "form"),
    [
        ("#00000017", "octal"),
        ("-5", "integer"),
        ("4HA[ B", "text"),
        ("LDX 1 TOTAL(2)", "order"),
        ("300/#100", "counter"),
        ("5/#100.2", "pointer"),
        ("-0.1", "real"),
    ],
)
def test_what_is_deposited_is_examined_in_the_same_form(odra, value, form):
    shown = monitor(odra, "series", f"deposit 200 {value}", f"examine 200 {form}").ok().out
    assert shown.splitlines()[-1].split(maxsplit=1) == ["#000310", value]


def test_a_script_drives_the_monitor_and_stops_at_its_first_error(odra):
    Path("s.txt").write_text(
        "# a lesson\nbreak SHOW\nrun\nexpect N 14\nclear\nback 3\nhistory 2\nset a 1.5\nset v on\n"
        "registers\nexpect N 99\nrun\n"
    )
    outcome = odra("monitor", "series", "--script", "s.txt").refused("s.txt, line 11: N holds")
    assert "breakpoint at #113" in outcome.out
    assert "= 1.5   C 0  V 1" in outcome.out
    assert "DELETED" not in outcome.out


def test_commands_come_from_a_pipe(odra, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("load hello\ns\nquit\nrun\n"))
    out = odra("monitor").ok().out
    assert "Types “HELLO" in out
    assert "DELETED" not in out


def test_at_a_terminal_an_error_does_not_end_the_session(odra, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("nonsense\n\nrun\n"))
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    outcome = odra("monitor", "hello").ok()
    assert "not a command" in outcome.err
    assert "DELETED" in outcome.out


@pytest.mark.parametrize(
    ("command", "phrase"),
    [
        ("re", "registers or restore"),
        ("examine", "examine ADDRESS"),
        ("examine 40000", "no word 40000"),
        ("examine 1 hex", "choose octal"),
        ("deposit 1 LDX 1 '5'", "literals"),
        ("step x", "not a count"),
        ("break NOWHERE", "not defined"),
        ("clear 5", "no breakpoint"),
        ("attach tape 9 x", "no tape deck 9"),
        ("attach cards missing.txt", "missing.txt"),
        ("script s.txt", "without end"),
        ("restore s.txt", "not a snapshot"),
    ],
)
def test_bad_commands(odra, command, phrase):
    Path("s.txt").write_text("script s.txt")
    monitor(odra, "hello", command).refused(phrase)


def test_attach_and_export(odra, image):
    Path("my cards.txt").write_text("ABCD")
    program = plan("PERI 0 '3/0,0,4,B'; PERI 0 O; DELTY '4/B'", "B: 0;" + WRITER)
    attach = "attach cards my cards.txt", f"attach disk {image}", f"attach disk {image} --write"
    monitor(odra, program, *attach, "step 2", "export store core.txt", "run").ok()
    assert [file["name"] for file in odra("disk", "ls", image, "--json").json] == ["NEW"]
    assert "DELETED:- ABCD" in odra("run", "core.txt").ok().out


def test_a_snapshot_gives_the_same_trace_in_a_new_process(odra):
    program = plan("LFP '0.1'; DVS 1 0; TXU 0 '1'; ADN 1 1; BVS *+2; NULL; FAD '1.0'; DEL")
    here = monitor(odra, program, "step 3", "save s.json", "step 9").ok().out
    line = [sys.executable, "-Xutf8", "-m", "emulator.cli", "monitor", "-c", "step 9", "--restore"]
    there = subprocess.check_output([*line, Path("s.json").resolve()], cwd=ROOT, encoding="utf-8")
    assert "goes from 0.1 to 1.1" in there
    assert there.splitlines()[1:5] == here.splitlines()[5:9]


def test_the_first_stored_formats_still_open(odra, image):
    assert "HELLO FROM THE ODRA 1305" in odra("run", FORMATS / "program-1.json").ok().out
    options = [
        "--restore",
        FORMATS / "snapshot-1.json",
        "--disk",
        image,
        "--tape",
        "a",
        "--tape",
        "b",
    ]
    assert "DELETED:- ONE" in monitor(odra, None, "run", options=[*options, "--write"]).ok().out
    assert Path("b").read_bytes().hex() == "03000000bee9500003000000"
    assert [file["name"] for file in odra("disk", "ls", image, "--json").json] == ["KEPT"]


@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [('"version": 1', '"version": 3', "upgrade"), ('"words"', '"w"', "damaged")],
)
def test_a_bad_assembled_program_is_refused(odra, old, new, phrase):
    Path("p.json").write_text((FORMATS / "program-1.json").read_text().replace(old, new))
    odra("run", "p.json").refused("p.json", phrase)


def test_a_literal_is_not_named_after_the_label_before_it(odra, tmp_path):
    (tmp_path / "a.plan").write_text("#LOWER\nTOTAL 7\n#PROGRAM\n LDX 1 '1000'\n DEL 2HOK\n")
    odra("asm", tmp_path / "a.plan", "-o", tmp_path / "a.json").ok()
    for program in ("a.plan", "a.json"):
        told = odra("run", tmp_path / program, "--explain").ok().out
        assert "1000" in told
        assert "TOTAL" not in told


@pytest.mark.parametrize(
    "code", ["DISTY '4/T'", "LDN 1 1", "L: BNZ 1 L", "BRN E; DEL; E:", "ALLOT 0 2", "SMO T; NULL"]
)
def test_running_past_the_last_order_is_a_fault(odra, code):
    program = plan(code, "T: 4HDONE; #UPPER; 1,2")
    odra("asm", program, "-o", "p.json").ok()
    for name in (program, "p.json"):
        outcome = odra("run", name, "--limit", 99999).refused("past its last order", "DEL")
        assert outcome.out.count("DONE") <= 1


def test_a_breakpoint_stops_after_an_smo_and_on_the_first_order(odra):
    program = plan("A: NULL; SMO '1'; L: LDX 1 0; M: NULL; DEL")
    commands = "break A", "break L", "break p.plan:7", "run", "run", "run", "run"
    lines = monitor(odra, program, *commands).ok().out.splitlines()
    assert [line for line in lines if " at #" in line] == [
        "breakpoint at #56 (line 4)",
        "breakpoint at #57 (line 5)",
        "breakpoint at #61 (line 7)",
        "deleted at #62 (line 8)",
    ]


def test_a_breakpoint_on_data_draws_a_warning(odra):
    assert "is data" in monitor(odra, "series", "break TOTAL").ok().err


def test_an_address_can_be_copied_from_a_listing(odra):
    program = plan("NULL; DEL; #UPPER; #SKIP 40000; FAR: 77", "K(9); T: 66")
    labels = odra("asm", program).out.split("LABELS")[1].split()
    addresses = [labels[labels.index(name) + 1] for name in ("T", "FAR")]
    assert addresses == ["000066", "#116171"]
    shown = monitor(odra, program, *(f"examine {at} integer" for at in addresses)).ok().out
    assert [line.split()[-1] for line in shown.splitlines()[-2:]] == ["66", "77"]
    assert odra("run", program, "--start", "000070", "--json").json["orders"] == 1


def test_dropping_a_finished_programs_files_draws_a_warning(odra, image):
    program, options = plan("PERI 0 O; PERI 0 T; DEL", WRITER), ["--tape", "t.tap", "--write"]
    options += ["--disk", image]
    commands = "save s.json", "run", "restore s.json"
    assert "is dropped" in monitor(odra, program, *commands, options=options).ok().err


def test_a_written_tape_is_not_lost_by_attaching_another(odra):
    program, options = (
        plan("PERI 0 T; SUSWT; PERI 0 T; DEL", WRITER),
        ["--tape", "t.tap", "--write"],
    )
    change = "attach tape 0 u.tap --write"
    monitor(odra, program, "step", change, options=options).refused("would be lost")
    monitor(odra, program, "run", change, "run", options=options).ok()
    assert Path("t.tap").read_bytes().hex() == "03000000ba5dd00003000000"
    assert Path("u.tap").read_bytes() == Path("t.tap").read_bytes()


def test_plan_sources_are_linked_and_a_fault_names_its_file(odra):
    Path("sub.plan").write_text("#CUE SUB\n NULL\n 140 0 0\n")
    odra("run", plan("CALL 1 SUB"), "sub.plan").refused("(sub.plan, line 3)")
    odra("run", "p.plan", "p.plan").refused("named twice")
    odra("run", "p.plan", FORMATS / "program-1.json").refused("cannot be linked")


def test_cards_come_from_standard_input(odra, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"abcd\n")))
    program = plan("PERI 0 '3/0,0,4,B'; DELTY '4/B'", "B: 0")
    assert "DELETED:- ABCD" in odra("run", program, "--cards", "-").ok().out
    odra("monitor", program, "--cards", "-").refused("not free")


def test_a_seven_track_tape_survives_a_snapshot_and_is_never_rewritten(odra):
    record = bytes([0o50, 0o44, 0o44, 0o62] * 25)  # HDDR, a character a byte
    count = len(record).to_bytes(4, "little")
    Path("t.tap").write_bytes(count + record + count)
    program = plan("PERI 0 '5/0,0,1,B'; DELTY '4/B'", "B: 0")
    monitor(odra, program, "save s.json", options=["--tape", "t.tap"]).ok()
    assert "DELETED:- HDDR" in monitor(odra, None, "restore s.json", "run").ok().out
    odra("run", program, "--tape", "t.tap", "--write").refused("without --write")


def test_a_tape_that_is_attached_later_has_the_tracks_that_were_given(odra):
    count = (12).to_bytes(4, "little")
    Path("t.tap").write_bytes(count + bytes([0o50, 0o44, 0o44, 0o62] * 3) + count)
    program = plan("PERI 0 '5/0,0,1,B'; DEL", "B: 0")
    for tracks, word in ((7, "4HHDDR"), (9, "#12022044")):
        commands = "attach tape 0 t.tap", "run", f"expect B {word}"
        monitor(odra, program, *commands, options=["--tracks", tracks]).ok()


def test_one_file_is_not_written_as_two_tapes(odra):
    program = plan("PERI 0 T; PERI 1 T; DEL", WRITER)
    odra("run", program, "--tape", "t.tap", "--tape", "t.tap", "--write").refused("two tape units")
    assert not Path("t.tap").exists()


def test_a_restored_program_gets_the_devices_that_it_lacked(odra):
    program = plan("PERI 0 '0/0,0,4,B'; PERI 0 T; DELTY '4/B'", "B: 0;" + WRITER)
    monitor(odra, program, "save s.json").ok()
    Path("in.txt").write_text("ABCD")
    options = ["--restore", "s.json", "--paper-tape", "in.txt", "--tape", "t.tap", "--write"]
    assert "DELETED:- ABCD" in monitor(odra, None, "run", options=options).ok().out
    assert Path("t.tap").exists()


def test_a_failed_script_says_that_it_kept_no_tape(odra):
    program, options = plan("PERI 0 T; DEL", WRITER), ["--tape", "t.tap", "--write"]
    monitor(odra, program, "run", "expect T 0", options=options).refused("no disk or tape")


def test_ctrl_c_in_a_script_is_not_a_success(odra, monkeypatch):
    def commands():
        yield "step"
        signal.raise_signal(signal.SIGINT)
        yield "step"
        yield "expect TEXT 0"

    monkeypatch.setattr("emulator.cli.monitor._piped_lines", commands)
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    assert odra("monitor", "hello").status == 130


def test_piped_commands_may_come_from_a_windows_editor(odra, monkeypatch):
    piped = io.BytesIO(b"\xef\xbb\xbfstep\r\n# b\xb3\xb9d\r\nrun\r\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(piped, "utf-8"))
    assert "DELETED" in odra("monitor", "hello").ok().out


def test_a_line_number_that_is_taken_for_an_address_draws_a_warning(odra):
    program = plan("NULL; DEL")
    assert "`break p.plan:5`" in monitor(odra, program, "break 5").ok().err
    assert monitor(odra, program, "break 46").ok().err == ""


def test_stepping_on_from_a_mended_order_is_no_fault(odra):
    monitor(odra, plan("L: 140 0 0; DEL"), "run", "deposit L NULL", "step").ok()


@pytest.mark.parametrize("command", ["save", "export store"])
def test_the_monitor_never_writes_over_the_source(odra, command):
    monitor(odra, plan("DEL"), f"{command} p.plan --force").refused("also an input")


@pytest.mark.parametrize("command", ["run", "asm"])
def test_a_shipped_program_does_not_silently_hide_the_users_own(odra, command):
    assert odra(command, "hello").ok().err == ""
    Path("hello.plan").write_text(" DEL")
    odra(command, "hello").refused("name hello.plan")


def test_a_real_that_becomes_zero_draws_a_warning(odra):
    assert "too small" in odra("word", "--real", "4.3e-78").ok().err  # the least is 2**-257
    assert odra("word", "--real", "4.4e-78", "--real", "0,0").ok().err == ""
    assert "1.0E-90 is too small" in odra("run", plan("LFP '1.0E-90'; DEL")).ok().err
    for command in ("deposit TEXT 1E-90", "set a 1e-90"):
        assert "too small" in monitor(odra, "hello", command).ok().err


def test_a_dump_whose_lines_disagree_is_refused(odra):
    Path("d.oct").write_text("000100: 00000001 00000002 00000003\n000101: 00000007 00000003\n")
    odra("disasm", "d.oct").refused("d.oct, line 2: changes word #101, which an earlier line")
    Path("d.oct").write_text("000100: 00000001 00000002\n000101: 00000002 00000003\n")
    assert odra("disasm", "d.oct").ok().err == ""


def test_options_that_would_do_nothing_are_refused(odra):
    monitor(odra, "hello", "save s.json").ok()
    for option in (["--entry", "0"], ["--store", "64K"], ["--date", "1986-01-02"]):
        outcome = monitor(odra, None, "step", options=["--restore", "s.json", *option])
        assert (outcome.status, f"{option[0]}: s.json goes on" in outcome.err) == (2, True)
    assert monitor(odra, None, "load hello", options=["--entry", "1"]).status == 2
