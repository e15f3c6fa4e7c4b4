"""Outputs that could be lost, or take an input's place, when a run does not go as planned."""

from pathlib import Path

import pytest

from emulator import Executive, OdraError


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def source(*lines):
    return "".join(f"      {line}\n" for line in lines)


def saved(name, *lines):
    Path(name).write_text(source(*lines))
    return name


@pytest.mark.parametrize(("write", "why"), [(["--write"], "has records"), ([], "read-only")])
def test_a_tape_is_not_left_stale_while_its_records_go_elsewhere(odra, write, why):
    program = saved("w.f", "WRITE (3) 1", "END")
    odra("run", program, "--tape", "x.tap", "--write").ok()
    odra("run", program, "--tape", "x.tap", *write).refused("x.tap", why, "MT0")
    assert sorted(path.name for path in Path().iterdir()) == ["w.f", "x.tap"]


def test_a_read_only_tape_may_be_copied_to_a_new_one(odra):
    odra("run", saved("w.f", "WRITE (3) 7", "END"), "--tape", "in.tap", "--write").ok()
    Path("in.tap").chmod(0o444)
    program = saved("c.f", "READ (3) I", "WRITE (4) I", "END")
    odra("run", program, "--tape", "in.tap", "--tape", "out.tap", "--write").ok()
    assert Path("out.tap").read_bytes() == Path("in.tap").read_bytes()


def test_no_tape_is_kept_if_the_json_cannot_be_printed(odra, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("emulator.cli.run.print_json", full)
    program = saved("w.f", "WRITE (3) 7", "END")
    odra("run", program, "--tape", "x.tap", "--write", "--json").refused("no space")
    assert not Path("x.tap").exists()


def test_a_read_only_folder_does_not_hide_the_programs_fault(odra, monkeypatch):
    program = saved("f.f", "WRITE (3, '(I3)') 7", "I = 0", "J = 1/I", "END")
    monkeypatch.setattr("os.access", lambda path, mode: path != ".")
    odra("run", program).refused("current folder", "channel-3.txt", "division by zero")


def test_decode_does_not_replace_an_included_file(odra):
    saved("d.f", "INTEGER I")
    program = saved("m.f", "INCLUDE 'd.f'", "WRITE (3) I", "END")
    odra("run", program, "--tape", "x.tap", "--write").ok()
    line = "decode", program, "x.tap", "--line", 2, "--format", "csv", "-o", "d.f", "--force"
    odra(*line).refused("d.f", "also an input")
    assert Path("d.f").read_text() == source("INTEGER I")


def test_a_failed_call_keeps_the_output_of_earlier_ones():
    executive = Executive()
    with executive.job("TEST") as job:
        code = job.compile(
            source("SUBROUTINE S", "WRITE (3, '(I2)') 7", "END", "SUBROUTINE T", "STOP", "END")
        )
        code.call("S")
        with pytest.raises(OdraError):
            code.call("T")
    assert executive.outputs == {"channel-3.txt": b" 7\n"}
