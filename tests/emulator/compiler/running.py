"""Compiling and running small FORTRAN programs, for the compiler's tests."""

import re
import textwrap

from emulator.compiler.driver import Options, Source, compile_program
from emulator.executive.executive import Executive
from emulator.monitor.machine import Machine
from emulator.processor.stops import ENDINGS
from emulator.words.word import DEFAULT_STORE_WORDS, MAX_STORE_WORDS


def cards(text):
    """Statements in their card columns. `10 X = 1` has a label, and `& X` continues a line."""
    lines = []
    for line in textwrap.dedent(text).strip("\n").split("\n"):
        label, mark, rest = re.fullmatch(r"(?:(\d+) )?(&?)(.*)", line).groups()
        lines.append(f"{label or '':>5}{mark or ' '}{rest}")
    return "\n".join(lines) + "\n"


def compiled(text, **options):
    return compile_program([Source("x.f", cards(text))], Options(**options))


def run_program(program, limit=20_000_000):
    """The lines that it prints, and how it stopped."""
    words = MAX_STORE_WORDS if program.end > DEFAULT_STORE_WORDS else DEFAULT_STORE_WORDS
    machine = Machine(program, Executive(store_words=words), reversible=False)
    stop = machine.run(limit)
    return machine.printer, stop


def printed(text, **options):
    """What a program prints, with one blank between words and ` / ` between lines."""
    result = compiled(text, **options)
    assert [str(warning) for warning in result.warnings] == []
    lines, stop = run_program(result.program)
    assert stop.reason in ENDINGS, stop
    return " / ".join(" ".join(line.split()) for line in lines)
