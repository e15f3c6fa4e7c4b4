"""What a student's program is given: a practice disk, and examples to start from."""

import math
from functools import cached_property
from pathlib import Path

from emulator import create_disk
from emulator.executive.executive import Executive
from emulator.executive.paper import Reader
from emulator.executive.peripherals import Peripherals
from emulator.monitor.machine import Machine
from emulator.monitor.sources import SHIPPED
from emulator.plan.assembler import assemble
from emulator.plan.program import Program
from emulator.words.word import DEFAULT_STORE_WORDS
from sigma1.grid.frames import SOUTH
from sigma1.maps.build import build_from
from sigma1.programs.decks import PROGRAMS
from sigma1.sources.synthetic import SyntheticTerrain
from sigma1.web.answers import Answer

PRACTICE_SHEET = 23
MOST_OUTPUTS = 2000

_HISTORY_WORDS = 400_000  # a few megabytes for each student
_CARDS = {
    "height.f": "49.1794 20.0881\n49.2 20.25\n50.06 19.94\n",
    "read.f": f"1 {PRACTICE_SHEET}\n",
    "profile.f": "49.05 20.1 49.24 20.3 500\n",
    "check.f": f"{PRACTICE_SHEET}\n",
}


def plan_examples() -> dict[str, str]:
    """The source of every PLAN program that ships, by name."""
    return {name: source for name, source in shipped_sources().items() if not name.endswith(".f")}


def shipped_sources() -> dict[str, str]:
    """FORTRAN's names keep their suffix, since both languages have a `hello`."""
    return {
        shelf.file_name(name).removesuffix(".plan"): shelf.source(name)
        for shelf in (SHIPPED, PROGRAMS)
        for name in shelf.names
    }


class PracticeDisk:
    """A disk with one synthetic sheet, so that no program can reach the user's image.

    Nothing that a program writes is committed, so every run finds the same disk.
    """

    def __init__(self, folder: Path) -> None:
        path = folder / "practice.img"
        create_disk(path, "eds8", name="PRACTICE")
        build_from(SyntheticTerrain(), path, SOUTH, bounds=SOUTH.sheet_bounds(PRACTICE_SHEET))
        self._host = Executive(path, write=True)
        self.image_name = self._host.image_name

    def close(self) -> None:
        """Detach it."""
        self._host.close()

    def machine(self, program: Program, cards: str | None) -> Machine:
        """A fresh machine. With no cards, a PLAN program gets the sheet's heights."""
        store_words = DEFAULT_STORE_WORDS
        if program.source_map:
            store_words *= math.ceil(program.end / DEFAULT_STORE_WORDS)
        elif cards is None:
            cards = self._heights
        return Machine(
            program,
            Executive(self._host.disk, store_words=store_words),
            Peripherals(cards=Reader.of_cards(cards or "")),
            output_limit=MOST_OUTPUTS,
            history_words=_HISTORY_WORDS,
        )

    @cached_property
    def examples(self) -> Answer:
        """Every program that ships, with its language and cards that suit this disk."""
        cards = {**_CARDS, "write.f": f"1 {PRACTICE_SHEET + 1} 0\n{self._heights}"}
        return {
            name: {
                "language": "fortran" if name.endswith(".f") else "plan",
                "source": source,
                "cards": cards.get(name),
            }
            for name, source in shipped_sources().items()
        }

    @cached_property
    def _heights(self) -> str:
        machine = self.machine(assemble(PROGRAMS.source("unpack")), "")
        machine.run()
        return "".join(f"{card.rstrip()}\n" for card in machine.peripherals.card_punch.records)
