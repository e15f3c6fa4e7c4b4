"""What the host does to a real process: code pages, closed streams, loops of links, no memory."""

import os
import subprocess
import sys

import pytest

from tests.benchmarks.harness import command


@pytest.mark.parametrize("code_page", ["cp1250", "ascii"])
def test_a_pipe_gets_utf_8_whatever_the_code_page(code_page):
    environment = os.environ | {"PYTHONIOENCODING": code_page}
    done = subprocess.run(command("odra", "word", "76777677"), capture_output=True, env=environment)
    assert (done.returncode, done.stderr) == (0, b"")
    assert "↑←↑←" in done.stdout.decode("utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="only POSIX can start with a closed stream")
@pytest.mark.parametrize(
    ("closed", "status", "said"), [(0, 0, b""), (1, 1, b"standard output is closed"), (2, 0, b"")]
)
def test_a_closed_stream_gives_no_traceback(closed, status, said):
    line = command("odra", "run", "hello", "--cards", "-")
    streams = {"stdin": subprocess.DEVNULL, "capture_output": True}
    done = subprocess.run(line, preexec_fn=lambda: os.close(closed), **streams)
    assert done.returncode == status
    assert said in done.stderr
    assert b"Traceback" not in done.stderr + done.stdout


def test_running_out_of_memory_gives_a_message(odra, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr("emulator.cli.tape.read_tape", exhausted)
    odra("tape", "ls", "reel.tap").refused("out of memory")


@pytest.mark.parametrize(
    "line",
    [
        "odra run loop.f",
        "odra compile loop.f",
        "odra run hello --printer loop.f",
        "odra run hello --tape loop.f --write",
        "odra asm hello -o loop.f/out",
        "odra disk create loop.f",
        "sigma1 build new.img loop.f",
    ],
)
def test_a_loop_of_links_gives_a_message(line, odra, sigma1, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loop.f").symlink_to("loop.f")
    program, *arguments = line.split()
    {"odra": odra, "sigma1": sigma1}[program](*arguments).refused("loop.f")
    assert [path.is_symlink() for path in tmp_path.iterdir()] == [True]


def test_files_nested_too_deeply_give_a_message(sigma1, demo_image, tmp_path):
    nest = "[" * 5000 + "]" * 5000
    (tmp_path / "plan.toml").write_text(f"connections = {nest}")
    sigma1("network", demo_image, tmp_path / "plan.toml").refused("plan.toml", "nested too deeply")
    (tmp_path / "area.geojson").write_text(nest * 50)
    route = "route", demo_image, "Zakopane", "Nowy Targ", "--frequency", 5800
    sigma1(*route, "--avoid", tmp_path / "area.geojson").refused("area.geojson", "not GeoJSON")
