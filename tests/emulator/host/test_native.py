"""Native loops, and their cache."""

import math
import os
import subprocess
import sys
import threading
from collections import namedtuple
from typing import NamedTuple

import numpy as np
import pytest

from emulator import OdraError
from emulator.host.native import cache
from emulator.host.native.loops import NativeLoop
from tests.support import ROOT

SOURCE = """
import math
from emulator.host.native.loops import NativeLoop
from emulator.words import word

def part(angle):
    return math.cos(angle) + word.WORD_BITS

def whole(angle):
    return part(angle) + 100

loop = NativeLoop(whole, "a sum")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "odra1305"


@pytest.fixture
def fresh(tmp_path):
    """Gives the loop as a new process would find it."""

    def load(source=SOURCE):
        (tmp_path / "sums.py").write_text(source)
        names = {"__name__": "sums"}
        exec(compile(source, tmp_path / "sums.py", "exec"), names)
        return names["loop"]

    return load


class Grid(NamedTuple):
    values: np.ndarray
    origin: tuple[int, int]


def _scale(grid, factor, negate, out):
    row, column = grid.origin
    for i in range(len(out)):
        out[i] = grid.values[row, column + i] * (-factor if negate else factor)
    return grid.values.shape[1], math.hypot(3.0, 4.0), negate


def test_arrays_tuples_and_numbers_go_in_and_come_out():
    values, out = np.arange(12, dtype=np.float32).reshape(3, 4), np.zeros(4)
    loop = NativeLoop(_scale, "a test")
    assert loop(Grid(values, (1, np.int32(2))), 0.5, True, out[::2]) == (4, 5.0, True)
    assert out.tolist() == [-3, 0, -3.5, 0]
    with pytest.raises(TypeError, match="cannot take a str"):
        loop("grid")


def _wait_for_flag(flags, most):
    flags[0] = 1
    while most > 0 and flags[1 + flags[2]] == 0:
        flags[3 + flags[2]] = most  # this may be any flag, so all are read again
        most -= 1
    return most


def test_other_threads_run_during_a_call():
    flags = np.zeros(4, np.int64)

    def answer():
        while not flags[0]:
            pass
        flags[1] = 1

    loop = NativeLoop(_wait_for_flag, "a test")
    loop(flags.copy(), 0)
    threading.Thread(target=answer, daemon=True).start()
    assert loop(flags, 10**10) > 0


def test_the_cache_serves_only_the_same_source_constants_versions_and_processor(fresh, monkeypatch):
    assert not fresh().is_compiled(0.0)
    assert fresh()(0.0) == 125
    assert fresh().is_compiled(0.0)
    assert not fresh().is_compiled(0)
    assert not fresh(SOURCE.replace("cos", "sin")).is_compiled(0.0)
    for name, value in [
        ("emulator.words.word.WORD_BITS", 25),
        ("llvmlite.__version__", "0.1"),
        ("emulator.host.native.cache.host_processor", lambda: ("odra", "1305", "")),
    ]:
        with monkeypatch.context() as changed:
            changed.setattr(name, value)
            assert not fresh().is_compiled(0.0), name


def _first_field(pair):
    return pair.first


def test_a_tuple_whose_fields_change_places_does_not_get_the_old_code():
    """The class may be in a file that the loop's own source never names."""
    for fields in (["first", "second"], ["second", "first"]):
        pair = namedtuple("Pair", fields)(first=1, second=2)
        assert NativeLoop(_first_field, "a test")(pair) == 1


def test_a_file_that_changes_after_its_import_does_not_get_the_old_code(fresh):
    old, new = fresh(), fresh(SOURCE.replace("100", "200"))
    assert (old(0.0), new(0.0)) == (125, 225)


def test_a_damaged_or_foreign_file_is_compiled_again(fresh, folder):
    fresh()(0.0)
    (file,) = folder.iterdir()
    good = file.read_bytes()
    cache.write("another", cache.read(file.name))
    foreign = (folder / "another").read_bytes()
    for bad in (b"", good[:-1], good[:200] + bytes([good[200] ^ 1]) + good[201:], foreign):
        file.write_bytes(bad)
        assert not fresh().is_compiled(0.0)
    assert fresh()(0.0) == 125
    assert fresh().is_compiled(0.0)


def test_an_unwritable_cache_is_reported_and_the_loop_still_runs(fresh, folder, caplog):
    folder.parent.write_text("a file, where the folder should be")
    assert fresh()(0.0) == 125
    assert "cannot be written" in caplog.text


def test_two_processes_may_fill_it_at_once_and_a_third_needs_no_numba(tmp_path, folder):
    script = tmp_path / "sums.py"
    script.write_text(SOURCE + "import sys; print(loop(0.0), 'numba' in sys.modules)")

    def start():
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen([sys.executable, script], env=environment, text=True, **pipes)

    said = "compiling a sum; later runs skip this\n"
    outcomes = {process.communicate() for process in [start(), start()]}
    assert outcomes - {("125.0 False\n", "")} == {("125.0 True\n", said)}
    assert start().communicate() == ("125.0 False\n", "")
    assert len(list(folder.iterdir())) == 1


def test_numbas_switches_for_debugging_do_not_affect_a_loop(fresh, folder, monkeypatch):
    import numba

    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    monkeypatch.setattr(numba.config, "DEBUG_JIT", 1)  # it compiles a printf into every statement
    assert fresh()(0.0) == 125
    assert numba.config.DISABLE_JIT == 1
    (file,) = folder.iterdir()
    assert b"DEBUGJIT" not in file.read_bytes()


ENDS_WHILE_COMPILING = """
import logging, threading
import sums

started = threading.Event()
logging.getLogger("emulator.host.native.loops").addFilter(lambda record: started.set())
threading.Thread(target=sums.loop, args=[0.0], daemon=True).start()
started.wait()
"""


def test_a_process_ends_only_when_its_background_compiling_has(fresh, tmp_path):
    loop = fresh()
    assert not loop.is_compiled(0.0)
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", ENDS_WHILE_COMPILING]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, timeout=120)
    assert loop.is_compiled(0.0)


@pytest.mark.parametrize("open_to_others", ["folder", "file"])
def test_code_that_others_could_have_written_is_not_loaded(open_to_others, fresh, folder):
    fresh()(0.0)
    (file,) = folder.iterdir()
    fresh(SOURCE.replace("100", "900"))(0.0)
    (planted,) = set(folder.iterdir()) - {file}
    cache.write(file.name, cache.read(planted.name))
    assert fresh()(0.0) == 925  # so the planted code would run, if it were trusted
    (folder if open_to_others == "folder" else file).chmod(0o777)
    assert fresh()(0.0) == 125
    assert fresh().is_compiled(0.0)
    assert planted.exists() == (open_to_others == "file")


def test_another_users_cache_is_neither_read_nor_changed(fresh, folder, monkeypatch, caplog):
    fresh()(0.0)
    before = {file: file.stat().st_ino for file in folder.iterdir()}
    monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    assert not fresh().is_compiled(0.0)
    assert fresh()(0.0) == 125
    assert "is not yours" in caplog.text
    assert {file: file.stat().st_ino for file in folder.iterdir()} == before


def test_a_numba_that_lacks_a_name_gives_a_message(fresh, monkeypatch):
    monkeypatch.delattr("numba.extending.overload")
    with pytest.raises(OdraError, match=r"could not compile a sum \(AttributeError.*install"):
        fresh()(0.0)
