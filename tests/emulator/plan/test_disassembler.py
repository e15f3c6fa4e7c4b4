"""Words to PLAN and back."""

import random

import pytest

from emulator.plan.assembler import assemble
from emulator.plan.disassembler import disassemble, disassemble_word
from emulator.plan.loading import read_program
from emulator.plan.program import Program
from emulator.plan.shipped import MACHINE_PROGRAMS


@pytest.mark.parametrize(
    ("word", "text"),
    [
        (0o40011000, "LDX 4 #1000(1)"),
        (0o44400003, "SLC 4 3"),
        (0o44446003, "111 4 3075"),
        (0o13000202, "BUX 1 #202"),
        (0o27045753, "DEL 2HOK"),
        (0o77777777, "177 7 #7777(3)"),
    ],
)
def test_one_word(word, text):
    assert disassemble_word(word) == text


@pytest.mark.parametrize("extended", [False, True])
def test_every_x_f_and_m_assembles_back(extended):
    draw = random.Random(extended)
    words = [
        top << 12 | n
        for top in range(4096)
        for n in (draw.choice([0, 7, 4095]), draw.randrange(4096))
    ]
    program = Program(dict(enumerate(words)), extended_branching=extended)
    assert assemble("\n".join(disassemble(program))).words == program.words


def test_every_pair_of_letters_assembles_back():
    program = Program({n: 0o07040000 | n for n in range(4096)})
    assert assemble("\n".join(disassemble(program))).words == program.words


@pytest.mark.parametrize("name", MACHINE_PROGRAMS.names)
def test_a_program_keeps_its_words_entries_and_name(name):
    program = read_program(name)
    again = assemble("\n".join(disassemble(program)))
    assert (again.words, again.entries, again.name) == (
        program.words,
        program.entries,
        program.name,
    )


@pytest.mark.parametrize("label", ["SUM", "X1", "E5", "ABCDEFLDX", "A_LONG_LABEL", "H"])
def test_awkward_labels(label):
    program = assemble(f"{label}: STOZ {label}\n BRN {label}\n 140 1 {label}\nM{label}: #06000000")
    assert assemble("\n".join(disassemble(program))).words == program.words
    program = assemble(f"{label}: #06000000")
    assert assemble("\n".join(disassemble(program))).words == program.words
