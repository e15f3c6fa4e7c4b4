"""Changing from the interpreted loop to the compiled one."""

import os
import signal
import subprocess
import sys
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emulator import Processor
from emulator.monitor.machine import Machine
from emulator.plan.loading import read_program
from emulator.processor import changeover
from emulator.processor.changeover import run_compiled, run_interpreted
from tests.emulator.machines import order
from tests.support import ROOT

NEVER = 10**9


class ChangingAfter:
    """In place of the clock's choice: so many orders are interpreted, and the rest compiled."""

    def __init__(self, orders):
        self.left = orders

    def run(self, cpu, store, count, *traps):
        before = cpu.orders
        if self.left:
            run_interpreted(cpu, store, min(count, self.left), *traps)
            self.left -= cpu.orders - before
        else:
            run_compiled(cpu, store, count, *traps)


def outcome(work, moment):
    with patch("emulator.processor.processor._changeover", ChangingAfter(moment)):
        return work()


@given(st.integers(0, 2**32), st.integers(0, 300), st.booleans(), st.booleans(), st.booleans())
def test_the_moment_alters_nothing_in_random_code(seed, moment, wide, relative, trapping):
    random = np.random.default_rng(seed)
    words = random.integers(0, 2**24, 32768, np.int32)
    words[(words >> 14) & 0o177 >= 0o140] &= ~(0o040 << 14)  # fewer orders for the Executive
    starts = random.integers(0, 32768, 12).tolist()
    traps = {"breakpoints": range(0, 32768, 97), "watchpoints": [3]} if trapping else {}

    def work():
        processor, seen = Processor(store=words.copy()), []
        processor.extended_addressing, processor.extended_branching = wide, relative
        for processor.pc in starts:
            seen += processor.run(40, **traps), processor.state, processor.in_hand
        return seen, processor.store.tobytes()

    assert outcome(work, moment) == outcome(work, NEVER) == outcome(work, 0)


COMMANDS = st.tuples(st.sampled_from(["run", "back", "history"]), st.integers(1, 300))


@settings(max_examples=25)
@given(
    st.sampled_from(["primes", "series"]),
    st.lists(COMMANDS, max_size=5),
    st.integers(0, 600),
    st.sets(st.integers(0, 7), max_size=1),
)
def test_the_moment_alters_nothing_in_the_monitor(name, commands, moment, watched):
    def work():
        machine = Machine(read_program(name))
        seen = [machine.run(400)]
        machine.watchpoints = watched
        for command, count in commands:
            if command == "history":
                seen.append([step.explanation() for step in machine.history(count % 8)])
            else:
                seen.append(getattr(machine, command)(count))
        printed = machine.printer, machine.console, machine.executive.clock
        return seen, machine.registers(), machine.processor.store.tobytes(), printed

    assert outcome(work, moment) == outcome(work, NEVER)


def libraries_after(code, **environment):
    script = f"import sys, emulator; {code}; print(*{{'numba', 'llvmlite'}} & set(sys.modules))"
    line = [sys.executable, "-c", script]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, env=os.environ | environment)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout.split()


def test_a_short_run_needs_no_compiler_even_with_an_empty_cache(tmp_path):
    assert libraries_after("emulator.Processor().run(500)", NUMBA_CACHE_DIR=str(tmp_path)) == []


def test_a_long_run_loads_the_cached_loop_without_numba():
    outcome(Processor().step, 0)  # which fills the cache
    assert libraries_after("emulator.Processor().run(50_000_000)") == [b"llvmlite"]


def test_a_run_that_goes_on_long_enough_is_compiled_even_with_an_empty_cache(monkeypatch):
    chooser = changeover.Changeover()
    monkeypatch.setattr("emulator.processor.processor._changeover", chooser)
    monkeypatch.setattr(changeover._NATIVE, "is_compiled", lambda *_: False)
    monkeypatch.setattr(changeover, "LOAD_AFTER_SECONDS", 0)
    monkeypatch.setattr(changeover, "COMPILE_AFTER_SECONDS", NEVER)
    Processor().run(100)
    assert not chooser.is_compiled
    monkeypatch.setattr(changeover, "COMPILE_AFTER_SECONDS", 0)
    Processor().run(100)
    assert chooser.is_compiled


@pytest.mark.parametrize("moment", [100, 1000, 5600])
def test_ctrl_c_in_the_interpreter_waits_for_the_end_of_an_order(moment, monkeypatch):
    class Pressing(list):
        """A store that sends Ctrl-C once a chosen order has written its result."""

        def __setitem__(self, address, word):
            super().__setitem__(address, word)
            if word == moment:
                signal.raise_signal(signal.SIGINT)

    words, processor = Pressing([0] * 8 + [order(0o101, 1, 1)] * 32760), Processor()
    processor.pc = 8
    monkeypatch.setattr("emulator.processor.processor._changeover", changeover.Changeover())
    monkeypatch.setattr(changeover, "LOAD_AFTER_SECONDS", NEVER)
    monkeypatch.setattr(changeover.loop, "pointer_to", lambda _: words)
    with pytest.raises(KeyboardInterrupt):
        processor.run(20_000)
    assert words[1] == processor.orders == processor.pc - 8


@pytest.mark.parametrize("lacking", ["numba.core.registry", "llvmlite.binding"])
def test_a_run_goes_on_in_the_interpreter_if_compiling_fails(lacking, tmp_path):
    script = f"""
import sys
sys.modules[{lacking!r}] = None
import emulator
from emulator.processor import changeover
changeover.LOAD_AFTER_SECONDS = changeover.COMPILE_AFTER_SECONDS = 0
print(emulator.Processor().run(20_000).orders)
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    line = [sys.executable, "-c", script]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stdout) == (0, "20000\n")
    assert done.stderr.count("the run goes on, but slowly") == 1
