"""Random programs against gfortran, and damaged sources against the promise of no traceback."""

import random
import re
import shutil
import subprocess

import pytest

from emulator.compiler.driver import Options, Source, compile_program
from emulator.errors import OdraError
from emulator.plan.errors import AssemblyError
from tests.emulator.compiler.random_programs import random_program
from tests.emulator.compiler.running import cards, run_program
from tests.emulator.compiler.test_language import PROGRAMS
from tests.mutation import ROUNDS, mutated

OPTIONS = [Options(), Options(compress=True, trace=2), Options(trace=0, extended=True)]


@pytest.mark.skipif(not shutil.which("gfortran"), reason="gfortran is not installed")
@pytest.mark.parametrize("seed", range(max(3, ROUNDS // 13)))
def test_a_random_program_prints_what_gfortran_prints(seed, tmp_path):
    source = cards(random_program(seed, 20))
    (tmp_path / "x.f").write_text(source)
    subprocess.run(
        ["gfortran", "-w", "-std=legacy", "x.f", "-o", "x.exe"], cwd=tmp_path, check=True
    )
    theirs = subprocess.check_output([tmp_path / "x.exe"], text=True).splitlines()
    program = compile_program([Source("x.f", source)], OPTIONS[seed % len(OPTIONS)]).program
    lines, stop = run_program(program)
    assert len(theirs) >= 40
    assert lines == [line[1:].rstrip() for line in theirs], stop


def with_tokens_changed(source, chance):
    """Unlike damage to bytes, this mostly gets past the parser, to the later stages."""
    tokens = re.findall(r"\w+|\.\w+\.|'[^'\n]*'|\s+|.", source)
    places = [at for at, token in enumerate(tokens) if not token.isspace()]
    for at in chance.sample(places, chance.randint(1, 2)):
        alike = [
            tokens[other] for other in places if tokens[other].isalnum() == tokens[at].isalnum()
        ]
        others = ["'AB'", "2HAB", "1.5", "1D0", "0", ".TRUE.", "*", "(1,2)", "SIN", "8388607", ""]
        tokens[at] = chance.choice(chance.choice([alike, alike, others]))
    return "".join(tokens)


def with_lines_changed(source, chance):
    lines = source.split("\n")
    others = cards(chance.choice(list(PROGRAMS.values()))[0]).split("\n")
    lines.insert(chance.randrange(len(lines)), chance.choice(chance.choice([lines, others])))
    if chance.random() < 0.5:
        del lines[chance.randrange(len(lines))]
    return "\n".join(lines)


@pytest.mark.filterwarnings("ignore::emulator.errors.OdraWarning")
@pytest.mark.parametrize("name", PROGRAMS)
def test_a_damaged_source_compiles_or_is_refused_with_a_message(name):
    chance, sound, refused = random.Random(name), cards(PROGRAMS[name][0]), 0
    for number in range(ROUNDS):
        if number % 4 == 0:
            source = mutated(sound.encode(), chance, b"()*,=/'H.:!&\n").decode("cp1250", "replace")
        else:
            source = (with_lines_changed if number % 4 == 1 else with_tokens_changed)(sound, chance)
        try:
            program = compile_program([Source("x.f", source)], chance.choice(OPTIONS)).program
        except AssemblyError as error:
            pytest.fail(f"the compiler wrote PLAN that does not assemble:\n{error}\n{source}")
        except OdraError as error:
            refused += "x.f" in str(error)
        except Exception as error:
            pytest.fail(f"{error!r} for:\n{source}")
        else:
            run_program(program, limit=3000)
    assert refused > ROUNDS // 4
