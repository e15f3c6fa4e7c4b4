"""A run's outputs: one writer at a time, all or none, nothing lost, and within the limit."""

import errno
import io
import itertools
import os
import shutil
import sys
from pathlib import Path

import pytest

from emulator import Executive, OdraError
from emulator.executive import limits
from emulator.media import tape
from emulator.media.image import ImageFile
from emulator.monitor.attachments import Attachments
from emulator.monitor.session import Session
from tests.disks import contents
from tests.emulator.machines import source
from tests.support import be24

APPEND = "1 READ (3, END=2) N", "GO TO 1", "2 WRITE (3) 7"
EVERY_DEVICE = (
    "WRITE (3) 1",
    "WRITE (4) 2",
    "WRITE (7) 3",
    "PRINT *, 4",
    "PUNCH 1",
    "1 FORMAT ('A')",
)
CHANNELS = "USE 3 = MT0", "USE 4 = MT1", "CREATE 7 = ED0(LOG)"
TAPE_WRITERS = [
    ["tape", "put", "t.tap", "words.bin"],
    ["run", "p.f", "--tape", "t.tap", "--write"],
    ["monitor", "p.f", "-cattach tape 0 t.tap --write"],
    ["convert", "words.bin", "t.tap", "--from", "be24", "--to", "tap", "--force"],
    ["run", "hello", "--printer", "t.tap", "--force"],
    ["disk", "create", "t.tap", "--force"],
]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"")))
    Path("words.bin").write_bytes(be24([0o76543210, 0o70123456]))


def fortran(*statements, channels=CHANNELS):
    lines = ["PROGRAM (P)", *channels, "END", "MASTER P", *statements, "END"]
    Path("p.f").write_text(
        "".join(f"{s[0]:6}{s[2:]}\n" if s[0].isdigit() else f"      {s}\n" for s in lines)
    )
    return "p.f"


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def appending(attachments):
    """A session that has run a program, and is yet to keep its tape."""
    session = Session(attachments, lambda line: None)
    session.load([Path(fortran(*APPEND))])
    session.execute("run")
    return session


def attached():
    return Attachments(tapes={0: (Path("t.tap"), True)})


@pytest.mark.parametrize("writer", TAPE_WRITERS, ids=" ".join)
def test_a_tape_has_one_writer_even_after_it_is_replaced(odra, writer):
    odra(*TAPE_WRITERS[0]).ok()
    with attached() as attachments:
        session = appending(attachments)
        odra(*writer).refused("t.tap: another program is writing")
        session.close()
        odra(*writer).refused("t.tap: another program is writing")
        assert len(tape.read_tape("t.tap").records) == 2
    odra(*writer).ok()


def test_a_tape_that_appears_meanwhile_is_not_replaced(odra):
    with attached() as attachments:
        session = appending(attachments)
        odra(*TAPE_WRITERS[0]).ok()
        before = folder()
        with pytest.raises(OdraError, match="has changed since"):
            session.close()
    assert folder() == before


def test_a_snapshots_tape_does_not_replace_a_later_one(odra):
    odra(*TAPE_WRITERS[0]).ok()
    options = "--tape", "t.tap", "--write"
    odra("monitor", fortran(*APPEND), *options, "-csave s.json").ok()
    odra(*TAPE_WRITERS[0]).ok()
    odra("monitor", "--restore", "s.json", *options, "-crun").refused("has changed since")
    odra("monitor", "--restore", "s.json", "--tape", "new.tap", "--write", "-crun").ok()


def test_a_tape_is_free_once_another_takes_its_unit(odra):
    odra(*TAPE_WRITERS[0]).ok()
    with attached() as attachments:
        Session(attachments, print).execute("attach tape 0 other.tap --write")
        odra(*TAPE_WRITERS[0]).ok()


def test_only_files_that_are_open_for_writing_are_locked(odra, image, monkeypatch):
    """NFS refuses any other."""
    fcntl, modes = pytest.importorskip("fcntl"), set()
    monkeypatch.setattr(
        fcntl, "flock", lambda file, _: modes.add(fcntl.fcntl(file, fcntl.F_GETFL) & os.O_ACCMODE)
    )
    fortran(*APPEND)
    for writer in [*TAPE_WRITERS, ["disk", "put", image, "words.bin", "--name", "A"]]:
        odra(*writer).ok()
    assert modes == {os.O_RDWR}


@pytest.mark.parametrize("writer", TAPE_WRITERS, ids=" ".join)
def test_a_read_only_tape_is_never_changed(odra, writer):
    fortran(*APPEND)
    odra(*TAPE_WRITERS[0]).ok()
    Path("t.tap").chmod(0o444)
    before = folder()
    odra(*writer).refused("read-only")
    assert folder() == before


@pytest.mark.filterwarnings("ignore:.*older catalogue copy is incomplete")
@pytest.mark.parametrize(
    "command", [["run", "--printer", "paper.txt", "--force"], ["monitor", "-crun"]], ids=" ".join
)
def test_all_the_outputs_or_none_whichever_step_fails(odra, tiny, command):
    odra("tape", "put", "old.tap", "words.bin").ok()
    Path("paper.txt").write_text("OLD\n")
    options = fortran(*EVERY_DEVICE), "--disk", tiny, "--tape", "old.tap", "--tape", "new.tap"
    steps = (Path, "write_bytes"), (Path, "replace"), (shutil, "copy2"), (ImageFile, "write")
    before = folder() | {tiny.name: {}}
    for failing in itertools.count():
        calls = itertools.count()

        def or_failing(real, calls=calls, failing=failing):
            def call(*arguments):
                if next(calls) == failing:
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
                return real(*arguments)

            return call

        with pytest.MonkeyPatch.context() as patch:
            for owner, name in steps:
                patch.setattr(owner, name, or_failing(getattr(owner, name)))
            outcome = odra(*command, *options, "--write")
        if outcome.status == 0:
            break
        outcome.refused("no space left")
        assert folder() | {tiny.name: contents(tiny)} == before
    assert failing >= 8
    assert folder().keys() - before.keys() == {"new.tap", "punched-cards.txt"}
    assert (contents(tiny), folder()["old.tap"] != before["old.tap"]) == (
        {("LOG", 1): [3, 0]},
        True,
    )


