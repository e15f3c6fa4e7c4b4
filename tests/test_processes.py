"""What only a real process shows: its imports, its pipes and its code page."""

import os
import subprocess
import sys

import pytest

from emulator import Disk
from tests.benchmarks.harness import command

HEAVY = {"numba", "rasterio", "matplotlib", "pyproj", "scipy", "shapely", "fastapi", "pooch"}


def imports_of(line):
    line = [sys.executable, "-X", "importtime", *line[1:]]
    log = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    return {row.rpartition("|")[2].strip().partition(".")[0] for row in log.splitlines()}


def test_everyday_commands_import_nothing_heavy(demo_image):
    for line in (("odra", "disk", "ls", demo_image), ("sigma1", "height", demo_image, 50, 20)):
        imported = imports_of(command(*line))
        assert "numpy" in imported
        assert not imported & HEAVY


@pytest.mark.parametrize("package", ["emulator", "sigma1"])
def test_ctrl_c_while_the_libraries_load_prints_no_traceback(package):
    script = f"""
import sys

def interrupt(event, details):
    if event == "import" and details[0] == "numpy":
        raise KeyboardInterrupt

sys.addaudithook(interrupt)
from {package}.cli import main
main(["--help"])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")


def test_a_closed_pipe_prints_no_traceback(image):
    with Disk(image, write=True) as disk, disk.transaction():
        for generation in range(2000):
            disk.put("A", [], generation)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command("odra", "disk", "ls", image, "--json"), **pipes) as process:
        assert process.stdout.read(1) == b"["
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize("code_page", ["cp852", "ascii"])
def test_output_survives_a_code_page(demo_image, code_page):
    environment = os.environ | {"PYTHONIOENCODING": code_page}
    done = subprocess.run(
        command("sigma1", "info", demo_image), capture_output=True, env=environment
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"SOUTH POLAND" in done.stdout
