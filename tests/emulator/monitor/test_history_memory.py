"""The history's limit also counts the files and tapes that it keeps for stepping back."""

import pytest

from emulator import create_disk
from emulator.compiler.driver import Options, Source, compile_program
from emulator.executive.executive import Executive
from emulator.monitor.machine import Machine
from emulator.plan.assembler import assemble

REOPENING = """\
#LOWER
NEW   6/#300,0,0,0,12HBIG         ,-1
FAR   6/1,0,1,NEW,400
SHUT  6/#400,0
OLD   6/#100,0,0,0,12HBIG         ,-1
#PROGRAM
      PERI 0 NEW
      PERI 0 FAR
LOOP  PERI 0 SHUT
      PERI 0 OLD
      BRN LOOP
"""
REWRITING = """\
      PROGRAM (A)
      USE 3 = {device}
      END
      MASTER A
      DIMENSION X(10000)
      X(1) = 1
    1 WRITE (3) X
      REWIND 3
      GO TO 1
      END
      FINISH
"""


def rewriting(device):
    return compile_program([Source("a.f", REWRITING.format(device=device))], Options()).program


@pytest.mark.parametrize("device", ["PERI", "MT0", "ED0(BIG)"])
def test_a_loop_over_a_large_file_is_soon_forgotten(tmp_path, device):
    program = assemble(REOPENING) if device == "PERI" else rewriting(device)
    create_disk(tmp_path / "a.img", "eds8")
    with Executive(tmp_path / "a.img", write=True) as executive:
        machine = Machine(program, executive, history_words=45_000)
        assert machine.run(600).orders == 600
        # Each turn of the loop drops 20,000 words or more, so no more than three turns fit.
        assert 0 < machine.orders_kept < 100
        assert machine.back(1) == 1
