"""The line printer and the operator's console. Both show only the 6-bit characters."""

import re
from itertools import zip_longest

from emulator.executive.clock import Clock
from emulator.words.characters import CHARACTERS, printable

PRINTER_COLUMNS = 120
CONSOLE_COLUMNS = 40
NEW_PAGE = "\f"
NOT_SIX_BIT = re.compile(f"[^{re.escape(CHARACTERS)}]")


class LinePrinter:
    """120 columns of continuous paper. A longer line goes on in the next."""

    def __init__(self, clock: Clock) -> None:
        self.lines: list[str] = []
        self._clock = clock

    def print(self, text: str = "") -> None:
        """Print one or more lines."""
        for line in text.split("\n"):
            line = (printable(line) if NOT_SIX_BIT.search(line) else line).rstrip(" ")
            for start in range(0, len(line) or 1, PRINTER_COLUMNS):
                self.lines.append(line[start : start + PRINTER_COLUMNS])
                self._clock.lines_printed += 1

    def overprint(self, text: str) -> None:
        """Print without moving the paper.

        Text cannot show one character on top of another, so a line that would cover any goes
        below instead. Underlining then looks as it should, and nothing is lost.
        """
        last = self.lines[-1] if self.lines else NEW_PAGE
        pairs = list(zip_longest(last, printable(text), fillvalue=" "))
        if last == NEW_PAGE or any(" " not in pair and pair[0] != pair[1] for pair in pairs):
            self.print(text)
            return
        self.lines.pop()
        self.print("".join(new if old == " " else old for old, new in pairs))

    def new_page(self) -> None:
        """Throw the paper to the top of a page."""
        self.lines.append(NEW_PAGE)

    def __str__(self) -> str:
        return "".join(line if line == NEW_PAGE else f"{line}\n" for line in self.lines)


class Console:
    """The log of the operator's typewriter. Its wording is ours; its times are the clock's."""

    def __init__(self, clock: Clock) -> None:
        self.lines: list[str] = []
        self._clock = clock

    def log(self, program: str, event: str, message: str = "") -> None:
        """Type one line about a program. A message is cut to 40 characters, as order 160's is."""
        text = f"{event}:- {printable(message)[:CONSOLE_COLUMNS]}" if message else event
        self.lines.append(f"{self._clock.time_of_day('.')} #{program} {text}")

    def __str__(self) -> str:
        return "".join(f"{line}\n" for line in self.lines)