@pytest.mark.parametrize(
    "command",
    [
        ["run", "--printer", "inc.f", "--force"],
        ["run", "--punch-cards", "inc.f", "--force"],
        ["run", "--punch-tape", "inc.f", "--force"],
        ["monitor", "-cexport printer inc.f --force"],
        ["monitor", "-csave inc.f --force"],
        ["monitor", "--script", "script.txt"],
    ],
    ids=" ".join,
)
def test_no_output_replaces_an_included_file_or_a_script(odra, command):
    Path("inc.f").write_text("      PRINT *, 1\n")
    Path("script.txt").write_text("export printer script.txt --force\n")
    program, before = fortran("INCLUDE 'inc.f'"), folder()
    odra(*command, program).refused("is also an input")
    assert folder() == before


def test_what_is_not_read_back_gets_a_new_file_which_is_named(odra):
    program = fortran("WRITE (3, 1) 12", "PUNCH 1, 5", "1 FORMAT (1X, I3)", channels=())
    Path("channel-3.txt").write_text("MINE")
    outcome = odra("run", program, "--json")
    assert outcome.json["new_files"] == ["punched-cards.txt", "channel-3-2.txt"]
    assert "channel-3-2.txt" in outcome.err
    assert [folder()[name] for name in ("channel-3.txt", *outcome.json["new_files"])] == [
        b"MINE",
        b"   5\n",
        b"  12\n",
    ]
    named = odra("run", program, "--punch-cards", "channel-3-3.txt", "--json")
    assert named.json["new_files"] == ["channel-3-4.txt"]
    out = odra("monitor", program, "-crun", "-cexport cards mine.txt").ok().out
    assert ("channel-3-5.txt" in out, "punched-cards" in out) == (True, False)


def test_after_a_fault_text_is_kept_and_a_work_tape_is_not(odra):
    odra("run", fortran("WRITE (8, *) 1", "WRITE (9) 1", "X = SQRT(-1.0)")).refused("channel-8.txt")
    assert folder().keys() == {"p.f", "words.bin", "channel-8.txt"}


@pytest.mark.parametrize(("limit", "most"), [("MOST_RECORDS", 50), ("MOST_CHARACTERS", 400)])
@pytest.mark.parametrize(
    "loop",
    [
        "PRINT *, 1",
        "PUNCH *, 1",
        "WRITE (8, *) 1",
        "WRITE (3) 1",
        "WRITE (7) 1",
        "WRITE (10 + MOD(N, 20)) 1",
        "PERI 0 '1/0,0,4,B'",
        "PERI 0 '2/0,0,4,B'",
        "PERI 0 '4/0,0,4,B'",
        "PERI 0 '5/1,0,1,B'",
    ],
)
def test_one_limit_for_every_device_and_language(odra, tiny, monkeypatch, loop, limit, most):
    monkeypatch.setattr(limits, limit, most)
    Path("p.plan").write_text(source(f"L: {loop}; BRN L", "B: 4HABCD"))
    fortran("1 N = N + 1", loop, "GO TO 1", channels=(*CHANNELS, "OUTPUT 8 = TP0"))
    options = "--disk", tiny, "--tape", "t.tap", "--write", "--printer", "paper.txt"
    before = folder()
    outcome = odra("run", "p.plan" if "PERI" in loop else "p.f", *options, "--limit", 20_000)
    outcome.refused("output limit", "is full", f" {most} ")
    assert folder() == before


def test_the_limit_holds_for_the_console_and_for_python(odra, monkeypatch):
    monkeypatch.setattr(limits, "MOST_RECORDS", 50)
    odra("run", fortran("1 PAUSE", "GO TO 1"), "--limit", 20_000).refused("the console is full")
    with pytest.raises(OdraError, match="the line printer is full"):
        Executive().run(lambda job: job.print("\n" * 50))


def test_files_that_outgrow_the_disk_stop_the_program_at_once(odra, tiny):
    loop = "1 CALL CREATEFILE(1, 'A', -1, 1)", "K = 5000", "CALL PUTPART(1, K, X, X)", "GO TO 1"
    odra("run", fortran(*loop), "--disk", tiny, "--write").refused("longer than the disk")


@pytest.mark.parametrize(("limit", "most"), [("MAX_TAPE_ITEMS", 3), ("MAX_DUMP_BYTES", 30)])
def test_no_tape_is_written_that_would_not_be_read(odra, monkeypatch, limit, most):
    monkeypatch.setattr(tape, limit, most)
    odra(*TAPE_WRITERS[0]).ok()
    odra(*TAPE_WRITERS[0]).refused("a tape image holds up to")


def test_a_ragged_record_does_not_put_later_words_out_of_step(odra):
    tape.write_tape("t.tap", [tape.Record(b"\xf1\xf2\xf3\xf4"), tape.Record(b"\xf5\xf6\xf7")])
    odra("tape", "get", "t.tap", "-o", "out.bin").refused("--record")
    odra("tape", "get", "t.tap", "-o", "out.bin", "--record", 1).ok()
    assert Path("out.bin").read_bytes() == b"\xf1\xf2\xf3\xf4"
