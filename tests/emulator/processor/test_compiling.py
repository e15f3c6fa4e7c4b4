"""The compiled loop's cache."""

import inspect
import subprocess
import sys

import pytest

from emulator import Processor
from emulator.processor import native, table
from emulator.processor.orders import shifts
from emulator.words import floating
from tests.support import ROOT


def python(code):
    return subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)


def test_only_running_needs_numba():
    done = python(
        "import sys, emulator, emulator.monitor.session; emulator.Processor();"
        "sys.exit('numba' in sys.modules)"
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_a_later_process_does_not_compile():
    Processor().step()
    done = python("import emulator; emulator.Processor().step()")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("module", [floating, shifts, table], ids=lambda module: module.__name__)
def test_a_change_in_any_source_changes_the_caches_name(module, monkeypatch):
    assert native.source_digest() in compiler.compiled_loop().py_func.__qualname__
    before, real = native.source_digest(), inspect.getsource
    monkeypatch.setattr(inspect, "getsource", lambda found: real(found) + "#" * (found is module))
    assert native.source_digest() != before
