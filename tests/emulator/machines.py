"""Small machine-code programs for tests."""

from emulator import Executive
from emulator.executive.peripherals import Peripherals
from emulator.monitor.machine import Machine
from emulator.plan.assembler import assemble


def order(f, x=0, n=0, m=0):
    """An order's word, made without the assembler."""
    return x << 21 | f << 14 | m << 12 | n


def source(code, lower=""):
    """PLAN from lines that `;` separates. A label ends in a colon."""
    data, orders = (text.replace(";", "\n ") for text in (lower, code))
    return f"#LOWER\n {data}\n#PROGRAM TEST\n {orders}\n#END\n"


def machine(code, lower="", executive=None, **peripherals):
    return Machine(
        assemble(source(code, lower)), executive or Executive(), Peripherals(**peripherals)
    )


def words(machine, label, count=1):
    start = machine.program.symbols[label]
    return machine.processor.store[start : start + count].tolist()


def expected_lines(text):
    """What a shipped program says that it will print or type."""
    return [line[10:] for line in text.splitlines() if line.startswith("# Expect: ")]
